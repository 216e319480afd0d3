#!/usr/bin/env python3
"""Generate loops from seeds, and check that a release build runs each as a debug build does."""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from loop_programs import Loop, program

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser, positive  # noqa: E402

BATCH = 25
SECONDS = 60


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("loops", BATCH)
    parser.add_show()
    parser.add_argument("--runs", type=positive, default=40, help="how many inputs for each")
    parser.add_argument("--cpu", default="baseline", help="for the release build")
    return parser.parse()


def build(compiler: Path, source: Path, *options: str) -> None:
    result = subprocess.run([compiler.resolve(), "build", source, *options], capture_output=True,
                            text=True, timeout=SECONDS)
    if result.returncode:
        sys.exit(f"a generated program did not build:\n{result.stderr[:3000]}")


def outcome(executable: Path, inputs: list[str]) -> tuple[int, str, str]:
    """Only a debug build has a backtrace, which follows the first line."""
    result = subprocess.run([executable, *inputs], capture_output=True, text=True, timeout=SECONDS)
    return result.returncode, result.stdout, result.stderr.partition("\n")[0]


def judge(options: argparse.Namespace, seeds: range, folder: Path, counts: Counter[str]) -> None:
    loops = [Loop(seed) for seed in seeds]
    source, debug, release = folder / "loops.cursive", folder / "debug", folder / "release"
    source.write_text(program(loops))
    build(options.compiler, source, "-o", str(debug))
    build(options.compiler, source, "-o", str(release), "--release", f"--cpu={options.cpu}")
    for loop in loops:
        for _ in range(options.runs):
            inputs = loop.inputs()
            expected, found = outcome(debug, inputs), outcome(release, inputs)
            counts["panicked" if expected[0] else "finished"] += 1
            if found != expected:
                counts["failed"] += 1
                print(f"failed: {' '.join(inputs)}: {found}, not {expected}", file=sys.stderr)


def main() -> int:
    options = parse_arguments()
    if options.show:
        print(program([Loop(options.seed)]), end="")
        return 0
    seeds = range(options.seed, options.seed + options.count)
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for start in range(0, len(seeds), BATCH):
            judge(options, seeds[start:start + BATCH], Path(scratch), counts)
    for name in ["finished", "panicked", "failed"]:
        print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
