"""Each example that `cursive explain` prints does what it is said to do.

They are read from that output, as a user would copy them. src/cli/examples/README.md has the rules.
"""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import ROOT
from harness.compiler import SANITIZER, SECONDS
from support import compiler
from test_coverage import CODE, defined_codes, unreachable_codes

NO_EXAMPLE = "There is no example: "
REPORTED = re.compile(rf"^(?:error|warning)\[({CODE.pattern})\]", re.M)
EXAMPLES = re.compile(r"\nWrong:\n\n((?: .*\n|\n)+)((?:.+\n)*?)\n?Right:\n\n((?: .*\n|\n)+)\Z")
# Only the state of the machine or of the installation can cause these.
OUTSIDE_THE_PROJECT = re.compile(r"E-PRJ-0305|E-OUT-(040[23578]|9003|9006|9101|9301)")
GIT = {
    f"GIT_{role}_{field}": "test" for role in ("AUTHOR", "COMMITTER") for field in ("NAME", "EMAIL")
} | {"GIT_CONFIG_GLOBAL": os.devnull}


def explain(*words: str) -> str:
    command = [str(compiler()), "explain", *words]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def as_bytes(text: str) -> bytes:
    text = re.sub(r"<U\+(\w{4})>", lambda match: chr(int(match[1], 16)), text)
    return re.sub(rb"<0x(\w\w)>", lambda match: bytes([int(match[1], 16)]), text.encode())


def lay_out(example: str, folder: Path) -> list[str]:
    """Writes the example's files, and gives its commands."""
    files: dict[str, str] = {}
    commands = []
    name = ""
    for line in example.rstrip("\n").split("\n"):
        if line.startswith("  $ "):
            commands.append(line[4:])
        elif match := re.fullmatch(r"  (\S+):", line):
            name = match[1]
        else:
            files[name] = files.get(name, "") + line[4:] + "\n"
    for name, text in files.items():
        path = folder / (name or "main.cursive")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(text))
    return commands or ["cursive check main.cursive" if "" in files else "cursive check"]


def perform(example: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory(prefix="cursive-example-") as scratch:
        folder = Path(scratch, "project")
        commands = lay_out(example, folder)
        path = f"{compiler().resolve().parent}{os.pathsep}{os.environ['PATH']}"
        return subprocess.run(
            ["sh", "-ec", "\n".join(commands)],
            cwd=folder,
            env=os.environ | GIT | {"PATH": path, "XDG_CACHE_HOME": f"{scratch}/cache"},
            capture_output=True,
            encoding="utf-8",
            timeout=SECONDS,
        )


class Examples(unittest.TestCase):
    def check_code(self, code: str) -> None:
        text = explain(code)
        examples = EXAMPLES.search(text)
        if not examples:
            self.assertIn(NO_EXAMPLE, text, "add an entry in src/cli/examples")
            self.assertTrue(code in unreachable_codes() or OUTSIDE_THE_PROJECT.fullmatch(code))
            return
        wrong, right = perform(examples[1]), perform(examples[3])
        expected = {code, *CODE.findall(examples[2])}
        self.assertEqual(set(REPORTED.findall(wrong.stderr)), expected, wrong.stderr)
        is_refused = any(name.startswith("E") for name in expected)
        self.assertEqual(wrong.returncode, 1 if is_refused else 0, wrong.stderr)
        self.assertNotRegex(wrong.stderr, SANITIZER)
        self.assertEqual((right.returncode, REPORTED.findall(right.stderr)), (0, []), right.stderr)

    def check_share(self, share: int) -> None:
        for code in sorted(defined_codes())[share::2]:
            with self.subTest(code):
                self.check_code(code)

    # Two tests, so that two cores share the work.
    def test_one_half_of_the_codes(self) -> None:
        self.check_share(0)

    def test_the_other_half(self) -> None:
        self.check_share(1)

    def test_each_code_has_one_entry(self) -> None:
        texts = [path.read_text("utf-8") for path in ROOT.glob("src/cli/examples/*.txt")]
        headings = re.findall(r"^# (.*)", "\n".join(texts), re.M)
        self.assertCountEqual(headings, defined_codes())

    def test_with_no_code_all_are_listed(self) -> None:
        rows = [line.split("  ", 1) for line in explain().splitlines()]
        self.assertEqual([code for code, _title in rows], sorted(defined_codes()))
