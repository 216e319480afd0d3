// Making storage. Paths and chains of references are cut at a small depth, so a program has only
// finitely many.
#include "flow/storage.h"

#include "sema/foreign.h"

enum { MOST_STEPS = 16, MOST_HOPS = 3, MOST_CASES = 8 };

bool type_is_reference(const Program *program, const Type *type) {
    return type->kind == TYPE_POINTER || type_is_pair(program, type);
}

bool type_has_interior(const Type *type) {
    if (!type || (type->flags & NEEDS_DROP) || type_is_owning(type)) return true;
    if (type_is_sum(type)) return !type_is_plain_enum(type);
    if (type->kind == TYPE_ARRAY) return type_has_interior(type->element);
    for (uint32_t i = 0; type->kind != TYPE_FUNCTION && i < type->count; i++)
        if ((!i || type->parts[i] != type->parts[i - 1]) && type_has_interior(type->parts[i]))
            return true;
    return false;
}

static uint64_t traits_of(const Storage *storage) {
    return storage->kind | storage->is_writable << 8 | storage->is_alias << 9 |
           storage->is_erased << 10 | storage->is_in_cell << 11 | storage->is_sealed << 12 |
           storage->is_by_handler << 13;
}

bool storage_is_handler(const Storages *all, const Storage *storage) {
    return storage->type && type_is_of(storage->type, all->program->core.handler);
}

bool storage_is_in_rehearsal(const Storages *all, const Storage *storage) {
    return storage->object->type && type_is_of(storage->object->type, all->program->core.rehearsal);
}

bool storage_is_machinery(const Storages *all, const Storage *storage) {
    const Storage *object = storage->object;
    return (storage->is_by_handler && storage_is_handler(all, object)) ||
           storage_is_in_rehearsal(all, object) ||
           (object->kind == STORAGE_DEEP && storage_is_in_rehearsal(all, object->parent));
}

// Closures and handlers nest only as deep as their types do, so the references in one are not
// counted.
static bool holds_captures(const Storages *all, const Storage *object) {
    return storage_is_handler(all, object) ||
           (object->type && object->type->decl == all->program->core.closure);
}

// Fills in what follows from the parent.
static const Storage *intern(Storages *all, Storage wanted) {
    if (wanted.kind >= STORAGE_FIELD) wanted.is_in_cell |= wanted.parent->is_in_cell;
    if (wanted.parent)
        wanted.is_by_handler |=
            wanted.parent->is_by_handler || storage_is_handler(all, wanted.parent);
    uint64_t key = hash_mix(hash_mix(traits_of(&wanted), table_key(wanted.parent)), wanted.index);
    for (key = hash_mix(key, table_key(wanted.type)) | 1;; key += 2) {
        const Storage *known = table_get(&all->interned, key);
        if (!known) break;
        if (traits_of(known) == traits_of(&wanted) && known->parent == wanted.parent &&
            known->index == wanted.index && known->type == wanted.type)
            return known;
    }
    Storage *made = arena_copy(all->arena, &wanted, sizeof wanted);
    const Storage *parent = made->parent;
    made->id = ++all->count;
    made->object = made->root = made;
    if (parent) {
        made->root = parent->root;
        made->is_outside |= parent->is_outside;
        bool is_capture = parent->hops && holds_captures(all, parent->object);
        made->hops = parent->hops + (made->kind == STORAGE_POINTEE && !is_capture);
    }
    if (parent && made->kind >= STORAGE_FIELD) {
        made->object = parent->object;
        made->family = parent->family;
        made->depth = parent->depth + 1;
        made->bundle = parent->bundle;
    }
    if (!made->bundle && !storage_is_vague(made) && type_is_bundle(all, made->type))
        made->bundle = made;
    table_put(&all->interned, all->arena, key, made);
    return made;
}

static const Storage *lasting(Storages *all, const Type *type, bool is_erased, bool is_writable) {
    return intern(all, (Storage){STORAGE_LASTING, is_writable, .is_erased = is_erased,
                                 .is_outside = true, .family = FAMILY_OF_STATICS, .type = type});
}

const Storage *storage_of_local(Storages *all, const Body *body, uint32_t index) {
    const Local *local = &body->locals.items[index];
    const Type *type = mir_type(body, local->place);
    if (local->is_lasting) return lasting(all, type, false, false);
    return intern(all, (Storage){STORAGE_LOCAL, local->is_writable, local->is_alias,
                                 .is_single = true, .index = index, .type = type});
}

const Storage *storage_of_static(Storages *all, const Decl *decl) {
    bool is_writable =
        ((decl->node->flags & FLAG_VAR) && decl->permission != CONST) || decl->permission == UNIQUE;
    return intern(all, (Storage){STORAGE_STATIC, is_writable, .is_outside = true,
                                 .family = FAMILY_OF_STATICS, .decl = decl, .type = decl->type});
}

const Storage *storage_of_any_static(Storages *all) {
    return lasting(all, NULL, false, true);
}

const Storage *storage_of_literals(Storages *all) {
    return intern(all, (Storage){STORAGE_LITERAL, .is_outside = true});
}

const Storage *storage_part(Storages *all, const Storage *whole) {
    if (storage_is_vague(whole)) return whole;
    return intern(
        all, (Storage){STORAGE_PART, whole->is_writable, .type = whole->type, .parent = whole});
}

const Storage *storage_inside(Storages *all, const Storage *whole) {
    if (whole->kind == STORAGE_INSIDE || whole->kind == STORAGE_LITERAL) return whole;
    if (!whole->is_erased && !type_has_interior(whole->type)) return storage_part(all, whole);
    if (whole->kind == STORAGE_PART) whole = whole->parent;
    return intern(all, (Storage){STORAGE_INSIDE, whole->is_writable, .is_erased = whole->is_erased,
                                 .type = whole->type, .parent = whole});
}

const Storage *storage_sealed(Storages *all, const Storage *whole) {
    if (whole->is_sealed || whole->kind == STORAGE_LITERAL) return whole;
    if (whole->kind >= STORAGE_PART) whole = whole->parent;
    return intern(all, (Storage){STORAGE_INSIDE, .is_erased = whole->is_erased, .is_sealed = true,
                                 .type = whole->type, .parent = whole});
}

const Storage *storage_inside_cell(Storages *all, const Storage *whole) {
    if (whole->kind >= STORAGE_PART) whole = whole->parent;
    return intern(all, (Storage){STORAGE_INSIDE, true, .is_erased = whole->is_erased,
                                 .is_in_cell = true, .type = whole->type, .parent = whole});
}

// Of the buffers of types that own one another, a path goes through just one. Otherwise a tree with
// many kinds of node would have a path for each order of them.
static bool goes_round(Storages *all, const Storage *storage, const Type *element) {
    for (; storage->depth; storage = storage->parent)
        if (storage->kind == STORAGE_BUFFER && type_contains(all, element, storage->type))
            return true;
    return false;
}

const Storage *storage_step(Storages *all, const Storage *whole, const Type *type, StorageKind kind,
                            uint64_t index) {
    bool enters_cell = type->decl == all->program->core.cell;
    bool is_interior = kind == STORAGE_VARIANT || kind == STORAGE_BUFFER;
    if (storage_is_vague(whole) || whole->type != type || whole->depth == MOST_STEPS ||
        type_is_abstract(type) || (type->kind == TYPE_RECORD && decl_is_overlaid(type->decl)) ||
        (kind == STORAGE_BUFFER && goes_round(all, whole, type->element))) {
        if (enters_cell) return storage_inside_cell(all, whole);
        return is_interior ? storage_inside(all, whole) : storage_part(all, whole);
    }
    Storage step = {kind, whole->is_writable || enters_cell || storage_is_handler(all, whole),
                    .is_in_cell = enters_cell, .index = index, .parent = whole};
    bool is_many = kind == STORAGE_ELEMENT || kind == STORAGE_BUFFER;
    step.type = is_many ? type->element : type->parts[index];
    step.is_single = whole->is_single && !is_many;
    // The references in all the elements are kept as one.
    if (kind == STORAGE_ELEMENT && (step.type->flags & HOLDS_REFERENCE)) step.index = 0;
    const Decl *field = kind == STORAGE_FIELD && type->decl ? type->decl->parts.items[index] : NULL;
    if (field && field->permission == CONST) step.is_writable = false;
    // A `unique` field of a `let` can be written, and in Cursive 0 so can a parameter's.
    if (field && field->permission == UNIQUE &&
        (!whole->hops || field->file->language == CURSIVE_0))
        step.is_writable = true;
    return intern(all, step);
}

const Storage *storage_abridged(Storages *all, const Storage *storage) {
    const Storage *last = NULL, *buffer = NULL;
    for (const Storage *at = storage; at->bundle && at != at->bundle; at = at->parent) {
        if (at->kind == STORAGE_BUFFER && last) buffer = at;
        if (at->kind == STORAGE_VARIANT && buffer) {
            const Storage *inside = storage_inside(all, buffer);
            bool is_alike = inside->is_writable == storage->is_writable &&
                            inside->is_in_cell == storage->is_in_cell && !storage->is_sealed;
            return is_alike ? inside : storage;
        }
        if (at->kind == STORAGE_VARIANT) last = at;
    }
    return storage;
}

const Storage *storage_watch(Storages *all, const Storage *local) {
    return intern(all, (Storage){STORAGE_WATCH, .is_single = true, .parent = local});
}

const Storage *storage_in_arena(Storages *all, const Storage *region, uint64_t site,
                                const Type *type) {
    if (region->object->kind == STORAGE_ARENA) return storage_part(all, region);
    return intern(all,
                  (Storage){STORAGE_ARENA, true, .index = site, .type = type, .parent = region});
}

Storage *storage_new_crowd(Storages *all, bool is_writable) {
    return (Storage *)intern(
        all, (Storage){STORAGE_CROWD, is_writable, .members = NEW(all->arena, Table)});
}

bool storage_join_crowd(Storages *all, Storage *crowd, const Storage *local) {
    if (table_get(crowd->members, local->id)) return false;
    table_put(crowd->members, all->arena, local->id, crowd);
    return true;
}

static bool leads_to_itself(Storages *all, const Type *own, const Type *type, Table *seen) {
    if (!(type->flags & HOLDS_REFERENCE) || table_get(seen, table_key(type))) return false;
    table_put(seen, all->arena, table_key(type), seen);
    if (type->kind != TYPE_ARRAY && !type_is_owning(type) && type->element &&
        type_contains(all, type->element, own))
        return true;
    for (uint32_t i = 0; i < type->count; i++)
        if (leads_to_itself(all, own, type->parts[i], seen)) return true;
    return type->element && leads_to_itself(all, own, type->element, seen);
}

bool type_is_linked(Storages *all, const Type *type) {
    if (!(type->flags & HOLDS_REFERENCE)) return false;
    const bool *known = table_get(&all->linked, table_key(type));
    if (known) return *known;
    bool is_linked = leads_to_itself(all, type, type, &(Table){0});
    table_put(&all->linked, all->arena, table_key(type),
              arena_copy(all->arena, &is_linked, sizeof is_linked));
    return is_linked;
}

bool type_holds_plainly(const Type *type) {
    if (!(type->flags & HOLDS_REFERENCE) || type_is_abstract(type) || type_is_owning(type))
        return false;
    if (type->kind == TYPE_ARRAY) return type_holds_plainly(type->element);
    for (uint32_t i = 0; i < type->count; i++)
        if (type_holds_plainly(type->parts[i])) return true;
    return !(type->flags & IS_ABSTRACT) || !type->count;
}

bool type_owns_buffer(const Type *type) {
    for (uint32_t i = 0;
         type->kind == TYPE_RECORD && type->decl->file->package->is_standard && i < type->count;
         i++)
        if (type_is_owning(type->parts[i])) return true;
    return false;
}

bool type_owns_itself(Storages *all, const Type *type) {
    for (uint32_t i = 0; type->decl && (type->flags & NEEDS_DROP) && i < type->count; i++)
        if (type_contains(all, type->parts[i], type)) return true;
    return false;
}

bool type_is_bundle(Storages *all, const Type *type) {
    uint32_t cases = 0;
    for (uint32_t i = 0; type_is_sum(type) && i < type->count; i++)
        cases += (type->parts[i]->flags & HOLDS_REFERENCE) != 0;
    return cases > MOST_CASES || type_owns_itself(all, type);
}

const Type *type_referent(const Program *program, const Type *reference) {
    if (reference == program->core.string_view) return program->types.never;
    if (reference == program->core.bytes_view) return type_primitive(program, WORD_U8);
    return reference->kind == TYPE_DYNAMIC ? reference : reference->element;
}

// A chain of references is cut where it gets long, and where it could go round.
static bool is_too_deep(Storages *all, const Storage *slot, const Type *type) {
    const Type *holder = slot->object->type;
    if (type && holds_captures(all, slot->object)) return false;
    return slot->hops == MOST_HOPS || !type || !holder ||
           (type_is_linked(all, holder) && type_is_linked(all, type));
}

const Storage *storage_first_target(Storages *all, const Storage *slot, const Type *reference) {
    const Storage *object = slot->object;
    const Type *type = reference ? type_referent(all->program, reference) : NULL;
    bool is_erased = reference && reference->kind == TYPE_DYNAMIC;
    if (object->kind == STORAGE_LITERAL) return object;
    if (object->family == FAMILY_OF_STATICS || slot->is_in_cell)
        return lasting(all, type, is_erased, true);
    if (object->kind == STORAGE_ARENA) return NULL;
    bool is_unique = (reference && reference->permission == UNIQUE) || slot->is_by_handler;
    Storage target = {STORAGE_POINTEE,
                      slot->root->is_writable || is_unique,
                      .is_erased = is_erased,
                      .is_outside = true,
                      .is_by_handler = slot->is_by_handler,
                      .family = (uint32_t)slot->root->index,
                      .type = type,
                      .parent = slot};
    if (object->kind == STORAGE_DEEP ||
        (object->kind == STORAGE_POINTEE && is_too_deep(all, slot, type)) ||
        storage_is_vague(slot) || slot->bundle) {
        target.kind = STORAGE_DEEP;
        target.parent = slot->bundle ? slot->bundle : object;
        if (object->kind == STORAGE_DEEP) target.parent = object->parent;
    } else if (slot->is_alias && type && !type_is_linked(all, type)) {
        // Callers see to it that nothing in a parameter points into the parameter itself.
        target.family = 0;
    }
    return intern(all, target);
}

const Storage *storage_narrowed(Storages *all, const Storage *storage, const Type *type,
                                bool is_erased) {
    if (storage->kind != STORAGE_DEEP || storage->type || !type || (type->flags & IS_ABSTRACT))
        return storage;
    return intern(all,
                  (Storage){STORAGE_DEEP, storage->is_writable, .is_erased = is_erased,
                            .is_outside = true, .is_by_handler = storage->is_by_handler,
                            .family = storage->family, .type = type, .parent = storage->parent});
}

const Storage *storage_seen_by(Storages *all, const Storage *storage, const Type *reference) {
    if (!storage_suits(all, storage, reference)) return NULL;
    return storage_narrowed(all, storage, type_referent(all->program, reference),
                            reference->kind == TYPE_DYNAMIC);
}
