"""Laying out a project, running the compiler named by $CURSIVE on it, and reading its reports.

A fault, a sanitizer's report or a hang raises Crash, so no test can mistake one for a refusal.
"""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

SECONDS = 60
FAULT_STATUS = 70
SANITIZER = re.compile(r"(Address|Leak|Thread|UndefinedBehavior)Sanitizer|:\d+: runtime error: ")
SHORT_LINE = re.compile(r"([EW]-[A-Z]{3}-\d{4}) \((?:error|warning)\)(.*?)(?: @(.+):(\d+):(\d+))?")


class Crash(AssertionError):
    """The compiler did something that no input may make it do."""


@dataclass(frozen=True)
class Report:
    """One line of the short format. With no place, `file` is empty and the numbers are 0."""

    code: str
    message: str
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        place = f" at {self.file}:{self.line}" if self.file else ""
        return f"{self.code}{place}: {self.message[:160]}"


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: str
    stderr: str

    def reports(self, prefix: str = "") -> list[Report]:
        lines = (SHORT_LINE.fullmatch(line) for line in self.stderr.split("\n"))
        return [
            Report(m[1], m[2].removeprefix(": "), m[3] or "", int(m[4] or 0), int(m[5] or 0))
            for m in lines
            if m and m[1].startswith(prefix)
        ]

    def errors(self) -> list[Report]:
        return self.reports("E-")

    def summary(self) -> str:
        shown = [str(error) for error in self.errors()[:4]] or self.stderr[:600].splitlines()[:4]
        return "\n".join([f"exit {self.status}", *shown])


def run_compiler(folder: Path, *arguments: str) -> Outcome:
    # A group of its own lets a timeout also end the program that `cursive run` started.
    with subprocess.Popen(
        [os.environ["CURSIVE"], *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            stdout, stderr = process.communicate(timeout=SECONDS)
        except (subprocess.TimeoutExpired, KeyboardInterrupt) as reason:
            os.killpg(process.pid, signal.SIGKILL)
            if isinstance(reason, KeyboardInterrupt):
                raise
            raise Crash(f"`cursive {' '.join(arguments)}` took over {SECONDS} s") from None
    outcome = Outcome(
        process.returncode, stdout.decode(errors="replace"), stderr.decode(errors="replace")
    )
    if outcome.status == FAULT_STATUS or SANITIZER.search(outcome.stderr):
        raise Crash(f"`cursive {' '.join(arguments)}` crashed:\n{outcome.stderr[-3000:]}")
    return outcome


def run_short(folder: Path, command: str, *options: str) -> Outcome:
    return run_compiler(folder, command, ".", "--diagnostics=short", *options)


@contextmanager
def scratch_project(
    files: Mapping[str, str | bytes], version: int = 1, kind: str = "executable"
) -> Iterator[Path]:
    """A project whose one assembly is named `case`. `files` are relative to its source root."""
    language = '[language]\nversion = "1.0.0"\n\n' if version else ""
    assembly = f'[assembly]\nname = "case"\nkind = "{kind}"\nroot = "src"\n'
    with tempfile.TemporaryDirectory(prefix="cursive-case-") as scratch:
        Path(scratch, "Cursive.toml").write_text(language + assembly)
        for name, content in files.items():
            path = Path(scratch, "src", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        yield Path(scratch)


def compile_source(
    source: str | bytes, command: str = "check", version: int = 1, diagnostics: str = "short"
) -> Outcome:
    """Give one command a project that has only `src/main.cursive`."""
    with scratch_project({"main.cursive": source}, version) as folder:
        return run_compiler(folder, command, ".", f"--diagnostics={diagnostics}")
