#include "bindings/names.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

// Languages differ in which letters beyond ASCII they allow, so those become their bytes in
// hexadecimal. A run of punctuation, as in `Vec<i32>`, becomes one `_` between words.
static const char *in_ascii(Arena *arena, const char *name) {
    TextBuilder out = {.arena = arena};
    bool is_parted = false;
    for (const unsigned char *next = (const unsigned char *)name; *next; next++) {
        bool is_ascii = *next < 0x80;
        if (is_ascii && !isalnum(*next) && *next != '_') {
            is_parted = out.length > 0;
            continue;
        }
        if (is_parted) text_add(&out, "_");
        text_add_format(&out, is_ascii ? "%c" : "x%02x", *next);
        is_parted = false;
    }
    return text_finish(&out);
}

static const char *in_case(Arena *arena, const char *name, Case style) {
    if (style == CASE_KEPT && name[0]) return name;
    name += strspn(name, "_");
    if (!isalpha(name[0])) name = arena_format(arena, "x%s", name);
    if (style == CASE_KEPT || style == CASE_PUBLIC) return name;
    TextBuilder out = {.arena = arena};
    for (const char *next = name; *next; next++) {
        bool is_first = next == name,
             starts_word = is_first ? style == CASE_PASCAL : next[-1] == '_';
        if (style == CASE_UPPER && !is_first && isupper(*next) && islower(next[-1]))
            text_add(&out, "_");
        if (style == CASE_UPPER || *next != '_')
            text_add_format(&out, "%c",
                            style == CASE_UPPER || starts_word ? toupper(*next) : *next);
    }
    return text_finish(&out);
}

// Two names with one hash would cost only a needless `_`.
static uint64_t key_of(const char *name) {
    return hash_text(text_of(name)) | 1;
}

static bool is_free(const Scope *scope, const char *name, Role role) {
    if (name[strlen(name) - 1] != '_' && scope->naming->is_reserved(name, role)) return false;
    for (; scope; scope = scope->outer)
        if (table_get(&scope->taken, key_of(name))) return false;
    return true;
}

void scope_take(Scope *scope, const char *name) {
    table_put(&scope->taken, scope->arena, key_of(name), scope);
}

const char *scope_claim(Scope *scope, const char *wanted, Role role) {
    Arena *arena = scope->arena;
    const char *name = in_case(arena, in_ascii(arena, wanted), scope->naming->cases[role]);
    while (!is_free(scope, name, role)) name = arena_format(arena, "%s_", name);
    scope_take(scope, name);
    return name;
}

bool is_among(const char *words, const char *name) {
    size_t length = strlen(name);
    for (const char *found = strstr(words, name); found; found = strstr(found + 1, name))
        if (found[-1] == ' ' && found[length] == ' ') return true;
    return false;
}
