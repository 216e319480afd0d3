"""A short run of the generator of secret arithmetic. fuzz/secrets/README.md has the long one."""

import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import SECONDS, Result, compiler

ROOT = Path(__file__).resolve().parent.parent
RUNNER = ROOT / "fuzz/secrets/secrets_run.py"
COUNT = 30  # With the barriers off, many of these leak. Seeds 15 and 18 have a counter that wraps.
OPENED = "unsafe { transmute::<Secret<u8>, u8>(octets[0]) }"


def fuzz(*arguments: str, **variables: str) -> Result:
    command = [sys.executable, str(RUNNER), f"--compiler={compiler()}", "--jobs=1", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=SECONDS, env=os.environ | variables
    )


class SecretPrograms(unittest.TestCase):
    def test_none_leaks_or_is_wrong(self) -> None:
        result = fuzz(f"--count={COUNT}")
        self.assertEqual(result.stdout.split(), [str(COUNT), "programs", "0", "failed"], result)
        self.assertEqual(result.returncode, 0)

    def test_each_kind_of_fault_is_reported_with_its_seed(self) -> None:
        faults = {1: f"assert({OPENED} != amount as u8)",
                  2: "if amount != 0 { return 77 }",
                  3: "assert(amount / out~>length() as u32 != 1)"}
        edits = "\n".join(f"/^procedure p{seed}(/a {line}" for seed, line in faults.items())
        with tempfile.TemporaryDirectory() as scratch:
            faulty = Path(scratch) / "faulty"
            faulty.write_text(f"#!/bin/sh\nsed -i {shlex.quote(edits)} src/main.cursive\n"
                              f'exec {shlex.quote(str(compiler().resolve()))} "$@"\n')
            faulty.chmod(0o755)
            result = fuzz("--count=5", "--mode=debug", f"--compiler={faulty}")
        self.assertEqual(result.returncode, 1)
        self.assertEqual(result.stderr.splitlines(), [
            "failed: seed 1, debug: a branch depends on a secret",
            "failed: seed 2, debug: the result is not the model's",
            "failed: seed 3, debug: the code has a division",
        ])

    def test_the_patches_for_scratch_builds_still_apply(self) -> None:
        for name in ("barriers_off.patch", "moves_to_branches.patch"):
            patch = RUNNER.with_name(name)
            subprocess.run(["git", "apply", "--check", patch], cwd=ROOT, check=True)

    def test_a_seed_always_gives_the_same_program(self) -> None:
        first, second = (fuzz("--show", "--seed=3", PYTHONHASHSEED=salt).stdout for salt in "12")
        self.assertIn("procedure p3(", first)
        self.assertEqual(first, second)
