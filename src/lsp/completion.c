// What could be written at the cursor. The tokens before it say which kind of name that is, and the
// checker lists them.
#include "lsp/cursor.h"
#include "lsp/offers.h"

// Longer than any real path.
enum { LONGEST_PATH = 32 };

static bool is_word(const Token *token) {
    return token->kind == TOKEN_IDENTIFIER || token_is_keyword(token->kind);
}

static bool is_in_text(const Cursor *cursor) {
    VEC_EACH(comment, cursor->tree->comments) {
        bool is_block = tree_text_at(cursor->tree, comment->start)[1] == '*';
        if (cursor->offset > comment->start && cursor->offset + is_block <= comment->end)
            return true;
    }
    const Token *token = cursor->token;
    if (cursor->offset <= token->span.start) return false;
    if (token->kind == TOKEN_INVALID) return true;
    return token->kind >= TOKEN_LABEL && token->kind <= TOKEN_FORMAT_END &&
           cursor->offset < token->span.end;
}

// The name that follows the operator, though it may be missing from the text.
static const Node *name_after(const Tree *tree, const Token *operator) {
    VEC_EACH(node, tree->nodes) {
        if (node->kind != NODE_MEMBER && node->kind != NODE_METHOD_CALL) continue;
        bool is_field = node->kind == NODE_MEMBER;
        const Node *base = tree_at(tree, is_field ? node->member.base : node->call.callee),
                   *name = tree_at(tree, is_field ? node->member.name : node->call.method);
        if (base->span.end <= operator->span.start && operator->span.end <= name->span.start)
            return name;
    }
    return NULL;
}

// Steps back from the `>` of some type arguments to the name that has them.
static const Token *skip_type_arguments(const Cursor *cursor, const Token *token) {
    int depth = 0;
    do {
        depth += (token->kind == TOKEN_GREATER) + 2 * (token->kind == TOKEN_SHIFT_RIGHT) -
                 (token->kind == TOKEN_LESS);
        token = cursor_before(cursor, token);
    } while (depth > 0 && token->kind != TOKEN_END);
    return token->kind == TOKEN_COLON_COLON ? cursor_before(cursor, token) : token;
}

static bool starts_import(const Token *token) {
    return token->kind == TOKEN_USING || token->kind == TOKEN_IMPORT;
}

// `token` is the last of the path.
static Candidates complete_path(const Cursor *cursor, const Token *token) {
    Symbol names[LONGEST_PATH], *end = names + LONGEST_PATH, *first = end;
    if (token->kind == TOKEN_GREATER || token->kind == TOKEN_SHIFT_RIGHT)
        token = skip_type_arguments(cursor, token);
    while (token->kind == TOKEN_IDENTIFIER && first > names) {
        *--first = token->value;
        token = cursor_before(cursor, token);
        if (token->kind != TOKEN_COLON_COLON) break;
        token = cursor_before(cursor, token);
    }
    if (first == end && !starts_import(token)) return (Candidates){0};
    return candidates_in_path(cursor->program, cursor->view->file, cursor->scope, first,
                              (uint32_t)(end - first), starts_import(token), cursor->arena);
}

// The end of the path, if the tokens up to `before` are `using path::{a, b,`. Otherwise NULL.
static const Token *path_of_import_list(const Cursor *cursor, const Token *before) {
    while (before->kind == TOKEN_COMMA || before->kind == TOKEN_IDENTIFIER ||
           before->kind == TOKEN_AS)
        before = cursor_before(cursor, before);
    if (before->kind != TOKEN_OPEN_BRACE) return NULL;
    const Token *last = cursor_before(cursor, before), *token = last;
    while (token->kind == TOKEN_IDENTIFIER || token->kind == TOKEN_COLON_COLON)
        token = cursor_before(cursor, token);
    if (!starts_import(token)) return NULL;
    return last->kind == TOKEN_COLON_COLON ? cursor_before(cursor, last) : last;
}

static void add_part(const Cursor *cursor, Candidates *list, const Decl *part) {
    if (part->name && decl_is_visible(part, cursor->view->file))
        VEC_PUSH(cursor->arena, *list, (Candidate){decl_name(cursor->program, part), .decl = part});
}

static Candidates complete_state(const Cursor *cursor, const Token *at) {
    const Token *name = cursor_before(cursor, at);
    if (name->kind == TOKEN_GREATER) name = skip_type_arguments(cursor, name);
    const Mention *mention =
        name->kind == TOKEN_IDENTIFIER ? cursor_mention(cursor, name->span.start) : NULL;
    const Decl *modal = mention ? mention->decl : NULL;
    Candidates list = {0};
    if (modal && modal->kind == DECL_MODAL)
        VEC_EACH(state, modal->parts) add_part(cursor, &list, *state);
    return list;
}

// The record literal or pattern in which a field's name would start at `next`, or NULL.
static const Node *record_around(const Cursor *cursor, const Token *before, const Token *next) {
    const Tree *tree = cursor->tree;
    VEC_EACH(node, tree->nodes) {
        if (node->kind != NODE_RECORD_LITERAL &&
            !(node->kind == NODE_PAYLOAD_PATTERN && node->token == TOKEN_OPEN_BRACE))
            continue;
        if (before == tree_token_at(tree, tree_at(tree, node->call.callee)->span.end)) return node;
        TREE_EACH(field, tree, node->call.arguments) {
            const Token *after = tree_token_at(tree, field->span.end);
            if ((after == before && after->kind == TOKEN_COMMA) ||
                (after == next && next->starts_line && before->kind != TOKEN_COLON))
                return node;
        }
    }
    return NULL;
}

static Candidates complete_field(const Cursor *cursor, const Node *record, const Token *next) {
    const Tree *tree = cursor->tree;
    const Mention *mention = cursor_mention(cursor, tree_at(tree, record->call.callee)->span.end);
    const Decl *owner = mention ? mention->decl : NULL;
    if (owner && owner->kind != DECL_VARIANT && owner->type) owner = owner->type->decl;
    Candidates list = {0};
    for (uint32_t i = 0; owner && i < owner->parts.count; i++) {
        const Decl *part = owner->parts.items[i];
        bool is_given = false;
        TREE_EACH(field, tree, record->call.arguments)
            is_given |= field->span.start != next->span.start &&
                        tree_at(tree, field->field.name)->symbol == part->name;
        if (part->kind == DECL_FIELD && !is_given) add_part(cursor, &list, part);
    }
    return list;
}

static Candidates complete_name(const Cursor *cursor) {
    Candidates list = {0};
    Table hidden = {0};
    for (uint32_t i = cursor->body.scope.count; i-- > 0;) {
        const Binding *binding = cursor->body.scope.items[i];
        const char *name = symbol_text(cursor->program->symbols, binding->name);
        if (!binding->name || binding->name == WORD_UNDERSCORE ||
            table_get(&hidden, table_key(name)))
            continue;
        table_put(&hidden, cursor->arena, table_key(name), &hidden);
        VEC_PUSH(cursor->arena, list, (Candidate){name, .binding = binding, .type = binding->type});
    }
    Candidates items =
        candidates_in_scope(cursor->program, cursor->view->file, cursor->scope, cursor->arena);
    VEC_EACH(item, items)
        if (!table_get(&hidden, table_key(item->name))) VEC_PUSH(cursor->arena, list, *item);
    for (int kind = TOKEN_AS; kind <= TOKEN_WIDEN; kind++)
        VEC_PUSH(cursor->arena, list, (Candidate){.name = token_spelling((TokenKind)kind)});
    return list;
}

static bool is_declaring(const Token *before) {
    TokenKind kind = before->kind;
    return kind == TOKEN_PROCEDURE || kind == TOKEN_RECORD || kind == TOKEN_ENUM ||
           kind == TOKEN_MODAL || kind == TOKEN_CLASS || kind == TOKEN_TYPE ||
           kind == TOKEN_TRANSITION || kind == TOKEN_VAR;
}

// `next` is the word that is being typed, or else the token after the cursor.
static Candidates complete(Cursor *cursor, const Token *next, bool is_automatic) {
    const Token *before = cursor_before(cursor, next);
    bool is_member = before->kind == TOKEN_DOT || before->kind == TOKEN_TILDE_ARROW;
    if (is_member) cursor->body.asked = name_after(cursor->tree, before);
    cursor->body.cursor = next->span.start;
    cursor_observe(cursor);
    if (is_member) return cursor->body.members;
    if (before->kind == TOKEN_COLON_COLON)
        return complete_path(cursor, cursor_before(cursor, before));
    if (before->kind == TOKEN_AT) return complete_state(cursor, before);
    // The character that set this off has turned out to be no operator of those.
    if (is_automatic || is_declaring(before)) return (Candidates){0};
    const Token *path = starts_import(before) ? before : path_of_import_list(cursor, before);
    if (path) return complete_path(cursor, path);
    const Node *record = record_around(cursor, before, next);
    return record ? complete_field(cursor, record, next) : complete_name(cursor);
}

json_t *answer_completion(Request *request) {
    enum { TRIGGER_CHARACTER = 2 };
    Cursor cursor = cursor_at(request->arena, request->analysis, request->view, request->index);
    const json_t *trigger =
        json_object_get(json_object_get(request->parameters, "context"), "triggerKind");
    const Token *next = cursor.token;
    if (is_in_text(&cursor)) return NULL;
    bool is_behind = next->kind != TOKEN_END && next->span.start < cursor.offset;
    if (is_behind && (next->kind == TOKEN_INTEGER || next->kind == TOKEN_FLOAT)) return NULL;
    uint32_t typed = is_behind && is_word(next) ? cursor.offset - next->span.start : 0;
    if (is_behind && !typed) next++;
    Candidates candidates =
        complete(&cursor, next, json_integer_value(trigger) == TRIGGER_CHARACTER);
    return offers_list(request, &candidates, (Extent){request->index - typed, request->index},
                       cursor_before(&cursor, next)->kind == TOKEN_TILDE_ARROW);
}
