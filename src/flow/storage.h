// Storage: what the loan checker knows a piece of memory by. It is an object and a path into it,
// and may stand for many places at run time, such as all the elements of an array.
//
// Memory outside a body is named by how the body reaches it: a POINTEE is whatever a reference
// pointed to when the body was entered. So storage can be written in a summary, and translated at
// each call. All storage is interned.
#pragma once

#include "mir/instances.h"

typedef enum __attribute__((packed)) {
    // Objects.
    STORAGE_LOCAL,   // `index` is into `Body.locals`.
    STORAGE_STATIC,  // `decl`
    STORAGE_LITERAL, // Memory that never changes or ends.
    STORAGE_LASTING, // Anything of its type that a static points to.
    STORAGE_POINTEE, // What the reference in `parent` first pointed to.
    STORAGE_DEEP,    // Anything of its type that the references in `parent` lead to.
    STORAGE_ARENA,   // What the expression at offset `index` allocates in the region `parent`.
    STORAGE_CROWD,   // Any of the locals in `members`.
    // Steps into `parent`.
    STORAGE_FIELD,
    STORAGE_ELEMENT, // `index` is the element's plus one, or 0 for any.
    STORAGE_VARIANT,
    STORAGE_BUFFER, // All that an owning pointer leads to.
    STORAGE_PART,   // Some part of it.
    STORAGE_INSIDE, // The same, but perhaps in a payload, or in a buffer that it owns.
    STORAGE_WATCH,  // No memory: it holds the loans that a stand-in for another place depends on.
} StorageKind;

typedef struct Storage Storage;

struct Storage {
    StorageKind kind;
    bool is_writable;
    bool is_alias;   // A local that points to what its name stands for.
    bool is_erased;  // The object of a `$Class`, which is its `type`.
    bool is_in_cell; // So it can be written whatever holds it, and its references last for ever.
    bool is_sealed;  // Bytes that are seen as text.
    bool is_single;  // It is one place, so a store replaces what it held.
    bool is_outside; // It outlives the body.
    // It is reached by way of a handler, whose clauses write what they capture however it is
    // passed. Two handlers may lead to the same.
    bool is_by_handler;
    uint8_t depth; // Of steps from `object`.
    uint8_t hops;  // Of references from `root`.
    uint32_t id;
    // Objects of one family may be the same memory, if their types allow. 0 is no family.
    uint32_t family;
    union {
        uint64_t index;
        const Decl *decl;
        Table *members;
    };
    const Type *type; // NULL if it is not known. For PART and INSIDE, the type of the whole.
    const Storage *parent, *object, *root;
    const Storage *bundle; // The outermost value at or around it that is one, or NULL.
};

enum { FAMILY_OF_STATICS = INT32_MAX };

typedef struct {
    Program *program;
    const Instances *instances;
    Arena *arena;
    Table interned, contained, linked;
    uint32_t count;
    VEC(const Storage *) writable_statics;
} Storages;

const Storage *storage_of_local(Storages *all, const Body *body, uint32_t index);
const Storage *storage_of_static(Storages *all, const Decl *decl);
const Storage *storage_of_literals(Storages *all);
// Every static that can be written.
const Storage *storage_of_any_static(Storages *all);
// A part of `whole`, seen as a `type`. It is only a PART if `whole` is not known to be one.
const Storage *storage_step(Storages *all, const Storage *whole, const Type *type, StorageKind kind,
                            uint64_t index);
const Storage *storage_part(Storages *all, const Storage *whole);
// A PART, if the type has neither payloads nor buffers.
const Storage *storage_inside(Storages *all, const Storage *whole);
const Storage *storage_inside_cell(Storages *all, const Storage *whole);
// A read-only INSIDE, which any write to the whole disturbs.
const Storage *storage_sealed(Storages *all, const Storage *whole);
// As a summary names it. A recursive walk would otherwise list each pair of a tree's variants.
const Storage *storage_abridged(Storages *all, const Storage *storage);
const Storage *storage_watch(Storages *all, const Storage *local);
const Storage *storage_in_arena(Storages *all, const Storage *region, uint64_t site,
                                const Type *type);
Storage *storage_new_crowd(Storages *all, bool is_writable);
// Says whether the local is new to the crowd.
bool storage_join_crowd(Storages *all, Storage *crowd, const Storage *local);
// What a reference in `slot` pointed to when the body was entered. NULL if it held none.
// `reference` is its type, or NULL for any reference within the slot.
const Storage *storage_first_target(Storages *all, const Storage *slot, const Type *reference);

static inline bool storage_is_vague(const Storage *storage) {
    return !storage->type || storage->is_erased || storage->kind >= STORAGE_PART;
}

// Whether `inner` may be at or within `outer`, in the same object.
bool storage_covers(const Storage *outer, const Storage *inner);
bool storage_overlaps(Storages *all, const Storage *a, const Storage *b);
// Whether storing a `written` in `place` could free or retag `target`. NULL is any type.
bool storage_is_disturbed(Storages *all, const Storage *target, const Storage *place,
                          const Type *written);
// Whether a reference of this type could point to the storage, or into it.
bool storage_suits(Storages *all, const Storage *storage, const Type *reference);
// DEEP storage of any type, once it is known to be a `type`. Other storage stays as it is.
const Storage *storage_narrowed(Storages *all, const Storage *storage, const Type *type,
                                bool is_erased);
// The same, by a reference that points to it. NULL if that does not suit.
const Storage *storage_seen_by(Storages *all, const Storage *storage, const Type *reference);
// Whether a value of this type could be at or within the storage.
bool storage_may_contain(Storages *all, const Storage *storage, const Type *type);
bool storage_is_handler(const Storages *all, const Storage *storage);
bool storage_is_in_rehearsal(const Storages *all, const Storage *storage);
// A handler's own memory, or a rehearsal's. Calls claim it as `unique`, and none changes it.
bool storage_is_machinery(const Storages *all, const Storage *storage);
bool storage_is_interior(const Storage *storage);

// A pointer, a slice, a view or a `$Class`.
bool type_is_reference(const Program *program, const Type *type);
// Whether writing a value of this type can free a buffer or change a tag. NULL is any type.
bool type_has_interior(const Type *type);
// Whether its references can lead to another value of the same type, as a list's nodes do.
bool type_is_linked(Storages *all, const Type *type);
// Whether the type has a reference of its own, and not only those that an abstract type may hide.
bool type_holds_plainly(const Type *type);
bool type_owns_buffer(const Type *type);
// Whether it can own another value of the same type, as a tree's nodes do.
bool type_owns_itself(Storages *all, const Type *type);
// Whether all the references in such a value are kept as one: it is a tree, or has many cases.
bool type_is_bundle(Storages *all, const Type *type);
// What a reference points to. Text has the type `!`, and a `$Class` stands for its object.
const Type *type_referent(const Program *program, const Type *reference);
// Whether a value of type `inner` can be a part of an `outer`, or the whole.
bool type_contains(Storages *all, const Type *outer, const Type *inner);
