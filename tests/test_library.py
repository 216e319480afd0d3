"""`std` as a whole. A program checks only the bodies that it uses, so this checks them all."""

from support import CURSIVE_1, ProjectTest, assembly


class Library(ProjectTest):
    def test_every_body_checks(self) -> None:
        self.project(CURSIVE_1 + assembly())
        self.environment["CURSIVE_CHECK_STD"] = "1"
        self.assertNotIn("warning", self.succeed("check").stderr)
