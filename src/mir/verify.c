// Checks that a finished body is well formed and well typed. A failure is a fault in the compiler,
// and catching it here names the user's line instead of miscompiling it.
#include "mir/mir.h"

#include "base/fault.h"

typedef struct {
    const Program *program;
    const Body *body;
    const Statement *statement;
} Verifier;

static void require(const Verifier *verifier, bool holds, const char *rule) {
    if (holds) return;
    if (verifier->statement) {
        Location at = sources_locate(verifier->program->sources, verifier->statement->span.start);
        if (at.source) fault_set_place(at.source->path, at.line);
    }
    fault("malformed MIR: %s", rule);
}

static bool is_items(const Type *type) {
    return type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE || type_is_owning(type);
}

static bool follows_from_base(const Body *body, const Place *place) {
    const Type *base = mir_type(body, place->base);
    switch (place->kind) {
    case PLACE_LOCAL: return !place->base && place->index < body->locals.count;
    case PLACE_STATIC: return place->type->layout.size == place->decl->type->layout.size;
    case PLACE_CLASS_FIELD: return base->kind == TYPE_PARAMETER;
    case PLACE_FIELD:
    case PLACE_VARIANT:
        return type_is_sum(base) == (place->kind == PLACE_VARIANT) && place->index < base->count &&
               base->parts[place->index] == place->type;
    case PLACE_ELEMENT: return base->kind == TYPE_ARRAY && place->index < base->length;
    case PLACE_INDEX: return is_items(base) && base->element == place->type;
    case PLACE_DEREFERENCE: return type_is_scalar(base) && base->element == place->type;
    }
    return false;
}

static void verify_call(const Verifier *verifier, const Call *call) {
    const Statement *statement = verifier->statement;
    require(verifier, call->count == call->signature->count,
            "a call has one argument for each parameter");
    require(verifier, (call->procedure == NULL) == (statement->a.kind != OPERAND_NONE),
            "a call has one callee");
    require(verifier,
            !statement->target ||
                mir_type(verifier->body, statement->target) == call->signature->element,
            "a call's target has its result type");
    for (uint32_t i = 0; i < call->count; i++) {
        const Type *type = mir_operand_type(verifier->body, call->arguments[i]),
                   *wanted = call->signature->parts[i];
        require(verifier, type == wanted || (type->kind == TYPE_POINTER && type->element == wanted),
                "an argument is its parameter's value or address");
    }
}

static bool binary_is_typed(const Statement *statement, const Type *target, const Type *a,
                            const Type *b) {
    if ((target->kind == TYPE_SECRET) != (a->kind == TYPE_SECRET || b->kind == TYPE_SECRET))
        return false;
    target = type_plain(target), a = type_plain(a), b = type_plain(b);
    if (statement->operator >= OPERATOR_EQUAL)
        return target->kind == TYPE_BOOL && a->kind == b->kind && a->word == b->word;
    bool is_shift = statement->operator >= OPERATOR_SHIFT_LEFT &&
                    statement->operator <= OPERATOR_SHIFT_RIGHT_ZEROS;
    return target == a && (is_shift ? b->kind == TYPE_INTEGER : a == b);
}

static bool is_typed(const Verifier *verifier, const Statement *statement) {
    const Body *body = verifier->body;
    const Type *target = mir_type(body, statement->target), *usize = verifier->program->types.usize;
    const Type *a = mir_operand_type(body, statement->a), *b = mir_operand_type(body, statement->b);
    switch (statement->kind) {
    case STATEMENT_USE:
    case STATEMENT_UNARY: return target == a;
    case STATEMENT_REINTERPRET:
    case STATEMENT_TRANSMUTE: return target->layout.size == a->layout.size;
    case STATEMENT_BINARY: return binary_is_typed(statement, target, a, b);
    case STATEMENT_CAST:
        return type_is_scalar(target) && (type_is_scalar(a) || type_is_plain_enum(a));
    case STATEMENT_ADDRESS: return target->kind == TYPE_POINTER && target->element == a;
    case STATEMENT_DYNAMIC: return target->kind == TYPE_DYNAMIC && a->kind != TYPE_DYNAMIC;
    case STATEMENT_CLAIM: return target->kind == TYPE_POINTER && b->kind == TYPE_RAW_POINTER;
    case STATEMENT_SLICE: return is_items(a) && target->element == a->element && b == usize;
    case STATEMENT_LENGTH: return is_items(a) && target == usize;
    case STATEMENT_IS_VARIANT: return type_is_sum(a) && statement->variant < a->count;
    case STATEMENT_FINISH: return !type_is_sum(target) || statement->variant < target->count;
    case STATEMENT_REPEAT: return target->kind == TYPE_ARRAY && target->element == a;
    case STATEMENT_COPY_SLICE: return a->kind == TYPE_SLICE && a == b;
    case STATEMENT_CHECK_INDEX: return a == usize && b == usize;
    case STATEMENT_CHECK_RANGE:
    case STATEMENT_BRANCH: return a->kind == TYPE_BOOL;
    case STATEMENT_PANIC: return !statement->a.kind || a == verifier->program->core.string_view;
    case STATEMENT_LIVE:
    case STATEMENT_DEAD: return mir_place(body, statement->target)->kind == PLACE_LOCAL;
    case STATEMENT_DROP: return statement->drop && statement->drop->count;
    case STATEMENT_CALL: verify_call(verifier, statement->call); return true;
    case STATEMENT_NOTHING:
    case STATEMENT_INSPECT:
    case STATEMENT_FORGET:
    case STATEMENT_GOTO:
    case STATEMENT_RETURN:
    case STATEMENT_RESUME:
    case STATEMENT_UNREACHABLE: return true;
    }
    return false;
}

static void verify_statement(const Verifier *verifier, bool is_last) {
    const Body *body = verifier->body;
    const Statement *statement = verifier->statement;
    require(verifier, (statement->kind >= STATEMENT_GOTO) == is_last,
            "a block ends at its one terminator");
    require(verifier, statement->target < body->places.count, "a target exists");
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        Operand operand = mir_operand(statement, i);
        require(verifier,
                operand.id <
                    (operand.kind == OPERAND_VALUE ? body->values.count : body->places.count),
                "an operand exists");
    }
    BlockId successors[2];
    for (uint32_t i = mir_successors(statement, successors); i-- > 0;)
        require(verifier, successors[i] && successors[i] < body->blocks.count,
                "an edge leads to a block");
    require(verifier, is_typed(verifier, statement), "a statement's types agree");
}

void mir_verify(const Program *program, const Body *body) {
    Verifier verifier = {program, body, NULL};
    for (PlaceId id = 1; id < body->places.count; id++)
        require(&verifier,
                mir_place(body, id)->base < id && follows_from_base(body, mir_place(body, id)),
                "a place follows from its base");
    VEC_EACH(block, body->blocks) {
        require(&verifier, block->count > 0, "a block is not empty");
        VEC_EACH(statement, *block) {
            verifier.statement = statement;
            verify_statement(&verifier, statement == &VEC_LAST(*block));
        }
    }
}
