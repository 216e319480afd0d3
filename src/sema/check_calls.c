// Calls of procedures, function values and closures (Cursive 0 §5.2.4).
#include "base/fault.h"
#include "sema/checker.h"

void require_unsafe(Checker *checker, Code code, Span span, const char *what) {
    if (checker->unsafe_depth) return;
    diag_help(report(checker, code, span, "%s is unsafe", what),
              "check that it is sound, and put it in an `unsafe { }` block");
}

Expr *new_call_expression(Checker *checker, Span span, const Decl *procedure, const Type *code,
                          const Type *signature) {
    Expr *call = new_expr(checker, EXPR_CALL, span, signature->element);
    call->permission = procedure ? procedure->permission : PLAIN;
    call->call.procedure = procedure;
    call->call.code = code;
    call->call.signature = signature;
    call->call.arguments = NEW_ARRAY(checker->arena, Expr *, signature->count);
    return call;
}

Expr *call_item(Checker *checker, Item item, Span span) {
    const Type *code = instantiate(checker, item.decl, item.arguments, span);
    const Type *signature =
        type_substitute(checker->program, item.decl->type, code ? item.arguments : NULL);
    return new_call_expression(checker, span, item.decl, code, as_seen(checker, signature, span));
}

Expr *call_core(Checker *checker, const Decl *procedure, Span span, Expr *argument) {
    Expr *call = call_item(checker, (Item){procedure, NULL}, span);
    REQUIRE(call->call.signature->count <= 1);
    if (call->call.signature->count) call->call.arguments[0] = argument;
    return call;
}

Expr *call_generic(Checker *checker, const Decl *procedure, const Type **types, Span span,
                   Expr **arguments) {
    Expr *call = call_item(checker, (Item){procedure, types}, span);
    for (uint32_t i = 0; i < call->call.signature->count; i++)
        call->call.arguments[i] = arguments[i];
    return call;
}

Expr *call_standard(Checker *checker, const char *name, const Type **types, Span span,
                    Expr **arguments) {
    const Decl *procedure = standard_decl(checker->program, name);
    REQUIRE(procedure);
    Item item = item_of(checker, procedure, NULL);
    for (uint32_t i = 0; types && i < generics_count(procedure->generics); i++)
        item.arguments[i] = types[i];
    Expr *call = call_item(checker, item, span);
    for (uint32_t i = 0; i < call->call.signature->count; i++) {
        Expect wanted = expect_type(resolved(checker, call->call.signature->parts[i]), E_SEM_2533);
        call->call.arguments[i] = coerce(checker, arguments[i], wanted);
    }
    advance_obligations(checker);
    call->type = resolved(checker, call->type);
    return call;
}

Expr *abandon_call(Checker *checker, const Node *call) {
    check_for_errors(checker, call->call.arguments);
    return error_expr(checker, call->span);
}

static Expr *call_value(Checker *checker, const Node *node, Expr *callee, Expect expect) {
    callee = known(checker, callee);
    if (is_broken(callee->type) && callee->type->kind != TYPE_FUNCTION)
        return abandon_call(checker, node);
    if (callee->kind == EXPR_PROCEDURE) {
        callee->procedure.is_value = false;
        Expr *call = new_call_expression(checker, node->span, callee->decl, callee->procedure.code,
                                         callee->type);
        return check_arguments(checker, node, call, 0, expect);
    }
    if (callee->type->kind == TYPE_FUNCTION) {
        Expr *call = new_call_expression(checker, node->span, NULL, NULL, callee->type);
        call->call.function = callee;
        return check_arguments(checker, node, call, 0, expect);
    }
    if (type_is_of(callee->type, checker->program->core.continuation))
        return call_continuation(checker, node, callee);
    const Type *signature = call_signature(checker->program, checker->generics, callee->type);
    if (signature && callee->type->decl != checker->program->core.box)
        return call_closure(checker, node, callee, as_seen(checker, signature, node->span));
    bool is_pointer = checker->language != CURSIVE_0 && callee->type->state == POINTER_VALID;
    Expr *inner = is_pointer ? follow_pointers(checker, callee) : open_owner(checker, callee);
    if (inner) return call_value(checker, node, inner, expect);
    blame_label(checker,
                report(checker, E_SEM_2531, callee->span, "a value of type `%s` cannot be called",
                       show(checker, callee->type)),
                callee->type);
    return abandon_call(checker, node);
}

// `value.name(...)` calls a field. Where there is none, a method was meant.
static Expr *check_member_callee(Checker *checker, const Node *callee) {
    const Node *owner = node_at(checker, callee->member.base);
    const Node *name = node_at(checker, callee->member.name);
    uint32_t errors = checker->site.diagnostics->error_count;
    Expr *base = check_expr(checker, owner, ANYTHING);
    if (checker->site.diagnostics->error_count > errors && owner->kind == NODE_NAME &&
        lookup_name(&checker->site, owner->symbol))
        diag_help(VEC_LAST(checker->site.diagnostics->list), "a type's procedure is `%s::%s(...)`",
                  quote(checker, owner->span), quote(checker, name->span));
    errors = checker->site.diagnostics->error_count;
    Expr *field = check_field(checker, base, name);
    bool means_length = base->type->kind == TYPE_ARRAY || base->type->kind == TYPE_SLICE;
    if (checker->site.diagnostics->error_count == errors || name->kind != NODE_NAME ||
        (means_length && name->symbol != WORD_LENGTH))
        return field;
    Diagnostic *error = VEC_LAST(checker->site.diagnostics->list);
    error->edits.count = 0;
    diag_help(error, "a method is called with `~>`: `%s~>%s(...)`", quote(checker, base->span),
              text_for(checker, name->symbol));
    Span dot = {name->span.start - 1, name->span.start};
    if (sources_text(checker->program->sources, dot).bytes[0] == '.') diag_edit(error, dot, "~>");
    return field;
}

static Expr *call_decl(Checker *checker, const Node *node, Item item, Expect expect) {
    const Node *callee = node_at(checker, node->call.callee);
    if (!node->call.types) item = as_record(checker, item, callee);
    if (!item.decl) return abandon_call(checker, node);
    // `Some::<i32>(1)` gives the arguments of the enum.
    Item applied = {item.decl->kind == DECL_VARIANT ? item.decl->parent : item.decl,
                    item.arguments};
    if (!give_type_arguments(checker, applied, node->call.types, callee->span))
        return abandon_call(checker, node);
    if (item.decl->kind == DECL_VARIANT)
        return check_variant(checker, item, node->span, &node->call.arguments, expect);
    if (item.decl->kind != DECL_RECORD)
        return call_value(checker, node, use_item(checker, item, callee, ANYTHING), expect);
    if (!node->call.arguments) return check_default_record(checker, item, node->span, expect);
    diag_help(report(checker, E_SEM_2531, callee->span, "a record is not built by a call"),
              "write `%s { field: value }`", quote(checker, callee->span));
    return abandon_call(checker, node);
}

// `Region::alloc(region, value)`.
static Expr *check_alloc_call(Checker *checker, const Node *node) {
    if (!check_argument_count(checker, node, "alloc", 2, 2)) return error_expr(checker, node->span);
    Expr *region =
        check_expr(checker, tree_item(tree_of(checker), node->call.arguments, 0), ANYTHING);
    return check_allocation(checker, node->span, region,
                            tree_item(tree_of(checker), node->call.arguments, 1), ANYTHING);
}

static bool names_region_alloc(const Checker *checker, const Node *callee) {
    if (callee->kind != NODE_PATH || node_at(checker, callee->member.name)->symbol != WORD_ALLOC)
        return false;
    const Node *base = node_at(checker, callee->member.base);
    return base->kind == NODE_NAME && base->symbol == checker->program->core.region->name;
}

Expr *check_call(Checker *checker, const Node *node, Expect expect) {
    const Node *callee = node_at(checker, node->call.callee);
    Expr *resumed = checker->clause ? check_last_resume(checker, node) : NULL;
    if (resumed) return resumed;
    if (is_builtin_procedure(checker, callee)) return check_builtin_call(checker, node);
    if (names_region_alloc(checker, callee)) return check_alloc_call(checker, node);
    bool failed = false;
    Item item = resolve_callee(checker, callee, &failed);
    if (failed) return abandon_call(checker, node);
    if (item.decl) return call_decl(checker, node, item, expect);
    if (node->call.types) {
        report(checker, E_TYP_9013, callee->span, "`%s` takes no type arguments",
               quote(checker, callee->span));
        return abandon_call(checker, node);
    }
    return call_value(checker, node,
                      callee->kind == NODE_MEMBER ? check_member_callee(checker, callee)
                                                  : check_expr(checker, callee, ANYTHING),
                      expect);
}
