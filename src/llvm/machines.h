// The target machines of a plan, which any thread may take and give back.
#pragma once

#include "llvm/backend.h"

#include <llvm-c/TargetMachine.h>

// Once the plan has its units.
Machines *machines_new(const Plan *plan);
LLVMTargetMachineRef machines_take(const Plan *plan, Arena *scratch);
void machines_give_back(const Plan *plan, LLVMTargetMachineRef machine);
