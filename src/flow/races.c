// Which tasks may be running at each statement, and whether what it touches conflicts with them. A
// task runs from its `spawn` until the `wait` for its handle, or else until its block is joined.
#include "flow/races.h"

#include <string.h>

// What is known of all the tasks that one `spawn` has started.
typedef struct {
    // NOT_RUNNING; or just one may run, and its handle is in this place; or UNTRACKED.
    PlaceId handle;
    // What made a half or a chunk in its footprint has started afresh since.
    bool is_stale;
    bool has_latest; // Its chunk may be the one that was cut last.
} Activity;

enum { NOT_RUNNING = 0, UNTRACKED = UINT32_MAX };

typedef struct {
    LoanChecker *checker;
    VEC(const Deed *) spawns, cuts;
    Table wholes; // By the `split_at` that made two halves: the deed of that call.
    Table blamed; // The spawns that an error already speaks of.
    const bool *is_lent;
    Activity **entries; // By block. NULL until it is reached.
    Activity *state;
} Races;

bool has_tasks(const Program *program, const Instance *instance) {
    if (!program->core.join_tasks) return false;
    VEC_EACH(callee, instance->calls) {
        const Decl *decl = (*callee)->decl;
        if (decl == program->core.spawn_task || decl == program->core.watch_token ||
            decl == program->core.dispatch_each || decl == program->core.dispatch_sum)
            return true;
    }
    return false;
}

static bool is_split(const Statement *statement) {
    return statement->kind == STATEMENT_CALL && statement->call->callee &&
           statement->call->procedure->name == WORD_SPLIT_AT &&
           instance_is_standard(statement->call->callee);
}

// The half that `half` is a part of, or 0.
static uint32_t enclosing_half(const Races *races, uint32_t half) {
    const Deed *split = table_get(&races->wholes, half >> 1);
    return split ? split->divided : 0;
}

static bool are_in_other_halves(const Races *races, uint32_t a, uint32_t b) {
    for (; a; a = enclosing_half(races, a))
        for (uint32_t other = b; other; other = enclosing_half(races, other))
            if ((a ^ other) == 1) return true;
    return false;
}

// A handle can be followed only where nothing else could change it.
static PlaceId as_handle(const Races *races, PlaceId id) {
    const Body *body = races->checker->body;
    PlaceId root = id;
    while (mir_place(body, root)->kind == PLACE_FIELD) root = mir_place(body, root)->base;
    return id && mir_place(body, root)->kind == PLACE_LOCAL && !races->is_lent[root] ? id
                                                                                     : UNTRACKED;
}

static bool is_within(const Body *body, PlaceId inner, PlaceId outer) {
    while (inner && inner != outer) inner = mir_place(body, inner)->base;
    return inner;
}

static bool disturbs(const Body *body, const Statement *statement, PlaceId handle) {
    if (statement->kind == STATEMENT_FINISH || statement->kind == STATEMENT_INSPECT) return false;
    for (uint32_t i = 0; i < mir_operand_count(statement); i++) {
        Operand operand = mir_operand(statement, i);
        if (mir_is_place(operand) && is_within(body, handle, operand.id)) return true;
    }
    return is_within(body, handle, statement->target);
}

static bool moves_from(Operand operand, PlaceId place) {
    return mir_is_place(operand) && operand.id == place;
}

static bool uses_half_of(const Deed *spawn, const Statement *split) {
    VEC_EACH(used, spawn->footprint)
        if (used->place.half >> 1 == split->span.start) return true;
    return false;
}

// What cut the chunk that the task writes, or NULL.
static const Deed *cut_for(const Races *races, const Deed *spawn) {
    VEC_EACH(cut, races->cuts) {
        VEC_EACH(used, spawn->footprint)
            if (used->kind == TOUCH_WRITE && used->place.half == chunk_mark((*cut)->statement))
                return *cut;
    }
    return NULL;
}

static Activity follow_chunks(const Deed *deed, const Deed *cut, Activity task) {
    task.has_latest &= deed != cut;
    VEC_EACH(touch, deed->touches)
        task.is_stale |= touch->kind >= TOUCH_WRITE && touch->place.target->object == cut->cutter;
    return task;
}

static bool are_apart(const Races *races, uint32_t task, Loan now, Loan used) {
    if (races->state[task].is_stale || !now.half) return false;
    if (now.half != used.half) return are_in_other_halves(races, now.half, used.half);
    const Deed *cut = cut_for(races, races->spawns.items[task]);
    return cut && now.half == chunk_mark(cut->statement) && !races->state[task].has_latest;
}

static Activity advance(const Races *races, const Deed *deed, const Deed *spawn, Activity task) {
    const Statement *statement = deed->statement;
    const Core *core = &races->checker->program->core;
    if (deed == spawn) {
        task.handle = task.handle ? UNTRACKED : as_handle(races, statement->target);
        task.has_latest = true;
        return task;
    }
    bool joins = statement_calls(statement, core->join_tasks) ||
                 statement_calls(statement, core->abandon_tasks);
    if (!task.handle || (joins && deed->scope == spawn->scope)) return (Activity){0};
    task.is_stale |= is_split(statement) && uses_half_of(spawn, statement);
    const Deed *cut = cut_for(races, spawn);
    if (cut) task = follow_chunks(deed, cut, task);
    if (task.handle == UNTRACKED) return task;
    if (statement_calls(statement, core->wait_for_task) &&
        moves_from(statement->call->arguments[0], task.handle))
        return (Activity){0};
    if (statement->kind == STATEMENT_USE && moves_from(statement->a, task.handle))
        task.handle = as_handle(races, statement->target);
    else if (disturbs(races->checker->body, statement, task.handle))
        task.handle = UNTRACKED;
    return task;
}

static bool flow_into(Races *races, BlockId block) {
    Activity *entry = races->entries[block];
    if (!entry) {
        races->entries[block] =
            arena_copy(races->checker->arena, races->state, races->spawns.count * sizeof(Activity));
        return true;
    }
    bool grew = false;
    for (uint32_t i = 0; i < races->spawns.count; i++) {
        Activity known = entry[i], new = races->state[i];
        if (!new.handle) continue;
        entry[i].handle = !known.handle || known.handle == new.handle ? new.handle : UNTRACKED;
        entry[i].is_stale |= new.is_stale;
        entry[i].has_latest |= new.has_latest;
        grew |= entry[i].handle != known.handle || entry[i].is_stale != known.is_stale ||
                entry[i].has_latest != known.has_latest;
    }
    return grew;
}

// One error for each task says enough.
static void blame(Races *races, const Statement *statement, const Touch *touch, const Deed *spawn,
                  const Touch *used) {
    const Statement *parties[] = {spawn->statement, statement};
    for (size_t i = 0; i < COUNT_OF(parties); i++)
        if (table_get(&races->blamed, table_key(parties[i]))) return;
    for (size_t i = 0; i < COUNT_OF(parties); i++)
        table_put(&races->blamed, races->checker->arena, table_key(parties[i]), races);
    report_race(races->checker, statement, touch, spawn->statement, used);
}

// A drop that would come too soon is put off until after the join, if it can be.
static bool find_conflict(Races *races, const Statement *statement, Touches touches,
                          uint32_t task) {
    LoanChecker *checker = races->checker;
    const Deed *spawn = races->spawns.items[task];
    VEC_EACH(touch, touches) {
        VEC_EACH(used, spawn->footprint) {
            if (are_apart(races, task, touch->place, used->place) ||
                !touches_conflict(checker, touch, used))
                continue;
            if (statement->ending == ENDING_EARLY)
                extend_temporary(checker,
                                 (uint32_t)mir_place(checker->body, statement->target)->index);
            else
                blame(races, statement, touch, spawn, used);
            return true;
        }
    }
    return false;
}

static void judge(Races *races, const Deed *deed) {
    races->checker->statement = deed->statement;
    for (uint32_t i = 0; i < races->spawns.count; i++) {
        if (races->state[i].handle && (find_conflict(races, deed->statement, deed->touches, i) ||
                                       find_conflict(races, deed->statement, deed->footprint, i)))
            return;
    }
}

// What ends too soon is judged first. In a loop, it would also race with its own next value.
typedef enum { PASS_SOLVE, PASS_ENDINGS, PASS_OTHERS } Pass;

static Pass pass_for(const Statement *statement) {
    return statement->kind == STATEMENT_DEAD || statement->kind == STATEMENT_DROP ? PASS_ENDINGS
                                                                                  : PASS_OTHERS;
}

// Says whether the state on entry to any block grew.
static bool run_blocks(Races *races, Pass pass) {
    const Body *body = races->checker->body;
    bool grew = false;
    for (BlockId id = 0; id < body->blocks.count; id++) {
        if (!races->entries[id]) continue;
        memcpy(races->state, races->entries[id], races->spawns.count * sizeof(Activity));
        VEC_EACH(statement, body->blocks.items[id]) {
            const Deed *deed = deed_of(races->checker, statement);
            if (!deed) break;
            if (pass == pass_for(statement)) judge(races, deed);
            // A `wait` that unwinds has not seen the end of its task.
            if (statement->unwind &&
                statement_calls(statement, races->checker->program->core.wait_for_task))
                grew |= flow_into(races, statement->unwind);
            for (uint32_t i = 0; i < races->spawns.count; i++)
                races->state[i] = advance(races, deed, races->spawns.items[i], races->state[i]);
            // The call that starts to watch a token cannot unwind, so no join is on that edge.
            if (statement_calls(statement, races->checker->program->core.watch_token)) continue;
            BlockId next[2];
            for (uint32_t i = mir_successors(statement, next); i-- > 0;)
                grew |= flow_into(races, next[i]);
        }
    }
    return grew;
}

// Blocks are in reverse post-order, so only a loop has an edge that goes back.
static bool may_repeat(const Body *body, BlockId block) {
    for (BlockId id = block; id < body->blocks.count; id++) {
        VEC_EACH(statement, body->blocks.items[id]) {
            BlockId next[2];
            for (uint32_t i = mir_successors(statement, next); i-- > 0;)
                if (next[i] <= block) return true;
        }
    }
    return false;
}

static void survey(Races *races) {
    LoanChecker *checker = races->checker;
    const Body *body = checker->body;
    for (BlockId id = 0; id < body->blocks.count; id++) {
        VEC_EACH(statement, body->blocks.items[id]) {
            Deed *deed = table_get(&checker->deeds->by_statement, table_key(statement));
            if (!deed) continue;
            VEC_EACH(reached, deed->reached)
                if (may_be_var_static(checker, reached->target))
                    report_pointer_to_static(checker, statement, *reached);
            if (starts_task(checker->program, statement))
                VEC_PUSH(checker->arena, races->spawns, deed);
            if (deed->cutter) VEC_PUSH(checker->arena, races->cuts, deed);
            // Halves from another time round a loop may have been cut from other wholes.
            if (is_split(statement) && !statement->defer_copy && !may_repeat(body, id))
                table_put(&races->wholes, checker->arena, statement->span.start, deed);
        }
    }
}

static void check_spawns(LoanChecker *checker) {
    const Body *body = checker->body;
    Races races = {checker, .is_lent = find_lent_locals(body, checker->arena),
                   .entries = NEW_ARRAY(checker->arena, Activity *, body->blocks.count)};
    survey(&races);
    if (!races.spawns.count) return;
    races.state = NEW_ARRAY(checker->arena, Activity, races.spawns.count);
    flow_into(&races, 0);
    while (run_blocks(&races, PASS_SOLVE)) continue;
    run_blocks(&races, PASS_ENDINGS);
    if (!checker->must_restart) run_blocks(&races, PASS_OTHERS);
}

// The body is solved again if a drop is put off. A lost loan would often be a race too, so a body
// that has one is not searched for those.
void solve_with_races(LoanChecker *checker, const Instance *instance) {
    DeedLog deeds = {.own_elements =
                         instance_is_dispatch(instance) ? find_own_elements(checker) : NULL};
    checker->deeds = &deeds;
    const Diagnostics *diagnostics = checker->program->diagnostics;
    uint32_t errors = diagnostics->error_count;
    do {
        solve_loans(checker);
        if (diagnostics->error_count == errors) check_spawns(checker);
    } while (checker->must_restart);
    if (deeds.own_elements && diagnostics->error_count == errors) check_dispatch_body(checker);
    checker->deeds = NULL;
}
