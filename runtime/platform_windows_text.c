// The platform layer for Windows: between the program's UTF-8 and the system's UTF-16, and the
// functions on text that its C library lacks.
#include "internal.h"
#include "platform_windows.h"

#include <stdio.h>

bool cursive_windows_widen(View text, wchar_t *wide, size_t room) {
    int length = 0;
    if (text.length > 0) {
        if (text.length > INT32_MAX || room < 2) return false;
        length = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text.pointer, (int)text.length,
                                     wide, room > INT32_MAX ? INT32_MAX : (int)room - 1);
        if (length == 0) return false;
    }
    wide[length] = L'\0';
    return true;
}

static char *put_scalar(char *out, uint32_t scalar) {
    static const uint8_t LEADS[] = {0x00, 0xC0, 0xE0, 0xF0};
    int more = (scalar >= 0x80) + (scalar >= 0x800) + (scalar >= 0x10000);
    *out++ = (char)(LEADS[more] | scalar >> 6 * more);
    while (more--) *out++ = (char)(0x80 | (scalar >> 6 * more & 0x3F));
    return out;
}

size_t cursive_windows_narrow(const wchar_t *wide, size_t length, char *text) {
    char *out = text;
    for (size_t i = 0; i < length; i++) {
        uint32_t scalar = wide[i];
        if ((scalar & 0xFC00) == 0xD800 && i + 1 < length && (wide[i + 1] & 0xFC00) == 0xDC00)
            scalar = 0x10000 + ((scalar & 0x3FF) << 10 | (wide[++i] & 0x3FF));
        out = put_scalar(out, scalar);
    }
    *out = '\0';
    return (size_t)(out - text);
}

char *cursive_windows_narrow_copy(const wchar_t *wide) {
    size_t length = wcslen(wide);
    char *text = cursive_allocate(length * BYTES_PER_UNIT + 1);
    cursive_windows_narrow(wide, length, text);
    return text;
}

int snprintf(char *text, size_t size, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = __stdio_common_vsprintf(FORMAT_STANDARD, text, size, format, NULL, values);
    va_end(values);
    return length;
}

// The greatest suffix of a needle in one order of bytes, and the period of that suffix.
typedef struct {
    size_t start, period;
} Suffix;

static Suffix greatest_suffix(const uint8_t *needle, size_t length, bool is_reversed) {
    Suffix best = {0, 1};
    for (size_t rival = 1, equal = 0; rival + equal < length;) {
        uint8_t ours = needle[best.start + equal], theirs = needle[rival + equal];
        if (ours == theirs) {
            if (++equal < best.period) continue;
            rival += equal;
        } else if ((theirs < ours) != is_reversed) {
            rival += equal + 1;
            best.period = rival - best.start;
        } else {
            best = (Suffix){rival++, 1};
        }
        equal = 0;
    }
    return best;
}

// Two-way matching (Crochemore and Perrin, 1991), which takes linear time and no memory. The right
// part of the needle is compared first. `known` bytes at its start are known to match.
void *memmem(const void *data, size_t length, const void *needle, size_t needle_length) {
    const uint8_t *text = data, *wanted = needle;
    if (needle_length == 0 || needle_length > length) return needle_length ? NULL : (void *)data;
    Suffix right = greatest_suffix(wanted, needle_length, false);
    Suffix other = greatest_suffix(wanted, needle_length, true);
    if (other.start > right.start) right = other;
    size_t cut = right.start, rest = needle_length - cut, last = length - needle_length;
    bool is_periodic = memcmp(wanted, wanted + right.period, cut) == 0;
    size_t step = is_periodic ? right.period : (cut > rest ? cut : rest) + 1;
    for (size_t at = 0, known = 0; at <= last;) {
        if (!known && text[at + cut] != wanted[cut]) {
            const uint8_t *next = memchr(text + at + cut, wanted[cut], last - at + 1);
            if (!next) return NULL;
            at = (size_t)(next - text) - cut;
        }
        size_t i = cut > known ? cut : known;
        while (i < needle_length && wanted[i] == text[at + i]) i++;
        if (i < needle_length) {
            at += i - cut + 1;
            known = 0;
            continue;
        }
        if (known >= cut || memcmp(wanted + known, text + at + known, cut - known) == 0)
            return (void *)(text + at);
        at += step;
        known = is_periodic ? needle_length - step : 0;
    }
    return NULL;
}
