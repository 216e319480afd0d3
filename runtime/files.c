// The operations on paths and open files (Cursive 0 §7.7). Each checks its path and hands it to the
// platform. Nothing is buffered.
#include "internal.h"
#include "path.h"

// How much more to ask for when a file outlasts its stated size, as pipes and devices do.
enum { READ_STEP = 64 << 10 };

IoStatus cursive_rt_path_kind(const FileSystem *files, const char *path, size_t length,
                              FileKind *kind) {
    Path parsed;
    if (!cursive_path_parse(files, path, length, &parsed)) return IO_INVALID_PATH;
    return cursive_os_kind(parsed.files, parsed.text, kind);
}

IoStatus cursive_rt_path_remove(const FileSystem *files, const char *path, size_t length) {
    Path parsed;
    if (!cursive_path_parse(files, path, length, &parsed)) return IO_INVALID_PATH;
    return cursive_os_remove(parsed.files, parsed.text);
}

IoStatus cursive_rt_folder_create(const FileSystem *files, const char *path, size_t length) {
    Path parsed;
    if (!cursive_path_parse(files, path, length, &parsed)) return IO_INVALID_PATH;
    return cursive_os_create_folder(parsed.files, parsed.text);
}

static IoStatus ensure_last_component(const Path *path) {
    IoStatus status = cursive_os_create_folder(path->files, path->text);
    if (status != IO_ALREADY_EXISTS) return status;
    FileKind kind = KIND_OTHER;
    if (cursive_os_kind(path->files, path->text, &kind) == IO_INVALID_PATH) return IO_INVALID_PATH;
    return kind == KIND_FOLDER ? IO_OK : IO_ALREADY_EXISTS;
}

static IoStatus ensure_with_parents(const Path *path) {
    IoStatus status = ensure_last_component(path);
    if (status != IO_NOT_FOUND) return status;
    Path parent = *path;
    if (!cursive_path_to_parent(&parent)) return status;
    status = ensure_with_parents(&parent);
    return status == IO_OK ? ensure_last_component(path) : status;
}

IoStatus cursive_rt_folder_ensure(const FileSystem *files, const char *path, size_t length) {
    Path parsed;
    if (!cursive_path_parse(files, path, length, &parsed)) return IO_INVALID_PATH;
    return ensure_with_parents(&parsed);
}

IoStatus cursive_rt_file_open(const FileSystem *files, const char *path, size_t length,
                              OpenMode mode, size_t *handle) {
    Path parsed;
    if (!cursive_path_parse(files, path, length, &parsed)) return IO_INVALID_PATH;
    return cursive_os_open(parsed.files, parsed.text, mode, handle);
}

IoStatus cursive_rt_file_read_all(size_t handle, Buffer *contents) {
    // The spare byte leaves room for the read that finds the end.
    size_t expected = cursive_os_bytes_left(handle) + 1;
    if (cursive_rt_buffer_create(cursive_rt_heap_root(), NULL, expected, contents) != HEAP_OK)
        return IO_FAILURE;
    for (;;) {
        bool full = contents->length == contents->capacity;
        if (full && cursive_rt_buffer_reserve(contents, READ_STEP) != HEAP_OK) return IO_FAILURE;
        size_t count = 0;
        IoStatus status = cursive_os_read(handle, contents->pointer + contents->length,
                                          contents->capacity - contents->length, &count);
        if (status != IO_OK || count == 0) return status;
        contents->length += count;
    }
}

IoStatus cursive_rt_file_write(size_t handle, const char *data, size_t length) {
    return cursive_os_write(handle, data, length);
}

IoStatus cursive_rt_file_close(size_t handle) {
    return cursive_os_close(handle);
}
