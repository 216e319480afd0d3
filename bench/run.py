#!/usr/bin/env python3
"""Benchmark Cursive against C and Rust: how fast its programs run, and how fast they are built.

The exit status is 1 if a build fails or twins disagree. A missed target is only reported.
"""

import argparse
import io
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TextIO

import build_speed
import check_scaling
import crypto_speed
import editor_speed
import effects_speed
import results
import run_speed
import selector_misses
import task_speed
from measure import exit_on_error, run
from results import Part, Row
from workshop import Workshop

LINES = 100_000
ROUNDS = 5
# These print nothing: their rows are all that they find.
BUILD_PARTS: dict[str, Callable[[Workshop], list[Row]]] = {
    "check": build_speed.check,
    "debug": build_speed.debug,
    "hello": build_speed.hello,
    "release": build_speed.release,
    "huge": build_speed.huge,
}
PARTS = [
    *run_speed.GROUPS, "crypto", "check", "debug", "editor", "hello", "release", "huge", "scaling",
    "misses", "effects", "tasks",
]


class Recorder(io.StringIO):
    """Keeps what is printed, and passes it on."""

    def __init__(self, screen: TextIO) -> None:
        super().__init__()
        self.screen = screen

    def write(self, text: str) -> int:
        print(text, end="", file=self.screen, flush=True)
        return super().write(text)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    names = run_speed.kernel_names()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, required=True, help="the cursive executable")
    parser.add_argument(
        "--only", nargs="+", choices=PARTS, default=[], metavar="PART",
        help=f"the parts to run, from: {', '.join(PARTS)}",
    )
    parser.add_argument(
        "--kernels", nargs="+", choices=names, default=names, metavar="NAME",
        help=f"the kernels to run, from: {', '.join(names)}",
    )
    parser.add_argument(
        "--rounds", type=positive, default=ROUNDS,
        help=f"runs of each (default {ROUNDS}); long builds get fewer, and short ones more",
    )
    parser.add_argument(
        "--lines", type=positive, default=LINES,
        help="size of the generated program; `release` takes a tenth, and `huge` ten times as many",
    )
    parser.add_argument("--seed", type=int, default=1, help="seed of the generated program")
    parser.add_argument(
        "--results", type=Path, metavar="FILE",
        help="keep the results in this JSON file; with --only, its other parts stay",
    )
    options = parser.parse_args()
    for name, group in run_speed.GROUPS.items():
        if name in options.only and not any(one.stem in options.kernels for one in group.sources):
            parser.error(f"none of those kernels is in the part `{name}`")
    return options


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    clang = run(["clang-22", "-dumpversion"]).output.strip()
    rust = run_speed.rust_version().split()[1]
    cores = f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"
    return f"{cores} under {system}, with Clang {clang} and Rust {rust}"


def run_time_rows(group: run_speed.Group, ratios: run_speed.Ratios) -> list[Row]:
    rust, c = "Rust with overflow checks", "unchecked `clang-22 -O3`"
    mean, count = "Run time, geometric mean", f"{len(ratios.programs)} programs"
    name, worst = ratios.worst("Rust")
    return [
        Row(mean, rust, group.allowed_means["Rust"], ratios.mean("Rust"), count),
        Row(mean, c, group.allowed_means["C"], ratios.mean("C"), count),
        Row("Run time, worst program", rust, group.allowed_worst, worst, f"`{name}`"),
    ]


def run_part(name: str, shop: Workshop, kernels: list[str]) -> list[Row]:
    if name in BUILD_PARTS:
        return BUILD_PARTS[name](shop)
    if name == "editor":
        return editor_speed.compare(shop)
    if name == "tasks":
        return task_speed.compare(shop)
    if name == "effects":
        return effects_speed.compare(shop)
    if name == "scaling":
        check_scaling.compare(shop)
    elif name == "misses":
        selector_misses.compare(shop)
    elif name == "crypto":
        crypto_speed.compare(shop.compiler, shop.scratch, shop.rounds)
    else:
        group = run_speed.GROUPS[name]
        ratios = run_speed.compare(group, kernels, shop.compiler, shop.scratch, shop.rounds)
        if ratios and name == "kernels":
            return run_time_rows(group, ratios)
    return []


def is_full(name: str, options: argparse.Namespace) -> bool:
    if name in run_speed.GROUPS and set(options.kernels) != set(run_speed.kernel_names()):
        return False
    return bool(options.lines == LINES and options.rounds >= ROUNDS)


def run_benchmarks(options: argparse.Namespace, scratch: Path) -> None:
    compiler = options.compiler.resolve()
    shop = Workshop(compiler, scratch, options.lines, options.seed, options.rounds)
    shop.own_the_cache()
    machine = describe_machine()
    keeps_others = options.only and options.results and options.results.exists()
    parts = results.load(options.results) if keeps_others else {}
    rows: list[Row] = []
    for name in (name for name in PARTS if name in (options.only or PARTS)):
        print(f"== {name}", flush=True)
        with redirect_stdout(Recorder(sys.stdout)) as printed:
            found = run_part(name, shop, options.kernels)
        rows += found
        parts[name] = Part(found, printed.getvalue(), machine, is_full(name, options))
        if options.results:
            results.save(options.results, parts)
    if rows:
        print(f"\nOn {machine}\n{results.plain_table(rows)}")


def main() -> None:
    # Under `make`, rustc would look for a job server that it was not handed, and warn.
    for name in ("MAKEFLAGS", "MFLAGS"):
        os.environ.pop(name, None)
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="cursive-bench-") as scratch:
        run_benchmarks(options, Path(scratch))


if __name__ == "__main__":
    exit_on_error(main)
