// The steps of a link: read, keep what is reached, lay out, and write. The executable goes out
// through one small buffer, because touching new memory costs more than all the rest.
#include "elf/elf.h"

#include "base/files.h"
#include "elf/linker.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// Empty if it cannot be read. All of an object is needed, and little of a library.
static Text map_file(Linker *linker, const char *path, bool needs_all) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return (Text){"", 0};
    struct stat status;
    void *bytes = fstat(descriptor, &status) != 0
                      ? MAP_FAILED
                      : mmap(NULL, (size_t)status.st_size, PROT_READ,
                             MAP_PRIVATE | (needs_all ? MAP_POPULATE : 0), descriptor, 0);
    close(descriptor);
    if (bytes == MAP_FAILED) return (Text){"", 0};
    Text file = {bytes, (size_t)status.st_size};
    VEC_PUSH(linker->arena, linker->mappings, file);
    return file;
}

static void keep(Linker *linker, Section *section) {
    if (section->is_live) return;
    section->is_live = true;
    if (is_loaded(section->output) && section->output != OUT_FRAMES)
        VEC_PUSH(linker->arena, linker->unexplored, section);
}

// C's `main` has a section of its own, so that it can be left out: see `generate_c_main`.
static bool read_inputs(Linker *linker, const ElfInputs *inputs) {
    for (uint32_t i = 0; i < inputs->library_count; i++) {
        Text file = map_file(linker, inputs->libraries[i], false);
        if (is_elf(file, ET_REL) ? !object_read(linker, file) : !library_add(linker, file))
            return false;
    }
    for (uint32_t i = 0; i < inputs->object_count; i++) {
        Object *object = object_read(linker, map_file(linker, inputs->objects[i], true));
        if (!object) return false;
        for (Section *at = object->sections; at < object->sections + object->section_count; at++)
            if (at->output && strcmp(at->name, ".text.main") != 0) keep(linker, at);
    }
    return true;
}

static bool explore(Linker *linker, const Section *section) {
    for (uint32_t i = 0; i < section->relocation_count; i++) {
        const Elf64_Rela *relocation = &section->relocations[i];
        uint64_t index = ELF64_R_SYM(relocation->r_info);
        if (index >= section->object->symbol_count) return false;
        if (is_relaxed_call(section, relocation)) continue;
        Target *target = target_of(section, relocation);
        bool is_weak = ELF64_ST_BIND(section->object->symbols[index].st_info) == STB_WEAK;
        if (!target->definition && !layout_find_bound(target) &&
            !library_search(linker, target, is_weak))
            return false;
        if (!target->section) continue;
        if (!target->section->output) return false;
        keep(linker, target->section);
    }
    return true;
}

// Every object that takes part has its constructors run, and its frames and source described.
static bool keep_reached(Linker *linker) {
    linker->entry = global_named(linker, "_start");
    if (!linker->entry->section) return false;
    keep(linker, linker->entry->section);
    for (uint32_t i = 0; i < linker->objects.count; i++) {
        const Object *object = linker->objects.items[i];
        for (Section *at = object->sections; at < object->sections + object->section_count; at++)
            if (at->output == OUT_CONSTRUCTORS || at->output == OUT_FRAMES ||
                !is_loaded(at->output))
                keep(linker, at);
        while (linker->unexplored.count)
            if (!explore(linker, linker->unexplored.items[--linker->unexplored.count]))
                return false;
    }
    return true;
}

// A constructor's priority is a suffix of five digits, and one with none runs last.
static bool runs_before(const Section *a, const Section *b) {
    const char *first = strchr(a->name + 1, '.'), *second = strchr(b->name + 1, '.');
    return first && (!second || strcmp(first, second) < 0);
}

static bool gather(Linker *linker, Section *section) {
    Output *output = &linker->outputs[section->output];
    VEC_PUSH(linker->arena, output->sections, section);
    for (Section **at = &output->sections.items[output->sections.count - 1];
         section->output == OUT_CONSTRUCTORS && at > output->sections.items &&
         runs_before(section, at[-1]);
         at--) {
        at[0] = at[-1];
        at[-1] = section;
    }
    return !is_loaded(section->output) || relocations_scan(linker, section);
}

static bool lay_out(Linker *linker) {
    VEC_EACH(item, linker->objects) {
        const Object *object = *item;
        for (Section *at = object->sections; at < object->sections + object->section_count; at++)
            if (at->is_live && !gather(linker, at)) return false;
    }
    tables_for_imports(linker);
    tables_make(linker);
    layout_assign(linker);
    tables_make(linker);
    symbol_table_make(linker);
    // The symbols come after all that has an address, so this moves none of that.
    layout_assign(linker);
    return linker->versioned_count;
}

typedef struct {
    Arena *arena;
    int descriptor;
    char *buffer;
    uint64_t written, length, capacity;
    bool has_failed;
} Writer;

static void flush(Writer *writer) {
    writer->has_failed |=
        file_write_all(writer->descriptor, (Text){writer->buffer, writer->length});
    writer->written += writer->length;
    writer->length = 0;
}

// Gives the copy, which may be changed until the next call.
static char *write_at(Writer *writer, uint64_t offset, Text bytes) {
    enum { LEAST_CAPACITY = 128 << 10 };
    uint64_t gap = offset - writer->written - writer->length, size = gap + bytes.length;
    if (writer->length + size > writer->capacity) flush(writer);
    if (!writer->buffer || size > writer->capacity) {
        writer->capacity = 2 * size > LEAST_CAPACITY ? 2 * size : LEAST_CAPACITY;
        writer->buffer = arena_allocate(writer->arena, writer->capacity);
    }
    char *start = memset(writer->buffer + writer->length, 0, gap);
    writer->length += size;
    return memcpy(start + gap, bytes.bytes, bytes.length);
}

static bool write_output(const Linker *linker, Writer *writer, const Output *output) {
    VEC_EACH(item, output->sections) {
        const Section *section = *item;
        Text bytes = {section->object->bytes + section->header->sh_offset,
                      section->header->sh_size};
        char *copy = write_at(writer, output->offset + section->address - output->address, bytes);
        if (!relocations_apply(linker, section, copy)) return false;
    }
    Text made = {output->made.bytes, output->made.length};
    if (made.length) write_at(writer, output->offset + output->size - made.length, made);
    return true;
}

static bool write_executable(const Linker *linker, int descriptor) {
    Writer writer = {.arena = linker->arena, .descriptor = descriptor};
    write_at(&writer, 0, layout_headers(linker));
    for (OutputId id = OUT_NONE + 1; id < OUT_COUNT; id++)
        if (id != OUT_ZEROS && id != OUT_THREAD_ZEROS &&
            !write_output(linker, &writer, &linker->outputs[id]))
            return false;
    uint64_t offset;
    Text headers = layout_section_headers(linker, &offset);
    write_at(&writer, offset, headers);
    flush(&writer);
    return !writer.has_failed;
}

bool elf_link(const ElfInputs *inputs, int descriptor) {
    Arena arena = {0};
    Linker linker = {.arena = &arena};
    for (OutputId id = OUT_NONE; id < OUT_COUNT; id++)
        linker.outputs[id] = (Output){.made.arena = &arena, .align = 1};
    bool is_linked = read_inputs(&linker, inputs) && keep_reached(&linker) && lay_out(&linker) &&
                     write_executable(&linker, descriptor);
    VEC_EACH(file, linker.mappings) munmap((void *)file->bytes, file->length);
    arena_free(&arena);
    return is_linked;
}
