// Turns what an ABI says of a call into LLVM's parameters, and moves values in and out of those.
#include "llvm/codegen.h"

#include <string.h>

// Windows promises the callee this alignment for a copy that is passed by reference.
enum { STACK_ALIGNMENT = 8, COPY_ALIGNMENT = 16 };

static LLVMTypeRef piece_type(const Generator *generator, Piece piece) {
    LLVMContextRef context = generator->context;
    if (piece.kind == PIECE_POINTER) return generator->pointer;
    if (piece.kind == PIECE_INTEGER) return LLVMIntTypeInContext(context, 8U * piece.size);
    if (piece.size == sizeof(Uint128)) return LLVMVectorType(generator->word, 2);
    return piece.size == sizeof(double)  ? LLVMDoubleTypeInContext(context)
           : piece.size == sizeof(float) ? LLVMFloatTypeInContext(context)
                                         : LLVMHalfTypeInContext(context);
}

static LLVMTypeRef result_type(const Generator *generator, const Passing *result) {
    LLVMTypeRef pieces[MOST_PIECES];
    for (unsigned i = 0; i < result->count; i++)
        pieces[i] = piece_type(generator, result->pieces[i]);
    if (result->count > 1)
        return LLVMStructTypeInContext(generator->context, pieces, result->count, false);
    return result->count ? pieces[0] : generator->nothing;
}

// LLVM keeps the elements of an array together.
static LLVMTypeRef block_type(const Generator *generator, const Passing *passing) {
    return LLVMArrayType2(piece_type(generator, passing->pieces[0]), passing->count);
}

LLVMTypeRef c_function_type(Generator *generator, const CallShape *shape) {
    VEC(LLVMTypeRef) types = {0};
    if (shape->result.is_in_memory) VEC_PUSH(generator->arena, types, generator->pointer);
    for (uint32_t i = 0; i < shape->fixed_count; i++) {
        const Passing *argument = &shape->arguments.items[i];
        if (argument->is_in_memory) VEC_PUSH(generator->arena, types, generator->pointer);
        if (argument->block_alignment) {
            VEC_PUSH(generator->arena, types, block_type(generator, argument));
            continue;
        }
        for (unsigned j = 0; j < argument->count; j++)
            VEC_PUSH(generator->arena, types, piece_type(generator, argument->pieces[j]));
    }
    return LLVMFunctionType(result_type(generator, &shape->result), types.items, types.count,
                            shape->is_variadic);
}

// `type` is NULL for an attribute that takes a number.
static void attach(Generator *generator, LLVMValueRef value, unsigned index, const char *name,
                   LLVMTypeRef type, uint64_t number) {
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    LLVMAttributeRef attribute = type ? LLVMCreateTypeAttribute(generator->context, kind, type)
                                      : LLVMCreateEnumAttribute(generator->context, kind, number);
    if (LLVMIsACallInst(value))
        LLVMAddCallSiteAttribute(value, index, attribute);
    else
        LLVMAddAttributeAtIndex(value, index, attribute);
}

static uint32_t stack_alignment(const Type *type) {
    return type->layout.align > STACK_ALIGNMENT ? type->layout.align : STACK_ALIGNMENT;
}

static LLVMTypeRef bytes_of(const Generator *generator, const Passing *passing) {
    return LLVMArrayType2(generator->byte, passing->type->layout.size);
}

static void extend(Generator *generator, LLVMValueRef value, unsigned index, Piece piece) {
    if (piece.extension != EXTEND_NOT)
        attach(generator, value, index, piece.extension == EXTEND_SIGN ? "signext" : "zeroext",
               NULL, 0);
}

// We extend what we send, and do not count on C to: compilers disagree on whether it must.
void describe_c_passing(Generator *generator, LLVMValueRef value, const CallShape *shape) {
    bool is_call = LLVMIsACallInst(value);
    unsigned index = 1;
    if (shape->result.is_in_memory)
        attach(generator, value, index++, "sret", bytes_of(generator, &shape->result), 0);
    if (!is_call && !LLVMIsDeclaration(value) && shape->result.count == 1)
        extend(generator, value, LLVMAttributeReturnIndex, shape->result.pieces[0]);
    for (uint32_t i = 0; i < (is_call ? shape->arguments.count : shape->fixed_count); i++) {
        const Passing *argument = &shape->arguments.items[i];
        if (argument->is_by_reference) {
            index++;
        } else if (argument->is_in_memory) {
            attach(generator, value, index, "byval", bytes_of(generator, argument), 0);
            attach(generator, value, index++, "align", NULL, stack_alignment(argument->type));
        } else if (argument->block_alignment) {
            attach(generator, value, index++, "alignstack", NULL, argument->block_alignment);
        } else {
            for (unsigned j = 0; j < argument->count; j++, index++)
                if (is_call) extend(generator, value, index, argument->pieces[j]);
        }
    }
}

static uint32_t copy_alignment(const Type *type) {
    return type->layout.align > COPY_ALIGNMENT ? type->layout.align : COPY_ALIGNMENT;
}

// Enough for the pieces, which may reach past the value's end.
static uint64_t room_for(const Type *type) {
    return type->layout.size > COPY_ALIGNMENT ? MOST_PIECE_BYTES : COPY_ALIGNMENT;
}

static LLVMValueRef slot_for_pieces(Function *function, const Type *type) {
    LLVMValueRef slot = function_slot(function, room_for(type), copy_alignment(type));
    guard_slot(function, type, slot);
    return slot;
}

// A copy that is zero where the value does not reach.
static LLVMValueRef stage(Function *function, const Type *type, LLVMValueRef address) {
    Generator *generator = function->generator;
    LLVMValueRef slot = slot_for_pieces(function, type);
    LLVMBuildMemSet(function->builder, slot, LLVMConstNull(generator->byte),
                    word_constant(generator, room_for(type)), COPY_ALIGNMENT);
    copy_value(function, type, slot, address);
    return slot;
}

static LLVMValueRef send_in_memory(Function *function, const Passing *passing,
                                   LLVMValueRef address) {
    const Type *type = passing->type;
    if (!passing->is_by_reference && type->layout.align >= STACK_ALIGNMENT) return address;
    LLVMValueRef copy =
        function_slot(function, type->layout.size,
                      passing->is_by_reference ? copy_alignment(type) : STACK_ALIGNMENT);
    guard_slot(function, type, copy);
    copy_value(function, type, copy, address);
    return copy;
}

unsigned send_to_c(Function *function, const Passing *passing, LLVMValueRef address,
                   LLVMValueRef *words) {
    if (passing->is_in_memory) {
        words[0] = send_in_memory(function, passing, address);
        return 1;
    }
    if (passing->type->kind == TYPE_RECORD) address = stage(function, passing->type, address);
    for (unsigned i = 0; i < passing->count; i++) {
        Piece piece = passing->pieces[i];
        words[i] = LLVMBuildLoad2(function->builder, piece_type(function->generator, piece),
                                  offset_by(function, address, piece.offset), "");
    }
    if (!passing->block_alignment) return passing->count;
    LLVMValueRef block = LLVMGetPoison(block_type(function->generator, passing));
    for (unsigned i = 0; i < passing->count; i++)
        block = LLVMBuildInsertValue(function->builder, block, words[i], i, "");
    words[0] = block;
    return 1;
}

LLVMValueRef receive_from_c(Function *function, const Passing *passing,
                            const LLVMValueRef **words) {
    if (passing->is_in_memory) return *(*words)++;
    LLVMValueRef slot = slot_for_pieces(function, passing->type);
    LLVMValueRef block = passing->block_alignment ? *(*words)++ : NULL;
    for (unsigned i = 0; i < passing->count; i++)
        LLVMBuildStore(function->builder,
                       block ? LLVMBuildExtractValue(function->builder, block, i, "") : *(*words)++,
                       offset_by(function, slot, passing->pieces[i].offset));
    return slot;
}

void return_to_c(Function *function, const Passing *passing, LLVMValueRef address) {
    LLVMValueRef words[MOST_PIECES];
    if (!passing->count)
        LLVMBuildRetVoid(function->builder);
    else if (send_to_c(function, passing, address, words) == 1)
        LLVMBuildRet(function->builder, words[0]);
    else
        LLVMBuildAggregateRet(function->builder, words, passing->count);
}

LLVMValueRef receive_c_result(Function *function, const Passing *passing, LLVMValueRef returned) {
    LLVMValueRef words[MOST_PIECES] = {returned};
    for (unsigned i = 0; passing->count > 1 && i < passing->count; i++)
        words[i] = LLVMBuildExtractValue(function->builder, returned, i, "");
    const LLVMValueRef *next = words;
    return receive_from_c(function, passing, &next);
}
