// Bump allocation, and growable arrays on top of it. Memory is released only all at once.
// An arena belongs to one thread at a time; a zeroed Arena is empty and ready for use.
#pragma once

#include "base/base.h"

#include <stdarg.h>
#include <string.h>

typedef struct ArenaChunk ArenaChunk;

typedef struct {
    ArenaChunk *chunks;
    char *next, *end;
} Arena;

enum { ARENA_ALIGNMENT = 16 };

void *arena_reserve_slowly(Arena *arena, size_t size) __attribute__((returns_nonnull));

// Returns memory that may hold anything, aligned for any type. Running out of memory is a fault.
static inline void *arena_reserve(Arena *arena, size_t size) {
#ifndef CURSIVE_SANITIZE
    size_t padded = align_up(size, ARENA_ALIGNMENT);
    if (padded < (size_t)(arena->end - arena->next)) {
        arena->next += padded;
        return arena->next - padded;
    }
#endif
    return arena_reserve_slowly(arena, size);
}

// The same, zeroed.
static inline void *arena_allocate(Arena *arena, size_t size) {
    return memset(arena_reserve(arena, size), 0, size);
}

static inline void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_reserve(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

// Copies `length` bytes and adds a final zero.
char *arena_string(Arena *arena, const char *bytes, size_t length);
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2);
char *arena_vformat(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
// Forgets every allocation but keeps one chunk for reuse.
void arena_reset(Arena *arena);
void arena_free(Arena *arena);
// For a process that compiles again and again: keeps small chunks for the next time, since fresh
// pages are dear. `arena_return_memory` gives those that are free back to the system.
void arena_retain_memory(void);
void arena_return_memory(void);

#define NEW(arena, T) ((T *)arena_allocate(arena, sizeof(T)))
#define NEW_ARRAY(arena, T, count) ((T *)arena_allocate(arena, sizeof(T) * (size_t)(count)))

// A growable array. Growing moves the items, so pointers into it do not survive a push.
#define VEC(T) \
    struct { \
        T *items; \
        uint32_t count, capacity; \
    }

void *arena_grow(Arena *arena, const void *items, uint32_t *capacity, size_t item_size)
    __attribute__((returns_nonnull));

#define VEC_PUSH(arena, vec, ...) \
    do { \
        __typeof__(*(vec).items) pushed_ = (__VA_ARGS__); \
        if ((vec).count == (vec).capacity) \
            (vec).items = (__typeof__((vec).items))arena_grow(arena, (const void *)(vec).items, \
                                                              &(vec).capacity, sizeof(pushed_)); \
        (vec).items[(vec).count++] = pushed_; \
    } while (0)

// Gives an empty array room for `room` items. Room that is never used costs next to nothing.
#define VEC_RESERVE(arena, vec, room) \
    ((vec).capacity = (uint32_t)(room), (vec).items = (__typeof__((vec).items))arena_reserve( \
                                            arena, (vec).capacity * sizeof *(vec).items))

#define VEC_LAST(vec) ((vec).items[(vec).count - 1])

// Runs the statement with `item` pointing at each item. The array must not grow meanwhile.
#define VEC_EACH(item, vec) \
    for (__typeof__(&*(vec).items) item = (vec).items; item && item < (vec).items + (vec).count; \
         item++)
