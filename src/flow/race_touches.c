// What each statement reads, writes and ends. A call reads all that its arguments lead to, and
// writes what its summary says and what it is given as `unique`.
#include "flow/races.h"

#include <string.h>

PlaceId local_around(const Body *body, PlaceId id) {
    for (; mir_place(body, id)->base; id = mir_place(body, id)->base) {
        const Place *place = mir_place(body, id);
        if (place->kind == PLACE_DEREFERENCE || mir_type(body, place->base)->kind == TYPE_SLICE)
            return 0;
    }
    return mir_place(body, id)->kind == PLACE_LOCAL ? id : 0;
}

const bool *find_lent_locals(const Body *body, Arena *arena) {
    bool *is_lent = NEW_ARRAY(arena, bool, body->places.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_ADDRESS || statement->kind == STATEMENT_DYNAMIC ||
                (statement->kind == STATEMENT_SLICE &&
                 mir_type(body, statement->a.id)->kind != TYPE_SLICE))
                is_lent[local_around(body, statement->a.id)] = true;
        }
    }
    return is_lent;
}

const Deed *deed_of(const LoanChecker *checker, const Statement *statement) {
    return table_get(&checker->deeds->by_statement, table_key(statement));
}

bool starts_task(const Program *program, const Statement *statement) {
    return statement_calls(statement, program->core.spawn_task) ||
           statement_calls(statement, program->core.watch_token);
}

bool runs_closure_as_task(const Program *program, const Statement *statement) {
    return statement_calls(statement, program->core.spawn_task) ||
           statement_calls(statement, program->core.dispatch_each) ||
           statement_calls(statement, program->core.dispatch_sum);
}

// Statics are left to the call graph, since no task may touch one that can change. What a lock
// holds is seen only as a part of its guard.
static void add_touches(LoanChecker *checker, Touches *touches, LoanSet places, TouchKind kind) {
    VEC_EACH(place, places) {
        const Storage *object = place->target->object;
        if (object->family == FAMILY_OF_STATICS ||
            (object->type && type_is_of(object->type, checker->program->core.task_scope)))
            continue;
        VEC_PUSH(checker->arena, *touches, (Touch){*place, kind});
    }
}

static void touch_place(LoanChecker *checker, PlaceId id, TouchKind kind) {
    add_touches(checker, &checker->deeds->current->touches, resolve_place(checker, id), kind);
}

// To find a place is to read the references and the indices on the way to it.
static void touch_path(LoanChecker *checker, PlaceId id) {
    for (const Place *place = mir_place(checker->body, id); place->base;
         place = mir_place(checker->body, place->base)) {
        const Type *base = mir_type(checker->body, place->base);
        if (place->kind == PLACE_INDEX) touch_place(checker, (PlaceId)place->index, TOUCH_READ);
        if (place->kind == PLACE_DEREFERENCE || base->kind == TYPE_SLICE || type_is_owning(base))
            touch_place(checker, place->base, TOUCH_HEADER);
    }
}

static void touch_operand(LoanChecker *checker, const Statement *statement, uint32_t index) {
    Operand operand = mir_operand(statement, index);
    if (!mir_is_place(operand)) return;
    touch_path(checker, operand.id);
    StatementKind kind = index ? STATEMENT_USE : statement->kind;
    bool is_of_items = kind == STATEMENT_SLICE || kind == STATEMENT_LENGTH;
    bool only_names =
        kind == STATEMENT_ADDRESS || kind == STATEMENT_DYNAMIC || kind == STATEMENT_INSPECT;
    if (operand.kind == OPERAND_MOVE || kind == STATEMENT_FORGET)
        touch_place(checker, operand.id, TOUCH_MOVE);
    else if (is_of_items && mir_type(checker->body, operand.id)->kind != TYPE_ARRAY)
        touch_place(checker, operand.id, TOUCH_HEADER);
    else if (!is_of_items && !only_names)
        touch_place(checker, operand.id, TOUCH_READ);
}

static void touch_elements(LoanChecker *checker, Operand slice, TouchKind kind) {
    LoanSet elements = read_reference(checker, resolve_operand(checker, slice),
                                      mir_operand_type(checker->body, slice));
    add_touches(checker, &checker->deeds->current->touches, elements, kind);
}

static void touch_dropped(LoanChecker *checker, const Statement *statement) {
    if (!drop_is_kept(checker, statement)) return;
    for (uint32_t i = 0; i < statement->drop->count; i++) {
        PlaceId part = statement->drop->parts[i].place;
        touch_path(checker, part);
        touch_place(checker, part, statement->is_update ? TOUCH_WRITE : TOUCH_END);
    }
}

// A statement is applied again as the state grows, and the last time tells all.
void note_touches(LoanChecker *checker, const Statement *statement) {
    Deed *deed = checker->deeds->current = NEW(checker->arena, Deed);
    deed->statement = statement;
    table_put(&checker->deeds->by_statement, checker->arena, table_key(statement), deed);
    for (uint32_t i = 0; i < mir_operand_count(statement); i++)
        touch_operand(checker, statement, i);
    if (statement->kind == STATEMENT_COPY_SLICE) {
        touch_elements(checker, statement->a, TOUCH_WRITE);
        touch_elements(checker, statement->b, TOUCH_READ);
    } else if (statement->kind == STATEMENT_DROP) {
        touch_dropped(checker, statement);
    } else if (statement->kind == STATEMENT_DEAD) {
        touch_place(checker, statement->target, TOUCH_END);
    } else if (mir_writes_target(statement)) {
        touch_path(checker, statement->target);
        touch_place(checker, statement->target, TOUCH_WRITE);
    }
}

static bool reads_only_header(const Program *program, const Decl *callee) {
    if (!callee || (callee->parent != program->core.vec && callee->parent != program->core.box))
        return false;
    const char *name = decl_name(program, callee);
    return callee->name == WORD_LENGTH || strcmp(name, "is_empty") == 0 ||
           strcmp(name, "target") == 0;
}

static bool is_in(LoanSet wholes, const Storage *part) {
    VEC_EACH(whole, wholes)
        if (whole->target->object == part->object) return true;
    return false;
}

// What a type parameter's code writes is left for each instance to judge.
static void add_write(const CallSite *site, Touches *touches, const CalleeWrite *write) {
    if (!site->checker->is_abstract || write->certainty != WRITE_ASSUMED)
        add_touches(site->checker, touches, (LoanSet){&write->place, 1}, TOUCH_WRITE);
}

// The closure itself is the task's own.
static void note_footprint(const CallSite *site, Deed *deed) {
    const Argument *closure = &site->arguments[1];
    VEC_EACH(write, site->writes)
        if (!is_in(closure->value, write->place.target)) add_write(site, &deed->footprint, write);
    add_touches(site->checker, &deed->footprint, closure->held, TOUCH_READ);
}

static uint32_t common_half(LoanSet places) {
    VEC_EACH(place, places)
        if (place->half != places.items[0].half) return 0;
    return places.count ? places.items[0].half : 0;
}

void note_call_touches(const CallSite *site) {
    LoanChecker *checker = site->checker;
    const Program *program = checker->program;
    Deed *deed = checker->deeds->current;
    const Statement *statement = deed->statement;
    bool is_call = statement->kind == STATEMENT_CALL;
    if (is_call && site->count && site->arguments[0].address.count &&
        type_is_of(site->arguments[0].type, program->core.task_scope))
        deed->scope = site->arguments[0].address.items[0].target;
    if (starts_task(program, statement)) note_footprint(site, deed);
    if (runs_closure_as_task(program, statement))
        deed->reached = site->arguments[site->count - 1].held;
    // `wait` and the join reach nothing that a task can still touch.
    if (deed->scope || statement_calls(statement, program->core.wait_for_task)) return;
    const Decl *callee = is_call && statement->call->callee ? statement->call->callee->decl : NULL;
    if (reads_only_header(program, callee)) {
        add_touches(checker, &deed->touches, site->arguments[0].address, TOUCH_HEADER);
        return;
    }
    deed->cutter = chunk_cutter(site);
    if (deed->cutter) return;
    if (callee && callee->name == WORD_SPLIT_AT && site->count)
        deed->divided = common_half(site->arguments[0].held);
    VEC_EACH(write, site->writes) add_write(site, &deed->touches, write);
    for (uint32_t i = 0; i < site->count; i++) {
        add_touches(checker, &deed->touches, site->arguments[i].address, TOUCH_READ);
        add_touches(checker, &deed->touches, site->arguments[i].held, TOUCH_READ);
    }
}

static bool is_in_buffer_of(const Storage *owner, const Storage *place) {
    if (!storage_covers(owner, place)) return false;
    for (; place->depth > owner->depth; place = place->parent)
        if (place->kind == STORAGE_BUFFER) return true;
    return false;
}

bool touches_conflict(LoanChecker *checker, const Touch *a, const Touch *b) {
    if (a->kind < b->kind) return touches_conflict(checker, b, a);
    const Storage *changed = a->place.target, *other = b->place.target;
    if (a->kind < TOUCH_WRITE || (b->kind == TOUCH_HEADER && is_in_buffer_of(other, changed)))
        return false;
    // What a type parameter's hidden references lead to is left for each instance to judge.
    if (checker->is_abstract && changed->object != other->object &&
        (!changed->type || !other->type))
        return false;
    if (a->kind > TOUCH_WRITE && other->object->kind == STORAGE_ARENA &&
        storage_overlaps(&checker->storages, changed, other->object->parent))
        return true;
    return storage_overlaps(&checker->storages, changed, other) &&
           !demand_apart(checker, changed, other);
}

bool may_be_var_static(LoanChecker *checker, const Storage *storage) {
    if (storage->family != FAMILY_OF_STATICS || !storage->root->type) return false;
    VEC_EACH(variable, checker->storages.writable_statics)
        if (storage_overlaps(&checker->storages, *variable, storage)) return true;
    return false;
}
