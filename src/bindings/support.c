// The part of each wrapper that is the same for every library. It is kept in its own language,
// and the assembler reads it from the root of the repository.
#include "bindings/wrapper.h"

#define EMBED(name, file) \
    __asm__(".pushsection .rodata\n.globl " #name "\n" #name ":\n" \
            ".incbin \"src/bindings/support/" file "\"\n.byte 0\n.popsection")

EMBED(SUPPORT_PYTHON, "python.py");
EMBED(SUPPORT_RUST, "rust.rs");
EMBED(SUPPORT_GO, "go.go");
EMBED(SUPPORT_TYPESCRIPT, "typescript.ts");
EMBED(SUPPORT_ADDON, "addon.c");
