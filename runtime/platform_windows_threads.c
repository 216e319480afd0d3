// The platform layer for Windows: the threads that run tasks, and their sleep.
#include "platform_windows.h"
#include "threads.h"
#include "windows/thread_calls.h"

enum { THREAD_STACK_BYTES = 2 << 20, TICKS_PER_MILLISECOND = 10000 };

static uint32_t run_thread(void *argument) {
    SetThreadStackGuarantee(&(uint32_t){HANDLER_STACK_BYTES});
    Thread *thread = argument;
    thread->run(thread);
    return 0;
}

// A library that has threads stays loaded, since they never end.
bool cursive_os_thread_start(Thread *thread) {
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                       (const void *)run_thread, &(Handle){NULL});
    Handle handle = CreateThread(NULL, THREAD_STACK_BYTES, run_thread, thread,
                                 STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    if (handle) CloseHandle(handle);
    return handle != NULL;
}

void cursive_os_yield(void) {
    SwitchToThread();
}

// A negative time is one from now.
void cursive_os_await(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline) {
    int64_t time = -(int64_t)cursive_windows_milliseconds_until(deadline) * TICKS_PER_MILLISECOND;
    RtlWaitOnAddress(word, &expected, sizeof expected, deadline == NO_DEADLINE ? NULL : &time);
}

void cursive_os_wake(const _Atomic uint32_t *word) {
    RtlWakeAddressSingle(word);
}
