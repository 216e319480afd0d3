"""Building the libraries in tests/bindings, and running other languages' tools on them."""

import re
import shlex
import subprocess
from pathlib import Path

from harness.case_format import Case, read_lines
from support import CURSIVE_1, SECONDS, ProjectTest, assembly

FIXTURES = Path(__file__).resolve().parent / "bindings"
TSC = ["tsc", "--strict", "--target", "es2020", "--lib", "es2020", "--module", "commonjs"]


class LibraryTest(ProjectTest):
    def lay_out(self, name: str) -> None:
        """Makes the project the library tests/bindings/NAME.cursive."""
        self.write("Cursive.toml", CURSIVE_1 + assembly(name=f'"{name}"', kind='"library"'))
        for file, text in Case(name, read_lines(FIXTURES / f"{name}.cursive")).files().items():
            self.write(f"src/{file}", text)

    def build(self, name: str) -> None:
        self.lay_out(name)
        self.succeed("build")

    def tool(self, *command: str | Path, folder: str = ".") -> str:
        """Runs a command that must succeed with no warning, and gives its output."""
        done = subprocess.run(
            command,
            cwd=self.folder / folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=SECONDS,
        )
        if done.returncode or done.stderr:
            self.fail(f"{command[0]} gave {done.returncode}:\n{done.stdout}{done.stderr}")
        return done.stdout


class WrapperTest(LibraryTest):
    def wrap(self, language: str, *options: str) -> set[str]:
        """Gives the exports that are left out."""
        done = self.succeed("bindings", "--to", language, "--diagnostics=short", *options)
        return set(re.findall(r"W-OUT-9104 \(warning\): `(\w+)` is left out", done.stderr))

    def start_go_module(self) -> None:
        self.environment |= {"GOCACHE": str(self.cache), "GOPATH": str(self.scratch / "go")}
        self.environment |= {"GOPROXY": "off", "GOFLAGS": "-buildvcs=false"}
        self.write("go.mod", "module user\n\ngo 1.18\n")

    def make_addon(self, name: str) -> None:
        """Runs the command that the addon's source gives."""
        addon = (self.folder / f"build/typescript/{name}.addon.c").read_text()
        command = shlex.split(re.findall(r"^//     (cc .*)", addon, re.M)[0])
        self.tool(*command, "-Wall", "-Wextra", "-Werror", folder="build/typescript")

    def compile_typescript(self, *files: str) -> None:
        self.write("package.json", '{"type": "commonjs"}')
        self.tool(*TSC, *files)
