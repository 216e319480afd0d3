"""Edit one body of the generated project, and know what the program must then give.

The C twin says what: it gets the same new line, but reads that line's number as it runs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import BenchmarkError, exit_status, run
from workshop import Program

C_DECLARATIONS = "char *getenv(const char *); long atol(const char *);\n"
C_LINE = 'total += atol(getenv("ADDED"));'
LARGEST_NUMBER = 100


def with_line(text: str, comment: str, new_line: str) -> str:
    """Insert a line before the last statement of the procedure that has this comment."""
    end = text.index("\n}", text.index(comment))
    place = text.rindex("\n", 0, end)
    return f"{text[:place]}\n    {new_line}{text[place:]}"


class Editor:
    """Edits the first procedure of the middle file, so that all the file's other bodies move."""

    def __init__(self, program: Program, scratch: Path) -> None:
        self.file = program.middle_file()
        self.original = self.file.read_text()
        self.comment = next(line for line in self.original.splitlines() if line.startswith("//"))
        self.oracle = scratch / "oracle"
        source = self.oracle.with_suffix(".c")
        edited = with_line(program.c.read_text(), self.comment, C_LINE)
        source.write_text(C_DECLARATIONS + edited)
        run(["clang-22", source, "-o", self.oracle])
        self.number = 0

    def status_after_adding(self, number: int) -> int:
        return exit_status(["env", f"ADDED={number}", self.oracle])

    def next_telling_number(self) -> int:
        """A number that has not been used, and that changes the status."""
        unedited = self.status_after_adding(0)
        while self.number < LARGEST_NUMBER:
            self.number += 1
            if self.status_after_adding(self.number) != unedited:
                return self.number
        raise BenchmarkError("no edit changes what the program gives; try another --seed")

    @contextmanager
    def edit(self) -> Iterator[int]:
        """Make a new edit for a while, and give the status that the program must then have."""
        number = self.next_telling_number()
        line = f"total +%= {number}"
        self.file.write_text(with_line(self.original, self.comment, line))
        try:
            yield self.status_after_adding(number)
        finally:
            self.file.write_text(self.original)
