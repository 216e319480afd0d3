// What each statement does to loans, and the fixed point over one body.
#include "flow/races.h"

static bool holds_references(const LoanChecker *checker, PlaceId place) {
    return mir_type(checker->body, place)->flags & HOLDS_REFERENCE;
}

// Whether the place is part of a local, and no reference is followed on the way to it.
static bool is_local(const Body *body, PlaceId id) {
    const Place *place = mir_place(body, id);
    for (; place->base; place = mir_place(body, place->base))
        if (place->kind == PLACE_DEREFERENCE || mir_type(body, place->base)->kind == TYPE_SLICE)
            return false;
    return place->kind == PLACE_LOCAL;
}

// Reading a part that holds no reference uses the references on the way to it, and touches any
// static that they lead to. Which part it is matters only in a static.
static bool reads_outside_statics(LoanChecker *checker, PlaceId id) {
    const Body *body = checker->body;
    while (mir_place(body, id)->kind == PLACE_FIELD) id = mir_place(body, id)->base;
    LoanSet wholes = resolve_place(checker, id);
    VEC_EACH(whole, wholes)
        if (whole->target->family == FAMILY_OF_STATICS) return false;
    return true;
}

static void use_operand(LoanChecker *checker, Operand operand, bool reads_value) {
    if (!mir_is_place(operand)) return;
    bool has_loans = reads_value && holds_references(checker, operand.id);
    if (!has_loans &&
        (is_local(checker->body, operand.id) || reads_outside_statics(checker, operand.id)))
        return;
    LoanSet places = resolve_place(checker, operand.id);
    note_statics(checker, places);
    if (has_loans)
        use_loans(checker, held_in(checker, places, mir_type(checker->body, operand.id)));
}

static void set_reference(LoanChecker *checker, LoanSet slots, LoanSet targets) {
    LoanSet loans = {0};
    VEC_EACH(item, targets) {
        Loan loan = *item;
        if (!loan.origin.start) loan.origin = checker->statement->span;
        loans_add(checker->arena, &loans, loan);
    }
    clear_place(checker, slots);
    store_reference(checker, slots, loans);
}

static LoanSet elements_of(LoanChecker *checker, PlaceId items) {
    const Type *type = mir_type(checker->body, items);
    LoanSet places = resolve_place(checker, items);
    if (type->kind == TYPE_SLICE)
        return derive_from(checker, items, read_reference(checker, places, type));
    return project_loans(checker, places, type,
                         type_is_owning(type) ? STORAGE_BUFFER : STORAGE_ELEMENT, 0);
}

static LoanSet allocated_in(LoanChecker *checker, PlaceId region, const Type *type) {
    LoanSet regions = resolve_place(checker, region), values = {0};
    VEC_EACH(place, regions)
        loans_add(checker->arena, &values,
                  (Loan){storage_in_arena(&checker->storages, place->target,
                                          checker->statement->span.start, type),
                         .origin = checker->statement->span});
    return values;
}

static LoanSet frozen(LoanChecker *checker, LoanSet loans) {
    LoanSet result = {0};
    VEC_EACH(item, loans) {
        Loan loan = *item;
        loan.is_frozen = true;
        loans_add(checker->arena, &result, loan);
    }
    return result;
}

static void assign_references(LoanChecker *checker, const Statement *statement) {
    const Type *type = mir_type(checker->body, statement->target);
    const Type *source_type = mir_operand_type(checker->body, statement->a);
    LoanSet target = resolve_place(checker, statement->target);
    StatementKind kind = statement->kind;
    if (kind == STATEMENT_USE && mir_is_place(statement->a) &&
        type_is_reference(checker->program, type)) {
        LoanSet targets = read_reference(checker, resolve_place(checker, statement->a.id), type);
        clear_place(checker, target);
        store_reference(checker, target, derive_from(checker, statement->a.id, targets));
    } else if (kind == STATEMENT_USE) {
        copy_references(checker, target, resolve_operand(checker, statement->a), type);
    } else if (kind == STATEMENT_REPEAT) {
        clear_place(checker, target);
        copy_references(checker, project_loans(checker, target, type, STORAGE_ELEMENT, 0),
                        resolve_operand(checker, statement->a), source_type);
    } else if (kind == STATEMENT_ADDRESS || kind == STATEMENT_DYNAMIC) {
        set_reference(checker, target, resolve_place(checker, statement->a.id));
    } else if (kind == STATEMENT_SLICE) {
        set_reference(checker, target, elements_of(checker, statement->a.id));
    } else if (kind == STATEMENT_CLAIM) {
        set_reference(checker, target, allocated_in(checker, statement->a.id, type->element));
    } else if (kind == STATEMENT_REINTERPRET || kind == STATEMENT_TRANSMUTE) {
        LoanSet loans = held_in(checker, resolve_operand(checker, statement->a), source_type);
        clear_place(checker, target);
        if (type_is_reference(checker->program, type))
            store_reference(checker, target,
                            type->permission == CONST ? frozen(checker, loans) : loans);
        else
            store_throughout(checker, target, type, loans);
    }
}

static void write_places(LoanChecker *checker, LoanSet places, const Type *type, bool is_checked) {
    uint32_t followed = reference_followed(checker->body, checker->statement->target);
    note_statics(checker, places);
    VEC_EACH(place, places) {
        if (is_checked) require_writable(checker, *place, (Span){0});
        write_storage(checker,
                      (Write){place->target, .type = type, .spared = {place->cursor, followed}});
    }
}

// The checker of types has judged a write that follows no reference.
static void update_place(LoanChecker *checker, PlaceId place) {
    const Body *body = checker->body;
    // Any field of a buffer's owner may be what says how much of the buffer is in use.
    if (mir_place(body, place)->kind == PLACE_FIELD &&
        type_owns_buffer(mir_type(body, mir_place(body, place)->base)))
        place = mir_place(body, place)->base;
    if (!checker->state.count && !checker->keeps_journal && is_local(body, place)) return;
    bool is_direct = is_local(body, place);
    const Place *at = mir_place(body, place);
    while (at->kind == PLACE_FIELD || at->kind == PLACE_ELEMENT) at = mir_place(body, at->base);
    write_places(checker, resolve_place(checker, place), mir_type(body, place),
                 !is_direct && at->kind != PLACE_STATIC);
}

static void copy_elements(LoanChecker *checker, const Statement *statement) {
    const Type *element = mir_type(checker->body, statement->a.id)->element;
    LoanSet to = elements_of(checker, statement->a.id);
    write_places(checker, to, element, true);
    copy_references(checker, to, elements_of(checker, statement->b.id), element);
}

bool drop_is_kept(const LoanChecker *checker, const Statement *drop) {
    return drop->ending == ENDING_SURE ||
           (!checker->extended ||
            checker->extended[mir_place(checker->body, drop->target)->index]) ==
               (drop->ending == ENDING_LATE);
}

static void drop_parts(LoanChecker *checker, const Statement *statement) {
    if (!drop_is_kept(checker, statement)) return;
    for (uint32_t i = 0; i < statement->drop->count; i++) {
        const Place *part = mir_place(checker->body, statement->drop->parts[i].place);
        bool is_run = part->kind == PLACE_ELEMENT &&
                      part->type != mir_type(checker->body, part->base)->element;
        LoanSet places = resolve_place(checker, statement->drop->parts[i].place);
        apply_drop(checker, places, is_run ? part->type->element : part->type);
        if (statement->is_update) continue;
        end_storage(checker, places, false);
        if (part->kind != PLACE_STATIC) continue;
        Loan lost = {places.items[0].target, .loss = NEW(checker->arena, Loss)};
        state_add(checker->arena, &checker->state, lost.target, loans_of(checker->arena, lost));
    }
}

static void inspect(LoanChecker *checker, const Statement *statement) {
    if (!statement->target) {
        if (checker->state.count) use_loans(checker, resolve_place(checker, statement->a.id));
        return;
    }
    LoanSet originals = resolve_place(checker, statement->a.id), watched = {0};
    LoanSet stand_in = resolve_place(checker, statement->target);
    end_storage(checker, stand_in, false);
    VEC_EACH(place, originals)
        loans_add(
            checker->arena, &watched,
            (Loan){place->target, NULL, statement->span, .is_frozen = true, .is_watching = true});
    state_add(checker->arena, &checker->state,
              storage_watch(&checker->storages, stand_in.items[0].target), watched);
}

static void step(LoanChecker *checker, const Statement *statement) {
    StatementKind kind = statement->kind;
    checker->statement = statement;
    if (checker->deeds) note_touches(checker, statement);
    checker->is_updating = statement->is_update || kind == STATEMENT_COPY_SLICE;
    bool reads_first =
        !mir_names_place(statement) && kind != STATEMENT_INSPECT && kind != STATEMENT_FORGET;
    if (kind == STATEMENT_SLICE)
        reads_first = mir_type(checker->body, statement->a.id)->kind == TYPE_SLICE;
    // A call uses its arguments only after it has checked them for overlap.
    for (uint32_t i = 0; i < mir_operand_count(statement); i++)
        use_operand(checker, mir_operand(statement, i),
                    kind != STATEMENT_CALL && (i || reads_first));
    if (statement->is_update) update_place(checker, statement->target);
    if (kind == STATEMENT_CALL)
        apply_call(checker);
    else if (kind == STATEMENT_COPY_SLICE)
        copy_elements(checker, statement);
    else if (kind == STATEMENT_DROP)
        drop_parts(checker, statement);
    else if (kind == STATEMENT_INSPECT)
        inspect(checker, statement);
    else if (kind == STATEMENT_RETURN || kind == STATEMENT_RESUME)
        leave_body_with_loans(checker);
    else if (kind == STATEMENT_DEAD && checker->state.count)
        end_storage(checker, resolve_place(checker, statement->target), false);
    else if (mir_writes_target(statement) && holds_references(checker, statement->target))
        assign_references(checker, statement);
    else if (mir_writes_target(statement) && !statement->is_update)
        use_operand(checker, mir_copy(statement->target), false);
    for (uint32_t i = 0; checker->state.count && i < mir_operand_count(statement); i++)
        if (mir_operand(statement, i).kind == OPERAND_MOVE)
            end_storage(checker, resolve_place(checker, mir_operand(statement, i).id), true);
}

typedef struct {
    LoanChecker *checker;
    const uint32_t *starts;
    const LiveRange *ranges;
    uint32_t *pointed_to, stamp; // By local: the last pruning that found a loan on it.
    LoanState *on_entry;
    bool *seen, *dirty;
    const bool *inert; // By statement.
} Solver;

static bool is_in_range(const Solver *solver, const Storage *slot, uint32_t position) {
    if (slot->is_outside || slot->root->index == 0) return true;
    LiveRange range = solver->ranges[slot->root->index];
    return range.first <= position && position < range.last;
}

bool is_used_later(const LoanChecker *checker, const Storage *local) {
    return checker->position < checker->ranges[local->index].last;
}

// Forgets the locals that are not named again, unless something still points to them.
static void prune(Solver *solver, uint32_t position) {
    LoanState *state = &solver->checker->state;
    uint32_t kept = 0;
    while (kept < state->count && is_in_range(solver, state->items[kept].slot, position)) kept++;
    if (kept == state->count) return;
    solver->stamp++;
    VEC_EACH(holding, *state) {
        VEC_EACH(loan, holding->loans) {
            if (loan->target->root->kind == STORAGE_LOCAL && !loan->target->is_outside &&
                !loan->loss)
                solver->pointed_to[loan->target->root->index] = solver->stamp;
        }
    }
    for (uint32_t i = kept; i < state->count; i++) {
        const Storage *slot = state->items[i].slot;
        if (is_in_range(solver, slot, position) ||
            solver->pointed_to[slot->root->index] == solver->stamp)
            state->items[kept++] = state->items[i];
    }
    state->count = kept;
}

static void run_block(Solver *solver, BlockId id) {
    LoanChecker *checker = solver->checker;
    checker->state.count = 0;
    state_merge(checker->arena, &checker->state, solver->on_entry[id]);
    uint32_t position = solver->starts[id];
    BlockId informed = 0; // The handler of panics that already has all of the state.
    VEC_EACH(statement, checker->body->blocks.items[id]) {
        bool is_inert = solver->inert[position++];
        if (is_inert && statement->kind < STATEMENT_GOTO &&
            (!statement->unwind || statement->unwind == informed))
            continue;
        checker->position = position - 1;
        if (!is_inert) step(checker, statement);
        if (!is_inert) forget_moved_cursors(checker);
        prune(solver, position - 1);
        VEC_EACH(holding, checker->state)
            if (holding->loans.count > MOST_LOANS) widen_loans(checker, holding);
        informed = statement->unwind;
        BlockId successors[2];
        for (uint32_t i = mir_successors(statement, successors); i-- > 0;) {
            BlockId next = successors[i];
            bool grew = state_merge(checker->arena, &solver->on_entry[next], checker->state);
            solver->dirty[next] |= grew || !solver->seen[next];
            solver->seen[next] = true;
        }
    }
}

static void enter_body(LoanChecker *checker) {
    const Body *body = checker->body;
    checker->state = (LoanState){0};
    for (uint32_t i = 1; i <= body->parameter_count; i++)
        receive_references(checker, resolve_place(checker, body->locals.items[i].place),
                           mir_type(body, body->locals.items[i].place));
}

// Blocks are in reverse post-order, so this goes back only for a loop.
static void solve_once(Solver *solver) {
    LoanChecker *checker = solver->checker;
    uint32_t count = checker->body->blocks.count;
    solver->on_entry = NEW_ARRAY(checker->arena, LoanState, count);
    solver->seen = NEW_ARRAY(checker->arena, bool, count);
    solver->dirty = NEW_ARRAY(checker->arena, bool, count);
    enter_body(checker);
    state_merge(checker->arena, &solver->on_entry[0], checker->state);
    solver->dirty[0] = true;
    for (bool again = true; again;) {
        again = false;
        for (BlockId id = 0; id < count; id++) {
            if (!solver->dirty[id]) continue;
            solver->dirty[id] = false;
            again = true;
            run_block(solver, id);
        }
    }
}

void solve_loans(LoanChecker *checker) {
    const Body *body = checker->body;
    uint32_t *starts = NEW_ARRAY(checker->arena, uint32_t, body->blocks.count + 1);
    for (BlockId id = 0; id < body->blocks.count; id++)
        starts[id + 1] = starts[id] + body->blocks.items[id].count;
    checker->roots = NEW_ARRAY(checker->arena, LoanSet, body->places.count);
    const bool *inert = checker->keeps_journal || checker->deeds
                            ? NEW_ARRAY(checker->arena, bool, starts[body->blocks.count])
                            : inert_statements(body, starts[body->blocks.count], checker->arena);
    Solver solver = {checker, starts, live_ranges(body, starts, inert, checker->arena),
                     .inert = inert,
                     .pointed_to = NEW_ARRAY(checker->arena, uint32_t, body->locals.count)};
    checker->ranges = solver.ranges;
    do {
        checker->must_restart = checker->has_error = false;
        solve_once(&solver);
    } while (checker->must_restart);
}
