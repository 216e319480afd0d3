// The entry point of a DLL. What it gives to `atexit` must run when it is unloaded, which may be
// long before the process ends.
#include "start.h"

#include <stdint.h>

enum { DLL_PROCESS_DETACH, DLL_PROCESS_ATTACH };

typedef struct {
    void *first, *last, *end;
} ExitTable;

int _initialize_onexit_table(ExitTable *table);
int _register_onexit_function(ExitTable *table, void (*function)(void));
int _execute_onexit_table(ExitTable *table);

static ExitTable exit_table;

int atexit(void (*function)(void)) {
    return _register_onexit_function(&exit_table, function);
}

int _DllMainCRTStartup(void *module, uint32_t reason, void *reserved) {
    (void)module, (void)reserved;
    if (reason == DLL_PROCESS_ATTACH) {
        if (_initialize_onexit_table(&exit_table) != 0) return 0;
        cursive_module_begin();
    } else if (reason == DLL_PROCESS_DETACH) {
        _execute_onexit_table(&exit_table);
        cursive_module_end();
    }
    return 1;
}
