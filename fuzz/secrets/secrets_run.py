#!/usr/bin/env python3
"""Generate programs of secret arithmetic from seeds, and check that none leaks or is wrong."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from secrets_batch import EXECUTABLES, BatchError, judge
from secrets_driver import source
from secrets_programs import generate

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

BATCH = 50  # Valgrind stops reporting after 1,000 different findings.


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("programs", BATCH)
    parser.add_jobs()
    parser.add_show()
    parser.add_argument("--mode", choices=list(EXECUTABLES), help="build only in this mode")
    parser.add_argument("--features", action="store_true",
                        help="also count the programs that have each form")
    return parser.parse("valgrind", "objdump")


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
            for tally in pool.map(partial(judge, options.compiler, modes), batches):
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
