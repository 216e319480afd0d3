"""The formatter's style, and what it keeps. fuzz/format/README.md describes the long run.

Each `format/NAME.txt` must come out as `format/NAME.out`.
"""

import sys
import unittest
from pathlib import Path

from harness import ROOT, TESTS
from harness.compiler import run_compiler, scratch_project
from support import compiler

sys.path.append(str(ROOT / "fuzz/format"))

import format_checks  # noqa: E402
import format_samples  # noqa: E402

SEPARATORS = str.maketrans("", "", ",;")
DO_NOT_PARSE = {"tests/modules/main_generic.cursive", "tests/syntax/recovery.cursive",
                "tests/syntax/unclosed_brace.cursive"}


def formatted(text, version=1):
    with scratch_project({"main.cursive": text}, version) as folder:
        outcome = run_compiler(folder, "fmt")
        return outcome, (folder / "src/main.cursive").read_text()


class Style(unittest.TestCase):
    def test_samples_come_out_as_recorded(self):
        samples = sorted(TESTS.glob("format/*.txt"))
        self.assertTrue(samples)
        for path in samples:
            with self.subTest(path.name):
                outcome, text = formatted(path.read_text(), 0 if "cursive_0" in path.name else 1)
                self.assertEqual(outcome.stderr, "")
                self.assertEqual(text, path.with_suffix(".out").read_text())

    def test_a_line_may_have_100_columns_and_no_more(self):
        for shape in ["    call(a, {})", "    if a {{ {} }}", "    let x = [a, {}]",
                      "    first + {}", "    let x = P {{ a: {} }}", "    a~>b()~>{}()",
                      "    f(|| {{ {} }})?"]:
            for width in (100, 101):
                line = shape.format("n" * (width - len(shape.format(""))))
                lines = formatted(f"procedure f() {{\n{line}\n}}\n")[1].split("\n")
                self.assertEqual(line in lines, width == 100, lines)
                self.assertLessEqual(max(map(len, lines)), 100, lines)

    def test_the_examples_in_the_manual_hold(self):
        blocks = (ROOT / "docs/formatter.md").read_text().split("```")[1::2]
        before, after = (block.removeprefix("text\n") for block in blocks if block[:4] == "text")
        self.assertEqual(formatted(before)[1], after)


class WhatIsKept(unittest.TestCase):
    def refused_among(self, samples):
        verdicts = format_checks.judge(Path(compiler()), samples)
        self.assertEqual([(each.sample.name, each.fault) for each in verdicts if each.fault], [])
        return {each.sample.name for each in verdicts if not each.parses}

    def test_every_text_of_the_project(self):
        self.assertLessEqual(self.refused_among(list(format_samples.of_project())), DO_NOT_PARSE)

    def test_generated_and_spoilt_texts(self):
        generated = [format_samples.generated(seed) for seed in range(8)]
        own = list(format_samples.of_project())
        samples = generated + [format_samples.drawn(seed) for seed in range(200)] + own[::7]
        copies = [format_samples.spoilt(each, 0, index) for index, each in enumerate(samples)]
        for sample in (each for each in own if each.name.endswith(".txt")):
            samples.append(sample)
            copies += [format_samples.spoilt(sample, seed, seed) for seed in range(15)]
        refused = self.refused_among(list(dict.fromkeys(samples + copies)))
        self.assertFalse(refused & {sample.name for sample in generated})
        self.assertLess(len(refused), len(copies) / 3)

    def test_the_checks_notice_a_loss(self):
        source = "f(a, /* b */ c) // d\n"
        self.assertIsNone(format_checks.layout_fault(source, "f(a, /* b */ c,) // d\n"))
        for changed in ["f(a, c) // d\n", "f(a, c /* b */) // d\n", "f(a, /* b */ e) // d\n"]:
            self.assertIsNotNone(format_checks.layout_fault(source, changed))


class Scale(unittest.TestCase):
    """At these sizes, work that grew with the square would not end in the time allowed."""

    def assert_formats(self, body):
        source = f"procedure f() {{ {body} }}"
        outcome, text = formatted(source)
        self.assertEqual((outcome.status, outcome.stderr), (0, ""))
        self.assertNotEqual(text, source)
        self.assertEqual("".join(text.split()).translate(SEPARATORS),
                         "".join(source.split()).translate(SEPARATORS))

    def test_deep_nesting(self):
        for start, end in [("(", ")"), ("f(", ")"), ("[", "]"), ("{", "}"), ("-", ""),
                           ("P { x: ", " }"), ("(a + ", ")"), ("a~>b(c)~>d(", ")")]:
            self.assert_formats(start * 1000 + "x" + end * 1000)
        self.assert_formats("let x: " + "Vec<" * 1000 + "u8" + ">" * 1000 + " = y")

    def test_long_chains_and_lists(self):
        for link in [" + a", " ** a", " && a", "~>b()", ".c", " |> f", " as T"]:
            self.assert_formats("a" + link * 30000)
        self.assert_formats("if a { b } else " * 30000 + "{ c }")
        self.assert_formats("[" + "1, " * 200000 + "]")
        self.assert_formats("a = 1; /* b */ " * 50000)

    def test_a_result_past_the_limit_on_size_is_refused(self):
        source = "procedure f() " + "{" * 1000 + "a;" * 20000 + "}" * 1000
        outcome, text = formatted(source)
        self.assertEqual((outcome.status, text), (1, source))
        self.assertIn("E-OUT-9301", outcome.stderr)
