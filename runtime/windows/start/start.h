// What a program and a DLL both need where there is no start-up code of Microsoft's. None of this
// folder goes into a static library, whose host has its own.
#pragma once

// Runs the constructors of the module's objects, and its destructors.
void cursive_module_begin(void);
void cursive_module_end(void);

int atexit(void (*function)(void));
