// ML-KEM-768 in portable C.
#include "primitives.h"
#include "tables.h"

enum { Q = 3329, Q_INVERSE = -3327, Q_RECIPROCAL = 20159, R_SQUARED = 1353, SCALE = 1441 };
enum { RHO_AT = 3 * 384, V_AT = 3 * 320 };

INLINE int16_t high_product(int16_t a, int16_t b) {
    return a * b >> 16;
}

INLINE int16_t times(int16_t a, int16_t b) {
    return high_product(a, b) - high_product(a * (int16_t)(b * Q_INVERSE), Q);
}

INLINE int16_t reduced(int16_t a) {
    return a - (high_product(a, Q_RECIPROCAL) >> 10) * Q;
}

static void add_to(int16_t *restrict sum, const int16_t *restrict term) {
    for (size_t i = 0; i < 256; i++) sum[i] += term[i];
}

INLINE void ntt_layer(Polynomial f, size_t span) {
    for (size_t group = 0; group < 128 / span; group++) {
        int16_t root = NTT_ROOTS[128 / span + group];
        for (size_t offset = 0; offset < span; offset++) {
            size_t j = 2 * span * group + offset;
            int16_t t = times(f[j + span], root);
            f[j + span] = f[j] - t;
            f[j] += t;
        }
    }
}

static void ntt(Polynomial f) {
    ntt_layer(f, 128), ntt_layer(f, 64), ntt_layer(f, 32), ntt_layer(f, 16);
    ntt_layer(f, 8), ntt_layer(f, 4), ntt_layer(f, 2);
    for (size_t i = 0; i < 256; i++) f[i] = reduced(f[i]);
}

INLINE void inverse_layer(Polynomial f, size_t span) {
    for (size_t group = 0; group < 128 / span; group++) {
        int16_t root = NTT_ROOTS[256 / span - 1 - group];
        for (size_t offset = 0; offset < span; offset++) {
            size_t j = 2 * span * group + offset;
            int16_t low = f[j], high = f[j + span];
            f[j] = reduced(low + high);
            f[j + span] = times(high - low, root);
        }
    }
}

static void inverse_ntt(Polynomial f) {
    inverse_layer(f, 2), inverse_layer(f, 4), inverse_layer(f, 8), inverse_layer(f, 16);
    inverse_layer(f, 32), inverse_layer(f, 64), inverse_layer(f, 128);
    for (size_t i = 0; i < 256; i++) f[i] = times(f[i], SCALE);
}

static void add_product(int16_t *restrict sum, const Polynomial f, const Polynomial g) {
    for (size_t i = 0; i < 128; i++) {
        int16_t a0 = f[2 * i], a1 = f[2 * i + 1], b0 = g[2 * i], b1 = g[2 * i + 1];
        sum[2 * i] += times(a0, b0) + times(times(a1, b1), NTT_MODULI[i]);
        sum[2 * i + 1] += times(a0, b1) + times(a1, b0);
    }
}

static void inner_product(const Polynomial f[3], const Polynomial g[3], int16_t *restrict into) {
    memset(into, 0, sizeof(Polynomial));
    for (size_t i = 0; i < 3; i++) add_product(into, f[i], g[i]);
    for (size_t i = 0; i < 256; i++) into[i] = reduced(into[i]);
}

INLINE void encode(size_t bits, const Polynomial f, uint8_t *restrict into) {
    uint16_t values[256];
    for (size_t i = 0; i < 256; i++) {
        values[i] = reduced(f[i] + 4 * Q);
        if (bits < 12) values[i] = (((uint32_t)values[i] << bits) + 1664) / Q & ((1 << bits) - 1);
    }
    for (size_t group = 0; group < 32; group++) {
        Wide packed = 0;
        for (size_t i = 0; i < 8; i++) packed |= (Wide)values[8 * group + i] << bits * i;
        memcpy(into + bits * group, &packed, bits);
    }
}

INLINE void decode(size_t bits, const uint8_t *data, int16_t *restrict into) {
    for (size_t group = 0; group < 32; group++) {
        Wide packed = 0;
        memcpy(&packed, data + bits * group, bits);
        for (size_t i = 0; i < 8; i++) {
            uint32_t value = (uint32_t)(packed >> bits * i) & ((1 << bits) - 1);
            into[8 * group + i] = (value * Q + (1 << (bits - 1))) >> bits;
        }
    }
}

static void hash_pair(size_t rate, uint64_t suffix, const uint8_t first[32], const uint8_t *second,
                      size_t size, uint8_t *into, size_t length) {
    Sponge sponge = {0};
    sponge_absorb(&sponge, rate, first, 32);
    sponge_absorb(&sponge, rate, second, size);
    sponge_pad(&sponge, rate, suffix);
    sponge_squeeze(&sponge, rate, into, length);
}

static void sample_uniform(const uint8_t seed[32], uint8_t row, uint8_t column, Polynomial into) {
    Sponge sponge = {0};
    sponge_absorb(&sponge, 168, seed, 32);
    sponge_absorb(&sponge, 168, (uint8_t[]){column, row}, 2);
    sponge_pad(&sponge, 168, 0x1f);
    int16_t found[256 + 112];
    for (size_t count = 0; count < 256;) {
        uint8_t block[168];
        sponge_squeeze(&sponge, 168, block, 168);
        for (size_t at = 0; at < 168; at += 3) {
            int16_t first = block[at] | (block[at + 1] & 15) << 8;
            int16_t second = block[at + 1] >> 4 | block[at + 2] << 4;
            found[count] = first, count += first < Q;
            found[count] = second, count += second < Q;
        }
    }
    memcpy(into, found, sizeof(Polynomial));
}

static void sample_noise(const uint8_t seed[32], uint8_t index, Polynomial into) {
    uint8_t data[128];
    hash_pair(136, 0x1f, seed, &index, 1, data, sizeof data);
    for (size_t i = 0; i < 16; i++) {
        uint64_t bits = load64(data + 8 * i);
        uint64_t sums = (bits & 0x5555555555555555) + (bits >> 1 & 0x5555555555555555);
        uint64_t raised =
            (sums & 0x3333333333333333) + 0x2222222222222222 - (sums >> 2 & 0x3333333333333333);
        for (size_t j = 0; j < 16; j++) into[16 * i + j] = (raised >> 4 * j & 15) - 2;
    }
}

void ml_kem_expand(MlKemKey *key, const uint8_t seed[64]) {
    uint8_t derived[64];
    memcpy(key->seed, seed, 64);
    hash_pair(72, 0x06, seed, &(uint8_t){3}, 1, derived, 64);
    memcpy(key->encoded + RHO_AT, derived, 32);
    for (uint8_t column = 0; column < 3; column++)
        for (uint8_t row = 0; row < 3; row++)
            sample_uniform(derived, row, column, key->columns[column][row]);
    for (uint8_t i = 0; i < 3; i++) sample_noise(derived + 32, i, key->s[i]), ntt(key->s[i]);
    for (uint8_t row = 0; row < 3; row++) {
        Polynomial sum = {0};
        for (size_t i = 0; i < 3; i++) add_product(sum, key->columns[i][row], key->s[i]);
        sample_noise(derived + 32, 3 + row, key->t[row]);
        ntt(key->t[row]);
        for (size_t i = 0; i < 256; i++) key->t[row][i] += times(sum[i], R_SQUARED);
        encode(12, key->t[row], key->encoded + 384 * row);
    }
    sha3_256(key->encoded, sizeof key->encoded, key->digest);
}

void ml_kem_encapsulate(const MlKemKey *key, const uint8_t message[32], uint8_t ciphertext[1088],
                        uint8_t secret[32]) {
    uint8_t derived[64], *coins = derived + 32;
    hash_pair(72, 0x06, message, key->digest, 32, derived, 64);
    Polynomial y[3], sum, term;
    for (uint8_t i = 0; i < 3; i++) sample_noise(coins, i, y[i]), ntt(y[i]);
    for (uint8_t i = 0; i < 3; i++) {
        inner_product(key->columns[i], y, sum);
        inverse_ntt(sum);
        sample_noise(coins, 3 + i, term);
        add_to(sum, term);
        encode(10, sum, ciphertext + 320 * i);
    }
    inner_product(key->t, y, sum);
    inverse_ntt(sum);
    sample_noise(coins, 6, term);
    add_to(sum, term);
    decode(1, message, term);
    add_to(sum, term);
    encode(4, sum, ciphertext + V_AT);
    memcpy(secret, derived, 32);
}

void ml_kem_decapsulate(const MlKemKey *key, const uint8_t ciphertext[1088], uint8_t secret[32]) {
    Polynomial u[3], product, w;
    for (size_t i = 0; i < 3; i++) decode(10, ciphertext + 320 * i, u[i]), ntt(u[i]);
    inner_product(key->s, u, product);
    inverse_ntt(product);
    decode(4, ciphertext + V_AT, w);
    for (size_t i = 0; i < 256; i++) w[i] -= product[i];
    uint8_t message[32], again[1088], rejection[32], difference = 0;
    encode(1, w, message);
    ml_kem_encapsulate(key, message, again, secret);
    hash_pair(136, 0x1f, key->seed + 32, ciphertext, 1088, rejection, 32);
    for (size_t i = 0; i < 1088; i++) difference |= ciphertext[i] ^ again[i];
    for (size_t i = 0; i < 32; i++) secret[i] ^= -(difference != 0) & (secret[i] ^ rejection[i]);
}
