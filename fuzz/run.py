#!/usr/bin/env python3
"""Generate programs from seeds, and check that the compiler refuses each or runs it correctly."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from generator.program import generate
from options import Parser
from oracle import Failure, judge

BATCH = 100
ALWAYS_SHOWN = ["generated", "refused", "accepted", "stopped by the interpreter", "compared"]


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("programs", 1000)
    parser.add_jobs()
    parser.add_failures()
    parser.add_show()
    parser.add_argument("--interpret-only", action="store_true",
                        help="build nothing, and count the programs that the interpreter stops")
    return parser.parse()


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
    work = partial(judge, options.compiler, options.interpret_only)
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
