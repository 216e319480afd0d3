#!/usr/bin/env python3
"""Generate programs of handlers, generators and tasks, and hold each way to run them to a model."""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from effect_model import Trace, predict
from effect_programs import Program, source

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

BATCH = 10
SECONDS = 60


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("programs", BATCH)
    parser.add_show()
    return parser.parse()


def build(compiler: Path, text: Path, output: Path, *options: str) -> Path:
    result = subprocess.run([compiler, "build", text, "-o", output, *options], capture_output=True,
                            text=True, timeout=5 * SECONDS)
    if result.returncode:
        errors = result.stderr[max(0, result.stderr.find("error")):]
        sys.exit(f"a generated program did not build:\n{errors[:3000]}")
    return output


def find_imbalance(lines: list[str]) -> str | None:
    alive: Counter[str] = Counter()
    for sign, number in (line.split() for line in lines):
        alive[number] += {"+": 1, "-": -1}.get(sign, 0)
        if alive[number] < 0:
            return f"token {number} is dropped twice"
    return next((f"token {number} is never dropped" for number in +alive), None)


def find_fault(output: str, trace: Trace) -> str | None:
    strands: defaultdict[int, list[str]] = defaultdict(list)
    for line in output.splitlines():
        strand, _, event = line.partition(" ")
        if not strand.isdigit() or len(event.split()) != 2:
            return f"a line is garbled: {line!r}"
        strands[int(strand)].append(event)
    for number in sorted({*strands, *trace.lines}):
        found, expected = strands[number], trace.lines[number]
        fault = find_imbalance(found)
        if not fault and number not in trace.unsure and found != expected:
            at = next(at for at, pair in enumerate(zip([*found, ""], [*expected, ""]))
                      if pair[0] != pair[1])
            fault = f"from line {at + 1} it has {found[at:at + 4]}, not {expected[at:at + 4]}"
        if fault:
            return f"in strand {number}, {fault}"
    return None


def judge(command: list[str | Path], status: int, trace: Trace) -> str | None:
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return "it does not end"
    if result.returncode != status:
        errors = result.stderr.splitlines()[-3:]
        return f"the status is {result.returncode}, not {status}: {errors}"
    return find_fault(result.stdout, trace)


def run_batch(compiler: Path, seeds: range, folder: Path, counts: Counter[str]) -> None:
    programs = [Program(seed) for seed in seeds]
    whole, single = folder / "effects.cursive", folder / "single.cursive"
    whole.write_text(source(programs))
    ways: dict[str, list[str | Path]] = {
        "debug": [build(compiler, whole, folder / "debug")],
        "release": [build(compiler, whole, folder / "release", "--release")],
        "interpreter": [compiler, "run", "--interpret", single, "--"],
    }
    for program in programs:
        single.write_text(source([program]))
        status, trace = predict(program.entry.run)
        counts["panicked" if status else "finished"] += 1
        counts["cancelled a task"] += bool(trace.cancellations)
        counts["tokens"] += sum(line[0] == "+" for lines in trace.lines.values() for line in lines)
        for way, command in ways.items():
            if fault := judge([*command, str(program.seed)], status, trace):
                counts["failed"] += 1
                print(f"failed: seed {program.seed}, {way}: {fault}", file=sys.stderr)


def main() -> int:
    options = parse_arguments()
    if options.show:
        print(source([Program(options.seed)]), end="")
        return 0
    seeds = range(options.seed, options.seed + options.count)
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for start in range(0, len(seeds), BATCH):
            run_batch(options.compiler, seeds[start:start + BATCH], Path(scratch), counts)
    for name in ["finished", "panicked", "cancelled a task", "tokens", "failed"]:
        print(f"{counts[name]:7} {name}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
