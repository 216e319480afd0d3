// What stands between brackets: where its entries part, and which separators they take. Cursive 0
// has no choice of separators, so there they all stay as they are.
#include "format/document.h"

static bool is_cursive_0(const Document *document) {
    return document->language == CURSIVE_0;
}

// Whether the entry that ends at `last` would run on into the next if only a line break followed.
static bool needs_separator(const Piece *last) {
    return last->kind == TOKEN_DOT_DOT || last[1].kind == TOKEN_OR_OR ||
           (last->kind == TOKEN_GREATER && last[1].kind == TOKEN_AT);
}

static void part_by_lines(Piece *last, const Node *entry, Entries entries, bool is_final) {
    if (entries == ENTRIES_STATEMENTS) {
        // Without its `;`, a last expression would be the value of the block.
        bool discards = is_final && entry->kind < NODE_LET;
        if (!discards && (is_final || !needs_separator(last))) last->separator = 0;
    } else if (is_final) {
        last->separator = 0;
    } else if (!last->separator || !needs_separator(last)) {
        last->separator = entries == ENTRIES_FIELDS ? ',' : 0;
        last->shown = SHOWN_IF_JOINED;
    }
}

// Each `[[...]]` has a line of its own. The result is the piece after them.
static uint32_t part_attributes(Document *document, uint32_t group, uint32_t first) {
    while (piece_at(document, first)->kind == TOKEN_OPEN_BRACKET) {
        first = piece_at(document, first)->partner + 1;
        group_own(document, group, first, GAP_ITEM);
        piece_at(document, first)->must_break = true;
    }
    return first;
}

// A procedure or a type that takes several lines is set off from its neighbours.
static bool stands_apart(const Document *document, const Node *entry) {
    if (entry->kind == NODE_PROTOCOL || entry->kind == NODE_STEPS) return true;
    bool has_body = entry->kind == NODE_PROCEDURE
                        ? entry->procedure.body != 0
                        : entry->kind >= NODE_RECORD && entry->kind <= NODE_STATE;
    return (has_body || entry->kind == NODE_EXTERN) && document_has_break(document, entry->span);
}

static bool is_declaration(const Node *entry) {
    return entry->kind >= NODE_USING && entry->kind <= NODE_ALIAS;
}

uint32_t list_in_braces(Document *document, uint32_t open, NodeList list, NodeId tail,
                        Entries entries) {
    const Tree *tree = document->tree;
    uint32_t close = open ? piece_at(document, open)->partner : document->pieces.count - 1;
    uint32_t group = group_add(document, open ? GROUP_BRACKETS : GROUP_FLUSH, open, close);
    uint32_t listed = tree_count(tree, list), count = listed + (tail != 0), first = open + 1;
    bool stays_open = !open || entries == ENTRIES_STEPS || (count > 1 && entries != ENTRIES_FIELDS);
    bool follows_large = false;
    for (uint32_t i = 0; i < count; i++) {
        const Node *entry = i < listed ? tree_item(tree, list, i) : tree_at(tree, tail);
        uint32_t last = piece_last_enclosed(document, entry);
        bool is_large = stands_apart(document, entry);
        group_own(document, group, first, GAP_ENTRY);
        piece_at(document, first)->wants_blank = i && (is_large || follows_large);
        stays_open |= piece_at(document, first)->had_break;
        if (is_declaration(entry)) part_attributes(document, group, first);
        if (open && !is_cursive_0(document))
            part_by_lines(piece_at(document, last), entry, entries, i == count - 1);
        follows_large = is_large;
        first = last + 1;
    }
    Piece *closer = piece_at(document, close);
    if (count || closer->must_break || !open) group_own(document, group, close, GAP_CLOSE);
    if (count && (stays_open || closer->had_break)) piece_at(document, open + 1)->must_break = true;
    return group;
}

// Gives `gap` to each entry but the first, which has a line of its own if any has.
static uint32_t list_with_commas(Document *document, GroupKind kind, uint32_t open, NodeList list,
                                 Gap gap) {
    uint32_t close = piece_at(document, open)->partner, first = open + 1;
    uint32_t group = group_add(document, kind, open, close);
    TREE_EACH(entry, document->tree, list) {
        group_own(document, group, first, first == open + 1 ? GAP_ITEM : gap);
        first = piece_last_after(document, entry, open) + 1;
    }
    if (first < close) group_own(document, group, first, GAP_ITEM); // The `...` of C.
    if (close > open + 1 || piece_at(document, close)->must_break)
        group_own(document, group, close, GAP_CLOSE);
    return group;
}

static void end_with_comma(Document *document, uint32_t open) {
    uint32_t last = piece_at(document, open)->partner - 1;
    if (last == open || is_cursive_0(document)) return;
    piece_at(document, last)->separator = ',';
    piece_at(document, last)->shown = SHOWN_IF_BROKEN;
}

uint32_t list_in_parentheses(Document *document, uint32_t open, NodeList list) {
    end_with_comma(document, open);
    return list_with_commas(document, GROUP_ARGUMENTS, open, list, GAP_ITEM);
}

uint32_t list_in_angles(Document *document, uint32_t open, NodeList list) {
    uint32_t group = list_with_commas(document, GROUP_RELUCTANT, open, list, GAP_ITEM);
    document->groups.items[group].reach = piece_at(document, open)->partner;
    return group;
}

// Short elements share lines. Longer ones are easier to tell apart on lines of their own.
static bool are_short(const Document *document, uint32_t open, NodeList list) {
    enum { LONGEST = 24 };
    uint32_t first = open + 1;
    TREE_EACH(element, document->tree, list) {
        uint32_t last = piece_last_after(document, element, open), width = 0;
        for (; first <= last; first++) {
            const Piece *piece = piece_at(document, first);
            width += document_width(document, piece->span);
            if (width > LONGEST || piece->kind == TOKEN_OPEN_BRACE) return false;
        }
    }
    return true;
}

// Whether the elements of an array were written in rows. If so, those are kept.
static bool keep_rows(Document *document, uint32_t open, NodeList list) {
    uint32_t first = open + 1;
    bool has_rows = false;
    TREE_EACH(element, document->tree, list) {
        Piece *piece = piece_at(document, first);
        piece->must_break = piece->had_break;
        has_rows |= piece->had_break;
        first = piece_last_after(document, element, open) + 1;
    }
    return has_rows;
}

void list_of_elements(Document *document, uint32_t open, NodeList list) {
    TokenKind bracket = piece_at(document, open)->kind;
    bool has_rows = bracket == TOKEN_OPEN_BRACKET && keep_rows(document, open, list);
    bool fills = has_rows || bracket == TOKEN_OPEN_BRACE || are_short(document, open, list);
    uint32_t group =
        list_with_commas(document, GROUP_BRACKETS, open, list, fills ? GAP_FILL : GAP_ITEM);
    // The separator of a tuple of one is what makes it a tuple.
    if (bracket != TOKEN_OPEN_PAREN || tree_count(document->tree, list) > 1)
        end_with_comma(document, open);
    if (!fills) return;
    uint32_t first = open + 1;
    TREE_EACH(element, document->tree, list) {
        Piece *piece = piece_at(document, first);
        if (has_rows && piece->had_break) group_own(document, group, first, GAP_ENTRY);
        first = piece_last_after(document, element, open) + 1;
        if (bracket == TOKEN_OPEN_BRACE && first < piece_at(document, open)->partner)
            piece_at(document, first - 1)->separator = ',';
    }
    if (has_rows) table_align(document, open);
}
