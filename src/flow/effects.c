// The survey of effects.
#include "flow/effects.h"

#include "sema/foreign.h"
#include "sema/generics.h"

#include <string.h>

bool decl_is_pure(const Decl *decl) {
    if (!decl || decl->kind != DECL_PROCEDURE) return false;
    return (decl->attributes && decl->attributes->is_pure) ||
           (decl->procedure.implements != decl && decl_is_pure(decl->procedure.implements));
}

static const Core *core_of(const Survey *survey) {
    return &survey->instances->program->core;
}

// Says whether it is new to the set.
static bool add_to(Survey *survey, Table *set, const void *member) {
    if (table_get(set, table_key(member))) return false;
    table_put(set, survey->arena, table_key(member), survey);
    return true;
}

static bool is_from_outside(const Survey *survey, const Type *type) {
    return table_get(&survey->shared, table_key(type));
}

// The type of the closure that the instance calls for a `Box` with this `Erased`, or NULL.
static const Type *closure_behind(const Survey *survey, const Instance *instance,
                                  const Type *erased) {
    bool calls_it = instance->decl == core_of(survey)->call_erased &&
                    instance->code->arguments[1] == erased->arguments[0];
    return calls_it ? instance->code->arguments[0] : NULL;
}

static bool is_counted(const Survey *survey, const Decl *decl) {
    return decl == core_of(survey)->rc || decl == core_of(survey)->weak;
}

void survey_input(Survey *survey, const Type *type, bool is_owned) {
    const Core *core = core_of(survey);
    is_owned &= (type_is_owning(type) || !type_is_small(survey->instances->program, type)) &&
                !is_counted(survey, type->decl) && type->decl != core->erased;
    if (!add_to(survey, is_owned ? &survey->owned : &survey->shared, type)) return;
    if (type->kind == TYPE_FUNCTION) {
        VEC_PUSH(survey->arena, survey->functions, type);
    } else if (type->kind == TYPE_DYNAMIC) {
        VEC_EACH(table, survey->instances->tables)
            if ((*table)->object == type) survey_input(survey, (*table)->self, false);
    } else if (type->decl == core->erased) {
        VEC_EACH(instance, survey->instances->all) {
            const Type *closure = closure_behind(survey, *instance, type);
            if (closure) survey_input(survey, closure, false);
        }
    } else if (type->kind != TYPE_RAW_POINTER || type_is_owning(type)) {
        if (type->element) survey_input(survey, type->element, is_owned);
        for (uint32_t i = 0; i < type->count; i++) survey_input(survey, type->parts[i], is_owned);
    }
}

static void note(Survey *survey, EffectKind kind, Step step, const Type *type) {
    VEC_PUSH(survey->arena, survey->effects, (Effect){kind, step, .type = type});
}

// The runtime's procedures that only compute or allocate. Any other is an effect.
static bool only_computes(const char *name) {
    static const char *const FAMILIES[] = {"arena_",       "block_",    "buffer_",       "float_",
                                           "memory_",      "word_",     "reveal_",       "is_utf8",
                                           "hash_seed",    "heap_root", "heap_in_force", "timing_",
                                           "speculation_", "unwind_",   "is_panicking"};
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (strncmp(name, FAMILIES[i], strlen(FAMILIES[i])) == 0) return true;
    return false;
}

// All of `std::sync` rests on these. Even a load is an effect, since other tasks decide its value.
static bool is_atomic(const char *name) {
    return strncmp(name, "atomic_", strlen("atomic_")) == 0;
}

static bool changes_count(const Survey *survey, const Decl *method) {
    const char *name = decl_name(survey->instances->program, method);
    return is_counted(survey, method->parent) &&
           (method->name == WORD_CLONE || method->name == WORD_DROP ||
            strcmp(name, "upgrade") == 0 || strcmp(name, "downgrade") == 0);
}

// The writes that `std` makes through a read-only name, where the loan checker does not see them.
static void note_hidden_write(Survey *survey, Step step, const Instance *callee) {
    const Program *program = survey->instances->program;
    const Decl *decl = callee->decl;
    if (!instance_is_standard(callee) || !callee->signature || !callee->signature->count) return;
    const Type *first = callee->signature->parts[0];
    if (first->decl == program->core.cell)
        note(survey, EFFECT_CELL, step, first);
    else if (changes_count(survey, decl))
        note(survey, EFFECT_COUNT, step, first->parts[0]->element);
    else if (decl == program->core.region_allocate)
        note(survey, EFFECT_REGION, step, first->parts[0]);
}

void survey_instance(Survey *survey, const Step *caller, const Instance *instance) {
    if (!add_to(survey, &survey->reached, instance)) return;
    if (caller) caller = arena_copy(survey->arena, caller, sizeof *caller);
    VEC_PUSH(survey->arena, survey->bodies, (Step){caller, .instance = instance});
}

static void survey_callee(Survey *survey, Step step, const Instance *callee) {
    const Decl *decl = callee->decl;
    if (decl_is_foreign(decl) ||
        (decl->kind == DECL_PROCEDURE && (decl->node->flags & FLAG_UNSAFE) &&
         !instance_is_standard(step.instance)))
        note(survey, EFFECT_UNSAFE, step, NULL);
    else if (!callee->body && is_atomic(decl_name(survey->instances->program, decl)))
        note(survey, EFFECT_SHARING, step, NULL);
    else if (!callee->body && !only_computes(decl_name(survey->instances->program, decl)))
        note(survey, EFFECT_CAPABILITY, step, NULL);
    if (!callee->body) return;
    note_hidden_write(survey, step, callee);
    survey_instance(survey, &step, callee);
}

void survey_drop(Survey *survey, Step step, const Type *type) {
    const Core *core = core_of(survey);
    // A payload has been judged where it was labelled.
    if (!(type->flags & NEEDS_DROP) || type->decl == core->labeled ||
        !add_to(survey, &survey->dropped, type))
        return;
    if (type->decl == core->erased) {
        VEC_EACH(instance, survey->instances->all) {
            const Type *closure = closure_behind(survey, *instance, type);
            if (closure) survey_drop(survey, step, closure);
        }
        return;
    }
    const Instance *destructor = instances_destructor(survey->instances, type);
    if (destructor) survey_callee(survey, step, destructor);
    if (type->element) survey_drop(survey, step, type->element);
    for (uint32_t i = 0; i < type->count; i++) survey_drop(survey, step, type->parts[i]);
}

static void survey_place(Survey *survey, Step step, PlaceId id, bool is_read) {
    const Body *body = step.instance->body;
    const Place *place = mir_place(body, id);
    if (is_read && place->kind != PLACE_LOCAL && place->type->decl == core_of(survey)->heap &&
        !survey->may_use_heaps)
        note(survey, EFFECT_HEAP, step, place->type);
    for (; place->base; place = mir_place(body, place->base)) {
        const Type *base = mir_type(body, place->base);
        bool is_raw = base->kind == TYPE_RAW_POINTER && !type_is_owning(base);
        if ((is_raw || (is_read && decl_is_overlaid(base->decl))) &&
            !instance_is_standard(step.instance))
            note(survey, EFFECT_UNSAFE, step, NULL);
    }
    if (place->kind == PLACE_STATIC) survey_input(survey, mir_type(body, id), false);
}

static void survey_operand(Survey *survey, Step step, Operand operand) {
    if (mir_is_place(operand)) survey_place(survey, step, operand.id, true);
    if (operand.kind != OPERAND_VALUE) return;
    const Value *value = &step.instance->body->values.items[operand.id];
    if (value->kind == VALUE_PROCEDURE) add_to(survey, &survey->made, value->instance);
    if (value->kind == VALUE_DESTRUCTOR) survey_drop(survey, step, value->destroyed);
}

// A call that depends on a type parameter is left for each instance to judge.
static void survey_call(Survey *survey, Step step, const Call *call) {
    if (call->callee)
        survey_callee(survey, step, call->callee);
    else if (call->object && decl_is_capability(call->procedure->parent))
        note(survey, EFFECT_CAPABILITY, step, NULL);
    else if (call->object || !call->procedure)
        VEC_PUSH(survey->arena, survey->unknown_calls, (UnknownCall){call, step});
}

void survey_statement(Survey *survey, Step step, const Statement *statement) {
    StatementKind kind = statement->kind;
    step.span = statement->span;
    for (uint32_t i = 0; i < mir_operand_count(statement); i++)
        survey_operand(survey, step, mir_operand(statement, i));
    if (statement->target) survey_place(survey, step, statement->target, false);
    if (kind == STATEMENT_CALL) survey_call(survey, step, statement->call);
    if (kind == STATEMENT_DYNAMIC && statement->table)
        add_to(survey, &survey->made, statement->table);
    if (kind == STATEMENT_TRANSMUTE && !instance_is_standard(step.instance))
        note(survey, EFFECT_UNSAFE, step, NULL);
    for (uint32_t i = 0; kind == STATEMENT_DROP && i < statement->drop->count; i++)
        survey_drop(survey, step, mir_type(step.instance->body, statement->drop->parts[i].place));
}

static void refuse_unknown(Survey *survey, EffectKind kind, Step step, const Decl *decl) {
    VEC_PUSH(survey->arena, survey->effects, (Effect){kind, step, .decl = decl});
}

static void follow_method(Survey *survey, UnknownCall unknown) {
    const Call *call = unknown.call;
    bool is_outside = is_from_outside(survey, call->object);
    if (is_outside && !decl_is_pure(call->procedure)) {
        refuse_unknown(survey, EFFECT_UNKNOWN_METHOD, unknown.step, call->procedure);
        return;
    }
    uint32_t slot = class_slot(call->object->decl, call->procedure);
    VEC_EACH(table, survey->instances->tables) {
        if ((*table)->object == call->object && (*table)->methods[slot] &&
            (is_outside || table_get(&survey->made, table_key(*table))))
            survey_callee(survey, unknown.step, (*table)->methods[slot]);
    }
}

static bool calls_value_from_outside(const Survey *survey, const Call *call) {
    if (call->is_erased) return is_from_outside(survey, call->signature->parts[0]);
    VEC_EACH(type, survey->functions)
        if (type_converts(survey->instances->program, *type, call->signature)) return true;
    return false;
}

// A type cannot say that its function values are pure, so all that the program makes must be. Those
// that C makes are not known.
static void follow_value(Survey *survey, UnknownCall unknown) {
    const Program *program = survey->instances->program;
    bool is_outside = calls_value_from_outside(survey, unknown.call), has_any = false;
    VEC_EACH(item, survey->instances->all) {
        const Instance *value = *item;
        if (!(is_outside ? value->is_value : table_get(&survey->made, table_key(value)) != NULL) ||
            !type_converts(program, value->signature, unknown.call->signature))
            continue;
        has_any = true;
        if (is_outside && !decl_is_pure(value->decl))
            refuse_unknown(survey, EFFECT_UNKNOWN_VALUE, unknown.step, value->decl);
        else
            survey_callee(survey, unknown.step, value);
    }
    if (is_outside && (!has_any || program->meets_c))
        refuse_unknown(survey, EFFECT_UNKNOWN_VALUE, unknown.step, NULL);
}

static uint32_t distance_to(const Step *step) {
    uint32_t distance = 0;
    for (; step->caller; step = step->caller) distance++;
    return distance;
}

Effect survey_finish(Survey *survey) {
    uint32_t done = 0;
    do {
        for (; done < survey->bodies.count; done++) {
            Step step = survey->bodies.items[done];
            VEC_EACH(block, step.instance->body->blocks) {
                VEC_EACH(statement, *block) survey_statement(survey, step, statement);
            }
        }
        VEC_EACH(unknown, survey->unknown_calls)
            (unknown->call->object ? follow_method : follow_value)(survey, *unknown);
    } while (done < survey->bodies.count);
    Effect nearest = {0};
    VEC_EACH(effect, survey->effects) {
        if ((!effect->type || is_from_outside(survey, effect->type)) &&
            (!nearest.kind || distance_to(&effect->step) < distance_to(&nearest.step)))
            nearest = *effect;
    }
    return nearest;
}
