// The operations on paths and open files (Cursive 0 §7.7). Each checks its path and hands it to the
// platform. Nothing is buffered.
#include "grant.h"
#include "internal.h"
#include "path.h"

// How much more to ask for when a file outlasts its stated size, as pipes and devices do.
enum { READ_STEP = 64 << 10 };

static IoStatus kind_at(const Path *path, FileKind *kind) {
    FileFacts facts = {.kind = KIND_OTHER};
    IoStatus status = cursive_os_facts(path->files, path->text, &facts);
    *kind = (FileKind)facts.kind;
    return status;
}

IoStatus cursive_rt_path_facts(const FileSystem *files, const char *path, size_t length,
                               FileFacts *facts) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, RIGHT_BASIC, path, length, &parsed);
    return status == IO_OK ? cursive_os_facts(parsed.files, parsed.text, facts) : status;
}

IoStatus cursive_rt_path_rename(const FileSystem *files, const char *from, size_t from_length,
                                const char *to, size_t to_length) {
    Path old, fresh;
    IoStatus status = cursive_path_parse(files, RIGHT_CHANGE, from, from_length, &old);
    if (status == IO_OK) status = cursive_path_parse(files, RIGHT_CHANGE, to, to_length, &fresh);
    if (status != IO_OK) return status;
    // The name of a restricted folder is outside it.
    return old.files == files && fresh.files == files
               ? cursive_os_rename(files, old.text, fresh.text)
               : IO_INVALID_PATH;
}

IoStatus cursive_rt_path_kind(const FileSystem *files, const char *path, size_t length,
                              FileKind *kind) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, RIGHT_BASIC, path, length, &parsed);
    return status == IO_OK ? kind_at(&parsed, kind) : status;
}

IoStatus cursive_rt_path_is_link(const FileSystem *files, const char *path, size_t length,
                                 bool *is_link) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, RIGHT_BASIC, path, length, &parsed);
    if (status != IO_OK) return status;
    if (parsed.files == files) return cursive_os_is_link(files, parsed.text, is_link);
    // From within, a restricted folder is a folder, however it is reached from outside.
    FileKind kind;
    *is_link = false;
    return kind_at(&parsed, &kind);
}

IoStatus cursive_rt_path_remove(const FileSystem *files, const char *path, size_t length) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, RIGHT_CHANGE, path, length, &parsed);
    return status == IO_OK ? cursive_os_remove(parsed.files, parsed.text) : status;
}

IoStatus cursive_rt_folder_create(const FileSystem *files, const char *path, size_t length) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, RIGHT_CHANGE, path, length, &parsed);
    return status == IO_OK ? cursive_os_create_folder(parsed.files, parsed.text) : status;
}

static IoStatus ensure_last_component(const Path *path) {
    IoStatus status = cursive_os_create_folder(path->files, path->text);
    if (status != IO_ALREADY_EXISTS) return status;
    FileKind kind = KIND_OTHER;
    if (kind_at(path, &kind) == IO_INVALID_PATH) return IO_INVALID_PATH;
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
    IoStatus status = cursive_path_parse(files, RIGHT_CHANGE, path, length, &parsed);
    return status == IO_OK ? ensure_with_parents(&parsed) : status;
}

IoStatus cursive_rt_file_open(const FileSystem *files, const char *path, size_t length,
                              OpenMode mode, size_t *handle) {
    Path parsed;
    IoStatus status = cursive_path_parse(files, mode == OPEN_READ ? RIGHT_BASIC : RIGHT_CHANGE,
                                         path, length, &parsed);
    return status == IO_OK ? cursive_os_open(parsed.files, parsed.text, mode, handle) : status;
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

size_t cursive_rt_file_bytes_left(size_t handle) {
    return cursive_os_bytes_left(handle);
}

IoStatus cursive_rt_file_read(size_t handle, const Slice *into, size_t *count) {
    return cursive_os_read(handle, into->pointer, into->length, count);
}

IoStatus cursive_rt_file_write(size_t handle, const char *data, size_t length) {
    if (handle == STANDARD_OUTPUT || handle == STANDARD_ERROR) cursive_console_drain();
    return cursive_os_write(handle, data, length);
}

IoStatus cursive_rt_files_print(const FileSystem *files, size_t handle, const char *data,
                                size_t length) {
    if (!cursive_grant_allows(files->grant, RIGHT_BASIC)) return IO_PERMISSION_DENIED;
    return cursive_rt_file_write(handle, data, length);
}

IoStatus cursive_rt_file_close(size_t handle) {
    return cursive_os_close(handle);
}
