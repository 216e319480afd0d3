// Which expressions are constants: the lengths of arrays, the names in patterns, and statics that
// need no code to initialise them.
#include "sema/checker.h"

static Constness weaker(Constness a, Constness b) {
    return a < b ? a : b;
}

static Constness constness_of_name(const Site *site, const Node *node) {
    if (node->kind == NODE_NAME && site->locals && table_get(site->locals, node->symbol))
        return CONSTANT_NOT;
    const Decl *decl = lookup_path(site, node, WANT_VALUE);
    if (!decl) return CONSTANT_BROKEN;
    if (decl->kind == DECL_STATIC) {
        Constness constness = static_constness(site->program, decl);
        return constness == CONSTANT_TABLE ? CONSTANT_NOT : constness;
    }
    if (decl->kind != DECL_VARIANT || !type_is_plain_enum(decl->parent->type)) return CONSTANT_NOT;
    type_lay_out(site->program, decl->parent->type);
    return CONSTANT_COMPUTED;
}

// Whether an expression has the form of a constant. This comes before checking it, because it may
// be asked for while the declarations that other forms would need are still unresolved.
static Constness constness_of(const Site *site, const Node *node) {
    if (node->kind == NODE_LITERAL)
        return node->token == TOKEN_BYTE_STRING || node->token == TOKEN_C_STRING ? CONSTANT_NOT
                                                                                 : CONSTANT_SIMPLE;
    if (node->kind == NODE_NAME || node->kind == NODE_PATH) return constness_of_name(site, node);
    if (node->kind == NODE_CALL) {
        const Node *callee = site_node(site, node->call.callee);
        bool measures = callee->kind == NODE_NAME &&
                        (callee->symbol == WORD_SIZE_OF || callee->symbol == WORD_ALIGN_OF);
        return measures && node->call.types && !node->call.arguments ? CONSTANT_COMPUTED
                                                                     : CONSTANT_NOT;
    }
    bool is_unary =
        node->kind == NODE_UNARY && (node->token == TOKEN_MINUS || node->token == TOKEN_BANG);
    if (!is_unary && node->kind != NODE_BINARY && node->kind != NODE_CAST) return CONSTANT_NOT;
    Constness first =
        constness_of(site, site_node(site, is_unary ? node->operand : node->binary.left));
    if (node->kind == NODE_BINARY)
        first = weaker(first, constness_of(site, site_node(site, node->binary.right)));
    return weaker(first, CONSTANT_COMPUTED);
}

static Constness constness_of_table(const Site *site, const Node *node) {
    if (node->kind == NODE_REPEAT)
        return constness_of_table(site, site_node(site, node->repeat.element));
    if (node->kind != NODE_ARRAY) return constness_of(site, node);
    Constness constness = CONSTANT_COMPUTED;
    TREE_EACH(item, site->file->tree, node->items)
        constness = weaker(constness, constness_of_table(site, item));
    return constness;
}

// A larger one is filled in when the program starts, so that it takes no room in the file.
static bool can_be_table(Program *program, const Type *type) {
    enum { LARGEST_TABLE = 1 << 20 };
    const Type *item = type;
    for (; item->kind == TYPE_ARRAY; item = item->element)
        if (!item->length) return false;
    if (item == type || !type_is_scalar(item) || !item->word || item->word == WORD_F16)
        return false;
    type_lay_out(program, type);
    return item->kind != TYPE_SECRET && type->layout.size && type->layout.size <= LARGEST_TABLE;
}

// With no `type`, any integer will do, and one that nothing constrains is a `usize`.
static Constness evaluate(const Site *site, const Node *node, const Type *type, Constant *value) {
    bool is_table = type && type->kind == TYPE_ARRAY;
    Constness constness = is_table ? constness_of_table(site, node) : constness_of(site, node);
    if (constness < CONSTANT_COMPUTED) return constness;
    uint32_t errors = site->diagnostics->error_count;
    Checker checker;
    checker_init(&checker, site);
    Expr *expr = check_expr(&checker, node, expect_type(type, E_MOD_2402));
    if (type)
        expr = coerce(&checker, expr, expect_type(type, E_MOD_2402));
    else if (is_integer(&checker, expr->type))
        unify(&checker, expr->type, checker.types->usize);
    if (!checker_finish(&checker) || site->diagnostics->error_count > errors)
        return CONSTANT_BROKEN;
    if (is_table) {
        char *bytes = NEW_ARRAY(site->program->arena, char, type->layout.size);
        value->text = (Text){bytes, type->layout.size};
        return table_evaluate(expr, bytes) ? CONSTANT_TABLE : CONSTANT_NOT;
    }
    if ((!type && expr->type->kind != TYPE_INTEGER) || !constant_evaluate(expr, value))
        return CONSTANT_NOT;
    return constness;
}

Constness static_constness(Program *program, const Decl *decl) {
    if (decl->constant.constness != CONSTANT_UNKNOWN) return decl->constant.constness;
    // Nothing else writes to a static's declaration, and all are settled before bodies are checked.
    Decl *unsettled = (Decl *)decl;
    unsettled->constant.constness = CONSTANT_NOT;
    resolve_decl(program, decl);
    const Type *type = decl->type;
    if (is_broken(type)) return unsettled->constant.constness = CONSTANT_BROKEN;
    Site site = site_of(program, decl);
    if ((decl->node->flags & FLAG_VAR) || decl->permission == UNIQUE ||
        !(type_is_small(program, type) || can_be_table(program, type)) ||
        type->kind == TYPE_SECRET || site_node(&site, decl->node->let.pattern)->kind != NODE_NAME)
        return CONSTANT_NOT;
    type_lay_out(program, type);
    if (type->flags & NEEDS_DROP) return CONSTANT_NOT;
    // Errors are reported when the initialiser is checked as a body.
    Diagnostics unseen = {.arena = program->arena};
    site.diagnostics = &unseen;
    Constant value = {0};
    Constness constness =
        resolve_deeper(program, decl->span)
            ? evaluate(&site, site_node(&site, decl->node->let.value), type, &value)
            : CONSTANT_BROKEN;
    program->depth--;
    unsettled->constant.value = value;
    return unsettled->constant.constness = constness;
}

const Type *resolve_length(const Site *site, const Node *node) {
    const Decl *parameter = node->kind == NODE_NAME && site->scope
                                ? find_parameter(site->scope->generics, node->symbol)
                                : NULL;
    if (parameter && parameter_is_constant(parameter))
        return observe_decl(site, node, parameter)->type;
    Constant value = {0};
    bool is_negated = node->kind == NODE_UNARY && node->token == TOKEN_MINUS;
    Constness constness = is_negated ? CONSTANT_NOT : evaluate(site, node, NULL, &value);
    bool needs_operators = constness == CONSTANT_COMPUTED && site->file->language == CURSIVE_0;
    if (constness >= CONSTANT_COMPUTED && value.bits <= UINT64_MAX && !needs_operators)
        return type_constant(site->program, (uint64_t)value.bits);
    if (constness == CONSTANT_BROKEN) return site->program->types.error;
    Diagnostic *error = diag_report(site->diagnostics, E_TYP_1810, node->span,
                                    "an array's length must be a constant that fits in `usize`");
    if (needs_operators)
        diag_needs_cursive_1(error, "a length made with operators");
    else
        diag_help(error,
                  "use integer literals and module-level `let`s, or one constant parameter alone");
    return site->program->types.error;
}
