// All units are generated in memory, in parallel, before anything is written. One thread then
// writes and links under the output folder's lock, so that two builds never mix their objects.
#include "driver/build.h"

#include "base/files.h"
#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "base/threads.h"
#include "bindings/bindings.h"
#include "driver/link.h"

#include <errno.h>
#include <string.h>

typedef struct {
    Arena arena; // Its own, because units are generated at once.
    Text products[PRODUCT_COUNT];
    const char *failure;
} Unit;

typedef struct {
    const Build *build;
    bool wanted[PRODUCT_COUNT];
    Unit *units;
    uint32_t unit_count;
} Generation;

// A file that holds one product of one unit.
typedef struct {
    const char *path;
    uint32_t unit;
    Product product;
} OutputFile;

typedef struct {
    VEC(OutputFile) files; // Objects first.
    Paths names;           // Of all that goes in the output folder, from that folder.
    // Of a library for C, or NULL.
    const char *whole_object, *static_library, *shared_library, *header;
} Plan;

static const char *shown(const Build *build, const char *path) {
    return outputs_shown(build->arena, build->project, path);
}

static void generate_unit(void *context, uint32_t index, uint32_t worker) {
    (void)worker;
    const Generation *generation = context;
    Unit *unit = &generation->units[index];
    unit->failure = compilation_generate(generation->build->compilation, index, &unit->arena,
                                         generation->wanted, unit->products);
    progress_step(generation->build->progress);
}

static Generation generation_begin(const Build *build, bool splits_modules) {
    progress_stage(build->progress, "Generating code", 0);
    uint32_t count = compilation_plan_units(build->compilation, splits_modules);
    stopwatch_lap(build->options.stopwatch, "plan");
    return (Generation){
        .build = build, .units = NEW_ARRAY(build->arena, Unit, count), .unit_count = count};
}

static bool generation_run(Generation *generation) {
    const Build *build = generation->build;
    progress_stage(build->progress, build->options.release ? "Optimising" : "Generating code",
                   generation->unit_count);
    threads_run(build->options.thread_count, generation->unit_count, generate_unit, generation);
    stopwatch_lap(build->options.stopwatch, "generate");
    for (uint32_t i = 0; i < generation->unit_count; i++) {
        const char *failure = generation->units[i].failure;
        if (!failure) continue;
        if (strncmp(failure, SECRET_DIVISION, strlen(SECRET_DIVISION)) == 0) {
            diag_help(diag_report(build->diagnostics, E_SEC_9005, (Span){0}, "%s", failure),
                      "look for `unsafe` code that reads a secret as a public number");
            return false;
        }
        diag_report(build->diagnostics,
                    generation->wanted[PRODUCT_OBJECT] ? E_OUT_0402 : E_OUT_0403, (Span){0},
                    "cannot generate code for `%s`: %s",
                    compilation_unit_name(build->compilation, i), generation->units[i].failure);
        return false;
    }
    return true;
}

static void generation_end(Generation *generation) {
    for (uint32_t i = 0; i < generation->unit_count; i++) arena_free(&generation->units[i].arena);
}

bool build_text(const Build *build, Product product, Text *text) {
    Generation generation = generation_begin(build, false);
    generation.wanted[product] = true;
    bool generated = generation_run(&generation);
    TextBuilder out = {.arena = build->arena};
    for (uint32_t i = 0; generated && i < generation.unit_count; i++) {
        Text part = generation.units[i].products[product];
        text_add_bytes(&out, part.bytes, part.length);
    }
    *text = (Text){text_finish(&out), out.length};
    generation_end(&generation);
    return generated;
}

// Returns the absolute path.
static const char *plan_output(const Build *build, Plan *plan, OutputKind kind, const char *name) {
    if (build->options.is_testing) name = arena_format(build->arena, "%s-test", name);
    const char *relative = outputs_name(build->arena, kind, name, build->options.release);
    VEC_PUSH(build->arena, plan->names, relative);
    return path_join(build->arena, build->project->selected->output_root, relative);
}

static void plan_product(Generation *generation, Plan *plan, Product product, OutputKind kind) {
    const Build *build = generation->build;
    generation->wanted[product] = true;
    for (uint32_t i = 0; i < generation->unit_count; i++) {
        const char *name = compilation_unit_name(build->compilation, i);
        OutputFile file = {plan_output(build, plan, kind, name), i, product};
        VEC_PUSH(build->arena, plan->files, file);
    }
}

static void plan_c_library(const Build *build, Plan *plan) {
    const Program *program = compilation_program(build->compilation);
    if (program_start(program) || !program->exports.count) return;
    const char *name = build->project->selected->name;
    plan->whole_object =
        plan_output(build, plan, OUTPUT_OBJECT, arena_format(build->arena, "%s-whole", name));
    plan->static_library = plan_output(build, plan, OUTPUT_STATIC_LIBRARY, name);
    plan->shared_library = plan_output(build, plan, OUTPUT_SHARED_LIBRARY, name);
    plan->header = plan_output(build, plan, OUTPUT_HEADER, name);
}

static Plan plan_files(Generation *generation) {
    Plan plan = {0};
    plan_c_library(generation->build, &plan);
    plan_product(generation, &plan, PRODUCT_OBJECT, OUTPUT_OBJECT);
    switch (generation->build->project->selected->emit_ir) {
    case EMIT_IR_NONE: break;
    case EMIT_IR_TEXT: plan_product(generation, &plan, PRODUCT_IR_TEXT, OUTPUT_IR_TEXT); break;
    case EMIT_IR_BITCODE:
        plan_product(generation, &plan, PRODUCT_IR_BITCODE, OUTPUT_IR_BITCODE);
        break;
    }
    return plan;
}

static bool report_no_folder(const Build *build, const char *folder, int error) {
    Diagnostic *report =
        diag_report(build->diagnostics, E_OUT_0401, (Span){0}, "cannot create the folder `%s`: %s",
                    shown(build, folder), file_error_text(error));
    if (build->project->is_single_file)
        diag_note(report, "a single file is built in a cache, which XDG_CACHE_HOME can move");
    return false;
}

static bool create_folder(const Build *build, const char *folder) {
    int error = folder_create(folder);
    return !error || report_no_folder(build, folder, error);
}

static bool create_output_folders(const Build *build, Plan *plan) {
    const char *root = build->project->selected->output_root, *last = root;
    if (!create_folder(build, root)) return false;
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
    bool is_chosen = build->executable != NULL;
    if (!is_chosen && (assembly->kind == ASSEMBLY_EXECUTABLE || build->options.is_testing))
        build->executable = plan_output(build, plan, OUTPUT_EXECUTABLE, assembly->name);
    return create_output_folders(build, plan) &&
           (!is_chosen || settle_chosen_executable(build, plan));
}

// One that has not changed keeps its time, so that the C which includes it is not compiled again.
static bool write_header(const Build *build, const char *path) {
    Text header = bindings_header(build->arena, compilation_program(build->compilation)), old;
    if (!file_read(build->arena, path, header.length, &old) && text_equal(old, header)) return true;
    int error = file_write(path, header);
    if (error)
        diag_report(build->diagnostics, E_OUT_0402, (Span){0}, "cannot write `%s`: %s",
                    shown(build, path), file_error_text(error));
    return !error;
}

static bool write_and_link(const Generation *generation, Plan *plan) {
    const Build *build = generation->build;
    const char *root = build->project->selected->output_root;
    // The record is first, so that `clean` also finds what a failed build wrote.
    int error = outputs_record(build->arena, root, plan->names);
    if (error) {
        diag_report(build->diagnostics, E_OUT_0402, (Span){0},
                    "cannot write the list of outputs in `%s`: %s", shown(build, root),
                    file_error_text(error));
        return false;
    }
    Paths objects = {0};
    VEC_EACH(file, plan->files) {
        bool is_object = file->product == PRODUCT_OBJECT;
        if (is_object) VEC_PUSH(build->arena, objects, file->path);
        error = file_write(file->path, generation->units[file->unit].products[file->product]);
        if (!error) continue;
        diag_report(build->diagnostics, is_object ? E_OUT_0402 : E_OUT_0403, (Span){0},
                    "cannot write `%s`: %s", shown(build, file->path), file_error_text(error));
        return false;
    }
    stopwatch_lap(build->options.stopwatch, "write");
    Linking linking = {build->arena, build->diagnostics, compilation_program(build->compilation),
                       build->options.library_folder, objects};
    if (plan->whole_object)
        return link_libraries(&linking, plan->whole_object, plan->static_library,
                              plan->shared_library) &&
               write_header(build, plan->header);
    return !build->executable ||
           link_executable(&linking, build->executable, build->options.release);
}

static bool publish(const Generation *generation, Plan *plan) {
    const Build *build = generation->build;
    progress_stage(build->progress, "Waiting for another build", 0);
    int lock = folder_lock(build->project->selected->output_root);
    progress_stage(build->progress, build->executable ? "Linking" : "Writing", 0);
    sigset_t previous = process_defer_interrupts();
    bool published = write_and_link(generation, plan);
    stopwatch_lap(build->options.stopwatch, "link");
    process_allow_interrupts(&previous);
    folder_unlock(lock);
    return published;
}

bool build_write(Build *build) {
    if (!build->project->selected->output_root) {
        diag_help(diag_report(build->diagnostics, E_OUT_0401, (Span){0},
                              "there is no cache folder to build in"),
                  "set XDG_CACHE_HOME or HOME to an absolute path");
        return false;
    }
    // Cursive 0 §2.5 has one object for each module, and so does whoever asks for the IR.
    const Assembly *assembly = build->project->selected;
    Generation generation = generation_begin(build, assembly->language != CURSIVE_0 &&
                                                        assembly->emit_ir == EMIT_IR_NONE);
    Plan plan = plan_files(&generation);
    bool built =
        prepare_folders(build, &plan) && generation_run(&generation) && publish(&generation, &plan);
    generation_end(&generation);
    return built;
}
