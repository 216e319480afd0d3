// COFF objects and archives of them, as far as making a static library for Windows needs.
// Every length and offset is checked, since the runtime's archives may have been damaged.
#pragma once

#include "base/paths.h"
#include "base/symbols.h"

typedef struct {
    const char *name;
    Text contents; // An object, or the short description of one import from a DLL.
} CoffMember;

typedef VEC(CoffMember) CoffMembers;

// object.c
// Adds the global names that a member defines, weak ones too. False if it is malformed.
bool coff_list_definitions(Arena *arena, Text member, Paths *names);
// A copy in which each global symbol that is in `chosen`, defined or not, has `suffix` added.
// `coff_list_definitions` must have accepted the object.
Text coff_rename(Arena *arena, Text bytes, const Symbols *chosen, const char *suffix);

// archive.c
// Adds all but the archive's own tables. False if it, or one of those members, is malformed.
bool coff_read_archive(Arena *arena, Text archive, CoffMembers *members);
// With an index of symbols, and no dates or owners.
Text coff_write_archive(Arena *arena, CoffMembers members);
