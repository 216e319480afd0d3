// Whether two pieces of storage may be the same memory: by their paths within one object, and by
// their types within one family.
#include "flow/storage.h"

static const Storage *whole_of(const Storage *storage) {
    bool is_part = storage->kind == STORAGE_PART || storage->kind == STORAGE_INSIDE;
    return is_part ? storage->parent : storage;
}

// Whether the shorter path may be the start of the longer.
static bool paths_agree(const Storage *a, const Storage *b) {
    while (a->depth > b->depth) a = a->parent;
    while (b->depth > a->depth) b = b->parent;
    for (; a->depth && a != b; a = a->parent, b = b->parent) {
        bool is_any = a->kind == STORAGE_ELEMENT && (!a->index || !b->index);
        if (a->kind != b->kind || (a->index != b->index && !is_any)) return false;
    }
    return true;
}

bool storage_covers(const Storage *outer, const Storage *inner) {
    return outer->object == inner->object && outer->depth <= inner->depth &&
           paths_agree(outer, inner);
}

typedef struct {
    Storages *all;
    const Type *inner; // The error type stands for any that hides memory.
    bool is_erased;    // `inner` is a `$Class`, and stands for any type that implements it.
    Table seen;
    Arena arena;
} Search;

// Whether the value may own memory of types that it does not name.
static bool hides_memory(const Program *program, const Type *type) {
    if (type->kind != TYPE_RECORD) return false;
    for (uint32_t i = 0; !type->decl->file->package->is_standard && i < type->count; i++)
        if (type->parts[i]->kind == TYPE_RAW_POINTER) return true;
    return type->decl == program->core.erased || type->decl == program->core.suspended;
}

static bool search_within(Search *search, const Type *outer) {
    Program *program = search->all->program;
    const Type *inner = search->inner;
    if (search->is_erased ? type_implements(program, outer, inner->decl) : outer == inner)
        return true;
    if (inner->kind == TYPE_ERROR && hides_memory(program, outer)) return true;
    if (type_is_text(program, outer) && (outer->flags & NEEDS_DROP) &&
        (inner->kind == TYPE_NEVER || inner->word == WORD_U8))
        return true;
    if (outer->kind == TYPE_ARRAY || type_is_owning(outer))
        return search_within(search, outer->element);
    if (!outer->count || outer->kind == TYPE_FUNCTION ||
        (outer->kind == TYPE_RECORD && type_is_text(program, outer)) ||
        table_get(&search->seen, table_key(outer)))
        return false;
    table_put(&search->seen, &search->arena, table_key(outer), search);
    for (uint32_t i = 0; i < outer->count; i++)
        if (search_within(search, outer->parts[i])) return true;
    return false;
}

// What a value owns counts as a part of it.
static bool contains(Storages *all, const Type *outer, const Type *inner, bool is_erased) {
    if (!is_erased && (outer == inner || (!outer->count && !outer->element))) return outer == inner;
    uint64_t key = hash_mix(hash_mix(0, table_key(outer)), table_key(inner) + is_erased) | 1;
    const bool *known = table_get(&all->contained, key);
    if (known) return *known;
    Search search = {.all = all, .inner = inner, .is_erased = is_erased};
    bool found = search_within(&search, outer);
    arena_free(&search.arena);
    table_put(&all->contained, all->arena, key, arena_copy(all->arena, &found, sizeof found));
    return found;
}

bool type_contains(Storages *all, const Type *outer, const Type *inner) {
    return contains(all, outer, inner, false);
}

static bool may_contain(Storages *all, const Storage *outer, const Type *type, bool is_erased) {
    if (outer->kind == STORAGE_LITERAL)
        return !type || type->kind == TYPE_NEVER || type_plain(type)->word == WORD_U8;
    // It may be seen as text, as bytes, or as secret where it is public and the reverse.
    if (outer->is_sealed && type &&
        (type->kind == TYPE_NEVER || type->word == WORD_U8 || (type->flags & HOLDS_SECRET) ||
         (outer->type && (outer->type->flags & HOLDS_SECRET))))
        return true;
    // These are as good as unknown where only a part of one is meant.
    if (outer->type && outer->kind >= STORAGE_PART &&
        ((outer->type->flags & IS_ABSTRACT) ||
         contains(all, outer->type, all->program->types.error, false)))
        return true;
    return !outer->type || !type || outer->is_erased || contains(all, outer->type, type, is_erased);
}

bool storage_may_contain(Storages *all, const Storage *storage, const Type *type) {
    return may_contain(all, storage, type, false);
}

bool storage_suits(Storages *all, const Storage *storage, const Type *reference) {
    // What a capability lends is always taken to be inside it.
    if (storage->is_erased && storage->kind < STORAGE_PART &&
        decl_is_capability(storage->type->decl) && reference->kind != TYPE_DYNAMIC)
        return false;
    return may_contain(all, storage, type_referent(all->program, reference),
                       reference->kind == TYPE_DYNAMIC);
}

static bool may_enclose(Storages *all, const Storage *outer, const Storage *inner) {
    // If a view is of a buffer that the body writes, the caller loses its loan, and is refused.
    if (inner->type && outer->type && inner->type != outer->type &&
        (inner->type->kind == TYPE_NEVER ||
         (inner->type->word == WORD_U8 && type_is_text(all->program, outer->type))))
        return false;
    if (!outer->is_erased || !outer->type || !inner->type || inner->type == outer->type)
        return may_contain(all, outer, inner->type, inner->is_erased);
    VEC_EACH(table, all->instances->tables) {
        if ((*table)->object == outer->type &&
            contains(all, (*table)->self, inner->type, inner->is_erased))
            return true;
    }
    return false;
}

static bool types_overlap(Storages *all, const Storage *a, const Storage *b) {
    return may_enclose(all, a, b) || may_enclose(all, b, a);
}

// Statics are distinct, and one that is pointed to has no destructor. LASTING storage of no known
// type is every static that can be written.
static bool statics_overlap(Storages *all, const Storage *a, const Storage *b) {
    if (a->root->kind == STORAGE_STATIC && b->root->kind == STORAGE_STATIC)
        return a->object == b->object && paths_agree(a, b);
    if (b->root->kind == STORAGE_STATIC) return statics_overlap(all, b, a);
    if (a->root->kind == STORAGE_STATIC) {
        const Storage *pointee = b->root;
        return a->is_writable && (!pointee->type || (!(a->root->type->flags & NEEDS_DROP) &&
                                                     contains(all, a->root->type, pointee->type,
                                                              pointee->is_erased)));
    }
    VEC_EACH(whole, all->writable_statics)
        if (statics_overlap(all, *whole, a) && statics_overlap(all, *whole, b)) return true;
    return false;
}

bool storage_overlaps(Storages *all, const Storage *a, const Storage *b) {
    if (b->object->kind == STORAGE_CROWD)
        return a->object->kind == STORAGE_CROWD || table_get(b->object->members, a->object->id);
    if (a->object->kind == STORAGE_CROWD) return storage_overlaps(all, b, a);
    if (a->object != b->object && (!a->family || a->family != b->family) &&
        !(a->object->is_by_handler && b->object->is_by_handler))
        return false;
    if (a->kind == STORAGE_LITERAL || a->kind == STORAGE_WATCH || b->kind == STORAGE_WATCH)
        return false;
    a = whole_of(a);
    b = whole_of(b);
    if (a->family == FAMILY_OF_STATICS) return statics_overlap(all, a, b);
    // One tree may be inside another.
    if (a->object == b->object || (a->object->type == b->object->type &&
                                   (!a->object->type || !type_owns_itself(all, a->object->type))))
        return paths_agree(a, b);
    return types_overlap(all, a->object, b->object) && types_overlap(all, a, b);
}

static bool is_interior_step(const Storage *storage) {
    return storage->kind == STORAGE_VARIANT || storage->kind == STORAGE_BUFFER ||
           storage->kind == STORAGE_INSIDE;
}

bool storage_is_interior(const Storage *storage) {
    for (; storage->depth; storage = storage->parent)
        if (is_interior_step(storage)) return true;
    return false;
}

bool storage_is_disturbed(Storages *all, const Storage *target, const Storage *place,
                          const Type *written) {
    for (; target->depth; target = target->parent) {
        if (!is_interior_step(target) || !storage_overlaps(all, target->parent, place)) continue;
        // What is stored within a payload or a buffer leaves that where it is.
        if (target->kind != STORAGE_INSIDE && storage_covers(target, whole_of(place))) continue;
        // Any field of a buffer's owner may be what says how much of the buffer is in use.
        bool is_in_owner = place->object == target->object && !storage_is_vague(place);
        if (target->kind == STORAGE_INSIDE
                ? is_in_owner || target->is_sealed || type_has_interior(written)
                : !written || contains(all, written, target->parent->type, false))
            return true;
    }
    return false;
}
