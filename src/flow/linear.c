// Linear values must be consumed. Once drops are settled, one that is not shows as a drop on a path
// that no panic leads to.
#include "flow/flow.h"
#include "sema/protocol.h"

typedef struct {
    const Program *program;
    const Body *body;
    Arena *arena;
    Diagnostics *diagnostics;
} LinearChecker;

static const Decl *declaration_of(const Type *type) {
    return type->decl && type->decl->kind == DECL_STATE ? type->decl->parent : type->decl;
}

static bool holds_linear_part(const Type *type) {
    for (uint32_t i = 0; i < type->count; i++)
        if (type_is_sum(type) ? holds_linear_part(type->parts[i])
                              : (type->parts[i]->flags & IS_LINEAR) != 0)
            return true;
    return false;
}

// In a `move ~` method of the type itself, the value may simply end. What it holds may not.
static bool is_finished_here(const Body *body, const Type *type) {
    const Decl *method = body->decl;
    if (!method || method->kind != DECL_PROCEDURE || method->procedure.closure ||
        !method->procedure.has_receiver || method->type->modes[0] != MODE_MOVE)
        return false;
    const Decl *own = declaration_of(method->type->parts[0]);
    return own && own == declaration_of(type) && decl_is_linear(own) &&
           own->file->package == method->file->package && !holds_linear_part(type);
}

static void report_unconsumed(const LinearChecker *checker, const Statement *statement,
                              PlaceId place) {
    const Body *body = checker->body;
    const Place *root = mir_place(body, mir_root(body, place));
    const char *name = mir_place_name(checker->program, checker->arena, body, place);
    const char *type = type_name(checker->program, checker->arena, mir_type(body, place));
    bool is_local = root->kind == PLACE_LOCAL && !statement->is_update;
    Span span = is_local ? body->locals.items[root->index].span : statement->span;
    Diagnostic *early =
        protocol_report_drop(checker->diagnostics, mir_type(body, place), name, span);
    if (early) {
        if (name && is_local) diag_also(early, statement->span, "it is dropped when this is left");
        return;
    }
    Diagnostic *error = name
                            ? diag_report(checker->diagnostics, E_MEM_9002, span,
                                          "`%s` is a linear `%s`, and %s", name, type,
                                          statement->is_update ? "is assigned before it is consumed"
                                                               : "is not always consumed")
                            : diag_report(checker->diagnostics, E_MEM_9002, span,
                                          "this linear `%s` is not consumed", type);
    if (name && is_local)
        diag_also(error, statement->span, "it can still have its value when this is left");
    diag_help(error, "on every path, pass it on with `move`, or call one of its `move ~` methods");
}

static void check_drop(const LinearChecker *checker, const Statement *statement) {
    for (uint32_t i = 0; i < statement->drop->count; i++) {
        PlaceId place = statement->drop->parts[i].place;
        const Type *type = mir_type(checker->body, place);
        if ((type->flags & IS_LINEAR) && !is_finished_here(checker->body, type))
            report_unconsumed(checker, statement, place);
    }
}

bool linear_check(const Program *program, const Body *body, Arena *arena,
                  Diagnostics *diagnostics) {
    bool has_linear = false;
    VEC_EACH(place, body->places) has_linear |= place->type->flags & IS_LINEAR;
    if (!has_linear) return true;
    uint32_t errors = diagnostics->error_count;
    LinearChecker checker = {program, body, arena, diagnostics};
    bool *seen = NEW_ARRAY(arena, bool, body->blocks.count);
    VEC(BlockId) pending = {0};
    VEC_PUSH(arena, pending, 0);
    while (pending.count) {
        const Block *block = &body->blocks.items[pending.items[--pending.count]];
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_DROP) check_drop(&checker, statement);
            if (statement->kind == STATEMENT_CLAIM &&
                (mir_type(body, statement->target)->element->flags & IS_LINEAR))
                diag_report(diagnostics, E_MEM_9002, statement->span,
                            "a linear value in a region would never be consumed");
            BlockId successors[2];
            for (uint32_t i = statement->unwind ? 0 : mir_successors(statement, successors);
                 i-- > 0;) {
                if (!seen[successors[i]]) VEC_PUSH(arena, pending, successors[i]);
                seen[successors[i]] = true;
            }
        }
    }
    return diagnostics->error_count == errors;
}
