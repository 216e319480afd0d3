// ChaCha20-Poly1305 in portable C.
#include "primitives.h"

enum { LANES = 8 };
static const uint64_t LOW_44 = (1ull << 44) - 1, LOW_42 = (1ull << 42) - 1;

INLINE uint32_t turned(uint32_t x, unsigned amount) {
    return x << amount | x >> (32 - amount);
}

INLINE void quarter_round(uint32_t *x, size_t lanes, size_t a, size_t b, size_t c, size_t d) {
    uint32_t p = x[a * lanes], q = x[b * lanes], r = x[c * lanes], s = x[d * lanes];
    p += q, s = turned(s ^ p, 16);
    r += s, q = turned(q ^ r, 12);
    p += q, s = turned(s ^ p, 8);
    r += s, q = turned(q ^ r, 7);
    x[a * lanes] = p, x[b * lanes] = q, x[c * lanes] = r, x[d * lanes] = s;
}

INLINE void apply_blocks(uint32_t *restrict words, const uint8_t *data, uint8_t *restrict into,
                         size_t lanes) {
    uint32_t x[16 * LANES];
    for (size_t i = 0; i < 16; i++)
        for (size_t lane = 0; lane < lanes; lane++) x[i * lanes + lane] = words[i];
    for (size_t lane = 0; lane < lanes; lane++) x[12 * lanes + lane] += lane;
    for (int double_round = 0; double_round < 10; double_round++) {
        for (size_t lane = 0; lane < lanes; lane++) {
            quarter_round(x + lane, lanes, 0, 4, 8, 12);
            quarter_round(x + lane, lanes, 1, 5, 9, 13);
            quarter_round(x + lane, lanes, 2, 6, 10, 14);
            quarter_round(x + lane, lanes, 3, 7, 11, 15);
            quarter_round(x + lane, lanes, 0, 5, 10, 15);
            quarter_round(x + lane, lanes, 1, 6, 11, 12);
            quarter_round(x + lane, lanes, 2, 7, 8, 13);
            quarter_round(x + lane, lanes, 3, 4, 9, 14);
        }
    }
    for (size_t lane = 0; lane < lanes; lane++, words[12]++) {
        for (size_t i = 0; i < 16; i++) {
            uint32_t word;
            memcpy(&word, data + 64 * lane + 4 * i, 4);
            word ^= x[i * lanes + lane] + words[i];
            memcpy(into + 64 * lane + 4 * i, &word, 4);
        }
    }
}

static void apply(uint32_t *restrict words, const uint8_t *data, uint8_t *restrict into,
                  size_t size) {
    size_t at = 0;
    for (; size - at >= 64 * LANES; at += 64 * LANES)
        apply_blocks(words, data + at, into + at, LANES);
    for (; size - at >= 64; at += 64) apply_blocks(words, data + at, into + at, 1);
    if (at == size) return;
    uint8_t last[64] = {0}, block[64];
    memcpy(last, data + at, size - at);
    apply_blocks(words, last, block, 1);
    memcpy(into + at, block, size - at);
}

typedef struct {
    uint64_t r[3], sum[3];
    Wide s;
} Poly1305;

INLINE void limbs_of(uint64_t low, uint64_t high, uint64_t limbs[3]) {
    limbs[0] = low & LOW_44, limbs[1] = (low >> 44 | high << 20) & LOW_44, limbs[2] = high >> 24;
}

static void absorb_blocks(Poly1305 *mac, const uint8_t *data, size_t size) {
    uint64_t r0 = mac->r[0], r1 = mac->r[1], r2 = mac->r[2], wrapped1 = r1 * 20, wrapped2 = r2 * 20;
    uint64_t h0 = mac->sum[0], h1 = mac->sum[1], h2 = mac->sum[2], m[3];
    for (; size >= 16; data += 16, size -= 16) {
        limbs_of(load64(data), load64(data + 8), m);
        Wide a0 = h0 + m[0], a1 = h1 + m[1], a2 = h2 + (m[2] | 1ull << 40);
        Wide d0 = a0 * r0 + a1 * wrapped2 + a2 * wrapped1;
        Wide d1 = a0 * r1 + a1 * r0 + a2 * wrapped2 + (d0 >> 44);
        Wide d2 = a0 * r2 + a1 * r1 + a2 * r0 + (d1 >> 44);
        h0 = ((uint64_t)d0 & LOW_44) + (uint64_t)(d2 >> 42) * 5;
        h1 = (uint64_t)d1 & LOW_44;
        h2 = (uint64_t)d2 & LOW_42;
    }
    mac->sum[0] = h0, mac->sum[1] = h1, mac->sum[2] = h2;
}

static Poly1305 start(uint32_t words[16], const uint8_t key[32], const uint8_t nonce[12]) {
    memcpy(words, "expand 32-byte k", 16);
    memcpy(words + 4, key, 32);
    words[12] = 0;
    memcpy(words + 13, nonce, 12);
    uint8_t once[64];
    apply_blocks(words, (uint8_t[64]){0}, once, 1);
    Poly1305 mac = {0};
    limbs_of(load64(once) & 0x0ffffffc0fffffff, load64(once + 8) & 0x0ffffffc0ffffffc, mac.r);
    memcpy(&mac.s, once + 16, 16);
    return mac;
}

static void finish_tag(Poly1305 *mac, const uint8_t *ciphertext, size_t size, uint8_t tag[16]) {
    absorb_blocks(mac, ciphertext, size);
    if (size % 16) {
        uint8_t last[16] = {0};
        memcpy(last, ciphertext + size / 16 * 16, size % 16);
        absorb_blocks(mac, last, 16);
    }
    absorb_blocks(mac, (const uint8_t *)(uint64_t[]){0, size}, 16);
    uint64_t h0 = mac->sum[0], h1 = mac->sum[1], h2 = mac->sum[2];
    uint64_t excess = (h2 + ((h1 + ((h0 + 5) >> 44)) >> 44)) >> 42;
    Wide total = h0 + excess * 5 + ((Wide)h1 << 44) + ((Wide)h2 << 88) + mac->s;
    memcpy(tag, &total, 16);
}

void seal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *plain, size_t size,
          uint8_t *into) {
    uint32_t words[16];
    Poly1305 mac = start(words, key, nonce);
    apply(words, plain, into, size);
    finish_tag(&mac, into, size, into + size);
}

bool unseal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *sealed, size_t size,
            uint8_t *into) {
    uint32_t words[16];
    Poly1305 mac = start(words, key, nonce);
    uint8_t tag[16], difference = 0;
    finish_tag(&mac, sealed, size, tag);
    for (size_t i = 0; i < 16; i++) difference |= tag[i] ^ sealed[size + i];
    if (difference) return false;
    apply(words, sealed, into, size);
    return true;
}
