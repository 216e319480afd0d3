// Reads a relocatable object, and enters its global symbols. Every offset and index in it is
// checked here or as its relocations are applied, so a damaged file is only declined.
#include "elf/linker.h"

#include <string.h>

static bool is_within(Text file, uint64_t offset, uint64_t size) {
    return offset <= file.length && size <= file.length - offset;
}

bool is_elf(Text file, Elf64_Half type) {
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)file.bytes;
    return file.length >= sizeof *header && memcmp(header->e_ident, ELFMAG, SELFMAG) == 0 &&
           header->e_ident[EI_CLASS] == ELFCLASS64 && header->e_machine == EM_X86_64 &&
           header->e_type == type && header->e_shstrndx < header->e_shnum &&
           header->e_shoff % sizeof(uint64_t) == 0 &&
           is_within(file, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr));
}

Target *global_named(Linker *linker, const char *name) {
    uint64_t key = hash_text(text_of(name)) | 1;
    Target *target;
    while ((target = table_get(&linker->globals_by_name, key)) && strcmp(target->name, name) != 0)
        key += 2;
    if (target) return target;
    target = NEW(linker->arena, Target);
    target->name = name;
    table_put(&linker->globals_by_name, linker->arena, key, target);
    VEC_PUSH(linker->arena, linker->globals, target);
    return target;
}

// NULL unless the section is a table of strings with one at that offset.
static const char *string_at(const Object *object, uint32_t table, uint32_t offset) {
    const Elf64_Shdr *header =
        table < object->section_count ? object->sections[table].header : NULL;
    if (!header || header->sh_type != SHT_STRTAB || offset >= header->sh_size) return NULL;
    const char *strings = object->bytes + header->sh_offset;
    return strings[header->sh_size - 1] ? NULL : strings + offset;
}

static bool define(Target *target, const Elf64_Sym *symbol, Section *section) {
    if (target->section && ELF64_ST_BIND(symbol->st_info) == STB_WEAK) return true;
    if (target->section && ELF64_ST_BIND(target->definition->st_info) != STB_WEAK) return false;
    *target = (Target){.name = target->name, .definition = symbol, .section = section};
    return true;
}

static bool read_symbol(Linker *linker, Object *object, uint32_t index, const char *name) {
    const Elf64_Sym *symbol = &object->symbols[index];
    Section *section = symbol->st_shndx && symbol->st_shndx < object->section_count
                           ? &object->sections[symbol->st_shndx]
                           : NULL;
    if (ELF64_ST_TYPE(symbol->st_info) == STT_GNU_IFUNC) return false;
    if (index < object->local_count) {
        object->locals[index] = (Target){.name = name, .definition = symbol, .section = section};
        object->targets[index] = &object->locals[index];
        return true;
    }
    if (!section && strcmp(name, "main") == 0) name = "__wrap_main";
    object->targets[index] = global_named(linker, name);
    if (!section) return symbol->st_shndx == SHN_UNDEF;
    // The C library would have to be told to use this one in place of its own.
    if (ELF64_ST_VISIBILITY(symbol->st_other) == STV_DEFAULT && library_defines(linker, name))
        return false;
    return define(object->targets[index], symbol, section);
}

static bool read_symbols(Linker *linker, Object *object, const Elf64_Shdr *table) {
    object->symbols = (const Elf64_Sym *)(object->bytes + table->sh_offset);
    object->symbol_count = (uint32_t)(table->sh_size / sizeof(Elf64_Sym));
    object->local_count = table->sh_info;
    if (object->local_count > object->symbol_count) return false;
    object->locals = NEW_ARRAY(linker->arena, Target, object->local_count);
    object->targets = NEW_ARRAY(linker->arena, Target *, object->symbol_count);
    for (uint32_t i = 0; i < object->symbol_count; i++) {
        const char *name = string_at(object, table->sh_link, object->symbols[i].st_name);
        if (!name || !read_symbol(linker, object, i, name)) return false;
    }
    return true;
}

static bool read_section(Linker *linker, Object *object, Section *section) {
    const Elf64_Shdr *header = section->header;
    bool is_table = header->sh_type == SHT_SYMTAB || header->sh_type == SHT_RELA;
    if (!is_table) return layout_classify(section);
    if (header->sh_offset % sizeof(uint64_t)) return false;
    if (header->sh_type == SHT_SYMTAB) return read_symbols(linker, object, header);
    if (header->sh_info >= object->section_count) return false;
    Section *relocated = &object->sections[header->sh_info];
    relocated->relocations = (const Elf64_Rela *)(object->bytes + header->sh_offset);
    relocated->relocation_count = (uint32_t)(header->sh_size / sizeof(Elf64_Rela));
    return true;
}

Object *object_read(Linker *linker, Text file) {
    if (!is_elf(file, ET_REL)) return NULL;
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)file.bytes;
    const Elf64_Shdr *headers = (const Elf64_Shdr *)(file.bytes + header->e_shoff);
    Object *object = NEW(linker->arena, Object);
    *object = (Object){file.bytes, NEW_ARRAY(linker->arena, Section, header->e_shnum),
                       .section_count = header->e_shnum};
    for (uint32_t i = 0; i < object->section_count; i++) {
        object->sections[i] = (Section){.object = object, .header = &headers[i]};
        if (headers[i].sh_type != SHT_NOBITS &&
            !is_within(file, headers[i].sh_offset, headers[i].sh_size))
            return NULL;
    }
    for (uint32_t i = 1; i < object->section_count; i++) {
        Section *section = &object->sections[i];
        section->name = string_at(object, header->e_shstrndx, headers[i].sh_name);
        if (!section->name || !read_section(linker, object, section)) return NULL;
    }
    VEC_PUSH(linker->arena, linker->objects, object);
    return object;
}
