// The values of C's constants, as clang works them out, in Cursive's notation.
#include "from_c/translator.h"

#include "base/unicode.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    CXEvalResultKind kind;
    Int128 integer;
    double real;
} Number;

static Number evaluate(const Translator *translator, CXCursor expression) {
    const Libclang *clang = &translator->clang;
    CXEvalResult result = clang->Cursor_Evaluate(expression);
    if (!result) return (Number){.kind = CXEval_UnExposed};
    Number number = {.kind = clang->EvalResult_getKind(result)};
    if (number.kind == CXEval_Float) number.real = clang->EvalResult_getAsDouble(result);
    if (number.kind == CXEval_Int)
        number.integer = clang->EvalResult_isUnsignedInt(result)
                             ? (Int128)clang->EvalResult_getAsUnsigned(result)
                             : (Int128)clang->EvalResult_getAsLongLong(result);
    clang->EvalResult_dispose(result);
    return number;
}

CXCursor expression_core(const Translator *translator, CXCursor expression) {
    while (expression.kind == CXCursor_ParenExpr || expression.kind == CXCursor_UnexposedExpr) {
        Cursors children = cursor_children(translator, expression);
        if (children.count != 1) break;
        expression = children.items[0];
    }
    return expression;
}

static const char *integer_literal(Arena *arena, Int128 value, int radix) {
    if (value < 0) return arena_format(arena, "%" PRId64, (int64_t)value);
    if (radix == 16) return arena_format(arena, "0x%" PRIX64, (uint64_t)value);
    return arena_format(arena, radix == 8 ? "0o%" PRIo64 : "%" PRIu64, (uint64_t)value);
}

// With the fewest digits that give the same value.
static const char *float_literal(Arena *arena, double value, bool is_double) {
    enum { MOST_DIGITS = 17 };
    if (isnan(value)) return "0.0 / 0.0";
    if (isinf(value)) return value < 0 ? "-1.0 / 0.0" : "1.0 / 0.0";
    if (value == trunc(value) && fabs(value) < 1e15) return arena_format(arena, "%.1f", value);
    char text[32];
    for (int digits = 1; digits <= MOST_DIGITS; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if ((is_double ? strtod(text, NULL) : strtof(text, NULL)) == value) break;
    }
    return arena_format(arena, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

// Clang's evaluator cuts a string at a zero, but its spelling has every byte: printable, or as one
// of a few escapes, or as three octal digits.
static Text string_bytes(Arena *arena, const char *spelling) {
    static const char LETTERS[] = "abfnrtv", CONTROLS[] = "\a\b\f\n\r\t\v";
    TextBuilder out = {.arena = arena};
    for (const char *at = strchr(spelling, '"') + 1; at[1]; at++) {
        char byte = *at;
        if (byte == '\\' && at[1] >= '0' && at[1] <= '7') {
            byte = (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0'));
            at += 3;
        } else if (byte == '\\') {
            const char *letter = strchr(LETTERS, *++at);
            byte = letter ? CONTROLS[letter - LETTERS] : *at;
        }
        text_add_bytes(&out, &byte, 1);
    }
    return (Text){text_finish(&out), out.length};
}

static const char *string_literal(Arena *arena, const char *spelling) {
    bool is_wide = *spelling != '"' && strncmp(spelling, "u8\"", 3) != 0;
    if (is_wide) return NULL;
    Text bytes = string_bytes(arena, spelling);
    bool is_text = strlen(bytes.bytes) == bytes.length && utf8_valid_prefix(bytes) == bytes.length;
    TextBuilder out = {.arena = arena};
    text_add(&out, is_text ? "c\"" : "b\"");
    for (size_t i = 0; i < bytes.length; i++) {
        unsigned char byte = (unsigned char)bytes.bytes[i];
        if (byte == '\n' || byte == '"' || byte == '\\')
            text_add_format(&out, "\\%c", byte == '\n' ? 'n' : byte);
        else
            text_add_format(&out, byte < ' ' || byte > '~' ? "\\x%02X" : "%c", byte);
    }
    text_add(&out, is_text ? "\"" : "\\0\"~>as_ptr()");
    return text_finish(&out);
}

// Such as `MAP_FAILED` or `SIG_IGN`, which are numbers that only look like pointers.
static const char *address_value(Translator *translator, const Macro *macro, const char *type) {
    Number address = evaluate(translator, macro->address);
    if (address.kind != CXEval_Int) return NULL;
    const Libclang *clang = &translator->clang;
    CXType target =
        clang->getPointeeType(clang->getCanonicalType(clang->getCursorType(macro->value)));
    bool is_option = c_type_is_function(target) && c_type_can_be_spelled(translator, target);
    if (address.integer == 0) return is_option ? "Option::None" : "null";
    return arena_format(translator->arena, "unsafe { transmute::<isize, %s>(%s) }", type,
                        integer_literal(translator->arena, address.integer, macro->radix));
}

const char *macro_value(Translator *translator, const Macro *macro, const char *type) {
    const Libclang *clang = &translator->clang;
    Arena *arena = translator->arena;
    CXCursor core = expression_core(translator, macro->value);
    if (core.kind == CXCursor_StringLiteral)
        return string_literal(arena, cursor_spelling(translator, core));
    CXType c_type = clang->getCanonicalType(clang->getCursorType(macro->value));
    if (c_type.kind == CXType_Pointer) return address_value(translator, macro, type);
    // The evaluator keeps only 64 bits.
    if (clang->Type_getSizeOf(c_type) > (long long)sizeof(uint64_t)) return NULL;
    Number number = evaluate(translator, macro->value);
    if (number.kind == CXEval_Float)
        return float_literal(arena, number.real, c_type.kind != CXType_Float);
    if (number.kind != CXEval_Int) return NULL;
    if (c_type.kind == CXType_Bool) return number.integer ? "true" : "false";
    return integer_literal(arena, number.integer, macro->radix);
}

const char *enumerator_value(const Translator *translator, CXCursor enumerator) {
    const Libclang *clang = &translator->clang;
    Int128 value = c_type_is_signed(translator, clang->getCursorType(enumerator))
                       ? (Int128)clang->getEnumConstantDeclValue(enumerator)
                       : (Int128)clang->getEnumConstantDeclUnsignedValue(enumerator);
    return integer_literal(translator->arena, value, 10);
}
