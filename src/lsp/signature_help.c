// The parameters of the call that the cursor is in, and which of them it is at.
#include "doc/describe.h"
#include "lsp/built_ins.h"
#include "lsp/cursor.h"
#include "lsp/server.h"
#include "sema/generics.h"

typedef struct {
    const Request *request;
    TextBuilder label;
    json_t *parameters;
    const char *comment;
} Help;

static const Node *name_of(const Tree *tree, const Node *call) {
    const Node *name =
        tree_at(tree, call->kind == NODE_METHOD_CALL ? call->call.method : call->call.callee);
    if (name->kind == NODE_PATH || name->kind == NODE_MEMBER)
        name = tree_at(tree, name->member.name);
    return name;
}

// A call that is not closed yet runs on to the token after it.
static bool surrounds(const Cursor *cursor, const Node *call) {
    const Tree *tree = cursor->tree;
    uint32_t types = tree_count(tree, call->call.types),
             count = tree_count(tree, call->call.arguments);
    const Node *head = types ? tree_item(tree, call->call.types, types - 1) : name_of(tree, call);
    const Token *open = tree_token_at(tree, head->span.end),
                *after = tree_token_at(tree, call->span.end);
    while (open < after && open->kind != TOKEN_OPEN_PAREN) open++;
    if (open >= after || cursor->offset < open->span.end) return false;
    bool is_closed =
        after[-1].kind == TOKEN_CLOSE_PAREN &&
        (!count || tree_item(tree, call->call.arguments, count - 1)->span.end < call->span.end);
    return is_closed ? cursor->offset < call->span.end : cursor->offset <= after->span.start;
}

// Children come before their parents, so the first is the innermost.
static const Node *call_around(const Cursor *cursor) {
    VEC_EACH(node, cursor->tree->nodes) {
        if ((node->kind == NODE_CALL || node->kind == NODE_METHOD_CALL) &&
            node->span.start <= cursor->offset && surrounds(cursor, node))
            return node;
    }
    return NULL;
}

static uint32_t commas_before(const Cursor *cursor, const Node *call) {
    uint32_t count = 0;
    TREE_EACH(argument, cursor->tree, call->call.arguments) {
        const Token *token = tree_token_at(cursor->tree, argument->span.end);
        while (token->kind == TOKEN_CLOSE_PAREN && token->span.end < call->span.end) token++;
        count += token->kind == TOKEN_COMMA && token->span.end <= cursor->offset;
    }
    return count;
}

static uint32_t label_units(const Help *help) {
    return units_in((Text){help->label.bytes, help->label.length}, UNITS_UTF16);
}

static void start_parameter(Help *help) {
    if (help->label.bytes[help->label.length - 1] != '(') text_add(&help->label, ", ");
}

static void add_parameter(Help *help, const char *text) {
    start_parameter(help);
    uint32_t start = label_units(help);
    text_add(&help->label, text);
    json_push(help->parameters, help->request->server->client.takes_label_offsets
                                    ? json_pack("{s[ii]}", "label", start, label_units(help))
                                    : json_pack("{ss}", "label", text));
}

static void finish_label(Help *help, const char *result) {
    text_add_format(&help->label, ")%s%s", result ? " -> " : "", result ? result : "");
}

static const char *written(Arena *arena, const Tree *tree, const Node *node) {
    return describe_text(arena, describe_span(arena, tree, node->span));
}

static void help_with_declaration(Help *help, const Decl *decl, bool has_receiver) {
    const Program *program = help->request->analysis->program;
    Arena *arena = help->request->arena;
    const Tree *tree = decl->file->tree;
    const Node *node = decl->node;
    bool is_variant = decl->kind == DECL_VARIANT;
    text_add_format(&help->label, "%s(", decl_name(program, decl));
    TREE_EACH(parameter, tree, is_variant ? node->aggregate.members : node->procedure.parameters) {
        if (has_receiver && (parameter->flags & FLAG_RECEIVER))
            text_add(&help->label, written(arena, tree, parameter));
        else
            add_parameter(help, written(arena, tree, parameter));
    }
    const Node *result = is_variant ? NULL : tree_node(tree, node->procedure.result);
    finish_label(help, result ? written(arena, tree, result) : NULL);
    help->comment = describe_comment(arena, program, decl);
}

static void help_with_built_in(Help *help, const BuiltIn *built_in) {
    text_add_format(&help->label, "%s(",
                    symbol_text(help->request->analysis->program->symbols, built_in->name));
    for (size_t i = 0; built_in->parameters[i]; i++) add_parameter(help, built_in->parameters[i]);
    finish_label(help, built_in->result);
    help->comment = built_in->comment;
}

static void help_with_value(Help *help, const Cursor *cursor, Symbol name, const Type *type) {
    static const char *const MODES[] = {
        [MODE_READ] = "", [MODE_WRITE] = "unique ", [MODE_MOVE] = "move "};
    Program *program = cursor->program;
    const Type *signature =
        call_signature(program, cursor->scope ? cursor->scope->generics : NULL, type);
    if (!signature) return;
    text_add_format(&help->label, "%s(", symbol_text(program->symbols, name));
    for (uint32_t i = 0; i < signature->count; i++)
        add_parameter(help, arena_format(cursor->arena, "%s%s", MODES[signature->modes[i]],
                                         type_name(program, cursor->arena, signature->parts[i])));
    finish_label(help, type_is_unit(signature->element)
                           ? NULL
                           : type_name(program, cursor->arena, signature->element));
}

static void help_with_call(Help *help, const Cursor *cursor, const Node *call) {
    const Node *name = name_of(cursor->tree, call);
    if (name->kind != NODE_NAME || name->span.start == name->span.end) return;
    bool is_method = call->kind == NODE_METHOD_CALL;
    const Mention *mention = cursor_mention(cursor, name->span.start);
    const Decl *decl = mention ? mention->decl : NULL;
    const BuiltIn *built_in = built_in_named(name->symbol, is_method);
    if (decl && (decl->kind == DECL_PROCEDURE || decl->kind == DECL_VARIANT))
        help_with_declaration(help, decl, is_method);
    else if (decl && (decl->kind == DECL_FIELD || decl->kind == DECL_STATIC))
        help_with_value(help, cursor, name->symbol, decl->type);
    else if (mention && mention->binding)
        help_with_value(help, cursor, name->symbol, mention->binding->type);
    else if (built_in)
        help_with_built_in(help, built_in);
}

json_t *answer_signature_help(Request *request) {
    Cursor cursor = cursor_at(request->arena, request->analysis, request->view, request->index);
    const Node *call = call_around(&cursor);
    if (!call) return NULL;
    cursor_observe(&cursor);
    Help help = {request, {.arena = request->arena}, json_array(), ""};
    help_with_call(&help, &cursor, call);
    if (!help.label.length) {
        json_decref(help.parameters);
        return NULL;
    }
    json_t *signature =
        json_pack("{ss so so*}", "label", text_finish(&help.label), "parameters", help.parameters,
                  "documentation", *help.comment ? request_markup(request, help.comment) : NULL);
    return json_pack("{s[o] si si}", "signatures", signature, "activeSignature", 0,
                     "activeParameter", commas_before(&cursor, call));
}
