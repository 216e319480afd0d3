#include "cli/emulation.h"

#include "base/files.h"
#include "base/process.h"

#include <stdlib.h>

// What the user has set stays. Wine's own remarks would be taken for the program's, and it reads
// arguments and names of files as the locale says.
static void prepare_wine(void) {
    setenv("WINEDEBUG", "-all", false);
    const char *all = getenv("LC_ALL"), *characters = getenv("LC_CTYPE"),
               *language = getenv("LANG");
    const char *locale = all && *all ? all : characters && *characters ? characters : language;
    if (!locale || !strchr(locale, '.')) setenv("LC_ALL", "C.UTF-8", true);
}

// QEMU looks there for the target's loader and C library.
static void prepare_qemu(const Target *target) {
    if (file_is_folder(target->system_root)) setenv("QEMU_LD_PREFIX", target->system_root, false);
}

bool emulation_is_possible(Invocation *invocation) {
    const Target *target = invocation->target;
    if (target_is_host(target) || process_find(invocation->arena, target->emulator)) return true;
    diag_help(diag_report(&invocation->diagnostics, E_OUT_9006, (Span){0},
                          "cannot run a program for `%s`: `%s` is not installed", target->name,
                          target->emulator),
              "on Debian: `apt-get install %s`", target->emulator_packages);
    return false;
}

Paths emulation_command(const Invocation *invocation) {
    const Target *target = invocation->target;
    Paths words = {0};
    if (!target_is_host(target)) {
        VEC_PUSH(invocation->arena, words, target->emulator);
        if (target_is_windows(target))
            prepare_wine();
        else
            prepare_qemu(target);
    }
    VEC_PUSH(invocation->arena, words, invocation->executable);
    return words;
}
