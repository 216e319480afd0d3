// Jansson passes a failure on as a null value, so it is enough to check where values are joined.
#include "tools/json.h"

#include "base/fault.h"
#include "base/text.h"

void json_put(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) != 0) fault_out_of_memory();
}

void json_push(json_t *array, json_t *value) {
    if (json_array_append_new(array, value) != 0) fault_out_of_memory();
}

static int add_bytes(const char *bytes, size_t length, void *builder) {
    text_add_bytes(builder, bytes, length);
    return 0;
}

Text json_finish(Arena *arena, json_t *value) {
    TextBuilder out = {.arena = arena};
    if (json_dump_callback(value, add_bytes, &out, JSON_INDENT(2)) != 0) fault_out_of_memory();
    json_decref(value);
    text_add(&out, "\n");
    return (Text){out.bytes, out.length};
}
