#include "project/target.h"

#include "base/paths.h"

#include <string.h>

const char *const ARCHITECTURE_NAMES[] = {[ARCHITECTURE_X86_64] = "x86_64",
                                          [ARCHITECTURE_AARCH64] = "aarch64"};
const char *const SYSTEM_NAMES[] = {[SYSTEM_LINUX] = "linux", [SYSTEM_WINDOWS] = "windows"};

const Target TARGETS[] = {
    {"x86_64-linux-gnu", "x86_64-unknown-linux-gnu", ARCHITECTURE_X86_64, SYSTEM_LINUX,
     "/usr/x86_64-linux-gnu", "qemu-x86_64", "qemu-user",
     "gcc-x86-64-linux-gnu libc6-dev-amd64-cross"},
    {"aarch64-linux-gnu", "aarch64-unknown-linux-gnu", ARCHITECTURE_AARCH64, SYSTEM_LINUX,
     "/usr/aarch64-linux-gnu", "qemu-aarch64", "qemu-user",
     "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"},
    {"x86_64-pc-windows-msvc", "x86_64-pc-windows-msvc", ARCHITECTURE_X86_64, SYSTEM_WINDOWS,
     "/usr/x86_64-w64-mingw32", "wine", "wine wine64", "lld-22"},
};

const Target *target_host(void) {
#if defined(__x86_64__)
    return &TARGETS[0];
#elif defined(__aarch64__)
    return &TARGETS[1];
#else
#error "The compiler does not run on this architecture."
#endif
}

static bool take(const char **text, const char *prefix) {
    bool has = strncmp(*text, prefix, strlen(prefix)) == 0;
    if (has) *text += strlen(prefix);
    return has;
}

static bool is_called(const Target *target, const char *text) {
    if (!take(&text, ARCHITECTURE_NAMES[target->architecture]) || !take(&text, "-")) return false;
    if (!take(&text, "unknown-")) take(&text, "pc-");
    return strcmp(text, target_is_windows(target) ? "windows-msvc" : "linux-gnu") == 0;
}

const Target *target_find(const char *text) {
    for (const Target *target = TARGETS; target < TARGETS + TARGET_COUNT; target++)
        if (is_called(target, text)) return target;
    return NULL;
}

const char *target_library_folder(Arena *arena, const Target *target, const char *library_folder) {
    return target_is_host(target) ? library_folder : path_join(arena, library_folder, target->name);
}

const char *target_tool(Arena *arena, const Target *target, const char *name) {
    if (target_is_host(target)) return name;
    return arena_format(arena, "%s-%s", target->name, strcmp(name, "cc") == 0 ? "gcc" : name);
}
