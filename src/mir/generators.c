// The body is given a state, memory for its locals, and a place for the item, as its last three
// parameters. Each call of `pause` becomes a return, and a new entry goes on from there, or takes
// that call's panic edge if the sequence is being dropped. A local that outlasts a pause becomes an
// alias of a part of the memory. std/effects/sequence.cursive has the numbers of the states.
#include "mir/generators.h"

#include <string.h>

enum { MEASURING = 0, ENDED = 2, UNSTARTED = 4, BETWEEN_STATES = 2 };

typedef struct {
    BlockId onward, unwind;
} Pause;

typedef struct {
    Program *program;
    Arena *arena, scratch;
    Body *body;
    VEC(Pause) pauses;
    PlaceId state; // Behind its parameter.
    Span span;
} Splitter;

static bool is_pause(const Splitter *splitter, const Statement *statement) {
    return statement->kind == STATEMENT_CALL &&
           statement->call->procedure == splitter->program->core.pause;
}

static void add_uses(const Body *body, PlaceId id, BitWord *live) {
    for (const Place *place; id; id = place->base) {
        place = mir_place(body, id);
        if (place->kind == PLACE_LOCAL) bitset_add(live, (uint32_t)place->index);
        if (place->kind == PLACE_INDEX) add_uses(body, (PlaceId)place->index, live);
    }
}

// From the locals that are live after the statement to those before it, apart from its edges.
static void step_back(const Body *body, const Statement *statement, BitWord *live) {
    const Place *target = mir_place(body, statement->target);
    bool is_whole = mir_writes_target(statement) && statement->kind != STATEMENT_FINISH;
    if (statement->target && target->kind == PLACE_LOCAL &&
        (is_whole || statement->kind == STATEMENT_LIVE))
        bitset_remove(live, (uint32_t)target->index);
    else if (statement->kind != STATEMENT_DEAD && statement->kind != STATEMENT_DROP)
        add_uses(body, statement->target, live);
    for (uint32_t i = 0; i < mir_operand_count(statement); i++)
        if (mir_is_place(mir_operand(statement, i)))
            add_uses(body, mir_operand(statement, i).id, live);
    for (uint32_t i = 0; statement->kind == STATEMENT_DROP && i < statement->drop->count; i++) {
        add_uses(body, statement->drop->parts[i].place, live);
        add_uses(body, statement->drop->parts[i].flag, live);
    }
}

static void add_lent(const Body *body, const Statement *statement, BitWord *saved) {
    if (statement->kind < STATEMENT_ADDRESS || statement->kind > STATEMENT_SLICE) return;
    const Place *place = mir_place(body, statement->a.id);
    while (place->base && place->kind != PLACE_DEREFERENCE) place = mir_place(body, place->base);
    if (place->kind == PLACE_LOCAL) bitset_add(saved, (uint32_t)place->index);
}

// Those that are live at a pause, and those that a reference could lead to.
static BitWord *find_saved_locals(Splitter *splitter) {
    const Body *body = splitter->body;
    uint32_t words = bitset_words(body->locals.count);
    BitWord *on_entry = NEW_ARRAY(&splitter->scratch, BitWord, (size_t)words * body->blocks.count);
    BitWord *live = NEW_ARRAY(&splitter->scratch, BitWord, words),
            *saved = NEW_ARRAY(&splitter->scratch, BitWord, words);
    for (bool grew = true; grew;) {
        grew = false;
        for (BlockId id = body->blocks.count; id-- > 0;) {
            memset(live, 0, words * sizeof *live);
            for (uint32_t at = body->blocks.items[id].count; at-- > 0;) {
                const Statement *statement = &body->blocks.items[id].items[at];
                step_back(body, statement, live);
                BlockId next[2];
                for (uint32_t i = mir_successors(statement, next); i-- > 0;)
                    bitset_merge(live, on_entry + (size_t)words * next[i], words);
                if (is_pause(splitter, statement)) bitset_merge(saved, live, words);
                add_lent(body, statement, saved);
            }
            grew |= bitset_merge(on_entry + (size_t)words * id, live, words);
        }
    }
    for (uint32_t i = 0; i < body->locals.count; i++)
        if (i <= body->parameter_count || body->locals.items[i].is_lasting) bitset_remove(saved, i);
    return saved;
}

static void renumber_operand(Operand *operand, const PlaceId *moved) {
    if (mir_is_place(*operand)) operand->id = moved[operand->id];
}

// A call and a drop belong to this instance alone.
static void renumber(const Body *body, Statement *statement, const PlaceId *moved) {
    statement->target = moved[statement->target];
    renumber_operand(&statement->a, moved);
    renumber_operand(&statement->b, moved);
    renumber_operand(&statement->c, moved);
    for (uint32_t i = 0; statement->kind == STATEMENT_CALL && i < statement->call->count; i++)
        renumber_operand(&((Call *)statement->call)->arguments[i], moved);
    for (uint32_t i = 0; statement->kind == STATEMENT_DROP && i < statement->drop->count; i++) {
        Drop *drop = (Drop *)statement->drop;
        drop->parts[i].place = moved[drop->parts[i].place];
        drop->parts[i].flag = moved[drop->parts[i].flag];
    }
    if ((statement->kind == STATEMENT_LIVE || statement->kind == STATEMENT_DEAD) &&
        mir_place(body, statement->target)->kind != PLACE_LOCAL)
        *statement = (Statement){STATEMENT_NOTHING, .span = statement->span};
}

// Each saved local comes to hold a pointer, and what was the local is what that points to.
static void make_aliases(Splitter *splitter, const BitWord *saved) {
    Body *body = splitter->body, old = *body;
    PlaceId *moved = NEW_ARRAY(&splitter->scratch, PlaceId, old.places.count);
    body->places.items = NULL;
    body->places.count = body->places.capacity = 0;
    for (PlaceId id = 0; id < old.places.count; id++) {
        Place place = old.places.items[id];
        place.base = moved[place.base];
        bool is_local = id && place.kind == PLACE_LOCAL;
        if (!is_local || !bitset_has(saved, (uint32_t)place.index)) {
            moved[id] = mir_add_place(body, splitter->arena, place);
            if (is_local) body->locals.items[place.index].place = moved[id];
            continue;
        }
        Local *local = &body->locals.items[place.index];
        const Type *type = place.type;
        place.type = type_pointer(splitter->program, type, POINTER_VALID, PLAIN);
        local->place = mir_add_place(body, splitter->arena, place);
        if (local->is_alias) local->name = 0;
        local->is_alias = true;
        moved[id] = mir_add_place(body, splitter->arena,
                                  (Place){PLACE_DEREFERENCE, local->place, type, .index = 0});
    }
    VEC_EACH(place, body->places)
        if (place->kind == PLACE_INDEX) place->index = moved[place->index];
    VEC_EACH(block, body->blocks)
        VEC_EACH(statement, *block) renumber(body, statement, moved);
}

static BlockId add_block(Splitter *splitter) {
    VEC_PUSH(splitter->arena, splitter->body->blocks, (Block){0});
    return splitter->body->blocks.count - 1;
}

static void add(Splitter *splitter, BlockId block, Statement statement) {
    statement.is_implicit = true;
    statement.span = splitter->span;
    VEC_PUSH(splitter->arena, splitter->body->blocks.items[block], statement);
}

static Operand number(Splitter *splitter, uint64_t value) {
    return mir_add_value(splitter->body, splitter->arena,
                         (Value){VALUE_DATA, splitter->program->types.usize, .data = {value}});
}

static PlaceId compute(Splitter *splitter, BlockId block, const Type *type, Statement statement) {
    statement.target =
        mir_add_local(splitter->body, splitter->arena, type, (Local){.span = splitter->span});
    add(splitter, block, statement);
    return statement.target;
}

static void set_state(Splitter *splitter, BlockId block, uint64_t state) {
    add(splitter, block,
        (Statement){STATEMENT_USE, .is_update = true, .target = splitter->state,
                    .a = number(splitter, state)});
}

// Gives the block that follows if it is not.
static BlockId go_if_equal(Splitter *splitter, BlockId block, PlaceId place, uint64_t value,
                           BlockId target) {
    BlockId otherwise = add_block(splitter);
    PlaceId is_equal = compute(splitter, block, splitter->program->types.boolean,
                               (Statement){STATEMENT_BINARY, OPERATOR_EQUAL, .a = mir_copy(place),
                                           .b = number(splitter, value)});
    add(splitter, block,
        (Statement){STATEMENT_BRANCH, .a = mir_copy(is_equal), .next = {target, otherwise}});
    return otherwise;
}

static void split_at_pauses(Splitter *splitter) {
    Body *body = splitter->body;
    for (BlockId id = 0; id < body->blocks.count; id++) {
        Block whole = body->blocks.items[id];
        uint32_t at = 0;
        while (at < whole.count && !is_pause(splitter, &whole.items[at])) at++;
        if (at == whole.count) continue;
        Pause pause = {add_block(splitter), whole.items[at].unwind};
        VEC_PUSH(splitter->arena, splitter->pauses, pause);
        for (uint32_t i = at + 1; i < whole.count; i++)
            VEC_PUSH(splitter->arena, body->blocks.items[pause.onward], whole.items[i]);
        body->blocks.items[id].count = at;
        set_state(splitter, id, UNSTARTED + BETWEEN_STATES * splitter->pauses.count);
        add(splitter, id, (Statement){STATEMENT_FINISH, .target = RESULT_PLACE});
        add(splitter, id, (Statement){.kind = STATEMENT_RETURN});
    }
}

// Points each alias at its part of the memory, and gives the size of that.
static uint64_t open_memory(Splitter *splitter, BlockId block, const BitWord *saved,
                            uint32_t count) {
    Body *body = splitter->body;
    VEC(const Type *) types = {0};
    for (uint32_t i = 0; i < count; i++)
        if (bitset_has(saved, i))
            VEC_PUSH(&splitter->scratch, types,
                     mir_type(body, body->locals.items[i].place)->element);
    const Type *all = type_tuple(splitter->program, types.items, types.count);
    PlaceId pointer =
        compute(splitter, block, type_pointer(splitter->program, all, POINTER_VALID, PLAIN),
                (Statement){STATEMENT_REINTERPRET,
                            .a = mir_copy(body->locals.items[body->parameter_count - 1].place)});
    PlaceId memory =
        mir_add_place(body, splitter->arena, (Place){PLACE_DEREFERENCE, pointer, all, .index = 0});
    for (uint32_t i = 0, part = 0; i < count; i++) {
        if (!bitset_has(saved, i)) continue;
        PlaceId field = mir_add_place(
            body, splitter->arena, (Place){PLACE_FIELD, memory, all->parts[part], .index = part});
        add(splitter, block,
            (Statement){STATEMENT_ADDRESS, .target = body->locals.items[i].place,
                        .a = mir_copy(field)});
        part++;
    }
    return all->layout.size;
}

// Unwinding that began because the sequence was dropped ends here.
static void stop_unwinding(Splitter *splitter, PlaceId entered, BlockId leave, uint32_t count) {
    for (BlockId id = 1; id < count; id++) {
        if (VEC_LAST(splitter->body->blocks.items[id]).kind != STATEMENT_RESUME) continue;
        splitter->body->blocks.items[id].count--;
        PlaceId is_odd = compute(splitter, id, splitter->program->types.usize,
                                 (Statement){STATEMENT_BINARY, OPERATOR_AND, .a = mir_copy(entered),
                                             .b = number(splitter, 1)});
        add(splitter, go_if_equal(splitter, id, is_odd, 1, leave),
            (Statement){.kind = STATEMENT_RESUME});
    }
}

// The state is ENDED while the body runs, so that it stays so after a panic.
static void add_entry(Splitter *splitter, const BitWord *saved, uint32_t local_count) {
    Body *body = splitter->body;
    BlockId start = add_block(splitter), leave = add_block(splitter), measure = add_block(splitter);
    body->blocks.items[start] = body->blocks.items[0];
    body->blocks.items[0] = (Block){0};
    PlaceId entered = compute(splitter, 0, splitter->program->types.usize,
                              (Statement){STATEMENT_USE, .a = mir_copy(splitter->state)});
    BlockId block = go_if_equal(splitter, 0, entered, MEASURING, measure);
    set_state(splitter, measure, open_memory(splitter, block, saved, local_count));
    add(splitter, measure, (Statement){STATEMENT_GOTO, .next = {leave}});
    set_state(splitter, block, ENDED);
    for (uint32_t i = 0; i < splitter->pauses.count; i++)
        block = go_if_equal(splitter, block, entered, UNSTARTED + BETWEEN_STATES * (i + 1),
                            splitter->pauses.items[i].onward);
    block = go_if_equal(splitter, block, entered, UNSTARTED, start);
    for (uint32_t i = 0; i < splitter->pauses.count; i++)
        block = go_if_equal(splitter, block, entered, UNSTARTED + BETWEEN_STATES * (i + 1) + 1,
                            splitter->pauses.items[i].unwind);
    add(splitter, block, (Statement){STATEMENT_GOTO, .next = {leave}});
    add(splitter, leave, (Statement){STATEMENT_FINISH, .target = RESULT_PLACE});
    add(splitter, leave, (Statement){.kind = STATEMENT_RETURN});
    stop_unwinding(splitter, entered, leave, leave);
}

void generator_split(const Instances *instances, const Instance *instance) {
    Body *body = (Body *)instance->body;
    Splitter splitter = {instances->program, instances->arena, .body = body,
                         .span = instance->decl->span};
    uint32_t local_count = body->locals.count;
    const BitWord *saved = find_saved_locals(&splitter);
    make_aliases(&splitter, saved);
    splitter.state = mir_add_place(body, splitter.arena,
                                   (Place){PLACE_DEREFERENCE,
                                           body->locals.items[body->parameter_count - 2].place,
                                           splitter.program->types.usize, .index = 0});
    split_at_pauses(&splitter);
    add_entry(&splitter, saved, local_count);
    *body = *mir_compact(body, splitter.arena, &splitter.scratch);
    mir_verify(splitter.program, body);
    arena_free(&splitter.scratch);
}
