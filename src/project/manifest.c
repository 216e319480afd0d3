// Validates the manifest. Each check reports its own error and returns false, and the two chains
// at the end of the file give the order of Cursive 0 §2.1, BaseChecks and ChecksAsm.
#include "project/manifest.h"

#include "base/paths.h"
#include "base/symbols.h"
#include "base/text.h"
#include "base/unicode.h"
#include "project/language.h"
#include "project/links.h"

#include <ctype.h>
#include <string.h>

static const char *const TOP_KEYS[] = {"assembly", "language", "dependencies", NULL};
static const char *const ASSEMBLY_KEYS[] = {"name",     "kind", "root",       "out_dir", "emit_ir",
                                            "language", "link", "link_paths", NULL};

typedef struct {
    const TomlValue *items;
    uint32_t count;
} Tables;

static bool check_top_keys(const ManifestFile *file) {
    Diagnostic *unknown = manifest_check_keys(file, file->top, TOP_KEYS, "in " MANIFEST_NAME);
    if (unknown && !unknown->help && !manifest_member(file->top, "assembly"))
        diag_help(unknown, "a project's `name`, `kind` and `root` go under `[assembly]`");
    return !unknown;
}

static bool refuse_dependencies(const ManifestFile *file, const TomlValue *table) {
    diag_needs_cursive_1(diag_report(file->diagnostics, E_PRJ_0104, manifest_key_span(file, table),
                                     "unknown key `dependencies` in " MANIFEST_NAME),
                         "using a package");
    return false;
}

// To Cursive 0 it is an unknown key, which comes before any fault of an assembly.
static bool check_dependencies_may_be_known(const ManifestFile *file) {
    const TomlValue *table = manifest_member(file->top, "dependencies");
    const TomlValue *assemblies = manifest_member(file->top, "assembly");
    if (!table || manifest_member(file->top, "language")) return true;
    if (assemblies && manifest_member(assemblies, "language")) return true;
    for (uint32_t i = 0; assemblies && i < assemblies->member_count; i++)
        if (manifest_member(&assemblies->members[i], "language")) return true;
    return refuse_dependencies(file, table);
}

static bool find_assembly_tables(const ManifestFile *file, Tables *tables) {
    const TomlValue *value = manifest_member(file->top, "assembly");
    if (!value || (value->kind == TOML_ARRAY && !value->member_count)) {
        uint32_t start = file->source->base;
        Span span = value ? manifest_span(file, value) : (Span){start, start};
        diag_help(diag_report(file->diagnostics, E_PRJ_0103, span,
                              MANIFEST_NAME " describes no assembly"),
                  "add an `[assembly]` table with a `name`, a `kind` and a `root`");
        return false;
    }
    bool several = value->kind == TOML_ARRAY;
    *tables = several ? (Tables){value->members, value->member_count} : (Tables){value, 1};
    for (uint32_t i = 0; i < tables->count; i++)
        if (!manifest_check_kind(file, &tables->items[i], TOML_TABLE, E_PRJ_0103)) return false;
    return true;
}

static bool check_distinct_names(const ManifestFile *file, Tables tables) {
    Symbols names;
    symbols_init(&names, file->arena);
    const TomlValue **first = NEW_ARRAY(file->arena, const TomlValue *, tables.count + 1);
    for (uint32_t i = 0; i < tables.count; i++) {
        const TomlValue *name = manifest_member(&tables.items[i], "name");
        if (!name || name->kind != TOML_STRING) continue;
        Symbol symbol = symbols_intern(&names, unicode_nfc(file->arena, name->string));
        if (first[symbol]) {
            Diagnostic *report =
                diag_report(file->diagnostics, E_PRJ_0202, manifest_span(file, name),
                            "two assemblies are named `%s`", manifest_shown(file, name->string));
            diag_also(report, manifest_span(file, first[symbol]), "the first is here");
            return false;
        }
        first[symbol] = name;
    }
    return true;
}

static bool check_required(const ManifestFile *file, const TomlValue *table, const char *key,
                           const char *example) {
    const TomlValue *value = manifest_member(table, key);
    if (value) return manifest_check_kind(file, value, TOML_STRING, E_PRJ_0103);
    diag_help(diag_report(file->diagnostics, E_PRJ_0103, manifest_span(file, table),
                          "this assembly has no `%s`", key),
              "add a line such as `%s = \"%s\"`", key, example);
    return false;
}

static bool check_shape(const ManifestFile *file, const TomlValue *table) {
    return !manifest_check_keys(file, table, ASSEMBLY_KEYS, "in `[assembly]`") &&
           check_required(file, table, "name", "hello") &&
           check_required(file, table, "kind", "executable") &&
           check_required(file, table, "root", "src") &&
           manifest_check_kind(file, manifest_member(table, "out_dir"), TOML_STRING, E_PRJ_0301) &&
           manifest_check_kind(file, manifest_member(table, "emit_ir"), TOML_STRING, E_PRJ_0204);
}

static void suggest_string(const ManifestFile *file, Diagnostic *report, const char *string) {
    if (string) diag_suggest(report, arena_format(file->arena, "\"%s\"", string));
}

static bool read_name(const ManifestFile *file, const TomlValue *name, Assembly *assembly) {
    assembly->span = manifest_span(file, name);
    assembly->name = unicode_nfc(file->arena, name->string).bytes;
    bool is_identifier = unicode_is_identifier(name->string);
    if (is_identifier && !language_reserves(assembly->language, assembly->name)) return true;
    Diagnostic *report = diag_report(
        file->diagnostics, E_PRJ_0203, assembly->span, "`%s` cannot name an assembly: it is %s",
        manifest_shown(file, name->string), is_identifier ? "a keyword" : "not an identifier");
    if (is_identifier) return false;
    diag_note(report, "a name has letters, digits and `_`, and does not start with a digit");
    char *mended = arena_string(file->arena, name->string.bytes, name->string.length);
    for (char *mark = mended; (mark = strpbrk(mark, "-. "));) *mark = '_';
    if (unicode_is_identifier((Text){mended, name->string.length}))
        suggest_string(file, report, mended);
    return false;
}

// Returns the position of the value in `choices`, which ends in NULL, or -1 after an error.
static int read_choice(const ManifestFile *file, const TomlValue *value, const char *const *choices,
                       Code code) {
    for (int i = 0; choices[i]; i++)
        if (text_equal(value->string, text_of(choices[i]))) return i;
    Speller speller = {.word = value->string.bytes};
    TextBuilder list = {.arena = file->arena};
    for (int i = 0; choices[i]; i++) {
        speller_offer(&speller, choices[i]);
        if (value->string.length && !strncmp(choices[i], speller.word, value->string.length))
            speller.best = choices[i];
        text_add_format(&list, "%s\"%s\"", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    Diagnostic *report = diag_report(file->diagnostics, code, manifest_span(file, value),
                                     "`%s` must be %s, not \"%s\"", value->key.bytes,
                                     text_finish(&list), manifest_shown(file, value->string));
    suggest_string(file, report, speller.best);
    return -1;
}

static bool read_kind(const ManifestFile *file, const TomlValue *value, Assembly *assembly) {
    static const char *const KINDS[] = {
        [ASSEMBLY_EXECUTABLE] = "executable", [ASSEMBLY_LIBRARY] = "library", NULL};
    int choice = read_choice(file, value, KINDS, E_PRJ_0201);
    if (choice >= 0) assembly->kind = (AssemblyKind)choice;
    return choice >= 0;
}

static bool read_emit_ir(const ManifestFile *file, const TomlValue *value, Assembly *assembly) {
    static const char *const FORMS[] = {
        [EMIT_IR_NONE] = "none", [EMIT_IR_TEXT] = "ll", [EMIT_IR_BITCODE] = "bc", NULL};
    int choice = value ? read_choice(file, value, FORMS, E_PRJ_0204) : EMIT_IR_NONE;
    if (choice >= 0) assembly->emit_ir = (EmitIr)choice;
    return choice >= 0;
}

// Both separators count on every host, so that a manifest means the same everywhere.
static const char SEPARATORS[] = "/\\";

static bool is_separator(char byte) {
    return byte && strchr(SEPARATORS, byte);
}

static bool is_absolute(const char *path) {
    return is_separator(path[0]) ||
           (isalpha((unsigned char)path[0]) && path[1] == ':' && is_separator(path[2]));
}

// Cursive 0 §2.1, WF-RelPath. Adds the parts of `path` to `out`, or returns what is wrong.
static const char *add_relative_path(TextBuilder *out, Text path) {
    if (strlen(path.bytes) != path.length) return "holds a zero byte";
    if (is_absolute(path.bytes)) return "is absolute";
    for (const char *next = path.bytes; *next; next += strspn(next, SEPARATORS)) {
        Text part = {next, strcspn(next, SEPARATORS)};
        next += part.length;
        if (text_equal(part, text_of(".."))) return "has `..` in it";
        if (text_equal(part, text_of("."))) continue;
        if (out->length) text_add(out, "/");
        text_add_bytes(out, part.bytes, part.length);
    }
    return NULL;
}

static bool read_folder(const ManifestFile *file, const TomlValue *value, const char *root,
                        const char **folder) {
    if (!value) return true;
    TextBuilder relative = {.arena = file->arena};
    const char *problem = add_relative_path(&relative, value->string);
    if (problem) {
        diag_help(diag_report(file->diagnostics, E_PRJ_0301, manifest_span(file, value),
                              "`%s` must be a path inside the project, but it %s", value->key.bytes,
                              problem),
                  "give the way down from the folder that holds " MANIFEST_NAME);
        return false;
    }
    *folder = path_join(file->arena, root, text_finish(&relative));
    return true;
}

static bool read_assembly(const ManifestFile *file, const TomlValue *table, const char *root,
                          Assembly *assembly) {
    if (!check_shape(file, table)) return false;
    assembly->root_span = manifest_span(file, manifest_member(table, "root"));
    assembly->output_root = path_join(file->arena, root, "build");
    return language_read(file, table, &assembly->language) &&
           read_name(file, manifest_member(table, "name"), assembly) &&
           read_kind(file, manifest_member(table, "kind"), assembly) &&
           read_emit_ir(file, manifest_member(table, "emit_ir"), assembly) &&
           read_folder(file, manifest_member(table, "root"), root, &assembly->source_root) &&
           read_folder(file, manifest_member(table, "out_dir"), root, &assembly->output_root) &&
           links_read(file, table, root, assembly);
}

bool manifest_takes_dependencies(const Project *project) {
    VEC_EACH(assembly, project->assemblies)
        if (assembly->language != CURSIVE_0) return true;
    return false;
}

static bool check_key_is_new(const ManifestFile *file, const Project *project,
                             const Dependency *dependency) {
    VEC_EACH(earlier, project->dependencies) {
        if (strcmp(earlier->name, dependency->name) != 0) continue;
        diag_also(diag_report(file->diagnostics, E_PRJ_9004, dependency->span,
                              "two dependencies are named `%s`", dependency->name),
                  earlier->span, "the first is here, with other code points for the same letters");
        return false;
    }
    return true;
}

static bool read_dependencies(const ManifestFile *file, Project *project) {
    const TomlValue *table = manifest_member(file->top, "dependencies");
    if (!table) return true;
    if (!manifest_takes_dependencies(project)) return refuse_dependencies(file, table);
    if (!manifest_check_kind(file, table, TOML_TABLE, E_PRJ_9004)) return false;
    for (uint32_t i = 0; i < table->member_count; i++) {
        Dependency dependency = {0};
        if (!dependency_read(file, &table->members[i], &dependency) ||
            !check_key_is_new(file, project, &dependency))
            return false;
        VEC_PUSH(file->arena, project->dependencies, dependency);
    }
    return true;
}

bool manifest_read(const ManifestFile *file, Project *project) {
    Language language = CURSIVE_0;
    Tables tables = {0};
    bool sound = language_read(file, file->top, &language) && check_top_keys(file) &&
                 check_dependencies_may_be_known(file) && find_assembly_tables(file, &tables) &&
                 check_distinct_names(file, tables);
    for (uint32_t i = 0; sound && i < tables.count; i++) {
        Assembly assembly = {.project = project, .language = language};
        sound = read_assembly(file, &tables.items[i], project->root, &assembly);
        VEC_PUSH(file->arena, project->assemblies, assembly);
    }
    return sound && read_dependencies(file, project);
}
