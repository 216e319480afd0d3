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
    // For an editor: a statement or a declaration with an error stays in the tree, as far as it was
    // read. What it lacks is NODE_ERROR, an empty list, or the name `_` with an empty span.
    bool keeps_fragments;
    bool drops_tokens; // Only tools need them once there is a tree.
    Arena *scratch;    // Lent for one parse after another, and left empty. May be NULL.
} SyntaxContext;

// Always gives a tree, with what could be made of the text around any errors.
Tree *syntax_parse(const SyntaxContext *context, const Source *source);
// The same for text that is in no file. It has offsets and symbols of its own, and reports nothing.
const Tree *syntax_parse_snippet(Arena *arena, Text text, Language language);

// Parses a source that is one procedure's body, which becomes the tree's one item. NULL if the text
// could be read otherwise as a part of its file, because it does not end where its block does.
Tree *syntax_parse_body(const SyntaxContext *context, const Source *source);
