// Debian 12's ICU 72 holds Unicode 15.0, the version that the language names. The check on a
// scalar's age keeps the set of identifiers the same under a later ICU.
#include "base/unicode.h"

#include "base/fault.h"
#include "base/text.h"

#include <ctype.h>
#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

Text utf8_mend(Arena *arena, Text text) {
    TextBuilder valid = {.arena = arena};
    for (;;) {
        size_t length = utf8_valid_prefix(text);
        text_add_bytes(&valid, text.bytes, length);
        if (length == text.length) return (Text){text_finish(&valid), valid.length};
        text_add(&valid, "\uFFFD");
        text = (Text){text.bytes + length + 1, text.length - length - 1};
    }
}

bool unicode_is_scalar(uint64_t value) {
    return value <= 0x10FFFF && (value < 0xD800 || value > 0xDFFF);
}

size_t utf8_decode(Text text, uint32_t *scalar) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    if (!text.length) return 0;
    uint32_t value = (uint8_t)text.bytes[0];
    if (value < 0x80) {
        *scalar = value;
        return 1;
    }
    if (value < 0xC0 || value >= 0xF8) return 0;
    size_t length = 2 + (size_t)(value >= 0xE0) + (size_t)(value >= 0xF0);
    if (length > text.length) return 0;
    value &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        uint32_t byte = (uint8_t)text.bytes[i];
        if ((byte & 0xC0) != 0x80) return 0;
        value = value << 6 | (byte & 0x3F);
    }
    if (value < LEAST[length] || !unicode_is_scalar(value)) return 0;
    *scalar = value;
    return length;
}

size_t utf8_encode(uint32_t scalar, char bytes[static 4]) {
    static const uint8_t LEAD[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = 1 + (size_t)(scalar >= 0x80) + (scalar >= 0x800) + (scalar >= 0x10000);
    for (size_t i = length - 1; i > 0; i--, scalar >>= 6) bytes[i] = (char)(0x80 | (scalar & 0x3F));
    bytes[0] = (char)(LEAD[length] | scalar);
    return length;
}

size_t ascii_prefix(Text text) {
    size_t at = 0;
    for (uint64_t words[4]; text.length - at >= sizeof words; at += sizeof words) {
        memcpy(words, text.bytes + at, sizeof words);
        if ((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U) break;
    }
    while (at < text.length && (uint8_t)text.bytes[at] < 0x80) at++;
    return at;
}

size_t utf8_valid_prefix(Text text) {
    size_t at = 0;
    while (at < text.length) {
        uint32_t scalar;
        at += ascii_prefix((Text){text.bytes + at, text.length - at});
        size_t length =
            at < text.length ? utf8_decode((Text){text.bytes + at, text.length - at}, &scalar) : 0;
        if (!length) break;
        at += length;
    }
    return at;
}

static bool has_property(uint32_t scalar, UProperty property) {
    UVersionInfo age;
    u_charAge((UChar32)scalar, age);
    return age[0] * 10 + age[1] <= 150 && u_hasBinaryProperty((UChar32)scalar, property);
}

bool unicode_starts_identifier(uint32_t scalar) {
    if (scalar < 0x80) return scalar == '_' || isalpha((int)scalar);
    return has_property(scalar, UCHAR_XID_START);
}

bool unicode_continues_identifier(uint32_t scalar) {
    if (scalar < 0x80) return scalar == '_' || isalnum((int)scalar);
    return has_property(scalar, UCHAR_XID_CONTINUE);
}

bool unicode_is_identifier(Text text) {
    for (size_t at = 0; at < text.length;) {
        uint32_t scalar = 0;
        size_t length = utf8_decode((Text){text.bytes + at, text.length - at}, &scalar);
        if (!length) return false;
        if (!(at ? unicode_continues_identifier(scalar) : unicode_starts_identifier(scalar)))
            return false;
        at += length;
    }
    return text.length > 0;
}

uint32_t unicode_width(uint32_t scalar) {
    if (scalar < 0x300) return 1;
    if (U_GET_GC_MASK((UChar32)scalar) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) return 0;
    int32_t width = u_getIntPropertyValue((UChar32)scalar, UCHAR_EAST_ASIAN_WIDTH);
    return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

static bool is_ascii(Text text) {
    for (size_t i = 0; i < text.length; i++)
        if ((uint8_t)text.bytes[i] >= 0x80) return false;
    return true;
}

static Text transform(Arena *arena, Text text, bool fold) {
    // Normalising and folding each at most triple the number of UTF-16 units.
    int32_t room = (int32_t)text.length * 9 + 1, length = 0;
    Arena scratch = {0};
    UChar *first = NEW_ARRAY(&scratch, UChar, room), *second = NEW_ARRAY(&scratch, UChar, room);
    char *bytes = NEW_ARRAY(&scratch, char, room * 3);
    UErrorCode status = U_ZERO_ERROR;
    const UNormalizer2 *nfc = unorm2_getNFCInstance(&status);
    u_strFromUTF8(first, room, &length, text.bytes, (int32_t)text.length, &status);
    length = unorm2_normalize(nfc, first, length, second, room, &status);
    if (fold) length = u_strFoldCase(first, room, second, length, U_FOLD_CASE_DEFAULT, &status);
    u_strToUTF8(bytes, room * 3, &length, fold ? first : second, length, &status);
    if (U_FAILURE(status)) fault("ICU failed with %s", u_errorName(status));
    Text result = {arena_string(arena, bytes, (size_t)length), (size_t)length};
    arena_free(&scratch);
    return result;
}

Text unicode_nfc(Arena *arena, Text text) {
    if (!is_ascii(text)) return transform(arena, text, false);
    return (Text){arena_string(arena, text.bytes, text.length), text.length};
}

Text unicode_fold(Arena *arena, Text text) {
    if (!is_ascii(text)) return transform(arena, text, true);
    char *bytes = arena_string(arena, text.bytes, text.length);
    for (size_t i = 0; i < text.length; i++) bytes[i] = (char)tolower((uint8_t)bytes[i]);
    return (Text){bytes, text.length};
}
