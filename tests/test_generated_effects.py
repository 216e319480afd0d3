"""A few of fuzz/effects' programs, and its means of seeing that a token is not dropped once."""

import subprocess
import sys
import unittest
from pathlib import Path

from support import SECONDS, compiler

FOLDER = Path(__file__).resolve().parent.parent / "fuzz/effects"
sys.path.append(str(FOLDER))
from effect_model import Trace  # noqa: E402
from effect_run import find_fault  # noqa: E402


class Generated(unittest.TestCase):
    def test_programs_do_as_the_model_does(self):
        result = subprocess.run(
            [sys.executable, FOLDER / "effect_run.py", f"--compiler={compiler()}",
             "--seed=14", "--count=4"],
            capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        counts = {name: int(count) for count, name in
                  (line.split(maxsplit=1) for line in result.stdout.splitlines())}
        self.assertTrue(counts["finished"] and counts["panicked"], counts)
        self.assertTrue(counts["cancelled a task"] and counts["tokens"], counts)

    def test_a_wrong_count_of_drops_is_seen_even_under_cancellation(self):
        trace = Trace(unsure={7})
        self.assertIsNone(find_fault("7 + 1\n7 - 1\n", trace))
        self.assertIn("never dropped", find_fault("7 + 1\n", trace))
        self.assertIn("dropped twice", find_fault("7 + 1\n7 - 1\n7 - 1\n", trace))
        self.assertIn("strand 8", find_fault("8 + 1\n8 - 1\n", trace))


if __name__ == "__main__":
    unittest.main()
