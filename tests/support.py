"""A scratch folder for each test of projects, outputs and the command line.

Failures are made in ways that also work for root, such as a file where a folder must go.
"""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

SECONDS = 120
CURSIVE_1 = '[language]\nversion = "1.0.0"\n'
HELPER = "public procedure seven() -> i32 { return 7; }\n"
BROKEN = "public procedure main(ctx: Context) -> i32 {\n    return missing;\n}\n"

Result = subprocess.CompletedProcess[str]


def compiler() -> Path:
    default = Path(__file__).resolve().parent.parent / "build/bin/cursive"
    return Path(os.environ.get("CURSIVE", default))


def program(status: int = 0) -> str:
    """A program, valid in both versions of the language, that exits with `status`."""
    return f"public procedure main(_ctx: Context) -> i32 {{ return {status}; }}\n"


def assembly(header: str = "[assembly]", **values: str | None) -> str:
    """A table with `name`, `kind` and `root` on lines 2 to 4. Values are TOML; None omits."""
    keys = {"name": '"app"', "kind": '"executable"', "root": '"src"'} | values
    return header + "\n" + "".join(f"{key} = {value}\n" for key, value in keys.items() if value)


class ProjectTest(unittest.TestCase):
    """Runs the compiler in `self.folder`, with `self.cache` as the user's cache."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name).resolve()
        self.folder = self.scratch / "project"
        self.folder.mkdir()
        self.cache = self.scratch / "cache"
        self.compiler = compiler()
        self.environment = dict(os.environ, XDG_CACHE_HOME=str(self.cache))

    def write(self, name: str, contents: str | bytes = "") -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def project(self, manifest: str | bytes = assembly(), main: str = program()) -> None:
        self.write("Cursive.toml", manifest)
        self.write("src/main.cursive", main)

    def files(self, name: str = ".") -> list[str]:
        """Everything but folders under `name`, hidden files included."""
        top = self.folder / name
        return sorted(str(path.relative_to(top)) for path in top.rglob("*") if not path.is_dir())

    def cursive(self, *arguments: str, **options: Any) -> Result:
        defaults = {"cwd": self.folder, "env": self.environment, "timeout": SECONDS}
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
        return subprocess.run(
            [self.compiler, *arguments],
            encoding="utf-8",
            **(defaults | streams | {"stderr": subprocess.PIPE} | options),
        )

    def succeed(self, *arguments: str, **options: Any) -> Result:
        result = self.cursive(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def refused(self, code: str, *arguments: str, line: int = 0, **options: Any) -> str:
        """Check the one error's code, and its line in the manifest if `line` is given.

        The command is `check` unless one is given. Returns the report as JSON text, unescaped.
        """
        arguments = arguments or ("check",)
        short = self.cursive(*arguments, "--diagnostics=short", **options)
        self.assertEqual(short.returncode, 1, short.stderr)
        errors = [text for text in short.stderr.splitlines() if " (error)" in text]
        self.assertEqual([error.split()[0] for error in errors], [code], short.stderr)
        if line:
            self.assertRegex(errors[0], rf"@Cursive\.toml:{line}:\d+$")
        whole = self.cursive(*arguments, "--diagnostics=json", **options).stderr
        return str([json.loads(text) for text in whole.splitlines()])
