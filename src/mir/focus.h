// Partial instances, for checking a part of a program. One that stands alone waits, with its body
// unread, until it is required or comes into focus. Those in focus are just as they would be in the
// whole program, and so is all that they call.
#pragma once

#include "mir/instances.h"

typedef bool Matters(const void *context, const Instance *instance);

// Brings into focus each instance that matters or can be called without its name. False if an
// instance cannot be made, or as soon as there are more than `limit`.
bool instances_focus(Instances *instances, Matters *matters, const void *context, uint32_t limit);
// Takes their bodies from the rest, so that later passes go past them.
void instances_blur(Instances *instances);
// A declaration that brings the instance about when it is required. NULL if the entry does.
const Decl *instance_origin(const Program *program, const Instance *instance);
