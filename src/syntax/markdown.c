#include "syntax/markdown.h"

#include <cmark-gfm-core-extensions.h>
#include <string.h>

cmark_node *markdown_parse(const char *text) {
    cmark_gfm_core_extensions_ensure_registered();
    cmark_parser *parser = cmark_parser_new(CMARK_OPT_DEFAULT);
    cmark_parser_attach_syntax_extension(parser, cmark_find_syntax_extension("table"));
    cmark_parser_feed(parser, text, strlen(text));
    cmark_node *document = cmark_parser_finish(parser);
    cmark_parser_free(parser);
    return document;
}

static bool read_mark(Fence *fence, const char *word) {
    if (strcmp(word, "ignore") == 0)
        fence->is_ignored = true;
    else if (strcmp(word, "no_run") == 0)
        fence->runs = false;
    else if (strcmp(word, "panics") == 0)
        fence->panics = true;
    else
        return strcmp(word, "cursive") == 0;
    return true;
}

Fence markdown_fence(Arena *arena, cmark_node *block) {
    static const char SEPARATORS[] = " \t,";
    int length, offset;
    char character;
    if (!cmark_node_get_fenced(block, &length, &offset, &character)) return (Fence){0};
    Fence fence = {.is_cursive = true, .runs = true};
    const char *next = cmark_node_get_fence_info(block);
    for (bool is_first = true; *(next += strspn(next, SEPARATORS)); is_first = false) {
        const char *word = arena_string(arena, next, strcspn(next, SEPARATORS));
        next += strlen(word);
        if (read_mark(&fence, word)) continue;
        if (is_first) return (Fence){0};
        if (!fence.unknown) fence.unknown = word;
    }
    return fence;
}
