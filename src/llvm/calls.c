// The calling convention that codegen.h describes: declaring procedures, calling them, and the C
// `main` that hands the program's entry to the runtime.
#include "llvm/whole_program.h"

// A procedure has at most 256 parameters with its receiver, of two words each, and a result.
enum { MOST_WORDS = 2 * 256 + 1 };

bool returns_in_register(const Generator *generator, const Type *result) {
    return generator->plan->release && type_is_scalar(result);
}

bool has_result_pointer(const Generator *generator, const Type *result) {
    return !returns_in_register(generator, result) && !type_is_unit(result) &&
           result->kind != TYPE_NEVER;
}

bool returns_address(const Generator *generator, const Type *result) {
    return !generator->plan->release && has_result_pointer(generator, result);
}

LLVMValueRef has_panicked(Function *function, const Type *result, LLVMValueRef returned) {
    Generator *generator = function->generator;
    if (returns_address(generator, result)) return LLVMBuildIsNull(function->builder, returned, "");
    if (!returns_in_register(generator, result)) return returned;
    return LLVMBuildTrunc(function->builder,
                          LLVMBuildExtractValue(function->builder, returned, 1, ""),
                          generator->flag, "");
}

static LLVMTypeRef return_type(const Generator *generator, const Type *result, bool is_runtime) {
    if (is_runtime)
        return type_is_scalar(result) ? scalar_type(generator, result) : generator->nothing;
    if (returns_address(generator, result)) return generator->pointer;
    if (!returns_in_register(generator, result)) return generator->flag;
    // The flag is a byte here. For a bit, LLVM returns the condition of a check in place of a
    // constant, and saves a register on every call to keep that across the panic.
    LLVMTypeRef both[] = {scalar_type(generator, result), generator->byte};
    return LLVMStructTypeInContext(generator->context, both, COUNT_OF(both), false);
}

// The fast instruction selector knows no parameter that is narrower than C's `int`.
static LLVMTypeRef passed_as(const Generator *generator, LLVMTypeRef type) {
    bool is_narrow = LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
                     LLVMGetIntTypeWidth(type) < LLVMGetIntTypeWidth(generator->integer);
    return is_narrow && !generator->plan->release ? generator->integer : type;
}

// Adds the words of a parameter whose local has this type.
static unsigned add_words(const Generator *generator, const Type *type, LLVMTypeRef *words) {
    words[0] = type_is_scalar(type) ? scalar_type(generator, type) : generator->pointer;
    if (!type_is_pair(generator->program, type)) return 1;
    words[1] = type->kind == TYPE_DYNAMIC ? generator->pointer : generator->word;
    return 2;
}

static void describe_memory(Generator *generator, LLVMValueRef function, unsigned word,
                            const Type *type, bool is_exclusive) {
    add_attribute(generator, function, word + 1, "nonnull", 0);
    add_attribute(generator, function, word + 1, "align", type->layout.align);
    if (type->layout.size)
        add_attribute(generator, function, word + 1, "dereferenceable", type->layout.size);
    if (is_exclusive) add_attribute(generator, function, word + 1, "noalias", 0);
}

// What is passed for the parameter with this local.
static const Type *passed_type(const Generator *generator, const Instance *instance, uint32_t i) {
    const Type *type = mir_type(instance->body, instance->body->locals.items[i].place);
    return is_unpacked(generator, instance, i) ? type->element : type;
}

static void describe_parameters(Generator *generator, LLVMValueRef function,
                                const Instance *instance) {
    const Body *body = instance->body;
    const Type *result = mir_type(body, RESULT_PLACE);
    unsigned word = 0;
    if (has_result_pointer(generator, result))
        describe_memory(generator, function, word++, result, true);
    for (uint32_t i = 1; i <= body->parameter_count; i++, word++) {
        const Local *local = &body->locals.items[i];
        const Type *type = passed_type(generator, instance, i);
        add_attribute(generator, function, word + 1, "noundef", 0);
        if (local->is_exclusive) add_attribute(generator, function, word + 1, "noalias", 0);
        if (local->is_unwritten) add_attribute(generator, function, word + 1, "readonly", 0);
        if (local->is_alias && !is_unpacked(generator, instance, i))
            describe_memory(generator, function, word, type->element, false);
        else if (type_is_pair(generator->program, type))
            describe_length(generator, type, function, ++word);
        else if (!type_is_scalar(type))
            describe_memory(generator, function, word, type, true);
    }
}

bool is_public_symbol(const Generator *generator, const Instance *instance) {
    return !generator->plan->instances->entry && instance->decl->visibility == PUBLIC &&
           instance->decl->file->package == generator->program->selected;
}

static LLVMValueRef declare_body(Generator *generator, const Instance *instance) {
    const Body *body = instance->body;
    const Type *result = mir_type(body, RESULT_PLACE);
    LLVMTypeRef words[MOST_WORDS] = {generator->pointer};
    unsigned count = has_result_pointer(generator, result);
    const Plan *plan = generator->plan;
    for (uint32_t i = 1; i <= body->parameter_count; i++) {
        count += add_words(generator, passed_type(generator, instance, i), words + count);
        if (plan->release || words[count - 1] != generator->wide) continue;
        words[count - 1] = words[count] = generator->word;
        count++;
    }
    for (unsigned i = 0; i < count; i++) words[i] = passed_as(generator, words[i]);
    bool is_exported = is_public_symbol(generator, instance);
    LLVMValueRef function =
        add_function(generator, plan->symbols[instance->index],
                     LLVMFunctionType(return_type(generator, result, false), words, count, false),
                     plan->release && !is_exported ? LLVMInternalLinkage : LLVMExternalLinkage);
    const Attributes *attributes =
        instance->decl && plan->release ? instance->decl->attributes : NULL;
    if (attributes && attributes->is_cold) {
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "cold", 0);
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "noinline", 0);
    } else if (plan->checks_timing && instance == plan->instances->entry) {
        // What calls it has no debug information, so a leak inlined there would have no line.
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "noinline", 0);
    } else if (attributes && attributes->is_inline && !attributes->scrubs) {
        add_attribute(generator, function, LLVMAttributeFunctionIndex, "alwaysinline", 0);
    }
    if (!plan->release)
        LLVMSetVisibility(function, LLVMHiddenVisibility);
    else
        describe_parameters(generator, function, instance);
    place_function(generator, instance, function);
    return function;
}

// C expects the caller to widen a small integer.
static LLVMValueRef declare_runtime(Generator *generator, const Instance *instance) {
    // Generated code may have called it by name already.
    LLVMValueRef known =
        LLVMGetNamedFunction(generator->module, generator->plan->symbols[instance->index]);
    if (known) return known;
    const Type *signature = instance->decl->type;
    LLVMTypeRef words[MOST_WORDS];
    const char *extensions[MOST_WORDS] = {0};
    unsigned count = 0;
    for (uint32_t i = 0; i < signature->count; i++) {
        const Type *type = signature->parts[i];
        if (passes_by_address(generator->program, instance->decl, signature, i)) {
            words[count++] = generator->pointer;
            continue;
        }
        if (type->word && type->layout.size < sizeof(int))
            extensions[count] = type_is_signed(type) ? "signext" : "zeroext";
        count += add_words(generator, type, words + count);
    }
    LLVMValueRef function = LLVMAddFunction(
        generator->module, generator->plan->symbols[instance->index],
        LLVMFunctionType(return_type(generator, signature->element, true), words, count, false));
    add_attribute(generator, function, LLVMAttributeFunctionIndex, "nounwind", 0);
    describe_runtime_result(generator, instance->decl, function);
    for (unsigned i = 0; i < count; i++)
        if (extensions[i]) add_attribute(generator, function, i + 1, extensions[i], 0);
    return function;
}

LLVMValueRef instance_function(Generator *generator, const Instance *instance) {
    LLVMValueRef function = table_get(&generator->functions, table_key(instance));
    if (function) return function;
    function =
        instance->body ? declare_body(generator, instance) : declare_runtime(generator, instance);
    table_put(&generator->functions, generator->arena, table_key(instance), function);
    return function;
}

typedef struct {
    LLVMValueRef *words;
    unsigned count;
} Arguments;

static void add_argument(Function *function, Arguments *arguments, Operand operand) {
    const Type *type = mir_operand_type(function->body, operand);
    LLVMValueRef *next = &arguments->words[arguments->count++];
    if (type_is_pair(function->generator->program, type)) {
        operand_pair(function, operand, next);
        arguments->count++;
    } else {
        *next = type_is_scalar(type) ? operand_scalar(function, operand)
                                     : operand_address(function, operand);
    }
}

// The operand is the address of a slice.
static void add_unpacked(Function *function, Arguments *arguments, Operand operand) {
    load_pair(function, mir_operand_type(function->body, operand)->element,
              operand_scalar(function, operand), &arguments->words[arguments->count]);
    arguments->count += 2;
}

// Takes the table from the end of the arguments, where the receiver's two words just put it.
static LLVMValueRef method_from_table(Function *function, Arguments *arguments, const Call *call) {
    Generator *generator = function->generator;
    uint64_t index = class_slot(call->object->decl, call->procedure);
    LLVMValueRef entry = offset_by(function, arguments->words[--arguments->count],
                                   index * call->signature->layout.size);
    LLVMValueRef method = load_scalar(function, call->signature, entry);
    LLVMSetMetadata(
        method,
        LLVMGetMDKindIDInContext(generator->context, "invariant.load", sizeof "invariant.load" - 1),
        LLVMMetadataAsValue(generator->context, LLVMMDNodeInContext2(generator->context, NULL, 0)));
    return method;
}

static LLVMValueRef call_through(Function *function, LLVMValueRef callee, const Call *call,
                                 Arguments arguments) {
    Generator *generator = function->generator;
    const Type *result = call->signature->element;
    if (!generator->plan->release)
        arguments.count = split_wide_arguments(function, &arguments.words, arguments.count);
    LLVMTypeRef *types = NEW_ARRAY(generator->arena, LLVMTypeRef, arguments.count);
    for (unsigned i = 0; i < arguments.count; i++) {
        types[i] = passed_as(generator, LLVMTypeOf(arguments.words[i]));
        arguments.words[i] = LLVMBuildZExt(function->builder, arguments.words[i], types[i], "");
    }
    LLVMTypeRef type =
        LLVMFunctionType(return_type(generator, result, false), types, arguments.count, false);
    LLVMValueRef returned =
        call->object ? call_known_method(function, call, type, callee, arguments.words) : NULL;
    return returned ? returned
                    : LLVMBuildCall2(function->builder, type, callee, arguments.words,
                                     arguments.count, "");
}

// Whether nothing is done from the statement `at` up to an `end`.
static bool leads_straight_to(const Body *body, const Statement *at, StatementKind end) {
    enum { MOST_STEPS = 64 }; // An empty loop never arrives.
    bool is_unit = type_is_unit(mir_type(body, RESULT_PLACE));
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        if (at->kind == STATEMENT_GOTO)
            at = body->blocks.items[at->next[0]].items;
        else if (at->kind == STATEMENT_DEAD ||
                 (is_unit && at->kind == STATEMENT_FINISH && at->target == RESULT_PLACE))
            at++;
        else
            break;
    }
    return at->kind == end;
}

// A procedure's call of itself, whose result or panic it only passes on. LLVM can make that a loop,
// but not if the flag is tested in between.
static bool is_tail_recursion(const Function *function, const Statement *statement,
                              LLVMValueRef call) {
    const Body *body = function->body;
    return function->generator->plan->release && !statement->call->object &&
           LLVMGetCalledValue(call) == function->value &&
           (statement->target == RESULT_PLACE || type_is_unit(mir_type(body, RESULT_PLACE))) &&
           statement->unwind && leads_straight_to(body, statement + 1, STATEMENT_RETURN) &&
           leads_straight_to(body, body->blocks.items[statement->unwind].items, STATEMENT_RESUME);
}

void generate_call(Function *function, const Statement *statement) {
    Generator *generator = function->generator;
    const Call *call = statement->call;
    if (is_c_call(generator, call)) {
        generate_c_call(function, statement);
        return;
    }
    const Type *result = call->signature->element;
    bool is_runtime = call->procedure && decl_is_runtime(call->procedure);
    bool is_dynamic = call->object;
    Arguments arguments = {NEW_ARRAY(generator->arena, LLVMValueRef, 2 * call->count + 1), 0};
    if (!is_runtime && has_result_pointer(generator, result))
        arguments.words[arguments.count++] =
            type_is_scalar(result)
                ? function_slot(function, result->layout.size, result->layout.align)
                : place_address(function, statement->target);
    if (arguments.count && type_is_scalar(result)) guard_slot(function, result, arguments.words[0]);
    LLVMValueRef indirect = call->procedure ? NULL : operand_scalar(function, statement->a);
    for (uint32_t i = 0; i < call->count; i++) {
        if (is_unpacked(generator, call->callee, i + 1))
            add_unpacked(function, &arguments, call->arguments[i]);
        else
            add_argument(function, &arguments, call->arguments[i]);
        if (i == 0 && is_dynamic) indirect = method_from_table(function, &arguments, call);
    }
    LLVMValueRef expanded =
        is_runtime ? generate_intrinsic(function, call->procedure, arguments.words, arguments.count)
                   : generate_overflow_test(
                         function, call, arguments.words + has_result_pointer(generator, result));
    if (is_runtime && !expanded) expanded = generate_atomic(function, call, arguments.words);
    if (expanded) {
        if (type_is_scalar(result)) assign_scalar(function, statement->target, expanded);
        return;
    }
    LLVMValueRef returned = indirect
                                ? call_through(function, indirect, call, arguments)
                                : call_direct(function, instance_function(generator, call->callee),
                                              arguments.words, arguments.count);
    bool in_register = returns_in_register(generator, result);
    if (is_tail_recursion(function, statement, returned)) {
        LLVMBuildRet(function->builder, returned);
        // The statements that follow are generated as usual, and never reached.
        LLVMPositionBuilderAtEnd(function->builder, function_block(function));
    } else if (!is_runtime) {
        list_call(function);
        unwind_from_call(function, has_panicked(function, result, returned));
    }
    if (!type_is_scalar(result)) return;
    if (!is_runtime)
        returned = in_register ? LLVMBuildExtractValue(function->builder, returned, 0, "")
                               : load_scalar(function, result, arguments.words[0]);
    assign_scalar(function, statement->target, returned);
}

// The runtime knows the status of a panic, and ignores what this returns after one.
static LLVMValueRef generate_entry_thunk(Generator *generator, const Instance *entry) {
    const Type *status = mir_type(entry->body, RESULT_PLACE);
    Function thunk;
    function_begin(&thunk, generator,
                   add_function(generator, "cursive.start",
                                LLVMFunctionType(scalar_type(generator, status), NULL, 0, false),
                                LLVMInternalLinkage));
    LLVMValueRef slot = function_slot(&thunk, status->layout.size, status->layout.align);
    bool in_register = returns_in_register(generator, status);
    store_scalar(&thunk, status, LLVMConstNull(scalar_type(generator, status)), slot);
    LLVMValueRef returned =
        call_direct(&thunk, instance_function(generator, entry), &slot, !in_register);
    LLVMBuildRet(thunk.builder, in_register ? LLVMBuildExtractValue(thunk.builder, returned, 0, "")
                                            : load_scalar(&thunk, status, slot));
    function_end(&thunk);
    return thunk.value;
}

static LLVMValueRef add_c_main(Generator *generator, const char *name, LLVMValueRef start) {
    LLVMTypeRef integer = LLVMInt32TypeInContext(generator->context),
                parameters[] = {integer, generator->pointer};
    Function main;
    function_begin(&main, generator,
                   add_function(generator, name,
                                LLVMFunctionType(integer, parameters, COUNT_OF(parameters), false),
                                LLVMExternalLinkage));
    LLVMValueRef arguments[] = {LLVMGetParam(main.value, 0), LLVMGetParam(main.value, 1), start};
    LLVMBuildRet(main.builder,
                 call_c(&main, "cursive_rt_start", integer, arguments, COUNT_OF(arguments)));
    function_end(&main);
    return main.value;
}

// `break main` should find only the program's own. So a debug build is linked to start at another
// name, and the linker then drops the section that has C's `main`. A PDB needs no such help.
void generate_c_main(Generator *generator, const Instance *entry) {
    LLVMValueRef start = generate_entry_thunk(generator, entry);
    LLVMValueRef main = add_c_main(generator, "main", start);
    if (generator->plan->release || is_for_windows(generator)) return;
    LLVMSetSection(main, ".text.main");
    LLVMGlobalClearMetadata(main);
    add_c_main(generator, "__wrap_main", start);
}
