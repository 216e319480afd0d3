// A signature is the declaration's own tokens, without their comments and line breaks. So it says
// what its author wrote, and needs nothing to have been resolved.
#include "doc/describe.h"

#include "sema/protocol.h"
#include "syntax/doc_comments.h"

#include <string.h>

// Narrower than a line of source, as a hover is.
enum { MOST_COLUMNS = 84, LONGEST_VALUE = 60 };

typedef struct {
    Arena *arena;
    const Tree *tree;
    Signature pieces;
} Writer;

static void add_words(Writer *writer, const char *words) {
    VEC_PUSH(writer->arena, writer->pieces, (SignaturePiece){words, NULL, {"", 0}});
}

static bool closes(TokenKind kind) {
    return kind == TOKEN_CLOSE_PAREN || kind == TOKEN_CLOSE_BRACKET || kind == TOKEN_CLOSE_BRACE;
}

// In a list, a line break may stand for a comma.
static bool implies_comma(const Token *token) {
    TokenKind last = token[-1].kind;
    bool ends = last == TOKEN_IDENTIFIER || last == TOKEN_GREATER || last == TOKEN_TILDE ||
                last == TOKEN_SHIFT_RIGHT || last == TOKEN_TILDE_BANG || closes(last);
    return token->starts_line && ends &&
           (token->kind == TOKEN_MOVE ||
            (token->kind == TOKEN_IDENTIFIER && token[1].kind == TOKEN_COLON));
}

static const char *space_before(const Token *token) {
    TokenKind last = token[-1].kind;
    if (implies_comma(token)) return ", ";
    bool is_tight = last == TOKEN_OPEN_PAREN || last == TOKEN_OPEN_BRACKET ||
                    token->kind == TOKEN_CLOSE_PAREN || token->kind == TOKEN_CLOSE_BRACKET;
    return is_tight || token[-1].span.end >= token->span.start ? "" : " ";
}

// The parser splits a `>>` by moving its start, so a token reaches back over any `>` before it.
static Text text_of_token(const Tree *tree, const Token *token) {
    uint32_t start = token->span.start;
    uint32_t limit = token == tree->tokens.items ? start : token[-1].span.end;
    while (start > limit && *tree_text_at(tree, start - 1) == '>') start--;
    return (Text){tree_text_at(tree, start), token->span.end - start};
}

static void add_span(Writer *writer, Span span) {
    const Token *first = tree_token_at(writer->tree, span.start);
    for (const Token *token = first; token->kind != TOKEN_END; token++) {
        Text text = text_of_token(writer->tree, token);
        uint32_t start = token->span.end - (uint32_t)text.length;
        if (start >= span.end) break;
        if (token->kind == TOKEN_COMMA && closes(token[1].kind)) continue;
        if (token->span.end > span.end) text.length = span.end - start;
        bool is_joined = token == first || start == token[-1].span.end;
        VEC_PUSH(writer->arena, writer->pieces,
                 (SignaturePiece){is_joined ? "" : space_before(token), token, text});
    }
}

Signature describe_span(Arena *arena, const Tree *tree, Span span) {
    Writer writer = {.arena = arena, .tree = tree};
    add_span(&writer, span);
    return writer.pieces;
}

static uint32_t start_of_members(const Tree *tree, const Node *node) {
    const Token *token = tree_token_at(tree, node->span.start);
    while (token->kind != TOKEN_END && token->kind != TOKEN_OPEN_BRACE &&
           token->span.start < node->span.end)
        token++;
    return token->span.start < node->span.end ? token->span.start : node->span.end;
}

static void add_value(Writer *writer, NodeId id) {
    const Node *value = tree_node(writer->tree, id);
    if (!value) return;
    Text text = {tree_text_at(writer->tree, value->span.start),
                 value->span.end - value->span.start};
    bool is_short = text.length <= LONGEST_VALUE && !memchr(text.bytes, '\n', text.length);
    add_words(writer, is_short ? " = " : " = …");
    if (is_short) add_span(writer, value->span);
}

static void add_type(Writer *writer, const Program *program, const Decl *decl, NodeId written) {
    if (written) {
        add_words(writer, ": ");
        add_span(writer, tree_at(writer->tree, written)->span);
    } else if (decl->type && !(decl->type->flags & (HAS_ERROR | HAS_VARIABLE))) {
        add_words(writer, arena_format(writer->arena, ": %s",
                                       type_name(program, writer->arena, decl->type)));
    }
}

// One name, of the several that a pattern may bind.
static void add_static(Writer *writer, const Program *program, const Decl *decl) {
    const Node *node = decl->node, *pattern = tree_at(writer->tree, node->let.pattern);
    bool is_whole = pattern->span.start == decl->span.start;
    add_span(writer, (Span){node->span.start, pattern->span.start});
    add_words(writer, " ");
    add_span(writer, decl->span);
    add_type(writer, program, decl, is_whole ? node->let.type : 0);
    if (is_whole) add_value(writer, node->let.value);
}

static size_t width_of(Signature pieces) {
    size_t width = 0;
    VEC_EACH(piece, pieces) width += strlen(piece->before) + piece->text.length;
    return width;
}

static void break_lines(Writer *writer, const Node *procedure) {
    NodeList parameters = procedure->procedure.parameters;
    uint32_t count = tree_count(writer->tree, parameters), next = 0;
    uint32_t end = count ? tree_item(writer->tree, parameters, count - 1)->span.end : UINT32_MAX;
    VEC_EACH(piece, writer->pieces) {
        if (!piece->token) continue;
        uint32_t start = piece->token->span.start;
        if (next < count && start >= tree_item(writer->tree, parameters, next)->span.start) {
            piece->before = piece->before[0] == ',' ? ",\n    " : "\n    ";
            next++;
        } else if (start >= end && piece->token->kind == TOKEN_CLOSE_PAREN) {
            piece->before = ",\n";
            end = UINT32_MAX;
        } else if (text_equal(piece->text, text_of("where")) &&
                   piece->token[1].kind != TOKEN_COLON) {
            piece->before = "\n";
        }
    }
}

static void add_procedure(Writer *writer, const Node *node) {
    const Node *body = tree_node(writer->tree, node->procedure.body);
    add_span(writer, (Span){node->span.start, body ? body->span.start : node->span.end});
    if (width_of(writer->pieces) > MOST_COLUMNS) break_lines(writer, node);
}

static void add_field(Writer *writer, const Node *node) {
    const Node *type = tree_node(writer->tree, node->field.type);
    add_span(writer, type ? span_join(node->span, type->span) : node->span);
    add_value(writer, node->field.value);
}

// What an `opaque type` stands for is its module's own affair.
static void add_opaque(Writer *writer, const Node *node) {
    Span span = node->span;
    if (node->kind == NODE_ALIAS && node->field.type) {
        const Node *hidden = tree_at(writer->tree, node->field.type);
        const Token *token = tree_token_at(writer->tree, hidden->span.start);
        while (token->kind != TOKEN_EQUAL && token->span.start > span.start) token--;
        if (token->kind == TOKEN_EQUAL) span.end = token->span.start;
    }
    add_span(writer, span);
}

static void add_visibility(Writer *writer, const Node *node) {
    if (node->token != TOKEN_PUBLIC && node->token != TOKEN_INTERNAL &&
        node->token != TOKEN_PRIVATE && node->token != TOKEN_PROTECTED)
        return;
    add_words(writer, arena_format(writer->arena, "%s ", token_spelling(node->token)));
}

static void add_import(Writer *writer, const Decl *decl) {
    if (decl->import.list_path) {
        add_words(writer, "using ");
        add_span(writer, decl->import.list_path->span);
        add_words(writer, "::");
    }
    add_span(writer, decl->node->span);
}

// A protocol is all signature, so it keeps its lines.
static void add_protocol(Writer *writer, const Node *node) {
    add_span(writer, node->span);
    int depth = 0;
    VEC_EACH(piece, writer->pieces) {
        const Token *token = piece->token;
        if (!token) continue;
        depth -= token->kind == TOKEN_CLOSE_BRACE;
        bool starts_step = token->kind == TOKEN_AT           ? token[-1].kind != TOKEN_ARROW
                           : token->kind == TOKEN_IDENTIFIER ? token[1].kind != TOKEN_COLON
                                                             : token->kind != TOKEN_CLOSE_PAREN;
        if (token->starts_line && starts_step && (depth || token->kind == TOKEN_CLOSE_BRACE))
            piece->before = arena_format(writer->arena, "\n%*s", depth * 4, "");
        depth += token->kind == TOKEN_OPEN_BRACE;
    }
}

Signature describe_pieces(Arena *arena, const Program *program, const Decl *decl) {
    Writer writer = {.arena = arena};
    const Node *node = decl->node;
    if (decl->kind == DECL_MODULE) {
        add_words(&writer, arena_format(arena, "module %s", decl_path(program, arena, decl)));
        return writer.pieces;
    }
    if (!node || !decl->file) {
        add_words(&writer, decl->name ? decl_name(program, decl) : "_");
        return writer.pieces;
    }
    if (decl->file->protocol) {
        add_words(&writer, protocol_describe(program, arena, decl));
        return writer.pieces;
    }
    writer.tree = decl->file->tree;
    add_visibility(&writer, node);
    if (node->kind == NODE_PROTOCOL)
        add_protocol(&writer, node);
    else if (node->kind == NODE_PROCEDURE || node->kind == NODE_CLOSURE)
        add_procedure(&writer, node);
    else if (node->kind == NODE_STATIC)
        add_static(&writer, program, decl);
    else if (node->kind == NODE_FIELD)
        add_field(&writer, node);
    else if (decl->kind == DECL_IMPORT)
        add_import(&writer, decl);
    else if (decl->kind == DECL_OPAQUE)
        add_opaque(&writer, node);
    else if (node->kind >= NODE_RECORD && node->kind <= NODE_STATE)
        add_span(&writer, (Span){node->span.start, start_of_members(writer.tree, node)});
    else
        add_span(&writer, node->span);
    return writer.pieces;
}

const char *describe_signature(Arena *arena, const Program *program, const Decl *decl) {
    return describe_text(arena, describe_pieces(arena, program, decl));
}

const char *describe_text(Arena *arena, Signature pieces) {
    TextBuilder out = {.arena = arena};
    VEC_EACH(piece, pieces) {
        text_add(&out, piece->before);
        text_add_bytes(&out, piece->text.bytes, piece->text.length);
    }
    return text_finish(&out);
}

static const char *comment_on_module(Arena *arena, const Decl *module) {
    // The root of `std` has no file to say this in.
    if (module->module.package->is_standard && module == module->module.package->root)
        return "The standard library. The items of `core`, `prelude` and `taint` need no path. The "
               "others are reached by one, as in `using std::json::parse`.\n";
    TextBuilder out = {.arena = arena};
    VEC_EACH(file, module->module.files) {
        const Tree *tree = (*file)->tree;
        const char *comment = doc_comment_text(arena, tree, doc_comment_lines_of_file(arena, tree));
        text_add_format(&out, "%s%s", out.length && *comment ? "\n" : "", comment);
    }
    return text_finish(&out);
}

static const char *own_comment(Arena *arena, const Decl *decl) {
    if (decl->kind == DECL_MODULE) return comment_on_module(arena, decl);
    if (!decl->file || !decl->node || decl->kind == DECL_PARAMETER) return "";
    return doc_comment_on(arena, decl->file->tree, decl->node, decl->span.start);
}

const Decl *describe_origin(Arena *arena, const Decl *decl) {
    const Decl *owner = decl->parent;
    if (!owner || owner->kind < DECL_RECORD || owner->kind > DECL_EXTENSION ||
        *own_comment(arena, decl))
        return decl;
    VEC_EACH(class, owner->classes.all) {
        const DeclList *list = decl->kind == DECL_PROCEDURE ? &(*class)->methods
                               : decl->kind == DECL_FIELD   ? &(*class)->parts
                                                            : &(*class)->members;
        const Decl *required = find_named(list, decl->name);
        if (required && *own_comment(arena, required)) return required;
    }
    return decl;
}

const char *describe_comment(Arena *arena, const Program *program, const Decl *decl) {
    (void)program;
    return own_comment(arena, describe_origin(arena, decl));
}
