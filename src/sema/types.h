// Types. Each is interned, so two are the same exactly when their addresses are. A permission is
// not part of a value's type: it belongs to the binding, field or parameter that holds the value.
#pragma once

#include "base/table.h"
#include "base/text.h"
#include "syntax/token.h"

#include <pthread.h>

typedef struct Decl Decl;
typedef struct Program Program;
typedef struct Type Type;

typedef enum __attribute__((packed)) {
    TYPE_ERROR, // Stands for whatever an error hid, and fits everywhere.
    TYPE_NEVER,
    TYPE_INTEGER,
    TYPE_FLOAT,
    TYPE_BOOL,
    TYPE_CHAR,
    TYPE_SECRET, // Its element is an integer or a `bool`, or stands for one.
    TYPE_TUPLE,  // `()` is the one with no parts.
    TYPE_ARRAY,
    TYPE_SLICE,
    TYPE_POINTER,
    TYPE_RAW_POINTER,
    TYPE_FUNCTION,
    TYPE_DYNAMIC,
    TYPE_RECORD, // Also a modal's state, and the payload of an enum's variant.
    TYPE_ENUM,
    TYPE_MODAL,
    TYPE_UNION,
    // These three are abstract: only their bounds are known.
    TYPE_PARAMETER,  // `length` is its number. The `decl` of a class's `Self` is the class.
    TYPE_ASSOCIATED, // Its arguments are its class's.
    TYPE_OPAQUE,
    TYPE_VARIABLE, // Still being inferred, within one body.
    // No value that a user can name has one of these.
    TYPE_CONSTANT, // `length`, as the argument for a constant parameter.
    TYPE_LEVEL,    // The argument for a `level` parameter: see levels.h.
    TYPE_BOUND,    // A class and its arguments, the first of which implements it.
    // A procedure and its arguments. In a closure's type, its signature follows them.
    TYPE_CODE,
} TypeKind;

typedef enum __attribute__((packed)) { PLAIN, CONST, UNIQUE } Permission;

typedef enum __attribute__((packed)) {
    POINTER_ANY,
    POINTER_VALID,
    POINTER_NULL,
    POINTER_EXPIRED,
    POINTER_OWNING, // `*own T`, in `std`: a raw pointer to what counts as a part of its holder.
} PointerState;

// What a call does with an argument.
typedef enum __attribute__((packed)) { MODE_READ, MODE_WRITE, MODE_MOVE } Mode;

// What can be asked of a type. The value of a constant parameter is its length.
typedef enum __attribute__((packed)) {
    MEASURE_SIZE,
    MEASURE_ALIGN,
    MEASURE_NEEDS_DROP,
    MEASURE_HOLDS_CELL,
    MEASURE_HOLDS_SECRET,
    MEASURE_LENGTH
} Measure;

typedef enum __attribute__((packed)) { NOT_STARTED, UNDER_WAY, FINISHED } Progress;

enum {
    // Known as soon as the type is made.
    HAS_ERROR = 1 << 0,
    HAS_VARIABLE = 1 << 1,
    HAS_PARAMETER = 1 << 2,
    HAS_ASSOCIATED = 1 << 3,
    HAS_OPAQUE = 1 << 4,
    HAS_ARGUMENTS = 1 << 5,
    IS_ABSTRACT = HAS_PARAMETER | HAS_OPAQUE,
    // Known once it is laid out.
    IS_BITCOPY_IN_0 = 1 << 6,
    IS_BITCOPY_IN_1 = 1 << 7,
    NEEDS_DROP = 1 << 8,
    HOLDS_REFERENCE = 1 << 9,
    HIDES_REFERENCE = 1 << 10, // It may hold some that are in none of its parts.
    HOLDS_REGION = 1 << 11,
    HOLDS_CELL = 1 << 12,
    IS_LINEAR = 1 << 13,
    IS_TOO_LARGE = 1 << 14,
    HOLDS_SECRET = 1 << 15, // In its own bytes, which are therefore wiped.
};

// Larger than any address space that a target has, and far from overflowing a sum.
#define LIMIT_TYPE_BYTES ((uint64_t)1 << 46)

// Cursive 0 §6.1.
typedef struct {
    uint64_t size;
    uint32_t align;
    uint8_t tag_size;        // Of a sum type; 0 if a null pointer stands in for the tag.
    uint8_t payload_offset;  // Of a sum type.
    uint8_t pointer_part;    // With no tag: the part that holds the pointer.
    const uint64_t *offsets; // Of a product type's parts.
} Layout;

struct Type {
    TypeKind kind;
    Permission permission; // Of what a pointer points to, or of a closure that is called.
    PointerState state;
    Progress progress;
    uint16_t flags;
    uint16_t depth; // Of the nesting of types within it.
    uint8_t argument_count;
    Symbol word;         // A primitive's name.
    uint32_t count;      // Of `parts`.
    uint64_t length;     // An array's length, or a variable's number.
    const Type *element; // What an array holds, a pointer points to, or a function returns.
    const Decl *decl;    // Of a named type, or the class of `$Class` or `Self`.
    // A product's fields, a sum's payloads in the order of its variants, a function's parameters.
    const Type *const *parts;
    const Mode *modes; // Of a function's parameters.
    // Of a named type. An array whose length is not yet known has that as its one argument.
    const Type *const *arguments;
    Layout layout;
    Type *next_in_bucket;
};

typedef struct {
    Arena arena;
    Table buckets;
    VEC(Type *) all;
    // Set once all declarations are laid out. From then on any thread may make types, and each is
    // laid out as it is made.
    bool sealed;
    bool is_laying_out;
    uint32_t projections; // Associated types that are being looked up on behalf of one another.
    const Decl *endless;  // A declaration that was found to need ever larger types.
    pthread_mutex_t lock; // Recursive, since laying a type out makes others.
    const Type *primitives[WORD_CHAR + 1];
    const Type *error, *never, *unit, *boolean, *usize;
} Types;

void types_init(Program *program);
void types_free(Types *types);

const Type *type_primitive(const Program *program, Symbol word);
const Type *type_tuple(Program *program, const Type *const *parts, uint32_t count);
const Type *type_array(Program *program, const Type *element, uint64_t length);
const Type *type_slice(Program *program, const Type *element);
const Type *type_pointer(Program *program, const Type *element, PointerState state,
                         Permission permission);
const Type *type_raw_pointer(Program *program, const Type *element, Permission permission);
const Type *type_function(Program *program, const Type *const *parameters, const Mode *modes,
                          uint32_t count, const Type *result);
// Flattens nested unions, sorts the members and removes repeats. One member gives itself, and
// none gives `!`.
const Type *type_union(Program *program, const Type *const *members, uint32_t count);
// `Secret<T>`, which goes inside arrays, slices and tuples; and the reverse.
const Type *type_secret(Program *program, const Type *type);
const Type *type_declassified(Program *program, const Type *type);
const Type *type_owning_pointer(Program *program, const Type *element);
// An array whose length is a constant, a parameter or a variable.
const Type *type_array_of(Program *program, const Type *element, const Type *length);
// A function type as a closure's signature, which is UNIQUE if a call may write the closure.
const Type *type_signature(Program *program, const Type *function, Permission permission);
// A type that is identified by its declaration and its arguments.
const Type *type_applied(Program *program, TypeKind kind, const Decl *decl,
                         const Type *const *arguments, uint32_t count);
const Type *type_parameter(Program *program, const Decl *decl, uint32_t number);
const Type *type_constant(Program *program, uint64_t value);
const Type *type_variable(Program *program, uint32_t number);
// That `self` implements the class of `object`, a `$Class`.
const Type *type_bound_of_object(Program *program, const Type *object, const Type *self);
// Like `type`, with another element, and other arguments or else other parts.
const Type *type_rebuild(Program *program, const Type *type, const Type *element,
                         const Type *const *children);

// Lays out each type from `all.items[first]` on, and those that that makes.
void types_lay_out_from(Program *program, uint32_t first);
// Fills in the layout and the flags that depend on it. Needed only before the types are sealed.
void type_lay_out(Program *program, const Type *type);
// The order of a union's members (Cursive 0 §6.1.4.1).
int type_compare(const Program *program, const Type *a, const Type *b);
// As the user would write it.
const char *type_name(const Program *program, Arena *arena, const Type *type);
const char *closure_type_name(const Program *program, Arena *arena, const Type *signature);
uint64_t type_measure(const Type *type, Measure what);
// The value stored in the tag for a sum's variant.
uint64_t type_tag(const Type *sum, uint32_t variant);
// Where `part` is among the parts of `type`, or `type->count`.
uint32_t type_find_part(const Type *type, const Type *part);

// Whether a value of type `from` converts to `to` (Cursive 0 §5.2.2). Neither has variables.
bool type_converts(const Program *program, const Type *from, const Type *to);
// The variant of the union or modal `sum` that a value of type `from` becomes, or `sum->count`.
uint32_t type_variant_for(const Program *program, const Type *from, const Type *sum);

static inline bool type_is_signed(const Type *type) {
    return type->kind == TYPE_INTEGER && type->word <= WORD_ISIZE;
}

// What a secret scalar wraps. Any other type is itself.
static inline const Type *type_plain(const Type *type) {
    return type->kind == TYPE_SECRET ? type->element : type;
}

static inline bool type_is_sum(const Type *type) {
    return type->kind == TYPE_ENUM || type->kind == TYPE_MODAL || type->kind == TYPE_UNION;
}

static inline bool type_is_abstract(const Type *type) {
    return type->kind >= TYPE_PARAMETER && type->kind <= TYPE_OPAQUE;
}

static inline bool type_is_owning(const Type *type) {
    return type->state == POINTER_OWNING;
}

static inline bool type_is_unit(const Type *type) {
    return type->kind == TYPE_TUPLE && type->count == 0;
}

// Whether a value fits one register.
static inline bool type_is_scalar(const Type *type) {
    return (type->kind >= TYPE_INTEGER && type->kind <= TYPE_SECRET) ||
           (type->kind >= TYPE_POINTER && type->kind <= TYPE_FUNCTION);
}

static inline bool type_is_bitcopy(const Type *type, Language language) {
    return type->flags & (language == CURSIVE_0 ? IS_BITCOPY_IN_0 : IS_BITCOPY_IN_1);
}

static inline uint32_t type_bits(const Type *type) {
    return (uint32_t)type->layout.size * 8;
}

// The greatest value of an integer type.
static inline Uint128 type_maximum(const Type *type) {
    return ~(Uint128)0 >> (128 - type_bits(type) + type_is_signed(type));
}

bool type_is_view(const Program *program, const Type *type);
// `string` or `bytes`, in any state.
bool type_is_text(const Program *program, const Type *type);
// Whether a value is a pointer and one more word: a slice, a view or a `$Class`.
bool type_is_pair(const Program *program, const Type *type);
bool type_is_plain_enum(const Type *type);
