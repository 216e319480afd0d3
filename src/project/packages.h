// Following a project's dependencies, and theirs, until every package is on this machine and has
// had its manifest read.
#pragma once

#include "project/lock.h"
#include "project/project.h"

#include <stdio.h>

typedef struct {
    bool moves_pins; // Ask each repository again, whatever the lock says.
    bool is_passive; // Fetch nothing, and leave the lock as it is.
    FILE *progress;  // Told of each fetch, or NULL.
    // Filled in: the lock as it was, and as it is.
    Pins before, after;
} Resolution;

// Fills in `top->packages` and the `library` of each dependency, and brings the lock up to date.
// Returns false after reporting an error, and then the lock is as it was.
bool packages_resolve(Arena *arena, Sources *sources, Diagnostics *diagnostics, Project *top,
                      Resolution *resolution);

// The dependency that, in the top project's manifest, would reach the same package, without its
// braces: `git = "…", tag = "v1"`.
const char *package_address(Arena *arena, const Project *package);
// The dependencies by which it was first reached, as in "`app` -> `mid` -> `low`".
const char *package_route(Arena *arena, const Project *package);
