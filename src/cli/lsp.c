// `cursive lsp`. The protocol asks for status 1 if the client ends it without a `shutdown`.
#include "lsp/lsp.h"

#include "cli/commands.h"

Status command_lsp(Invocation *invocation) {
    const char *library_folder = command_library_folder(invocation);
    return library_folder && lsp_serve(library_folder) ? STATUS_SUCCESS : STATUS_REFUSED;
}
