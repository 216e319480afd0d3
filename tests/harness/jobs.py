"""Finding every test, and performing one. A job is one test in the final count.

Jobs run in worker processes, so a Python test may change its folder or its environment.
"""

import os
import shutil
import tempfile
import tomllib
import traceback
import unittest
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from harness import ROOT, TESTS, brief
from harness.case_checks import case_faults
from harness.case_format import BadCase, Case, file_cases, page_cases
from harness.compiler import Crash, run_short


@dataclass
class Verdict:
    faults: list[str] = field(default_factory=list)
    skipped: str | None = None
    seconds: float = 0


@dataclass
class Job:
    name: str
    action: Callable[[], Verdict]


def processor_seconds() -> float:
    """What this process has used, with the children that it has waited for."""
    return sum(os.times()[:4])


def perform(job: Job) -> Verdict:
    start = processor_seconds()
    try:
        verdict = job.action()
    except Exception:
        verdict = Verdict([traceback.format_exc()])
    verdict.seconds = processor_seconds() - start
    return verdict


def judge(faults: Iterator[str]) -> Verdict:
    """Keep the faults that were found before a crash, as well as the crash."""
    verdict = Verdict()
    try:
        for fault in faults:
            verdict.faults.append(fault)
    except (Crash, BadCase) as problem:
        verdict.faults.append(str(problem))
    return verdict


def run_case(case: Case, is_brief: bool) -> Verdict:
    return judge(brief.case_faults(case) if is_brief else case_faults(case))


def example_faults(example: Path, *options: str) -> Iterator[str]:
    assemblies = tomllib.loads((example / "Cursive.toml").read_text())["assembly"]
    with tempfile.TemporaryDirectory(prefix="cursive-example-") as scratch:
        # With the others, since it may depend on one.
        ignored = shutil.ignore_patterns("build")
        shutil.copytree(ROOT / "examples", scratch, ignore=ignored, dirs_exist_ok=True)
        copy = Path(scratch, example.relative_to(ROOT / "examples"))
        for assembly in assemblies if isinstance(assemblies, list) else [assemblies]:
            for command in ("check", "build"):
                outcome = run_short(copy, command, "--assembly", assembly["name"], *options)
                if outcome.status != 0:
                    yield f"`{command}` of {assembly['name']} gave {outcome.summary()}"


def run_example(example: Path) -> Verdict:
    return judge(example_faults(example))


def run_python_test(name: str) -> Verdict:
    result = unittest.TestResult()
    unittest.TestLoader().loadTestsFromName(name).run(result)
    faults = [f"{test}\n{trace[-3000:]}" for test, trace in result.errors + result.failures]
    faults += [f"{test} was expected to fail" for test in result.unexpectedSuccesses]
    return Verdict(faults, result.skipped[0][1] if result.skipped else None)


def names_in(suite: unittest.TestSuite) -> Iterator[str]:
    for test in suite:
        if isinstance(test, unittest.TestSuite):
            yield from names_in(test)
        else:
            yield test.id()


def python_test_names(module: str) -> list[str]:
    """A module that cannot be loaded counts as one test, which then fails with the reason."""
    loader = unittest.TestLoader()
    try:
        names = list(names_in(loader.loadTestsFromName(module)))
    except Exception:
        return [module]
    return [module] if loader.errors else names


def python_jobs(paths: list[Path]) -> Iterator[Job]:
    for path in paths:
        module = ".".join(path.relative_to(TESTS).with_suffix("").parts)
        for name in python_test_names(module):
            title = f"{path.relative_to(ROOT)}:{name.removeprefix(module).lstrip('.')}"
            yield Job(title, partial(run_python_test, name))


def all_cases() -> list[Case]:
    pages = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
    return file_cases() + [case for page in pages for case in page_cases(page)]


def all_jobs(is_brief: bool) -> Iterator[Job]:
    yield from python_jobs(sorted(TESTS.glob("test_*.py")))
    for case in all_cases():
        yield Job(case.name, partial(run_case, case, is_brief))
    for manifest in sorted(ROOT.glob("examples/**/Cursive.toml")):
        yield Job(str(manifest.parent.relative_to(ROOT)), partial(run_example, manifest.parent))
