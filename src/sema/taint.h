// What the checker knows of `Tainted`. The type and its methods are in `std`; here are only
// the conversions, comparisons and errors that no library could give it.
#pragma once

#include "sema/checker.h"

// taint.c
static inline bool is_tainted(const Checker *checker, const Type *type) {
    return shallow(checker, type)->decl == checker->program->core.tainted;
}

// What a tainted value wraps. Any other value is given back as it is.
Expr *under_taint(Checker *checker, Expr *value);
// `source` is NULL for a value that is to stay plain.
Expr *with_taint(Checker *checker, Expr *value, const Type *source);
// Whether each source in `part` is in `whole`, however the two are combined.
bool covers_sources(Checker *checker, const Type *whole, const Type *part);
// `sources`, which may be NULL, and those of a value of this type.
const Type *add_sources(Checker *checker, const Type *sources, const Type *type);
// The sides of a comparison, with no taint. Tainted bytes are held as the other side needs.
Expr *first_compared(Checker *checker, Expr *value, TokenKind token);
Expr *second_compared(Checker *checker, Expr *value, const Type *first);
// Changes neither, and says so, unless both serve as bytes.
bool view_both_as_bytes(Checker *checker, Expr **first, Expr **second);
// As `adapt`, for a tainted value or a `Template`.
Expr *adapt_tainted(Checker *checker, Expr *value, const Type *to);
// A tainted view or slice of what is tainted and owned. NULL for anything else.
Expr *view_of_tainted(Checker *checker, Expr *value);

// taint_errors.c: each gives NULL, and reports nothing, unless taint is at fault.
Diagnostic *report_taint_mismatch(Checker *checker, const Expr *value, const Type *to);
Diagnostic *report_tainted_display(Checker *checker, Predicate unmet, Span span);
