// Bits, mathematics, and floats as text. A float travels in a word as its bits.
#include "interp/machine.h"

#include <math.h>
#include <string.h>

static double float_of(uint64_t word) {
    double value;
    memcpy(&value, &word, sizeof value);
    return value;
}

static uint64_t word_of(double value) {
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

#define UNARY(function) word_of(function(float_of(words[0])))
#define BINARY(function) word_of(function(float_of(words[0]), float_of(words[1])))

// clang-format off
#define FORMULAS(X) \
    X(word_choose, words[0] ? words[1] : words[2]) \
    X(word_count_ones, (uint64_t)__builtin_popcountll(words[0])) \
    X(word_leading_zeros, words[0] ? (uint64_t)__builtin_clzll(words[0]) : 64) \
    X(word_trailing_zeros, words[0] ? (uint64_t)__builtin_ctzll(words[0]) : 64) \
    X(word_swap_bytes, __builtin_bswap64(words[0])) \
    X(float_sqrt, UNARY(sqrt)) X(float_abs, UNARY(fabs)) X(float_floor, UNARY(floor)) \
    X(float_ceil, UNARY(ceil)) X(float_trunc, UNARY(trunc)) X(float_round, UNARY(round)) \
    X(float_sin, UNARY(sin)) X(float_cos, UNARY(cos)) X(float_tan, UNARY(tan)) \
    X(float_asin, UNARY(asin)) X(float_acos, UNARY(acos)) X(float_atan, UNARY(atan)) \
    X(float_exp, UNARY(exp)) X(float_ln, UNARY(log)) X(float_log2, UNARY(log2)) \
    X(float_log10, UNARY(log10)) X(float_cbrt, UNARY(cbrt)) X(float_atan2, BINARY(atan2)) \
    X(float_hypot, BINARY(hypot)) X(float_copysign, BINARY(copysign)) \
    X(float_mul_add, word_of(fma(float_of(words[0]), float_of(words[1]), float_of(words[2])))) \
    X(timing_is_checked, false) X(timing_copy, words[0]) X(speculation_fence, 0) \
    X(hash_seed, cursive_rt_hash_seed())

#define X(name, formula) \
    static uint64_t name(Machine *machine, const uint64_t *words) { \
        (void)machine, (void)words; \
        return formula; \
    }
FORMULAS(X)
#undef X
// clang-format on

static uint64_t float_print(Machine *machine, const uint64_t *words) {
    HostSlice out = host_slice(machine, words[4]);
    size_t length = cursive_rt_float_print(float_of(words[0]), (uint32_t)words[1],
                                           (int32_t)words[2], words[3], &out.slice);
    bytes_mark(out.memory, length, BYTE_SET);
    return length;
}

static uint64_t float_parse(Machine *machine, const uint64_t *words) {
    double value;
    ParseStatus status = cursive_rt_float_parse(memory_text(machine, words[0], words[1]), words[1],
                                                (uint32_t)words[2], &value);
    if (status == PARSE_OK) host_store(machine, words[3], sizeof value, word_of(value));
    return status;
}

const HostProcedure HOST_NUMBERS[] = {
    {"float_print", float_print},
    {"float_parse", float_parse},
#define X(name, formula) {#name, name},
    FORMULAS(X)
#undef X
        {0},
};
