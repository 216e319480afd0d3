// What the files of the platform layer for Windows share.
#pragma once

#include "platform.h"
#include "windows/system_calls.h"

// A handle of the runtime's is 0, 1 or 2, or one of the system's, which is a multiple of 4.
// That of a socket has this added, since only the library of sockets may close it.
#define SOCKET_MARK ((size_t)1 << 62)
// Set before the first socket is made, so that a program with none need not load that library.
extern IoStatus (*_Atomic cursive_windows_close_socket)(size_t handle);

// What a thread keeps of its stack for reporting an overflow.
enum { HANDLER_STACK_BYTES = 64 << 10 };

// A unit of UTF-16 takes at most this many bytes of UTF-8.
enum { BYTES_PER_UNIT = 3 };

// Writes UTF-16 with a zero after it. False if the text is not UTF-8, or does not fit.
bool cursive_windows_widen(View text, wchar_t *wide, size_t room);
// Writes UTF-8 with a zero after it, and gives its length. Half of a surrogate pair is encoded as
// if it were a character, so what was not text in UTF-16 is not text in UTF-8 either.
size_t cursive_windows_narrow(const wchar_t *wide, size_t length, char *text);
// The same, of all up to a zero, in memory that the caller frees.
char *cursive_windows_narrow_copy(const wchar_t *wide);

IoStatus cursive_windows_status(uint32_t error);
// A time of the system's, in nanoseconds since 1970, or 0 if it is earlier.
uint64_t cursive_windows_time(uint64_t file_time);
// How long to wait, rounded up. It is 0 only once the deadline has passed, and may fall short.
int32_t cursive_windows_milliseconds_until(uint64_t deadline);

// Parks the task until the socket is ready for the event of `WSAPoll`.
NetworkStatus cursive_windows_park_on_socket(uintptr_t socket, int16_t event, uint64_t deadline);

// A console takes and gives UTF-16.
IoStatus cursive_windows_read_console(Handle console, char *data, size_t size, size_t *count);
IoStatus cursive_windows_write_console(Handle console, size_t stream, const char *data,
                                       size_t length);
