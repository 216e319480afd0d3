// libclang answers with callbacks, and with strings that must be freed. These turn both into
// plain values in the arena.
#include "from_c/translator.h"

const char *take_string(const Translator *translator, CXString string) {
    const char *bytes = translator->clang.getCString(string);
    const char *copy = bytes ? arena_string(translator->arena, bytes, text_of(bytes).length) : "";
    translator->clang.disposeString(string);
    return copy;
}

const char *cursor_spelling(const Translator *translator, CXCursor cursor) {
    return take_string(translator, translator->clang.getCursorSpelling(cursor));
}

const char *cursor_symbol(const Translator *translator, CXCursor cursor) {
    return take_string(translator, translator->clang.Cursor_getMangling(cursor));
}

typedef struct {
    Arena *arena;
    Cursors cursors;
} Gathering;

static enum CXChildVisitResult gather_child(CXCursor child, CXCursor parent, CXClientData data) {
    (void)parent;
    Gathering *gathering = data;
    VEC_PUSH(gathering->arena, gathering->cursors, child);
    return CXChildVisit_Continue;
}

static enum CXVisitorResult gather_field(CXCursor field, CXClientData data) {
    gather_child(field, field, data);
    return CXVisit_Continue;
}

Cursors cursor_children(const Translator *translator, CXCursor cursor) {
    Gathering gathering = {.arena = translator->arena};
    translator->clang.visitChildren(cursor, gather_child, &gathering);
    return gathering.cursors;
}

Cursors top_level_cursors(const Translator *translator) {
    return cursor_children(translator,
                           translator->clang.getTranslationUnitCursor(translator->unit));
}

Cursors record_fields(const Translator *translator, CXType record) {
    Gathering gathering = {.arena = translator->arena};
    translator->clang.Type_visitFields(record, gather_field, &gathering);
    return gathering.cursors;
}

Strings cursor_tokens(const Translator *translator, CXCursor cursor) {
    const Libclang *clang = &translator->clang;
    CXToken *tokens = NULL;
    unsigned count = 0;
    clang->tokenize(translator->unit, clang->getCursorExtent(cursor), &tokens, &count);
    Strings spellings = {0};
    for (unsigned i = 0; i < count; i++)
        VEC_PUSH(translator->arena, spellings,
                 take_string(translator, clang->getTokenSpelling(translator->unit, tokens[i])));
    clang->disposeTokens(translator->unit, tokens, count);
    return spellings;
}

CXFile location_file(const Translator *translator, CXSourceLocation location, unsigned *line) {
    CXFile file = NULL;
    translator->clang.getExpansionLocation(location, &file, line, NULL, NULL);
    return file;
}

CXFile cursor_file(const Translator *translator, CXCursor cursor, unsigned *line) {
    return location_file(translator, translator->clang.getCursorLocation(cursor), line);
}
