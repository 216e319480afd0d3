// Building, merging and ordering diagnostics. Rendering them is another file's job.
#include "diag/diag.h"

#include <stdlib.h>
#include <string.h>

// Sets `text` to the formatted arguments of the enclosing variadic function.
#define FORMAT_INTO(text, arena, format) \
    do { \
        va_list arguments; \
        va_start(arguments, format); \
        (text) = arena_vformat(arena, format, arguments); \
        va_end(arguments); \
    } while (0)

Diagnostic *diag_vreport(Diagnostics *diagnostics, Code code, Span span, const char *format,
                         va_list arguments) {
    Arena *arena = diagnostics->arena;
    Diagnostic *diagnostic = NEW(arena, Diagnostic);
    *diagnostic = (Diagnostic){.arena = arena,
                               .code = code,
                               .phase = code_info(code)->phase,
                               .span = span,
                               .message = arena_vformat(arena, format, arguments)};
    VEC_PUSH(arena, diagnostics->list, diagnostic);
    diagnostics->error_count += code_is_error(code);
    return diagnostic;
}

Diagnostic *diag_report(Diagnostics *diagnostics, Code code, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Diagnostic *diagnostic = diag_vreport(diagnostics, code, span, format, arguments);
    va_end(arguments);
    return diagnostic;
}

Diagnostic *diag_label(Diagnostic *diagnostic, const char *format, ...) {
    if (diagnostic) FORMAT_INTO(diagnostic->label, diagnostic->arena, format);
    return diagnostic;
}

Diagnostic *diag_also(Diagnostic *diagnostic, Span span, const char *format, ...) {
    if (!diagnostic || !span.start) return diagnostic;
    Label label = {.span = span};
    FORMAT_INTO(label.text, diagnostic->arena, format);
    VEC_PUSH(diagnostic->arena, diagnostic->labels, label);
    return diagnostic;
}

Diagnostic *diag_note(Diagnostic *diagnostic, const char *format, ...) {
    if (!diagnostic) return NULL;
    const char *note;
    FORMAT_INTO(note, diagnostic->arena, format);
    VEC_PUSH(diagnostic->arena, diagnostic->notes, note);
    return diagnostic;
}

Diagnostic *diag_help(Diagnostic *diagnostic, const char *format, ...) {
    if (diagnostic) FORMAT_INTO(diagnostic->help, diagnostic->arena, format);
    return diagnostic;
}

Diagnostic *diag_edit(Diagnostic *diagnostic, Span span, const char *replacement) {
    if (!diagnostic) return NULL;
    Edit edit = {span, arena_string(diagnostic->arena, replacement, strlen(replacement))};
    VEC_PUSH(diagnostic->arena, diagnostic->edits, edit);
    return diagnostic;
}

Diagnostic *diag_suggest(Diagnostic *diagnostic, const char *name) {
    if (!diagnostic || !name) return diagnostic;
    return diag_edit(diag_help(diagnostic, "did you mean `%s`?", name), diagnostic->span, name);
}

Diagnostic *diag_needs_cursive_1(Diagnostic *diagnostic, const char *feature) {
    return diag_help(diagnostic,
                     "%s needs Cursive 1: add `[language]` with `version = \"1.0.0\"` to "
                     "Cursive.toml",
                     feature);
}

Diagnostic *diag_or_cursive_1(Diagnostic *diagnostic, const char *feature) {
    const char *advice = diagnostic->help;
    return diag_needs_cursive_1(
        diagnostic, advice ? arena_format(diagnostic->arena, "%s; %s", advice, feature) : feature);
}

void diag_merge(Diagnostics *into, Diagnostics *from) {
    VEC_EACH(diagnostic, from->list) VEC_PUSH(into->arena, into->list, *diagnostic);
    into->error_count += from->error_count;
    from->list.count = from->error_count = 0;
}

typedef struct {
    Diagnostic *diagnostic;
    uint32_t arrival;
} Ranked;

static int compare_numbers(uint32_t a, uint32_t b) {
    return (a > b) - (a < b);
}

// Two diagnostics at one place come from one task, so their order of arrival is fixed.
static int compare_ranked(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    int order = compare_numbers(a->diagnostic->phase, b->diagnostic->phase);
    if (!order) order = compare_numbers(a->diagnostic->span.start, b->diagnostic->span.start);
    return order ? order : compare_numbers(a->arrival, b->arrival);
}

static bool repeats(const Diagnostic *a, const Diagnostic *b) {
    return a->code == b->code && a->span.start == b->span.start &&
           strcmp(a->message, b->message) == 0;
}

void diag_sort(Diagnostics *diagnostics) {
    uint32_t count = diagnostics->list.count;
    Ranked *ranked = NEW_ARRAY(diagnostics->arena, Ranked, count);
    for (uint32_t i = 0; i < count; i++) ranked[i] = (Ranked){diagnostics->list.items[i], i};
    qsort(ranked, count, sizeof(Ranked), compare_ranked);
    diagnostics->list.count = diagnostics->error_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        Diagnostic *diagnostic = ranked[i].diagnostic;
        if (i && repeats(ranked[i - 1].diagnostic, diagnostic)) continue;
        diagnostics->list.items[diagnostics->list.count++] = diagnostic;
        diagnostics->error_count += code_is_error(diagnostic->code);
    }
}
