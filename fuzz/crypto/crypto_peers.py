"""The independent implementations: libsodium, OpenSSL, and `@noble/post-quantum` under Node.

Each gives None for an input that it refuses.
"""

import ctypes
import shutil
import subprocess
from ctypes import byref, c_size_t, c_ulonglong, c_void_p, create_string_buffer
from pathlib import Path

HERE = Path(__file__).resolve().parent
SODIUM = ctypes.CDLL("libsodium.so.23")
OPENSSL = ctypes.CDLL("libcrypto.so.3")
EVP_PKEY_HKDF = 1036

assert SODIUM.sodium_init() >= 0
for _name in ("EVP_get_digestbyname", "EVP_MD_CTX_new", "EVP_PKEY_CTX_new_id", "HMAC"):
    getattr(OPENSSL, _name).restype = c_void_p


def algorithm(name: str) -> c_void_p:
    found = OPENSSL.EVP_get_digestbyname(name.replace("_", "-").upper().encode())
    assert found, name
    return c_void_p(found)


def digest(name: str, data: bytes, length: int | None = None) -> bytes:
    """`length` is for SHAKE."""
    size = OPENSSL.EVP_MD_get_size(algorithm(name)) if length is None else length
    out, context = create_string_buffer(size), c_void_p(OPENSSL.EVP_MD_CTX_new())
    assert OPENSSL.EVP_DigestInit(context, algorithm(name)) == 1
    assert OPENSSL.EVP_DigestUpdate(context, data, c_size_t(len(data))) == 1
    if length is None:
        assert OPENSSL.EVP_DigestFinal(context, out, None) == 1
    else:
        assert OPENSSL.EVP_DigestFinalXOF(context, out, c_size_t(size)) == 1
    OPENSSL.EVP_MD_CTX_free(context)
    return out.raw


def hmac(name: str, key: bytes, data: bytes) -> bytes:
    out = create_string_buffer(OPENSSL.EVP_MD_get_size(algorithm(name)))
    assert OPENSSL.HMAC(algorithm(name), key, len(key), data, c_size_t(len(data)), out, None)
    return out.raw


def hkdf(name: str, secret: bytes, salt: bytes, info: bytes, length: int) -> bytes | None:
    out = create_string_buffer(length)
    context = c_void_p(OPENSSL.EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, None))
    assert OPENSSL.EVP_PKEY_derive_init(context) == 1
    assert OPENSSL.EVP_PKEY_CTX_set_hkdf_md(context, algorithm(name)) == 1
    assert OPENSSL.EVP_PKEY_CTX_set1_hkdf_key(context, secret, len(secret)) == 1
    assert OPENSSL.EVP_PKEY_CTX_set1_hkdf_salt(context, salt, len(salt)) == 1
    assert OPENSSL.EVP_PKEY_CTX_add1_hkdf_info(context, info, len(info)) == 1
    status = OPENSSL.EVP_PKEY_derive(context, out, byref(c_size_t(length)))
    OPENSSL.EVP_PKEY_CTX_free(context)
    return out.raw if status == 1 else None


def key_stream(key: bytes, nonce: bytes, length: int) -> bytes:
    out = create_string_buffer(length)
    assert SODIUM.crypto_stream_chacha20_ietf(out, c_ulonglong(length), nonce, key) == 0
    return out.raw


def seal(key: bytes, nonce: bytes, associated: bytes, plain: bytes) -> bytes:
    out = create_string_buffer(len(plain) + 16)
    assert not SODIUM.crypto_aead_chacha20poly1305_ietf_encrypt(
        out, None, plain, c_ulonglong(len(plain)), associated, c_ulonglong(len(associated)), None,
        nonce, key,
    )
    return out.raw


def unseal(key: bytes, nonce: bytes, associated: bytes, sealed: bytes) -> bytes | None:
    out = create_string_buffer(max(len(sealed) - 16, 0))
    status = SODIUM.crypto_aead_chacha20poly1305_ietf_decrypt(
        out, None, None, sealed, c_ulonglong(len(sealed)), associated,
        c_ulonglong(len(associated)), nonce, key,
    )
    return None if status else out.raw


def x25519(scalar: bytes, point: bytes = b"\x09".ljust(32, b"\0")) -> bytes | None:
    out = create_string_buffer(32)
    return None if SODIUM.crypto_scalarmult_curve25519(out, scalar, point) else out.raw


def ml_kem(folder: Path, seed: int, count: int) -> list[str]:
    """Questions and answers, by turns. The package is installed in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("package.json", "ml_kem_peer.mjs"):
        shutil.copy(HERE / name, folder)
    if not (folder / "node_modules/@noble/post-quantum").is_dir():
        subprocess.run(["npm", "install", "--silent", "--ignore-scripts"], cwd=folder, check=True)
    command = ["node", "ml_kem_peer.mjs", str(seed), str(count)]
    return subprocess.check_output(command, cwd=folder, text=True).splitlines()
