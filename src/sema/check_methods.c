// Calls of methods (Cursive 0 §5.3 and §5.6): finding one, and handing it its receiver.
#include "sema/checker.h"
#include "sema/protocol.h"
#include "sema/taint.h"

#include <string.h>

static const Decl *state_with_method(const Decl *modal, Symbol name) {
    VEC_EACH(state, modal->parts)
        if (table_get(&(*state)->methods_by_name, name)) return *state;
    return NULL;
}

// `types` are those that the receiver was seen as, the first being its own.
static void report_no_method(Checker *checker, const Type *const *types, uint32_t count,
                             const Node *name, Member member) {
    const Type *type = types[0];
    if (protocol_report_method(&checker->site, type, name)) return;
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
    bool is_for_public =
        type->kind == TYPE_SECRET &&
        find_member(checker, shallow(checker, type->element), name->symbol).item.decl;
    if (is_for_public || (member.unmet.subject && is_secret(checker, member.unmet.subject)))
        code = E_SEC_9001;
    Diagnostic *error =
        report(checker, code, name->span, "`%s` has no method `%s`", show(checker, type), text);
    Speller speller = {.word = text};
    for (uint32_t i = 0; i < count; i++) offer_member_names(checker, types[i], &speller);
    if (types[count - 1]->kind == TYPE_SLICE || type->kind == TYPE_ARRAY)
        speller_offer(&speller, "length");
    if (member.unmet.subject) {
        diag_note(error, "it would, but %s",
                  predicate_failure(checker->program, checker->arena, member.unmet));
        advise_on_bound(checker->program, checker->arena, error, member.unmet);
    } else if (is_for_public)
        diag_help(error,
                  "that of `%s` may take a time that depends on the value: use the "
                  "wrapping and bitwise operators, and `select`",
                  show(checker, type->element));
    else if (home)
        diag_help(error, "only `%s` has it", show(checker, home->type));
    else if (modal && (member.item.decl || table_get(&modal->methods_by_name, name->symbol)))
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
    else if (strcmp(text, "len") == 0 || strcmp(text, "size") == 0)
        diag_suggest(error, "length");
    else if (speller.best)
        diag_suggest(error, speller.best);
    else if (is_tainted(checker, type))
        diag_help(error, "only `parse` and `sanitize` give what a tainted value holds");
    else if (type_is_abstract(type))
        diag_help(error, "it has only the methods of the classes that bound it");
    else if (element_type(checker, type) || type->kind == TYPE_SLICE)
        diag_help(error, checker->language == CURSIVE_0
                             ? "it has no methods"
                             : "the methods of an iterator follow `~>iter()`");
    blame_label(checker, error, types[count - 1]);
}

bool is_destructor(const Program *program, const Decl *method) {
    const Decl *owner = method->parent;
    return method->name == WORD_DROP && owner->kind >= DECL_RECORD &&
           owner->kind <= DECL_EXTENSION && decl_list_has(&owner->classes.all, program->core.drop);
}

bool refuse_destructor(Checker *checker, const Decl *method, Span span) {
    if (!is_destructor(checker->program, method)) return false;
    return diag_help(
        report(checker, E_MEM_3005, span, "a destructor cannot be called by hand"),
        "it runs when the value's owner ends; `move` the value into a block to end it early");
}

bool admit_method(Checker *checker, const Type *type, Member member, Span span) {
    const Decl *method = member.item.decl;
    const char *name = decl_name(checker->program, method);
    bool is_dynamic = type->kind == TYPE_DYNAMIC && method->parent->kind == DECL_CLASS &&
                      decl_list_has(&type->decl->classes.all, method->parent);
    if (member.rival) {
        bool are_defaults =
            method->parent->kind == DECL_CLASS && member.rival->parent->kind == DECL_CLASS;
        Diagnostic *error = report(checker, E_MOD_1307, span, "two classes give `%s` a %s `%s`",
                                   show(checker, type), are_defaults ? "default" : "method", name);
        diag_also(diag_also(error, method->span, "one is here"), member.rival->span,
                  "and one here");
        if (are_defaults)
            diag_help(error, "choose by writing an `override` in `%s`", show(checker, type));
        else
            diag_help(error, "choose by writing `Class::%s(value, ...)`", name);
    } else if (refuse_destructor(checker, method, span)) {
        return false;
    } else if (is_dynamic && method->procedure.effect_count) {
        diag_help(report(checker, E_EFF_9014, span,
                         "`%s` performs effects, so it cannot be called through `%s`", name,
                         show(checker, type)),
                  "take the value as a type parameter that has the class as its bound");
    } else if (is_dynamic && !class_allows_object(method)) {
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
        bool is_copied = expr_is_place(receiver) && is_copyable(checker, receiver) &&
                         !(method->node->flags & FLAG_TRANSITION);
        return is_copied ? as_value(checker, receiver, ANYTHING)
                         : move_from(checker, receiver, receiver->span);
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
    if (mode == MODE_WRITE) return lend_unique(checker, receiver, E_TYP_1605);
    bool is_quota =
        method->name == WORD_WITH_QUOTA && method->parent == checker->program->core.heap;
    if (is_quota && checker->language == CURSIVE_0 && permission_of(checker, receiver) != UNIQUE)
        diag_needs_cursive_1(report(checker, E_TYP_1605, receiver->span,
                                    "`with_quota` needs a `unique $HeapAllocator`"),
                             "calling it on any other");
    return receiver;
}

Expr *call_by_name(Checker *checker, Expr *receiver, Symbol name) {
    Member member = find_member(checker, receiver->type, name);
    Item item = member.item;
    if (!item.decl || member.is_guest || !item.decl->procedure.has_receiver ||
        item.decl->type->count != 1)
        return NULL;
    Expr *call = call_item(checker, item, receiver->span);
    call->call.arguments[0] = check_receiver(checker, receiver, item.decl);
    return call;
}

static Expr *call_method(Checker *checker, const Node *node, Expr *receiver, Member member,
                         Expect expect) {
    const Node *name = node_at(checker, node->call.method);
    const Decl *method = observe_decl(&checker->site, name, member.item.decl);
    if (!admit_method(checker, receiver->type, member, name->span) ||
        !give_type_arguments(checker, member.item, node->call.types, name->span))
        return abandon_call(checker, node);
    warn_if_deprecated(&checker->site, method, name->span);
    if (method->node->flags & FLAG_UNSAFE)
        require_unsafe(checker, E_MEM_3030, node->span,
                       arena_format(checker->arena, "`%s`", text_for(checker, name->symbol)));
    Expr *call = call_item(checker, member.item, name->span);
    call->span = node->span;
    call->call.arguments[0] = check_receiver(checker, receiver, method);
    return check_arguments(checker, node, call, 1, expect);
}

Expr *next_receiver(Checker *checker, Expr *receiver) {
    if (checker->language == CURSIVE_0) return NULL;
    if (element_type(checker, receiver->type)) return whole_slice(checker, receiver);
    Expr *view = is_tainted(checker, receiver->type) ? view_of_tainted(checker, receiver)
                                                     : view_of_text(checker, receiver);
    return view ? view : open_owner(checker, receiver);
}

Expr *check_method_call(Checker *checker, const Node *node, Expect expect) {
    Expr *receiver = check_expr(checker, node_at(checker, node->call.callee), ANYTHING);
    const Node *name = node_at(checker, node->call.method);
    if (is_asked(checker, name)) list_methods(checker, receiver);
    const Type *tried[MOST_RECEIVER_STEPS];
    uint32_t count = 0;
    Member nearest = {0}, guest = {0};
    Expr *guest_receiver = NULL;
    do {
        receiver = follow_pointers(checker, receiver);
        if (is_broken(receiver->type)) return abandon_call(checker, node);
        // Calling a method on a number fixes its type.
        if (receiver->type->kind == TYPE_VARIABLE)
            receiver->type = concrete(checker, receiver->type);
        tried[count++] = receiver->type;
        Member member = find_member(checker, receiver->type, name->symbol);
        bool is_method = member.item.decl && member.item.decl->procedure.has_receiver;
        if (is_method && !member.is_guest)
            return call_method(checker, node, receiver, member, expect);
        // A guest serves only if nothing further on does.
        if (is_method && !guest_receiver) guest = member, guest_receiver = receiver;
        Expr *builtin = check_builtin_method(checker, node, receiver);
        if (builtin) return builtin;
        if (member.item.decl || member.unmet.subject) nearest = member;
        receiver = next_receiver(checker, receiver);
    } while (receiver && count < MOST_RECEIVER_STEPS);
    if (guest_receiver) return call_method(checker, node, guest_receiver, guest, expect);
    report_no_method(checker, tried, count, name, nearest);
    return abandon_call(checker, node);
}
