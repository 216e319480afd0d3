// X25519 in portable C.
#include "primitives.h"

static const uint64_t LOW_51 = (1ull << 51) - 1;

typedef struct {
    uint64_t limbs[5];
} Residue;

INLINE Residue add(Residue a, Residue b) {
    for (size_t i = 0; i < 5; i++) a.limbs[i] += b.limbs[i];
    return a;
}

INLINE Residue subtract(Residue a, Residue b) {
    for (size_t i = 0; i < 5; i++) a.limbs[i] += 4 * LOW_51 - b.limbs[i];
    a.limbs[0] -= 4 * 18;
    return a;
}

INLINE Residue carried(const Wide columns[5]) {
    Residue result;
    uint64_t carry = 0;
    for (size_t i = 0; i < 5; i++) {
        Wide sum = columns[i] + carry;
        result.limbs[i] = (uint64_t)sum & LOW_51;
        carry = (uint64_t)(sum >> 51);
    }
    uint64_t first = result.limbs[0] + carry * 19;
    result.limbs[0] = first & LOW_51;
    result.limbs[1] += first >> 51;
    return result;
}

INLINE Wide column(const uint64_t a[5], Wide b0, Wide b1, Wide b2, Wide b3, Wide b4) {
    return a[0] * b0 + a[1] * b1 + a[2] * b2 + a[3] * b3 + a[4] * b4;
}

INLINE Residue multiply(Residue left, Residue right) {
    const uint64_t *a = left.limbs, *b = right.limbs;
    uint64_t b1 = b[1] * 19, b2 = b[2] * 19, b3 = b[3] * 19, b4 = b[4] * 19;
    return carried((Wide[]){column(a, b[0], b4, b3, b2, b1), column(a, b[1], b[0], b4, b3, b2),
                            column(a, b[2], b[1], b[0], b4, b3),
                            column(a, b[3], b[2], b[1], b[0], b4),
                            column(a, b[4], b[3], b[2], b[1], b[0])});
}

INLINE Residue squared(Residue value) {
    const uint64_t *a = value.limbs;
    Wide twice0 = a[0] * 2, twice1 = a[1] * 2, twice2 = a[2] * 2, twice3 = a[3] * 2;
    uint64_t wrapped3 = a[3] * 19, wrapped4 = a[4] * 19;
    return carried((Wide[]){(Wide)a[0] * a[0] + twice1 * wrapped4 + twice2 * wrapped3,
                            twice0 * a[1] + twice2 * wrapped4 + (Wide)a[3] * wrapped3,
                            twice0 * a[2] + (Wide)a[1] * a[1] + twice3 * wrapped4,
                            twice0 * a[3] + twice1 * a[2] + (Wide)a[4] * wrapped4,
                            twice0 * a[4] + twice1 * a[3] + (Wide)a[2] * a[2]});
}

INLINE Residue scaled(Residue value, uint64_t factor) {
    Wide columns[5];
    for (size_t i = 0; i < 5; i++) columns[i] = (Wide)value.limbs[i] * factor;
    return carried(columns);
}

static Residue shifted(Residue power, unsigned count, Residue factor) {
    while (count--) power = squared(power);
    return multiply(power, factor);
}

static Residue inverse(Residue value) {
    Residue ones2 = shifted(value, 1, value);
    Residue ones5 = shifted(shifted(ones2, 2, ones2), 1, value);
    Residue ones10 = shifted(ones5, 5, ones5);
    Residue ones25 = shifted(shifted(ones10, 10, ones10), 5, ones5);
    Residue ones50 = shifted(ones25, 25, ones25);
    Residue ones125 = shifted(shifted(ones50, 50, ones50), 25, ones25);
    return shifted(shifted(shifted(ones125, 125, ones125), 2, value), 3, ones2);
}

static void encode(Residue value, uint8_t into[32]) {
    uint64_t carry = 19, *limbs = value.limbs;
    for (size_t i = 0; i < 5; i++) carry = (limbs[i] + carry) >> 51;
    carry *= 19;
    for (size_t i = 0; i < 5; i++) {
        uint64_t sum = limbs[i] + carry;
        limbs[i] = sum & LOW_51;
        carry = sum >> 51;
    }
    for (size_t i = 0; i < 4; i++)
        memcpy(into + 8 * i, &(uint64_t){limbs[i] >> 13 * i | limbs[i + 1] << (51 - 13 * i)}, 8);
}

INLINE void swap(uint64_t mask, Residue *a, Residue *b) {
    for (size_t i = 0; i < 5; i++) {
        uint64_t change = mask & (a->limbs[i] ^ b->limbs[i]);
        a->limbs[i] ^= change, b->limbs[i] ^= change;
    }
}

bool x25519(const uint8_t key[32], const uint8_t point[32], uint8_t into[32]) {
    uint8_t scalar[32], any = 0;
    memcpy(scalar, key, 32);
    scalar[0] &= 248, scalar[31] |= 64;
    Residue x1;
    for (size_t i = 0; i < 5; i++) {
        size_t byte = least(51 * i / 8, 24);
        x1.limbs[i] = load64(point + byte) >> (51 * i - 8 * byte) & LOW_51;
    }
    Residue x2 = {{1}}, z2 = {{0}}, x3 = x1, z3 = {{1}};
    uint64_t previous = 0;
    for (size_t t = 255; t--;) {
        uint64_t bit = scalar[t / 8] >> t % 8 & 1;
        swap(-(bit ^ previous), &x2, &x3);
        swap(-(bit ^ previous), &z2, &z3);
        previous = bit;

        Residue a = add(x2, z2), b = subtract(x2, z2);
        Residue da = multiply(subtract(x3, z3), a), cb = multiply(add(x3, z3), b);
        x3 = squared(add(da, cb));
        z3 = multiply(x1, squared(subtract(da, cb)));
        Residue aa = squared(a), bb = squared(b), e = subtract(aa, bb);
        x2 = multiply(aa, bb);
        z2 = multiply(e, add(aa, scaled(e, 121665)));
    }
    encode(shifted(x2, 0, inverse(z2)), into);
    for (size_t i = 0; i < 32; i++) any |= into[i];
    return any;
}
