// Diagnostics and their fixes, in the protocol's terms. "Findings" are a JSON object that has, for
// each URI, a list of objects with a `diagnostic` and perhaps the code `action` that mends it.
#pragma once

#include "lsp/analysis.h"

// Adds those of the analysis, leaving out any that are there already.
void findings_add(json_t *findings, const Analysis *analysis, Units units);
// Of one file's list, which may be NULL.
json_t *findings_diagnostics(const json_t *list);
// The answer to `textDocument/codeAction`.
json_t *findings_actions(const json_t *findings, const json_t *parameters);
