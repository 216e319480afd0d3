// Names for what goes in an object file. Each comes from what the thing is, and not from when it
// was met, so an edit elsewhere in the program leaves it as it was.
#include "llvm/plan.h"

#include <inttypes.h>
#include <string.h>

static bool take(Table *taken, Arena *arena, char *name) {
    uint64_t key = hash_text(text_of(name)) | 1;
    if (table_get(taken, key)) return false;
    table_put(taken, arena, key, name);
    return true;
}

static const char *name_instance(Plan *plan, Hasher *hasher, Table *taken,
                                 const Instance *instance) {
    Arena *arena = hasher->arena;
    if (!instance->body)
        return arena_format(arena, "cursive_rt_%s", decl_name(hasher->program, instance->decl));
    const char *path = instance_name(hasher->program, arena, instance);
    char *name = arena_string(arena, path, strlen(path));
    // A linker takes `@` to start a symbol's version.
    for (char *at = name; (at = strchr(at, '@'));) *at = '.';
    // Closures are all called the same, and a module and a type may have the same path.
    bool is_closure = strstr(name, "{closure}");
    if (!is_closure && take(taken, arena, name)) return name;
    plan->has_clashing_symbols |= !is_closure;
    for (uint64_t hash = stable_hash(hasher, instance->decl, instance->code);; hash++) {
        char *longer = arena_format(arena, "%s.%08" PRIx32, name, (uint32_t)hash);
        if (take(taken, arena, longer)) return longer;
    }
}

void plan_symbols(Plan *plan, Hasher *hasher) {
    const Instances *instances = plan->instances;
    plan->symbols = NEW_ARRAY(hasher->arena, const char *, instances->all.count);
    Table taken = {0};
    VEC_EACH(instance, instances->all)
        if (!(*instance)->is_abstract && instance_is_known(instances, *instance))
            plan->symbols[(*instance)->index] = name_instance(plan, hasher, &taken, *instance);
    plan->table_symbols = NEW_ARRAY(hasher->arena, const char *, instances->tables.count);
    VEC_EACH(table, instances->tables) {
        uint64_t hash = hash_mix(stable_hash_of_type(hasher, (*table)->object),
                                 stable_hash_of_type(hasher, (*table)->self));
        char *name;
        do name = arena_format(hasher->arena, "table_%" PRIu64, hash++);
        while (!take(&taken, hasher->arena, name));
        plan->table_symbols[(*table)->index] = name;
    }
}
