// Finds where a panic may end the process at once, because all that unwinding would do is give back
// memory. A procedure whose panics all do so returns no flag, and its callers test none.
//
// Cleanup is *quiet* if nothing outside the process could tell whether it ran. A `defer` or a
// destructor of the program's own never counts as quiet, nor does flushing or closing a file.
#include "llvm/whole_program.h"

#include <string.h>

typedef enum __attribute__((packed)) { NOT_JUDGED, BEING_JUDGED, QUIET, LOUD } Verdict;

typedef struct {
    Arena *arena;
    const Instances *instances;
    WholeProgram *whole;
    Verdict *verdicts;    // By instance.
    InstanceList assumed; // Those that are being judged, and count as quiet meanwhile.
    Table type_verdicts;
    // What a call of the shape `(*mut u8) -> ()` may run. Regions and boxed closures drop by one.
    InstanceList disposers;
    VEC(const Type *) disposed;
    InstanceList unwinding; // Found not to be final, and yet to be followed.
    bool values_unwind, disposers_unwind;
    Table methods_unwind; // By name.
} Finder;

static bool is_quiet_in_runtime(const char *name) {
    static const char *const PREFIXES[] = {"block_release", "buffer_free", "arena_close", "memory_",
                                           "word_"};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
        if (strncmp(name, PREFIXES[i], strlen(PREFIXES[i])) == 0) return true;
    return false;
}

static bool has_shape_of_disposer(const Type *signature) {
    return signature->count == 1 && signature->parts[0]->kind == TYPE_RAW_POINTER &&
           type_is_unit(signature->element);
}

static bool runs_quietly(Finder *finder, const Instance *instance);

static bool drops_quietly(Finder *finder, const Type *type) {
    if (!(type->flags & NEEDS_DROP)) return true;
    const Instance *destructor = instances_destructor(finder->instances, type);
    if (destructor && !runs_quietly(finder, destructor)) return false;
    if (type->kind == TYPE_ARRAY) return drops_quietly(finder, type->element);
    for (uint32_t i = 0; i < type->count; i++)
        if (!drops_quietly(finder, type->parts[i])) return false;
    return true;
}

static bool disposes_quietly(Finder *finder) {
    VEC_EACH(disposer, finder->disposers)
        if (!runs_quietly(finder, *disposer)) return false;
    VEC_EACH(type, finder->disposed)
        if (!drops_quietly(finder, *type)) return false;
    return true;
}

// The checks in a destructor of `std` cannot fail, but it may panic on purpose.
static bool body_runs_quietly(Finder *finder, const Instance *instance) {
    VEC_EACH(callee, instance->calls)
        if (!runs_quietly(finder, *callee)) return false;
    VEC_EACH(block, instance->body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_PANIC) return false;
            const Call *call = statement->kind == STATEMENT_CALL ? statement->call : NULL;
            if (!call || call->callee) continue;
            if (call->procedure || !has_shape_of_disposer(call->signature) ||
                !disposes_quietly(finder))
                return false;
        }
    }
    return true;
}

static bool runs_quietly(Finder *finder, const Instance *instance) {
    Verdict *verdict = &finder->verdicts[instance->index];
    if (*verdict != NOT_JUDGED) return *verdict != LOUD;
    *verdict = BEING_JUDGED;
    VEC_PUSH(finder->arena, finder->assumed, finder->instances->all.items[instance->index]);
    bool is_quiet =
        instance_is_standard(instance) &&
        (instance->body
             ? body_runs_quietly(finder, instance)
             : is_quiet_in_runtime(decl_name(finder->instances->program, instance->decl)));
    if (!is_quiet) *verdict = LOUD;
    return is_quiet;
}

// What was assumed of a cycle stands only if the whole question came out as quiet.
static bool is_quiet_to_drop(Finder *finder, const Type *type) {
    const Verdict *known = table_get(&finder->type_verdicts, table_key(type));
    if (known) return *known == QUIET;
    Verdict verdict = drops_quietly(finder, type) ? QUIET : LOUD;
    VEC_EACH(instance, finder->assumed) {
        Verdict *assumed = &finder->verdicts[(*instance)->index];
        if (*assumed == BEING_JUDGED) *assumed = verdict == QUIET ? QUIET : NOT_JUDGED;
    }
    finder->assumed.count = 0;
    table_put(&finder->type_verdicts, finder->arena, table_key(type),
              arena_copy(finder->arena, &verdict, sizeof verdict));
    return verdict == QUIET;
}

// `is_quiet` is known for the later blocks, and false for the rest, so a loop is not quiet.
static bool is_quiet_cleanup(Finder *finder, const Body *body, const Statement *statement,
                             const bool *is_quiet) {
    StatementKind kind = statement->kind;
    if (kind == STATEMENT_GOTO) return is_quiet[statement->next[0]];
    if (kind == STATEMENT_BRANCH)
        return is_quiet[statement->next[0]] && is_quiet[statement->next[1]];
    for (uint32_t i = 0; kind == STATEMENT_DROP && i < statement->drop->count; i++)
        if (!is_quiet_to_drop(finder, mir_type(body, statement->drop->parts[i].place)))
            return false;
    return kind == STATEMENT_DROP || kind == STATEMENT_DEAD || kind == STATEMENT_USE ||
           kind == STATEMENT_NOTHING || kind == STATEMENT_RESUME;
}

static bool *find_quiet_blocks(Finder *finder, const Body *body) {
    bool *is_quiet = NEW_ARRAY(finder->arena, bool, body->blocks.count);
    for (BlockId id = body->blocks.count; id-- > 0;) {
        const Block *block = &body->blocks.items[id];
        uint32_t left = block->count;
        while (left && is_quiet_cleanup(finder, body, &block->items[left - 1], is_quiet)) left--;
        is_quiet[id] = !left;
    }
    return is_quiet;
}

static void must_unwind(Finder *finder, const Instance *instance) {
    if (!finder->whole->is_final[instance->index]) return;
    finder->whole->is_final[instance->index] = false;
    VEC_PUSH(finder->arena, finder->unwinding, finder->instances->all.items[instance->index]);
}

// Says whether this is the first time.
static bool note_once(bool *is_noted) {
    bool is_first = !*is_noted;
    *is_noted = true;
    return is_first;
}

static void callees_must_unwind(Finder *finder, const Call *call) {
    if (call->callee) {
        must_unwind(finder, call->callee);
    } else if (call->object) {
        uint64_t name = (uint64_t)call->procedure->name + 1;
        if (table_get(&finder->methods_unwind, name)) return;
        table_put(&finder->methods_unwind, finder->arena, name, finder);
        VEC_EACH(instance, finder->whole->unit->instances)
            if ((*instance)->is_in_table && (*instance)->decl->name == call->procedure->name)
                must_unwind(finder, *instance);
    } else if (!call->is_erased && has_shape_of_disposer(call->signature)) {
        if (!note_once(&finder->disposers_unwind)) return;
        VEC_EACH(disposer, finder->disposers) must_unwind(finder, *disposer);
    } else if (note_once(&finder->values_unwind)) {
        VEC_EACH(instance, finder->whole->unit->instances)
            if ((*instance)->is_value) must_unwind(finder, *instance);
    }
}

// With no panic edge, the runtime does not return from a panic.
static void follow_calls(Finder *finder, const Instance *instance) {
    const WholeProgram *whole = finder->whole;
    VEC_EACH(block, instance->body->blocks) {
        VEC_EACH(statement, *block) {
            if (statement->kind == STATEMENT_CALL && statement->unwind &&
                !(whole->is_final[instance->index] &&
                  whole->is_quiet[instance->index][statement->unwind]))
                callees_must_unwind(finder, statement->call);
        }
    }
}

static void find_disposers(Finder *finder) {
    VEC_EACH(instance, finder->whole->unit->instances) {
        if ((*instance)->is_value && has_shape_of_disposer((*instance)->signature))
            VEC_PUSH(finder->arena, finder->disposers, *instance);
        VEC_EACH(value, (*instance)->body->values)
            if (value->kind == VALUE_DESTRUCTOR)
                VEC_PUSH(finder->arena, finder->disposed, value->destroyed);
    }
}

// A task's panic cancels the others, which then clean up, and a supervisor survives it.
static bool stops_panics(const Generator *generator, const Instance *instance) {
    if (instance->body || !instance->decl) return false;
    const char *name = decl_name(generator->program, instance->decl);
    return strcmp(name, "scope_open") == 0 || strcmp(name, "contain") == 0;
}

void find_final_panics(Generator *generator) {
    const Instances *instances = generator->plan->instances;
    WholeProgram *whole = generator->whole;
    Arena *arena = generator->arena;
    whole->is_final = NEW_ARRAY(arena, bool, instances->all.count);
    VEC_EACH(instance, instances->all)
        if ((*instance)->decl == generator->program->core.unwind_end ||
            stops_panics(generator, *instance))
            return;
    // C may catch a panic, and unwinding wipes secrets.
    if (!program_start(generator->program) || generator->program->meets_c ||
        generator->plan->has_secrets)
        return;
    Finder finder = {arena, instances, whole,
                     .verdicts = NEW_ARRAY(arena, Verdict, instances->all.count)};
    find_disposers(&finder);
    whole->is_quiet = NEW_ARRAY(arena, bool *, instances->all.count);
    VEC_EACH(instance, whole->unit->instances) {
        whole->is_final[(*instance)->index] = true;
        whole->is_quiet[(*instance)->index] = find_quiet_blocks(&finder, (*instance)->body);
    }
    VEC_EACH(instance, whole->unit->instances) {
        // Whatever drops a value goes on to drop the next, and leaves no trace of that in MIR.
        if ((*instance)->decl && (*instance)->decl->name == WORD_DROP)
            must_unwind(&finder, *instance);
        follow_calls(&finder, *instance);
    }
    while (finder.unwinding.count)
        follow_calls(&finder, finder.unwinding.items[--finder.unwinding.count]);
}

bool panic_is_final(const Function *function) {
    const WholeProgram *whole = function->generator->whole;
    return whole && whole->is_final[function->instance->index] &&
           whole->is_quiet[function->instance->index][function->statement->unwind];
}
