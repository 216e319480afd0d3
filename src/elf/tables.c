// What the loader and an unwinder read: the imports and their versions, slots and stubs, fixups,
// and the index of frames. All imports are bound at once, so that the slots can be read-only.
#include "elf/linker.h"

#include <stdlib.h>
#include <string.h>

static const char INTERPRETER[] = "/lib64/ld-linux-x86-64.so.2";

#define ADD(linker, output, value) output_add(linker, output, &(value), sizeof(value))

static uint32_t add_name(Linker *linker, const char *name) {
    return output_add(linker, OUT_IMPORT_NAMES, name, strlen(name) + 1);
}

static uint32_t hash_of_version(const char *name) {
    uint32_t hash = 0;
    for (; *name; name++) {
        hash = (hash << 4) + (uint8_t)*name;
        hash = (hash ^ (hash & 0xF0000000) >> 24) & 0x0FFFFFFF;
    }
    return hash;
}

// Lists the library if it is used, with the versions that are. `numbers` is by import, and `next`
// is the first number that no version has. Gives the offset of its record, or `last`.
static uint32_t need_library(Linker *linker, const SharedLibrary *library, Elf64_Half *numbers,
                             Elf64_Half *next, uint32_t last) {
    VEC(const char *) versions = {0};
    bool is_used = false;
    VEC_EACH(import, linker->imports) {
        if ((*import)->library != library) continue;
        is_used = true;
        const char *version = library_version(*import);
        uint32_t place = 0;
        while (place < versions.count && versions.items[place] != version) place++;
        if (version && place == versions.count) VEC_PUSH(linker->arena, versions, version);
        numbers[(*import)->import] = version ? (Elf64_Half)(*next + place) : VER_NDX_GLOBAL;
    }
    if (!is_used) return last;
    uint32_t name = add_name(linker, library->name);
    VEC_PUSH(linker->arena, linker->needed, name);
    if (!versions.count) return last;
    linker->versioned_count++;
    Elf64_Verneed need = {VER_NEED_CURRENT, (Elf64_Half)versions.count, name, sizeof need,
                          sizeof need + versions.count * sizeof(Elf64_Vernaux)};
    last = ADD(linker, OUT_NEEDED_VERSIONS, need);
    for (uint32_t i = 0; i < versions.count; i++) {
        Elf64_Vernaux version = {hash_of_version(versions.items[i]), 0, (*next)++,
                                 add_name(linker, versions.items[i]),
                                 i + 1 < versions.count ? sizeof version : 0};
        ADD(linker, OUT_NEEDED_VERSIONS, version);
    }
    return last;
}

static void add_versions(Linker *linker) {
    uint32_t count = linker->imports.count + 1, last = 0;
    Elf64_Half *numbers = NEW_ARRAY(linker->arena, Elf64_Half, count), next = VER_NDX_GLOBAL + 1;
    VEC_EACH(library, linker->libraries)
        if (library->shared) last = need_library(linker, library->shared, numbers, &next, last);
    output_add(linker, OUT_VERSIONS, numbers, count * sizeof *numbers);
    char *records = linker->outputs[OUT_NEEDED_VERSIONS].made.bytes;
    if (records) memset(records + last + offsetof(Elf64_Verneed, vn_next), 0, sizeof(Elf64_Word));
}

void tables_for_imports(Linker *linker) {
    ADD(linker, OUT_INTERPRETER, INTERPRETER);
    // Nothing is exported: there is one word of the filter and one bucket, and both are empty.
    const uint32_t hash[] = {1, linker->imports.count + 1, 1, 0, 0, 0, 0};
    ADD(linker, OUT_HASH, hash);
    Elf64_Sym symbol = {.st_name = add_name(linker, "")};
    ADD(linker, OUT_IMPORTS, symbol);
    VEC_EACH(import, linker->imports) {
        unsigned type = ELF64_ST_TYPE((*import)->definition->st_info);
        symbol.st_name = add_name(linker, (*import)->name);
        symbol.st_info = ELF64_ST_INFO(STB_GLOBAL, type == STT_GNU_IFUNC ? STT_FUNC : type);
        ADD(linker, OUT_IMPORTS, symbol);
    }
    add_versions(linker);
}

static void add_fixup(Linker *linker, uint64_t address, const Target *target, int64_t addend,
                      uint32_t imported_as) {
    Elf64_Rela fixup = {address, ELF64_R_INFO(target->import, imported_as), addend};
    if (!target->import)
        fixup = (Elf64_Rela){address, R_X86_64_RELATIVE, (int64_t)target->address + addend};
    ADD(linker, OUT_FIXUPS, fixup);
}

static void add_slots_and_stubs(Linker *linker) {
    uint64_t slots = linker->outputs[OUT_SLOTS].address, stub = linker->outputs[OUT_STUBS].address;
    VEC_EACH(item, linker->slots) {
        const Target *target = *item;
        bool is_of_thread = target->section && target->section->header->sh_flags & SHF_TLS;
        int64_t value = is_of_thread ? layout_thread_offset(linker, target->address) : 0;
        uint64_t address = slots + ADD(linker, OUT_SLOTS, value);
        if (!is_of_thread && (target->definition || target->bounded))
            add_fixup(linker, address, target, 0, R_X86_64_GLOB_DAT);
    }
    VEC_EACH(target, linker->stubs) {
        enum { OPCODE_BYTES = 2, JUMP_BYTES = 6 };
        uint8_t code[STUB_BYTES] = {0xFF, 0x25, 0, 0, 0, 0, 0x66, 0x90}; // jmp *slot(%rip); nop
        uint32_t distance =
            (uint32_t)(slots + (uint64_t)SLOT_BYTES * ((*target)->slot - 1) - stub - JUMP_BYTES);
        memcpy(code + OPCODE_BYTES, &distance, sizeof distance);
        ADD(linker, OUT_STUBS, code);
        stub += STUB_BYTES;
    }
}

typedef struct {
    int32_t code, description; // From the start of the index.
} FrameEntry;

static int compare_frames(const void *left, const void *right) {
    const FrameEntry *a = left, *b = right;
    return (a->code > b->code) - (a->code < b->code);
}

static void add_frame_index(Linker *linker) {
    // The version, and then that the three fields are relative, unsigned, and from this header.
    static const uint8_t FORMATS[] = {1, 0x1B, 0x03, 0x3B};
    enum { BEFORE_START = 8 }; // A description's length, and where its common part is.
    uint64_t index = linker->outputs[OUT_FRAME_INDEX].address;
    uint32_t count = linker->frames.count;
    uint32_t fields[] = {(uint32_t)(linker->outputs[OUT_FRAMES].address - index - sizeof FORMATS),
                         count};
    FrameEntry *entries = NEW_ARRAY(linker->arena, FrameEntry, count);
    for (uint32_t i = 0; i < count; i++) {
        Site site = linker->frames.items[i];
        uint64_t code = target_of(site.section, site.relocation)->address;
        entries[i] = (FrameEntry){
            (int32_t)(code + (uint64_t)site.relocation->r_addend - index),
            (int32_t)(site.section->address + site.relocation->r_offset - BEFORE_START - index)};
    }
    if (index && count) qsort(entries, count, sizeof *entries, compare_frames);
    ADD(linker, OUT_FRAME_INDEX, FORMATS);
    ADD(linker, OUT_FRAME_INDEX, fields);
    output_add(linker, OUT_FRAME_INDEX, entries, count * sizeof *entries);
    const uint32_t end = 0;
    ADD(linker, OUT_FRAMES, end);
}

static void add_dynamic(Linker *linker) {
    const Output *outputs = linker->outputs;
    VEC_EACH(name, linker->needed) {
        Elf64_Dyn entry = {DT_NEEDED, {*name}};
        ADD(linker, OUT_DYNAMIC, entry);
    }
    const Elf64_Dyn entries[] = {{DT_INIT_ARRAY, {outputs[OUT_CONSTRUCTORS].address}},
                                 {DT_INIT_ARRAYSZ, {outputs[OUT_CONSTRUCTORS].size}},
                                 {DT_GNU_HASH, {outputs[OUT_HASH].address}},
                                 {DT_STRTAB, {outputs[OUT_IMPORT_NAMES].address}},
                                 {DT_STRSZ, {outputs[OUT_IMPORT_NAMES].size}},
                                 {DT_SYMTAB, {outputs[OUT_IMPORTS].address}},
                                 {DT_SYMENT, {sizeof(Elf64_Sym)}},
                                 {DT_DEBUG, {0}},
                                 {DT_RELA, {outputs[OUT_FIXUPS].address}},
                                 {DT_RELASZ, {outputs[OUT_FIXUPS].size}},
                                 {DT_RELAENT, {sizeof(Elf64_Rela)}},
                                 {DT_FLAGS, {DF_BIND_NOW}},
                                 {DT_FLAGS_1, {DF_1_NOW | DF_1_PIE}},
                                 {DT_VERSYM, {outputs[OUT_VERSIONS].address}},
                                 {DT_VERNEED, {outputs[OUT_NEEDED_VERSIONS].address}},
                                 {DT_VERNEEDNUM, {linker->versioned_count}},
                                 {DT_NULL, {0}}};
    ADD(linker, OUT_DYNAMIC, entries);
}

void tables_make(Linker *linker) {
    static const OutputId MADE[] = {OUT_FIXUPS,      OUT_SLOTS,  OUT_STUBS,
                                    OUT_FRAME_INDEX, OUT_FRAMES, OUT_DYNAMIC};
    for (size_t i = 0; i < COUNT_OF(MADE); i++) linker->outputs[MADE[i]].made.length = 0;
    VEC_EACH(site, linker->fixups)
        add_fixup(linker, site->section->address + site->relocation->r_offset,
                  target_of(site->section, site->relocation), site->relocation->r_addend,
                  R_X86_64_64);
    add_slots_and_stubs(linker);
    add_frame_index(linker);
    add_dynamic(linker);
}
