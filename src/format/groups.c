// Where each kind of node may be broken. A break is offered only where the grammar gives a new
// line no meaning: after an operator, for instance, and before only `&&`, `||`, `~>` and `|>`.
#include "format/document.h"

typedef struct {
    Document *document;
    const Tree *tree;
    bool *is_linked; // By node: it belongs to a chain or a ladder that already has its group.
    bool *is_body;   // By node: a block that is broken along with what it belongs to.
} Finder;

uint32_t group_add(Document *document, GroupKind kind, uint32_t first, uint32_t last) {
    VEC_PUSH(document->arena, document->groups, (Group){kind, .first = first, .last = last});
    return document->groups.count - 1;
}

void group_own(Document *document, uint32_t group, uint32_t piece, Gap gap) {
    piece_at(document, piece)->gap = gap;
    piece_at(document, piece)->group = group;
}

static Group *group_at(const Finder *finder, uint32_t group) {
    return &finder->document->groups.items[group];
}

static uint32_t first_of(const Finder *finder, NodeId id) {
    return piece_first(finder->document, tree_at(finder->tree, id));
}

// The piece that follows a node and its parentheses.
static uint32_t after(const Finder *finder, NodeId id) {
    return piece_last_enclosed(finder->document, tree_at(finder->tree, id)) + 1;
}

// The bracket that the last piece of a node closes.
static uint32_t last_opening(const Finder *finder, const Node *node) {
    return piece_at(finder->document, piece_last(finder->document, node))->partner;
}

static uint32_t add_around(Finder *finder, GroupKind kind, const Node *node) {
    Document *document = finder->document;
    return group_add(document, kind, piece_first(document, node), piece_last(document, node));
}

static bool is_bare(const Node *node) {
    return !(node->flags & FLAG_PARENTHESISED);
}

static bool leads_line(TokenKind operation) {
    return operation == TOKEN_AND_AND || operation == TOKEN_OR_OR;
}

// Whether `operand` has an operator of the same precedence as `node` has.
static bool continues(const Node *node, const Node *operand) {
    return operand->kind == NODE_BINARY && is_bare(operand) &&
           token_precedence(operand->token) == token_precedence(node->token);
}

// An arm that is a statement is held as a block, though it has no braces.
static bool has_braces(const Tree *tree, const Node *block) {
    return !block->block.statements ||
           tree_item(tree, block->block.statements, 0)->span.start != block->span.start;
}

// The node's own line can end with its last opening bracket, and the rest look like a block.
static bool is_block_like(const Tree *tree, const Node *node) {
    while (node->kind == NODE_CLOSURE || (node->kind == NODE_UNARY && is_bare(node)))
        node = tree_at(tree, node->kind == NODE_UNARY ? node->operand : node->procedure.body);
    if (node->kind == NODE_BLOCK) return is_bare(node) && has_braces(tree, node);
    return is_bare(node) &&
           (node->kind == NODE_MATCH || node->kind == NODE_LOOP || node->kind == NODE_REVEAL ||
            node->kind == NODE_PARALLEL || node->kind == NODE_SPAWN ||
            node->kind == NODE_DISPATCH || node->kind == NODE_ARRAY || node->kind == NODE_HANDLE ||
            node->kind == NODE_RECORD_LITERAL);
}

// Lets the items of a list with no brackets run on to further lines.
static void fill_between(Finder *finder, uint32_t group, NodeList list) {
    for (uint32_t i = 0; i + 1 < tree_count(finder->tree, list); i++) {
        uint32_t last = piece_last_enclosed(finder->document, tree_item(finder->tree, list, i));
        group_own(finder->document, group, last + 1, GAP_FILL);
    }
}

static void add_run(Finder *finder, GroupKind kind, uint32_t first, NodeList list) {
    uint32_t count = tree_count(finder->tree, list);
    if (count < 2) return;
    uint32_t last =
        piece_last_after(finder->document, tree_item(finder->tree, list, count - 1), first - 1);
    fill_between(finder, group_add(finder->document, kind, first, last), list);
}

// The last piece of the line that the first operand of a run of operators would have to itself.
static uint32_t end_of_first_operand(const Finder *finder, const Node *node) {
    for (;;) {
        const Node *left = tree_at(finder->tree, node->binary.left);
        if (left->kind != NODE_BINARY || !is_bare(left)) break;
        node = left;
    }
    return after(finder, node->binary.left) - leads_line(node->token);
}

// `sign` is the `=` or `=>` before the value.
static void add_value(Finder *finder, uint32_t sign, NodeId id) {
    const Node *value = tree_at(finder->tree, id);
    uint32_t last = piece_last_after(finder->document, value, sign);
    uint32_t group = group_add(finder->document, GROUP_PLAIN, sign, last);
    group_at(finder, group)->is_block_like =
        is_block_like(finder->tree, value) || (value->kind == NODE_IF && is_bare(value));
    if (value->kind == NODE_BINARY)
        group_at(finder, group)->head = end_of_first_operand(finder, value);
    group_own(finder->document, group, sign + 1, GAP_VALUE);
}

static void add_assigned(Finder *finder, NodeId id) {
    if (!id) return;
    uint32_t sign = first_of(finder, id) - 1;
    while (piece_at(finder->document, sign)->kind == TOKEN_OPEN_PAREN) sign--;
    add_value(finder, sign, id);
}

static void hinge(Finder *finder, uint32_t group, uint32_t open) {
    if (piece_at(finder->document, open)->partner != open + 1)
        group_own(finder->document, group, open, GAP_HINGE);
}

static void attach_body(Finder *finder, uint32_t group, NodeId block) {
    finder->is_body[block] = true;
    hinge(finder, group, first_of(finder, block));
}

static void add_block(Finder *finder, NodeId id) {
    const Node *block = tree_at(finder->tree, id);
    if (!has_braces(finder->tree, block)) return;
    uint32_t group = list_in_braces(finder->document, last_opening(finder, block),
                                    block->block.statements, block->block.tail, ENTRIES_STATEMENTS);
    if (finder->is_body[id]) group_at(finder, group)->kind = GROUP_BODY;
}

// A ladder is all on one line, or all of its blocks are broken.
static void add_ladder(Finder *finder, const Node *node) {
    uint32_t group = add_around(finder, GROUP_FLUSH, node);
    for (;;) {
        attach_body(finder, group, node->branch.then);
        NodeId otherwise = node->branch.otherwise;
        if (!otherwise) return;
        node = tree_at(finder->tree, otherwise);
        finder->is_body[otherwise] = node->kind != NODE_IF;
        if (node->kind != NODE_IF) return;
        finder->is_linked[otherwise] = true;
    }
}

static void add_braces_after_head(Finder *finder, uint32_t head, const Node *node, NodeList list,
                                  Entries entries) {
    uint32_t open = last_opening(finder, node);
    hinge(finder, head, open);
    uint32_t body = list_in_braces(finder->document, open, list, 0, entries);
    group_at(finder, body)->kind = GROUP_BODY;
}

static void add_binding(Finder *finder, const Node *node) {
    if (node->let.otherwise)
        group_own(finder->document, add_around(finder, GROUP_FLUSH, node),
                  after(finder, node->let.value), GAP_HINGE);
    add_assigned(finder, node->let.value);
}

// All the operators of one precedence in a row are one group.
static void add_operators(Finder *finder, const Node *node) {
    uint32_t group = add_around(finder, GROUP_PLAIN, node);
    bool leads = leads_line(node->token);
    for (;;) {
        group_own(finder->document, group, after(finder, node->binary.left) + !leads, GAP_FILL);
        NodeId next = node->token == TOKEN_STAR_STAR ? node->binary.right : node->binary.left;
        if (!continues(node, tree_at(finder->tree, next))) return;
        finder->is_linked[next] = true;
        node = tree_at(finder->tree, next);
    }
}

static void add_pipes(Finder *finder, const Node *node) {
    uint32_t group = add_around(finder, GROUP_PLAIN, node);
    for (;;) {
        NodeId value = finder->tree->lists.items[node->call.arguments + 1];
        group_own(finder->document, group, after(finder, value), GAP_ITEM);
        node = tree_at(finder->tree, value);
        if (!node_is_pipe(finder->tree, node) || !is_bare(node)) return;
        finder->is_linked[value] = true;
    }
}

// What a suffix is applied to, or 0 if the node is not a suffix.
static NodeId base_of(const Tree *tree, const Node *node) {
    bool is_suffix = node->kind == NODE_METHOD_CALL || node->kind == NODE_MEMBER ||
                     node->kind == NODE_INDEX || node->kind == NODE_TRY ||
                     (node->kind == NODE_CALL && !node_is_pipe(tree, node));
    return is_suffix ? node->slots[0] : 0;
}

// The next method call towards the start of a chain, or 0.
static NodeId earlier_call(const Tree *tree, const Node *node) {
    for (NodeId id; (id = base_of(tree, node));) {
        node = tree_at(tree, id);
        if (!is_bare(node)) break;
        if (node->kind == NODE_METHOD_CALL) return id;
    }
    return 0;
}

static const Node *last_argument(const Tree *tree, const Node *call) {
    uint32_t count = tree_count(tree, call->call.arguments);
    return count ? tree_item(tree, call->call.arguments, count - 1) : NULL;
}

// Two method calls or more are broken before each `~>`, but not after a name as short as `self`.
static void add_chain(Finder *finder, const Node *node) {
    if (!earlier_call(finder->tree, node)) return;
    Document *document = finder->document;
    uint32_t group = add_around(finder, GROUP_CHAIN, node), first = piece_first(document, node);
    const Node *argument = last_argument(finder->tree, node);
    if (argument && is_block_like(finder->tree, argument))
        group_at(finder, group)->opening = last_opening(finder, argument);
    for (;;) {
        uint32_t arrow = first_of(finder, node->call.method) - 1;
        if (arrow != first + 1 ||
            document_width(document, piece_at(document, first)->span) > INDENT)
            group_own(document, group, arrow, GAP_ITEM);
        NodeId earlier = earlier_call(finder->tree, node);
        if (!earlier) return;
        finder->is_linked[earlier] = true;
        node = tree_at(finder->tree, earlier);
    }
}

static bool is_plain_call(const Tree *tree, const Node *node) {
    bool is_call =
        node->kind == NODE_CALL ? !node_is_pipe(tree, node) : node->kind == NODE_METHOD_CALL;
    return is_call && is_bare(node) && node->call.arguments && !earlier_call(tree, node);
}

static void add_type_arguments(Finder *finder, uint32_t close, NodeList types) {
    if (types) list_in_angles(finder->document, piece_at(finder->document, close)->partner, types);
}

static void add_arguments(Finder *finder, const Node *call) {
    const Tree *tree = finder->tree;
    uint32_t open = last_opening(finder, call);
    add_type_arguments(finder, open - 1, call->call.types);
    Group *group =
        group_at(finder, list_in_parentheses(finder->document, open, call->call.arguments));
    const Node *last = last_argument(tree, call);
    if (!last) return;
    group->is_block_like = is_block_like(tree, last);
    bool is_alone = tree_count(tree, call->call.arguments) == 1;
    if (group->is_block_like || (is_alone && is_plain_call(tree, last)))
        group->opening = last_opening(finder, last);
}

// The type parameters and the `where` of a declaration whose head ends at `end`. The result is
// the last piece before `where`, or else `end`.
static uint32_t add_header(Finder *finder, const Node *node, uint32_t end) {
    Document *document = finder->document;
    const Node *header = tree_header(finder->tree, node);
    if (!header) return end;
    if (header->header.parameters)
        list_in_angles(document, piece_last(document, header) + 1, header->header.parameters);
    NodeList predicates = header->header.predicates;
    if (!predicates) return end;
    uint32_t where = piece_first(document, tree_item(finder->tree, predicates, 0)) - 1;
    uint32_t last = end - (piece_at(document, end)->kind == TOKEN_OPEN_BRACE);
    uint32_t head = group_add(document, GROUP_FLUSH, piece_first(document, node), last);
    group_own(document, head, where, GAP_FILL);
    add_run(finder, GROUP_PLAIN, where, predicates);
    return where - 1;
}

static void add_procedure(Finder *finder, const Node *node) {
    NodeId body = node->procedure.body;
    if (node->flags & FLAG_GLOBAL) return;
    if (body) attach_body(finder, add_around(finder, GROUP_FLUSH, node), body);
    uint32_t end = body ? first_of(finder, body) : piece_last(finder->document, node);
    bool is_empty = body && piece_at(finder->document, end)->partner == end + 1;
    uint32_t reach = add_header(finder, node, end);
    NodeList effects = tree_header(finder->tree, node)->header.effects;
    if (effects)
        add_run(finder, GROUP_PLAIN,
                piece_first(finder->document, tree_item(finder->tree, effects, 0)) - 1, effects);
    uint32_t group = list_in_parentheses(
        finder->document, piece_after_header(finder->document, node), node->procedure.parameters);
    group_at(finder, group)->reach = reach + (is_empty && reach == end);
}

static bool has_only_data(const Tree *tree, const Node *node) {
    TREE_EACH(member, tree, node->aggregate.members) {
        if (member->kind != NODE_FIELD && member->kind != NODE_VARIANT) return false;
    }
    return node->kind == NODE_RECORD || node->kind == NODE_ENUM || node->kind == NODE_STATE;
}

// The head of a type, up to `end`, runs on before what is extended, before `<:` and between
// classes.
static void add_classes(Finder *finder, const Node *node, uint32_t end) {
    Document *document = finder->document;
    NodeList classes = node->aggregate.classes;
    uint32_t last = end - (piece_at(document, end)->kind == TOKEN_OPEN_BRACE);
    uint32_t group = group_add(document, GROUP_PLAIN, piece_first(document, node), last);
    if (node->kind == NODE_EXTENSION && tree_header(finder->tree, node)->header.parameters)
        group_own(document, group, piece_after_header(document, node), GAP_FILL);
    if (!classes) return;
    uint32_t sign = piece_first(document, tree_item(finder->tree, classes, 0)) - 1;
    while (piece_at(document, sign)->kind != TOKEN_IMPLEMENTS) sign--;
    group_own(document, group, sign, GAP_FILL);
    fill_between(finder, group, classes);
}

static void add_aggregate(Finder *finder, const Node *node) {
    if (node->flags & FLAG_EXTERN) return;
    uint32_t whole = add_around(finder, GROUP_FLUSH, node);
    uint32_t end = add_header(finder, node, last_opening(finder, node));
    add_classes(finder, node, end);
    add_braces_after_head(finder, whole, node, node->aggregate.members,
                          has_only_data(finder->tree, node) ? ENTRIES_FIELDS : ENTRIES_MEMBERS);
}

// A variant's payload, or a pattern's.
static void add_payload(Finder *finder, uint32_t open, NodeList list) {
    if (piece_at(finder->document, open)->kind == TOKEN_OPEN_BRACE)
        list_in_braces(finder->document, open, list, 0, ENTRIES_FIELDS);
    else
        list_in_parentheses(finder->document, open, list);
}

static void add_variant(Finder *finder, const Node *node) {
    if (node->flags & (FLAG_TUPLE_PAYLOAD | FLAG_RECORD_PAYLOAD))
        add_payload(finder, piece_after_header(finder->document, node), node->aggregate.members);
    add_assigned(finder, node->aggregate.discriminant);
}

static void add_alias(Finder *finder, const Node *node) {
    add_header(finder, node, 0);
    add_assigned(finder, node->field.type);
}

static void add_closure(Finder *finder, const Node *node) {
    uint32_t bar = piece_first(finder->document, node) + !!(node->flags & FLAG_MOVE);
    add_run(finder, GROUP_RELUCTANT, bar + 1, node->procedure.parameters);
}

// The body may stay on one line when the clauses do not.
static void add_handle(Finder *finder, const Node *node) {
    add_braces_after_head(finder,
                          group_add(finder->document, GROUP_FLUSH, after(finder, node->handle.body),
                                    piece_last(finder->document, node)),
                          node, node->handle.clauses, ENTRIES_FIELDS);
}

static void add_clause(Finder *finder, const Node *node) {
    if (node->procedure.name)
        list_in_parentheses(finder->document, piece_first(finder->document, node) + 1,
                            node->procedure.parameters);
    add_assigned(finder, node->procedure.body);
}

static void add_call(Finder *finder, const Node *node, bool is_linked) {
    if (node_is_pipe(finder->tree, node)) {
        if (!is_linked) add_pipes(finder, node);
        return;
    }
    if (node->kind == NODE_METHOD_CALL && !is_linked) add_chain(finder, node);
    add_arguments(finder, node);
}

static void add_parallel(Finder *finder, const Node *node) {
    attach_body(finder, add_around(finder, GROUP_FLUSH, node), node->parallel.body);
    if (node->parallel.options)
        list_in_parentheses(finder->document, after(finder, node->parallel.head),
                            node->parallel.options);
}

static void add_protocol(Finder *finder, const Node *node) {
    list_in_parentheses(finder->document, after(finder, node->protocol.name), node->protocol.roles);
    add_braces_after_head(finder, add_around(finder, GROUP_FLUSH, node), node, node->protocol.body,
                          ENTRIES_STEPS);
}

static void add_node(Finder *finder, NodeId id) {
    Document *document = finder->document;
    const Node *node = tree_at(finder->tree, id);
    bool is_linked = finder->is_linked[id];
    switch (node->kind) {
    case NODE_GENERIC:
        add_type_arguments(finder, piece_last(document, node), node->call.types);
        break;
    case NODE_ATTRIBUTE:
        if (last_opening(finder, node)) add_arguments(finder, node);
        break;
    case NODE_USING:
        if (node->using_.names)
            list_of_elements(document, last_opening(finder, node), node->using_.names);
        break;
    case NODE_STATIC:
    case NODE_LET: add_binding(finder, node); break;
    case NODE_PROCEDURE: add_procedure(finder, node); break;
    case NODE_EXTERN:
        list_in_braces(document, last_opening(finder, node), node->items, 0, ENTRIES_MEMBERS);
        break;
    case NODE_RECORD:
    case NODE_ENUM:
    case NODE_MODAL:
    case NODE_CLASS:
    case NODE_EXTENSION:
    case NODE_STATE: add_aggregate(finder, node); break;
    case NODE_PROTOCOL: add_protocol(finder, node); break;
    case NODE_STEPS:
        list_in_braces(document, last_opening(finder, node), node->steps.list, 0, ENTRIES_STEPS);
        break;
    case NODE_MESSAGE:
        list_in_parentheses(document, last_opening(finder, node), node->message.payload);
        break;
    case NODE_VARIANT: add_variant(finder, node); break;
    case NODE_FIELD:
        if (node->field.type) add_assigned(finder, node->field.value);
        break;
    case NODE_ALIAS: add_alias(finder, node); break;
    case NODE_TUPLE_TYPE:
    case NODE_TUPLE:
    case NODE_TUPLE_PATTERN:
    case NODE_ARRAY: list_of_elements(document, piece_first(document, node), node->items); break;
    case NODE_UNION_TYPE:
        fill_between(finder, add_around(finder, GROUP_PLAIN, node), node->items);
        break;
    case NODE_OR_PATTERN:
        fill_between(finder, add_around(finder, GROUP_FLUSH, node), node->items);
        break;
    case NODE_FUNCTION_TYPE:
        list_in_parentheses(document, piece_first(document, node), node->procedure.parameters);
        break;
    case NODE_CLOSURE_TYPE:
    case NODE_CLOSURE: add_closure(finder, node); break;
    case NODE_RECORD_LITERAL:
    case NODE_PAYLOAD_PATTERN:
        if (last_opening(finder, node))
            add_payload(finder, last_opening(finder, node), node->call.arguments);
        break;
    case NODE_CALL:
    case NODE_METHOD_CALL:
    case NODE_TRANSMUTE: add_call(finder, node, is_linked); break;
    case NODE_BINARY:
        if (!is_linked) add_operators(finder, node);
        break;
    case NODE_IF:
        if (!is_linked) add_ladder(finder, node);
        break;
    case NODE_MATCH:
        add_braces_after_head(finder, add_around(finder, GROUP_FLUSH, node), node, node->match.arms,
                              ENTRIES_FIELDS);
        break;
    case NODE_HANDLE: add_handle(finder, node); break;
    case NODE_CLAUSE: add_clause(finder, node); break;
    case NODE_ARM: add_assigned(finder, node->branch.then); break;
    case NODE_PARALLEL: add_parallel(finder, node); break;
    case NODE_DISPATCH:
    case NODE_LOOP:
        attach_body(finder, add_around(finder, GROUP_FLUSH, node), node->loop.body);
        break;
    case NODE_BLOCK: add_block(finder, id); break;
    case NODE_ASSIGN: add_assigned(finder, node->binary.right); break;
    default: break; // The rest are never broken, except inside their parts.
    }
}

void groups_find(Document *document) {
    const Tree *tree = document->tree;
    Finder finder = {document, tree, NEW_ARRAY(document->arena, bool, tree->nodes.count),
                     NEW_ARRAY(document->arena, bool, tree->nodes.count)};
    list_in_braces(document, 0, tree->items, 0, ENTRIES_MEMBERS);
    // Backwards, so that parents come before their children.
    for (NodeId id = tree->nodes.count - 1; id; id--) {
        const Node *node = tree_at(tree, id);
        if (node->kind != NODE_NAME && !node_is_in_format(document, node)) add_node(&finder, id);
    }
}
