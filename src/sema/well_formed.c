// That the type arguments in each declaration meet the bounds of their parameters. Those in a body
// are checked with it.
#include "base/fault.h"
#include "sema/foreign.h"
#include "sema/levels.h"
#include "sema/resolve.h"

#include <string.h>

const char *argument_objection(const Decl *parameter, const Type *argument) {
    if (parameter->kind != DECL_PARAMETER || parameter->node->kind != NODE_TYPE_PARAMETER)
        return NULL;
    if (argument->flags & HOLDS_REGION) return "holds a `Region`, which stays in its scope";
    return (argument->flags & IS_LINEAR) && !(parameter->node->flags & FLAG_LINEAR)
               ? "is linear, and the parameter is not declared `linear`"
               : NULL;
}

bool type_each_application(const Type *type, bool (*visit)(void *context, const Type *applied),
                           void *context) {
    if (!(type->flags & HAS_ARGUMENTS)) return true;
    for (uint32_t i = 0; i < type->argument_count; i++)
        if (!type_each_application(type->arguments[i], visit, context)) return false;
    for (uint32_t i = 0; !type->decl && i < type->count; i++)
        if ((!i || type->parts[i] != type->parts[i - 1]) &&
            !type_each_application(type->parts[i], visit, context))
            return false;
    if (type->element) return type_each_application(type->element, visit, context);
    return type->kind < TYPE_RECORD || type->kind > TYPE_MODAL || visit(context, type);
}

typedef struct {
    Program *program;
    const Decl *decl;
} Inspection;

static bool check_application(void *context, const Type *type) {
    const Inspection *inspection = context;
    Program *program = inspection->program;
    const Decl *decl = inspection->decl;
    REQUIRE(type->decl);
    const Generics *generics = type->decl->generics;
    const char *name = type_name(program, program->arena, type);
    for (uint32_t i = 0; i < type->argument_count; i++) {
        const char *objection =
            argument_objection(generics->parameters.items[i], type->arguments[i]);
        if (!objection) continue;
        diag_report(program->diagnostics, E_MEM_9002, decl->span, "in `%s`, `%s` %s", name,
                    type_name(program, program->arena, type->arguments[i]), objection);
        return false;
    }
    VEC_EACH(predicate, generics->predicates) {
        Predicate unmet, needed = predicate_substitute(program, *predicate, type->arguments);
        needed.subject = type_normalise(program, NULL, decl->file->module, needed.subject);
        needed.bound = type_normalise(program, NULL, decl->file->module, needed.bound);
        if (predicate_holds(program, decl->generics, needed, &unmet)) continue;
        Diagnostic *error = diag_report(program->diagnostics, E_TYP_9012, decl->span, "%s",
                                        predicate_failure(program, program->arena, unmet));
        diag_note(error, "the type `%s` requires that", name);
        advise_on_bound(program, program->arena, error, unmet);
        return false;
    }
    return true;
}

// What will do for a class of `std::sync` that no program can implement, or NULL.
static const char *sealed_members(const Program *program, const Decl *class) {
    static const char *const MEMBERS[][2] = {
        {"LoadOrder",
         "a load, or an exchange that fails, is `Order::Relaxed`, `Acquire` or `SeqCst`"},
        {"StoreOrder", "a store is `Order::Relaxed`, `Release` or `SeqCst`"},
        {"FenceOrder", "a fence is `Order::Acquire`, `Release`, `AcqRel` or `SeqCst`"},
        {"MemoryOrder", "give an ordering, such as `Order::SeqCst`"},
        {"AtomicValue", "an `Atomic` holds a `bool` or an integer of up to 64 bits: keep anything "
                        "else in a `Mutex`"},
    };
    for (size_t i = 0; class->file->package->is_standard && i < COUNT_OF(MEMBERS); i++)
        if (strcmp(decl_name(program, class), MEMBERS[i][0]) == 0) return MEMBERS[i][1];
    return NULL;
}

void advise_on_bound(const Program *program, Arena *arena, Diagnostic *error, Predicate unmet) {
    advise_on_label(program, arena, error, unmet);
    if (unmet.kind != PREDICATE_CLASS || type_is_labeled(program, unmet.subject)) return;
    const Core *core = &program->core;
    const Decl *class = unmet.bound->decl, *head = unmet.subject->decl;
    const char *subject = type_name(program, arena, unmet.subject),
               *bound = type_name(program, arena, unmet.bound);
    bool is_own = head && !head->file->package->is_standard;
    bool is_derivable = class == core->eq || class == core->ord || class == core->hash ||
                        class == core->clone || class == core->display;
    if (unmet.subject->kind == TYPE_PARAMETER && head && head->name)
        diag_help(error, "add the bound `%s <: %s`", subject, bound);
    else if (unmet.subject->kind == TYPE_ASSOCIATED)
        diag_help(error, "add `where %s <: %s`", subject, bound);
    else if (unmet.subject->kind == TYPE_SECRET && class->file->package->is_standard)
        diag_help(error,
                  "that could leak it: compare with `ct_eq`, or `declassify` it with a reason");
    else if (sealed_members(program, class))
        diag_help(error, "%s", sealed_members(program, class));
    else if (unmet.subject->kind == TYPE_OPAQUE)
        diag_help(error, "only the classes that are listed with `opaque` can be used");
    else if (unmet.subject->kind == TYPE_FLOAT && class == core->ord)
        diag_help(error, "NaN has no place in an order: compare floats with `total_compare`");
    else if (unmet.subject->kind == TYPE_POINTER)
        diag_help(error, "write `*` to reach the value; an iterator of pointers has `copied`");
    else if (unmet.subject->kind == TYPE_UNION)
        diag_help(error, "find its member first, by `match` or `?`");
    else if (is_own && is_derivable && !decl_is_overlaid(head) &&
             (head->kind == DECL_RECORD || head->kind == DECL_ENUM))
        diag_help(error, "put `[[derive(%s)]]` before `%s`, or write `extend %s <: %s { }`", bound,
                  decl_name(program, head), subject, bound);
    else if (is_own || !class->file->package->is_standard)
        diag_help(error, "write `extend %s <: %s { }`", subject, bound);
}

static void check_hidden_type(Program *program, const Decl *decl) {
    VEC_EACH(predicate, decl->abstract.bounds) {
        Predicate unmet, needed = *predicate;
        needed.subject = type_reveal(program, needed.subject, REVEAL_ALIASES);
        needed.bound = type_reveal(program, needed.bound, REVEAL_ALIASES);
        if (!predicate_holds(program, decl->generics, needed, &unmet))
            diag_report(program->diagnostics, E_TYP_9012, decl->span, "%s",
                        predicate_failure(program, program->arena, unmet));
    }
}

static void refuse_bare_closure(Program *program, const Decl *decl) {
    const Type *type =
        decl->kind == DECL_PROCEDURE && decl->type->element ? decl->type->element : decl->type;
    if (type->decl != program->core.erased) return;
    diag_help(diag_report(program->diagnostics, E_TYP_9019, decl->span,
                          "each closure has a type of its own, so this has no one size"),
              "put it in a `Box`, or %s",
              decl->kind == DECL_PROCEDURE ? "write `opaque` before it"
                                           : "use a type parameter with this bound");
}

static void refuse_hidden_method(Program *program, const Decl *method) {
    const Decl *class = method->parent;
    bool says_private =
        method->node->token == TOKEN_PRIVATE || method->node->token == TOKEN_PROTECTED;
    if (says_private && class->visibility != PRIVATE && method->file->language != CURSIVE_0)
        diag_help(diag_report(program->diagnostics, E_MOD_1207, method->span,
                              "a method of a class is visible wherever the class is"),
                  "remove the keyword, or move the method to a `private` class");
}

// An alias is checked where it is used.
void check_well_formed(Program *program, const Decl *decl) {
    if (decl->kind == DECL_PROCEDURE || decl->kind == DECL_FIELD)
        refuse_bare_closure(program, decl);
    if (decl->kind == DECL_FIELD && type_is_incomplete(decl->type) &&
        !decl_has_c_layout(decl->parent))
        advise_on_c_type(program,
                         diag_report(program->diagnostics, E_TYP_9020, decl->span,
                                     "a field cannot hold a type that has no size"),
                         decl->type);
    if (decl->kind == DECL_PROCEDURE && decl->parent->kind == DECL_CLASS)
        refuse_hidden_method(program, decl);
    if (decl->kind == DECL_OPAQUE) check_hidden_type(program, decl);
    if (decl->kind == DECL_PROCEDURE || decl->kind == DECL_FIELD ||
        decl->kind == DECL_INITIALISER || decl->kind == DECL_EXTENSION)
        type_each_application(decl->type, check_application, &(Inspection){program, decl});
    for (uint32_t i = 0; decl->kind != DECL_INITIALISER && i < decl->parts.count; i++)
        check_well_formed(program, decl->parts.items[i]);
    VEC_EACH(method, decl->methods) check_well_formed(program, *method);
}
