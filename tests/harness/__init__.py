"""The parts of tests/run.py, and helpers for the tests that are written in Python.

Only the standard library is used.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = ROOT / "tests"
