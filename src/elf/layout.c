// Where everything goes. There are three segments: constants, code, and data, whose first pages are
// made read-only once they are relocated. What is loaded has the same address as offset.
#include "elf/linker.h"

#include <string.h>

typedef struct {
    const char *name;
    uint32_t type, flags;
    bool takes_inputs; // Those of its name, or of that and a suffix after a dot.
    uint32_t entry_size;
    OutputId link;
} OutputKind;

enum { READ = SHF_ALLOC, RUN = SHF_ALLOC | SHF_EXECINSTR, WRITE = SHF_ALLOC | SHF_WRITE };

static const OutputKind KINDS[OUT_COUNT] = {
    [OUT_INTERPRETER] = {".interp", SHT_PROGBITS, .flags = READ},
    [OUT_HASH] = {".gnu.hash", SHT_GNU_HASH, READ, .link = OUT_IMPORTS},
    [OUT_IMPORTS] = {".dynsym", SHT_DYNSYM, READ, false, sizeof(Elf64_Sym), OUT_IMPORT_NAMES},
    [OUT_IMPORT_NAMES] = {".dynstr", SHT_STRTAB, .flags = READ},
    [OUT_VERSIONS] = {".gnu.version", SHT_GNU_versym, READ, false, sizeof(Elf64_Half), OUT_IMPORTS},
    [OUT_NEEDED_VERSIONS] = {".gnu.version_r", SHT_GNU_verneed, READ, .link = OUT_IMPORT_NAMES},
    [OUT_FIXUPS] = {".rela.dyn", SHT_RELA, READ, false, sizeof(Elf64_Rela), OUT_IMPORTS},
    [OUT_CONSTANTS] = {".rodata", SHT_PROGBITS, READ, .takes_inputs = true},
    [OUT_FRAME_INDEX] = {".eh_frame_hdr", SHT_PROGBITS, .flags = READ},
    [OUT_FRAMES] = {".eh_frame", SHT_PROGBITS, READ, .takes_inputs = true},
    [OUT_STUBS] = {".plt.got", SHT_PROGBITS, RUN, .entry_size = STUB_BYTES},
    [OUT_CODE] = {".text", SHT_PROGBITS, RUN, .takes_inputs = true},
    [OUT_THREAD_DATA] = {".tdata", SHT_PROGBITS, WRITE | SHF_TLS, .takes_inputs = true},
    [OUT_THREAD_ZEROS] = {".tbss", SHT_NOBITS, WRITE | SHF_TLS, .takes_inputs = true},
    [OUT_CONSTRUCTORS] = {".init_array", SHT_INIT_ARRAY, WRITE, true, .entry_size = SLOT_BYTES},
    [OUT_FIXED_DATA] = {".data.rel.ro", SHT_PROGBITS, WRITE, .takes_inputs = true},
    [OUT_DYNAMIC] = {".dynamic", SHT_DYNAMIC, WRITE, false, sizeof(Elf64_Dyn), OUT_IMPORT_NAMES},
    [OUT_SLOTS] = {".got", SHT_PROGBITS, WRITE, .entry_size = SLOT_BYTES},
    [OUT_DATA] = {".data", SHT_PROGBITS, WRITE, .takes_inputs = true},
    [OUT_FUNCTIONS] = {"cursive_functions", SHT_PROGBITS, WRITE, .takes_inputs = true},
    [OUT_ZEROS] = {".bss", SHT_NOBITS, WRITE, .takes_inputs = true},
    [OUT_SCRIPTS] = {".debug_gdb_scripts", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_ARANGES] = {".debug_aranges", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_INFO] = {".debug_info", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_ABBREV] = {".debug_abbrev", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_LINE] = {".debug_line", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_STR] = {".debug_str", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_LOC] = {".debug_loc", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_RANGES] = {".debug_ranges", SHT_PROGBITS, 0, .takes_inputs = true},
    [OUT_SYMBOLS] = {".symtab", SHT_SYMTAB, 0, false, sizeof(Elf64_Sym), OUT_SYMBOL_NAMES},
    [OUT_SYMBOL_NAMES] = {".strtab", .type = SHT_STRTAB},
    [OUT_SECTION_NAMES] = {".shstrtab", .type = SHT_STRTAB},
};

enum { SEGMENT_COUNT = 10 };

// What follows `prefix`, or NULL.
static const char *after(const char *text, const char *prefix) {
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool layout_classify(Section *section) {
    const Elf64_Shdr *header = section->header;
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++) {
        const char *rest = KINDS[id].takes_inputs ? after(section->name, KINDS[id].name) : NULL;
        if (!rest || (*rest && *rest != '.')) continue;
        section->output = id;
        uint64_t align = header->sh_addralign;
        return !(header->sh_flags & SHF_COMPRESSED) && align <= PAGE_BYTES &&
               !(align & (align - 1)) &&
               (header->sh_type == SHT_NOBITS) == (KINDS[id].type == SHT_NOBITS);
    }
    // Other debug information is of a later DWARF, and would be missed.
    return header->sh_type == SHT_NOTE ||
           (!(header->sh_flags & SHF_ALLOC) && !after(section->name, ".debug_"));
}

bool layout_find_bound(Target *target) {
    const char *end = after(target->name, "__stop_");
    const char *name = end ? end : after(target->name, "__start_");
    for (OutputId id = OUT_NONE + 1; name && id < OUT_COUNT; id++)
        if (strcmp(name, KINDS[id].name) == 0) target->bounded = id;
    target->is_end = end;
    return target->bounded;
}

// The sections of the inputs come first. A gap between two lists of frames would end the list.
static void measure(Output *output, OutputId id) {
    output->align = is_loaded(id) || id == OUT_SYMBOLS ? SLOT_BYTES : 1;
    output->size = 0;
    VEC_EACH(section, output->sections) {
        uint64_t align = id == OUT_FRAMES ? 1 : (*section)->header->sh_addralign;
        if (align > output->align) output->align = align;
        (*section)->address = align_up(output->size, align ? align : 1);
        output->size = (*section)->address + (*section)->header->sh_size;
    }
    output->size += output->made.length;
}

static void name_outputs(Linker *linker) {
    if (linker->outputs[OUT_SECTION_NAMES].made.length) return;
    output_add(linker, OUT_SECTION_NAMES, "", 1);
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++)
        output_add(linker, OUT_SECTION_NAMES, KINDS[id].name, strlen(KINDS[id].name) + 1);
}

static void place_outputs(Linker *linker) {
    uint64_t at = sizeof(Elf64_Ehdr) + SEGMENT_COUNT * sizeof(Elf64_Phdr);
    uint16_t index = 0;
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++) {
        Output *output = &linker->outputs[id];
        if (id == OUT_STUBS || id == OUT_THREAD_DATA || id == OUT_DATA)
            at = align_up(at, PAGE_BYTES);
        output->offset = align_up(at, output->align);
        output->address = is_loaded(id) ? output->offset : 0;
        output->index = output->size ? ++index : 0;
        if (KINDS[id].type != SHT_NOBITS) at = output->offset + output->size;
        VEC_EACH(section, output->sections) (*section)->address += output->address;
    }
}

static void place_target(const Linker *linker, Target *target) {
    const Output *bounded = &linker->outputs[target->bounded];
    if (target->section) target->address = target->section->address + target->definition->st_value;
    if (target->bounded) target->address = bounded->address + (target->is_end ? bounded->size : 0);
}

void layout_assign(Linker *linker) {
    name_outputs(linker);
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++) measure(&linker->outputs[id], id);
    place_outputs(linker);
    VEC_EACH(target, linker->globals) place_target(linker, *target);
    VEC_EACH(object, linker->objects)
        for (uint32_t i = 0; i < (*object)->local_count; i++)
            place_target(linker, &(*object)->locals[i]);
}

static Elf64_Phdr segment(const Linker *linker, uint32_t type, uint32_t flags, OutputId first,
                          OutputId last) {
    const Output *from = &linker->outputs[first], *to = &linker->outputs[last];
    uint64_t size = to->address + to->size - from->address;
    return (Elf64_Phdr){type,          flags,
                        from->offset,  from->address,
                        from->address, KINDS[last].type == SHT_NOBITS ? size - to->size : size,
                        size,          type == PT_LOAD ? PAGE_BYTES : from->align};
}

static Elf64_Phdr thread_segment(const Linker *linker) {
    Elf64_Phdr result = segment(linker, PT_TLS, PF_R, OUT_THREAD_DATA, OUT_THREAD_ZEROS);
    uint64_t align = linker->outputs[OUT_THREAD_ZEROS].align;
    if (align > result.p_align) result.p_align = align;
    result.p_filesz = linker->outputs[OUT_THREAD_DATA].size;
    return result;
}

int64_t layout_thread_offset(const Linker *linker, uint64_t address) {
    Elf64_Phdr threads = thread_segment(linker);
    return (int64_t)(address - threads.p_vaddr - align_up(threads.p_memsz, threads.p_align));
}

static uint64_t section_headers_offset(const Linker *linker) {
    const Output *last = &linker->outputs[OUT_COUNT - 1];
    return align_up(last->offset + last->size, sizeof(uint64_t));
}

Text layout_headers(const Linker *linker) {
    const uint64_t start = sizeof(Elf64_Ehdr), size = SEGMENT_COUNT * sizeof(Elf64_Phdr);
    Elf64_Phdr fixed = segment(linker, PT_GNU_RELRO, PF_R, OUT_THREAD_DATA, OUT_SLOTS);
    fixed.p_filesz = fixed.p_memsz = align_up(fixed.p_memsz, PAGE_BYTES);
    Elf64_Phdr segments[SEGMENT_COUNT] = {
        {PT_PHDR, PF_R, start, start, start, size, size, sizeof(uint64_t)},
        segment(linker, PT_INTERP, PF_R, OUT_INTERPRETER, OUT_INTERPRETER),
        segment(linker, PT_LOAD, PF_R, OUT_NONE, OUT_FRAMES),
        segment(linker, PT_LOAD, PF_R | PF_X, OUT_STUBS, OUT_CODE),
        segment(linker, PT_LOAD, PF_R | PF_W, OUT_THREAD_DATA, OUT_ZEROS),
        segment(linker, PT_DYNAMIC, PF_R | PF_W, OUT_DYNAMIC, OUT_DYNAMIC),
        thread_segment(linker),
        segment(linker, PT_GNU_EH_FRAME, PF_R, OUT_FRAME_INDEX, OUT_FRAME_INDEX),
        {.p_type = PT_GNU_STACK, .p_flags = PF_R | PF_W},
        fixed};
    uint16_t last = linker->outputs[OUT_SECTION_NAMES].index;
    Elf64_Ehdr header = {
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
        .e_type = ET_DYN,
        .e_machine = EM_X86_64,
        .e_version = EV_CURRENT,
        .e_entry = linker->entry->address,
        .e_phoff = start,
        .e_shoff = section_headers_offset(linker),
        .e_ehsize = sizeof header,
        .e_phentsize = sizeof(Elf64_Phdr),
        .e_phnum = SEGMENT_COUNT,
        .e_shentsize = sizeof(Elf64_Shdr),
        .e_shnum = last + 1,
        .e_shstrndx = last};
    TextBuilder out = {.arena = linker->arena};
    text_add_bytes(&out, (const char *)&header, sizeof header);
    text_add_bytes(&out, (const char *)segments, sizeof segments);
    return (Text){out.bytes, out.length};
}

static uint32_t information_for(const Linker *linker, OutputId id) {
    if (id == OUT_NEEDED_VERSIONS) return linker->versioned_count;
    return id == OUT_SYMBOLS ? linker->local_count : id == OUT_IMPORTS;
}

Text layout_section_headers(const Linker *linker, uint64_t *offset) {
    uint32_t count = linker->outputs[OUT_SECTION_NAMES].index + 1, name = 1;
    Elf64_Shdr *headers = NEW_ARRAY(linker->arena, Elf64_Shdr, count);
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++) {
        const Output *output = &linker->outputs[id];
        const OutputKind *kind = &KINDS[id];
        if (output->index)
            headers[output->index] = (Elf64_Shdr){.sh_name = name,
                                                  .sh_type = kind->type,
                                                  .sh_flags = kind->flags,
                                                  .sh_addr = output->address,
                                                  .sh_offset = output->offset,
                                                  .sh_size = output->size,
                                                  .sh_link = linker->outputs[kind->link].index,
                                                  .sh_info = information_for(linker, id),
                                                  .sh_addralign = output->align,
                                                  .sh_entsize = kind->entry_size};
        name += (uint32_t)strlen(kind->name) + 1;
    }
    *offset = section_headers_offset(linker);
    return (Text){(const char *)headers, count * sizeof *headers};
}
