// Finds what each call of an instance runs. A call that was lowered before its types were known may
// have passed an argument in another way than its callee takes it, and that is mended here.
#include "mir/instantiation.h"

#include "base/fault.h"

typedef struct {
    Instances *instances;
    Program *program;
    Arena *arena;
    Instance *instance;
    Body *body;
    Block rewritten;
    Span span;
    VEC(PlaceId) kept; // Arguments that were given away, to a callee that only reads them.
} Linker;

const Type *signature_with_closure(Program *program, const Type *closure, const Type *signature) {
    Arena scratch = {0};
    const Type **types = NEW_ARRAY(&scratch, const Type *, signature->count + 1);
    Mode *modes = NEW_ARRAY(&scratch, Mode, signature->count + 1);
    types[0] = closure;
    modes[0] = signature->permission == UNIQUE ? MODE_WRITE : MODE_READ;
    for (uint32_t i = 0; i < signature->count; i++) {
        types[i + 1] = signature->parts[i];
        modes[i + 1] = signature->modes[i];
    }
    const Type *whole =
        type_function(program, types, modes, signature->count + 1, signature->element);
    arena_free(&scratch);
    return whole;
}

static PlaceId compute(Linker *linker, StatementKind kind, const Type *type, Operand operand) {
    PlaceId target = mir_add_local(
        linker->body, linker->arena, type,
        (Local){.span = linker->span, .is_writable = true, .reveal_depth = UINT16_MAX});
    VEC_PUSH(linker->arena, linker->rewritten,
             (Statement){kind, .span = linker->span, .target = target, .a = operand});
    return target;
}

static PlaceId pointee(const Linker *linker, Operand pointer) {
    const Type *type = mir_operand_type(linker->body, pointer)->element;
    return mir_add_place(linker->body, linker->arena,
                         (Place){PLACE_DEREFERENCE, pointer.id, type, .index = 0});
}

static bool is_address(const Body *body, Operand argument, const Type *parameter) {
    const Type *given = mir_operand_type(body, argument);
    return given != parameter && given->kind == TYPE_POINTER;
}

static Operand hand_over(Linker *linker, Operand argument, const Type *type, bool by_address,
                         bool is_kept) {
    if (is_address(linker->body, argument, type))
        return by_address ? argument
                          : mir_copy(compute(linker, STATEMENT_USE, type,
                                             mir_copy(pointee(linker, argument))));
    if (!by_address) return argument;
    PlaceId place = compute(linker, STATEMENT_USE, type, argument);
    if (is_kept && (type->flags & NEEDS_DROP)) VEC_PUSH(linker->arena, linker->kept, place);
    return mir_copy(compute(linker, STATEMENT_ADDRESS,
                            type_pointer(linker->program, type, POINTER_VALID, CONST),
                            mir_copy(place)));
}

// Gives the call `signature`, which lacks its first argument if that has one parameter fewer.
static void pass_arguments(Linker *linker, Call *call, const Type *signature) {
    uint32_t skipped = call->count - signature->count;
    for (uint32_t i = 0; i < signature->count; i++) {
        bool is_object = i == 0 && call->object;
        bool by_address =
            !is_object && passes_by_address(linker->program, call->procedure, signature, i);
        bool is_kept =
            call->signature->modes[i + skipped] == MODE_MOVE && signature->modes[i] == MODE_READ;
        call->arguments[i] = hand_over(linker, call->arguments[i + skipped],
                                       call->signature->parts[i + skipped], by_address, is_kept);
    }
    call->signature = signature;
    call->count = signature->count;
}

static void call_instance(Linker *linker, Call *call, const Decl *decl, const Type *code) {
    Instance *callee =
        need_instance(linker->instances, decl, code && code->argument_count ? code : NULL,
                      linker->instance, linker->span);
    VEC_PUSH(linker->arena, linker->instance->calls, callee);
    call->procedure = decl;
    call->callee = callee;
}

// Makes the call of a `Box` one of what it holds, and gives the type of that.
static const Type *open_box(Linker *linker, Call *call, const Type *box) {
    Program *program = linker->program;
    const Type *content = box->arguments[0];
    PlaceId pointer = mir_add_place(
        linker->body, linker->arena,
        (Place){PLACE_FIELD, pointee(linker, call->arguments[0]), box->parts[0], .index = 0});
    Permission permission = call->signature->modes[0] == MODE_WRITE ? UNIQUE : CONST;
    call->arguments[0] = mir_copy(compute(linker, STATEMENT_ADDRESS,
                                          type_pointer(program, content, POINTER_VALID, permission),
                                          mir_copy(pointee(linker, mir_copy(pointer)))));
    const Type **parts =
        arena_copy(linker->arena, call->signature->parts, call->count * sizeof *parts);
    parts[0] = content;
    call->signature = type_rebuild(program, call->signature, call->signature->element, parts);
    return content;
}

static void link_closure_call(Linker *linker, Statement *statement, Call *call) {
    Program *program = linker->program;
    const Type *closure = call->code->arguments[0];
    while (closure->decl == program->core.box) closure = open_box(linker, call, closure);
    if (type_is_abstract(closure)) return;
    if (closure->decl == program->core.closure) {
        const Type *code = closure->arguments[0];
        call_instance(linker, call, code->decl,
                      type_applied(program, TYPE_CODE, code->decl, code->arguments,
                                   code->argument_count - 1U));
        pass_arguments(linker, call, call->callee->signature);
        return;
    }
    PlaceId function = is_address(linker->body, call->arguments[0], closure)
                           ? pointee(linker, call->arguments[0])
                           : call->arguments[0].id;
    call->is_erased = closure->kind != TYPE_FUNCTION;
    if (call->is_erased)
        function = mir_add_place(linker->body, linker->arena,
                                 (Place){PLACE_FIELD, function, closure->parts[0], .index = 0});
    statement->a = mir_copy(
        compute(linker, STATEMENT_USE, mir_type(linker->body, function), mir_copy(function)));
    call->procedure = NULL;
    linker->instance->calls_unknown = true;
    pass_arguments(linker, call,
                   call->is_erased ? signature_with_closure(program, closure, closure->arguments[0])
                                   : closure);
}

// A handler's one field is the tuple of its clauses.
static void link_operation(Linker *linker, Statement *statement, Call *call) {
    Program *program = linker->program;
    const Type *clauses = call->code->arguments[0]->arguments[1];
    if (type_is_abstract(clauses)) return;
    uint64_t index = call->code->arguments[1]->length;
    const Type *clause = clauses->parts[index];
    PlaceId place = mir_add_place(
        linker->body, linker->arena,
        (Place){PLACE_FIELD, pointee(linker, call->arguments[0]), clauses, .index = 0});
    place = mir_add_place(linker->body, linker->arena,
                          (Place){PLACE_FIELD, place, clause, .index = index});
    call->arguments[0] =
        mir_copy(compute(linker, STATEMENT_ADDRESS,
                         type_pointer(program, clause, POINTER_VALID, PLAIN), mir_copy(place)));
    call->signature = type_rebuild(program, call->signature, call->signature->element,
                                   (const Type *[]){clause, call->signature->parts[1]});
    if (type_is_of(clause, program->core.pausing)) {
        const Decl *pause = program->core.pause_for;
        call_instance(
            linker, call, pause,
            type_applied(program, TYPE_CODE, pause, clause->arguments, clause->argument_count));
        pass_arguments(linker, call, call->callee->signature);
        return;
    }
    call->procedure = program->core.invoke->methods.items[0];
    call->code = type_applied(program, TYPE_CODE, call->procedure, &clause, 1);
    link_closure_call(linker, statement, call);
}

static void link_method_call(Linker *linker, Call *call) {
    const Type *self = call->code->arguments[0];
    const Decl *method = call->procedure;
    if (self->kind == TYPE_DYNAMIC && class_dispatches(method) &&
        decl_list_has(&self->decl->classes.all, method->parent)) {
        call->object = self;
        linker->instance->calls_unknown = true;
        if (!linker->instance->is_abstract)
            need_dispatch(linker->instances, self, method, linker->instance);
    } else {
        const Type *code = select_method(linker->program, call->code);
        REQUIRE(code || linker->instance->is_abstract);
        if (code) call_instance(linker, call, code->decl, code);
    }
    pass_arguments(linker, call, call->signature);
}

static Statement drop_of_kept(const Linker *linker, BlockId unwind) {
    Drop *drop =
        arena_allocate(linker->arena, sizeof(Drop) + linker->kept.count * sizeof drop->parts[0]);
    for (uint32_t i = linker->kept.count; i-- > 0;)
        drop->parts[drop->count++].place = linker->kept.items[i];
    return (Statement){STATEMENT_DROP, .span = linker->span, .target = drop->parts[0].place,
                       .unwind = unwind, .drop = drop};
}

static void link_call(Linker *linker, Statement statement) {
    // The call belongs to this instance alone.
    Call *call = (Call *)statement.call;
    const Decl *procedure = call->procedure;
    linker->span = statement.span;
    linker->kept.count = 0;
    if (procedure && procedure == linker->program->core.invoke->methods.items[1]) {
        link_operation(linker, &statement, call);
    } else if (procedure && procedure->parent == linker->program->core.invoke) {
        link_closure_call(linker, &statement, call);
    } else if (procedure && procedure->parent->kind == DECL_CLASS &&
               !procedure->procedure.closure) {
        link_method_call(linker, call);
    } else {
        if (procedure) call_instance(linker, call, procedure, call->code);
        linker->instance->calls_unknown |= !procedure;
        pass_arguments(linker, call, call->signature);
    }
    BlockId unwind = statement.unwind;
    if (linker->kept.count && unwind) {
        Block cleanup = {0};
        VEC_PUSH(linker->arena, cleanup, drop_of_kept(linker, 0));
        VEC_PUSH(linker->arena, cleanup,
                 (Statement){STATEMENT_GOTO, .span = linker->span, .next = {unwind}});
        statement.unwind = linker->body->blocks.count;
        VEC_PUSH(linker->arena, linker->body->blocks, cleanup);
    }
    VEC_PUSH(linker->arena, linker->rewritten, statement);
    if (linker->kept.count)
        VEC_PUSH(linker->arena, linker->rewritten, drop_of_kept(linker, unwind));
}

// In most bodies, most calls are of one plain procedure, and are already as they should be.
static bool link_plainly(Linker *linker, const Block *block) {
    VEC_EACH(statement, *block)
        if (statement->kind == STATEMENT_CALL && statement->call->code) return false;
    VEC_EACH(statement, *block) {
        if (statement->kind != STATEMENT_CALL) continue;
        linker->span = statement->span;
        linker->instance->calls_unknown |= !statement->call->procedure;
        if (statement->call->procedure)
            call_instance(linker, (Call *)statement->call, statement->call->procedure, NULL);
    }
    return true;
}

void link_calls(Instances *instances, Instance *instance, Body *body) {
    Linker linker = {instances, instances->program, instances->arena, instance, .body = body};
    bool is_plain = !instance->code && !body->is_abstract;
    for (BlockId id = 0, count = body->blocks.count; id < count; id++) {
        Block block = body->blocks.items[id];
        bool has_call = false;
        VEC_EACH(statement, block) has_call |= statement->kind == STATEMENT_CALL;
        if (!has_call || (is_plain && link_plainly(&linker, &block))) continue;
        linker.rewritten =
            (Block){NEW_ARRAY(linker.arena, Statement, block.count + 4), 0, block.count + 4};
        VEC_EACH(statement, block) {
            if (statement->kind == STATEMENT_CALL)
                link_call(&linker, *statement);
            else
                VEC_PUSH(linker.arena, linker.rewritten, *statement);
        }
        body->blocks.items[id] = linker.rewritten;
    }
}
