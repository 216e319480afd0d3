// Finds symbols in archives, by their indexes, and in shared libraries, by their hash tables.
// The shared ones are the system's, which this process has itself been loaded with.
#include "elf/linker.h"

#include <ar.h>
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

enum { HIDDEN_VERSION = 0x8000 };

// Empty if no whole member starts there.
static Text member_at(Text archive, uint64_t offset) {
    const size_t start = offset + sizeof(struct ar_hdr);
    if (start > archive.length) return (Text){"", 0};
    const struct ar_hdr *header = (const struct ar_hdr *)(archive.bytes + offset);
    if (memcmp(header->ar_fmag, ARFMAG, sizeof header->ar_fmag) != 0) return (Text){"", 0};
    uint64_t size = strtoull(header->ar_size, NULL, 10);
    return (Text){archive.bytes + start, size <= archive.length - start ? size : 0};
}

static uint32_t big_endian_at(const char *bytes) {
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return ntohl(value);
}

// The first member has a count, as many offsets of members, and as many names of symbols.
static bool read_archive(Linker *linker, Library *library) {
    Text index = member_at(library->file, SARMAG);
    if (index.length < sizeof(uint32_t) || memcmp(library->file.bytes + SARMAG, "/ ", 2) != 0)
        return false;
    uint64_t count = big_endian_at(index.bytes), at = sizeof(uint32_t) * (count + 1);
    for (uint64_t i = 1; i <= count && at < index.length; i++) {
        Text name = {index.bytes + at, strnlen(index.bytes + at, index.length - at)};
        uint64_t key = hash_text(name) | 1;
        if (!table_get(&library->members, key))
            table_put(&library->members, linker->arena, key,
                      (void *)(index.bytes + sizeof(uint32_t) * i));
        at += name.length + 1;
    }
    return true;
}

static bool read_shared(Linker *linker, Library *library) {
    const char *bytes = library->file.bytes;
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)bytes;
    const Elf64_Shdr *sections = (const Elf64_Shdr *)(bytes + header->e_shoff);
    SharedLibrary *shared = library->shared = NEW(linker->arena, SharedLibrary);
    const Elf64_Dyn *dynamic = NULL;
    for (const Elf64_Shdr *section = sections; section < sections + header->e_shnum; section++) {
        const void *start = bytes + section->sh_offset;
        if (section->sh_type == SHT_DYNSYM) {
            shared->symbols = start;
            shared->names = bytes + sections[section->sh_link].sh_offset;
        }
        if (section->sh_type == SHT_GNU_HASH) shared->hash = start;
        if (section->sh_type == SHT_GNU_versym) shared->versions = start;
        if (section->sh_type == SHT_GNU_verdef) shared->version_definitions = start;
        if (section->sh_type == SHT_DYNAMIC) dynamic = start;
    }
    for (; dynamic && shared->names && dynamic->d_tag != DT_NULL; dynamic++)
        if (dynamic->d_tag == DT_SONAME) shared->name = shared->names + dynamic->d_un.d_val;
    return shared->name && shared->hash && shared->versions && shared->version_definitions;
}

bool library_add(Linker *linker, Text file) {
    Library library = {.file = file};
    bool is_archive = file.length >= SARMAG && memcmp(file.bytes, ARMAG, SARMAG) == 0;
    if (is_archive ? !read_archive(linker, &library)
                   : !is_elf(file, ET_DYN) || !read_shared(linker, &library))
        return false;
    VEC_PUSH(linker->arena, linker->libraries, library);
    return true;
}

// Of the versions of a symbol, a new program gets the one that is not hidden.
static const Elf64_Sym *find_shared(const SharedLibrary *shared, const char *name) {
    enum { HEADER_WORDS = 4, HASH_SEED = 5381, HASH_FACTOR = 33 };
    uint32_t hash = HASH_SEED;
    for (const char *at = name; *at; at++) hash = hash * HASH_FACTOR + (uint8_t)*at;
    uint32_t bucket_count = shared->hash[0], first = shared->hash[1];
    const uint32_t *buckets = shared->hash + HEADER_WORDS + 2 * (size_t)shared->hash[2];
    const uint32_t *chains = buckets + bucket_count;
    for (uint32_t i = buckets[hash % bucket_count]; i; i = chains[i - first] & 1 ? 0 : i + 1) {
        const Elf64_Sym *symbol = &shared->symbols[i];
        if ((chains[i - first] | 1) == (hash | 1) && symbol->st_shndx &&
            !(shared->versions[i] & HIDDEN_VERSION) &&
            strcmp(shared->names + symbol->st_name, name) == 0)
            return symbol;
    }
    return NULL;
}

bool library_defines(const Linker *linker, const char *name) {
    VEC_EACH(library, linker->libraries)
        if (library->shared && find_shared(library->shared, name)) return true;
    return false;
}

bool library_search(Linker *linker, Target *target, bool is_weak) {
    uint64_t key = hash_text(text_of(target->name)) | 1;
    VEC_EACH(library, linker->libraries) {
        if (library->shared && (target->definition = find_shared(library->shared, target->name))) {
            target->library = library->shared;
            return true;
        }
        const char *entry = is_weak ? NULL : table_get(&library->members, key);
        if (!entry) continue;
        // A copy is aligned, as a member is not.
        Text member = member_at(library->file, big_endian_at(entry));
        member.bytes = arena_copy(linker->arena, member.bytes, member.length);
        return object_read(linker, member) && target->definition;
    }
    return is_weak;
}

const char *library_version(const Target *target) {
    const SharedLibrary *shared = target->library;
    Elf64_Half index = shared->versions[target->definition - shared->symbols];
    for (const char *at = shared->version_definitions; index > VER_NDX_GLOBAL;) {
        const Elf64_Verdef *version = (const Elf64_Verdef *)at;
        if (version->vd_ndx == index)
            return shared->names + ((const Elf64_Verdaux *)(at + version->vd_aux))->vda_name;
        if (!version->vd_next) break;
        at += version->vd_next;
    }
    return NULL;
}
