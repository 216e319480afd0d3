// Switching stacks. Only what a callee must keep is saved, and no generated code changes the modes
// of floating point.
#include "stacks.h"

typedef struct {
    void (*start)(void *);
    void *argument, *others[8], *frame;
    void (*resume)(void);
    double floats[8];
} Saved;

__attribute__((visibility("hidden"))) void cursive_cpu_begin(void);

// The switch ends in `ret`, since a `br` may land only on a marked instruction where the processor
// checks the targets of branches. A debugger stops at `cursive_cpu_begin`.
__asm__(".pushsection .text.cursive_cpu_switch, \"ax\", %progbits\n"
        ".globl cursive_cpu_switch, cursive_cpu_begin\n"
        ".hidden cursive_cpu_switch, cursive_cpu_begin\n"
        ".type cursive_cpu_switch, %function\n"
        ".type cursive_cpu_begin, %function\n"
        ".macro each_saved_pair move\n"
        "\\move x19, x20, [sp, #0]\n"
        "\\move x21, x22, [sp, #16]\n"
        "\\move x23, x24, [sp, #32]\n"
        "\\move x25, x26, [sp, #48]\n"
        "\\move x27, x28, [sp, #64]\n"
        "\\move x29, x30, [sp, #80]\n"
        "\\move d8, d9, [sp, #96]\n"
        "\\move d10, d11, [sp, #112]\n"
        "\\move d12, d13, [sp, #128]\n"
        "\\move d14, d15, [sp, #144]\n"
        ".endm\n"
        ".balign 4\n"
        "cursive_cpu_switch:\n"
        ".cfi_startproc\n"
        "sub sp, sp, #160\n"
        ".cfi_def_cfa_offset 160\n"
        "each_saved_pair stp\n"
        "mov x3, sp\n"
        "str x3, [x0]\n"
        "mov sp, x1\n"
        "each_saved_pair ldp\n"
        "add sp, sp, #160\n"
        ".cfi_def_cfa_offset 0\n"
        "mov w0, w2\n"
        "ret\n"
        ".cfi_endproc\n"
        ".size cursive_cpu_switch, . - cursive_cpu_switch\n"
        "cursive_cpu_begin:\n"
        ".cfi_startproc\n"
        ".cfi_undefined x30\n"
        "mov x0, x20\n"
        "blr x19\n"
        "brk #0\n"
        ".cfi_endproc\n"
        ".size cursive_cpu_begin, . - cursive_cpu_begin\n"
        ".popsection");

void *cursive_cpu_context(const FiberStack *stack, void *top, void (*start)(void *),
                          void *argument) {
    (void)stack;
    Saved *saved = (Saved *)top - 1;
    *saved = (Saved){start, argument, .resume = cursive_cpu_begin};
    return saved;
}
