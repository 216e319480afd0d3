"""Run commands and measure them: wall time, processor time, peak memory and output.

Rivals take turns, so that a change in the machine's load falls on all of them alike.
"""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """Something went wrong that makes the figures meaningless."""


def exit_on_error(main: Callable[[], None]) -> None:
    """Run a script, which a BenchmarkError ends with its message and status 1."""
    try:
        main()
    except BenchmarkError as error:
        sys.exit(f"error: {error}")


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    # Linux counts the memory of the process that starts a command too, so this has a floor.
    peak_megabytes: float
    output: str


Trial = Callable[[], Run]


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


def exit_status(command: Command) -> int:
    """Run a program whose only result is its exit status."""
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if ended.returncode < 0 or ended.stdout or ended.stderr:
        output = (ended.stdout + ended.stderr).decode(errors="replace")
        raise BenchmarkError(f"{command[-1]} failed with {ended.returncode}\n{output[:4000]}")
    return ended.returncode


def take_turns(trials: Mapping[str, Trial], rounds: int) -> dict[str, list[Run]]:
    """Make each trial once a round, with a different one going first each time."""
    names = list(trials)
    runs: dict[str, list[Run]] = {name: [] for name in names}
    for round_number in range(rounds):
        first = round_number % len(names)
        for name in names[first:] + names[:first]:
            runs[name].append(trials[name]())
    return runs


def interleave(commands: Mapping[str, Command], rounds: int) -> dict[str, list[Run]]:
    return take_turns({name: partial(run, command) for name, command in commands.items()}, rounds)


def best_seconds(runs: Sequence[Run]) -> float:
    return min(one.seconds for one in runs)


def best_cpu_seconds(runs: Sequence[Run]) -> float:
    return min(one.cpu_seconds for one in runs)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'yes' if met else 'NO'}"
