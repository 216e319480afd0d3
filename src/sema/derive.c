// `[[derive(...)]]`. It writes the extensions that a user would, as source text, which is then
// parsed and checked like any other. Every name from `std` is written with its whole path.
#include "sema/resolve.h"

#include <string.h>

#define STD "std::prelude::"

typedef struct {
    const Site *site;
    const Node *type;
    TextBuilder out;
} Writer;

static const char *name_at(const Writer *writer, NodeId name) {
    return site_text(writer->site, site_node(writer->site, name)->symbol);
}

static void add_source(Writer *writer, const Node *node) {
    Text text = sources_text(writer->site->program->sources, node->span);
    text_add_bytes(&writer->out, text.bytes, text.length);
}

// Each type parameter must implement the class too.
static void open_extension(Writer *writer, const char *class) {
    const Tree *tree = writer->site->file->tree;
    const Node *header = tree_header(tree, writer->type);
    TextBuilder *out = &writer->out;
    NodeList parameters = header->header.parameters;
    text_add(out, "extend");
    TREE_EACH(node, tree, parameters) {
        text_add_format(out, "%s%s%s", node_index ? "; " : "<",
                        node->parameter.type ? "const " : "",
                        name_at(writer, node->parameter.name));
        text_add_format(out, node->parameter.type ? ": " : " <: %s", class);
        if (node->parameter.type) add_source(writer, tree_at(tree, node->parameter.type));
        TREE_EACH(bound, tree, node->parameter.bounds)
            text_add(out, ", "), add_source(writer, bound);
    }
    text_add_format(out, "%s %s", parameters ? ">" : "",
                    name_at(writer, writer->type->aggregate.name));
    TREE_EACH(node, tree, parameters)
        text_add_format(out, "%s%s", node_index ? ", " : "<",
                        name_at(writer, node->parameter.name));
    text_add_format(out, "%s <: %s", parameters ? ">" : "", class);
    TREE_EACH(predicate, tree, header->header.predicates) {
        text_add(out, predicate_index ? "; " : " where ");
        add_source(writer, tree_at(tree, predicate->binary.left));
        text_add(out, " <: ");
        add_source(writer, tree_at(tree, predicate->binary.right));
    }
    text_add(out, " {\n");
}

// A record, or one variant of an enum.
typedef struct {
    const Node *node;
    VEC(const Node *) fields;
    uint32_t number;
    bool is_positional;
} Case;

typedef VEC(Case) Cases;

static Case case_of(const Writer *writer, const Node *node, uint32_t number) {
    Case found = {node, .number = number, .is_positional = node->flags & FLAG_TUPLE_PAYLOAD};
    TREE_EACH(member, writer->site->file->tree, node->aggregate.members)
        if (member->kind == NODE_FIELD) VEC_PUSH(writer->out.arena, found.fields, member);
    return found;
}

static Cases cases_of(const Writer *writer) {
    Cases cases = {0};
    if (writer->type->kind == NODE_RECORD)
        VEC_PUSH(writer->out.arena, cases, case_of(writer, writer->type, 0));
    TREE_EACH(member, writer->site->file->tree, writer->type->aggregate.members) {
        if (member->kind == NODE_VARIANT)
            VEC_PUSH(writer->out.arena, cases, case_of(writer, member, cases.count));
    }
    return cases;
}

// As a pattern or as a literal. Field 3 is `before`, then 3, then `after`.
static void add_case(Writer *writer, const Case *shape, const char *before, const char *after) {
    TextBuilder *out = &writer->out;
    bool is_variant = shape->node->kind == NODE_VARIANT;
    text_add_format(out, "Self%s%s", is_variant ? "::" : "",
                    is_variant ? name_at(writer, shape->node->aggregate.name) : "");
    if (is_variant && !(shape->node->flags & (FLAG_TUPLE_PAYLOAD | FLAG_RECORD_PAYLOAD))) return;
    text_add(out, shape->is_positional ? "(" : " { ");
    for (uint32_t i = 0; i < shape->fields.count; i++) {
        if (i) text_add(out, ", ");
        if (!shape->is_positional)
            text_add_format(out, "%s: ", name_at(writer, shape->fields.items[i]->field.name));
        text_add_format(out, "%s%u%s", before, i, after);
    }
    text_add(out, shape->is_positional ? ")" : " }");
}

static void open_arm(Writer *writer, const Case *shape) {
    add_case(writer, shape, "_a", "");
    text_add(&writer->out, " => {\n");
}

static void add_for_each_field(Writer *writer, const Case *shape, const char *before,
                               const char *between, const char *after) {
    for (uint32_t i = 0; i < shape->fields.count; i++) {
        text_add_format(&writer->out, "%s_a%u", before, i);
        if (between) text_add_format(&writer->out, "%s%u", between, i);
        text_add_format(&writer->out, "%s\n", after);
    }
}

static void write_eq(Writer *writer, Cases cases) {
    text_add(&writer->out, "procedure eq(~, other: Self) -> bool { match self {\n");
    VEC_EACH(shape, cases) {
        open_arm(writer, shape);
        text_add(&writer->out, "if let ");
        add_case(writer, shape, "_b", "");
        text_add(&writer->out, " = other { true\n");
        add_for_each_field(writer, shape, "&& " STD "Eq::eq(", ", _b", ")");
        text_add(&writer->out, "} else { false } }\n");
    }
}

static void add_rank(Writer *writer, Cases cases, const char *value) {
    text_add_format(&writer->out, "match %s {\n", value);
    VEC_EACH(shape, cases) {
        add_case(writer, shape, "_r", "");
        text_add_format(&writer->out, " => %uu32\n", shape->number);
    }
    text_add(&writer->out, "}");
}

static void write_ord(Writer *writer, Cases cases) {
    TextBuilder *out = &writer->out;
    text_add(out, "procedure compare(~, other: Self) -> " STD "Ordering {\n"
                  "var order = " STD "Ord::compare(");
    add_rank(writer, cases, "self");
    text_add(out, ", ");
    add_rank(writer, cases, "other");
    text_add(out, ")\nmatch self {\n");
    VEC_EACH(shape, cases) {
        open_arm(writer, shape);
        text_add(out, "if let ");
        add_case(writer, shape, "_b", "");
        text_add(out, " = other {\n");
        add_for_each_field(writer, shape,
                           "if order == " STD "Ordering::Equal { order = " STD "Ord::compare(",
                           ", _b", ") }");
        text_add(out, "}\norder }\n");
    }
}

static void write_hash(Writer *writer, Cases cases) {
    text_add(&writer->out, "procedure hash(~, hasher: unique " STD "Hasher) { match self {\n");
    VEC_EACH(shape, cases) {
        open_arm(writer, shape);
        if (cases.count > 1) text_add_format(&writer->out, "hasher~>add(%u)\n", shape->number);
        add_for_each_field(writer, shape, STD "Hash::hash(", NULL, ", hasher)");
        text_add(&writer->out, "}\n");
    }
}

static void write_clone(Writer *writer, Cases cases) {
    text_add(&writer->out, "procedure clone(~) -> Self { match self {\n");
    VEC_EACH(shape, cases) {
        open_arm(writer, shape);
        add_case(writer, shape, "std::core::Clone::clone(_a", ")");
        text_add(&writer->out, " }\n");
    }
}

// As the value is written in source, but a variant without its enum: `Rect { width: 2 }`.
static void write_display(Writer *writer, Cases cases) {
    TextBuilder *out = &writer->out;
    text_add(out, "procedure display(~, out: unique " STD "Formatter) { match self {\n");
    VEC_EACH(shape, cases) {
        open_arm(writer, shape);
        text_add_format(out, "out~>write(\"%s\")\n", name_at(writer, shape->node->aggregate.name));
        for (uint32_t i = 0; i < shape->fields.count; i++) {
            const char *opening = shape->is_positional ? "(" : " { ";
            text_add_format(out, "out~>write(\"%s", i ? ", " : opening);
            if (!shape->is_positional)
                text_add_format(out, "%s: ", name_at(writer, shape->fields.items[i]->field.name));
            text_add_format(out, "\")\n" STD "Display::display(_a%u, out)\n", i);
        }
        if (shape->fields.count)
            text_add_format(out, "out~>write(\"%s\")\n", shape->is_positional ? ")" : " }");
        text_add(out, "}\n");
    }
}

static const struct {
    const char *name, *path;
    void (*write)(Writer *writer, Cases cases);
} DERIVABLE[] = {
    {"Eq", STD "Eq", write_eq},
    {"Ord", STD "Ord", write_ord},
    {"Hash", STD "Hash", write_hash},
    {"Clone", "std::core::Clone", write_clone},
    {"Display", STD "Display", write_display},
};

static void derive_one(const Site *site, const Node *type, const Node *class, DerivedList *list) {
    Program *program = site->program;
    const char *name = class->kind == NODE_NAME ? site_text(site, class->symbol) : "";
    for (size_t i = 0; i < COUNT_OF(DERIVABLE); i++) {
        if (strcmp(name, DERIVABLE[i].name) != 0) continue;
        Writer writer = {site, type, {.arena = program->arena}};
        Cases cases = cases_of(&writer);
        if (!cases.count) return;
        open_extension(&writer, DERIVABLE[i].path);
        DERIVABLE[i].write(&writer, cases);
        text_add(&writer.out, "} } }\n");
        VEC_PUSH(program->arena, *list,
                 (Derived){class->span, .text = {text_finish(&writer.out), writer.out.length}});
        return;
    }
    diag_help(diag_report(site->diagnostics, E_SRC_9003, class->span, "this cannot be derived"),
              "`Eq`, `Ord`, `Hash`, `Clone` and `Display` can; list `Bitcopy` after `<:`");
}

void collect_derived(const Site *site, const Node *type, DerivedList *list) {
    const Tree *tree = site->file->tree;
    TREE_EACH(attribute, tree, tree_attributes(tree, type)) {
        if (strcmp(site_text(site, tree_at(tree, attribute->call.callee)->symbol), "derive") != 0)
            continue;
        if (type->flags & (FLAG_OVERLAID | FLAG_EXTERN))
            diag_report(site->diagnostics, E_SRC_9003, attribute->span,
                        "nothing can be derived for a `union` or an opaque type");
        else
            TREE_EACH(class, tree, attribute->call.arguments) derive_one(site, type, class, list);
    }
}
