// What a package does that the checker cannot vouch for, and whether the top project allows it.
#pragma once

#include "sema/program.h"

// Adds those in one of the package's files to its `hazards`.
void grants_survey_file(Program *program, Package *package, const Tree *tree);
// Adds those in its manifest.
void grants_survey_manifest(Program *program, Package *package);
// Adds one that only the call graph shows.
void grants_add(Program *program, const Package *package, Hazard hazard);
// Reports, once for each, the packages that have a hazard and no grant.
void grants_check(Program *program);
