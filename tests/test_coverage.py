"""Every diagnostic code has a test, or a stated reason why no input can produce it.

A mark that allows several codes, or gives only the start of one, proves none of them.
"""

import re
import unittest

from harness import ROOT, TESTS
from harness.case_format import file_cases

CODE = re.compile(r"[EW]-[A-Z]{3}-\d{4}")


def defined_codes() -> set[str]:
    table = (ROOT / "src/diag/codes.def").read_text()
    return {name.replace("_", "-") for name in re.findall(r"^CODE\((\w+),", table, re.M)}


def codes_with_tests() -> set[str]:
    marks = [mark for case in file_cases() for mark in case.marks()]
    codes = {mark.codes[0] for mark in marks if len(mark.codes) == 1}
    for module in [*TESTS.glob("test_*.py"), *TESTS.glob("*_support.py")]:
        codes.update(CODE.findall(module.read_text(encoding="utf-8")))
    return codes & defined_codes()


def unreachable_codes() -> dict[str, str]:
    lists = TESTS.glob("unreachable*_codes.txt")
    lines = [line for path in lists for line in path.read_text(encoding="utf-8").splitlines()]
    rows = (line.partition(" ") for line in lines if line and not line.startswith("#"))
    return {code: reason.strip() for code, _, reason in rows}


class Coverage(unittest.TestCase):
    def test_every_code_is_tested_or_unreachable(self) -> None:
        missing = defined_codes() - codes_with_tests() - set(unreachable_codes())
        self.assertFalse(missing, "these have neither a test nor a reason")

    def test_no_tested_code_is_called_unreachable(self) -> None:
        self.assertFalse(codes_with_tests() & set(unreachable_codes()))

    def test_unreachable_codes_exist_and_have_reasons(self) -> None:
        defined = defined_codes()
        rows = unreachable_codes().items()
        self.assertFalse([code for code, reason in rows if code not in defined or not reason])

    def test_marks_name_codes_that_exist(self) -> None:
        defined = defined_codes()
        named = {code for case in file_cases() for mark in case.marks() for code in mark.codes}
        self.assertFalse({name for name in named if not any(c.startswith(name) for c in defined)})
