// `out_dir` may be any folder of the project, even one with the user's own files in it, so no
// name or pattern can tell an output from something precious. The record can.
#include "driver/outputs.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/symbols.h"
#include "base/table.h"
#include "base/text.h"
#include "bindings/bindings.h"
#include "cache/single_files.h"
#include "cache/store.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// One name on each line.
static const char RECORD_NAME[] = ".cursive-outputs";
static const char RELEASE_FOLDER[] = "release";
enum { LARGEST_RECORD = 64 << 20 };
// File systems allow names of 255 bytes, and an extension must fit too.
enum { LONGEST_STEM = 250, HASH_DIGITS = 16 };

// A kind that a system does not have has no extension there.
static const struct {
    const char *folder, *extensions[2]; // By system.
} KINDS[] = {[OUTPUT_OBJECT] = {"obj", {".o", ".obj"}},
             [OUTPUT_IR_TEXT] = {"ir", {".ll", ".ll"}},
             [OUTPUT_IR_BITCODE] = {"ir", {".bc", ".bc"}},
             [OUTPUT_EXECUTABLE] = {"bin", {"", ".exe"}},
             [OUTPUT_STATIC_LIBRARY] = {"lib", {".a", ".lib"}},
             [OUTPUT_SHARED_LIBRARY] = {"lib", {".so", ".dll"}},
             [OUTPUT_IMPORT_LIBRARY] = {"lib", {NULL, ".dll.lib"}},
             [OUTPUT_HEADER] = {"include", {".h", ".h"}}};

// The outputs for Windows have names of their own, and the places that Cursive 0 gives them.
static const char *folder_of_target(const Target *target) {
    return target_is_host(target) || target_is_windows(target) ? "" : target->name;
}

// All that hold the folders of KINDS, inner ones first.
static Paths shelves(Arena *arena) {
    Paths all = {0};
    for (const Target *target = TARGETS; target < TARGETS + TARGET_COUNT; target++) {
        if (target_is_windows(target)) continue;
        VEC_PUSH(arena, all, path_join(arena, folder_of_target(target), RELEASE_FOLDER));
        VEC_PUSH(arena, all, folder_of_target(target));
    }
    return all;
}

static bool is_letter_or_digit(unsigned char byte) {
    return (byte >= '0' && byte <= '9') || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

// Cursive 0 §2.5, PathToPrefix. A name too long for a file ends in a hash of the whole.
static const char *mangle(Arena *arena, const char *module_path) {
    TextBuilder out = {.arena = arena};
    for (const char *next = module_path; *next; next++) {
        if (is_letter_or_digit((unsigned char)*next))
            text_add_bytes(&out, next, 1);
        else
            text_add_format(&out, "_x%02x", (unsigned char)*next);
    }
    if (out.length <= LONGEST_STEM) return text_finish(&out);
    return arena_format(arena, "%.*s-%016" PRIx64, LONGEST_STEM - HASH_DIGITS - 1,
                        text_finish(&out), hash_text(text_of(module_path)));
}

const char *outputs_name(Arena *arena, const Target *target, OutputKind kind, const char *name,
                         bool release) {
    const char *shelf = folder_of_target(target), *stem = name;
    // Another build system looks for a library and its header, in one place whatever the mode.
    if (release && kind <= OUTPUT_EXECUTABLE) shelf = path_join(arena, shelf, RELEASE_FOLDER);
    if (kind < OUTPUT_EXECUTABLE) stem = mangle(arena, name);
    bool has_prefix =
        kind > OUTPUT_EXECUTABLE && kind != OUTPUT_HEADER && !target_is_windows(target);
    return path_join(arena, shelf,
                     arena_format(arena, "%s/%s%s%s", KINDS[kind].folder, has_prefix ? "lib" : "",
                                  stem, KINDS[kind].extensions[target->system]));
}

const char *outputs_wrapper_name(Arena *arena, const char *host, const char *name,
                                 const char *extension) {
    return arena_format(arena, "%s/%s%s", host, name, extension);
}

const char *outputs_shown(Arena *arena, const Project *project, const char *path) {
    const char *inside = path_within(project->root, path);
    return path_printable(arena, inside && *inside ? inside : path);
}

static bool is_of_kind(const char *name, const char *folder, const char *extension) {
    const char *file = path_within(folder, name);
    if (!extension || !file || !*file || strchr(file, '/')) return false;
    const char *dot = strchr(file, '.');
    return strcmp(dot ? dot : "", extension) == 0;
}

// The record is a file like any other, and may have been edited or have come with a download.
static bool could_be_output(const char *name) {
    for (const Target *target = TARGETS; target < TARGETS + TARGET_COUNT; target++)
        if (path_within(target->name, name)) name = path_within(target->name, name);
    if (strcmp(name, DOSSIER_NAME) == 0) return true;
    const char *in_release = path_within(RELEASE_FOLDER, name),
               *rest = in_release ? in_release : name;
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (is_of_kind(rest, KINDS[i].folder, KINDS[i].extensions[SYSTEM_LINUX]) ||
            is_of_kind(rest, KINDS[i].folder, KINDS[i].extensions[SYSTEM_WINDOWS]) ||
            is_of_kind(rest, KINDS[i].folder, DATABASE_EXTENSION) ||
            is_of_kind(rest, KINDS[i].folder, DEPFILE_EXTENSION))
            return true;
    for (const Host *host = HOSTS; host < HOSTS + HOST_COUNT; host++)
        if (is_of_kind(name, host->name, host->extension) ||
            is_of_kind(name, host->name, host->addon_extension))
            return true;
    return false;
}

static int read_record(Arena *arena, const char *root, Paths *names) {
    Text text = {"", 0};
    int error = file_read(arena, path_join(arena, root, RECORD_NAME), LARGEST_RECORD, &text);
    if (error) return error;
    for (const char *next = text.bytes; *next; next += *next == '\n') {
        size_t length = strcspn(next, "\n");
        const char *name = arena_string(arena, next, length);
        if (could_be_output(name)) VEC_PUSH(arena, *names, name);
        next += length;
    }
    return 0;
}

Paths outputs_recorded(Arena *arena, const char *root) {
    Paths names = {0};
    read_record(arena, root, &names);
    return names;
}

static int write_record(Arena *arena, const char *root, Paths names) {
    TextBuilder out = {.arena = arena};
    VEC_EACH(name, names) text_add_format(&out, "%s\n", *name);
    return file_write(path_join(arena, root, RECORD_NAME), (Text){out.bytes, out.length});
}

int outputs_record(Arena *arena, const char *root, Paths names) {
    Paths all = {0};
    int error = read_record(arena, root, &all);
    if (error && error != ENOENT) return error;
    Symbols known;
    symbols_init(&known, arena);
    VEC_EACH(name, all) symbols_intern(&known, text_of(*name));
    uint32_t count_before = all.count;
    VEC_EACH(name, names)
        if (!symbols_find(&known, text_of(*name))) VEC_PUSH(arena, all, *name);
    return all.count == count_before ? 0 : write_record(arena, root, all);
}

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Project *project;
    const char *root;
} Cleaning;

static bool report_unclean(const Cleaning *cleaning, const char *name, int error) {
    const char *path = path_join(cleaning->arena, cleaning->root, name);
    diag_report(cleaning->diagnostics, E_OUT_9002, (Span){0}, "cannot clean `%s`: %s",
                outputs_shown(cleaning->arena, cleaning->project, path), file_error_text(error));
    return false;
}

// Whether `name` is a regular file, reached from the output folder through no link.
static bool is_plain_file(const Cleaning *cleaning, const char *name) {
    Arena *arena = cleaning->arena;
    for (const char *part = name; strcmp(part, ".") != 0; part = path_parent(arena, part)) {
        struct stat status;
        if (lstat(path_join(arena, cleaning->root, part), &status) != 0) return false;
        if (part == name ? !S_ISREG(status.st_mode) : !S_ISDIR(status.st_mode)) return false;
    }
    return true;
}

void outputs_discard(Arena *arena, const char *root, Paths names) {
    Paths recorded = {0}, kept = {0};
    if (!names.count || read_record(arena, root, &recorded)) return;
    Symbols unwanted;
    symbols_init(&unwanted, arena);
    VEC_EACH(name, names) symbols_intern(&unwanted, text_of(*name));
    VEC_EACH(name, recorded) {
        if (!symbols_find(&unwanted, text_of(*name)))
            VEC_PUSH(arena, kept, *name);
        else if (is_plain_file(&(Cleaning){arena, .root = root}, *name))
            unlink(path_join(arena, root, *name));
    }
    write_record(arena, root, kept);
}

static void sweep_folder(Arena *arena, const char *folder) {
    FolderEntries entries;
    folder_list(arena, folder, &entries);
    VEC_EACH(entry, entries)
        if (file_is_abandoned(entry->name)) unlink(path_join(arena, folder, entry->name));
}

void outputs_sweep(Arena *arena, const char *root) {
    folder_remove(path_join(arena, root, LINKING_FOLDER));
    Paths all = shelves(arena);
    VEC_EACH(name, all) {
        const char *shelf = path_join(arena, root, *name);
        if (!file_is_folder(shelf)) continue;
        sweep_folder(arena, shelf);
        for (size_t i = 0; i < COUNT_OF(KINDS); i++)
            if (!i || strcmp(KINDS[i].folder, KINDS[i - 1].folder) != 0)
                sweep_folder(arena, path_join(arena, shelf, KINDS[i].folder));
    }
}

// `rmdir` removes only an empty folder, so its failures need no report.
static void remove_if_empty(const Cleaning *cleaning, const char *name) {
    const char *path = path_join(cleaning->arena, cleaning->root, name);
    for (uint32_t i = 0; i < cleaning->project->assemblies.count; i++)
        if (strcmp(cleaning->project->assemblies.items[i].source_root, path) == 0) return;
    rmdir(path);
}

static void remove_empty_folders(const Cleaning *cleaning) {
    Paths all = shelves(cleaning->arena);
    VEC_EACH(shelf, all) {
        for (size_t i = 0; i < COUNT_OF(KINDS); i++)
            remove_if_empty(cleaning, path_join(cleaning->arena, *shelf, KINDS[i].folder));
        remove_if_empty(cleaning, *shelf);
    }
    for (size_t i = 0; i < HOST_COUNT; i++) remove_if_empty(cleaning, HOSTS[i].name);
    remove_if_empty(cleaning, "");
}

static bool remove_file(const Cleaning *cleaning, const char *name) {
    if (!is_plain_file(cleaning, name)) return true;
    return unlink(path_join(cleaning->arena, cleaning->root, name)) == 0 ||
           report_unclean(cleaning, name, errno);
}

static bool clean_folder(const Cleaning *cleaning) {
    folder_remove(path_join(cleaning->arena, cleaning->root, STORE_FOLDER));
    outputs_sweep(cleaning->arena, cleaning->root);
    Paths names = {0};
    int error = read_record(cleaning->arena, cleaning->root, &names);
    if (error) return error == ENOENT || report_unclean(cleaning, RECORD_NAME, error);
    VEC_PUSH(cleaning->arena, names, RECORD_NAME);
    VEC_EACH(name, names)
        if (!remove_file(cleaning, *name)) return false;
    remove_empty_folders(cleaning);
    return true;
}

bool outputs_clean(Arena *arena, Diagnostics *diagnostics, const Project *project) {
    bool cleaned = true;
    for (uint32_t i = 0; i < project->assemblies.count; i++) {
        const Assembly *assembly = &project->assemblies.items[i];
        if (!assembly->output_root || !file_is_folder(assembly->output_root)) continue;
        Cleaning cleaning = {arena, diagnostics, project, assembly->output_root};
        int lock = folder_lock(cleaning.root);
        cleaned = clean_folder(&cleaning) && cleaned;
        folder_unlock(lock);
        if (project->is_built_in_cache) single_files_recount(arena, cleaning.root);
    }
    return cleaned;
}
