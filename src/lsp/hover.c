// What a name stands for: its declaration, what its type parameters are here, its comment and its
// loans. For a literal, its type.
#include "doc/describe.h"
#include "flow/assertions.h"
#include "lsp/built_ins.h"
#include "lsp/cursor.h"
#include "lsp/server.h"
#include "sema/generics.h"

#include <string.h>

typedef struct {
    Request *request;
    Cursor cursor;
    TextBuilder out;
} Hover;

static void add_code(Hover *hover, const char *code) {
    bool is_fenced = hover->request->server->client.reads_markdown;
    // The fence must be longer than any run of backticks in a default or a constant's text.
    const char *fence = strstr(code, "```") ? "~~~~~~~~" : "```";
    if (is_fenced)
        text_add_format(&hover->out, "%scursive\n%s\n%s", fence, code, fence);
    else
        text_add(&hover->out, code);
}

static void add_paragraph(Hover *hover, const char *text) {
    if (!text || !*text) return;
    size_t length = strlen(text);
    text_add_format(&hover->out, "\n\n%.*s", (int)(length - (text[length - 1] == '\n')), text);
}

static const char *show(const Hover *hover, const Type *type) {
    return type_name(hover->cursor.program, hover->cursor.arena, type);
}

static void add_variable(Hover *hover, const Binding *binding) {
    const char *keyword = binding->is_var ? "var " : "let ", *permission = "";
    if (binding->is_parameter) keyword = binding->is_borrowed ? "" : "move ";
    if (binding->is_borrowed && binding->is_writable && !binding->is_var) permission = "unique ";
    add_code(hover, arena_format(hover->cursor.arena, "%s%s: %s%s", keyword,
                                 symbol_text(hover->cursor.program->symbols, binding->name),
                                 permission, show(hover, binding->type)));
}

// One of a procedure with no body, which therefore has no variable for it.
static void add_parameter(Hover *hover, const Mention *mention) {
    const Decl *decl = hover->cursor.scope;
    if (!decl || decl->kind != DECL_PROCEDURE) return;
    const Tree *tree = decl->file->tree;
    Arena *arena = hover->cursor.arena;
    TREE_EACH(parameter, tree, decl->node->procedure.parameters) {
        if (tree_at(tree, parameter->field.name)->span.start == mention->origin.start)
            add_code(hover, describe_text(arena, describe_span(arena, tree, parameter->span)));
    }
}

// The type arguments of this use of a generic declaration, or NULL.
static const Type *application_at(const Cursor *cursor, const Mention *mention) {
    const Decl *decl = mention->decl;
    if (decl->kind == DECL_FIELD) {
        const Expr *field = cursor_expression(cursor, mention->span, EXPR_FIELD);
        return field && field->field.decl == decl ? field->field.base->type : NULL;
    }
    const Expr *call = cursor_expression(cursor, mention->span, EXPR_CALL);
    return call && call->call.procedure == decl ? call->call.code : NULL;
}

static void add_arguments(Hover *hover, const Mention *mention) {
    const Type *applied = application_at(&hover->cursor, mention);
    const Generics *generics = mention->decl->generics;
    if (!applied || applied->argument_count != generics_count(generics)) return;
    TextBuilder list = {.arena = hover->cursor.arena};
    for (uint32_t i = 0; i < applied->argument_count; i++) {
        const Type *argument = applied->arguments[i];
        if (generics->parameters.items[i]->name && argument != generics->identity[i] &&
            !(argument->flags & HAS_ERROR))
            text_add_format(&list, "%s`%s` is `%s`", list.length ? ", " : "Here ",
                            show(hover, generics->identity[i]), show(hover, argument));
    }
    if (list.length) text_add(&list, ".");
    add_paragraph(hover, text_finish(&list));
}

// The attributes that say what a procedure does not do, as they go before its signature.
static const char *assertions_of(const Hover *hover, const Decl *decl) {
    const char *names[] = {decl_is_pure(decl) ? "pure" : NULL,
                           decl_asserting(decl, ASSERTS_NO_ALLOC) ? "no_alloc" : NULL,
                           decl_asserting(decl, ASSERTS_NO_PANIC) ? "no_panic" : NULL};
    TextBuilder list = {.arena = hover->cursor.arena};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i]) text_add_format(&list, "%s%s", list.length ? ", " : "[[", names[i]);
    if (!list.length) return "";
    text_add(&list, "]]\n");
    return text_finish(&list);
}

static void add_declaration(Hover *hover, const Mention *mention) {
    const Cursor *cursor = &hover->cursor;
    const Decl *decl = mention->decl;
    add_code(hover, arena_format(cursor->arena, "%s%s", assertions_of(hover, decl),
                                 describe_signature(cursor->arena, cursor->program, decl)));
    add_arguments(hover, mention);
    add_paragraph(hover, describe_comment(cursor->arena, cursor->program, decl));
    const View *home = analysis_view_at(cursor->analysis, decl->span.start);
    if (decl->kind == DECL_PROCEDURE && home)
        add_paragraph(hover, diagnoser_summary(&hover->request->server->diagnoser, cursor->arena,
                                               home->path, view_index(home, decl->span.start)));
}

static void add_other(Hover *hover, const Token *token) {
    const Cursor *cursor = &hover->cursor;
    bool is_method = cursor_before(cursor, token)->kind == TOKEN_TILDE_ARROW;
    const BuiltIn *built_in =
        token->kind == TOKEN_IDENTIFIER ? built_in_named(token->value, is_method) : NULL;
    const Expr *expr = cursor_expression(cursor, token->span, EXPR_ERROR);
    bool is_literal = token->kind >= TOKEN_INTEGER && token->kind <= TOKEN_RAW_STRING;
    if (built_in) {
        add_code(hover, built_in_signature(cursor->arena, cursor->program->symbols, built_in));
        add_paragraph(hover, built_in->comment);
    } else if (is_literal && expr && expr->span.end == token->span.end &&
               !(expr->type->flags & HAS_ERROR)) {
        add_code(hover, show(hover, expr->type));
    }
}

json_t *answer_hover(Request *request) {
    Hover hover = {request,
                   cursor_at(request->arena, request->analysis, request->view, request->index),
                   {.arena = request->arena}};
    Cursor *cursor = &hover.cursor;
    cursor_observe(cursor);
    const Mention *mention = cursor_mention(cursor, cursor->offset);
    const Token *token = cursor->token;
    if (token->kind != TOKEN_END && token[1].span.start == cursor->offset) token++;
    if (mention && mention->binding)
        add_variable(&hover, mention->binding);
    else if (mention && mention->decl)
        add_declaration(&hover, mention);
    else if (mention)
        add_parameter(&hover, mention);
    else if (token->span.start <= cursor->offset)
        add_other(&hover, token);
    if (!hover.out.length) return NULL;
    Extent extent = view_extent(request->view, mention ? mention->span : token->span);
    return json_pack("{so so}", "contents", request_markup(request, text_finish(&hover.out)),
                     "range", request_range(request, request->view, extent));
}
