#include "driver/link_command.h"

#include "base/files.h"
#include "base/paths.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

bool link_check_runtime(const Linking *linking, const char *runtime) {
    Diagnostics *diagnostics = linking->diagnostics;
    const Target *target = linking->program->target;
    int error = file_is_folder(runtime) ? EISDIR : 0;
    if (access(runtime, R_OK) != 0) error = errno;
    if (!error) return true;
    if (error == ENOENT && !target_is_host(target))
        diag_help(diag_report(diagnostics, E_OUT_9006, (Span){0},
                              "cannot link for `%s`: its runtime library is not installed",
                              target->name),
                  "`make targets` builds it; on Debian, that needs `apt-get install %s`",
                  target->linker_packages);
    else
        diag_help(diag_report(diagnostics, E_OUT_0407, (Span){0},
                              "cannot read the runtime library `%s`: %s",
                              path_printable(diagnostics->arena, runtime), file_error_text(error)),
                  "%s", REINSTALL_HELP);
    return false;
}

void command_add(Command *command, const char *const *words) {
    for (; *words; words++) VEC_PUSH(command->linking->arena, command->words, *words);
}

bool command_report_unwritten(const Command *command, const char *reason) {
    Diagnostics *diagnostics = command->linking->diagnostics;
    diag_report(diagnostics, E_OUT_0404, (Span){0}, "cannot write the %s `%s`: %s", command->what,
                path_printable(diagnostics->arena, command->output), reason);
    return false;
}

bool command_begin(Command *command, const Linking *linking, const char *what, const char *output) {
    *command = (Command){.linking = linking, .what = what, .output = output};
    int error = file_create_temporary(linking->arena, output, &command->temporary);
    return !error || command_report_unwritten(command, file_error_text(error));
}

bool command_run(Command *command) {
    VEC_PUSH(command->linking->arena, command->words, NULL);
    command->tool = command->words.items[0];
    ProcessResult result = {.output = {"", 0}};
    int error = process_run(command->linking->arena, command->words.items, &result);
    if (error || result.status) report_tool_failure(command->linking, command->tool, error, result);
    command->words.count = 0;
    return !error && !result.status;
}

static bool put_in_place(const Command *command) {
    struct stat status;
    if (stat(command->temporary, &status) != 0 || status.st_size == 0)
        return command_report_unwritten(
            command, command->tool ? arena_format(command->linking->arena,
                                                  "the linker `%s` produced nothing", command->tool)
                                   : "nothing was produced");
    int error = file_move_output(command->temporary, command->output);
    return !error || command_report_unwritten(command, file_error_text(error));
}

bool command_end(const Command *command, bool has_run) {
    bool is_done = has_run && put_in_place(command);
    if (!is_done) unlink(command->temporary);
    return is_done;
}
