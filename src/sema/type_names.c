// Types and declarations as text: for messages, and for the order of a union's members, which
// Cursive 0 §6.1.4.1 defines through their names.
#include "sema/generics.h"

#include "base/fault.h"
#include "base/unicode.h"
#include "sema/levels.h"
#include "sema/protocol.h"

#include <string.h>

const char *decl_kind_name(const Decl *decl) {
    switch (decl->kind) {
    case DECL_MODULE: return "module";
    case DECL_IMPORT: return "import";
    case DECL_PROCEDURE: return decl->parent->kind == DECL_MODULE ? "procedure" : "method";
    case DECL_INITIALISER:
    case DECL_STATIC: return "static";
    case DECL_RECORD:
        if (decl_is_effect(decl)) return "effect";
        return decl_is_protocol(decl) ? "protocol" : "record";
    case DECL_ENUM: return "enum";
    case DECL_MODAL: return "modal";
    case DECL_CLASS: return "class";
    case DECL_EXTENSION: return "extension";
    case DECL_OPAQUE:
    case DECL_ALIAS: return "type alias";
    case DECL_ASSOCIATED: return "associated type";
    case DECL_PARAMETER: return parameter_is_level(decl) ? "level" : "type parameter";
    case DECL_STATE: return "state";
    case DECL_VARIANT: return "variant";
    case DECL_PRODUCT: return "product";
    case DECL_FIELD: return "field";
    }
    UNREACHABLE();
}

const char *decl_path(const Program *program, Arena *arena, const Decl *decl) {
    if (decl->kind == DECL_MODULE) {
        const Package *package = decl->module.package;
        if (decl == package->root || package == program->selected) return decl->module.path;
        return arena_format(arena, "%s::%s", package->assembly->label, decl->module.path);
    }
    if (decl->kind == DECL_EXTENSION)
        return arena_format(arena, "%s::%s", decl_path(program, arena, decl->parent),
                            type_name(program, arena, decl->type));
    const Decl *parent = decl->kind == DECL_STATIC ? decl->parent->parent : decl->parent;
    return arena_format(arena, "%s%s%s", decl_path(program, arena, parent),
                        decl->kind == DECL_STATE ? "@" : "::", decl_name(program, decl));
}

static void add_type(const Program *program, TextBuilder *out, const Type *type);

static void add_arguments(const Program *program, TextBuilder *out, const Type *const *arguments,
                          uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        text_add(out, i ? ", " : "<");
        add_type(program, out, arguments[i]);
    }
    if (count) text_add(out, ">");
}

static void add_decl(const Program *program, TextBuilder *out, const Decl *decl, const Type *type) {
    const Decl *parent = decl->parent;
    if (parent->kind != DECL_MODULE) {
        add_decl(program, out, parent, decl->kind == DECL_STATE ? type : NULL);
        text_add(out, decl->kind == DECL_STATE ? "@" : "::");
    } else if (parent != program->selected->root && !parent->module.package->is_standard) {
        text_add_format(out, "%s::", decl_path(program, out->arena, parent));
    }
    text_add(out, decl_name(program, decl));
    uint32_t first = type && type->kind == TYPE_BOUND;
    if (type && type->argument_count && parent->kind == DECL_MODULE)
        add_arguments(program, out, type->arguments + first, type->argument_count - first);
}

static void add_parts(const Program *program, TextBuilder *out, const Type *type,
                      const char *separator) {
    static const char *const MODES[] = {"", "unique ", "move "};
    for (uint32_t i = 0; i < type->count; i++) {
        bool bracketed = type->kind == TYPE_UNION && type->parts[i]->kind == TYPE_FUNCTION;
        text_add_format(out, "%s%s%s", i ? separator : "", bracketed ? "(" : "",
                        type->modes ? MODES[type->modes[i]] : "");
        add_type(program, out, type->parts[i]);
        if (bracketed) text_add(out, ")");
    }
}

static void add_signature(const Program *program, TextBuilder *out, const Type *signature) {
    if (signature->kind != TYPE_FUNCTION) {
        add_type(program, out, signature);
        return;
    }
    text_add(out, signature->permission == UNIQUE ? "unique |" : "|");
    add_parts(program, out, signature, ", ");
    text_add(out, "| -> ");
    add_type(program, out, signature->element);
}

const char *closure_type_name(const Program *program, Arena *arena, const Type *signature) {
    TextBuilder out = {.arena = arena};
    add_signature(program, &out, signature);
    return text_finish(&out);
}

static void add_named(const Program *program, TextBuilder *out, const Type *type) {
    if (type->decl == program->core.closure && type->arguments[0]->kind == TYPE_CODE) {
        const Type *code = type->arguments[0];
        text_add_format(out, "%s ", decl_name(program, code->decl));
        add_signature(program, out, code->arguments[code->argument_count - 1]);
    } else if (type->decl == program->core.erased) {
        add_signature(program, out, type->arguments[0]);
    } else {
        add_decl(program, out, type->decl, type);
    }
}

static void add_abstract(const Program *program, TextBuilder *out, const Type *type) {
    const Decl *decl = type->decl;
    if (type->kind == TYPE_ASSOCIATED) {
        add_type(program, out, type->arguments[0]);
        text_add_format(out, "::%s", decl_name(program, decl));
    } else if (type->kind == TYPE_OPAQUE && decl->name) {
        add_decl(program, out, decl, type);
    } else if (!decl->name) {
        Span span = type->kind == TYPE_OPAQUE
                        ? decl->span
                        : tree_at(decl->file->tree, decl->node->field.type)->span;
        Text written = sources_text(program->sources, span);
        text_add_bytes(out, written.bytes, written.length);
    } else {
        text_add(out, decl->kind == DECL_CLASS ? "Self" : decl_name(program, decl));
    }
}

static void add_level(const Program *program, TextBuilder *out, const Type *level) {
    if (level->decl->kind == DECL_PRODUCT) {
        text_add(out, "Product<");
        add_decl(program, out, level->decl, NULL);
        text_add(out, ">");
    } else if (!level->argument_count) {
        text_add(out, decl_name(program, level->decl));
    }
    for (uint32_t i = 0; i < level->argument_count; i++) {
        text_add(out, i ? " ⊔ " : "");
        add_type(program, out, level->arguments[i]);
    }
}

static void add_pointer(const Program *program, TextBuilder *out, const Type *type) {
    static const char *const PERMISSIONS[] = {"", "const ", "unique "};
    static const char *const STATES[] = {"", "@Valid", "@Null", "@Expired"};
    text_add_format(out, "Ptr<%s", PERMISSIONS[type->permission]);
    add_type(program, out, type->element);
    text_add_format(out, ">%s", STATES[type->state]);
}

static void add_type(const Program *program, TextBuilder *out, const Type *type) {
    // A type that shares its parts can be exponentially long when spelt out.
    enum { LONGEST_NAME = 1000 };
    if (out->length > LONGEST_NAME) {
        text_add(out, "...");
        return;
    }
    switch (type->kind) {
    case TYPE_ERROR:
    case TYPE_VARIABLE: text_add(out, "_"); break;
    case TYPE_NEVER: text_add(out, "!"); break;
    case TYPE_INTEGER:
    case TYPE_FLOAT:
    case TYPE_BOOL:
    case TYPE_CHAR: text_add(out, symbol_text(program->symbols, type->word)); break;
    case TYPE_SECRET:
        text_add(out, "Secret<");
        add_type(program, out, type->element);
        text_add(out, ">");
        break;
    case TYPE_TUPLE:
    case TYPE_FUNCTION:
        text_add(out, "(");
        add_parts(program, out, type, ", ");
        if (type->kind == TYPE_TUPLE)
            text_add(out, type->count == 1 ? ";)" : ")");
        else
            text_add(out, ") -> "), add_type(program, out, type->element);
        break;
    case TYPE_ARRAY:
    case TYPE_SLICE:
        text_add(out, "[");
        add_type(program, out, type->element);
        if (type->argument_count)
            text_add(out, "; "), add_type(program, out, type->arguments[0]);
        else if (type->kind == TYPE_ARRAY)
            text_add_format(out, "; %ju", (uintmax_t)type->length);
        text_add(out, "]");
        break;
    case TYPE_POINTER: add_pointer(program, out, type); break;
    case TYPE_RAW_POINTER:
        text_add(out, type_is_owning(type)         ? "*own "
                      : type->permission == UNIQUE ? "*mut "
                                                   : "*imm ");
        add_type(program, out, type->element);
        break;
    case TYPE_DYNAMIC: text_add(out, "$"), add_decl(program, out, type->decl, type); break;
    case TYPE_BOUND:
    case TYPE_RECORD:
    case TYPE_ENUM:
    case TYPE_MODAL: add_named(program, out, type); break;
    case TYPE_CODE: text_add(out, decl_name(program, type->decl)); break;
    case TYPE_LEVEL: add_level(program, out, type); break;
    case TYPE_CONSTANT: text_add_format(out, "%ju", (uintmax_t)type->length); break;
    case TYPE_UNION: add_parts(program, out, type, " | "); break;
    case TYPE_PARAMETER:
    case TYPE_ASSOCIATED:
    case TYPE_OPAQUE: add_abstract(program, out, type); break;
    }
}

const char *type_name(const Program *program, Arena *arena, const Type *type) {
    TextBuilder out = {.arena = arena};
    add_type(program, &out, type);
    return text_finish(&out);
}

typedef enum {
    RANK_PRIMITIVE,
    RANK_TUPLE,
    RANK_ARRAY,
    RANK_SLICE,
    RANK_FUNCTION,
    RANK_NAMED,
    RANK_STATE,
    RANK_STRING,
    RANK_BYTES,
    RANK_DYNAMIC,
    RANK_POINTER,
    RANK_RAW_POINTER,
    RANK_UNION,
    RANK_SECRET,
} Rank;

static Rank rank_of(const Program *program, const Type *type) {
    if (type_is_text(program, type)) {
        const Decl *string = program->core.string;
        return type->decl == string || type->decl->parent == string ? RANK_STRING : RANK_BYTES;
    }
    switch (type->kind) {
    case TYPE_ERROR:
    case TYPE_VARIABLE:
    case TYPE_CONSTANT:
    case TYPE_NEVER:
    case TYPE_INTEGER:
    case TYPE_FLOAT:
    case TYPE_BOOL:
    case TYPE_CHAR: return RANK_PRIMITIVE;
    case TYPE_TUPLE: return type->count ? RANK_TUPLE : RANK_PRIMITIVE;
    case TYPE_ARRAY: return RANK_ARRAY;
    case TYPE_SLICE: return RANK_SLICE;
    case TYPE_FUNCTION: return RANK_FUNCTION;
    case TYPE_RECORD: return type->decl->kind == DECL_STATE ? RANK_STATE : RANK_NAMED;
    case TYPE_ENUM:
    case TYPE_MODAL:
    case TYPE_ASSOCIATED:
    case TYPE_OPAQUE:
    case TYPE_BOUND:
    case TYPE_CODE:
    case TYPE_LEVEL:
    case TYPE_PARAMETER: return RANK_NAMED;
    case TYPE_DYNAMIC: return RANK_DYNAMIC;
    case TYPE_POINTER: return RANK_POINTER;
    case TYPE_RAW_POINTER: return RANK_RAW_POINTER;
    case TYPE_UNION: return RANK_UNION;
    case TYPE_SECRET: return RANK_SECRET;
    }
    UNREACHABLE();
}

static int compare_numbers(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

// The path with separators that sort before any letter. Built-in types have no module in theirs.
static const char *sort_path(const Program *program, Arena *arena, const Decl *decl) {
    bool built_in = decl->file->package->is_standard;
    const char *path = built_in ? decl_name(program, decl) : decl_path(program, arena, decl);
    char *key = arena_string(arena, path, strlen(path));
    for (char *colon = key; (colon = strchr(colon, ':'));) *colon = '\1';
    return key;
}

static int compare_decls(const Program *program, const Decl *a, const Decl *b) {
    if (a == b) return 0;
    if (a->kind == DECL_STATE && b->kind == DECL_STATE) {
        int order = compare_decls(program, a->parent, b->parent);
        return order ? order : strcmp(decl_name(program, a), decl_name(program, b));
    }
    Arena arena = {0};
    const char *left = sort_path(program, &arena, a), *right = sort_path(program, &arena, b);
    int order = strcmp(unicode_fold(&arena, text_of(left)).bytes,
                       unicode_fold(&arena, text_of(right)).bytes);
    if (!order) order = strcmp(left, right);
    arena_free(&arena);
    return order ? order : compare_numbers(a->span.start, b->span.start);
}

static const char *primitive_name(const Program *program, const Type *type) {
    if (type->kind == TYPE_TUPLE) return "()";
    return type->word ? symbol_text(program->symbols, type->word) : "!";
}

static int text_state_rank(const Program *program, const Type *type) {
    if (type->kind == TYPE_MODAL) return 2;
    return type_is_view(program, type) ? 0 : 1;
}

static int compare_structure(const Program *program, const Type *a, const Type *b) {
    int order = compare_numbers(a->state, b->state);
    if (!order) order = compare_numbers(a->permission, b->permission);
    if (!order && a->kind != TYPE_UNION) order = compare_numbers(a->count, b->count);
    for (uint32_t i = 0; !order && i < a->count && i < b->count; i++) {
        if (a->modes) order = compare_numbers(a->modes[i], b->modes[i]);
        if (!order) order = type_compare(program, a->parts[i], b->parts[i]);
    }
    if (!order) order = compare_numbers(a->count, b->count);
    if (!order && a->element) order = type_compare(program, a->element, b->element);
    return order ? order : compare_numbers(a->length, b->length);
}

int type_compare(const Program *program, const Type *a, const Type *b) {
    // A union keeps its order when an `opaque type` in it is revealed.
    if (a->kind == TYPE_OPAQUE && a->decl->name && a->decl->abstract.hidden)
        a = a->decl->abstract.hidden;
    if (b->kind == TYPE_OPAQUE && b->decl->name && b->decl->abstract.hidden)
        b = b->decl->abstract.hidden;
    if (a == b) return 0;
    Rank rank = rank_of(program, a), other = rank_of(program, b);
    if (rank != other) return compare_numbers(rank, other);
    if (rank == RANK_PRIMITIVE) {
        int order = strcmp(primitive_name(program, a), primitive_name(program, b));
        return order ? order : compare_numbers(a->length, b->length);
    }
    if (rank == RANK_STRING || rank == RANK_BYTES)
        return text_state_rank(program, a) - text_state_rank(program, b);
    int order =
        a->decl ? compare_decls(program, a->decl, b->decl) : compare_structure(program, a, b);
    for (uint32_t i = 0; !order && i < a->argument_count && i < b->argument_count; i++)
        order = type_compare(program, a->arguments[i], b->arguments[i]);
    return order ? order : compare_numbers(a->argument_count, b->argument_count);
}
