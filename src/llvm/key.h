// The key of a unit: a hash of everything that generating it reads, and of nothing that an edit
// elsewhere would move. Two units with one key give the same bytes.
//
// Whatever the back end comes to read must be added here. tools/check_key.py fails if it reads a
// field that these files do not, or calls a function of the front end that they do not account for.
#pragma once

#include "llvm/lines.h"

typedef enum {
    REFERENT_TYPE,
    REFERENT_DROPPED, // A type, for the destructors that dropping it runs.
    REFERENT_DECL,
    REFERENT_INSTANCE,
    REFERENT_TABLE
} ReferentKind;

typedef struct {
    ReferentKind kind;
    const void *address;
} Referent;

// A body refers to types and the like by the order in which the unit meets them. Each is described
// once, after the bodies, so cycles need no care.
typedef struct {
    const Plan *plan;
    const Unit *unit;
    const Program *program;
    Arena *arena;
    SourceList *quoted;
    Table numbers, dropped_numbers;
    VEC(Referent) met;
    Digester digester;
} Key;

#define KEY_ADD(key, ...) \
    do { \
        const uint32_t words_[] = {__VA_ARGS__}; \
        digester_add(&(key)->digester, words_, sizeof words_); \
    } while (0)

// key_referents.c
// 0 for NULL. Calls must come in an order that C fixes, so no `KEY_ADD` may hold two.
uint32_t key_number(Key *key, ReferentKind kind, const void *address);
void key_refer(Key *key, ReferentKind kind, const void *address);
void key_add_name(Key *key, Symbol name);
void key_add_constant(Key *key, const Type *type, Constant constant);
// Describes all that has been met, and all that this meets.
void key_describe_referents(Key *key);

// unit.c: generating it takes a small part of the time that optimising it would.
void add_unoptimised_code(Key *key);
