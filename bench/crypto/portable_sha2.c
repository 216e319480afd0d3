// SHA-256, SHA-512, HMAC and HKDF in portable C.
#include "primitives.h"
#include "tables.h"

#define PICK(narrow, wide) (sizeof(WORD) == 4 ? (narrow) : (wide))
#define HIGH_PART(constant) ((WORD)((constant) >> PICK(32, 0)))
#define SWAPPED(x) HIGH_PART(__builtin_bswap64(x))
#define TURNED(x, narrow, wide) ((x) >> PICK(narrow, wide) | (x) << PICK(32 - narrow, 64 - wide))
#define BIG_SIGMA(x, a, b, c, d, e, f) (TURNED(x, a, d) ^ TURNED(x, b, e) ^ TURNED(x, c, f))
#define SMALL_SIGMA(x, a, b, c, d, e, f) (TURNED(x, a, d) ^ TURNED(x, b, e) ^ (x) >> PICK(c, f))

#define WORD uint32_t
#define NAME(end) sha256##end
#include "sha2_of_width.h"
#undef WORD
#undef NAME

#define WORD uint64_t
#define NAME(end) sha512##end
#include "sha2_of_width.h"

typedef struct {
    sha256_state inner, outer;
} Hmac;

static void hmac_start(Hmac *mac, const uint8_t key[32]) {
    uint8_t block[64] = {0};
    memcpy(block, key, 32);
    sha256_start(&mac->inner);
    sha256_start(&mac->outer);
    for (size_t i = 0; i < 64; i++) block[i] ^= 0x36;
    sha256_absorb(&mac->inner, block, 64);
    for (size_t i = 0; i < 64; i++) block[i] ^= 0x36 ^ 0x5c;
    sha256_absorb(&mac->outer, block, 64);
}

static void hmac_finish(Hmac *mac, uint8_t tag[32]) {
    sha256_finish(&mac->inner, tag);
    sha256_absorb(&mac->outer, tag, 32);
    sha256_finish(&mac->outer, tag);
}

void hmac_sha256(const uint8_t key[32], const uint8_t *data, size_t size, uint8_t tag[32]) {
    Hmac mac;
    hmac_start(&mac, key);
    sha256_absorb(&mac.inner, data, size);
    hmac_finish(&mac, tag);
}

void hkdf_sha256(const uint8_t secret[32], const uint8_t salt[32], const uint8_t info[16],
                 uint8_t *into, size_t length) {
    uint8_t block[32];
    hmac_sha256(salt, secret, 32, block);
    Hmac keyed;
    hmac_start(&keyed, block);
    for (size_t at = 0; at < length; at += 32) {
        Hmac mac = keyed;
        if (at) sha256_absorb(&mac.inner, block, 32);
        sha256_absorb(&mac.inner, info, 16);
        sha256_absorb(&mac.inner, &(uint8_t){at / 32 + 1}, 1);
        hmac_finish(&mac, block);
        memcpy(into + at, block, least(32, length - at));
    }
}
