// The guards on what C passes in, which refuse what those of compiled code do, in the same order.
#include "interp/c.h"

#include <string.h>

static bool is_tag(const Type *type, uint64_t bits) {
    for (uint32_t i = 0; i < type->count; i++)
        if (type_tag(type, i) == bits) return true;
    return false;
}

static BoundaryStatus judge_value(const Type *type, const uint8_t *bytes);

static BoundaryStatus judge_elements(const Type *element, const uint8_t *first, uint64_t count) {
    if (!element->layout.size || element->kind == TYPE_INTEGER || element->kind == TYPE_FLOAT)
        return BOUNDARY_OK;
    BoundaryStatus status = BOUNDARY_OK;
    for (uint64_t i = 0; !status && i < count; i++)
        status = judge_value(element, first + i * element->layout.size);
    return status;
}

static BoundaryStatus judge_value(const Type *type, const uint8_t *bytes) {
    if (type->kind == TYPE_SECRET) return BOUNDARY_OK; // A `bool` is normalised as it is read.
    if (type->kind == TYPE_ARRAY) return judge_elements(type->element, bytes, type->length);
    if (type->kind == TYPE_RECORD) {
        BoundaryStatus status = BOUNDARY_OK;
        // Reading a field of a `union` is `unsafe`, so it may hold anything.
        for (uint32_t i = 0; !status && !decl_is_overlaid(type->decl) && i < type->count; i++)
            status = judge_value(type->parts[i], bytes + type->layout.offsets[i]);
        return status;
    }
    uint64_t bits = 0;
    memcpy(&bits, bytes, type->layout.size < sizeof bits ? type->layout.size : sizeof bits);
    if (type->kind == TYPE_FUNCTION) return bits ? BOUNDARY_OK : BOUNDARY_NULL_POINTER;
    bool is_valid = type_is_plain_enum(type) ? is_tag(type, bits) : bits_are_valid(type, bits);
    return is_valid ? BOUNDARY_OK : BOUNDARY_INVALID_VALUE;
}

static Extent extent_of(const Arrival *arrival) {
    const Crossing *crossing = &arrival->crossing;
    size_t flags = (crossing->kind == CROSSING_ITEMS ? EXTENT_MAY_BE_EMPTY : 0) |
                   (crossing->is_writable ? EXTENT_WRITABLE : 0) |
                   (crossing->is_text ? EXTENT_TEXT : 0) | (arrival->type ? 0 : EXTENT_RESULT);
    const Layout *layout = &crossing->element->layout;
    return (Extent){(char *)arrival->address,
                    arrival->count,
                    arrival->name,
                    layout->size,
                    layout->align,
                    flags};
}

static BoundaryStatus guard_memory(const char *entry, uint32_t flags, Arrival *arrivals,
                                   uint32_t count) {
    Extent extents[count + 1];
    size_t used = 0;
    for (uint32_t i = 0; i < count; i++)
        if (arrivals[i].crossing.element) extents[used++] = extent_of(&arrivals[i]);
    BoundaryStatus status = cursive_rt_guard_memory(entry, flags, extents, used);
    while (used)
        if (arrivals[--count].crossing.element)
            arrivals[count].address = (uint8_t *)extents[--used].first;
    return status;
}

BoundaryStatus c_guard(const char *entry, uint32_t flags, Arrival *arrivals, uint32_t count) {
    BoundaryStatus status = guard_memory(entry, flags, arrivals, count);
    for (const Arrival *arrival = arrivals; !status && arrival < arrivals + count; arrival++) {
        if (arrival->crossing.kind == CROSSING_VALUE)
            status = judge_value(arrival->type, arrival->address);
        else if (arrival->crossing.element && arrival->type)
            status = judge_elements(arrival->crossing.element, arrival->address, arrival->count);
        if (status) cursive_rt_guard_refuse(entry, flags, arrival->name, status);
    }
    return status;
}
