// Settles each drop from what the move analysis knows there. A part that is surely empty is left
// out, one that is surely full is dropped, and any other gets a flag that follows it at run time.
#include "flow/flow.h"
#include "flow/move_paths.h"

#include <stdlib.h>

typedef struct {
    PlaceId place;
    PathId flagged; // The path whose flag decides, or 0.
} Part;

typedef struct {
    Program *program;
    MoveFlow *flow;
    Body *body;
    MoveState state;
    PlaceId *flags; // By path.
    bool has_flags;
    VEC(Part) parts;
} Elaborator;

static PlaceId flag_of(Elaborator *elaborator, PathId path) {
    if (path && !elaborator->flags[path]) {
        elaborator->flags[path] = mir_add_local(elaborator->body, elaborator->flow->arena,
                                                elaborator->program->types.boolean, (Local){0});
        elaborator->has_flags = true;
    }
    return elaborator->flags[path];
}

// Adds a place that is full or empty as a whole, along with `path`.
static void add_whole(Elaborator *elaborator, PlaceId place, PathId path) {
    if (!(mir_type(elaborator->body, place)->flags & NEEDS_DROP)) return;
    if (path && !may_be_full(elaborator->state, path)) return;
    bool is_sure = !path || !may_be_empty(elaborator->state, path);
    VEC_PUSH(elaborator->flow->arena, elaborator->parts, (Part){place, is_sure ? 0 : path});
}

// Adds the parts from `first` up to `end` of an aggregate, last first. None has a path of its own.
static void add_between(Elaborator *elaborator, PathId path, uint64_t first, uint64_t end) {
    Arena *arena = elaborator->flow->arena;
    PlaceId base = elaborator->flow->paths.items[path].place;
    const Type *type = mir_type(elaborator->body, base);
    if (type->kind == TYPE_ARRAY && first < end) {
        const Type *run = type_array(elaborator->program, type->element, end - first);
        add_whole(elaborator,
                  mir_add_place(elaborator->body, arena,
                                (Place){PLACE_ELEMENT, base, run, .index = first}),
                  path);
    }
    for (uint64_t i = end; type->kind != TYPE_ARRAY && i-- > first;) {
        if (!(type->parts[i]->flags & NEEDS_DROP)) continue;
        add_whole(elaborator,
                  mir_add_place(elaborator->body, arena,
                                (Place){PLACE_FIELD, base, type->parts[i], .index = i}),
                  path);
    }
}

typedef struct {
    uint64_t index;
    PathId path;
} Child;

static int compare_children(const void *left, const void *right) {
    uint64_t a = ((const Child *)left)->index, b = ((const Child *)right)->index;
    return (a < b) - (a > b);
}

static bool is_surely_whole(const Elaborator *elaborator, PathId path) {
    for (PathId within = path; within < elaborator->flow->paths.items[path].end; within++)
        if (may_be_empty(elaborator->state, within)) return false;
    return true;
}

static void add_path(Elaborator *elaborator, PathId path) {
    const MoveFlow *flow = elaborator->flow;
    MovePath whole = flow->paths.items[path];
    if (whole.end == path + 1 || is_surely_whole(elaborator, path)) {
        add_whole(elaborator, whole.place, path);
        return;
    }
    VEC(Child) children = {0};
    for (PathId child = path + 1; child < whole.end; child = flow->paths.items[child].end)
        VEC_PUSH(
            flow->arena, children,
            (Child){mir_place(elaborator->body, flow->paths.items[child].place)->index, child});
    if (children.count > 1) qsort(children.items, children.count, sizeof(Child), compare_children);
    const Type *type = mir_type(elaborator->body, whole.place);
    uint64_t end = type->kind == TYPE_ARRAY ? type->length : type->count;
    VEC_EACH(child, children) {
        add_between(elaborator, path, child->index + 1, end);
        add_path(elaborator, child->path);
        end = child->index;
    }
    add_between(elaborator, path, 0, end);
}

static const Drop *plan_drop(Elaborator *elaborator, PlaceId target) {
    PathId path = exact_path(elaborator->flow, target);
    elaborator->parts.count = 0;
    if (path)
        add_path(elaborator, path);
    else
        add_whole(elaborator, target, 0);
    Drop *drop = arena_allocate(elaborator->flow->arena,
                                sizeof(Drop) + elaborator->parts.count * sizeof drop->parts[0]);
    VEC_EACH(part, elaborator->parts) {
        drop->parts[drop->count].place = part->place;
        drop->parts[drop->count++].flag = flag_of(elaborator, part->flagged);
    }
    return drop;
}

static void set_flags(const Elaborator *elaborator, Block *block, PathId path, bool full,
                      Span span) {
    Arena *arena = elaborator->flow->arena;
    for (PathId within = path; within < elaborator->flow->paths.items[path].end; within++) {
        if (!elaborator->flags[within]) continue;
        Value truth = {VALUE_DATA, elaborator->program->types.boolean, .data.bits = full};
        VEC_PUSH(arena, *block,
                 (Statement){STATEMENT_USE, .is_implicit = true, .span = span,
                             .target = elaborator->flags[within],
                             .a = mir_add_value(elaborator->body, arena, truth)});
    }
}

// A drop's flags are cleared before it runs, in case it panics, so it tests copies of them.
static void copy_flags(const Elaborator *elaborator, Block *block, const Statement *statement) {
    Arena *arena = elaborator->flow->arena;
    // The plan was made for this statement alone.
    Drop *drop = (Drop *)statement->drop;
    for (uint32_t i = 0; i < drop->count; i++) {
        if (!drop->parts[i].flag) continue;
        PlaceId copy =
            mir_add_local(elaborator->body, arena, elaborator->program->types.boolean, (Local){0});
        VEC_PUSH(arena, *block,
                 (Statement){STATEMENT_USE, .is_implicit = true, .span = statement->span,
                             .target = copy, .a = mir_copy(drop->parts[i].flag)});
        drop->parts[i].flag = copy;
    }
}

static void maintain_flags(const Elaborator *elaborator, BlockId id) {
    const MoveFlow *flow = elaborator->flow;
    Block rewritten = {0};
    Span start = elaborator->body->locals.items[0].span;
    for (PathId path = 1; id == 0 && path < flow->paths.count; path = flow->paths.items[path].end)
        set_flags(elaborator, &rewritten, path, may_be_full(flow->on_entry[0], path), start);
    VEC_EACH(statement, elaborator->body->blocks.items[id]) {
        if (statement->kind == STATEMENT_DROP) copy_flags(elaborator, &rewritten, statement);
        for (uint32_t i = 0; i <= mir_operand_count(statement); i++)
            set_flags(elaborator, &rewritten, emptied_by(flow, statement, i), false,
                      statement->span);
        VEC_PUSH(flow->arena, rewritten, *statement);
        set_flags(elaborator, &rewritten, filled_by(flow, statement), true, statement->span);
    }
    elaborator->body->blocks.items[id] = rewritten;
}

void drops_elaborate(Program *program, MoveFlow *flow) {
    Elaborator elaborator = {program, flow, flow->body, move_state_new(flow),
                             .flags = NEW_ARRAY(flow->arena, PlaceId, flow->paths.count)};
    for (uint32_t i = 0; i < flow->block_count; i++) {
        move_state_copy(flow, elaborator.state, flow->on_entry[flow->order[i]]);
        VEC_EACH(statement, flow->body->blocks.items[flow->order[i]]) {
            if (statement->kind == STATEMENT_DROP)
                statement->drop = plan_drop(&elaborator, statement->target);
            move_state_step(flow, elaborator.state, statement);
        }
    }
    for (uint32_t i = 0; i < flow->block_count; i++) {
        if (elaborator.has_flags) maintain_flags(&elaborator, flow->order[i]);
        VEC_EACH(statement, flow->body->blocks.items[flow->order[i]]) {
            if (statement->kind == STATEMENT_DROP && !statement->drop->count)
                *statement = (Statement){.kind = STATEMENT_NOTHING};
        }
    }
}
