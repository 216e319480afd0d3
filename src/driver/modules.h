// The modules of a compilation, as a baseline knows them.
#pragma once

#include "cache/baseline.h"
#include "flow/flow.h"
#include "llvm/backend.h"

typedef struct {
    Decl *decl;
    DeclList bodies;
    InstanceList instances; // Those of its declarations, after `modules_find_faces`.
    BaselineModule record;
    atomic_bool is_quoted;
    bool is_edited;  // Since the baseline. Without one, all are.
    bool is_checked; // All its bodies are, so its warnings are known.
} Module;

typedef struct {
    const Program *program;
    Arena *arena;
    uint32_t thread_count;
    VEC(Module) all; // Parallel to the program's.
    Table by_decl, by_source;
} Modules;

// Once declarations are resolved. Fills in each text and outline. `baseline` may be NULL.
Modules *modules_new(const Program *program, Arena *arena, uint32_t thread_count,
                     const Baseline *baseline);
Module *modules_find(const Modules *modules, const Decl *decl);
// NULL if it is no module's.
Module *modules_find_source(const Modules *modules, const Source *source);
// Of those that are edited, and could be again without a whole check.
void modules_find_faces(Modules *modules, const Plan *plan, const LoanCheck *loans);
// Whether an edit to its bodies could be checked apart.
bool module_is_separable(const Modules *modules, const Module *module);

static inline uint32_t module_number(const Modules *modules, const Module *module) {
    return module ? (uint32_t)(module - modules->all.items) : NO_MODULE;
}
