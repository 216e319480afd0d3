"""The language server under long typing. fuzz/editor has the longer runs."""

import subprocess
import sys
from pathlib import Path

from lsp_support import MAIN, StartedTest, in_main
from support import ProjectTest

ROOT = Path(__file__).resolve().parent.parent


class Typing(ProjectTest):
    def drive(self, *arguments):
        command = [sys.executable, ROOT / "fuzz/editor/editor_run.py", "--compiler", self.compiler]
        result = subprocess.run([*command, "--failures", self.scratch, *arguments], cwd=ROOT,
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertRegex(result.stdout, r" [1-9]\d+ edits, 0 failed")

    def test_every_prefix_of_a_file_gets_answers(self):
        text = "record É<T> { a: T }\n"
        text += 'procedure f(é: É<u8>) { match é.a { 1 => panic(f"🦀{é.a:>2}") } }'
        self.drive("prefixes", self.write("short.cursive", text))

    def test_prefixes_of_the_examples_get_answers(self):
        self.drive("prefixes", "examples", "--step", "3000")

    def test_diagnostics_after_random_edits_are_those_of_check(self):
        self.drive("edits", "examples/sudoku", "--count", "6")
        self.drive("edits", *sorted((ROOT / "tests/loans").glob("*.cursive"))[::20], "--count", "6")


class Memory(StartedTest):
    def test_it_is_flat_over_2000_edits(self):
        # Otherwise AddressSanitizer would hold on to what is freed.
        self.finish()
        options = self.environment.get("ASAN_OPTIONS", "")
        self.environment["ASAN_OPTIONS"] = options + ":quarantine_size_mb=0"
        client = self.client = self.connect()
        client.start()
        sizes = []
        for number in range(2000):
            # Each has a new name. One in fifty also changes a declaration.
            text = in_main(f"let _name{number} = circle.‸" + "radius" * (number % 2))
            self.ask("completion", text + MAIN.replace("main", f"other{number // 50}"))
            self.codes()
            sizes.append(client.megabytes())
        self.assertLess(max(sizes[1500:]), max(sizes[:500]) * 1.1 + 2)
