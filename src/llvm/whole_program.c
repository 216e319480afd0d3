// Studies all of a release build, before a unit of it is generated.
#include "llvm/whole_program.h"

#include "llvm/division.h"

void study_whole_program(Generator *generator, const Unit *unit) {
    WholeProgram *whole = generator->whole = NEW(generator->arena, WholeProgram);
    if (generator->plan->division) unit = &generator->plan->division->whole;
    whole->unit = unit;
    whole->is_generated = NEW_ARRAY(generator->arena, bool, generator->plan->instances->all.count);
    VEC_EACH(instance, unit->instances) whole->is_generated[(*instance)->index] = true;
    find_final_panics(generator);
    find_unpacked_slices(generator);
    find_alias_classes(generator);
}
