// The face of a module: how its instances look to the keys of other units, and which instances it
// brings into the build. An edit that keeps the face leaves every other unit as it was.
#include "llvm/key.h"
#include "llvm/plan.h"

#include <stdlib.h>

typedef struct {
    const char *symbol;
    const Instance *instance;
} Need;

typedef VEC(Need) Needs;

static int compare_needs(const void *left, const void *right) {
    return strcmp(((const Need *)left)->symbol, ((const Need *)right)->symbol);
}

// What is there whether or not it is used may be called, or no longer called, at will.
static void add_needs(const Key *key, Needs *needs, InstanceList instances) {
    VEC_EACH(instance, instances) {
        if ((*instance)->body &&
            !(instance_stands_alone(*instance) && is_kept_in_debug(key->program, *instance)))
            VEC_PUSH(key->arena, *needs, (Need){key->plan->symbols[(*instance)->index], *instance});
    }
}

// A closure among the type arguments has a layout that its body decides.
static void add_instance(Key *key, const Instance *instance) {
    key_refer(key, REFERENT_INSTANCE, instance);
    key_refer(key, REFERENT_TYPE, instance->code);
}

Digest backend_face(const Plan *plan, const Decl *module, Arena *scratch) {
    Key key = {.plan = plan, .program = plan->instances->program, .arena = scratch};
    digester_begin(&key.digester);
    Needs needs = {0};
    VEC_EACH(unit, plan->units) {
        if (unit->module != module) continue;
        digester_add_string(&key.digester, unit->name);
        KEY_ADD(&key, unit->instances.count);
        VEC_EACH(instance, unit->instances) {
            add_instance(&key, *instance);
            add_needs(&key, &needs, (*instance)->calls);
            add_needs(&key, &needs, (*instance)->mentions);
        }
    }
    if (needs.count) qsort(needs.items, needs.count, sizeof(Need), compare_needs);
    for (uint32_t i = 0; i < needs.count; i++)
        if (!i || needs.items[i].instance != needs.items[i - 1].instance)
            add_instance(&key, needs.items[i].instance);
    key_describe_referents(&key);
    return digester_end(&key.digester);
}
