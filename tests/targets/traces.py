"""The constant-time regression programs as one executable, and the comparing of its traces.

It reads its secrets from standard input. A target's test supplies the means to trace it.
"""

import re
import sys
import unittest
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from random import Random

from harness import ROOT, TESTS
from harness.compiler import run_compiler, scratch_project

sys.path.append(str(ROOT / "fuzz/secrets"))
from secrets_model import INTEGERS, Type  # noqa: E402
from secrets_programs import generate, parameters  # noqa: E402

REAL_FAILURES = (TESTS / "secrets/real_failures.cursive").read_text()
DRIVER = (TESTS / "targets/traced.cursive.in").read_text()
SEEDS = range(30)  # Those of test_secret_programs.py.
INPUT_BYTES = 2048
LENGTH = 45  # It fills vector loops and leaves a remainder.
STATUSES = range(64)  # Any other is a panic or a fault.
LEAK = """
[[cold]]
procedure leak(key: Secret<u8>, zero: usize) -> Secret<u64> {
    if unsafe { transmute::<Secret<u8>, u8>(key) } == 0 { 100 / (zero as u64 + 1) } else { 0 }
}
"""

# Runs an executable on some input. Gives its status, and a line for each step that it took.
Tracer = Callable[[Path, bytes], tuple[int, list[str]]]


def feeder(kind: Type) -> str:
    """It calls through a function value, so the optimiser knows nothing of the arguments."""
    signature = f"({', '.join(parameters(kind).values())}) -> Secret<{kind}>"
    declared = ", ".join(f"_{name}: {each}" for name, each in parameters(kind).items())
    return f"""
procedure idle_{kind}({declared}) -> Secret<{kind}> {{ 0 }}

[[cold]]
procedure feed_{kind}(given: {signature}, input: [Secret<u8>], zero: usize) -> Secret<u64> {{
    let programs: [{signature}; 3] = [given, idle_{kind}, idle_{kind}]
    var out: [Secret<{kind}>; {LENGTH}] = [0; {LENGTH}]
    var keys = out
    var table = [0{kind}; {LENGTH}]
    let length = {LENGTH} + zero
    loop i in 0..length {{
        out[i] = wide(input, i) as Secret<{kind}>
        keys[i] = wide(input, length + i) as Secret<{kind}>
        table[i] = i as {kind}
    }}
    var sum = programs[zero](out[..length], keys[..length], input[..length], table[..length], 5)
    loop i in 0..length {{ sum +%= out[i] }}
    sum as Secret<u64>
}}
"""


def source(seeds: Sequence[int], has_leak: bool = False) -> str:
    programs = [generate(seed) for seed in seeds]
    kinds = {program.type for program in programs}
    calls = [f"feed_{each.type}(p{each.seed}, input, zero)" for each in programs]
    calls += ["leak(input[0], zero)"] * has_leak
    return "\n".join([
        REAL_FAILURES, DRIVER, *[LEAK] * has_leak, *(program.text for program in programs),
        *(feeder(kind) for kind in INTEGERS if kind in kinds),
        "procedure generated(input: [Secret<u8>], zero: usize) -> Secret<u64> {",
        "    var state: Secret<u64> = 0",
        *(f"    state = mixed(state, {call})" for call in calls), "    state", "}", ""])


def secrets() -> list[bytes]:
    """The extremes, at which everything is equal; any bytes; and words at which carries start."""
    random = Random(0)
    edges = [(1 << bits) - less for bits in (0, 1, 7, 15, 31, 32, 63, 64, 127) for less in (0, 1)]
    return [bytes(INPUT_BYTES), b"\xff" * INPUT_BYTES, random.randbytes(INPUT_BYTES),
            b"".join(random.choice(edges).to_bytes(16, "little") for _ in range(INPUT_BYTES // 16))]


def first_difference(traces: Sequence[list[str]]) -> str | None:
    for trace in traces[1:]:
        for step, (one, other) in enumerate(zip_longest(traces[0], trace)):
            if one != other:
                return f"after step {step}, at {trace[step - 1]}: {one} or {other}"
    return None


@contextmanager
def built(target: str, text: str, *options: str) -> Iterator[Path]:
    with scratch_project({"main.cursive": text}) as folder:
        name = "traced.exe" if "windows" in target else "traced"
        outcome = run_compiler(folder, "build", "--target", target, "-o", name, *options)
        if outcome.status:
            raise AssertionError(outcome.stderr[-3000:])
        yield folder / name


def difference_in(test: unittest.TestCase, tracer: Tracer, executable: Path) -> str | None:
    statuses, traces = zip(*(tracer(executable, secret) for secret in secrets()))
    test.assertLessEqual(set(statuses), set(STATUSES))
    test.assertGreater(len(set(statuses)), 1, "the secrets do not reach the result")
    return first_difference(traces)


def check_constant_time(test: unittest.TestCase, target: str, tracer: Tracer, *mode: str) -> None:
    shapes = re.findall(r"(?<!\[\[test\]\]\n)^procedure (\w+)\(.*Secret", REAL_FAILURES, re.M)
    test.assertEqual([name for name in shapes if f"{name}(" not in DRIVER], [], "not traced")
    with built(target, source(SEEDS), *mode) as executable:
        test.assertIsNone(difference_in(test, tracer, executable))


def planted_difference(test: unittest.TestCase, target: str, tracer: Tracer, *mode: str) -> str:
    """Checks that a branch on a secret is seen, and says where."""
    with built(target, source([], has_leak=True), *mode) as executable:
        difference = difference_in(test, tracer, executable)
    test.assertIsNotNone(difference)
    return str(difference)
