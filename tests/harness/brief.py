"""The brief run, for a sanitized compiler: the same parts of the compiler, in fewer processes.

It stands beside a full run with the ordinary compiler, and never in place of one.
"""

from collections.abc import Iterator

from harness.case_checks import (
    lay_out, mode_faults, modes_of, refusal_faults, standing_faults, wording_faults
)
from harness.case_format import Case, Mark
from harness.compiler import run_short

# The starts of names. Each is slow, and reaches no line of the compiler that the rest do not.
LEFT_OUT = [
    # The time goes to other tools, or to the program that was built.
    "test_abi.py:Abi.test_a_debug_build",
    "test_bench.py",
    "test_bindings_linking.py:Fingerprints.test_go",
    "test_bindings_linking.py:Fingerprints.test_typescript",
    "test_cmake.py:Module.test_make",
    "test_constant_time.py:Timing.test_real_failures",
    "test_crypto.py:Crypto.test_agrees",
    "test_crypto.py:Crypto.test_is_constant_time",
    "test_doc_browser.py",
    "test_example_gunzip.py",
    "test_example_lockbox.py",
    "test_example_raytracer.py",
    "test_example_search.py",
    "test_footprint.py",
    # The compiler does the same work many times over.
    "test_labels.py:Generated",
    "test_limits.py:Limits.test_nesting",
    "test_lsp_endurance.py:Memory",
    "test_numbers.py:Integers",
    "test_tutorial.py",
]
# These test the standard library. In release their time goes to LLVM, which is not instrumented.
NOT_RELEASED = ("tests/crypto/", "tests/std/", "tests/taint/")


def left_out(names: list[str]) -> set[str]:
    """Those of all the tests' names that LEFT_OUT stands for. A stale entry is an error."""
    found = set()
    for start in LEFT_OUT:
        matches = {name for name in names if name.startswith(f"tests/{start}")}
        if not matches:
            raise SystemExit(f"{__file__} leaves out `{start}`, but there is no such test")
        found |= matches
    return found


def unmet_together(case: Case, marks: list[Mark]) -> list[Mark]:
    """Put all of these lines back at once, and give those whose errors the others hid."""
    with lay_out(case, *marks) as folder:
        errors = run_short(folder, "check").errors()
        met = [mark for mark in marks if any(mark.fits(error) for error in errors)]
        if any(wording_faults(case, folder, met)):
            met = [mark for mark in met if not mark.helps and not mark.sayings]
    return [mark for mark in marks if mark not in met]


def case_faults(case: Case) -> Iterator[str]:
    standing = [mark for mark in case.marks() if mark.stays]
    modes = modes_of(case) if all(mark.is_warning for mark in standing) else []
    if case.name.startswith(NOT_RELEASED):
        modes = [mode for mode in modes if mode != "release"]
    with lay_out(case) as folder:
        # Each mode starts with a check of its own.
        if standing or not modes:
            yield from standing_faults(case, folder, run_short(folder, "check"))
        yield from mode_faults(case, folder, modes)
    refused = [mark for mark in case.marks() if not mark.stays]
    while len(refused) > 1 and (unmet := unmet_together(case, refused)) != refused:
        refused = unmet
    for mark in refused:
        yield from refusal_faults(case, mark)
