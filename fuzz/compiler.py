"""Running the compiler, its interpreter and the executables that it builds."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

SECONDS = 60
BUILD_SECONDS = 600
FAULT_STATUS = 70
TIMED_OUT = -1000
ERROR = re.compile(r"^(E-[A-Z]{3}-\d{4}) \(error\)", re.MULTILINE)
WARNING = re.compile(r"^W-[A-Z]{3}-\d{4} \(warning\).*\n", re.MULTILINE)


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: str
    stderr: str

    @property
    def codes(self) -> list[str]:
        return ERROR.findall(self.stderr)

    def summary(self) -> str:
        return f"exit {self.status}: {' '.join(self.stderr.split())[:300]}"


def execute(command: list[str], seconds: int = SECONDS, **variables: str) -> Outcome:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False,
                              timeout=seconds, env=os.environ | variables if variables else None)
    except subprocess.TimeoutExpired:
        return Outcome(TIMED_OUT, "", f"took over {seconds} s")
    stderr = WARNING.sub("", done.stderr.decode(errors="replace"))
    return Outcome(done.returncode, done.stdout.decode(errors="replace"), stderr)


def interpret(compiler: Path, source: Path) -> Outcome:
    return execute([str(compiler), "run", "--interpret", "--diagnostics=short", str(source)])


def build(compiler: Path, project: Path, release: bool, output: Path) -> Outcome:
    command = [str(compiler), "build", str(project), "--diagnostics=short", "--jobs=1"]
    return execute([*command, f"--output={output}", *["--release"] * release], BUILD_SECONDS)
