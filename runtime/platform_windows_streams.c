// The platform layer for Windows: reading and writing what is open. Bytes go as they are, with no
// change to the ends of lines, unless they go to a console.
#include "platform_windows.h"

#include <errno.h>
#include <stdio.h>

// One call takes a count of 32 bits, and some devices far less.
enum { LARGEST_STEP = 16 << 20 };

IoStatus (*_Atomic cursive_windows_close_socket)(size_t handle);

IoStatus cursive_windows_status(uint32_t error) {
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_DIRECTORY: return IO_NOT_FOUND;
    case ERROR_ACCESS_DENIED:
    case ERROR_PRIVILEGE_NOT_HELD:
    case ERROR_WRITE_PROTECT: return IO_PERMISSION_DENIED;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS: return IO_ALREADY_EXISTS;
    case ERROR_INVALID_NAME:
    case ERROR_BAD_PATHNAME:
    case ERROR_CANT_RESOLVE_FILENAME:
    case ERROR_FILENAME_EXCED_RANGE: return IO_INVALID_PATH;
    case ERROR_BUSY:
    case ERROR_PIPE_BUSY:
    case ERROR_LOCK_VIOLATION:
    case ERROR_SHARING_VIOLATION:
    case ERROR_USER_MAPPED_FILE: return IO_BUSY;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_PIPE_NOT_CONNECTED: return IO_CLOSED;
    default: return IO_FAILURE;
    }
}

static Handle system_handle(size_t handle) {
    return handle <= STANDARD_ERROR ? GetStdHandle(STD_INPUT_HANDLE - (int32_t)handle)
                                    : (Handle)handle;
}

static uint32_t step_of(size_t length) {
    return length < LARGEST_STEP ? (uint32_t)length : LARGEST_STEP;
}

// The answer is kept, since output that is shared with C asks at each write.
bool cursive_os_is_terminal(size_t handle) {
    static _Atomic Handle not_a_console[STANDARD_ERROR + 1];
    if (handle > STANDARD_ERROR) return false;
    Handle stream = system_handle(handle);
    if (stream == not_a_console[handle]) return false;
    if (GetConsoleMode(stream, &(uint32_t){0})) return true;
    not_a_console[handle] = stream;
    return false;
}

size_t cursive_os_bytes_left(size_t handle) {
    Handle file = system_handle(handle);
    int64_t size, position;
    bool is_known = GetFileType(file) == FILE_TYPE_DISK && GetFileSizeEx(file, &size) &&
                    SetFilePointerEx(file, 0, &position, FILE_CURRENT);
    return is_known && position < size ? (size_t)(size - position) : 0;
}

// One of the system's pipes ends with an error, and gives a count of 0 for a write of nothing.
IoStatus cursive_os_read(size_t handle, char *data, size_t size, size_t *count) {
    Handle file = system_handle(handle);
    if (cursive_os_is_terminal(handle))
        return cursive_windows_read_console(file, data, size, count);
    uint32_t got = 0;
    bool succeeded;
    do succeeded = ReadFile(file, data, step_of(size), &got, NULL);
    while (succeeded && got == 0 && size > 0 && GetNamedPipeInfo(file, NULL, NULL, NULL, NULL));
    uint32_t error = succeeded ? 0 : GetLastError();
    *count = got;
    bool is_end = error == ERROR_BROKEN_PIPE || error == ERROR_HANDLE_EOF;
    return succeeded || is_end ? IO_OK : cursive_windows_status(error);
}

IoStatus cursive_os_write(size_t handle, const char *data, size_t length) {
    if (length == 0) return IO_OK;
    Handle file = system_handle(handle);
    if (cursive_os_is_terminal(handle))
        return cursive_windows_write_console(file, handle, data, length);
    for (uint32_t written; length > 0; data += written, length -= written) {
        if (!WriteFile(file, data, step_of(length), &written, NULL))
            return cursive_windows_status(GetLastError());
        if (written == 0) return IO_FAILURE;
    }
    return IO_OK;
}

IoStatus cursive_os_close(size_t handle) {
    if (handle & SOCKET_MARK) return cursive_windows_close_socket(handle);
    return CloseHandle(system_handle(handle)) ? IO_OK : cursive_windows_status(GetLastError());
}

// C's library has no number of its own for most of the ways in which a pipe is closed.
static IoStatus shared_failure(void) {
    bool is_closed = errno == EPIPE || cursive_windows_status(*__doserrno()) == IO_CLOSED;
    return is_closed ? IO_CLOSED : IO_FAILURE;
}

IoStatus cursive_os_flush_shared(void) {
    return fflush(stdout) == 0 ? IO_OK : shared_failure();
}

// C's library would take the bytes for text in the console's code page.
IoStatus cursive_os_write_shared(const char *data, size_t length) {
    if (!cursive_os_is_terminal(STANDARD_OUTPUT))
        return fwrite(data, 1, length, stdout) == length ? IO_OK : shared_failure();
    IoStatus status = cursive_os_flush_shared();
    return status == IO_OK ? cursive_os_write(STANDARD_OUTPUT, data, length) : status;
}
