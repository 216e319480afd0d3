// The executable's own symbols, for debuggers and profilers. The loader reads none of them.
#include "elf/linker.h"

#include <string.h>

static void add_symbol(Linker *linker, const Target *target) {
    const Section *section = target->section;
    if (!target->definition) return;
    unsigned type = ELF64_ST_TYPE(target->definition->st_info);
    bool is_label = !*target->name || strncmp(target->name, ".L", strlen(".L")) == 0;
    if (type != STT_FILE && (!section || !section->is_live || is_label)) return;
    Elf64_Sym symbol = *target->definition;
    symbol.st_name = output_add(linker, OUT_SYMBOL_NAMES, target->name, strlen(target->name) + 1);
    if (section) {
        uint16_t index = linker->outputs[section->output].index;
        symbol.st_shndx = index ? index : SHN_ABS;
        symbol.st_value = target->address;
    }
    if (type == STT_TLS) symbol.st_value -= linker->outputs[OUT_THREAD_DATA].address;
    output_add(linker, OUT_SYMBOLS, &symbol, sizeof symbol);
}

void symbol_table_make(Linker *linker) {
    output_add(linker, OUT_SYMBOL_NAMES, "", 1);
    output_add(linker, OUT_SYMBOLS, &(Elf64_Sym){0}, sizeof(Elf64_Sym));
    VEC_EACH(object, linker->objects)
        for (uint32_t i = 1; i < (*object)->local_count; i++)
            add_symbol(linker, &(*object)->locals[i]);
    linker->local_count = (uint32_t)(linker->outputs[OUT_SYMBOLS].made.length / sizeof(Elf64_Sym));
    VEC_EACH(target, linker->globals) add_symbol(linker, *target);
}
