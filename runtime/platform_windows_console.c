// The platform layer for Windows: a console, which takes and gives UTF-16 whatever its code page.
// A character may be split between two writes, or between two reads.
#include "platform_windows.h"

#include <string.h>

enum { STEP_UNITS = 2048, END_OF_INPUT = 0x1A }; // Ctrl-Z

typedef struct {
    char bytes[4];
    size_t length;
} Unfinished;

static SlimLock output_lock, input_lock;
static Unfinished unfinished[STANDARD_ERROR + 1];

// How many bytes at the end are the start of a character that needs more.
static size_t unfinished_length(const char *text, size_t length) {
    for (size_t count = 1; count <= length && count <= 3; count++) {
        uint8_t byte = (uint8_t)text[length - count];
        if ((byte & 0xC0) == 0x80) continue;
        size_t needed = 1 + (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0);
        return needed > count ? count : 0;
    }
    return 0;
}

// Bytes that are not UTF-8 are shown as U+FFFD.
static IoStatus show(Handle console, const char *text, size_t length) {
    wchar_t wide[STEP_UNITS];
    uint32_t count = (uint32_t)MultiByteToWideChar(CP_UTF8, 0, text, (int)length, wide, STEP_UNITS);
    for (uint32_t done = 0, written = 0; done < count; done += written)
        if (!WriteConsoleW(console, wide + done, count - done, &written, NULL) || written == 0)
            return IO_FAILURE;
    return IO_OK;
}

IoStatus cursive_windows_write_console(Handle console, size_t stream, const char *data,
                                       size_t length) {
    Unfinished *held = &unfinished[stream];
    IoStatus status = IO_OK;
    AcquireSRWLockExclusive(&output_lock);
    while (length > 0 && status == IO_OK) {
        char text[STEP_UNITS];
        size_t room = sizeof text - held->length, taken = length < room ? length : room;
        size_t total = held->length + taken;
        memcpy(mempcpy(text, held->bytes, held->length), data, taken);
        held->length = unfinished_length(text, total);
        memcpy(held->bytes, text + total - held->length, held->length);
        status = show(console, text, total - held->length);
        data += taken;
        length -= taken;
    }
    ReleaseSRWLockExclusive(&output_lock);
    return status;
}

static char typed[(STEP_UNITS + 1) * BYTES_PER_UNIT + 1];
static size_t typed_start, typed_end;

// A line that starts with Ctrl-Z is the end of the input.
static IoStatus read_typed(Handle console) {
    wchar_t wide[STEP_UNITS + 1];
    uint32_t count = 0, more = 0;
    if (!ReadConsoleW(console, wide, STEP_UNITS, &count, NULL)) return IO_FAILURE;
    bool ends_in_half = count > 0 && (wide[count - 1] & 0xFC00) == 0xD800;
    if (ends_in_half && ReadConsoleW(console, wide + count, 1, &more, NULL)) count += more;
    if (count > 0 && wide[0] == END_OF_INPUT) count = 0;
    typed_start = 0;
    typed_end = cursive_windows_narrow(wide, count, typed);
    return IO_OK;
}

IoStatus cursive_windows_read_console(Handle console, char *data, size_t size, size_t *count) {
    AcquireSRWLockExclusive(&input_lock);
    IoStatus status = typed_start == typed_end && size > 0 ? read_typed(console) : IO_OK;
    *count = typed_end - typed_start < size ? typed_end - typed_start : size;
    memcpy(data, typed + typed_start, *count);
    typed_start += *count;
    ReleaseSRWLockExclusive(&input_lock);
    return status;
}
