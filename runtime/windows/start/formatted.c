// The `printf` and `scanf` families, which are in Microsoft's headers and not in its DLL. They are
// weak, since C that was compiled with those headers brings its own.
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#define SUPPLIED __attribute__((weak))

// The body of a variadic function, which passes what follows `format` on to another.
#define FORWARD(function, ...) \
    va_list values; \
    va_start(values, format); \
    int result = function(__VA_ARGS__, values); \
    va_end(values); \
    return result

typedef struct FILE FILE;

// As in ../include/stdio.h, whose `snprintf` is the runtime's own.
enum { STANDARD_LENGTH = 2, STANDARD_ROUNDING = 32 };

FILE *__acrt_iob_func(unsigned number);
int __stdio_common_vfprintf(uint64_t, FILE *, const char *, void *, va_list);
int __stdio_common_vfscanf(uint64_t, FILE *, const char *, void *, va_list);
int __stdio_common_vsprintf(uint64_t, char *, size_t, const char *, void *, va_list);
int __stdio_common_vsscanf(uint64_t, const char *, size_t, const char *, void *, va_list);
int __stdio_common_vfwprintf(uint64_t, FILE *, const wchar_t *, void *, va_list);
int __stdio_common_vswprintf(uint64_t, wchar_t *, size_t, const wchar_t *, void *, va_list);

SUPPLIED int vfprintf(FILE *stream, const char *format, va_list values) {
    return __stdio_common_vfprintf(STANDARD_ROUNDING, stream, format, NULL, values);
}

SUPPLIED int vprintf(const char *format, va_list values) {
    return vfprintf(__acrt_iob_func(1), format, values);
}

SUPPLIED int vsnprintf(char *text, size_t size, const char *format, va_list values) {
    return __stdio_common_vsprintf(STANDARD_LENGTH | STANDARD_ROUNDING, text, size, format, NULL,
                                   values);
}

SUPPLIED int vsprintf(char *text, const char *format, va_list values) {
    return vsnprintf(text, SIZE_MAX, format, values);
}

SUPPLIED int vfwprintf(FILE *stream, const wchar_t *format, va_list values) {
    return __stdio_common_vfwprintf(STANDARD_ROUNDING, stream, format, NULL, values);
}

SUPPLIED int vswprintf(wchar_t *text, size_t size, const wchar_t *format, va_list values) {
    int length = __stdio_common_vswprintf(STANDARD_ROUNDING, text, size, format, NULL, values);
    return length < 0 ? -1 : length;
}

SUPPLIED int vfscanf(FILE *stream, const char *format, va_list values) {
    return __stdio_common_vfscanf(0, stream, format, NULL, values);
}

SUPPLIED int vscanf(const char *format, va_list values) {
    return vfscanf(__acrt_iob_func(0), format, values);
}

SUPPLIED int vsscanf(const char *text, const char *format, va_list values) {
    return __stdio_common_vsscanf(0, text, SIZE_MAX, format, NULL, values);
}

SUPPLIED int fprintf(FILE *stream, const char *format, ...) {
    FORWARD(vfprintf, stream, format);
}

SUPPLIED int printf(const char *format, ...) {
    FORWARD(vprintf, format);
}

SUPPLIED int snprintf(char *text, size_t size, const char *format, ...) {
    FORWARD(vsnprintf, text, size, format);
}

SUPPLIED int sprintf(char *text, const char *format, ...) {
    FORWARD(vsprintf, text, format);
}

SUPPLIED int fwprintf(FILE *stream, const wchar_t *format, ...) {
    FORWARD(vfwprintf, stream, format);
}

SUPPLIED int wprintf(const wchar_t *format, ...) {
    FORWARD(vfwprintf, __acrt_iob_func(1), format);
}

SUPPLIED int swprintf(wchar_t *text, size_t size, const wchar_t *format, ...) {
    FORWARD(vswprintf, text, size, format);
}

SUPPLIED int fscanf(FILE *stream, const char *format, ...) {
    FORWARD(vfscanf, stream, format);
}

SUPPLIED int scanf(const char *format, ...) {
    FORWARD(vscanf, format);
}

SUPPLIED int sscanf(const char *text, const char *format, ...) {
    FORWARD(vsscanf, text, format);
}
