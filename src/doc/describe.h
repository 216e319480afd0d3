// One declaration, as the site and an editor show it. These take any Decl, of a program with
// errors too. `compilation_summary` words a procedure's loans.
#pragma once

#include "sema/program.h"

// As Cursive source, without its attributes, body or members. A long list of parameters takes a
// line for each.
const char *describe_signature(Arena *arena, const Program *program, const Decl *decl);
// Its `///` comment, or a module's `//!` comments, as Markdown. Empty if there is none.
const char *describe_comment(Arena *arena, const Program *program, const Decl *decl);
// Whose comment that is. A member with none has that of the class's member that it implements.
const Decl *describe_origin(Arena *arena, const Decl *decl);

// A signature in pieces, for those who colour it or link its names.
typedef struct {
    const char *before; // Spaces, or what is not in the source.
    const Token *token; // Of the declaration's file, or NULL.
    Text text;
} SignaturePiece;

typedef VEC(SignaturePiece) Signature;

Signature describe_pieces(Arena *arena, const Program *program, const Decl *decl);
const char *describe_text(Arena *arena, Signature pieces);
// One piece for each token within `span`, all on one line.
Signature describe_span(Arena *arena, const Tree *tree, Span span);
