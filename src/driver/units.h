// Getting the code of each unit: from the store if it is there, and otherwise from the back end.
#pragma once

#include "cache/store.h"
#include "driver/build.h"

typedef struct {
    Arena arena; // Its own, because units are generated at once.
    bool is_needed, was_generated, is_missing;
    Recipe recipes[PRODUCT_COUNT];
    Text products[PRODUCT_COUNT];
    const char *failure;
} BuiltUnit;

typedef struct {
    const Build *build;
    bool wanted[PRODUCT_COUNT];
    const Store *store; // Or NULL, and then there are no recipes.
    VEC(BuiltUnit) all;
} Units;

Units units_plan(const Build *build, bool splits_modules);
// Fills in the recipes of the wanted products.
void units_find_recipes(Units *units, const Store *store);
// Fills in the wanted products of those that are needed. Returns false after reporting an error,
// or in silence if one `is_missing`: the store lacks it, and the check passed over its code.
bool units_produce(Units *units);
void units_free(Units *units);
