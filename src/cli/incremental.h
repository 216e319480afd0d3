// What a command does around a build that writes files, so that the next one with the same inputs
// can do nothing but show the same warnings, and one after an edit can check little.
#pragma once

#include "cli/commands.h"
#include "driver/build.h"

typedef struct {
    Invocation *invocation;
    Build *build;
    Receipt receipt;
    Baseline baseline;
    bool has_key;
} Incremental;

// Before there is a compilation, whose options it settles. Returns false after reporting an error.
bool incremental_begin(Incremental *incremental);
// If the last build still stands, shows its warnings, names its executable, and returns true.
bool incremental_replay(Incremental *incremental);
// Checks as much as it must, builds, and leaves a receipt and a baseline. Returns false after
// reporting an error.
bool incremental_build(Incremental *incremental);
