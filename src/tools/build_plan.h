// `build --emit=plan`: what another build system must know before it runs a build.
#pragma once

#include "project/project.h"
#include "project/target.h"

#include <stdio.h>

// Prints JSON. Returns false after reporting an error.
bool build_plan_print(FILE *stream, Diagnostics *diagnostics, const Project *project,
                      const Target *target, bool release);
