// Finds what a link for Windows needs: the linker, the runtime and the C libraries.
#include "driver/link_windows.h"

#include "abi/fingerprint.h"
#include "base/files.h"
#include "sema/foreign.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

// Cursive 0 §2.6 would also look in the project's own `llvm` folder, and a relative folder of PATH
// may lead there too. Building a project must not run a program that came with it.
const char *find_windows_linker(const Linking *linking) {
    static const char *const NAMES[] = {"lld-link-22", "lld-link"};
    Arena *arena = linking->arena;
    const char *chosen = getenv("C0_LLVM_BIN");
    bool is_chosen = chosen && *chosen;
    Paths folders = {0};
    if (is_chosen)
        VEC_PUSH(arena, folders, chosen);
    else
        folders = process_search_path(arena, getenv("PATH"));
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        VEC_EACH(folder, folders) {
            if (!is_chosen && **folder != '/') continue;
            const char *path = path_join(arena, *folder, NAMES[i]);
            if (access(path, X_OK) == 0 && !file_is_folder(path)) return path;
        }
    }
    const char *place = is_chosen ? arena_format(arena, "`%s`, which C0_LLVM_BIN names",
                                                 path_printable(arena, chosen))
                                  : "any folder of PATH";
    diag_help(diag_report(linking->diagnostics, E_OUT_0405, (Span){0},
                          "cannot link for `%s`: there is no `lld-link` in %s",
                          linking->program->target->name, place),
              "on Debian: `apt-get install lld-22`");
    return NULL;
}

static void report_no_runtime(const Linking *linking, const char *path, int error) {
    diag_help(diag_report(linking->diagnostics, E_OUT_0407, (Span){0},
                          "cannot read the runtime library `%s`: %s",
                          path_printable(linking->arena, path), file_error_text(error)),
              "`make targets` builds it, with Debian's `clang-22`, `lld-22` and "
              "`mingw-w64-x86-64-dev`; then install again");
}

const char *find_windows_runtime(const Linking *linking, const char *name) {
    const char *path = path_join(linking->arena, linking->library_folder, name);
    int error = file_is_folder(path) ? EISDIR : 0;
    if (access(path, R_OK) != 0) error = errno;
    if (error) report_no_runtime(linking, path, error);
    return error ? NULL : path;
}

static int compare_names(const void *left, const void *right) {
    return strcmp(((const FolderEntry *)left)->name, ((const FolderEntry *)right)->name);
}

bool add_runtime_imports(const Linking *linking, Paths *libraries) {
    Arena *arena = linking->arena;
    const char *folder = path_join(arena, linking->library_folder, "system");
    FolderEntries entries;
    int error = folder_list(arena, folder, &entries);
    if (error) {
        report_no_runtime(linking, folder, error);
        return false;
    }
    if (entries.count) qsort(entries.items, entries.count, sizeof(FolderEntry), compare_names);
    VEC_EACH(entry, entries)
        if (path_has_extension(entry->name, ".lib"))
            VEC_PUSH(arena, *libraries, path_join(arena, folder, entry->name));
    return true;
}

// Within a folder, Microsoft's names come before MinGW's.
static const char *find_library(Arena *arena, Paths folders, const char *name) {
    static const struct {
        const char *prefix, *suffix;
    } FORMS[] = {{"", ".lib"}, {"", ".dll.lib"}, {"lib", ".dll.a"}, {"lib", ".a"}};
    VEC_EACH(folder, folders) {
        for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
            const char *path =
                arena_format(arena, "%s/%s%s%s", *folder, FORMS[i].prefix, name, FORMS[i].suffix);
            if (file_exists(path) && !file_is_folder(path)) return path;
        }
    }
    return NULL;
}

static const char *mingw_folder(const Linking *linking) {
    return path_join(linking->arena, linking->program->target->system_root, "lib");
}

const char *mingw_advice(const Linking *linking) {
    if (file_is_folder(mingw_folder(linking))) return "";
    return "; for the libraries of Windows, on Debian: `apt-get install mingw-w64-x86-64-dev`";
}

static Paths library_folders(const Linking *linking) {
    Arena *arena = linking->arena;
    Paths folders = {0};
    VEC_EACH(package, linking->program->packages)
        VEC_EACH(folder, (*package)->assembly->link_paths) VEC_PUSH(arena, folders, folder->text);
    VEC_PUSH(arena, folders, path_join(arena, linking->library_folder, "system"));
    VEC_PUSH(arena, folders, mingw_folder(linking));
    return folders;
}

static void report_no_library(const Linking *linking, const Assembly *user, const char *name,
                              Span span) {
    Diagnostic *report =
        diag_report(linking->diagnostics, E_OUT_9010, span,
                    "`%s` needs the C library `%s`, which was not found", user->name, name);
    diag_help(report,
              "give the folder of `%s.lib`, `%s.dll.lib`, `lib%s.dll.a` or `lib%s.a` in "
              "`link_paths`%s",
              name, name, name, name, mingw_advice(linking));
}

bool add_windows_libraries(const Linking *linking, Paths *libraries) {
    // What a C program has without asking. The runtime's imports are only those that it uses.
    static const char *const IMPLIED[] = {"ucrtbase", "kernel32", "mingwex"};
    Arena *arena = linking->arena;
    Paths folders = library_folders(linking);
    bool has_all = true;
    VEC_EACH(package, linking->program->packages) {
        VEC_EACH(name, (*package)->assembly->link) {
            const char *path = find_library(arena, folders, name->text);
            if (path) VEC_PUSH(arena, *libraries, path);
            // Windows has its mathematics in the C library.
            if (path || strcmp(name->text, "m") == 0) continue;
            report_no_library(linking, (*package)->assembly, name->text, name->span);
            has_all = false;
        }
    }
    if (!has_all || !add_runtime_imports(linking, libraries)) return false;
    for (size_t i = 0; i < COUNT_OF(IMPLIED); i++) {
        const char *path = arena_format(arena, "%s/lib%s.a", mingw_folder(linking), IMPLIED[i]);
        if (file_exists(path)) VEC_PUSH(arena, *libraries, path);
    }
    return true;
}

Paths exported_symbols(const Linking *linking) {
    Arena *arena = linking->arena;
    const Program *program = linking->program;
    Paths symbols = {0};
    VEC_EACH(export, program->exports) {
        VEC_PUSH(arena, symbols, decl_symbol(program, *export));
        VEC_PUSH(arena, symbols, fingerprinted_symbol(program, arena, *export));
    }
    if (has_last_error(program)) VEC_PUSH(arena, symbols, last_error_symbol(program, arena));
    return symbols;
}
