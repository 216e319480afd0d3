// The syntax tree of one file. Nodes sit in one array, children before their parents, and refer
// to each other by index. The tree is never changed once it is parsed.
#pragma once

#include "base/bitset.h"
#include "syntax/token.h"

#include <stdio.h>

typedef uint32_t NodeId;   // 0 is no node.
typedef uint32_t NodeList; // An index into `Tree.lists`, where a count precedes the items.

// Each kind with its name and the shape of its payload: `n` a node, `l` a list, `s` a symbol
// and `v` a literal. The comment names the member of `Node` that the kind uses.
// clang-format off
#define NODE_KINDS(X) \
    X(ERROR, "") \
    X(NAME, "s")                /* symbol */ \
    X(PATH, "nn")               /* member: `base::name` */ \
    X(GENERIC, "nll")           /* call: `callee<types>`; a FIELD among them is `Item = T` */ \
    X(HEADER, "sllll")          /* header: the name of a declaration, and what surrounds it */ \
    X(ATTRIBUTE, "nl")          /* call; a FIELD among the arguments is `name = value` */ \
    X(TYPE_PARAMETER, "nlnn")   /* parameter; only a constant one has a type */ \
    X(PREDICATE, "nn")          /* binary: `left <: right`, or with a `token`, `<=` */ \
    X(USING, "nnlnl")           /* using_; the list holds USING nodes */ \
    X(STATIC, "nnnnl")          /* let */ \
    X(PROCEDURE, "nlnn")        /* procedure */ \
    X(EXTERN, "lnnnl")          /* items: PROCEDUREs, and a RECORD for each opaque type */ \
    X(PARAMETER, "nnn")         /* field */ \
    X(RECORD, "nll")            /* aggregate, as are the next six */ \
    X(ENUM, "nll") \
    X(MODAL, "nll") \
    X(CLASS, "nll") \
    X(EXTENSION, "nlln")        /* its `discriminant` is the type that it extends */ \
    X(STATE, "nll") \
    X(VARIANT, "nlln") \
    X(PRODUCT, "nll")           /* aggregate, which has only a name */ \
    X(PROTOCOL, "nlll")         /* protocol; its body is named STEPS, or else steps */ \
    X(STEPS, "nl")              /* steps: a protocol's state, or with no name a branch */ \
    X(MESSAGE, "nnnl")          /* message; the payload is of FIELDs */ \
    X(CHOICE, "nl")             /* match: a role, and STEPS */ \
    X(GO_TO, "n")               /* operand: the name of a protocol's state */ \
    X(FIELD, "nnn")             /* field; one in a tuple payload has no name */ \
    X(ALIAS, "nnnl")            /* field; one in a class has no type */ \
    X(PERMISSION_TYPE, "n")     /* operand; `token` is `const` or `unique` */ \
    X(MOVE_TYPE, "n")           /* operand; a parameter of a function type */ \
    X(NEVER_TYPE, "") \
    X(TUPLE_TYPE, "l")          /* items */ \
    X(UNION_TYPE, "l")          /* items */ \
    X(ARRAY_TYPE, "nn")         /* repeat; a slice has no count */ \
    X(FUNCTION_TYPE, "nlnn")    /* procedure */ \
    X(CLOSURE_TYPE, "nlnn")     /* procedure */ \
    X(OPAQUE_TYPE, "l")         /* items: its bounds */ \
    X(POINTER_TYPE, "nn")       /* member: `Ptr<base>@name` */ \
    X(RAW_POINTER_TYPE, "n")    /* operand; `token` is `imm` or `mut`, or `move` for `own` */ \
    X(DYNAMIC_TYPE, "n")        /* operand */ \
    X(STATE_TYPE, "nn")         /* member: `base@name`; a pattern's has no base */ \
    X(LITERAL, "v")             /* literal; `token` is its kind */ \
    X(FORMAT, "l")              /* items: texts, and between them FIELDs whose type is a style */ \
    X(CLOSURE, "nlnn")          /* procedure; a parameter's name is a pattern */ \
    X(NULL_POINTER, "") \
    X(TUPLE, "l")               /* items */ \
    X(ARRAY, "l")               /* items */ \
    X(REPEAT, "nn")             /* repeat */ \
    X(RECORD_LITERAL, "nl")     /* call; the arguments are FIELD nodes */ \
    X(MEMBER, "nn")             /* member; `name` may be an integer LITERAL */ \
    X(INDEX, "nn")              /* binary */ \
    X(CALL, "nlln")             /* call */ \
    X(METHOD_CALL, "nlln")      /* call */ \
    X(TRANSMUTE, "nlln")        /* call */ \
    X(UNARY, "n")               /* operand */ \
    X(TRY, "n")                 /* operand */ \
    X(BINARY, "nn")             /* binary */ \
    X(CAST, "nn")               /* binary */ \
    X(RANGE, "nn")              /* binary; either side may be absent */ \
    X(IF, "nnnn")               /* branch */ \
    X(MATCH, "nl")              /* match */ \
    X(ARM, "nnnn")              /* branch; the condition is the guard */ \
    X(LOOP, "nnnnn")            /* loop; `token` is `let` for `loop let` */ \
    X(REVEAL, "ln")             /* reveal */ \
    X(PERFORM, "n")             /* operand: a CALL */ \
    X(YIELD, "n")               /* operand */ \
    X(HANDLE, "nnl")            /* handle */ \
    X(CLAUSE, "nlnn")           /* procedure; that for `return` has its `token`, and no name */ \
    X(PARALLEL, "nln")          /* parallel; the options are FIELD nodes */ \
    X(SPAWN, "n")               /* operand */ \
    X(WAIT, "n")                /* operand */ \
    X(DISPATCH, "nnnnn")        /* loop; `token` is the operator that it reduces by, if any */ \
    X(BLOCK, "ln")              /* block */ \
    X(LET, "nnnn")              /* let */ \
    X(ASSIGN, "nn")             /* binary; `token` is `=`, or the operator without its `=` */ \
    X(DEFER, "n")               /* operand */ \
    X(REGION, "nnn")            /* region; `token` is `region` or `frame` */ \
    X(JUMP, "nn")               /* jump; `token` is its keyword */ \
    X(TYPED_PATTERN, "nnn")     /* field */ \
    X(TUPLE_PATTERN, "l")       /* items */ \
    X(OR_PATTERN, "l")          /* items */ \
    X(PAYLOAD_PATTERN, "nl")    /* call; `token` is the opening bracket, if there is one */
// clang-format on

typedef enum __attribute__((packed)) {
#define X(name, shape) NODE_##name,
    NODE_KINDS(X)
#undef X
} NodeKind;

enum {
    FLAG_VAR = 1 << 0,
    FLAG_SHADOW = 1 << 1,
    FLAG_PINNED = 1 << 2, // Bound with `:=`.
    FLAG_MOVE = 1 << 3,
    FLAG_UNIQUE = 1 << 4, // `~!`, `match unique`.
    FLAG_RECEIVER = 1 << 5,
    FLAG_OVERRIDE = 1 << 6,
    FLAG_TRANSITION = 1 << 7,
    FLAG_UNSAFE = 1 << 8,
    FLAG_TUPLE_PAYLOAD = 1 << 9,
    FLAG_RECORD_PAYLOAD = 1 << 10,
    FLAG_PARENTHESISED = 1 << 11,
    FLAG_BROKEN = 1 << 12, // A procedure's body that a syntax error has left a hole in.
    FLAG_IMPORT = 1 << 13,
    FLAG_LINEAR = 1 << 14,
    FLAG_OPAQUE = 1 << 15,
    // These are on procedures and records, which have no other use for the bits.
    FLAG_EXTERN = FLAG_IMPORT,
    FLAG_VARIADIC = FLAG_SHADOW,
    FLAG_GLOBAL = FLAG_PINNED,   // C's variable: a PROCEDURE whose result is the variable's type.
    FLAG_OVERLAID = FLAG_OPAQUE, // A `union`.
    FLAG_UNCLOSED = FLAG_VAR, // On a body that is a fragment. It runs on to the next declaration.
    FLAG_EFFECT = FLAG_TRANSITION, // On a record that is an `effect`.
    FLAG_FROM = FLAG_VAR,          // `yield from`.
    FLAG_REMOTE = FLAG_MOVE,       // On a protocol.
    FLAG_LEVEL = FLAG_VAR,         // On a type parameter.
};

typedef struct {
    NodeKind kind;
    TokenKind token; // An operator or keyword. For a declaration its visibility, or TOKEN_END.
    uint16_t flags;
    Span span;
    // clang-format off
    union {
        uint32_t slots[5];
        Symbol symbol;
        NodeId operand;
        NodeList items;
        struct { uint32_t index, suffix; } literal;
        struct { NodeId base, name; } member;
        struct { NodeId left, right; } binary;
        struct { NodeId element, count; } repeat;
        struct { NodeId path, alias; NodeList names; } using_;
        struct { Symbol symbol; NodeList parameters, predicates, attributes, effects; } header;
        struct { NodeId name; NodeList bounds; NodeId type, fallback; } parameter;
        struct { NodeId pattern, type, value, otherwise; } let;
        struct { NodeId name; NodeList parameters; NodeId result, body, first; } procedure;
        struct { NodeId name; NodeList classes, members; NodeId discriminant; } aggregate;
        struct { NodeId name; NodeList classes, roles, body; } protocol; // It lists no classes.
        struct { NodeId name; NodeList list; } steps;
        struct { NodeId from, to, label; NodeList payload; } message;
        struct { NodeId name, type, value; NodeList bounds; } field;
        struct { NodeId callee; NodeList arguments, types; NodeId method; } call;
        struct { NodeId pattern, condition, then, otherwise; } branch;
        struct { NodeId value; NodeList arms; } match;
        struct { NodeId label, pattern, type, head, body; } loop;
        struct { NodeList statements; NodeId tail; } block;
        struct { NodeList names; NodeId body; } reveal;
        struct { NodeId body, effect; NodeList clauses; } handle;
        struct { NodeId head; NodeList options; NodeId body; } parallel;
        struct { NodeId name, options, body; } region;
        struct { NodeId label, value; } jump;
    };
    // clang-format on
} Node;

_Static_assert(sizeof(Node) == 32, "two nodes share a cache line");

enum { NOTED_WORDS = 256 };

typedef struct {
    const Source *source;
    VEC(Token) tokens; // Empty if they were not asked for.
    VEC(Span) comments;
    VEC(Literal) literals;
    VEC(Node) nodes;
    VEC(uint32_t) lists;
    NodeList items;
    BitWord words[NOTED_WORDS / 64]; // Which of the first symbols its text has.
    // A syntax error outside any body may have hidden a declaration.
    bool lacks_declarations;
    bool is_unbalanced; // Its braces do not pair up.
} Tree;

// If not, there is no need to search the tree for it.
static inline bool tree_may_have(const Tree *tree, Symbol word) {
    return word >= NOTED_WORDS || bitset_has(tree->words, word);
}

// NULL for no node.
static inline const Node *tree_node(const Tree *tree, NodeId id) {
    return id ? &tree->nodes.items[id] : NULL;
}

// A node that is known to be there.
static inline const Node *tree_at(const Tree *tree, NodeId id) {
    return &tree->nodes.items[id];
}

static inline const char *tree_text_at(const Tree *tree, uint32_t offset) {
    return tree->source->text.bytes + (offset - tree->source->base);
}

static inline uint32_t tree_count(const Tree *tree, NodeList list) {
    return tree->lists.items[list];
}

static inline const Node *tree_item(const Tree *tree, NodeList list, uint32_t index) {
    return tree_at(tree, tree->lists.items[list + 1 + index]);
}

// Runs the statement with `node` pointing at each item of the list.
#define TREE_EACH(node, tree, list) \
    for (uint32_t node##_index = 0, node##_stop = 0; \
         !node##_stop && node##_index < tree_count(tree, list); node##_index++) \
        for (const Node *node = (node##_stop = 1, tree_item(tree, list, node##_index)); \
             node##_stop; node##_stop = 0)

// Some declarations have no header, and keep their attributes in their last slot.
enum { ATTRIBUTE_SLOT = 4 };

static inline bool node_is_headless(const Node *node) {
    return node->kind == NODE_USING || node->kind == NODE_STATIC || node->kind == NODE_EXTERN;
}

// NULL for a declaration that has none.
const Node *tree_header(const Tree *tree, const Node *declaration);
NodeList tree_attributes(const Tree *tree, const Node *declaration);
// The first token that starts at or after the offset, or else the last.
const Token *tree_token_at(const Tree *tree, uint32_t offset);
const char *node_shape(NodeKind kind);
// Cursive 0 §3.3.8.7, IsPlace.
bool tree_is_place(const Tree *tree, const Node *node);

void tree_print_tokens(FILE *stream, const Tree *tree, const Sources *sources);
void tree_print(FILE *stream, const Tree *tree, const Sources *sources, const Symbols *symbols);
