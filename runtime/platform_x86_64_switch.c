// Switching stacks. Only what a callee must keep is saved, and no generated code changes the modes
// of floating point.
#include "stacks.h"

#ifdef _WIN32

// The last three are from the thread's block, where the system finds the stack to grow or unwind.
typedef struct {
    uint64_t vectors[20];
    const char *reserved, *committed, *base;
    void (*start)(void *);
    void *argument, *others[6];
    void (*resume)(void);
} Saved;

// The return address that `start` sees is zero, which ends any unwinding.
__attribute__((naked)) static void begin(void) {
    __asm__("mov %r14, %rcx\nsub $32, %rsp\npush $0\njmp *%r15");
}

__attribute__((naked)) uint32_t cursive_cpu_switch(__attribute__((unused)) void **saved,
                                                   __attribute__((unused)) void *next,
                                                   __attribute__((unused)) uint32_t message) {
    __asm__(".irp name,rbp,rbx,rdi,rsi,r12,r13,r14,r15\npush %\\name\n.endr\n"
            ".irp offset,8,16,0x1478\npushq %gs:\\offset\n.endr\n"
            "sub $160, %rsp\n"
            ".irp n,6,7,8,9,10,11,12,13,14,15\nmovups %xmm\\n, (\\n-6)*16(%rsp)\n.endr\n"
            "mov %rsp, (%rcx)\n"
            "mov %rdx, %rsp\n"
            ".irp n,6,7,8,9,10,11,12,13,14,15\nmovups (\\n-6)*16(%rsp), %xmm\\n\n.endr\n"
            "add $160, %rsp\n"
            ".irp offset,0x1478,16,8\npopq %gs:\\offset\n.endr\n"
            ".irp name,r15,r14,r13,r12,rsi,rdi,rbx,rbp,rcx\npop %\\name\n.endr\n"
            "mov %r8d, %eax\n"
            "jmp *%rcx");
}

// A stack that is used again may have more committed than this says, which does no harm.
void *cursive_cpu_context(const FiberStack *stack, void *top, void (*start)(void *),
                          void *argument) {
    const char *base = stack->lowest + stack->size;
    Saved *saved = (Saved *)top - 1;
    *saved = (Saved){.reserved = stack->lowest - STACK_GUARD_SIZE,
                     .committed = base - STACK_TOP_SIZE,
                     .base = base,
                     .start = start,
                     .argument = argument,
                     .resume = begin};
    return saved;
}

#else

typedef struct {
    void (*start)(void *);
    void *argument, *others[3], *frame;
    void (*resume)(void);
} Saved;

// A debugger stops here, since there is no return address.
__attribute__((naked)) static void begin(void) {
    __asm__(".cfi_undefined rip\nmov %r14, %rdi\ncall *%r15\nud2");
}

__attribute__((naked)) uint32_t cursive_cpu_switch(__attribute__((unused)) void **saved,
                                                   __attribute__((unused)) void *next,
                                                   __attribute__((unused)) uint32_t message) {
    __asm__(".irp name,rbp,rbx,r12,r13,r14,r15\npush %\\name\n.cfi_adjust_cfa_offset 8\n.endr\n"
            "mov %rsp, (%rdi)\n"
            "mov %rsi, %rsp\n"
            ".irp name,r15,r14,r13,r12,rbx,rbp,rcx\npop %\\name\n.cfi_adjust_cfa_offset -8\n.endr\n"
            ".cfi_register rip, rcx\n"
            "mov %edx, %eax\n"
            "jmp *%rcx");
}

void *cursive_cpu_context(const FiberStack *stack, void *top, void (*start)(void *),
                          void *argument) {
    (void)stack;
    Saved *saved = (Saved *)top - 1;
    *saved = (Saved){start, argument, .resume = begin};
    return saved;
}

#endif
