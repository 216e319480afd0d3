// Brings diagnostics to the text that the user wrote, and removes those that are not theirs to
// mend.
#include "driver/compilation_state.h"

#include "driver/doc_examples.h"
#include "sema/protocol.h"

// What asked for the text that the span is in, or NULL if the user wrote it.
static const Derived *origin_of(const Compilation *compilation, Span span) {
    const Source *source = sources_locate(compilation->sources, span.start).source;
    return source ? table_get(&compilation->derived, table_key(source)) : NULL;
}

// What is wrong in the code that `derive` wrote is shown at the attribute, and what points into an
// endpoint at its protocol. In an endpoint's own code, a warning is not the user's to mend, and
// an error may only follow from one in the protocol.
static void relocate_derived(const Compilation *compilation) {
    Diagnostics *diagnostics = compilation->diagnostics;
    uint32_t kept = 0;
    VEC_EACH(item, diagnostics->list) {
        Diagnostic *diagnostic = *item;
        const Derived *origin = origin_of(compilation, diagnostic->span);
        if (origin && origin->protocol) {
            bool is_error = code_is_error(diagnostic->code);
            diagnostics->error_count -= is_error && origin->protocol->is_broken;
            if (!is_error || origin->protocol->is_broken) continue;
            protocol_relocate(origin->protocol, diagnostic);
        } else if (origin) {
            diagnostic->span = origin->from;
            diagnostic->edits.count = 0;
            diag_label(diagnostic, "derived here");
        }
        VEC_EACH(label, diagnostic->labels) {
            origin = origin_of(compilation, label->span);
            if (origin && origin->protocol) protocol_relocate(origin->protocol, diagnostic);
        }
        diagnostics->list.items[kept++] = diagnostic;
    }
    diagnostics->list.count = kept;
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
