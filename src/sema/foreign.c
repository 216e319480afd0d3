// The rules for declarations on the boundary with C.
#include "sema/foreign.h"

#include "sema/resolve.h"

#include <string.h>

void advise_on_c_type(const Program *program, Diagnostic *error, const Type *type) {
    if (type->kind == TYPE_SLICE || type_is_text(program, type))
        diag_help(error, "use a raw pointer and a length, or for text a `c\"...\"`");
    else if (type->kind == TYPE_RECORD && type->decl == program->core.labeled)
        diag_help(
            error,
            "C would not keep the label: `label` what comes in, and `declassify` what goes out");
    else if (type->kind == TYPE_RECORD && type->decl == program->core.tainted)
        diag_help(error,
                  "C would not keep the taint: use the plain type, and `taint` what comes in");
    else if (type->layout.size > INT32_MAX)
        diag_help(error, "it is too large to be copied: use a raw pointer to it");
    else if (type->decl == program->core.option && type->arguments[0]->kind == TYPE_RAW_POINTER)
        diag_help(error, "a raw pointer may be `null`, so it needs no `Option`");
    else if (type->kind == TYPE_ARRAY || type->kind == TYPE_POINTER)
        diag_help(error, "use a raw pointer, `*imm T` or `*mut T`");
    else if (type->kind == TYPE_RECORD && decl_is_foreign(type->decl))
        diag_help(error, "only C knows its size: use a raw pointer to it");
    else if (type->flags & NEEDS_DROP)
        diag_help(error, "C would not drop it: use a raw pointer to it");
    else if (type->kind == TYPE_RECORD && !type->decl->file->package->is_standard)
        diag_help(error, "mark the record `[[layout(C)]]`");
    else if (type->kind == TYPE_FUNCTION)
        diag_help(error, "its parameters and its result must be C's types too");
    else if (type_is_sum(type))
        diag_help(error, "use an enum with no payloads as a status, and a pointer for the rest");
}

static void refuse_type(Program *program, Span span, const Type *type) {
    while (type->kind == TYPE_ARRAY && !type_is_c_data(program, type)) type = type->element;
    Diagnostic *error =
        diag_report(program->diagnostics, E_TYP_9020, span, "C has no type like `%s`",
                    type_name(program, program->arena, type));
    advise_on_c_type(program, error, type);
}

static void refuse(Program *program, Span span, const char *problem) {
    diag_report(program->diagnostics, E_TYP_9021, span, "%s", problem);
}

static Span result_span(const Decl *decl) {
    const Node *result = tree_node(decl->file->tree, decl->node->procedure.result);
    return result ? result->span : decl->span;
}

static void check_result(Program *program, const Decl *decl) {
    const Type *result = decl->type->element;
    if (!type_is_unit(result) && result->kind != TYPE_NEVER && !type_is_c_value(program, result))
        refuse_type(program, result_span(decl), result);
}

static void check_plain_signature(Program *program, const Decl *decl) {
    const Type *type = decl->type;
    for (uint32_t i = 0; i < type->count; i++) {
        Span span = decl->procedure.parameters[i].span;
        if (type->modes[i] == MODE_WRITE)
            diag_help(
                diag_report(program->diagnostics, E_TYP_9020, span, "C has no `unique` parameters"),
                "use a raw pointer, `*mut T`");
        else if (!type_is_c_value(program, type->parts[i]))
            refuse_type(program, span, type->parts[i]);
    }
    check_result(program, decl);
}

static void check_foreign(Program *program, const Decl *decl) {
    const char *symbol = decl_symbol(program, decl);
    if (decl->generics) {
        refuse(program, decl->span, "nothing in C is generic");
    } else if (decl_is_global(decl) && strcmp(symbol, "errno") == 0) {
        refuse(program, decl->span, "each thread has its own `errno`: call `std::c::errno()`");
    } else if (decl_is_global(decl)) {
        const Type *type = decl->type->element->element;
        bool is_opaque = type->kind == TYPE_RECORD && decl_is_foreign(type->decl);
        if (!is_opaque && !type_is_c_data(program, type))
            refuse_type(program, result_span(decl), type);
    } else if (decl->kind == DECL_PROCEDURE) {
        check_plain_signature(program, decl);
        if (returns_twice(symbol))
            refuse(program, decl->span, "a function that returns twice can be called only from C");
    }
    if (decl->kind == DECL_PROCEDURE && !is_c_name(symbol))
        refuse(program, decl->span, "a symbol has only ASCII letters, digits and `_`");
}

static void check_layout(Program *program, const Decl *decl) {
    if (decl->generics) {
        refuse(program, decl->span, "nothing in C is generic");
    } else if (decl->kind == DECL_ENUM) {
        if (!type_is_plain_enum(decl->type) || decl->type->layout.size > sizeof(uint32_t))
            refuse(program, decl->span, "C's enum has no payloads, and its values fit 32 bits");
        return;
    }
    for (uint32_t i = 0; !decl->generics && i < decl->parts.count; i++) {
        const Decl *field = decl->parts.items[i];
        const Type *type = decl->type->parts[i], *inner = type;
        while (inner->kind == TYPE_ARRAY) inner = inner->element;
        if (!type_is_c_value(program, inner))
            refuse_type(program, field->span, inner);
        else if (type_is_plain_enum(inner) && !decl_has_c_layout(inner->decl))
            diag_help(
                diag_report(program->diagnostics, W_TYP_9002, field->span,
                            "`%s` is only as wide as its values need, and C's enum is an `int`",
                            decl_name(program, inner->decl)),
                "mark the enum `[[layout(C)]]`");
        if (decl_is_overlaid(decl) && field->body)
            refuse(program, field->span, "a field of a `union` has no default");
    }
}

static void check_symbol(Program *program, Table *symbols, Decl *decl) {
    const char *symbol = decl_symbol(program, decl), *problem = NULL;
    Symbol key = symbols_intern(program->symbols, text_of(symbol));
    const Decl *rival = table_get(symbols, key);
    if (!is_c_name(symbol) || is_reserved_in_c(symbol))
        problem = "C cannot use as a name";
    else if (is_needed_by_runtime(symbol) ||
             (target_is_windows(program->target) && is_needed_on_windows(symbol)) ||
             strcmp(symbol, last_error_symbol(program, program->arena)) == 0)
        problem = "the runtime needs";
    else if (rival)
        problem = "is taken";
    table_put(symbols, program->arena, key, decl);
    if (!problem) return;
    Diagnostic *error = diag_report(program->diagnostics, E_TYP_9021, decl->span,
                                    "this would be exported as `%s`, which %s", symbol, problem);
    if (rival) diag_also(error, rival->span, "by this");
    diag_help(error, "rename it, or give it another name in C with `[[symbol(\"...\")]]`");
}

static void check_export(Program *program, const Decl *decl) {
    for (uint32_t i = 0; i < decl->type->count; i++) {
        Crossing crossing = export_crossing(program, decl->type, i);
        if (crossing.kind == CROSSING_NONE)
            refuse_type(program, decl->procedure.parameters[i].span,
                        crossing.element ? crossing.element : decl->type->parts[i]);
    }
    check_result(program, decl);
}

static void check_procedure(Program *program, Table *symbols, Decl *decl) {
    if (decl_has_symbol(decl)) {
        check_export(program, decl);
        check_symbol(program, symbols, decl);
        VEC_PUSH(program->arena, program->exports, decl);
        return;
    }
    if (decl_is_export(decl)) check_plain_signature(program, decl);
    if (decl->attributes && (decl->attributes->catches || decl->attributes->symbol))
        refuse(program, decl->span,
               "`unwind` and `symbol` are for an export that is public and not generic");
}

void check_boundary(Program *program) {
    Table symbols = {0};
    VEC_EACH(module, program->modules) {
        VEC_EACH(item, (*module)->parts) {
            Decl *decl = *item;
            if (decl->kind == DECL_IMPORT) continue;
            program->meets_c |= decl_is_foreign(decl) || decl_is_export(decl);
            if (decl_is_foreign(decl))
                check_foreign(program, decl);
            else if (decl_has_c_layout(decl))
                check_layout(program, decl);
            else if (decl->kind == DECL_PROCEDURE)
                check_procedure(program, &symbols, decl);
        }
    }
}

bool has_last_error(const Program *program) {
    VEC_EACH(decl, program->exports)
        if ((*decl)->attributes->catches) return true;
    return false;
}

const char *last_error_symbol(const Program *program, Arena *arena) {
    return arena_format(arena, "%s_last_error", program->selected->assembly->name);
}
