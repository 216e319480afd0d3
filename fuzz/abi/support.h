// What the generated C uses.
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#ifdef STAND_INS
#define CHOOSE(real, ...) __VA_ARGS__
#else
#define CHOOSE(real, ...) real
#endif

// A twin has the exports of only a few signatures.
#define WEAK __attribute__((weak))
#define LAYOUT(Type, size, align) \
    _Static_assert(sizeof(Type) == size && _Alignof(Type) == align, "")
#define LEAF(constant, path) {offsetof(__typeof__(constant), path), sizeof(constant.path)}

#define EACH_MARK(X) \
    X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)
#define DECLARE_MARK(number) int32_t abi_mark##number(void);
EACH_MARK(DECLARE_MARK)

typedef int32_t (*Mark)(void);

// A table of these ends with one of size 0.
typedef struct {
    uint16_t offset, size;
} Leaf;

extern uint8_t abi_places[256];
uint8_t *abi_place(int32_t index);

// Reports on the last step, and reads the number of the next. It is negative if there is none.
int64_t abi_next(void);
void abi_leaf(int32_t is_right);
void abi_same(const void *got, const void *wanted, const Leaf *leaves);
void abi_same_int(int got, int wanted);
void abi_require(int holds);
