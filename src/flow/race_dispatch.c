// The body of a `dispatch` runs against itself. So outside its own locals it may write only its own
// elements: those that its index picks from items that are the same for every index. It reaches
// what it writes in no other way.
//
// A place that is the same for every index has a route, which is a hash of how it is reached from
// the captures. Loans on own elements carry the number of their route.
#include "flow/races.h"

#include <string.h>

typedef struct {
    const Program *program;
    const Body *body;
    const Statement **definitions; // By place: of a local that is given a value just once.
    uint32_t index;                // The local that is the body's index.
} Tracer;

enum { NO_ROUTE = 0 };

static void find_definitions(Tracer *tracer, Arena *arena) {
    const Body *body = tracer->body;
    const bool *is_lent = find_lent_locals(body, arena);
    bool *is_stored = NEW_ARRAY(arena, bool, body->places.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (!mir_writes_target(statement)) continue;
            PlaceId id = local_around(body, statement->target);
            if (!id) continue;
            const Local *local = &body->locals.items[mir_place(body, id)->index];
            bool may_change =
                local->is_writable && !local->is_alias && (local->name || is_lent[id]);
            bool is_only = !is_stored[id] && id == statement->target && !may_change;
            tracer->definitions[id] = is_only ? statement : NULL;
            is_stored[id] = true;
        }
    }
}

static uint64_t extend_route(uint64_t route, uint64_t kind, uint64_t step) {
    return route && step ? hash_mix(hash_mix(route, kind), step) | 1 : NO_ROUTE;
}

static uint64_t route_to(const Tracer *tracer, PlaceId id);

static uint64_t route_of_operand(const Tracer *tracer, Operand operand) {
    if (mir_is_place(operand)) return route_to(tracer, operand.id);
    if (!operand.kind) return 1;
    const Value *value = &tracer->body->values.items[operand.id];
    return value->kind == VALUE_DATA && value->type->kind == TYPE_INTEGER
               ? hash_mix(hash_mix(1, (uint64_t)value->data.bits),
                          (uint64_t)(value->data.bits >> 64)) |
                     1
               : NO_ROUTE;
}

static bool opens_box(const Program *program, const Statement *statement) {
    const Instance *callee = statement->kind == STATEMENT_CALL ? statement->call->callee : NULL;
    return callee && callee->decl->parent == program->core.box &&
           strcmp(decl_name(program, callee->decl), "target") == 0;
}

// Where a slice ends makes no difference to which element an index picks.
static uint64_t route_of_result(const Tracer *tracer, const Statement *statement) {
    StatementKind kind = statement->kind;
    if (opens_box(tracer->program, statement))
        return extend_route(route_of_operand(tracer, statement->call->arguments[0]), kind, 1);
    if (kind == STATEMENT_USE || kind == STATEMENT_REINTERPRET)
        return route_of_operand(tracer, statement->a);
    if (kind != STATEMENT_ADDRESS && kind != STATEMENT_SLICE && kind != STATEMENT_BINARY)
        return NO_ROUTE;
    return extend_route(route_of_operand(tracer, statement->a), kind << 8 | statement->operator,
                        route_of_operand(tracer, statement->b));
}

static uint64_t route_to(const Tracer *tracer, PlaceId id) {
    const Place *place = mir_place(tracer->body, id);
    if (place->kind == PLACE_STATIC) return NO_ROUTE;
    if (place->kind == PLACE_LOCAL) {
        if (place->index && place->index < tracer->index) return 1;
        return tracer->definitions[id] ? route_of_result(tracer, tracer->definitions[id])
                                       : NO_ROUTE;
    }
    return extend_route(route_to(tracer, place->base), place->kind,
                        place->kind == PLACE_INDEX ? route_to(tracer, (PlaceId)place->index)
                                                   : place->index + 1);
}

// One cast that loses no bits keeps distinct indices distinct.
static bool is_own_index(const Tracer *tracer, PlaceId id, bool may_be_cast) {
    const Place *place = mir_place(tracer->body, id);
    if (place->kind == PLACE_DEREFERENCE)
        return mir_place(tracer->body, place->base)->kind == PLACE_LOCAL &&
               mir_place(tracer->body, place->base)->index == tracer->index;
    if (place->kind == PLACE_LOCAL && place->index == tracer->index) return true;
    const Statement *definition = tracer->definitions[id];
    if (!definition || !mir_is_place(definition->a)) return false;
    if (definition->kind == STATEMENT_USE)
        return is_own_index(tracer, definition->a.id, may_be_cast);
    return may_be_cast && definition->kind == STATEMENT_CAST &&
           mir_operand_type(tracer->body, definition->a)->layout.size <= place->type->layout.size &&
           is_own_index(tracer, definition->a.id, false);
}

const uint8_t *find_own_elements(const LoanChecker *checker) {
    const Body *body = checker->body;
    Tracer tracer = {checker->program, body,
                     NEW_ARRAY(checker->arena, const Statement *, body->places.count),
                     body->parameter_count};
    find_definitions(&tracer, checker->arena);
    uint8_t *numbers = NEW_ARRAY(checker->arena, uint8_t, body->places.count);
    VEC(uint64_t) routes = {0};
    for (PlaceId id = 1; id < body->places.count; id++) {
        const Place *place = mir_place(body, id);
        if (place->kind != PLACE_INDEX || !is_own_index(&tracer, (PlaceId)place->index, true))
            continue;
        uint64_t route = route_to(&tracer, place->base);
        uint32_t known = 0;
        while (known < routes.count && routes.items[known] != route) known++;
        if (route == NO_ROUTE || known == UINT8_MAX) continue;
        if (known == routes.count) VEC_PUSH(checker->arena, routes, route);
        numbers[id] = (uint8_t)(known + 1);
    }
    return numbers;
}

typedef struct {
    const Statement *statement;
    const Touch *touch;
} SharedTouch;

void check_dispatch_body(LoanChecker *checker) {
    VEC(SharedTouch) all = {0}, writes = {0};
    VEC_EACH(block, checker->body->blocks) {
        VEC_EACH(statement, *block) {
            const Deed *deed = deed_of(checker, statement);
            for (uint32_t i = 0; deed && i < deed->touches.count + deed->footprint.count; i++) {
                const Touch *touch = i < deed->touches.count
                                         ? &deed->touches.items[i]
                                         : &deed->footprint.items[i - deed->touches.count];
                if (touch->place.target->is_outside)
                    VEC_PUSH(checker->arena, all, (SharedTouch){statement, touch});
            }
        }
    }
    VEC_EACH(each, all) {
        if (each->touch->kind < TOUCH_WRITE) continue;
        if (each->touch->place.own_element)
            VEC_PUSH(checker->arena, writes, *each);
        else
            report_shared_write(checker, each->statement, each->touch);
    }
    VEC_EACH(each, all) {
        checker->statement = each->statement;
        VEC_EACH(write, writes) {
            uint8_t own = each->touch->place.own_element, written = write->touch->place.own_element;
            if (own == written || !touches_conflict(checker, write->touch, each->touch)) continue;
            // Of two routes, the later is blamed.
            const SharedTouch *late = own && own < written ? write : each;
            report_shared_element(checker, late->statement, late->touch,
                                  (late == each ? write : each)->statement);
        }
    }
}
