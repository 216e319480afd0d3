// Choosing the line breaks and printing, in one pass from left to right. A group stays on one line
// if it fits, with what must follow it there; otherwise it is broken, and its parts choose in turn.
#include "format/measure.h"

#include "syntax/bounds.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Group *group;
    uint32_t indent; // Of the line where it starts.
    bool is_broken;  // If not, some part of it may still be.
} Frame;

typedef struct {
    const Document *document;
    const Measure *measures;
    Frame *frames;     // By group.
    VEC(Frame *) open; // The groups around the current piece.
    TextBuilder out;
    uint32_t indent, column;
    bool is_continued; // The line began at a spare break.
    uint32_t opening;  // A bracket that must be broken, since a group around it is not.
} Layout;

// Whether the pieces from `first` to `last` can be a line's end, starting at `column`.
static bool fits(const Layout *layout, uint32_t column, uint32_t first, uint32_t last) {
    const Measure *from = &layout->measures[first], *to = &layout->measures[last];
    if (from->breaks != to->breaks) return false;
    if (first <= layout->opening && layout->opening < last) return false;
    bool has_separator = piece_separator(piece_at(layout->document, last), true) != 0;
    return column + (to->end - from->start) + has_separator <= PAGE_WIDTH;
}

// The same, for what starts at the gap before `first`, which is not printed yet.
static bool fits_after_gap(const Layout *layout, uint32_t first, uint32_t last) {
    uint32_t gap = layout->measures[first].start - layout->measures[first - 1].end;
    return fits(layout, layout->column + gap, first, last);
}

static uint32_t inner_indent(const Frame *frame) {
    return frame->indent + (frame->group->kind == GROUP_FLUSH ? 0 : INDENT);
}

// Whether only the last part of the group is to be broken, as in `f(a, || {`.
static bool opens_at_end(const Layout *layout, const Group *group) {
    const Document *document = layout->document;
    uint32_t opening = group->opening;
    if (!opening || piece_at(document, opening + 1)->gap == GAP_FIXED) return false;
    if (!fits(layout, layout->column, group->first, opening)) return false;
    uint32_t close = piece_at(document, opening)->partner;
    if (layout->measures[close].breaks != layout->measures[group->last].breaks) return false;
    return group->kind == GROUP_CHAIN || group->is_block_like ||
           !fits(layout, layout->indent + INDENT, group->first + 1, close);
}

// A comment may end the line short of the group's `reach`.
static uint32_t reach_of(const Layout *layout, const Group *group) {
    const Measure *last = &layout->measures[group->last];
    bool reaches = group->reach && layout->measures[group->reach].breaks == last->breaks;
    return reaches ? group->reach : last->line_end;
}

static void open_group(Layout *layout, const Group *group) {
    Frame *frame = &layout->frames[group - layout->document->groups.items];
    uint32_t reach = reach_of(layout, group);
    *frame = (Frame){group, layout->indent, !fits(layout, layout->column, group->first, reach)};
    if (group->kind == GROUP_BODY) frame->is_broken = VEC_LAST(layout->open)->is_broken;
    if (frame->is_broken && opens_at_end(layout, group)) {
        frame->is_broken = false;
        layout->opening = group->opening;
    }
    VEC_PUSH(layout->document->arena, layout->open, frame);
}

// A value moves to the next line if it all fits there, or if not even its start fits here.
static bool moves_value(const Layout *layout, const Frame *frame, uint32_t first) {
    uint32_t last = layout->measures[first].segment_end, head = layout->measures[first].line_end;
    if (fits_after_gap(layout, first, last)) return false;
    uint32_t indent = inner_indent(frame);
    uint32_t operand = frame->group->head;
    if (operand && !fits_after_gap(layout, first, operand) && fits(layout, indent, first, operand))
        return true;
    if (!fits_after_gap(layout, first, head) && layout->column > indent)
        return fits(layout, indent, first, head) || layout->column > PAGE_WIDTH / 2;
    return !frame->group->is_block_like && fits(layout, indent, first, last);
}

// A last operand that has to be broken anyway, as a `match` does, starts where it is.
static bool wraps(const Layout *layout, const Frame *frame, uint32_t first) {
    uint32_t last = layout->measures[first].segment_end, head = layout->measures[first].line_end;
    const Piece *previous = piece_at(layout->document, first - 1);
    bool is_list = frame->group->kind == GROUP_BRACKETS;
    if (is_list && layout->indent != inner_indent(frame)) return true;
    if (is_list && previous->partner && previous->partner < first &&
        layout->measures[previous->partner].breaks != layout->measures[first - 1].breaks)
        return true;
    if (fits_after_gap(layout, first, last)) return false;
    if (is_list || last < frame->group->last || layout->indent != frame->indent) return true;
    const Piece *opener = piece_at(layout->document, head);
    return opener->partner != frame->group->last || !fits_after_gap(layout, first, head) ||
           fits(layout, inner_indent(frame), first, last);
}

static bool breaks_before(const Layout *layout, uint32_t index) {
    const Piece *piece = piece_at(layout->document, index);
    const Frame *frame = &layout->frames[piece->group];
    if (piece->must_break) return true;
    switch (piece->gap) {
    case GAP_FIXED: return false;
    case GAP_ENTRY:
    case GAP_ITEM:
    case GAP_CLOSE: return frame->is_broken;
    case GAP_FILL: return frame->is_broken && wraps(layout, frame, index);
    case GAP_VALUE: return frame->is_broken && moves_value(layout, frame, index);
    case GAP_HINGE: return layout->indent > frame->indent;
    }
    return false;
}

static uint32_t spare_indent(const Layout *layout) {
    return layout->indent + (layout->is_continued ? 0 : INDENT);
}

static bool takes_spare(const Layout *layout, uint32_t index) {
    const Piece *piece = piece_at(layout->document, index);
    const Measure *measure = &layout->measures[index];
    uint32_t indent = spare_indent(layout);
    if (!piece->spare || layout->column <= indent + INDENT) return false;
    uint32_t last = piece->spare == SPARE_MINOR ? measure->spare_end : measure->line_end;
    if (index <= layout->opening && layout->opening < last) last = layout->opening;
    return !fits_after_gap(layout, index, last) && fits(layout, indent, index, last);
}

// For a line that only a comment has broken.
static uint32_t continuation_indent(const Layout *layout, const Piece *piece) {
    const Frame *frame = VEC_LAST(layout->open);
    bool is_bracketed =
        piece_at(layout->document, frame->group->first)->partner == frame->group->last &&
        frame->is_broken;
    uint32_t indent = is_bracketed ? inner_indent(frame) : frame->indent;
    bool lines_up = piece->kind == TOKEN_ELSE || piece->kind == TOKEN_OPEN_BRACE ||
                    piece_hugs_comment(piece, false);
    return indent + (lines_up ? 0 : INDENT);
}

static uint32_t indent_before(const Layout *layout, const Piece *piece) {
    const Frame *frame = &layout->frames[piece->group];
    if (piece->gap == GAP_FIXED) return continuation_indent(layout, piece);
    return piece->gap == GAP_CLOSE || piece->gap == GAP_HINGE ? frame->indent : inner_indent(frame);
}

static void put_spaces(Layout *layout, uint32_t count) {
    static const char SPACES[] = "                                ";
    layout->column += count;
    for (uint32_t step; count; count -= step) {
        step = count < sizeof SPACES ? count : sizeof SPACES - 1;
        text_add_bytes(&layout->out, SPACES, step);
    }
}

static void start_line(Layout *layout, uint32_t indent, bool after_blank) {
    if (layout->out.length) text_add(&layout->out, after_blank ? "\n\n" : "\n");
    layout->column = 0;
    layout->indent = indent;
    layout->is_continued = false;
    put_spaces(layout, indent);
}

static void put_comment(Layout *layout, uint32_t index) {
    Text text = document_comment(layout->document, index);
    text_add_bytes(&layout->out, text.bytes, text.length);
    Span span = layout->document->tree->comments.items[index];
    const char *last_break = memrchr(text.bytes, '\n', text.length);
    if (last_break) {
        span.start += (uint32_t)(last_break + 1 - text.bytes);
        layout->column = 0;
    }
    layout->column += document_width(layout->document, span);
}

static bool has_blank_line(const Document *document, Span span) {
    Text text = document_text(document, span);
    bool is_blank = false;
    for (size_t i = 0; i < text.length; i++) {
        if (text.bytes[i] == '\n' && is_blank) return true;
        if (!strchr(" \t\f", text.bytes[i])) is_blank = text.bytes[i] == '\n';
    }
    return false;
}

// The white space before one of the comments of a piece; or, after the last, before the piece.
static Span space_before(const Document *document, const Piece *piece, uint32_t comment) {
    uint32_t index = piece->first_comment + comment;
    const Span *comments = document->tree->comments.items;
    return (Span){comment ? comments[index - 1].end : piece[-1].span.end,
                  comment < piece->comment_count ? comments[index].start : piece->span.start};
}

static bool lacks_blank_line(const Document *document, const Piece *piece) {
    for (uint32_t i = 0; i <= piece->comment_count; i++)
        if (has_blank_line(document, space_before(document, piece, i))) return false;
    return true;
}

// A comment that ended a line still does, and one that started a line still does.
static void put_broken_gap(Layout *layout, const Piece *piece, uint32_t indent) {
    const Document *document = layout->document;
    bool closes = piece->gap == GAP_CLOSE || piece_hugs_comment(piece, false);
    uint32_t comment_indent = indent + (closes && piece->kind != TOKEN_END ? INDENT : 0);
    bool adds_blank = piece->wants_blank && lacks_blank_line(document, piece);
    bool allows_blank = piece->gap == GAP_ENTRY || piece->gap == GAP_ITEM || closes;
    bool is_first = piece[-1].partner > (uint32_t)(piece - 1 - document->pieces.items);
    bool has_broken = false;
    for (uint32_t i = piece->early_comments; i < piece->comment_count; i++) {
        Span space = space_before(document, piece, i);
        bool leads = !piece->had_break && !closes && !has_broken;
        if (leads || !layout->out.length || document_has_break(document, space)) {
            bool keeps_blank = allows_blank && (i || !is_first) && has_blank_line(document, space);
            start_line(layout, comment_indent, keeps_blank || (adds_blank && !has_broken));
            has_broken = true;
        } else {
            put_spaces(layout, 1);
        }
        put_comment(layout, piece->first_comment + i);
    }
    Span space = space_before(document, piece, piece->comment_count);
    if (has_broken && !closes && !document_has_break(document, space)) {
        put_spaces(layout, 1);
        return;
    }
    bool keeps_blank =
        piece->gap == GAP_ENTRY && (has_broken || !is_first) && has_blank_line(document, space);
    start_line(layout, indent, keeps_blank || (adds_blank && !has_broken));
}

static void put_comments(Layout *layout, const Piece *piece, uint32_t from, uint32_t to) {
    for (uint32_t i = from; i < to; i++) {
        put_spaces(layout, i || !piece_hugs_comment(piece - 1, true));
        put_comment(layout, piece->first_comment + i);
    }
}

static void put_gap(Layout *layout, uint32_t index) {
    const Piece *piece = piece_at(layout->document, index);
    bool is_planned = breaks_before(layout, index);
    bool is_broken = is_planned || takes_spare(layout, index);
    put_comments(layout, piece, 0, piece->early_comments);
    char separator = piece_separator(piece - 1, is_broken);
    if (separator) text_add_bytes(&layout->out, &separator, 1);
    layout->column += separator != 0;
    if (is_broken) {
        put_broken_gap(layout, piece,
                       is_planned ? indent_before(layout, piece) : spare_indent(layout));
        layout->is_continued = !is_planned;
    } else {
        put_comments(layout, piece, piece->early_comments, piece->comment_count);
        put_spaces(layout, piece->comment_count ? !piece_hugs_comment(piece, false)
                                                : !piece->hugs_previous);
    }
    put_spaces(layout, piece->padding);
}

// In the order in which they open.
static int compare_groups(const void *left, const void *right) {
    const Group *a = *(const Group *const *)left, *b = *(const Group *const *)right;
    if (a->first != b->first) return a->first < b->first ? -1 : 1;
    if (a->last != b->last) return a->last > b->last ? -1 : 1;
    return (a > b) - (a < b);
}

Text layout_print(const Document *document, Arena *arena) {
    uint32_t count = document->groups.count;
    Layout layout = {document, measures_take(document), NEW_ARRAY(document->arena, Frame, count),
                     .out = {.arena = arena}};
    const Group **groups = NEW_ARRAY(document->arena, const Group *, count + 1);
    for (uint32_t i = 0; i < count; i++) groups[i] = &document->groups.items[i];
    qsort((void *)groups, count, sizeof *groups, compare_groups);
    layout.frames[0] = (Frame){*groups++, .is_broken = true};
    VEC_PUSH(document->arena, layout.open, layout.frames);
    for (uint32_t i = 1; i < document->pieces.count && layout.out.length <= LIMIT_FILE_BYTES; i++) {
        while (VEC_LAST(layout.open)->group->last < i) layout.open.count--;
        put_gap(&layout, i);
        for (; *groups && (*groups)->first == i; groups++) open_group(&layout, *groups);
        Text text = document_text(document, piece_at(document, i)->span);
        text_add_bytes(&layout.out, text.bytes, text.length);
        layout.column += layout.measures[i].end - layout.measures[i].start;
    }
    return (Text){text_finish(&layout.out), layout.out.length};
}
