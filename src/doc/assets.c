// What is the same in every site. The assembler reads it from the root of the repository.
#include "doc/pages.h"

#define EMBED(name, file) \
    __asm__(".pushsection .rodata\n.globl " #name "\n" #name ":\n" \
            ".incbin \"src/doc/assets/" file "\"\n.byte 0\n.popsection")

EMBED(ASSET_STYLE, "site.css");
EMBED(ASSET_SCRIPT, "site.js");
EMBED(ASSET_SEARCH, "search.js");
