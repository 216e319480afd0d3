// A package is known by where it is, never by what it calls itself: by its real folder, or by its
// URL, its commit and its folder in that. Two dependencies that agree on these share one package,
// and so one set of grants. There is no choice of versions to make, so one walk finds everything.
#include "project/packages.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/text.h"
#include "project/cache.h"
#include "project/confinement.h"
#include "project/manifest.h"

#include <errno.h>
#include <string.h>

// Repositories could name new ones for ever. This also bounds the depth of the walk.
enum { MOST_PACKAGES = 1024 };

typedef struct {
    Arena *arena;
    Sources *sources;
    Diagnostics *diagnostics;
    Project *top;
    Resolution *resolution;
    Cache cache;
    VEC(const char *) folders; // Of each of `resolution->after`.
    VEC(const Project *) way;  // From the top to the project whose dependencies are being followed.
} Resolver;

static const char *name_of(const Project *project) {
    return project->top ? project->origin.dependency->name : project->assemblies.items[0].name;
}

static Diagnostic *refuse(const Resolver *resolver, const Dependency *dependency, Span span,
                          const char *reason) {
    return diag_report(resolver->diagnostics, E_PRJ_9005, span.start ? span : dependency->span,
                       "cannot use the package `%s`: %s", dependency->name, reason);
}

// The origin may be gone, so no link is followed. With a dot first, no name looks like a host's.
static const char *url_from_top(const Resolver *resolver, const Project *user, const char *url) {
    Arena *arena = resolver->arena;
    const char *whole = path_simplify(arena, path_join(arena, user->root, url));
    const char *way = path_between(arena, resolver->top->root, whole);
    return path_within("..", way) ? way : path_join(arena, ".", way);
}

// Sets the origin's pin and boundary.
static bool find_repository(Resolver *resolver, Origin *origin) {
    Arena *arena = resolver->arena;
    if (!confinement_check_url(resolver->diagnostics, origin->user, origin->dependency))
        return false;
    Pin *pin = NEW(arena, Pin);
    *pin = (Pin){.name = origin->dependency->name, .source = origin->dependency->git};
    if (git_source_is_relative(&pin->source))
        pin->source.url = url_from_top(resolver, origin->user, pin->source.url);
    Resolution *resolution = resolver->resolution;
    for (uint32_t i = 0; i < resolver->folders.count; i++) {
        if (git_source_compare(&resolution->after.items[i]->source, &pin->source) != 0) continue;
        origin->pin = resolution->after.items[i];
        origin->boundary = resolver->folders.items[i];
        return true;
    }
    const Pin *locked = pins_find(&resolution->before, &pin->source);
    if (locked && !resolution->moves_pins) pin->commit = locked->commit, pin->hash = locked->hash;
    origin->pin = pin;
    origin->boundary = cache_provide(&resolver->cache, pin);
    if (!origin->boundary) return false;
    VEC_PUSH(arena, resolution->after, pin);
    VEC_PUSH(arena, resolver->folders, origin->boundary);
    return true;
}

static bool report_no_folder(const Resolver *resolver, const Dependency *dependency, int error) {
    const char *reason = arena_format(resolver->arena, "cannot open `%s`: %s",
                                      path_printable(resolver->arena, dependency->path.text),
                                      file_error_text(error));
    diag_help(refuse(resolver, dependency, dependency->path.span, reason),
              "`path` leads from %s to the folder with the package's " MANIFEST_NAME,
              dependency->git.url ? "the top of the repository" : "this manifest's folder");
    return false;
}

// Sets the package's root, and the rest of its origin.
static bool locate(Resolver *resolver, Project *package) {
    Arena *arena = resolver->arena;
    Origin *origin = &package->origin;
    const Dependency *dependency = origin->dependency;
    const Project *user = origin->user;
    origin->pin = user->origin.pin;
    origin->boundary = user->origin.boundary;
    if (dependency->git.url && !find_repository(resolver, origin)) return false;
    const char *path = dependency->path.text ? dependency->path.text : "";
    const char *start = dependency->git.url ? origin->boundary : user->root;
    const char *folder = path[0] == '/' ? path : path_join(arena, start, path);
    if (origin->pin && !confinement_check_dependency(resolver->diagnostics, origin, folder))
        return false;
    package->root = path_resolve(arena, folder);
    if (!package->root) return report_no_folder(resolver, dependency, errno);
    if (origin->pin) {
        origin->path = path_within(origin->boundary, package->root);
    } else {
        origin->path = path_between(arena, resolver->top->root, package->root);
        origin->is_absolute = path[0] == '/' || user->origin.is_absolute;
        origin->boundary = package->root;
    }
    return true;
}

static bool is_same_package(const Project *a, const Project *b) {
    const Pin *first = a->origin.pin, *second = b->origin.pin;
    if (strcmp(a->root, b->root) != 0) return false;
    return first && second ? strcmp(first->source.url, second->source.url) == 0 : first == second;
}

static bool check_is_no_cycle(const Resolver *resolver, const Project *package) {
    TextBuilder cycle = {.arena = resolver->arena};
    const char *first = NULL;
    VEC_EACH(above, resolver->way) {
        if (is_same_package(*above, package)) first = name_of(*above);
        if (first) text_add_format(&cycle, "`%s` -> ", name_of(*above));
    }
    if (!first) return true;
    diag_help(diag_report(resolver->diagnostics, E_PRJ_9006, package->origin.dependency->span,
                          "the package `%s` depends on itself, by the cycle %s`%s`", first,
                          text_finish(&cycle), first),
              "remove one of these dependencies, or move what they share to another package");
    return false;
}

// A path in the cache would differ between machines, and ends up in the messages of panics.
static const char *shown_root_of(Arena *arena, const Origin *origin) {
    const char *path = path_printable(arena, origin->path);
    const Pin *pin = origin->pin;
    if (!pin) return path;
    return path_join(
        arena, arena_format(arena, "%s@%.*s", pin->name, SHORT_COMMIT_DIGITS, pin->commit), path);
}

static bool read_manifest(const Resolver *resolver, Project *package) {
    Arena *arena = resolver->arena;
    const Dependency *dependency = package->origin.dependency;
    package->shown_root = shown_root_of(arena, &package->origin);
    const char *path = path_join(arena, package->root, MANIFEST_NAME);
    ManifestFile file = {.arena = arena,
                         .diagnostics = resolver->diagnostics,
                         .name = path_join(arena, package->shown_root, MANIFEST_NAME)};
    if (!confinement_check_path(resolver->diagnostics, package, path, dependency->span))
        return false;
    if (!file_exists(path)) {
        const char *reason = arena_format(arena, "there is no `%s`", file.name);
        diag_help(refuse(resolver, dependency, dependency->path.span, reason),
                  "give the folder that holds the package's manifest as `path`");
        return false;
    }
    if (manifest_file_read(&file, resolver->sources, path) && manifest_read(&file, package))
        return confinement_check_manifest(resolver->diagnostics, package);
    diag_also(VEC_LAST(resolver->diagnostics->list), dependency->span, "in this package");
    return false;
}

// The one that is named; or else the one with the key's name, or the only one.
static bool choose_library(const Resolver *resolver, const Project *package,
                           Dependency *dependency) {
    const char *wanted = dependency->assembly.text;
    TextBuilder names = {.arena = resolver->arena};
    uint32_t count = 0;
    VEC_EACH(assembly, package->assemblies) {
        if (assembly->kind != ASSEMBLY_LIBRARY) continue;
        dependency->library = assembly;
        if (strcmp(assembly->name, wanted ? wanted : dependency->name) == 0) return true;
        text_add_format(&names, "%s`%s`", count++ ? ", " : "", assembly->name);
    }
    if (count == 1 && !wanted) return true;
    const char *reason = wanted ? "it has no library of this name" : "it has several libraries";
    Diagnostic *report = refuse(resolver, dependency, dependency->assembly.span,
                                count ? reason : "it has no library");
    if (count)
        diag_help(report, "choose one with `assembly = \"NAME\"`: it has %s", text_finish(&names));
    else
        diag_help(report, "only an assembly with `kind = \"library\"` can be depended on");
    return false;
}

static bool follow_all(Resolver *resolver, Project *project);

// NULL after an error.
static Project *find_package(Resolver *resolver, const Project *user,
                             const Dependency *dependency) {
    Project *top = resolver->top, *package = NEW(resolver->arena, Project);
    *package = (Project){.top = top, .origin = {.user = user, .dependency = dependency}};
    if (!locate(resolver, package) || !check_is_no_cycle(resolver, package)) return NULL;
    VEC_EACH(known, top->packages)
        if (is_same_package(*known, package)) return *known;
    if (top->packages.count == MOST_PACKAGES) {
        refuse(resolver, dependency, dependency->span,
               arena_format(resolver->arena, "a project may have %d packages", MOST_PACKAGES));
        return NULL;
    }
    VEC_PUSH(resolver->arena, top->packages, package);
    return read_manifest(resolver, package) && follow_all(resolver, package) ? package : NULL;
}

static bool follow_all(Resolver *resolver, Project *project) {
    VEC_PUSH(resolver->arena, resolver->way, project);
    VEC_EACH(dependency, project->dependencies) {
        Project *package = find_package(resolver, project, dependency);
        if (!package || !choose_library(resolver, package, dependency)) return false;
        if (project != resolver->top) continue;
        package->grants |= dependency->grants;
        // The user knows it best by the entry in their own manifest.
        if (package->origin.user == project) continue;
        package->origin.user = project;
        package->origin.dependency = dependency;
    }
    resolver->way.count--;
    return true;
}

bool packages_resolve(Arena *arena, Sources *sources, Diagnostics *diagnostics, Project *top,
                      Resolution *resolution) {
    // To a single file and to Cursive 0, a lock is just another file.
    if (top->is_single_file || !manifest_takes_dependencies(top)) return true;
    Resolver resolver = {
        arena,
        sources,
        diagnostics,
        top,
        resolution,
        .cache = {arena, diagnostics, top->root, resolution->progress, resolution->is_passive}};
    // Without this, a build could write back the pins that an update has just moved.
    int guard = top->dependencies.count && !resolution->is_passive ? folder_lock(top->root) : -1;
    bool resolved = lock_read(arena, sources, diagnostics, top->root, &resolution->before) &&
                    follow_all(&resolver, top) &&
                    (resolution->is_passive || lock_write(arena, diagnostics, top->root,
                                                          &resolution->before, &resolution->after));
    folder_unlock(guard);
    return resolved;
}

const char *package_address(Arena *arena, const Project *package) {
    const Origin *origin = &package->origin;
    TextBuilder out = {.arena = arena};
    if (origin->pin) {
        const GitSource *source = &origin->pin->source;
        text_add_format(&out, "git = %s", manifest_quoted(arena, source->url));
        if (git_source_key(source))
            text_add_format(&out, ", %s = %s", git_source_key(source),
                            manifest_quoted(arena, source->revision));
    }
    if (*origin->path)
        text_add_format(&out, "%spath = %s", out.length ? ", " : "",
                        manifest_quoted(arena, origin->is_absolute ? package->root : origin->path));
    return path_printable(arena, text_finish(&out));
}

const char *package_route(Arena *arena, const Project *package) {
    if (!package->top) return arena_format(arena, "`%s`", package->selected->name);
    return arena_format(arena, "%s -> `%s`", package_route(arena, package->origin.user),
                        name_of(package));
}
