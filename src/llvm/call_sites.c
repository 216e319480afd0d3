// The tables from which a debug build prints a backtrace: each function's extent and name, and the
// place in the source of each call that can panic. LLVM writes an entry for whatever carries this
// metadata, so they add no instruction. runtime/platform_linux_frames.c reads them.
#include "llvm/codegen.h"

#include <string.h>

static void add_entry(Generator *generator, LLVMValueRef value, const char *section,
                      LLVMValueRef data) {
    LLVMContextRef context = generator->context;
    LLVMMetadataRef item = LLVMValueAsMetadata(data);
    LLVMMetadataRef parts[] = {LLVMMDStringInContext2(context, section, strlen(section)),
                               LLVMMDNodeInContext2(context, &item, 1)};
    LLVMMetadataRef entry = LLVMMDNodeInContext2(context, parts, COUNT_OF(parts));
    unsigned kind = LLVMGetMDKindIDInContext(context, "pcsections", strlen("pcsections"));
    if (LLVMIsAFunction(value))
        LLVMGlobalSetMetadata(value, kind, entry);
    else
        LLVMSetMetadata(value, kind, LLVMMetadataAsValue(context, entry));
}

void list_function(Generator *generator, LLVMValueRef function, const Instance *instance) {
    if (generator->plan->release) return;
    LLVMValueRef names = LLVMConstNull(generator->pointer);
    if (instance && !instance_is_glue(generator->program, instance)) {
        TextBuilder both = {.arena = generator->arena};
        text_add(&both, instance_name(generator->program, generator->arena, instance));
        text_add_bytes(&both, "", 1);
        Span span = instance->body->locals.items[0].span;
        text_add(&both, sources_locate(generator->program->sources, span.start).source->path);
        size_t length = both.length;
        names = text_constant(generator, (Text){text_finish(&both), length});
    }
    add_entry(generator, function, "cursive_functions", names);
}

void list_call(Function *function, LLVMValueRef call) {
    Generator *generator = function->generator;
    if (generator->plan->release || !function->statement) return;
    Location at = sources_locate(generator->program->sources, function->statement->span.start);
    // This follows an address for each of the call's instructions, and the zero ends those.
    LLVMValueRef place[] = {LLVMConstNull(generator->integer),
                            LLVMConstInt(generator->integer, at.line, false),
                            LLVMConstInt(generator->integer, at.column, false)};
    add_entry(generator, call, "cursive_calls",
              LLVMConstArray2(generator->integer, place, COUNT_OF(place)));
}
