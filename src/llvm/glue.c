// Functions that are made from the structure of a type: one drops a value, and one zeroes its
// padding. Each takes the value's address and returns whether something in it panicked.
#include "llvm/codegen.h"

typedef LLVMValueRef Visit(Function *function, const Type *type, LLVMValueRef address);

static LLVMValueRef calm(const Function *function) {
    return LLVMConstNull(function->generator->flag);
}

static LLVMValueRef either(Function *function, LLVMValueRef a, LLVMValueRef b) {
    return a == calm(function) ? b : LLVMBuildOr(function->builder, a, b, "");
}

// A flag that several blocks may set.
static LLVMValueRef new_flag(Function *function, LLVMValueRef initial) {
    LLVMValueRef slot = function_slot(function, 1, 1);
    store_scalar(function, function->generator->program->types.boolean, initial, slot);
    return slot;
}

static LLVMValueRef read_flag(Function *function, LLVMValueRef slot) {
    return load_scalar(function, function->generator->program->types.boolean, slot);
}

static void raise_flag(Function *function, LLVMValueRef slot, LLVMValueRef if_so) {
    store_scalar(function, function->generator->program->types.boolean,
                 either(function, read_flag(function, slot), if_so), slot);
}

// Goes on in a block that runs if `condition` holds, and returns the block to join afterwards.
static LLVMBasicBlockRef begin_if(Function *function, LLVMValueRef condition) {
    LLVMBasicBlockRef then = function_block(function), after = function_block(function);
    LLVMBuildCondBr(function->builder, condition, then, after);
    LLVMPositionBuilderAtEnd(function->builder, then);
    return after;
}

static void end_if(Function *function, LLVMBasicBlockRef after) {
    LLVMBuildBr(function->builder, after);
    LLVMPositionBuilderAtEnd(function->builder, after);
}

// Visits the fields or the elements, last first.
static LLVMValueRef visit_parts(Function *function, const Type *type, LLVMValueRef address,
                                Visit *visit) {
    LLVMValueRef panicked = calm(function);
    for (uint32_t i = type->count; i-- > 0;)
        panicked = either(
            function, panicked,
            visit(function, type->parts[i], offset_by(function, address, type->layout.offsets[i])));
    if (type->kind != TYPE_ARRAY) return panicked;
    LLVMValueRef flag = new_flag(function, panicked);
    CountedLoop loop = loop_begin(function, word_constant(function->generator, type->length));
    LLVMValueRef index = LLVMBuildSub(
        function->builder, word_constant(function->generator, type->length - 1), loop.index, "");
    raise_flag(function, flag,
               visit(function, type->element, element_at(function, address, type->element, index)));
    loop_end(function, loop);
    return read_flag(function, flag);
}

static LLVMValueRef glue_for(Generator *generator, Table *made, const char *role, const Type *type,
                             Visit *fill) {
    LLVMValueRef glue = table_get(made, table_key(type));
    if (glue) return glue;
    const char *name = arena_format(generator->arena, "%s.%u", role, made->count);
    glue = add_function(generator, name,
                        LLVMFunctionType(generator->flag, &generator->pointer, 1, false),
                        LLVMInternalLinkage);
    table_put(made, generator->arena, table_key(type), glue);
    Function function;
    function_begin(&function, generator, glue);
    LLVMBuildRet(function.builder, fill(&function, type, LLVMGetParam(glue, 0)));
    function_end(&function);
    return glue;
}

static LLVMValueRef drop_at(Function *function, const Type *type, LLVMValueRef address) {
    if (!(type->flags & NEEDS_DROP)) return calm(function);
    LLVMValueRef call = call_direct(function, drop_glue(function->generator, type), &address, 1);
    list_call(function);
    return call;
}

// A payload is dropped as if in a `reveal` block, where a panic ends the process.
static LLVMValueRef drop_payload(Function *function, const Type *labeled, LLVMValueRef address) {
    call_c(function, "cursive_rt_reveal_enter", function->generator->nothing, NULL, 0);
    drop_at(function, labeled->parts[0], address);
    call_c(function, "cursive_rt_reveal_leave", function->generator->nothing, NULL, 0);
    return calm(function);
}

// The type's own destructor runs first, and then its parts are dropped even if it panicked.
static LLVMValueRef fill_drop(Function *function, const Type *type, LLVMValueRef address) {
    Generator *generator = function->generator;
    if (!(type->flags & NEEDS_DROP)) return calm(function);
    const Instance *destructor = instances_destructor(generator->plan->instances, type);
    LLVMValueRef panicked =
        destructor ? call_direct(function, instance_function(generator, destructor), &address, 1)
                   : calm(function);
    if (type->decl == generator->program->core.labeled)
        return drop_payload(function, type, address);
    if (!type_is_sum(type))
        return either(function, panicked, visit_parts(function, type, address, drop_at));
    LLVMValueRef flag = new_flag(function, panicked);
    for (uint32_t i = 0; i < type->count; i++) {
        if (!(type->parts[i]->flags & NEEDS_DROP)) continue;
        LLVMBasicBlockRef after = begin_if(function, holds_variant(function, type, address, i));
        raise_flag(function, flag,
                   drop_at(function, type->parts[i],
                           offset_by(function, address, type->layout.payload_offset)));
        end_if(function, after);
    }
    return read_flag(function, flag);
}

LLVMValueRef drop_glue(Generator *generator, const Type *type) {
    return glue_for(generator, &generator->drop_glue, "drop", type, fill_drop);
}

void generate_drop(Function *function, const Drop *drop) {
    LLVMValueRef panicked = calm(function);
    for (uint32_t i = 0; i < drop->count; i++) {
        PlaceId place = drop->parts[i].place;
        if (!drop->parts[i].flag) {
            panicked = either(
                function, panicked,
                drop_at(function, mir_type(function->body, place), place_address(function, place)));
            continue;
        }
        // With no edge to take, what the drop returns is not needed.
        LLVMValueRef flag = function->statement->unwind ? new_flag(function, panicked) : NULL;
        LLVMBasicBlockRef after =
            begin_if(function, operand_scalar(function, mir_copy(drop->parts[i].flag)));
        LLVMValueRef by_part =
            drop_at(function, mir_type(function->body, place), place_address(function, place));
        if (flag) raise_flag(function, flag, by_part);
        end_if(function, after);
        if (flag) panicked = read_flag(function, flag);
    }
    unwind_if(function, panicked);
}

static void clear_between(Function *function, LLVMValueRef address, uint64_t start, uint64_t end) {
    Generator *generator = function->generator;
    if (start < end)
        LLVMBuildMemSet(function->builder, offset_by(function, address, start),
                        LLVMConstNull(generator->byte), word_constant(generator, end - start), 1);
}

static LLVMValueRef clear_at(Function *function, const Type *type, LLVMValueRef address) {
    clear_padding(function, type, address);
    return calm(function);
}

static LLVMValueRef fill_clear(Function *function, const Type *type, LLVMValueRef address) {
    const Layout *layout = &type->layout;
    for (uint32_t i = 0; i < type->count && !type_is_sum(type); i++)
        clear_between(function, address, layout->offsets[i] + type->parts[i]->layout.size,
                      i + 1 < type->count ? layout->offsets[i + 1] : layout->size);
    if (!type_is_sum(type)) return visit_parts(function, type, address, clear_at);
    clear_between(function, address, layout->tag_size, layout->payload_offset);
    for (uint32_t i = 0; i < type->count && layout->tag_size; i++) {
        LLVMBasicBlockRef after = begin_if(function, holds_variant(function, type, address, i));
        clear_padding(function, type->parts[i],
                      offset_by(function, address, layout->payload_offset));
        clear_between(function, address, layout->payload_offset + type->parts[i]->layout.size,
                      layout->size);
        end_if(function, after);
    }
    return calm(function);
}

void clear_padding(Function *function, const Type *type, LLVMValueRef address) {
    Generator *generator = function->generator;
    const Type *inner = type;
    while (inner->kind == TYPE_ARRAY) inner = inner->element;
    if (type_is_small(generator->program, inner) || !type->layout.size ||
        decl_is_overlaid(inner->decl))
        return;
    call_direct(function,
                glue_for(generator, &generator->padding_glue, "clear_padding", type, fill_clear),
                &address, 1);
}
