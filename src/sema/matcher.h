// What the files that check a pattern share.
#pragma once

#include "sema/checker.h"

typedef struct {
    Checker *checker;
    Subject subject;
    bool is_sealed; // Inside a value whose destructor needs it whole.
    VEC(Binding *) bound;
    // While a later alternative is checked, the bindings of the first, which it must bind again.
    Binding *const *shared;
    uint32_t shared_count;
} Matcher;

// check_patterns.c
// Binds the pattern's names to the error type, so that their uses are not reported too.
Pattern *abandon_pattern(Matcher *matcher, const Node *node);
// Lets a pattern for a member of a union, or for a state of a modal, stand for the whole.
Pattern *lift_pattern(Matcher *matcher, const Node *node, const Type *type, Pattern *pattern);
Pattern *check_subpattern(Matcher *matcher, const Node *node, const Type *type);

// pattern_bindings.c
void bind_name(Matcher *matcher, Pattern *pattern, const Node *name, const Type *type,
               Permission written);
void declare_bound(const Matcher *matcher, const Node *node);

// pattern_constants.c
const Decl *constant_named(Checker *checker, const Node *node);
Pattern *check_constant_pattern(Matcher *matcher, const Node *node, const Type *type);
Pattern *check_range_pattern(Matcher *matcher, const Node *node, const Type *type);

// pattern_parts.c
Pattern *check_tuple_pattern(Matcher *matcher, const Node *node, const Type *whole);
Pattern *check_payload_pattern(Matcher *matcher, const Node *node, const Type *type);
Pattern *check_path_pattern(Matcher *matcher, const Node *node, const Type *type);
