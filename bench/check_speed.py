"""Compare how fast a large program is checked: `cursive check` against Clang on a C twin.

The twins have the same declarations and statements, line for line, and the C includes no headers.
"""

import sys
from pathlib import Path

from measure import BenchmarkError, Run, best_cpu_seconds, best_seconds, interleave, run, verdict

GENERATOR = Path(__file__).resolve().parent / "generate.py"
CLANG = ["clang-22", "-fsyntax-only"]
ALLOWED_MEGABYTES = 200


def generate(stem: Path, lines: int, seed: int) -> tuple[Path, Path]:
    # In a process of its own, so that its memory does not raise the floor of the measured peaks.
    run([sys.executable, GENERATOR, stem, f"--lines={lines}", f"--seed={seed}"])
    return stem.with_suffix(".cursive"), stem.with_suffix(".c")


def refuse_warnings(runs: dict[str, list[Run]]) -> None:
    for language, (first, *_) in runs.items():
        if "warning" in first.output:
            raise BenchmarkError(f"the {language} program has warnings\n{first.output[:4000]}")


def peak_megabytes(runs: list[Run]) -> float:
    return max(one.peak_megabytes for one in runs)


def print_row(label: str, source: Path, runs: list[Run]) -> None:
    lines = source.read_bytes().count(b"\n")
    times = f"{best_seconds(runs):9.3f}{best_cpu_seconds(runs):9.3f}"
    print(f"{label:<24}{lines:9}{times}{peak_megabytes(runs):9.0f}")


def compare(compiler: Path, scratch: Path, rounds: int, lines: int, seed: int) -> None:
    print(f"Checking a generated program, best of {rounds}", flush=True)
    cursive, twin = generate(scratch / "large", lines, seed)
    runs = interleave({"Cursive": [compiler, "check", cursive], "C": [*CLANG, twin]}, rounds)
    refuse_warnings(runs)
    print(f"{'':<24}{'lines':>9}{'seconds':>9}{'CPU':>9}{'peak MB':>9}")
    print_row("cursive check", cursive, runs["Cursive"])
    print_row(" ".join(CLANG), twin, runs["C"])
    ratio = best_seconds(runs["Cursive"]) / best_seconds(runs["C"])
    print(verdict(f"Cursive is no slower than Clang ({ratio:.2f} x its time)", ratio <= 1))
    small = peak_megabytes(runs["Cursive"]) < ALLOWED_MEGABYTES
    print(verdict(f"Cursive stays under {ALLOWED_MEGABYTES} MB", small))
