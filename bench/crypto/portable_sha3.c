// Keccak, SHA3-256 and SHAKE128 in portable C.
#include "primitives.h"
#include "tables.h"

INLINE uint64_t turned(uint64_t x, unsigned amount) {
    return x << amount | x >> (-amount & 63);
}

INLINE void keccak_row(const uint64_t *restrict from, const uint64_t d[5], uint64_t *restrict to,
                       size_t y, const unsigned offsets[5]) {
    uint64_t row[5];
    for (size_t x = 0; x < 5; x++) {
        size_t column = (x + 3 * y) % 5;
        row[x] = turned(from[5 * x + column] ^ d[column], offsets[x]);
    }
    for (size_t x = 0; x < 5; x++) to[5 * y + x] = row[x] ^ (~row[(x + 1) % 5] & row[(x + 2) % 5]);
}

INLINE void keccak_round(const uint64_t *restrict from, uint64_t *restrict to, uint64_t constant) {
    uint64_t parity[5], d[5];
    for (size_t x = 0; x < 5; x++)
        parity[x] = from[x] ^ from[x + 5] ^ from[x + 10] ^ from[x + 15] ^ from[x + 20];
    for (size_t x = 0; x < 5; x++) d[x] = parity[(x + 4) % 5] ^ turned(parity[(x + 1) % 5], 1);
    keccak_row(from, d, to, 0, (unsigned[]){0, 44, 43, 21, 14});
    keccak_row(from, d, to, 1, (unsigned[]){28, 20, 3, 45, 61});
    keccak_row(from, d, to, 2, (unsigned[]){1, 6, 25, 8, 18});
    keccak_row(from, d, to, 3, (unsigned[]){27, 36, 10, 15, 56});
    keccak_row(from, d, to, 4, (unsigned[]){62, 55, 39, 41, 2});
    to[0] ^= constant;
}

static void permute(Sponge *sponge) {
    uint64_t other[25];
    for (size_t pair = 0; pair < 12; pair++) {
        keccak_round(sponge->lanes, other, KECCAK_ROUNDS[2 * pair]);
        keccak_round(other, sponge->lanes, KECCAK_ROUNDS[2 * pair + 1]);
    }
    sponge->at = 0;
}

void sponge_absorb(Sponge *sponge, size_t rate, const uint8_t *data, size_t size) {
    while (size) {
        size_t at = sponge->at, count = least(rate - at, size) / 8 * 8;
        if (at % 8 == 0 && count) {
            for (size_t i = 0; i < count / 8; i++)
                sponge->lanes[at / 8 + i] ^= load64(data + 8 * i);
        } else {
            sponge->lanes[at / 8] ^= (uint64_t)*data << at % 8 * 8;
            count = 1;
        }
        data += count, size -= count;
        sponge->at = at + count;
        if (sponge->at == rate) permute(sponge);
    }
}

void sponge_pad(Sponge *sponge, size_t rate, uint64_t suffix) {
    sponge->lanes[sponge->at / 8] ^= suffix << sponge->at % 8 * 8;
    sponge->lanes[rate / 8 - 1] ^= 1ull << 63;
    permute(sponge);
}

void sponge_squeeze(Sponge *sponge, size_t rate, uint8_t *into, size_t length) {
    while (length) {
        if (sponge->at == rate) permute(sponge);
        size_t at = sponge->at, count = least(rate - at, length) / 8 * 8;
        if (at % 8 == 0 && count) {
            memcpy(into, sponge->lanes + at / 8, count);
        } else {
            *into = sponge->lanes[at / 8] >> at % 8 * 8;
            count = 1;
        }
        into += count, length -= count;
        sponge->at = at + count;
    }
}

void sha3_256(const uint8_t *data, size_t size, uint8_t digest[32]) {
    Sponge sponge = {0};
    sponge_absorb(&sponge, 136, data, size);
    sponge_pad(&sponge, 136, 0x06);
    sponge_squeeze(&sponge, 136, digest, 32);
}

void shake128(const uint8_t *data, size_t size, uint8_t *into, size_t length) {
    Sponge sponge = {0};
    sponge_absorb(&sponge, 168, data, size);
    sponge_pad(&sponge, 168, 0x1f);
    sponge_squeeze(&sponge, 168, into, length);
}
