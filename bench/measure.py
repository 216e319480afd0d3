"""Run commands and measure them: wall time, processor time, peak memory and output.

Rivals take turns, so that a change in the machine's load falls on all of them alike.
"""

import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """Something went wrong that makes the figures meaningless."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    # Linux counts the memory of the process that starts a command too, so this has a floor.
    peak_megabytes: float
    output: str


def run(command: Command) -> Run:
    """Run a command that must succeed. Its output is both of its streams."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as capture:
        started = time.perf_counter()
        try:
            child = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=capture, stderr=subprocess.STDOUT
            )
        except OSError as error:
            raise BenchmarkError(f"cannot run {words[0]}: {error.strerror}") from error
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        capture.seek(0)
        output = capture.read().decode(errors="replace")
    if child.returncode != 0:
        raise BenchmarkError(f"{shlex.join(words)} exited with {child.returncode}\n{output[:4000]}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output)


def interleave(commands: Mapping[str, Command], rounds: int) -> dict[str, list[Run]]:
    """Run each command once a round, with a different one going first each time."""
    names = list(commands)
    runs: dict[str, list[Run]] = {name: [] for name in names}
    for round_number in range(rounds):
        first = round_number % len(names)
        for name in names[first:] + names[:first]:
            runs[name].append(run(commands[name]))
    return runs


def best_seconds(runs: Sequence[Run]) -> float:
    return min(one.seconds for one in runs)


def best_cpu_seconds(runs: Sequence[Run]) -> float:
    return min(one.cpu_seconds for one in runs)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'yes' if met else 'NO'}"
