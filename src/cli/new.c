// `cursive new`: a Cursive 1 project that builds as it is. Nothing that exists is overwritten, and
// a failure leaves no part of the project behind.
#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/unicode.h"
#include "cli/commands.h"
#include "project/language.h"

#include <string.h>
#include <unistd.h>

#define MANIFEST_TEMPLATE \
    "[language]\n" \
    "version = \"1.0.0\"\n" \
    "\n" \
    "[assembly]\n" \
    "name = \"%s\"\n" \
    "kind = \"%s\"\n" \
    "root = \"src\"\n"

static const char PROGRAM_TEMPLATE[] = "public procedure main(ctx: Context) {\n"
                                       "    ctx.io~>println(\"Hello, world!\")\n"
                                       "}\n";

static const char LIBRARY_TEMPLATE[] = "/// The sum of two numbers.\n"
                                       "public procedure add(left: i32, right: i32) -> i32 {\n"
                                       "    left + right\n"
                                       "}\n"
                                       "\n"
                                       "[[test]]\n"
                                       "procedure adds() { assert(add(2, 2) == 4) }\n";

static Diagnostic *refuse(Invocation *invocation, const char *reason) {
    return diag_report(&invocation->diagnostics, E_PRJ_9001, (Span){0},
                       "cannot create the project `%s`: %s",
                       path_printable(invocation->arena, invocation->arguments.operand), reason);
}

// The last part of the folder's path, with `_` for what parts the words of a folder's name.
static Text proposed_name(Arena *arena, const char *folder) {
    size_t length = strlen(folder);
    while (length && folder[length - 1] == '/') length--;
    const char *last = path_name(arena_string(arena, folder, length));
    const char *real = strcmp(last, ".") == 0 ? path_resolve(arena, folder) : NULL;
    if (real) last = path_name(real);
    char *name = arena_string(arena, last, strlen(last));
    for (char *gap = name; (gap = strpbrk(gap, "- '"));) *gap = '_';
    return text_of(name);
}

static const char *choose_name(Invocation *invocation, const char *folder) {
    Text name = proposed_name(invocation->arena, folder);
    if (utf8_valid_prefix(name) < name.length || !unicode_is_identifier(name)) {
        diag_help(refuse(invocation, "its name is not an identifier"),
                  "use letters, digits, spaces, `_` and `-`, and do not start with a digit");
        return NULL;
    }
    if (language_reserves(CURSIVE_1, name.bytes) || text_equal(name, text_of("cursive")) ||
        text_equal(name, text_of("std"))) {
        diag_help(refuse(invocation, "the language reserves that name"),
                  "choose another, such as `%s_app`", name.bytes);
        return NULL;
    }
    return name.bytes;
}

// A repository that was just made or cloned is as good as an empty folder.
static bool is_vacant(Arena *arena, const char *folder) {
    FolderEntries entries;
    if (folder_list(arena, folder, &entries) != 0) return false;
    VEC_EACH(entry, entries)
        if (strcmp(entry->name, ".git") != 0) return false;
    return true;
}

static int write_project(Arena *arena, const char *folder, const char *name, bool library) {
    const struct {
        const char *name, *text;
    } files[] = {
        {MANIFEST_NAME,
         arena_format(arena, MANIFEST_TEMPLATE, name, library ? "library" : "executable")},
        {library ? "src/lib.cursive" : "src/main.cursive",
         library ? LIBRARY_TEMPLATE : PROGRAM_TEMPLATE},
        {".gitignore", "/build/\n"},
    };
    const char *sources = path_join(arena, folder, "src");
    int error = folder_create(sources);
    for (size_t i = 0; !error && i < COUNT_OF(files); i++)
        error = file_write(path_join(arena, folder, files[i].name), text_of(files[i].text));
    if (!error) return 0;
    for (size_t i = 0; i < COUNT_OF(files); i++) unlink(path_join(arena, folder, files[i].name));
    rmdir(sources);
    return error;
}

// As it must be typed to a shell.
static const char *quoted(Arena *arena, const char *folder) {
    const char *shown = path_printable(arena, folder);
    if (!strpbrk(shown, " !\"#$&'()*;<>?[\\]`{|}")) return shown;
    TextBuilder out = {.arena = arena};
    for (const char *next = shown; *next; next++) {
        if (*next == '\'')
            text_add(&out, "'\\''");
        else
            text_add_bytes(&out, next, 1);
    }
    return arena_format(arena, "'%s'", text_finish(&out));
}

Status command_new(Invocation *invocation) {
    Arena *arena = invocation->arena;
    const Arguments *arguments = &invocation->arguments;
    const char *folder = arguments->operand, *name = choose_name(invocation, folder);
    if (!name) return STATUS_REFUSED;
    bool existed = file_exists(folder);
    if (existed && !is_vacant(arena, folder)) {
        refuse(invocation, "it exists already, and is not an empty folder");
        return STATUS_REFUSED;
    }
    int error = write_project(arena, folder, name, arguments->library);
    if (error) {
        if (!existed) rmdir(folder);
        refuse(invocation, file_error_text(error));
        return STATUS_REFUSED;
    }
    if (arguments->format == FORMAT_HUMAN)
        fprintf(stderr, "Created `%s`. Try `cursive %s %s`.\n", name,
                arguments->library ? "check" : "run", quoted(arena, folder));
    return STATUS_SUCCESS;
}
