// Cursive's names, as another language can have them.
#pragma once

#include "base/table.h"

typedef enum { ROLE_TYPE, ROLE_VARIANT, ROLE_FIELD, ROLE_FUNCTION, ROLE_PARAMETER, ROLES } Role;

typedef enum {
    CASE_KEPT,
    CASE_PUBLIC, // Kept, but for any `_` at its start.
    CASE_PASCAL,
    CASE_CAMEL,
    CASE_UPPER,
} Case;

// One language's rules for names.
typedef struct {
    Case cases[ROLES];
    bool (*is_reserved)(const char *name, Role role); // Never asked of a name that ends in `_`.
    const char *variant_joint; // Follows the enum's name, where variants are at the top level.
    bool fields_hide_types;
} Naming;

// Names that must differ from one another, and from those of `outer`.
typedef struct Scope {
    Arena *arena;
    const Naming *naming;
    const struct Scope *outer;
    Table taken;
} Scope;

// `wanted` in ASCII and in the role's case, with as many `_` after it as set it apart.
const char *scope_claim(Scope *scope, const char *wanted, Role role);
// Takes exactly this name.
void scope_take(Scope *scope, const char *name);

// `words` has a space before and after each.
bool is_among(const char *words, const char *name);
