#!/usr/bin/env python3
"""Rewrite the figures of docs/benchmarks.md, and its chart, from the results of bench/run.py.

Each place in the page lies between `<!-- figures: NAME -->` and `<!-- end -->`. The name is
`summary`, or that of a part, whose output is put there.
"""

import argparse
import re
import textwrap
from pathlib import Path

import chart
import results
from measure import BenchmarkError, exit_on_error
from results import Part
from run import PARTS

PAGE = Path(__file__).resolve().parent.parent / "docs/benchmarks.md"
PLACE = re.compile(r"(<!-- figures: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def require_full_run(parts: dict[str, Part]) -> None:
    lacking = [name for name in PARTS if name not in parts or not parts[name].is_full]
    if lacking:
        raise BenchmarkError(
            "some parts have no results at full size: "
            f"run bench/run.py with `--only {' '.join(lacking)}`"
        )
    if len({parts[name].machine for name in PARTS}) > 1:
        raise BenchmarkError("the results are from different machines or peers: run `make bench`")


def rewrite(page: Path, parts: dict[str, Part]) -> None:
    require_full_run(parts)
    rows = [row for name in PARTS for row in parts[name].rows]
    picture = page.with_suffix(".svg")
    blocks = {name: f"```text\n{parts[name].printed.strip()}\n```" for name in PARTS}
    blocks["summary"] = "\n\n".join([
        results.markdown_table(rows),
        f"![Each ratio as a share of its target]({picture.name})",
        textwrap.fill(f"Measured on {parts['check'].machine}.", 100),
    ])

    def fill(place: re.Match[str]) -> str:
        if place[2] not in blocks:
            raise BenchmarkError(f"{page} asks for the figures of `{place[2]}`, which is no part")
        return f"{place[1]}\n{blocks[place[2]]}\n\n{place[3]}"

    try:
        text, places = PLACE.subn(fill, page.read_text(encoding="utf-8"))
    except OSError as error:
        raise BenchmarkError(f"cannot read {page}: {error.strerror}") from error
    if not places:
        raise BenchmarkError(f"{page} has no place for figures")
    results.replace_file(picture, chart.draw(rows))
    results.replace_file(page, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="such as build/bench.json")
    parser.add_argument("--page", type=Path, default=PAGE, help="the chart goes beside it")
    options = parser.parse_args()
    rewrite(options.page, results.load(options.results))


if __name__ == "__main__":
    exit_on_error(main)
