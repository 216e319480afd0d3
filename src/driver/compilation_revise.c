// What an editor needs of a compilation: declarations from broken text, and a new body for one
// procedure without reading the rest again.
#include "driver/compilation_state.h"

#include "flow/declassifiers.h"
#include "sema/grants.h"
#include "syntax/source_text.h"

Program *compilation_observe(Compilation *compilation, Observer *observer) {
    Program *program = &compilation->program;
    compilation->keeps_fragments = true;
    program->observer = observer;
    bool is_whole = compilation_load(compilation) && program_resolve(program);
    program->observer = NULL;
    return is_whole ? program : NULL;
}

void compilation_forget(Compilation *compilation, uint32_t stage) {
    Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t kept = 0;
    VEC_EACH(item, diagnostics->list) {
        if ((*item)->stage != stage)
            diagnostics->list.items[kept++] = *item;
        else
            diagnostics->error_count -= code_is_error((*item)->code);
    }
    diagnostics->list.count = kept;
}

// An import stays marked once it is used, so a body must not lose a use of one.
static bool keeps_imports_used(const Decl *procedure, const Tree *body) {
    const Table *names = &procedure->file->module->parts_by_name;
    Span old = procedure_block(procedure)->span;
    const Token *token = tree_token_at(body_file(procedure)->tree, old.start);
    for (; token->span.start < old.end; token++) {
        const Decl *named = token->kind == TOKEN_IDENTIFIER ? table_get(names, token->value) : NULL;
        if (!named || named->kind != DECL_IMPORT) continue;
        const Token *same = body->tokens.items;
        while (same->kind != TOKEN_END &&
               (same->kind != TOKEN_IDENTIFIER || same->value != token->value ||
                same[-1].kind != token[-1].kind))
            same++;
        if (same->kind == TOKEN_END) return false;
    }
    return true;
}

// Of the first `count`. What the parser said of the old text goes with it.
static void forget_within(Compilation *compilation, Span old, uint32_t count, uint32_t stage) {
    Diagnostics *diagnostics = compilation->diagnostics;
    for (uint32_t i = 0; i < count; i++) {
        Diagnostic *diagnostic = diagnostics->list.items[i];
        if (diagnostic->span.start >= old.start && diagnostic->span.start < old.end)
            diagnostic->stage = stage;
    }
    compilation_forget(compilation, stage);
}

static const Source *add_text(Compilation *compilation, const Source *whole, Text text) {
    text.bytes = arena_string(&compilation->arena, text.bytes, text.length);
    return source_add_part(compilation->sources, whole, text);
}

const Source *compilation_revise_broken(Compilation *compilation, const Source *old, Text text) {
    Package *package = table_get(&compilation->broken, table_key(old));
    if (!package || package_is_dependency(package) || compilation->keeps_fragments) return NULL;
    // An error can be at the very end of a file.
    Span span = {old->base, source_span(old).end + 1};
    forget_within(compilation, span, compilation->diagnostics->list.count, STAGE_PROGRAM);
    const Source *source = add_text(compilation, old, text);
    SyntaxContext context = compilation_syntax(compilation, package);
    if (!source || !syntax_parse(&context, source)->lacks_declarations) return NULL;
    table_put(&compilation->broken, &compilation->arena, table_key(source), package);
    return source;
}

// What a dependency was found to need stays on its list, even if it is no longer reached.
static bool lacks_grant(const Compilation *compilation) {
    VEC_EACH(item, compilation->diagnostics->list)
        if ((*item)->stage == STAGE_PROGRAM && (*item)->code == E_PRJ_9012) return true;
    return false;
}

bool compilation_revise(Compilation *compilation, const Decl *procedure, Text text) {
    const Package *package = procedure->file->package;
    bool is_checked = !compilation->keeps_fragments;
    // Closing a body that the file left open would change how the rest of that is read.
    bool stays_open = procedure->procedure.revision
                          ? procedure->file->tree->is_unbalanced
                          : procedure_block(procedure)->flags & FLAG_UNCLOSED;
    // What a dependency holds decides which grants it needs.
    if ((procedure->file->tree->is_unbalanced && !stays_open) ||
        compilation->program.types.endless || lacks_grant(compilation) ||
        (is_checked && (!compilation->declarations_are_sound || package_is_dependency(package))))
        return false;
    const Source *source = add_text(compilation, procedure->file->tree->source, text);
    SyntaxContext context = compilation_syntax(compilation, package);
    uint32_t first_new = compilation->diagnostics->list.count;
    const Tree *body = source ? syntax_parse_body(&context, source) : NULL;
    if (!body || (stays_open && !(tree_item(body, body->items, 0)->flags & FLAG_UNCLOSED)) ||
        !compilation_has_loaded_for(compilation, procedure, body) ||
        (is_checked && !keeps_imports_used(procedure, body)))
        return false;
    forget_within(compilation, procedure_block(procedure)->span, first_new, procedure->body);
    // Only its compilation changes a declaration.
    bool is_confined = program_revise(&compilation->program, (Decl *)procedure, body);
    if (!is_checked) return true;
    compilation->bodies[procedure->body - 1] = NULL;
    compilation->is_checked[procedure->body - 1] = false;
    if (!decl_list_has(&compilation->revised, procedure))
        VEC_PUSH(&compilation->arena, compilation->revised, (Decl *)procedure);
    return is_confined;
}

static bool keeps_order_of_statics(Compilation *compilation) {
    DeclList order = statics_order(&compilation->instances);
    bool is_same = order.count == compilation->initialisers.count;
    for (uint32_t i = 0; is_same && i < order.count; i++)
        is_same = order.items[i] == compilation->initialisers.items[i];
    return is_same && !compilation->diagnostics->error_count;
}

bool compilation_recheck(Compilation *compilation) {
    Instances *instances = &compilation->instances;
    if (!compilation->loans || !compilation->was_sound) return false;
    InstanceList renewed = {0};
    VEC_EACH(instance, instances->all)
        if (decl_list_has(&compilation->revised, (*instance)->decl))
            VEC_PUSH(&compilation->whole, renewed, *instance);
    compilation->revised.count = 0;
    VEC_EACH(instance, renewed)
        if (!instances_renew(instances, *instance)) return false;
    if (!keeps_order_of_statics(compilation) || !loans_recheck(compilation->loans, renewed))
        return false;
    program_warn_unused_imports(&compilation->program, compilation->program.modules);
    if (declassifiers_survey(instances)) grants_check(&compilation->program);
    return !compilation->diagnostics->error_count;
}
