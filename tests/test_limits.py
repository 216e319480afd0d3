"""Both sides of each limit of the compiler, and input that is far beyond them.

Programs just inside a limit are run, so that every pass is shown to survive them.
"""

import time
import unittest
from collections.abc import Callable

from harness.compiler import compile_source

FILE_BYTES = 64 << 20
NESTING = 1024
HEIGHT = 32768
NAME_SCALARS = 4096
PARAMETERS = 255
FIELDS = 4096

# The procedure and the statement around a construct use a few levels of their own.
SLACK = 8
HUGE = 100_000
# Far more than linear work needs under a sanitizer, and far less than quadratic work does.
QUICK_SECONDS = 15

Shape = Callable[[int], str]


def program(body: str, items: str = "") -> str:
    return f"{items}\npublic procedure main(_ctx: Context) -> i32 {{\n{body}\n}}\n"


def nest(opening: str, core: str, closing: str, depth: int) -> str:
    return opening * depth + core + closing * depth


def discarded(expression: str) -> str:
    return program(f"let _value = {expression}\n0")


def typed(written: str) -> str:
    return program("0", f"procedure take(_value: {written}) {{ }}")


def chain(first: str, link: str, items: str = "") -> Shape:
    return lambda count: program(f"let _value = {first}{link * count}\n0", items)


def ladder(count: int) -> str:
    rungs = "".join(f"if n == {rung} {{ 1 }} else " for rung in range(count))
    return program(f"let n = -1\n{rungs}{{ 0 }}")


STEP = "record Step <: Bitcopy { n: i32, procedure next(~) -> Step { self } }"
LINK = "record Link { next: Ptr<Link>@Valid }"

NESTED: dict[str, Shape] = {
    "parentheses": lambda depth: program(nest("(", "0", ")", depth)),
    "blocks": lambda depth: program(nest("{ ", "0", " }", depth)),
    "arrays": lambda depth: discarded(nest("[", "0", "]", depth)),
    "array types": lambda depth: typed(nest("[", "u8", "; 1]", depth)),
    "pointer types": lambda depth: typed(nest("Ptr<", "u8", ">", depth)),
}
ALSO_NESTED: dict[str, Shape] = {
    "unclosed parentheses": lambda depth: "let A: i32 = " + "(" * depth,
    "unclosed blocks": lambda depth: "procedure p() " + "{" * depth,
    "calls": lambda depth: program(nest("f(", "0", ")", depth), "procedure f(n: i32) -> i32 { n }"),
    "ifs": lambda depth: program(nest("if true { ", "", " }", depth) + "\n0"),
    "conditions": lambda depth: discarded(nest("if ", "true", " { true } else { true }", depth)),
    "loops": lambda depth: program(nest("loop false { ", "", " }", depth) + "\n0"),
    "matches": lambda depth: program(nest("match 0 { _ => ", "0", " }", depth)),
    "defers": lambda depth: program(nest("defer { ", "", " }", depth) + "\n0"),
    "tuple types": lambda depth: typed(nest("(", "u8", ";)", depth)),
    "function types": lambda depth: typed("() -> " * depth + "u8"),
    "raw pointer types": lambda depth: typed("*imm " * depth + "u8"),
    "patterns": lambda depth: program(f"let {nest('(', '_', ';)', depth)} = panic(\"\")\n0"),
    "negations": lambda depth: discarded("- " * depth + "1"),
    "nots": lambda depth: discarded("!" * depth + "true"),
    "comments": lambda depth: program(nest("/* ", "", " */", depth) + "0"),
}
CHAINS: dict[str, Shape] = {
    "sums": chain("0", " + 1"),
    "else if": ladder,
    "methods": chain("Step { n: 0 }", "~>next()", STEP),
}
ALSO_CHAINS: dict[str, Shape] = {
    "powers": chain("1", " ** 1"),
    "conjunctions": chain("true", " && true"),
    "casts": chain("0", " as i32"),
    "slices": lambda count: program(f"let a = [0]\nlet _b = a{'[..]' * count}\n0"),
    "fields": lambda count: program(
        "0", f"{LINK}\nprocedure far(link: Link) {{ let _end = link{'.next' * count} }}"
    ),
    "alternatives": lambda count: program(f"match 0 {{ 1{' | 1' * count} => 1, _ => 0 }}"),
}


class Limits(unittest.TestCase):
    def accepted(self, source: str, command: str = "run") -> None:
        outcome = compile_source(source, command)
        self.assertEqual(outcome.status, 0, outcome.summary())

    def refused(self, source: str, limit: int) -> None:
        outcome = compile_source(source)
        self.assertEqual([e.code for e in outcome.errors()], ["E-CNF-0301"], outcome.summary())
        self.assertEqual(outcome.status, 1)
        self.assertIn(str(limit), outcome.errors()[0].message.replace(",", ""))

    def both_sides(self, shape: Shape, limit: int, slack: int = 0) -> None:
        self.accepted(shape(limit - slack))
        self.refused(shape(limit + slack + 1), limit)

    def survived(self, shapes: dict[str, Shape]) -> None:
        for name, shape in shapes.items():
            with self.subTest(name):
                source, start = shape(HUGE), time.monotonic()
                outcome = compile_source(source)
                self.assertLess(time.monotonic() - start, QUICK_SECONDS)
                verdict = (outcome.status, [error.code for error in outcome.errors()])
                self.assertIn(verdict, [(0, []), (1, ["E-CNF-0301"])], outcome.summary())

    def test_file_size(self) -> None:
        head = program("0") + "//"
        self.accepted(head.ljust(FILE_BYTES, "x"), "check")
        self.refused(head.ljust(FILE_BYTES + 1, "x"), FILE_BYTES >> 20)

    def test_nesting(self) -> None:
        for name, shape in NESTED.items():
            with self.subTest(name):
                self.both_sides(shape, NESTING, SLACK)

    def test_height_of_operator_chain(self) -> None:
        self.both_sides(CHAINS["sums"], HEIGHT, SLACK)

    def test_height_of_ladder(self) -> None:
        self.both_sides(CHAINS["else if"], HEIGHT, SLACK)

    def test_height_of_postfix_chain(self) -> None:
        self.both_sides(CHAINS["methods"], HEIGHT, SLACK)

    def test_name_length_counts_scalars(self) -> None:
        for letter in "a\u540d":
            with self.subTest(letter):
                self.both_sides(lambda n: program(f"let _{letter * (n - 1)} = 0\n0"), NAME_SCALARS)

    def test_parameters(self) -> None:
        def shape(count: int) -> str:
            parameters = ", ".join(f"_p{n}: i32" for n in range(count))
            arguments = ", ".join(str(n) for n in range(count))
            procedure = f"procedure last({parameters}) -> i32 {{ _p{count - 1} }}"
            return program(f"last({arguments}) - {count - 1}", procedure)

        self.both_sides(shape, PARAMETERS)

    def test_fields(self) -> None:
        def shape(count: int) -> str:
            fields = ", ".join(f"f{n}: i32 = {n}" for n in range(count))
            body = f"let wide = Wide()\nwide.f{count - 1} - {count - 1}"
            return program(body, f"record Wide {{ {fields} }}")

        self.both_sides(shape, FIELDS)

    def test_lines_have_no_limits(self) -> None:
        self.accepted("\n" * 2_000_000 + program(" " * 2_000_000 + "0"))

    def test_huge_nesting(self) -> None:
        self.survived(NESTED | ALSO_NESTED)

    def test_huge_chains(self) -> None:
        self.survived(CHAINS | ALSO_CHAINS)
