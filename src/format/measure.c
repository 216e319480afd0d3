// Measuring a document once, before it is laid out.
#include "format/measure.h"

// The width of the gap before a piece, if it is not broken.
static uint32_t gap_width(const Document *document, const Piece *piece) {
    uint32_t width = (piece_separator(piece - 1, false) != 0) + piece->padding;
    if (!piece->comment_count) return width + !piece->hugs_previous;
    for (uint32_t i = 0; i < piece->comment_count && !piece->must_break; i++)
        width +=
            1 + document_width(document, document->tree->comments.items[piece->first_comment + i]);
    return width + 1 - piece_hugs_comment(piece - 1, true) * !piece->must_break -
           piece_hugs_comment(piece, false);
}

// To break something as short as `(x)` or `i + 1` gains little, so what is before it goes first.
static bool is_likely_break(const Document *document, const Measure *measures, const Piece *piece) {
    enum { SHORT = 16 };
    if (piece->must_break || piece->spare == SPARE_LIKELY) return true;
    if (piece->gap == GAP_FIXED || piece->gap == GAP_HINGE) return false;
    const Group *group = &document->groups.items[piece->group];
    const Measure *first = &measures[group->first], *last = &measures[group->last];
    if (piece->gap == GAP_ENTRY || piece->gap == GAP_CLOSE || group->reach)
        return group->kind != GROUP_RELUCTANT || piece->gap == GAP_CLOSE;
    if (group->kind == GROUP_RELUCTANT) return false;
    return last->end - first->start > SHORT || last->breaks != first->breaks;
}

Measure *measures_take(const Document *document) {
    uint32_t count = document->pieces.count;
    Measure *measures = NEW_ARRAY(document->arena, Measure, count);
    for (uint32_t i = 1; i < count; i++) {
        const Piece *piece = piece_at(document, i);
        measures[i].start = measures[i - 1].end + gap_width(document, piece);
        measures[i].end = measures[i].start + document_width(document, piece->span);
        measures[i].breaks = measures[i - 1].breaks + piece->must_break;
    }
    uint32_t *next_gaps = NEW_ARRAY(document->arena, uint32_t, document->groups.count);
    for (uint32_t i = count - 1, line_end = i, spare_end = i; i; i--) {
        const Piece *piece = piece_at(document, i);
        measures[i].line_end = line_end;
        measures[i].spare_end = spare_end;
        if (is_likely_break(document, measures, piece)) line_end = spare_end = i - 1;
        if (piece->spare) spare_end = i - 1;
        if (piece->gap == GAP_FIXED) continue;
        uint32_t next = next_gaps[piece->group], last = document->groups.items[piece->group].last;
        measures[i].segment_end = next ? next - 1 : measures[last].line_end;
        next_gaps[piece->group] = i;
    }
    return measures;
}
