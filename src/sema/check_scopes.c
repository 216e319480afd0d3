// Local names: declaring them under the rules of `shadow` (Cursive 0 §5.1.2), and using them.
#include "sema/checker.h"
#include "sema/foreign.h"

uint32_t scope_enter(Checker *checker) {
    checker->depth++;
    return checker->scope.count;
}

void scope_leave(Checker *checker, uint32_t mark) {
    while (checker->scope.count > mark) {
        Binding *binding = checker->scope.items[--checker->scope.count];
        if (binding->name)
            table_put(&checker->locals, checker->arena, binding->name, binding->hidden);
        if (binding->freezes) binding->freezes->frozen_by = NULL;
    }
    checker->depth--;
}

Binding *new_binding(Checker *checker, Symbol name, Span span, const Type *type) {
    Binding *binding = NEW(checker->arena, Binding);
    *binding = (Binding){name, span, type, .index = checker->bindings.count};
    VEC_PUSH(checker->arena, checker->bindings, binding);
    return binding;
}

static void report_hiding(Checker *checker, const Binding *binding, Span hidden) {
    Diagnostic *error = report(checker, E_MOD_1303, binding->span, "`%s` would hide another `%s`",
                               text_for(checker, binding->name), text_for(checker, binding->name));
    diag_also(error, hidden, "declared here");
    diag_help(error, "choose another name%s",
              binding->is_parameter ? "" : ", or say that you mean it with `shadow let`");
    if (!binding->hidden) diag_needs_cursive_1(error, "hiding what is not a local");
}

// Returns whether the name already stands for something.
static bool check_hiding(Checker *checker, const Binding *binding, bool shadow_is_written) {
    const Site *site = &checker->site;
    const Binding *local = binding->hidden;
    if (local && local->depth == checker->depth &&
        (checker->language == CURSIVE_0 || binding->is_parameter)) {
        Diagnostic *error = report(checker, E_MOD_9001, binding->span, "`%s` is bound twice here",
                                   text_for(checker, binding->name));
        diag_also(error, local->span, "first bound here");
        if (shadow_is_written) diag_needs_cursive_1(error, "`shadow` within one block");
        return true;
    }
    if (!local && checker->language != CURSIVE_0 && !shadow_is_written) return false;
    const Decl *item = table_get(&site->file->module->parts_by_name, binding->name);
    bool hides = local || item || protected_name_code(site, binding->name) != CODE_COUNT;
    if (hides && !shadow_is_written)
        report_hiding(checker, binding, local ? local->span : (item ? item->span : (Span){0}));
    return hides;
}

bool declare(Checker *checker, Binding *binding, bool shadow_is_written) {
    binding->depth = checker->depth;
    VEC_PUSH(checker->arena, checker->scope, binding);
    if (!binding->name) return false;
    binding->hidden = table_get(&checker->locals, binding->name);
    table_put(&checker->locals, checker->arena, binding->name, binding);
    observe_binding(checker, binding->span, binding);
    if (binding->name == WORD_UNDERSCORE) return false;
    return refuse_reserved_name(&checker->site, binding->name, binding->span) ||
           check_hiding(checker, binding, shadow_is_written);
}

Expr *use_binding(Checker *checker, Binding *binding, Span span) {
    binding->is_used = true;
    if (binding->provenance > checker->provenance) checker->provenance = binding->provenance;
    if (binding->frozen_by)
        diag_also(report(checker, E_TYP_1602, span,
                         "`%s` is `unique`, and cannot be used while a `const` alias of it exists",
                         text_for(checker, binding->name)),
                  binding->frozen_by->span, "this alias lasts to the end of its block");
    Expr *expr = new_expr(checker, EXPR_LOCAL, span, binding->type);
    expr->binding = binding;
    note_use(checker, expr);
    return expr;
}

static void report_unknown_value(Checker *checker, const Node *node) {
    Speller speller = {.word = text_for(checker, node->symbol)};
    for (uint32_t i = checker->scope.count; i-- > 0;)
        if (checker->scope.items[i]->name)
            speller_offer(&speller, text_for(checker, checker->scope.items[i]->name));
    Diagnostic *error = report_unknown_name(&checker->site, node, WANT_VALUE, speller);
    const Decl *owner = checker->decl ? checker->decl->parent : NULL;
    if (node->symbol >= WORD_ASSERT && node->symbol <= WORD_REPLACE) {
        if (checker->language == CURSIVE_0)
            diag_needs_cursive_1(error, "this built-in");
        else
            diag_help(error, "this is built in, and can only be called");
    } else if (owner && table_get(&checker->locals, WORD_SELF)) {
        if (table_get(&owner->parts_by_name, node->symbol) && owner->kind != DECL_ENUM)
            diag_suggest(error, arena_format(checker->arena, "self.%s", speller.word));
        if (table_get(&owner->methods_by_name, node->symbol))
            diag_suggest(error, arena_format(checker->arena, "self~>%s", speller.word));
    }
}

Item resolve_callee(Checker *checker, const Node *node, bool *failed) {
    bool is_name = node->kind == NODE_NAME;
    if (is_name ? table_get(&checker->locals, node->symbol) != NULL
                : node->kind != NODE_PATH && node->kind != NODE_GENERIC)
        return (Item){0};
    Item item = {0};
    if (is_name && !lookup_name(&checker->site, node->symbol))
        report_unknown_value(checker, node);
    else
        item = resolve_item(checker, node, WANT_VALUE);
    *failed = !item.decl;
    if (item.decl) resolve_decl(checker->program, item.decl);
    return item;
}

static Expr *use_procedure(Checker *checker, Item item, Span span) {
    const Decl *decl = item.decl;
    if (decl->procedure.has_receiver && checker->language == CURSIVE_0) {
        diag_help(report(checker, E_MOD_1301, span, "the method `%s` needs a receiver",
                         decl_name(checker->program, decl)),
                  "write `value~>%s(...)`", decl_name(checker->program, decl));
        return error_expr(checker, span);
    }
    if (refuse_destructor(checker, decl, span) ||
        (decl_is_effect(decl->parent) && refuse_effectful_value(checker, decl, span)))
        return error_expr(checker, span);
    refuse_unmetered_outside_reveal(checker, decl, span);
    if (decl_is_global(decl)) return use_global(checker, decl, span);
    if (decl->node->flags & FLAG_UNSAFE)
        require_unsafe(checker, E_MEM_3030, span,
                       decl_is_foreign(decl) ? "a function of C" : "this procedure");
    const Type *code = instantiate(checker, decl, item.arguments, span);
    const Type *type = type_substitute(checker->program, decl->type, code ? item.arguments : NULL);
    Expr *expr = new_expr(checker, EXPR_PROCEDURE, span, as_seen(checker, type, span));
    expr->procedure.decl = decl;
    expr->procedure.code = code;
    expr->procedure.is_value = true;
    return expr;
}

Expr *use_item(Checker *checker, Item item, const Node *node, Expect expect) {
    const Decl *decl = item.decl;
    if (decl->kind == DECL_PROCEDURE) return use_procedure(checker, item, node->span);
    if (decl->kind == DECL_VARIANT) return check_variant(checker, item, node->span, NULL, expect);
    if (decl->kind == DECL_STATIC) {
        Expr *expr =
            new_expr(checker, EXPR_STATIC, node->span, as_seen(checker, decl->type, node->span));
        expr->decl = decl;
        return expr;
    }
    if (parameter_is_constant(decl)) {
        Expr *expr = new_expr(checker, EXPR_MEASURE, node->span, decl->abstract.hidden);
        expr->measure.type = decl->type;
        expr->measure.what = MEASURE_LENGTH;
        return expr;
    }
    Diagnostic *error =
        report(checker, E_MOD_1301, node->span, "expected a value, found the %s `%s`",
               decl_kind_name(decl), decl_name(checker->program, decl));
    if (decl->kind == DECL_RECORD)
        diag_help(error,
                  "build one with `%s { field: value }`, in parentheses if it is in the "
                  "head of `if`, `match` or `loop`",
                  decl_name(checker->program, decl));
    if (decl->kind == DECL_ENUM || decl->kind == DECL_MODULE)
        diag_help(error, "name what is in it with `::`");
    return error_expr(checker, node->span);
}

Expr *check_name(Checker *checker, const Node *node, Expect expect) {
    Binding *local = node->kind == NODE_NAME ? table_get(&checker->locals, node->symbol) : NULL;
    if (local) observe_binding(checker, node->span, local);
    if (local) return use_binding(checker, local, node->span);
    bool failed = false;
    Item item = resolve_callee(checker, node, &failed);
    if (item.decl && decl_is_variadic(item.decl)) {
        report(checker, E_TYP_9021, node->span, "a variadic procedure can only be called");
        item.decl = NULL;
    }
    return item.decl ? use_item(checker, item, node, expect) : error_expr(checker, node->span);
}

void warn_unused_bindings(Checker *checker) {
    if (checker->language == CURSIVE_0) return;
    VEC_EACH(item, checker->bindings) {
        const Binding *binding = *item;
        const char *name = text_for(checker, binding->name);
        if (binding->is_used || binding->static_decl || !binding->name || name[0] == '_') continue;
        diag_help(report(checker, W_SEM_9001, binding->span, "`%s` is never used", name),
                  "remove it, or call it `_%s`", name);
    }
}
