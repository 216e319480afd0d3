// What C can call: the instances of exports, and the state that a call from C must prepare and
// protect.
#include "mir/instances.h"
#include "sema/foreign.h"

static void supply(Instances *instances, Instance *export, const Instance **supplier,
                   const Decl *decl) {
    Instance *instance = instances_require(instances, decl);
    *supplier = instance;
    VEC_PUSH(instances->arena, export->mentions, instance);
}

void instances_add_exports(Instances *instances) {
    const Program *program = instances->program;
    VEC_EACH(decl, program->exports) {
        Instance *export = instances_require(instances, *decl);
        VEC_PUSH(instances->arena, instances->exports, export);
        for (uint32_t i = 0; i < (*decl)->type->count; i++) {
            CrossingKind kind = export_crossing(program, (*decl)->type, i).kind;
            if (kind == CROSSING_CONTEXT)
                supply(instances, export, &instances->root_context, program->core.root_context);
            if (kind == CROSSING_HEAP)
                supply(instances, export, &instances->root_heap, program->core.root_heap);
        }
    }
}

// Whether any number of threads may read such a value. What owns memory may count its readers.
static bool is_inert(const Type *type) {
    if (type->kind == TYPE_ARRAY) return is_inert(type->element);
    if (type->kind == TYPE_SLICE)
        return !(type->element->flags & HOLDS_REFERENCE) && is_inert(type->element);
    if ((type->flags & (NEEDS_DROP | HOLDS_CELL)) || type->kind == TYPE_POINTER ||
        type->kind == TYPE_FUNCTION || type->kind == TYPE_DYNAMIC || type_is_abstract(type))
        return false;
    for (uint32_t i = 0; i < type->count; i++) {
        bool is_writable =
            type->kind == TYPE_RECORD && type->decl->parts.items[i]->permission == UNIQUE;
        if (is_writable || !is_inert(type->parts[i])) return false;
    }
    return true;
}

static void note_static(Instance *instance, const Decl *decl) {
    bool is_writable = (decl->node->flags & FLAG_VAR) || decl->permission == UNIQUE;
    instance->needs_statics |= static_needs_initialiser(decl);
    instance->needs_lock |= is_writable || !is_inert(decl->type);
    instance->needs_owners |=
        !is_inert(decl->type) || (decl->type->flags & HOLDS_REFERENCE && is_writable);
}

static bool inherit(Instance *instance, InstanceList others) {
    bool grew = false;
    VEC_EACH(other, others) {
        grew |= (*other)->needs_statics > instance->needs_statics ||
                (*other)->needs_lock > instance->needs_lock ||
                (*other)->needs_owners > instance->needs_owners;
        instance->needs_statics |= (*other)->needs_statics;
        instance->needs_lock |= (*other)->needs_lock;
        instance->needs_owners |= (*other)->needs_owners;
    }
    return grew;
}

// A body that is called without its name was mentioned on the way there, or came from a static that
// is not inert, or from C, whose calls take the lock themselves.
void instances_find_shared_state(Instances *instances) {
    VEC_EACH(instance, instances->all)
        VEC_EACH(decl, (*instance)->statics) note_static(*instance, *decl);
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = 0; i < 2 * instances->all.count; i++) {
            uint32_t count = instances->all.count;
            Instance *instance = instances->all.items[i < count ? i : 2 * count - 1 - i];
            grew |= inherit(instance, instance->calls);
            grew |= inherit(instance, instance->mentions);
        }
    }
}
