// C's types, written in Cursive. A typedef keeps its name, as an alias, unless it says nothing that
// Cursive's own type does not.
#include "from_c/translator.h"

#include <limits.h>
#include <string.h>

static const struct {
    const char *c_name, *name;
} STANDARD_TYPEDEFS[] = {
    {"size_t", "usize"},    {"ssize_t", "isize"},   {"ptrdiff_t", "isize"}, {"intptr_t", "isize"},
    {"uintptr_t", "usize"}, {"__ssize_t", "isize"}, {"int8_t", "i8"},       {"uint8_t", "u8"},
    {"int16_t", "i16"},     {"uint16_t", "u16"},    {"int32_t", "i32"},     {"uint32_t", "u32"},
    {"int64_t", "i64"},     {"uint64_t", "u64"},
};

CXType c_type_exposed(const Translator *translator, CXType type) {
    bool is_sugar = type.kind == CXType_Unexposed || type.kind == CXType_Elaborated ||
                    type.kind == CXType_Auto || type.kind == CXType_Attributed;
    return is_sugar ? translator->clang.getCanonicalType(type) : type;
}

bool c_type_is_array(CXType type) {
    return type.kind == CXType_ConstantArray || type.kind == CXType_IncompleteArray ||
           type.kind == CXType_VariableArray;
}

bool c_type_is_function(CXType type) {
    return type.kind == CXType_FunctionProto || type.kind == CXType_FunctionNoProto;
}

bool c_type_is_signed(const Translator *translator, CXType type) {
    const Libclang *clang = &translator->clang;
    type = clang->getCanonicalType(type);
    if (type.kind == CXType_Enum)
        return c_type_is_signed(translator,
                                clang->getEnumDeclIntegerType(clang->getTypeDeclaration(type)));
    return type.kind >= CXType_Char_S && type.kind <= CXType_Int128;
}

const char *c_primitive_spelling(const Translator *translator, CXType type) {
    switch (type.kind) {
    case CXType_Bool: return "bool";
    case CXType_Char_S: return "u8";
    case CXType_Float16: return "f16";
    case CXType_Float: return "f32";
    case CXType_Double: return "f64";
    default:
        if (type.kind < CXType_Char_U || type.kind > CXType_Int128) return NULL;
        return arena_format(translator->arena, "%c%lld",
                            c_type_is_signed(translator, type) ? 'i' : 'u',
                            translator->clang.Type_getSizeOf(type) * CHAR_BIT);
    }
}

// NULL also if a header gives one of the standard names some other meaning.
static const char *standard_spelling(const Translator *translator, const Item *alias) {
    const Libclang *clang = &translator->clang;
    CXType type = clang->getCanonicalType(clang->getCursorType(alias->cursor));
    for (size_t i = 0; i < COUNT_OF(STANDARD_TYPEDEFS); i++) {
        if (strcmp(alias->c_name, STANDARD_TYPEDEFS[i].c_name) != 0) continue;
        const char *name = STANDARD_TYPEDEFS[i].name,
                   *real = c_primitive_spelling(translator, type);
        bool agrees = real && real[0] == name[0] &&
                      strcmp(real + 1, strcmp(name + 1, "size") == 0 ? "64" : name + 1) == 0;
        return agrees ? name : NULL;
    }
    return NULL;
}

bool typedef_is_transparent(Translator *translator, const Item *alias) {
    const Libclang *clang = &translator->clang;
    if (typedef_is_realigned(translator, alias->cursor)) return false;
    if (name_is_internal(alias->c_name) || standard_spelling(translator, alias)) return true;
    CXType type = c_type_exposed(translator, clang->getTypedefDeclUnderlyingType(alias->cursor));
    if (type.kind != CXType_Record && type.kind != CXType_Enum) return false;
    const char *tag = item_for(translator, clang->getTypeDeclaration(type))->c_name;
    return tag && strcmp(tag, alias->c_name) == 0;
}

CXType enum_integer(const Translator *translator, CXCursor enumeration) {
    const Libclang *clang = &translator->clang;
    CXType integer = clang->getCanonicalType(clang->getEnumDeclIntegerType(enumeration));
    if (integer.kind != CXType_UInt) return integer;
    // An enum with no negative value is unsigned, yet its constants are `int` if they all fit.
    // Taking `int` for both lets them go to parameters of either type.
    CXType chosen = integer;
    Cursors children = cursor_children(translator, enumeration);
    VEC_EACH(child, children) {
        if (child->kind != CXCursor_EnumConstantDecl) continue;
        chosen = clang->getCursorType(*child);
        if (chosen.kind != CXType_Int) return integer;
    }
    return chosen;
}

static const char *spell_item(Translator *translator, Item *item, const char *hint) {
    item_need(translator, item);
    return item_name(translator, item, hint);
}

static const char *spell_typedef(Translator *translator, CXType type, const char *hint) {
    Item *alias = item_for(translator, translator->clang.getTypeDeclaration(type));
    if (!typedef_is_transparent(translator, alias)) return spell_item(translator, alias, hint);
    const char *standard = standard_spelling(translator, alias);
    if (standard) return standard;
    return spell_c_type(translator, translator->clang.getTypedefDeclUnderlyingType(alias->cursor),
                        hint);
}

static const char *spell_enum(Translator *translator, CXType type, const char *hint) {
    Item *item = item_for(translator, translator->clang.getTypeDeclaration(type));
    if (item->c_name) return spell_item(translator, item, hint);
    item_need(translator, item);
    return spell_value_type(translator, enum_integer(translator, item->cursor), hint);
}

// Whether it has a name in Cursive, even if only as an opaque type.
static bool can_be_pointed_to(Translator *translator, CXType type) {
    const Libclang *clang = &translator->clang;
    type = c_type_exposed(translator, type);
    if (type.kind == CXType_Record || type.kind == CXType_Enum) return true;
    if (type.kind != CXType_Typedef) return !storing_obstacle(translator, type);
    CXCursor declaration = clang->getTypeDeclaration(type);
    return typedef_is_realigned(translator, declaration) ||
           can_be_pointed_to(translator, clang->getTypedefDeclUnderlyingType(declaration));
}

// Cursive has no type for a procedure with `...`.
static bool can_be_called(Translator *translator, CXType function) {
    const Libclang *clang = &translator->clang;
    return !calling_obstacle(translator, function) &&
           (clang->getCanonicalType(function).kind == CXType_FunctionNoProto ||
            !clang->isFunctionTypeVariadic(function));
}

bool c_type_can_be_spelled(Translator *translator, CXType type) {
    return c_type_is_function(translator->clang.getCanonicalType(type))
               ? can_be_called(translator, type)
               : can_be_pointed_to(translator, type);
}

static const char *spell_pointer(Translator *translator, CXType target, bool is_const,
                                 const char *hint) {
    const Libclang *clang = &translator->clang;
    CXType canonical = clang->getCanonicalType(target);
    bool is_known = c_type_can_be_spelled(translator, target);
    const char *spelling = is_known ? spell_c_type(translator, target, hint) : "()";
    if (c_type_is_function(canonical))
        return is_known ? arena_format(translator->arena, "Option<%s>", spelling) : "*imm ()";
    is_const |= clang->isConstQualifiedType(canonical);
    return arena_format(translator->arena, "*%s %s", is_const ? "imm" : "mut", spelling);
}

const char *spell_c_type(Translator *translator, CXType type, const char *hint) {
    const Libclang *clang = &translator->clang;
    // The type of `sizeof`, which is not a typedef.
    if (type.kind == CXType_Unexposed &&
        strcmp(take_string(translator, clang->getTypeSpelling(type)), "__size_t") == 0)
        return "usize";
    type = c_type_exposed(translator, type);
    switch (type.kind) {
    case CXType_Void: return "()";
    case CXType_Pointer: return spell_pointer(translator, clang->getPointeeType(type), false, hint);
    case CXType_ConstantArray:
    case CXType_IncompleteArray:
        return arena_format(translator->arena, "[%s; %lld]",
                            spell_c_type(translator, clang->getArrayElementType(type), hint),
                            type.kind == CXType_ConstantArray ? clang->getArraySize(type) : 0);
    case CXType_FunctionProto:
    case CXType_FunctionNoProto: return spell_c_signature(translator, type, NULL, hint);
    case CXType_Typedef: return spell_typedef(translator, type, hint);
    case CXType_Enum: return spell_enum(translator, type, hint);
    case CXType_Record:
        return spell_item(translator, item_for(translator, clang->getTypeDeclaration(type)), hint);
    default: return c_primitive_spelling(translator, type);
    }
}

const char *spell_value_type(Translator *translator, CXType type, const char *hint) {
    bool is_char = translator->clang.getCanonicalType(type).kind == CXType_Char_S;
    return is_char ? "i8" : spell_c_type(translator, type, hint);
}

static const char *spell_parameter(Translator *translator, CXType type, const char *hint) {
    const Libclang *clang = &translator->clang;
    CXType canonical = clang->getCanonicalType(type);
    if (c_type_is_function(canonical)) return spell_pointer(translator, type, false, hint);
    if (!c_type_is_array(canonical)) return spell_value_type(translator, type, hint);
    for (type = c_type_exposed(translator, type); type.kind == CXType_Typedef;)
        type = c_type_exposed(translator,
                              clang->getTypedefDeclUnderlyingType(clang->getTypeDeclaration(type)));
    return spell_pointer(translator, clang->getArrayElementType(type),
                         clang->isConstQualifiedType(canonical), hint);
}

// `int f()` is taken to have no parameters, as it is from C23 on.
const char *spell_c_signature(Translator *translator, CXType function, const Strings *names,
                              const char *hint) {
    const Libclang *clang = &translator->clang;
    TextBuilder out = {.arena = translator->arena};
    int count = clang->getNumArgTypes(function);
    text_add(&out, "(");
    for (int i = 0; i < count; i++) {
        if (i) text_add(&out, ", ");
        if (names) text_add_format(&out, "%s: ", names->items[i]);
        text_add(&out, spell_parameter(translator, clang->getArgType(function, (unsigned)i), hint));
    }
    if (clang->getCanonicalType(function).kind == CXType_FunctionProto &&
        clang->isFunctionTypeVariadic(function))
        text_add(&out, count ? ", ..." : "...");
    text_add(&out, ")");
    CXType result = clang->getResultType(function);
    if (clang->getCanonicalType(result).kind != CXType_Void)
        text_add_format(&out, " -> %s", spell_value_type(translator, result, hint));
    else if (!names)
        text_add(&out, " -> ()");
    return text_finish(&out);
}
