#!/usr/bin/env python3
"""Generate loops from seeds, and check that a release build runs each as a debug build does."""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from loop_programs import Loop, program

BATCH = 25
SECONDS = 60


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, default=Path("build/bin/cursive"))
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=BATCH, help="how many loops")
    parser.add_argument("--runs", type=int, default=40, help="how many inputs for each")
    parser.add_argument("--cpu", default="baseline", help="for the release build")
    parser.add_argument("--show", action="store_true", help="only print the first seed's code")
    options = parser.parse_args()
    if options.seed < 0 or options.count < 1 or options.runs < 1:
        parser.error("--seed must not be negative, and --count and --runs must be positive")
    if not options.show and not options.compiler.is_file():
        parser.error(f"there is no program `{options.compiler}`")
    return options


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
