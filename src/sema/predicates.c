// Deciding whether a predicate holds: by what the enclosing declaration assumes, by an
// implementation, or by the structure of the type.
#include "sema/generics.h"
#include "sema/levels.h"
#include "sema/sharing.h"

Predicate predicate_of(Program *program, const Type *subject, const Decl *class) {
    return (Predicate){PREDICATE_CLASS, subject,
                       type_applied(program, TYPE_BOUND, class, &subject, 1)};
}

typedef struct {
    Program *program;
    Arena *arena;
    const Type *subject;
    PredicateList found;
} Survey;

static void consider(Survey *survey, Predicate fact) {
    if (fact.subject == survey->subject) VEC_PUSH(survey->arena, survey->found, fact);
    bool is_near =
        fact.subject == survey->subject ||
        (survey->subject->kind == TYPE_ASSOCIATED && survey->subject->arguments[0] == fact.subject);
    if (fact.kind != PREDICATE_CLASS || !is_near) return;
    resolve_decl(survey->program, fact.bound->decl);
    VEC_EACH(super, fact.bound->decl->classes.supers) {
        if ((super->subject->kind == TYPE_ASSOCIATED) == (fact.subject == survey->subject))
            continue;
        Predicate implied = predicate_substitute(survey->program, *super, fact.bound->arguments);
        if (implied.subject == survey->subject) VEC_PUSH(survey->arena, survey->found, implied);
    }
}

static void consider_declared(Survey *survey, const Type *type) {
    if (type->kind != TYPE_ASSOCIATED && type->kind != TYPE_OPAQUE) return;
    resolve_decl(survey->program, type->decl);
    VEC_EACH(bound, type->decl->abstract.bounds)
        consider(survey, predicate_substitute(survey->program, *bound, type->arguments));
}

PredicateList facts_about(Program *program, const Generics *scope, const Type *subject,
                          Arena *arena) {
    Survey survey = {program, arena, subject, {0}};
    if (!(subject->flags & IS_ABSTRACT)) return survey.found;
    if (!scope && subject->kind == TYPE_PARAMETER) scope = subject->decl->generics;
    resolve_generics(program, scope);
    for (uint32_t i = 0; scope && i < scope->predicates.count; i++)
        consider(&survey, scope->predicates.items[i]);
    consider_declared(&survey, subject);
    if (subject->kind == TYPE_ASSOCIATED) consider_declared(&survey, subject->arguments[0]);
    return survey.found;
}

// The first fact of this kind. For a class, only one whose bound has that declaration counts.
static const Type *find_fact(Program *program, const Generics *scope, const Type *subject,
                             PredicateKind kind, const Decl *class) {
    Arena scratch = {0};
    PredicateList facts = facts_about(program, scope, subject, &scratch);
    const Type *found = NULL;
    for (uint32_t i = facts.count; i-- > 0;)
        if (facts.items[i].kind == kind && (!class || facts.items[i].bound->decl == class))
            found = facts.items[i].bound;
    arena_free(&scratch);
    return found;
}

const Type *stated_equal(Program *program, const Generics *scope, const Type *associated) {
    return find_fact(program, scope, associated, PREDICATE_EQUAL, NULL);
}

TypeKind number_kind(Program *program, const Generics *scope, const Type *type) {
    if (!type_is_abstract(type)) return type->kind;
    if (find_fact(program, scope, type, PREDICATE_CLASS, program->core.integer))
        return TYPE_INTEGER;
    return find_fact(program, scope, type, PREDICATE_CLASS, program->core.real) ? TYPE_FLOAT
                                                                                : type->kind;
}

const Type *call_signature(Program *program, const Generics *scope, const Type *type) {
    if (type->kind == TYPE_FUNCTION) return type;
    if (type->decl == program->core.box) return call_signature(program, scope, type->arguments[0]);
    if (type->decl == program->core.erased) return type->arguments[0];
    if (type->decl == program->core.closure && type->arguments[0]->kind == TYPE_CODE)
        return type->arguments[0]->arguments[type->arguments[0]->argument_count - 1];
    const Type *stated = find_fact(program, scope, type, PREDICATE_CALL, NULL);
    return stated ? type_normalise(program, scope, NULL, stated) : NULL;
}

// What only reads an argument may be given one to keep, and a copy may be given in place of a loan.
bool signature_serves(Program *program, const Generics *scope, const Type *given,
                      const Type *wanted) {
    if (given->count != wanted->count || given->permission > wanted->permission) return false;
    for (uint32_t i = 0; i < given->count; i++) {
        Mode has = given->modes[i], asked = wanted->modes[i];
        if (has != asked && !(has == MODE_READ && asked == MODE_MOVE) &&
            !(has == MODE_MOVE && asked == MODE_READ &&
              type_copies(program, scope, given->parts[i])))
            return false;
    }
    return true;
}

typedef struct {
    Program *program;
    const Generics *scope;
    Predicate *unmet;
    uint32_t depth, steps;
} Proof;

static bool prove(Proof *proof, Predicate predicate);

static bool prove_by_implementation(Proof *proof, const Type *bound) {
    Arguments arguments;
    const Implementation *found = find_implementation(proof->program, bound, arguments);
    // A type could not have been formed if it did not meet its own bounds.
    const Generics *generics =
        found && found->owner->kind == DECL_EXTENSION ? found->owner->generics : NULL;
    if (!generics) return found;
    resolve_generics(proof->program, generics);
    VEC_EACH(needed, generics->predicates) {
        if (prove(proof, predicate_substitute(proof->program, *needed, arguments))) continue;
        // What a type lacks for an implementation that is meant for every type explains nothing.
        if (found->bound->arguments[0]->kind == TYPE_PARAMETER && bound->argument_count > 1)
            proof->unmet->subject = NULL;
        return false;
    }
    return true;
}

static bool prove_by_facts(const Proof *proof, Predicate predicate) {
    Arena scratch = {0};
    PredicateList facts = facts_about(proof->program, proof->scope, predicate.subject, &scratch);
    bool found = false;
    VEC_EACH(fact, facts)
        found |= type_normalise(proof->program, proof->scope, NULL, fact->bound) == predicate.bound;
    arena_free(&scratch);
    return found;
}

static bool prove_copy(Proof *proof, const Type *type) {
    Program *program = proof->program;
    if (type->progress == FINISHED &&
        (type_is_bitcopy(type, CURSIVE_1) || !(type->flags & IS_ABSTRACT)))
        return type_is_bitcopy(type, CURSIVE_1);
    if (type->kind == TYPE_ARRAY) return prove_copy(proof, type->element);
    if (type->kind == TYPE_CODE)
        return type->arguments[type->argument_count - 1]->permission == PLAIN;
    for (uint32_t i = 0; (type->kind == TYPE_TUPLE || type->kind == TYPE_UNION) && i < type->count;
         i++)
        if (!prove_copy(proof, type->parts[i])) return false;
    if (!type->decl || type->kind == TYPE_DYNAMIC || type_is_view(program, type)) return true;
    if (type->kind == TYPE_OPAQUE && type->decl->parent->kind == DECL_MODULE)
        return prove_copy(proof, type_reveal(program, type, REVEAL_ALIASES));
    if (type->decl->kind == DECL_STATE || type->decl->kind == DECL_VARIANT)
        type = type_of_part(program, type, type->decl->parent);
    if (type_is_plain_enum(type))
        return !type_implements(program, type, program->core.drop) && !decl_is_linear(type->decl);
    Predicate copies = predicate_of(program, type, program->core.bitcopy);
    return prove_by_facts(proof, copies) || prove_by_implementation(proof, copies.bound);
}

// A `$Class` stands in for its object if every method can be called through it.
static bool prove_for_object(Program *program, const Type *object, const Type *bound) {
    const Decl *class = object->decl;
    VEC_EACH(super, class->classes.all)
        if ((*super)->members.count || (*super)->parts.count) return false;
    VEC_EACH(method, class->classes.effective_methods)
        if (!class_allows_object(*method) || (*method)->type->modes[0] == MODE_MOVE) return false;
    return bound_as(program, type_bound_of_object(program, object, object), bound->decl) == bound;
}

static bool prove_class(Proof *proof, Predicate predicate) {
    const Core *core = &proof->program->core;
    const Type *subject = predicate.subject;
    const Decl *class = predicate.bound->decl;
    if (class == core->bitcopy) return prove_copy(proof, subject);
    if (class_is_sharing(proof->program, class)) {
        *proof->unmet = sharing_obstacle(proof->program, proof->scope, subject, class);
        return !proof->unmet->subject;
    }
    if (class == core->eq && type_is_plain_enum(subject)) return true;
    if (subject->kind == TYPE_DYNAMIC && prove_for_object(proof->program, subject, predicate.bound))
        return true;
    if (class == core->clone && prove_copy(proof, subject)) return true;
    proof->unmet->subject = NULL;
    return prove_by_facts(proof, predicate) || prove_by_implementation(proof, predicate.bound);
}

static bool prove_call(const Proof *proof, Predicate predicate) {
    const Type *given = call_signature(proof->program, proof->scope, predicate.subject);
    const Type *wanted = predicate.bound;
    if (!given || !signature_serves(proof->program, proof->scope, given, wanted)) return false;
    for (uint32_t i = 0; i < given->count; i++)
        if (given->parts[i] != wanted->parts[i]) return false;
    return given->element == wanted->element;
}

static bool prove(Proof *proof, Predicate predicate) {
    // Implementations can demand ever more of one another. What cannot be shown soon is false.
    enum { MOST_STEPS = 100000 };
    predicate.subject = type_normalise(proof->program, proof->scope, NULL, predicate.subject);
    predicate.bound = type_normalise(proof->program, proof->scope, NULL, predicate.bound);
    if ((predicate.subject->flags | predicate.bound->flags) & HAS_ERROR) return true;
    bool holds = ++proof->depth <= LIMIT_TYPE_DEPTH && ++proof->steps <= MOST_STEPS;
    if (holds && predicate.kind == PREDICATE_CLASS) holds = prove_class(proof, predicate);
    if (holds && predicate.kind == PREDICATE_CALL) holds = prove_call(proof, predicate);
    if (holds && predicate.kind == PREDICATE_EQUAL) holds = predicate.subject == predicate.bound;
    if (holds && predicate.kind == PREDICATE_FLOWS)
        holds = level_flows(proof->scope, predicate.subject, predicate.bound);
    proof->depth--;
    if (holds)
        proof->unmet->subject = NULL;
    else if (!proof->unmet->subject)
        *proof->unmet = predicate;
    return holds;
}

bool predicate_holds(Program *program, const Generics *scope, Predicate predicate,
                     Predicate *unmet) {
    Predicate ignored;
    if (!unmet) unmet = &ignored;
    unmet->subject = NULL;
    return prove(&(Proof){.program = program, .scope = scope, .unmet = unmet}, predicate);
}

bool type_copies(Program *program, const Generics *scope, const Type *type) {
    return prove_copy(&(Proof){.program = program, .scope = scope, .unmet = &(Predicate){0}}, type);
}

bool type_implements(Program *program, const Type *type, const Decl *class) {
    if (type->kind == TYPE_DYNAMIC || (type->flags & HAS_ERROR)) return false;
    if (!type_is_abstract(type)) {
        if (type->decl) resolve_decl(program, type->decl);
        if (!implementations_at(class, type_head(type)) && !implementations_at(class, ANY_HEAD))
            return false;
    }
    if (generics_count(class->generics) > 1) return true;
    Proof proof = {.program = program, .unmet = &(Predicate){0}};
    Predicate predicate = predicate_of(program, type, class);
    return prove_by_facts(&proof, predicate) || prove_by_implementation(&proof, predicate.bound);
}

const char *predicate_failure(const Program *program, Arena *arena, Predicate predicate) {
    const char *subject = type_name(program, arena, predicate.subject);
    if (predicate.kind == PREDICATE_FLOWS)
        return arena_format(arena, "the level `%s` is not at or below `%s`", subject,
                            type_name(program, arena, predicate.bound));
    if (predicate.kind == PREDICATE_CALL)
        return arena_format(arena, "`%s` cannot be called as `%s`", subject,
                            closure_type_name(program, arena, predicate.bound));
    return arena_format(arena,
                        predicate.kind == PREDICATE_CLASS ? "`%s` does not implement `%s`"
                                                          : "an associated type is `%s`, not `%s`",
                        subject, type_name(program, arena, predicate.bound));
}
