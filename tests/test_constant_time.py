"""What the back end promises of secrets, seen in the machine code."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path
from unittest import mock

from harness.compiler import run_compiler, run_short, scratch_project

REAL_FAILURES = (Path(__file__).parent / "secrets/real_failures.cursive").read_text()
MODES = ([], ["--release"])
PLANTED = """
procedure opened(key: Secret<u64>) -> u64 { unsafe { transmute::<Secret<u64>, u64>(key) } }

[[test]]
procedure branches(ctx: Context) {
    if opened(7) == 7 { ctx.io~>println("seven") }
}

[[test]]
procedure indexes(ctx: Context) {
    var table = [1u8; 256]
    table[ctx.sys~>args()~>count()] = 2
    let keys: [Secret<u64>] = [3u64, 4]
    ctx.io~>println(table[(opened(keys[1]) & 255) as usize])
}

[[test]]
procedure leaves_the_original_public(ctx: Context) {
    let known = [ctx.sys~>args()~>count() as u8; 4]
    let hidden: [Secret<u8>] = known
    assert(declassify(hidden[0] +% 1, "a test") == 1 && known[0] == 0)
    assert(declassify(hidden, "a test")[1] == 0)
}
"""


def run_tests(source, *options):
    with scratch_project({"main.cursive": source}, kind="library") as folder:
        return run_compiler(folder, "test", *options)


class Timing(unittest.TestCase):
    def test_real_failures_do_not_leak(self):
        for mode in MODES:
            outcome = run_tests(REAL_FAILURES, "--constant-time", *mode)
            self.assertEqual(outcome.stdout.splitlines()[-1:], ["9 passed, 0 failed"], outcome)

    def test_leaks_through_unsafe_are_found_at_their_lines(self):
        for mode in MODES:
            outcome = run_tests(PLANTED, "--constant-time", *mode)
            self.assertEqual(outcome.status, 1)
            self.assertRegex(
                outcome.stdout,
                r"(?s)FAIL branches \(not constant-time\)\s+leak: a branch depends on a secret\s+"
                r"at src/main.cursive:6, in case::branches.*"
                r"FAIL indexes .*an address depends on a secret\s+at src/main.cursive:14,.*"
                r"ok   leaves_the_original_public\n1 passed, 2 failed",
            )

    def test_a_missing_valgrind_is_an_error(self):
        with scratch_project({"main.cursive": PLANTED}, kind="library") as folder:
            for tool in ("cc", "ld", "as"):
                (folder / tool).symlink_to(shutil.which(tool))
            with mock.patch.dict(os.environ, PATH=str(folder)):
                outcome = run_short(folder, "test", "--constant-time")
        self.assertIn("needs Valgrind", str(outcome.errors()))


class Choices(unittest.TestCase):
    def test_using_one_bit_of_a_wide_value_makes_no_conditional_move(self):
        """Valgrind would not see one."""
        source = """
            public procedure low(x: Secret<u32>, y: Secret<u64>, z: Secret<u64>) -> Secret<u64> {
                let wide = z -% ((x~>rotate_left(1) as Secret<u64> -% 1) & y)
                wide ^ (wide >> 1 << 1)
            }"""
        chooses = "public procedure low(y: u64, z: u64) -> u64 { if y < z { y } else { z } }"
        for text, moves in ((source, False), (chooses, True)):
            with scratch_project({"main.cursive": text}, kind="library") as folder:
                outcome = run_compiler(folder, "build", "--emit=asm", "--release")
            self.assertIn("case::low", outcome.stdout)
            self.assertEqual(bool(re.search(r"^\s+(cmov|j)", outcome.stdout, re.MULTILINE)), moves)


class Division(unittest.TestCase):
    def test_no_width_needs_an_instruction_or_a_helper(self):
        source = "".join(
            f"public procedure by_{name}(x: Secret<{name}>) -> Secret<{name}> "
            f"{{ (x / {divisor}) ^ (x % {divisor}) }}\n"
            for sign in "iu"
            for name, divisor in ((f"{sign}{bits}", min(3329, 2 ** (bits - 1) - 3))
                                  for bits in (8, 16, 32, 64, 128))
        )
        division = re.compile(r"^\s+(i?div|call.*__u?(div|mod))", re.MULTILINE)
        for mode in MODES:
            for text, divides in ((source, False), (re.sub(r"Secret<(\w+)>", r"\1", source), True)):
                with scratch_project({"main.cursive": text}, kind="library") as folder:
                    outcome = run_compiler(folder, "build", "--emit=asm", *mode)
                self.assertIn("by_u128", outcome.stdout)
                self.assertEqual(bool(division.search(outcome.stdout)), divides)

    def test_dividing_a_secret_is_refused(self):
        source = """
            public procedure main(ctx: Context) -> i32 {
                let count = ctx.sys~>args()~>count() as i32
                let key = count as Secret<i32> *% 77
                unsafe { *(&key as *imm i32) / (count + 3) }
            }"""
        with scratch_project({"main.cursive": source}) as folder:
            outcome = run_short(folder, "build", "--release")
        self.assertEqual([error.code for error in outcome.errors()], ["E-SEC-9005"])


class Speculation(unittest.TestCase):
    def assembly(self, source, *mode):
        with scratch_project({"main.cursive": source}, kind="library") as folder:
            return run_compiler(folder, "build", "--emit=asm", *mode).stdout

    def test_loads_are_hardened_only_on_request(self):
        read = "public procedure read(table: [u8], at: usize) -> u8 { table[table[at] as usize] }"
        # The hardening keeps its state in the top bit of the stack pointer.
        for mode in MODES:
            self.assertRegex(self.assembly("[[speculation_safe]]\n" + read, *mode), r"sarq\s+\$63")
            self.assertNotRegex(self.assembly(read, *mode), r"sarq\s+\$63")

    def test_the_barrier_is_a_fence(self):
        source = "public procedure main(_ctx: Context) { speculation_barrier() }"
        with scratch_project({"main.cursive": source}) as folder:
            run_compiler(folder, "build", "--release", "-o", "fenced")
            code = subprocess.check_output(["objdump", "-d", folder / "fenced"], text=True)
        self.assertRegex(code, r"(?s)call.*<cursive_rt_speculation_fence>")
        self.assertRegex(code, r"<cursive_rt_speculation_fence>:\n(.+\n)*.*lfence")
