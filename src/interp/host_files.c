// Files and folders, all done by the runtime. The program's handle on an open file or a listing is
// the address of an allocation, so closing one twice, or never, is found as it is for memory.
#include "interp/machine.h"

// The first three words of most of these procedures.
typedef struct {
    const FileSystem *files;
    const char *text;
    size_t length;
} PathArgument;

static PathArgument path_argument(Machine *machine, const uint64_t *words) {
    const Allocation *files = memory_object(machine, words[0], ALLOCATION_FILE_SYSTEM, ACCESS_READ);
    return (PathArgument){files->host, memory_text(machine, words[1], words[2]), words[2]};
}

static void store_filled(Machine *machine, Address address, Buffer buffer) {
    host_store_buffer(machine, address, buffer.pointer, buffer.length, buffer.capacity);
}

static void store_handle(Machine *machine, Address address, AllocationKind kind, const void *host) {
    host_store(machine, address, WORD_BYTES,
               allocation_address(allocation_for_host(machine, kind, host)));
}

static uint64_t files_root(Machine *machine, const uint64_t *words) {
    (void)words;
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM, cursive_rt_files_root(), NULL);
}

static uint64_t files_restrict(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM,
                          cursive_rt_files_restrict(path.files, path.text, path.length), NULL);
}

static uint64_t path_kind(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    FileKind kind;
    IoStatus status = cursive_rt_path_kind(path.files, path.text, path.length, &kind);
    if (status == IO_OK) host_store(machine, words[3], sizeof kind, kind);
    return status;
}

static uint64_t path_remove(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    return cursive_rt_path_remove(path.files, path.text, path.length);
}

static uint64_t folder_create(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    return cursive_rt_folder_create(path.files, path.text, path.length);
}

static uint64_t folder_ensure(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    return cursive_rt_folder_ensure(path.files, path.text, path.length);
}

static uint64_t file_open(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    size_t handle;
    IoStatus status =
        cursive_rt_file_open(path.files, path.text, path.length, (OpenMode)words[3], &handle);
    if (status == IO_OK) store_handle(machine, words[4], ALLOCATION_FILE, (const void *)handle);
    return status;
}

static size_t handle_at(Machine *machine, Address address) {
    if (address == STANDARD_OUTPUT || address == STANDARD_ERROR) return address;
    return (size_t)memory_object(machine, address, ALLOCATION_FILE, ACCESS_READ)->host;
}

static uint64_t file_read_all(Machine *machine, const uint64_t *words) {
    Buffer contents = {0};
    IoStatus status = cursive_rt_file_read_all(handle_at(machine, words[0]), &contents);
    store_filled(machine, words[1], contents);
    return status;
}

static uint64_t file_write(Machine *machine, const uint64_t *words) {
    size_t handle = handle_at(machine, words[0]);
    return cursive_rt_file_write(handle, memory_text(machine, words[1], words[2]), words[2]);
}

static uint64_t file_close(Machine *machine, const uint64_t *words) {
    Allocation *file = memory_object(machine, words[0], ALLOCATION_FILE, ACCESS_RELEASE);
    allocation_end(machine, file);
    return cursive_rt_file_close((size_t)file->host);
}

static uint64_t listing_open(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    Listing *listing;
    IoStatus status = cursive_rt_listing_open(path.files, path.text, path.length, &listing);
    if (status == IO_OK) store_handle(machine, words[3], ALLOCATION_LISTING, listing);
    return status;
}

static uint64_t listing_next(Machine *machine, const uint64_t *words) {
    const Allocation *listing = memory_object(machine, words[0], ALLOCATION_LISTING, ACCESS_READ);
    Buffer name = {0}, path = {0};
    FileKind kind;
    IoStatus status = cursive_rt_listing_next((Listing *)listing->host, &name, &path, &kind);
    store_filled(machine, words[1], name);
    store_filled(machine, words[2], path);
    if (status == IO_OK) host_store(machine, words[3], sizeof kind, kind);
    return status;
}

static uint64_t listing_close(Machine *machine, const uint64_t *words) {
    Allocation *listing = memory_object(machine, words[0], ALLOCATION_LISTING, ACCESS_RELEASE);
    cursive_rt_listing_close((Listing *)listing->host);
    allocation_end(machine, listing);
    return 0;
}

const HostProcedure HOST_FILES[] = {
    {"files_root", files_root},       {"files_restrict", files_restrict},
    {"path_kind", path_kind},         {"path_remove", path_remove},
    {"folder_create", folder_create}, {"folder_ensure", folder_ensure},
    {"file_open", file_open},         {"file_read_all", file_read_all},
    {"file_write", file_write},       {"file_close", file_close},
    {"listing_open", listing_open},   {"listing_next", listing_next},
    {"listing_close", listing_close}, {0},
};
