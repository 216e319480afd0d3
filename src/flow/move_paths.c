// Finds a body's move paths, and solves the forward dataflow over them.
#include "flow/move_paths.h"

static bool is_path_step(const Place *place) {
    return place->kind == PLACE_FIELD || place->kind == PLACE_ELEMENT;
}

// Marks the place and what it is within, if it is part of a local.
static void want_path(const Body *body, bool *wanted, PlaceId id) {
    PlaceId root = id;
    while (is_path_step(mir_place(body, root))) root = mir_place(body, root)->base;
    if (mir_place(body, root)->kind != PLACE_LOCAL) return;
    for (; id && !wanted[id]; id = mir_place(body, id)->base) wanted[id] = true;
}

static bool *find_wanted(const Body *body, Arena *arena) {
    bool *wanted = NEW_ARRAY(arena, bool, body->places.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_DROP && !statement->is_update)
                want_path(body, wanted, statement->target);
            for (uint32_t i = 0; i < mir_operand_count(statement); i++)
                if (mir_operand(statement, i).kind == OPERAND_MOVE)
                    want_path(body, wanted, mir_operand(statement, i).id);
        }
    }
    return wanted;
}

// A place comes after its base, so sizes add up backwards and numbers are dealt out forwards.
static void number_paths(MoveFlow *flow) {
    const Body *body = flow->body;
    const bool *wanted = find_wanted(body, flow->arena);
    uint32_t *sizes = NEW_ARRAY(flow->arena, uint32_t, body->places.count);
    for (PlaceId id = body->places.count; id-- > 1;)
        if (wanted[id]) sizes[mir_place(body, id)->base] += ++sizes[id];
    flow->paths.count = flow->paths.capacity = sizes[0] + 1;
    flow->paths.items = NEW_ARRAY(flow->arena, MovePath, flow->paths.count);
    flow->path_of = NEW_ARRAY(flow->arena, PathId, body->places.count);
    PathId *next_free = NEW_ARRAY(flow->arena, PathId, body->places.count);
    next_free[0] = 1;
    for (PlaceId id = 1; id < body->places.count; id++) {
        PlaceId base = mir_place(body, id)->base;
        PathId path = flow->path_of[id] = wanted[id] ? next_free[base] : flow->path_of[base];
        if (!wanted[id]) continue;
        flow->paths.items[path] = (MovePath){id, path + sizes[id]};
        next_free[base] += sizes[id];
        next_free[id] = path + 1;
    }
}

PathId exact_path(const MoveFlow *flow, PlaceId place) {
    PathId path = flow->path_of[place];
    return flow->paths.items[path].place == place ? path : 0;
}

PathId emptied_by(const MoveFlow *flow, const Statement *statement, uint32_t index) {
    if (index < mir_operand_count(statement)) {
        Operand operand = mir_operand(statement, index);
        return operand.kind == OPERAND_MOVE ? exact_path(flow, operand.id) : 0;
    }
    // An early drop may yet be removed, so the late one must find things as they were.
    bool drops = statement->kind == STATEMENT_DROP && statement->ending != ENDING_EARLY;
    return drops ? exact_path(flow, statement->target) : 0;
}

// While an aggregate is built its parts are stored one by one, and only FINISH makes it a value.
PathId filled_by(const MoveFlow *flow, const Statement *statement) {
    if (!mir_writes_target(statement)) return 0;
    bool is_whole = mir_place(flow->body, statement->target)->kind == PLACE_LOCAL;
    return is_whole || statement->is_update ? exact_path(flow, statement->target) : 0;
}

static void set_path(const MoveFlow *flow, MoveState state, PathId path, bool is_full) {
    move_state_set(flow, state, path, flow->paths.items[path].end, is_full);
}

static void apply_emptying(const MoveFlow *flow, MoveState state, const Statement *statement) {
    for (uint32_t i = 0; i <= mir_operand_count(statement); i++)
        set_path(flow, state, emptied_by(flow, statement, i), false);
}

void move_state_step(const MoveFlow *flow, MoveState state, const Statement *statement) {
    apply_emptying(flow, state, statement);
    set_path(flow, state, filled_by(flow, statement), true);
}

static void propagate(const MoveFlow *flow, BlockId id, MoveState state, bool *dirty) {
    move_state_copy(flow, state, flow->on_entry[id]);
    VEC_EACH(statement, flow->body->blocks.items[id]) {
        apply_emptying(flow, state, statement);
        BlockId successors[2];
        for (uint32_t i = mir_successors(statement, successors); i-- > 0;)
            dirty[successors[i]] |= move_state_merge(flow, flow->on_entry[successors[i]], state);
        set_path(flow, state, filled_by(flow, statement), true);
    }
}

void move_flow_solve(MoveFlow *flow, Body *body, Arena *arena) {
    *flow = (MoveFlow){.body = body, .arena = arena};
    number_paths(flow);
    flow->order = mir_order(body, arena, &flow->block_count);
    flow->on_entry = NEW_ARRAY(arena, MoveState, body->blocks.count);
    for (uint32_t i = 0; i < flow->block_count; i++)
        flow->on_entry[flow->order[i]] = move_state_new(flow);
    MoveState start = flow->on_entry[0], state = move_state_new(flow);
    move_state_set(flow, start, 1, flow->paths.count, false);
    for (uint32_t i = 1; i <= body->parameter_count; i++)
        set_path(flow, start, exact_path(flow, body->locals.items[i].place), true);
    bool *dirty = NEW_ARRAY(arena, bool, body->blocks.count);
    dirty[0] = flow->paths.count > 1;
    for (bool again = true; again;) {
        again = false;
        for (uint32_t i = 0; i < flow->block_count; i++) {
            if (!dirty[flow->order[i]]) continue;
            dirty[flow->order[i]] = false;
            again = true;
            propagate(flow, flow->order[i], state, dirty);
        }
    }
}
