// Protocols. A declaration becomes a graph of turns, which is projected onto each role. Each
// projection is then written out as a linear modal, in source text that is parsed as one more file
// of the module. Marks lead from that text back to the protocol's lines.
#pragma once

#include "sema/resolve.h"

// Projection makes sets of turns, so it can take exponential time. Real protocols are far smaller.
enum { LIMIT_ROLES = 64, LIMIT_MESSAGES = 1024, LIMIT_ENDPOINT_STATES = 2048 };

// A label from one role to another, however many times it is written.
typedef struct {
    const Node *node; // The first of them.
    uint32_t number, from, to;
    const char *label;
    VEC(Symbol) types; // The hidden alias of each value's type.
} Message;

typedef struct Turn Turn;

// One line of the protocol.
typedef struct {
    const Node *node;
    const Message *message;
    const Turn *turn;
    Turn *next; // NULL at the end.
} Step;

// A point where one role sends: a message, or one of those that start the branches of a choice.
struct Turn {
    const Node *node;
    uint32_t number, sender;
    VEC(Step) steps;
};

// A state that the protocol names.
typedef struct {
    const Node *node; // NULL if the protocol has only steps.
    const char *name;
    Turn *start;
    bool is_reached;
} Stage;

typedef struct EndpointState EndpointState;

// A message that a role may send or receive next, and all the lines that it may stand for.
typedef struct {
    const Message *message;
    VEC(const Step *) steps;
    const EndpointState *next; // NULL if the role is then done.
} Action;

struct EndpointState {
    const struct Role *role;
    const char *name;
    VEC(const char *) other_names; // Of stages that are the same to this role.
    bool sends;
    VEC(Action) actions;
};

typedef struct Role {
    const Node *node;
    const char *name;
    uint32_t number;
    uint64_t peers;              // A bit for each role that it has a message from or to.
    VEC(EndpointState *) states; // It starts in the first.
} Role;

typedef enum { MARK_OTHER, MARK_STATE, MARK_BRANCHES, MARK_PAYLOAD } MarkKind;

// What the written text stands for, from `offset` to the next mark.
typedef struct {
    uint32_t offset;
    MarkKind kind;
    Span span;
    const EndpointState *state; // Or NULL.
} Mark;

typedef struct Protocol {
    Site site;
    const Node *node;
    const char *name;
    bool is_broken; // It has an error, from which any in its written text follows.
    VEC(Role) roles;
    VEC(Message *) messages;
    VEC(Turn *) turns;
    VEC(Stage) stages;
    VEC(Symbol) hidden_names; // What `gen_0`, `gen_1` and so on stand for in the written text.
    VEC(Mark) marks;
    const Source *written;
} Protocol;

static inline const char *protocol_text(const Protocol *protocol, NodeId name) {
    return site_text(&protocol->site, site_node(&protocol->site, name)->symbol);
}

// protocol_collect.c
// Makes `record`, which was declared for a protocol, into all that the protocol stands for.
void protocol_collect(const Site *site, Decl *record, DerivedList *derived);
// Declares an alias that no program can name, for the type of a payload.
Symbol protocol_declare_payload(Protocol *protocol, const Node *field);
// How the written text spells a name that no program can.
const char *protocol_hide(Protocol *protocol, const char *name);
// The two steps that the written file takes: before it is collected, and after.
void protocol_name_hidden(Protocol *protocol, Tree *written);
void protocol_adopt(const File *written);
// NULL if the offset is not in the written text.
const Mark *protocol_mark(const Protocol *protocol, uint32_t offset);
// Where the user wrote what the declaration comes from.
Span decl_origin(const Decl *decl);
bool decl_is_hidden(const Program *program, const Decl *decl);
// The signature of a declaration that was written for a protocol.
const char *protocol_describe(const Program *program, Arena *arena, const Decl *decl);

static inline bool decl_is_protocol(const Decl *decl) {
    return decl->node && decl->node->kind == NODE_PROTOCOL;
}

// protocol_graph.c
void protocol_build_graph(Protocol *protocol);
// Reports at `span`, and marks the protocol as broken.
Diagnostic *protocol_refuse(Protocol *protocol, Code code, Span span, const char *format, ...)
    PRINTF_LIKE(4);
// The source text of a node, with no white space.
const char *protocol_compact(const Protocol *protocol, const Node *node);

// protocol_projection.c
void protocol_project(Protocol *protocol, Role *role);

// protocol_payloads.c
void protocol_check_payloads(const Decl *module);

// protocol_endpoints.c
Text protocol_write_endpoints(Protocol *protocol);

// protocol_errors.c. Each of the first three gives NULL if the type has no endpoint in it.
Diagnostic *protocol_report_method(const Site *site, const Type *type, const Node *name);
Diagnostic *protocol_report_branch(const Site *site, const Type *type, Span span,
                                   const char *missing);
Diagnostic *protocol_report_drop(Diagnostics *diagnostics, const Type *type, const char *name,
                                 Span span);
// If the type is an endpoint, shows the line that it is at, in a label that starts with `lead`.
void protocol_show_state(Diagnostic *error, const Type *type, const char *lead);
// If `name` is missing from the type because its protocol is not `remote`, says so.
bool protocol_advise_on_tcp(Diagnostic *error, const Type *type, const char *name);
// Brings whatever points into the written text to the protocol's lines.
void protocol_relocate(const Protocol *protocol, Diagnostic *diagnostic);
