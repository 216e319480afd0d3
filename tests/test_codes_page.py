"""docs/diagnostics.md is made from the table of codes, and must not fall behind it.

Run tools/codes_page.py to bring it up to date.
"""

import subprocess
import sys
import unittest

from harness import ROOT


class CodesPage(unittest.TestCase):
    def test_page_is_current(self) -> None:
        command = [sys.executable, str(ROOT / "tools/codes_page.py"), "--check"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
