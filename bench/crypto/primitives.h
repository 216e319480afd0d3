// What kernels.c measures. The files portable_*.c give all of it, with the algorithms and the
// structure of `std::crypto`, but with no barriers, wiping or bounds checks. libraries.c gives all
// but ML-KEM from libsodium and OpenSSL.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
typedef unsigned __int128 Wide;

INLINE uint64_t load64(const uint8_t *data) {
    uint64_t word;
    memcpy(&word, data, sizeof word);
    return word;
}

INLINE size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

void sha256(const uint8_t *data, size_t size, uint8_t digest[32]);
void sha512(const uint8_t *data, size_t size, uint8_t digest[64]);
void sha3_256(const uint8_t *data, size_t size, uint8_t digest[32]);
void shake128(const uint8_t *data, size_t size, uint8_t *into, size_t length);
void hmac_sha256(const uint8_t key[32], const uint8_t *data, size_t size, uint8_t tag[32]);
void hkdf_sha256(const uint8_t secret[32], const uint8_t salt[32], const uint8_t info[16],
                 uint8_t *into, size_t length);
void seal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *plain, size_t size,
          uint8_t *into);
// `size` is without the tag.
bool unseal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *sealed, size_t size,
            uint8_t *into);
bool x25519(const uint8_t key[32], const uint8_t point[32], uint8_t into[32]);

typedef struct {
    uint64_t lanes[25];
    size_t at;
} Sponge;

void sponge_absorb(Sponge *sponge, size_t rate, const uint8_t *data, size_t size);
void sponge_pad(Sponge *sponge, size_t rate, uint64_t suffix);
void sponge_squeeze(Sponge *sponge, size_t rate, uint8_t *into, size_t length);

typedef int16_t Polynomial[256];

typedef struct {
    uint8_t seed[64], encoded[1184], digest[32];
    Polynomial s[3], t[3], columns[3][3];
} MlKemKey;

void ml_kem_expand(MlKemKey *key, const uint8_t seed[64]);
void ml_kem_encapsulate(const MlKemKey *key, const uint8_t message[32], uint8_t ciphertext[1088],
                        uint8_t secret[32]);
void ml_kem_decapsulate(const MlKemKey *key, const uint8_t ciphertext[1088], uint8_t secret[32]);
