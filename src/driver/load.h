// Brings the C that a program needs into this process, for the interpreter.
#pragma once

#include "driver/link.h"
#include "interp/interp.h"

// False after reporting an error, which is the one that linking an executable would give.
bool load_c_symbols(Linking linking, const Instances *instances, CSymbols *symbols);
