// `cursive lsp`: the Language Server Protocol, on standard input and output.
#pragma once

#include "base/base.h"

// Serves until the client says to exit, or closes the input. Returns whether it had first asked the
// server to shut down.
bool lsp_serve(const char *library_folder);
