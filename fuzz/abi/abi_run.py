#!/usr/bin/env python3
"""Generate signatures from seeds, and check that Cursive passes each as gcc and clang do."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import abi_c
import abi_cursive
from abi_batch import CLANG, GCC, Batch, BuildError, Mismatch, Plan, judge
from abi_cross import ARCHIVER, MACHINES, CrossBatch
from abi_signatures import Signature, generate

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

BATCH = 250
SHOWN_FIRST = ["signatures", "leaves", "calls"]


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("signatures", BATCH)
    parser.add_jobs()
    parser.add_show()
    parser.add_argument("--interpret", action="store_true",
                        help="run the Cursive side in the interpreter, and do not build it")
    parser.add_argument("--quick", action="store_true",
                        help="build Cursive only in debug, and C only with -O1")
    parser.add_argument("--disputes", action="store_true",
                        help="also list the signatures on which the C compilers disagree")
    parser.add_argument("--target", choices=MACHINES,
                        help="build for another machine, and check against clang alone")
    wanted = parser.parse_args()
    if not wanted.target:
        return parser.parse(GCC, CLANG)
    if wanted.interpret:
        parser.error("the interpreter calls only this machine's C")
    return parser.parse(CLANG, ARCHIVER, MACHINES[wanted.target].emulator)


def report(title: str, mismatches: list[Mismatch]) -> None:
    """Prints the first of each seed's."""
    first = {each.seed: each for each in reversed(mismatches)}
    for seed in sorted(first):
        print(f"{title}: {first[seed]}", file=sys.stderr, flush=True)


def main() -> int:
    options = parse_arguments()
    has_empty_records = not options.target or MACHINES[options.target].has_empty_records
    new_signature = partial(generate, has_empty_records=has_empty_records)
    if options.show:
        signatures = [new_signature(options.seed)]
        print(abi_cursive.program(signatures), abi_c.peer(signatures), sep="\n", end="")
        return 0
    modes = ["debug"] if options.quick else ["debug", "release"]
    plan = Plan(options.compiler, ["interpret"] if options.interpret else modes,
                ["-O1"] if options.quick else ["-O0", "-O2"])
    new_batch: Callable[[Path, list[Signature]], Batch] = partial(Batch, plan)
    if options.target:
        new_batch = partial(CrossBatch, options.target, plan)
    seeds = range(options.seed, options.seed + options.count)
    batches = [seeds[start:start + BATCH] for start in range(0, len(seeds), BATCH)]
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        try:
            for tally in pool.map(partial(judge, new_batch, new_signature), batches):
                counts.update(tally.counts)
                report("failed", tally.failures)
                report("disputed", tally.disputes if options.disputes else [])
                if counts["signatures"] < len(seeds):
                    print(f"{counts['signatures']} of {len(seeds)} done", file=sys.stderr)
        except BuildError as error:
            print(error, file=sys.stderr)
            return 1
    for name in [*SHOWN_FIRST, *sorted(set(counts) - {*SHOWN_FIRST, "failed"}), "failed"]:
        print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
