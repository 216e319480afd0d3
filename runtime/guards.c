// The checks on the memory that C passes to an export, and the report of any guard that fails.
#include "boundary.h"
#include "internal.h"

#include <stdio.h>

enum { MESSAGE_BYTES = 512 };

static const char *const COMPLAINTS[] = {
    [BOUNDARY_NULL_POINTER] = "is or holds a null pointer",
    [BOUNDARY_INVALID_POINTER] = "is not aligned, or is longer than any memory",
    [BOUNDARY_INVALID_VALUE] = "is not a value of its type",
    [BOUNDARY_INVALID_UTF8] = "is not UTF-8",
    [BOUNDARY_OVERLAP] = "may be written, and overlaps another",
};

void cursive_rt_guard_refuse(const char *entry, uint32_t flags, const char *parameter,
                             BoundaryStatus status) {
    char message[MESSAGE_BYTES];
    snprintf(message, sizeof message, "the argument `%s` of `%s` %s", parameter, entry,
             COMPLAINTS[status]);
    if (!(flags & ENTRY_CATCHES)) cursive_abort(message);
    cursive_keep_error(message);
}

static BoundaryStatus check_extent(Extent *extent) {
    size_t bytes = 0;
    // C often passes null with a length of 0, and no slice is null.
    if (!extent->count && (extent->flags & EXTENT_MAY_BE_EMPTY))
        extent->first = (const char *)extent->alignment;
    uintptr_t start = (uintptr_t)extent->first;
    if (!start) return BOUNDARY_NULL_POINTER;
    if (start & (extent->alignment - 1) ||
        __builtin_mul_overflow(extent->count, extent->size, &bytes) || bytes > PTRDIFF_MAX ||
        start + bytes < start)
        return BOUNDARY_INVALID_POINTER;
    bool is_text = extent->flags & EXTENT_TEXT;
    return is_text && !cursive_rt_is_utf8(extent->first, bytes) ? BOUNDARY_INVALID_UTF8
                                                                : BOUNDARY_OK;
}

// The result is stored only once the callee has returned, so it may go anywhere.
static bool overlaps(const Extent *a, const Extent *b) {
    uintptr_t a_start = (uintptr_t)a->first, a_end = a_start + a->count * a->size;
    uintptr_t b_start = (uintptr_t)b->first, b_end = b_start + b->count * b->size;
    return a != b && !(b->flags & EXTENT_RESULT) &&
           (a_start > b_start ? a_start : b_start) < (a_end < b_end ? a_end : b_end);
}

BoundaryStatus cursive_rt_guard_memory(const char *entry, uint32_t flags, Extent *extents,
                                       size_t count) {
    for (Extent *extent = extents; extent < extents + count; extent++) {
        BoundaryStatus status = check_extent(extent);
        if (status == BOUNDARY_OK) continue;
        cursive_rt_guard_refuse(entry, flags, extent->name, status);
        return status;
    }
    for (const Extent *extent = extents; extent < extents + count; extent++) {
        for (size_t i = 0; (extent->flags & EXTENT_WRITABLE) && i < count; i++) {
            if (!overlaps(extent, &extents[i])) continue;
            cursive_rt_guard_refuse(entry, flags, extent->name, BOUNDARY_OVERLAP);
            return BOUNDARY_OVERLAP;
        }
    }
    return BOUNDARY_OK;
}
