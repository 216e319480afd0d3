"""Building the libraries in tests/bindings, and running other languages' tools on them."""

import subprocess
from pathlib import Path

from harness.case_format import Case, read_lines
from support import CURSIVE_1, SECONDS, ProjectTest, assembly

FIXTURES = Path(__file__).resolve().parent / "bindings"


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
