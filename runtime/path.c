// The rules for the text of a path, and the making of restricted file systems.
// `..` is invalid in a restricted file system, so text alone can never lead out of a folder.
#include "path.h"

#include "grant.h"
#include "internal.h"

#include <stdatomic.h>
#include <string.h>

static const FileSystem host_files = {.grant = &cursive_root_grant, .allows_parents = true};
static const FileSystem host_files_of_cursive_0 = {.grant = &cursive_root_grant};
static const FileSystem *_Atomic newest_files;

static bool append_component(char *clean, size_t *used, const char *name, size_t length) {
    if (length == 0 || (length == 1 && name[0] == '.')) return true;
    if (*used + length + 1 >= PATH_LIMIT) return false;
    if (*used > 0 && clean[*used - 1] != '/') clean[(*used)++] = '/';
    memcpy(clean + *used, name, length);
    *used += length;
    return true;
}

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

size_t cursive_path_root_length(const char *text, size_t length) {
    bool is_rooted = length > 0 && is_separator(text[0]);
    if (!HAS_WINDOWS_PATHS || length < 2) return is_rooted;
    if (!is_rooted)
        return length >= 3 && is_letter(text[0]) && text[1] == ':' && is_separator(text[2]) ? 3 : 0;
    if (!is_separator(text[1])) return 1;
    return length >= 4 && (text[2] == '?' || text[2] == '.') && is_separator(text[3]) ? 4 : 2;
}

static bool normalise(const FileSystem *files, const char *text, size_t length, char *clean) {
    size_t used = cursive_path_root_length(text, length), start = used;
    if (files->refuses_all || (used > 0 && files->parent)) return false;
    for (size_t at = 0; at < used; at++) clean[at] = is_separator(text[at]) ? '/' : text[at];
    for (size_t at = start; at <= length; at++) {
        if (at < length && text[at] == '\0') return false;
        if (at < length && !is_separator(text[at])) continue;
        bool is_parent = at - start == 2 && text[start] == '.' && text[start + 1] == '.';
        if (is_parent && !files->allows_parents) return false;
        if (!append_component(clean, &used, text + start, at - start)) return false;
        start = at + 1;
    }
    clean[used] = '\0';
    return true;
}

static void name_folder_from_outside(Path *path) {
    while (path->text[0] == '\0' && path->files->parent) {
        memcpy(path->text, path->files->folder, strlen(path->files->folder) + 1);
        path->files = path->files->parent;
    }
}

IoStatus cursive_path_parse(const FileSystem *files, Right right, const char *text, size_t length,
                            Path *path) {
    if (!cursive_grant_allows(files->grant, right)) return IO_PERMISSION_DENIED;
    if (!normalise(files, text, length, path->text)) return IO_INVALID_PATH;
    path->files = files;
    name_folder_from_outside(path);
    return IO_OK;
}

bool cursive_path_to_parent(Path *path) {
    char *slash = strrchr(path->text, '/');
    *(slash ? slash : path->text) = '\0';
    name_folder_from_outside(path);
    return path->text[0] != '\0';
}

const FileSystem *cursive_rt_files_root(bool is_cursive_0) {
    return is_cursive_0 ? &host_files_of_cursive_0 : &host_files;
}

static const FileSystem *files_new(const FileSystem *fields, const char *folder) {
    size_t size = strlen(folder) + 1;
    FileSystem *files = cursive_allocate(sizeof(FileSystem) + size);
    *files = *fields;
    memcpy(files->folder, folder, size);
    files->older = atomic_exchange(&newest_files, files);
    return files;
}

const FileSystem *cursive_rt_files_restrict(const FileSystem *files, const char *path,
                                            size_t length) {
    char folder[PATH_LIMIT];
    bool valid = normalise(files, path, length, folder);
    return files_new(&(FileSystem){.parent = files, .grant = files->grant, .refuses_all = !valid},
                     valid ? folder : "");
}

static const FileSystem *with_grant(const FileSystem *files, const Grant *grant) {
    FileSystem fields = *files;
    fields.grant = grant;
    return files_new(&fields, files->parent ? files->folder : "");
}

const FileSystem *cursive_rt_files_narrow(const FileSystem *files, Limit limit, uint64_t amount) {
    return with_grant(files, cursive_rt_grant_narrow(files->grant, limit, amount));
}

const FileSystem *cursive_rt_files_tie(const FileSystem *files, const Grant *revoker) {
    return with_grant(files, cursive_rt_grant_tie(files->grant, revoker));
}
