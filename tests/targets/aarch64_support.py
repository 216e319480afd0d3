"""Building for AArch64, and running the result under QEMU."""

import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

TARGET = "aarch64-linux-gnu"
FOR_TARGET = ("--target", TARGET)
QEMU = ("qemu-aarch64", "-L", f"/usr/{TARGET}")
MODES = ((), ("--release",))


class Aarch64Test(ProjectTest):
    def tool(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=SECONDS)

    def must(self, *command):
        result = self.tool(*command)
        self.assertEqual(result.returncode, 0, f"{command}: {result.stderr}")
        return result

    def source(self, text, kind="executable", name="app", **keys):
        self.project(assembly(name=f'"{name}"', kind=f'"{kind}"', **keys) + CURSIVE_1, text)

    def emulate(self, *options):
        """Builds the project, and runs it."""
        self.succeed("build", *FOR_TARGET, "-o", "program", *options)
        return self.tool(*QEMU, "./program")

    def assembly_of(self, text, *options):
        self.source(text, "library")
        return self.succeed("build", *FOR_TARGET, "--emit=asm", *options).stdout
