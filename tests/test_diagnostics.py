"""The human, short and JSON formats, as the compiler prints them.

These test the layout and the fields. The wording of particular messages is tested by cases.
"""

import json
import os
import pty
import re
import subprocess
import unittest
from typing import Any

from harness.compiler import SECONDS, compile_source, run_compiler, run_short, scratch_project

HEAD = "public procedure main(_ctx: Context) -> i32 {\n"
MISSPELT = HEAD + "    let total = 1\n    total + totl\n}\n"
MOVED = (
    "record Token { id: i32 }\n"
    "procedure consume(move _token: Token) { }\n"
    + HEAD
    + "    let token = Token { id: 1 }\n    consume(move token)\n"
    + "\n" * 5
    + "    token.id\n}\n"
)


def human(source: str | bytes) -> str:
    return compile_source(source, diagnostics="human").stderr


def objects(source: str | bytes) -> list[Any]:
    stderr = compile_source(source, diagnostics="json").stderr
    return [json.loads(line) for line in stderr.splitlines()]


def placeless(diagnostics: str) -> str:
    """An error that no file's text is to blame for: the project has no manifest."""
    with scratch_project({}) as folder:
        os.remove(os.path.join(folder, "Cursive.toml"))
        return run_compiler(folder, "check", ".", f"--diagnostics={diagnostics}").stderr


def many_errors(count: int) -> str:
    procedures = (f"procedure p{n}() -> i32 {{ missing }}\n" for n in range(count))
    return "".join(procedures) + HEAD + "0 }\n"


def on_terminal(environment: dict[str, str]) -> bytes:
    """What a check of MISSPELT writes when standard error is a terminal."""
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    screen, terminal = pty.openpty()
    with scratch_project({"main.cursive": MISSPELT}) as folder:
        subprocess.run(
            [os.environ["CURSIVE"], "check", "."],
            cwd=folder,
            stderr=terminal,
            env={**inherited, "TERM": "xterm", **environment},
            timeout=SECONDS,
            check=False,
        )
    os.close(terminal)
    written = b""
    try:
        while chunk := os.read(screen, 4096):
            written += chunk
    except OSError:
        pass  # Linux reports the end of a terminal's output as an error.
    os.close(screen)
    return written


class Short(unittest.TestCase):
    def test_one_line_with_a_place(self) -> None:
        outcome = compile_source(MISSPELT)
        self.assertRegex(outcome.stderr, r"\AE-MOD-1301 \(error\): .+ @src/main.cursive:3:13\n\Z")
        self.assertEqual((outcome.status, outcome.stdout), (1, ""))

    def test_no_place(self) -> None:
        self.assertRegex(placeless("short"), r"\AE-PRJ-0101 \(error\): [^@\n]+\n\Z")

    def test_warning_does_not_fail(self) -> None:
        outcome = compile_source(HEAD + "    let idle = 1\n    0\n}\n")
        self.assertRegex(outcome.stderr, r"\AW-SEM-9001 \(warning\): .+:2:9\n\Z")
        self.assertEqual(outcome.status, 0)

    def test_order_does_not_depend_on_threads(self) -> None:
        with scratch_project({"main.cursive": many_errors(300)}) as folder:
            alone, together = (run_short(folder, "check", "-j", jobs) for jobs in ("1", "8"))
        self.assertEqual([error.line for error in alone.errors()], list(range(1, 301)))
        self.assertEqual(alone.stderr, together.stderr)


class Json(unittest.TestCase):
    def test_fields(self) -> None:
        (error,) = objects(MISSPELT)
        self.assertEqual(
            list(error), ["code", "severity", "message", "spans", "notes", "help", "edits"]
        )
        self.assertEqual((error["code"], error["severity"]), ("E-MOD-1301", "error"))
        self.assertEqual(error["help"], "did you mean `total`?")
        start = MISSPELT.index("totl")
        place = {"file": "src/main.cursive", "line": 3, "column": 13, "end_line": 3}
        place |= {"end_column": 17, "byte_start": start, "byte_end": start + 4}
        span = error["spans"][0]
        self.assertEqual(span, {**place, "label": span["label"], "primary": True})
        self.assertEqual(error["edits"], [{**place, "replacement": "total"}])

    def test_suggested_edit_mends_the_program(self) -> None:
        (edit,) = objects(MISSPELT)[0]["edits"]
        mended = MISSPELT[:edit["byte_start"]] + edit["replacement"] + MISSPELT[edit["byte_end"]:]
        self.assertEqual(compile_source(mended).status, 0)

    def test_other_places_follow_the_primary_one(self) -> None:
        (error,) = objects(MOVED)
        places = [(span["line"], span["primary"]) for span in error["spans"]]
        self.assertEqual(places[0], (11, True))
        self.assertIn((5, False), places[1:])

    def test_no_place(self) -> None:
        self.assertEqual(json.loads(placeless("json"))["spans"], [])

    def test_every_error_is_listed(self) -> None:
        self.assertEqual(len(objects(many_errors(150))), 150)

    def test_path_that_is_not_utf8(self) -> None:
        with scratch_project({os.fsdecode(b"caf\xe9.cursive"): MISSPELT}) as folder:
            stderr = run_compiler(folder, "check", ".", "--diagnostics=json").stderr
        self.assertTrue(stderr.isascii())
        self.assertEqual(json.loads(stderr)["spans"][0]["file"], r"src/caf\xE9.cursive")


class Human(unittest.TestCase):
    def test_layout(self) -> None:
        self.assertRegex(
            human(MISSPELT),
            r"\Aerror\[E-MOD-1301\]: .*`totl`.*\n"
            r" --> src/main.cursive:3:13\n"
            r"  \|\n"
            r"3 \|     total \+ totl\n"
            r"  \|             \^\^\^\^( .+)?\n"
            r"  = help: did you mean `total`\?\n",
        )

    def test_it_is_the_default(self) -> None:
        with scratch_project({"main.cursive": MISSPELT}) as folder:
            self.assertEqual(run_compiler(folder, "check", ".").stderr, human(MISSPELT))

    def test_places_are_in_line_order_and_gaps_are_elided(self) -> None:
        self.assertRegex(
            human(MOVED),
            r"\n 5 \|     consume\(move token\)\n   \| +-+ .+\n"
            r"\.\.\.\n"
            r"11 \|     token.id\n   \|     \^+",
        )

    def test_places_in_two_files(self) -> None:
        files = {"a.cursive": "record Twin { }\n", "b.cursive": "\nrecord Twin { }\n"}
        with scratch_project(files, kind="library") as folder:
            stderr = run_compiler(folder, "check", ".").stderr
        self.assertRegex(stderr, r"(?s)E-MOD-1302.* --> src/b.cursive:2:.* ::: src/a.cursive:1:")

    def test_span_of_several_lines(self) -> None:
        shown = human(HEAD + "    let _flag: bool = (\n1,\n2,\n3,\n    )\n    0\n}\n")
        self.assertRegex(shown, r"\(\n(.*-.*\n)?  \| +\^\.\.\.\n\.\.\.\n6 \|     \)\n  \|     \^")

    def test_underline_follows_tabs_and_wide_and_combining_characters(self) -> None:
        shown = human(HEAD + '\tlet _a = ("\u540d\u524de\u0301", missing)\n0 }\n')
        self.assertIn("\n  | " + " " * len('    let _a = ("WWWWe", ') + "^^^^^^^", shown)

    def test_long_line_is_cut_around_the_place(self) -> None:
        shown = human(HEAD + "1 + " * 500 + "missing" + " + 1" * 500 + "\n}\n")
        row, underline = shown.split("\n")[3:5]
        self.assertRegex(row, r"\A2 \| \.\.\..{,150}\.\.\.\Z")
        self.assertEqual(row.index("missing"), underline.index("^"))

    def test_unsafe_characters_are_spelt_out(self) -> None:
        shown = human(HEAD + 'let _a = ("\x1b[2J\u202e", missing)\n0 }\n')
        self.assertIn('"<U+001B>[2J<U+202E>"', shown)
        self.assertNotRegex(shown, "[\x1b\u202e]")
        self.assertIn("// <0xFF>", human(b"// \xff\n"))

    def test_no_place(self) -> None:
        shown = placeless("human")
        self.assertRegex(shown, r"\Aerror\[E-PRJ-0101\]: ")
        self.assertNotIn("-->", shown)

    def test_at_most_100_errors(self) -> None:
        self.assertNotIn("not shown", human(many_errors(100)))
        shown = human(many_errors(130))
        self.assertEqual(len(re.findall(r"^error\[", shown, re.M)), 100)
        self.assertIn("30 more errors are not shown", shown)

    def test_colour_only_on_a_terminal(self) -> None:
        self.assertIn(b"\x1b[1;31merror[E-MOD-1301]\x1b[0m", on_terminal({}))
        self.assertNotIn("\x1b", human(MISSPELT))

    def test_no_color_is_obeyed(self) -> None:
        written = on_terminal({"NO_COLOR": "1"})
        self.assertIn(b"error[E-MOD-1301]", written)
        self.assertNotRegex(written, rb"\x1b\[[0-9;]*m")
