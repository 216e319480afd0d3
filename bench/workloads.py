"""Make the input of each benchmark program that reads some, the same in every run.

Large files are written piece by piece: this process's peak memory counts toward its children's.
"""

import gzip
import itertools
import json
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from measure import Command

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SYLLABLES = "a re in the con ing er st o ment pro al de ly un é".split()
HARD_PUZZLES = [
    "1....7.9..3..2...8..96..5....53..9...1..8...26....4...3......1..4......7..7...3..",
    "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..",
]


@dataclass(frozen=True)
class Workload:
    arguments: Command = ()
    environment: Mapping[str, Path] = field(default_factory=dict)
    # The file that the program writes, if its result is not what it prints.
    result: Path | None = None


def words(chance: random.Random) -> Iterator[str]:
    """Made-up words, of which a few are common and most are rare, as in prose."""
    known = ["".join(chance.choices(SYLLABLES, k=chance.randint(1, 4))) for _ in range(5000)]
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(known) + 1)))
    while True:
        yield from chance.choices(known, cum_weights=weights, k=1000)


def prose(chance: random.Random) -> bytes:
    """About a megabyte of lines."""
    source = words(chance)
    lines = (" ".join(itertools.islice(source, chance.randint(1, 12))) for _ in range(22_000))
    return "".join(f"{line}\n" for line in lines).encode()


def write_repeated(path: Path, piece: bytes, count: int) -> Path:
    with path.open("wb") as file:
        file.writelines(itertools.repeat(piece, count))
    return path


def orders(folder: Path, chance: random.Random) -> Workload:
    items = itertools.islice(words(chance), 20_000)
    lines = (f"{item},{chance.randint(1, 500)},{chance.randint(1, 99_999)}\n" for item in items)
    return Workload([write_repeated(folder / "orders.csv", "".join(lines).encode(), 100)])


def text_files(folder: Path, chance: random.Random) -> Workload:
    first = write_repeated(folder / "0.txt", prose(chance), 4)
    for number in range(1, 32):
        (folder / f"{number}.txt").hardlink_to(first)
    return Workload([folder])


def gzip_file(folder: Path, chance: random.Random) -> Workload:
    member = gzip.compress(prose(chance), compresslevel=6, mtime=0)
    return Workload(["--stdout", write_repeated(folder / "prose.gz", member, 140)])


def json_files(folder: Path, chance: random.Random) -> Workload:
    source = words(chance)

    def order(number: int) -> object:
        return {
            "id": number,
            "customer": {"name": f"{next(source)} {next(source)}", "is_new": chance.random() < 0.2},
            "note": " ".join(itertools.islice(source, chance.randint(0, 12))) + '\n"end"',
            "tags": list(itertools.islice(source, chance.randint(0, 5))),
            "counts": [chance.randint(-99, 99_999) for _ in range(chance.randint(0, 6))],
            "price": chance.randint(1, 99_999) / 100,
            "coupon": None,
        }

    path = folder / "orders.json"
    path.write_text(json.dumps([order(number) for number in range(4000)]))
    return Workload([path] * 30)


def puzzles(folder: Path, chance: random.Random) -> Workload:
    """Hard puzzles with their digits, rows and columns shuffled, which keeps them solvable."""

    def lines() -> list[int]:
        bands = chance.sample(range(3), 3)
        return [3 * band + line for band in bands for line in chance.sample(range(3), 3)]

    def shuffled(puzzle: str) -> str:
        digits = str.maketrans("123456789", "".join(chance.sample("123456789", 9)))
        cells = (puzzle[9 * row + column] for row, column in itertools.product(lines(), lines()))
        return "".join(cells).translate(digits)

    path = folder / "puzzles.txt"
    path.write_text("".join(f"{shuffled(puzzle)}\n" for puzzle in HARD_PUZZLES * 160))
    return Workload(environment={"SUDOKU_FILE": path})


def still_life(folder: Path, _chance: random.Random) -> Workload:
    """The twins have this scene and these settings built in."""
    scene, image = EXAMPLES / "raytracer/scenes/still_life.json", folder / "image.ppm"
    return Workload(["--size=160x90", "--samples=48", scene, image], result=image)


MAKERS: dict[str, Callable[[Path, random.Random], Workload]] = {
    "io_lines": orders,
    "gunzip": gzip_file,
    "json": json_files,
    "raytracer": still_life,
    "sudoku": puzzles,
    "wordcount": text_files,
}


def make(name: str, folder: Path) -> Workload:
    """Write the program's input in an empty folder."""
    return MAKERS[name](folder, random.Random(1))
