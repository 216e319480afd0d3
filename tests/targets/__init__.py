"""Tests of one target each, which `tests/run.py --target` runs."""
