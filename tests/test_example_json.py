"""`examples/json`, held to Python's `json` on generated, broken and real documents."""

import itertools
import json
import math
import os
import random
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness.compiler import SECONDS, run_compiler

EXAMPLE = Path(__file__).resolve().parent.parent / "examples/json"
REFUSED = "refused"


def generate(chance: random.Random, depth: int = 0) -> object:
    def text() -> str:
        return "".join(chance.choices('ab"\\/\n\0\x1f\x7fé\u2028😀', k=chance.randrange(4)))

    kind = chance.randrange(6 if depth < 3 else 4)
    size = chance.choice([0, 1, 2, 3, 30 if depth == 0 else 4])
    if kind == 4:
        return [generate(chance, depth + 1) for _ in range(size)]
    if kind == 5:
        return {text(): generate(chance, depth + 1) for _ in range(size)}
    integer = chance.getrandbits(chance.choice([4, 63, 64, 90])) * chance.choice([1, -1])
    fraction = math.ldexp(chance.uniform(-1, 1), chance.choice([0, 60, 70, -1060, 1023]))
    return [chance.choice([None, True, False]), integer, fraction, text()][kind]


def refuse(name: str) -> None:
    raise ValueError(name)


def meaning(data: bytes) -> str:
    """What Python reads, spelled one way. It is made to refuse NaN and lone surrogates."""
    def members(pairs: list[tuple[str, object]]) -> dict[str, object]:
        json.dumps(pairs, ensure_ascii=False).encode()
        return dict(pairs)

    try:
        value = json.loads(data.decode("utf-8-sig"), parse_constant=refuse,
                           object_pairs_hook=members)
        return json.dumps([value], ensure_ascii=False).encode().decode()
    except ValueError:
        return REFUSED


class JsonExample(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name, "json")
        shutil.copytree(EXAMPLE, cls.folder, ignore=shutil.ignore_patterns("build"))
        built = run_compiler(cls.folder, "build")
        assert built.status == 0, built.stderr
        cls.program = cls.folder / "build/bin/json"

    def tool(self, *arguments: str, data: bytes = b"") -> tuple[int, str, str]:
        done = subprocess.run([self.program, *arguments], input=data, cwd=self.folder,
                              capture_output=True, timeout=SECONDS)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    def agree(self, documents: list[bytes]) -> None:
        names = [f"{number}.json" for number in range(len(documents))]
        for name, data in zip(names, documents):
            (self.folder / name).write_bytes(data)
        status, output, errors = self.tool("--compact", *names)
        refused = {line.split(":")[1].strip() for line in errors.splitlines()}
        self.assertEqual(status, 1 if refused else 0, errors)
        lines = iter(output.split("\n"))
        for name, data in zip(names, documents):
            self.assertEqual(name in refused, meaning(data) == REFUSED, data[:200])
            if name not in refused:
                self.assertEqual(meaning(next(lines).encode()), meaning(data), data[:200])

    def check_generated_and_broken(self) -> None:
        chance = random.Random(1)
        documents = []
        for number in range(400):
            data = json.dumps(generate(chance), ensure_ascii=number % 2 == 0,
                              indent=chance.choice([None, 1, "\t"])).encode()
            at = chance.randrange(len(data))
            byte = bytes([chance.choice(b'{}[],:"\\0-+.eEu d\0\x80\xc0\xed\xff')])
            documents += [data, data[:at], data[:at] + byte + data[at + chance.randrange(2):]]
        self.agree(documents + [b"\xef\xbb\xbf1", b'{"a":1,"b":2,"a":3}', b"[NaN]", b"1e999"])

    def check_real_files(self) -> None:
        folders = itertools.chain(os.walk("/usr/share"), os.walk("/usr/lib"))
        paths = (Path(top, name) for top, _, names in itertools.islice(folders, 5000)
                 for name in names if name.endswith(".json"))
        small = (path for path in paths
                 if path.is_file() and os.access(path, os.R_OK) and path.stat().st_size < 100_000)
        self.agree([b"{}"] + [path.read_bytes() for path in itertools.islice(small, 100)])

    def check_depth(self) -> None:
        self.agree([b"[" * 512 + b"]" * 512])
        message = "json: <stdin>:1:513: arrays and objects nest too deeply\n"
        self.assertEqual(self.tool(data=b"[" * 1_000_000), (1, "", message))
        self.assertEqual(self.tool("-q", "(" * 50_000)[0], 2)

    def check_options(self) -> None:
        value = {"b": [1, {"z": None, "é": "x\n", "a": []}], "a": {}}
        data = json.dumps(value).encode()
        for width in [0, 4, 40]:
            text = json.dumps(value, indent=width, sort_keys=True, ensure_ascii=False)
            self.assertEqual(self.tool("-s", f"--indent={width}", data=data), (0, text + "\n", ""))
        self.assertEqual(self.tool("-rq", '.b[1]."é", .b[0]', data=data), (0, "x\n\n1\n", ""))
        self.assertEqual(self.tool("-lc", data=b"[ 1 ]\n\n[\n2"),
                         (1, "[1]\n2\n", "json: <stdin>:3:2: unexpected end of the text\n"))
        self.assertIn("usage: json", self.tool("--help")[1])

    def check_failures(self) -> None:
        self.assertEqual(self.tool("absent", "-", data=b"1"),
                         (2, "1\n", "json: absent: no such file or folder\n"))
        self.assertEqual(self.tool("-x"),
                         (2, "", "json: unknown option '-x'\nTry 'json --help'.\n"))
        self.assertEqual(self.tool("-q", ".a", data=b"1"),
                         (1, "", "json: <stdin>:1: cannot index number with string\n"))
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run([self.program], input=b"1", stdout=writer, stderr=subprocess.PIPE,
                              timeout=SECONDS)
        os.close(writer)
        self.assertEqual((done.returncode, done.stderr), (2, b""))
        with open("/dev/full", "wb") as full:
            done = subprocess.run([self.program], input=b"1", stdout=full, stderr=subprocess.PIPE,
                                  timeout=SECONDS)
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"json: standard output: ", done.stderr)

    # The runner gives each test a process of its own, so one test shares one build.
    def test_program(self) -> None:
        tested = run_compiler(self.folder, "test")
        self.assertEqual(tested.status, 0, tested.stdout + tested.stderr)
        self.check_generated_and_broken()
        self.check_real_files()
        self.check_depth()
        self.check_options()
        self.check_failures()
