// Making types. The table is the one structure that threads share while they check bodies, and a
// lock guards it; a type never changes once it has been handed out after sealing.
#include "sema/program.h"

#include "base/fault.h"

static bool is_named(const Type *type) {
    return type->decl != NULL;
}

static uint64_t hash_type(const Type *key) {
    uint64_t hash =
        hash_mix(key->kind | (uint64_t)key->permission << 8 | (uint64_t)key->state << 16,
                 (uint64_t)key->word << 32);
    hash = hash_mix(hash_mix(hash, key->length), table_key(key->element) ^ table_key(key->decl));
    for (uint32_t i = 0; i < key->count; i++) hash = hash_mix(hash, table_key(key->parts[i]));
    return hash | 1;
}

static bool matches(const Type *type, const Type *key) {
    if (type->kind != key->kind || type->decl != key->decl) return false;
    if (is_named(type)) return true;
    if (type->permission != key->permission || type->state != key->state ||
        type->word != key->word || type->length != key->length || type->element != key->element ||
        type->count != key->count)
        return false;
    for (uint32_t i = 0; i < key->count; i++)
        if (type->parts[i] != key->parts[i] || (key->modes && type->modes[i] != key->modes[i]))
            return false;
    return true;
}

static Type *add_type(Types *types, const Type *key) {
    enum { INHERITED = HAS_ERROR | HAS_VARIABLE | HAS_PARAMETER };
    Type *type = arena_copy(&types->arena, key, sizeof(Type));
    type->parts = (const Type *const *)arena_copy(&types->arena, (const void *)key->parts,
                                                  key->count * sizeof(Type *));
    if (key->modes) type->modes = arena_copy(&types->arena, key->modes, key->count * sizeof(Mode));
    if (key->element) type->flags |= key->element->flags & INHERITED;
    for (uint32_t i = 0; i < key->count; i++) type->flags |= key->parts[i]->flags & INHERITED;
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
        if (types->sealed) type_lay_out(program, type);
    }
    pthread_mutex_unlock(&types->lock);
    return type;
}

void types_init(Program *program) {
    Types *types = &program->types;
    pthread_mutex_init(&types->lock, NULL);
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

const Type *type_named(Program *program, TypeKind kind, const Decl *decl) {
    uint16_t flags = kind == TYPE_PARAMETER ? HAS_PARAMETER : 0;
    return intern(program, (Type){kind, .flags = flags, .decl = decl});
}

const Type *type_variable(Program *program, uint32_t number) {
    return intern(program, (Type){TYPE_VARIABLE, .flags = HAS_VARIABLE, .length = number});
}

const Type *type_map(Program *program, const Type *type, uint16_t flags, TypeMapper *mapper,
                     const void *context) {
    if (!(type->flags & flags)) return type;
    if (!type->element && !type->count) return mapper(context, type);
    Arena scratch = {0};
    const Type **parts = type->count ? NEW_ARRAY(&scratch, const Type *, type->count) : NULL;
    for (uint32_t i = 0; i < type->count; i++) {
        bool repeated = i && type->parts[i] == type->parts[i - 1];
        parts[i] =
            repeated ? parts[i - 1] : type_map(program, type->parts[i], flags, mapper, context);
    }
    Type key = {type->kind,     type->permission,     type->state,           .count = type->count,
                .parts = parts, .modes = type->modes, .length = type->length};
    if (type->element) key.element = type_map(program, type->element, flags, mapper, context);
    const Type *mapped =
        type->kind == TYPE_UNION ? type_union(program, parts, type->count) : intern(program, key);
    arena_free(&scratch);
    return mapped;
}

static const Type *replace_self(const void *self, const Type *leaf) {
    REQUIRE(leaf->kind == TYPE_PARAMETER);
    return self;
}

const Type *type_with_self(Program *program, const Type *type, const Type *self) {
    return type_map(program, type, HAS_PARAMETER, replace_self, self);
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
