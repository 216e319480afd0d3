"""Random questions for driver.cursive, each with a peer's answer. They favour the edges."""

from collections.abc import Callable
from functools import partial
from random import Random

import crypto_peers as peers

Case = tuple[list[bytes], bytes | None]
POLY1305_PRIME = 2**130 - 5
CURVE_PRIME = 2**255 - 19
# The points of order 8.
ORDER_EIGHT = [
    325606250916557431795983626356110631294008115727848805560023387167927233504,
    39382357235489614581723060781553021112529911719440698176882885853963445705823,
]


def data(chance: Random, longest: int = 700) -> bytes:
    block = chance.choice([16, 64, 72, 104, 128, 136, 144, 168, 512])
    near_edge = block * chance.randint(0, longest // block) + chance.randint(-17, 1)
    length = max(near_edge, 0) if chance.random() < 0.5 else chance.randint(0, longest)
    if chance.random() < 0.05:
        return bytes([chance.choice([0, 255])]) * length
    return chance.randbytes(length)


def damaged(chance: Random, whole: bytes) -> bytes:
    if not whole or chance.random() < 0.1:
        return whole + b"\0"
    at = chance.randrange(len(whole))
    if chance.random() < 0.2:
        return whole[:at]
    return whole[:at] + bytes([whole[at] ^ 1 << chance.randrange(8)]) + whole[at + 1:]


def number(value: int, size: int = 2) -> bytes:
    return value.to_bytes(size, "little")


def hashing(name: str, chance: Random) -> Case:
    head, tail = data(chance), data(chance)
    return [head, tail], 2 * peers.digest(name, head + tail)


def shaking(name: str, chance: Random) -> Case:
    head, tail, length = data(chance), data(chance), len(data(chance)) + 1
    cut = chance.randint(0, length)
    return [head, tail, number(cut), number(length)], 2 * peers.digest(name, head + tail, length)


def authenticating(name: str, chance: Random) -> Case:
    head, tail, key = data(chance), data(chance), data(chance, 200)
    tag = peers.hmac(name, key, head + tail)
    if chance.random() < 0.1:
        return [head, tail, key, damaged(chance, tag)], None
    return [head, tail, key, tag], 2 * tag


def deriving(name: str, chance: Random) -> Case:
    secret, salt, info = data(chance, 200) + b"k", data(chance, 200), data(chance, 200)
    length = len(data(chance, 200)) + 1
    if chance.random() < 0.005:
        length = 255 * len(peers.digest(name, b"")) + chance.randint(-1, 1)
    return [secret, salt, info, number(length)], peers.hkdf(name, secret, salt, info, length)


def plaintext_for_sum(chance: Random, key: bytes, nonce: bytes) -> bytes:
    """Two blocks after which Poly1305's sum is next to a multiple of its modulus."""
    stream = peers.key_stream(key, nonce, 96)
    r = int.from_bytes(stream[:16], "little") & 0x0FFFFFFC0FFFFFFC0FFFFFFC0FFFFFFF
    while True:
        first, inverse = chance.getrandbits(128), pow(r, -1, POLY1305_PRIME)
        before_lengths = chance.randint(-5, 5) * inverse - (2**128 + (32 << 64))
        second = (before_lengths * inverse - (2**128 + first) * r - 2**128) % POLY1305_PRIME
        if second < 2**128:
            return number((first | second << 128) ^ int.from_bytes(stream[64:], "little"), 32)


def sealing(chance: Random) -> Case:
    key, nonce = chance.randbytes(32), chance.randbytes(12)
    associated, plain = data(chance, 100), data(chance, 2600)
    if chance.random() < 0.2:
        associated, plain = b"", plaintext_for_sum(chance, key, nonce)
    return [key, nonce, associated, plain], peers.seal(key, nonce, associated, plain)


def opening(chance: Random) -> Case:
    (key, nonce, associated, _), sealed = sealing(chance)
    assert sealed
    roll = chance.random()
    if roll < 0.1:
        associated = damaged(chance, associated)
    elif roll < 0.2:
        sealed = damaged(chance, sealed)
    elif roll < 0.3:
        sealed = sealed[:-16] + damaged(chance, sealed[-16:])
    return [key, nonce, associated, sealed], peers.unseal(key, nonce, associated, sealed)


def agreeing(chance: Random) -> Case:
    scalar, point = chance.randbytes(32), chance.getrandbits(255)
    roll = chance.random()
    if roll < 0.05:
        point = chance.choice([0, 1, *ORDER_EIGHT, CURVE_PRIME - 1, CURVE_PRIME, CURVE_PRIME + 1])
    elif roll < 0.2:
        point = (2 ** chance.choice([51, 102, 153, 204, 255]) + chance.randint(-40, 40)) % 2**255
    encoded = number(point | chance.getrandbits(1) << 255, 32)
    own, agreed = peers.x25519(scalar), peers.x25519(scalar, encoded)
    return [scalar, encoded], own and agreed and own + agreed


HASHES = ["sha256", "sha512", "sha3_224", "sha3_256", "sha3_384", "sha3_512"]
MAKERS: dict[str, Callable[[Random], Case]] = {
    **{name: partial(hashing, name) for name in HASHES},
    **{name: partial(shaking, name) for name in ("shake128", "shake256")},
    **{f"hmac_{name}": partial(authenticating, name) for name in HASHES[:2]},
    **{f"hkdf_{name}": partial(deriving, name) for name in HASHES[:2]},
    "seal": sealing,
    "open": opening,
    "x25519": agreeing,
}


def conversation(name: str, seed: int, count: int) -> list[str]:
    """Questions and answers, by turns."""
    chance = Random(f"{name} {seed}")
    lines = []
    for _ in range(count):
        inputs, output = MAKERS[name](chance)
        lines.append(" ".join([name, *(part.hex() or "-" for part in inputs)]))
        lines.append("refused" if output is None else output.hex())
    return lines
