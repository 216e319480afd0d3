"""Building for Windows, with C beside it, and running the result under Wine."""

import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

TARGET = "x86_64-pc-windows-msvc"
FOR_TARGET = ("--target", TARGET)
MODES = ((), ("--release",))
MINGW = "/usr/x86_64-w64-mingw32/lib"
LINK = ("lld-link-22", "/nodefaultlib")


class WindowsTest(ProjectTest):
    def tool(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=SECONDS)

    def must(self, *command):
        result = self.tool(*command)
        self.assertEqual(result.returncode, 0, f"{command}: {result.stdout}{result.stderr}")
        return result

    def source(self, text, kind="executable", name="app", **keys):
        self.project(assembly(name=f'"{name}"', kind=f'"{kind}"', **keys) + CURSIVE_1, text)

    def build(self, *options, **keys):
        return self.succeed("build", *FOR_TARGET, "--diagnostics=short", *options, **keys)

    def compile_c(self, name, text, *options):
        """Gives the object's name."""
        self.write(f"{name}.c", text)
        self.must("clang-22", f"--target={TARGET}", "-Wall", "-Werror", "-O1", "-c", f"{name}.c",
                  "-o", f"{name}.obj", *options)
        return f"{name}.obj"

    def describe(self, path, *options):
        return self.must("llvm-readobj-22", *options, path).stdout
