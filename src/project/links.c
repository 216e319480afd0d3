// What is read here reaches the linker's command line, so a name is held to characters that mean
// nothing there, and a folder is made absolute.
#include "project/links.h"

#include "base/paths.h"

#include <ctype.h>

static bool is_library_name(Text name) {
    for (size_t i = 0; i < name.length; i++) {
        char byte = name.bytes[i];
        bool is_mark = byte == '-' || byte == '.' || byte == '+';
        if (!isalnum((unsigned char)byte) && byte != '_' && !(i && is_mark)) return false;
    }
    return name.length > 0;
}

static bool names_a_file(const char *name) {
    return path_has_extension(name, ".a") || path_has_extension(name, ".so");
}

static bool check_name(const ManifestFile *file, const TomlValue *name) {
    if (is_library_name(name->string) && !names_a_file(name->string.bytes)) return true;
    Diagnostic *report =
        diag_report(file->diagnostics, E_PRJ_9003, manifest_span(file, name),
                    "`%s` is not the name of a library", manifest_shown(file, name->string));
    diag_help(report, "write \"z\" for `libz.so` or `libz.a`, and put its folder in `link_paths`");
    return false;
}

static bool check_list(const ManifestFile *file, const TomlValue *list, Language language) {
    if (!list || language != CURSIVE_0) return manifest_check_strings(file, list, E_PRJ_9003);
    diag_needs_cursive_1(diag_report(file->diagnostics, E_PRJ_0104, manifest_key_span(file, list),
                                     "unknown key `%s` in `[assembly]`", list->key.bytes),
                         "linking with C");
    return false;
}

bool links_read(const ManifestFile *file, const TomlValue *table, const char *root,
                Assembly *assembly) {
    const TomlValue *names = manifest_member(table, "link");
    const TomlValue *folders = manifest_member(table, "link_paths");
    if (!check_list(file, names, assembly->language) ||
        !check_list(file, folders, assembly->language))
        return false;
    for (uint32_t i = 0; names && i < names->member_count; i++) {
        const TomlValue *name = &names->members[i];
        if (!check_name(file, name)) return false;
        VEC_PUSH(file->arena, assembly->link,
                 (ManifestString){name->string.bytes, manifest_span(file, name),
                                  manifest_key_span(file, names)});
    }
    for (uint32_t i = 0; folders && i < folders->member_count; i++) {
        const TomlValue *folder = &folders->members[i];
        if (!manifest_check_text(file, folder, E_PRJ_9003)) return false;
        const char *path = manifest_path(file, folder->string.bytes);
        VEC_PUSH(file->arena, assembly->link_paths,
                 (ManifestString){path[0] == '/' ? path : path_join(file->arena, root, path),
                                  manifest_span(file, folder), manifest_key_span(file, folders)});
    }
    return true;
}
