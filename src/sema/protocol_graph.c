// From a protocol's syntax to its graph of turns, refusing one that is not well formed. Steps are
// read in the order written, and each is linked to whatever comes next once that is known.
#include "sema/protocol.h"

#include "syntax/bounds.h"

#include <ctype.h>
#include <string.h>

// The places that are waiting to be told the next turn. None, if no path leads here.
typedef VEC(Turn **) LooseEnds;

typedef struct {
    const Node *node;
    Stage *from, *to;
    LooseEnds ends;
} Jump;

typedef struct {
    Protocol *protocol;
    const Tree *tree;
    Arena *arena;
    Stage *stage;
    VEC(Jump) jumps;
    uint32_t step_count;
} Builder;

Diagnostic *protocol_refuse(Protocol *protocol, Code code, Span span, const char *format, ...) {
    protocol->is_broken = true;
    va_list arguments;
    va_start(arguments, format);
    Diagnostic *error = diag_vreport(protocol->site.diagnostics, code, span, format, arguments);
    va_end(arguments);
    return error;
}

const char *protocol_compact(const Protocol *protocol, const Node *node) {
    Text text = sources_text(protocol->site.program->sources, node->span);
    TextBuilder out = {.arena = protocol->site.scratch};
    for (size_t i = 0; i < text.length; i++)
        if (!isspace((unsigned char)text.bytes[i])) text_add_bytes(&out, &text.bytes[i], 1);
    return text_finish(&out);
}

// The wire format gives a name one byte for its length.
static void check_name(Protocol *protocol, const Node *name) {
    const char *text = site_text(&protocol->site, name->symbol);
    if (refuse_reserved_name(&protocol->site, name->symbol, name->span))
        protocol->is_broken = true;
    else if (name->symbol == WORD_UNDERSCORE || name->symbol == WORD_SELF ||
             name->symbol == WORD_SELF_TYPE)
        protocol_refuse(protocol, E_PAR_9030, name->span, "`%s` cannot be a name in a protocol",
                        text);
    else if (strlen(text) > UINT8_MAX)
        protocol_refuse(protocol, E_CNF_0301, name->span,
                        "this is past the limit on a name in a protocol, which is %d bytes",
                        UINT8_MAX);
}

static void refuse_repeat(Protocol *protocol, const Node *name, const Node *earlier) {
    if (name->symbol != earlier->symbol) return;
    diag_also(protocol_refuse(protocol, E_PAR_9030, name->span, "`%s` is declared twice",
                              site_text(&protocol->site, name->symbol)),
              earlier->span, "first declared here");
}

static void declare_roles(Protocol *protocol, const Tree *tree) {
    const Node *own = tree_at(tree, protocol->node->protocol.name);
    check_name(protocol, own);
    uint32_t count = tree_count(tree, protocol->node->protocol.roles);
    if (count < 2 || count > LIMIT_ROLES) {
        protocol_refuse(protocol, E_PAR_9030, own->span, "a protocol has from 2 to %d roles",
                        LIMIT_ROLES);
        return;
    }
    TREE_EACH(name, tree, protocol->node->protocol.roles) {
        check_name(protocol, name);
        VEC_EACH(role, protocol->roles) refuse_repeat(protocol, name, role->node);
        VEC_PUSH(protocol->site.scratch, protocol->roles,
                 (Role){name, site_text(&protocol->site, name->symbol), .number = name_index});
    }
}

// After an error it is the first role.
static uint32_t find_role(Builder *builder, NodeId id) {
    Protocol *protocol = builder->protocol;
    const Node *name = tree_at(builder->tree, id);
    Speller speller = {.word = protocol_text(protocol, id)};
    VEC_EACH(role, protocol->roles) {
        if (role->node->symbol == name->symbol) return role->number;
        speller_offer(&speller, role->name);
    }
    diag_suggest(protocol_refuse(protocol, E_PAR_9030, name->span, "`%s` has no role `%s`",
                                 protocol->name, speller.word),
                 speller.best);
    return 0;
}

static void declare_payload(Builder *builder, Message *message) {
    Protocol *protocol = builder->protocol;
    const Tree *tree = builder->tree;
    NodeList payload = message->node->message.payload;
    if (tree_count(tree, payload) >= LIMIT_PARAMETERS) {
        protocol_refuse(protocol, E_CNF_0301, message->node->span,
                        "this is past the limit on a message's values, which is %d",
                        LIMIT_PARAMETERS - 1);
        return;
    }
    TREE_EACH(field, tree, payload) {
        const Node *name = tree_at(tree, field->field.name);
        check_name(protocol, name);
        for (uint32_t i = 0; i < field_index; i++)
            refuse_repeat(protocol, name, tree_at(tree, tree_item(tree, payload, i)->field.name));
        if (strcmp(protocol_text(protocol, field->field.name), "next") == 0)
            diag_help(protocol_refuse(protocol, E_PAR_9030, name->span,
                                      "`next` is the name of the endpoint that follows a message"),
                      "choose another name");
        VEC_PUSH(builder->arena, message->types, protocol_declare_payload(protocol, field));
    }
}

static bool have_same_payload(const Builder *builder, const Node *a, const Node *b) {
    const Tree *tree = builder->tree;
    if (tree_count(tree, a->message.payload) != tree_count(tree, b->message.payload)) return false;
    TREE_EACH(field, tree, a->message.payload) {
        const Node *other = tree_item(tree, b->message.payload, field_index);
        if (strcmp(protocol_compact(builder->protocol, field),
                   protocol_compact(builder->protocol, other)) != 0)
            return false;
    }
    return true;
}

static const Message *find_message(Builder *builder, const Node *node) {
    Protocol *protocol = builder->protocol;
    Message found = {node, protocol->messages.count, find_role(builder, node->message.from),
                     find_role(builder, node->message.to),
                     .label = protocol_text(protocol, node->message.label)};
    check_name(protocol, tree_at(builder->tree, node->message.label));
    declare_payload(builder, &found);
    if (protocol->is_broken) return arena_copy(builder->arena, &found, sizeof found);
    if (found.from == found.to)
        protocol_refuse(protocol, E_PAR_9030, node->span, "`%s` cannot send to itself",
                        protocol->roles.items[found.from].name);
    VEC_EACH(item, protocol->messages) {
        const Message *known = *item;
        if (known->from != found.from || known->to != found.to ||
            strcmp(known->label, found.label) != 0)
            continue;
        if (!have_same_payload(builder, node, known->node))
            diag_help(diag_also(protocol_refuse(protocol, E_PAR_9030, node->span,
                                                "`%s` is written with two payloads", found.label),
                                known->node->span, "the other is here"),
                      "write the same values, or choose another label");
        return known;
    }
    protocol->roles.items[found.from].peers |= (uint64_t)1 << found.to;
    protocol->roles.items[found.to].peers |= (uint64_t)1 << found.from;
    VEC_PUSH(builder->arena, protocol->messages, arena_copy(builder->arena, &found, sizeof found));
    return VEC_LAST(protocol->messages);
}

// Its steps never move, so a loose end may point into them.
static Turn *add_turn(Builder *builder, const Node *node, uint32_t count, LooseEnds ends) {
    Turn *turn = NEW(builder->arena, Turn);
    *turn = (Turn){node, .number = builder->protocol->turns.count};
    VEC_RESERVE(builder->arena, turn->steps, count);
    VEC_PUSH(builder->arena, builder->protocol->turns, turn);
    VEC_EACH(end, ends) **end = turn;
    return turn;
}

static LooseEnds add_step(Builder *builder, Turn *turn, const Node *node) {
    LooseEnds ends = {0};
    if (builder->step_count++ == LIMIT_MESSAGES)
        protocol_refuse(builder->protocol, E_CNF_0301, node->span,
                        "this is past the limit on a protocol's messages, which is %d",
                        LIMIT_MESSAGES);
    VEC_PUSH(builder->arena, turn->steps, (Step){node, find_message(builder, node), .turn = turn});
    turn->sender = VEC_LAST(turn->steps).message->from;
    VEC_PUSH(builder->arena, ends, &VEC_LAST(turn->steps).next);
    return ends;
}

static LooseEnds add_steps(Builder *builder, NodeList list, uint32_t first, LooseEnds ends);

static bool check_opening(Builder *builder, const Turn *turn, const Node *branch) {
    Protocol *protocol = builder->protocol;
    const Tree *tree = builder->tree;
    const Node *chooser = tree_at(tree, turn->node->match.value);
    const Node *first = branch->steps.list ? tree_item(tree, branch->steps.list, 0) : branch;
    if (first->kind != NODE_MESSAGE ||
        tree_at(tree, first->message.from)->symbol != chooser->symbol) {
        diag_also(protocol_refuse(protocol, E_PAR_9030, first->span,
                                  "each branch must start with a message from `%s`",
                                  site_text(&protocol->site, chooser->symbol)),
                  chooser->span, "only this role knows what it has chosen");
        return false;
    }
    const char *label = protocol_text(protocol, first->message.label);
    VEC_EACH(step, turn->steps) {
        if (strcmp(step->message->label, label) != 0) continue;
        diag_also(protocol_refuse(protocol, E_PAR_9030, first->span, "two branches start with `%s`",
                                  label),
                  step->node->span, "the other is here");
        return false;
    }
    return true;
}

static LooseEnds add_choice(Builder *builder, const Node *node, LooseEnds ends) {
    const Tree *tree = builder->tree;
    uint32_t count = tree_count(tree, node->match.arms);
    Turn *turn = add_turn(builder, node, count, ends);
    find_role(builder, node->match.value);
    if (count < 2)
        diag_help(protocol_refuse(builder->protocol, E_PAR_9030,
                                  tree_at(tree, node->match.value)->span,
                                  "a choice needs two branches or more"),
                  "add `or { }`");
    LooseEnds all = {0};
    TREE_EACH(branch, tree, node->match.arms) {
        if (builder->step_count > LIMIT_MESSAGES || !check_opening(builder, turn, branch)) continue;
        LooseEnds own = add_step(builder, turn, tree_item(tree, branch->steps.list, 0));
        own = add_steps(builder, branch->steps.list, 1, own);
        VEC_EACH(end, own) VEC_PUSH(builder->arena, all, *end);
    }
    return all;
}

static void add_jump(Builder *builder, const Node *node, LooseEnds ends) {
    Protocol *protocol = builder->protocol;
    Speller speller = {.word = protocol_text(protocol, node->operand)};
    VEC_EACH(stage, protocol->stages) {
        if (!stage->node) continue;
        speller_offer(&speller, stage->name);
        if (strcmp(stage->name, speller.word) != 0) continue;
        VEC_PUSH(builder->arena, builder->jumps, (Jump){node, builder->stage, stage, ends});
        return;
    }
    diag_suggest(protocol_refuse(protocol, E_PAR_9030, tree_at(builder->tree, node->operand)->span,
                                 "`%s` has no state `@%s`", protocol->name, speller.word),
                 speller.best);
}

static LooseEnds add_steps(Builder *builder, NodeList list, uint32_t first, LooseEnds ends) {
    for (uint32_t i = first; i < tree_count(builder->tree, list); i++) {
        const Node *node = tree_item(builder->tree, list, i);
        if (builder->step_count > LIMIT_MESSAGES) break;
        if (!ends.count && !builder->protocol->is_broken)
            protocol_refuse(builder->protocol, E_PAR_9030, node->span,
                            "this is never reached: every path has gone to a state before it");
        if (node->kind == NODE_MESSAGE) {
            ends = add_step(builder, add_turn(builder, node, 1, ends), node);
        } else if (node->kind == NODE_CHOICE) {
            ends = add_choice(builder, node, ends);
        } else {
            add_jump(builder, node, ends);
            ends = (LooseEnds){0};
        }
    }
    return ends;
}

static void declare_stages(Protocol *protocol, const Tree *tree) {
    Arena *arena = protocol->site.scratch;
    TREE_EACH(node, tree, protocol->node->protocol.body) {
        if (node->kind != NODE_STEPS) break;
        const Node *name = tree_at(tree, node->steps.name);
        check_name(protocol, name);
        VEC_EACH(stage, protocol->stages)
            refuse_repeat(protocol, name, tree_at(tree, stage->node->steps.name));
        VEC_PUSH(arena, protocol->stages,
                 (Stage){node, .name = protocol_text(protocol, node->steps.name)});
    }
    if (!protocol->stages.count) VEC_PUSH(arena, protocol->stages, (Stage){.name = "Start"});
}

// A state that starts with a message has a turn for jumps to lead to, and no loop is silent.
static void add_stage(Builder *builder, Stage *stage) {
    const Node *node = builder->protocol->node;
    LooseEnds start = {0};
    VEC_PUSH(builder->arena, start, &stage->start);
    builder->stage = stage;
    add_steps(builder, stage->node ? stage->node->steps.list : node->protocol.body, 0, start);
    if (stage->start || builder->protocol->is_broken) return;
    NodeId name = stage->node ? stage->node->steps.name : node->protocol.name;
    protocol_refuse(builder->protocol, E_PAR_9030, tree_at(builder->tree, name)->span,
                    "`%s` must start with a message or a choice",
                    protocol_text(builder->protocol, name));
}

static void reach(Builder *builder, Stage *stage) {
    if (stage->is_reached) return;
    stage->is_reached = true;
    VEC_EACH(jump, builder->jumps) {
        if (jump->from != stage) continue;
        VEC_EACH(end, jump->ends) **end = jump->to->start;
        reach(builder, jump->to);
    }
}

static void refuse_unused(Protocol *protocol, const Tree *tree) {
    VEC_EACH(stage, protocol->stages) {
        if (stage->is_reached) continue;
        diag_help(protocol_refuse(protocol, E_PAR_9030,
                                  tree_at(tree, stage->node->steps.name)->span,
                                  "no path leads to `@%s`", stage->name),
                  "the protocol ends where a state does: write `-> @%s` to go on", stage->name);
    }
    VEC_EACH(role, protocol->roles) {
        if (!role->peers)
            protocol_refuse(protocol, E_PAR_9030, role->node->span,
                            "`%s` neither sends nor receives", role->name);
    }
}

void protocol_build_graph(Protocol *protocol) {
    Builder builder = {protocol, protocol->site.file->tree, .arena = protocol->site.scratch};
    declare_roles(protocol, builder.tree);
    if (protocol->is_broken) return;
    declare_stages(protocol, builder.tree);
    VEC_EACH(stage, protocol->stages) add_stage(&builder, stage);
    if (protocol->is_broken) return;
    reach(&builder, &protocol->stages.items[0]);
    refuse_unused(protocol, builder.tree);
}
