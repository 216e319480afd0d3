// An array of numbers whose columns were lined up with spaces keeps them lined up, on the right.
#include "format/document.h"

enum { MOST_COLUMNS = PAGE_WIDTH / 3 };

// A number, with its sign if it has one.
typedef struct {
    uint32_t first, last; // Pieces.
    uint32_t column;      // Of the table.
    uint32_t width;
    uint32_t start, end; // In its line of the source.
} Cell;

typedef struct {
    uint32_t start, end, width; // Of its first cell, and of its widest.
} Column;

static uint32_t place_in_line(const Document *document, uint32_t offset) {
    Source *source = (Source *)document->tree->source;
    Sources sources = {.files = {&source, 1, 1}};
    return sources_locate(&sources, offset).column;
}

static bool follows_comment(const Document *document, const Piece *piece) {
    if (!piece->comment_count) return false;
    Span last = document->tree->comments.items[piece->first_comment + piece->comment_count - 1];
    return !document_has_break(document, (Span){last.end, piece->span.start});
}

// Moves `cell` on to the next, and says whether that is a number with only spaces before it.
static bool next_cell(const Document *document, Cell *cell) {
    const Piece *first = piece_at(document, cell->last + 1);
    bool is_signed = first->kind == TOKEN_MINUS;
    const Piece *number = first + is_signed;
    if (number->kind != TOKEN_INTEGER && number->kind != TOKEN_FLOAT) return false;
    if (follows_comment(document, first) || (is_signed && number->comment_count)) return false;
    if (!number->separator && number[1].kind != TOKEN_CLOSE_BRACKET) return false;
    cell->column = first->had_break || !cell->first ? 0 : cell->column + 1;
    cell->first = cell->last + 1;
    cell->last = cell->first + is_signed;
    cell->width = is_signed + number->span.end - number->span.start;
    cell->start = place_in_line(document, first->span.start);
    cell->end = place_in_line(document, number->span.end);
    return cell->column < MOST_COLUMNS;
}

// Fills in `columns`, and says whether they are lined up, on either side, and narrow enough.
static bool measure(const Document *document, uint32_t open, Column *columns) {
    uint32_t close = piece_at(document, open)->partner, count = 0, total = INDENT;
    bool on_left = true, on_right = true, is_padded = false;
    for (Cell cell = {.last = open}; cell.last + 1 < close;) {
        uint32_t previous_end = cell.end;
        if (!next_cell(document, &cell)) return false;
        Column *column = &columns[cell.column];
        if (cell.column == count) columns[count++] = (Column){cell.start, cell.end, 0};
        on_left &= cell.start == column->start;
        on_right &= cell.end == column->end;
        is_padded |= cell.column ? cell.start > previous_end + 2 : cell.start != column->start;
        if (cell.width > column->width) column->width = cell.width;
    }
    for (uint32_t i = 0; i < count; i++) total += columns[i].width + 2;
    return (on_left || on_right) && is_padded && total - 1 <= PAGE_WIDTH;
}

void table_align(Document *document, uint32_t open) {
    Column columns[MOST_COLUMNS] = {0};
    if (!measure(document, open, columns)) return;
    for (Cell cell = {.last = open}; cell.last + 1 < piece_at(document, open)->partner;) {
        next_cell(document, &cell);
        piece_at(document, cell.first)->padding =
            (uint16_t)(columns[cell.column].width - cell.width);
    }
}
