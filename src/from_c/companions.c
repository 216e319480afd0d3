// Which files are the header's own: itself, and the companions that it reaches through other own
// files. The rest, such as the C library's under another library, only supply types.
#include "from_c/translator.h"

#include "base/paths.h"

#include <string.h>

typedef struct {
    uint64_t includer, included;
} Inclusion;

// The same in every parse, and whatever path led to the file.
static uint64_t file_key(const Translator *translator, CXFile file) {
    CXFileUniqueID id = {0};
    if (file) translator->clang.getFileUniqueID(file, &id);
    return hash_mix(hash_mix(1, id.data[0]), id.data[1]) | 1;
}

static const char *file_path(const Translator *translator, CXFile file) {
    const char *path = take_string(translator, translator->clang.getFileName(file));
    const char *resolved = path_resolve(translator->arena, path);
    return resolved ? resolved : path;
}

static bool is_in(const char *name, const char *folder) {
    const char *rest = path_within(folder, name);
    return rest && *rest;
}

// The C library keeps parts of its headers in `bits`, and those take numbers from the kernel's.
// Clang keeps parts of its own in files such as <__float_float.h>.
static bool is_part_of_c_library(Arena *arena, const char *name, const char *includer) {
    if (name_is_internal(name) || is_in(name, "bits") || is_in(name, "asm-generic")) return true;
    const char *folder = path_name(path_parent(arena, includer));
    return (is_in(name, "asm") || is_in(name, "linux")) &&
           (strcmp(folder, "bits") == 0 || strcmp(folder, "linux") == 0);
}

// As <openssl/bio.h> is for openssl/ssl.h, and <uv/unix.h> for uv.h.
static bool is_in_library_folder(Arena *arena, const char *name, const char *header) {
    const char *folder = path_name(path_parent(arena, header)), *file = path_name(header);
    return (is_in(name, folder) && strcmp(folder, "sys") != 0) ||
           is_in(name, arena_string(arena, file, strcspn(file, ".")));
}

static bool includes_companion(const Translator *translator, CXCursor directive,
                               const char *header) {
    const Libclang *clang = &translator->clang;
    Arena *arena = translator->arena;
    Strings tokens = cursor_tokens(translator, directive);
    if (tokens.count < 3) return false;
    if (*VEC_LAST(tokens) == '"' || strcmp(tokens.items[1], "include_next") == 0) return true;
    const char *name = cursor_spelling(translator, directive);
    const char *includer = file_path(translator, cursor_file(translator, directive, NULL));
    if (is_part_of_c_library(arena, name, includer) || is_in_library_folder(arena, name, header))
        return true;
    CXFile file = clang->getIncludedFile(directive);
    CXSourceLocation start = clang->getLocationForOffset(translator->unit, file, 0);
    return !clang->Location_isInSystemHeader(start) &&
           is_in(file_path(translator, file), path_parent(arena, header));
}

static void make_own(Translator *translator, uint64_t file) {
    table_put(&translator->own_files, translator->arena, file, translator);
}

void companions_find(Translator *translator) {
    const Libclang *clang = &translator->clang;
    const char *header = NULL;
    VEC(Inclusion) inclusions = {0};
    Cursors cursors = top_level_cursors(translator);
    VEC_EACH(cursor, cursors) {
        if (cursor->kind != CXCursor_InclusionDirective) continue;
        CXFile from = cursor_file(translator, *cursor, NULL), to = clang->getIncludedFile(*cursor);
        Inclusion inclusion = {file_key(translator, from), file_key(translator, to)};
        if (clang->File_isEqual(from, translator->main_file)) {
            header = file_path(translator, to);
            make_own(translator, inclusion.included);
        } else if (header && includes_companion(translator, *cursor, header)) {
            VEC_PUSH(translator->arena, inclusions, inclusion);
        }
    }
    // A file may have been read first for a stranger, and only later be named by an own file.
    for (uint32_t known = 0; known != translator->own_files.count;) {
        known = translator->own_files.count;
        VEC_EACH(inclusion, inclusions)
            if (table_get(&translator->own_files, inclusion->includer))
                make_own(translator, inclusion->included);
    }
}

bool cursor_is_own(const Translator *translator, CXCursor cursor) {
    CXFile file = cursor_file(translator, cursor, NULL);
    return file && table_get(&translator->own_files, file_key(translator, file));
}
