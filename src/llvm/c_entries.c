// The functions through which C calls the program: one for each export, and one for each function
// value that C could be given. Each guards its arguments, and keeps a panic from going further.
#include "llvm/codegen.h"

#include "abi/fingerprint.h"

#include <runtime/boundary.h>

typedef struct {
    const char *name; // For messages.
    const Type *signature;
    const Instance *instance; // NULL for a destructor.
    LLVMValueRef callee;
    bool is_value; // Cursive may call it too.
    bool catches;
} Entry;

static bool has_value(const Type *result) {
    return !type_is_unit(result) && result->kind != TYPE_NEVER;
}

static const char *parameter_name(const Generator *generator, const Entry *entry, uint32_t index) {
    const Body *body = entry->instance ? entry->instance->body : NULL;
    Symbol name = body ? body->locals.items[index + 1].name : 0;
    return name ? symbol_text(generator->program->symbols, name) : "_";
}

static Crossing crossing_at(const Generator *generator, const Entry *entry, uint32_t index) {
    const Type *signature = entry->signature;
    if (index < signature->count) return export_crossing(generator->program, signature, index);
    return (Crossing){.kind = CROSSING_POINTER, .element = signature->element};
}

// One for each parameter, and then one for the pointer that takes the result, if there is that.
static uint32_t arrival_count(const Entry *entry) {
    return entry->signature->count + (entry->catches && has_value(entry->signature->element));
}

static Arrival *receive_arguments(Function *function, const Entry *entry, const CallShape *shape) {
    Generator *generator = function->generator;
    LLVMValueRef *all = NEW_ARRAY(generator->arena, LLVMValueRef, LLVMCountParams(function->value));
    LLVMGetParams(function->value, all);
    const LLVMValueRef *words = all + shape->result.is_in_memory;
    const Passing *passing = shape->arguments.items;
    Arrival *arrivals = NEW_ARRAY(generator->arena, Arrival, arrival_count(entry));
    for (uint32_t i = 0; i < arrival_count(entry); i++) {
        bool is_result = i == entry->signature->count;
        Arrival *arrival = &arrivals[i];
        *arrival = (Arrival){crossing_at(generator, entry, i),
                             is_result ? NULL : entry->signature->parts[i],
                             is_result ? "result" : parameter_name(generator, entry, i),
                             .count = word_constant(generator, 1)};
        if (arrival->crossing.kind == CROSSING_VALUE)
            arrival->address = receive_from_c(function, passing++, &words);
        // A pointer and a length are one word each, under any ABI.
        if (arrival->crossing.element) arrival->address = (passing++, *words++);
        if (arrival->crossing.kind == CROSSING_ITEMS) arrival->count = (passing++, *words++);
    }
    return arrivals;
}

static LLVMValueRef slot_for(Function *function, const Type *type) {
    LLVMValueRef slot = function_slot(function, type->layout.size, type->layout.align);
    guard_slot(function, type, slot);
    return slot;
}

// Neither supplier can panic.
static LLVMValueRef supply(Function *function, const Instance *supplier) {
    Generator *generator = function->generator;
    LLVMValueRef words[] = {slot_for(function, supplier->signature->element),
                            LLVMConstNull(generator->flag)};
    call_direct(function, instance_function(generator, supplier), words,
                1 + supplier->signature->count);
    return words[0];
}

// Gives an argument as Cursive's own convention wants it, and says how many words that takes.
static unsigned hand_over(Function *function, const Arrival *arrival, LLVMValueRef *words) {
    const Instances *instances = function->generator->plan->instances;
    words[0] = arrival->address;
    words[1] = arrival->count;
    switch (arrival->crossing.kind) {
    case CROSSING_NONE:
    case CROSSING_POINTER: return 1;
    case CROSSING_VALUE:
        if (type_is_scalar(arrival->type))
            words[0] = load_scalar(function, arrival->type, arrival->address);
        return 1;
    case CROSSING_CONTEXT: words[0] = supply(function, instances->root_context); return 1;
    case CROSSING_HEAP:
        load_pair(function, arrival->type, supply(function, instances->root_heap), words);
        return 2;
    case CROSSING_ITEMS: break;
    }
    if (!arrival->crossing.is_writable) return 2;
    LLVMValueRef slice = slot_for(function, arrival->type);
    store_pair(function, slice, words);
    words[0] = slice;
    return 1;
}

// Leaves the result at `result`, and gives whether the callee panicked.
static LLVMValueRef call_procedure(Function *function, LLVMValueRef callee, const Type *type,
                                   LLVMValueRef result, const Arrival *arrivals, uint32_t count) {
    Generator *generator = function->generator;
    LLVMValueRef *words = NEW_ARRAY(generator->arena, LLVMValueRef, 2 * count + 1);
    words[0] = result;
    unsigned used = has_result_pointer(generator, type);
    for (uint32_t i = 0; i < count; i++) used += hand_over(function, &arrivals[i], words + used);
    LLVMValueRef returned = call_direct(function, callee, words, used);
    if (!returns_in_register(generator, type)) return has_panicked(function, type, returned);
    // After a panic this is poison, which must not reach a caller that takes it for defined.
    LLVMValueRef value = LLVMBuildExtractValue(function->builder, returned, 0, "");
    store_scalar(function, type, LLVMBuildFreeze(function->builder, value, ""), result);
    return LLVMBuildIsNotNull(function->builder,
                              LLVMBuildExtractValue(function->builder, returned, 1, ""), "");
}

// A function that gives the statics of a library their values, and returns whether that panicked.
static LLVMValueRef initialiser_for(Generator *generator, const Entry *entry) {
    static const char NAME[] = "cursive.initialise";
    if (program_start(generator->program) || !entry->instance || !entry->instance->needs_statics ||
        !generator->plan->instances->entry)
        return LLVMConstNull(generator->pointer);
    LLVMValueRef known = LLVMGetNamedFunction(generator->module, NAME);
    if (known) return known;
    const Instance *start = generator->plan->instances->entry;
    const Type *status = mir_type(start->body, RESULT_PLACE);
    Function function;
    function_begin(&function, generator,
                   add_function(generator, NAME, LLVMFunctionType(generator->flag, NULL, 0, false),
                                LLVMInternalLinkage));
    add_attribute(generator, function.value, LLVMAttributeReturnIndex, "zeroext", 0);
    LLVMBuildRet(function.builder, call_procedure(&function, instance_function(generator, start),
                                                  status, slot_for(&function, status), NULL, 0));
    function_end(&function);
    return function.value;
}

static unsigned flags_of(const Generator *generator, const Entry *entry) {
    unsigned flags = entry->catches ? ENTRY_CATCHES : 0;
    if (entry->instance && entry->instance->needs_lock) flags |= ENTRY_LOCKS;
    if (entry->instance && entry->instance->needs_owners) flags |= ENTRY_NEEDS_OWNERS;
    for (uint32_t i = 0; i < entry->signature->count; i++)
        if (crossing_at(generator, entry, i).kind == CROSSING_CONTEXT) flags |= ENTRY_FLUSHES;
    return flags;
}

// Runs the callee between the runtime's `enter` and `leave`, and gives the status.
static LLVMValueRef visit(Function *function, const Entry *entry, const LLVMValueRef *about,
                          LLVMValueRef result, const Arrival *arrivals) {
    Generator *generator = function->generator;
    LLVMBuilderRef builder = function->builder;
    LLVMValueRef state = function_slot(function, sizeof(Visit), _Alignof(Visit));
    LLVMValueRef entering[] = {about[0], about[1], state,
                               entry->is_value ? function->value
                                               : LLVMConstNull(generator->pointer),
                               initialiser_for(generator, entry)};
    LLVMValueRef is_ready =
        call_c(function, "cursive_rt_enter", generator->flag, entering, COUNT_OF(entering));
    LLVMBasicBlockRef from[] = {LLVMGetInsertBlock(builder), function_block(function)},
                      after = function_block(function);
    LLVMBuildCondBr(builder, is_ready, from[1], after);
    LLVMPositionBuilderAtEnd(builder, from[1]);
    LLVMValueRef flag = call_procedure(function, entry->callee, entry->signature->element, result,
                                       arrivals, entry->signature->count);
    LLVMValueRef flags[] = {LLVMConstInt(generator->integer, true, false),
                            LLVMBuildZExt(builder, flag, generator->integer, "")};
    LLVMBuildBr(builder, after);
    LLVMPositionBuilderAtEnd(builder, after);
    LLVMValueRef leaving[] = {state, LLVMBuildPhi(builder, generator->integer, "")};
    LLVMAddIncoming(leaving[1], flags, from, COUNT_OF(flags));
    return call_c(function, "cursive_rt_leave", generator->integer, leaving, COUNT_OF(leaving));
}

// Most exports have no state to see to, and cost only a test of the flag.
static void call_or_abort(Function *function, const Entry *entry, LLVMValueRef name,
                          LLVMValueRef result, const Arrival *arrivals) {
    LLVMValueRef panicked = call_procedure(function, entry->callee, entry->signature->element,
                                           result, arrivals, entry->signature->count);
    LLVMBasicBlockRef aborts = function_block(function), onward = function_block(function);
    LLVMBuildCondBr(function->builder, panicked, aborts, onward);
    LLVMPositionBuilderAtEnd(function->builder, aborts);
    call_c(function, "cursive_rt_panic_at_boundary", function->generator->nothing, &name, 1);
    LLVMBuildUnreachable(function->builder);
    LLVMPositionBuilderAtEnd(function->builder, onward);
}

static void return_status(Function *function, const Entry *entry, LLVMValueRef status,
                          LLVMValueRef result, const Arrival *arrivals) {
    const Type *type = entry->signature->element;
    LLVMBasicBlockRef stores = function_block(function), end = function_block(function);
    LLVMBuildCondBr(function->builder, LLVMBuildIsNull(function->builder, status, ""), stores, end);
    LLVMPositionBuilderAtEnd(function->builder, stores);
    if (has_value(type))
        copy_value(function, type, arrivals[entry->signature->count].address, result);
    LLVMBuildBr(function->builder, end);
    LLVMPositionBuilderAtEnd(function->builder, end);
    LLVMBuildRet(function->builder, status);
}

static LLVMValueRef generate_entry(Generator *generator, const Entry *entry, const char *symbol,
                                   LLVMLinkage linkage) {
    Program *program = generator->plan->instances->program;
    CallShape shape =
        abi_entry_shape(generator->plan->abi, program, generator->arena, entry->signature,
                        entry->catches, type_raw_pointer(program, program->types.unit, UNIQUE));
    Function function;
    function_begin(&function, generator,
                   add_function(generator, symbol, c_function_type(generator, &shape), linkage));
    describe_c_passing(generator, function.value, &shape);
    unsigned flags = flags_of(generator, entry);
    LLVMValueRef about[] = {text_constant(generator, text_of(entry->name)),
                            LLVMConstInt(generator->integer, flags, false)};
    Arrival *arrivals = receive_arguments(&function, entry, &shape);
    guard_arrivals(&function, about, entry->catches, arrivals, arrival_count(entry));
    // The callee takes its result's memory to be its own, which C's may not be.
    LLVMValueRef result = slot_for(&function, entry->signature->element), status = NULL;
    if (flags || entry->is_value || !LLVMIsNull(initialiser_for(generator, entry)))
        status = visit(&function, entry, about, result, arrivals);
    else
        call_or_abort(&function, entry, about[0], result, arrivals);
    if (shape.result.is_in_memory)
        copy_value(&function, shape.result.type, LLVMGetParam(function.value, 0), result);
    if (entry->catches)
        return_status(&function, entry, status, result, arrivals);
    else
        return_to_c(&function, &shape.result, result);
    function_end(&function);
    return function.value;
}

static void generate_last_error(Generator *generator) {
    Function function;
    function_begin(&function, generator,
                   add_function(generator, last_error_symbol(generator->program, generator->arena),
                                LLVMFunctionType(generator->pointer, NULL, 0, false),
                                LLVMExternalLinkage));
    LLVMBuildRet(function.builder,
                 call_c(&function, "cursive_rt_last_error", generator->pointer, NULL, 0));
    function_end(&function);
}

void generate_exports(Generator *generator) {
    VEC_EACH(item, generator->plan->instances->exports) {
        const Instance *export = *item;
        Entry entry = {decl_symbol(generator->program, export->decl),
                       export->signature,
                       export,
                       instance_function(generator, export),
                       false,
                       export->decl->attributes->catches};
        LLVMValueRef made = generate_entry(generator, &entry, entry.name, LLVMExternalLinkage);
        if (generator->program->selected->assembly->kind == ASSEMBLY_LIBRARY)
            LLVMAddAlias2(generator->module, LLVMGlobalGetValueType(made), 0, made,
                          fingerprinted_symbol(generator->program, generator->arena, export->decl));
    }
    if (has_last_error(generator->program)) generate_last_error(generator);
}

LLVMValueRef function_value(Generator *generator, const Value *value) {
    const Instance *instance = value->kind == VALUE_PROCEDURE ? value->instance : NULL;
    if (instance && decl_is_foreign(instance->decl))
        return foreign_function(generator, instance->decl);
    LLVMValueRef callee =
        instance ? instance_function(generator, instance) : drop_glue(generator, value->destroyed);
    const Type *signature = instance ? instance->signature : value->type;
    if (!is_called_as_c(generator->program, signature)) return callee;
    const char *name = LLVMGetValueName2(callee, &(size_t){0});
    const char *symbol = arena_format(generator->arena, "%s.from_c", name);
    LLVMValueRef known = LLVMGetNamedFunction(generator->module, symbol);
    if (known) return known;
    if (instance) name = instance_name(generator->program, generator->arena, instance);
    // Each unit that needs it has one, and the linker keeps one, so that it has one address.
    bool is_shared = LLVMGetLinkage(callee) != LLVMInternalLinkage;
    LLVMValueRef made =
        generate_entry(generator, &(Entry){name, signature, instance, callee, .is_value = true},
                       symbol, is_shared ? LLVMLinkOnceODRLinkage : LLVMInternalLinkage);
    if (is_shared) keep_one_copy(generator, made);
    return made;
}
