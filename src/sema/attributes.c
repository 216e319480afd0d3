// Attributes: which there are, what each applies to, and what it says. `derive` is expanded before
// this, in derive.c.
#include "sema/resolve.h"

#include <string.h>

typedef struct {
    const Site *site;
    Decl *decl;
    const Node *node;
    Attributes *attributes;
} Reading;

static void refuse(const Site *site, Span span, const char *problem) {
    diag_report(site->diagnostics, E_SRC_9003, span, "%s", problem);
}

static const char *name_of(const Site *site, const Node *attribute) {
    return site_text(site, site_node(site, attribute->call.callee)->symbol);
}

static bool is_text(const Node *node) {
    return node->kind == NODE_LITERAL && node->token == TOKEN_STRING;
}

static const char *text_in(const Site *site, const Node *literal) {
    Text text = site->file->tree->literals.items[literal->literal.index].text;
    return arena_string(site->program->arena, text.bytes, text.length);
}

// Its place among the names, or -1.
static int find_word(const char *const *names, size_t count, const char *word) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(names[i], word) == 0) return (int)i;
    return -1;
}

static bool condition_holds(const Site *site, const Node *condition) {
    const Node *value =
        condition->kind == NODE_FIELD ? site_node(site, condition->field.value) : NULL;
    if (value && is_text(value)) {
        const char *key = site_text(site, site_node(site, condition->field.name)->symbol);
        const char *word = text_in(site, value);
        int system = find_word(SYSTEM_NAMES, COUNT_OF(SYSTEM_NAMES), word);
        int architecture = find_word(ARCHITECTURE_NAMES, COUNT_OF(ARCHITECTURE_NAMES), word);
        if (strcmp(key, "os") == 0 && system >= 0)
            return (System)system == site->program->target->system;
        if (strcmp(key, "arch") == 0 && architecture >= 0)
            return (Architecture)architecture == site->program->target->architecture;
    }
    refuse(site, condition->span,
           "a condition is `os = \"linux\"` or `\"windows\"`, or `arch = \"x86_64\"` or "
           "`\"aarch64\"`");
    return true;
}

bool attributes_keep(const Site *site, const Node *declaration) {
    bool keeps = true;
    TREE_EACH(attribute, site->file->tree, tree_attributes(site->file->tree, declaration)) {
        if (strcmp(name_of(site, attribute), "when") != 0) continue;
        if (!attribute->call.arguments) refuse(site, attribute->span, "`when` needs a condition");
        TREE_EACH(condition, site->file->tree, attribute->call.arguments)
            keeps &= condition_holds(site, condition);
    }
    return keeps;
}

static void read_nothing(const Reading *reading) {
    (void)reading;
}

static void read_flag(const Reading *reading, bool *flag) {
    *flag = true;
    if (reading->node->call.arguments)
        refuse(reading->site, reading->node->span, "this attribute takes no arguments");
}

static void read_inline(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_inline);
}

static void read_cold(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_cold);
}

static void read_scrub(const Reading *reading) {
    read_flag(reading, &reading->attributes->scrubs);
    if (!reading->decl->node->procedure.body)
        refuse(reading->site, reading->node->span, "this applies to a procedure with a body");
}

static void read_speculation_safe(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_speculation_safe);
}

static void read_linear(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_linear);
}

static void read_pure(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_pure);
    if (reading->decl->node->flags & FLAG_EXTERN)
        refuse(reading->site, reading->node->span, "what C defines cannot be checked to be pure");
}

static void read_no_alloc(const Reading *reading) {
    read_flag(reading, &reading->attributes->never_allocates);
}

static void read_no_panic(const Reading *reading) {
    read_flag(reading, &reading->attributes->never_panics);
}

static void read_test(const Reading *reading) {
    const Site *site = reading->site;
    reading->attributes->is_test = true;
    TREE_EACH(node, site->file->tree, reading->node->call.arguments) {
        const Node *name = node->kind == NODE_FIELD ? site_node(site, node->field.name) : node;
        const Node *text = name == node ? NULL : site_node(site, node->field.value);
        if (node_index || name->kind != NODE_NAME ||
            strcmp(site_text(site, name->symbol), "panics") != 0 || (text && !is_text(text)))
            refuse(site, node->span, "`test` takes nothing, `panics` or `panics = \"text\"`");
        else
            reading->attributes->expected_panic = text ? text_in(site, text) : "";
    }
}

static void read_capability(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_capability);
    if (!reading->site->file->package->is_standard)
        refuse(reading->site, reading->node->span, "only `std` declares capabilities");
}

static void read_thread_bound(const Reading *reading) {
    read_flag(reading, &reading->attributes->is_thread_bound);
    if (!reading->site->file->package->is_standard)
        refuse(reading->site, reading->node->span, "only `std` has this attribute");
}

static void read_deprecated(const Reading *reading) {
    const Tree *tree = reading->site->file->tree;
    NodeList arguments = reading->node->call.arguments;
    reading->attributes->deprecation = "";
    if (tree_count(tree, arguments) == 1 && is_text(tree_item(tree, arguments, 0)))
        reading->attributes->deprecation = text_in(reading->site, tree_item(tree, arguments, 0));
    else if (arguments)
        refuse(reading->site, reading->node->span, "`deprecated` takes one string");
}

// The attribute's one argument, or NULL.
static const Node *only_argument(const Reading *reading) {
    const Tree *tree = reading->site->file->tree;
    NodeList arguments = reading->node->call.arguments;
    return tree_count(tree, arguments) == 1 ? tree_item(tree, arguments, 0) : NULL;
}

static bool is_word(const Site *site, const Node *node, const char *word) {
    return node && node->kind == NODE_NAME && strcmp(site_text(site, node->symbol), word) == 0;
}

static bool is_outside_types(const Reading *reading) {
    if (reading->decl->parent->kind == DECL_MODULE) return true;
    refuse(reading->site, reading->node->span, "C calls only procedures that are outside any type");
    return false;
}

static void read_export(const Reading *reading) {
    const Node *language = only_argument(reading);
    if (!language || !is_text(language) || strcmp(text_in(reading->site, language), "C") != 0)
        refuse(reading->site, reading->node->span, "this is written `export(\"C\")`");
    else if (reading->decl->node->flags & FLAG_EXTERN)
        refuse(reading->site, reading->node->span, "what C defines cannot be exported");
    else
        reading->attributes->is_export = is_outside_types(reading);
}

static void read_unwind(const Reading *reading) {
    const Node *choice = only_argument(reading);
    reading->attributes->catches = is_word(reading->site, choice, "catch");
    if (!reading->attributes->catches && !is_word(reading->site, choice, "abort"))
        refuse(reading->site, reading->node->span, "`unwind` takes `catch` or `abort`");
    else if (is_outside_types(reading) && (reading->decl->node->flags & FLAG_EXTERN))
        refuse(reading->site, reading->node->span, "what C defines cannot panic");
}

static void read_symbol(const Reading *reading) {
    const Node *name = only_argument(reading);
    if (!name || !is_text(name))
        refuse(reading->site, reading->node->span, "`symbol` takes one string");
    else if (is_outside_types(reading))
        reading->attributes->symbol = text_in(reading->site, name);
}

static void read_layout(const Reading *reading) {
    reading->attributes->has_c_layout = true;
    if (!is_word(reading->site, only_argument(reading), "C"))
        refuse(reading->site, reading->node->span, "the only layout is `layout(C)`");
    else if (reading->decl->node->flags & FLAG_EXTERN)
        refuse(reading->site, reading->node->span, "an opaque type has no layout");
}

// Its place among the parameters, counting the receiver. UINT32_MAX after an error.
static uint32_t parameter_named(const Reading *reading, const Node *name) {
    const Site *site = reading->site;
    NodeList parameters = reading->decl->node->procedure.parameters;
    bool has_receiver =
        parameters && (tree_item(site->file->tree, parameters, 0)->flags & FLAG_RECEIVER);
    uint32_t first = reading->decl->parent->kind == DECL_STATE && !has_receiver;
    if (name->kind == NODE_NAME && first && name->symbol == WORD_SELF) return 0;
    TREE_EACH(parameter, site->file->tree, parameters) {
        const Node *declared = site_node(site, parameter->field.name);
        if (name->kind != NODE_NAME || declared->symbol != name->symbol) continue;
        observe(site, (Mention){name->span, .origin = declared->span});
        return first + parameter_index;
    }
    refuse(site, name->span, "this is not the name of a parameter");
    return UINT32_MAX;
}

static Lender read_lender(const Reading *reading, const Node *node) {
    bool is_indirect = node->kind == NODE_UNARY && node->token == TOKEN_STAR;
    if (is_indirect) node = site_node(reading->site, node->operand);
    return (Lender){parameter_named(reading, node), !is_indirect, 0};
}

static void read_borrows(const Reading *reading) {
    reading->attributes->states_borrows = true;
    TREE_EACH(node, reading->site->file->tree, reading->node->call.arguments)
        VEC_PUSH(reading->site->program->arena, reading->attributes->borrows,
                 read_lender(reading, node));
}

static void read_stores(const Reading *reading) {
    const Tree *tree = reading->site->file->tree;
    NodeList arguments = reading->node->call.arguments;
    reading->attributes->states_stores = true;
    if (!arguments) return;
    if (tree_count(tree, arguments) != 2) {
        refuse(reading->site, reading->node->span,
               "`stores` takes what is kept and what keeps it, or nothing");
        return;
    }
    Lender item = read_lender(reading, tree_item(tree, arguments, 0));
    item.holder = parameter_named(reading, tree_item(tree, arguments, 1));
    VEC_PUSH(reading->site->program->arena, reading->attributes->stores, item);
}

#define ON(kind) (1U << (kind))
#define TYPES (ON(DECL_RECORD) | ON(DECL_ENUM) | ON(DECL_MODAL))
#define NAMED (TYPES | ON(DECL_PROCEDURE) | ON(DECL_CLASS) | ON(DECL_ALIAS) | ON(DECL_OPAQUE))

static const struct {
    const char *name;
    uint32_t targets;
    void (*read)(const Reading *reading);
} KNOWN[] = {
    {"borrows", ON(DECL_PROCEDURE), read_borrows},
    {"capability", ON(DECL_CLASS), read_capability},
    {"cold", ON(DECL_PROCEDURE), read_cold},
    {"deprecated", NAMED | ON(DECL_INITIALISER) | ON(DECL_FIELD) | ON(DECL_VARIANT),
     read_deprecated},
    {"derive", ON(DECL_RECORD) | ON(DECL_ENUM), read_nothing},
    {"export", ON(DECL_PROCEDURE), read_export},
    {"inline", ON(DECL_PROCEDURE), read_inline},
    {"layout", ON(DECL_RECORD) | ON(DECL_ENUM), read_layout},
    {"linear", TYPES, read_linear},
    {"no_alloc", ON(DECL_PROCEDURE), read_no_alloc},
    {"no_panic", ON(DECL_PROCEDURE), read_no_panic},
    {"pure", ON(DECL_PROCEDURE), read_pure},
    {"scrub", ON(DECL_PROCEDURE), read_scrub},
    {"speculation_safe", ON(DECL_PROCEDURE), read_speculation_safe},
    {"stores", ON(DECL_PROCEDURE), read_stores},
    {"symbol", ON(DECL_PROCEDURE), read_symbol},
    {"test", ON(DECL_PROCEDURE), read_test},
    {"thread_bound", TYPES, read_thread_bound},
    {"unwind", ON(DECL_PROCEDURE), read_unwind},
    {"when", ~(ON(DECL_FIELD) | ON(DECL_VARIANT) | ON(DECL_STATE)), read_nothing},
};

static void read_attribute(const Reading *reading) {
    const Site *site = reading->site;
    const Node *name = site_node(site, reading->node->call.callee);
    Speller speller = {.word = name_of(site, reading->node)};
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++) {
        speller_offer(&speller, KNOWN[i].name);
        if (strcmp(speller.word, KNOWN[i].name) != 0) continue;
        if (KNOWN[i].targets & ON(reading->decl->kind))
            KNOWN[i].read(reading);
        else
            diag_report(site->diagnostics, E_SRC_9003, name->span, "`%s` does not apply to this %s",
                        speller.word, decl_kind_name(reading->decl));
        return;
    }
    diag_suggest(diag_report(site->diagnostics, E_SRC_9003, name->span,
                             "there is no attribute `%s`", speller.word),
                 speller.best);
}

void collect_attributes(const Site *site, Decl *decl) {
    NodeList list = tree_attributes(site->file->tree, decl->node);
    if (!list) return;
    Attributes *attributes = NEW(site->program->arena, Attributes);
    decl->attributes = attributes;
    TREE_EACH(node, site->file->tree, list)
        read_attribute(&(Reading){site, decl, node, attributes});
}

void check_extern_block(const Site *site, const Node *block) {
    if (block->token != TOKEN_END)
        diag_report(site->diagnostics, E_SRC_0520, (Span){block->span.start, block->span.start + 1},
                    "`%s` goes on each declaration in the block", token_spelling(block->token));
    TREE_EACH(attribute, site->file->tree, tree_attributes(site->file->tree, block))
        if (strcmp(name_of(site, attribute), "when") != 0)
            refuse(site, attribute->span, "only `when` applies to an `extern` block");
}

void warn_if_deprecated(const Site *site, const Decl *decl, Span span) {
    const Attributes *attributes = (decl->kind == DECL_STATIC ? decl->parent : decl)->attributes;
    if (!attributes || !attributes->deprecation || site->file->derived_from.start) return;
    for (const Decl *user = site->scope; user; user = user->parent)
        if (user->attributes && user->attributes->deprecation) return;
    Diagnostic *warning = diag_report(site->diagnostics, W_SEM_9004, span, "`%s` is deprecated",
                                      decl_name(site->program, decl));
    if (attributes->deprecation[0]) diag_help(warning, "%s", attributes->deprecation);
}
