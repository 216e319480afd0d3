// Files and folders, all done by the runtime. The program's handle on an open file or a listing is
// the address of an allocation, so closing one twice, or never, is found as it is for memory.
#include "interp/machine.h"

// The first three words of most of these procedures.
typedef struct {
    const FileSystem *files;
    const char *text;
    size_t length;
} PathArgument;

static const FileSystem *files_at(Machine *machine, Address address) {
    return memory_object(machine, address, ALLOCATION_FILE_SYSTEM, ACCESS_READ)->host;
}

static PathArgument path_argument(Machine *machine, const uint64_t *words) {
    const FileSystem *files = files_at(machine, words[0]);
    return (PathArgument){files, memory_text(machine, words[1], words[2]), words[2]};
}

static void store_handle(Machine *machine, Address address, AllocationKind kind, const void *host) {
    host_store(machine, address, WORD_BYTES, allocation_for_host(machine, kind, host)->address);
}

void host_store_file(Machine *machine, Address address, size_t handle) {
    store_handle(machine, address, ALLOCATION_FILE, (const void *)handle);
}

static uint64_t files_root(Machine *machine, const uint64_t *words) {
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM, cursive_rt_files_root(words[0]), NULL);
}

static uint64_t files_restrict(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM,
                          cursive_rt_files_restrict(path.files, path.text, path.length), NULL);
}

static uint64_t files_narrow(Machine *machine, const uint64_t *words) {
    const FileSystem *files = files_at(machine, words[0]);
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM,
                          cursive_rt_files_narrow(files, (Limit)words[1], words[2]), NULL);
}

static uint64_t files_tie(Machine *machine, const uint64_t *words) {
    const FileSystem *files = files_at(machine, words[0]);
    return symbol_address(machine, ALLOCATION_FILE_SYSTEM,
                          cursive_rt_files_tie(files, host_grant(machine, words[1])), NULL);
}

static uint64_t files_print(Machine *machine, const uint64_t *words) {
    const FileSystem *files = files_at(machine, words[0]);
    return cursive_rt_files_print(files, words[1], memory_text(machine, words[2], words[3]),
                                  words[3]);
}

static uint64_t path_is_link(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    bool is_link = false;
    IoStatus status = cursive_rt_path_is_link(path.files, path.text, path.length, &is_link);
    host_store(machine, words[3], sizeof is_link, is_link);
    return status;
}

static uint64_t path_kind(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    FileKind kind;
    IoStatus status = cursive_rt_path_kind(path.files, path.text, path.length, &kind);
    if (status == IO_OK) host_store(machine, words[3], sizeof kind, kind);
    return status;
}

static uint64_t path_facts(Machine *machine, const uint64_t *words) {
    PathArgument path = path_argument(machine, words);
    FileFacts facts = {0};
    IoStatus status = cursive_rt_path_facts(path.files, path.text, path.length, &facts);
    host_store(machine, words[3] + offsetof(FileFacts, kind), WORD_BYTES, facts.kind);
    host_store(machine, words[3] + offsetof(FileFacts, size), WORD_BYTES, facts.size);
    host_store(machine, words[3] + offsetof(FileFacts, modified), WORD_BYTES, facts.modified);
    return status;
}

static uint64_t path_rename(Machine *machine, const uint64_t *words) {
    PathArgument from = path_argument(machine, words);
    return cursive_rt_path_rename(from.files, from.text, from.length,
                                  memory_text(machine, words[3], words[4]), words[4]);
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
    if (status == IO_OK) host_store_file(machine, words[4], handle);
    return status;
}

size_t host_file(Machine *machine, Address handle) {
    if (handle == STANDARD_OUTPUT || handle == STANDARD_ERROR) return handle;
    return (size_t)memory_object(machine, handle, ALLOCATION_FILE, ACCESS_READ)->host;
}

static uint64_t file_read_all(Machine *machine, const uint64_t *words) {
    Buffer contents = {0};
    IoStatus status = cursive_rt_file_read_all(host_file(machine, words[0]), &contents);
    host_store_buffer(machine, words[1], contents);
    return status;
}

static uint64_t file_bytes_left(Machine *machine, const uint64_t *words) {
    return cursive_rt_file_bytes_left(host_file(machine, words[0]));
}

static uint64_t file_read(Machine *machine, const uint64_t *words) {
    HostSlice into = host_slice(machine, words[1]);
    size_t count = 0;
    IoStatus status = cursive_rt_file_read(host_file(machine, words[0]), &into.slice, &count);
    bytes_mark(into.memory, count, BYTE_SET);
    host_store(machine, words[2], WORD_BYTES, count);
    return status;
}

static uint64_t file_write(Machine *machine, const uint64_t *words) {
    size_t handle = host_file(machine, words[0]);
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
    host_store_buffer(machine, words[1], name);
    host_store_buffer(machine, words[2], path);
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
    {"files_root", files_root},
    {"files_restrict", files_restrict},
    {"files_narrow", files_narrow},
    {"files_tie", files_tie},
    {"files_print", files_print},
    {"path_is_link", path_is_link},
    {"file_bytes_left", file_bytes_left},
    {"file_read", file_read},
    {"path_kind", path_kind},
    {"path_facts", path_facts},
    {"path_rename", path_rename},
    {"path_remove", path_remove},
    {"folder_create", folder_create},
    {"folder_ensure", folder_ensure},
    {"file_open", file_open},
    {"file_read_all", file_read_all},
    {"file_write", file_write},
    {"file_close", file_close},
    {"listing_open", listing_open},
    {"listing_next", listing_next},
    {"listing_close", listing_close},
    {0},
};
