"""A short run of the random-program generator. fuzz/README.md describes the long one."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import SECONDS, Result, compiler

RUNNER = Path(__file__).resolve().parent.parent / "fuzz/run.py"
COUNT = 25


def fuzz(*arguments: str, **variables: str) -> Result:
    command = [sys.executable, str(RUNNER), f"--compiler={compiler()}", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=SECONDS, env=os.environ | variables
    )


class Fuzz(unittest.TestCase):
    def test_programs_are_refused_or_run_alike(self) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            result = fuzz(f"--count={COUNT}", "--jobs=1", f"--failures={scratch}")
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        rows = (line.split(maxsplit=1) for line in result.stdout.splitlines())
        counts = {name: int(number) for number, name in rows}
        self.assertGreaterEqual(counts["refused"], COUNT / 5)
        self.assertGreaterEqual(counts["accepted"], COUNT / 3)
        self.assertEqual(counts["compared"], counts["accepted"])

    def test_every_feature_is_generated(self) -> None:
        script = (
            "import features; from generator.program import generate\n"
            "text = ''.join(generate(seed).items for seed in range(25))\n"
            "print(sorted(set(features.PATTERNS) - set(features.used_by(text))))"
        )
        result = subprocess.run([sys.executable, "-c", script], cwd=RUNNER.parent,
                                capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual(result.stdout, "[]\n", result.stderr)

    def test_a_seed_always_gives_the_same_program(self) -> None:
        first, second = (fuzz("--show", "--seed=3", PYTHONHASHSEED=salt).stdout for salt in "12")
        self.assertIn("procedure main", first)
        self.assertEqual(first, second)
