"""Running the tests for another machine, under its emulator."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from harness import ROOT, TESTS
from harness.case_checks import behaviour_faults, kind_of, lay_out, modes_of, test_faults
from harness.case_format import Case
from harness.jobs import Job, Verdict, all_cases, example_faults, judge, python_jobs

# The word that a case's `// not-on:` and the names of Python tests have for each.
WORDS = {"aarch64-linux-gnu": "aarch64", "x86_64-pc-windows-msvc": "windows"}


def runs_somewhere(case: Case) -> bool:
    return bool(modes_of(case)) and all(mark.is_warning or not mark.stays for mark in case.marks())


def case_faults(case: Case, target: str) -> Iterator[str]:
    faults = test_faults if kind_of(case) == "tests" else partial(behaviour_faults, case)
    with lay_out(case) as folder:
        for mode in ("debug", "release"):
            yield from faults(folder, mode, "--target", target)


def run_case(case: Case, target: str) -> Verdict:
    for exception in case.directive("not-on"):
        word, _, reason = exception.partition(" ")
        if word not in WORDS.values() or not reason:
            return Verdict(["`// not-on:` needs `windows` or `aarch64`, and then its reason"])
        if word == WORDS[target]:
            return Verdict(skipped=reason)
    return judge(case_faults(case, target))


def run_example(example: Path, target: str) -> Verdict:
    verdict = judge(example_faults(example, "--target", target))
    if verdict.faults and all("E-OUT-9010" in fault for fault in verdict.faults):
        return Verdict(skipped="its C library is not installed for the target")
    return verdict


def all_jobs(target: str, every: int) -> Iterator[Job]:
    """Its own Python tests, and one in `every` of the programs."""
    yield from python_jobs(sorted(TESTS.glob(f"targets/test_{WORDS[target]}*.py")))
    for case in [case for case in all_cases() if runs_somewhere(case)][::every]:
        yield Job(case.name, partial(run_case, case, target))
    for manifest in sorted(ROOT.glob("examples/*/Cursive.toml"))[::every]:
        name = str(manifest.parent.relative_to(ROOT))
        yield Job(name, partial(run_example, manifest.parent, target))


@contextmanager
def emulator(target: str) -> Iterator[None]:
    """Wine takes seconds to start, so one server stays for the whole run.

    Its prefix is in the build folder, unless WINEPREFIX names another.
    """
    if WORDS[target] != "windows":
        yield
        return
    build = Path(os.environ["CURSIVE"]).parents[1]
    prefix = Path(os.environ.setdefault("WINEPREFIX", str(build / "wine")))
    prefix.mkdir(exist_ok=True)
    os.environ |= {"WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
    os.environ["WINEDLLOVERRIDES"] = "mscoree,mshtml,winedbg.exe="
    # What they leave running would otherwise hold a test's pipes open.
    quiet = partial(subprocess.run, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL)
    is_ours = quiet(["wineserver", "--persistent"]).returncode == 0
    try:
        quiet(["wine", "wineboot"], check=True)
        yield
    finally:
        if is_ours:
            quiet(["wineserver", "--kill"])
