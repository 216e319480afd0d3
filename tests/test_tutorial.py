"""docs/tutorial.md, followed from top to bottom as a reader would.

A block fenced as `cursive > FILE` replaces that file, and `cursive >> FILE` adds to it. In a block
fenced as `console`, each line after `$ ` is run, and must print exactly the lines below it.
"""

import os
import re
import subprocess

from harness import ROOT
from support import SECONDS, ProjectTest

BLOCK = re.compile(r"^```(.*)\n((?:.*\n)*?)```$", re.MULTILINE)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


class Tutorial(ProjectTest):
    maxDiff = None

    def test_every_step(self):
        tools = self.scratch / "bin"
        tools.mkdir()
        (tools / "cursive").symlink_to(self.compiler.resolve())
        self.environment["PATH"] = f"{tools}{os.pathsep}{os.environ['PATH']}"
        for fence, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
            match fence.split():
                case ["cursive", ">", name]:
                    self.write(name, text)
                case ["cursive", ">>", name]:
                    self.write(name, (self.folder / name).read_text() + "\n" + text)
                case ["console"] if text.startswith("$ "):
                    for command, expected in COMMAND.findall(text):
                        self.assertEqual(self.shell(command).rstrip(), expected.rstrip(), command)
                case _:
                    self.fail(f"nothing checks this block: {fence}\n{text}")
        self.assertTrue((self.folder / "tally").is_file(), "the last step was not reached")

    def shell(self, command):
        if command.startswith("cd "):
            self.folder /= command.removeprefix("cd ")
            return ""
        return subprocess.run(
            ["sh", "-c", command], cwd=self.folder, env=self.environment, timeout=SECONDS,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            encoding="utf-8",
        ).stdout
