#!/usr/bin/env python3
"""Checks the idioms in patterns/ against the verdicts that are recorded beside them.

`=== name` starts a pattern. `--- rust` starts its Rust form, which rustc must accept, and
`--- cursive` or `--- cursive refused CODE` the literal translation. A refused translation is
followed by a `--- cursive` that shows how to write it.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from twin_checkers import BadTwin, check_cursive, check_rust

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

FOLDER = Path(__file__).resolve().parent / "patterns"
MAIN = "public procedure main(_ctx: Context) { }\n"


class Form(NamedTuple):
    text: str
    refusal: str | None


class Pattern(NamedTuple):
    name: str
    rust: str
    forms: list[Form]


def sections(marker: str, text: str) -> list[tuple[str, str]]:
    parts = re.split(f"^{marker} (.*)\n", text, flags=re.MULTILINE)
    return list(zip(parts[1::2], parts[2::2]))


def load() -> list[Pattern]:
    patterns = []
    for file in sorted(FOLDER.glob("*.twins")):
        for name, body in sections("===", file.read_text()):
            (_, rust), *rest = sections("---", body)
            forms = [Form(text, head.partition(" refused ")[2] or None) for head, text in rest]
            patterns.append(Pattern(name, rust, forms))
    return patterns


def surprises(compiler: str, patterns: list[Pattern], folder: Path) -> list[str]:
    found = []
    for pattern, rust in zip(patterns, check_rust("", [it.rust for it in patterns], folder)):
        if rust:
            found.append(f"{pattern.name}: rustc refuses it with {rust}")
        for form in pattern.forms:
            verdict = check_cursive(compiler, form.text + MAIN, folder)
            if (verdict and verdict.split()[0]) != form.refusal:
                expected, actual = form.refusal or "no error", verdict or "no error"
                found.append(f"{pattern.name}: expected {expected}, got {actual}")
    return found


def main() -> int:
    options = Parser(__doc__).parse()
    patterns = load()
    try:
        with TemporaryDirectory() as folder:
            found = surprises(str(options.compiler), patterns, Path(folder))
    except (BadTwin, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    refused = sum(1 for pattern in patterns if pattern.forms[0].refusal)
    print(*found, f"{len(patterns)} patterns, {refused} recorded as refused", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
