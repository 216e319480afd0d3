// Chunks double in size up to a cap, so small compilations stay small and large ones call
// malloc rarely. A request too big for a chunk gets one of its own.
#include "base/arena.h"

#include "base/fault.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

enum { ALIGNMENT = 16, LARGEST_CHUNK = 1 << 20 };

struct ArenaChunk {
    ArenaChunk *older;
    size_t size;
    _Alignas(ALIGNMENT) char bytes[];
};

static ArenaChunk *chunk_new(size_t size, ArenaChunk *older) {
    ArenaChunk *chunk = malloc(sizeof(ArenaChunk) + size);
    if (!chunk) fault_out_of_memory();
    chunk->older = older;
    chunk->size = size;
    ASAN_POISON_MEMORY_REGION(chunk->bytes, size);
    return chunk;
}

static void *reserve_slowly(Arena *arena, size_t size) {
    size_t chunk_size = arena->chunks ? arena->chunks->size * 2 : FIRST_CHUNK;
    if (chunk_size > LARGEST_CHUNK) chunk_size = LARGEST_CHUNK;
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

static void *reserve(Arena *arena, size_t size) {
    size_t padded = align_up(size + GAP, ALIGNMENT);
    void *memory = arena->next;
    if (!arena->chunks || padded > (size_t)(arena->end - arena->next))
        memory = reserve_slowly(arena, padded);
    else
        arena->next += padded;
    ASAN_UNPOISON_MEMORY_REGION(memory, size);
    return memory;
}

void *arena_allocate(Arena *arena, size_t size) {
    return memset(reserve(arena, size), 0, size);
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = reserve(arena, size);
    if (size) memcpy(copy, bytes, size);
    return copy;
}

char *arena_string(Arena *arena, const char *bytes, size_t length) {
    char *copy = reserve(arena, length + 1);
    if (length) memcpy(copy, bytes, length);
    copy[length] = '\0';
    return copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = reserve(arena, size);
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
    void *grown = reserve(arena, *capacity * item_size);
    if (old) memcpy(grown, items, old * item_size);
    return grown;
}

static void free_chunks(ArenaChunk *chunk) {
    while (chunk) {
        ArenaChunk *older = chunk->older;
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
    enum { LARGEST_KEPT = 32 << 20 }; // The most that glibc allows.
    mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT);
    mallopt(M_TRIM_THRESHOLD, INT32_MAX);
    // Threads come and go with each check, and each would otherwise keep a heap of its own.
    mallopt(M_ARENA_MAX, 1);
}

void arena_return_memory(void) {
    malloc_trim(0);
}
