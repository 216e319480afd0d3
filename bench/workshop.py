"""What the measures of build time share: the generated programs, and cold runs of the compiler."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from measure import BenchmarkError, Command, Run, exit_status, run

GENERATOR = Path(__file__).resolve().parent / "generate.py"


class Program:
    """The forms in which generate.py writes one program."""

    def __init__(self, folder: Path) -> None:
        self.project = folder / "project"
        self.one_file = folder / "whole.cursive"
        self.c = folder / "whole.c"
        self.rust = folder / "crate/main.rs"

    def middle_file(self) -> Path:
        files = sorted(self.project.glob("src/*/*.cursive"))
        return files[len(files) // 2]


@dataclass(frozen=True)
class Workshop:
    compiler: Path
    scratch: Path
    lines: int
    seed: int
    rounds: int

    @property
    def short_rounds(self) -> int:
        """For what takes a fraction of a second, and so is easily disturbed."""
        return 2 * self.rounds - 1

    @property
    def long_rounds(self) -> int:
        """For what takes many seconds."""
        return (self.rounds + 2) // 3

    @property
    def cache(self) -> Path:
        return self.scratch / "cache"

    def own_the_cache(self) -> None:
        os.environ["XDG_CACHE_HOME"] = str(self.cache)

    def program(self, lines: int) -> Program:
        folder = self.scratch / f"generated-{lines}"
        if not folder.exists():
            # In a process of its own, so that its memory does not raise the floor of the peaks.
            run([sys.executable, GENERATOR, folder, f"--lines={lines}", f"--seed={self.seed}"])
        return Program(folder)

    def warm(self, command: str, source: Path, *options: str | Path) -> Run:
        return run_without_warnings([self.compiler, command, source, *options])

    def cold(self, command: str, source: Path, *options: str | Path) -> Run:
        """Run the compiler with nothing left of an earlier run."""
        for folder in (self.cache, source / "build"):
            if folder.exists():
                shutil.rmtree(folder)
        return self.warm(command, source, *options)


def run_without_warnings(command: Command) -> Run:
    result = run(command)
    if "warning" in result.output:
        raise BenchmarkError(f"{command[0]} gave warnings\n{result.output[:4000]}")
    return result


def require_one_status(*executables: Path) -> None:
    statuses = {executable.name: exit_status([executable]) for executable in executables}
    if len(set(statuses.values())) != 1:
        raise BenchmarkError(f"the exit statuses of the twins do not agree: {statuses}")
