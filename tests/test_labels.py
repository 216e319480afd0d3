"""What a case cannot show of labels: a panic's whole output, and a short run of the generator."""

import subprocess
import sys
from pathlib import Path

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

RUNNER = Path(__file__).resolve().parent.parent / "fuzz/labels/label_run.py"
MESSAGE = "panic: a computation on labelled values failed\n"

FAILS = """
procedure fail(way: usize) {
    let secret = label::<User>(way)
    let _outcome = reveal secret {
        if secret == 0 { panic(f"the secret is {secret}") }
        if secret == 1 { 1 / (secret - 1) } else { [1usize][secret] }
    }
}
"""
MAIN = "public procedure main(ctx: Context) { fail(ctx.sys~>argument_count()) }\n"
EXPORT = '[[export("C"), unwind(catch)]] public procedure attempt(way: usize) { fail(way) }\n'
HOST = """
#include <stdio.h>
#include "app.h"
int main(void) { puts("before"); attempt(0); puts("caught"); }
"""


class Panics(ProjectTest):
    def test_nothing_tells_one_panic_from_another(self) -> None:
        self.project(CURSIVE_1 + assembly(), FAILS + MAIN)
        for mode in [[], ["--release"], ["--interpret"]]:
            for arguments in [[], ["a"], ["a", "b"]]:
                result = self.cursive("run", *mode, "--", *arguments)
                self.assertEqual((result.returncode, result.stderr), (255, MESSAGE))

    def test_a_test_shows_neither_side_of_an_assertion(self) -> None:
        self.project(CURSIVE_1 + assembly(kind='"library"'), """
            [[test]] procedure compares() {
                let secret = label::<User>(52000)
                reveal secret { assert(secret == 1) }
            }""")
        result = self.cursive("test")
        self.assertEqual(result.returncode, 1)
        self.assertIn(MESSAGE, result.stdout)
        self.assertNotIn("52000", result.stdout + result.stderr)

    def test_an_export_cannot_catch_it(self) -> None:
        self.project(CURSIVE_1 + assembly(kind='"library"'), FAILS + EXPORT)
        self.write("host.c", HOST)
        self.succeed("build")
        header = next(self.folder.rglob("app.h"))
        subprocess.run(["cc", "host.c", f"-I{header.parent}", "build/lib/libapp.a", "-lm",
                        "-pthread", "-o", "host"], cwd=self.folder, check=True, timeout=SECONDS)
        result = subprocess.run([self.folder / "host"], capture_output=True, text=True,
                                timeout=SECONDS)
        self.assertEqual((result.returncode, result.stdout, result.stderr),
                         (255, "before\n", MESSAGE))


class Generated(ProjectTest):
    def test_no_high_input_changes_a_low_output(self) -> None:
        result = subprocess.run(
            [sys.executable, RUNNER, f"--compiler={self.compiler}", "--seed=1", "--count=19",
             "--jobs=1"], capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual(result.returncode, 0, result.stderr)
        rows = (line.split(maxsplit=1) for line in result.stdout.splitlines())
        counts = {name: int(number) for number, name in rows}
        self.assertGreaterEqual(counts["refused"], 4)
        self.assertGreaterEqual(counts["accepted, with high outputs that differ"], 6)
