// Runs the function `traced` of a DLL on Linux, on the bytes of standard input, so that QEMU can
// list its steps. The DLL's own start-up does not run, and it can import only the functions here.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define WINDOWS __attribute__((ms_abi))
#define AT(Type, base, offset) (*(Type *)((base) + (offset)))

enum { FAILURE = 99, LARGEST_FILE = 1 << 24, LARGEST_INPUT = 1 << 16 };
// Offsets in the DOS header, in the PE header, in a section's, in an import's and in the exports'.
enum { PE_HEADER = 60 };
enum { SECTION_COUNT = 6, BASE = 48, SIZE = 80, EXPORTS = 136, IMPORTS = 144, SECTIONS = 264 };
enum { ADDRESS = 12, FILE_SIZE = 16, FILE_OFFSET = 20, SECTION_BYTES = 40 };
enum { IMPORT_SLOTS = 16, IMPORT_BYTES = 20, HINT_BYTES = 2 };
enum { EXPORT_ADDRESSES = 28 };

static WINDOWS void *move(void *to, const void *from, size_t size) {
    return memmove(to, from, size);
}

static WINDOWS void *fill(void *to, int byte, size_t size) {
    return memset(to, byte, size);
}

static WINDOWS void missing(void) {
    exit(FAILURE);
}

static void *find_import(const char *name) {
    if (strcmp(name, "memcpy") == 0 || strcmp(name, "memmove") == 0) return (void *)move;
    return strcmp(name, "memset") == 0 ? (void *)fill : (void *)missing;
}

// At the address that it was linked for, where it needs no relocation.
static char *load(const char *file, const char *header) {
    char *image = mmap(AT(void *, header, BASE), AT(uint32_t, header, SIZE),
                       PROT_READ | PROT_WRITE | PROT_EXEC,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (image != AT(void *, header, BASE)) exit(FAILURE);
    const char *section = header + SECTIONS;
    for (int i = 0; i < AT(uint16_t, header, SECTION_COUNT); i++, section += SECTION_BYTES)
        memcpy(image + AT(uint32_t, section, ADDRESS), file + AT(uint32_t, section, FILE_OFFSET),
               AT(uint32_t, section, FILE_SIZE));
    for (const char *dll = image + AT(uint32_t, header, IMPORTS); AT(uint32_t, dll, IMPORT_SLOTS);
         dll += IMPORT_BYTES)
        for (void **slot = (void **)(image + AT(uint32_t, dll, IMPORT_SLOTS)); *slot; slot++)
            *slot = find_import(image + (uintptr_t)*slot + HINT_BYTES);
    return image;
}

int main(int count, char **arguments) {
    static char file[LARGEST_FILE], input[LARGEST_INPUT];
    FILE *stream = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!stream || !fread(file, 1, sizeof file, stream)) return FAILURE;
    const char *header = file + AT(uint32_t, file, PE_HEADER);
    char *image = load(file, header);
    // It is the first export.
    uint32_t addresses = AT(uint32_t, image + AT(uint32_t, header, EXPORTS), EXPORT_ADDRESSES);
    WINDOWS int (*traced)(const char *, size_t, size_t) =
        (void *)(image + AT(uint32_t, image, addresses));
    return traced(input, fread(input, 1, sizeof input, stdin), 0);
}
