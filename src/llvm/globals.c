// Data that lasts for the whole run: constants, statics, and the tables of `$Class` values.
#include "llvm/codegen.h"

#include <string.h>

LLVMValueRef scalar_constant(const Generator *generator, const Type *type, Constant constant) {
    LLVMTypeRef scalar = scalar_type(generator, type);
    if (type->kind == TYPE_FLOAT) return LLVMConstReal(scalar, constant.real);
    return type->word ? integer_constant(scalar, constant.bits) : LLVMConstNull(scalar);
}

LLVMValueRef private_constant(Generator *generator, LLVMValueRef value, uint32_t align) {
    LLVMValueRef global = LLVMAddGlobal(generator->module, LLVMTypeOf(value), "");
    LLVMSetInitializer(global, value);
    LLVMSetGlobalConstant(global, true);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetUnnamedAddress(global, LLVMGlobalUnnamedAddr);
    LLVMSetAlignment(global, align);
    return global;
}

LLVMValueRef text_constant(Generator *generator, Text text) {
    return private_constant(
        generator, LLVMConstStringInContext2(generator->context, text.bytes, text.length, false),
        1);
}

static LLVMValueRef pair_value(Generator *generator, Text text) {
    LLVMValueRef words[] = {text_constant(generator, text), word_constant(generator, text.length)};
    return LLVMConstStructInContext(generator->context, words, COUNT_OF(words), false);
}

LLVMValueRef pair_constant(Generator *generator, Text text) {
    return private_constant(generator, pair_value(generator, text),
                            generator->program->core.string_view->layout.align);
}

LLVMValueRef location_constant(Generator *generator, Span span) {
    LLVMValueRef global = table_get(&generator->locations, span.start);
    if (global) return global;
    Location at = unit_locate(generator->program, generator->unit, span.start);
    global = text_constant(generator, text_of(arena_format(generator->arena, "%s:%u:%u",
                                                           at.source->path, at.line, at.column)));
    if (generator->unit->start.source) LLVMSetSection(global, PLACES_SECTION);
    table_put(&generator->locations, generator->arena, span.start, global);
    return global;
}

static LLVMValueRef initial_value(Generator *generator, const Decl *decl) {
    const Type *type = decl->type;
    Constant value = decl->constant.value;
    if (static_needs_initialiser(decl))
        return LLVMConstNull(LLVMArrayType2(generator->byte, type->layout.size));
    if (type->kind == TYPE_ARRAY)
        return LLVMConstStringInContext2(generator->context, value.text.bytes, value.text.length,
                                         true);
    if (type->kind == TYPE_ENUM)
        return integer_constant(LLVMIntTypeInContext(generator->context, type_bits(type)),
                                type_tag(type, (uint32_t)value.bits));
    if (type->kind == TYPE_BOOL) return integer_constant(generator->byte, value.bits);
    return type_is_scalar(type) ? scalar_constant(generator, type, value)
                                : pair_value(generator, value.text);
}

LLVMValueRef lasting_storage(Generator *generator, const Type *type) {
    LLVMTypeRef bytes = LLVMArrayType2(generator->byte, type->layout.size);
    LLVMValueRef global = private_constant(generator, LLVMConstNull(bytes), type->layout.align);
    LLVMSetGlobalConstant(global, false);
    return global;
}

static LLVMValueRef add_static(Generator *generator, const Decl *decl, LLVMTypeRef type) {
    const char *name = arena_format(generator->arena, "%s.static",
                                    decl_path(generator->program, generator->arena, decl));
    LLVMValueRef global = LLVMAddGlobal(generator->module, type, name);
    LLVMSetAlignment(global, decl->type->layout.align);
    if (generator->plan->release && !generator->plan->division)
        LLVMSetLinkage(global, LLVMInternalLinkage);
    else
        LLVMSetVisibility(global, LLVMHiddenVisibility);
    table_put(&generator->globals, generator->arena, table_key(decl), global);
    return global;
}

// A unit defines its own statics before anything asks for them.
LLVMValueRef static_global(Generator *generator, const Decl *decl) {
    LLVMValueRef global = table_get(&generator->globals, table_key(decl));
    // The statics of `std` are constants, of which each unit keeps those that it uses.
    if (!global && decl->file->package->is_standard) {
        global =
            private_constant(generator, initial_value(generator, decl), decl->type->layout.align);
        table_put(&generator->globals, generator->arena, table_key(decl), global);
    }
    // The optimiser is shown the value of a constant that another unit defines.
    if (!global && generator->plan->division && !static_needs_initialiser(decl)) {
        define_static(generator, decl);
        global = table_get(&generator->globals, table_key(decl));
        LLVMSetLinkage(global, LLVMAvailableExternallyLinkage);
    }
    return global ? global
                  : add_static(generator, decl,
                               LLVMArrayType2(generator->byte, decl->type->layout.size));
}

void define_static(Generator *generator, const Decl *decl) {
    LLVMValueRef value = initial_value(generator, decl);
    LLVMValueRef global = add_static(generator, decl, LLVMTypeOf(value));
    LLVMSetInitializer(global, value);
    LLVMSetGlobalConstant(global, !static_needs_initialiser(decl));
    if (generator->debug) debug_describe_static(generator, decl, global);
}

LLVMValueRef class_table(Generator *generator, const MethodTable *methods) {
    const char *name = generator->plan->table_symbols[methods->index];
    LLVMValueRef table = LLVMGetNamedGlobal(generator->module, name);
    if (table) return table;
    uint32_t count = methods->object->decl->classes.effective_methods.count;
    LLVMValueRef *entries = NEW_ARRAY(generator->arena, LLVMValueRef, count);
    for (uint32_t i = 0; i < count; i++)
        entries[i] = methods->methods[i] ? instance_function(generator, methods->methods[i])
                                         : LLVMConstNull(generator->pointer);
    table = private_constant(generator, LLVMConstArray2(generator->pointer, entries, count),
                             generator->program->types.usize->layout.align);
    LLVMSetValueName2(table, name, strlen(name));
    if (generator->debug) debug_describe_table(generator, methods, table);
    return table;
}
