// A command in the form that Windows takes to start a process.
#pragma once

#include "platform_windows.h"

// Each is memory of its own, or null. The folder is null for this process's.
typedef struct {
    wchar_t *program, *line, *environment, *folder;
} SystemCommand;

// `prepared` starts zeroed. The caller frees it, whether or not this succeeds.
ChildStatus cursive_command_prepare(const Command *command, SystemCommand *prepared);
void cursive_command_free(SystemCommand *prepared);
