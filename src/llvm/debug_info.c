// DWARF for procedures, lines, scopes and variables. It is version 4, which Valgrind can read.
#include "llvm/codegen.h"

#include <stdlib.h>
#include <string.h>

// The source text in which some locals are in scope.
typedef struct LexicalScope {
    uint32_t start, end;
    LLVMMetadataRef metadata;
    const struct LexicalScope *outer;
    Table names;
} LexicalScope;

struct DebugInfo {
    DebugTypes types;
    LLVMMetadataRef unit;
    Table files;
    VEC(LexicalScope *) scopes; // Of the current function, by their starts. The first is all of it.
};

static LLVMMetadataRef new_file(const Generator *generator, const char *path) {
    const char *folder = generator->plan->folder;
    return LLVMDIBuilderCreateFile(generator->debug->types.builder, path, strlen(path), folder,
                                   strlen(folder));
}

static LLVMMetadataRef file_of(Generator *generator, const Source *source) {
    LLVMMetadataRef file = table_get(&generator->debug->files, table_key(source));
    if (!file)
        table_put(&generator->debug->files, generator->arena, table_key(source),
                  file = new_file(generator, source->path));
    return file;
}

void debug_begin_unit(Generator *generator, const Unit *unit) {
    static const char PRODUCER[] = "cursive " CURSIVE_VERSION;
    DebugInfo *debug = generator->debug = NEW(generator->arena, DebugInfo);
    debug->types =
        (DebugTypes){.generator = generator, .builder = LLVMCreateDIBuilder(generator->module)};
    // Debuggers know no Cursive, and C's expressions are the nearest to its own.
    debug->unit = LLVMDIBuilderCreateCompileUnit(
        debug->types.builder, LLVMDWARFSourceLanguageC11, new_file(generator, unit->name), PRODUCER,
        sizeof PRODUCER - 1, false, "", 0, 0, "", 0, LLVMDWARFEmissionFull, 0, false, false, "", 0,
        "", 0);
    add_module_flag(generator, "Dwarf Version", 4);
    add_module_flag(generator, "Debug Info Version", LLVMDebugMetadataVersion());
}

void debug_end_unit(Generator *generator) {
    LLVMDIBuilderFinalize(generator->debug->types.builder);
    LLVMDisposeDIBuilder(generator->debug->types.builder);
}

void debug_describe_static(Generator *generator, const Decl *decl, LLVMValueRef global) {
    DebugInfo *debug = generator->debug;
    if (decl->file->package->is_standard) return;
    Location at = sources_locate(generator->program->sources, decl->span.start);
    const char *name = decl_name(generator->program, decl);
    LLVMMetadataRef variable = LLVMDIBuilderCreateGlobalVariableExpression(
        debug->types.builder, debug->unit, name, strlen(name), "", 0, file_of(generator, at.source),
        at.line, debug_type(&debug->types, decl->type), false,
        LLVMDIBuilderCreateExpression(debug->types.builder, NULL, 0), NULL, 0);
    LLVMGlobalSetMetadata(
        global, LLVMGetMDKindIDInContext(generator->context, "dbg", strlen("dbg")), variable);
}

static LexicalScope *scope_at(const DebugInfo *debug, uint32_t offset) {
    uint32_t low = 0, high = debug->scopes.count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (debug->scopes.items[middle]->start <= offset)
            low = middle;
        else
            high = middle;
    }
    const LexicalScope *scope = debug->scopes.items[low];
    while (scope->outer && offset >= scope->end) scope = scope->outer;
    return (LexicalScope *)scope;
}

static LLVMMetadataRef location_in(const Generator *generator, const LexicalScope *scope,
                                   uint32_t offset) {
    Location at = sources_locate(generator->program->sources, offset);
    return LLVMDIBuilderCreateDebugLocation(generator->context, at.line, at.column, scope->metadata,
                                            NULL);
}

void debug_set_location(Function *function, Span span) {
    const Generator *generator = function->generator;
    LLVMSetCurrentDebugLocation2(
        function->builder,
        location_in(generator, scope_at(generator->debug, span.start), span.start));
}

// Locals that end together share a scope, unless one hides another.
static LexicalScope *scope_for(Generator *generator, const Local *local) {
    DebugInfo *debug = generator->debug;
    LexicalScope *outer = scope_at(debug, local->span.start);
    if (outer->end == local->scope_end && !table_get(&outer->names, local->name)) return outer;
    Location at = sources_locate(generator->program->sources, local->span.start);
    LexicalScope *scope = NEW(generator->arena, LexicalScope);
    *scope = (LexicalScope){local->span.start,
                            local->scope_end,
                            LLVMDIBuilderCreateLexicalBlock(debug->types.builder, outer->metadata,
                                                            file_of(generator, at.source), at.line,
                                                            at.column),
                            outer,
                            {0}};
    VEC_PUSH(generator->arena, debug->scopes, scope);
    return scope;
}

static void describe_local(Function *function, const Local *local) {
    enum { DW_OP_DEREF = 0x06 };
    Generator *generator = function->generator;
    DebugInfo *debug = generator->debug;
    LLVMDIBuilderRef builder = debug->types.builder;
    uint32_t index = (uint32_t)(local - function->body->locals.items);
    bool is_parameter = index <= function->body->parameter_count;
    LexicalScope *scope = is_parameter ? debug->scopes.items[0] : scope_for(generator, local);
    table_put(&scope->names, generator->arena, local->name, scope);
    const Type *type = mir_type(function->body, local->place);
    LLVMMetadataRef described = debug_type(&debug->types, local->is_alias ? type->element : type);
    const char *name = symbol_text(generator->program->symbols, local->name);
    Location at = sources_locate(generator->program->sources, local->span.start);
    LLVMMetadataRef file = file_of(generator, at.source);
    LLVMMetadataRef variable =
        is_parameter
            ? LLVMDIBuilderCreateParameterVariable(builder, scope->metadata, name, strlen(name),
                                                   index, file, at.line, described, true,
                                                   LLVMDIFlagZero)
            : LLVMDIBuilderCreateAutoVariable(builder, scope->metadata, name, strlen(name), file,
                                              at.line, described, true, LLVMDIFlagZero, 0);
    LLVMValueRef storage = function->locals[index];
    bool is_indirect = local->is_alias || !LLVMIsAAllocaInst(storage);
    if (!LLVMIsAAllocaInst(storage)) {
        // The address came in a register, which will not keep it.
        LLVMValueRef kept = function_slot(function, sizeof(uint64_t), sizeof(uint64_t));
        LLVMBuildStore(function->builder, storage, kept);
        storage = kept;
    }
    uint64_t dereference = DW_OP_DEREF;
    LLVMDIBuilderInsertDeclareRecordAtEnd(
        builder, storage, variable,
        LLVMDIBuilderCreateExpression(builder, &dereference, is_indirect),
        location_in(generator, scope, local->span.start), LLVMGetInsertBlock(function->builder));
}

static int compare_locals(const void *left, const void *right) {
    const Local *a = *(const Local *const *)left, *b = *(const Local *const *)right;
    if (a->span.start != b->span.start) return a->span.start < b->span.start ? -1 : 1;
    return (a > b) - (a < b);
}

static void describe_locals(Function *function) {
    VEC(const Local *) named = {0};
    VEC_EACH(local, function->body->locals)
        if (local->name) VEC_PUSH(function->generator->arena, named, local);
    if (named.count > 1) qsort((void *)named.items, named.count, sizeof(Local *), compare_locals);
    VEC_EACH(local, named) describe_local(function, *local);
}

void debug_begin_function(Function *function, const Instance *instance) {
    Generator *generator = function->generator;
    DebugInfo *debug = generator->debug;
    const Body *body = function->body;
    Location at = sources_locate(generator->program->sources, body->locals.items[0].span.start);
    LLVMMetadataRef file = file_of(generator, at.source);
    LLVMMetadataRef type =
        LLVMDIBuilderCreateSubroutineType(debug->types.builder, file, NULL, 0, LLVMDIFlagZero);
    const char *name = instance_name(generator->program, generator->arena, instance);
    LexicalScope *whole = NEW(generator->arena, LexicalScope);
    whole->metadata = LLVMDIBuilderCreateFunction(
        debug->types.builder, file, name, strlen(name), "", 0, file, at.line, type, false, true,
        at.line, instance->decl ? LLVMDIFlagZero : LLVMDIFlagArtificial, false);
    LLVMSetSubprogram(function->value, whole->metadata);
    debug->scopes.count = 0;
    VEC_PUSH(generator->arena, debug->scopes, whole);
    describe_locals(function);
}
