"""What the back end promises of secrets on AArch64, seen in traces and in the machine code."""

import re
import subprocess
import unittest

from support import SECONDS
from targets import traces
from targets.aarch64_support import MODES, QEMU, TARGET, Aarch64Test

BLOCK = re.compile(r"^Trace .*?\[\w+/(\w+)/.*\](.*)", re.MULTILINE)
# QEMU 7 has the mode, but does not say so as the kernel would.
DIT = """
#include <sys/auxv.h>
unsigned long getauxval(unsigned long type) { return type == AT_HWCAP ? HWCAP_DIT : 0; }
int dit(void) { long bits; __asm__ volatile("mrs %0, dit" : "=r"(bits)); return bits != 0; }
"""


def trace(executable, secret):
    """Each run of instructions up to a branch, from the loader's first to the process's last."""
    log = executable.with_suffix(".trace")
    done = subprocess.run([*QEMU, "-seed", "1", "-d", "exec,nochain", "-D", log, executable],
                          input=secret, timeout=SECONDS)
    return done.returncode, [address + name for address, name in BLOCK.findall(log.read_text())]


class Traces(unittest.TestCase):
    def test_debug_code_takes_one_path_whatever_the_secret(self):
        traces.check_constant_time(self, TARGET, trace)

    def test_release_code_takes_one_path_whatever_the_secret(self):
        traces.check_constant_time(self, TARGET, trace, "--release")

    def test_a_planted_leak_is_found_in_its_procedure(self):
        for mode in MODES:
            self.assertRegex(traces.planted_difference(self, TARGET, trace, *mode),
                             r"at \w+ \w*case(4|::)leak")


class MachineCode(Aarch64Test):
    def test_no_secret_is_divided_by_an_instruction_or_a_helper(self):
        """A trace would not show the instruction, whose time depends on its operands."""
        source = "".join(
            f"public procedure by_{name}(x: Secret<{name}>) -> Secret<{name}> "
            "{ (x / 113) ^ (x % 113) }\n"
            for name in (f"{sign}{bits}" for sign in "iu" for bits in (8, 16, 32, 64, 128)))
        division = re.compile(r"^\s+([su]div|bl\s+__u?(div|mod))", re.MULTILINE)
        for mode in MODES:
            for text, divides in ((source, False), (re.sub(r"Secret<(\w+)>", r"\1", source), True)):
                code = self.assembly_of(text, *mode)
                self.assertIn("by_u128", code)
                self.assertEqual(bool(division.search(code)), divides)

    def test_loads_are_hardened_only_on_request(self):
        read = "public procedure read(table: [u8], at: usize) -> u8 { table[table[at] as usize] }"
        for mode in MODES:
            self.assertIn("csdb", self.assembly_of("[[speculation_safe]]\n" + read, *mode))
            self.assertNotIn("csdb", self.assembly_of(read, *mode))

    def test_the_barrier_is_a_fence(self):
        self.source("public procedure main(_ctx: Context) { speculation_barrier() }")
        self.assertEqual(self.emulate("--release").returncode, 0)
        code = self.must(f"{TARGET}-objdump", "-d", "program").stdout
        self.assertRegex(code, r"bl\s.*<cursive_rt_speculation_fence>")
        self.assertRegex(code, r"<cursive_rt_speculation_fence>:\n.*dsb\s+sy\n.*isb")

    def test_a_program_with_secrets_asks_for_data_independent_timing(self):
        self.write("dit.c", DIT)
        self.must(f"{TARGET}-gcc", "-march=armv8.4-a", "-c", "dit.c")
        self.must(f"{TARGET}-ar", "rcs", "libdit.a", "dit.o")
        for zero, is_set in (("0", 0), ('declassify(0i32 as Secret<i32>, "a test")', 1)):
            self.source('extern "C" { procedure dit() -> i32 }\n'
                        f"public procedure main(_ctx: Context) -> i32 {{ {zero} + "
                        "unsafe { dit() } }\n", link='["dit"]', link_paths='["."]')
            self.assertEqual(self.emulate().returncode, is_set)

    def test_it_runs_on_a_processor_without_that_mode(self):
        self.source("public procedure main(_ctx: Context) -> i32 "
                    '{ declassify(7i32 as Secret<i32>, "a test") }')
        self.emulate()
        self.assertEqual(self.tool(*QEMU, "-cpu", "cortex-a53", "./program").returncode, 7)
