// The state of one link, shared by the files of this folder. The terms are those of the System V
// ABI and its x86-64 supplement. A function that returns `bool` returns false to decline the link.
#pragma once

#include "base/table.h"
#include "base/text.h"

#include <elf.h>

// The sections of the executable, in order. layout.c names them.
// clang-format off
typedef enum {
    OUT_NONE, OUT_INTERPRETER, OUT_HASH, OUT_IMPORTS, OUT_IMPORT_NAMES, OUT_VERSIONS,
    OUT_NEEDED_VERSIONS, OUT_FIXUPS, OUT_CONSTANTS, OUT_FRAME_INDEX, OUT_FRAMES,
    OUT_STUBS, OUT_CODE,
    OUT_THREAD_DATA, OUT_THREAD_ZEROS, OUT_CONSTRUCTORS, OUT_FIXED_DATA, OUT_DYNAMIC, OUT_SLOTS,
    OUT_DATA, OUT_FUNCTIONS, OUT_ZEROS,
    OUT_SCRIPTS, OUT_ARANGES, OUT_INFO, OUT_ABBREV, OUT_LINE, OUT_STR, OUT_LOC, OUT_RANGES,
    OUT_SYMBOLS, OUT_SYMBOL_NAMES, OUT_SECTION_NAMES,
    OUT_COUNT
} OutputId;
// clang-format on

typedef struct Object Object;

typedef struct {
    const Object *object;
    const Elf64_Shdr *header;
    const char *name;
    const Elf64_Rela *relocations;
    uint32_t relocation_count;
    OutputId output; // OUT_NONE if it is left out.
    bool is_live;
    uint64_t address; // For debug information, the offset in its output.
} Section;

typedef struct {
    const char *name; // As the loader is to ask for it.
    const Elf64_Sym *symbols;
    const char *names;
    const uint32_t *hash;
    const Elf64_Half *versions;
    const char *version_definitions;
} SharedLibrary;

// A symbol, as all that refer to it see it.
typedef struct {
    const char *name;
    const Elf64_Sym *definition; // In `section` or in `library`. NULL if there is none.
    Section *section;
    const SharedLibrary *library;
    uint64_t address;
    uint32_t slot, stub, import; // Its place in each of the linker's lists plus one, or 0.
    OutputId bounded;            // If it is the start or the end of an output.
    bool is_end;
} Target;

struct Object {
    const char *bytes;
    Section *sections;
    Target *locals, **targets; // By symbol.
    const Elf64_Sym *symbols;
    uint32_t section_count, local_count, symbol_count;
};

// An archive, or else a shared library.
typedef struct {
    Text file;
    Table members; // Their headers, by the hashes of the symbols that they define.
    SharedLibrary *shared;
} Library;

typedef struct {
    VEC(Section *) sections;
    TextBuilder made; // What the linker itself puts in it.
    uint64_t address, offset, size, align;
    uint16_t index; // Among the section headers. An empty output has none.
} Output;

// A relocation that is not done until the program is loaded, or that starts a frame's description.
typedef struct {
    const Section *section;
    const Elf64_Rela *relocation;
} Site;

typedef VEC(Target *) Targets;

typedef struct {
    Arena *arena;
    VEC(Text) mappings;
    VEC(Object *) objects;
    VEC(Library) libraries;
    Table globals_by_name;
    Targets globals, slots, stubs, imports;
    VEC(Section *) unexplored;
    VEC(Site) fixups, frames;
    VEC(uint32_t) needed;     // The names of shared libraries, in OUT_IMPORT_NAMES.
    uint32_t versioned_count; // Of those libraries.
    uint32_t local_count;     // In OUT_SYMBOLS.
    const Target *entry;
    Output outputs[OUT_COUNT];
} Linker;

enum { SLOT_BYTES = 8, STUB_BYTES = 8, PAGE_BYTES = 4096 };

static inline Target *target_of(const Section *section, const Elf64_Rela *relocation) {
    return section->object->targets[ELF64_R_SYM(relocation->r_info)];
}

static inline bool is_loaded(OutputId output) {
    return output <= OUT_ZEROS;
}

// Adds to what the linker puts in an output, and gives the offset there.
static inline uint32_t output_add(Linker *linker, OutputId output, const void *bytes, size_t size) {
    TextBuilder *made = &linker->outputs[output].made;
    text_add_bytes(made, bytes, size);
    return (uint32_t)(made->length - size);
}

// objects.c
bool is_elf(Text file, Elf64_Half type);
// NULL if it is not an object that can be linked. Its global symbols become known.
Object *object_read(Linker *linker, Text file);
Target *global_named(Linker *linker, const char *name);

// libraries.c
bool library_add(Linker *linker, Text file);
// Defines the symbol from the first library that has it, if any does. A weak reference takes
// nothing from an archive.
bool library_search(Linker *linker, Target *target, bool is_weak);
bool library_defines(const Linker *linker, const char *name);
// The version of a symbol of a shared library, or NULL.
const char *library_version(const Target *target);

// layout.c
// False for a section that the program could need and that has no place.
bool layout_classify(Section *section);
// Fills in `bounded` if the symbol is `__start_` or `__stop_` and the name of an output.
bool layout_find_bound(Target *target);
void layout_assign(Linker *linker);
// A thread's variable is at this distance from the thread pointer.
int64_t layout_thread_offset(const Linker *linker, uint64_t address);
// What the file starts with, and what it ends with.
Text layout_headers(const Linker *linker);
Text layout_section_headers(const Linker *linker, uint64_t *offset);

// relocations.c
// Notes the slots, stubs and fixups that a section needs.
bool relocations_scan(Linker *linker, const Section *section);
// `bytes` is a copy of the section.
bool relocations_apply(const Linker *linker, const Section *section, char *bytes);
// Whether the relocation is of a call that goes when thread-local storage is reached directly.
bool is_relaxed_call(const Section *section, const Elf64_Rela *relocation);

// tables.c: each is made twice, first for its size and then with the addresses.
void tables_for_imports(Linker *linker);
void tables_make(Linker *linker);
// symbol_table.c
void symbol_table_make(Linker *linker);
