// A build holds the output folder's lock from its first look at the store to the end of the link.
// So two builds never mix their objects, and the second finds all that the first has made.
#include "driver/build.h"

#include "base/files.h"
#include "base/process.h"
#include "base/text.h"
#include "bindings/bindings.h"
#include "cache/single_files.h"
#include "driver/depfile.h"
#include "driver/link_windows.h"
#include "driver/units.h"

#include <errno.h>
#include <sys/stat.h>

// A file that holds one product of one unit.
typedef struct {
    const char *path;
    uint32_t unit;
    Product product;
    bool is_current;
} OutputFile;

typedef struct {
    VEC(OutputFile) files; // Objects first.
    Paths names;           // Of all that goes in the output folder, from that folder.
    Paths objects, linked;
    // Of a library for C, or NULL.
    const char *whole_object, *static_library, *shared_library, *header;
    const char *import_library, *database; // Only for Windows, and the second only in debug.
    const char *dossier;                   // Or NULL.
    const char *target;                    // What a depfile's rule is for, as the rule names it.
    const char *depfile;                   // Or NULL.
} Plan;

static const char *shown(const Build *build, const char *path) {
    return outputs_shown(build->arena, build->project, path);
}

bool build_text(const Build *build, Product product, Text *text) {
    Units units = units_plan(build, false);
    units.wanted[product] = true;
    VEC_EACH(unit, units.all) unit->is_needed = true;
    bool generated = units_produce(&units);
    TextBuilder out = {.arena = build->arena};
    for (uint32_t i = 0; generated && i < units.all.count; i++) {
        Text part = units.all.items[i].products[product];
        text_add_bytes(&out, part.bytes, part.length);
    }
    *text = (Text){text_finish(&out), out.length};
    units_free(&units);
    return generated;
}

// This and the next return the absolute path.
static const char *plan_name(const Build *build, Plan *plan, const char *name) {
    VEC_PUSH(build->arena, plan->names, name);
    return path_join(build->arena, build->project->selected->output_root, name);
}

static const char *plan_output(const Build *build, Plan *plan, OutputKind kind, const char *name) {
    if (build->options.is_testing) name = arena_format(build->arena, "%s-test", name);
    return plan_name(
        build, plan,
        outputs_name(build->arena, build->options.target, kind, name, build->options.release));
}

static void plan_product(Units *units, Plan *plan, Product product, OutputKind kind) {
    const Build *build = units->build;
    units->wanted[product] = true;
    for (uint32_t i = 0; i < units->all.count; i++) {
        const char *name = compilation_unit_name(build->compilation, i);
        OutputFile file = {plan_output(build, plan, kind, name), i, .product = product};
        VEC_PUSH(build->arena, plan->files, file);
        if (product == PRODUCT_OBJECT) VEC_PUSH(build->arena, plan->objects, file.path);
    }
}

// The PDB is beside its executable or DLL, where a debugger looks first.
static void plan_database(const Build *build, Plan *plan, const char *image, bool is_chosen) {
    if (!target_is_windows(build->options.target) || build->options.release) return;
    bool has_extension = path_has_extension(image, ".exe") || path_has_extension(image, ".dll");
    size_t length = has_extension ? (size_t)(strrchr(image, '.') - image) : strlen(image);
    plan->database = arena_format(build->arena, "%.*s" DATABASE_EXTENSION, (int)length, image);
    VEC_PUSH(build->arena, plan->linked, plan->database);
    if (!is_chosen)
        plan_name(build, plan, path_within(build->project->selected->output_root, plan->database));
}

static void plan_c_library(const Build *build, Plan *plan) {
    const Program *program = compilation_program(build->compilation);
    if (program_start(program) || !program->exports.count) return;
    const char *name = build->project->selected->name;
    plan->static_library = plan_output(build, plan, OUTPUT_STATIC_LIBRARY, name);
    plan->shared_library = plan_output(build, plan, OUTPUT_SHARED_LIBRARY, name);
    plan->header = plan_output(build, plan, OUTPUT_HEADER, name);
    if (target_is_windows(build->options.target)) {
        plan->import_library = plan_output(build, plan, OUTPUT_IMPORT_LIBRARY, name);
        VEC_PUSH(build->arena, plan->linked, plan->import_library);
    } else {
        plan->whole_object =
            plan_output(build, plan, OUTPUT_OBJECT, arena_format(build->arena, "%s-whole", name));
        VEC_PUSH(build->arena, plan->linked, plan->whole_object);
    }
    plan_database(build, plan, plan->shared_library, false);
    VEC_PUSH(build->arena, plan->linked, plan->shared_library);
    VEC_PUSH(build->arena, plan->linked, plan->static_library);
}

static Plan plan_files(Units *units) {
    const Build *build = units->build;
    Plan plan = {0};
    plan_c_library(build, &plan);
    plan_product(units, &plan, PRODUCT_OBJECT, OUTPUT_OBJECT);
    switch (build->project->selected->emit_ir) {
    case EMIT_IR_NONE: break;
    case EMIT_IR_TEXT: plan_product(units, &plan, PRODUCT_IR_TEXT, OUTPUT_IR_TEXT); break;
    case EMIT_IR_BITCODE: plan_product(units, &plan, PRODUCT_IR_BITCODE, OUTPUT_IR_BITCODE); break;
    }
    if (build->dossier.length) plan.dossier = plan_name(build, &plan, DOSSIER_NAME);
    return plan;
}

// It is beside the last thing that is linked, or else the first object, with another extension.
static void plan_depfile(const Build *build, Plan *plan, const char *chosen) {
    Arena *arena = build->arena;
    const char *path = plan->linked.count ? VEC_LAST(plan->linked) : plan->objects.items[0];
    plan->target = chosen ? chosen : depfile_name(arena, path);
    bool has_extension =
        !chosen && (!build->executable || target_is_windows(build->options.target));
    size_t length = has_extension ? (size_t)(strrchr(path, '.') - path) : strlen(path);
    plan->depfile = arena_format(arena, "%.*s" DEPFILE_EXTENSION, (int)length, path);
    if (!chosen)
        plan_name(build, plan, path_within(build->project->selected->output_root, plan->depfile));
}

static bool report_no_folder(const Build *build, const char *folder, int error) {
    Diagnostic *report =
        diag_report(build->diagnostics, E_OUT_0401, (Span){0}, "cannot create the folder `%s`: %s",
                    shown(build, folder), file_error_text(error));
    if (build->project->is_built_in_cache)
        diag_note(report, "a single file is built in a cache, which XDG_CACHE_HOME can move");
    return false;
}

static bool create_folder(const Build *build, const char *folder) {
    int error = folder_create(folder);
    return !error || report_no_folder(build, folder, error);
}

static bool create_output_folders(const Build *build, Plan *plan) {
    const char *root = build->project->selected->output_root, *last = root;
    VEC_EACH(name, plan->names) {
        const char *folder = path_parent(build->arena, path_join(build->arena, root, *name));
        if (strcmp(folder, last) != 0 && !create_folder(build, folder)) return false;
        last = folder;
    }
    return true;
}

// Says what the build would destroy by writing its executable to `path`, or NULL for nothing.
static const char *find_collision(const Build *build, Plan *plan, const char *path) {
    if (path_has_extension(path, SOURCE_EXTENSION)) return "it has the name of a source file";
    if (strcmp(path_name(path), MANIFEST_NAME) == 0) return "it has the name of a manifest";
    Assembly assembly = *build->project->selected;
    VEC_EACH(module, assembly.modules)
        VEC_EACH(file, module->files)
            if (file_is_same(file->path, path)) return "it is one of the program's source files";
    VEC_EACH(file, plan->files)
        if (strcmp(path_name(file->path), path_name(path)) == 0 &&
            file_is_same(path_parent(build->arena, file->path), path_parent(build->arena, path)))
            return "another output of this build goes there";
    return NULL;
}

// Makes the path that the user chose absolute, so that the linker cannot take it for an option.
static bool settle_chosen_executable(Build *build, Plan *plan) {
    const char *chosen = build->executable;
    const char *collision = find_collision(build, plan, chosen);
    if (collision) {
        diag_report(build->diagnostics, E_OUT_0406, (Span){0},
                    "will not write the executable to `%s`: %s", shown(build, chosen), collision);
        return false;
    }
    const char *folder = path_parent(build->arena, chosen);
    if (!create_folder(build, folder)) return false;
    const char *real = path_resolve(build->arena, folder);
    if (!real) return report_no_folder(build, folder, errno);
    build->executable = path_join(build->arena, real, path_name(chosen));
    return true;
}

static bool prepare_folders(Build *build, Plan *plan) {
    const Assembly *assembly = build->project->selected;
    const char *chosen = build->executable;
    if (!chosen && (assembly->kind == ASSEMBLY_EXECUTABLE || build->options.is_testing))
        build->executable = plan_output(build, plan, OUTPUT_EXECUTABLE, assembly->name);
    if (!create_output_folders(build, plan) || (chosen && !settle_chosen_executable(build, plan)))
        return false;
    if (build->executable) plan_database(build, plan, build->executable, chosen);
    if (build->executable) VEC_PUSH(build->arena, plan->linked, build->executable);
    if (build->wants_depfile) plan_depfile(build, plan, chosen);
    return true;
}

// From the output folder, so that what the store knows survives a move of that.
static const char *name_in_store(const Build *build, const char *path) {
    const char *inside = path_within(build->project->selected->output_root, path);
    return inside ? inside : path;
}

static Recipe recipe_of(const Units *units, const OutputFile *file) {
    return units->all.items[file->unit].recipes[file->product];
}

static void find_needed_units(Units *units, Plan *plan, Store *store) {
    const Build *build = units->build;
    units_find_recipes(units, store);
    VEC_EACH(file, plan->files) {
        file->is_current =
            !build->reuses_nothing &&
            store_confirm(store, name_in_store(build, file->path), recipe_of(units, file));
        units->all.items[file->unit].is_needed |= !file->is_current;
    }
    stopwatch_lap(build->options.stopwatch, "keys");
}

static bool report_unwritten(const Build *build, Code code, const char *path, int error) {
    diag_report(build->diagnostics, code, (Span){0}, "cannot write `%s`: %s", shown(build, path),
                file_error_text(error));
    return false;
}

static void add_to_receipt(Build *build, const char *path, Stamp stamp) {
    VEC_PUSH(build->arena, build->outputs, (StampedFile){path, stamp});
}

// One that has not changed keeps its time, so the C that includes a header is not compiled again.
static bool write_if_changed(Build *build, Code code, const char *path, Text text) {
    Text old;
    bool is_same = !file_read(build->arena, path, text.length, &old) && text_equal(old, text);
    int error = is_same ? 0 : file_write(path, text);
    add_to_receipt(build, path, stamp_of(path));
    return !error || report_unwritten(build, code, path, error);
}

// The record is first, so that `clean` also finds what a failed build wrote.
static bool record_outputs(const Build *build, const Plan *plan) {
    const char *root = build->project->selected->output_root;
    int error = outputs_record(build->arena, root, plan->names);
    if (error)
        diag_report(build->diagnostics, E_OUT_0402, (Span){0},
                    "cannot write the list of outputs in `%s`: %s", shown(build, root),
                    file_error_text(error));
    return !error;
}

static bool write_units(Build *build, const Units *units, const Plan *plan, Store *store) {
    VEC_EACH(file, plan->files) {
        const char *name = name_in_store(build, file->path);
        if (!file->is_current) {
            int error =
                file_write_output(file->path, units->all.items[file->unit].products[file->product]);
            if (error)
                return report_unwritten(build,
                                        file->product == PRODUCT_OBJECT ? E_OUT_0402 : E_OUT_0403,
                                        file->path, error);
            store_note(store, name, recipe_of(units, file));
        }
        add_to_receipt(build, file->path, store_stamp(store, name));
    }
    stopwatch_lap(build->options.stopwatch, "write");
    return true;
}

static Recipe link_recipe(const Build *build, const Units *units) {
    Digester digester;
    digester_begin(&digester);
    digester_add_digest(&digester, build->inputs.tools);
    digester_add_string(&digester, build->project->selected->output_root);
    digester_add_number(&digester, build->is_static);
    digester_add_number(&digester, units->all.count);
    VEC_EACH(unit, units->all)
        digester_add(&digester, &unit->recipes[PRODUCT_OBJECT], sizeof(Recipe));
    VEC_EACH(package, compilation_program(build->compilation)->packages) {
        const Assembly *assembly = (*package)->assembly;
        digester_add_number(&digester, assembly->link_paths.count);
        VEC_EACH(folder, assembly->link_paths) digester_add_string(&digester, folder->text);
        digester_add_number(&digester, assembly->link.count);
        VEC_EACH(library, assembly->link) digester_add_string(&digester, library->text);
    }
    return (Recipe){.key = digester_end(&digester)};
}

static bool run_linker(const Build *build, const Plan *plan) {
    Linking linking = {
        build->arena,
        build->diagnostics,
        compilation_program(build->compilation),
        target_library_folder(build->arena, build->options.target, build->options.library_folder),
        plan->objects,
        .detects_races = build->options.detects_races,
        .is_static = build->is_static};
    if (plan->import_library)
        return link_windows_dll(&linking, plan->shared_library, plan->import_library,
                                plan->database) &&
               link_windows_archive(&linking, plan->static_library);
    if (target_is_windows(build->options.target))
        return link_windows_executable(&linking, build->executable, plan->database);
    if (plan->whole_object)
        return link_libraries(&linking, plan->whole_object, plan->static_library,
                              plan->shared_library);
    return link_executable(&linking, build->executable, build->options.release);
}

static bool link_units(Build *build, const Units *units, const Plan *plan, Store *store) {
    if (!plan->linked.count) return true;
    progress_stage(build->progress, "Linking", 0);
    Recipe recipe = link_recipe(build, units);
    bool is_current = build->inputs.are_tools_known;
    VEC_EACH(path, plan->linked)
        is_current = is_current && store_confirm(store, name_in_store(build, *path), recipe);
    if (!is_current && !run_linker(build, plan)) return false;
    VEC_EACH(path, plan->linked) {
        if (!is_current) store_note(store, name_in_store(build, *path), recipe);
        add_to_receipt(build, *path, store_stamp(store, name_in_store(build, *path)));
    }
    stopwatch_lap(build->options.stopwatch, "link");
    if (is_current) stopwatch_note(build->options.stopwatch, "not needed");
    return true;
}

static bool write_descriptions(Build *build, const Plan *plan) {
    const Program *program = compilation_program(build->compilation);
    return (!plan->header || write_if_changed(build, E_OUT_0402, plan->header,
                                              bindings_header(build->arena, program))) &&
           (!plan->dossier || write_if_changed(build, E_CNF_0102, plan->dossier, build->dossier));
}

// A build that was killed, or an index that was lost, leaves objects that the store never knew.
// They can be told from another's only if there is no other assembly.
static void discard_leftovers(const Build *build, const Plan *plan, Store *store) {
    Arena *arena = build->arena;
    const char *root = build->project->selected->output_root;
    const char *folder = path_parent(arena, name_in_store(build, plan->objects.items[0]));
    Paths leftovers = store_take_leftovers(store), recorded = {0};
    if (build->project->assemblies.count == 1 && !build->options.is_testing)
        recorded = outputs_recorded(arena, root);
    VEC_EACH(name, recorded) {
        if (path_within(folder, *name) &&
            path_has_extension(*name, strrchr(plan->objects.items[0], '.')) &&
            !store_knows(store, *name))
            VEC_PUSH(arena, leftovers, *name);
    }
    outputs_discard(arena, root, leftovers);
}

uint64_t build_owner(const Build *build) {
    uint64_t hash = hash_text(text_of(build->project->selected->name));
    hash = hash_mix(hash, hash_text(text_of(build->options.target->name)));
    return hash_mix(hash, build->options.release << 1 | build->options.is_testing);
}

static bool write_all(Build *build, Units *units, Plan *plan) {
    const char *root = build->project->selected->output_root;
    Store *store = store_open(build->arena, root, build_owner(build));
    find_needed_units(units, plan, store);
    if (!units_produce(units)) return false;
    progress_stage(build->progress, "Writing", 0);
    sigset_t previous = process_defer_interrupts();
    outputs_sweep(build->arena, root);
    bool is_written = record_outputs(build, plan) && write_units(build, units, plan, store) &&
                      link_units(build, units, plan, store) && write_descriptions(build, plan);
    if (is_written) discard_leftovers(build, plan, store);
    uint64_t growth = store_close(store, build->cache_limit);
    if (build->project->is_built_in_cache)
        single_files_trim(build->arena, root, growth, build->cache_limit);
    if (is_written && plan->depfile)
        is_written = depfile_write(build->arena, build->diagnostics, &build->inputs, plan->target,
                                   plan->depfile);
    process_allow_interrupts(&previous);
    stopwatch_lap(build->options.stopwatch, "tidy");
    return is_written;
}

// Whoever held the lock may have removed the folder.
static bool lock_output_folder(const Build *build, int *lock) {
    const char *root = build->project->selected->output_root;
    progress_stage(build->progress, "Waiting for another build", 0);
    while (create_folder(build, root)) {
        *lock = folder_lock(root);
        struct stat status;
        bool is_gone = *lock < 0 ? errno == ENOENT : fstat(*lock, &status) == 0 && !status.st_nlink;
        if (!is_gone) return true;
        folder_unlock(*lock);
    }
    return false;
}

bool build_write(Build *build) {
    const Assembly *assembly = build->project->selected;
    if (!assembly->output_root) {
        diag_help(diag_report(build->diagnostics, E_OUT_0401, (Span){0},
                              "there is no cache folder to build in"),
                  "set XDG_CACHE_HOME or HOME to an absolute path");
        return false;
    }
    int lock;
    if (!lock_output_folder(build, &lock)) return false;
    if (build->project->is_built_in_cache) single_files_note_use(assembly->output_root);
    Units units = units_plan(build, build_splits_modules(assembly));
    Plan plan = plan_files(&units);
    bool built = prepare_folders(build, &plan) && write_all(build, &units, &plan);
    units_free(&units);
    folder_unlock(lock);
    return built;
}
