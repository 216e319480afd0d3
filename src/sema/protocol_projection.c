// Projects a protocol onto one role, with the full merge. A role cannot see the messages of others,
// so each of its states is the set of all that it might have to do next. The set must be one of:
//
//   - messages to receive, all from one role, whose labels then tell it which branch was taken;
//   - turns of its own, all with the same messages to choose from;
//   - nothing more.
//
// With one queue for each ordered pair of roles, the earliest message that is not yet delivered can
// then always go ahead, whatever the queues hold. So a protocol that projects has no deadlock.
#include "sema/protocol.h"

#include <ctype.h>
#include <string.h>

// One way through the protocol, from its last step back to its first.
typedef struct Trail {
    const struct Trail *before;
    const Step *step;
    uint32_t length;
} Trail;

// Something that the role may have to do next. With no step, it is done.
typedef struct {
    const Step *step;
    const Trail *trail; // With the step itself.
} Duty;

typedef VEC(Duty) Duties;

typedef struct {
    Protocol *protocol;
    Role *role;
    Arena *arena;
    bool *takes_part;   // By turn: some path from it has a message to or from the role.
    uint32_t *visits;   // By turn: the last search that met it.
    uint32_t search;    // The number of the present one.
    VEC(Duties) duties; // By state.
} Projector;

static bool involves(const Projector *projector, const Step *step) {
    uint32_t own = projector->role->number;
    return step->message->from == own || step->message->to == own;
}

static void find_parts(Projector *projector) {
    const Protocol *protocol = projector->protocol;
    bool *takes_part = projector->takes_part;
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = protocol->turns.count; i-- > 0;) {
            VEC_EACH(step, protocol->turns.items[i]->steps) {
                bool does =
                    involves(projector, step) || (step->next && takes_part[step->next->number]);
                if (does && !takes_part[i]) changed = takes_part[i] = true;
            }
        }
    }
}

static void gather(Projector *projector, const Turn *turn, const Trail *trail, Duties *duties) {
    if (!turn || !projector->takes_part[turn->number]) {
        VEC_PUSH(projector->arena, *duties, (Duty){NULL, trail});
        return;
    }
    if (projector->visits[turn->number] == projector->search) return;
    projector->visits[turn->number] = projector->search;
    VEC_EACH(step, turn->steps) {
        Trail *longer = NEW(projector->arena, Trail);
        *longer = (Trail){trail, step, trail ? trail->length + 1 : 1};
        if (involves(projector, step))
            VEC_PUSH(projector->arena, *duties, (Duty){step, longer});
        else
            gather(projector, step->next, longer, duties);
    }
}

static bool is_sent(const Projector *projector, const Duty *duty) {
    return duty->step && duty->step->message->from == projector->role->number;
}

static bool offers(const Turn *turn, const Message *message) {
    VEC_EACH(step, turn->steps)
        if (step->message == message) return true;
    return false;
}

static bool merges(const Projector *projector, const Duty *a, const Duty *b) {
    if (!a->step || !b->step) return a->step == b->step;
    if (a->step->message->from != b->step->message->from) return false;
    const Turn *left = a->step->turn, *right = b->step->turn;
    return !is_sent(projector, a) ||
           (left->steps.count == right->steps.count && offers(left, b->step->message));
}

static const char *describe_duty(const Projector *projector, const Duty *duty) {
    if (!duty->step) return "has nothing more to do";
    const Message *message = duty->step->message;
    const Role *roles = projector->protocol->roles.items;
    if (!is_sent(projector, duty))
        return arena_format(projector->arena, "waits for `%s` from `%s`", message->label,
                            roles[message->from].name);
    TextBuilder out = {.arena = projector->arena};
    VEC_EACH(step, duty->step->turn->steps)
        text_add_format(&out, "%s`%s` to `%s`", out.length ? " or " : "sends ",
                        step->message->label, roles[step->message->to].name);
    return text_finish(&out);
}

static void show_branch(const Projector *projector, Diagnostic *error, const Step *opening,
                        const Duty *duty, const char *which) {
    const char *name = projector->role->name, *does = describe_duty(projector, duty);
    if (!duty->step || duty->step == opening) {
        diag_also(error, opening->node->span, "in %s branch, `%s` %s", which, name, does);
        return;
    }
    diag_also(error, opening->node->span, "%s branch starts here", which);
    diag_also(error, duty->step->node->span, "in %s branch, `%s` %s", which, name, does);
}

// The two trails part at a choice that the role did not make.
static void report_unmerged(const Projector *projector, const Duty *a, const Duty *b) {
    Protocol *protocol = projector->protocol;
    const Trail *left = a->trail, *right = b->trail;
    while (left->length > right->length) left = left->before;
    while (right->length > left->length) right = right->before;
    while (left->before != right->before) left = left->before, right = right->before;
    const Node *choice = left->step->turn->node;
    Span head = {choice->span.start, site_node(&protocol->site, choice->match.value)->span.end};
    const char *name = projector->role->name;
    Diagnostic *error = protocol_refuse(protocol, E_PAR_9031, head,
                                        "`%s` cannot tell two branches of this choice apart", name);
    show_branch(projector, error, left->step, a, "one");
    show_branch(projector, error, right->step, b, "another");
    diag_help(error,
              "in each branch, first send `%s` a label of its own, from the same role in both",
              name);
}

static bool is_among(const Duties *duties, const Step *step) {
    VEC_EACH(duty, *duties)
        if (duty->step == step) return true;
    return false;
}

// Neither set has a step twice.
static EndpointState *find_state(const Projector *projector, const Duties *duties) {
    for (uint32_t i = 0; i < projector->duties.count; i++) {
        const Duties *known = &projector->duties.items[i];
        bool is_same = known->count == duties->count;
        for (uint32_t j = 0; is_same && j < duties->count; j++)
            is_same = is_among(known, duties->items[j].step);
        if (is_same) return projector->role->states.items[i];
    }
    return NULL;
}

// NULL if the role is done, and after an error.
static const EndpointState *state_for(Projector *projector, Duties duties) {
    Protocol *protocol = projector->protocol;
    VEC_EACH(duty, duties) {
        if (merges(projector, duties.items, duty)) continue;
        report_unmerged(projector, duties.items, duty);
        return NULL;
    }
    if (!duties.count || !duties.items[0].step) return NULL;
    EndpointState *state = find_state(projector, &duties);
    if (state) return state;
    if (projector->duties.count == LIMIT_ENDPOINT_STATES) {
        protocol_refuse(protocol, E_CNF_0301, projector->role->node->span,
                        "this role is past the limit on an endpoint's states, which is %d",
                        LIMIT_ENDPOINT_STATES);
        return NULL;
    }
    state = NEW(protocol->site.scratch, EndpointState);
    *state = (EndpointState){projector->role, .sends = is_sent(projector, duties.items)};
    VEC_PUSH(protocol->site.scratch, projector->role->states, state);
    VEC_PUSH(projector->arena, projector->duties, duties);
    return state;
}

static bool has_action(const EndpointState *state, const Message *message) {
    VEC_EACH(action, state->actions)
        if (action->message == message) return true;
    return false;
}

static void add_actions(Projector *projector, EndpointState *state, Duties duties) {
    Arena *kept = projector->protocol->site.scratch;
    VEC_EACH(first, duties) {
        Action action = {.message = first->step->message};
        if (projector->protocol->is_broken || has_action(state, action.message)) continue;
        Duties next = {0};
        projector->search++;
        VEC_EACH(duty, duties) {
            if (duty->step->message != action.message) continue;
            VEC_PUSH(kept, action.steps, duty->step);
            gather(projector, duty->step->next, duty->trail, &next);
        }
        action.next = state_for(projector, next);
        VEC_PUSH(kept, state->actions, action);
    }
}

static Duties duties_from(Projector *projector, const Stage *stage) {
    Duties duties = {0};
    projector->search++;
    gather(projector, stage->start, NULL, &duties);
    return duties;
}

// Of the stages that are the same to the role, the last is likely the one where it acts.
static void name_after_stages(Projector *projector) {
    VEC_EACH(stage, projector->protocol->stages) {
        Duties duties = duties_from(projector, stage);
        EndpointState *state = find_state(projector, &duties);
        if (!state) continue;
        if (state->name)
            VEC_PUSH(projector->protocol->site.scratch, state->other_names, state->name);
        state->name = stage->name;
    }
}

static bool is_taken(const Projector *projector, const char *name) {
    VEC_EACH(stage, projector->protocol->stages)
        if (strcmp(stage->name, name) == 0) return true;
    VEC_EACH(state, projector->role->states)
        if ((*state)->name && strcmp((*state)->name, name) == 0) return true;
    return false;
}

// `@BeforeGetQuote` is the state whose first message is `get_quote`.
static void name_after_message(const Projector *projector, EndpointState *state) {
    Arena *kept = projector->protocol->site.scratch;
    TextBuilder out = {.arena = kept};
    text_add(&out, "Before");
    const char *label = state->actions.items[0].message->label;
    for (const char *at = label; *at; at++) {
        char letter = *at;
        if (at == label || at[-1] == '_') letter = (char)toupper((unsigned char)letter);
        if (letter != '_') text_add_bytes(&out, &letter, 1);
    }
    const char *stem = text_finish(&out), *name = stem;
    for (uint32_t i = 2; is_taken(projector, name); i++) name = arena_format(kept, "%s%u", stem, i);
    state->name = name;
}

void protocol_project(Protocol *protocol, Role *role) {
    Arena arena = {0};
    Projector projector = {protocol, role, &arena, NEW_ARRAY(&arena, bool, protocol->turns.count),
                           .visits = NEW_ARRAY(&arena, uint32_t, protocol->turns.count)};
    find_parts(&projector);
    state_for(&projector, duties_from(&projector, &protocol->stages.items[0]));
    for (uint32_t i = 0; i < projector.duties.count; i++)
        add_actions(&projector, role->states.items[i], projector.duties.items[i]);
    if (!protocol->is_broken) {
        name_after_stages(&projector);
        VEC_EACH(state, role->states)
            if (!(*state)->name) name_after_message(&projector, *state);
    }
    arena_free(&arena);
}
