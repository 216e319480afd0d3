// Chunks double in size, so small compilations stay small. Larger ones move on to huge pages:
// taking memory from the kernel 4 KiB at a time was a quarter of a check. A request too big for a
// chunk gets one of its own.
#include "base/arena.h"

#include "base/fault.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

// AddressSanitizer would see a chunk as one object. So all of it is poisoned but the allocations,
// and a gap is left after each. It also holds freed memory back, so short-lived arenas start small.
#ifdef CURSIVE_SANITIZE
#include <sanitizer/asan_interface.h>
enum { GAP = 16, FIRST_CHUNK = 256 };
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
enum { GAP = 0, FIRST_CHUNK = 16 << 10 };
#endif

enum { LARGEST_SMALL_CHUNK = 256 << 10, HUGE_PAGE = 2 << 20 };

struct ArenaChunk {
    ArenaChunk *older;
    size_t size;
    _Alignas(ARENA_ALIGNMENT) char bytes[];
};

// The sanitizers find misuse only of what `malloc` gave.
static bool is_mapped(size_t whole) {
    return !GAP && whole >= HUGE_PAGE;
}

// Asking `malloc` for this alignment would leave its heap full of holes.
static void *map_huge_pages(size_t size) {
    size = align_up(size, HUGE_PAGE);
    char *mapped =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return NULL;
    size_t before = align_up((uintptr_t)mapped, HUGE_PAGE) - (uintptr_t)mapped;
    if (before) munmap(mapped, before);
    munmap(mapped + before + size, HUGE_PAGE - before);
    // It is only advice, so a kernel that refuses it changes nothing.
    madvise(mapped + before, size, MADV_HUGEPAGE);
    return mapped + before;
}

static ArenaChunk *chunk_new(size_t size, ArenaChunk *older) {
    size_t whole = sizeof(ArenaChunk) + size;
    ArenaChunk *chunk = is_mapped(whole) ? map_huge_pages(whole) : malloc(whole);
    if (!chunk) fault_out_of_memory();
    chunk->older = older;
    chunk->size = size;
    ASAN_POISON_MEMORY_REGION(chunk->bytes, size);
    return chunk;
}

static void *add_chunk(Arena *arena, size_t size) {
    size_t chunk_size = arena->chunks ? arena->chunks->size * 2 : FIRST_CHUNK;
    if (chunk_size > LARGEST_SMALL_CHUNK) chunk_size = HUGE_PAGE - sizeof(ArenaChunk);
    if (size > chunk_size / 2 && arena->chunks) {
        // The current chunk stays in front, so that its free space is not lost.
        arena->chunks->older = chunk_new(size, arena->chunks->older);
        return arena->chunks->older->bytes;
    }
    arena->chunks = chunk_new(size > chunk_size ? size : chunk_size, arena->chunks);
    arena->next = arena->chunks->bytes + size;
    arena->end = arena->chunks->bytes + arena->chunks->size;
    return arena->chunks->bytes;
}

void *arena_reserve_slowly(Arena *arena, size_t size) {
    size_t padded = align_up(size + GAP, ARENA_ALIGNMENT);
    void *memory = arena->next;
    if (!arena->chunks || padded > (size_t)(arena->end - arena->next))
        memory = add_chunk(arena, padded);
    else
        arena->next += padded;
    ASAN_UNPOISON_MEMORY_REGION(memory, size);
    return memory;
}

char *arena_string(Arena *arena, const char *bytes, size_t length) {
    char *copy = arena_reserve(arena, length + 1);
    if (length) memcpy(copy, bytes, length);
    copy[length] = '\0';
    return copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = arena_reserve(arena, size);
    vsnprintf(text, size, format, arguments);
    return text;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_grow(Arena *arena, const void *items, uint32_t *capacity, size_t item_size) {
    uint32_t old = *capacity;
    if (old > UINT32_MAX / 2) fault_out_of_memory();
    *capacity = old ? old * 2 : 4;
    void *grown = arena_reserve(arena, *capacity * item_size);
    if (old) memcpy(grown, items, old * item_size);
    return grown;
}

static void free_chunks(ArenaChunk *chunk) {
    while (chunk) {
        ArenaChunk *older = chunk->older;
        size_t whole = sizeof(ArenaChunk) + chunk->size;
        if (is_mapped(whole))
            munmap(chunk, align_up(whole, HUGE_PAGE));
        else
            free(chunk);
        chunk = older;
    }
}

void arena_reset(Arena *arena) {
    if (!arena->chunks) return;
    free_chunks(arena->chunks->older);
    arena->chunks->older = NULL;
    arena->next = arena->chunks->bytes;
    ASAN_POISON_MEMORY_REGION(arena->next, arena->chunks->size);
}

void arena_free(Arena *arena) {
    free_chunks(arena->chunks);
    *arena = (Arena){0};
}

void arena_retain_memory(void) {
    mallopt(M_MMAP_THRESHOLD, HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, INT32_MAX);
    // Threads come and go with each check, and each would otherwise keep a heap of its own.
    mallopt(M_ARENA_MAX, 1);
}

void arena_return_memory(void) {
    malloc_trim(0);
}
