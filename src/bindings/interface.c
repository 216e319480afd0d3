#include "bindings/interface.h"

#include "abi/fingerprint.h"

#include <runtime/boundary.h>
#include <string.h>

_Static_assert(STATUS_NAME_COUNT == BOUNDARY_OVERLAP + 1, "each status has a name");

const StatusName STATUS_NAMES[] = {
    [BOUNDARY_OK] = {"OK", "The result has been stored."},
    [BOUNDARY_PANIC] = {"PANIC", "The procedure panicked."},
    [BOUNDARY_NULL_POINTER] = {"NULL_POINTER", "A pointer or a function is null."},
    [BOUNDARY_INVALID_POINTER] = {"INVALID_POINTER", "A pointer is misaligned, or out of range."},
    [BOUNDARY_INVALID_VALUE] = {"INVALID_VALUE", "A value is none that its type has."},
    [BOUNDARY_INVALID_UTF8] = {"INVALID_UTF8", "A text is not UTF-8."},
    [BOUNDARY_OVERLAP] = {"OVERLAP", "Writable memory overlaps another argument."},
};

typedef struct {
    Interface *interface;
    VEC(const Type *) pointed_to; // Reached, but not held by value, so their turn can wait.
    Scope top_level;
    Scope types; // Those of the top level's names that a parameter must not hide.
} Describer;

Form form_of(const Interface *interface, const Type *type) {
    if (type_is_unit(type) || type->kind == TYPE_NEVER) return FORM_VOID;
    if (!type_is_c_data(interface->program, type)) return FORM_OPAQUE;
    switch (type->kind) {
    case TYPE_INTEGER: return FORM_INTEGER;
    case TYPE_FLOAT: return FORM_FLOAT;
    case TYPE_BOOL: return FORM_BOOL;
    case TYPE_CHAR: return FORM_CHAR;
    case TYPE_RAW_POINTER: return FORM_POINTER;
    case TYPE_ARRAY: return FORM_ARRAY;
    case TYPE_RECORD: return decl_is_overlaid(type->decl) ? FORM_UNION : FORM_RECORD;
    default: return type_is_plain_enum(type) ? FORM_ENUM : FORM_FUNCTION;
    }
}

const Type *function_of(const Interface *interface, const Type *type) {
    const Type *nullable = type_nullable_function(interface->program, type);
    return nullable ? nullable : type;
}

const Type *target_of(const Type *pointer) {
    const Type *pointee = pointer->element;
    while (pointee->kind == TYPE_ARRAY) pointee = pointee->element;
    return type_plain(pointee);
}

static void reach(Describer *describer, const Type *type);

static void define(Describer *describer, const Type *type, Form form) {
    Interface *interface = describer->interface;
    Arena *arena = interface->arena;
    Definition *definition = NEW(arena, Definition);
    *definition = (Definition){type, form, .comment = comment_on(arena, type->decl)};
    table_put(&interface->definitions_by_type, arena, table_key(type), definition);
    for (uint32_t i = 0; form != FORM_OPAQUE && i < type->count; i++) {
        const Decl *part = type->decl->parts.items[i];
        Member member = {decl_name(interface->program, part), .comment = comment_on(arena, part)};
        if (form == FORM_ENUM) {
            member.value = type_tag(type, i);
        } else {
            member.type = part_of(type, i);
            member.value = type->layout.offsets[i];
            reach(describer, member.type);
        }
        VEC_PUSH(arena, definition->members, member);
    }
    VEC_PUSH(arena, interface->definitions, definition);
}

static void reach(Describer *describer, const Type *type) {
    const Interface *interface = describer->interface;
    Form form = form_of(interface, type);
    if (form == FORM_ARRAY) {
        reach(describer, element_of(type));
    } else if (form == FORM_POINTER) {
        VEC_PUSH(interface->arena, describer->pointed_to, target_of(type));
    } else if (form == FORM_FUNCTION) {
        const Type *function = function_of(interface, type);
        for (uint32_t i = 0; i < function->count; i++)
            VEC_PUSH(interface->arena, describer->pointed_to, part_of(function, i));
        VEC_PUSH(interface->arena, describer->pointed_to, element_of(function));
    } else if (form >= FORM_ENUM && !definition_of(interface, type)) {
        define(describer, type, form);
    }
}

static void add_export(Describer *describer, const Decl *decl) {
    Interface *interface = describer->interface;
    const Program *program = interface->program;
    const Type *signature = decl->type, *result = element_of(signature);
    Export export = {.symbol = decl_symbol(program, decl),
                     .comment = comment_on(interface->arena, decl),
                     .fingerprinted = fingerprinted_symbol(program, interface->arena, decl),
                     .signature = signature,
                     .span = decl->span,
                     .result = form_of(interface, result) == FORM_VOID ? NULL : result,
                     .catches = decl->attributes->catches,
                     .never_returns = result->kind == TYPE_NEVER};
    for (uint32_t i = 0; i < signature->count; i++) {
        Crossing crossing = export_crossing(program, signature, i);
        if (crossing.kind == CROSSING_CONTEXT || crossing.kind == CROSSING_HEAP) continue;
        Symbol name = decl->procedure.parameters[i].name;
        Argument argument = {
            .name = name ? symbol_text(program->symbols, name) : "_",
            .kind = crossing.kind,
            .type = type_plain(crossing.element ? crossing.element : signature->parts[i]),
            .is_writable = crossing.is_writable,
            .is_text = crossing.is_text};
        reach(describer, argument.type);
        VEC_PUSH(interface->arena, export.arguments, argument);
    }
    reach(describer, result);
    VEC_PUSH(interface->arena, interface->exports, export);
}

static bool is_plainly_named(const Type *type) {
    return (type->kind == TYPE_RECORD || type->kind == TYPE_ENUM || type->kind == TYPE_MODAL) &&
           !type->argument_count && type->decl->kind != DECL_STATE;
}

// Its own name, with its module's before it if another type has that name too.
static const char *wanted_name(const Interface *interface, const Type *type) {
    const Program *program = interface->program;
    if (!is_plainly_named(type)) return type_name(program, interface->arena, type);
    VEC_EACH(other, interface->definitions) {
        const Type *rival = (*other)->type;
        if (rival != type && is_plainly_named(rival) && rival->decl->name == type->decl->name &&
            type->decl->parent != program->selected->root)
            return decl_path(program, interface->arena, type->decl);
    }
    return decl_name(program, type->decl);
}

static const char *claim_beside_types(Describer *describer, const char *wanted, Role role) {
    const char *name = scope_claim(&describer->top_level, wanted, role);
    scope_take(&describer->types, name);
    return name;
}

static void name_variants(Describer *describer, Definition *definition) {
    Scope inner = {describer->types.arena, .naming = describer->types.naming};
    const char *joint = inner.naming->variant_joint;
    VEC_EACH(variant, definition->members) {
        const char *whole =
            joint ? arena_format(inner.arena, "%s%s%s", definition->name, joint, variant->name)
                  : NULL;
        variant->name = whole ? claim_beside_types(describer, whole, ROLE_VARIANT)
                              : scope_claim(&inner, variant->name, ROLE_VARIANT);
    }
}

static void name_fields(const Describer *describer, Definition *definition) {
    const Scope *types = &describer->types;
    Scope inner = {types->arena, types->naming,
                   .outer = types->naming->fields_hide_types ? types : NULL};
    VEC_EACH(field, definition->members) field->name = scope_claim(&inner, field->name, ROLE_FIELD);
}

// The names that the user chose have the first claim.
static void name_arguments(const Describer *describer, Export *export) {
    Scope inner = {describer->types.arena, describer->types.naming, .outer = &describer->types};
    VEC_EACH(argument, export->arguments)
        argument->name = scope_claim(&inner, argument->name, ROLE_PARAMETER);
    VEC_EACH(argument, export->arguments)
        if (argument->kind == CROSSING_ITEMS)
            argument->length_name = scope_claim(
                &inner, arena_format(inner.arena, "%s_length", argument->name), ROLE_PARAMETER);
    export->result_name = scope_claim(&inner, "result", ROLE_PARAMETER);
}

// Exports are first, since in C nothing can rename them.
static void name_everything(Describer *describer) {
    Interface *interface = describer->interface;
    if (interface->last_error) scope_take(&describer->top_level, interface->last_error);
    VEC_EACH(export, interface->exports)
        export->name = scope_claim(&describer->top_level, export->symbol, ROLE_FUNCTION);
    VEC_EACH(item, interface->definitions)
        (*item)->name =
            claim_beside_types(describer, wanted_name(interface, (*item)->type), ROLE_TYPE);
    VEC_EACH(item, interface->definitions)
        if ((*item)->form == FORM_ENUM) name_variants(describer, *item);
    VEC_EACH(item, interface->definitions)
        if ((*item)->form != FORM_ENUM) name_fields(describer, *item);
    VEC_EACH(export, interface->exports) name_arguments(describer, export);
}

const Interface *interface_describe(Arena *arena, const Program *program, const Naming *naming) {
    Interface *interface = NEW(arena, Interface);
    *interface = (Interface){
        arena, program, program->selected->assembly->name,
        .last_error = has_last_error(program) ? last_error_symbol(program, arena) : NULL};
    Describer describer = {interface, .top_level = {arena, .naming = naming},
                           .types = {arena, .naming = naming}};
    VEC_EACH(decl, program->exports) add_export(&describer, *decl);
    for (uint32_t i = 0; i < describer.pointed_to.count; i++)
        reach(&describer, describer.pointed_to.items[i]);
    name_everything(&describer);
    return interface;
}
