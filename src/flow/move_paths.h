// Move paths, and the dataflow that says at each point which of them may hold a value and which
// may not. Shared by the check of moves and the elaboration of drops.
//
// A path is a local, or a field or fixed element within one, that is moved or dropped somewhere.
// Paths are numbered in pre-order, so those within one form a range. A path's own bit stands for
// whatever in it has no path of its own.
#pragma once

#include "base/bitset.h"
#include "mir/mir.h"

typedef uint32_t PathId; // 0 is no path.

typedef struct {
    PlaceId place;
    PathId end; // Just past the last path within it.
} MovePath;

typedef struct MoveChunk MoveChunk;

// For each path, whether it may hold a value and whether it may not.
typedef struct {
    const MoveChunk **chunks;
} MoveState;

typedef struct {
    Body *body;
    Arena *arena;
    VEC(MovePath) paths;
    PathId *path_of; // By place: the nearest path that it is within, or is reached through.
    const BlockId *order;
    uint32_t block_count;
    MoveState *on_entry; // By block.
} MoveFlow;

void move_flow_solve(MoveFlow *flow, Body *body, Arena *arena);
// The path that is exactly this place, or 0.
PathId exact_path(const MoveFlow *flow, PlaceId place);

// The paths that a statement empties, by index from 0 to `mir_operand_count` inclusive. That
// happens even if it panics. Some are 0.
PathId emptied_by(const MoveFlow *flow, const Statement *statement, uint32_t index);
// The path that it fills if it does not panic, or 0.
PathId filled_by(const MoveFlow *flow, const Statement *statement);
void move_state_step(const MoveFlow *flow, MoveState state, const Statement *statement);

MoveState move_state_new(const MoveFlow *flow);
void move_state_copy(const MoveFlow *flow, MoveState into, MoveState from);
void move_state_set(const MoveFlow *flow, MoveState state, PathId first, PathId end, bool is_full);
// Says whether `into` grew.
bool move_state_merge(const MoveFlow *flow, MoveState into, MoveState from);
bool may_be_full(MoveState state, PathId path);
bool may_be_empty(MoveState state, PathId path);

void drops_elaborate(Program *program, MoveFlow *flow);
