// The platform layer for Windows: the main stack, and what the process starts with.
#include "platform_windows.h"

#include "internal.h"

#include <stdlib.h>

// What a shell reports of a program that aborts on Linux. C's own 3 is the status of a panic.
enum { ABORTED_STATUS = 134 };

static int32_t on_exception(ExceptionPointers *exception) {
    if (exception->record->code == EXCEPTION_STACK_OVERFLOW) cursive_abort("stack overflow");
    return EXCEPTION_CONTINUE_SEARCH;
}

// The stack is large already, since windows/start/program.c asks the linker for that.
int32_t cursive_os_run(int32_t (*entry)(void)) {
    SetThreadStackGuarantee(&(uint32_t){HANDLER_STACK_BYTES});
    AddVectoredExceptionHandler(true, on_exception);
    return entry();
}

void cursive_os_abort(void) {
    TerminateProcess(GetCurrentProcess(), ABORTED_STATUS);
    _exit(ABORTED_STATUS);
}

// A value that has been given out. It is never freed, since the program may hold a view of it.
typedef struct Value {
    const struct Value *older;
    char *text;
} Value;

static const char *keep_value(char *text) {
    static const Value *newest;
    cursive_os_lock();
    const Value *known = newest;
    while (known && strcmp(known->text, text) != 0) known = known->older;
    if (known) {
        free(text);
    } else {
        Value *value = cursive_allocate(sizeof(Value));
        *value = (Value){newest, text};
        known = newest = value;
    }
    cursive_os_unlock();
    return known->text;
}

// Gives null, or memory that the caller frees. Another thread may make the value longer meanwhile.
static wchar_t *find_variable(const wchar_t *key) {
    for (uint32_t room = 256;;) {
        wchar_t *value = cursive_allocate(room * sizeof *value);
        SetLastError(0);
        uint32_t length = GetEnvironmentVariableW(key, value, room);
        if (length < room && GetLastError() != ERROR_ENVVAR_NOT_FOUND) {
            value[length] = L'\0';
            return value;
        }
        free(value);
        if (length < room) return NULL;
        room = length + 1;
    }
}

const char *cursive_os_environment(const char *key, size_t length) {
    wchar_t *wide = cursive_allocate((length + 1) * sizeof *wide);
    wchar_t *value =
        cursive_windows_widen((View){key, length}, wide, length + 1) ? find_variable(wide) : NULL;
    const char *text = value ? keep_value(cursive_windows_narrow_copy(value)) : NULL;
    free(wide);
    free(value);
    return text;
}

// A process that has threads in several groups of processors has no mask.
size_t cursive_os_processor_count(void) {
    uint64_t allowed = 0, all = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
    size_t count = allowed && allowed != all ? (size_t)__builtin_popcountll(allowed)
                                             : GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    return count ? count : 1;
}

static SlimLock the_lock;
static _Thread_local size_t times_held;

void cursive_os_lock(void) {
    if (times_held++ == 0) AcquireSRWLockExclusive(&the_lock);
}

void cursive_os_unlock(void) {
    if (--times_held == 0) ReleaseSRWLockExclusive(&the_lock);
}
