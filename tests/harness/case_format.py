"""Reading a case: a Cursive program whose comments say what the compiler must do with it.

Every line keeps its number in the files that are laid out, so reports point into the case itself.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

from harness import ROOT, TESTS
from harness.compiler import Report

MARK = re.compile(r"//~(!?)\s*(.*?)\s*$")
CODES = re.compile(r"[EW]-[A-Z0-9-]+(\|[EW]-[A-Z0-9-]+)*")
DIRECTIVE = re.compile(r"// ([a-z-]+)(?:: ?(.*))?")
ABOUT_MARK = re.compile(r"\s*// (help|says): (.+)")
MAIN_FILE = "main.cursive"


class BadCase(ValueError):
    """The case's own comments make no sense."""


@dataclass
class Mark:
    """One expected diagnostic. Line 0 stands for any place, or none."""

    file: str
    line: int
    codes: tuple[str, ...]
    stays: bool  # Whether its line is in every version of the program.
    helps: list[str] = field(default_factory=list)
    sayings: list[str] = field(default_factory=list)

    @property
    def is_warning(self) -> bool:
        return self.codes[0].startswith("W-")

    def fits(self, report: Report) -> bool:
        placed = report.line == self.line and report.file.endswith("src/" + self.file)
        return report.code.startswith(self.codes) and (placed or not self.line)


@dataclass
class Case:
    name: str
    lines: list[str]
    lines_before: int = 0  # In the page that the case is a block of.

    def directive(self, name: str) -> list[str]:
        found = (DIRECTIVE.fullmatch(line) for line in self.lines)
        return [match[2] or "" for match in found if match and match[1] == name]

    def choice(self, name: str, default: str, *others: str) -> str:
        values = self.directive(name) or [default]
        if len(values) > 1 or values[0] not in (default, *others):
            raise BadCase(f"`// {name}:` takes one of {default}, {', '.join(others)}, once")
        return values[0]

    def file_of_each_line(self) -> list[str]:
        files, current = [], MAIN_FILE
        for line in self.lines:
            if line.startswith("// file: "):
                current = line.removeprefix("// file: ")
            files.append(current)
        return files

    def marks(self) -> list[Mark]:
        marks: list[Mark] = []
        for number, (line, file) in enumerate(zip(self.lines, self.file_of_each_line()), 1):
            if about := ABOUT_MARK.fullmatch(line):
                if not marks:
                    raise BadCase(f"line {number} follows no mark")
                (marks[-1].helps if about[1] == "help" else marks[-1].sayings).append(about[2])
            else:
                marks += marks_on_line(line, file, number)
        return marks

    def files(self, *restored: Mark) -> dict[str, str]:
        """The sources, with every line that is refused by itself blanked, except `restored`."""
        blanked = {mark.line for mark in self.marks() if not mark.stays and mark not in restored}
        files: dict[str, list[str]] = {}
        for number, (line, file) in enumerate(zip(self.lines, self.file_of_each_line()), 1):
            lines = files.setdefault(file, [])
            lines += [""] * (number - 1 - len(lines)) + ["" if number in blanked else line]
        return {file: "\n".join(lines) for file, lines in files.items()}


def marks_on_line(line: str, file: str, number: int) -> list[Mark]:
    if line.startswith("// error: "):
        words, number, together = line.split()[2:], 0, True
    elif mark := MARK.search(line):
        words, together = mark[2].split(), bool(mark[1])
    else:
        return []
    if not words or not all(CODES.fullmatch(word) for word in words):
        raise BadCase(f"malformed mark: {line.strip()}")
    if not together and len(words) > 1 and any(word.startswith("E-") for word in words):
        raise BadCase(f"several errors on a line need `//~!`: {line.strip()}")
    return [
        Mark(file, number, tuple(word.split("|")), together or word.startswith("W-"))
        for word in words
    ]


def read_lines(path: Path) -> list[str]:
    return path.read_bytes().decode().split("\n")


def file_cases() -> list[Case]:
    paths = sorted(TESTS.rglob("*.cursive"))
    return [Case(str(path.relative_to(ROOT)), read_lines(path)) for path in paths]


def page_cases(page: Path) -> list[Case]:
    """The blocks of a Markdown page that are fenced as `cursive`."""
    cases, fence, indent = [], None, ""
    lines = read_lines(page)
    for number, line in enumerate(lines, 1):
        if line.strip() == "```cursive":
            fence, indent = number, line[: line.index("`")]
        elif fence and line.strip() == "```":
            block = [row.removeprefix(indent) for row in lines[fence:number - 1]]
            cases.append(Case(f"{page.relative_to(ROOT)}:{fence}", [*block, ""], fence))
            fence = None
    return cases
