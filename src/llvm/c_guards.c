// The guards on what C passes in. The runtime checks pointers, text and overlap, and then code that
// is made for each type checks that the bytes are a value of it.
#include "llvm/codegen.h"

#include <runtime/boundary.h>

typedef struct {
    Function *function;
    const LLVMValueRef *entry;
    bool catches;
    const char *name; // Of the parameter.
} Guard;

// Goes on in a new block, which is left for `end_refusal` to finish, if the condition holds.
static LLVMBasicBlockRef begin_refusal(const Guard *guard, LLVMValueRef condition) {
    Function *function = guard->function;
    LLVMBasicBlockRef refusal = function_block(function), onward = function_block(function);
    LLVMBuildCondBr(function->builder, condition, refusal, onward);
    LLVMPositionBuilderAtEnd(function->builder, refusal);
    return onward;
}

// The runtime has already aborted, unless the entry returns a status.
static void end_refusal(const Guard *guard, LLVMValueRef status, LLVMBasicBlockRef onward) {
    LLVMBuilderRef builder = guard->function->builder;
    if (guard->catches)
        LLVMBuildRet(builder, status);
    else
        LLVMBuildUnreachable(builder);
    LLVMPositionBuilderAtEnd(builder, onward);
}

static void refuse_if(const Guard *guard, LLVMValueRef is_invalid, BoundaryStatus status) {
    Generator *generator = guard->function->generator;
    LLVMBasicBlockRef onward = begin_refusal(guard, is_invalid);
    LLVMValueRef arguments[] = {guard->entry[0], guard->entry[1],
                                text_constant(generator, text_of(guard->name)),
                                LLVMConstInt(generator->integer, status, false)};
    call_c(guard->function, "cursive_rt_guard_refuse", generator->nothing, arguments,
           COUNT_OF(arguments));
    end_refusal(guard, arguments[3], onward);
}

// Reading a field of a `union` is `unsafe`, so it may hold anything.
static bool has_invalid_values(const Type *type) {
    if (type->kind == TYPE_ARRAY) return has_invalid_values(type->element);
    if (type->kind != TYPE_RECORD)
        return type->kind == TYPE_BOOL || type->kind == TYPE_CHAR || type->kind == TYPE_FUNCTION ||
               type_is_plain_enum(type);
    for (uint32_t i = 0; !decl_is_overlaid(type->decl) && i < type->count; i++)
        if (has_invalid_values(type->parts[i])) return true;
    return false;
}

static LLVMValueRef compare_to(const Guard *guard, LLVMIntPredicate predicate, LLVMValueRef bits,
                               uint64_t constant) {
    return LLVMBuildICmp(guard->function->builder, predicate, bits,
                         LLVMConstInt(LLVMTypeOf(bits), constant, false), "");
}

static void guard_bits(const Guard *guard, const Type *type, LLVMValueRef address) {
    enum { SURROGATE_BITS = 11, SURROGATES = 0xD800 >> SURROGATE_BITS, LAST_SCALAR = 0x10FFFF };
    LLVMBuilderRef builder = guard->function->builder;
    LLVMTypeRef width = LLVMIntTypeInContext(guard->function->generator->context, type_bits(type));
    LLVMValueRef bits = LLVMBuildLoad2(builder, width, address, "");
    if (type->kind == TYPE_FUNCTION) {
        refuse_if(guard, compare_to(guard, LLVMIntEQ, bits, 0), BOUNDARY_NULL_POINTER);
        return;
    }
    LLVMValueRef is_invalid = LLVMConstAllOnes(guard->function->generator->flag);
    if (type->kind != TYPE_ENUM)
        is_invalid = compare_to(guard, LLVMIntUGT, bits, type->kind == TYPE_BOOL ? 1 : LAST_SCALAR);
    if (type->kind == TYPE_CHAR) {
        LLVMValueRef run =
            LLVMBuildLShr(builder, bits, LLVMConstInt(width, SURROGATE_BITS, false), "");
        is_invalid =
            LLVMBuildOr(builder, is_invalid, compare_to(guard, LLVMIntEQ, run, SURROGATES), "");
    }
    for (uint32_t i = 0; i < type->count; i++)
        is_invalid = LLVMBuildAnd(builder, is_invalid,
                                  compare_to(guard, LLVMIntNE, bits, type_tag(type, i)), "");
    refuse_if(guard, is_invalid, BOUNDARY_INVALID_VALUE);
}

static void guard_value(const Guard *guard, const Type *type, LLVMValueRef address);

static void guard_elements(const Guard *guard, const Type *element, LLVMValueRef first,
                           LLVMValueRef count) {
    if (!element->layout.size || !has_invalid_values(element)) return;
    CountedLoop loop = loop_begin(guard->function, count);
    guard_value(guard, element, element_at(guard->function, first, element, loop.index));
    loop_end(guard->function, loop);
}

static void guard_value(const Guard *guard, const Type *type, LLVMValueRef address) {
    Function *function = guard->function;
    if (!has_invalid_values(type)) return;
    if (type->kind == TYPE_ARRAY)
        guard_elements(guard, type->element, address,
                       word_constant(function->generator, type->length));
    else if (type->kind != TYPE_RECORD)
        guard_bits(guard, type, address);
    for (uint32_t i = 0; type->kind == TYPE_RECORD && i < type->count; i++)
        guard_value(guard, type->parts[i], offset_by(function, address, type->layout.offsets[i]));
}

static void store_extent(Function *function, LLVMValueRef extent, const Arrival *arrival) {
    Generator *generator = function->generator;
    const Crossing *crossing = &arrival->crossing;
    unsigned flags = (crossing->kind == CROSSING_ITEMS ? EXTENT_MAY_BE_EMPTY : 0) |
                     (crossing->is_writable ? EXTENT_WRITABLE : 0) |
                     (crossing->is_text ? EXTENT_TEXT : 0) | (arrival->type ? 0 : EXTENT_RESULT);
    // In the order of `Extent`.
    LLVMValueRef words[] = {arrival->address,
                            arrival->count,
                            text_constant(generator, text_of(arrival->name)),
                            word_constant(generator, crossing->element->layout.size),
                            word_constant(generator, crossing->element->layout.align),
                            word_constant(generator, flags)};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        LLVMBuildStore(function->builder, words[i],
                       offset_by(function, extent, i * sizeof(size_t)));
}

static void guard_memory(const Guard *guard, Arrival *arrivals, uint32_t count) {
    Function *function = guard->function;
    Generator *generator = function->generator;
    VEC(Arrival *) pointers = {0};
    for (uint32_t i = 0; i < count; i++)
        if (arrivals[i].crossing.element) VEC_PUSH(generator->arena, pointers, &arrivals[i]);
    if (!pointers.count) return;
    LLVMValueRef extents = function_slot(function, pointers.count * sizeof(Extent), sizeof(size_t));
    for (uint32_t i = 0; i < pointers.count; i++)
        store_extent(function, offset_by(function, extents, i * sizeof(Extent)), pointers.items[i]);
    LLVMValueRef arguments[] = {guard->entry[0], guard->entry[1], extents,
                                word_constant(generator, pointers.count)};
    LLVMValueRef status = call_c(function, "cursive_rt_guard_memory", generator->integer, arguments,
                                 COUNT_OF(arguments));
    end_refusal(guard, status, begin_refusal(guard, compare_to(guard, LLVMIntNE, status, 0)));
    for (uint32_t i = 0; i < pointers.count; i++)
        pointers.items[i]->address =
            LLVMBuildLoad2(function->builder, generator->pointer,
                           offset_by(function, extents, i * sizeof(Extent)), "");
}

void guard_arrivals(Function *function, const LLVMValueRef entry[static 2], bool catches,
                    Arrival *arrivals, uint32_t count) {
    Guard guard = {function, entry, catches, NULL};
    guard_memory(&guard, arrivals, count);
    for (const Arrival *arrival = arrivals; arrival < arrivals + count; arrival++) {
        guard.name = arrival->name;
        if (arrival->crossing.kind == CROSSING_VALUE)
            guard_value(&guard, arrival->type, arrival->address);
        else if (arrival->crossing.element && arrival->type)
            guard_elements(&guard, arrival->crossing.element, arrival->address, arrival->count);
    }
}
