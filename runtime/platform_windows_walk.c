// The platform layer for Windows: finding what a path names. A restricted path is walked one
// component at a time from an open folder, and the kernel is never allowed to follow a link in it.
#include "platform_windows_walk.h"

#include "internal.h"

#include <stdlib.h>

// The most links that the kernel follows in one path.
enum { LINK_LIMIT = 63 };

enum { TAG_NAMES_ANOTHER = 0x20000000, FSCTL_GET_REPARSE_POINT = 0x900A8, LINK_IS_RELATIVE = 1 };
#define IO_REPARSE_TAG_SYMLINK 0xA000000Cu

typedef struct {
    uint32_t tag;
    uint16_t size, reserved;
    uint16_t target_offset, target_size, shown_offset, shown_size; // In bytes.
    uint32_t flags;
    wchar_t text[8 << 10];
} SymbolicLink;

IoStatus cursive_windows_native_status(NativeStatus status) {
    if (status >= 0) return IO_OK;
    if (status == STATUS_FILE_IS_A_DIRECTORY) return IO_INVALID_PATH;
    if (status == STATUS_DELETE_PENDING) return IO_BUSY;
    return cursive_windows_status(RtlNtStatusToDosError(status));
}

// The tag is 0 unless it is a reparse point.
static IoStatus find_tag(Handle file, uint32_t *tag) {
    struct {
        uint32_t attributes, tag;
    } found = {0};
    NativeStatus status = NtQueryInformationFile(file, &(StatusBlock){0}, &found, sizeof found,
                                                 FileAttributeTagInformation);
    // Some file systems that have no such points do not know the question.
    FileInformation plain;
    if (status < 0 && GetFileInformationByHandle(file, &plain) &&
        !(plain.attributes & FILE_ATTRIBUTE_REPARSE_POINT))
        status = 0;
    *tag = found.attributes & FILE_ATTRIBUTE_REPARSE_POINT ? found.tag : 0;
    return cursive_windows_native_status(status);
}

IoStatus cursive_windows_is_link(Handle file, bool *is_link) {
    uint32_t tag;
    IoStatus status = find_tag(file, &tag);
    *is_link = tag & TAG_NAMES_ANOTHER;
    return status;
}

static IoStatus open_name(Handle folder, const wchar_t *name, size_t length, Opening opening,
                          Handle *file) {
    uint16_t size = (uint16_t)(length * sizeof *name);
    ObjectAttributes object = {.size = sizeof object,
                               .folder = folder,
                               .name = &(NativeText){size, size, name},
                               .flags = OBJ_CASE_INSENSITIVE,
                               .security = opening.security};
    return cursive_windows_native_status(
        NtCreateFile(file, opening.access | SYNCHRONIZE, &object, &(StatusBlock){0}, NULL,
                     FILE_ATTRIBUTE_NORMAL, FILE_SHARE_ALL, opening.disposition,
                     opening.options | FILE_SYNCHRONOUS_IO_NONALERT, NULL, 0));
}

static bool is_called(const wchar_t *name, size_t length, const wchar_t *other) {
    return CompareStringOrdinal(name, (int)length, other, -1, true) == CSTR_EQUAL;
}

// Such a name means the device with any extension, too.
static bool is_device(const wchar_t *name, size_t length) {
    static const wchar_t *const DEVICES[] = {L"CON", L"PRN", L"AUX", L"NUL", L"CONIN$", L"CONOUT$"};
    size_t stem = 0;
    while (stem < length && name[stem] != L'.') stem++;
    while (stem > 0 && name[stem - 1] == L' ') stem--;
    for (size_t i = 0; i < sizeof DEVICES / sizeof *DEVICES; i++)
        if (is_called(name, stem, DEVICES[i])) return true;
    return stem == 4 && (is_called(name, 3, L"COM") || is_called(name, 3, L"LPT")) &&
           wcschr(L"0123456789\u00B9\u00B2\u00B3", name[3]);
}

// Whether every program takes it for the name of one file: not a drive, a stream, a pattern or a
// device, and with no ending that is silently dropped.
static bool is_plain_name(const wchar_t *name, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (name[i] < L' ' || wcschr(L"<>:\"/|?*", name[i])) return false;
    return name[length - 1] != L'.' && name[length - 1] != L' ' && !is_device(name, length);
}

// A second guard, for links that the file system follows without showing them, as Wine's does with
// those of its host. Where a file system cannot tell its paths, the walk is the only one.
static bool lies_within(Handle base, Handle file) {
    wchar_t *outer = cursive_allocate(2 * FULL_PATH_LIMIT * sizeof *outer);
    wchar_t *inner = outer + FULL_PATH_LIMIT;
    uint32_t length = GetFinalPathNameByHandleW(base, outer, FULL_PATH_LIMIT, VOLUME_NAME_NT);
    uint32_t whole = GetFinalPathNameByHandleW(file, inner, FULL_PATH_LIMIT, VOLUME_NAME_NT);
    if (length > 0 && length < FULL_PATH_LIMIT && outer[length - 1] == L'\\') length--;
    bool is_within = length == 0 || (length <= whole && whole < FULL_PATH_LIMIT &&
                                     memcmp(outer, inner, length * sizeof *outer) == 0 &&
                                     (whole == length || inner[length] == L'\\'));
    free(outer);
    return is_within;
}

// If the name has become a link since the walk looked at it, this fails. A reparse point of another
// kind, such as a compressed file, is opened again so that its driver supplies what it holds.
static IoStatus open_confined(const Walk *walk, size_t length, Opening opening, bool may_be_link,
                              Handle *file) {
    Opening itself = opening;
    itself.access |= FILE_READ_ATTRIBUTES;
    itself.options |= FILE_OPEN_REPARSE_POINT;
    Handle found;
    IoStatus status = open_name(walk->folder, walk->path + walk->walked, length, itself, &found);
    if (status != IO_OK) return status;
    uint32_t tag;
    status = find_tag(found, &tag);
    if (status == IO_OK &&
        ((tag & TAG_NAMES_ANOTHER && !may_be_link) || !lies_within(walk->base, found)))
        status = IO_INVALID_PATH;
    if (status == IO_OK && (tag == 0 || may_be_link)) {
        *file = found;
        return IO_OK;
    }
    if (status == IO_OK) status = open_name(found, L"", 0, opening, file);
    CloseHandle(found);
    return status;
}

IoStatus cursive_walk_open(const Walk *walk, Opening opening, Handle *file) {
    size_t length = wcslen(walk->path + walk->walked);
    if (walk->base) return open_confined(walk, length, opening, walk->keeps_last_link, file);
    if (walk->keeps_last_link) opening.options |= FILE_OPEN_REPARSE_POINT;
    return open_name(NULL, walk->path, length, opening, file);
}

static void move_to(Walk *walk, Handle folder, size_t walked) {
    if (walk->folder != walk->base) CloseHandle(walk->folder);
    walk->folder = folder;
    walk->walked = walked;
}

// Replaces the units of the path from `start` up to `end`.
static IoStatus splice(Walk *walk, size_t start, size_t end, const wchar_t *text, size_t length) {
    size_t tail = wcslen(walk->path + end) + 1;
    if (start + length + tail > FULL_PATH_LIMIT) return IO_INVALID_PATH;
    memmove(walk->path + start + length, walk->path + end, tail * sizeof *text);
    memcpy(walk->path + start, text, length * sizeof *text);
    return IO_OK;
}

// A link's `..` cancels the folder before it, and the walk starts again.
static IoStatus walk_up(Walk *walk, size_t end) {
    if (walk->walked == 0) return IO_INVALID_PATH;
    size_t start = walk->walked - 1;
    while (start > 0 && walk->path[start - 1] != L'\\') start--;
    move_to(walk, walk->base, 0);
    return splice(walk, start, end, L"", 0);
}

// Only a symbolic link can be relative. A junction never is, so none is followed.
static IoStatus walk_link(Walk *walk, Handle file, size_t name_length) {
    SymbolicLink link;
    uint32_t size = 0;
    if (!DeviceIoControl(file, FSCTL_GET_REPARSE_POINT, NULL, 0, &link, sizeof link, &size, NULL) ||
        link.tag != IO_REPARSE_TAG_SYMLINK || !(link.flags & LINK_IS_RELATIVE) ||
        offsetof(SymbolicLink, text) + link.target_offset + link.target_size > size)
        return IO_INVALID_PATH;
    const wchar_t *target = link.text + link.target_offset / sizeof *target;
    size_t length = link.target_size / sizeof *target;
    if (length == 0 || target[0] == L'\\' || ++walk->links_followed > LINK_LIMIT)
        return IO_INVALID_PATH;
    return splice(walk, walk->walked, walk->walked + name_length, target, length);
}

// Follows the name if it is a link, and otherwise enters it unless it is the last.
static IoStatus walk_name(Walk *walk, size_t length, bool *arrived) {
    bool last = walk->path[walk->walked + length] == L'\0', is_link = false;
    Handle file;
    Opening opening = {last ? 0 : FILE_TRAVERSE, FILE_OPEN, last ? 0 : FILE_DIRECTORY_FILE, NULL};
    IoStatus status = open_confined(walk, length, opening, true, &file);
    *arrived = last;
    if (status != IO_OK) return last && status != IO_INVALID_PATH ? IO_OK : status;
    status = cursive_windows_is_link(file, &is_link);
    if (status == IO_OK && !is_link && !last) {
        move_to(walk, file, walk->walked + length + 1);
        return IO_OK;
    }
    if (is_link) {
        *arrived = false;
        status = walk_link(walk, file, length);
    }
    CloseHandle(file);
    return status;
}

static IoStatus walk_step(Walk *walk, bool *arrived) {
    const wchar_t *name = walk->path + walk->walked;
    size_t length = wcscspn(name, L"\\");
    bool last = name[length] == L'\0';
    size_t end = walk->walked + length + !last;
    if (is_called(name, length, L"..")) return walk_up(walk, end);
    if (is_called(name, length, L".") || (length == 0 && !last))
        return splice(walk, walk->walked, end, L"", 0);
    if (length > 0 && !is_plain_name(name, length)) return IO_INVALID_PATH;
    *arrived = last && (length == 0 || walk->keeps_last_link);
    return *arrived ? IO_OK : walk_name(walk, length, arrived);
}

// The kernel's form of a path has no limit of 260 units. Drives and devices are under `\??\`.
static IoStatus make_whole(Walk *walk, const wchar_t *path) {
    uint32_t length = GetFullPathNameW(*path ? path : L".", FULL_PATH_LIMIT, walk->path, NULL);
    if (length == 0 || length >= FULL_PATH_LIMIT) return IO_INVALID_PATH;
    const wchar_t *whole = walk->path;
    bool is_drive = whole[0] != L'\\';
    bool is_device_path = length >= 4 && wcschr(L".?", whole[2]) && whole[3] == L'\\';
    const wchar_t *prefix = is_drive || is_device_path ? L"\\??\\" : L"\\??\\UNC\\";
    return splice(walk, 0, is_drive ? 0 : is_device_path ? 4 : 2, prefix, wcslen(prefix));
}

static IoStatus walk_path(Walk *walk, const char *path, LastLink link) {
    wchar_t wide[PATH_LIMIT];
    if (!cursive_windows_widen((View){path, strlen(path)}, wide, PATH_LIMIT))
        return IO_INVALID_PATH;
    for (wchar_t *slash = wide; (slash = wcschr(slash, L'/'));) *slash = L'\\';
    walk->keeps_last_link = link == KEEP_LAST_LINK;
    walk->links_followed = 0;
    if (!walk->base) return make_whole(walk, wide);
    memcpy(walk->path, wide, (wcslen(wide) + 1) * sizeof *wide);
    IoStatus status = IO_OK;
    for (bool arrived = false; status == IO_OK && !arrived;) status = walk_step(walk, &arrived);
    return status;
}

void cursive_walk_end(Walk *walk) {
    move_to(walk, walk->base, 0);
    if (walk->base) CloseHandle(walk->base);
    walk->base = walk->folder = NULL;
}

// Enters each restricted folder from the outermost in, and then walks `path`.
static IoStatus walk_within(Walk *walk, const FileSystem *files, const char *path, LastLink link) {
    if (files->parent) {
        IoStatus status = walk_within(walk, files->parent, files->folder, FOLLOW_LAST_LINK);
        Handle base = NULL;
        Opening opening = {FILE_TRAVERSE | FILE_READ_ATTRIBUTES, FILE_OPEN, FILE_DIRECTORY_FILE,
                           NULL};
        if (status == IO_OK) status = cursive_walk_open(walk, opening, &base);
        if (status != IO_OK) return status;
        cursive_walk_end(walk);
        walk->base = walk->folder = base;
    }
    return walk_path(walk, path, link);
}

IoStatus cursive_walk_begin(Walk *walk, const FileSystem *files, const char *path, LastLink link) {
    walk->base = walk->folder = NULL;
    walk->walked = 0;
    return walk_within(walk, files, path, link);
}
