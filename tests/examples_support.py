"""Building an example once, to hold it to the system's tool for the same job."""

import os
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from support import SECONDS, compiler

ROOT = Path(__file__).resolve().parent.parent
Result = subprocess.CompletedProcess[bytes]


def real_files(root: str, suffix: str, limit: int) -> list[Path]:
    """Up to `limit` readable files of modest size, a few from each folder. There may be none."""

    def found() -> Iterator[Path]:
        for folder, folders, names in os.walk(root):
            folders.sort()
            for name in sorted(name for name in names if name.endswith(suffix))[:3]:
                path = Path(folder, name)
                if path.is_file() and os.access(path, os.R_OK) and path.stat().st_size < 300_000:
                    yield path

    return [path for _, path in zip(range(limit), found())]


class Example:
    """A release build of NAME in a copy of examples/, and an empty folder to run it in."""

    def __init__(self, test: unittest.TestCase, name: str) -> None:
        scratch = tempfile.TemporaryDirectory()
        test.addCleanup(scratch.cleanup)
        self.project = Path(scratch.name, name)
        self.folder = Path(scratch.name, "work")
        self.folder.mkdir()
        ignored = shutil.ignore_patterns("build")
        shutil.copytree(ROOT / "examples", scratch.name, ignore=ignored, dirs_exist_ok=True)
        for command in (["test"], ["build", "--release"]):
            done = self.run(compiler(), *command, self.project)
            test.assertEqual((done.returncode, done.stderr), (0, b""), done.stdout)
        self.program = self.project / "build/release/bin" / name

    def run(self, *command: str | Path, **options: Any) -> Result:
        defaults = {"cwd": self.folder, "env": os.environ | {"LC_ALL": "C"}, "timeout": SECONDS}
        streams = {"input": b"", "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.run(command, **(defaults | streams | options))

    def run_into_closed_pipe(self, *arguments: str, **options: Any) -> Result:
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            return self.run(self.program, *arguments, stdout=pipe, **options)

    def write(self, name: str, data: bytes) -> str:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return name
