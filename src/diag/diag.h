// Collecting diagnostics. A list belongs to one thread; parallel passes fill one each and merge
// them, and sorting then makes the order independent of the threads.
#pragma once

#include "diag/codes.h"
#include "diag/sources.h"

typedef struct {
    Span span;
    const char *text;
} Label;

// Replacing `span` by `replacement` mends the fault. An empty span is an insertion.
typedef struct {
    Span span;
    const char *replacement;
} Edit;

typedef struct {
    Arena *arena;
    Code code;
    Phase phase;    // The code's own, unless the reporter knows better.
    uint32_t stage; // For the driver: the part of a check that found it.
    Span span;
    const char *message;
    const char *label; // Shown under `span`, or NULL.
    const char *help;  // Or NULL.
    VEC(Label) labels; // Other places involved.
    VEC(const char *) notes;
    VEC(Edit) edits;
} Diagnostic;

typedef struct {
    Arena *arena;
    VEC(Diagnostic *) list;
    uint32_t error_count;
} Diagnostics;

Diagnostic *diag_report(Diagnostics *diagnostics, Code code, Span span, const char *format, ...)
    PRINTF_LIKE(4) __attribute__((returns_nonnull));
Diagnostic *diag_vreport(Diagnostics *diagnostics, Code code, Span span, const char *format,
                         va_list arguments) __attribute__((format(printf, 4, 0), returns_nonnull));

// These add to a diagnostic and return it. They accept NULL, which stands for one that was
// suppressed as a consequence of an earlier error.
Diagnostic *diag_label(Diagnostic *diagnostic, const char *format, ...) PRINTF_LIKE(2);
Diagnostic *diag_also(Diagnostic *diagnostic, Span span, const char *format, ...) PRINTF_LIKE(3);
Diagnostic *diag_note(Diagnostic *diagnostic, const char *format, ...) PRINTF_LIKE(2);
Diagnostic *diag_help(Diagnostic *diagnostic, const char *format, ...) PRINTF_LIKE(2);
Diagnostic *diag_edit(Diagnostic *diagnostic, Span span, const char *replacement);
// Offers `name` in place of what the diagnostic points at. Does nothing if `name` is NULL.
Diagnostic *diag_suggest(Diagnostic *diagnostic, const char *name);
// Says that `feature`, a phrase such as "a range loop", needs Cursive 1, and how to opt in.
Diagnostic *diag_needs_cursive_1(Diagnostic *diagnostic, const char *feature);
// The same, after the help that it already has.
Diagnostic *diag_or_cursive_1(Diagnostic *diagnostic, const char *feature);

// Moves all of `from` to `into`. The arena of `from` must live as long as `into`.
void diag_merge(Diagnostics *into, Diagnostics *from);
// Orders by phase and then by place, and removes repeats of one code at one place.
void diag_sort(Diagnostics *diagnostics);
