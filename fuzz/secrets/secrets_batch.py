"""Runs a batch of programs under `cursive test --constant-time`, and says which of them failed."""

import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from secrets_driver import source
from secrets_programs import generate

SECONDS = 600
MANIFEST = ('[language]\nversion = "1.0.0"\n\n'
            '[assembly]\nname = "case"\nkind = "library"\nroot = "src"\n')
EXECUTABLES = {"debug": "build/bin/case-test", "release": "build/release/bin/case-test"}
LEAK = re.compile(r"leak: (.*)\n((?: +at .*\n)*)")
WRONG = re.compile(r"wrong result from p(\d+)")
PROGRAM = re.compile(r"\bcase::p(\d+)")
FUNCTION = re.compile(r"^[0-9a-f]+ <(.*)>:\n((?:.+\n)*)", re.MULTILINE)
DIVISION = re.compile(r"\t(i?div[bwlq]?\s|call.*<__u?(div|mod))")


class BatchError(Exception):
    """A batch went wrong in a way that is no one program's."""


@dataclass(frozen=True, order=True)
class Failure:
    seed: int
    mode: str
    kind: str
    detail: str

    def __str__(self) -> str:
        return f"seed {self.seed}, {self.mode}: {self.detail}"


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    failures: set[Failure] = field(default_factory=set)


def execute(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, check=False, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        raise BatchError(f"`{' '.join(command)}` took over {SECONDS} s") from None


def run(compiler: Path, folder: Path, mode: str) -> set[Failure]:
    command = [str(compiler), "test", "--constant-time", "--diagnostics=short", "--jobs=1"]
    done = execute(command + ["--release"] * (mode == "release"), folder)
    if done.returncode == 0 and done.stdout.endswith("\n1 passed, 0 failed\n"):
        return set()
    failures = {Failure(int(seed), mode, "wrong", "the result is not the model's")
                for seed in WRONG.findall(done.stdout)}
    for what, frames in LEAK.findall(done.stdout):
        owner = PROGRAM.search(frames)
        if not owner:
            raise BatchError(f"in {mode}, outside the programs, {what}\n{frames}")
        failures.add(Failure(int(owner[1]), mode, "leak", what))
    if not failures:
        errors = [line for line in done.stderr.splitlines() if not line.startswith("W-")]
        raise BatchError("\n".join([f"in {mode}", *errors[:10], done.stdout[-2000:]]))
    return failures


def divisions(folder: Path, mode: str, seeds: Sequence[int]) -> set[Failure]:
    """Valgrind cannot see these. No program divides anything but secrets."""
    listing = execute(["objdump", "-d", "--no-show-raw-insn", EXECUTABLES[mode]], folder).stdout
    bodies = [(int(owner[1]), body) for name, body in FUNCTION.findall(listing)
              if (owner := PROGRAM.search(name))]
    if {seed for seed, _ in bodies} != set(seeds):
        raise BatchError(f"in {mode}, objdump does not show every program")
    return {Failure(seed, mode, "divide", "the code has a division")
            for seed, body in bodies if DIVISION.search(body)}


def judge(compiler: Path, modes: Sequence[str], seeds: Sequence[int]) -> Tally:
    programs = [generate(seed) for seed in seeds]
    tally = Tally(Counter(feature for program in programs for feature in program.features))
    with tempfile.TemporaryDirectory(prefix="cursive-secrets-") as scratch:
        folder = Path(scratch)
        (folder / "src").mkdir()
        (folder / "Cursive.toml").write_text(MANIFEST)
        (folder / "src/main.cursive").write_text(source(programs))
        for mode in modes:
            try:
                tally.failures |= run(compiler, folder, mode) | divisions(folder, mode, seeds)
            except BatchError as error:
                raise BatchError(f"seeds {seeds[0]} to {seeds[-1]}: {error}") from None
    tally.counts["programs"] = len(programs)
    tally.counts["failed"] = len({each.seed for each in tally.failures})
    tally.counts.update(f"{kind} in {mode}" for _, kind, mode in
                        {(each.seed, each.kind, each.mode) for each in tally.failures})
    return tally
