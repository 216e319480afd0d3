// Takes steps from standard input, and prints how many leaves each found right. The first wrong
// leaf ends the process, since its memory can no longer be trusted.
#include "support.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define DEFINE_MARK(number) \
    int32_t abi_mark##number(void) { \
        return number; \
    }
EACH_MARK(DEFINE_MARK)

uint8_t abi_places[256];
static int right_leaves = -1;

uint8_t *abi_place(int32_t index) {
    return abi_places + index;
}

int64_t abi_next(void) {
    if (right_leaves >= 0) dprintf(STDOUT_FILENO, "right %d\n", right_leaves);
    right_leaves = 0;
    int64_t step;
    return scanf("%" SCNd64, &step) == 1 ? step : INT32_MIN;
}

void abi_leaf(int32_t is_right) {
    if (is_right != 1) {
        dprintf(STDOUT_FILENO, "wrong %d\n", right_leaves);
        _exit(1);
    }
    right_leaves++;
}

void abi_same(const void *got, const void *wanted, const Leaf *leaves) {
    for (const Leaf *leaf = leaves; leaf->size; leaf++)
        abi_leaf(memcmp((const char *)got + leaf->offset, (const char *)wanted + leaf->offset,
                        leaf->size) == 0);
}

void abi_same_int(int got, int wanted) {
    abi_leaf(got == wanted);
}

void abi_require(int holds) {
    if (holds) return;
    dprintf(STDERR_FILENO, "the status is not 0, or the byte after the result has changed\n");
    _exit(1);
}
