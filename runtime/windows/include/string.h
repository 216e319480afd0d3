// What the runtime uses of C's strings, with those of GNU's additions that Windows lacks.
#pragma once

#include <stddef.h>

void *memchr(const void *data, int byte, size_t length);
int memcmp(const void *left, const void *right, size_t length);
void *memcpy(void *to, const void *from, size_t length);
void *memmove(void *to, const void *from, size_t length);
void *memset(void *to, int byte, size_t length);
char *strchr(const char *text, int byte);
int strcmp(const char *left, const char *right);
size_t strcspn(const char *text, const char *stops);
size_t strlen(const char *text);
char *strrchr(const char *text, int byte);
size_t wcslen(const wchar_t *text);
size_t wcscspn(const wchar_t *text, const wchar_t *stops);
wchar_t *wcschr(const wchar_t *text, wchar_t unit);

static inline void *mempcpy(void *to, const void *from, size_t length) {
    return (char *)memcpy(to, from, length) + length;
}

static inline char *stpcpy(char *to, const char *from) {
    return (char *)mempcpy(to, from, strlen(from) + 1) - 1;
}

static inline void explicit_bzero(void *memory, size_t size) {
    memset(memory, 0, size);
    __asm__ volatile("" : : "r"(memory) : "memory");
}

// It has another name in the library, since a program may bring a `memmem` of its own.
void *memmem(const void *data, size_t length, const void *needle,
             size_t needle_length) __asm__("cursive_windows_search");
