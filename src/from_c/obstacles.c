// What Cursive cannot hold or pass as C does. No pointer is an obstacle, since one to a type that
// cannot be written is still an address. So these never follow one, and meet no cycle.
#include "from_c/translator.h"

#include "sema/foreign.h"
#include "syntax/bounds.h"

#include <ctype.h>
#include <string.h>

bool typedef_is_realigned(const Translator *translator, CXCursor declaration) {
    const Libclang *clang = &translator->clang;
    return clang->Type_getAlignOf(clang->getCursorType(declaration)) !=
           clang->Type_getAlignOf(clang->getTypedefDeclUnderlyingType(declaration));
}

static const char *described(Translator *translator, CXType type, const char *flaw) {
    const Item *item = item_for(translator, translator->clang.getTypeDeclaration(type));
    return item->c_name ? arena_format(translator->arena, "`%s`, which %s", item->c_name, flaw)
                        : arena_format(translator->arena, "a type that %s", flaw);
}

static const RecordPlan *plan_of(Translator *translator, CXType record) {
    return record_plan(translator,
                       item_for(translator, translator->clang.getTypeDeclaration(record)));
}

static const char *unknown_type(const Translator *translator, CXType type) {
    switch (type.kind) {
    case CXType_LongDouble: return "`long double`";
    case CXType_Float128: return "a float of 128 bits";
    case CXType_Complex: return "a complex number";
    case CXType_Vector:
    case CXType_ExtVector: return "a vector";
    case CXType_Atomic: return "an atomic type";
    case CXType_VariableArray: return "an array of variable length";
    default: return c_primitive_spelling(translator, type) ? NULL : "a type that Cursive lacks";
    }
}

const char *storing_obstacle(Translator *translator, CXType type) {
    const Libclang *clang = &translator->clang;
    type = c_type_exposed(translator, type);
    CXCursor declaration = clang->getTypeDeclaration(type);
    switch (type.kind) {
    case CXType_Void:
    case CXType_Pointer: return NULL;
    case CXType_ConstantArray:
    case CXType_IncompleteArray:
        return storing_obstacle(translator, clang->getArrayElementType(type));
    case CXType_Typedef:
        return typedef_is_realigned(translator, declaration)
                   ? described(translator, type, "has an alignment of its own")
                   : storing_obstacle(translator, clang->getTypedefDeclUnderlyingType(declaration));
    case CXType_Record: {
        const RecordPlan *plan = plan_of(translator, type);
        return plan->is_opaque ? described(translator, type, plan->flaw) : NULL;
    }
    case CXType_Enum:
        return clang->Type_getSizeOf(type) < 0 ? described(translator, type, "is not defined")
                                               : NULL;
    default: return unknown_type(translator, type);
    }
}

static const char *passing_obstacle(Translator *translator, CXType type) {
    CXType canonical = translator->clang.getCanonicalType(type);
    // As parameters, these are pointers.
    if (c_type_is_array(canonical) || c_type_is_function(canonical)) return NULL;
    const char *obstacle = storing_obstacle(translator, type);
    if (obstacle || canonical.kind != CXType_Record) return obstacle;
    const char *flaw = plan_of(translator, canonical)->flaw;
    return flaw ? arena_format(translator->arena, "by value %s",
                               described(translator, canonical, flaw))
                : NULL;
}

const char *calling_obstacle(Translator *translator, CXType function) {
    const Libclang *clang = &translator->clang;
    if (clang->getFunctionTypeCallingConv(function) != CXCallingConv_C)
        return "another calling convention";
    int count = clang->getNumArgTypes(function);
    if (count > LIMIT_PARAMETERS) return "too many parameters";
    const char *obstacle = passing_obstacle(translator, clang->getResultType(function));
    for (int i = 0; i < count && !obstacle; i++)
        obstacle = passing_obstacle(translator, clang->getArgType(function, (unsigned)i));
    return obstacle;
}

static const char *symbol_omission(const Translator *translator, CXCursor declaration) {
    const char *symbol = cursor_symbol(translator, declaration), *end = symbol;
    while (isalnum((unsigned char)*end) || *end == '_') end++;
    bool is_plain = *symbol && !*end && !isdigit((unsigned char)*symbol);
    return is_plain ? NULL : "a symbol that is not all ASCII letters, digits and `_`";
}

const char *global_omission(const Translator *translator, CXCursor global) {
    if (translator->clang.getCursorTLSKind(global) != CXTLS_None)
        return "a variable that each thread has a copy of";
    return symbol_omission(translator, global);
}

const char *function_omission(Translator *translator, CXCursor function) {
    if (translator->clang.getCursorLinkage(function) == CXLinkage_Internal)
        return "a static function, which has no symbol";
    if (returns_twice(cursor_spelling(translator, function)))
        return "a function that returns twice";
    const char *obstacle = calling_obstacle(translator, translator->clang.getCursorType(function));
    return obstacle ? arena_format(translator->arena, "uses %s", obstacle)
                    : symbol_omission(translator, function);
}
