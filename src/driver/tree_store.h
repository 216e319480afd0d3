// Syntax trees that outlive a compilation, so that the next one parses only the files that changed.
// A store serves one compilation at a time, which takes its symbols too.
#pragma once

#include "base/table.h"
#include "syntax/syntax.h"

typedef struct {
    Arena arena;      // Its own, since files are parsed at once.
    const Tree *tree; // NULL unless the text was parsed with nothing to report.
    Source source;
    Language language;
    bool is_standard, is_claimed;
} StoredTree;

typedef struct {
    Arena arena;
    Symbols symbols;
    Table by_path;
    VEC(StoredTree *) all;
} TreeStore;

TreeStore *tree_store_new(void);
// Accepts NULL.
void tree_store_free(TreeStore *store);
// Between compilations: frees the trees that the last one had no use for.
void tree_store_sweep(TreeStore *store);

// The place for a file's tree. NULL if this compilation has already claimed it.
StoredTree *tree_store_claim(TreeStore *store, const Source *source);
// As `syntax_parse`. Different places may be used at once.
const Tree *tree_store_parse(StoredTree *stored, SyntaxContext context, const Source *source);
