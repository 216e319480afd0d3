// Cursive names for C's. A name changes only if Cursive refuses it, or if two things share it, as
// they may in C, where tags and macros are apart from other names.
#include "from_c/translator.h"

#include "base/unicode.h"
#include "project/language.h"
#include "syntax/token.h"

#include <string.h>

// clang-format off
#define X(name, spelling) spelling,
// What a module may not declare; what the bindings themselves use; and what would change the
// meaning of the program around them. The rest of the prelude may be hidden like any other name.
static const char *const KEPT_IN_MODULES[] = {
    PRIMITIVE_WORDS(X)
    "Bitcopy", "Clone", "Context", "Drop", "Modal", "Region", "RegionOptions", "System", "bytes",
    "string", "Option", "Ptr", "main", "std", "assert", "panic", "size_of", "align_of", "zeroed"};
#undef X
// clang-format on
static const char *const KEPT_EVERYWHERE[] = {"_", "self", "Self", "cursive"};

static bool is_among(const char *name, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(name, names[i]) == 0) return true;
    return false;
}

bool name_is_internal(const char *c_name) {
    return strncmp(c_name, "__", 2) == 0;
}

// C allows `$` in a name, and a few letters that Cursive does not.
static const char *as_identifier(Arena *arena, const char *c_name) {
    TextBuilder out = {.arena = arena};
    for (Text rest = text_of(c_name); rest.length;) {
        uint32_t scalar = 0;
        size_t length = utf8_decode(rest, &scalar);
        bool fits = length && (out.length ? unicode_continues_identifier(scalar)
                                          : unicode_starts_identifier(scalar));
        text_add_bytes(&out, fits ? rest.bytes : "_", fits ? length : 1);
        if (!length) length = 1;
        rest = (Text){rest.bytes + length, rest.length - length};
    }
    const char *name = unicode_nfc(arena, text_of(text_finish(&out))).bytes;
    return strncmp(name, "gen_", strlen("gen_")) == 0 ? arena_format(arena, "c_%s", name) : name;
}

static bool take(Translator *translator, Table *scope, const char *name) {
    Symbol symbol = symbols_intern(&translator->symbols, text_of(name));
    if (table_get(scope, symbol) || language_reserves(CURSIVE_1, name) ||
        is_among(name, KEPT_EVERYWHERE, COUNT_OF(KEPT_EVERYWHERE)) ||
        (scope == &translator->names && is_among(name, KEPT_IN_MODULES, COUNT_OF(KEPT_IN_MODULES))))
        return false;
    table_put(scope, translator->arena, symbol, scope);
    return true;
}

// Returns NULL if the name cannot be had as it is.
static const char *take_unchanged(Translator *translator, Table *scope, const char *c_name) {
    bool is_valid = c_name && *c_name && !strcmp(c_name, as_identifier(translator->arena, c_name));
    return is_valid && take(translator, scope, c_name) ? c_name : NULL;
}

static const char *take_nearest(Translator *translator, Table *scope, const char *c_name) {
    const char *name = as_identifier(translator->arena, c_name);
    while (!take(translator, scope, name))
        name = as_identifier(translator->arena, arena_format(translator->arena, "%s_", name));
    return name;
}

static bool is_tag(const Item *item) {
    return item->kind == ITEM_RECORD || item->kind == ITEM_ENUM;
}

void names_reserve(Translator *translator) {
    Table *scope = &translator->names;
    VEC_EACH(item, translator->own)
        if (!is_tag(*item)) (*item)->name = take_unchanged(translator, scope, (*item)->c_name);
    VEC_EACH(macro, translator->macros)
        if ((*macro)->kind == MACRO_CONSTANT || (*macro)->kind == MACRO_FUNCTION)
            (*macro)->name = take_unchanged(translator, scope, (*macro)->c_name);
    VEC_EACH(item, translator->own)
        if (is_tag(*item)) (*item)->name = take_unchanged(translator, scope, (*item)->c_name);
}

const char *item_name(Translator *translator, Item *item, const char *hint) {
    if (item->name) return item->name;
    const char *name = item->c_name ? item->c_name : hint;
    Symbol symbol = symbols_intern(&translator->symbols, text_of(name));
    if (is_tag(item) && table_get(&translator->names, symbol)) {
        const char *keyword = item->kind == ITEM_ENUM                   ? "enum"
                              : item->cursor.kind == CXCursor_UnionDecl ? "union"
                                                                        : "struct";
        name = arena_format(translator->arena, "%s_%s", keyword, name);
    }
    return item->name = take_nearest(translator, &translator->names, name);
}

const char *macro_name(Translator *translator, Macro *macro) {
    if (!macro->name) macro->name = take_nearest(translator, &translator->names, macro->c_name);
    return macro->name;
}

Strings local_names(Translator *translator, Strings wanted, Strings fallbacks) {
    Table scope = {0};
    Strings names = {0};
    VEC_EACH(name, wanted)
        VEC_PUSH(translator->arena, names, take_unchanged(translator, &scope, *name));
    for (uint32_t i = 0; i < names.count; i++)
        if (!names.items[i])
            names.items[i] = take_nearest(translator, &scope,
                                          *wanted.items[i] ? wanted.items[i] : fallbacks.items[i]);
    return names;
}
