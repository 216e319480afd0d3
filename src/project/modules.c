// Discovery has three steps: walk the tree for folders with source files, check their names in
// the specification's order of folders, and sort the modules into its order of emission.
#include "project/modules.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/symbols.h"
#include "base/text.h"
#include "base/unicode.h"
#include "project/confinement.h"
#include "project/language.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

// A few links that lead to each other's folders make a tree of factorial size with no loop in
// it. No real project follows this many.
enum { MOST_LINKS = 10000 };

// Things are ordered by their names without case, and then by their exact bytes.
typedef struct {
    const char *folded, *exact;
} SortKey;

typedef struct {
    SortKey key; // First, for `compare_keys`.
    FolderEntry entry;
} SortedEntry;

typedef struct {
    SortKey key;          // First, for `compare_keys`.
    const char *relative; // From the source root.
    ProjectModule module;
} Candidate;

// A folder that is being walked, and the way to it.
typedef struct Visit {
    const struct Visit *parent;
    const char *relative;
    const char *real; // With no links in it.
} Visit;

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const Project *project;
    Assembly *assembly;
    VEC(Candidate) candidates;
    uint32_t links_followed;
} Discovery;

static SortKey key_of(Arena *arena, const char *name) {
    Text text = text_of(name);
    bool is_utf8 = utf8_valid_prefix(text) == text.length;
    return (SortKey){is_utf8 ? unicode_fold(arena, text).bytes : name, name};
}

static int compare_keys(const void *left, const void *right) {
    const SortKey *a = left, *b = right;
    int order = strcmp(a->folded, b->folded);
    return order ? order : strcmp(a->exact, b->exact);
}

static void sort_candidates(Discovery *discovery) {
    if (discovery->candidates.count)
        qsort(discovery->candidates.items, discovery->candidates.count, sizeof(Candidate),
              compare_keys);
}

static const char *absolute_path(const Discovery *discovery, const char *relative) {
    return path_join(discovery->arena, discovery->assembly->source_root, relative);
}

static const char *shown_path(const Discovery *discovery, const char *relative) {
    const char *absolute = absolute_path(discovery, relative);
    const char *inside = path_within(discovery->project->root, absolute);
    const char *shown =
        inside ? path_join(discovery->arena, discovery->project->shown_root, inside) : absolute;
    return *shown ? path_printable(discovery->arena, shown) : ".";
}

// Cursive 0 has no notion of a hidden file, so it passes over only what other tools are known to
// leave: Emacs's locks, the resource forks of macOS, and the stores of version control.
static bool is_ignored(Language language, const char *name) {
    static const char *const STORES[] = {".git", ".hg", ".jj", ".svn"};
    if (name[0] != '.') return false;
    if (language != CURSIVE_0 || name[1] == '#' || name[1] == '_') return true;
    for (size_t i = 0; i < COUNT_OF(STORES); i++)
        if (strcmp(name, STORES[i]) == 0) return true;
    return false;
}

static bool is_output_folder(const Project *project, const char *path) {
    for (uint32_t i = 0; i < project->assemblies.count; i++) {
        const Assembly *assembly = &project->assemblies.items[i];
        const char *usual = assembly->usual_output_root;
        if (!strcmp(assembly->output_root, path) || (usual && !strcmp(usual, path))) return true;
    }
    return false;
}

// Read as modules, another package's files would have this one's grants.
static bool is_other_package(const Project *project, const char *real) {
    const Project *top = project->top ? project->top : project;
    VEC_EACH(package, top->packages) {
        if (*package == project) continue;
        if (!strcmp((*package)->root, real) || !strcmp((*package)->origin.boundary, real))
            return true;
    }
    return project->top && strcmp(top->root, real) == 0;
}

static bool report_unlisted(const Discovery *discovery, const char *relative, const char *reason) {
    diag_report(discovery->diagnostics, E_PRJ_0305, discovery->assembly->root_span,
                "cannot list the folder `%s`: %s", shown_path(discovery, relative), reason);
    return false;
}

static const char *resolve(const Discovery *discovery, const char *relative) {
    const char *real = path_resolve(discovery->arena, absolute_path(discovery, relative));
    if (real) return real;
    const char *reason = file_error_text(errno);
    diag_report(discovery->diagnostics, E_PRJ_0304, discovery->assembly->root_span,
                "cannot resolve the path `%s`: %s", shown_path(discovery, relative), reason);
    return NULL;
}

static bool leads_back(const Visit *visit) {
    for (const Visit *above = visit->parent; above; above = above->parent)
        if (path_within(visit->real, above->real)) return true;
    return false;
}

static bool walk(Discovery *discovery, const Visit *visit);

static bool enter(Discovery *discovery, const Visit *parent, FolderEntry entry) {
    Visit visit = {parent, path_join(discovery->arena, parent->relative, entry.name),
                   path_join(discovery->arena, parent->real, entry.name)};
    if (entry.is_link) {
        if (++discovery->links_followed > MOST_LINKS)
            return report_unlisted(discovery, visit.relative, "there are too many symbolic links");
        visit.real = resolve(discovery, visit.relative);
        if (!visit.real) return false;
        if (leads_back(&visit)) return true;
    }
    return is_other_package(discovery->project, visit.real) || walk(discovery, &visit);
}

static void add_file(const Discovery *discovery, Candidate *candidate, const char *name) {
    const char *relative = path_join(discovery->arena, candidate->relative, name);
    ProjectFile file = {absolute_path(discovery, relative), shown_path(discovery, relative)};
    VEC_PUSH(discovery->arena, candidate->module.files, file);
}

static bool check_links(const Discovery *discovery, const char *folder, const SortedEntry *sorted,
                        uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (sorted[i].entry.is_link &&
            !confinement_check_path(discovery->diagnostics, discovery->project,
                                    path_join(discovery->arena, folder, sorted[i].entry.name),
                                    discovery->assembly->root_span))
            return false;
    }
    return true;
}

static bool walk(Discovery *discovery, const Visit *visit) {
    Arena *arena = discovery->arena;
    const char *path = absolute_path(discovery, visit->relative);
    bool is_output = visit->parent && is_output_folder(discovery->project, path);
    FolderEntries entries;
    int error = folder_list(arena, path, &entries);
    if (error) return is_output || report_unlisted(discovery, visit->relative, strerror(error));

    SortedEntry *sorted = NEW_ARRAY(arena, SortedEntry, entries.count);
    uint32_t count = 0;
    VEC_EACH(entry, entries) {
        // CMake's build tree changes with each build, so a depfile that named it would never rest.
        is_output |= visit->parent && strcmp(entry->name, "CMakeCache.txt") == 0;
        bool matters = entry->is_folder || path_has_extension(entry->name, SOURCE_EXTENSION);
        if (matters && !is_ignored(discovery->assembly->language, entry->name))
            sorted[count++] = (SortedEntry){key_of(arena, entry->name), *entry};
    }
    qsort(sorted, count, sizeof(SortedEntry), compare_keys);
    if (!check_links(discovery, path, sorted, count)) return false;

    Candidate candidate = {.key = key_of(arena, visit->relative), .relative = visit->relative};
    for (uint32_t i = 0; i < count; i++)
        if (!sorted[i].entry.is_folder) add_file(discovery, &candidate, sorted[i].entry.name);
    if (candidate.module.files.count) VEC_PUSH(arena, discovery->candidates, candidate);
    // An output folder is searched only if the user has made a module of it.
    else if (is_output)
        return true;
    VEC_PUSH(arena, discovery->assembly->folders, path);

    for (uint32_t i = 0; i < count; i++)
        if (sorted[i].entry.is_folder && !enter(discovery, visit, sorted[i].entry)) return false;
    return true;
}

static bool report_bad_name(const Discovery *discovery, const Candidate *candidate, Code code,
                            const char *part) {
    bool is_keyword = code == E_MOD_1105;
    Diagnostic *report = diag_report(
        discovery->diagnostics, code, (Span){0}, "the folder `%s` cannot be a module: `%s` is %s",
        shown_path(discovery, candidate->relative), path_printable(discovery->arena, part),
        is_keyword ? "a keyword" : "not an identifier");
    diag_note(report, "it holds `%s`, and each folder with a source file is a module",
              candidate->module.files.items[0].shown_path);
    diag_help(report, "rename the folder%s",
              is_keyword ? "" : ", using letters, digits and `_`, and no digit first");
    return false;
}

// Cursive 0 §2.4, ModulePath and WF-Module-Path.
static bool name_module(const Discovery *discovery, Candidate *candidate) {
    Arena *arena = discovery->arena;
    TextBuilder path = {.arena = arena};
    for (const char *next = candidate->relative; *next; next += *next == '/') {
        size_t length = strcspn(next, "/");
        Text part = {arena_string(arena, next, length), length};
        next += length;
        if (utf8_valid_prefix(part) < length || !unicode_is_identifier(part))
            return report_bad_name(discovery, candidate, E_MOD_1106, part.bytes);
        part = unicode_nfc(arena, part);
        if (language_reserves(discovery->assembly->language, part.bytes))
            return report_bad_name(discovery, candidate, E_MOD_1105, part.bytes);
        text_add_format(&path, "%s%s", path.length ? "::" : "", part.bytes);
    }
    candidate->module.is_root = !path.length;
    candidate->module.path = path.length ? text_finish(&path) : discovery->assembly->name;
    candidate->key = key_of(arena, candidate->module.path);
    return true;
}

static bool report_collision(const Discovery *discovery, const Candidate *first,
                             const Candidate *second) {
    const char *one = shown_path(discovery, first->relative);
    const char *other = shown_path(discovery, second->relative);
    bool same = strcmp(first->module.path, second->module.path) == 0;
    Diagnostic *report = diag_report(discovery->diagnostics, E_MOD_1104, (Span){0},
                                     "the folders `%s` and `%s` both give the module `%s`%s", one,
                                     other, first->module.path, same ? "" : ", apart from case");
    if (first->module.is_root) diag_note(report, "the root module has the assembly's name");
    diag_help(report, "rename `%s`", other);
    if (same && first->module.is_root) return false;
    diag_report(discovery->diagnostics, W_MOD_1101, (Span){0},
                "the modules in `%s` and `%s` would clash on a file system that ignores case", one,
                other);
    return false;
}

static bool name_modules(Discovery *discovery) {
    Symbols seen;
    symbols_init(&seen, discovery->arena);
    Candidate *candidates = discovery->candidates.items;
    for (uint32_t i = 0; i < discovery->candidates.count; i++) {
        if (!name_module(discovery, &candidates[i])) return false;
        // Symbols count from 1, and until there is a collision each module adds one.
        uint32_t first = symbols_intern(&seen, text_of(candidates[i].key.folded)) - 1;
        if (first != i) return report_collision(discovery, &candidates[first], &candidates[i]);
    }
    return true;
}

static bool check_source_root(const Discovery *discovery) {
    const Assembly *assembly = discovery->assembly;
    if (file_is_folder(assembly->source_root)) return true;
    Diagnostic *report =
        diag_report(discovery->diagnostics, E_PRJ_0302, assembly->root_span,
                    "the source root `%s` %s", shown_path(discovery, ""),
                    file_exists(assembly->source_root) ? "is not a folder" : "does not exist");
    diag_help(report, "`root` names the folder that holds the assembly's source files");
    return false;
}

bool modules_discover(Arena *arena, Diagnostics *diagnostics, const Project *project,
                      Assembly *assembly) {
    Discovery discovery = {
        .arena = arena, .diagnostics = diagnostics, .project = project, .assembly = assembly};
    if (!check_source_root(&discovery)) return false;
    Visit root = {.relative = "", .real = resolve(&discovery, "")};
    if (!root.real || !walk(&discovery, &root)) return false;
    sort_candidates(&discovery);
    if (!name_modules(&discovery)) return false;
    // Naming has changed each key from the folder's path to the module's.
    sort_candidates(&discovery);
    VEC_EACH(candidate, discovery.candidates) VEC_PUSH(arena, assembly->modules, candidate->module);
    return true;
}
