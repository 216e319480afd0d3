// Linking for Windows, with `lld-link` and no SDK (Cursive 0 §2.5 and §2.6). A function that
// returns `bool` returns false after reporting an error, and one that returns a path gives NULL.
#pragma once

#include "driver/link.h"

// Each output is replaced only by a whole one. `database` is the PDB, or NULL for none.

// link_windows.c
bool link_windows_executable(const Linking *linking, const char *executable, const char *database);
bool link_windows_dll(const Linking *linking, const char *dll, const char *import_library,
                      const char *database);
bool write_linked_output(const Linking *linking, const char *what, const char *path, Text contents);

// link_windows_archive.c
bool link_windows_archive(const Linking *linking, const char *archive);

// link_windows_inputs.c
const char *find_windows_linker(const Linking *linking);
// A file of the target's folder in lib/cursive.
const char *find_windows_runtime(const Linking *linking, const char *name);
// What the runtime imports from the system's DLLs.
bool add_runtime_imports(const Linking *linking, Paths *libraries);
// Those that the manifests name, then the runtime's imports, then the rest of the C library.
bool add_windows_libraries(const Linking *linking, Paths *libraries);
// The end of a help line, which says how to get the system's libraries. Empty if they are here.
const char *mingw_advice(const Linking *linking);
// All that a library lets others see.
Paths exported_symbols(const Linking *linking);
