// What the runtime uses of C's streams. The DLL has no `printf` or `scanf`, only the functions
// that Microsoft's headers wrap.
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

typedef struct FILE FILE;

FILE *__acrt_iob_func(unsigned number);
#define stdin __acrt_iob_func(0)
#define stdout __acrt_iob_func(1)

int fflush(FILE *stream);
size_t fwrite(const void *data, size_t size, size_t count, FILE *stream);
void _lock_file(FILE *stream);
void _unlock_file(FILE *stream);
#define flockfile _lock_file
#define funlockfile _unlock_file

// Lengths and rounding as the standard has them, and not as earlier libraries of Microsoft's did.
enum { FORMAT_STANDARD_LENGTH = 2, FORMAT_STANDARD_ROUNDING = 32 };
enum { FORMAT_STANDARD = FORMAT_STANDARD_LENGTH | FORMAT_STANDARD_ROUNDING };

int __stdio_common_vsprintf(uint64_t options, char *text, size_t size, const char *format,
                            void *locale, va_list values);

// It has another name in the library, since a program may bring an `snprintf` of its own.
int snprintf(char *text, size_t size, const char *format, ...) __asm__("cursive_windows_format");
