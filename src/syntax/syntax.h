// From source text to a syntax tree. One grammar serves both versions of the language: what only
// Cursive 1 has is parsed in Cursive 0 too, and then refused with the way to opt in.
#pragma once

#include "diag/diag.h"
#include "syntax/tree.h"

typedef struct {
    Arena *arena; // Holds the tree.
    Symbols *symbols;
    const Sources *sources;
    Diagnostics *diagnostics;
    Language language;
    bool is_standard; // The standard library may declare runtime and `unsafe` procedures.
} SyntaxContext;

// Always gives a tree, with what could be made of the text around any errors.
Tree *syntax_parse(const SyntaxContext *context, const Source *source);
// The same for text that is in no file. It has offsets and symbols of its own, and reports nothing.
const Tree *syntax_parse_snippet(Arena *arena, Text text, Language language);
