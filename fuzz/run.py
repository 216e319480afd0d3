#!/usr/bin/env python3
"""Generate programs from seeds, and check that the compiler refuses each or runs it correctly."""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from generator.program import generate
from oracle import Failure, judge

BATCH = 100
ALWAYS_SHOWN = ["generated", "refused", "accepted", "stopped by the interpreter", "compared"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, default=Path("build/bin/cursive"))
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many programs to generate")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--failures", type=Path, default=Path("build/fuzz"),
                        help="the folder where failing programs are saved")
    parser.add_argument("--interpret-only", action="store_true",
                        help="build nothing, and count the programs that the interpreter stops")
    parser.add_argument("--show", action="store_true", help="print the first seed's program")
    options = parser.parse_args()
    if options.seed < 0 or options.count < 1 or options.jobs < 1:
        parser.error("--seed must not be negative, and --count and --jobs must be positive")
    if not options.show and not options.compiler.is_file():
        parser.error(f"there is no compiler at {options.compiler}")
    return options


def save(failure: Failure, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"seed{failure.program.seed}.cursive"
    # The reason comes last, so the line numbers in it stay true.
    path.write_text(f"{failure.program.source}\n// {failure.reason}\n")
    print(f"{path}: {failure.reason}", flush=True)


def main() -> int:
    options = parse_arguments()
    if options.show:
        print(generate(options.seed).source, end="")
        return 0
    seeds = range(options.seed, options.seed + options.count)
    batches = [seeds[start:start + BATCH] for start in range(0, len(seeds), BATCH)]
    counts: Counter[str] = Counter()
    work = partial(judge, options.compiler.resolve(), options.interpret_only)
    with ProcessPoolExecutor(options.jobs) as pool:
        for tally in pool.map(work, batches):
            counts.update(tally.counts, failed=len(tally.failures))
            for failure in tally.failures:
                save(failure, options.failures)
            if counts["generated"] % (10 * BATCH) == 0 and counts["generated"] < len(seeds):
                print(f"{counts['generated']} of {len(seeds)} done: {counts['compared']} compared, "
                      f"{counts['failed']} failed", file=sys.stderr, flush=True)
    for name in [*ALWAYS_SHOWN, *sorted(set(counts) - {*ALWAYS_SHOWN, "failed"}), "failed"]:
        print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
