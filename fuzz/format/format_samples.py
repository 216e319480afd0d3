"""The texts to format: the project's own, generated ones, and spoilt copies of both."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

import format_grammar
from format_checks import Sample
from format_text import SPOILERS, respaced, words_of

ROOT = Path(__file__).resolve().parents[2]
sys.path += [str(ROOT / "fuzz" / folder) for folder in ("", "twins", "labels", "secrets")]

import label_program  # noqa: E402
import secrets_programs  # noqa: E402
import twin_program  # noqa: E402
from generator import program  # noqa: E402

FOLDERS = ["std", "examples", "bench", "tests", "fuzz"]
BLOCK = re.compile(r"^ *```cursive\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
REFUSED_LINE = re.compile(r"^.*//~ E-.*$", re.MULTILINE)
BODILESS = re.compile(
    r"^(?:\w+ )*procedure \w+(?:<.*>)?\((?:.*\)|(?:\n    .*)+\n\))[^{}\n]*$(?!\nwh)", re.MULTILINE
)
TABLE = re.compile(r"\d,\s*\n\s*-?\d")


def is_cursive_0(path: Path, text: str) -> bool:
    manifests = (folder / "Cursive.toml" for folder in path.parents)
    manifest = next((manifest for manifest in manifests if manifest.is_file()), None)
    return "language" not in manifest.read_text() if manifest else "// version: 0" in text


def of_file(path: Path) -> Sample:
    """`--emit=ast` cannot read what only `std` may say, so that is put in ordinary words."""
    name, text = path.relative_to(ROOT), REFUSED_LINE.sub("", path.read_text())
    if name.parts[0] == "std":
        text = BODILESS.sub(r"\g<0> {}", text.replace("*own ", "*mut "))
    return Sample(str(name), text, 0 if is_cursive_0(path, text) else 1)


def of_project() -> Iterator[Sample]:
    for folder in FOLDERS:
        paths = sorted((ROOT / folder).rglob("*.cursive"))
        yield from (of_file(path) for path in paths if "build" not in path.relative_to(ROOT).parts)
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        for number, block in enumerate(BLOCK.findall(page.read_text())):
            yield Sample(f"{page.name}:{number}", REFUSED_LINE.sub("", block),
                         0 if "// version: 0" in block else 1)
    for path in sorted(ROOT.glob("tests/format/*.txt")):
        yield Sample(path.name, path.read_text(), 0 if "cursive_0" in path.name else 1)


def generated(seed: int) -> Sample:
    makers: list[Callable[[], str]] = [
        lambda: program.generate(seed).source, lambda: twin_program.generate(seed).cursive,
        lambda: label_program.generate(seed).text, lambda: secrets_programs.generate(seed).text]
    return Sample(f"seed {seed}", makers[seed % len(makers)]())


def drawn(seed: int) -> Sample:
    version = int(seed % 4 > 0)
    return Sample(f"grammar seed {seed}", format_grammar.generate(seed, version), version)


def spoilt(sample: Sample, seed: int, choice: int) -> Sample:
    spoiler = SPOILERS[choice % len(SPOILERS)]
    text = spoiler(Random(f"{sample.name} {seed}"), words_of(sample.text), sample.version)
    # The spaces in a table of numbers do matter.
    twin = sample if spoiler is respaced and not TABLE.search(sample.text) else None
    return Sample(f"{sample.name}, {spoiler.__name__} by seed {seed}", text, sample.version, twin)
