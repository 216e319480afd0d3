// Rebuilding types: putting arguments in place of parameters, matching a pattern against a type,
// and looking through associated and opaque types.
#include "sema/generics.h"

#include "base/fault.h"

typedef struct {
    Program *program;
    uint16_t flags;
    TypeMapper *mapper;
    const void *context;
} Mapping;

static const Type *map(const Mapping *mapping, const Type *type);

static void map_each(const Mapping *mapping, const Type *const *types, uint32_t count,
                     const Type **mapped) {
    for (uint32_t i = 0; i < count; i++)
        mapped[i] = i && types[i] == types[i - 1] ? mapped[i - 1] : map(mapping, types[i]);
}

// The parts of a named type follow from its arguments, so only one of the two lists is mapped.
static const Type *rebuild(const Mapping *mapping, const Type *type) {
    enum { FEW = 16 };
    bool by_arguments = type->decl || type->argument_count;
    const Type *const *children = by_arguments ? type->arguments : type->parts;
    uint32_t count = by_arguments ? type->argument_count : type->count;
    Arena scratch = {0};
    const Type *few[FEW], **mapped = count <= FEW ? few : NEW_ARRAY(&scratch, const Type *, count);
    map_each(mapping, children, count, mapped);
    const Type *element = type->element ? map(mapping, type->element) : NULL;
    bool is_same = element == type->element;
    for (uint32_t i = 0; i < count; i++) is_same &= mapped[i] == children[i];
    if (!is_same) type = type_rebuild(mapping->program, type, element, mapped);
    arena_free(&scratch);
    return type;
}

static const Type *map(const Mapping *mapping, const Type *type) {
    if (!(type->flags & mapping->flags)) return type;
    type = rebuild(mapping, type);
    if (type->kind == TYPE_ASSOCIATED && !(type->flags & HAS_VARIABLE)) {
        const Type *value = associated_value(mapping->program, type);
        // Its arguments are mapped already, and only a substitution must not be applied twice.
        if (value) return mapping->flags == HAS_PARAMETER ? value : map(mapping, value);
    }
    bool is_leaf = type->kind >= TYPE_PARAMETER && type->kind <= TYPE_VARIABLE;
    return is_leaf ? mapping->mapper(mapping->context, type) : type;
}

const Type *type_map(Program *program, const Type *type, uint16_t flags, TypeMapper *mapper,
                     const void *context) {
    return map(&(Mapping){program, flags, mapper, context}, type);
}

static const Type *take_argument(const void *arguments, const Type *leaf) {
    return leaf->kind == TYPE_PARAMETER ? ((const Type *const *)arguments)[leaf->length] : leaf;
}

const Type *type_substitute(Program *program, const Type *type, const Type *const *arguments) {
    if (!arguments) return type;
    return type_map(program, type, HAS_PARAMETER, take_argument, (const void *)arguments);
}

Predicate predicate_substitute(Program *program, Predicate predicate,
                               const Type *const *arguments) {
    predicate.bound = type_substitute(program, predicate.bound, arguments);
    predicate.subject = type_substitute(program, predicate.subject, arguments);
    return predicate;
}

typedef struct {
    Program *program;
    const Generics *scope;
    Reveal reveal;
    const Decl *module;
    uint32_t depth;
} Normaliser;

static const Type *normalise(Normaliser normaliser, const Type *type);

static bool is_revealed(const Normaliser *normaliser, const Decl *opaque) {
    bool is_alias = opaque->parent->kind == DECL_MODULE;
    if (normaliser->reveal == REVEAL_OWN) return is_alias && opaque->parent == normaliser->module;
    return is_alias || normaliser->reveal == REVEAL_ALL;
}

static const Type *look_through(const void *context, const Type *leaf) {
    Normaliser inner = *(const Normaliser *)context;
    if (++inner.depth > LIMIT_TYPE_DEPTH) return inner.program->types.error;
    if (leaf->kind == TYPE_OPAQUE && is_revealed(&inner, leaf->decl)) {
        resolve_decl(inner.program, leaf->decl);
        const Type *hidden = leaf->decl->abstract.hidden;
        if (!hidden) return inner.program->types.error;
        return normalise(inner, type_substitute(inner.program, hidden, leaf->arguments));
    }
    const Type *equal =
        leaf->kind == TYPE_ASSOCIATED ? stated_equal(inner.program, inner.scope, leaf) : NULL;
    return equal ? normalise(inner, equal) : leaf;
}

static const Type *normalise(Normaliser normaliser, const Type *type) {
    return type_map(normaliser.program, type, HAS_ASSOCIATED | HAS_OPAQUE, look_through,
                    &normaliser);
}

const Type *type_normalise(Program *program, const Generics *scope, const Decl *module,
                           const Type *type) {
    return normalise((Normaliser){program, scope, REVEAL_OWN, module, 0}, type);
}

const Type *type_reveal(Program *program, const Type *type, Reveal reveal) {
    return normalise((Normaliser){.program = program, .reveal = reveal}, type);
}

bool type_mentions(const Type *type, const Type *leaf) {
    if (type == leaf) return true;
    if (!(type->flags & leaf->flags & (HAS_PARAMETER | HAS_VARIABLE | HAS_OPAQUE))) return false;
    for (uint32_t i = 0; i < type->argument_count; i++)
        if (type_mentions(type->arguments[i], leaf)) return true;
    for (uint32_t i = 0; !type->decl && i < type->count; i++)
        if ((!i || type->parts[i] != type->parts[i - 1]) && type_mentions(type->parts[i], leaf))
            return true;
    return type->element && type_mentions(type->element, leaf);
}

const Type *type_array_length(Program *program, const Type *array) {
    return array->argument_count ? array->arguments[0] : type_constant(program, array->length);
}

bool type_same_shape(const Type *a, const Type *b) {
    if (a->kind != b->kind || a->decl != b->decl) return false;
    if (a->decl || a->kind == TYPE_ARRAY) return true;
    for (uint32_t i = 0; a->modes && i < a->count && i < b->count; i++)
        if (a->modes[i] != b->modes[i]) return false;
    return a->count == b->count && a->length == b->length && a->state == b->state &&
           a->permission == b->permission && a->word == b->word;
}

bool type_pair_up(Program *program, const Type *a, const Type *b, TypePairing *pairing,
                  void *context) {
    if (!type_same_shape(a, b)) return false;
    if (a->kind == TYPE_ARRAY &&
        !pairing(context, type_array_length(program, a), type_array_length(program, b)))
        return false;
    for (uint32_t i = 0; a->decl && i < a->argument_count; i++)
        if (!pairing(context, a->arguments[i], b->arguments[i])) return false;
    for (uint32_t i = 0; !a->decl && i < a->count; i++)
        if (!pairing(context, a->parts[i], b->parts[i])) return false;
    return !a->element || pairing(context, a->element, b->element);
}

typedef struct {
    Program *program;
    const Type **arguments;
} Matching;

static bool match_pattern(void *context, const Type *pattern, const Type *type) {
    const Matching *matching = context;
    if (!(pattern->flags & HAS_PARAMETER)) return pattern == type;
    if (pattern->kind != TYPE_PARAMETER)
        return type_pair_up(matching->program, pattern, type, match_pattern, context);
    const Type **argument = &matching->arguments[pattern->length];
    if (!*argument) *argument = type;
    return *argument == type;
}

bool type_match(Program *program, const Type *pattern, const Type *type, const Type **arguments) {
    return match_pattern(&(Matching){program, arguments}, pattern, type);
}

const Type *type_of_part(Program *program, const Type *owner, const Decl *part) {
    resolve_decl(program, part);
    return type_substitute(program, part->type, owner->argument_count ? owner->arguments : NULL);
}
