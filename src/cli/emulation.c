#include "cli/emulation.h"

#include "base/files.h"
#include "base/process.h"
#include "base/text.h"

#include <stdlib.h>

// What the user has set stays. Wine's own remarks would be taken for the program's, and it reads
// arguments and names of files as the locale says.
static void prepare_wine(void) {
    setenv("WINEDEBUG", "-all", false);
    // After its debugger has looked at a crash, the status may be 0.
    setenv("WINEDLLOVERRIDES", "winedbg.exe=", false);
    const char *all = getenv("LC_ALL"), *characters = getenv("LC_CTYPE"),
               *language = getenv("LANG");
    const char *locale = all && *all ? all : characters && *characters ? characters : language;
    if (!locale || !strchr(locale, '.')) setenv("LC_ALL", "C.UTF-8", true);
}

static void add_link_paths(TextBuilder *list, const Project *project) {
    for (uint32_t i = 0; i < project->assemblies.count; i++)
        VEC_EACH(folder, project->assemblies.items[i].link_paths)
            text_add_format(list, "Z:%s;", folder->text);
    VEC_EACH(package, project->packages) add_link_paths(list, *package);
}

// A program for Windows cannot say where its DLLs are. Wine adds these folders to its PATH.
static void offer_libraries(const Invocation *invocation) {
    TextBuilder list = {.arena = invocation->arena};
    add_link_paths(&list, &invocation->project);
    if (!list.length) return;
    const char *others = getenv("WINEPATH");
    if (others) text_add(&list, others);
    setenv("WINEPATH", text_finish(&list), true);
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
        if (target_is_windows(target)) {
            prepare_wine();
            offer_libraries(invocation);
        } else {
            prepare_qemu(target);
        }
    }
    VEC_PUSH(invocation->arena, words, invocation->executable);
    return words;
}
