// Linking for Linux. Most debug executables for this machine are linked in this process. The
// target's `cc` does all other linking, with its default linker, which is the one that users' C
// libraries are sure to work with.
#include "driver/link_command.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "elf/elf.h"
#include "sema/foreign.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *tool(const Linking *linking, const char *name) {
    return target_tool(linking->arena, linking->program->target, name);
}

// What moves with the project is found from the output, whose bytes then do not say where that is.
static const char *folder_for_loader(const Command *command, const Project *user,
                                     const char *folder) {
    Arena *arena = command->linking->arena;
    const char *root = (user->top ? user->top : user)->root, *real = path_resolve(arena, folder);
    const char *origin = path_resolve(arena, path_parent(arena, command->output));
    bool moves = path_within(user->root, folder) && !user->origin.pin && !user->origin.is_absolute;
    if (!moves || !origin || !path_within(root, origin)) return folder;
    return path_join(arena, "$ORIGIN",
                     path_between(arena, origin, real ? real : path_simplify(arena, folder)));
}

// A package comes before those that it depends on, which is the order that archives need.
// A folder is also where the loader looks, so the program runs with nothing set. A static one has
// no loader, and the C library refuses to start it if it names any folder.
static void add_c_libraries(Command *command) {
    Arena *arena = command->linking->arena;
    VEC_EACH(package, command->linking->program->packages) {
        VEC_EACH(folder, (*package)->assembly->link_paths) {
            COMMAND_ADD(command, "-L", folder->text);
            if (command->linking->is_static) continue;
            COMMAND_ADD(command, "-Xlinker", "-rpath", "-Xlinker",
                        folder_for_loader(command, (*package)->assembly->project, folder->text));
        }
        VEC_EACH(library, (*package)->assembly->link)
            COMMAND_ADD(command, arena_format(arena, "-l%s", library->text));
    }
    COMMAND_ADD(command, "-lm", "-o", command->temporary);
}

// `make` asked `cc` for these, and put one on each line. Empty if the list cannot be read.
static Paths system_libraries(const Linking *linking, const char *runtime) {
    enum { LARGEST_LIST = 1 << 16 };
    Arena *arena = linking->arena;
    Paths paths = {0};
    Text list;
    if (file_read(arena, path_join(arena, linking->library_folder, "system_libraries.txt"),
                  LARGEST_LIST, &list))
        return paths;
    VEC_PUSH(arena, paths, runtime);
    for (const char *next = list.bytes; *next; next += *next == '\n') {
        size_t length = strcspn(next, "\n");
        VEC_PUSH(arena, paths, arena_string(arena, next, length));
        next += length;
    }
    return paths;
}

static bool names_c_libraries(const Program *program) {
    VEC_EACH(package, program->packages)
        if ((*package)->assembly->link.count || (*package)->assembly->link_paths.count) return true;
    return false;
}

// Reports nothing: if this fails, `cc` either succeeds or says why.
static bool link_in_process(const Command *command, const char *runtime) {
    const Linking *linking = command->linking;
    if (linking->is_static || !target_is_host(linking->program->target) ||
        names_c_libraries(linking->program))
        return false;
    Paths libraries = system_libraries(linking, runtime);
    ElfInputs inputs = {linking->objects.items, linking->objects.count, libraries.items,
                        libraries.count};
    // It is made again, so that the user's mask decides who may run it.
    unlink(command->temporary);
    int descriptor = open(command->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, ACCESSPERMS);
    if (descriptor < 0) return false;
    bool is_linked = elf_link(&inputs, descriptor);
    return close(descriptor) == 0 && is_linked;
}

// The program is still position-independent, so its addresses are still random. The linker would
// put LD_RUN_PATH in it. runtime/platform_linux_static.c has the wrapper, which a C library that
// comes after the runtime may be the first to need.
static void add_static_options(Command *command) {
    unsetenv("LD_RUN_PATH");
    COMMAND_ADD(command, "-static-pie", "-Wl,--wrap=getaddrinfo,--undefined=__wrap_getaddrinfo");
}

static bool refuse_sanitizer(const Linking *linking, const char *reason, const char *help) {
    diag_help(diag_report(linking->diagnostics, E_OUT_0407, (Span){0},
                          "cannot use `--sanitize=thread`: %s", reason),
              "%s", help);
    return false;
}

bool link_executable(const Linking *linking, const char *executable, bool release) {
    const char *runtime =
        path_join(linking->arena, linking->library_folder,
                  linking->detects_races ? "libcursive_rt_thread.a" : "libcursive_rt.a");
    if (linking->detects_races && access(runtime, R_OK) != 0)
        return refuse_sanitizer(
            linking, "its runtime library is not installed",
            "`make` builds it once clang-22 and libclang-rt-22-dev are installed");
    Command command;
    if (!link_check_runtime(linking, runtime) ||
        !command_begin(&command, linking, "executable", executable))
        return false;
    if (!release && !linking->detects_races && link_in_process(&command, runtime))
        return command_end(&command, true);
    if (linking->detects_races)
        COMMAND_ADD(&command, "clang-22", "-fsanitize=thread", "-Wl,--gc-sections");
    else
        COMMAND_ADD(&command, tool(linking, "cc"), "-Wl,--gc-sections,--as-needed");
    if (!release) COMMAND_ADD(&command, "-Wl,--wrap=main"); // See `generate_c_main`.
    VEC_EACH(object, linking->objects) COMMAND_ADD(&command, *object);
    if (linking->is_static) add_static_options(&command);
    COMMAND_ADD(&command, runtime);
    add_c_libraries(&command);
    return command_end(&command, command_run(&command));
}

// Each library has a runtime of its own, which no other can see, so any two can share a process.
static bool link_whole_object(const Linking *linking, const char *output) {
    const Program *program = linking->program;
    if (linking->detects_races)
        return refuse_sanitizer(
            linking, "a library for C has no runtime for it",
            "use it with `cursive test`, or on a program that uses the library");
    const char *runtime =
        path_join(linking->arena, linking->library_folder, "libcursive_rt_library.a");
    Command command;
    if (!link_check_runtime(linking, runtime) ||
        !command_begin(&command, linking, "object", output))
        return false;
    COMMAND_ADD(&command, tool(linking, "cc"), "-r", "-nostdlib", "-Wl,--gc-sections", "-o",
                command.temporary);
    VEC_EACH(export, program->exports) COMMAND_ADD(&command, "-u", decl_symbol(program, *export));
    if (has_last_error(program))
        COMMAND_ADD(&command, "-u", last_error_symbol(program, linking->arena));
    VEC_EACH(object, linking->objects) COMMAND_ADD(&command, *object);
    COMMAND_ADD(&command, runtime, "-lgcc");
    if (!command_run(&command)) return command_end(&command, false);
    COMMAND_ADD(&command, tool(linking, "objcopy"), "--localize-hidden", command.temporary);
    return command_end(&command, command_run(&command));
}

static bool make_archive(const Linking *linking, const char *object, const char *archive) {
    Command command;
    if (!command_begin(&command, linking, "library", archive)) return false;
    // `ar` adds only to a file that is already an archive.
    int error = file_write(command.temporary, text_of("!<arch>\n"));
    COMMAND_ADD(&command, tool(linking, "ar"), "rcsD", command.temporary, object);
    return command_end(&command, error ? command_report_unwritten(&command, file_error_text(error))
                                       : command_run(&command));
}

// A symbol may stay undefined, since the host may define it.
static bool link_shared(const Linking *linking, const char *object, const char *shared) {
    Command command;
    if (!command_begin(&command, linking, "library", shared)) return false;
    COMMAND_ADD(&command, tool(linking, "cc"), "-shared", "-Wl,--gc-sections,--as-needed",
                "-Xlinker", "-soname", "-Xlinker", path_name(shared), object);
    COMMAND_ADD(&command, "-Xlinker", "--version-script", "-Xlinker",
                path_join(linking->arena, linking->library_folder, "library.map"));
    add_c_libraries(&command);
    return command_end(&command, command_run(&command));
}

bool link_bridge(const Linking *linking, const char *bridge) {
    Command command;
    if (!command_begin(&command, linking, "library", bridge)) return false;
    COMMAND_ADD(&command, tool(linking, "cc"), "-shared",
                "-Wl,--gc-sections,--as-needed,-Bsymbolic",
                "-Wl,--no-undefined,--no-allow-shlib-undefined");
    VEC_EACH(object, linking->objects) COMMAND_ADD(&command, *object);
    add_c_libraries(&command);
    return command_end(&command, command_run(&command));
}

bool link_libraries(const Linking *linking, const char *object, const char *archive,
                    const char *shared) {
    return link_whole_object(linking, object) && link_shared(linking, object, shared) &&
           make_archive(linking, object, archive);
}
