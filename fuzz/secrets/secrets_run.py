#!/usr/bin/env python3
"""Generate programs of secret arithmetic from seeds, and check that none leaks or is wrong."""

import argparse
import os
import shutil
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from secrets_batch import EXECUTABLES, BatchError, judge
from secrets_driver import source
from secrets_programs import generate

BATCH = 50  # Valgrind stops reporting after 1,000 different findings.


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, default=Path("build/bin/cursive"))
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=BATCH, help="how many programs")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--mode", choices=list(EXECUTABLES), help="build only in this mode")
    parser.add_argument("--features", action="store_true",
                        help="also count the programs that have each form")
    parser.add_argument("--show", action="store_true", help="only print the first seed's code")
    options = parser.parse_args()
    if options.seed < 0 or options.count < 1 or options.jobs < 1:
        parser.error("--seed must not be negative, and --count and --jobs must be positive")
    for tool in [] if options.show else [str(options.compiler.absolute()), "valgrind", "objdump"]:
        if not shutil.which(tool):
            parser.error(f"there is no program `{tool}`")
    return options


def main() -> int:
    options = parse_arguments()
    if options.show:
        print(source([generate(options.seed)]), end="")
        return 0
    modes = [options.mode] if options.mode else list(EXECUTABLES)
    seeds = range(options.seed, options.seed + options.count)
    batches = [seeds[start:start + BATCH] for start in range(0, len(seeds), BATCH)]
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        try:
            for tally in pool.map(partial(judge, options.compiler.resolve(), modes), batches):
                counts.update(tally.counts)
                for failure in sorted(tally.failures):
                    print(f"failed: {failure}", file=sys.stderr, flush=True)
                if counts["programs"] < len(seeds):
                    print(f"{counts['programs']} of {len(seeds)} done", file=sys.stderr)
        except BatchError as error:
            print(error, file=sys.stderr)
            pool.shutdown(cancel_futures=True)
            return 1
    for name in ["programs", *sorted(set(counts) - {"programs", "failed"}), "failed"]:
        if options.features or ":" not in name:
            print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
