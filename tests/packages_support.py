"""Packages in folders and in local git repositories, beside the project of a test."""

import subprocess
from pathlib import Path

from support import CURSIVE_1, ProjectTest, assembly

# In a manifest made here, the first dependency is on this line.
FIRST_DEPENDENCY = 8


def manifest(name: str, dependencies: str = "", kind: str = "library", **keys: str) -> str:
    table = assembly(name=f'"{name}"', kind=f'"{kind}"', **keys)
    return f"{CURSIVE_1}{table}[dependencies]\n{dependencies}\n"


def gives(expression: str | int) -> str:
    return f"public procedure value() -> i32 {{ {expression} }}\n"


class PackageTest(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.lock = self.folder / "Cursive.lock"
        self.git_settings = self.scratch / "gitconfig"
        self.git_settings.write_text("[user]\nname = test\nemail = test@example.org\n")
        self.environment = {k: v for k, v in self.environment.items() if not k.startswith("GIT_")}
        self.environment |= {
            "GIT_CONFIG_GLOBAL": str(self.git_settings),
            "GIT_CONFIG_NOSYSTEM": "1",
        }

    def app(self, dependencies: str, status: str = "0", items: str = "") -> None:
        """The project is a program that exits with the expression `status`."""
        main = f"{items}\npublic procedure main(_ctx: Context) -> i32 {{ {status} }}\n"
        self.project(manifest("app", dependencies, "executable"), main)

    def library(self, place: str, source: str, dependencies: str = "", **keys: str) -> Path:
        """A package at `place` beside the project, named after its folder."""
        name = keys.pop("name", Path(place).name)
        self.write(f"../{place}/Cursive.toml", manifest(name, dependencies, **keys))
        self.write(f"../{place}/src/lib.cursive", source)
        return self.scratch / place

    def git(self, repository: Path, *arguments: str, given: bytes = b"") -> str:
        command = ["git", "-C", repository, *arguments]
        done = subprocess.run(command, env=self.environment, input=given, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout.decode().strip()

    def publish(self, repository: Path, tag: str = "v1") -> str:
        """Commit all that is in the folder, put the tag there, and return the commit."""
        self.git(repository, "init", "-q", "--initial-branch=main", "--template=")
        self.git(repository, "add", "-A")
        self.git(repository, "commit", "-q", "--allow-empty", "-m", tag)
        self.git(repository, "tag", "-f", tag)
        return self.git(repository, "rev-parse", "HEAD")

    def tagged(self, name: str, more: str = "", tag: str = "v1") -> str:
        """A dependency on the repository `name` beside the project."""
        return f'{name} = {{ git = "file://{self.scratch / name}", tag = "{tag}"{more} }}\n'

    def exits(self, status: int, *options: str) -> None:
        result = self.cursive("run", *options)
        self.assertEqual((result.returncode, result.stderr), (status, ""))

    def exits_in_each_mode(self, status: int) -> None:
        for options in [], ["--release"], ["--interpret"]:
            self.exits(status, *options)

    def said(self, code: str, *arguments: str, line: int = 0) -> str:
        """As `refused`, but returns what a person sees."""
        self.refused(code, *arguments, line=line)
        return self.cursive(*(arguments or ("check",))).stderr
