// Building JSON with Jansson. Given valid UTF-8 it fails only for lack of memory, which is a fault.
#pragma once

#include "base/arena.h"

#include <jansson.h>

// These take over `value`.
void json_put(json_t *object, const char *key, json_t *value);
void json_push(json_t *array, json_t *value);
// Indented, and with a final newline. Frees `value`.
Text json_finish(Arena *arena, json_t *value);
