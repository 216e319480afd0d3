// `region` and `frame` blocks, and allocation with `^` (Cursive 0 §5.2.17). A block becomes a
// local that owns an arena; dropping that local is what ends the region.
#include "sema/checker.h"

bool is_region(const Checker *checker, const Type *type) {
    const Decl *region = checker->program->core.region;
    return type->decl && (type->decl == region || type->decl->parent == region);
}

static Binding *innermost_region(const Checker *checker) {
    for (uint32_t i = checker->scope.count; i-- > 0;)
        if (checker->scope.items[i]->type == checker->program->core.active_region)
            return checker->scope.items[i];
    return NULL;
}

// What is allocated in a region while a frame of it is open belongs to the frame (AllocTag).
static uint32_t tag_for(const Checker *checker, const Binding *region) {
    for (uint32_t i = checker->scope.count; i-- > 0;) {
        const Binding *binding = checker->scope.items[i];
        if (binding == region || binding->frame_target == region) return binding->region_tag;
    }
    return 0;
}

Expr *check_allocation(Checker *checker, Span span, Expr *region, const Node *value,
                       Expect expect) {
    Binding *innermost = region ? NULL : innermost_region(checker);
    if (innermost) region = use_binding(checker, innermost, span);
    if (!region)
        diag_help(report(checker, E_MEM_3021, span, "`^` allocates in a region, and none is open"),
                  "put this in a `region { }` block");
    else if (region->type != checker->program->core.active_region && !is_broken(region->type))
        report(checker, E_MEM_1206, region->span, "`%s` is a `%s`, not an active region",
               quote(checker, region->span), show(checker, region->type));
    expect.releases_from = 0;
    Expr *content = expect.type && expect.type->kind == TYPE_SLICE
                        ? check_value(checker, value, ANYTHING)
                        : check_value(checker, value, expect);
    if (!region) return error_expr(checker, span);
    uint32_t tag = region->kind == EXPR_LOCAL ? tag_for(checker, region->binding) : 0;
    if (tag > checker->provenance) checker->provenance = tag;
    Expr *expr = new_expr(checker, EXPR_ALLOCATE, span, content->type);
    expr->binary.left = region;
    expr->binary.right = content;
    return expr;
}

static const Binding *check_frame_target(Checker *checker, const Node *node) {
    if (!node->region.name) {
        const Binding *target = innermost_region(checker);
        if (!target)
            diag_help(report(checker, E_MEM_1207, (Span){node->span.start, node->span.start + 5},
                             "a `frame` needs an open region"),
                      "write `region` here, or put this inside one");
        return target && target->frame_target ? target->frame_target : target;
    }
    const Expr *target = check_name(checker, node_at(checker, node->region.name), ANYTHING);
    if (target->type != checker->program->core.active_region && !is_broken(target->type))
        report(checker, E_MEM_1208, target->span, "`%s` is a `%s`, not an active region",
               quote(checker, target->span), show(checker, target->type));
    return target->kind == EXPR_LOCAL ? target->binding : NULL;
}

Expr *check_region(Checker *checker, const Node *node) {
    const Core *core = &checker->program->core;
    bool is_frame = node->token == TOKEN_FRAME;
    const Node *name = is_frame ? NULL : tree_node(tree_of(checker), node->region.name);
    Binding *arena = new_binding(checker, name ? name->symbol : 0, name ? name->span : node->span,
                                 core->active_region);
    Expr *options = NULL;
    if (is_frame)
        arena->frame_target = check_frame_target(checker, node);
    else if (node->region.options)
        options = check_value(checker, node_at(checker, node->region.options),
                              expect_type(core->region_options->type, E_TYP_9001));
    arena->takes = arena->is_arena = true;
    Expr *let = let_expr(
        checker, arena,
        call_core(checker, options ? core->open_region : core->open_frame, node->span, options));
    arena->region_tag = ++checker->region_depth;
    uint32_t mark = scope_enter(checker);
    declare(checker, arena, false);
    Expr *body = check_statement(checker, node_at(checker, node->region.body));
    scope_leave(checker, mark);
    checker->region_depth--;
    return block_of(checker, let, body);
}
