// An editor need not say when a file changes on disk, so each use first compares stamps.
#include "lsp/analysis.h"

#include "base/paths.h"
#include "project/lock.h"
#include "syntax/source_text.h"

#include <string.h>

// Revisions may add this much text, and an eighth of the program's own, before the garbage that
// they leave is worth a new compilation. Even the smallest counts for something.
enum { LEAST_ROOM = 128 << 10, REVISION_OVERHEAD = 512 };

// So that a file can grow a little without moving those after it, whose trees then serve again.
enum { FILE_SPACING = 4 << 10 };

static Stamp stamp_of(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? (Stamp){path, status.st_mtim, status.st_size}
                                    : (Stamp){path, .size = -1};
}

static void add_stamp(Analysis *analysis, const char *path) {
    VEC_PUSH(&analysis->arena, analysis->stamps, stamp_of(path));
}

static void stamp_project(Analysis *analysis, const Project *project) {
    Arena *arena = &analysis->arena;
    add_stamp(analysis, path_join(arena, project->root, MANIFEST_NAME));
    VEC_EACH(assembly, project->assemblies) {
        add_stamp(analysis, assembly->source_root);
        VEC_EACH(module, assembly->modules) {
            add_stamp(analysis, path_parent(arena, module->files.items[0].path));
            VEC_EACH(file, module->files) add_stamp(analysis, path_canonical(arena, file->path));
        }
    }
    VEC_EACH(package, project->packages)
        if (!(*package)->origin.pin) stamp_project(analysis, *package);
}

static void stamp_inputs(Analysis *analysis) {
    Arena *arena = &analysis->arena;
    const char *folder = analysis->seed[0] == '/'
                             ? project_nearest(arena, path_parent(arena, analysis->seed))
                             : NULL;
    if (!folder) return;
    add_stamp(analysis, path_join(arena, folder, MANIFEST_NAME));
    add_stamp(analysis, path_join(arena, folder, LOCK_NAME));
    if (analysis->project.selected && !analysis->project.is_single_file)
        stamp_project(analysis, &analysis->project);
}

typedef struct {
    Arena *arena;
    const Documents *documents;
} Overlay;

static const char *comparable(Arena *arena, const char *path) {
    return path[0] == '/' ? path_canonical(arena, path) : path;
}

static bool find_edited(void *context, const char *path, Text *text) {
    const Overlay *overlay = context;
    const Document *document = documents_find(overlay->documents, comparable(overlay->arena, path));
    if (!document) return false;
    Text raw = document->raw;
    *text = (Text){arena_string(overlay->arena, raw.bytes, raw.length), raw.length};
    return true;
}

static void add_view(Analysis *analysis, const Documents *documents, const Source *source) {
    Arena *arena = &analysis->arena;
    bool is_manifest = !source->file && (!strcmp(path_name(source->path), MANIFEST_NAME) ||
                                         !strcmp(path_name(source->path), LOCK_NAME));
    if (!source->file && !is_manifest) return;
    View *view = NEW(arena, View);
    view->original = source;
    view->path = comparable(arena, is_manifest ? path_join(arena, analysis->home, source->path)
                                               : source->file);
    Document *document = documents_find(documents, view->path);
    if (document) view->document = document_hold(document);
    VEC_PUSH(arena, analysis->views, view);
    table_put(&analysis->views_by_source, arena, table_key(source), view);
    analysis->room += source->text.length / 8;
}

static void add_views(Analysis *analysis, const Documents *documents) {
    VEC_EACH(source, analysis->sources.files) add_view(analysis, documents, *source);
    if (!analysis->compilation) return;
    VEC_EACH(module, compilation_program(analysis->compilation)->modules) {
        VEC_EACH(file, (*module)->module.files) {
            View *view = table_get(&analysis->views_by_source, table_key((*file)->tree->source));
            if (view) view->file = *file;
        }
    }
    Table own = {0};
    VEC_EACH(module, analysis->project.selected->modules)
        VEC_EACH(file, module->files)
            table_put(&own, &analysis->arena, table_key(file->path), file);
    VEC_EACH(view, analysis->views) {
        const char *file = (*view)->original->file;
        (*view)->is_own = file && (analysis->project.selected->modules.count
                                       ? table_get(&own, table_key(file)) != NULL
                                       : path_within(analysis->home, (*view)->path) != NULL);
    }
}

static void compile(Analysis *analysis, const AnalysisKind *kind) {
    CompilationOptions options = kind->options;
    options.keeps_tokens = true;
    options.trees = analysis->trees;
    options.checks_library = !analysis->project.selected->modules.count;
    analysis->compilation =
        compilation_new(&analysis->project, &analysis->sources, &analysis->diagnostics, options);
    if (kind->checks)
        compilation_declare(analysis->compilation);
    else
        analysis->program = compilation_observe(analysis->compilation, &analysis->declarations);
}

Analysis *analysis_open(const AnalysisKind *kind, const Documents *documents, const char *path,
                        const char *assembly, TreeStore *trees) {
    Arena own = {0};
    Analysis *analysis = NEW(&own, Analysis);
    Arena *arena = &analysis->arena;
    *analysis = (Analysis){own, .sources.arena = arena, .diagnostics.arena = arena,
                           .declarations.arena = arena, .room = LEAST_ROOM};
    analysis->trees = trees ? trees : tree_store_new();
    tree_store_sweep(analysis->trees);
    analysis->seed = arena_string(arena, path, strlen(path));
    bool is_found = analysis_find_project(analysis, kind, assembly);
    stamp_inputs(analysis);
    Overlay overlay = {arena, documents};
    analysis->sources.find_edited = find_edited;
    analysis->sources.context = &overlay;
    analysis->sources.spacing = FILE_SPACING;
    if (is_found) compile(analysis, kind);
    analysis->sources.spacing = 0;
    analysis->sources.find_edited = NULL;
    analysis->sources.context = NULL;
    add_views(analysis, documents);
    return analysis;
}

void analysis_free(Analysis *analysis) {
    VEC_EACH(view, analysis->views) document_release((*view)->document);
    if (analysis->compilation) compilation_free(analysis->compilation);
    tree_store_free(analysis->trees);
    Arena own = analysis->arena;
    arena_free(&own);
}

static bool take_room(Analysis *analysis, Text text) {
    bool fits = text.length + REVISION_OVERHEAD <= analysis->room;
    if (fits) analysis->room -= text.length + REVISION_OVERHEAD;
    return fits;
}

static bool revise_body(Analysis *analysis, View *view, Text text, Extent changed) {
    const Decl *decl = view_declaration(view, changed.start);
    if (!decl || decl->kind != DECL_PROCEDURE || !decl->body) return false;
    Span span = procedure_block(decl)->span;
    if (decl->procedure.revision) span = source_span(decl->procedure.revision->tree->source);
    Extent body = view_extent(view, span);
    Text old = view_source(view)->text;
    // Its last byte must stay, unless that is the last of a file that has left it open.
    bool is_last = view->file->tree->is_unbalanced && body.end == old.length;
    if (changed.start <= body.start || changed.end >= body.end + is_last ||
        old.bytes[body.start] != '{')
        return false;
    Text revised = {text.bytes + body.start, body.end - body.start + text.length - old.length};
    if (!take_room(analysis, revised) || !compilation_revise(analysis->compilation, decl, revised))
        return false;
    view_add_patch(view, &analysis->arena, decl, span);
    table_put(&analysis->views_by_source, &analysis->arena,
              table_key(body_file(decl)->tree->source), view);
    return true;
}

// Hands the edit from the view's text to `text` to the compilation, if that can take it.
static bool revise(Analysis *analysis, View *view, Text text) {
    Text old = view_source(view)->text, changed = text_difference(old, text);
    uint32_t start = (uint32_t)(changed.bytes - old.bytes);
    if (!changed.length && old.length == text.length) return true;
    if (view->file)
        return revise_body(analysis, view, text, (Extent){start, start + (uint32_t)changed.length});
    // The warning of a byte-order mark comes of reading the file, which is not done again.
    if (!view->document || source_has_mark(view->document->raw) || !take_room(analysis, text))
        return false;
    const Source *source = compilation_revise_broken(analysis->compilation, view->original, text);
    if (!source) return false;
    view->original = source;
    table_put(&analysis->views_by_source, &analysis->arena, table_key(source), view);
    return true;
}

static bool has_changed_on_disk(const Stamp *old) {
    Stamp now = stamp_of(old->path);
    return now.size != old->size || now.changed.tv_sec != old->changed.tv_sec ||
           now.changed.tv_nsec != old->changed.tv_nsec;
}

bool analysis_refresh(Analysis *analysis, const Documents *documents) {
    // Nothing says when the cause of an error in the project is mended, but trying again is cheap.
    if (!analysis->compilation) return false;
    VEC_EACH(stamp, analysis->stamps)
        if (!documents_find(documents, stamp->path) && has_changed_on_disk(stamp)) return false;
    VEC_EACH(item, analysis->views) {
        View *view = *item;
        Document *document = documents_find(documents, view->path);
        if (document == view->document) continue;
        bool had_mark = view->document && source_has_mark(view->document->raw);
        if (!document || source_has_mark(document->raw) != had_mark ||
            !revise(analysis, view, document->source->text))
            return false;
        document_release(view->document);
        view->document = document_hold(document);
        analysis->is_checked = false;
    }
    return true;
}

bool analysis_owns(const Analysis *analysis, const char *path) {
    const View *view = analysis_view(analysis, path);
    if (!view) return !analysis->compilation && path_within(analysis->home, path);
    // A fetched package has no lock of its own, so it is known only through a project that uses it.
    const Package *package = view->file ? view->file->package : NULL;
    return view->is_own ||
           (package && package_is_dependency(package) && package->assembly->project->origin.pin);
}

View *analysis_view(const Analysis *analysis, const char *path) {
    VEC_EACH(view, analysis->views)
        if (strcmp((*view)->path, path) == 0) return *view;
    return NULL;
}

View *analysis_view_at(const Analysis *analysis, uint32_t offset) {
    const Source *source = sources_locate(&analysis->sources, offset).source;
    return source ? table_get(&analysis->views_by_source, table_key(source)) : NULL;
}
