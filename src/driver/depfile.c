// Folders are among the inputs, since adding a file to one changes its time. Each input also has an
// empty rule of its own, so that Make goes on when one has been removed.
#include "driver/depfile.h"

#include "base/files.h"
#include "base/process.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

static const char *name_from(const char *here, const char *path) {
    const char *inside = here ? path_within(here, path) : NULL;
    return !inside ? path : *inside ? inside : ".";
}

const char *depfile_name(Arena *arena, const char *path) {
    return name_from(path_resolve(arena, "."), path);
}

// The two tools have no common way to spell these.
static bool check_spelling(Diagnostics *diagnostics, const char *name) {
    const char *bad = strpbrk(name, "\n\r\t\\;|=");
    if (!bad) return true;
    Arena *arena = diagnostics->arena;
    diag_help(diag_report(diagnostics, E_OUT_9004, (Span){0},
                          "a depfile cannot name `%s`, which holds `%s`",
                          path_printable(arena, name),
                          path_printable(arena, arena_string(arena, bad, 1))),
              "rename it");
    return false;
}

static void add_name(TextBuilder *out, const char *name) {
    for (; *name; name++) {
        if (strchr(" #:", *name)) text_add(out, "\\");
        if (*name == '$') text_add(out, "$");
        text_add_bytes(out, name, 1);
    }
}

static Paths name_inputs(Arena *arena, const Inputs *inputs) {
    Paths compiler = {0}, names = {0};
    const char *self = process_executable(arena), *here = path_resolve(arena, ".");
    if (self) VEC_PUSH(arena, compiler, self);
    const Paths lists[] = {inputs->manifests, inputs->sources, inputs->folders,
                           inputs->libraries, compiler,        inputs->installed};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        VEC_EACH(path, lists[i]) VEC_PUSH(arena, names, name_from(here, *path));
    return names;
}

bool depfile_write(Arena *arena, Diagnostics *diagnostics, const Inputs *inputs, const char *target,
                   const char *path) {
    Paths names = name_inputs(arena, inputs);
    if (!check_spelling(diagnostics, target)) return false;
    TextBuilder out = {.arena = arena};
    add_name(&out, target);
    text_add(&out, ":");
    VEC_EACH(name, names) {
        if (!check_spelling(diagnostics, *name)) return false;
        text_add(&out, " \\\n  ");
        add_name(&out, *name);
    }
    text_add(&out, "\n\n");
    VEC_EACH(name, names) {
        add_name(&out, *name);
        text_add(&out, ":\n");
    }
    int error = file_write(path, (Text){out.bytes, out.length});
    const char *failed = error ? path : target;
    if (!error && utimensat(AT_FDCWD, target, NULL, 0) != 0) error = errno;
    if (error)
        diag_report(diagnostics, E_OUT_9004, (Span){0}, "cannot write `%s`: %s",
                    path_printable(arena, depfile_name(arena, failed)), file_error_text(error));
    return !error;
}
