// What the runtime uses of C's general utilities.
#pragma once

#include <stddef.h>

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *memory, size_t size);
void free(void *memory);

_Noreturn void exit(int status);
_Noreturn void _exit(int status);

long labs(long value);
long long llabs(long long value);
long strtol(const char *text, char **end, int base);
float strtof(const char *text, char **end);
double strtod(const char *text, char **end);
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));
void *bsearch(const void *key, const void *items, size_t count, size_t size,
              int (*compare)(const void *, const void *));
