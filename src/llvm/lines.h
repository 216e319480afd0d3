// Lines that can be moved. An edit that adds a line moves all the code after it, which should not
// have to be generated again. So a small unit is generated as if it started at MOVABLE_LINE, which
// no file reaches, and `backend_place` then rewrites each such number in the object. They are so
// large that every encoding gives them its widest form, and so the real line always fits.
#pragma once

#include "llvm/backend.h"

enum { MOVABLE_LINE = 1 << 30 };

// The sections that hold lines, apart from DWARF's.
#define CALLS_SECTION ".rodata.calls"   // Words of 32 bits, of which only lines are that large.
#define PLACES_SECTION ".rodata.places" // C strings that end in ":LINE:COLUMN".

// Every line that goes into a unit or its key must come from here.
Location unit_locate(const Program *program, const Unit *unit, uint32_t offset);
