// What needs instructions that C cannot write.
#include "platform.h"

#include <sys/auxv.h>

static const uint64_t DIT_BIT = 1 << 24;

// The pair that stops speculation on every processor; `sb` is only on later ones.
void cursive_rt_speculation_fence(void) {
    __asm__ volatile("dsb sy\nisb" ::: "memory");
}

// This sets PSTATE.DIT, which an assembler for the first processors has no name for.
void cursive_cpu_keep_time(void) {
    if (getauxval(AT_HWCAP) & HWCAP_DIT) __asm__ volatile("msr s3_3_c4_c2_5, %0" : : "r"(DIT_BIT));
}

// Valgrind knows a request by four rotations that come to nothing, and then an idle `orr`.
void cursive_cpu_tell_valgrind(void *memory, size_t size, bool is_defined) {
    enum { MEMCHECK = 'M' << 24 | 'C' << 16, MAKE_UNDEFINED = 1, MAKE_DEFINED = 2 };
    uint64_t request[6] = {MEMCHECK + (is_defined ? MAKE_DEFINED : MAKE_UNDEFINED),
                           (uintptr_t)memory, size};
    __asm__ volatile("mov x3, xzr; mov x4, %0\n"
                     "ror x12, x12, #3; ror x12, x12, #13; ror x12, x12, #51; ror x12, x12, #61\n"
                     "orr x10, x10, x10"
                     :
                     : "r"(request)
                     : "x3", "x4", "cc", "memory");
}

// `cursive_rt_scrub` has no frame that the clearing would have to spare. The stack pointer goes
// below what is cleared, since nothing may be written under it. The caller keeps only the low
// halves of v8 to v15, and a write to a vector register clears all that lies above what it writes.
__asm__(".pushsection .text.cursive_rt_scrub, \"ax\", %progbits\n"
        ".globl cursive_rt_scrub\n"
        ".hidden cursive_rt_scrub\n"
        ".type cursive_rt_scrub, %function\n"
        ".balign 4\n"
        "cursive_rt_scrub:\n"
        ".cfi_startproc\n"
        "mov x1, sp\n"
        ".cfi_def_cfa_register x1\n"
        "and x0, x0, #-64\n"
        "mov sp, x0\n"
        "mov x2, x1\n"
        "b 2f\n"
        "1: stp xzr, xzr, [x2, #-16]!\n"
        "2: cmp x2, x0\n"
        "b.hi 1b\n"
        "mov sp, x1\n"
        ".cfi_def_cfa_register sp\n"
        ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18\nmov x\\n, xzr\n.endr\n"
        ".irp n,0,1,2,3,4,5,6,7,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
        "movi v\\n\\().2d, #0\n.endr\n"
        ".irp n,8,9,10,11,12,13,14,15\nfmov d\\n, d\\n\n.endr\n"
        "ret\n"
        ".cfi_endproc\n"
        ".size cursive_rt_scrub, . - cursive_rt_scrub\n"
        ".popsection");
