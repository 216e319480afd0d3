// The compiler is known by the linker's hash of it, which a copy shares, or else by its stamp.
#include "cache/stamp.h"

#include <link.h>
#include <sys/stat.h>

static uint64_t nanoseconds(struct timespec time) {
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

Stamp stamp_of(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) return (Stamp){0};
    return (Stamp){status.st_ino, (uint64_t)status.st_size, nanoseconds(status.st_mtim),
                   nanoseconds(status.st_ctim)};
}

static void find_build_id(const char *next, const char *end, uint64_t alignment, Text *id) {
    while (next + sizeof(ElfW(Nhdr)) <= end) {
        ElfW(Nhdr) note;
        memcpy(&note, next, sizeof note);
        const char *contents = next + align_up(sizeof note + note.n_namesz, alignment);
        if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof ELF_NOTE_GNU)
            *id = (Text){contents, note.n_descsz};
        next = contents + align_up(note.n_descsz, alignment);
    }
}

// The first object is the executable.
static int search_notes(struct dl_phdr_info *object, size_t size, void *id) {
    (void)size;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers.
        const char *start = (const char *)(object->dlpi_addr + part->p_vaddr);
        if (part->p_type == PT_NOTE) find_build_id(start, start + part->p_memsz, part->p_align, id);
    }
    return 1;
}

Digest stamp_of_compiler(void) {
    Text id = {0};
    dl_iterate_phdr(search_notes, &id);
    if (id.length) return digest_text(id);
    Stamp stamp = stamp_of("/proc/self/exe");
    return digest_text((Text){(const char *)&stamp, sizeof stamp});
}
