#!/usr/bin/env python3
"""Generate programs with labels, and check that no high input changes a low output."""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from label_program import DIVIDER, Program, generate

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

SECONDS = 120
PANIC = "panic: a computation on labelled values failed\n"
ERROR = re.compile(r"^(E-[A-Z]{3}-\d{4}) \(error\).*", re.MULTILINE)
WARNING = re.compile(r"^W-[A-Z]{3}-\d{4} \(warning\).*\n", re.MULTILINE)
LEAK = "a high input changes the low output"
NATIVE_EVERY = 20


@dataclass(frozen=True)
class Run:
    status: int
    low: str
    high: str
    stderr: str

    @property
    def is_cut_short(self) -> bool:
        return (self.status, self.stderr) == (255, PANIC)


@dataclass
class Verdict:
    counts: list[str] = field(default_factory=list)
    failure: str | None = None


def execute(command: list[str]) -> Run:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          check=False, timeout=SECONDS)
    low, _, high = done.stdout.partition(DIVIDER)
    return Run(done.returncode, low, high, WARNING.sub("", done.stderr))


def leaks(first: Run, second: Run) -> bool:
    """Whether a block ends may be seen, so a run that one cuts short need only start alike."""
    for one, other in [(first, second), (second, first)]:
        if one.is_cut_short and other.low.startswith(one.low):
            return False
    return (first.status, first.low, first.stderr) != (second.status, second.low, second.stderr)


def run_both(program: Program, command: list[str]) -> list[Run]:
    return [execute([*command, *map(str, numbers)]) for numbers in program.inputs]


def judge_refusal(program: Program, stderr: str) -> Verdict:
    if program.rule and all(code.startswith("E-SEC") for code in ERROR.findall(stderr)):
        return Verdict(["refused", f"refused: {program.rule}"])
    return Verdict(failure=f"wrongly refused: {stderr.splitlines()[0]}")


def judge(program: Program, compiler: str, is_native: bool) -> Verdict:
    with tempfile.TemporaryDirectory() as scratch:
        source, binary = Path(scratch, "case.cursive"), str(Path(scratch, "case"))
        source.write_text(program.text)
        common = [str(source), "--diagnostics=short", "--jobs=1"]
        runs = run_both(program, [compiler, "run", "--interpret", *common, "--"])
        if ERROR.search(runs[0].stderr):
            return judge_refusal(program, runs[0].stderr)
        if leaks(*runs):
            return Verdict(["leaked"], LEAK)
        if program.rule:
            return Verdict(failure=f"an attack on the rule `{program.rule}` is accepted")
        for run in runs:
            if run.status and not run.is_cut_short:
                return Verdict(failure=f"exit {run.status}: {run.stderr[:200]}")
        modes: list[list[str]] = [[], ["--release"]] if is_native else []
        for mode in modes:
            built = execute([compiler, "build", *common, *mode, f"--output={binary}"])
            if built.status or run_both(program, [binary]) != runs:
                return Verdict(failure=f"the build {mode} differs from the interpreter")
    facts = {"accepted": True, "accepted, and built in both modes": is_native,
             "accepted, and ended by a panic in a block": any(run.is_cut_short for run in runs),
             "accepted, with high outputs that differ": runs[0].high != runs[1].high}
    return Verdict([name for name, holds in facts.items() if holds])


def main() -> int:
    parser = Parser(__doc__)
    parser.add_seeds("programs", 100)
    parser.add_jobs()
    parser.add_show()
    options = parser.parse()
    if options.show:
        program = generate(options.seed)
        print(program.text + "".join(f"// Arguments: {numbers}\n" for numbers in program.inputs))
        return 0
    seeds = range(options.seed, options.seed + options.count)
    counts: Counter[str] = Counter(generated=len(seeds))
    compiler = str(options.compiler)
    with ThreadPoolExecutor(options.jobs) as pool:
        verdicts = pool.map(
            lambda seed: judge(generate(seed), compiler, seed % NATIVE_EVERY == 0), seeds)
        for seed, verdict in zip(seeds, verdicts):
            counts.update(verdict.counts + ["failed"] * bool(verdict.failure))
            if verdict.failure:
                print(f"seed {seed}: {verdict.failure}", file=sys.stderr)
    for name, count in sorted(counts.items()):
        print(f"{count:6} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
