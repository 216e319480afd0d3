"""examples/lockbox: its files are decrypted by following its README, and damage is refused."""

import base64
import random
import sys
import unittest

from examples_support import ROOT, Example
from support import compiler

sys.path.append(str(ROOT / "fuzz/crypto"))
import crypto_peers as peers  # noqa: E402

CHUNK, SEALED, SLOT = 65536, 65552, 1168
HEADER = 9 + 2 * SLOT + 32


class Lockbox(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_encrypts_and_refuses(self) -> None:
        self.example = Example(self, "lockbox")
        self.folder = self.example.folder
        self.chance = random.Random(203)
        for name in ("first", "second", "outsider"):
            self.succeed("keygen", name)
        self.plain = self.chance.randbytes(2 * CHUNK + 100)
        self.locked = self.lock(self.plain)
        for part in (self.sizes, self.layout, self.damage, self.keys, self.files, self.usage):
            with self.subTest(part.__name__):
                part()

    def succeed(self, *arguments: str, data: bytes = b"") -> bytes:
        done = self.example.run(self.example.program, *arguments, input=data)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return done.stdout

    def refuse(self, message: str, *arguments: str, data: bytes = b"") -> bytes:
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        done = self.example.run(self.example.program, *arguments, input=data)
        self.assertEqual(done.returncode, 1, arguments)
        self.assertRegex(done.stderr.decode(), message)
        self.assertTrue(before == {path: path.read_bytes() for path in self.folder.iterdir()})
        return done.stdout

    def lock(self, plain: bytes) -> bytes:
        return self.succeed("encrypt", "-r", "first.pub", "-r", "second.pub", data=plain)

    def sizes(self) -> None:
        for size in (0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 20 * CHUNK):
            plain = self.chance.randbytes(size)
            locked = self.lock(plain)
            self.assertEqual(len(locked), HEADER + size + 16 * (size // CHUNK + 1))
            for key in ("first", "second"):
                self.assertTrue(self.succeed("decrypt", "-k", key, data=locked) == plain)
        self.assertNotEqual(self.lock(b"")[-16:], self.lock(b"")[-16:])

    # Neither library has ML-KEM, so that one step is `std`'s own.
    def layout(self) -> None:
        secret = (self.folder / "second").read_bytes().removeprefix(b"lockbox-secret-1")
        slot = self.locked[9 + SLOT:9 + 2 * SLOT]
        question = f"ml_kem_decapsulate {secret[32:].hex()} {slot[32:1120].hex()}".encode()
        driver = ROOT / "fuzz/crypto/driver.cursive"
        answer = self.example.run(compiler(), "run", "--interpret", driver, input=question).stdout
        lattice = bytes.fromhex(answer.decode())
        public = peers.x25519(secret[:32]) + lattice[:-32]
        text = base64.b64encode(public + peers.digest("sha256", public)[:8])
        self.assertEqual(self.succeed("public", "second"), b"lockbox-public-1:" + text + b"\n")

        both = peers.x25519(secret[:32], slot[:32]) + lattice[-32:]
        slot_key = peers.hkdf("sha256", both, slot[:1120] + public, b"lockbox 1 slot", 32)
        file_key = peers.unseal(slot_key, bytes(12), b"", slot[1120:])
        header_key = peers.hkdf("sha256", file_key, b"", b"lockbox 1 header", 32)
        header = b"lockbox1\2" + self.locked[9:HEADER - 32]
        expected = header + peers.hmac("sha256", header_key, header)
        chunk_key = peers.hkdf("sha256", file_key, b"", b"lockbox 1 chunks", 32)
        for index in range(3):
            nonce = index.to_bytes(11, "little") + bytes([index == 2])
            expected += peers.seal(chunk_key, nonce, b"", self.plain[index * CHUNK:][:CHUNK])
        self.assertTrue(self.locked == expected)

    def damage(self) -> None:
        whole = self.locked
        header = whole[:HEADER]
        a, b, last = (whole[at:at + SEALED] for at in range(HEADER, len(whole), SEALED))
        edges = [0, 8, 9, 41, 9 + SLOT - 1, 9 + SLOT, HEADER - 1, HEADER, HEADER + SEALED]
        places = [*edges, len(whole) - 1, *self.chance.sample(range(HEADER), 20)]
        files = [whole[:at] for at in [*places, HEADER + 2 * SEALED, HEADER + 2 * SEALED + 16]]
        files += [whole[:at] + bytes([whole[at] ^ 0x80]) + whole[at + 1:] for at in places]
        files += [header + b"".join(order) for order in ([b, a, last], [a, last], [a, a, b, last])]
        files += [whole + b"\0", whole + last, self.lock(self.plain)[:HEADER] + a + b + last]
        for file in files:
            self.refuse("lockbox: standard input: ", "decrypt", "-k", "first", "-oout", data=file)
        given = self.refuse("chunk 1 was", "decrypt", "-k", "first", data=header + a + a + last)
        self.assertTrue(given == self.plain[:CHUNK])
        self.refuse("not for this key", "decrypt", "-k", "outsider", data=whole)

    def keys(self) -> None:
        secret, public = ((self.folder / name).read_bytes() for name in ("first", "first.pub"))
        self.assertEqual(self.succeed("public", "first"), public)
        self.assertEqual((self.folder / "first").stat().st_mode & 0o077, 0)
        self.refuse("first: .* already exists", "keygen", "first")
        self.example.write("taken.pub", b"")
        self.refuse("taken.pub: .* already exists", "keygen", "taken")
        self.refuse("first: this is not a public key", "encrypt", "-r", "first")
        self.refuse("first.pub: this is not a secret key", "decrypt", "-k", "first.pub")
        for bad in (secret[:-1], secret + b"\n"):
            self.refuse("lockbox: bad: ", "public", self.example.write("bad", bad))
        keys = base64.b64decode(public[17:])[:-8]
        unsafe = [bytes(32) + keys[32:], keys[:32] + b"\xff\xff" + keys[34:]]
        texts = [base64.b64encode(bad + peers.digest("sha256", bad)[:8]) for bad in unsafe]
        for text in (*texts, public[17:-9], public[17:].swapcase()):
            name = self.example.write("bad", public[:17] + text)
            self.refuse("public key is damaged", "encrypt", "-r", name, "-o", "out")

    def files(self) -> None:
        self.example.write("plain", self.plain)
        self.succeed("encrypt", "-r", "first.pub", "-o", "box", "plain")
        self.refuse("plain: .* already exists", "decrypt", "-k", "first", "-o", "plain", "box")
        self.refuse("box: it is not for", "decrypt", "-k", "second", "-fo", "plain", "box")
        self.refuse("invalid path", "decrypt", "-k", "first", "-fo", ".", "box")
        self.refuse("absent: no such", "decrypt", "-k", "first", "-o", "out", "absent")
        self.refuse("no/out: no such", "decrypt", "-k", "first", "-o", "no/out", "box")
        self.succeed("decrypt", "-k", "first", "-fo", "box", "box")
        self.assertTrue((self.folder / "box").read_bytes() == self.plain)
        self.assertEqual((self.folder / "box").stat().st_mode & 0o077, 0)
        done = self.example.run_into_closed_pipe("encrypt", "-r", "first.pub", "plain")
        self.assertEqual((done.returncode, done.stderr[:25]), (1, b"lockbox: standard output:"))

    def usage(self) -> None:
        self.assertIn(b"usage:", self.succeed("--help"))
        self.refuse("missing a command")
        self.refuse("missing a recipient", "encrypt")
        self.refuse("missing a key", "decrypt")
        self.refuse("missing an input file", "encrypt", "-r", "-")
        self.refuse("unknown option", "encrypt", "-k", "first")
        self.refuse("from 1 to 255", "encrypt", *["-rfirst.pub"] * 256)
