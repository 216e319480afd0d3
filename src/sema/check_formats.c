// Format strings. Each becomes a `Format`, which points to an array of its parts: a piece of
// literal text, the value after it as a `$Display`, and how to lay that out.
#include "sema/checker.h"
#include "sema/taint.h"

// As `Style` in std/prelude/formatter.cursive reads it. Nothing stated is 0.
static uint64_t style_bits(FormatStyle style) {
    enum { WIDTH = 21, PRECISION = 37, ALIGNMENT = 48, NOTATION = 56 };
    return style.fill | (uint64_t)style.width << WIDTH |
           (uint64_t)(style.precision + 1) << PRECISION | (uint64_t)style.alignment << ALIGNMENT |
           (uint64_t)style.notation << NOTATION;
}

static Expr *format_part(Checker *checker, Expr *text, Expr *value, uint64_t style) {
    Program *program = checker->program;
    const Type *object = type_applied(program, TYPE_DYNAMIC, program->core.display, NULL, 0);
    if (!is_unknown(checker, value->type)) value = follow_pointers(checker, value);
    if (value->type != object) {
        demand(checker, predicate_of(program, value->type, program->core.display), value->span,
               NULL);
        take_address(value);
        value = wrap_expr(checker, EXPR_DYNAMIC, value, object);
    }
    Expr *fields[] = {text, value,
                      integer_expr(checker, value->span, type_primitive(program, WORD_U64), style)};
    return aggregate_expr(checker, value->span, program->core.format_part->type, fields,
                          COUNT_OF(fields));
}

static Expr *format_of(Checker *checker, Span span, Expr **parts, uint32_t count, Expr *last) {
    const Core *core = &checker->program->core;
    const Type *array = type_array(checker->program, core->format_part->type, count);
    Expr *fields[] = {whole_slice(checker, aggregate_expr(checker, span, array, parts, count)),
                      last};
    return aggregate_expr(checker, span, core->format->type, fields, COUNT_OF(fields));
}

Expr *format_of_literal(Checker *checker, Expr *text) {
    Expr *none[1];
    return format_of(checker, text->span, none, 0, text);
}

static Literal literal_at(const Checker *checker, const Node *node) {
    return tree_of(checker)->literals.items[node->literal.index];
}

static Expr *text_at(Checker *checker, const Node *node) {
    Expr *text = text_expr(checker, node->span, "");
    text->text = literal_at(checker, node).text;
    return text;
}

// A type of the program's own may make what it likes of a style.
static void check_style(Checker *checker, const Expr *value, const Node *node) {
    FormatStyle style = literal_at(checker, node).style;
    const Type *type = shallow(checker, value->type);
    bool is_whole = is_integer(checker, type), is_real = !is_whole && is_number(checker, type);
    if (!is_whole && !is_real && !type_is_scalar(type) && !type_is_text(checker->program, type))
        return;
    if (type->kind == TYPE_POINTER) return;
    bool wants_real = style.notation == 'e' || style.precision >= 0;
    bool wants_whole = style.notation && style.notation != 'e';
    if ((wants_real && !is_real) || (wants_whole && !is_whole))
        report(checker, E_TYP_9002, node->span, "this format is for %s, not for `%s`",
               wants_real && !is_real ? "a float" : "an integer", show(checker, type));
}

Expr *check_format(Checker *checker, const Node *node) {
    const Tree *tree = tree_of(checker);
    uint32_t count = tree_count(tree, node->items) / 2;
    Expr **parts = NEW_ARRAY(checker->arena, Expr *, count);
    const Type *sources = NULL;
    for (uint32_t i = 0; i < count; i++) {
        const Node *field = tree_item(tree, node->items, 2 * i + 1),
                   *style = tree_node(tree, field->field.type);
        Expr *value = check_expr(checker, node_at(checker, field->field.value), ANYTHING);
        const Type *shown = shallow(checker, value->type);
        while (shown->state == POINTER_VALID) shown = shallow(checker, shown->element);
        sources = add_sources(checker, sources, shown);
        if (is_tainted(checker, shown))
            value = under_taint(checker, follow_pointers(checker, value));
        if (style) check_style(checker, value, style);
        parts[i] = format_part(checker, text_at(checker, tree_item(tree, node->items, 2 * i)),
                               value, style ? style_bits(literal_at(checker, style).style) : 0);
    }
    Expr *last = text_at(checker, tree_item(tree, node->items, 2 * count));
    return with_taint(checker, format_of(checker, node->span, parts, count, last), sources);
}

Expr *format_sides(Checker *checker, const char *heading, Expr *left, Expr *right) {
    Expr *parts[] = {
        format_part(
            checker,
            text_expr(checker, left->span, arena_format(checker->arena, "%s\n   left: ", heading)),
            left, 0),
        format_part(checker, text_expr(checker, right->span, "\n  right: "), right, 0)};
    return format_of(checker, left->span, parts, COUNT_OF(parts),
                     text_expr(checker, right->span, "\n"));
}
