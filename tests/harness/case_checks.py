"""Holding the compiler to a case. Each function yields the faults that it finds, in words.

Codes and places are read from the short format, and wording from the human one.
"""

import re
import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from harness.case_format import BadCase, Case, Mark
from harness.compiler import Outcome, Report, run_compiler, run_short, scratch_project

MODES = {"debug": [], "release": ["--release"], "interpreted": ["--interpret"]}
SOURCE_ROW = re.compile(r"^ *\d+ \|.*$", re.M)


def kind_of(case: Case) -> str:
    return case.choice("kind", "executable", "library", "tests")


def modes_of(case: Case) -> list[str]:
    if case.directive("check-only"):
        return []
    reasons = case.directive("native-only")
    if "" in reasons:
        raise BadCase("`// native-only:` needs its reason")
    is_native = reasons or kind_of(case) == "library"
    return [mode for mode in MODES if mode != "interpreted" or not is_native]


def lay_out(case: Case, *restored: Mark) -> AbstractContextManager[Path]:
    version = int(case.choice("version", "1", "0"))
    kind = "library" if kind_of(case) == "tests" else kind_of(case)
    return scratch_project(case.files(*restored), version, kind)


def wanted(case: Case, mark: Mark) -> str:
    place = f"line {case.lines_before + mark.line}: " if mark.line else ""
    return f"{place}wanted {'|'.join(mark.codes)}"


def wording_faults(case: Case, folder: Path, marks: list[Mark]) -> Iterator[str]:
    worded = [mark for mark in marks if mark.helps or mark.sayings]
    if not worded:
        return
    blocks = run_compiler(folder, "check", ".", "--diagnostics=human").stderr.split("\n\n")
    for mark in worded:
        place = f"src/{mark.file}:{mark.line}:" if mark.line else ""
        # The quoted source is left out, as it could hold the very comment that asks for the text.
        shown = [SOURCE_ROW.sub("", block) for block in blocks if place in block]
        helps = [block.partition("= help: ")[2] for block in shown]
        for texts, places, verb in ((mark.helps, helps, "help"), (mark.sayings, shown, "say")):
            for text in texts:
                if not any(text in written for written in places):
                    yield f"{wanted(case, mark)} to {verb} {text!r}:\n" + "\n".join(shown)


def set_faults(case: Case, marks: list[Mark], reports: list[Report], exact: bool) -> Iterator[str]:
    unclaimed = list(reports)
    for mark in marks:
        if report := next((report for report in unclaimed if mark.fits(report)), None):
            unclaimed.remove(report)
        else:
            yield f"{wanted(case, mark)}, which is missing"
    if exact:
        yield from (f"unexpected {report}" for report in unclaimed[:10])


def standing_faults(case: Case, folder: Path, outcome: Outcome) -> Iterator[str]:
    """Compare a check with the marks whose lines are always in the program."""
    marks = [mark for mark in case.marks() if mark.stays]
    errors = [mark for mark in marks if not mark.is_warning]
    warnings = [mark for mark in marks if mark.is_warning]
    if outcome.status != (1 if errors else 0):
        yield f"the check gave {outcome.summary()}"
        return
    yield from set_faults(case, errors, outcome.errors(), not case.directive("cascade"))
    exact = bool(case.directive("exact-warnings"))
    yield from set_faults(case, warnings, outcome.reports("W-"), exact)
    yield from wording_faults(case, folder, marks)


def behaviour_faults(case: Case, folder: Path, mode: str, *options: str) -> Iterator[str]:
    command = "build" if kind_of(case) == "library" else "run"
    outcome = run_short(folder, command, *MODES[mode], *options)
    status = int((case.directive("exit") or ["0"])[0])
    if status == -signal.SIGABRT and "x86_64-pc-windows-msvc" in options:
        status = 128 + signal.SIGABRT  # Windows has no signals.
    stdout = "".join(line + "\n" for line in case.directive("out"))
    if outcome.errors() or outcome.status != status:
        yield f"{mode}: wanted exit {status}, got {outcome.summary()}"
    elif outcome.stdout != stdout:
        yield f"{mode}: wrong output\nwanted {stdout[:800]!r}\ngot    {outcome.stdout[:800]!r}"
    else:
        for text in case.directive("stderr"):
            if text not in outcome.stderr:
                yield f"{mode}: standard error lacks {text!r}:\n{outcome.stderr[-600:]}"


def test_faults(folder: Path, mode: str, *options: str) -> Iterator[str]:
    outcome = run_short(folder, "test", "-j1", *MODES[mode], *options)
    if outcome.status != 0 or not re.search(r"^[1-9]\d* passed, 0 failed$", outcome.stdout, re.M):
        failures = re.sub(r"^ok .*\n", "", outcome.stdout, flags=re.M)
        yield f"{mode}: the tests gave {outcome.summary()}\n{failures[:3000]}"


def refusal_faults(case: Case, mark: Mark) -> Iterator[str]:
    with lay_out(case, mark) as folder:
        outcome = run_short(folder, "check")
        errors = outcome.errors()
        if outcome.status != 1 or not errors or not mark.fits(errors[0]):
            yield f"{wanted(case, mark)}, got {outcome.summary()}"
        elif len(errors) > 1 and not case.directive("cascade"):
            yield f"{wanted(case, mark)} alone, got {outcome.summary()}"
        else:
            yield from wording_faults(case, folder, [mark])


def mode_faults(case: Case, folder: Path, modes: list[str]) -> Iterator[str]:
    for mode in modes:
        if kind_of(case) == "tests":
            yield from test_faults(folder, mode)
        else:
            yield from behaviour_faults(case, folder, mode)


def case_faults(case: Case) -> Iterator[str]:
    errors = [mark for mark in case.marks() if not mark.is_warning]
    one_by_one = [mark for mark in errors if not mark.stays]
    if one_by_one and len(one_by_one) < len(errors):
        raise BadCase("`//~` errors cannot share a case with `//~!` or `// error:`")
    with lay_out(case) as folder:
        outcome = run_short(folder, "check")
        yield from standing_faults(case, folder, outcome)
        if outcome.status != 0:
            return
        yield from mode_faults(case, folder, modes_of(case))
    for mark in one_by_one:
        yield from refusal_faults(case, mark)
