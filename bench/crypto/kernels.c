// The twin of kernels.cursive: `NAME SIZE COUNT` runs a primitive COUNT times on SIZE bytes.
#include "primitives.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST = 16384 };

static uint8_t data[MOST], out[MOST + 16], scratch[MOST + 16];
static const uint8_t NONCE[12];

#define KERNEL(title, work) \
    for (size_t lap = 0, laps = strcmp(name, title) ? 0 : count; lap < laps; lap++) { \
        work; \
        for (size_t i = 0; i < 32; i++) data[i] += out[i]; \
    }

int main(int words, char **arguments) {
    if (words != 4) return 2;
    const char *name = arguments[1];
    size_t size = strtoul(arguments[2], NULL, 10), count = strtoul(arguments[3], NULL, 10);
    for (size_t i = 0; i < MOST; i++) data[i] = i * i + 7;
    uint8_t key[32];
    memcpy(key, data + 100, 32);
    seal(key, NONCE, data, size, scratch);

    KERNEL("sha256", sha256(data, size, out))
    KERNEL("sha512", sha512(data, size, out))
    KERNEL("sha3_256", sha3_256(data, size, out))
    KERNEL("shake128", shake128(data, 32, out, size))
    KERNEL("hmac_sha256", hmac_sha256(key, data, size, out))
    KERNEL("hkdf_sha256", hkdf_sha256(data, key, data + 32, out, size))
    KERNEL("seal", seal(key, data, data, size, out); memcpy(out, out + size, 16))
    KERNEL("open", if (!unseal(key, NONCE, scratch, size, out)) abort())
    KERNEL("x25519", if (!x25519(key, data, out)) abort())
#ifndef WITHOUT_ML_KEM
    static MlKemKey owner;
    ml_kem_expand(&owner, data);
    KERNEL("ml_kem_generate", ml_kem_expand(&owner, data); memcpy(out, owner.encoded, 32))
    KERNEL("ml_kem_encapsulate", ml_kem_encapsulate(&owner, data, scratch, out))
    KERNEL("ml_kem_decapsulate", ml_kem_decapsulate(&owner, data, out))
#endif
    printf("%llu\n", (unsigned long long)load64(data));
    return 0;
}
