// Tells the optimiser which values a load can give, and which accesses cannot overlap.
//
// A store to an element changes no length, so `rows[i][j] = x` need not load `rows[i]` again. To
// say that, each access gets a class, and two may overlap only if one class is, or is above, the
// other:
//
//     any field ─┬─ a header: a word of a slice, or a field of what owns a block of `std`
//                └─ a field within an element
//     an element that is a scalar, in one class for each kind of register
//
// An access with no class may overlap anything. A program that could read memory as another type,
// by a raw pointer or a `transmute` of its own, has no classes.
#include "llvm/whole_program.h"

#include <string.h>

typedef enum {
    CLASS_FIELD,
    CLASS_HEADER,
    CLASS_FIELD_OF_ELEMENT,
    CLASS_POINTERS,
    CLASS_FLOATS,
    CLASS_INTEGERS, // Of one byte. Those of 2, 4, 8 and 16 follow.
    CLASS_COUNT = CLASS_INTEGERS + 5,
    CLASS_NONE,
} AliasClass;

static void attach(Generator *generator, LLVMValueRef instruction, const char *kind,
                   LLVMValueRef node) {
    LLVMSetMetadata(instruction,
                    LLVMGetMDKindIDInContext(generator->context, kind, (unsigned)strlen(kind)),
                    node);
}

static LLVMValueRef node_of(Generator *generator, LLVMMetadataRef *parts, size_t count) {
    return LLVMMetadataAsValue(generator->context,
                               LLVMMDNodeInContext2(generator->context, parts, count));
}

static void make_alias_tags(Generator *generator) {
    LLVMContextRef context = generator->context;
    LLVMMetadataRef zero = LLVMValueAsMetadata(word_constant(generator, 0));
    LLVMMetadataRef name = LLVMMDStringInContext2(context, "memory", strlen("memory"));
    LLVMMetadataRef root = LLVMMDNodeInContext2(context, &name, 1), classes[CLASS_COUNT];
    generator->whole->alias_tags = NEW_ARRAY(generator->arena, LLVMValueRef, CLASS_COUNT);
    for (int i = 0; i < CLASS_COUNT; i++) {
        const char *label = arena_format(generator->arena, "class %d", i);
        bool is_field = i == CLASS_HEADER || i == CLASS_FIELD_OF_ELEMENT;
        LLVMMetadataRef parts[] = {LLVMMDStringInContext2(context, label, strlen(label)),
                                   is_field ? classes[CLASS_FIELD] : root, zero};
        classes[i] = LLVMMDNodeInContext2(context, parts, COUNT_OF(parts));
        LLVMMetadataRef tag[] = {classes[i], classes[i], zero};
        generator->whole->alias_tags[i] = node_of(generator, tag, COUNT_OF(tag));
    }
}

static void leave_untagged(Generator *generator, const Type *element) {
    const Type *plain = type_plain(element);
    table_put(&generator->whole->is_untagged, generator->arena, table_key(plain), generator);
}

// `seen` has the types that have been searched already.
static void untag_arrays_in(Generator *generator, Table *seen, const Type *type) {
    if (type_is_scalar(type) || table_get(seen, table_key(type))) return;
    table_put(seen, generator->arena, table_key(type), generator);
    if (type->kind == TYPE_ARRAY) {
        leave_untagged(generator, type->element);
        untag_arrays_in(generator, seen, type->element);
    }
    for (uint32_t i = 0; i < type->count; i++) untag_arrays_in(generator, seen, type->parts[i]);
}

// Whether the same bytes hold one variant's payload at one time, and another's later.
static bool has_rival_payloads(const Type *type) {
    uint32_t payloads = 0;
    for (uint32_t i = 0; type_is_sum(type) && i < type->count; i++)
        payloads += type->parts[i]->layout.size != 0;
    return payloads > 1;
}

// A slice that is made from an address, or from another kind, may view what is no such element.
static void survey_conversion(Generator *generator, const Type *from, const Type *to) {
    if (to->kind != TYPE_SLICE || type_is_view(generator->program, from)) return;
    if (from->kind != TYPE_SLICE || type_plain(from->element) != type_plain(to->element))
        leave_untagged(generator, to->element);
}

// Says whether the body keeps to the types of memory, or is `std`, which is written to.
static bool survey(Generator *generator, Table *seen, const Instance *instance) {
    const Body *body = instance->body;
    bool is_typed = true;
    VEC_EACH(place, body->places) {
        if (has_rival_payloads(place->type)) untag_arrays_in(generator, seen, place->type);
        if (place->kind == PLACE_DEREFERENCE)
            is_typed &= mir_type(body, place->base)->kind != TYPE_RAW_POINTER ||
                        type_is_owning(mir_type(body, place->base));
    }
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            const Decl *callee =
                statement->kind == STATEMENT_CALL ? statement->call->procedure : NULL;
            if (callee && callee->kind == DECL_PROCEDURE)
                is_typed &= !(callee->node->flags & FLAG_UNSAFE);
            is_typed &= statement->kind != STATEMENT_TRANSMUTE;
            if (statement->kind == STATEMENT_TRANSMUTE || statement->kind == STATEMENT_REINTERPRET)
                survey_conversion(generator, mir_operand_type(body, statement->a),
                                  mir_type(body, statement->target));
        }
    }
    return is_typed || instance_is_standard(instance);
}

void find_alias_classes(Generator *generator) {
    WholeProgram *whole = generator->whole;
    Table seen = {0};
    whole->is_typed = !generator->program->meets_c;
    VEC_EACH(instance, whole->unit->instances)
        whole->is_typed = whole->is_typed && survey(generator, &seen, *instance);
    if (whole->is_typed) make_alias_tags(generator);
}

// A view, or a record of `std` that starts with the address of a block.
static bool is_header(const Type *record) {
    return record->decl && record->decl->file->package->is_standard && record->count > 1 &&
           record->parts[0]->kind == TYPE_RAW_POINTER;
}

static bool is_tagged_element(const Function *function, const Place *place) {
    return (place->kind == PLACE_INDEX || place->kind == PLACE_ELEMENT) &&
           !table_get(&function->generator->whole->is_untagged, table_key(type_plain(place->type)));
}

static AliasClass class_of(const Function *function, const Place *place) {
    const Type *type = place->type;
    if (is_tagged_element(function, place)) {
        if (type->kind == TYPE_FLOAT) return CLASS_FLOATS;
        if (type->kind >= TYPE_POINTER) return CLASS_POINTERS;
        return (AliasClass)(CLASS_INTEGERS + __builtin_ctzll(type->layout.size));
    }
    if (place->kind != PLACE_FIELD) return CLASS_NONE;
    if (is_header(mir_type(function->body, place->base))) return CLASS_HEADER;
    while (place->kind == PLACE_FIELD) place = mir_place(function->body, place->base);
    return is_tagged_element(function, place) ? CLASS_FIELD_OF_ELEMENT : CLASS_FIELD;
}

static void classify(Generator *generator, LLVMValueRef access, AliasClass class) {
    if (generator->whole->is_typed && class != CLASS_NONE)
        attach(generator, access, "tbaa", generator->whole->alias_tags[class]);
}

static void limit_load(Generator *generator, LLVMValueRef load, uint64_t least, uint64_t most) {
    LLVMMetadataRef ends[] = {LLVMValueAsMetadata(integer_constant(LLVMTypeOf(load), least)),
                              LLVMValueAsMetadata(integer_constant(LLVMTypeOf(load), most + 1))};
    if (ends[0] != ends[1]) attach(generator, load, "range", node_of(generator, ends, 2));
}

// No object is larger than `isize::MAX`. 0 if any length is possible, or `holder` has none.
static uint64_t longest(const Generator *generator, const Type *holder) {
    const Program *program = generator->program;
    if (type_is_view(program, holder)) return INT64_MAX;
    const Type *element = holder->kind == TYPE_SLICE ? holder->element : NULL;
    if (holder->decl && holder->decl == program->core.vec) element = holder->parts[0]->element;
    return element && element->layout.size ? INT64_MAX / element->layout.size : 0;
}

static void limit_length(Generator *generator, const Type *holder, LLVMValueRef load) {
    if (!longest(generator, holder)) return;
    limit_load(generator, load, 0, longest(generator, holder));
    attach(generator, load, "noundef", node_of(generator, NULL, 0));
}

void describe_access(Function *function, LLVMValueRef access, PlaceId id) {
    enum { LAST_SCALAR = 0x10FFFF };
    Generator *generator = function->generator;
    const Place *place = mir_place(function->body, id);
    if (!generator->whole || place->kind == PLACE_LOCAL) return;
    if (LLVMIsATruncInst(access)) access = LLVMGetOperand(access, 0);
    if (!LLVMIsALoadInst(access) && !LLVMIsAStoreInst(access)) return;
    classify(generator, access, class_of(function, place));
    if (!LLVMIsALoadInst(access)) return;
    if (place->kind == PLACE_FIELD && place->index == 1)
        limit_length(generator, mir_type(function->body, place->base), access);
    if (!generator->whole->is_typed) return;
    if (place->type->kind == TYPE_BOOL) limit_load(generator, access, 0, 1);
    if (place->type->kind == TYPE_CHAR) limit_load(generator, access, 0, LAST_SCALAR);
}

void describe_header(Generator *generator, LLVMValueRef load) {
    if (generator->whole) classify(generator, load, CLASS_HEADER);
}

void describe_pair(Generator *generator, const Type *type, const LLVMValueRef words[static 2]) {
    if (!generator->whole) return;
    classify(generator, words[0], CLASS_HEADER);
    classify(generator, words[1], CLASS_HEADER);
    limit_length(generator, type, words[1]);
}

void describe_tag(Generator *generator, const Type *sum, LLVMValueRef load) {
    if (!generator->whole || !generator->whole->is_typed || !sum->count) return;
    uint64_t least = UINT64_MAX, most = 0;
    for (uint32_t i = 0; i < sum->count; i++) {
        uint64_t tag = type_tag(sum, i);
        if (tag < least) least = tag;
        if (tag > most) most = tag;
    }
    // A negative discriminant is stored cut short.
    if (most <= INT64_MAX) limit_load(generator, load, least, most);
}

void describe_length(Generator *generator, const Type *type, LLVMValueRef function, unsigned word) {
    uint64_t least = 0, end = longest(generator, type) + 1;
    add_attribute(generator, function, word + 1, "noundef", 0);
    if (end == 1) return;
    unsigned kind = LLVMGetEnumAttributeKindForName("range", strlen("range"));
    LLVMAddAttributeAtIndex(function, word + 1,
                            LLVMCreateConstantRangeAttribute(generator->context, kind,
                                                             LLVMGetIntTypeWidth(generator->word),
                                                             &least, &end));
}
