// The `human` format: a heading, the source lines involved with each place underlined, and then
// the notes and the help. The primary place's file comes first, and lines are in order in a file.
#include "diag/formats.h"
#include "diag/visible.h"

#include <stdlib.h>

// A line of more than WINDOW_GLYPHS is cut down to that many, from a little before the place.
enum { WINDOW_GLYPHS = 140, LEAD_BYTES = 40 };

// Select Graphic Rendition parameters.
static const char RED[] = "1;31", YELLOW[] = "1;33", BLUE[] = "1;34", CYAN[] = "1;36", BOLD[] = "1";

// The part of a span that lies on one line, as byte offsets in that line.
typedef struct {
    const Source *source;
    uint32_t file_rank, line, start, end, arrival;
    const char *label;
    bool primary;
    bool continues; // The span goes on to a later line.
} Mark;

// The part of a line that is shown.
typedef struct {
    Text line;
    uint32_t start, end;
} Window;

typedef struct {
    TextBuilder *out;
    const Sources *sources;
    bool colour;
    const char *severity_style;
    int margin; // The width of the largest line number.
    VEC(Mark) marks;
} Page;

static void begin_style(Page *page, const char *style) {
    if (page->colour) text_add_format(page->out, "\033[%sm", style);
}

static void end_style(Page *page) {
    begin_style(page, "0");
}

static void add_styled(Page *page, const char *style, const char *string) {
    begin_style(page, style);
    text_add(page->out, string);
    end_style(page);
}

static void add_repeated(Page *page, const char *string, uint32_t count) {
    while (count--) text_add(page->out, string);
}

static void add_margin(Page *page, const char *sign) {
    add_repeated(page, " ", (uint32_t)page->margin);
    add_styled(page, BLUE, sign);
}

static uint32_t indentation(Text line) {
    uint32_t at = 0;
    while (at < line.length && (line.bytes[at] == ' ' || line.bytes[at] == '\t')) at++;
    return at;
}

static void push_mark(Page *page, Mark mark) {
    mark.arrival = page->marks.count;
    bool first_file = !mark.arrival || mark.source == page->marks.items[0].source;
    mark.file_rank = first_file ? 0 : mark.source->base;
    VEC_PUSH(page->out->arena, page->marks, mark);
    int digits = 0;
    for (uint32_t rest = mark.line; rest; rest /= 10) digits++;
    if (digits > page->margin) page->margin = digits;
}

// A span of several lines is marked on its first line and on its last, which gets the label.
static void mark_span(Page *page, Label label, bool primary) {
    Extent extent = render_extent(page->sources, label.span);
    const Source *source = extent.start.source;
    Mark first = {.source = source, .line = extent.start.line, .primary = primary};
    first.start = extent.start.column - 1;
    Mark last = first;
    last.label = label.text;
    last.line = extent.end.line;
    last.end = extent.end.column - 1;
    // A span that takes in a line break but nothing after it ends on the line before.
    if (last.line > first.line && !last.end)
        last.end = (uint32_t)source_line(source, --last.line).length;
    if (last.line > first.line) {
        first.end = (uint32_t)source_line(source, first.line).length;
        first.continues = true;
        push_mark(page, first);
        last.start = indentation((Text){source_line(source, last.line).bytes, last.end});
    }
    push_mark(page, last);
}

static int compare_marks(const void *left, const void *right) {
    const Mark *a = left, *b = right;
    if (a->file_rank != b->file_rank) return a->file_rank < b->file_rank ? -1 : 1;
    if (a->line != b->line) return a->line < b->line ? -1 : 1;
    if (a->start != b->start) return a->start < b->start ? -1 : 1;
    return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

static Glyph glyph_at(Text line, uint32_t at) {
    return visible_glyph((Text){line.bytes + at, line.length - at});
}

static Window window_from(Text line, uint32_t start) {
    Window window = {line, start, start};
    for (int count = 0; count < WINDOW_GLYPHS && window.end < line.length; count++)
        window.end += glyph_at(line, window.end).length;
    return window;
}

// Whether the byte at `offset` is shown with some of what follows it.
static bool window_shows(Window window, uint32_t offset) {
    return offset >= window.start &&
           (window.end == window.line.length || offset + LEAD_BYTES <= window.end);
}

static Window window_around(Text line, uint32_t offset) {
    Window window = window_from(line, 0);
    if (window_shows(window, offset)) return window;
    uint32_t start = offset - LEAD_BYTES;
    while (start < offset && ((uint8_t)line.bytes[start] & 0xC0) == 0x80) start++;
    return window_from(line, start);
}

// The columns taken by those glyphs of the window that begin before `offset`.
static uint32_t window_column(Window window, uint32_t offset) {
    uint32_t column = window.start ? sizeof "..." - 1 : 0;
    for (uint32_t at = window.start; at < offset && at < window.end;) {
        Glyph glyph = glyph_at(window.line, at);
        column += glyph.width;
        at += glyph.length;
    }
    return column;
}

static void add_source_row(Page *page, uint32_t number, Window window) {
    add_styled(page, BLUE, arena_format(page->out->arena, "%*u |", page->margin, number));
    if (window.line.length) text_add(page->out, " ");
    if (window.start) add_styled(page, BLUE, "...");
    visible_add(page->out, (Text){window.line.bytes + window.start, window.end - window.start});
    if (window.end < window.line.length) add_styled(page, BLUE, "...");
    text_add(page->out, "\n");
}

static void add_underline_row(Page *page, const Mark *mark, Window window) {
    uint32_t from = window_column(window, mark->start), to = window_column(window, mark->end);
    add_margin(page, " |");
    add_repeated(page, " ", from + 1);
    begin_style(page, mark->primary ? page->severity_style : BLUE);
    add_repeated(page, mark->primary ? "^" : "-", to > from ? to - from : 1);
    if (mark->continues) text_add(page->out, "...");
    if (mark->label && *mark->label) {
        text_add(page->out, " ");
        visible_add_lines(page->out, mark->label, " ");
    }
    end_style(page);
    text_add(page->out, "\n");
}

static void add_file_heading(Page *page, const char *arrow, Location place) {
    add_margin(page, arrow);
    text_add(page->out, " ");
    visible_add(page->out, text_of(place.source->path));
    text_add_format(page->out, ":%u:%u\n", place.line, place.column);
    add_margin(page, " |");
    text_add(page->out, "\n");
}

// A single line between two marked ones takes no more room than a sign for it would.
static void add_gap(Page *page, const Source *source, uint32_t above, uint32_t below) {
    if (below - above == 2) {
        add_source_row(page, above + 1, window_from(source_line(source, above + 1), 0));
    } else if (below - above > 2) {
        add_styled(page, BLUE, "...");
        text_add(page->out, "\n");
    }
}

static void add_excerpts(Page *page, Location primary) {
    const Mark *previous = NULL;
    Window window = {0};
    VEC_EACH(mark, page->marks) {
        bool same_file = previous && previous->source == mark->source;
        Location place = {mark->source, mark->line, mark->start + 1};
        if (same_file)
            add_gap(page, mark->source, previous->line, mark->line);
        else if (previous)
            add_file_heading(page, ":::", place);
        else
            add_file_heading(page, "-->", primary.source ? primary : place);
        if (!same_file || previous->line != mark->line || !window_shows(window, mark->start)) {
            window = window_around(source_line(mark->source, mark->line), mark->start);
            add_source_row(page, mark->line, window);
        }
        add_underline_row(page, mark, window);
        previous = mark;
    }
}

static void add_heading(Page *page, const Diagnostic *diagnostic) {
    const CodeInfo *info = code_info(diagnostic->code);
    const char *severity = render_severity(diagnostic->code);
    add_styled(page, page->severity_style,
               arena_format(page->out->arena, "%s[%s]", severity, info->name));
    begin_style(page, BOLD);
    text_add(page->out, ": ");
    visible_add_lines(page->out, *diagnostic->message ? diagnostic->message : info->title, "\n  ");
    end_style(page);
    text_add(page->out, "\n");
}

static void add_remark(Page *page, const char *style, const char *kind, const char *text) {
    add_margin(page, " = ");
    add_styled(page, style, kind);
    text_add(page->out, ": ");
    int indent = page->margin + (int)sizeof " = note: " - 1;
    visible_add_lines(page->out, text, arena_format(page->out->arena, "\n%*s", indent, ""));
    text_add(page->out, "\n");
}

void render_human(TextBuilder *out, const Diagnostic *diagnostic, const Sources *sources,
                  bool colour) {
    Page page = {.out = out, .sources = sources, .colour = colour, .margin = 1};
    page.severity_style = code_is_error(diagnostic->code) ? RED : YELLOW;
    if (diagnostic->span.start)
        mark_span(&page, (Label){diagnostic->span, diagnostic->label}, true);
    for (uint32_t i = 0; i < diagnostic->labels.count; i++)
        mark_span(&page, diagnostic->labels.items[i], false);
    if (page.marks.count) qsort(page.marks.items, page.marks.count, sizeof(Mark), compare_marks);

    add_heading(&page, diagnostic);
    add_excerpts(&page, sources_locate(sources, diagnostic->span.start));
    for (uint32_t i = 0; i < diagnostic->notes.count; i++)
        add_remark(&page, BOLD, "note", diagnostic->notes.items[i]);
    if (diagnostic->help) add_remark(&page, CYAN, "help", diagnostic->help);
    text_add(out, "\n");
}
