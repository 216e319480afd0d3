// The relocations that position-independent code for x86-64 has. A symbol of a shared library is
// reached through a slot that the loader fills, and called through a stub that jumps by that slot.
#include "elf/linker.h"

#include <string.h>

static uint32_t type_of(const Elf64_Rela *relocation) {
    return ELF64_R_TYPE(relocation->r_info);
}

bool is_relaxed_call(const Section *section, const Elf64_Rela *relocation) {
    return relocation > section->relocations &&
           (type_of(relocation - 1) == R_X86_64_TLSGD || type_of(relocation - 1) == R_X86_64_TLSLD);
}

static void enlist(Linker *linker, Targets *list, Target *target, uint32_t *place) {
    if (*place) return;
    VEC_PUSH(linker->arena, *list, target);
    *place = list->count;
}

static bool scan(Linker *linker, const Section *section, const Elf64_Rela *relocation) {
    Target *target = target_of(section, relocation);
    Site site = {section, relocation};
    if (target->library) enlist(linker, &linker->imports, target, &target->import);
    switch (type_of(relocation)) {
    case R_X86_64_64:
        if (target->definition || target->bounded) VEC_PUSH(linker->arena, linker->fixups, site);
        return section->output >= OUT_THREAD_DATA;
    case R_X86_64_PLT32:
        if (!target->library) return true;
        enlist(linker, &linker->stubs, target, &target->stub);
        enlist(linker, &linker->slots, target, &target->slot);
        return true;
    case R_X86_64_GOTPCREL:
    case R_X86_64_GOTPCRELX:
    case R_X86_64_REX_GOTPCRELX: enlist(linker, &linker->slots, target, &target->slot); return true;
    case R_X86_64_GOTTPOFF:
        enlist(linker, &linker->slots, target, &target->slot);
        return target->section;
    case R_X86_64_PC32:
    case R_X86_64_PC64:
    case R_X86_64_TLSGD:
    case R_X86_64_TLSLD:
    case R_X86_64_DTPOFF32:
    case R_X86_64_TPOFF32: return target->section || target->bounded;
    default: return false;
    }
}

// With no exception tables, all that a frame's description refers to is the start of its code.
static bool scan_frame(Linker *linker, const Section *section, const Elf64_Rela *relocation) {
    if (ELF64_R_SYM(relocation->r_info) >= section->object->symbol_count) return false;
    const Section *code = target_of(section, relocation)->section;
    if (code && code->is_live)
        VEC_PUSH(linker->arena, linker->frames, ((Site){section, relocation}));
    return code && code->output == OUT_CODE && type_of(relocation) == R_X86_64_PC32;
}

bool relocations_scan(Linker *linker, const Section *section) {
    for (uint32_t i = 0; i < section->relocation_count; i++) {
        const Elf64_Rela *relocation = &section->relocations[i];
        if (is_relaxed_call(section, relocation)) continue;
        if (!(section->output == OUT_FRAMES ? scan_frame : scan)(linker, section, relocation))
            return false;
    }
    return true;
}

// A place in the copy of a section.
typedef struct {
    char *at;
    uint64_t before, after; // The bytes that the section has on each side.
} Patch;

static bool put_64(Patch patch, uint64_t value) {
    if (patch.after < sizeof value) return false;
    memcpy(patch.at, &value, sizeof value);
    return true;
}

static bool put_32(Patch patch, uint64_t value) {
    int32_t narrow = (int32_t)value;
    if (patch.after < sizeof narrow) return false;
    memcpy(patch.at, &narrow, sizeof narrow);
    return narrow == (int64_t)value;
}

// Replaces a `lea` and a call of `__tls_get_addr`. The relocation is within the first.
static bool relax(Patch patch, Text lea, Text direct) {
    char *start = patch.at - lea.length;
    if (patch.before < lea.length || patch.after < direct.length - lea.length ||
        memcmp(start, lea.bytes, lea.length) != 0 ||
        (uint8_t)start[direct.length - sizeof(int32_t) - 1] != 0xE8)
        return false;
    memcpy(start, direct.bytes, direct.length);
    return true;
}

#define BYTES(literal) ((Text){literal, sizeof(literal) - 1})
#define LOAD_THREAD_POINTER "\x64\x48\x8B\x04\x25\0\0\0\0" // mov %fs:0, %rax

static bool relax_general_access(Patch patch, int64_t offset) {
    enum { TO_OFFSET = 8 };
    return relax(patch, BYTES("\x66\x48\x8D\x3D"),
                 BYTES(LOAD_THREAD_POINTER "\x48\x8D\x80\0\0\0\0")) && // lea offset(%rax), %rax
           put_32((Patch){patch.at + TO_OFFSET, 0, sizeof(int32_t)}, (uint64_t)offset);
}

static bool apply_to_loaded(const Linker *linker, const Section *section,
                            const Elf64_Rela *relocation, Patch patch) {
    const Target *target = target_of(section, relocation);
    uint64_t addend = (uint64_t)relocation->r_addend;
    uint64_t from_here = addend - section->address - relocation->r_offset;
    switch (type_of(relocation)) {
    case R_X86_64_64: return put_64(patch, target->address + addend);
    case R_X86_64_PC64: return put_64(patch, target->address + from_here);
    case R_X86_64_PC32:
    case R_X86_64_PLT32:
        if (!target->stub) return put_32(patch, target->address + from_here);
        return put_32(patch, linker->outputs[OUT_STUBS].address +
                                 (uint64_t)STUB_BYTES * (target->stub - 1) + from_here);
    case R_X86_64_TLSGD:
        return relax_general_access(patch, layout_thread_offset(linker, target->address));
    case R_X86_64_TLSLD:
        return relax(patch, BYTES("\x48\x8D\x3D"), BYTES("\x66\x66\x66" LOAD_THREAD_POINTER));
    case R_X86_64_DTPOFF32:
    case R_X86_64_TPOFF32:
        return put_32(patch, (uint64_t)layout_thread_offset(linker, target->address + addend));
    default:
        return put_32(patch, linker->outputs[OUT_SLOTS].address +
                                 (uint64_t)SLOT_BYTES * (target->slot - 1) + from_here);
    }
}

// Code that was left out is at 0, or at 1 in a list that a pair of zeros would end.
static bool apply_to_debug(const Linker *linker, const Section *section,
                           const Elf64_Rela *relocation, Patch patch) {
    const Target *target = target_of(section, relocation);
    bool is_kept = target->section && target->section->is_live;
    uint64_t value = is_kept ? target->address + (uint64_t)relocation->r_addend
                             : section->output == OUT_RANGES || section->output == OUT_LOC;
    uint64_t in_thread = is_kept ? value - linker->outputs[OUT_THREAD_DATA].address : 0;
    switch (type_of(relocation)) {
    case R_X86_64_32: return put_32(patch, value);
    case R_X86_64_64: return put_64(patch, value);
    case R_X86_64_DTPOFF32: return put_32(patch, in_thread);
    case R_X86_64_DTPOFF64: return put_64(patch, in_thread);
    default: return false;
    }
}

static bool apply(const Linker *linker, const Section *section, const Elf64_Rela *relocation,
                  Patch patch) {
    if (!is_loaded(section->output)) return apply_to_debug(linker, section, relocation, patch);
    // The frame of code that was left out gets no start and no length.
    if (section->output == OUT_FRAMES && !target_of(section, relocation)->section->is_live)
        return put_64(patch, 0);
    return is_relaxed_call(section, relocation) ||
           apply_to_loaded(linker, section, relocation, patch);
}

bool relocations_apply(const Linker *linker, const Section *section, char *bytes) {
    uint64_t size = section->header->sh_size;
    for (uint32_t i = 0; i < section->relocation_count; i++) {
        const Elf64_Rela *relocation = &section->relocations[i];
        uint64_t offset = relocation->r_offset;
        if (offset > size || ELF64_R_SYM(relocation->r_info) >= section->object->symbol_count ||
            !apply(linker, section, relocation, (Patch){bytes + offset, offset, size - offset}))
            return false;
    }
    return true;
}
