// Types form a graph, in which each leads to those that its holder can get at. A value flows in to
// the procedure or out from it, and the parameters of a function flow the other way: a callback is
// given its arguments, and gives its result. Each type is explored once for the whole program.
#include "tools/authority.h"

#include "base/fault.h"
#include "sema/generics.h"

#include <string.h>

// What carries authority without being a capability's class.
static const char *const HANDLES[] = {"System", "Cpu", "File", "DirIter", "Connection", "Listener"};

typedef enum { FLOW_IN, FLOW_OUT } Flow;

typedef struct Vertex {
    const Type *type;
    Flow flow;
    uint64_t held; // A bit for each of `Authority.known`.
    VEC(struct Vertex *) holders;
} Vertex;

typedef VEC(Vertex *) Vertices;

struct Authority {
    Arena *arena;
    const Program *program;
    DeclList known;
    Table vertices[2]; // By type, for each flow.
    Vertices unexplored, grown;
};

Authority *authority_new(Arena *arena, const Program *program) {
    Authority *authority = NEW(arena, Authority);
    *authority = (Authority){.arena = arena, .program = program};
    return authority;
}

static void grow(Authority *authority, Vertex *vertex, uint64_t held) {
    if (!(held & ~vertex->held)) return;
    vertex->held |= held;
    VEC_PUSH(authority->arena, authority->grown, vertex);
}

static void connect(Authority *authority, Vertex *holder, const Type *type, Flow flow) {
    if (!type) return;
    Vertex *vertex = table_get(&authority->vertices[flow], table_key(type));
    if (!vertex) {
        vertex = NEW(authority->arena, Vertex);
        *vertex = (Vertex){.type = type, .flow = flow};
        table_put(&authority->vertices[flow], authority->arena, table_key(type), vertex);
        VEC_PUSH(authority->arena, authority->unexplored, vertex);
    }
    VEC_PUSH(authority->arena, vertex->holders, holder);
    grow(authority, holder, vertex->held);
}

static bool carries_authority(const Program *program, const Decl *decl) {
    if (!decl->file->package->is_standard) return false;
    for (size_t i = 0; i < COUNT_OF(HANDLES) && decl->parent->kind == DECL_MODULE; i++)
        if (strcmp(decl_name(program, decl), HANDLES[i]) == 0) return true;
    return decl_is_capability(decl);
}

// Says whether `decl` is a capability, and so needs no further exploring.
static bool hold_if_capability(Authority *authority, Vertex *vertex, const Decl *decl) {
    if (decl->kind == DECL_STATE) decl = decl->parent;
    if (!carries_authority(authority->program, decl)) return false;
    uint32_t bit = 0;
    while (bit < authority->known.count && authority->known.items[bit] != decl) bit++;
    if (bit == authority->known.count) VEC_PUSH(authority->arena, authority->known, (Decl *)decl);
    REQUIRE(bit < 64);
    if (vertex->flow == FLOW_IN) grow(authority, vertex, (uint64_t)1 << bit);
    return true;
}

// What is written by the callee flows both ways.
static void explore_function(Authority *authority, Vertex *vertex, const Type *function,
                             Flow flow) {
    for (uint32_t i = 0; i < function->count; i++) {
        connect(authority, vertex, function->parts[i], flow == FLOW_IN ? FLOW_OUT : FLOW_IN);
        if (function->modes[i] == MODE_WRITE) connect(authority, vertex, function->parts[i], flow);
    }
    connect(authority, vertex, function->element, flow);
}

static void explore_class(Authority *authority, Vertex *vertex, const Decl *class) {
    VEC_EACH(each, class->classes.all) {
        if (hold_if_capability(authority, vertex, *each)) continue;
        VEC_EACH(method, (*each)->methods)
            connect(authority, vertex, (*method)->type, vertex->flow);
        VEC_EACH(field, (*each)->parts) connect(authority, vertex, (*field)->type, vertex->flow);
    }
}

static void connect_bounds(Authority *authority, Vertex *vertex, const PredicateList *bounds,
                           Flow flow) {
    VEC_EACH(predicate, *bounds) connect(authority, vertex, predicate->bound, flow);
}

static void explore(Authority *authority, Vertex *vertex) {
    const Type *type = vertex->type;
    if (type->kind == TYPE_PARAMETER) return;
    if (type->kind == TYPE_FUNCTION) {
        explore_function(authority, vertex, type, vertex->flow);
        return;
    }
    if (type->kind == TYPE_DYNAMIC || type->kind == TYPE_BOUND)
        explore_class(authority, vertex, type->decl);
    else if (type->kind == TYPE_OPAQUE || type->kind == TYPE_ASSOCIATED)
        connect_bounds(authority, vertex, &type->decl->abstract.bounds, vertex->flow);
    else if (type->decl && hold_if_capability(authority, vertex, type->decl))
        return;
    connect(authority, vertex, type->element, vertex->flow);
    for (uint32_t i = 0; type->parts && i < type->count; i++)
        connect(authority, vertex, type->parts[i], vertex->flow);
    for (uint32_t i = 0; i < type->argument_count; i++)
        connect(authority, vertex, type->arguments[i], vertex->flow);
}

static void settle(Authority *authority) {
    while (authority->unexplored.count)
        explore(authority, authority->unexplored.items[--authority->unexplored.count]);
    while (authority->grown.count) {
        const Vertex *vertex = authority->grown.items[--authority->grown.count];
        VEC_EACH(holder, vertex->holders) grow(authority, *holder, vertex->held);
    }
}

// The procedure is itself a function that the package hands out.
DeclList authority_taken_by(Authority *authority, const Decl *procedure) {
    Vertex *start = NEW(authority->arena, Vertex);
    connect(authority, start, procedure->type, FLOW_OUT);
    if (procedure->generics)
        connect_bounds(authority, start, &procedure->generics->predicates, FLOW_IN);
    settle(authority);
    DeclList taken = {0};
    for (uint32_t bit = 0; bit < authority->known.count; bit++)
        if ((start->held >> bit) & 1)
            VEC_PUSH(authority->arena, taken, authority->known.items[bit]);
    return taken;
}
