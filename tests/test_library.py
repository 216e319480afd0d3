"""`std` as a whole. A program checks only the bodies that it uses, so this checks them all."""

from harness import ROOT
from support import CURSIVE_1, ProjectTest, assembly


class Library(ProjectTest):
    def test_every_body_checks(self) -> None:
        self.project(CURSIVE_1 + assembly())
        self.environment["CURSIVE_CHECK_STD"] = "1"
        self.assertNotIn("warning", self.succeed("check").stderr)

    def test_every_example_passes(self) -> None:
        self.project(CURSIVE_1 + assembly())
        self.environment["CURSIVE_CHECK_STD"] = "1"
        fences = sum(path.read_text("utf-8").count("```") for path in ROOT.glob("std/*/*"))
        report = self.cursive("test")
        summary = report.stdout.splitlines()[-1:]
        self.assertEqual(
            summary, [f"{fences // 2} passed, 0 failed"], report.stdout + report.stderr
        )
