#include "mir/focus.h"

#include "mir/instantiation.h"

static void add_to_focus(Instances *instances, InstanceList *pending, InstanceList more) {
    VEC_EACH(instance, more) {
        if (!(*instance)->is_in_focus) VEC_PUSH(instances->arena, *pending, *instance);
        (*instance)->is_in_focus = true;
    }
}

bool instances_focus(Instances *instances, Matters *matters, const void *context, uint32_t limit) {
    InstanceList pending = {0};
    for (;;) {
        VEC_EACH(item, instances->all) {
            const Instance *instance = *item;
            if (!instance->is_in_focus && instance->decl &&
                (instance->is_value || instance->is_in_table || matters(context, instance)))
                add_to_focus(instances, &pending, (InstanceList){item, 1, 1});
        }
        if (!pending.count) return true;
        while (pending.count) {
            Instance *instance = pending.items[--pending.count];
            wake_instance(instances, instance);
            if (instances->has_failed || instances->program->types.endless ||
                instances->all.count > limit)
                return false;
            add_to_focus(instances, &pending, instance->calls);
            add_to_focus(instances, &pending, instance->mentions);
        }
    }
}

void instances_blur(Instances *instances) {
    VEC_EACH(instance, instances->all)
        if (!(*instance)->is_in_focus) (*instance)->body = NULL;
}

const Decl *instance_origin(const Program *program, const Instance *instance) {
    while (instance->user && !instance_stands_alone(instance)) instance = instance->user;
    const Decl *decl = instance->decl;
    return decl && decl->body ? program->bodies.items[decl->body - 1] : NULL;
}
