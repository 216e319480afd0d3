// The reason that an author gives for a hazard: the one that it states, or the comment above it.
#pragma once

#include "sema/program.h"

// On one printable line, without the comment's marks. NULL if there is none.
const char *reason_for(Arena *arena, const Sources *sources, const Hazard *hazard);
