#!/usr/bin/env python3
"""Benchmark Cursive: its programs against C and Rust, and its checker against Clang.

The exit status is 1 if a build fails or checksums disagree. A missed target is only reported.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import check_scaling
import check_speed
import crypto_speed
import editor_speed
import run_speed
from measure import BenchmarkError


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    names = run_speed.kernel_names()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, required=True, help="the cursive executable")
    parts = [*run_speed.GROUPS, "crypto", "check", "editor", "scaling"]
    parser.add_argument("--only", choices=parts, help="run one part")
    parser.add_argument(
        "--kernels", nargs="+", choices=names, default=names, metavar="NAME",
        help=f"the kernels to run, from: {', '.join(names)}",
    )
    parser.add_argument("--rounds", type=positive, default=5, help="runs of each (default 5)")
    parser.add_argument("--lines", type=positive, default=100_000, help="size of the checked file")
    parser.add_argument("--seed", type=int, default=1, help="seed of the checked file")
    options = parser.parse_args()
    group = run_speed.GROUPS.get(options.only)
    if group and not any(source.stem in options.kernels for source in group.sources):
        parser.error(f"none of those kernels is in the part `{options.only}`")
    return options


def run_benchmarks(options: argparse.Namespace, scratch: Path) -> None:
    compiler = options.compiler.resolve()
    os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")
    for name, group in run_speed.GROUPS.items():
        if options.only in (None, name):
            run_speed.compare(group, options.kernels, compiler, scratch, options.rounds)
    if options.only in (None, "crypto"):
        crypto_speed.compare(compiler, scratch, options.rounds)
    if options.only in (None, "check"):
        check_speed.compare(compiler, scratch, options.rounds, options.lines, options.seed)
        print()
    if options.only in (None, "editor"):
        editor_speed.compare(compiler, scratch, options.rounds, options.lines, options.seed)
        print()
    if options.only in (None, "scaling"):
        check_scaling.compare(compiler, scratch, options.rounds)


def main() -> int:
    options = parse_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="cursive-bench-") as scratch:
            run_benchmarks(options, Path(scratch))
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
