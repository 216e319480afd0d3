"""Builds many signatures as one program, and runs it against each C compiler's library."""

import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import abi_c
import abi_cursive
from abi_model import features
from abi_signatures import Signature, Way

HERE = Path(__file__).resolve().parent
BUILD_SECONDS = 900
RUN_SECONDS = 60
GCC, CLANG = "gcc", "clang-22"
STAND_INS = f"{GCC} -O0 -DSTAND_INS"
CLANG_CRASH = re.compile(r"LLVM IR generation of declaration '[a-z_]+(\d+)'")
MANIFEST = """\
[language]
version = "1.0.0"

[assembly]
name = "abi"
kind = "executable"
root = "src"
link = ["peer"]
link_paths = ["."]
"""

Step = tuple[Signature, Way]


class BuildError(Exception):
    pass


@dataclass(frozen=True)
class Plan:
    compiler: Path
    modes: list[str]  # Of "debug", "release" and "interpret".
    levels: list[str]  # Of C's optimisation.


@dataclass(frozen=True)
class Mismatch:
    seed: int
    way: Way
    mode: str
    peer: str
    problem: str

    def __str__(self) -> str:
        return (f"seed {self.seed}, {self.way.name.lower()}, {self.mode}, with {self.peer}: "
                f"{self.problem}")


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    failures: list[Mismatch] = field(default_factory=list)
    disputes: list[Mismatch] = field(default_factory=list)


def write_project(folder: Path, signatures: list[Signature]) -> None:
    (folder / "src").mkdir(parents=True, exist_ok=True)
    (folder / "Cursive.toml").write_text(MANIFEST)
    (folder / "src/main.cursive").write_text(abi_cursive.program(signatures))
    for name in ("support.c", "support.h"):
        shutil.copy(HERE / name, folder)


class Batch:
    def __init__(self, plan: Plan, folder: Path, signatures: list[Signature]) -> None:
        self.plan = plan
        self.folder = folder
        self.signatures = signatures
        self.environment = os.environ | {"LD_LIBRARY_PATH": str(folder), "TMPDIR": str(folder)}
        self.crashes: dict[str, set[int]] = {GCC: set(), CLANG: set()}
        self.tally = Tally()

    def features(self, signature: Signature) -> set[str]:
        """What is worth counting in it."""
        return set(features(signature))

    def build(self, *command: str) -> None:
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=BUILD_SECONDS, check=False, env=self.environment)
        if done.returncode:
            errors = [line for line in done.stderr.splitlines() if "(warning)" not in line]
            raise BuildError("\n".join([f"`{' '.join(command)}` failed:", *errors[:10]]))

    def build_c(self, compiler: str, write: Callable[[list[Signature]], str],
                signatures: list[Signature], *options: str) -> None:
        """Builds all but the signatures on which the compiler itself crashes."""
        crashes = self.crashes[compiler.split()[0]]
        while True:
            kept = [each for each in signatures if each.seed not in crashes]
            absent = "".join(map(abi_c.absent, crashes))
            (self.folder / "generated.c").write_text(write(kept) + absent)
            try:
                self.build(*compiler.split(), "-w", "-Wno-psabi", "generated.c", *options)
                return
            except BuildError as error:
                crash = CLANG_CRASH.search(str(error))
                if not crash or int(crash[1]) in crashes:
                    raise
                crashes.add(int(crash[1]))

    def use(self, peer: str) -> None:
        """Makes `libpeer.so` the one that this command builds."""
        library = peer.replace(" ", "") + ".so"
        if not (self.folder / library).exists():
            self.build_c(peer, abi_c.peer, self.signatures, "-shared", "-fPIC", "support.o",
                         "-o", library)
        (self.folder / "libpeer.so").unlink(missing_ok=True)
        (self.folder / "libpeer.so").symlink_to(library)

    def cursive_command(self, mode: str) -> list[str]:
        common = ["--diagnostics=short", "--jobs=1"]
        if mode == "interpret":
            return [str(self.plan.compiler), "run", "--interpret", *common]
        self.build(str(self.plan.compiler), "build", *common, f"--output={mode}",
                   *["--release"] * (mode == "release"))
        return [f"./{mode}"]

    def attempt(self, command: list[str], steps: list[Step]) -> tuple[list[str], str]:
        """The lines that the program prints, and how it ended."""
        numbers = "".join(f"{signature.seed * len(Way) + way}\n" for signature, way in steps)
        try:
            done = subprocess.run(command, cwd=self.folder, input=numbers.encode(), check=False,
                                  capture_output=True, timeout=RUN_SECONDS, env=self.environment)
        except subprocess.TimeoutExpired as late:
            return (late.stdout or b"").decode().splitlines(), f"took over {RUN_SECONDS} s"
        errors = (line for line in done.stderr.decode(errors="replace").splitlines()
                  if "(warning)" not in line)
        return done.stdout.decode().splitlines(), f"exit {done.returncode} {next(errors, '')}"

    def run(self, command: list[str], mode: str, peer: str, steps: list[Step]) -> list[Mismatch]:
        """Takes every step, starting the program again after each that goes wrong."""
        self.use(peer)
        steps = [step for step in steps if step[0].seed not in self.crashes[peer.split()[0]]]
        self.tally.counts["calls"] += len(steps) * (mode != "twin")
        mismatches = []
        while steps:
            lines, ending = self.attempt(command, steps)
            if not lines and self.attempt(command, [])[1].strip() != "exit 0":
                raise BuildError(f"{mode}, with {peer}, does not start: {ending}")
            taken = 0
            for (signature, way), line in zip(steps, [*lines, ""]):
                taken += 1
                leaves = signature.leaf_names
                if line != f"right {len(leaves)}":
                    problem = describe(line, leaves) if line else ending.strip()
                    mismatches.append(Mismatch(signature.seed, way, mode, peer, problem))
                    break
            steps = steps[taken:]
        return mismatches

    def disputed(self, compiler: str, signatures: list[Signature], peers: list[str]) -> set[int]:
        """The seeds on which the other C compiler, in Cursive's place, fails with this one too."""
        other = CLANG if compiler == GCC else GCC
        seeds: set[int] = set()
        for level in ("-O0", "-O2"):
            self.use(STAND_INS)
            self.build_c(f"{other} {level}", abi_c.twin, signatures, "-L.", "-lpeer", "-o", "twin")
            steps = [(each, way) for each in signatures for way in each.ways
                     if each.seed not in self.crashes[other]]
            for peer in peers:
                seeds.update(each.seed for each in self.run(["./twin"], "twin", peer, steps))
        return seeds | {each.seed for each in signatures} & self.crashes[other]

    def judge(self) -> None:
        signatures = self.signatures
        write_project(self.folder, signatures)
        self.build(GCC, "-O1", "-fPIC", "-c", "support.c")
        self.use(STAND_INS)
        peers = {name: [f"{name} {level}" for level in self.plan.levels] for name in (GCC, CLANG)}
        steps = [(signature, way) for signature in signatures for way in signature.ways]
        found: list[Mismatch] = []
        for mode, command in [(mode, self.cursive_command(mode)) for mode in self.plan.modes]:
            for peer in [STAND_INS, *peers[GCC], *peers[CLANG]]:
                found += self.run(command, mode, peer, steps)
        against_model = {each.seed for each in found if each.peer == STAND_INS}
        for name, commands in peers.items():
            seeds = {each.seed for each in found if each.peer in commands} - against_model
            if seeds:
                suspects = [each for each in signatures if each.seed in seeds]
                seeds = self.disputed(name, suspects, commands)
            self.tally.disputes += [m for m in found if m.peer in commands and m.seed in seeds]
            self.tally.counts[f"disputed: {name} departs from the psABI"] += len(seeds)
        self.tally.counts[f"disputed: {CLANG} crashes"] += len(self.crashes[CLANG])
        disputes = set(self.tally.disputes)
        self.tally.failures = [each for each in found if each not in disputes]


def describe(line: str, leaves: list[str]) -> str:
    verdict, number = line.split()
    if verdict == "wrong" and int(number) < len(leaves):
        return f"`{leaves[int(number)]}` is wrong"
    return f"{number} leaves were checked, of {len(leaves)}"


def judge(new_batch: Callable[[Path, list[Signature]], Batch],
          generate: Callable[[int], Signature], seeds: range) -> Tally:
    signatures = [generate(seed) for seed in seeds]
    with tempfile.TemporaryDirectory() as scratch:
        batch = new_batch(Path(scratch), signatures)
        try:
            batch.judge()
        except (BuildError, subprocess.TimeoutExpired) as error:
            raise BuildError(f"seeds {seeds[0]} to {seeds[-1]}: {error}") from None
    counts = batch.tally.counts
    for signature in signatures:
        counts.update(batch.features(signature))
        counts.update(signatures=1, leaves=len(signature.leaf_names))
    counts["failed"] = len({each.seed for each in batch.tally.failures})
    return batch.tally
