// The things that C declares. Those of the header's own files are found by a walk, and any other
// gets its item when a type first mentions it.
#include "from_c/translator.h"

static bool kind_of(CXCursor cursor, ItemKind *kind) {
    switch (cursor.kind) {
    case CXCursor_FunctionDecl: *kind = ITEM_FUNCTION; return true;
    case CXCursor_VarDecl: *kind = ITEM_GLOBAL; return true;
    case CXCursor_EnumConstantDecl: *kind = ITEM_ENUMERATOR; return true;
    case CXCursor_TypedefDecl: *kind = ITEM_TYPEDEF; return true;
    case CXCursor_StructDecl:
    case CXCursor_UnionDecl: *kind = ITEM_RECORD; return true;
    case CXCursor_EnumDecl: *kind = ITEM_ENUM; return true;
    default: return false;
    }
}

// Clang gives the type in `typedef struct { ... } name` that name, so it is not anonymous here.
static Item *new_item(const Translator *translator, CXCursor identity) {
    const Libclang *clang = &translator->clang;
    Item *item = NEW(translator->arena, Item);
    kind_of(identity, &item->kind);
    CXCursor definition = clang->getCursorDefinition(identity);
    item->identity = identity;
    item->cursor = clang->Cursor_isNull(definition) ? identity : definition;
    if (!clang->Cursor_isAnonymous(identity)) item->c_name = cursor_spelling(translator, identity);
    return item;
}

Item *item_for(Translator *translator, CXCursor declaration) {
    const Libclang *clang = &translator->clang;
    CXCursor identity = clang->getCanonicalCursor(declaration);
    uint64_t key = (uint64_t)clang->hashCursor(identity) << 32 | 1;
    for (Item *item; (item = table_get(&translator->items, key)); key++)
        if (clang->equalCursors(item->identity, identity)) return item;
    Item *item = new_item(translator, identity);
    table_put(&translator->items, translator->arena, key, item);
    return item;
}

void item_need(Translator *translator, Item *type) {
    if (!type->is_needed) VEC_PUSH(translator->arena, translator->needed, type);
    type->is_needed = true;
}

Item *item_named(const Translator *translator, const char *c_name) {
    Symbol symbol = symbols_find(&translator->symbols, text_of(c_name));
    return symbol ? table_get(&translator->ordinary, symbol) : NULL;
}

static bool stands_alone(Translator *translator, const Item *item) {
    switch (item->kind) {
    case ITEM_FUNCTION:
    case ITEM_ENUMERATOR:
    case ITEM_ENUM: return true;
    // A static one goes the way of the macros.
    case ITEM_GLOBAL: return translator->clang.getCursorLinkage(item->cursor) != CXLinkage_Internal;
    case ITEM_TYPEDEF: return !typedef_is_transparent(translator, item);
    case ITEM_RECORD: return item->c_name && !name_is_internal(item->c_name);
    }
    return false;
}

static void make_own(Translator *translator, Item *item) {
    item->is_own = true;
    VEC_PUSH(translator->arena, translator->own, item);
    if (item->kind != ITEM_RECORD && item->kind != ITEM_ENUM)
        table_put(&translator->ordinary, translator->arena,
                  symbols_intern(&translator->symbols, text_of(item->c_name)), item);
}

static void collect(Translator *translator, Cursors cursors) {
    VEC_EACH(cursor, cursors) {
        ItemKind kind;
        if (!kind_of(*cursor, &kind)) continue;
        Item *item = item_for(translator, *cursor);
        // A later declaration may add an `asm` label, or an array's length.
        if (kind == ITEM_FUNCTION || kind == ITEM_GLOBAL) item->cursor = *cursor;
        if (!cursor_is_own(translator, *cursor)) continue;
        if (!item->is_own && stands_alone(translator, item)) make_own(translator, item);
        // In C, what a struct declares inside itself belongs to the whole file.
        if (kind == ITEM_RECORD || kind == ITEM_ENUM)
            collect(translator, cursor_children(translator, *cursor));
    }
}

void items_collect(Translator *translator) {
    collect(translator, top_level_cursors(translator));
}
