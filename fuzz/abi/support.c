// Takes steps from standard input, and prints how many leaves each found right. The first wrong
// leaf ends the process, since its memory can no longer be trusted.
#include "support.h"

// For Windows there are no headers but the compiler's own.
#ifdef _WIN32
int _read(int file, void *bytes, unsigned size);
int _write(int file, const void *bytes, unsigned size);
_Noreturn void _exit(int status);
#define read _read
#define write _write
#else
#include <unistd.h>
#endif

enum { INPUT, OUTPUT, ERRORS };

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

static void print(int file, const char *text) {
    if (write(file, text, (unsigned)__builtin_strlen(text)) < 0) _exit(1);
}

static void report(const char *verdict) {
    char line[16] = {[14] = '\n'}, *first = line + 14;
    int rest = right_leaves;
    do *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    print(OUTPUT, verdict);
    print(OUTPUT, first);
}

int64_t abi_next(void) {
    if (right_leaves >= 0) report("right ");
    right_leaves = 0;
    int64_t step = 0;
    for (char digit; read(INPUT, &digit, 1) == 1; step = step * 10 + (digit - '0'))
        if (digit == '\n') return step;
    return INT32_MIN;
}

void abi_leaf(int32_t is_right) {
    if (is_right != 1) {
        report("wrong ");
        _exit(1);
    }
    right_leaves++;
}

void abi_same(const void *got, const void *wanted, const Leaf *leaves) {
    for (const Leaf *leaf = leaves; leaf->size; leaf++)
        abi_leaf(__builtin_memcmp((const char *)got + leaf->offset,
                                  (const char *)wanted + leaf->offset, leaf->size) == 0);
}

void abi_same_int(int got, int wanted) {
    abi_leaf(got == wanted);
}

void abi_require(int holds) {
    if (holds) return;
    print(ERRORS, "the status is not 0, or the byte after the result has changed\n");
    _exit(1);
}
