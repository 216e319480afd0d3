// The platform layer for Windows: child processes. One wait serves all three of a child's streams,
// so neither side can be left waiting for the other. The child inherits those and nothing else.
#include "internal.h"
#include "platform_windows_command.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { STREAM_COUNT = 3, STEP = 64 << 10, KILLED_STATUS = 1 };

// Our end of a pipe. While it is open, a read or a write is under way.
typedef struct {
    Handle pipe;
    Overlapped request;
    bool is_busy;
    Buffer *kept; // What has been read, or null for the child's input.
    char data[STEP];
} Stream;

typedef struct {
    Stream ours[STREAM_COUNT]; // By the number of the child's stream.
    Handle theirs[STREAM_COUNT], process;
    View input; // What is still to be written.
} Child;

static ChildStatus status_of(uint32_t error) {
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_DIRECTORY: return CHILD_NOT_FOUND;
    case ERROR_ACCESS_DENIED:
    case ERROR_ELEVATION_REQUIRED: return CHILD_PERMISSION_DENIED;
    case ERROR_BAD_EXE_FORMAT:
    case ERROR_EXE_MACHINE_TYPE_MISMATCH:
    case ERROR_FILENAME_EXCED_RANGE:
    case ERROR_INVALID_NAME: return CHILD_INVALID_COMMAND;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY: return CHILD_OUT_OF_MEMORY;
    default: return CHILD_FAILURE;
    }
}

static Handle valid_or_null(Handle handle) {
    return handle == INVALID_HANDLE_VALUE ? NULL : handle;
}

static void close_handle(Handle *handle) {
    if (*handle) CloseHandle(*handle);
    *handle = NULL;
}

// Only a pipe with a name can be waited for. It has one instance, so if another process gets to
// either end first, this fails.
static bool open_pipe(Stream *ours, Handle *theirs) {
    static _Atomic uint32_t pipes_made;
    char name[96];
    wchar_t wide[sizeof name];
    snprintf(name, sizeof name, "\\\\.\\pipe\\cursive-%x-%x-%llx", GetCurrentProcessId(),
             atomic_fetch_add(&pipes_made, 1), cursive_os_monotonic());
    cursive_windows_widen((View){name, strlen(name)}, wide, sizeof name);
    uint32_t access = (ours->kept ? PIPE_ACCESS_INBOUND : PIPE_ACCESS_OUTBOUND) |
                      FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE;
    ours->pipe = valid_or_null(
        CreateNamedPipeW(wide, access, PIPE_REJECT_REMOTE_CLIENTS, 1, STEP, STEP, 0, NULL));
    ours->request.event = CreateEventW(NULL, true, false, NULL);
    if (!ours->pipe || !ours->request.event) return false;
    SecurityAttributes inherited = {.size = sizeof inherited, .is_inherited = true};
    *theirs = valid_or_null(CreateFileW(wide, ours->kept ? GENERIC_WRITE : GENERIC_READ, 0,
                                        &inherited, OPEN_EXISTING, 0, NULL));
    return *theirs;
}

// The system writes to the request until it has ended.
static void close_stream(Stream *stream) {
    if (stream->is_busy) {
        CancelIoEx(stream->pipe, &stream->request);
        GetOverlappedResult(stream->pipe, &stream->request, &(uint32_t){0}, true);
        stream->is_busy = false;
    }
    close_handle(&stream->pipe);
    close_handle(&stream->request.event);
}

static ChildStatus spawn(Child *child, const SystemCommand *command) {
    void *attributes[16];
    if (!InitializeProcThreadAttributeList(attributes, 1, 0, &(size_t){sizeof attributes}))
        return CHILD_FAILURE;
    StartupInformation startup = {
        .size = sizeof startup, .flags = STARTF_USESTDHANDLES, .attributes = attributes};
    memcpy(startup.streams, child->theirs, sizeof startup.streams);
    ProcessInformation started = {0};
    bool has_started = UpdateProcThreadAttribute(attributes, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                                 child->theirs, sizeof child->theirs, NULL, NULL) &&
                       CreateProcessW(command->program, command->line, NULL, NULL, true,
                                      CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT,
                                      command->environment, command->folder, &startup, &started);
    ChildStatus status = has_started ? CHILD_OK : status_of(GetLastError());
    DeleteProcThreadAttributeList(attributes);
    close_handle(&started.thread);
    child->process = started.process;
    return status;
}

static ChildStatus start(Child *child, const Command *command) {
    SystemCommand prepared = {0};
    ChildStatus status = cursive_command_prepare(command, &prepared);
    for (int i = 0; i < STREAM_COUNT && status == CHILD_OK; i++)
        if (!open_pipe(&child->ours[i], &child->theirs[i])) status = CHILD_FAILURE;
    if (status == CHILD_OK) status = spawn(child, &prepared);
    for (int i = 0; i < STREAM_COUNT; i++) close_handle(&child->theirs[i]);
    cursive_command_free(&prepared);
    return status;
}

// A child need not read all of its input.
static ChildStatus end_stream(Stream *stream, uint32_t error) {
    close_stream(stream);
    return !stream->kept || cursive_windows_status(error) == IO_CLOSED ? CHILD_OK : CHILD_FAILURE;
}

static ChildStatus begin_transfer(Stream *stream, View input) {
    if (!stream->kept && input.length == 0) return end_stream(stream, 0);
    uint32_t length = input.length < STEP ? (uint32_t)input.length : STEP;
    bool is_done = stream->kept
                       ? ReadFile(stream->pipe, stream->data, STEP, NULL, &stream->request)
                       : WriteFile(stream->pipe, input.pointer, length, NULL, &stream->request);
    stream->is_busy = is_done || GetLastError() == ERROR_IO_PENDING;
    return stream->is_busy ? CHILD_OK : end_stream(stream, GetLastError());
}

static ChildStatus finish_transfer(Stream *stream, View *input) {
    uint32_t count = 0;
    stream->is_busy = false;
    if (!GetOverlappedResult(stream->pipe, &stream->request, &count, true))
        return end_stream(stream, GetLastError());
    if (!stream->kept)
        *input = (View){input->pointer + count, input->length - count};
    else if (cursive_rt_buffer_append(stream->kept, stream->data, count) != HEAP_OK)
        return CHILD_OUT_OF_MEMORY;
    return begin_transfer(stream, *input);
}

// Time is up even if something is ready, or a steady stream could outlast any deadline.
static ChildStatus await_any(const Handle *objects, uint32_t count, uint64_t deadline,
                             uint32_t *ready) {
    for (int32_t left; (left = cursive_windows_milliseconds_until(deadline));) {
        *ready = WaitForMultipleObjects(count, objects, false, (uint32_t)left);
        if (*ready != WAIT_TIMEOUT) return *ready < count ? CHILD_OK : CHILD_FAILURE;
    }
    return CHILD_TIMED_OUT;
}

static ChildStatus converse(Child *child, uint64_t deadline) {
    ChildStatus status = CHILD_OK;
    for (int i = 0; i < STREAM_COUNT && status == CHILD_OK; i++)
        status = begin_transfer(&child->ours[i], child->input);
    while (status == CHILD_OK) {
        Stream *streams[STREAM_COUNT];
        Handle events[STREAM_COUNT];
        uint32_t count = 0, ready = 0;
        for (Stream *stream = child->ours; stream < child->ours + STREAM_COUNT; stream++) {
            if (!stream->is_busy) continue;
            streams[count] = stream;
            events[count++] = stream->request.event;
        }
        if (count == 0) break;
        status = await_any(events, count, deadline, &ready);
        if (status == CHILD_OK) status = finish_transfer(streams[ready], &child->input);
    }
    return status;
}

static ChildStatus supervise(Child *child, uint64_t deadline, int32_t *ending) {
    ChildStatus status = converse(child, deadline);
    if (status == CHILD_OK) status = await_any(&child->process, 1, deadline, &(uint32_t){0});
    if (status == CHILD_OK)
        return GetExitCodeProcess(child->process, (uint32_t *)ending) ? CHILD_OK : CHILD_FAILURE;
    if (TerminateProcess(child->process, KILLED_STATUS))
        await_any(&child->process, 1, UINT64_MAX, &(uint32_t){0});
    return status;
}

ChildStatus cursive_os_run_child(const Command *command, uint64_t deadline, Buffer *output,
                                 Buffer *errors, int32_t *ending) {
    Child *child = calloc(1, sizeof *child);
    if (!child) return CHILD_OUT_OF_MEMORY;
    child->input = command->input;
    child->ours[STANDARD_OUTPUT].kept = output;
    child->ours[STANDARD_ERROR].kept = errors;
    ChildStatus status = start(child, command);
    if (status == CHILD_OK) status = supervise(child, deadline, ending);
    for (int i = 0; i < STREAM_COUNT; i++) close_stream(&child->ours[i]);
    close_handle(&child->process);
    free(child);
    return status;
}
