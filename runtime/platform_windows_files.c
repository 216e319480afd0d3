// The platform layer for Windows: files and folders. Each failure is given the status that it has
// on Linux. What is open here may still be read, written, renamed or removed by others.
#include "platform_windows_walk.h"

#include "internal.h"

#include <stdlib.h>

static IoStatus open_path(const FileSystem *files, const char *path, LastLink link, Opening opening,
                          Handle *file) {
    Walk walk;
    IoStatus status = cursive_walk_begin(&walk, files, path, link);
    if (status == IO_OK) status = cursive_walk_open(&walk, opening, file);
    cursive_walk_end(&walk);
    return status;
}

static Opening existing(uint32_t access) {
    return (Opening){.access = access | FILE_READ_ATTRIBUTES, .disposition = FILE_OPEN};
}

static IoStatus find_facts(Handle file, FileFacts *facts) {
    FileInformation found;
    *facts = (FileFacts){.kind = KIND_OTHER};
    if (GetFileType(file) != FILE_TYPE_DISK) return IO_OK;
    if (!GetFileInformationByHandle(file, &found)) return cursive_windows_status(GetLastError());
    facts->kind = found.attributes & FILE_ATTRIBUTE_DIRECTORY ? KIND_FOLDER : KIND_FILE;
    facts->size = (uint64_t)found.size_high << 32 | found.size_low;
    facts->modified = cursive_windows_time(found.written);
    return IO_OK;
}

IoStatus cursive_os_facts(const FileSystem *files, const char *path, FileFacts *facts) {
    Handle file;
    IoStatus status = open_path(files, path, FOLLOW_LAST_LINK, existing(0), &file);
    if (status != IO_OK) return status;
    status = find_facts(file, facts);
    CloseHandle(file);
    return status;
}

IoStatus cursive_os_is_link(const FileSystem *files, const char *path, bool *is_link) {
    Handle file;
    *is_link = false;
    IoStatus status = open_path(files, path, KEEP_LAST_LINK, existing(0), &file);
    if (status != IO_OK) return status;
    if (GetFileType(file) == FILE_TYPE_DISK) status = cursive_windows_is_link(file, is_link);
    CloseHandle(file);
    return status;
}

// The system gives other reasons if the name is taken by another kind of thing, or is a root.
static IoStatus create(const FileSystem *files, const char *path, Opening opening, Handle *file) {
    opening.disposition = FILE_CREATE;
    IoStatus status = open_path(files, path, KEEP_LAST_LINK, opening, file);
    if (status == IO_OK || status == IO_NOT_FOUND || status == IO_ALREADY_EXISTS) return status;
    return cursive_os_is_link(files, path, &(bool){false}) == IO_OK ? IO_ALREADY_EXISTS : status;
}

// Only this user may use the file, and it inherits no permission from its folder.
static IoStatus create_private(const FileSystem *files, const char *path, Opening opening,
                               Handle *file) {
    void *user[16], *permissions[16]; // The first word of `user` points to the identifier.
    if (NtQueryInformationToken(CURRENT_EFFECTIVE_TOKEN, TokenUser, user, sizeof user,
                                &(uint32_t){0}) < 0 ||
        RtlCreateAcl(permissions, sizeof permissions, ACL_REVISION) < 0 ||
        RtlAddAccessAllowedAce(permissions, ACL_REVISION, FILE_ALL_ACCESS, user[0]) < 0)
        return IO_FAILURE;
    opening.security = &(SecurityDescriptor){
        .revision = 1, .control = SE_DACL_PRESENT | SE_DACL_PROTECTED, .permissions = permissions};
    return create(files, path, opening, file);
}

// Nothing is made or emptied by an opening that has yet to be checked for links.
static IoStatus replace(const FileSystem *files, const char *path, Opening opening, Handle *file) {
    Opening fresh = opening;
    fresh.disposition = files->parent ? FILE_CREATE : FILE_OPEN_IF;
    IoStatus status = open_path(files, path, FOLLOW_LAST_LINK, opening, file);
    if (status == IO_NOT_FOUND) status = open_path(files, path, FOLLOW_LAST_LINK, fresh, file);
    if (status == IO_ALREADY_EXISTS)
        status = open_path(files, path, FOLLOW_LAST_LINK, opening, file);
    if (status != IO_OK || GetFileType(*file) != FILE_TYPE_DISK || SetEndOfFile(*file))
        return status;
    status = cursive_windows_status(GetLastError());
    CloseHandle(*file);
    return status;
}

IoStatus cursive_os_open(const FileSystem *files, const char *path, OpenMode mode, size_t *handle) {
    Opening opening = {mode == OPEN_READ ? FILE_GENERIC_READ : FILE_GENERIC_WRITE, FILE_OPEN,
                       FILE_NON_DIRECTORY_FILE, NULL};
    // With only the right to append, each write goes to the end.
    if (mode == OPEN_APPEND) opening.access &= ~FILE_WRITE_DATA;
    Handle file = NULL;
    IoStatus status = mode == OPEN_CREATE    ? create(files, path, opening, &file)
                      : mode == OPEN_PRIVATE ? create_private(files, path, opening, &file)
                      : mode == OPEN_REPLACE
                          ? replace(files, path, opening, &file)
                          : open_path(files, path, FOLLOW_LAST_LINK, opening, &file);
    if (status == IO_OK) *handle = (size_t)file;
    return status;
}

IoStatus cursive_os_create_folder(const FileSystem *files, const char *path) {
    Handle folder;
    Opening opening = {.access = FILE_LIST_DIRECTORY, .options = FILE_DIRECTORY_FILE};
    IoStatus status = create(files, path, opening, &folder);
    if (status == IO_OK) CloseHandle(folder);
    return status;
}

// The newer form of a request frees a name at once, as Linux does, even if its file is open or
// read-only. Only some file systems know it. The older form has the lowest flag alone.
static IoStatus request(Handle file, InformationClass newer, InformationClass older,
                        const void *data, size_t size) {
    StatusBlock result;
    NativeStatus status = NtSetInformationFile(file, &result, data, (uint32_t)size, newer);
    if (status == STATUS_INVALID_INFO_CLASS || status == STATUS_INVALID_PARAMETER ||
        status == STATUS_NOT_IMPLEMENTED || status == STATUS_NOT_SUPPORTED ||
        status == STATUS_INVALID_DEVICE_REQUEST)
        status = NtSetInformationFile(file, &result, data, (uint32_t)size, older);
    return cursive_windows_native_status(status);
}

IoStatus cursive_os_remove(const FileSystem *files, const char *path) {
    Handle file;
    IoStatus status = open_path(files, path, KEEP_LAST_LINK, existing(DELETE), &file);
    if (status != IO_OK) return status;
    uint32_t flags = FILE_DISPOSITION_DELETE | FILE_DISPOSITION_POSIX_SEMANTICS |
                     FILE_DISPOSITION_IGNORE_READONLY_ATTRIBUTE;
    status = request(file, FileDispositionInformationEx, FileDispositionInformation, &flags,
                     sizeof flags);
    CloseHandle(file);
    return status;
}

static IoStatus move_file(Handle file, const Walk *to) {
    struct {
        uint32_t flags;
        Handle folder;
        uint32_t name_size;
        wchar_t name[];
    } *change;
    const wchar_t *name = to->path + to->walked;
    size_t name_size = wcslen(name) * sizeof *name;
    change = cursive_allocate(sizeof *change + name_size);
    change->flags = FILE_RENAME_REPLACE_IF_EXISTS | FILE_RENAME_POSIX_SEMANTICS |
                    FILE_RENAME_IGNORE_READONLY_ATTRIBUTE;
    change->folder = to->folder;
    change->name_size = (uint32_t)name_size;
    memcpy(change->name, name, name_size);
    IoStatus status = request(file, FileRenameInformationEx, FileRenameInformation, change,
                              sizeof *change + name_size);
    free(change);
    return status;
}

// A link to a folder is not one.
static bool is_folder(Handle file) {
    FileFacts facts;
    bool is_link;
    return find_facts(file, &facts) == IO_OK && facts.kind == KIND_FOLDER &&
           cursive_windows_is_link(file, &is_link) == IO_OK && !is_link;
}

// A file may take only the place of a file, and a folder only that of a folder.
static IoStatus check_replacement(Handle file, const Walk *to, bool *replaces_folder) {
    Handle old;
    IoStatus status = cursive_walk_open(to, existing(0), &old);
    if (status != IO_OK) return status == IO_INVALID_PATH ? status : IO_OK;
    *replaces_folder = is_folder(old);
    CloseHandle(old);
    if (is_folder(file) == *replaces_folder) return IO_OK;
    return *replaces_folder ? IO_INVALID_PATH : IO_NOT_FOUND;
}

IoStatus cursive_os_rename(const FileSystem *files, const char *from, const char *to) {
    Handle file;
    IoStatus status = open_path(files, from, KEEP_LAST_LINK, existing(DELETE), &file);
    if (status != IO_OK) return status;
    Walk walk;
    bool replaces_folder = false;
    status = cursive_walk_begin(&walk, files, to, KEEP_LAST_LINK);
    if (status == IO_OK) status = check_replacement(file, &walk, &replaces_folder);
    if (status == IO_OK) status = move_file(file, &walk);
    // Not every file system replaces an empty folder in one step.
    if (status == IO_PERMISSION_DENIED && replaces_folder &&
        (status = cursive_os_remove(files, to)) == IO_OK) {
        status = move_file(file, &walk);
        if (status != IO_OK) cursive_os_create_folder(files, to);
    }
    cursive_walk_end(&walk);
    CloseHandle(file);
    return status;
}

typedef struct {
    uint32_t next, index, name_size; // In bytes.
    wchar_t name[];
} NameEntry;

static bool add_name(const NameEntry *entry, Buffer *names) {
    size_t length = entry->name_size / sizeof *entry->name;
    if (cursive_rt_buffer_reserve(names, length * BYTES_PER_UNIT + 1) != HEAP_OK) return false;
    char *name = names->pointer + names->length;
    length = cursive_windows_narrow(entry->name, length, name);
    if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0) names->length += length + 1;
    return true;
}

static IoStatus read_names(Handle folder, Buffer *names) {
    for (;;) {
        uint64_t batch[2048];
        NativeStatus status =
            NtQueryDirectoryFile(folder, NULL, NULL, NULL, &(StatusBlock){0}, batch, sizeof batch,
                                 FileNamesInformation, false, NULL, false);
        if (status == STATUS_NO_MORE_FILES || status == STATUS_NO_SUCH_FILE) return IO_OK;
        if (status < 0) return cursive_windows_native_status(status);
        const NameEntry *entry = (const NameEntry *)batch;
        for (;; entry = (const NameEntry *)((const char *)entry + entry->next)) {
            if (!add_name(entry, names)) return IO_FAILURE;
            if (entry->next == 0) break;
        }
    }
}

IoStatus cursive_os_list(const FileSystem *files, const char *path, Buffer *names) {
    Handle folder;
    IoStatus status =
        open_path(files, path, FOLLOW_LAST_LINK, existing(FILE_LIST_DIRECTORY), &folder);
    if (status != IO_OK) return status;
    FileFacts facts;
    status = find_facts(folder, &facts);
    if (status == IO_OK)
        status = facts.kind == KIND_FOLDER ? read_names(folder, names) : IO_INVALID_PATH;
    CloseHandle(folder);
    return status;
}
