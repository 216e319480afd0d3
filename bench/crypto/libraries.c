// The primitives from libsodium (ChaCha20-Poly1305 and X25519) and OpenSSL (the rest), which use
// assembly and whatever extensions the processor has. A wrong result shows in the checksum.
#include "primitives.h"

#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <sodium.h>
#include <stdlib.h>

static EVP_MD *sha256_method, *sha512_method, *sha3_method, *shake_method;
static EVP_MD_CTX *hashing;
static EVP_KDF_CTX *deriving;
static EVP_MAC_CTX *authenticating;

// OpenSSL's look-ups by name are made once, as its manual advises.
__attribute__((constructor)) static void prepare(void) {
    if (sodium_init() < 0) abort();
    sha256_method = EVP_MD_fetch(NULL, "SHA256", NULL);
    sha512_method = EVP_MD_fetch(NULL, "SHA512", NULL);
    sha3_method = EVP_MD_fetch(NULL, "SHA3-256", NULL);
    shake_method = EVP_MD_fetch(NULL, "SHAKE128", NULL);
    hashing = EVP_MD_CTX_new();
    OSSL_PARAM with_sha256[] = {OSSL_PARAM_utf8_string("digest", "SHA256", 6), OSSL_PARAM_END};
    authenticating = EVP_MAC_CTX_new(EVP_MAC_fetch(NULL, "HMAC", NULL));
    EVP_MAC_CTX_set_params(authenticating, with_sha256);
    deriving = EVP_KDF_CTX_new(EVP_KDF_fetch(NULL, "HKDF", NULL));
    EVP_KDF_CTX_set_params(deriving, with_sha256);
}

static EVP_MD_CTX *absorbed(const EVP_MD *method, const uint8_t *data, size_t size) {
    EVP_DigestInit_ex(hashing, method, NULL);
    EVP_DigestUpdate(hashing, data, size);
    return hashing;
}

void sha256(const uint8_t *data, size_t size, uint8_t digest[32]) {
    EVP_DigestFinal_ex(absorbed(sha256_method, data, size), digest, NULL);
}

void sha512(const uint8_t *data, size_t size, uint8_t digest[64]) {
    EVP_DigestFinal_ex(absorbed(sha512_method, data, size), digest, NULL);
}

void sha3_256(const uint8_t *data, size_t size, uint8_t digest[32]) {
    EVP_DigestFinal_ex(absorbed(sha3_method, data, size), digest, NULL);
}

void shake128(const uint8_t *data, size_t size, uint8_t *into, size_t length) {
    EVP_DigestFinalXOF(absorbed(shake_method, data, size), into, length);
}

void hmac_sha256(const uint8_t key[32], const uint8_t *data, size_t size, uint8_t tag[32]) {
    EVP_MAC_init(authenticating, key, 32, NULL);
    EVP_MAC_update(authenticating, data, size);
    EVP_MAC_final(authenticating, tag, NULL, 32);
}

void hkdf_sha256(const uint8_t secret[32], const uint8_t salt[32], const uint8_t info[16],
                 uint8_t *into, size_t length) {
    OSSL_PARAM inputs[] = {OSSL_PARAM_octet_string("key", (void *)secret, 32),
                           OSSL_PARAM_octet_string("salt", (void *)salt, 32),
                           OSSL_PARAM_octet_string("info", (void *)info, 16), OSSL_PARAM_END};
    EVP_KDF_derive(deriving, into, length, inputs);
}

void seal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *plain, size_t size,
          uint8_t *into) {
    crypto_aead_chacha20poly1305_ietf_encrypt(into, NULL, plain, size, NULL, 0, NULL, nonce, key);
}

bool unseal(const uint8_t key[32], const uint8_t nonce[12], const uint8_t *sealed, size_t size,
            uint8_t *into) {
    return !crypto_aead_chacha20poly1305_ietf_decrypt(into, NULL, NULL, sealed, size + 16, NULL, 0,
                                                      nonce, key);
}

bool x25519(const uint8_t key[32], const uint8_t point[32], uint8_t into[32]) {
    return !crypto_scalarmult_curve25519(into, key, point);
}
