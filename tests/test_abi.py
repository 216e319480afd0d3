"""A short run of the generator of C signatures. fuzz/abi/README.md describes the long one."""

import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import SECONDS, Result, compiler

RUNNER = Path(__file__).resolve().parent.parent / "fuzz/abi/abi_run.py"
COUNT = 120


def fuzz(*arguments: str, **variables: str) -> Result:
    command = [sys.executable, str(RUNNER), f"--compiler={compiler()}", "--jobs=1", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=SECONDS, env=os.environ | variables
    )


class Abi(unittest.TestCase):
    def counts(self, *arguments: str) -> dict[str, int]:
        result = fuzz(*arguments)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        rows = (line.split(maxsplit=1) for line in result.stdout.splitlines())
        return {name: int(number) for number, name in rows}

    def test_a_debug_build_agrees_with_c(self) -> None:
        counts = self.counts(f"--count={COUNT}", "--quick")
        self.assertGreater(counts["calls"], 15 * COUNT)
        for feature in ("stack: a pair of which half would fit", "stack: aligned to 16",
                        "stack: out of SSE registers", "record: an eightbyte of padding",
                        "record: both classes in one eightbyte", "result: MEMORY"):
            self.assertIn(feature, counts)

    def test_both_builds_agree_with_c_at_both_levels(self) -> None:
        self.assertGreater(self.counts(f"--seed={COUNT}", "--count=15")["calls"], 50 * 15)

    def test_the_interpreter_agrees_with_c(self) -> None:
        counts = self.counts("--count=40", "--quick", "--interpret")
        self.assertGreater(counts["calls"], 15 * 40)

    def test_a_wrong_call_is_reported_with_its_seed(self) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            faulty = Path(scratch) / "faulty"
            faulty.write_text(
                "#!/bin/sh\n"
                "sed -i 's/procedure c_take2(/[[symbol(\"c_take1\")]] &/' src/main.cursive\n"
                f'exec {shlex.quote(str(compiler().resolve()))} "$@"\n')
            faulty.chmod(0o755)
            result = fuzz("--count=3", "--quick", f"--compiler={faulty}")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"\Afailed: seed 2, direct, debug, .*\n\Z")

    def test_a_seed_always_gives_the_same_signature(self) -> None:
        first, second = (fuzz("--show", "--seed=3", PYTHONHASHSEED=salt).stdout for salt in "12")
        self.assertIn("procedure take3(", first)
        self.assertEqual(first, second)
