// Runs `lld-link`. It records the names of its outputs in them, so a temporary name would make each
// build differ. They are made under their true names in a folder apart, and then put in place.
#include "driver/link_windows.h"

#include "base/files.h"
#include "base/text.h"

#include <sys/stat.h>

enum { LARGEST_OUTPUT = INT32_MAX };

typedef struct {
    const char *what, *staged, *path;
} Output;

typedef struct {
    const Linking *linking;
    const char *folder;
    Paths words;
    VEC(Output) outputs;
} Link;

static void add_word(Link *link, const char *word) {
    VEC_PUSH(link->linking->arena, link->words, word);
}

static void add_option(Link *link, const char *option, const char *value) {
    add_word(link, arena_format(link->linking->arena, "/%s:%s", option, value));
}

static void add_output(Link *link, const char *option, const char *what, const char *path) {
    Arena *arena = link->linking->arena;
    Output output = {what, path_join(arena, link->folder, path_name(path)), path};
    VEC_PUSH(arena, link->outputs, output);
    add_option(link, option, output.staged);
}

static bool add_runtime(Link *link, const char *name) {
    const char *path = find_windows_runtime(link->linking, name);
    if (path) add_word(link, path);
    return path;
}

static bool begin(Link *link, const Linking *linking) {
    static const char *const OPTIONS[] = {
        "/NOLOGO", "/MACHINE:X64", "/NODEFAULTLIB", "/SUBSYSTEM:CONSOLE", "/MANIFEST:NO",
        "/DYNAMICBASE", "/HIGHENTROPYVA", "/NXCOMPAT", "/OPT:REF,NOICF", "/ERRORLIMIT:0",
        // A hash in place of the time, and nothing from the variable LIB.
        "/Brepro", "/lldignoreenv",
        // A variable may turn out to be in a DLL: see `foreign_variable` in llvm/c_calls.c.
        "/auto-import", "/runtime-pseudo-reloc:no"};
    const char *linker = find_windows_linker(linking);
    if (!linker) return false;
    const char *root = linking->program->selected->assembly->output_root;
    *link = (Link){linking, .folder = path_join(linking->arena, root, LINKING_FOLDER)};
    add_word(link, linker);
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) add_word(link, OPTIONS[i]);
    VEC_EACH(object, linking->objects) add_word(link, *object);
    return true;
}

static bool report_unwritten(const Linking *linking, const char *what, const char *path,
                             int error) {
    diag_report(linking->diagnostics, E_OUT_0404, (Span){0}, "cannot write the %s `%s`: %s", what,
                path_printable(linking->arena, path), file_error_text(error));
    return false;
}

bool write_linked_output(const Linking *linking, const char *what, const char *path,
                         Text contents) {
    int error = file_write_output(path, contents);
    return !error || report_unwritten(linking, what, path, error);
}

// It is copied, since `-o` may name another file system.
static bool put_in_place(const Linking *linking, const Output *output) {
    Text contents;
    int error = file_read(linking->arena, output->staged, LARGEST_OUTPUT, &contents);
    if (error) return report_unwritten(linking, output->what, output->path, error);
    if (!write_linked_output(linking, output->what, output->path, contents)) return false;
    struct stat status;
    if (stat(output->staged, &status) == 0) chmod(output->path, status.st_mode);
    return true;
}

static bool run(Link *link) {
    const Linking *linking = link->linking;
    add_word(link, NULL);
    ProcessResult result = {.output = {"", 0}};
    int error = process_run(linking->arena, link->words.items, &result);
    if (error || result.status)
        report_tool_failure(linking, path_name(link->words.items[0]), error, result);
    return !error && !result.status;
}

// It is the last output, so it is not written if the image that it describes cannot be.
static void add_database(Link *link, const char *database) {
    add_word(link, "/DEBUG");
    add_output(link, "PDB", "debug information", database);
    add_option(link, "PDBALTPATH", "%_PDB%");
    // Otherwise the PDB would say where the compiler was started.
    add_option(link, "PDBSOURCEPATH", path_parent(link->linking->arena, link->folder));
}

static bool finish(Link *link, const char *database) {
    const Linking *linking = link->linking;
    if (database) add_database(link, database);
    if (!add_windows_libraries(linking, &link->words)) return false;
    int error = folder_create(link->folder);
    if (error) return report_unwritten(linking, "folder", link->folder, error);
    bool is_done = run(link);
    VEC_EACH(output, link->outputs) is_done = is_done && put_in_place(linking, output);
    folder_remove(link->folder);
    return is_done;
}

bool link_windows_executable(const Linking *linking, const char *executable, const char *database) {
    Link link;
    if (!begin(&link, linking) || !add_runtime(&link, "cursive_rt.lib")) return false;
    add_output(&link, "OUT", "executable", executable);
    add_option(&link, "ENTRY", "mainCRTStartup");
    return finish(&link, database);
}

bool link_windows_dll(const Linking *linking, const char *dll, const char *import_library,
                      const char *database) {
    Link link;
    if (!begin(&link, linking) || !add_runtime(&link, "cursive_rt_library.lib") ||
        !add_runtime(&link, "cursive_dll_start.lib"))
        return false;
    add_word(&link, "/DLL");
    add_output(&link, "OUT", "library", dll);
    add_output(&link, "IMPLIB", "library", import_library);
    Paths symbols = exported_symbols(linking);
    VEC_EACH(symbol, symbols) add_option(&link, "EXPORT", *symbol);
    return finish(&link, database);
}
