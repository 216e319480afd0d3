// The files that a build reads, listed without compiling anything, and hashes of their state.
// Some may play no part: a module of `std` that no path names, or a library that is not used.
#pragma once

#include "base/paths.h"
#include "cache/receipt.h"
#include "project/project.h"
#include "project/target.h"

typedef struct {
    Paths manifests; // With the lock, if there is one.
    Paths sources;
    Paths folders;   // Those in which a new file could be a source.
    Paths installed; // What came with the compiler: `std` and the runtime.
    Paths libraries; // The C libraries that the manifests name, wherever they may be taken from.
    // Of the compiler, and the stamps of the last two lists and of the linker.
    Digest tools;
    bool are_tools_known; // No library is in a place that only the linker could say.
    StampedFiles hashed;
    Digest all_but_text; // What `inputs_hash` had come to, before it read any source file.
} Inputs;

// The project has been discovered, and has a selected assembly.
Inputs inputs_list(Arena *arena, const Project *project, const Target *target,
                   const char *library_folder);

// Hashes the tools, the manifests in `sources`, and the name and whole text of each source file.
// False if something could change without changing that hash.
bool inputs_hash(Inputs *inputs, Arena *arena, const Project *project, const Sources *sources,
                 Digester *digester);
// Whether no source file has been touched since it was hashed, so that it was what was compiled.
bool inputs_are_untouched(const Inputs *inputs);
