// Chooses the instructions that a build may use.
#include "llvm/backend.h"

#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <string.h>

static const char *take(Arena *arena, char *message) {
    const char *copy = arena_string(arena, message, strlen(message));
    LLVMDisposeMessage(message);
    return copy;
}

// `features` is a list such as `+avx2,-sha`.
static bool has_level_3(Arena *arena, const char *features) {
    static const char *const NEEDED[] = {"avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"};
    const char *list = arena_format(arena, "%s,", features);
    for (size_t i = 0; i < COUNT_OF(NEEDED); i++)
        if (!strstr(list, arena_format(arena, "+%s,", NEEDED[i]))) return false;
    return true;
}

// LLVM would make a branch of a choice that it takes to be predictable, or that follows a load.
static Processor for_aarch64(const Plan *plan, Arena *arena) {
    if (plan->has_secrets || plan->checks_timing)
        return (Processor){"generic", "-enable-select-opt,-predictable-select-expensive"};
    if (!plan->is_native) return (Processor){"generic", ""};
    return (Processor){take(arena, LLVMGetHostCPUName()), take(arena, LLVMGetHostCPUFeatures())};
}

// Valgrind runs nothing past AVX2. A program with secrets goes no further either, so that the code
// that `--constant-time` checks is the code that is shipped.
Processor backend_processor(const Plan *plan, Arena *arena) {
    if (plan->target->architecture == ARCHITECTURE_AARCH64) return for_aarch64(plan, arena);
    Processor baseline = {"x86-64", ""};
    if (!plan->is_native) return baseline;
    const char *features = take(arena, LLVMGetHostCPUFeatures());
    if (!plan->has_secrets && !plan->checks_timing)
        return (Processor){take(arena, LLVMGetHostCPUName()), features};
    return has_level_3(arena, features) ? (Processor){"x86-64-v3", ""} : baseline;
}
