// Source files are known by their text, whatever their times say. Installed files are known by
// their stamps, so that `std` is not even read.
#include "cache/inputs.h"

#include "base/files.h"
#include "base/process.h"
#include "base/text.h"
#include "project/lock.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

// A link may lead back to a folder above it.
enum { DEEPEST_INSTALLED_FOLDER = 8 };

typedef struct {
    Arena *arena;
    const Target *target;
    Inputs *inputs;
    Digester tools;
    VEC(const Assembly *) assemblies;
} Listing;

// Returns whether the file exists.
static bool add_stamp(Listing *listing, const char *path) {
    Stamp stamp = stamp_of(path);
    if (!stamp_exists(stamp)) return false;
    digester_add_string(&listing->tools, path);
    digester_add(&listing->tools, &stamp, sizeof stamp);
    return true;
}

static int compare_names(const void *left, const void *right) {
    return strcmp(((const FolderEntry *)left)->name, ((const FolderEntry *)right)->name);
}

static void list_installed(Listing *listing, const char *folder, uint32_t depth) {
    FolderEntries entries;
    folder_list(listing->arena, folder, &entries);
    if (entries.count) qsort(entries.items, entries.count, sizeof(FolderEntry), compare_names);
    VEC_EACH(entry, entries) {
        const char *path = path_join(listing->arena, folder, entry->name);
        if (entry->is_folder && depth < DEEPEST_INSTALLED_FOLDER)
            list_installed(listing, path, depth + 1);
        else if (add_stamp(listing, path))
            VEC_PUSH(listing->arena, listing->inputs->installed, path);
    }
}

static void add_linker(Listing *listing) {
    static const char *const TOOLS[] = {"cc", "ld",        "ld.gold",     "ld.lld",  "objcopy",
                                        "ar", "ld.lld-22", "lld-link-22", "lld-link"};
    static const char *const VARIABLES[] = {"COMPILER_PATH", "GCC_EXEC_PREFIX", "LD_RUN_PATH",
                                            "C0_LLVM_BIN"};
    Paths folders = process_search_path(listing->arena, getenv("PATH"));
    if (getenv("C0_LLVM_BIN")) VEC_PUSH(listing->arena, folders, getenv("C0_LLVM_BIN"));
    for (size_t i = 0; i < COUNT_OF(TOOLS); i++) {
        const char *tool = target_is_windows(listing->target)
                               ? TOOLS[i]
                               : target_tool(listing->arena, listing->target, TOOLS[i]);
        VEC_EACH(folder, folders) add_stamp(listing, path_join(listing->arena, *folder, tool));
    }
    for (size_t i = 0; i < COUNT_OF(VARIABLES); i++)
        digester_add_string(&listing->tools, getenv(VARIABLES[i]));
}

static void add_system_folders(Arena *arena, const Target *target, Paths *folders) {
    static const char *const PREFIXES[] = {"/usr/local/lib", "/usr/lib", "/lib"};
    if (!target_is_host(target))
        VEC_PUSH(arena, *folders, path_join(arena, target->system_root, "lib"));
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        VEC_PUSH(arena, *folders, path_join(arena, PREFIXES[i], target->name));
        if (!target_is_host(target)) continue;
        VEC_PUSH(arena, *folders, arena_format(arena, "%s64", PREFIXES[i]));
        VEC_PUSH(arena, *folders, PREFIXES[i]);
    }
}

// A linker's script, or a thin archive, stands for other files.
static bool is_whole_library(const char *path) {
    static const char ARCHIVE[] = "!<arch>\n", ELF[] = "\177ELF";
    char start[sizeof ARCHIVE] = "";
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) return false;
    bool is_read = read(file, start, strlen(ARCHIVE)) > 0;
    close(file);
    return is_read && (strcmp(start, ARCHIVE) == 0 || strncmp(start, ELF, strlen(ELF)) == 0);
}

// The first `own_count` folders are not the system's, whose scripts change with what they name.
static Paths find_library(Listing *listing, const char *name, Paths folders, uint32_t own_count) {
    static const struct {
        System system;
        const char *prefix, *suffix;
    } FORMS[] = {{SYSTEM_LINUX, "lib", ".so"},      {SYSTEM_LINUX, "lib", ".a"},
                 {SYSTEM_WINDOWS, "", ".lib"},      {SYSTEM_WINDOWS, "", ".dll.lib"},
                 {SYSTEM_WINDOWS, "lib", ".dll.a"}, {SYSTEM_WINDOWS, "lib", ".a"}};
    Paths found = {0};
    for (uint32_t i = 0; i < folders.count; i++) {
        for (size_t j = 0; j < COUNT_OF(FORMS); j++) {
            const char *path = arena_format(listing->arena, "%s/%s%s%s", folders.items[i],
                                            FORMS[j].prefix, name, FORMS[j].suffix);
            if (FORMS[j].system != listing->target->system || !add_stamp(listing, path)) continue;
            VEC_PUSH(listing->arena, found, path);
            if (i < own_count && !is_whole_library(path)) listing->inputs->are_tools_known = false;
        }
    }
    return found;
}

static void list_libraries(Listing *listing) {
    Arena *arena = listing->arena;
    Paths folders = {0};
    VEC_EACH(assembly, listing->assemblies)
        VEC_EACH(folder, (*assembly)->link_paths) VEC_PUSH(arena, folders, folder->text);
    Paths searched = process_search_path(arena, getenv("LIBRARY_PATH"));
    VEC_EACH(folder, searched) VEC_PUSH(arena, folders, *folder);
    uint32_t own_count = folders.count;
    add_system_folders(arena, listing->target, &folders);
    find_library(listing, "c", folders, own_count);
    find_library(listing, "m", folders, own_count);
    VEC_EACH(assembly, listing->assemblies) {
        VEC_EACH(name, (*assembly)->link) {
            Paths found = find_library(listing, name->text, folders, own_count);
            if (!found.count) listing->inputs->are_tools_known = false;
            VEC_EACH(path, found) VEC_PUSH(arena, listing->inputs->libraries, *path);
        }
    }
}

// Of the programs in a project, only the selected one takes part.
static bool may_take_part(const Assembly *assembly) {
    return assembly->kind == ASSEMBLY_LIBRARY || assembly == assembly->project->selected;
}

static void list_project(Listing *listing, const Project *project) {
    Arena *arena = listing->arena;
    Inputs *inputs = listing->inputs;
    if (!project->is_single_file)
        VEC_PUSH(arena, inputs->manifests, path_join(arena, project->root, MANIFEST_NAME));
    for (uint32_t i = 0; i < project->assemblies.count; i++) {
        const Assembly *assembly = &project->assemblies.items[i];
        if (!may_take_part(assembly)) continue;
        VEC_PUSH(arena, listing->assemblies, assembly);
        VEC_EACH(folder, assembly->folders) VEC_PUSH(arena, inputs->folders, *folder);
        VEC_EACH(module, assembly->modules)
            VEC_EACH(file, module->files) VEC_PUSH(arena, inputs->sources, file->path);
    }
    VEC_EACH(package, project->packages) list_project(listing, *package);
}

Inputs inputs_list(Arena *arena, const Project *project, const Target *target,
                   const char *library_folder) {
    Inputs inputs = {.are_tools_known = true};
    Listing listing = {.arena = arena, .target = target, .inputs = &inputs};
    list_project(&listing, project);
    const char *lock = path_join(arena, project->root, LOCK_NAME);
    if (!project->is_single_file && file_exists(lock)) VEC_PUSH(arena, inputs.manifests, lock);
    digester_begin(&listing.tools);
    digester_add_digest(&listing.tools, stamp_of_compiler());
    list_installed(&listing, library_folder, 0);
    add_linker(&listing);
    list_libraries(&listing);
    inputs.tools = digester_end(&listing.tools);
    return inputs;
}

static void add_structure(Digester *digester, const Project *project) {
    digester_add_string(digester, project->root);
    digester_add_string(digester, project->shown_root);
    for (uint32_t i = 0; i < project->assemblies.count; i++) {
        const Assembly *assembly = &project->assemblies.items[i];
        digester_add_string(digester, assembly->label);
        digester_add_number(digester, assembly->modules.count);
        VEC_EACH(module, assembly->modules) {
            digester_add_string(digester, module->path);
            digester_add_number(digester, module->files.count);
            VEC_EACH(file, module->files) digester_add_string(digester, file->shown_path);
        }
    }
    VEC_EACH(package, project->packages) add_structure(digester, *package);
}

// The text passes through one small buffer, since fresh pages would cost more than hashing it.
static bool add_file(Digester *digester, StampedFile source) {
    enum { BUFFER_BYTES = 4 * DIGESTER_BATCH, LARGEST_FILE = 1 << 30 };
    int file = open(source.path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (file < 0) return false;
    struct stat status;
    uint64_t left = source.stamp.size;
    bool is_read = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && left <= LARGEST_FILE;
    digester_add_number(digester, left);
    while (is_read && left) {
        char buffer[BUFFER_BYTES];
        ssize_t count = read(file, buffer, left < sizeof buffer ? left : sizeof buffer);
        is_read = count > 0;
        if (!is_read) break;
        digester_add(digester, buffer, (size_t)count);
        left -= (uint64_t)count;
    }
    close(file);
    return is_read;
}

bool inputs_hash(Inputs *inputs, Arena *arena, const Project *project, const Sources *sources,
                 Digester *digester) {
    if (!inputs->are_tools_known) return false;
    digester_add_digest(digester, inputs->tools);
    digester_add_number(digester, sources->files.count);
    VEC_EACH(manifest, sources->files) digester_add_text(digester, (*manifest)->text);
    add_structure(digester, project);
    Digester so_far = *digester;
    inputs->all_but_text = digester_end(&so_far);
    VEC_EACH(path, inputs->sources) {
        VEC_PUSH(arena, inputs->hashed, (StampedFile){*path, stamp_of(*path)});
        if (!add_file(digester, VEC_LAST(inputs->hashed))) return false;
    }
    return true;
}

bool inputs_are_untouched(const Inputs *inputs) {
    VEC_EACH(source, inputs->hashed)
        if (!stamp_equal(source->stamp, stamp_of(source->path))) return false;
    return true;
}
