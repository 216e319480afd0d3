// Names for what goes in an object file. Each comes from what the thing is, and not from when it
// was met, so an edit elsewhere in the program leaves it as it was.
#include "llvm/plan.h"

#include <inttypes.h>
#include <string.h>

static uint64_t hash_symbol(const Program *program, Symbol symbol) {
    return symbol ? hash_text(text_of(symbol_text(program->symbols, symbol))) : 0;
}

static uint64_t hash_decl(Hasher *hasher, const Decl *decl) {
    const Program *program = hasher->program;
    if (!decl) return 0;
    if (decl->kind == DECL_MODULE) {
        uint64_t path = hash_text(text_of(decl->module.path));
        return hash_mix(path, hash_text(text_of(decl->module.package->assembly->name)));
    }
    uint64_t hash = hash_mix(hash_decl(hasher, decl->parent), hash_symbol(program, decl->name));
    if (decl->kind == DECL_PROCEDURE) hash = hash_mix(hash, decl->procedure.closure);
    if (decl->kind == DECL_EXTENSION)
        hash = hash_mix(hash, hash_text(text_of(type_name(program, hasher->arena, decl->type))));
    if (decl->kind == DECL_INITIALISER && decl->parts.count)
        hash = hash_mix(hash, hash_symbol(program, decl->parts.items[0]->name));
    return hash_mix(hash, decl->kind);
}

uint64_t stable_hash_of_arguments(Hasher *hasher, const Type *type) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < type->argument_count; i++)
        hash = hash_mix(hash, stable_hash_of_type(hasher, type->arguments[i]));
    return hash;
}

uint64_t stable_hash_of_type(Hasher *hasher, const Type *type) {
    if (!type) return 0;
    const uint64_t *known = table_get(&hasher->types, table_key(type));
    if (known) return *known;
    uint64_t hash = hash_mix(hash_decl(hasher, type->decl), stable_hash_of_arguments(hasher, type));
    hash = hash_mix(hash, type->kind << 16 | type->permission << 8 | type->state);
    hash = hash_mix(hash_mix(hash, type->length), hash_symbol(hasher->program, type->word));
    if (!type->decl) hash = hash_mix(hash, stable_hash_of_type(hasher, type->element));
    for (uint32_t i = 0; !type->decl && i < type->count; i++)
        hash = hash_mix(hash_mix(hash, stable_hash_of_type(hasher, type->parts[i])),
                        type->modes ? type->modes[i] : 0);
    table_put(&hasher->types, hasher->arena, table_key(type),
              arena_copy(hasher->arena, &hash, sizeof hash));
    return hash;
}

uint64_t stable_hash(Hasher *hasher, const Decl *decl, const Type *code) {
    return hash_mix(hash_decl(hasher, decl), code ? stable_hash_of_arguments(hasher, code) : 0);
}

static bool take(Table *taken, Arena *arena, char *name) {
    uint64_t key = hash_text(text_of(name)) | 1;
    if (table_get(taken, key)) return false;
    table_put(taken, arena, key, name);
    return true;
}

static const char *name_instance(Hasher *hasher, Table *taken, const Instance *instance) {
    Arena *arena = hasher->arena;
    if (!instance->body)
        return arena_format(arena, "cursive_rt_%s", decl_name(hasher->program, instance->decl));
    const char *path = instance_name(hasher->program, arena, instance);
    char *name = arena_string(arena, path, strlen(path));
    // A linker takes `@` to start a symbol's version.
    for (char *at = name; (at = strchr(at, '@'));) *at = '.';
    // Closures are all called the same, and a module and a type may have the same path.
    if (!strstr(name, "{closure}") && take(taken, arena, name)) return name;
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
        if (!(*instance)->is_abstract)
            plan->symbols[(*instance)->index] = name_instance(hasher, &taken, *instance);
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
