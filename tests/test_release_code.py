"""What only a release build does: loops without checks, and code for this processor."""

import re
import subprocess
import sys
import unittest
from pathlib import Path

from harness.compiler import run_compiler, scratch_project
from support import SECONDS, compiler

RUNNER = Path(__file__).resolve().parent.parent / "fuzz/loops/loop_run.py"
FEATURES = Path("/proc/cpuinfo").read_text().split()

LOOPS = {
    "sum": """(items: [u64]) -> u64 {
        var total: u64 = 0
        loop item in items { total += item }
        total
    }""",
    "blur": """(to: unique [u8], from: [u8], width: usize, row: usize) {
        loop x in 1..width {
            let pair = from[row * width + x - 1] as u32 + from[row * width + x] as u32
            to[row * width + x] = (pair / 2) as u8
        }
    }""",
    "add_row": """(totals: unique Vec<Vec<f64>>, rows: Vec<Vec<f64>>, at: usize, width: usize) {
        loop column in 0..width { totals[at][column] += rows[at][column] }
    }""",
}
SECRET = """
public procedure mix(words: unique [Secret<u32>], key: Secret<u32>) {
    loop i in 0..words~>length() { words[i] ^= key }
}
"""
OWNERS = """
procedure depth(n: u64) -> u64 { if n < 2 { n } else { depth(n - 1) * depth(n / 2) + 1 } }

public procedure main(ctx: Context) -> i32 {
    var names = Vec::new(ctx.heap)
    names~>push(Box::new(ctx.heap, "a"~>to_string(ctx.heap)))
    var counts: Map<u64, Rc<u64>> = Map::new(ctx.heap)
    CLEANUP
    region { return depth(ctx.sys~>argument_count() as u64) as i32 }
}
"""


def assembly(source, *options, kind="library"):
    with scratch_project({"main.cursive": source}, kind=kind) as folder:
        outcome = run_compiler(folder, "build", ".", "--release", "--emit=asm", *options)
    assert outcome.status == 0, outcome.stderr
    return outcome.stdout


class Loops(unittest.TestCase):
    def test_generated_loops_run_as_in_a_debug_build(self):
        result = subprocess.run(
            [sys.executable, RUNNER, f"--compiler={compiler()}", "--count=15", "--runs=10"],
            capture_output=True, text=True, timeout=SECONDS)
        counts = {name: int(count) for count, name in map(str.split, result.stdout.splitlines())}
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertTrue(counts["finished"] and counts["panicked"], counts)

    def test_checked_loops_use_vectors(self):
        for name, rest in LOOPS.items():
            with self.subTest(name):
                code = assembly(f"public procedure {name}{rest}\n")
                self.assertRegex(code, r"\t(padd[bwdq]|addpd|pand)\t")


class Panics(unittest.TestCase):
    def test_only_cleanup_that_can_be_seen_makes_a_panic_return(self):
        for cleanup, ends in [("", True), ('defer { ctx.io~>println("") }', False)]:
            code = assembly(OWNERS.replace("CLEANUP", cleanup), kind="executable")
            depth = code.partition('"case::depth":')[2].partition(".cfi_endproc")[0]
            self.assertIn("cursive_rt_panic", depth)
            self.assertEqual("cursive_rt_panic_end" in depth, ends)


class Processors(unittest.TestCase):
    def test_only_native_code_goes_past_the_baseline(self):
        source = f"public procedure sum{LOOPS['sum']}\n"
        self.assertEqual(assembly(source), assembly(source, "--cpu=baseline"))
        self.assertNotRegex(assembly(source), r"%[yz]mm")
        is_wide = bool(re.search(r"%[yz]mm", assembly(source, "--cpu=native")))
        self.assertEqual(is_wide, "avx2" in FEATURES)

    def test_secrets_keep_to_what_valgrind_runs(self):
        code = assembly(SECRET, "--cpu=native")
        self.assertNotRegex(code, r"%zmm|%k[0-7]")
        self.assertEqual("%ymm" in code, "avx2" in FEATURES)

    def test_a_native_program_runs(self):
        with scratch_project({"main.cursive": "public procedure main(ctx: Context) -> i32 { 7 }\n"}
                             ) as folder:
            self.assertEqual(run_compiler(folder, "run", "--release", "--cpu=native").status, 7)

    def test_wrong_usage_is_refused(self):
        for options, complaint in [(["--cpu=nativ"], "did you mean `native`?"),
                                   (["--cpu=native", "--interpret"], "cannot go with")]:
            outcome = run_compiler(RUNNER.parent, "run", *options)
            self.assertEqual(outcome.status, 2)
            self.assertIn(complaint, outcome.stderr)
