// Reading and writing places and operands, by the layouts of Cursive 0 §6.1. Addresses are made
// from byte offsets, and every access states its alignment.
#include "llvm/whole_program.h"

#include "base/fault.h"

enum { WORD_BYTES = 8 };

LLVMTypeRef scalar_type(const Generator *generator, const Type *type) {
    if (type->kind == TYPE_BOOL) return generator->flag;
    // A secret `bool` is never a bit, which LLVM would want to branch on.
    if (type->kind == TYPE_SECRET) return LLVMIntTypeInContext(generator->context, type_bits(type));
    if (type->word == WORD_F16) return LLVMHalfTypeInContext(generator->context);
    if (type->word == WORD_F32) return LLVMFloatTypeInContext(generator->context);
    if (type->word == WORD_F64) return LLVMDoubleTypeInContext(generator->context);
    return type->word ? LLVMIntTypeInContext(generator->context, type_bits(type))
                      : generator->pointer;
}

LLVMValueRef word_constant(const Generator *generator, uint64_t value) {
    return LLVMConstInt(generator->word, value, false);
}

LLVMValueRef integer_constant(LLVMTypeRef type, Uint128 bits) {
    uint64_t words[] = {(uint64_t)bits, (uint64_t)(bits >> 64)};
    return LLVMConstIntOfArbitraryPrecision(type, COUNT_OF(words), words);
}

LLVMValueRef offset_by(Function *function, LLVMValueRef address, uint64_t offset) {
    if (!offset) return address;
    LLVMValueRef index = word_constant(function->generator, offset);
    return LLVMBuildInBoundsGEP2(function->builder, function->generator->byte, address, &index, 1,
                                 "");
}

LLVMValueRef element_at(Function *function, LLVMValueRef first, const Type *element,
                        LLVMValueRef index) {
    LLVMTypeRef stride = LLVMArrayType2(function->generator->byte, element->layout.size);
    return LLVMBuildGEPWithNoWrapFlags(function->builder, stride, first, &index, 1, "",
                                       LLVMGEPFlagInBounds | LLVMGEPFlagNUW);
}

static LLVMValueRef load(Function *function, LLVMTypeRef type, LLVMValueRef address,
                         uint32_t align) {
    LLVMValueRef value = LLVMBuildLoad2(function->builder, type, address, "");
    LLVMSetAlignment(value, align);
    return value;
}

static void store(Function *function, LLVMValueRef value, LLVMValueRef address, uint32_t align) {
    LLVMSetAlignment(LLVMBuildStore(function->builder, value, address), align);
}

// A `bool` is a byte in memory, and a bit in a register.
LLVMValueRef load_scalar(Function *function, const Type *type, LLVMValueRef address) {
    Generator *generator = function->generator;
    if (type->kind == TYPE_SECRET && type->element->kind == TYPE_BOOL &&
        generator->program->meets_c)
        return normalise_secret_bool(function, load(function, generator->byte, address, 1));
    if (type->kind != TYPE_BOOL)
        return load(function, scalar_type(generator, type), address, type->layout.align);
    return LLVMBuildTrunc(function->builder, load(function, generator->byte, address, 1),
                          generator->flag, "");
}

void store_scalar(Function *function, const Type *type, LLVMValueRef value, LLVMValueRef address) {
    if (type->kind == TYPE_BOOL)
        value = LLVMBuildZExt(function->builder, value, function->generator->byte, "");
    store(function, value, address, type->layout.align);
}

void copy_value(Function *function, const Type *type, LLVMValueRef to, LLVMValueRef from) {
    Layout layout = type->layout;
    if (layout.size)
        LLVMBuildMemCpy(function->builder, to, layout.align, from, layout.align,
                        word_constant(function->generator, layout.size));
}

void load_pair(Function *function, const Type *type, LLVMValueRef address,
               LLVMValueRef words[static 2]) {
    Generator *generator = function->generator;
    words[0] = load(function, generator->pointer, address, WORD_BYTES);
    words[1] = load(function, type->kind == TYPE_DYNAMIC ? generator->pointer : generator->word,
                    offset_by(function, address, WORD_BYTES), WORD_BYTES);
    describe_pair(generator, type, words);
}

void store_pair(Function *function, LLVMValueRef address, const LLVMValueRef words[static 2]) {
    store(function, words[0], address, WORD_BYTES);
    store(function, words[1], offset_by(function, address, WORD_BYTES), WORD_BYTES);
}

static LLVMTypeRef tag_type(const Function *function, const Type *sum) {
    return LLVMIntTypeInContext(function->generator->context, 8 * (unsigned)sum->layout.tag_size);
}

LLVMValueRef load_tag(Function *function, const Type *sum, LLVMValueRef address) {
    LLVMValueRef tag = load(function, tag_type(function, sum), address, sum->layout.tag_size);
    describe_tag(function->generator, sum, tag);
    return tag;
}

LLVMValueRef holds_variant(Function *function, const Type *sum, LLVMValueRef address,
                           uint32_t variant) {
    if (sum->layout.tag_size)
        return LLVMBuildICmp(function->builder, LLVMIntEQ, load_tag(function, sum, address),
                             integer_constant(tag_type(function, sum), type_tag(sum, variant)), "");
    LLVMTypeRef pointer = function->generator->pointer;
    return LLVMBuildICmp(function->builder,
                         variant == sum->layout.pointer_part ? LLVMIntNE : LLVMIntEQ,
                         load(function, pointer, address, WORD_BYTES), LLVMConstNull(pointer), "");
}

// A release build also stores the padding after a tag. LLVM would otherwise copy that with the
// payload, from an odd address, and a processor stalls on a load that spans several recent stores.
static void store_tag(Function *function, const Type *sum, LLVMValueRef address, uint32_t variant) {
    uint32_t size = sum->layout.tag_size, room = sum->layout.payload_offset;
    LLVMValueRef tag = integer_constant(tag_type(function, sum), type_tag(sum, variant));
    if (function->generator->whole && size < room && room <= WORD_BYTES) {
        size = room;
        tag = LLVMBuildZExt(function->builder, tag,
                            LLVMIntTypeInContext(function->generator->context, 8 * size), "");
    }
    store(function, tag, address, size);
}

void store_variant(Function *function, const Type *sum, LLVMValueRef address, uint32_t variant) {
    if (sum->layout.tag_size)
        store_tag(function, sum, address, variant);
    else if (variant != sum->layout.pointer_part)
        store(function, LLVMConstNull(function->generator->pointer), address, WORD_BYTES);
}

static LLVMValueRef read_scalar(Function *function, PlaceId id) {
    const Place *place = mir_place(function->body, id);
    if (place->kind == PLACE_LOCAL && function->in_register[place->index])
        return function->locals[place->index];
    if (place->kind == PLACE_STATIC && place->decl->constant.constness >= CONSTANT_COMPUTED)
        return scalar_constant(function->generator, place->type, place->decl->constant.value);
    LLVMValueRef value = load_scalar(function, place->type, place_address(function, id));
    describe_access(function, value, id);
    return value;
}

static LLVMValueRef first_element(Function *function, PlaceId items) {
    if (type_is_owning(mir_type(function->body, items))) return read_scalar(function, items);
    LLVMValueRef address = place_address(function, items);
    if (mir_type(function->body, items)->kind == TYPE_ARRAY) return address;
    LLVMValueRef first = load(function, function->generator->pointer, address, WORD_BYTES);
    describe_header(function->generator, first);
    return first;
}

LLVMValueRef place_address(Function *function, PlaceId id) {
    const Place *place = mir_place(function->body, id);
    const Type *base = mir_type(function->body, place->base);
    switch (place->kind) {
    case PLACE_LOCAL: return function->locals[place->index];
    case PLACE_STATIC: return static_global(function->generator, place->decl);
    case PLACE_FIELD:
        return offset_by(function, place_address(function, place->base),
                         base->layout.offsets[place->index]);
    case PLACE_VARIANT:
        return offset_by(function, place_address(function, place->base),
                         base->layout.payload_offset);
    case PLACE_ELEMENT:
        return offset_by(function, place_address(function, place->base),
                         base->element->layout.size * place->index);
    case PLACE_INDEX: {
        LLVMValueRef first = first_element(function, place->base);
        return element_at(function, first, place->type,
                          read_scalar(function, (PlaceId)place->index));
    }
    case PLACE_DEREFERENCE: return read_scalar(function, place->base);
    case PLACE_CLASS_FIELD: break;
    }
    UNREACHABLE();
}

LLVMValueRef operand_scalar(Function *function, Operand operand) {
    if (operand.kind != OPERAND_VALUE) return read_scalar(function, operand.id);
    Generator *generator = function->generator;
    const Value *value = &function->body->values.items[operand.id];
    return value->kind == VALUE_DATA ? scalar_constant(generator, value->type, value->data)
                                     : function_value(generator, value);
}

LLVMValueRef operand_address(Function *function, Operand operand) {
    if (operand.kind != OPERAND_VALUE) return place_address(function, operand.id);
    return pair_constant(function->generator, function->body->values.items[operand.id].data.text);
}

void operand_pair(Function *function, Operand operand, LLVMValueRef words[static 2]) {
    if (operand.kind != OPERAND_VALUE) {
        load_pair(function, mir_type(function->body, operand.id),
                  place_address(function, operand.id), words);
        return;
    }
    Text text = function->body->values.items[operand.id].data.text;
    words[0] = text_constant(function->generator, text);
    words[1] = word_constant(function->generator, text.length);
}

void assign_scalar(Function *function, PlaceId target, LLVMValueRef value) {
    const Place *place = mir_place(function->body, target);
    if (place->kind == PLACE_LOCAL && function->in_register[place->index]) {
        function->locals[place->index] = value;
        return;
    }
    store_scalar(function, place->type, value, place_address(function, target));
    if (function->generator->whole)
        describe_access(function, LLVMGetLastInstruction(LLVMGetInsertBlock(function->builder)),
                        target);
}
