// What may be done to a place: copying it, moving out of it, and writing to it. These rules look
// at the place's own path. Those that depend on what happened earlier are checked on MIR.
#include "sema/checker.h"
#include "sema/foreign.h"
#include "sema/generics.h"

const Expr *place_base(const Expr *place) {
    if (place->kind == EXPR_FIELD) return place->field.base;
    if (place->kind == EXPR_ELEMENT) return place->binary.left;
    if (place->kind == EXPR_SUBSLICE) return place->subslice.base;
    if (place->kind != EXPR_DEREFERENCE) return NULL;
    return place->token == TOKEN_TILDE_ARROW ? place->operand->call.arguments[0] : place->operand;
}

const Expr *place_root(const Expr *place) {
    while (place_base(place)) place = place_base(place);
    return place;
}

Permission permission_of(const Checker *checker, const Expr *expr) {
    if (expr->kind == EXPR_LOCAL) return expr->binding->permission;
    if (expr->kind == EXPR_STATIC) return expr->decl->permission;
    if (expr->kind == EXPR_DEREFERENCE) return expr->operand->type->permission;
    if (!place_base(expr)) return expr->permission;
    Permission outer = permission_of(checker, place_base(expr));
    Permission own =
        expr->kind == EXPR_FIELD && expr->field.decl ? expr->field.decl->permission : PLAIN;
    return outer == PLAIN || own == CONST ? own : outer;
}

static Access access_to_binding(const Expr *expr) {
    const Binding *binding = expr->binding;
    AccessKind kind = binding->is_borrowed ? ACCESS_ALIAS : ACCESS_LET;
    if (binding->is_read_only)
        kind = binding->is_parameter ? ACCESS_READ_ONLY : ACCESS_ALIAS;
    else if (binding->permission == CONST)
        kind = ACCESS_CONST;
    else if (binding->is_writable || binding->permission == UNIQUE)
        kind = ACCESS_WRITE;
    return (Access){kind, expr};
}

// A reference need not itself be writable to be written through.
Access access_through(const Checker *checker, const Expr *reference) {
    const Type *type = reference->type;
    if (type->kind == TYPE_POINTER && type->permission == CONST)
        return (Access){ACCESS_READ_ONLY, reference};
    if (type->kind == TYPE_RAW_POINTER)
        return (Access){type->permission == CONST ? ACCESS_READ_ONLY : ACCESS_WRITE, reference};
    if (reference->kind == EXPR_ADDRESS || reference->kind == EXPR_DYNAMIC)
        return access_to(checker, reference->operand);
    if (reference->kind == EXPR_TEXT) return (Access){ACCESS_READ_ONLY, reference};
    Access access = access_to(checker, reference);
    if (reference->kind == EXPR_SUBSLICE) return access;
    bool inherits = access.cause->kind == EXPR_LOCAL && access.cause->binding->is_read_only;
    if (access.kind == ACCESS_LET || (access.kind == ACCESS_ALIAS && !inherits))
        access.kind = ACCESS_WRITE;
    return access;
}

Access access_to(const Checker *checker, const Expr *expr) {
    if (expr->kind == EXPR_LOCAL) return access_to_binding(expr);
    if (expr->kind == EXPR_STATIC) {
        bool writable = (expr->decl->node->flags & FLAG_VAR) || expr->decl->permission == UNIQUE;
        if (expr->decl->permission == CONST) return (Access){ACCESS_CONST, expr};
        return (Access){writable ? ACCESS_WRITE : ACCESS_LET, expr};
    }
    const Expr *base = place_base(expr);
    if (!base) return (Access){expr->permission == CONST ? ACCESS_CONST : ACCESS_WRITE, expr};
    if (expr->kind == EXPR_FIELD && expr->field.decl && expr->field.decl->permission == CONST)
        return (Access){ACCESS_CONST, expr};
    bool is_content = expr->kind == EXPR_DEREFERENCE && expr->token == TOKEN_TILDE_ARROW;
    if (is_content && expr->operand->type->permission == CONST)
        return (Access){ACCESS_READ_ONLY, expr};
    bool through = (expr->kind == EXPR_DEREFERENCE && !is_content) ||
                   base->type->kind == TYPE_SLICE || type_is_owning(base->type);
    Access access = through ? access_through(checker, base) : access_to(checker, base);
    // Cursive 0 lets a field that is declared `unique` be passed as such from a plain record.
    if (access.kind == ACCESS_LET && permission_of(checker, expr) == UNIQUE)
        access.kind = ACCESS_WRITE;
    return access;
}

void explain_access(Checker *checker, Diagnostic *error, Access access) {
    const Expr *cause = access.cause;
    const char *name = quote(checker, cause->span);
    if (cause->kind == EXPR_STATIC) diag_also(error, cause->decl->span, "declared here");
    if (cause->kind == EXPR_LOCAL) diag_also(error, cause->binding->span, "declared here");
    const Binding *local = cause->kind == EXPR_LOCAL ? cause->binding : NULL;
    if (access.kind == ACCESS_LET && local && local->may_be_alias) access.kind = ACCESS_ALIAS;
    if (access.kind == ACCESS_LET)
        diag_help(error, "declare `%s` with `var`", name);
    else if (access.kind == ACCESS_CONST)
        diag_help(error, "`%s` is `const`", name);
    else if (access.kind == ACCESS_ALIAS && local && local->is_element)
        diag_help(error, "a loop only reads its elements: to write them, loop over "
                         "`items~>iter()`, which gives pointers");
    else if (access.kind == ACCESS_ALIAS)
        diag_help(error,
                  "`%s` is a read-only name for another value: write to that, or bind it "
                  "with `match unique`",
                  name);
    else if (cause->kind == EXPR_DEREFERENCE && cause->token == TOKEN_TILDE_ARROW)
        diag_help(error,
                  "what a `%s` holds is read-only: keep what changes in a `Cell` or a `RefCell`",
                  show(checker, place_base(cause)->type));
    else if (cause->kind == EXPR_CALL && cause->call.procedure &&
             decl_is_global(cause->call.procedure))
        diag_help(error, "declare `%s` with `var`, if C's is not `const`", name);
    else if (cause->kind != EXPR_LOCAL || !cause->binding->is_read_only)
        diag_help(error, "nothing can be written through this `%s`", show(checker, cause->type));
    else if (cause->binding->name == WORD_SELF)
        diag_help(error, "make the receiver `~!`");
    else
        diag_help(error, "declare the parameter as `%s: unique %s`", name,
                  show(checker, cause->type));
}

bool require_unique(Checker *checker, const Expr *expr, Code code) {
    if (is_broken(expr->type)) return true;
    note_write(checker, expr);
    bool is_reference = expr->type->kind == TYPE_SLICE || expr->type->kind == TYPE_DYNAMIC;
    Access access = is_reference ? access_through(checker, expr) : access_to(checker, expr);
    bool is_cursive_0 = checker->language == CURSIVE_0;
    if (is_cursive_0 ? permission_of(checker, expr) == UNIQUE : access.kind == ACCESS_WRITE)
        return true;
    if (refuse_revealed_write(checker, expr, access)) return false;
    Diagnostic *error =
        report(checker, code, expr->span, "this call may write `%s`, which is %s",
               quote(checker, expr->span), is_cursive_0 ? "not `unique`" : "read-only");
    const Type *signature =
        call_signature(checker->program, checker->generics, resolved(checker, expr->type));
    if (signature && signature->permission == PLAIN)
        diag_help(error, "wrap it in a new closure, as in `|x| %s(x)`", quote(checker, expr->span));
    else if (!is_cursive_0)
        explain_access(checker, error, access);
    else if (access.kind == ACCESS_WRITE)
        diag_needs_cursive_1(error, "counting this as `unique`");
    else
        diag_help(error, "declare it with the type `unique %s`", show(checker, expr->type));
    return false;
}

static bool is_var(const Expr *root) {
    if (root->kind == EXPR_STATIC) return root->decl->node->flags & FLAG_VAR;
    return root->kind == EXPR_LOCAL && root->binding->is_var;
}

static void require_assignable_in_0(Checker *checker, const Expr *place) {
    const Expr *root = place_root(place);
    Access access = access_to(checker, place);
    if (permission_of(checker, place) == CONST) {
        explain_access(checker,
                       report(checker, E_SEM_3132, place->span, "`%s` is `const`",
                              quote(checker, place->span)),
                       access);
    } else if (!is_var(root)) {
        Diagnostic *error = report(checker, E_MOD_2401, place->span,
                                   "`%s` is not a `var`, so no part of it can be assigned",
                                   quote(checker, root->span));
        if (access.kind == ACCESS_WRITE)
            diag_needs_cursive_1(error, "assigning here");
        else
            explain_access(checker, error, access);
    }
}

void require_assignable(Checker *checker, const Expr *place) {
    static const Code CODES[] = {[ACCESS_LET] = E_MOD_2401,
                                 [ACCESS_ALIAS] = E_MEM_3003,
                                 [ACCESS_READ_ONLY] = E_TYP_1601,
                                 [ACCESS_CONST] = E_SEM_3132};
    if (checker->language == CURSIVE_0) {
        require_assignable_in_0(checker, place);
        return;
    }
    note_write(checker, place);
    Access access = access_to(checker, place);
    // `unique` on a `let` lets its value be changed, but not the binding be given another.
    bool is_whole =
        place->kind == EXPR_STATIC || (place->kind == EXPR_LOCAL && !place->binding->is_writable);
    if (access.kind == ACCESS_WRITE && is_whole && !is_var(place)) access.kind = ACCESS_LET;
    if (access.kind == ACCESS_WRITE || refuse_revealed_write(checker, place, access)) return;
    explain_access(checker,
                   report(checker, CODES[access.kind], place->span,
                          "`%s` is read-only, and cannot be assigned", quote(checker, place->span)),
                   access);
}

bool copies(Checker *checker, const Type *type) {
    type = resolved(checker, type);
    type_lay_out(checker->program, type);
    return checker->language == CURSIVE_0 ? type_is_bitcopy(type, CURSIVE_0)
                                          : type_copies(checker->program, checker->generics, type);
}

// Only its own methods take a linear value apart.
bool is_indivisible(const Checker *checker, const Type *type) {
    const Decl *decl = type->decl, *owner = checker->site.owner;
    if (decl && decl->kind == DECL_STATE) decl = decl->parent;
    if (decl && decl_is_linear(decl) &&
        !(owner && owner->type->decl == decl && owner->file->package == decl->file->package))
        return true;
    return type_implements(checker->program, type, checker->program->core.drop);
}

bool is_copyable(Checker *checker, const Expr *place) {
    if (!copies(checker, place->type)) return false;
    if (checker->language != CURSIVE_0 || permission_of(checker, place) != UNIQUE) return true;
    // What `*mut` points to is `unique`, and yet may be read (T-Deref-Raw).
    while (place_base(place) && place->kind != EXPR_DEREFERENCE) place = place_base(place);
    return place->kind == EXPR_DEREFERENCE && place->operand->type->kind == TYPE_RAW_POINTER;
}

static bool is_fixed_element(const Expr *element) {
    const Type *base = element->binary.left->type;
    const Expr *index = element->binary.right;
    Constant value;
    return base->kind == TYPE_ARRAY &&
           (index->kind == EXPR_INTEGER || index->kind == EXPR_STATIC) &&
           constant_evaluate(index, &value) && value.bits < base->length;
}

// Why nothing can be moved out of the place, or NULL if something can.
static const char *obstacle_to_moving(const Checker *checker, const Expr *place) {
    for (; place_base(place); place = place_base(place)) {
        const Type *base = place_base(place)->type;
        if (place->kind == EXPR_DEREFERENCE)
            return place->token == TOKEN_TILDE_ARROW ? "it belongs to what holds it"
                                                     : "it is reached through a pointer";
        if (base->kind == TYPE_SLICE) return "it is an element of a slice or a `Vec`";
        if (place->kind == EXPR_ELEMENT && !is_fixed_element(place))
            return "its index is not known until the program runs";
        if (type_is_abstract(base)) return "what holds it may have a destructor, which needs it";
        if (is_indivisible(checker, base))
            return base->flags & IS_LINEAR ? "it is part of a linear value"
                                           : "it is part of a value whose destructor needs it";
    }
    if (place->kind == EXPR_LOCAL && is_captured(checker, place->binding) &&
        !may_take_capture(checker, place->binding))
        return "the closure captures it, and may be called again";
    if (place->kind == EXPR_STATIC) return "it belongs to a static";
    return place->kind == EXPR_ALLOCATE ? "it belongs to a region" : NULL;
}

bool is_in_temporary(const Checker *checker, const Expr *place) {
    return place_root(place)->kind != EXPR_LOCAL && !obstacle_to_moving(checker, place);
}

static bool passes_named_field(const Expr *place) {
    for (; place_base(place); place = place_base(place))
        if (place->kind == EXPR_FIELD && place->field.decl) return true;
    return false;
}

static void report_immovable(Checker *checker, const Expr *place, const Binding *binding) {
    const char *reason = "it only names a value that something else owns";
    if (binding->is_parameter) reason = "it is borrowed from the caller";
    if (binding->is_pinned) reason = "it is bound in place, by `:=` or for a guard to look at";
    if (binding->type->flags & HOLDS_REGION) reason = "a `Region` stays in its scope";
    Diagnostic *error = report(checker, E_MEM_3006, place->span, "`%s` cannot be moved: %s",
                               quote(checker, place->span), reason);
    diag_also(error, binding->span, "declared here");
    if (binding->is_parameter)
        diag_help(error, "to own it, declare the parameter with `move`");
    else if (binding->is_alias)
        diag_help(error, "to own the parts of a value, `match move` it");
}

Expr *move_from(Checker *checker, Expr *place, Span span) {
    if (!expr_is_place(place) || is_broken(place->type)) return place;
    if (refuse_move_into_reveal(checker, place)) return error_expr(checker, span);
    const Expr *root = place_root(place);
    const Binding *binding = root->kind == EXPR_LOCAL ? root->binding : NULL;
    const char *obstacle = obstacle_to_moving(checker, place);
    bool borrowed = binding && binding->is_borrowed;
    if (binding && !obstacle) note_take(checker, binding);
    // In `unsafe`, `std` takes values out of memory that it then treats as empty.
    bool is_trusted = obstacle && checker->unsafe_depth && checker->site.file->package->is_standard;
    if ((obstacle || borrowed) && !is_trusted && copies(checker, place->type) &&
        has_unknowns(checker, place->type))
        demand_copy(checker, place->type, place->span);
    if (is_trusted || ((obstacle || borrowed) && copies(checker, place->type)))
        return wrap_expr(checker, EXPR_CONVERT, place, place->type);
    bool is_region =
        (place->type->flags & HOLDS_REGION) && !checker->site.file->package->is_standard;
    if (obstacle) {
        Diagnostic *error = report(checker, E_MEM_9001, place->span, "`%s` cannot be moved: %s",
                                   quote(checker, place->span), obstacle);
        if (checker->language != CURSIVE_0)
            diag_help(error, place->token == TOKEN_TILDE_ARROW &&
                                     place_base(place)->type->decl == checker->program->core.box
                                 ? "take it out of the `Box` with `into_inner()`"
                             : place->type->decl == checker->program->core.option
                                 ? "`take()` gives it, and leaves `None`"
                                 : "leave another value in its place with `replace(place, value)`");
    } else if (binding && (borrowed || binding->is_pinned || is_region)) {
        report_immovable(checker, place, binding);
    } else if (checker->language == CURSIVE_0 && binding && passes_named_field(place) &&
               permission_of(checker, place) != UNIQUE) {
        diag_needs_cursive_1(report(checker, E_MEM_3004, place->span,
                                    "a field can be moved only out of a `unique` binding"),
                             "moving one out of any other");
    }
    Expr *expr = wrap_expr(checker, EXPR_MOVE, place, place->type);
    expr->span = span;
    expr->permission = permission_of(checker, place) == UNIQUE ? UNIQUE : PLAIN;
    return expr;
}

Expr *report_needs_move(Checker *checker, Code code, const Expr *place) {
    const char *name = quote(checker, place->span);
    bool is_unique_copy = copies(checker, place->type);
    Diagnostic *error =
        report(checker, code, place->span, "`%s` cannot be copied, since `%s%s` is not `Bitcopy`",
               name, is_unique_copy ? "unique " : "", show(checker, place->type));
    const Expr *root = place_root(place);
    bool owned = root->kind != EXPR_LOCAL || !root->binding->is_borrowed;
    if (type_is_bitcopy(place->type, CURSIVE_1)) {
        diag_needs_cursive_1(error, "reading it without `move`");
    } else if (owned && !obstacle_to_moving(checker, place)) {
        diag_help(error, "write `move %s` to give it away", name);
        diag_edit(error, (Span){place->span.start, place->span.start}, "move ");
    } else {
        diag_help(error, "it is borrowed here: use it in place, or point to it with `&%s`", name);
    }
    return error_expr(checker, place->span);
}

// A temporary, or a local that is about to go out of scope, needs no `move` in Cursive 1.
static bool is_released(const Checker *checker, const Expr *place, Expect expect) {
    const Expr *root = place_root(place);
    if (obstacle_to_moving(checker, place)) return false;
    if (root->kind != EXPR_LOCAL) return true;
    return expect.releases_from && root->binding->depth >= expect.releases_from &&
           !root->binding->is_borrowed;
}

Expr *as_value(Checker *checker, Expr *expr, Expect expect) {
    if (!expr_is_place(expr) || is_broken(expr->type)) return expr;
    bool is_copied = is_copyable(checker, expr),
         is_doubtful = is_copied && has_unknowns(checker, expr->type);
    bool released = (!is_copied || is_doubtful) && is_released(checker, expr, expect);
    if (is_doubtful && !released) demand_copy(checker, expr->type, expr->span);
    if (is_copied && !released) return expr;
    if (released && checker->language != CURSIVE_0) return move_from(checker, expr, expr->span);
    Expr *error = report_needs_move(checker, E_UNS_0107, expr);
    if (released)
        diag_or_cursive_1(VEC_LAST(checker->site.diagnostics->list), "leaving `move` out");
    return error;
}
