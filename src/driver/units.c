// Units are independent, so each step runs on every thread.
#include "driver/units.h"

#include "base/threads.h"

Units units_plan(const Build *build, bool splits_modules) {
    progress_stage(build->progress, "Generating code", 0);
    uint32_t count = compilation_plan_units(build->compilation, splits_modules);
    stopwatch_lap(build->options.stopwatch, "plan");
    return (Units){build, .all = {NEW_ARRAY(build->arena, BuiltUnit, count), count, count}};
}

typedef struct {
    Units *units;
    Digest compiler;
    Arena *scratches; // By worker.
} Keying;

static void find_recipes(void *context, uint32_t index, uint32_t worker) {
    const Keying *keying = context;
    const Compilation *compilation = keying->units->build->compilation;
    Digest unit = compilation_unit_key(compilation, index, &keying->scratches[worker]);
    arena_reset(&keying->scratches[worker]);
    for (int product = 0; product < PRODUCT_COUNT; product++) {
        if (!keying->units->wanted[product]) continue;
        Digester digester;
        digester_begin(&digester);
        digester_add_digest(&digester, keying->compiler);
        digester_add_digest(&digester, unit);
        digester_add(&digester, keying->units->wanted, sizeof keying->units->wanted);
        digester_add_number(&digester, (uint64_t)product);
        keying->units->all.items[index].recipes[product] =
            (Recipe){digester_end(&digester), compilation_unit_line(compilation, index), true};
    }
}

void units_find_recipes(Units *units, const Store *store) {
    const Build *build = units->build;
    uint32_t thread_count = build->options.thread_count;
    Keying keying = {units, stamp_of_compiler(), NEW_ARRAY(build->arena, Arena, thread_count)};
    threads_run(thread_count, units->all.count, find_recipes, &keying);
    for (uint32_t i = 0; i < thread_count; i++) arena_free(&keying.scratches[i]);
    units->store = store;
}

static bool fetch(const Units *units, BuiltUnit *unit) {
    for (int i = 0; i < PRODUCT_COUNT; i++) {
        if (units->wanted[i] &&
            !store_fetch(units->store, unit->recipes[i].key, &unit->arena, &unit->products[i]))
            return false;
    }
    return true;
}

static void generate(const Units *units, uint32_t index) {
    BuiltUnit *unit = &units->all.items[index];
    unit->is_missing = !compilation_has_unit(units->build->compilation, index);
    if (unit->is_missing) return;
    unit->was_generated = true;
    unit->failure = compilation_generate(units->build->compilation, index, &unit->arena,
                                         units->wanted, unit->products);
    for (int i = 0; i < PRODUCT_COUNT && units->store && !unit->failure; i++)
        if (units->wanted[i]) store_keep(units->store, unit->recipes[i].key, unit->products[i]);
}

typedef struct {
    const Units *units;
    VEC(uint32_t) needed;
} Production;

static void produce(void *context, uint32_t number, uint32_t worker) {
    (void)worker;
    const Production *production = context;
    const Units *units = production->units;
    uint32_t index = production->needed.items[number];
    BuiltUnit *unit = &units->all.items[index];
    if (!units->store || units->build->reuses_nothing || !fetch(units, unit))
        generate(units, index);
    char *object = (char *)unit->products[PRODUCT_OBJECT].bytes; // It is in the unit's own arena.
    if (object && !unit->failure && !unit->is_missing)
        compilation_place(units->build->compilation, index, object, &unit->arena);
    progress_step(units->build->progress);
}

static bool report_failure(const Units *units, uint32_t index) {
    const Build *build = units->build;
    const char *failure = units->all.items[index].failure;
    if (strncmp(failure, SECRET_DIVISION, strlen(SECRET_DIVISION)) == 0)
        diag_help(diag_report(build->diagnostics, E_SEC_9005, (Span){0}, "%s", failure),
                  "look for `unsafe` code that reads a secret as a public number");
    else
        diag_report(build->diagnostics, units->wanted[PRODUCT_OBJECT] ? E_OUT_0402 : E_OUT_0403,
                    (Span){0}, "cannot generate code for `%s`: %s",
                    compilation_unit_name(build->compilation, index), failure);
    return false;
}

bool units_produce(Units *units) {
    const Build *build = units->build;
    Production production = {.units = units};
    for (uint32_t i = 0; i < units->all.count; i++)
        if (units->all.items[i].is_needed) VEC_PUSH(build->arena, production.needed, i);
    progress_stage(build->progress, build->options.release ? "Optimising" : "Generating code",
                   production.needed.count);
    threads_run(build->options.thread_count, production.needed.count, produce, &production);
    uint32_t generated = 0;
    VEC_EACH(unit, units->all) generated += unit->was_generated;
    stopwatch_lap(build->options.stopwatch, "generate");
    stopwatch_note(build->options.stopwatch, "units: %u generated, %u reused", generated,
                   units->all.count - generated);
    VEC_EACH(unit, units->all)
        if (unit->is_missing) return false;
    VEC_EACH(index, production.needed)
        if (units->all.items[*index].failure) return report_failure(units, *index);
    return true;
}

void units_free(Units *units) {
    VEC_EACH(unit, units->all) arena_free(&unit->arena);
}
