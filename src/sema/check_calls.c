// Calls of procedures, function values and methods, and how each argument meets its parameter
// (Cursive 0 §5.2.4, §5.3 and §5.6).
#include "sema/checker.h"

void require_unsafe(Checker *checker, Code code, Span span, const char *what) {
    if (checker->unsafe_depth) return;
    diag_help(report(checker, code, span, "%s is unsafe", what),
              "check that it is sound, and put it in an `unsafe { }` block");
}

bool check_argument_count(Checker *checker, const Node *call, const char *name, uint32_t least,
                          uint32_t most) {
    uint32_t count = tree_count(tree_of(checker), call->call.arguments);
    if (count >= least && count <= most) return true;
    uint32_t wanted = count < least ? least : most;
    report(checker, E_SEM_2532, call->span, "`%s` takes %u argument%s, but is given %u", name,
           wanted, wanted == 1 ? "" : "s", count);
    check_for_errors(checker, call->call.arguments);
    return false;
}

static bool says_move(const Node *argument) {
    return argument->kind == NODE_UNARY && argument->token == TOKEN_MOVE &&
           !(argument->flags & FLAG_PARENTHESISED);
}

Expr *check_consumed(Checker *checker, const Node *node, Expect expect) {
    Expr *value = check_expr(checker, node, expect);
    if (expr_is_place(value) && !is_in_temporary(checker, value) &&
        !type_is_bitcopy(value->type, checker->language) &&
        (!expect.type || fits(checker, value->type, expect.type)))
        return report_needs_move(checker, E_SEM_2534, value);
    return settle(checker, value, expect);
}

static Expr *check_moved_argument(Checker *checker, const Node *node, Expect expect) {
    if (checker->language != CURSIVE_0 || says_move(node))
        return check_consumed(checker, node, expect);
    Expr *value = check_expr(checker, node, expect);
    if (is_broken(value->type)) return value;
    Diagnostic *error =
        report(checker, E_SEM_2534, node->span, "this parameter consumes its argument");
    diag_edit(diag_help(error, "write `move` before it"),
              (Span){node->span.start, node->span.start}, "move ");
    if (!expr_is_place(value) || type_is_bitcopy(value->type, CURSIVE_1))
        diag_or_cursive_1(error, "leaving `move` out");
    return error_expr(checker, node->span);
}

// The argument stays where it is, so it is never an error that it cannot be copied.
static Expr *lend(Checker *checker, Expr *value, Expect expect) {
    if (!expr_is_place(value) || becomes_slice(checker, value->type, expect.type))
        return settle(checker, value, expect);
    Expr *converted = coerce(checker, value, expect);
    if (converted->kind == EXPR_CONVERT && !type_is_bitcopy(value->type, CURSIVE_1))
        converted->kind = EXPR_CONVERT_IN_PLACE;
    return converted;
}

static Expr *lend_for_writing(Checker *checker, Expr *value, Expect expect) {
    if (value->type->kind == TYPE_ARRAY && expect.type->kind == TYPE_SLICE)
        value = settle(checker, value, expect);
    else if (!expr_is_place(value))
        value = coerce(checker, value, expect);
    else if (!unify(checker, value->type, expect.type)) {
        report_mismatch(checker, value, expect);
        return error_expr(checker, value->span);
    }
    require_unique(checker, value, checker->language == CURSIVE_0 ? E_SEM_2533 : E_TYP_1601);
    // The callee may point its parameter elsewhere, which a fixed slice must not see.
    bool is_fixed = expr_is_place(value) && access_to(checker, value).kind != ACCESS_WRITE;
    return is_fixed ? wrap_expr(checker, EXPR_CONVERT, value, value->type) : value;
}

static Expr *check_argument(Checker *checker, const Node *node, Mode mode, Expect expect) {
    if (mode == MODE_MOVE) return check_moved_argument(checker, node, expect);
    if (says_move(node)) {
        Span word = {node->span.start, node_at(checker, node->operand)->span.start};
        Diagnostic *error =
            report(checker, E_SEM_2535, node->span, "this parameter only borrows its argument");
        diag_help(error, "remove `move`");
        if (!(node_at(checker, node->operand)->flags & FLAG_PARENTHESISED))
            diag_edit(error, word, "");
        return error_expr(checker, node->span);
    }
    Expr *value = check_expr(checker, node, expect);
    bool is_place =
        expr_is_place(value) || value->kind == EXPR_SUBSLICE || value->kind == EXPR_PROCEDURE;
    if (!is_place && !is_broken(value->type) && checker->language == CURSIVE_0) {
        diag_needs_cursive_1(
            report(checker, E_TYP_1603, node->span,
                   "a borrowed argument must be a place: bind it with `let` first"),
            "passing any other expression");
        return error_expr(checker, node->span);
    }
    return mode == MODE_WRITE ? lend_for_writing(checker, value, expect)
                              : lend(checker, value, expect);
}

// `call` has its callee and signature, and its receiver if `first` is 1.
static Expr *check_arguments(Checker *checker, const Node *node, Expr *call, uint32_t first) {
    const Type *signature = call->call.signature;
    const Decl *procedure = call->call.procedure;
    const char *name = procedure ? decl_name(checker->program, procedure)
                                 : quote(checker, call->call.function->span);
    uint32_t count = signature->count - first;
    if (tree_count(tree_of(checker), node->call.arguments) != count) {
        uint32_t at = checker->site.diagnostics->list.count;
        check_argument_count(checker, node, name, count, count);
        if (procedure && !procedure->file->package->is_standard)
            diag_also(checker->site.diagnostics->list.items[at], procedure->span, "declared here");
        return error_expr(checker, node->span);
    }
    TREE_EACH(argument, tree_of(checker), node->call.arguments) {
        uint32_t at = first + argument_index;
        Expect expect = expect_type(signature->parts[at], E_SEM_2533);
        if (procedure && !procedure->file->package->is_standard)
            expect.reason = procedure->procedure.parameters[at].span;
        call->call.arguments[at] = check_argument(checker, argument, signature->modes[at], expect);
    }
    return call;
}

static Expr *new_call(Checker *checker, Span span, const Decl *procedure, const Type *signature) {
    Expr *call = new_expr(checker, EXPR_CALL, span, signature->element);
    call->permission = procedure ? procedure->permission : PLAIN;
    call->call.procedure = procedure;
    call->call.signature = signature;
    call->call.arguments = NEW_ARRAY(checker->arena, Expr *, signature->count);
    return call;
}

Expr *call_core(Checker *checker, const Decl *procedure, Span span, Expr *argument) {
    Expr *call = new_call(checker, span, procedure, procedure->type);
    if (argument) call->call.arguments[0] = argument;
    return call;
}

static Expr *abandon(Checker *checker, const Node *call) {
    check_for_errors(checker, call->call.arguments);
    return error_expr(checker, call->span);
}

static Expr *call_value(Checker *checker, const Node *node, Expr *callee) {
    if (is_broken(callee->type) && callee->type->kind != TYPE_FUNCTION)
        return abandon(checker, node);
    if (callee->type->kind != TYPE_FUNCTION) {
        report(checker, E_SEM_2531, callee->span, "a value of type `%s` cannot be called",
               show(checker, callee->type));
        return abandon(checker, node);
    }
    bool is_direct = callee->kind == EXPR_PROCEDURE;
    Expr *call = new_call(checker, node->span, is_direct ? callee->decl : NULL, callee->type);
    if (!is_direct) call->call.function = callee;
    return check_arguments(checker, node, call, 0);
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

static Expr *call_decl(Checker *checker, const Node *node, const Decl *decl) {
    const Node *callee = node_at(checker, node->call.callee);
    if (decl->kind == DECL_ALIAS && decl->type->kind == TYPE_RECORD) decl = decl->type->decl;
    if (decl->kind == DECL_VARIANT)
        return check_variant(checker, decl, node->span, &node->call.arguments);
    if (decl->kind != DECL_RECORD)
        return call_value(checker, node, use_decl(checker, decl, callee));
    if (!node->call.arguments) return check_default_record(checker, decl, node->span);
    diag_help(report(checker, E_SEM_2531, callee->span, "a record is not built by a call"),
              "write `%s { field: value }`", quote(checker, callee->span));
    return abandon(checker, node);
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

Expr *check_call(Checker *checker, const Node *node) {
    const Node *callee = node_at(checker, node->call.callee);
    if (is_builtin_procedure(checker, callee)) return check_builtin_call(checker, node);
    if (names_region_alloc(checker, callee)) return check_alloc_call(checker, node);
    bool failed = false;
    const Decl *decl = resolve_callee(checker, callee, &failed);
    if (failed) return abandon(checker, node);
    if (node->call.types) {
        report(checker, E_TYP_9013, callee->span, "`%s` takes no type arguments",
               quote(checker, callee->span));
        return abandon(checker, node);
    }
    if (decl) return call_decl(checker, node, decl);
    return call_value(checker, node,
                      callee->kind == NODE_MEMBER ? check_member_callee(checker, callee)
                                                  : check_expr(checker, callee, ANYTHING));
}

static const Decl *state_with_method(const Decl *modal, Symbol name) {
    VEC_EACH(state, modal->parts)
        if (table_get(&(*state)->methods_by_name, name)) return *state;
    return NULL;
}

static void report_no_method(Checker *checker, const Type *type, const Node *name) {
    const Decl *decl = type->decl;
    const Decl *modal = decl && decl->kind == DECL_STATE ? decl->parent : decl;
    bool is_modal = modal && modal->kind == DECL_MODAL;
    const Decl *home = is_modal ? state_with_method(modal, name->symbol) : NULL;
    const Decl *found = home ? table_get(&home->methods_by_name, name->symbol) : NULL;
    Code code = is_modal && decl != modal && !type_is_text(checker->program, type) ? E_TYP_2053
                                                                                   : E_SEM_2536;
    if (found && (found->node->flags & FLAG_TRANSITION))
        code = decl == modal ? E_TYP_2056 : E_TYP_2053;
    const char *text = text_for(checker, name->symbol);
    Diagnostic *error =
        report(checker, code, name->span, "`%s` has no method `%s`", show(checker, type), text);
    if (home)
        diag_help(error, "only `%s` has it", show(checker, home->type));
    else if (modal && table_get(&modal->methods_by_name, name->symbol))
        diag_help(error, "call it as `%s::%s(...)`", decl_name(checker->program, modal), text);
    else if (type->kind == TYPE_UNION && name->symbol != WORD_UNWRAP)
        diag_help(error, "find its member first, by `match` or `?`");
    else if (checker->language == CURSIVE_0 &&
             (name->symbol == WORD_LENGTH || name->symbol == WORD_UNWRAP ||
              type->kind == TYPE_POINTER))
        diag_needs_cursive_1(error,
                             type->kind == TYPE_POINTER ? "calling through a pointer" : "it");
    else if (decl && table_get(&decl->parts_by_name, name->symbol))
        diag_help(error, "it is a field: write `.%s`", text);
    else if (decl)
        diag_suggest(error,
                     suggest_among(&checker->site, name->symbol,
                                   decl->kind == DECL_CLASS ? &decl->classes.effective_methods
                                                            : &decl->methods));
    else if (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE)
        diag_help(error, "its one method is `length`");
}

// Whether the method that a name found may be called here.
static bool admit_method(Checker *checker, const Type *type, MethodChoice choice, Span span) {
    const Decl *method = choice.method, *drop = checker->program->core.drop;
    const char *name = decl_name(checker->program, method);
    bool is_dynamic = type->kind == TYPE_DYNAMIC;
    if (choice.rival) {
        Diagnostic *error =
            report(checker, E_MOD_1307, span, "two classes give `%s` a default `%s`",
                   show(checker, type), name);
        diag_also(diag_also(error, method->span, "one is here"), choice.rival->span,
                  "and one here");
        diag_help(error, "choose by writing an `override` in `%s`", show(checker, type));
    } else if (method->name == WORD_DROP && type_implements(type->decl->type, drop)) {
        diag_help(
            report(checker, E_MEM_3005, span, "a destructor cannot be called by hand"),
            "it runs when the value's owner ends; `move` the value into a block to end it early");
    } else if (is_dynamic && !class_dispatches(method)) {
        report(checker, E_TYP_2541, span,
               "`%s` mentions `Self`, so it cannot be called through `%s`", name,
               show(checker, type));
    } else if (is_dynamic && method->type->modes[0] == MODE_MOVE) {
        report(checker, E_MEM_9001, span, "`%s` consumes its receiver, which a `%s` only borrows",
               name, show(checker, type));
    } else if (method->parent->kind != DECL_CLASS && !method->procedure.is_virtual &&
               !decl_is_visible(method, checker->site.file)) {
        report_invisible(&checker->site,
                         method->parent->kind == DECL_STATE ? E_TYP_2064 : E_MOD_1207, span,
                         method);
    } else {
        return true;
    }
    return false;
}

static Expr *consume_receiver(Checker *checker, Expr *receiver, const Decl *method) {
    if (checker->language != CURSIVE_0) {
        bool copies = expr_is_place(receiver) && is_copyable(checker, receiver) &&
                      !(method->node->flags & FLAG_TRANSITION);
        return copies ? receiver : move_from(checker, receiver, receiver->span);
    }
    if (method->procedure.parameters[0].permission == UNIQUE &&
        permission_of(checker, receiver) != UNIQUE) {
        Code code = method->node->flags & FLAG_TRANSITION ? E_TYP_2056 : E_TYP_1605;
        diag_needs_cursive_1(report(checker, code, receiver->span, "`%s` needs a `unique` receiver",
                                    decl_name(checker->program, method)),
                             "consuming any other");
    } else if (expr_is_place(receiver)) {
        Diagnostic *error = report(
            checker, E_MOD_2411, receiver->span, "`%s` consumes its receiver: write `(move %s)`",
            decl_name(checker->program, method), quote(checker, receiver->span));
        diag_needs_cursive_1(error, "leaving `move` out");
    }
    return receiver;
}

static Expr *check_receiver(Checker *checker, Expr *receiver, const Decl *method) {
    Mode mode = method->type->modes[0];
    if (mode == MODE_MOVE) return consume_receiver(checker, receiver, method);
    if (mode == MODE_WRITE) require_unique(checker, receiver, E_TYP_1605);
    bool is_quota =
        method->name == WORD_WITH_QUOTA && method->parent == checker->program->core.heap;
    if (is_quota && checker->language == CURSIVE_0 && permission_of(checker, receiver) != UNIQUE)
        diag_needs_cursive_1(report(checker, E_TYP_1605, receiver->span,
                                    "`with_quota` needs a `unique $HeapAllocator`"),
                             "calling it on any other");
    return receiver;
}

Expr *check_method_call(Checker *checker, const Node *node) {
    Expr *receiver = check_expr(checker, node_at(checker, node->call.callee), ANYTHING);
    receiver = follow_pointers(checker, receiver);
    const Node *name = node_at(checker, node->call.method);
    if (is_broken(receiver->type)) return abandon(checker, node);
    // Calling a method on a number fixes its type.
    const Type *type = shallow(checker, receiver->type);
    if (type->kind == TYPE_VARIABLE) type = concrete(checker, type);
    MethodChoice choice = lookup_method(type, name->symbol);
    if (!choice.method || !choice.method->procedure.has_receiver) {
        Expr *builtin = check_builtin_method(checker, node, receiver);
        if (builtin) return builtin;
        report_no_method(checker, type, name);
        return abandon(checker, node);
    }
    const Decl *method = choice.method;
    if (!admit_method(checker, type, choice, name->span)) return abandon(checker, node);
    if (method->node->flags & FLAG_UNSAFE)
        require_unsafe(checker, E_MEM_3030, node->span,
                       arena_format(checker->arena, "`%s`", text_for(checker, name->symbol)));
    Expr *call =
        new_call(checker, node->span, method, type_with_self(checker->program, method->type, type));
    call->call.arguments[0] = check_receiver(checker, receiver, method);
    return check_arguments(checker, node, call, 1);
}
