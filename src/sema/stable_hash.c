#include "sema/stable_hash.h"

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
