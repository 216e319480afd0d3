// From the syntax of type parameters, bounds and `where` to predicates.
#include "sema/levels.h"
#include "sema/resolve.h"

static Decl *add_parameter(const Site *site, Generics *generics, const Node *node, NodeId name) {
    Program *program = site->program;
    Decl *parameter = new_decl(site, DECL_PARAMETER, generics->owner, node, name);
    parameter->index = generics->parameters.count;
    parameter->generics = generics;
    parameter->progress = FINISHED;
    parameter->type = type_parameter(program, parameter, parameter->index);
    const Decl *earlier = name ? find_parameter(generics, parameter->name) : NULL;
    if (earlier)
        diag_also(diag_report(site->diagnostics, E_MOD_1302, parameter->span,
                              "`%s` is declared twice", decl_name(program, parameter)),
                  earlier->span, "first declared here");
    else if (name && protected_name_code(site, parameter->name) != CODE_COUNT)
        diag_report(site->diagnostics, protected_name_code(site, parameter->name), parameter->span,
                    "`%s` is a name that the language keeps for itself",
                    decl_name(program, parameter));
    if (generics->parameters.count < LIMIT_TYPE_PARAMETERS)
        VEC_PUSH(program->arena, generics->parameters, parameter);
    else
        diag_report(site->diagnostics, E_CNF_0301, parameter->span,
                    "this is past the limit on type parameters, which is %d",
                    LIMIT_TYPE_PARAMETERS);
    return parameter;
}

const Node *closure_type_of(const Tree *tree, const Node *parameter) {
    const Node *type = tree_at(tree, parameter->field.type);
    if (type->kind == NODE_PERMISSION_TYPE) type = tree_at(tree, type->operand);
    return type->kind == NODE_CLOSURE_TYPE ? type : NULL;
}

void collect_generics(const Site *site, Decl *decl) {
    const Tree *tree = site->file->tree;
    const Node *header = tree_header(tree, decl->node);
    NodeList parameters = decl->kind == DECL_PROCEDURE ? decl->node->procedure.parameters : 0;
    bool has_own = decl->kind == DECL_CLASS ||
                   (header && (header->header.parameters || header->header.predicates ||
                               header->header.effects));
    TREE_EACH(parameter, tree, parameters) has_own |= closure_type_of(tree, parameter) != NULL;
    const Generics *outer = decl->generics = decl->parent->generics;
    if (!has_own || !header) return;
    Arena *arena = site->program->arena;
    Generics *generics = NEW(arena, Generics);
    *generics = (Generics){decl, outer, .outer_count = generics_count(outer)};
    decl->generics = generics;
    for (uint32_t i = 0; i < generics->outer_count; i++)
        VEC_PUSH(arena, generics->parameters, outer->parameters.items[i]);
    if (decl->kind == DECL_CLASS) {
        decl->type = type_parameter(site->program, decl, 0);
        VEC_PUSH(arena, generics->parameters, decl);
    }
    TREE_EACH(node, tree, header->header.parameters)
        add_parameter(site, generics, node, node->parameter.name);
    generics->written_count = generics->parameters.count;
    TREE_EACH(parameter, tree, parameters)
        if (closure_type_of(tree, parameter)) add_parameter(site, generics, parameter, 0);
    TREE_EACH(effect, tree, header->header.effects) add_parameter(site, generics, effect, 0);
    generics->identity = NEW_ARRAY(arena, const Type *, generics->parameters.count);
    for (uint32_t i = 0; i < generics->parameters.count; i++)
        generics->identity[i] = generics->parameters.items[i]->type;
}

Decl *find_parameter(const Generics *generics, Symbol name) {
    for (uint32_t i = 0; i < generics_count(generics); i++) {
        Decl *parameter = generics->parameters.items[i];
        if (parameter->kind == DECL_PARAMETER && parameter->name == name) return parameter;
    }
    return NULL;
}

const Type *associated_in(Program *program, const Type *bound, Symbol name) {
    resolve_decl(program, bound->decl);
    VEC_EACH(class, bound->decl->classes.all) {
        const Decl *member = find_named(&(*class)->members, name);
        const Type *own = member ? bound_as(program, bound, *class) : NULL;
        if (own) return type_substitute(program, member->type, own->arguments);
    }
    return NULL;
}

static void add_equalities(const Site *site, const Type *bound, NodeList arguments,
                           PredicateList *list) {
    TREE_EACH(argument, site->file->tree, arguments) {
        if (argument->kind != NODE_FIELD) continue;
        const Node *name = site_node(site, argument->field.name);
        const Type *associated = associated_in(site->program, bound, name->symbol);
        const Type *value = resolve_type(site, site_node(site, argument->field.value)).type;
        if (associated && observe_decl(site, name, associated->decl))
            VEC_PUSH(site->program->arena, *list, (Predicate){PREDICATE_EQUAL, associated, value});
        else
            diag_report(site->diagnostics, E_TYP_9013, name->span, "`%s` has no type `%s`",
                        decl_name(site->program, bound->decl), site_text(site, name->symbol));
    }
}

static bool is_closure_bound(const Site *site, const Node *node) {
    if (node->kind == NODE_PERMISSION_TYPE) node = site_node(site, node->operand);
    return node->kind == NODE_CLOSURE_TYPE;
}

const Type *resolve_bound(const Site *site, const Type *subject, const Node *node,
                          PredicateList *list) {
    Program *program = site->program;
    if (is_closure_bound(site, node)) {
        VEC_PUSH(program->arena, *list,
                 (Predicate){PREDICATE_CALL, subject, resolve_closure_type(site, node)});
        return NULL;
    }
    const Decl *class = resolve_class(site, node);
    Arguments arguments = {subject};
    if (!class || !resolve_arguments(site, class, node, arguments)) return NULL;
    const Type *bound =
        type_applied(program, TYPE_BOUND, class, arguments, generics_count(class->generics));
    VEC_PUSH(program->arena, *list, (Predicate){PREDICATE_CLASS, subject, bound});
    if (node->kind == NODE_GENERIC) add_equalities(site, bound, node->call.types, list);
    return bound;
}

static void resolve_order(const Site *site, const Node *node, PredicateList *list) {
    Predicate order = {PREDICATE_FLOWS, resolve_level(site, site_node(site, node->binary.left)),
                       resolve_level(site, site_node(site, node->binary.right))};
    if (!((order.subject->flags | order.bound->flags) & (HAS_PARAMETER | HAS_ERROR)))
        diag_report(site->diagnostics, E_TYP_9013, node->span,
                    "`where` constrains parameters, and this mentions none");
    VEC_PUSH(site->program->arena, *list, order);
}

// A closure type may speak of `I::Item`, so those are resolved after all the classes.
static void resolve_own_bounds(const Site *site, Generics *generics, bool closures) {
    const Tree *tree = site->file->tree;
    for (uint32_t i = generics->outer_count; i < generics->written_count; i++) {
        const Decl *parameter = generics->parameters.items[i];
        if (parameter->kind != DECL_PARAMETER) continue;
        TREE_EACH(bound, tree, parameter->node->parameter.bounds) {
            if (is_closure_bound(site, bound) == closures)
                resolve_bound(site, parameter->type, bound, &generics->predicates);
        }
    }
    TREE_EACH(predicate, tree, tree_header(tree, generics->owner->node)->header.predicates) {
        const Node *bound = site_node(site, predicate->binary.right);
        if (is_closure_bound(site, bound) != closures) continue;
        if (predicate->token == TOKEN_LESS_EQUAL) {
            resolve_order(site, predicate, &generics->predicates);
            continue;
        }
        const Node *subject = site_node(site, predicate->binary.left);
        const Type *type = resolve_type(site, subject).type;
        if (!(type->flags & (HAS_PARAMETER | HAS_ERROR)))
            diag_report(site->diagnostics, E_TYP_9013, subject->span,
                        "`where` constrains type parameters, and this mentions none");
        resolve_bound(site, type, bound, &generics->predicates);
    }
}

static void resolve_constant_parameter(const Site *site, Decl *parameter) {
    const Node *written = site_node(site, parameter->node->parameter.type);
    const Type *type = resolve_type(site, written).type;
    bool fits = type->kind == TYPE_INTEGER && !type_is_signed(type) && type->word != WORD_U128;
    if (!fits && !(type->flags & HAS_ERROR))
        diag_report(site->diagnostics, E_TYP_9013, written->span,
                    "a constant parameter is an unsigned integer of at most 64 bits");
    parameter->abstract.hidden = fits ? type : site->program->types.usize;
}

bool parameter_is_constant(const Decl *parameter) {
    return parameter->kind == DECL_PARAMETER && parameter->node->kind == NODE_TYPE_PARAMETER &&
           parameter->node->parameter.type;
}

void resolve_generics(Program *program, const Generics *finished) {
    if (!finished || finished->progress != NOT_STARTED) return;
    // They are read-only to everything but their own resolution.
    Generics *generics = (Generics *)finished;
    generics->progress = UNDER_WAY;
    resolve_generics(program, generics->outer);
    for (uint32_t i = 0; generics->outer && i < generics->outer->predicates.count; i++)
        VEC_PUSH(program->arena, generics->predicates, generics->outer->predicates.items[i]);
    const Decl *owner = generics->owner;
    Site site = site_of(program, owner);
    if (owner->kind == DECL_CLASS)
        VEC_PUSH(program->arena, generics->predicates,
                 (Predicate){PREDICATE_CLASS, owner->type,
                             type_applied(program, TYPE_BOUND, owner, generics->identity,
                                          generics->parameters.count)});
    resolve_own_bounds(&site, generics, false);
    resolve_own_bounds(&site, generics, true);
    for (uint32_t i = generics->outer_count; i < generics->parameters.count; i++) {
        Decl *parameter = generics->parameters.items[i];
        if (parameter_is_constant(parameter)) resolve_constant_parameter(&site, parameter);
        // One that stands for the clauses of a handler has no bound.
        if (i < generics->written_count || parameter->node->kind == NODE_FIELD) continue;
        const Type *signature =
            resolve_closure_type(&site, site_node(&site, parameter->node->field.type));
        parameter->abstract.hidden = signature;
        VEC_PUSH(program->arena, generics->predicates,
                 (Predicate){PREDICATE_CALL, parameter->type, signature});
    }
    generics->progress = FINISHED;
}

static const Type *resolve_constant_argument(const Site *site, const Decl *parameter,
                                             const Node *node) {
    const Type *value = resolve_length(site, node);
    resolve_generics(site->program, parameter->generics);
    const Type *type = parameter->abstract.hidden;
    if (value->kind != TYPE_CONSTANT || !type || value->length <= type_maximum(type)) return value;
    diag_report(site->diagnostics, E_TYP_9004, node->span, "this number does not fit in `%s`",
                type_name(site->program, site->scratch, type));
    return site->program->types.error;
}

// `FileSystem` is a class, and also one of the sources of taint, as which it means `$FileSystem`.
static bool names_files_as_source(const Site *site, const Decl *parameter, const Node *node) {
    const Core *core = &site->program->core;
    const Decl *owner = parameter->parent;
    bool is_source = owner == core->combined || (owner == core->tainted && parameter->index == 1) ||
                     (owner == core->taint && parameter->index == 0);
    return is_source && node->kind == NODE_NAME && lookup_name(site, node->symbol) == core->files;
}

static const Type *resolve_argument(const Site *site, const Decl *parameter, const Node *node) {
    if (names_files_as_source(site, parameter, node))
        return type_applied(site->program, TYPE_DYNAMIC, site->program->core.files, NULL, 0);
    if (site->infer && node->kind == NODE_NAME && node->symbol == WORD_UNDERSCORE)
        return site->infer(site, node->span);
    if (parameter_is_level(parameter)) return resolve_level(site, node);
    bool is_value = node->kind == NODE_LITERAL;
    if (parameter_is_constant(parameter) &&
        (is_value || node->kind == NODE_NAME || node->kind == NODE_PATH))
        return resolve_constant_argument(site, parameter, node);
    if (!is_value && !parameter_is_constant(parameter)) return resolve_type(site, node).type;
    diag_report(site->diagnostics, E_TYP_9013, node->span, "`%s` stands for a %s",
                decl_name(site->program, parameter), is_value ? "type, not a number" : "number");
    return site->program->types.error;
}

// A default speaks of the parameters before it. In `std` it may be `_`, which gives NULL: the
// argument is inferred, though those before it are written.
static const Type *resolve_fallback(Program *program, const Decl *parameter,
                                    const Type *const *arguments) {
    Site site = site_of(program, parameter->parent);
    Decl *unfinished = (Decl *)parameter;
    const Node *node = site_node(&site, parameter->node->parameter.fallback);
    if (site.file->package->is_standard && node->kind == NODE_NAME &&
        node->symbol == WORD_UNDERSCORE)
        return NULL;
    if (!parameter->abstract.fallback) {
        unfinished->abstract.fallback = program->types.error;
        const Type *type = resolve_argument(&site, parameter, node);
        for (uint32_t i = parameter->index; i < generics_count(parameter->generics); i++) {
            if (!type_mentions(type, parameter->generics->identity[i])) continue;
            diag_report(site.diagnostics, E_TYP_9013, node->span,
                        "a default may mention only the parameters before it");
            type = program->types.error;
        }
        unfinished->abstract.fallback = type;
    }
    return type_substitute(program, parameter->abstract.fallback, arguments);
}

void resolve_fallbacks(Program *program, const Decl *decl) {
    const Generics *generics = decl->generics;
    for (uint32_t i = 0; own_parameter_count(decl) && i < generics->written_count; i++) {
        const Decl *parameter = generics->parameters.items[i];
        if (parameter->kind == DECL_PARAMETER && parameter->node->parameter.fallback)
            resolve_fallback(program, parameter, NULL);
    }
}

bool resolve_listed_arguments(const Site *site, const Decl *decl, NodeList list, Span span,
                              const Type **arguments) {
    const Generics *generics = decl->generics;
    bool has_own = own_parameter_count(decl), is_class = decl->kind == DECL_CLASS;
    uint32_t first = has_own ? generics->outer_count + is_class : 0, next = first;
    uint32_t end = has_own ? generics->written_count : 0, given = 0;
    TREE_EACH(node, site->file->tree, list) {
        if (node->kind == NODE_FIELD && is_class) continue;
        given++;
        if (next == end || node->kind == NODE_FIELD) continue;
        arguments[next] = resolve_argument(site, generics->parameters.items[next], node);
        next++;
    }
    bool is_whole = given == next - first;
    for (; next < end && is_whole; next++) {
        const Decl *parameter = generics->parameters.items[next];
        is_whole = parameter->node->parameter.fallback;
        if (is_whole) arguments[next] = resolve_fallback(site->program, parameter, arguments);
    }
    if (is_whole) return true;
    Diagnostic *error = diag_report(
        site->diagnostics, E_TYP_9013, span, "`%s` takes %u type argument%s, but is given %u",
        decl_name(site->program, decl), end - first, end - first == 1 ? "" : "s", given);
    if (!decl->file->package->is_standard) diag_also(error, decl->span, "declared here");
    return false;
}

bool resolve_arguments(const Site *site, const Decl *decl, const Node *node,
                       const Type **arguments) {
    return resolve_listed_arguments(site, decl, node->kind == NODE_GENERIC ? node->call.types : 0,
                                    node->span, arguments);
}

void resolve_abstract_bounds(const Site *site, Decl *decl, NodeList bounds) {
    TREE_EACH(bound, site->file->tree, bounds)
        resolve_bound(site, decl->type, bound, &decl->abstract.bounds);
}
