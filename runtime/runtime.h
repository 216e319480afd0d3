// Everything that a Cursive program can call in the runtime. Generated code calls the first group;
// the files `runtime*.cursive` in std/ declare the rest, and must agree. Only the panics panic.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The runtime is built twice. The one for libraries keeps no memory for each thread, since the
// threads are the host's and may be many, and leaves the process's output to the C library.
#ifndef IS_LIBRARY
#define IS_LIBRARY 0
#endif

// Start-up and panics. A panic prints, records its status and returns; the caller then unwinds.

int cursive_rt_start(int argc, char **argv, int32_t (*entry)(void));
void cursive_rt_statics_ready(void);
void cursive_rt_statics_dropped(void);
// Around a `reveal` block, and the drop of a labelled value. In between, a panic ends the process.
void cursive_rt_reveal_enter(void);
void cursive_rt_reveal_leave(void);
// Between these, code unwinds with no panic: a handler has abandoned its body, or a task is
// cancelled.
void cursive_rt_unwind_begin(void);
void cursive_rt_unwind_end(void);
// Such unwinding has come out of a cleanup, or has found nothing to end it.
_Noreturn void cursive_rt_unwind_astray(void);
void cursive_rt_panic(int32_t status, const char *location);
// A panic in `std` has no location, and is printed when unwinding reaches the program's own line.
void cursive_rt_panic_locate(const char *location);
// After a panic, in place of unwinding that could not be seen: ends the process with its status.
_Noreturn void cursive_rt_panic_end(void);
void cursive_rt_panic_bounds(size_t index, size_t length, const char *location);
void cursive_rt_panic_message(const char *text, size_t length, const char *location);

// The process and plain memory.

typedef struct {
    const char *pointer;
    size_t length;
} View;

typedef struct {
    const View *items;
    size_t count;
} Views;

// A `unique [u8]` arrives as the address of one of these.
typedef struct {
    char *pointer;
    size_t length;
} Slice;

_Noreturn void cursive_rt_process_exit(int32_t status);
// False if the variable is not set, or is not UTF-8.
bool cursive_rt_environment_find(const char *key, size_t length, View *value);
// Whether the caller is a task that is cancelled, and has yet to unwind.
bool cursive_rt_must_stop(void);
size_t cursive_rt_argument_total(void);
// False if there is no such argument. As text, each byte that is not UTF-8 becomes U+FFFD.
bool cursive_rt_argument_find(size_t index, bool as_text, View *value);
size_t cursive_rt_processor_count(void);
bool cursive_rt_is_utf8(const char *text, size_t length);
size_t cursive_rt_memory_find_byte(const char *data, size_t length, uint8_t byte);
size_t cursive_rt_memory_find(const char *data, size_t length, const char *needle,
                              size_t needle_length);
uint64_t cursive_rt_hash_seed(void);
int32_t cursive_rt_c_error_number(void);
void cursive_rt_c_set_error_number(int32_t value);

// Secrets. A program that has any defines `cursive_rt_wipes_heap` as true.

extern const bool cursive_rt_wipes_heap;
// The lowest stack pointer since a `[[scrub]]` procedure began.
extern _Thread_local char *cursive_rt_stack_mark;
// To that far below the caller's frame. A release build does this in line.
void cursive_rt_lower_stack_mark(size_t allowance);
// How far down to clear. `earlier` is the mark of any such procedure around this one.
char *cursive_rt_scrub_extent(char *earlier);
// Clears the stack from `lowest` up to the caller's frame, and every scratch register.
void cursive_rt_scrub(char *lowest);
void cursive_rt_speculation_fence(void);

// Under Valgrind, a secret is undefined. This gives a zero that is.
uint64_t cursive_rt_timing_poison(void);
void cursive_rt_timing_publish(void *memory, size_t size);
const char *cursive_rt_timing_copy(const char *first, size_t size, bool is_secret);

// Floats as text.

typedef enum { PARSE_OK, PARSE_MALFORMED, PARSE_OUT_OF_RANGE } ParseStatus;

size_t cursive_rt_float_print(double value, uint32_t bits, int32_t precision, bool scientific,
                              const Slice *out);
ParseStatus cursive_rt_float_parse(const char *text, size_t length, uint32_t bits, double *value);

// Heaps and buffers. A `$HeapAllocator` arrives as the heap and a method table, which is unused.

typedef struct Heap Heap;

typedef struct {
    char *pointer; // Null only until the runtime has filled the buffer in.
    size_t length, capacity;
} Buffer;

typedef enum { HEAP_OK, HEAP_OUT_OF_MEMORY, HEAP_QUOTA_EXCEEDED } HeapStatus;

Heap *cursive_rt_heap_root(void);
// The heap itself, or in a `reveal` block the root, so that a copy made there has no quota.
Heap *cursive_rt_heap_in_force(Heap *heap);
Heap *cursive_rt_heap_with_quota(Heap *parent, size_t quota);
void *cursive_rt_heap_allocate(Heap *heap, size_t size);
void cursive_rt_heap_release(Heap *heap, void *memory, size_t size);
void *cursive_rt_block_allocate(Heap *heap, size_t size);
void *cursive_rt_block_resize(Heap *heap, void *memory, size_t old_size, size_t new_size);
void cursive_rt_block_release(Heap *heap, void *memory, size_t size);
HeapStatus cursive_rt_block_refusal(const Heap *heap, size_t size);
// The bytes of a buffer alone, so that generated code can keep the rest in registers. A refusal is
// null, which may be freed too.
char *cursive_rt_buffer_allocate(Heap *heap, size_t capacity);
void cursive_rt_buffer_free(char *bytes, size_t capacity);
HeapStatus cursive_rt_buffer_create(Heap *heap, const void *table, size_t capacity, Buffer *buffer);
// On failure the buffer is as it was.
HeapStatus cursive_rt_buffer_append(Buffer *buffer, const char *data, size_t length);
// Makes room for `extra` bytes past the buffer's length, and charges its heap for them.
HeapStatus cursive_rt_buffer_reserve(Buffer *buffer, size_t extra);
void cursive_rt_buffer_release(Buffer *buffer);
Heap *cursive_rt_buffer_heap(const Buffer *buffer);

// Regions. Cursive code bumps `next` itself, and alone looks after `handles` and `adopted`.

typedef struct {
    uintptr_t next, end; // `end` is a multiple of 16, so aligning `next` never passes it.
    size_t handles;
    void *adopted;
} Region;

Region *cursive_rt_arena_open(size_t reserved);
// Allocates what does not fit between `next` and `end`, aligned to 16.
void *cursive_rt_arena_grow(Region *arena, size_t size);
void cursive_rt_arena_reset(Region *arena);
void cursive_rt_arena_close(Region *arena);

// Grants, which hold the authority of a capability. A time is nanoseconds on the monotonic clock.

typedef struct Grant Grant;

typedef enum { RIGHT_BASIC = 1, RIGHT_INPUT = 2, RIGHT_CHANGE = 4, RIGHT_LISTEN = 8 } Right;
// What the amount of a narrowing is. For LIMIT_RIGHTS, it is those to withhold.
typedef enum { LIMIT_RIGHTS, LIMIT_DEADLINE, LIMIT_RESOLUTION, LIMIT_SEED } Limit;

const Grant *cursive_rt_grant_root(void);
const Grant *cursive_rt_grant_none(void);
const Grant *cursive_rt_grant_narrow(const Grant *parent, Limit limit, uint64_t amount);
// A grant that ends when `revoker`, which is any narrowed grant, is revoked.
const Grant *cursive_rt_grant_tie(const Grant *parent, const Grant *revoker);
const Grant *cursive_rt_grant_list(const Grant *parent, const View *names, size_t count);
void cursive_rt_grant_revoke(Grant *revoker);

// Files. Handles 0, 1 and 2 are the standard streams.

typedef struct FileSystem FileSystem;
typedef struct Listing Listing;

typedef enum {
    IO_OK,
    IO_NOT_FOUND,
    IO_PERMISSION_DENIED,
    IO_ALREADY_EXISTS,
    IO_INVALID_PATH,
    IO_BUSY,
    IO_FAILURE,
    IO_END,
    IO_CLOSED, // Nothing reads the pipe any more.
} IoStatus;

typedef enum {
    OPEN_READ,
    OPEN_WRITE,
    OPEN_APPEND,
    OPEN_CREATE,
    OPEN_REPLACE,
    OPEN_PRIVATE
} OpenMode;
typedef enum { KIND_FILE, KIND_FOLDER, KIND_OTHER } FileKind;
enum { STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR };

typedef struct {
    uint64_t kind, size, modified;
} FileFacts;

// Cursive 0 refuses `..` even where there is no folder to stay in.
const FileSystem *cursive_rt_files_root(bool is_cursive_0);
IoStatus cursive_rt_path_facts(const FileSystem *files, const char *path, size_t length,
                               FileFacts *facts);
IoStatus cursive_rt_path_rename(const FileSystem *files, const char *from, size_t from_length,
                                const char *to, size_t to_length);
const FileSystem *cursive_rt_files_restrict(const FileSystem *files, const char *path,
                                            size_t length);
const FileSystem *cursive_rt_files_narrow(const FileSystem *files, Limit limit, uint64_t amount);
const FileSystem *cursive_rt_files_tie(const FileSystem *files, const Grant *revoker);
// Writes to standard output or standard error.
IoStatus cursive_rt_files_print(const FileSystem *files, size_t handle, const char *data,
                                size_t length);
IoStatus cursive_rt_path_is_link(const FileSystem *files, const char *path, size_t length,
                                 bool *is_link);
IoStatus cursive_rt_path_kind(const FileSystem *files, const char *path, size_t length,
                              FileKind *kind);
IoStatus cursive_rt_path_remove(const FileSystem *files, const char *path, size_t length);
IoStatus cursive_rt_folder_create(const FileSystem *files, const char *path, size_t length);
IoStatus cursive_rt_folder_ensure(const FileSystem *files, const char *path, size_t length);
IoStatus cursive_rt_file_open(const FileSystem *files, const char *path, size_t length,
                              OpenMode mode, size_t *handle);
// Fills in `contents`, from the root heap. The caller releases it, even after a failure.
IoStatus cursive_rt_file_read_all(size_t handle, Buffer *contents);
// A guess, which may be 0.
size_t cursive_rt_file_bytes_left(size_t handle);
IoStatus cursive_rt_file_read(size_t handle, const Slice *into, size_t *count);
IoStatus cursive_rt_file_write(size_t handle, const char *data, size_t length);
IoStatus cursive_rt_file_close(size_t handle);
IoStatus cursive_rt_listing_open(const FileSystem *files, const char *path, size_t length,
                                 Listing **listing);
// Fills in both buffers, from the root heap. The caller releases them, even after a failure.
IoStatus cursive_rt_listing_next(Listing *listing, Buffer *name, Buffer *path, FileKind *kind);
void cursive_rt_listing_close(Listing *listing);

// The console, the clock and randomness. From here on, a function that takes a `Buffer` fills it
// in, and the caller releases it, even after a failure.

// From now on, output goes through the C library's buffer, in order with what C prints.
void cursive_rt_console_share(void);
// What is waiting for standard output, if the caller may add to that directly, and otherwise null.
Buffer *cursive_rt_console_buffer(const Grant *grant);
// What a task writes between these two is not mixed with what others do, unless it waits.
void cursive_rt_console_hold(void);
void cursive_rt_console_release(void);
void cursive_rt_console_write(const Grant *grant, const char *data, size_t length);
void cursive_rt_console_write_error(const Grant *grant, const char *data, size_t length);
IoStatus cursive_rt_console_flush(const Grant *grant);
bool cursive_rt_console_is_terminal(const Grant *grant);
IoStatus cursive_rt_console_read(const Grant *grant, const Slice *into, size_t *count);
IoStatus cursive_rt_console_read_line(const Grant *grant, Heap *heap, const void *table,
                                      Buffer *line);
uint64_t cursive_rt_clock_monotonic(const Grant *grant);
uint64_t cursive_rt_clock_wall(const Grant *grant);
void cursive_rt_clock_sleep(const Grant *grant, uint64_t duration);
// False if the grant has neither authority nor a seed.
bool cursive_rt_random_fill(Grant *grant, const Slice *into);

// TCP. A socket's handle is closed as a file's is.

typedef struct {
    size_t handle;
    const Grant *grant;
    uint64_t timeout; // For each operation, or 0.
} Socket;

typedef enum {
    NETWORK_OK,
    NETWORK_PERMISSION_DENIED,
    NETWORK_INVALID_ADDRESS,
    NETWORK_UNKNOWN_HOST,
    NETWORK_ADDRESS_IN_USE,
    NETWORK_REFUSED,
    NETWORK_UNREACHABLE,
    NETWORK_TIMED_OUT,
    NETWORK_CLOSED,
    NETWORK_OUT_OF_MEMORY,
    NETWORK_FAILURE,
    NETWORK_END,
    NETWORK_CANCELLED,
} NetworkStatus;

typedef enum { DIRECTION_READ, DIRECTION_WRITE, DIRECTION_BOTH } Direction;

NetworkStatus cursive_rt_socket_connect(const Grant *grant, const char *host, size_t length,
                                        uint16_t port, uint64_t timeout, size_t *handle);
NetworkStatus cursive_rt_socket_listen(const Grant *grant, const char *host, size_t length,
                                       uint16_t port, size_t *handle);
NetworkStatus cursive_rt_socket_accept(const Socket *socket, size_t *handle);
NetworkStatus cursive_rt_socket_read(const Socket *socket, size_t limit, Heap *heap,
                                     const void *table, Buffer *data);
NetworkStatus cursive_rt_socket_write(const Socket *socket, const char *data, size_t length);
NetworkStatus cursive_rt_socket_shutdown(const Socket *socket, Direction direction);
NetworkStatus cursive_rt_socket_address(const Socket *socket, bool of_peer, Buffer *host,
                                        uint16_t *port);

// Child processes.

// As in std/prelude/process.cursive.
typedef struct {
    View program;
    Views arguments;
    View input, folder;
    Views variables;
    bool inherits_environment;
} Command;

typedef enum {
    CHILD_OK,
    CHILD_NOT_FOUND,
    CHILD_PERMISSION_DENIED,
    CHILD_INVALID_COMMAND,
    CHILD_TIMED_OUT,
    CHILD_OUT_OF_MEMORY,
    CHILD_FAILURE,
} ChildStatus;

// `ending` is the child's exit status, or on Linux the negated number of the signal that ended it.
ChildStatus cursive_rt_child_run(const Grant *grant, const Command *command, Heap *heap,
                                 const void *table, Buffer *output, Buffer *errors,
                                 int32_t *ending);
