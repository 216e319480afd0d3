"""The runtime on Windows, where a case cannot set the scene: paths, streams, children and numbers.

One program, windows_probe.cursive.in, does what each test asks of it.
"""

import math
import os
import pty
import random
import re
import select
import shutil
import struct
import subprocess
import tempfile
import time
import tty
import unittest
from pathlib import Path

from support import compiler

SECONDS = 30
AWKWARD_WORDS = ["", "a b", 'say "hi"', "\\", 'a\\"b', "end\\ \\", "\\\\host", "é😀", "%PATH%", "*"]


def bits(form, value):
    return int.from_bytes(struct.pack(f"<{form}", value), "little")


def rounded(form, value):
    try:
        return struct.unpack(form, struct.pack(form, value))[0]
    except OverflowError:
        return math.copysign(math.inf, value)


def nearest_single(number):
    """Going through a double would round twice, unless its last bit tells of all that is cut."""
    cut = max(abs(number).bit_length() - 53, 0)
    leading = abs(number) >> cut | bool(abs(number) % (1 << cut))
    return math.copysign(rounded("f", float(leading << cut)), number)


def integer_answers(a, b):
    x, y = (n - (n >> 127 << 128) for n in (a, b))
    quotient = abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
    product = x * y if -2**127 <= x * y < 2**127 else 0
    return [a // b, a % b, quotient, x - quotient * y, product,
            bits("d", float(a)), bits("d", float(x)), bits("f", nearest_single(x))]


def float_answers(a, b):
    half = rounded("e", a)
    return [bits("e", half), bits("d", half), bits("d", math.fmod(a, b)),
            int(b), int(abs(b)), int(rounded("f", b)), f"{b:.30f}"]


class RuntimeTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="é ")))
        self.program = self.folder / "probe.exe"
        source = self.folder / "probe.cursive"
        shutil.copy(Path(__file__).with_name("windows_probe.cursive.in"), source)
        built = subprocess.run(
            [compiler(), "build", source, "--target", "x86_64-pc-windows-msvc", "-o", self.program],
            capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual(built.returncode, 0, built.stderr)

    def launch(self, *words, data=b"", **options):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.run(["wine", self.program, *words], cwd=self.folder, input=data,
                              timeout=SECONDS, **(defaults | options))

    def output(self, *words, **options):
        result = self.launch(*words, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.decode()

    def ask(self, pairs):
        """Each pair is a question, as its words, and the answer that it must get."""
        data = "".join("\t".join(map(str, words)) + "\n" for words, _ in pairs).encode()
        answers = self.output("serve", data=data).split("\n")[:-1]
        self.assertEqual(len(answers), len(pairs))
        wrong = [(*pair, got) for pair, got in zip(pairs, answers) if got != pair[1]]
        self.assertEqual(wrong[:10], [])

    def test_host_files(self):
        deep = "/".join(["deep" * 20] * 6)
        whole = "Z:" + str(self.folder).replace("/", "\\")
        (self.folder / "dated").write_text("12345")
        os.utime(self.folder / "dated", ns=(0, 1_500_000_000_123_456_700))
        self.ask([(("host", *words), answer) for words, answer in [
            (("ensure", "папка\\😀"), ""),
            (("write", "папка/😀/é", "a longer text"), ""),
            (("write", "папка/😀/é", "one"), ""),
            (("append", "папка\\😀\\é", "two"), ""),
            (("list", "папка\\\\😀"), "папка\\😀/é "),
            (("read", f"{whole}\\папка\\..\\dated"), "12345"),
            (("read", f"\\\\?\\{whole}\\dated"), "12345"),
            (("facts", "dated"), "5 1500000000123456700"),
            (("ensure", deep), ""),
            (("write", f"{deep}/file", "old"), ""),
            (("rename", "dated", f"{deep}/file"), ""),
            (("read", "dated"), "NotFound"),
            (("rename", f"{deep}/file", "папка"), "InvalidPath"),
            (("rename", "папка", f"{deep}/file"), "NotFound"),
            (("ensure", "empty"), ""),
            (("rename", "папка", "empty"), ""),
            (("remove", "empty"), "Other"),
            (("ensure", "Z:\\"), ""),
            (("write", "NUL", "lost"), ""),
            (("write", "a?b", ""), "InvalidPath"),
            (("private", "key"), ""),
            (("private", "empty"), "AlreadyExists"),
        ]])
        self.assertEqual((self.folder / "empty/😀/é").read_text(), "onetwo")
        self.assertEqual((self.folder / deep / "file").read_text(), "12345")
        # Wine gives the user's group whatever it gives the user.
        self.assertEqual((self.folder / "key").stat().st_mode & 0o007, 0)

    def test_nothing_leaves_a_restricted_folder(self):
        inside, outside = self.folder / "inside", self.folder / "outside"
        (inside / "sub").mkdir(parents=True)
        outside.mkdir()
        (outside / "secret").write_text("secret")
        (inside / "file").write_text("mine")
        (inside / "to_folder").symlink_to("../outside")
        (inside / "to_file").symlink_to("../outside/secret")
        (inside / "dangling").symlink_to("../outside/new")
        whole = str(outside / "secret")
        names = ["file:stream", "file::$DATA", "file.", "file ", "C:file", "f*", "CON", "nul",
                 "Nul.txt", "aux .c", "COM1", "lpt²", "CONOUT$"]
        paths = [*names, "../outside/secret", "..\\outside\\secret", "sub\\..\\..\\outside\\secret",
                 ".. /outside/secret", "...", "sub./x", "sub/NUL", whole, f"Z:{whole}",
                 f"\\\\?\\Z:{whole}", f"\\??\\Z:{whole}", "\\\\.\\NUL", "to_file",
                 "to_folder/secret", "to_folder/new"]
        actions = [("read",), ("write", "x"), ("append", "x"), ("remove",), ("rename", "taken")]
        self.ask([
            *((("inside", verb, path, *rest), "InvalidPath")
              for path in paths for verb, *rest in actions),
            *((("inside", "rename", "file", path), "InvalidPath") for path in paths),
            *((("name", name), "refused") for name in names),
            (("inside", "list", "to_folder"), "InvalidPath"),
            (("inside", "ensure", "to_folder/new"), "InvalidPath"),
            (("inside", "write", "dangling", "x"), "NotFound"),
            (("inside", "rename", "FILE", "sub\\console.txt"), ""),
            (("inside", "read", "sub/console.txt"), "mine"),
            (("name", "console.txt"), ""),
        ])
        self.assertEqual({path.name: path.read_text() for path in outside.iterdir()},
                         {"secret": "secret"})

    def test_numbers_and_searches(self):
        generator = random.Random(9)

        def integer():
            width = generator.randint(1, 128)
            edge = (1 << width - 1) + (1 << generator.randrange(width)) - generator.randint(0, 1)
            return generator.choice([generator.getrandbits(width), edge, -edge]) % 2**128 or 1

        def number(least, most):
            width = generator.choice([12, 53])
            exponent = generator.randint(least, most) - width
            size = math.ldexp(generator.getrandbits(width) | 1, exponent)
            return generator.choice([size, -size])

        def text(most):
            return "".join(generator.choices("aab", k=generator.randint(1, most)))

        pairs = []
        for _ in range(3000):
            a, b, x, y = integer(), integer(), number(-27, 18), number(-3, 126)
            if (a, b) != (2**127, 2**128 - 1):
                pairs.append((("integers", a, b), " ".join(map(str, integer_answers(a, b)))))
            pairs.append((("floats", x, y), " ".join(map(str, float_answers(x, y)))))
            data, needle = text(60), text(9)
            pairs.append((("find", data, needle), str(data.find(needle) % 1000)))
        self.ask(pairs)

    def test_arguments_variables_and_c(self):
        self.assertEqual(self.output("words", *AWKWARD_WORDS),
                         "".join(f"[{word}]" for word in AWKWARD_WORDS))
        variables = os.environ | {"Long": "😀" * 300, "EMPTY": ""}
        self.assertEqual(self.output("variables", "LONG", "absent", "EMPTY", env=variables),
                         f"[{'😀' * 300}][]")
        first, printed, times, _ = self.output("c").split("\n")
        self.assertEqual((first, printed), ("first", "5 123 3.14"))
        for seconds in times.split():
            self.assertAlmostEqual(int(seconds), time.time(), delta=SECONDS)

    def test_pipes_carry_bytes_and_may_close(self):
        data = bytes(range(256)) + b"\r\n\x1a\n"
        copied = self.launch("copy", data=data)
        self.assertEqual((copied.returncode, copied.stdout), (0, data), copied.stderr)
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            self.assertEqual(self.launch("flood", stdout=closed).returncode, 0)

    def test_a_console_carries_text(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        tty.setraw(theirs)
        with subprocess.Popen(["wine", self.program, "greet"], stdin=theirs, stdout=theirs,
                              stderr=theirs, start_new_session=True) as process:
            os.write(ours, "é€\r".encode())
            shown = b""
            while "ж".encode() not in shown and select.select([ours], [], [], SECONDS)[0]:
                shown += os.read(ours, 4096)
            process.kill()
        self.assertIn("true:5:ж", re.sub(r"\x1b\[[?\d;]*\w", "", shown.decode()))

    def test_the_stack_is_large_and_its_overflow_is_reported(self):
        self.output("descend", "1500")
        result = self.launch("descend", "1000000")
        self.assertEqual(result.returncode, 134)
        self.assertIn(b"fatal: stack overflow\n", result.stderr)

    def test_children(self):
        (self.folder / "script.bat").write_text("echo ran\n")
        words = "".join(f"[{word}]" for word in AWKWARD_WORDS)
        for arguments, expected in [
            (("run", "./probe", "words", *AWKWARD_WORDS), f"0 0 {words}"),
            (("run", ".\\probe.exe", "copy"), "0 500000 " + "line\n" * 100_000),
            (("run", "./probe", "variables", "key", "GIVEN", "KEPT"), "0 0 [é=2][replaced][kept]"),
            (("run", "./probe", "exit", str(-2**31)), f"{-2**31} 0 "),
            (("hurry", "./probe", "sleep"), "TimedOut"),
            (("run", "probe"), "NotFound"),
            (("run", "./script.bat"), "InvalidCommand"),
            (("run", "./script.BAT. "), "InvalidCommand"),
        ]:
            with self.subTest(arguments[:3]):
                variables = os.environ | {"GIVEN": "old", "KEPT": "kept"}
                self.assertEqual(self.output(*arguments, env=variables).encode(), expected.encode())
