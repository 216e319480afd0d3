// Division of 128-bit integers. LLVM calls these as clang compiles them: each operand by its
// address, and the result in xmm0. Generated code has already refused a divisor of zero.
#include <stdint.h>

typedef struct {
    __uint128_t quotient, remainder;
} Division;

// The quotient fits a word, since `high` is less than the divisor.
static uint64_t divide_words(uint64_t high, uint64_t low, uint64_t divisor) {
    __asm__("divq %2" : "+a"(low), "+d"(high) : "r"(divisor) : "cc");
    return low;
}

static __uint128_t by_one_word(__uint128_t dividend, uint64_t divisor) {
    uint64_t high = (uint64_t)(dividend >> 64);
    if (high < divisor) return divide_words(high, (uint64_t)dividend, divisor);
    return (__uint128_t)(high / divisor) << 64 |
           divide_words(high % divisor, (uint64_t)dividend, divisor);
}

// Dividing by the divisor's leading 64 bits gives the quotient, or one more.
static uint64_t by_two_words(__uint128_t dividend, __uint128_t divisor) {
    int spare = __builtin_clzll((uint64_t)(divisor >> 64));
    uint64_t leading = (uint64_t)(divisor << spare >> 64);
    __uint128_t half = dividend >> 1;
    uint64_t guess = divide_words((uint64_t)(half >> 64), (uint64_t)half, leading) >> (63 - spare);
    if (guess) guess--;
    return guess + (dividend - guess * divisor >= divisor);
}

static Division divide(__uint128_t dividend, __uint128_t divisor) {
    __uint128_t quotient =
        divisor >> 64 ? by_two_words(dividend, divisor) : by_one_word(dividend, (uint64_t)divisor);
    return (Division){quotient, dividend - quotient * divisor};
}

static __uint128_t magnitude(__int128_t value) {
    return value < 0 ? -(__uint128_t)value : (__uint128_t)value;
}

__uint128_t __udivti3(__uint128_t dividend, __uint128_t divisor) {
    return divide(dividend, divisor).quotient;
}

__uint128_t __umodti3(__uint128_t dividend, __uint128_t divisor) {
    return divide(dividend, divisor).remainder;
}

__int128_t __divti3(__int128_t dividend, __int128_t divisor) {
    __uint128_t size = divide(magnitude(dividend), magnitude(divisor)).quotient;
    return (__int128_t)((dividend < 0) != (divisor < 0) ? -size : size);
}

__int128_t __modti3(__int128_t dividend, __int128_t divisor) {
    __uint128_t size = divide(magnitude(dividend), magnitude(divisor)).remainder;
    return (__int128_t)(dividend < 0 ? -size : size);
}
