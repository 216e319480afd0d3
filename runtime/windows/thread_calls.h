// As much of kernel32.dll and ntdll.dll as tasks and their stacks use.
#pragma once

#include "system_calls.h"

typedef struct {
    void *start, *allocation;
    uint32_t first_protection;
    size_t size;
    uint32_t state, protection, type;
} MemoryInformation;

enum { MEM_DECOMMIT = 0x4000, PAGE_GUARD = 0x100, STACK_SIZE_PARAM_IS_A_RESERVATION = 0x10000 };
enum { GET_MODULE_HANDLE_EX_FLAG_PIN = 1, GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS = 4 };

IMPORTED size_t VirtualQuery(const void *address, MemoryInformation *information, size_t size);
IMPORTED int GetModuleHandleExW(uint32_t flags, const void *address, Handle *module);
IMPORTED Handle CreateThread(SecurityAttributes *security, size_t stack_size,
                             uint32_t (*start)(void *), void *argument, uint32_t flags,
                             uint32_t *id);
IMPORTED int SwitchToThread(void);
IMPORTED int32_t RtlWaitOnAddress(const void *address, const void *expected, size_t size,
                                  const int64_t *time);
IMPORTED void RtlWakeAddressSingle(const void *address);
