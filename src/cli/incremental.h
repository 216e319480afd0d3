// What a command does around a build that writes files, so that the next one with the same inputs
// can do nothing but show the same warnings.
#pragma once

#include "cli/commands.h"
#include "driver/build.h"

typedef struct {
    Invocation *invocation;
    Build *build;
    Receipt receipt;
    bool has_key;
} Incremental;

// Before the check. Returns false after reporting an error.
bool incremental_begin(Incremental *incremental);
// If the last build still stands, shows its warnings, names its executable, and returns true.
bool incremental_replay(Incremental *incremental);
// After a successful check: builds, and leaves a receipt. Returns false after reporting an error.
bool incremental_finish(Incremental *incremental);
