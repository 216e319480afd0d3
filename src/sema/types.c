// Making types. The table is the one structure that threads share while they check bodies, and a
// lock guards it; a type never changes once it has been handed out after sealing.
#include "sema/generics.h"
#include "sema/levels.h"

static uint64_t hash_type(const Type *key) {
    uint64_t hash =
        hash_mix(key->kind | (uint64_t)key->permission << 8 | (uint64_t)key->state << 16,
                 (uint64_t)key->word << 32);
    hash = hash_mix(hash_mix(hash, key->length), table_key(key->element) ^ table_key(key->decl));
    for (uint32_t i = 0; i < key->count; i++) hash = hash_mix(hash, table_key(key->parts[i]));
    for (uint32_t i = 0; i < key->argument_count; i++)
        hash = hash_mix(hash, table_key(key->arguments[i]));
    return hash | 1;
}

// The parts of a named type are filled in later, and are no part of what identifies it.
static bool matches(const Type *type, const Type *key) {
    if (!type_same_shape(type, key) || type->element != key->element ||
        type->length != key->length || type->argument_count != key->argument_count)
        return false;
    for (uint32_t i = 0; i < key->argument_count; i++)
        if (type->arguments[i] != key->arguments[i]) return false;
    for (uint32_t i = 0; i < key->count; i++)
        if (type->parts[i] != key->parts[i]) return false;
    return true;
}

static void inherit(Type *type, const Type *inner) {
    type->flags |= inner->flags & (IS_BITCOPY_IN_0 - 1);
    if (inner->depth >= type->depth && inner->depth < UINT16_MAX) type->depth = inner->depth + 1;
}

static const Type *const *keep_types(Types *types, Type *type, const Type *const *list,
                                     uint32_t count) {
    for (uint32_t i = 0; i < count; i++) inherit(type, list[i]);
    if (!count) return NULL;
    return (const Type *const *)arena_copy(&types->arena, (const void *)list,
                                           count * sizeof(Type *));
}

static Type *add_type(Types *types, const Type *key) {
    Type *type = arena_copy(&types->arena, key, sizeof(Type));
    type->parts = keep_types(types, type, key->parts, key->count);
    type->arguments = keep_types(types, type, key->arguments, key->argument_count);
    if (key->modes) type->modes = arena_copy(&types->arena, key->modes, key->count * sizeof(Mode));
    if (key->element) inherit(type, key->element);
    VEC_PUSH(&types->arena, types->all, type);
    return type;
}

static const Type *intern(Program *program, Type key) {
    Types *types = &program->types;
    uint64_t hash = hash_type(&key);
    pthread_mutex_lock(&types->lock);
    Type *first = table_get(&types->buckets, hash), *type = first;
    while (type && !matches(type, &key)) type = type->next_in_bucket;
    if (!type) {
        type = add_type(types, &key);
        type->next_in_bucket = first;
        table_put(&types->buckets, &types->arena, hash, type);
        if (types->sealed && !types->is_laying_out)
            types_lay_out_from(program, types->all.count - 1);
    }
    pthread_mutex_unlock(&types->lock);
    return type;
}

void types_init(Program *program) {
    Types *types = &program->types;
    pthread_mutexattr_t settings;
    pthread_mutexattr_init(&settings);
    pthread_mutexattr_settype(&settings, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&types->lock, &settings);
    pthread_mutexattr_destroy(&settings);
    for (Symbol word = WORD_I8; word <= WORD_CHAR; word++) {
        TypeKind kind = word <= WORD_USIZE ? TYPE_INTEGER : TYPE_FLOAT;
        if (word >= WORD_BOOL) kind = word == WORD_BOOL ? TYPE_BOOL : TYPE_CHAR;
        types->primitives[word] = intern(program, (Type){kind, .word = word});
    }
    types->error = intern(program, (Type){TYPE_ERROR, .flags = HAS_ERROR});
    types->never = intern(program, (Type){.kind = TYPE_NEVER});
    types->unit = type_tuple(program, NULL, 0);
    types->boolean = types->primitives[WORD_BOOL];
    types->usize = types->primitives[WORD_USIZE];
    VEC_EACH(type, types->all) type_lay_out(program, *type);
}

void types_free(Types *types) {
    pthread_mutex_destroy(&types->lock);
    arena_free(&types->arena);
}

const Type *type_primitive(const Program *program, Symbol word) {
    return program->types.primitives[word];
}

const Type *type_tuple(Program *program, const Type *const *parts, uint32_t count) {
    return intern(program, (Type){TYPE_TUPLE, .parts = parts, .count = count});
}

const Type *type_array(Program *program, const Type *element, uint64_t length) {
    return intern(program, (Type){TYPE_ARRAY, .element = element, .length = length});
}

const Type *type_slice(Program *program, const Type *element) {
    return intern(program, (Type){TYPE_SLICE, .element = element});
}

const Type *type_pointer(Program *program, const Type *element, PointerState state,
                         Permission permission) {
    return intern(program, (Type){TYPE_POINTER, permission, state, .element = element});
}

const Type *type_raw_pointer(Program *program, const Type *element, Permission permission) {
    return intern(program, (Type){TYPE_RAW_POINTER, permission, .element = element});
}

const Type *type_function(Program *program, const Type *const *parameters, const Mode *modes,
                          uint32_t count, const Type *result) {
    return intern(program, (Type){TYPE_FUNCTION, .parts = parameters, .modes = modes,
                                  .count = count, .element = result});
}

typedef VEC(const Type *) TypeList;

static void insert_member(const Program *program, Arena *arena, TypeList *sorted,
                          const Type *member) {
    VEC_EACH(present, *sorted)
        if (*present == member) return;
    VEC_PUSH(arena, *sorted, member);
    uint32_t at = sorted->count - 1;
    for (; at && type_compare(program, sorted->items[at - 1], member) > 0; at--)
        sorted->items[at] = sorted->items[at - 1];
    sorted->items[at] = member;
}

const Type *type_union(Program *program, const Type *const *members, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (members[i]->flags & HAS_ERROR) return program->types.error;
    Arena scratch = {0};
    TypeList sorted = {0};
    for (uint32_t i = 0; i < count; i++) {
        bool nested = members[i]->kind == TYPE_UNION;
        for (uint32_t j = 0; j < (nested ? members[i]->count : 1); j++)
            insert_member(program, &scratch, &sorted, nested ? members[i]->parts[j] : members[i]);
    }
    const Type *type = sorted.count ? sorted.items[0] : program->types.never;
    if (sorted.count > 1)
        type = intern(program, (Type){TYPE_UNION, .parts = sorted.items, .count = sorted.count});
    arena_free(&scratch);
    return type;
}

typedef const Type *Rewrite(Program *program, const Type *type);

// NULL unless it is an array, a slice or a tuple.
static const Type *rewrite_within(Program *program, const Type *type, Rewrite *rewrite) {
    if (type->kind == TYPE_ARRAY || type->kind == TYPE_SLICE)
        return type_rebuild(program, type, rewrite(program, type->element), type->arguments);
    if (type->kind != TYPE_TUPLE) return NULL;
    Arena scratch = {0};
    const Type **parts = NEW_ARRAY(&scratch, const Type *, type->count);
    for (uint32_t i = 0; i < type->count; i++) parts[i] = rewrite(program, type->parts[i]);
    type = type_tuple(program, parts, type->count);
    arena_free(&scratch);
    return type;
}

const Type *type_secret(Program *program, const Type *type) {
    if (type->kind == TYPE_SECRET || type->kind == TYPE_ERROR) return type;
    const Type *within = rewrite_within(program, type, type_secret);
    return within ? within : intern(program, (Type){TYPE_SECRET, .element = type});
}

const Type *type_declassified(Program *program, const Type *type) {
    const Type *within = rewrite_within(program, type, type_declassified);
    return within ? within : type_plain(type);
}

const Type *type_owning_pointer(Program *program, const Type *element) {
    return intern(program, (Type){TYPE_RAW_POINTER, UNIQUE, POINTER_OWNING, .element = element});
}

const Type *type_array_of(Program *program, const Type *element, const Type *length) {
    if (length->kind == TYPE_CONSTANT) return type_array(program, element, length->length);
    if (length->kind == TYPE_ERROR) return length;
    return intern(
        program, (Type){TYPE_ARRAY, .element = element, .argument_count = 1, .arguments = &length});
}

const Type *type_signature(Program *program, const Type *function, Permission permission) {
    return intern(program, (Type){TYPE_FUNCTION, permission, .parts = function->parts,
                                  .modes = function->modes, .count = function->count,
                                  .element = function->element});
}

const Type *type_applied(Program *program, TypeKind kind, const Decl *decl,
                         const Type *const *arguments, uint32_t count) {
    uint16_t flags = count ? HAS_ARGUMENTS : 0;
    if (kind == TYPE_ASSOCIATED) flags |= HAS_ASSOCIATED;
    if (kind == TYPE_OPAQUE) flags |= HAS_OPAQUE;
    return intern(program, (Type){kind, .flags = flags, .argument_count = (uint8_t)count,
                                  .decl = decl, .arguments = arguments});
}

const Type *type_parameter(Program *program, const Decl *decl, uint32_t number) {
    return intern(program,
                  (Type){TYPE_PARAMETER, .flags = HAS_PARAMETER, .length = number, .decl = decl});
}

const Type *type_constant(Program *program, uint64_t value) {
    return intern(program, (Type){TYPE_CONSTANT, .length = value});
}

const Type *type_variable(Program *program, uint32_t number) {
    return intern(program, (Type){TYPE_VARIABLE, .flags = HAS_VARIABLE, .length = number});
}

const Type *type_bound_of_object(Program *program, const Type *object, const Type *self) {
    Arguments arguments = {self};
    for (uint32_t i = 0; i < object->argument_count; i++) arguments[i + 1] = object->arguments[i];
    return type_applied(program, TYPE_BOUND, object->decl, arguments, object->argument_count + 1U);
}

const Type *type_rebuild(Program *program, const Type *type, const Type *element,
                         const Type *const *children) {
    if (type->kind == TYPE_LEVEL) return level_join(program, children, type->argument_count);
    if (type->decl)
        return type_applied(program, type->kind, type->decl, children, type->argument_count);
    if (type->argument_count) return type_array_of(program, element, children[0]);
    if (type->kind == TYPE_SECRET) return type_secret(program, element);
    if (type->kind == TYPE_UNION) return type_union(program, children, type->count);
    return intern(program, (Type){type->kind, type->permission, type->state, .count = type->count,
                                  .length = type->length, .element = element, .parts = children,
                                  .modes = type->modes});
}

uint64_t type_measure(const Type *type, Measure what) {
    if (what == MEASURE_NEEDS_DROP) return (type->flags & (NEEDS_DROP | HOLDS_SECRET)) != 0;
    if (what == MEASURE_HOLDS_CELL) return (type->flags & HOLDS_CELL) != 0;
    if (what == MEASURE_HOLDS_SECRET) return (type->flags & HOLDS_SECRET) != 0;
    if (what == MEASURE_LENGTH) return type->length;
    return what == MEASURE_SIZE ? type->layout.size : type->layout.align;
}

uint64_t type_tag(const Type *sum, uint32_t variant) {
    return sum->kind == TYPE_ENUM ? sum->decl->parts.items[variant]->discriminant : variant;
}

uint32_t type_find_part(const Type *type, const Type *part) {
    uint32_t index = 0;
    while (index < type->count && type->parts[index] != part) index++;
    return index;
}

bool type_is_view(const Program *program, const Type *type) {
    return type == program->core.string_view || type == program->core.bytes_view;
}

bool type_is_text(const Program *program, const Type *type) {
    if (type->kind != TYPE_MODAL && type->kind != TYPE_RECORD) return false;
    const Decl *modal = type->decl->kind == DECL_STATE ? type->decl->parent : type->decl;
    return modal == program->core.string || modal == program->core.bytes;
}

bool type_is_pair(const Program *program, const Type *type) {
    return type->kind == TYPE_SLICE || type->kind == TYPE_DYNAMIC || type_is_view(program, type);
}

bool type_is_plain_enum(const Type *type) {
    if (type->kind != TYPE_ENUM) return false;
    VEC_EACH(variant, type->decl->parts)
        if ((*variant)->parts.count) return false;
    return true;
}
