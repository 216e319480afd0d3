// Candidates as the protocol's completion items.
#pragma once

#include "lsp/server.h"

// Each would replace `typed`. They keep their order, which has the nearest first.
json_t *offers_list(const Request *request, const Candidates *candidates, Extent typed,
                    bool are_methods);
// Whether the letters of `typed` are in `name` in that order, whatever their case.
bool offers_match(const char *name, Text typed);
