"""examples/gunzip, held to `gzip` on whole, broken and real streams."""

import os
import random
import re
import struct
import unittest
import zlib

from examples_support import Example, real_files


def member(data: bytes, level: int = 6, strategy: int = 0, flags: int = 0) -> bytes:
    header = struct.pack("<BBBBIBB", 0x1F, 0x8B, 8, flags, 1234, 0, 3)
    for flag, field in ((4, b"\6\0AB\2\0\0x"), (8, b"name\0"), (16, b"a comment\0")):
        header += field if flags & flag else b""
    if flags & 2:
        header += struct.pack("<H", zlib.crc32(header) & 0xFFFF)
    packer = zlib.compressobj(level, zlib.DEFLATED, -15, 8, strategy)
    middle = len(data) // 2
    body = packer.compress(data[:middle]) + packer.flush(zlib.Z_SYNC_FLUSH)
    body += packer.compress(data[middle:]) + packer.flush()
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))


def prose(chance: random.Random, words: int) -> bytes:
    known = [chance.randbytes(chance.randint(1, 6)).hex().encode() for _ in range(words // 8)]
    return b" ".join(chance.choices(known, k=words))


class Gunzip(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_agrees_with_gzip(self) -> None:
        self.example = Example(self, "gunzip")
        self.chance = random.Random(1952)
        for part in (self.whole, self.endings, self.broken, self.real, self.files, self.output):
            with self.subTest(part.__name__):
                part()

    def compare(self, *arguments: str | os.PathLike[str], data: bytes = b"") -> bytes:
        ours = self.example.run(self.example.program, *map(str, arguments), input=data)
        theirs = self.example.run("gzip", "-d", *map(str, arguments), input=data)
        self.assertEqual(ours.returncode, theirs.returncode, (ours.stderr, theirs.stderr))
        self.assertEqual(bool(ours.stderr), ours.returncode != 0)
        if ours.returncode != 1:
            self.assertTrue(ours.stdout == theirs.stdout, "the data differs")
        return ours.stdout

    def whole(self) -> None:
        far = self.chance.randbytes(32_500)
        skewed = bytes(min(int(self.chance.expovariate(0.3)), 255) for _ in range(60_000))
        runs = b"".join(self.chance.randbytes(period) * 400 for period in range(1, 20))
        samples = [b"", b"a", far * 20, skewed, runs, bytes(600_000), prose(self.chance, 50_000)]
        ways = [(0, 0), (1, 0), (9, 0), (6, zlib.Z_FIXED), (6, zlib.Z_HUFFMAN_ONLY)]
        for data in samples:
            stream = b"".join(member(data, level, strategy) for level, strategy in ways)
            self.assertTrue(self.compare(data=stream) == data * len(ways))
        headers = b"".join(member(b"x", flags=flags) for flags in range(32))
        self.assertEqual(self.compare("-", data=headers), b"x" * 32)

    def endings(self) -> None:
        for ending in (b"\0", bytes(70_000), b"\0\0x", b"garbage", b"x", b"\x1f\x8b", b"\x1f\x8bx"):
            self.compare(data=member(b"data") + ending)

    def broken(self) -> None:
        text = prose(self.chance, 200)
        streams = [member(text), member(text[:90], 6, zlib.Z_FIXED, 30), member(text[:30], 0)]
        cases = [stream[:length] for stream in streams for length in range(len(stream))]
        for _ in range(600):
            changed = bytearray(self.chance.choice(streams))
            for _ in range(self.chance.randint(1, 3)):
                # The first two bytes are left alone, since gzip also knows other formats.
                changed[self.chance.randrange(2, len(changed))] ^= 1 << self.chance.randrange(8)
            cases.append(bytes(changed))
        names = [self.example.write(f"bad/{n}.gz", case) for n, case in enumerate(cases)]
        ours = self.example.run(self.example.program, "-t", *names)
        self.assertEqual((ours.returncode, ours.stdout), (1, b""), ours.stderr[-300:])
        refused = dict(re.findall(r"(?m)^gunzip: (\S+): (.+)$", ours.stderr.decode()))
        self.assertEqual(len(refused), ours.stderr.count(b"\n"))
        self.assertGreaterEqual(len(set(refused.values())), 11, set(refused.values()))
        # gzip stops at the first file that is cut short, so each needs its own run.
        script = 'for name; do gzip -t "$name" 2>/dev/null || echo "$name"; done'
        theirs = self.example.run("sh", "-c", script, "sh", *names)
        self.assertEqual(list(refused), theirs.stdout.decode().split())
        self.compare(data=b"plain text")

    def real(self) -> None:
        self.compare("-c", "-", *real_files("/usr/share", ".gz", 150), data=member(b""))
        text = b"".join(path.read_bytes() for path in real_files("/usr/include", ".h", 60))
        packed = self.example.run("gzip", input=text).stdout
        self.assertTrue(self.compare(data=packed) == text)

    def files(self) -> None:
        def after(*arguments: str) -> tuple[int, dict[str, bytes]]:
            status = self.example.run(self.example.program, *arguments).returncode
            paths = (self.example.folder / "in").iterdir()
            return status, {path.name: path.read_bytes() for path in paths}

        packed = member(b"new")
        name = self.example.write("in/a.gz", packed)
        self.assertEqual(after("-t", name), (0, {"a.gz": packed}))
        self.assertEqual(after("-k", name), (0, {"a.gz": packed, "a": b"new"}))
        self.example.write("in/a", b"old")
        self.assertEqual(after(name), (2, {"a.gz": packed, "a": b"old"}))
        self.assertEqual(after("-f", name), (0, {"a": b"new"}))
        for arguments, status in (("in/a", 2), ("in", 2), ("in/none.gz in", 1), ("-z", 1)):
            self.assertEqual(after(*arguments.split()), (status, {"a": b"new"}))
        cut = self.example.write("in/cut.gz", packed[:-1])
        self.assertEqual(after(cut), (1, {"a": b"new", "cut.gz": packed[:-1]}))

    def output(self) -> None:
        self.assertIn(b"usage: gunzip", self.example.run(self.example.program, "--help").stdout)
        closed = self.example.run_into_closed_pipe(input=member(b"data"))
        self.assertEqual((closed.returncode, closed.stderr), (1, b""))
        with open("/dev/full", "wb") as disk:
            full = self.example.run(self.example.program, input=member(b"data"), stdout=disk)
        self.assertEqual(full.returncode, 1)
        self.assertIn(b"standard output", full.stderr)


if __name__ == "__main__":
    unittest.main()
