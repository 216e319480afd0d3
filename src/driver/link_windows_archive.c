// A static library for Windows: the program's objects, a runtime, and what that imports. COFF has
// no hidden symbols and no partial links. So all but the exports take the library's name as a
// suffix, and two libraries in one program each keep a runtime of their own.
#include "driver/link_windows.h"

#include "base/files.h"
#include "base/text.h"
#include "coff/coff.h"

enum { LARGEST_INPUT = INT32_MAX };

static bool report_unread(const Linking *linking, Code code, const char *path, int error) {
    Diagnostic *report = diag_report(linking->diagnostics, code, (Span){0}, "cannot read `%s`: %s",
                                     path_printable(linking->arena, path),
                                     error ? file_error_text(error) : "it is damaged");
    if (code == E_OUT_0407) diag_help(report, "%s", REINSTALL_HELP);
    return false;
}

static bool add_object(const Linking *linking, const char *path, CoffMembers *members) {
    CoffMember member = {.name = path_name(path)};
    int error = file_read(linking->arena, path, LARGEST_INPUT, &member.contents);
    if (error || !coff_list_definitions(linking->arena, member.contents, &(Paths){0}))
        return report_unread(linking, E_OUT_0404, path, error);
    VEC_PUSH(linking->arena, *members, member);
    return true;
}

static bool add_archive(const Linking *linking, const char *path, CoffMembers *members) {
    Text archive;
    int error = file_read(linking->arena, path, LARGEST_INPUT, &archive);
    return (!error && coff_read_archive(linking->arena, archive, members)) ||
           report_unread(linking, E_OUT_0407, path, error);
}

// The linker knows these by name, and a program has one of each.
static bool is_for_linker(const char *name) {
    static const char *const PREFIXES[] = {"_tls_", "_load_config", ".refptr."};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
        if (strncmp(name, PREFIXES[i], strlen(PREFIXES[i])) == 0) return true;
    return false;
}

static void hide_definitions(const Linking *linking, CoffMembers members) {
    Arena *arena = linking->arena;
    Paths exports = exported_symbols(linking), defined = {0};
    Symbols shown, hidden;
    symbols_init(&shown, arena);
    symbols_init(&hidden, arena);
    VEC_EACH(name, exports) symbols_intern(&shown, text_of(*name));
    VEC_EACH(member, members) coff_list_definitions(arena, member->contents, &defined);
    VEC_EACH(name, defined)
        if (!symbols_find(&shown, text_of(*name)) && !is_for_linker(*name))
            symbols_intern(&hidden, text_of(*name));
    const char *suffix = arena_format(arena, ".%s", linking->program->selected->assembly->name);
    VEC_EACH(member, members)
        member->contents = coff_rename(arena, member->contents, &hidden, suffix);
}

bool link_windows_archive(const Linking *linking, const char *archive) {
    CoffMembers members = {0};
    VEC_EACH(object, linking->objects)
        if (!add_object(linking, *object, &members)) return false;
    const char *runtime = find_windows_runtime(linking, "cursive_rt_library.lib");
    Paths imports = {0};
    if (!runtime || !add_archive(linking, runtime, &members) ||
        !add_runtime_imports(linking, &imports))
        return false;
    hide_definitions(linking, members);
    VEC_EACH(path, imports)
        if (!add_archive(linking, *path, &members)) return false;
    return write_linked_output(linking, "library", archive,
                               coff_write_archive(linking->arena, members));
}
