// Turning the body of a generator into a machine that returns at each `yield`.
#pragma once

#include "mir/instances.h"

// Once nothing more is to be checked of the instance, whose body this changes.
void generator_split(const Instances *instances, const Instance *instance);
