// Brings diagnostics to the text that the user wrote, and removes those that are not theirs to
// mend.
#include "driver/compilation_state.h"

#include "driver/doc_examples.h"

// What is wrong in the code that `derive` wrote is shown at the attribute.
static void relocate_derived(const Compilation *compilation) {
    VEC_EACH(item, compilation->diagnostics->list) {
        Diagnostic *diagnostic = *item;
        const Source *source = sources_locate(compilation->sources, diagnostic->span.start).source;
        const Span *from = source ? table_get(&compilation->derived, table_key(source)) : NULL;
        if (!from) continue;
        diagnostic->span = *from;
        diagnostic->edits.count = 0;
        diag_label(diagnostic, "derived here");
    }
}

// Says whether the span was in an example.
static bool move_to_comment(const Compilation *compilation, Span *span) {
    const Source *source = sources_locate(compilation->sources, span->start).source;
    const Source *origin = source ? table_get(&compilation->examples, table_key(source)) : NULL;
    if (origin) *span = doc_examples_relocate(compilation->sources, origin, *span);
    return origin;
}

// An example has no warnings: it often names a value only to show it.
static void relocate_examples(const Compilation *compilation) {
    Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t kept = 0;
    VEC_EACH(item, diagnostics->list) {
        Diagnostic *diagnostic = *item;
        VEC_EACH(label, diagnostic->labels) move_to_comment(compilation, &label->span);
        VEC_EACH(edit, diagnostic->edits) move_to_comment(compilation, &edit->span);
        if (!move_to_comment(compilation, &diagnostic->span) || code_is_error(diagnostic->code))
            diagnostics->list.items[kept++] = diagnostic;
    }
    diagnostics->list.count = kept;
}

// A warning in a dependency is for its author, who sees it by checking that package itself.
static void drop_borrowed_warnings(Compilation *compilation) {
    Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t kept = 0;
    VEC_EACH(item, diagnostics->list) {
        const Source *source = sources_locate(compilation->sources, (*item)->span.start).source;
        if (code_is_error((*item)->code) || !source ||
            !table_get(&compilation->borrowed, table_key(source)))
            diagnostics->list.items[kept++] = *item;
    }
    diagnostics->list.count = kept;
}

void compilation_relocate(Compilation *compilation) {
    relocate_derived(compilation);
    relocate_examples(compilation);
    drop_borrowed_warnings(compilation);
}
