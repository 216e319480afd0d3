// What the runtime needs from an operating system. Each platform implements all of it, in files
// that have its name. A deadline is a time on the monotonic clock, in nanoseconds.
// Paths here end in a zero and use `/`. After any root they have no empty or `.` component, nor
// `..` if restricted.
#pragma once

#include "backtrace.h"
#include "runtime.h"

// The longest path, with its final zero. It is Linux's PATH_MAX.
enum { PATH_LIMIT = 4096 };

// A file system is the whole host's if it has no parent, and otherwise one folder of its parent.
// The folder is looked up at each use, so it need not exist yet and no handle stays open.
struct FileSystem {
    const FileSystem *parent;
    const FileSystem *older; // Keeps them all reachable, as they are never freed.
    const Grant *grant;
    bool refuses_all;    // The path of this folder, or of one around it, was invalid.
    bool allows_parents; // Paths may have `..`.
    char folder[];
};

// Runs `entry` on a large stack whose overflow is reported, with broken pipes made into errors.
int32_t cursive_os_run(int32_t (*entry)(void));
// Ends the process at once, as a failure that is not a panic.
_Noreturn void cursive_os_abort(void);
// Adds the frames of generated code, outwards from the caller of the function with this frame.
void cursive_os_walk_stack(StackFrame innermost, Backtrace *backtrace);
// The zero-terminated value of an environment variable, or null.
const char *cursive_os_environment(const char *key, size_t length);
// Fills the memory with bytes that are fit for keys.
bool cursive_os_random(char *data, size_t length);
// How many processors the process may run on, which is at least 1.
size_t cursive_os_processor_count(void);

// Fresh memory at a multiple of `size`, which is a power of two, or null. It is never freed.
void *cursive_os_map_aligned(size_t size);
// A hint that the memory will be used densely, so that fewer faults may bring it in.
void cursive_os_prefer_huge_pages(void *memory, size_t size);
// A hint that `free` has been given a block of this size, so that more like it may be asked for.
void cursive_os_expect_reuse(size_t size);

// The one lock of a program or a library, which a thread may take again while it holds it.
void cursive_os_lock(void);
void cursive_os_unlock(void);

// Has Valgrind take the memory for defined, or not. Without Valgrind it does nothing.
void cursive_cpu_tell_valgrind(void *memory, size_t size, bool is_defined);
// Asks that no instruction's time depend on its data, in this thread and those that it starts.
void cursive_cpu_keep_time(void);

uint64_t cursive_os_monotonic(void);
// Since the start of 1970, in UTC.
uint64_t cursive_os_wall_time(void);
void cursive_os_sleep(uint64_t duration);

// None of these may leave the folder of `files`, whatever links they meet.
IoStatus cursive_os_open(const FileSystem *files, const char *path, OpenMode mode, size_t *handle);
IoStatus cursive_os_facts(const FileSystem *files, const char *path, FileFacts *facts);
IoStatus cursive_os_rename(const FileSystem *files, const char *from, const char *to);
IoStatus cursive_os_is_link(const FileSystem *files, const char *path, bool *is_link);
IoStatus cursive_os_remove(const FileSystem *files, const char *path);
IoStatus cursive_os_create_folder(const FileSystem *files, const char *path);
// Appends each name in the folder but `.` and `..` to `names`, with a zero after each.
IoStatus cursive_os_list(const FileSystem *files, const char *path, Buffer *names);

// A guess at how many bytes are left to read, which may be 0.
size_t cursive_os_bytes_left(size_t handle);
// Reads up to `size` bytes. A count of 0 is the end of the file.
IoStatus cursive_os_read(size_t handle, char *data, size_t size, size_t *count);
// Writes all of the bytes, or fails.
IoStatus cursive_os_write(size_t handle, const char *data, size_t length);
IoStatus cursive_os_close(size_t handle);
bool cursive_os_is_terminal(size_t handle);
// Standard output through the C library's buffer, and so in order with what C prints.
IoStatus cursive_os_write_shared(const char *data, size_t length);
IoStatus cursive_os_flush_shared(void);

NetworkStatus cursive_os_connect(const char *host, uint16_t port, uint64_t deadline,
                                 size_t *handle);
NetworkStatus cursive_os_listen(const char *host, uint16_t port, size_t *handle);
NetworkStatus cursive_os_accept(size_t listener, uint64_t deadline, size_t *handle);
// Reads up to `size` bytes. A count of 0 is the end of the stream.
NetworkStatus cursive_os_receive(size_t handle, char *data, size_t size, uint64_t deadline,
                                 size_t *count);
NetworkStatus cursive_os_send(size_t handle, const char *data, size_t length, uint64_t deadline);
NetworkStatus cursive_os_shutdown(size_t handle, Direction direction);
// Writes the address in numbers, with a zero after it.
NetworkStatus cursive_os_address(size_t handle, bool of_peer, char *host, size_t size,
                                 uint16_t *port);

// Runs a well-formed command to its end, and appends what it writes. A failure kills the child.
ChildStatus cursive_os_run_child(const Command *command, uint64_t deadline, Buffer *output,
                                 Buffer *errors, int32_t *ending);
