// The order of initialisation (Cursive 0 §5.12 and §7.1). A module comes after those that its
// initialisers depend on, and its own run in source order. The call graph then shows whether any
// could still meet a static too soon.
#include "flow/flow.h"
#include "syntax/bounds.h"

typedef struct ModuleNode ModuleNode;

typedef struct {
    ModuleNode *node;
    const Decl *because; // The initialiser that depends on it.
} Edge;

// A module, in the graph of modules.
struct ModuleNode {
    const Decl *module;
    VEC(Edge) needs;
    Progress progress;
};

typedef struct {
    const Decl *decl;
    const Instance *through; // Where it is touched.
} Touch;

typedef VEC(Touch) Touches;

typedef struct {
    Instances *instances;
    Program *program;
    Arena arena;
    Table nodes, touches, ready;
    uint32_t *visited; // By instance: the number of the last search that reached it.
    uint32_t search;
    InstanceList mentioned; // What an unknown call could run while statics are initialised.
    DeclList order;
    uint64_t static_bytes;
} Planner;

static void enqueue(Planner *planner, InstanceList *reached, const InstanceList *more) {
    VEC_EACH(instance, *more) {
        if (planner->visited[(*instance)->index] == planner->search) continue;
        planner->visited[(*instance)->index] = planner->search;
        VEC_PUSH(&planner->arena, *reached, *instance);
    }
}

// All that can run when `roots` do. With `collecting`, also whatever they mention.
static InstanceList reach(Planner *planner, const InstanceList *roots, bool collecting) {
    InstanceList reached = {0};
    bool has_unknown = false;
    planner->search++;
    enqueue(planner, &reached, roots);
    for (uint32_t i = 0; i < reached.count; i++) {
        const Instance *instance = reached.items[i];
        enqueue(planner, &reached, &instance->calls);
        if (collecting) {
            enqueue(planner, &reached, &instance->mentions);
            VEC_EACH(mention, instance->mentions)
                VEC_PUSH(&planner->arena, planner->mentioned, *mention);
        } else if (instance->calls_unknown && !has_unknown) {
            has_unknown = true;
            enqueue(planner, &reached, &planner->mentioned);
        }
    }
    return reached;
}

static void add_edge(Planner *planner, const Decl *initialiser, const Decl *needed) {
    if (needed->file->module == initialiser->file->module || needed->file->package->is_standard)
        return;
    ModuleNode *node = table_get(&planner->nodes, table_key(initialiser->file->module));
    VEC_PUSH(&planner->arena, node->needs,
             (Edge){table_get(&planner->nodes, table_key(needed->file->module)), initialiser});
}

// The store that gives a static its value is the one time that its own initialiser may touch it.
static bool is_own_store(const Instance *instance, const Decl *decl) {
    if (instance->decl != decl->parent) return false;
    VEC_EACH(block, instance->body->blocks) {
        VEC_EACH(statement, *block) {
            for (uint32_t i = 0; i <= mir_operand_count(statement); i++) {
                bool is_target = i == mir_operand_count(statement);
                Operand operand =
                    is_target ? mir_copy(statement->target) : mir_operand(statement, i);
                if (!mir_is_place(operand) || (is_target && !statement->is_update)) continue;
                const Place *root = mir_place(instance->body, mir_root(instance->body, operand.id));
                if (root->kind == PLACE_STATIC && root->decl == decl) return false;
            }
        }
    }
    return true;
}

static void study(Planner *planner, Instance *initialiser) {
    Touches *touches = NEW(&planner->arena, Touches);
    table_put(&planner->touches, &planner->arena, table_key(initialiser->decl), touches);
    InstanceList reached = reach(planner, &(InstanceList){&initialiser, 1, 1}, false);
    VEC_EACH(instance, reached) {
        VEC_EACH(decl, (*instance)->statics) {
            if ((*decl)->file->package->is_standard || is_own_store(*instance, *decl)) continue;
            VEC_PUSH(&planner->arena, *touches, (Touch){*decl, *instance});
            add_edge(planner, initialiser->decl, *decl);
        }
    }
    VEC_EACH(callee, initialiser->calls) add_edge(planner, initialiser->decl, (*callee)->decl);
}

static void check_touches(Planner *planner, const Decl *initialiser) {
    Program *program = planner->program;
    const Touches *touches = table_get(&planner->touches, table_key(initialiser));
    VEC_EACH(touch, *touches) {
        // A static of another module is late only on a cycle, which has been reported.
        if (table_get(&planner->ready, table_key(touch->decl->parent)) ||
            touch->decl->file->module != initialiser->file->module)
            continue;
        Diagnostic *error = diag_report(program->diagnostics, E_MOD_1401, initialiser->span,
                                        "this initialiser can use `%s` before it has a value",
                                        decl_name(program, touch->decl));
        if (touch->through->decl != initialiser)
            diag_also(error, touch->through->decl->span, "by way of this");
        if (touch->decl->parent == initialiser) return;
        diag_also(error, touch->decl->span, "initialised later");
        diag_help(error, "statics are initialised in source order: declare `%s` first",
                  decl_name(program, touch->decl));
        return;
    }
}

// Code reaches statics by 32-bit offsets, which must also span the code itself.
static void count_bytes(Planner *planner, const Decl *initialiser) {
    if (planner->static_bytes > LIMIT_STATIC_BYTES) return;
    VEC_EACH(part, initialiser->parts) planner->static_bytes += (*part)->type->layout.size;
    if (planner->static_bytes > LIMIT_STATIC_BYTES)
        diag_help(
            diag_report(planner->program->diagnostics, E_CNF_0301, initialiser->span,
                        "this is past the limit on the size of all statics, which is %d bytes",
                        LIMIT_STATIC_BYTES),
            "allocate it in a region instead");
}

static void place_module(Planner *planner, ModuleNode *node) {
    Program *program = planner->program;
    node->progress = UNDER_WAY;
    bool reported = false;
    VEC_EACH(edge, node->needs) {
        if (edge->node->progress == NOT_STARTED) place_module(planner, edge->node);
        if (edge->node->progress == FINISHED || reported) continue;
        reported = true;
        diag_help(
            diag_report(program->diagnostics, E_MOD_1401, edge->because->span,
                        "the modules `%s` and `%s` each need the other to be initialised first",
                        node->module->module.path, edge->node->module->module.path),
            "move what both need into a third module");
    }
    node->progress = FINISHED;
    VEC_EACH(item, node->module->parts) {
        Decl *decl = *item;
        if (decl->kind != DECL_INITIALISER || decl->file->package->is_standard) continue;
        check_touches(planner, decl);
        count_bytes(planner, decl);
        table_put(&planner->ready, &planner->arena, table_key(decl), decl);
        if (decl->parts.count != 1 || static_needs_initialiser(decl->parts.items[0]))
            VEC_PUSH(program->arena, planner->order, decl);
    }
}

static bool is_unblocked(const ModuleNode *node) {
    VEC_EACH(edge, node->needs)
        if (edge->node->progress != FINISHED) return false;
    return node->progress == NOT_STARTED;
}

// Of the modules that could come next, the first in the project's order does.
static void place_modules(Planner *planner, ModuleNode *nodes, uint32_t count) {
    for (uint32_t first = 0; first < count;) {
        uint32_t next = first;
        while (next < count && !is_unblocked(&nodes[next])) next++;
        place_module(planner, &nodes[next < count ? next : first]);
        while (first < count && nodes[first].progress == FINISHED) first++;
    }
}

DeclList statics_order(Instances *instances) {
    Program *program = instances->program;
    Planner planner = {.instances = instances, .program = program};
    ModuleNode *nodes = NEW_ARRAY(&planner.arena, ModuleNode, program->modules.count);
    for (uint32_t i = 0; i < program->modules.count; i++) {
        nodes[i].module = program->modules.items[i];
        table_put(&planner.nodes, &planner.arena, table_key(nodes[i].module), &nodes[i]);
    }
    InstanceList initialisers = {0};
    VEC_EACH(decl, program->bodies) {
        // The statics of `std` are all constants.
        if ((*decl)->kind == DECL_INITIALISER && !(*decl)->file->package->is_standard)
            VEC_PUSH(&planner.arena, initialisers, instances_require(instances, *decl));
    }
    if (instances->has_failed) {
        arena_free(&planner.arena);
        return (DeclList){0};
    }
    planner.visited = NEW_ARRAY(&planner.arena, uint32_t, instances->all.count);
    reach(&planner, &initialisers, true);
    VEC_EACH(initialiser, initialisers) study(&planner, *initialiser);
    place_modules(&planner, nodes, program->modules.count);
    arena_free(&planner.arena);
    return planner.order;
}
