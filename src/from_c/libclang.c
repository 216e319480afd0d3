// libclang brings a shared LLVM with it. That stays apart from the compiler's static one, since
// the compiler exports none of its symbols and the library is loaded with RTLD_LOCAL.
#include "from_c/libclang.h"

#include "base/paths.h"

#include <dlfcn.h>
#include <stdlib.h>

static bool report_unusable(Arena *arena, Diagnostics *diagnostics, const char *reason) {
    diag_help(diag_report(diagnostics, E_OUT_9101, (Span){0},
                          "cannot load libclang 22, which reads C headers: %s",
                          path_printable(arena, reason)),
              "on Debian, `apt install libclang-22-dev`; or set CURSIVE_LIBCLANG to its path");
    return false;
}

// It is never unloaded, because it leaves signal handlers behind.
static void *open_library(void) {
    const int flags = RTLD_LAZY | RTLD_LOCAL;
    const char *chosen = getenv("CURSIVE_LIBCLANG");
    if (chosen && *chosen) return dlopen(chosen, flags);
    // LLVM's own name for it, and then Debian's.
    void *library = dlopen("libclang.so.22.1", flags);
    return library ? library : dlopen("libclang-22.so.22", flags);
}

bool libclang_load(Arena *arena, Diagnostics *diagnostics, Libclang *clang) {
    void *library = open_library();
    if (!library) return report_unusable(arena, diagnostics, dlerror());
    const struct {
        const char *name;
        void **slot;
    } functions[] = {
#define X(name) {"clang_" #name, (void **)&clang->name},
        LIBCLANG_FUNCTIONS(X)
#undef X
    };
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (!(*functions[i].slot = dlsym(library, functions[i].name)))
            return report_unusable(arena, diagnostics, dlerror());
    return true;
}
