// What the formatter's passes share. A file is cut into pieces, which are always printed once each
// and in order, with their comments. All that the passes decide is what goes in the gaps between
// them. No pass recurses.
#pragma once

#include "base/text.h"
#include "syntax/tree.h"

enum { PAGE_WIDTH = 100, INDENT = 4 };

// When the gap before a piece becomes a line break, given that the gap's group is not on one line.
typedef enum __attribute__((packed)) {
    GAP_FIXED, // Never, unless a comment ends the line.
    GAP_ENTRY, // Always, and a blank line may stand there.
    GAP_ITEM,  // Always.
    GAP_CLOSE, // Always, and the piece lines up with the group's first line.
    GAP_FILL,  // If what follows, up to the group's next gap, does not fit.
    GAP_VALUE, // After `=` or `=>`: if the value looks better on the next line.
    GAP_HINGE, // Before a body: if the head has ended on a line that is indented further.
} Gap;

// When a gap is broken all the same, because its line is too long.
typedef enum __attribute__((packed)) {
    SPARE_NONE,
    SPARE_MINOR,  // If what follows, up to the next spare gap, fits only on a new line.
    SPARE_MAJOR,  // If all the rest of the line does.
    SPARE_LIKELY, // Likewise, and this is better than breaking a pattern before it.
} Spare;

// When the separator after a piece is printed, by what becomes of the gap after it.
typedef enum __attribute__((packed)) { SHOWN_ALWAYS, SHOWN_IF_JOINED, SHOWN_IF_BROKEN } Shown;

// A token, a whole format string, or one `>` of a `>>` that closes two lists. A `,` or `;` is no
// piece, but the separator of the one before it. Index 0 stands for the start of the file.
typedef struct {
    Span span;
    TokenKind kind;
    char separator; // Or 0.
    Shown shown;
    bool is_operator;              // A binary `<`, `>` or `>>`, which is no bracket.
    bool hugs_previous, hugs_next; // No space stands on that side.
    uint32_t partner;              // The other one of a pair of brackets.

    // The rest is about the gap before it.
    Gap gap;
    Spare spare;
    bool had_break;   // In the source.
    bool must_break;  // For the sake of a comment or of the style.
    bool wants_blank; // A blank line is added if there is none.
    uint16_t padding; // Spaces that line it up in a table.
    uint32_t group;   // Which owns the gap, unless that is GAP_FIXED.
    uint32_t first_comment, comment_count;
    uint32_t early_comments; // How many of those stand before the separator, on its line.
} Piece;

typedef enum __attribute__((packed)) {
    GROUP_PLAIN,     // Its later lines are indented.
    GROUP_FLUSH,     // They are not.
    GROUP_BRACKETS,  // Its entries are indented, and its last piece closes it.
    GROUP_BODY,      // Likewise, and it is broken if the group around it is.
    GROUP_ARGUMENTS, // Likewise, but its last entry may be broken instead, at `opening`.
    GROUP_CHAIN,     // Of method calls. The last one's arguments may be broken instead.
    GROUP_RELUCTANT, // No other group counts on its being broken.
} GroupKind;

// Pieces that go on one line if they fit. Groups nest.
typedef struct {
    GroupKind kind;
    bool is_block_like; // What starts at `opening` looks best broken there, as a block does.
    uint32_t first, last;
    uint32_t opening; // The bracket at which its last part can be broken, or 0.
    uint32_t head;    // For a value: the last piece that should be on its first line, or 0.
    uint32_t reach;   // The last piece that must fit too; 0 for all up to the next likely break.
} Group;

typedef struct {
    Arena *arena;
    const Tree *tree;
    Language language;
    VEC(Piece) pieces; // The last is TOKEN_END.
    VEC(Group) groups; // The first is the file. Of two with one extent, the outer is earlier.
} Document;

// pieces.c
void pieces_cut(Document *document);
Text document_text(const Document *document, Span span);
// A comment without the spaces at its end.
Text document_comment(const Document *document, uint32_t index);
uint32_t document_width(const Document *document, Span span);
bool document_has_break(const Document *document, Span span);
uint32_t piece_first(const Document *document, const Node *node);
uint32_t piece_last(const Document *document, const Node *node);
// The same, with the parentheses around the node that open after the piece `bound`.
uint32_t piece_last_after(const Document *document, const Node *node, uint32_t bound);
// The same, for a node that no other parenthesis can follow.
static inline uint32_t piece_last_enclosed(const Document *document, const Node *node) {
    return piece_last_after(document, node, 0);
}
// The `(` of a procedure's parameters or of a variant's payload.
uint32_t piece_after_header(const Document *document, const Node *declaration);
// Format strings are kept as they are written, so the passes skip what is in them.
bool node_is_in_format(const Document *document, const Node *node);
// `x |> f`, which the tree holds as `f(x)`.
bool node_is_pipe(const Tree *tree, const Node *node);

static inline Piece *piece_at(const Document *document, uint32_t index) {
    return &document->pieces.items[index];
}

// spacing.c: pairs the brackets, and decides which pieces touch.
void spacing_decide(Document *document);

// groups.c: decides where lines may be broken.
void groups_find(Document *document);
uint32_t group_add(Document *document, GroupKind kind, uint32_t first, uint32_t last);
void group_own(Document *document, uint32_t group, uint32_t piece, Gap gap);

// spares.c
void spares_find(Document *document);

// lists.c. Each makes a group of the brackets that open at `open`, and of what is in them.
typedef enum { ENTRIES_STATEMENTS, ENTRIES_STEPS, ENTRIES_MEMBERS, ENTRIES_FIELDS } Entries;
// `tail` is one more entry, or 0. With `open` 0 these are the items of the file.
uint32_t list_in_braces(Document *document, uint32_t open, NodeList list, NodeId tail,
                        Entries entries);
uint32_t list_in_parentheses(Document *document, uint32_t open, NodeList list);
uint32_t list_in_angles(Document *document, uint32_t open, NodeList list);
// The elements of an array or a tuple, or the names after `using`.
void list_of_elements(Document *document, uint32_t open, NodeList list);

// tables.c: keeps the columns of an array of numbers lined up, if they were.
void table_align(Document *document, uint32_t open);

// layout.c. It stops once the text is longer than a source file may be.
Text layout_print(const Document *document, Arena *arena);

// sameness.c: whether both have the same tree, the same pieces and the same comments.
bool documents_agree(const Document *a, const Document *b);
