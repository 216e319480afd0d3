// Sums over a document's pieces, so that whether any run of them fits on a line takes one step.
#pragma once

#include "format/document.h"

typedef struct {
    uint32_t start, end;  // Its columns if the whole file were one line, without its separator.
    uint32_t breaks;      // How many gaps up to and including its own must be broken.
    uint32_t line_end;    // The first piece, from this one, that a line is likely to end with.
    uint32_t segment_end; // The last piece before the next gap of the group that owns its own.
    uint32_t spare_end;   // The last piece before the next spare or likely break.
} Measure;

Measure *measures_take(const Document *document);

// What follows the piece if the line ends there, or if it does not.
static inline char piece_separator(const Piece *piece, bool ends_line) {
    return piece->shown == (ends_line ? SHOWN_IF_JOINED : SHOWN_IF_BROKEN) ? '\0'
                                                                           : piece->separator;
}

// A comment touches the inside of a round or square bracket, and nothing else.
static inline bool piece_hugs_comment(const Piece *piece, bool is_before) {
    return is_before ? piece->kind == TOKEN_OPEN_PAREN || piece->kind == TOKEN_OPEN_BRACKET
                     : piece->kind == TOKEN_CLOSE_PAREN || piece->kind == TOKEN_CLOSE_BRACKET;
}
