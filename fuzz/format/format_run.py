#!/usr/bin/env python3
"""Check that `cursive fmt` keeps the tree and the comments of many texts, and is idempotent."""

import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from format_checks import judge
from format_samples import drawn, generated, of_project, spoilt

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

GENERATED_A_ROUND = 20
DRAWN_A_ROUND = 1000


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("rounds", 10)
    parser.add_failures()
    return parser.parse()


def main() -> int:
    options = parse_arguments()
    own, counts = list(of_project()), Counter[str]()
    for seed in range(options.seed, options.seed + options.count):
        fresh = [generated(seed * GENERATED_A_ROUND + index) for index in range(GENERATED_A_ROUND)]
        fresh += [drawn(seed * DRAWN_A_ROUND + index) for index in range(DRAWN_A_ROUND)]
        copies = [spoilt(sample, seed, seed + index) for index, sample in enumerate(own + fresh)]
        twins = [copy.twin for copy in copies if copy.twin]
        samples = dict.fromkeys([*(own if seed == options.seed else []), *fresh, *copies, *twins])
        for verdict in judge(options.compiler, list(samples)):
            counts["failed" if verdict.fault else "formatted" if verdict.parses else "refused"] += 1
            if verdict.fault:
                options.failures.mkdir(parents=True, exist_ok=True)
                path = options.failures / (re.sub(r"\W+", "_", verdict.sample.name) + ".cursive")
                path.write_text(verdict.sample.text)
                print(f"{path} (Cursive {verdict.sample.version}): {verdict.fault}", flush=True)
    for name in ["formatted", "refused", "failed"]:
        print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
