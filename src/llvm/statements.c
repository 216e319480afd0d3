// Generates a body: its locals and parameters, and then each statement of each block. Blocks are
// in reverse post-order, so a value is always generated before its uses.
#include "llvm/whole_program.h"

#include "base/fault.h"

static const Type *target_type(const Function *function) {
    return mir_type(function->body, function->statement->target);
}

// Unlike a `memcpy`, the loads can say what is known of the words.
static void copy_pair(Function *function, LLVMValueRef address, Operand operand) {
    LLVMValueRef words[2];
    operand_pair(function, operand, words);
    store_pair(function, address, words);
}

static void write_operand(Function *function, const Type *type, LLVMValueRef address,
                          Operand operand) {
    if (type_is_scalar(type))
        store_scalar(function, type, operand_scalar(function, operand), address);
    else if (function->generator->whole && type_is_pair(function->generator->program, type))
        copy_pair(function, address, operand);
    else
        copy_value(function, type, address, operand_address(function, operand));
}

static void generate_use(Function *function, const Statement *statement) {
    const Type *type = target_type(function);
    if (type_is_scalar(type))
        assign_scalar(function, statement->target, operand_scalar(function, statement->a));
    else
        write_operand(function, type, place_address(function, statement->target), statement->a);
}

// Cursive 0 §6.1.4.1 has padding read as zero, and this is the only way to read it.
static void generate_transmute(Function *function, const Statement *statement) {
    const Type *from = mir_operand_type(function->body, statement->a), *to = target_type(function);
    LLVMValueRef bytes = type_is_scalar(to)
                             ? function_slot(function, to->layout.size, to->layout.align)
                             : place_address(function, statement->target);
    write_operand(function, from, bytes, statement->a);
    clear_padding(function, from, bytes);
    if (type_is_scalar(to))
        assign_scalar(function, statement->target, load_scalar(function, to, bytes));
}

// The first element of an array or a slice, and its length.
static void read_items(Function *function, Operand items, LLVMValueRef words[static 2]) {
    const Type *type = mir_operand_type(function->body, items);
    if (type->kind == TYPE_SLICE) {
        operand_pair(function, items, words);
        return;
    }
    words[0] =
        type_is_owning(type) ? operand_scalar(function, items) : operand_address(function, items);
    words[1] = word_constant(function->generator, type->length);
}

static void generate_slice(Function *function, const Statement *statement) {
    LLVMValueRef words[2], low = operand_scalar(function, statement->b);
    read_items(function, statement->a, words);
    words[0] = element_at(function, words[0], target_type(function)->element, low);
    words[1] = LLVMBuildNUWSub(function->builder, operand_scalar(function, statement->c), low, "");
    store_pair(function, place_address(function, statement->target), words);
}

// LLVM cannot tell that an element is not at null, and would keep the test of an `Option` of it.
static void generate_address(Function *function, const Statement *statement) {
    LLVMValueRef address = place_address(function, statement->a.id);
    assign_scalar(function, statement->target, address);
    if (!function->generator->plan->release || target_type(function)->permission != PLAIN ||
        mir_place(function->body, statement->a.id)->kind != PLACE_INDEX)
        return;
    LLVMValueRef exists = LLVMBuildIsNotNull(function->builder, address, "");
    call_c(function, "llvm.assume", function->generator->nothing, &exists, 1);
}

static void generate_length(Function *function, const Statement *statement) {
    LLVMValueRef words[2];
    read_items(function, statement->a, words);
    assign_scalar(function, statement->target, words[1]);
}

static void generate_dynamic(Function *function, const Statement *statement) {
    LLVMValueRef words[] = {place_address(function, statement->a.id),
                            class_table(function->generator, statement->table)};
    store_pair(function, place_address(function, statement->target), words);
}

static void generate_repeat(Function *function, const Statement *statement) {
    Generator *generator = function->generator;
    const Type *array = target_type(function), *element = array->element;
    LLVMValueRef first = place_address(function, statement->target);
    LLVMValueRef scalar = type_is_scalar(element) ? operand_scalar(function, statement->a) : NULL;
    if (!array->layout.size) return;
    if (scalar && (element->layout.size == 1 || LLVMIsNull(scalar))) {
        LLVMValueRef byte = LLVMIsNull(scalar) ? LLVMConstNull(generator->byte)
                                               : LLVMBuildZExtOrBitCast(function->builder, scalar,
                                                                        generator->byte, "");
        LLVMBuildMemSet(function->builder, first, byte,
                        word_constant(generator, array->layout.size), array->layout.align);
        return;
    }
    CountedLoop loop = loop_begin(function, word_constant(function->generator, array->length));
    write_operand(function, element, element_at(function, first, element, loop.index),
                  statement->a);
    loop_end(function, loop);
}

static void generate_copy_slice(Function *function, const Statement *statement) {
    Layout element = mir_operand_type(function->body, statement->a)->element->layout;
    LLVMValueRef to[2], from[2];
    operand_pair(function, statement->a, to);
    operand_pair(function, statement->b, from);
    LLVMBuildMemMove(function->builder, to[0], element.align, from[0], element.align,
                     LLVMBuildNUWMul(function->builder, to[1],
                                     word_constant(function->generator, element.size), ""));
}

// These let the optimiser give two locals the same stack space.
static void mark_storage(Function *function, const char *intrinsic) {
    const Place *place = mir_place(function->body, function->statement->target);
    bool is_marked = function->generator->plan->release || (place->type->flags & HOLDS_SECRET);
    if (!is_marked || place->index <= function->body->parameter_count ||
        !place->type->layout.size || function->in_register[place->index])
        return;
    call_intrinsic(function, intrinsic, function->generator->pointer,
                   &function->locals[place->index], 1);
}

// Left to join the returns itself, LLVM makes one phi of both parts. It cannot see through that,
// so the flag would still be tested wherever the procedure is inlined.
static void add_exit(Function *function, const Type *result) {
    LLVMBuilderRef builder = function->builder;
    LLVMBasicBlockRef current = LLVMGetInsertBlock(builder);
    LLVMPositionBuilderAtEnd(builder, function_block(function));
    function->returned[0] = LLVMBuildPhi(builder, scalar_type(function->generator, result), "");
    function->returned[1] = LLVMBuildPhi(builder, function->generator->byte, "");
    LLVMBuildAggregateRet(builder, function->returned, COUNT_OF(function->returned));
    LLVMPositionBuilderAtEnd(builder, current);
}

static void generate_return(Function *function, bool panicked) {
    Generator *generator = function->generator;
    const Type *result = mir_type(function->body, RESULT_PLACE);
    if (returns_address(generator, result)) {
        LLVMBuildRet(function->builder,
                     panicked ? LLVMConstNull(generator->pointer) : function->locals[0]);
        return;
    }
    if (!returns_in_register(generator, result)) {
        LLVMBuildRet(function->builder, LLVMConstInt(generator->flag, panicked, false));
        return;
    }
    LLVMValueRef both[] = {panicked ? LLVMGetPoison(scalar_type(generator, result))
                                    : operand_scalar(function, mir_copy(RESULT_PLACE)),
                           LLVMConstInt(generator->byte, panicked, false)};
    if (!function->returned[0]) add_exit(function, result);
    LLVMBasicBlockRef from = LLVMGetInsertBlock(function->builder);
    for (size_t i = 0; i < COUNT_OF(both); i++)
        LLVMAddIncoming(function->returned[i], &both[i], &from, 1);
    LLVMBuildBr(function->builder, LLVMGetInstructionParent(function->returned[0]));
}

static void generate_statement(Function *function, const Statement *statement) {
    LLVMBuilderRef builder = function->builder;
    PlaceId target = statement->target;
    Operand a = statement->a;
    switch (statement->kind) {
    case STATEMENT_NOTHING:
    case STATEMENT_INSPECT:
    case STATEMENT_FORGET: break;
    case STATEMENT_LIVE: mark_storage(function, "llvm.lifetime.start"); break;
    case STATEMENT_DEAD: mark_storage(function, "llvm.lifetime.end"); break;
    case STATEMENT_USE:
    case STATEMENT_REINTERPRET: generate_use(function, statement); break;
    case STATEMENT_TRANSMUTE: generate_transmute(function, statement); break;
    case STATEMENT_UNARY:
        assign_scalar(function, target, generate_unary(function, statement));
        break;
    case STATEMENT_BINARY:
        assign_scalar(function, target, generate_binary(function, statement));
        break;
    case STATEMENT_CAST: assign_scalar(function, target, generate_cast(function, statement)); break;
    case STATEMENT_ADDRESS: generate_address(function, statement); break;
    case STATEMENT_CLAIM:
        assign_scalar(function, target, operand_scalar(function, statement->b));
        break;
    case STATEMENT_DYNAMIC: generate_dynamic(function, statement); break;
    case STATEMENT_SLICE: generate_slice(function, statement); break;
    case STATEMENT_LENGTH: generate_length(function, statement); break;
    case STATEMENT_IS_VARIANT:
        assign_scalar(function, target,
                      holds_variant(function, mir_type(function->body, a.id),
                                    place_address(function, a.id), statement->variant));
        break;
    case STATEMENT_FINISH:
        if (type_is_sum(target_type(function)))
            store_variant(function, target_type(function), place_address(function, target),
                          statement->variant);
        break;
    case STATEMENT_REPEAT: generate_repeat(function, statement); break;
    case STATEMENT_COPY_SLICE: generate_copy_slice(function, statement); break;
    case STATEMENT_CHECK_INDEX: {
        LLVMValueRef index = operand_scalar(function, a);
        generate_index_check(function, index, operand_scalar(function, statement->b));
        break;
    }
    case STATEMENT_CHECK_RANGE:
        panic_if(function, LLVMBuildNot(builder, operand_scalar(function, a), ""), PANIC_BOUNDS);
        break;
    case STATEMENT_PANIC: generate_panic(function, a); break;
    case STATEMENT_CALL: generate_call(function, statement); break;
    case STATEMENT_DROP: generate_drop(function, statement->drop); break;
    case STATEMENT_GOTO: LLVMBuildBr(builder, function->blocks[statement->next[0]]); break;
    case STATEMENT_BRANCH:
        LLVMBuildCondBr(builder, operand_scalar(function, a), function->blocks[statement->next[0]],
                        function->blocks[statement->next[1]]);
        break;
    case STATEMENT_RETURN: generate_return(function, false); break;
    case STATEMENT_RESUME: generate_return(function, true); break;
    case STATEMENT_UNREACHABLE: LLVMBuildUnreachable(builder); break;
    }
}

// A scalar temporary that is assigned once, and whose address is not taken, needs no memory.
static void find_registers(Function *function) {
    const Body *body = function->body;
    uint8_t *demands = NEW_ARRAY(function->generator->arena, uint8_t, body->places.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            if (mir_writes_target(statement) && demands[statement->target] < 2)
                demands[statement->target]++;
            if (statement->kind == STATEMENT_ADDRESS || statement->kind == STATEMENT_DYNAMIC)
                demands[statement->a.id] = 2;
        }
    }
    for (uint32_t i = body->parameter_count + 1; i < body->locals.count; i++) {
        const Local *local = &body->locals.items[i];
        function->in_register[i] = !local->name && !local->is_lasting &&
                                   demands[local->place] < 2 &&
                                   type_is_scalar(mir_type(body, local->place));
    }
}

static LLVMValueRef new_local(Function *function, const Type *type) {
    LLVMValueRef slot =
        !type_is_scalar(type) || type->kind == TYPE_BOOL
            ? function_slot(function, type->layout.size, type->layout.align)
            : LLVMBuildAlloca(function->prologue, scalar_type(function->generator, type), "");
    LLVMSetAlignment(slot, type->layout.align);
    guard_slot(function, type, slot);
    return slot;
}

// Takes the words of one parameter, and returns its local's address.
static LLVMValueRef receive(Function *function, const Type *type, unsigned *word) {
    LLVMValueRef words[2] = {LLVMGetParam(function->value, (*word)++)};
    bool is_pair = type_is_pair(function->generator->program, type);
    if (!is_pair && !type_is_scalar(type)) return words[0];
    LLVMValueRef local = new_local(function, type);
    if (is_pair) {
        words[1] = LLVMGetParam(function->value, (*word)++);
        store_pair(function, local, words);
        return local;
    }
    LLVMTypeRef scalar = scalar_type(function->generator, type);
    if (scalar == function->generator->wide && LLVMTypeOf(words[0]) != scalar)
        words[0] = join_wide(function, words[0], LLVMGetParam(function->value, (*word)++));
    store_scalar(function, type, LLVMBuildTrunc(function->builder, words[0], scalar, ""), local);
    return local;
}

// The parameter points to a slice of the callee's own, which holds the two words that were passed.
static LLVMValueRef receive_unpacked(Function *function, const Type *type, unsigned *word) {
    LLVMValueRef local = new_local(function, type);
    store_scalar(function, type, receive(function, type->element, word), local);
    return local;
}

static void place_locals(Function *function) {
    const Body *body = function->body;
    unsigned word = 0;
    for (uint32_t i = 0; i < body->locals.count; i++) {
        const Type *type = mir_type(body, body->locals.items[i].place);
        if (i == 0 && has_result_pointer(function->generator, type))
            function->locals[i] = LLVMGetParam(function->value, word++);
        else if (i > 0 && i <= body->parameter_count)
            function->locals[i] = is_unpacked(function->generator, function->instance, i)
                                      ? receive_unpacked(function, type, &word)
                                      : receive(function, type, &word);
        else if (body->locals.items[i].is_lasting)
            function->locals[i] = lasting_storage(function->generator, type);
        else if (!function->in_register[i])
            function->locals[i] = new_local(function, type);
    }
}

// The function that the body goes in.
static LLVMValueRef home_of(Generator *generator, const Instance *instance) {
    LLVMValueRef function = instance_function(generator, instance);
    const Attributes *attributes = instance->decl ? instance->decl->attributes : NULL;
    if (attributes && attributes->scrubs) function = wrap_in_scrub(generator, function);
    if (generator->plan->is_scrubbed[instance->index]) mark_scrubbed(generator, function);
    if (attributes && attributes->is_speculation_safe)
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "speculative_load_hardening",
                      0);
    return function;
}

static uint32_t *count_ways_in(const Function *function) {
    const Body *body = function->body;
    uint32_t *ways_in = NEW_ARRAY(function->generator->arena, uint32_t, body->blocks.count);
    VEC_EACH(block, body->blocks) {
        VEC_EACH(statement, *block) {
            BlockId next[2];
            for (uint32_t i = mir_successors(statement, next); i-- > 0;) ways_in[next[i]]++;
        }
    }
    return ways_in;
}

// A debugger breaks at the first code for a line, so in a debug build the copies of cleanups that
// only a panic reaches come last.
static void add_blocks(Function *function, const uint32_t *ways_in) {
    const Body *body = function->body;
    function->blocks[0] =
        ways_in[0] ? function_block(function) : LLVMGetInsertBlock(function->builder);
    if (ways_in[0]) LLVMBuildBr(function->builder, function->blocks[0]);
    bool *is_usual = NEW_ARRAY(function->generator->arena, bool, body->blocks.count);
    is_usual[0] = true;
    for (BlockId id = 0; id < body->blocks.count; id++) {
        if (!is_usual[id] && !function->generator->plan->release) continue;
        if (id) function->blocks[id] = function_block(function);
        const Block *block = &body->blocks.items[id];
        BlockId next[2];
        for (uint32_t i = mir_successors(&block->items[block->count - 1], next); i-- > 0;)
            is_usual[next[i]] = true;
    }
    for (BlockId id = 1; id < body->blocks.count; id++)
        if (!function->blocks[id]) function->blocks[id] = function_block(function);
}

// Whether the jump would be the only code at its place in the source, for a debugger to stop at.
static bool jump_has_own_place(const Function *function, bool starts_block) {
    if (!function->statement->is_implicit) return true;
    if (starts_block) return false;
    LLVMBasicBlockRef block = LLVMGetInsertBlock(function->builder);
    if (!LLVMGetLastInstruction(block)) block = LLVMGetPreviousBasicBlock(block);
    LLVMValueRef last = LLVMGetLastInstruction(block);
    return !last ||
           LLVMInstructionGetDebugLoc(last) != LLVMGetCurrentDebugLocation2(function->builder);
}

// No pass of a debug build joins blocks, and each costs a jump, and a spill of every live value. So
// one that only this jump leads to goes on where the jump would be.
static bool joins_target(Function *function, const uint32_t *ways_in, bool has_lines,
                         bool starts_block) {
    const Statement *jump = function->statement;
    if (jump->kind != STATEMENT_GOTO || function->generator->plan->release ||
        ways_in[jump->next[0]] != 1 || !jump->next[0] ||
        (has_lines && jump_has_own_place(function, starts_block)))
        return false;
    LLVMDeleteBasicBlock(function->blocks[jump->next[0]]);
    function->blocks[jump->next[0]] = LLVMGetInsertBlock(function->builder);
    return true;
}

static void generate_block(Function *function, BlockId id, const uint32_t *ways_in,
                           bool has_lines) {
    LLVMBasicBlockRef start = function->blocks[id];
    // Only checks that cannot fail led there.
    if (!LLVMGetFirstUse(LLVMBasicBlockAsValue(start)) && !LLVMGetFirstInstruction(start)) {
        LLVMDeleteBasicBlock(start);
        function->blocks[id] = NULL;
        return;
    }
    LLVMPositionBuilderAtEnd(function->builder, start);
    const Block *block = &function->body->blocks.items[id];
    VEC_EACH(statement, *block) {
        function->statement = statement;
        if (has_lines) debug_set_location(function, statement, statement == block->items);
        if (joins_target(function, ways_in, has_lines, statement == block->items)) return;
        if (is_secret_operation(function, statement))
            assign_scalar(function, statement->target,
                          generate_secret_operation(function, statement));
        else
            generate_statement(function, statement);
        if (function->generator->plan->has_secrets) wipe_after(function, statement);
    }
}

void generate_body(Generator *generator, const Instance *instance) {
    const Body *body = instance->body;
    Location at = sources_locate(generator->program->sources, body->locals.items[0].span.start);
    fault_set_place(at.source->path, at.line);
    Function function;
    function_begin(&function, generator, home_of(generator, instance));
    if (!generator->plan->release && !instance_is_glue(generator->program, instance))
        function.listed = instance;
    function.instance = instance;
    function.body = body;
    function.locals = NEW_ARRAY(generator->arena, LLVMValueRef, body->locals.count);
    function.in_register = NEW_ARRAY(generator->arena, bool, body->locals.count);
    function.blocks = NEW_ARRAY(generator->arena, LLVMBasicBlockRef, body->blocks.count);
    find_registers(&function);
    place_locals(&function);
    bool has_lines = debug_covers(generator, instance);
    if (has_lines) debug_begin_function(&function, instance);
    const uint32_t *ways_in = count_ways_in(&function);
    add_blocks(&function, ways_in);
    for (BlockId id = 0; id < body->blocks.count; id++)
        generate_block(&function, id, ways_in, has_lines);
    if (has_lines) debug_hide_bulk_calls(&function);
    function_end(&function);
}
