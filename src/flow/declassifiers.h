// Calls of the procedures of `std` that declassify, such as encryption. Each is a hazard.
#pragma once

#include "mir/instances.h"

// Adds them to their packages' `hazards`, and says whether there were any.
bool declassifiers_survey(const Instances *instances);
