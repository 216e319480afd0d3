// Running work on several threads, each with a stack deep enough for any accepted program.
#pragma once

#include "base/base.h"

// `worker` is below the thread count, and no two calls with the same `worker` overlap.
typedef void ThreadTask(void *context, uint32_t index, uint32_t worker);

uint32_t threads_available(void);

// Calls `task` once for each index below `count`, and returns when all are done. The calling
// thread only waits. Every recursive pass runs through here, even as a single task.
void threads_run(uint32_t thread_count, uint32_t count, ThreadTask *task, void *context);
