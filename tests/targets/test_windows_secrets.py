"""What the back end promises of secrets on Windows, seen in traces and in the machine code.

Stepping under Wine is too slow, so QEMU traces a DLL's own bytes, which windows_loader.c maps.
"""

import re
import subprocess

from harness import TESTS
from support import SECONDS
from targets import traces
from targets.windows_support import MODES, WindowsTest

BLOCK = re.compile(r"^Trace .*?\[\w+/(\w+)/", re.MULTILINE)
DLL_BASE = 0x180000000
ENTRY = """
[[export("C")]]
public procedure traced(input: [Secret<u8>], zero: usize) -> i32 {
    declassify(mixed(real_failures(input, zero), generated(input, zero)) >> 58, "a test") as i32
}
"""


class Traces(WindowsTest):
    def setUp(self):
        super().setUp()
        self.must("cc", "-O1", "-fno-strict-aliasing", TESTS / "targets/windows_loader.c", "-o",
                  "loader")

    def trace(self, dll, secret):
        """Each run of instructions up to a branch, the loader's too."""
        log = self.folder / "trace"
        done = subprocess.run(["qemu-x86_64", "-seed", "1", "-d", "exec,nochain", "-D", log,
                               self.folder / "loader", dll], input=secret, timeout=SECONDS)
        steps = BLOCK.findall(log.read_text())
        self.assertGreater(sum(int(step, 16) >> 24 == DLL_BASE >> 24 for step in steps), 100)
        return done.returncode, steps

    def difference(self, text, *mode):
        self.source(text.replace("public procedure main(", "procedure unused(") + ENTRY, "library")
        self.build(*mode)
        return traces.difference_in(self, self.trace, self.folder / "build/lib/app.dll")

    def test_debug_code_takes_one_path_whatever_the_secret(self):
        self.assertIsNone(self.difference(traces.source(traces.SEEDS)))

    def test_release_code_takes_one_path_whatever_the_secret(self):
        self.assertIsNone(self.difference(traces.source(traces.SEEDS), "--release"))

    def test_a_planted_leak_is_found_in_its_procedure(self):
        text = traces.source([], has_leak=True)
        self.assertIsNotNone(self.difference(text, "--release"))
        address = re.search(r"at (\w+):", str(self.difference(text)))
        self.assertTrue(address)
        place = self.must("llvm-symbolizer-22", "--obj=build/lib/app.dll", f"0x{address[1]}")
        self.assertIn("app::leak", place.stdout)


class MachineCode(WindowsTest):
    def test_no_secret_reaches_a_division_or_a_helper(self):
        """A trace would not show the instruction, whose time depends on its operands."""
        source = "".join(
            f"public procedure by_{name}(x: Secret<{name}>, n: u32) -> Secret<{name}> "
            "{ (x / 113) ^ (x % 113) ^ (x *% x) ^ (x << n) ^ (x >> n) }\n"
            for name in (f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128)))
        division = re.compile(r"^\s+(i?div|call.*__\w+ti[34])", re.MULTILINE)
        for mode in MODES:
            for text, divides in ((source, False), (re.sub(r"Secret<(\w+)>", r"\1", source), True)):
                self.source(text, "library")
                code = self.build("--emit=asm", *mode).stdout
                self.assertIn("by_u128", code)
                self.assertEqual(bool(division.search(code)), divides)
