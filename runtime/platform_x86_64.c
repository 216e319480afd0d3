// What needs instructions that C cannot write.
#include "platform.h"

void cursive_rt_speculation_fence(void) {
    __asm__ volatile("lfence" ::: "memory");
}

// Only the kernel can set this processor's mode.
void cursive_cpu_keep_time(void) {}

// Valgrind knows a request by four rotations that come to nothing, and then an exchange.
void cursive_cpu_tell_valgrind(void *memory, size_t size, bool is_defined) {
    enum { MEMCHECK = 'M' << 24 | 'C' << 16, MAKE_UNDEFINED = 1, MAKE_DEFINED = 2 };
    uint64_t request[6] = {MEMCHECK + (is_defined ? MAKE_DEFINED : MAKE_UNDEFINED),
                           (uintptr_t)memory, size};
    uint64_t answer = 0;
    __asm__ volatile("rolq $3, %%rdi; rolq $13, %%rdi; rolq $61, %%rdi; rolq $51, %%rdi\n"
                     "xchgq %%rbx, %%rbx"
                     : "+d"(answer)
                     : "a"(request)
                     : "cc", "memory");
}

#ifdef _WIN32

typedef enum { VECTORS_UNKNOWN, VECTORS_SSE, VECTORS_AVX, VECTORS_AVX512 } Vectors;

// The system must have turned the registers on, which it does only if the processor has them.
static Vectors widest_vectors(void) {
    enum { HAS_XGETBV = 1 << 27, AVX_STATE = 0x06, AVX512_STATE = 0xE6 };
    uint32_t leaf = 1, features, state = 0;
    __asm__("cpuid" : "+a"(leaf), "=c"(features) : : "ebx", "edx");
    if (features & HAS_XGETBV) __asm__ volatile("xgetbv" : "=a"(state) : "c"(0) : "edx");
    if ((state & AVX512_STATE) == AVX512_STATE) return VECTORS_AVX512;
    return (state & AVX_STATE) == AVX_STATE ? VECTORS_AVX : VECTORS_SSE;
}

// The low halves of xmm6 to xmm15 are the caller's again by now, and must stay as they are.
__attribute__((used)) static void clear_scratch_registers(void) {
    static _Atomic Vectors known;
    if (known == VECTORS_UNKNOWN) known = widest_vectors();
    if (known == VECTORS_AVX512)
        __asm__ volatile(".irp n,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
                         "vpxord %zmm\\n, %zmm\\n, %zmm\\n\n.endr");
    if (known >= VECTORS_AVX) __asm__ volatile("vzeroupper");
    __asm__ volatile(".irp n,0,1,2,3,4,5\npxor %xmm\\n, %xmm\\n\n.endr\n"
                     ".irp name,eax,ecx,edx,r8d,r9d,r10d,r11d\nxor %\\name, %\\name\n.endr");
}

// It clears downwards, since the stack grows only as its guard page is touched. The four words
// above the return address are where a callee may have kept its arguments.
__attribute__((naked)) void cursive_rt_scrub(__attribute__((unused)) char *lowest) {
    __asm__("pxor %xmm0, %xmm0\n"
            "movups %xmm0, 8(%rsp)\n"
            "movups %xmm0, 24(%rsp)\n"
            "mov %rsp, %rax\n"
            "1: sub $32, %rax\n"
            "movups %xmm0, 16(%rax)\n"
            "movups %xmm0, (%rax)\n"
            "cmp %rcx, %rax\n"
            "ja 1b\n"
            "jmp clear_scratch_registers");
}

#else

// The C library's `memcpy` uses the widest registers that there are, whatever we are built for.
__attribute__((used)) static void clear_vector_registers(void) {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f"))
        __asm__ volatile(".irp n,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
                         "vpxord %zmm\\n, %zmm\\n, %zmm\\n\n.endr");
    if (__builtin_cpu_supports("avx"))
        __asm__ volatile("vzeroall");
    else
        __asm__ volatile(
            ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\npxor %xmm\\n, %xmm\\n\n.endr");
}

// It has no frame that the clearing would have to spare. The stack pointer goes below what is
// cleared, since nothing may be written under it. A register that holds a secret is never saved.
__attribute__((naked)) void cursive_rt_scrub(__attribute__((unused)) char *lowest) {
    __asm__("and $-64, %rdi\n"
            "mov %rsp, %rdx\n"
            "mov %rsp, %rcx\n"
            "sub %rdi, %rcx\n"
            "mov %rdi, %rsp\n"
            "xor %eax, %eax\n"
            "rep stosb\n"
            "mov %rdx, %rsp\n"
            ".irp name,edx,esi,edi,r8d,r9d,r10d,r11d\nxor %\\name, %\\name\n.endr\n"
            "jmp clear_vector_registers");
}

#endif
