#!/usr/bin/env python3
"""Measures how many of the programs that rustc accepts Cursive accepts too."""

import sys
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from twin_checkers import CRASH, BadTwin, check_cursive, check_rust
from twin_places import Code
from twin_program import generate

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

HERE = Path(__file__).resolve().parent
PRELUDE = Code((HERE / "prelude.rs").read_text(), (HERE / "prelude.cursive").read_text())
BATCH = 250
TARGET = 0.99
EXAMPLES = 6


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[tuple[bool, bool]] = Counter()
        # The size and seed of each twin that only Cursive refuses, or that crashes it.
        self.refusals: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)

    def add(self, seed: int, twin: Code, rust: str | None, cursive: str | None) -> None:
        self.counts[rust is None, cursive is None] += 1
        if cursive and (rust is None or cursive.startswith(CRASH)):
            self.refusals[cursive].append((len(twin.cursive), seed))

    def share(self) -> float:
        accepted = self.counts[True, True] + self.counts[True, False]
        return self.counts[True, True] / accepted if accepted else 1.0

    def report(self) -> None:
        print(f"{'':14}{'Cursive accepts':>17}{'Cursive refuses':>17}")
        for rust, label in (True, "rustc accepts"), (False, "rustc refuses"):
            print(f"{label:14}{self.counts[rust, True]:17}{self.counts[rust, False]:17}")
        print(f"\nCursive accepts {self.share():.2%} of what rustc accepts.")
        for message, twins in sorted(self.refusals.items(), key=lambda group: -len(group[1])):
            seeds = " ".join(str(seed) for _, seed in sorted(twins)[:EXAMPLES])
            print(f"\n{len(twins):6}  {message}\n        shortest seeds: {seeds}")


def measure(compiler: str, seeds: range, folder: Path) -> Tally:
    tally = Tally()
    for start in range(0, len(seeds), BATCH):
        batch = seeds[start:start + BATCH]
        twins = [generate(seed) for seed in batch]
        verdicts = check_rust(PRELUDE.rust, [twin.rust for twin in twins], folder)
        for seed, twin, rust in zip(batch, twins, verdicts):
            cursive = check_cursive(compiler, f"{twin.cursive}\n\n{PRELUDE.cursive}", folder)
            tally.add(seed, twin, rust, cursive)
    return tally


def main() -> int:
    parser = Parser(__doc__)
    parser.add_seeds("twins", 10_000)
    parser.add_argument("--show", choices=Code._fields, help="print the twin of --seed, and stop")
    options = parser.parse()
    if options.show:
        twin = generate(options.seed)
        print(getattr(twin, options.show), getattr(PRELUDE, options.show), sep="\n\n", end="")
        return 0
    seeds = range(options.seed, options.seed + options.count)
    try:
        with TemporaryDirectory() as folder:
            tally = measure(str(options.compiler), seeds, Path(folder))
    except (BadTwin, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    tally.report()
    crashed = any(message.startswith(CRASH) for message in tally.refusals)
    return 1 if crashed or tally.share() < TARGET else 0


if __name__ == "__main__":
    sys.exit(main())
