// DWARF for units, procedures and statics. It is version 4, which Valgrind can read.
// For Windows, LLVM writes the same descriptions as CodeView.
#include "llvm/debug_info.h"

#include "llvm/debug_builder.h"

#include <string.h>

static LLVMMetadataRef new_file(const Generator *generator, const char *folder, const char *path) {
    return LLVMDIBuilderCreateFile(generator->debug->types.builder, path, strlen(path), folder,
                                   strlen(folder));
}

static LLVMMetadataRef file_of(Generator *generator, const Decl *decl, const Source *source) {
    const Plan *plan = generator->plan;
    // What Valgrind reports is matched with the paths of the sources, as they are.
    bool is_installed = decl && decl->file->package->is_standard && !plan->checks_timing;
    LLVMMetadataRef file = table_get(&generator->debug->files, table_key(source));
    if (!file) {
        file =
            new_file(generator, is_installed ? plan->library_folder : plan->folder, source->path);
        table_put(&generator->debug->files, generator->arena, table_key(source), file);
    }
    return file;
}

// gdb loads the script that this section names, if the user trusts its folder.
static void name_script(Generator *generator) {
    enum { PYTHON_FILE = 1 };
    TextBuilder code = {.arena = generator->arena};
    text_add_format(&code, ".pushsection .debug_gdb_scripts,\"MS\",%%progbits,1\n.byte %d",
                    PYTHON_FILE);
    for (const char *at = generator->plan->debugger_script; *at; at++)
        text_add_format(&code, ",%u", (uint8_t)*at);
    text_add(&code, ",0\n.popsection\n");
    const char *text = text_finish(&code);
    LLVMAppendModuleInlineAsm(generator->module, text, strlen(text));
}

void debug_begin_unit(Generator *generator, const Unit *unit) {
    static const char PRODUCER[] = "cursive " CURSIVE_VERSION;
    DebugInfo *debug = generator->debug = NEW(generator->arena, DebugInfo);
    debug->types =
        (DebugTypes){.generator = generator, .builder = LLVMCreateDIBuilder(generator->module)};
    debug->unit = debug_compile_unit(
        debug->types.builder, new_file(generator, generator->plan->folder, unit->name), PRODUCER);
    if (is_for_windows(generator))
        add_module_flag(generator, "CodeView", 1);
    else
        add_module_flag(generator, "Dwarf Version", 4);
    add_module_flag(generator, "Debug Info Version", LLVMDebugMetadataVersion());
    if (unit == generator->plan->units.items && !is_for_windows(generator)) name_script(generator);
}

void debug_end_unit(Generator *generator) {
    LLVMDIBuilderFinalize(generator->debug->types.builder);
    LLVMDisposeDIBuilder(generator->debug->types.builder);
}

// The first `::` of a path that is not within brackets, or NULL.
static const char *path_separator(const char *path) {
    int depth = 0;
    for (const char *at = path; *at; at++) {
        if (strchr("<([", *at)) depth++;
        if (strchr(")]", *at) || (*at == '>' && at > path && at[-1] != '-')) depth--;
        if (!depth && at[0] == ':' && at[1] == ':') return at;
    }
    return NULL;
}

// Makes a namespace of each part of a path but the last, which it leaves in `*path`.
static LLVMMetadataRef enter_namespaces(const DebugInfo *debug, const char **path) {
    LLVMMetadataRef scope = debug->unit;
    for (const char *end; (end = path_separator(*path)); *path = end + strlen("::"))
        scope = LLVMDIBuilderCreateNameSpace(debug->types.builder, scope, *path,
                                             (size_t)(end - *path), false);
    return scope;
}

static void describe_global(Generator *generator, LLVMValueRef global, const char *path,
                            LLVMMetadataRef file, uint32_t line, LLVMMetadataRef type) {
    DebugInfo *debug = generator->debug;
    LLVMMetadataRef scope = enter_namespaces(debug, &path);
    LLVMMetadataRef variable = LLVMDIBuilderCreateGlobalVariableExpression(
        debug->types.builder, scope, path, strlen(path), "", 0, file, line, type,
        scope == debug->unit, LLVMDIBuilderCreateExpression(debug->types.builder, NULL, 0), NULL,
        0);
    LLVMGlobalAddDebugInfo(global, variable);
}

// It has its bare name too, as a debugger does not look for one in the scopes around a method.
void debug_describe_static(Generator *generator, const Decl *decl, LLVMValueRef global) {
    const Program *program = generator->program;
    Location at = unit_locate(program, generator->unit, decl->span.start);
    LLVMMetadataRef file = file_of(generator, decl, at.source);
    LLVMMetadataRef type = debug_type(&generator->debug->types, decl->type);
    describe_global(generator, global, decl_path(program, generator->arena, decl), file, at.line,
                    type);
    describe_global(generator, global, decl_name(program, decl), file, at.line, type);
}

void debug_describe_table(Generator *generator, const MethodTable *methods, LLVMValueRef table) {
    if (generator->plan->release) return;
    LLVMSetLinkage(table, LLVMInternalLinkage);
    LLVMSetUnnamedAddress(table, LLVMNoUnnamedAddr);
    describe_global(generator, table, LLVMGetValueName2(table, &(size_t){0}), NULL, 0,
                    debug_table_type(&generator->debug->types, methods->self));
}

// gdb matches the end of a path, and each instance of a generic, only among the symbols of C++. So
// a procedure gets one such symbol more, and `break push` finds `stack::Stack::push<i32>`.
static void add_short_name(Function *function, const Instance *instance, const char *path) {
    Generator *generator = function->generator;
    if (instance_is_standard(instance) || strchr(path, '{') || is_for_windows(generator)) return;
    TextBuilder symbol = {.arena = generator->arena};
    text_add(&symbol, "_ZN");
    while (path) {
        size_t length = strcspn(path, ":<@[($* ");
        if (length) text_add_format(&symbol, "%zu%.*s", length, (int)length, path);
        path = path_separator(path);
        if (path) path += strlen("::");
    }
    uint64_t hash = hash_text(text_of(generator->plan->symbols[instance->index]));
    text_add_format(&symbol, "ILj%uEEE", (uint32_t)hash);
    LLVMSetLinkage(LLVMAddAlias2(generator->module, LLVMGlobalGetValueType(function->value), 0,
                                 function->value, text_finish(&symbol)),
                   LLVMInternalLinkage);
}

// A debugger steps over code that has no lines, which keeps it in the program's own source.
// Valgrind needs them all, to say where a secret leaks.
bool debug_covers(const Generator *generator, const Instance *instance) {
    const Plan *plan = generator->plan;
    if (plan->checks_timing) return true;
    return !plan->release && instance->decl && !instance->decl->file->derived_from.start &&
           (plan->debugs_library || !instance_is_standard(instance));
}

void debug_begin_function(Function *function, const Instance *instance) {
    Generator *generator = function->generator;
    DebugInfo *debug = generator->debug;
    const Body *body = function->body;
    Location at =
        unit_locate(generator->program, generator->unit, body->locals.items[0].span.start);
    LLVMMetadataRef file = debug->file = file_of(generator, instance->decl, at.source);
    LLVMMetadataRef result = debug_result_type(&debug->types, mir_type(body, RESULT_PLACE));
    LLVMMetadataRef type =
        LLVMDIBuilderCreateSubroutineType(debug->types.builder, file, &result, 1, LLVMDIFlagZero);
    const char *name = instance_name(generator->program, generator->arena, instance);
    if (!generator->plan->checks_timing) add_short_name(function, instance, name);
    // Valgrind shows no namespaces, so for it a name stays whole.
    LLVMMetadataRef scope =
        generator->plan->checks_timing ? debug->unit : enter_namespaces(debug, &name);
    LLVMMetadataRef subprogram =
        debug_subprogram(debug->types.builder, scope, name, file, at.line, type,
                         instance->decl && instance->decl == generator->program->main);
    LLVMSetSubprogram(function->value, subprogram);
    debug_describe_locals(function, subprogram);
}
