// Every place that names one thing. A class's member and all that implement it count as one.
#pragma once

#include "lsp/cursor.h"
#include "lsp/server.h"

// What else a name is, in `Point { x }`.
typedef enum { NOT_SHORTHAND, ALSO_A_VARIABLE, ALSO_A_FIELD } Shorthand;

typedef struct {
    const View *view;
    Extent extent;
    bool is_declaration;
    Shorthand shorthand;
} Occurrence;

typedef struct {
    Request *request;
    Workspace *workspace;
    const Documents *documents;
    const View *only; // If it is given, no other file is searched.
    bool
        keeps_spelling; // Leave out the names that `using ... as` makes, or find just one of those.
    const char *rival;  // Bodies that have this name count towards `errors` too. Or NULL.

    VEC(Occurrence) found; // By file, and then by place.
    uint32_t errors;       // In the declarations, and how many of the searched bodies have any.
    Occurrence doubt;      // The name, where errors hide what it stands for. Or no `view`.
} Search;

// The mention is the cursor's. False if the request is cancelled meanwhile.
bool occurrences_find(Search *search, const Cursor *cursor, const Mention *mention);
// The member of a class that the declaration implements, or else itself.
const Decl *decl_family(const Decl *decl);
