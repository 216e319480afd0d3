// Divides a debug build into small units, so that a large file is generated in parallel and an edit
// costs little. Procedures are put in an order, and a unit starts at each one whose hash is less
// than those of its neighbours. So where a unit ends depends only on the names that are near there.
#include "llvm/plan.h"

#include <inttypes.h>
#include <stdlib.h>

// The neighbours on each side. A unit has about twice this many procedures, which take some ten
// times as long as what LLVM spends on an empty unit.
enum { REACH = 12 };

// An instance, or a static.
typedef struct {
    uint64_t file; // No unit has items of two. All of `std` counts as the last.
    uint64_t place, hash;
    const Decl *decl;
    Instance *instance;
} Item;

typedef VEC(Item) Items;

static const uint64_t STANDARD = UINT64_MAX;

// In `std`, what is for the same types stays together, since it comes into use together.
static Item item_of(Hasher *hasher, const Decl *decl, Instance *instance) {
    const Type *code = instance ? instance->code : NULL;
    Item item = {.hash = stable_hash(hasher, decl, code), .decl = decl, .instance = instance};
    const File *file = decl->file;
    if (file->package->is_standard) {
        item.file = STANDARD;
        item.place = code ? stable_hash_of_arguments(hasher, code) | 1 : 0;
        return item;
    }
    uint32_t start = file->derived_from.start ? file->derived_from.start : decl->span.start;
    const Source *source = sources_locate(hasher->program->sources, start).source;
    item.file = source ? source->base : 0;
    item.place = start;
    return item;
}

static int compare_items(const void *left, const void *right) {
    const Item *a = left, *b = right;
    if (a->file != b->file) return a->file < b->file ? -1 : 1;
    if (a->place != b->place) return a->place < b->place ? -1 : 1;
    if (a->hash != b->hash) return a->hash < b->hash ? -1 : 1;
    uint64_t first = a->instance ? a->instance->index + 1 : 0;
    uint64_t second = b->instance ? b->instance->index + 1 : 0;
    return (first > second) - (first < second);
}

static bool starts_unit(Items all, uint32_t at) {
    const Item *item = &all.items[at];
    if (!at || item[-1].file != item->file) return true;
    if (at < REACH || all.count - at <= REACH || item[-REACH].file != item->file ||
        item[REACH].file != item->file)
        return false;
    for (int distance = 1; distance <= REACH; distance++)
        if (item[-distance].hash <= item->hash || item[distance].hash < item->hash) return false;
    return true;
}

// A module's first unit has the module's name, and the others add the hash of their first item.
static const char *name_unit(Hasher *hasher, Table *taken, const Item *first) {
    Arena *arena = hasher->arena;
    bool is_standard = first->file == STANDARD;
    const char *module =
        is_standard ? "std-library" : decl_path(hasher->program, arena, first->decl->file->module);
    const char *name = module;
    for (uint32_t hash = (uint32_t)first->hash; table_get(taken, hash_text(text_of(name)) | 1);)
        name = arena_format(arena, "%s-%08" PRIx32, module, hash++);
    table_put(taken, arena, hash_text(text_of(name)) | 1, (void *)name);
    return name;
}

void plan_small_units(Plan *plan, Hasher *hasher, const Unit *whole) {
    Arena *arena = hasher->arena;
    Items all = {0};
    Instance *entry = NULL;
    VEC_EACH(instance, whole->instances) {
        if ((*instance)->decl)
            VEC_PUSH(arena, all, item_of(hasher, (*instance)->decl, *instance));
        else
            entry = *instance;
    }
    VEC_EACH(decl, whole->statics) VEC_PUSH(arena, all, item_of(hasher, *decl, NULL));
    if (all.count) qsort(all.items, all.count, sizeof(Item), compare_items);
    Table taken = {0};
    uint32_t main_unit = 0;
    for (uint32_t i = 0; i < all.count; i++) {
        const Item *item = &all.items[i];
        if (starts_unit(all, i))
            VEC_PUSH(arena, plan->units, (Unit){.name = name_unit(hasher, &taken, item)});
        Unit *unit = &plan->units.items[plan->units.count - 1];
        if (!unit->module && item->file != STANDARD) {
            unit->module = item->decl->file->module;
            // CodeView has only 24 bits for a line, which leaves no room for movable ones.
            if (!target_is_windows(plan->target))
                unit->start = sources_locate(hasher->program->sources, (uint32_t)item->place);
        }
        // The entry has its place in the source, and moves with it.
        if (item->decl == program_start(hasher->program)) main_unit = plan->units.count - 1;
        if (item->instance)
            VEC_PUSH(arena, unit->instances, item->instance);
        else
            VEC_PUSH(arena, unit->statics, (Decl *)item->decl);
    }
    if (!plan->units.count) VEC_PUSH(arena, plan->units, (Unit){.name = whole->name});
    if (entry) VEC_PUSH(arena, plan->units.items[main_unit].instances, entry);
}
