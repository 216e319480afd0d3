// The check of moves: nothing is used unless it holds a value on every path that leads there
// (Cursive 0 §5.2.15, B-Place-Moved-Err). A binding always starts with one, so a path that may be
// empty where it is used has been moved.
#include "flow/flow.h"
#include "flow/move_paths.h"

typedef struct {
    const Program *program;
    Diagnostics *diagnostics;
    MoveFlow flow;
    MoveState state;
    bool *reported; // By path, so that one move gives one error.
    const Statement *statement;
    bool failed;
} MoveChecker;

// Whether control can get from just after `move`, in `start`, to the use, without refilling `path`.
static bool reaches_use(const MoveChecker *checker, BlockId start, const Statement *move,
                        PathId path) {
    const MoveFlow *flow = &checker->flow;
    bool *seen = NEW_ARRAY(flow->arena, bool, flow->body->blocks.count);
    VEC(BlockId) pending = {0};
    for (const Statement *from = move;; from = flow->body->blocks.items[start].items) {
        const Block *block = &flow->body->blocks.items[start];
        for (const Statement *at = from; at < block->items + block->count; at++) {
            if (at == checker->statement && (at != move || seen[start])) return true;
            BlockId successors[2];
            for (uint32_t i = mir_successors(at, successors); i-- > 0;)
                VEC_PUSH(flow->arena, pending, successors[i]);
            PathId filled = filled_by(flow, at);
            if (filled && filled <= path && path < flow->paths.items[filled].end) break;
        }
        while (pending.count && seen[VEC_LAST(pending)]) pending.count--;
        if (!pending.count) return false;
        seen[start = VEC_LAST(pending)] = true;
    }
}

// A move that leaves `path` empty at the use, and the place that it moves.
static const Statement *find_move(const MoveChecker *checker, PathId path, PlaceId *moved) {
    const MoveFlow *flow = &checker->flow;
    for (uint32_t i = 0; i < flow->block_count; i++) {
        VEC_EACH(statement, flow->body->blocks.items[flow->order[i]]) {
            for (uint32_t j = 0; j < mir_operand_count(statement); j++) {
                PathId emptied = emptied_by(flow, statement, j);
                if (!emptied || path < emptied || path >= flow->paths.items[emptied].end) continue;
                *moved = flow->paths.items[emptied].place;
                if (reaches_use(checker, flow->order[i], statement, path)) return statement;
            }
        }
    }
    return NULL;
}

static void report_use_after_move(MoveChecker *checker, PlaceId used, PathId path,
                                  const char *verb) {
    const MoveFlow *flow = &checker->flow;
    checker->failed = true;
    if (checker->reported[path]) return;
    checker->reported[path] = true;
    PlaceId moved = flow->paths.items[path].place;
    const Statement *move = find_move(checker, path, &moved);
    const char *used_name = mir_place_name(checker->program, flow->arena, flow->body, used);
    const char *moved_name = mir_place_name(checker->program, flow->arena, flow->body, moved);
    bool surely = !may_be_full(checker->state, path);
    Span span = checker->statement->span;
    bool is_resumed = type_is_of(mir_type(flow->body, moved), checker->program->core.continuation);
    Diagnostic *error = diag_report(
        checker->diagnostics, is_resumed ? E_EFF_9013 : E_MEM_3001, span,
        "`%s` is %s after %s%s%s %s moved", used_name ? used_name : "a temporary", verb,
        used == moved || !moved_name ? "it" : "`", used == moved || !moved_name ? "" : moved_name,
        used == moved || !moved_name ? "" : "`", surely ? "has been" : "may have been");
    bool goes_round = move && move->span.start >= span.start;
    diag_label(error,
               move == checker->statement ? "moved here, the last time round the loop" : "%s here",
               verb);
    if (move && move != checker->statement)
        diag_also(error, move->span, goes_round ? "moved here first" : "moved here");
    diag_help(error, is_resumed
                         ? "a continuation is used at most once"
                         : "lend it instead of moving it, or assign it a new value before this");
}

static void require_full(MoveChecker *checker, PlaceId used, PathId first, PathId end,
                         const char *verb) {
    for (PathId path = first; path && path < end; path++) {
        if (!may_be_empty(checker->state, path)) continue;
        report_use_after_move(checker, used, path, verb);
        return;
    }
}

// Whether the place may overlap the paths within its own: it is that path, or any element of it.
static bool spans_whole_path(const MoveFlow *flow, PlaceId place) {
    PlaceId path_place = flow->paths.items[flow->path_of[place]].place;
    while (place != path_place && mir_place(flow->body, place)->base != path_place)
        place = mir_place(flow->body, place)->base;
    return place == path_place || mir_place(flow->body, place)->kind == PLACE_INDEX;
}

static void check_use(MoveChecker *checker, PlaceId place, const char *verb) {
    const MoveFlow *flow = &checker->flow;
    PathId path = flow->path_of[place];
    if (!path) return;
    require_full(checker, place, path,
                 spans_whole_path(flow, place) ? flow->paths.items[path].end : path + 1, verb);
}

// A moved place may be assigned, but a part of one may not: that would not make it whole.
static void check_update(MoveChecker *checker, PlaceId place) {
    const MoveFlow *flow = &checker->flow;
    if (!exact_path(flow, place)) {
        check_use(checker, place, "assigned");
        return;
    }
    PathId owner = flow->path_of[mir_place(flow->body, place)->base];
    require_full(checker, place, owner, owner + 1, "assigned");
}

static void check_statement(MoveChecker *checker, const Statement *statement) {
    checker->statement = statement;
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        Operand operand = mir_operand(statement, i);
        if (mir_is_place(operand)) check_use(checker, operand.id, "used");
    }
    if (statement->is_update && statement->kind != STATEMENT_DROP)
        check_update(checker, statement->target);
}

static bool moves_or_drops(const Body *body) {
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_DROP || statement->kind == STATEMENT_FORGET)
                return true;
            for (uint32_t i = 0; i < mir_operand_count(statement); i++)
                if (mir_operand(statement, i).kind == OPERAND_MOVE) return true;
        }
    }
    return false;
}

bool moves_check(Program *program, Body *body, Arena *arena, Diagnostics *diagnostics) {
    if (!moves_or_drops(body)) return true;
    MoveChecker checker = {.program = program, .diagnostics = diagnostics};
    MoveFlow *flow = &checker.flow;
    move_flow_solve(flow, body, arena);
    checker.state = move_state_new(flow);
    checker.reported = NEW_ARRAY(arena, bool, flow->paths.count);
    for (uint32_t i = 0; i < flow->block_count && flow->paths.count > 1; i++) {
        move_state_copy(flow, checker.state, flow->on_entry[flow->order[i]]);
        VEC_EACH(statement, body->blocks.items[flow->order[i]]) {
            check_statement(&checker, statement);
            move_state_step(flow, checker.state, statement);
        }
    }
    if (!checker.failed) drops_elaborate(program, flow);
    return !checker.failed;
}
