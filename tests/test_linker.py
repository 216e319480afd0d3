"""The compiler's own linker, which makes debug executables, and what it leaves to `cc`."""

import os
import stat
import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

# It needs the mathematics library, libgcc's 128-bit division, thread-local storage and a table.
VARIED = """
procedure divide(a: u128, b: u128) -> u128 { a / b }

public procedure main(ctx: Context) {
    var numbers = Vec::new(ctx.heap)
    loop number in 1..4 { numbers~>push((number as f64)~>ln()~>exp()~>round()) }
    ctx.io~>println(f"{numbers[2]} {divide(1 << 100, 1 << 98)}")
    ctx.io~>println(f"{numbers[3]}")
}
"""


class OwnLinker(ProjectTest):
    def setUp(self):
        super().setUp()
        self.project(CURSIVE_1 + assembly(), VARIED)
        self.executable = self.folder / "build/bin/app"

    def run_it(self):
        result = subprocess.run([self.executable], capture_output=True, text=True, timeout=SECONDS)
        return result.returncode, result.stdout, result.stderr

    def test_it_needs_no_tool_and_behaves_as_what_cc_links(self):
        self.environment["PATH"] = str(self.scratch)
        self.succeed("build")
        own = self.run_it()
        self.assertEqual(own[1], "3 4\n")
        self.assertIn("app::main at src/main.cursive:8:", own[2])
        self.project(CURSIVE_1 + assembly(link='["m"]'), VARIED)
        self.refused("E-OUT-0405", "build")
        self.environment["PATH"] = os.environ["PATH"]
        self.succeed("build")
        self.assertEqual(self.run_it(), own)

    def test_the_executable_is_well_formed_and_hardened(self):
        self.environment["PATH"] = str(self.scratch)
        self.succeed("build", umask=0o027)
        self.assertEqual(stat.S_IMODE(self.executable.stat().st_mode), 0o750)
        command = ["readelf", "--wide", "--all", "--debug-dump=frames", self.executable]
        result = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        for mark in [r"GNU_STACK .* RW ", "GNU_RELRO", "NOW PIE", r"memcpy@GLIBC_2\.14"]:
            self.assertRegex(result.stdout, mark)
        self.assertNotIn("RWE", result.stdout)
