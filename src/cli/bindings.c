// `cursive bindings`: declarations that let Cursive and another language call each other.
#include "base/files.h"
#include "base/paths.h"
#include "cli/commands.h"
#include "format/format.h"
#include "from_c/from_c.h"

// To the file that `-o` names, or else to standard output.
static Status deliver(Invocation *invocation, Text text) {
    const char *path = invocation->arguments.output;
    if (!path) {
        fwrite(text.bytes, 1, text.length, stdout);
        return STATUS_SUCCESS;
    }
    int error = folder_create(path_parent(invocation->arena, path));
    if (!error) error = file_write(path, text);
    if (!error) return STATUS_SUCCESS;
    diag_report(&invocation->diagnostics, E_OUT_9102, (Span){0}, "cannot write `%s`: %s",
                path_printable(invocation->arena, path), file_error_text(error));
    return STATUS_REFUSED;
}

static Status bind_c_header(Invocation *invocation) {
    const Arguments *arguments = &invocation->arguments;
    if (!command_choose_target(invocation)) return STATUS_REFUSED;
    FromCRequest request = {.header = arguments->c_header,
                            .target = invocation->target,
                            .clang_arguments = (const char *const *)arguments->program_arguments,
                            .clang_argument_count = arguments->program_argument_count,
                            .output = arguments->output};
    Text text;
    if (!from_c_translate(invocation->arena, &invocation->sources, &invocation->diagnostics,
                          &request, &text))
        return STATUS_REFUSED;
    // What does not parse, being past some limit, is delivered as it is, for `check` to explain.
    Text formatted = format_text(invocation->arena, text, CURSIVE_1, false);
    return deliver(invocation, formatted.bytes ? formatted : text);
}

Status command_bindings(Invocation *invocation) {
    return invocation->arguments.host ? command_wrap(invocation) : bind_c_header(invocation);
}
