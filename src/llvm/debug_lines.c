// Lines, scopes and variables within one function. A variable's scope starts once it has its value,
// so a debugger shows none that is still garbage, and `let x = x + 1` reads the outer one.
#include "llvm/debug_info.h"

#include "base/search.h"

#include <stdlib.h>
#include <string.h>

// LLVM and debuggers recurse on scopes. Past this depth, variables show a little early.
enum { DEEPEST_SCOPE = 256 };

// The source text in which some locals are in scope.
struct LexicalScope {
    uint32_t start, end, depth;
    LLVMMetadataRef metadata;
    LexicalScope *outer;
    bool is_deferred; // Its locals are within a `defer` block.
    Table copies;
};

static uint32_t start_of_scope(const void *debug, uint32_t index) {
    return ((const DebugInfo *)debug)->scopes.items[index]->start;
}

static LexicalScope *scope_at(const DebugInfo *debug, uint32_t offset) {
    uint32_t index = search_last_start(debug, debug->scopes.count, start_of_scope, offset);
    LexicalScope *scope = debug->scopes.items[index];
    while (scope->outer && offset >= scope->end) scope = scope->outer;
    return scope;
}

static LLVMMetadataRef new_block(const DebugInfo *debug, LLVMMetadataRef outer, Location at) {
    return LLVMDIBuilderCreateLexicalBlock(debug->types.builder, outer, debug->file, at.line,
                                           at.column);
}

static LLVMMetadataRef location_in(const Generator *generator, LLVMMetadataRef block, Location at) {
    return LLVMDIBuilderCreateDebugLocation(generator->context, at.line, at.column, block, NULL);
}

// Each copy of a `defer` has blocks of its own, since it has its own locals, and since gdb puts a
// line's breakpoint once in each block. The label keeps a block with no locals from being left out.
static LLVMMetadataRef block_for(Function *function, LexicalScope *scope, uint8_t copy,
                                 Location at) {
    Generator *generator = function->generator;
    LLVMDIBuilderRef builder = generator->debug->types.builder;
    if (!copy) return scope->metadata;
    LLVMMetadataRef block = table_get(&scope->copies, copy);
    if (block) return block;
    block = new_block(
        generator->debug,
        scope->is_deferred ? block_for(function, scope->outer, copy, at) : scope->metadata, at);
    LLVMMetadataRef label = LLVMDIBuilderCreateLabel(builder, block, "defer", strlen("defer"),
                                                     generator->debug->file, at.line, false);
    LLVMDIBuilderInsertLabelAtEnd(builder, label, location_in(generator, block, at),
                                  LLVMGetInsertBlock(function->builder));
    table_put(&scope->copies, generator->arena, copy, block);
    return block;
}

static bool makes_no_code(const Body *body, const Statement *statement) {
    StatementKind kind = statement->kind;
    return kind == STATEMENT_DEAD || kind == STATEMENT_FORGET || kind == STATEMENT_UNREACHABLE ||
           (kind == STATEMENT_DROP && !statement->drop->count) ||
           (kind == STATEMENT_FINISH && !type_is_sum(mir_type(body, statement->target)));
}

// What is done with the value of a whole block is done at its end.
static uint32_t offset_of(const Program *program, Span span) {
    Text text = sources_text(program->sources, span);
    return text.length && text.bytes[0] == '{' ? span.end - 1 : span.start;
}

// What is no step of the source joins the line before it. With none in its block it has line 0,
// which a debugger passes over.
void debug_set_location(Function *function, const Statement *statement, bool starts_block) {
    const Generator *generator = function->generator;
    bool is_step = !statement->is_implicit && !makes_no_code(function->body, statement);
    if (!is_step && !starts_block) return;
    uint32_t offset = offset_of(generator->program, statement->span);
    Location at =
        is_step ? unit_locate(generator->program, generator->unit, offset) : (Location){0};
    LLVMMetadataRef block =
        block_for(function, scope_at(generator->debug, offset), statement->defer_copy, at);
    LLVMSetCurrentDebugLocation2(function->builder, location_in(generator, block, at));
}

static LexicalScope *scope_for(Generator *generator, const Local *local, Location at) {
    DebugInfo *debug = generator->debug;
    LexicalScope *outer = scope_at(debug, local->scope_start);
    // The captures of a closure are declared before it.
    if (local->span.start < debug->scopes.items[0]->start) return debug->scopes.items[0];
    if (outer->depth == DEEPEST_SCOPE ||
        (outer->start == local->scope_start && outer->end == local->scope_end))
        return outer;
    LexicalScope *scope = NEW(generator->arena, LexicalScope);
    *scope = (LexicalScope){local->scope_start,
                            local->scope_end,
                            outer->depth + 1,
                            new_block(debug, outer->metadata, at),
                            outer,
                            .is_deferred = local->defer_copy};
    VEC_PUSH(generator->arena, debug->scopes, scope);
    return scope;
}

static void describe_local(Function *function, const Local *local) {
    enum { DW_OP_DEREF = 0x06 };
    Generator *generator = function->generator;
    DebugInfo *debug = generator->debug;
    LLVMDIBuilderRef builder = debug->types.builder;
    uint32_t index = (uint32_t)(local - function->body->locals.items);
    bool is_parameter = index <= function->body->parameter_count;
    Location at = unit_locate(generator->program, generator->unit, local->span.start);
    LexicalScope *scope = is_parameter ? debug->scopes.items[0] : scope_for(generator, local, at);
    LLVMMetadataRef block = block_for(function, scope, local->defer_copy, at);
    const Type *type = mir_type(function->body, local->place);
    LLVMMetadataRef described = debug_type(&debug->types, local->is_alias ? type->element : type);
    const char *name = symbol_text(generator->program->symbols, local->name);
    LLVMMetadataRef file = debug->file;
    LLVMMetadataRef variable =
        is_parameter
            ? LLVMDIBuilderCreateParameterVariable(builder, block, name, strlen(name), index, file,
                                                   at.line, described, true, LLVMDIFlagZero)
            : LLVMDIBuilderCreateAutoVariable(builder, block, name, strlen(name), file, at.line,
                                              described, true, LLVMDIFlagZero, 0);
    LLVMValueRef storage = function->locals[index];
    bool is_indirect = local->is_alias || !LLVMIsAAllocaInst(storage);
    if (!LLVMIsAAllocaInst(storage)) {
        // The address came in a register, which will not keep it.
        LLVMValueRef kept = function_slot(function, sizeof(uint64_t), sizeof(uint64_t));
        LLVMBuildStore(function->builder, storage, kept);
        storage = kept;
    }
    uint64_t dereference = DW_OP_DEREF;
    LLVMDIBuilderInsertDeclareRecordAtEnd(
        builder, storage, variable,
        LLVMDIBuilderCreateExpression(builder, &dereference, is_indirect),
        location_in(generator, block, at), LLVMGetInsertBlock(function->builder));
}

static int compare_locals(const void *left, const void *right) {
    const Local *a = *(const Local *const *)left, *b = *(const Local *const *)right;
    if (a->scope_start != b->scope_start) return a->scope_start < b->scope_start ? -1 : 1;
    if (a->scope_end != b->scope_end) return a->scope_end > b->scope_end ? -1 : 1;
    return (a > b) - (a < b);
}

void debug_describe_locals(Function *function, LLVMMetadataRef subprogram) {
    Generator *generator = function->generator;
    LexicalScope *whole = NEW(generator->arena, LexicalScope);
    *whole = (LexicalScope){function->body->locals.items[0].span.start, .metadata = subprogram};
    generator->debug->scopes.count = 0;
    VEC_PUSH(generator->arena, generator->debug->scopes, whole);
    VEC(const Local *) named = {0};
    VEC_EACH(local, function->body->locals)
        if (local->name) VEC_PUSH(generator->arena, named, local);
    if (named.count > 1) qsort((void *)named.items, named.count, sizeof(Local *), compare_locals);
    VEC_EACH(local, named) describe_local(function, *local);
}

static bool becomes_library_call(LLVMValueRef instruction) {
    enum { LARGEST_INLINE_COPY = 32, SIZE_OPERAND = 2 };
    if (!LLVMIsAMemIntrinsic(instruction)) return false;
    LLVMValueRef size = LLVMGetOperand(instruction, SIZE_OPERAND);
    return !LLVMIsAMemCpyInst(instruction) || !LLVMIsAConstantInt(size) ||
           LLVMConstIntGetZExtValue(size) > LARGEST_INLINE_COPY;
}

enum { BULK_ARGUMENTS = 3 };

// Takes the intrinsic's arguments, but for the last, which says that it is not volatile. The byte
// of a `memset` is widened, as all narrow parameters are.
static LLVMValueRef bulk_glue(Generator *generator, LLVMValueRef intrinsic) {
    const char *name =
        arena_format(generator->arena, "bulk.%s", LLVMGetValueName2(intrinsic, &(size_t){0}));
    LLVMValueRef glue = LLVMGetNamedFunction(generator->module, name);
    if (glue) return glue;
    LLVMTypeRef source = LLVMTypeOf(LLVMGetParam(intrinsic, 1));
    LLVMTypeRef types[] = {generator->pointer,
                           source == generator->byte ? generator->integer : source,
                           generator->word};
    glue = add_function(generator, name,
                        LLVMFunctionType(generator->nothing, types, BULK_ARGUMENTS, false),
                        LLVMInternalLinkage);
    Function function;
    function_begin(&function, generator, glue);
    LLVMValueRef arguments[] = {LLVMGetParam(glue, 0),
                                LLVMBuildTrunc(function.builder, LLVMGetParam(glue, 1), source, ""),
                                LLVMGetParam(glue, 2), LLVMConstNull(generator->flag)};
    call_direct(&function, intrinsic, arguments, COUNT_OF(arguments));
    LLVMBuildRetVoid(function.builder);
    function_end(&function);
    return glue;
}

// Where the C library has debug information, `step` would go into `memcpy` at each large copy. So
// that is called by way of glue that has none. The passes for secrets need to see the copy itself.
void debug_hide_bulk_calls(Function *function) {
    Generator *generator = function->generator;
    if (generator->plan->release || generator->plan->has_secrets) return;
    VEC(LLVMValueRef) calls = {0};
    FOR_EACH_INSTRUCTION(instruction, function->value) {
        if (becomes_library_call(instruction)) VEC_PUSH(generator->arena, calls, instruction);
    }
    VEC_EACH(call, calls) {
        LLVMValueRef arguments[BULK_ARGUMENTS];
        for (unsigned i = 0; i < BULK_ARGUMENTS; i++) arguments[i] = LLVMGetOperand(*call, i);
        LLVMPositionBuilderBefore(function->builder, *call);
        LLVMSetCurrentDebugLocation2(function->builder, LLVMInstructionGetDebugLoc(*call));
        call_direct(function, bulk_glue(generator, LLVMGetCalledValue(*call)), arguments,
                    BULK_ARGUMENTS);
        LLVMInstructionEraseFromParent(*call);
    }
}
