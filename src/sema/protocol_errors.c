// The words for each misuse of an endpoint. The ordinary rules of modals and of linear values find
// them; these say what happened in the protocol's terms, and show its lines.
#include "sema/protocol.h"

#include <string.h>

// A role's place in a protocol. Both are NULL for a type that is none.
typedef struct {
    const Protocol *protocol;
    const EndpointState *state;
} Position;

static Position position_of(const Type *type, MarkKind kind) {
    const Decl *decl = type->decl;
    const Protocol *protocol = decl && decl->file ? decl->file->protocol : NULL;
    const Mark *mark = protocol ? protocol_mark(protocol, decl->span.start) : NULL;
    return mark && mark->kind == kind ? (Position){protocol, mark->state} : (Position){0};
}

// Looks into what is linear by holding an endpoint.
static Position position_within(const Type *type) {
    Position found = position_of(type, MARK_STATE);
    for (uint32_t i = 0; !found.state && i < type->count; i++)
        if (type->parts[i]->flags & IS_LINEAR) found = position_within(type->parts[i]);
    if (!found.state && type->kind == TYPE_ARRAY) found = position_within(type->element);
    return found;
}

static const char *peer_of(Position at, const Action *action) {
    const Message *message = action->message;
    return at.protocol->roles.items[at.state->sends ? message->to : message->from].name;
}

static void show_action(Diagnostic *error, Position at, const Action *action, const char *lead) {
    const EndpointState *state = at.state;
    diag_also(error, action->steps.items[0]->node->span, "%s %s %s `%s` %s `%s`", lead,
              state->actions.count > 1 ? "may" : "must", state->sends ? "send" : "receive",
              action->message->label, state->sends ? "to" : "from", peer_of(at, action));
}

static void show_actions(Diagnostic *error, Position at) {
    const char *lead = arena_format(error->arena, "next, `%s`", at.state->role->name);
    VEC_EACH(action, at.state->actions) show_action(error, at, action, lead);
}

static const char *methods_of(Arena *arena, const EndpointState *state) {
    if (!state->sends && state->actions.count > 1) return "`receive`, and `match` what it gives";
    TextBuilder out = {.arena = arena};
    VEC_EACH(action, state->actions)
        text_add_format(&out, "%s`%s_%s`", out.length ? " or " : "",
                        state->sends ? "send" : "receive", action->message->label);
    return text_finish(&out);
}

// What follows `verb` and a `_`, or NULL.
static const char *label_after(const char *method, const char *verb) {
    size_t length = strlen(verb);
    return strncmp(method, verb, length) == 0 && method[length] == '_' ? method + length + 1 : NULL;
}

static const Action *action_with(const EndpointState *state, const char *label) {
    VEC_EACH(action, state->actions)
        if (strcmp(action->message->label, label) == 0) return action;
    return NULL;
}

static Diagnostic *report_turn(const Site *site, Position at, const char *method, Span span) {
    const char *sent = label_after(method, "send"), *received = label_after(method, "receive");
    const char *role = at.state->role->name, *protocol = at.protocol->name;
    if (received && !at.state->sends && action_with(at.state, received))
        return diag_report(site->diagnostics, E_PAR_9034, span,
                           "`%s` cannot wait for `%s` alone: `%s` may send something else", role,
                           received, peer_of(at, at.state->actions.items));
    if (sent || received)
        return diag_report(site->diagnostics, E_PAR_9032, span,
                           "`%s` cannot %s `%s` at this point of `%s`", role,
                           sent ? "send" : "receive", sent ? sent : received, protocol);
    return diag_report(site->diagnostics, E_PAR_9032, span,
                       "`%s` cannot `%s` at this point of `%s`", role, method, protocol);
}

Diagnostic *protocol_report_method(const Site *site, const Type *type, const Node *name) {
    const char *method = site_text(site, name->symbol);
    const Decl *owner = type->decl;
    if (owner && decl_is_linear(owner) && owner->file->protocol)
        return diag_help(diag_report(site->diagnostics, E_PAR_9032, name->span,
                                     "this `%s` may be at any point of its protocol",
                                     decl_name(site->program, owner)),
                         "name its state in its type, as in `%s@%s`, or find that by `match`",
                         decl_name(site->program, owner),
                         decl_name(site->program, owner->parts.items[0]));
    Position at = position_of(type, MARK_STATE);
    if (!at.state) return NULL;
    Diagnostic *error = report_turn(site, at, method, name->span);
    show_actions(error, at);
    return diag_help(error, "call %s", methods_of(error->arena, at.state));
}

// `missing` is a pattern, which may name a state.
static bool names_state(const char *missing, const char *label) {
    const char *sign = strchr(missing, '@');
    size_t length = sign ? strcspn(sign + 1, " ") : 0;
    return sign && length == strlen(label) && strncmp(sign + 1, label, length) == 0;
}

Diagnostic *protocol_report_branch(const Site *site, const Type *type, Span span,
                                   const char *missing) {
    Position at = position_of(type, MARK_BRANCHES);
    for (uint32_t i = 0; !at.state && type->kind == TYPE_UNION && i < type->count; i++)
        at = position_of(type->parts[i], MARK_BRANCHES);
    if (!at.state) return NULL;
    VEC_EACH(action, at.state->actions) {
        if (!names_state(missing, action->message->label)) continue;
        Diagnostic *error = diag_report(site->diagnostics, E_PAR_9034, span,
                                        "this `match` misses the branch where `%s` sends `%s`",
                                        peer_of(at, action), action->message->label);
        show_action(error, at, action, arena_format(error->arena, "`%s`", at.state->role->name));
        return diag_help(error, "add an arm for `%s`", strchr(missing, '@'));
    }
    return NULL;
}

Diagnostic *protocol_report_drop(Diagnostics *diagnostics, const Type *type, const char *name,
                                 Span span) {
    Position at = position_within(type);
    if (!at.state) return NULL;
    const char *subject = name ? arena_format(diagnostics->arena, "`%s`", name) : "this endpoint";
    Diagnostic *error =
        diag_report(diagnostics, E_PAR_9035, span, "%s is dropped before `%s` has finished `%s`",
                    subject, at.state->role->name, at.protocol->name);
    show_actions(error, at);
    return diag_help(error, "on every path, follow the protocol to its end, pass the endpoint on "
                            "with `move`, or give up with `abandon()`");
}

void protocol_show_state(Diagnostic *error, const Type *type, const char *lead) {
    Position at = position_of(type, MARK_STATE);
    if (at.state) show_action(error, at, at.state->actions.items, lead);
}

bool protocol_advise_on_tcp(Diagnostic *error, const Type *type, const char *name) {
    const Protocol *protocol = type->decl && type->decl->file ? type->decl->file->protocol : NULL;
    if (!protocol || (protocol->node->flags & FLAG_REMOTE) || strcmp(name, "over_tcp") != 0)
        return false;
    return diag_help(error, "to run over TCP, declare it as `remote protocol %s`", protocol->name);
}

static void relocate_labels(const Protocol *protocol, Diagnostic *diagnostic) {
    VEC_EACH(label, diagnostic->labels) {
        const Mark *mark = protocol_mark(protocol, label->span.start);
        if (!mark) continue;
        label->span = mark->span;
        bool is_wrong_type = diagnostic->code == E_SEM_2533 && mark->kind == MARK_PAYLOAD;
        if (!is_wrong_type) continue;
        diagnostic->code = E_PAR_9033;
        diagnostic->message =
            arena_format(diagnostic->arena, "`%s` does not send this type here: %s", protocol->name,
                         diagnostic->message);
    }
}

void protocol_relocate(const Protocol *protocol, Diagnostic *diagnostic) {
    relocate_labels(protocol, diagnostic);
    const Mark *mark = protocol_mark(protocol, diagnostic->span.start);
    if (!mark) return;
    diagnostic->span = mark->span;
    diagnostic->edits.count = 0;
}
