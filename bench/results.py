"""The results of the benchmark: its rows, the table of them, and the file that keeps them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from measure import BenchmarkError, Run, best_cpu_seconds, best_seconds


@dataclass(frozen=True)
class Row:
    """One measure of Cursive as a ratio to a peer. A row with no target is only for interest."""

    measure: str
    peer: str
    target: float | None
    ratio: float
    figures: str = ""
    # For a ratio of times by the clock: that of the processor times, over all cores.
    cpu_ratio: float | None = None

    @property
    def is_met(self) -> bool:
        return self.target is None or self.ratio <= self.target


@dataclass(frozen=True)
class Part:
    """What one part of the benchmark gave."""

    rows: list[Row]
    printed: str
    machine: str
    # Whether it ran with all its programs, at their usual size, for the usual rounds or more.
    is_full: bool


def rounded(number: float) -> str:
    return f"{number:.{3 if number < 0.1 else 2 if number < 10 else 1}f}"


def both_times(ours: float, theirs: float) -> str:
    return f"{rounded(ours)} s / {rounded(theirs)} s"


def timed(
    measure: str, peer: str, target: float | None, ours: Sequence[Run], theirs: Sequence[Run]
) -> Row:
    mine, other = best_seconds(ours), best_seconds(theirs)
    cpu_ratio = best_cpu_seconds(ours) / best_cpu_seconds(theirs)
    return Row(measure, peer, target, mine / other, both_times(mine, other), cpu_ratio)


def cells(rows: Iterable[Row]) -> list[list[str]]:
    """The table, with its titles. Rows that have a target come first."""
    table = [["Measure", "Against", "Figures", "CPU ratio", "Ratio", "At most", "Met"]]
    for row in sorted(rows, key=lambda row: row.target is None):
        judged = ["", ""]
        if row.target is not None:
            judged = [f"{row.target:g}", "yes" if row.is_met else "NO"]
        cpu_ratio = "" if row.cpu_ratio is None else rounded(row.cpu_ratio)
        table.append([row.measure, row.peer, row.figures, cpu_ratio, rounded(row.ratio), *judged])
    return table


def plain_table(rows: Iterable[Row]) -> str:
    table = [[cell.replace("`", "") for cell in line] for line in cells(rows)]
    widths = [max(map(len, column)) for column in zip(*table)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in table)


def markdown_table(rows: Iterable[Row]) -> str:
    titles, *lines = (f"| {' | '.join(line)} |" for line in cells(rows))
    return "\n".join([titles, "|" + "---|" * (titles.count("|") - 1), *lines])


def replace_file(path: Path, text: str) -> None:
    temporary = path.with_name(path.name + ".tmp")
    try:
        temporary.write_text(text, encoding="utf-8")
        temporary.replace(path)
    except OSError as error:
        raise BenchmarkError(f"cannot write {path}: {error.strerror}") from error


def save(path: Path, parts: dict[str, Part]) -> None:
    replace_file(path, json.dumps({name: asdict(part) for name, part in parts.items()}, indent=1))


def load(path: Path) -> dict[str, Part]:
    try:
        return {
            name: Part([Row(**row) for row in part.pop("rows")], **part)
            for name, part in json.loads(path.read_text(encoding="utf-8")).items()
        }
    except OSError as error:
        raise BenchmarkError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise BenchmarkError(f"{path} does not hold results of bench/run.py") from error
