// Writes the endpoints of a protocol as source text. A role has one linear modal for channels and,
// if the protocol is `remote`, one for TCP. Each state holds only a link of `std::protocol`, which
// every method consumes and hands on to the next state.
#include "sema/protocol.h"

#include <string.h>

#define STD "std::protocol::"
#define OR_ERROR " | " STD "ProtocolError"

typedef struct {
    Protocol *protocol;
    const Tree *tree;
    Arena *arena;
    TextBuilder out;
    const char *link, *messages; // The field, and the enum of what the channels carry.
    // Of the endpoint that is being written.
    const char *endpoint, *shown;
    bool is_remote;
} Writer;

#define ADD(writer, ...) text_add_format(&(writer)->out, __VA_ARGS__)

static void mark(Writer *writer, MarkKind kind, Span span, const EndpointState *state) {
    VEC_PUSH(writer->arena, writer->protocol->marks,
             (Mark){(uint32_t)writer->out.length, kind, span, state});
}

static void mark_action(Writer *writer, const Action *action) {
    mark(writer, MARK_OTHER, action->steps.items[0]->node->span, NULL);
}

// Marks value `index` of the line, and gives its name.
static const char *mark_value(Writer *writer, const Node *line, uint32_t index) {
    const Node *field = tree_item(writer->tree, line->message.payload, index);
    mark(writer, MARK_PAYLOAD, field->span, NULL);
    return protocol_text(writer->protocol, field->field.name);
}

static const char *sent_type(Writer *writer, const Message *message, uint32_t index) {
    Protocol *protocol = writer->protocol;
    return protocol_hide(protocol, site_text(&protocol->site, message->types.items[index]));
}

static const char *received_type(Writer *writer, const Message *message, uint32_t index) {
    const char *type = sent_type(writer, message, index);
    if (!writer->is_remote) return type;
    return arena_format(writer->arena, "std::prelude::Tainted<%s, std::prelude::NetworkExternal>",
                        type);
}

static const char *type_after(const Writer *writer, const Action *action) {
    if (!action->next) return "()";
    return arena_format(writer->arena, "%s@%s", writer->endpoint, action->next->name);
}

// The endpoint that follows an action, made of the local `_link`.
static const char *value_after(const Writer *writer, const Action *action) {
    if (!action->next) return "()";
    return arena_format(writer->arena, "%s { %s: move _link }", type_after(writer, action),
                        writer->link);
}

static void close_if_done(Writer *writer, const Action *action) {
    if (!action->next) ADD(writer, "_link~>close()\n");
}

static void write_send(Writer *writer, const Action *action) {
    const Message *message = action->message;
    const Node *line = action->steps.items[0]->node;
    mark_action(writer, action);
    ADD(writer, "/// Sends `%s` to `%s`.\npublic procedure send_%s(move ~", message->label,
        writer->protocol->roles.items[message->to].name, message->label);
    for (uint32_t i = 0; i < message->types.count; i++) {
        const char *name = mark_value(writer, line, i);
        ADD(writer, ", move %s: %s", name, sent_type(writer, message, i));
    }
    mark_action(writer, action);
    ADD(writer, ") -> %s" OR_ERROR " {\nlet %s = self.%s", type_after(writer, action), writer->link,
        writer->link);
    if (writer->is_remote)
        ADD(writer, "~>begin(\"%s\")", message->label);
    else
        ADD(writer, "~>send(%u, %s::M%u(()", message->to, writer->messages, message->number);
    for (uint32_t i = 0; i < message->types.count; i++) {
        const char *name = mark_value(writer, line, i);
        ADD(writer, writer->is_remote ? "~>put(%s)" : ", move %s", name);
    }
    mark_action(writer, action);
    ADD(writer, writer->is_remote ? "~>send(%u)?\n" : "))?\n", message->to);
    if (action->next)
        ADD(writer, "%s { %s: move %s } }\n", type_after(writer, action), writer->link,
            writer->link);
    else
        ADD(writer, "%s~>close()\nreturn () }\n", writer->link);
}

// Starts a `match` on what arrives.
static void open_receive(Writer *writer, const EndpointState *state) {
    ADD(writer, "var (_arrival, _link) = self.%s~>receive(%u", writer->link,
        state->actions.items[0].message->from);
    for (uint32_t i = 0; writer->is_remote && i < state->actions.count; i++)
        ADD(writer, "%s\"%s\"", i ? ", " : ", [", state->actions.items[i].message->label);
    ADD(writer, "%s)?\nmatch move _arrival {\n", writer->is_remote ? "]" : "");
}

// Starts the arm for one message, whose values are then `_a0`, `_a1` and so on.
static void open_arm(Writer *writer, const Action *action, uint32_t index) {
    const Message *message = action->message;
    if (writer->is_remote) {
        ADD(writer, "%u => {\n", index);
        for (uint32_t i = 0; i < message->types.count; i++) {
            mark_value(writer, action->steps.items[0]->node, i);
            ADD(writer, "let (_a%u, _rest%u) = _link~>take::<%s>()?\n_link = move _rest%u\n", i, i,
                sent_type(writer, message, i), i);
        }
        mark_action(writer, action);
        ADD(writer, "_link = _link~>end_message()?\n");
    } else {
        ADD(writer, "%s::M%u(_", writer->messages, message->number);
        for (uint32_t i = 0; i < message->types.count; i++) ADD(writer, ", _a%u", i);
        ADD(writer, ") => {\n");
    }
    close_if_done(writer, action);
}

static void close_receive(Writer *writer) {
    ADD(writer, "_ => return _link~>unexpected()\n} }\n");
}

// The values and the next endpoint, as a tuple if there are several.
static void write_receive(Writer *writer, const EndpointState *state) {
    const Action *action = state->actions.items;
    const Message *message = action->message;
    uint32_t count = message->types.count;
    const char *between = count && action->next ? ", " : "";
    ADD(writer, "/// Waits for `%s` from `%s`.\npublic procedure receive_%s(move ~) -> (",
        message->label, writer->protocol->roles.items[message->from].name, message->label);
    for (uint32_t i = 0; i < count; i++)
        ADD(writer, "%s%s", i ? ", " : "", received_type(writer, message, i));
    ADD(writer, "%s%s)" OR_ERROR " {\n", between, action->next ? type_after(writer, action) : "");
    open_receive(writer, state);
    open_arm(writer, action, 0);
    ADD(writer, "return (");
    for (uint32_t i = 0; i < count; i++) ADD(writer, "%smove _a%u", i ? ", " : "", i);
    ADD(writer, "%s%s) }\n", between, action->next ? value_after(writer, action) : "");
    close_receive(writer);
}

static const char *branches_of(const Writer *writer, const EndpointState *state) {
    return protocol_hide(writer->protocol, arena_format(writer->arena, "%s::{message at %s}",
                                                        writer->shown, state->name));
}

static void write_receive_any(Writer *writer, const EndpointState *state) {
    const char *branches = branches_of(writer, state);
    ADD(writer,
        "/// Waits for `%s` to send one of several messages. `match` finds which.\n"
        "public procedure receive(move ~) -> %s" OR_ERROR " {\n",
        writer->protocol->roles.items[state->actions.items[0].message->from].name, branches);
    open_receive(writer, state);
    VEC_EACH(action, state->actions) {
        open_arm(writer, action, (uint32_t)(action - state->actions.items));
        ADD(writer, "return widen %s@%s {\n", branches, action->message->label);
        TREE_EACH(field, writer->tree, action->message->node->message.payload)
            ADD(writer, "%s: move _a%u\n", protocol_text(writer->protocol, field->field.name),
                field_index);
        if (action->next) ADD(writer, "next: %s\n", value_after(writer, action));
        ADD(writer, "} }\n");
    }
    close_receive(writer);
}

// What `receive` gives: a state for each label, with its values and the next endpoint.
static void write_branches(Writer *writer, const EndpointState *state) {
    mark(writer, MARK_BRANCHES, state->actions.items[0].steps.items[0]->node->span, state);
    ADD(writer, "public modal %s {\n", branches_of(writer, state));
    VEC_EACH(action, state->actions) {
        mark_action(writer, action);
        ADD(writer, "@%s {\n", action->message->label);
        for (uint32_t i = 0; i < action->message->types.count; i++) {
            const char *name = mark_value(writer, action->steps.items[0]->node, i);
            ADD(writer, "public %s: %s\n", name, received_type(writer, action->message, i));
        }
        mark_action(writer, action);
        if (action->next) ADD(writer, "public next: %s\n", type_after(writer, action));
        ADD(writer, "}\n");
    }
    ADD(writer, "}\n");
}

static void write_state(Writer *writer, const EndpointState *state) {
    mark(writer, MARK_STATE, state->actions.items[0].steps.items[0]->node->span, state);
    ADD(writer, "@%s {\n%s: " STD, state->name, writer->link);
    ADD(writer, writer->is_remote ? "TcpLink\n" : "ChannelLink<%s>\n", writer->messages);
    ADD(writer,
        "/// Leaves the protocol early. Each role that then needs this one gets an error.\n"
        "public procedure abandon(move ~) { self.%s~>close() }\n",
        writer->link);
    if (state->sends)
        VEC_EACH(action, state->actions) write_send(writer, action);
    else if (state->actions.count == 1)
        write_receive(writer, state);
    else
        write_receive_any(writer, state);
    ADD(writer, "}\n");
}

// Leaves the modal open, for its procedures.
static void open_endpoint(Writer *writer, const Role *role, bool is_remote) {
    writer->is_remote = is_remote;
    writer->shown = arena_format(writer->arena, "%s::%s%s", writer->protocol->name, role->name,
                                 is_remote ? "::Remote" : "");
    writer->endpoint = protocol_hide(writer->protocol, writer->shown);
    VEC_EACH(state, role->states)
        if (!(*state)->sends && (*state)->actions.count > 1) write_branches(writer, *state);
    mark(writer, MARK_OTHER, role->node->span, NULL);
    ADD(writer, "[[linear]]\npublic modal %s {\n", writer->endpoint);
    VEC_EACH(state, role->states) write_state(writer, *state);
    mark(writer, MARK_OTHER, role->node->span, NULL);
}

// 64-bit FNV-1a, of the text that docs/wire-format.md defines.
static uint64_t fingerprint(const Writer *writer) {
    const Protocol *protocol = writer->protocol;
    TextBuilder out = {.arena = writer->arena};
    VEC_EACH(item, protocol->messages) {
        const Message *message = *item;
        text_add_format(&out, "%s>%s:%s(", protocol->roles.items[message->from].name,
                        protocol->roles.items[message->to].name, message->label);
        TREE_EACH(field, writer->tree, message->node->message.payload)
            text_add_format(&out, "%s%s", field_index ? "," : "",
                            protocol_compact(protocol, tree_at(writer->tree, field->field.type)));
        text_add(&out, ");");
    }
    uint64_t hash = 0xCBF29CE484222325U;
    for (const char *at = text_finish(&out); *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001B3U;
    return hash;
}

static void write_over_tcp(Writer *writer, const Role *role, const char *remote) {
    const Protocol *protocol = writer->protocol;
    const char *start = role->states.items[0]->name;
    ADD(writer,
        "type Remote = %s\n"
        "/// Greets each role that this one talks with, over a connection each, in any order.\n"
        "/// A message of over `limit` bytes is then refused.\n"
        "public procedure over_tcp(move peers: [std::prelude::Connection; %d], limit: u32, "
        "heap: $std::core::HeapAllocator) -> %s@%s" OR_ERROR " {\n"
        "let _own = " STD "Greeting { protocol: \"%s\", fingerprint: %ju, role: \"%s\" }\n"
        "let _roles = [",
        remote, __builtin_popcountll(role->peers), remote, start, protocol->name,
        (uintmax_t)fingerprint(writer), role->name);
    VEC_EACH(other, protocol->roles)
        ADD(writer, "\"%s\", ", role->peers >> other->number & 1 ? other->name : "");
    ADD(writer, "]\n%s@%s { %s: " STD "TcpLink::open(_own, _roles, move peers, limit, heap)? } }\n",
        remote, start, writer->link);
}

// Gives the name of its endpoint for channels.
static const char *write_role(Writer *writer, const Role *role) {
    const char *remote = NULL;
    if (writer->protocol->node->flags & FLAG_REMOTE) {
        open_endpoint(writer, role, true);
        remote = writer->endpoint;
        ADD(writer, "}\n");
    }
    open_endpoint(writer, role, false);
    if (remote) write_over_tcp(writer, role, remote);
    ADD(writer, "}\n");
    return writer->endpoint;
}

// Each variant starts with a `()`, so that one with no values is written like the rest.
static void write_messages(Writer *writer) {
    ADD(writer, "enum %s {\n", writer->messages);
    VEC_EACH(message, writer->protocol->messages) {
        ADD(writer, "M%u(()", (*message)->number);
        for (uint32_t i = 0; i < (*message)->types.count; i++) {
            mark_value(writer, (*message)->node, i);
            ADD(writer, ", %s", sent_type(writer, *message, i));
        }
        ADD(writer, ")\n");
    }
    ADD(writer, "}\n");
}

static bool has_channel(const Protocol *protocol, const Role *from, const Role *to) {
    VEC_EACH(message, protocol->messages)
        if ((*message)->from == from->number && (*message)->to == to->number) return true;
    return false;
}

static void write_open(Writer *writer, const char *const *endpoints) {
    const Protocol *protocol = writer->protocol;
    ADD(writer, "/// An endpoint for each role, joined by channels.\n"
                "public procedure open(heap: $std::core::HeapAllocator) -> (");
    VEC_EACH(role, protocol->roles)
        ADD(writer, "%s@%s, ", endpoints[role->number], role->states.items[0]->name);
    ADD(writer, ") {\n");
    VEC_EACH(role, protocol->roles)
        ADD(writer, "var _link%u = " STD "ChannelLink::<%s>::new(%u, heap)\n", role->number,
            writer->messages, protocol->roles.count);
    VEC_EACH(from, protocol->roles) {
        VEC_EACH(to, protocol->roles) {
            if (has_channel(protocol, from, to))
                ADD(writer, "_link%u~>join(%u, _link%u, %u, heap)\n", from->number, from->number,
                    to->number, to->number);
        }
    }
    ADD(writer, "return (");
    VEC_EACH(role, protocol->roles)
        ADD(writer, "%s@%s { %s: move _link%u }, ", endpoints[role->number],
            role->states.items[0]->name, writer->link, role->number);
    ADD(writer, ") }\n");
}

Text protocol_write_endpoints(Protocol *protocol) {
    Arena *arena = protocol->site.scratch;
    Writer writer = {
        protocol,
        protocol->site.file->tree,
        arena,
        {.arena = arena},
        protocol_hide(protocol, "{link}"),
        .messages = protocol_hide(protocol, arena_format(arena, "%s::{message}", protocol->name))};
    Span own = tree_at(writer.tree, protocol->node->protocol.name)->span;
    mark(&writer, MARK_OTHER, own, NULL);
    write_messages(&writer);
    const char *endpoints[LIMIT_ROLES];
    VEC_EACH(role, protocol->roles) endpoints[role->number] = write_role(&writer, role);
    ADD(&writer, "extend %s {\n", protocol->name);
    VEC_EACH(role, protocol->roles) {
        mark(&writer, MARK_OTHER, role->node->span, NULL);
        ADD(&writer, "type %s = %s\n", role->name, endpoints[role->number]);
    }
    mark(&writer, MARK_OTHER, own, NULL);
    write_open(&writer, endpoints);
    ADD(&writer, "}\n");
    return (Text){text_finish(&writer.out), writer.out.length};
}
