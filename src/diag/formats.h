// What the formats behind render.h share. Each adds the whole text of one diagnostic to a builder,
// whose arena it may use for scratch work.
#pragma once

#include "base/text.h"
#include "diag/diag.h"

// A span as its first place and the place just after it, both in one file.
typedef struct {
    Location start, end;
} Extent;

// `span` must be a place. An end outside the file is brought back into it.
Extent render_extent(const Sources *sources, Span span);
const char *render_severity(Code code);

void render_human(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources,
                  bool colour);
void render_json(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources);
