// A body that pauses may never be resumed, and then it unwinds. That must not drop a linear value,
// and no pause may leave the tasks of a `parallel` block running. So this follows the panic edge of
// each call that can pause or be abandoned, which its arguments' types tell.
#include "flow/loan_checker.h"

typedef enum { RISK_NONE, RISK_ABANDONS, RISK_PAUSES } Risk;

typedef struct {
    Program *program;
    const Instance *instance;
    Arena *arena;
} Search;

// A clause that abandons its body captures the outcome of its `handle`.
static bool captures_outcome(const Core *core, const Type *closure) {
    const Type *captures = closure->arguments[1];
    for (uint32_t i = 0; i < captures->count; i++)
        if (captures->parts[i]->kind == TYPE_POINTER &&
            captures->parts[i]->element->decl == core->once)
            return true;
    return false;
}

static Risk risk_in(const Search *search, const Type *type, Table *seen) {
    const Core *core = &search->program->core;
    if (!(type->flags & HOLDS_REFERENCE) || table_get(seen, table_key(type))) return RISK_NONE;
    table_put(seen, search->arena, table_key(type), seen);
    if (type->decl == core->pausing) return RISK_PAUSES;
    Risk risk =
        type->decl == core->closure && captures_outcome(core, type) ? RISK_ABANDONS : RISK_NONE;
    for (uint32_t i = 0; i <= type->count; i++) {
        const Type *part = i < type->count ? type->parts[i] : type->element;
        Risk inner = part ? risk_in(search, part, seen) : RISK_NONE;
        if (inner > risk) risk = inner;
    }
    return risk;
}

static Risk risk_of(const Search *search, const Call *call) {
    const Core *core = &search->program->core;
    if (call->procedure == core->pause) return RISK_PAUSES;
    if (call->procedure == core->abandon) return RISK_ABANDONS;
    // These are the `handle` itself, and not its body.
    if (call->procedure &&
        call->procedure->file->module == search->program->extras[EXTRA_EFFECTS] &&
        call->procedure != core->pause_for)
        return RISK_NONE;
    Risk risk = RISK_NONE;
    Table seen = {0};
    for (uint32_t i = 0; i < call->count; i++) {
        Risk own = risk_in(search, call->signature->parts[i], &seen);
        if (own > risk) risk = own;
    }
    return risk;
}

static bool refuse_drop(const Search *search, const Statement *call, Risk risk, PlaceId place) {
    Program *program = search->program;
    const Body *body = search->instance->body;
    const Type *type = mir_type(body, place);
    Diagnostic *error = NULL;
    if (risk == RISK_PAUSES && type_is_of(type, program->core.task_scope)) {
        error = diag_report(program->diagnostics, E_EFF_9011, call->span,
                            "this would suspend a `parallel` block");
        diag_help(error, "do it after the block has ended");
    } else if (type->flags & IS_LINEAR) {
        error =
            diag_report(program->diagnostics, E_EFF_9016, call->span,
                        "this may never be resumed, and then a linear `%s` would not be consumed",
                        type_name(program, search->arena, type));
        const Place *root = mir_place(body, mir_root(body, place));
        if (root->kind == PLACE_LOCAL)
            diag_also(error, body->locals.items[root->index].span, "it is held here");
        diag_help(error, "consume it first");
    }
    return error;
}

// Unwinding that reaches a `handle` in this body stops there.
static bool refuse_unwinding(const Search *search, const Statement *call, Risk risk) {
    const Body *body = search->instance->body;
    const Decl *catcher = standard_decl(search->program, "has_landed");
    bool *seen = NEW_ARRAY(search->arena, bool, body->blocks.count);
    VEC(BlockId) pending = {0};
    VEC_PUSH(search->arena, pending, call->unwind);
    while (pending.count) {
        BlockId id = pending.items[--pending.count];
        bool has_catch = false;
        VEC_EACH(statement, body->blocks.items[id]) {
            for (uint32_t i = 0; statement->kind == STATEMENT_DROP && i < statement->drop->count;
                 i++)
                if (refuse_drop(search, call, risk, statement->drop->parts[i].place)) return true;
            bool is_catch =
                statement->kind == STATEMENT_CALL && statement->call->procedure == catcher;
            if (is_catch && risk == RISK_ABANDONS) break;
            has_catch |= is_catch;
            BlockId next[2];
            // The branch that follows a catch goes first to where the body carries on.
            uint32_t first = has_catch && statement->kind == STATEMENT_BRANCH;
            for (uint32_t i = first, count = mir_successors(statement, next); i < count; i++) {
                if (!seen[next[i]]) VEC_PUSH(search->arena, pending, next[i]);
                seen[next[i]] = true;
            }
        }
    }
    return false;
}

void check_abandonment(Program *program, const Instance *instance, Arena *arena) {
    const Body *body = instance->body;
    if (!program->core.pausing || !instance->decl ||
        instance->decl->file->module == program->extras[EXTRA_EFFECTS])
        return;
    bool holds_any = false;
    VEC_EACH(place, body->places)
        holds_any |=
            (place->type->flags & IS_LINEAR) || type_is_of(place->type, program->core.task_scope);
    if (!holds_any) return;
    Search search = {program, instance, arena};
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            Risk risk = statement->kind == STATEMENT_CALL && statement->unwind
                            ? risk_of(&search, statement->call)
                            : RISK_NONE;
            if (risk && refuse_unwinding(&search, statement, risk)) return;
        }
    }
}
