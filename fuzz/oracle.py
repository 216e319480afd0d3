"""Judging a range of seeds: which programs are refused, stopped, or run differently when built."""

import re
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import batch
import features
from compiler import FAULT_STATUS, Outcome, build, execute, interpret
from generator.program import Program, generate

SAFETY_CODES = {"E-MEM-3001", "E-MEM-3020", "E-TYP-1601", "E-TYP-1602"}
STOPPED = re.compile(r"undefined behaviour|\bleak")


@dataclass(frozen=True)
class Failure:
    program: Program
    reason: str


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    failures: list[Failure] = field(default_factory=list)

    def fail(self, program: Program, reason: str) -> None:
        self.failures.append(Failure(program, reason))


def screen(compiler: Path, program: Program, folder: Path, tally: Tally) -> Outcome | None:
    """What the interpreter does with the program, if it is accepted and runs to its end."""
    source = folder / "program.cursive"
    source.write_text(program.source)
    outcome = interpret(compiler, source)
    tally.counts["generated"] += 1
    if codes := outcome.codes:
        tally.counts.update(["refused", f"refused by {codes[0]}"])
        if outcome.status != 1 or not SAFETY_CODES.issuperset(codes):
            tally.fail(program, f"refused, but not for a move or a loan: {outcome.summary()}")
        return None
    tally.counts["accepted"] += 1
    tally.counts["accepted with a hazard"] += program.hazard is not None
    if STOPPED.search(outcome.stderr):
        tally.counts["stopped by the interpreter"] += 1
        tally.fail(program, f"the interpreter stopped it: {outcome.summary()}")
        return None
    panicked = "panic: " in outcome.stderr
    if outcome.status == FAULT_STATUS or (outcome.status < 0 or outcome.stderr) and not panicked:
        tally.fail(program, f"the compiler failed: {outcome.summary()}")
        return None
    tally.counts["accepted and panicked"] += panicked
    return outcome


def difference(expected: Outcome, actual: Outcome) -> str:
    lines = zip_longest(expected.stdout.split("\n"), actual.stdout.split("\n"))
    for number, (wanted, found) in enumerate(lines, 1):
        if wanted != found:
            return f"line {number} of the output is {found!r}, not {wanted!r}"
    if actual.status != expected.status:
        return f"the status is {actual.status}, not {expected.status}"
    return ""


def compare(compiler: Path, expected: dict[Program, Outcome], tally: Tally) -> None:
    with tempfile.TemporaryDirectory(prefix="cursive-fuzz-") as scratch:
        project = Path(scratch)
        batch.lay_out(list(expected), project)
        for profile in ("debug", "release"):
            built = build(compiler, project, profile == "release", project / profile)
            if built.status != 0:
                bisect(compiler, expected, tally, f"the {profile} build failed: {built.summary()}")
                return
        for program, outcome in expected.items():
            tally.counts["compared"] += 1
            tally.counts.update(f"compared with {name}" for name in features.used_by(program.items))
            for profile in ("debug", "release"):
                actual = execute([str(project / profile)], SEED=str(program.seed))
                if found := difference(outcome, actual):
                    tally.fail(program, f"{profile} differs from the interpreter: {found}")
                    break


def bisect(compiler: Path, expected: dict[Program, Outcome], tally: Tally, reason: str) -> None:
    """Find the programs that keep a batch from building, and compare the rest."""
    pairs = list(expected.items())
    if len(pairs) == 1:
        tally.fail(pairs[0][0], reason)
        return
    for half in (pairs[::2], pairs[1::2]):
        compare(compiler, dict(half), tally)


def judge(compiler: Path, interpret_only: bool, seeds: range) -> Tally:
    tally = Tally()
    expected = {}
    with tempfile.TemporaryDirectory(prefix="cursive-fuzz-") as scratch:
        for program in map(generate, seeds):
            if outcome := screen(compiler, program, Path(scratch), tally):
                expected[program] = outcome
    if expected and not interpret_only:
        compare(compiler, expected, tally)
    return tally
