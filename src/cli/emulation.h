// Running a program that was built for another machine.
#pragma once

#include "base/paths.h"
#include "cli/commands.h"

// False after reporting that the target's emulator is missing.
bool emulation_is_possible(Invocation *invocation);
// The words that start the built program, before its arguments. It may also set variables of the
// environment.
Paths emulation_command(const Invocation *invocation);
