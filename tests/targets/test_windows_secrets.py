"""What the back end promises of secrets on Windows, seen in traces and in the machine code.

Stepping under Wine is too slow, so QEMU traces a DLL's own bytes, which windows_loader.c maps.
"""

import re
import subprocess

from harness import TESTS
from support import SECONDS
from targets import traces
from targets.windows_support import FOR_TARGET, MODES, WindowsTest

BLOCK = re.compile(r"^Trace .*?\[\w+/(\w+)/", re.MULTILINE)
DLL_BASE = 0x180000000
ENTRY = """
[[export("C")]]
public procedure traced(input: [Secret<u8>], zero: usize) -> i32 {
    declassify(mixed(real_failures(input, zero), generated(input, zero)) >> 58, "a test") as i32
}
"""
# What secrets/lingering.cursive asks of Linux, and a search of all private memory but the stack.
# Just above that is a stack of Wine's own, where it saves registers.
SEARCH = """
typedef unsigned char Byte;
typedef struct { Byte *start, *base; long long first_rights; size_t size;
                 unsigned state, rights, kind; } Region;
enum { COMMITTED = 0x1000, READ_WRITE = 4, PRIVATE = 0x20000 };
__declspec(dllimport) size_t VirtualQuery(const void *address, Region *region, size_t size);
int memcmp(const void *, const void *, size_t);
int getpid(void) { return 0; }
void *sbrk(long long change) { return 0; }
long long write(int handle, const void *data, size_t size) { return 0; }
const void *memmem(const Byte *memory, size_t size, const Byte *needle, size_t length) {
    for (size_t i = 0; i + length <= size; i++)
        if (memory[i] == *needle && memcmp(memory + i, needle, length) == 0) return memory + i;
    return 0;
}
_Bool memory_holds(const Byte *pattern) {
    Region stack = {0}, each;
    VirtualQuery(&stack, &stack, sizeof stack);
    for (Byte *at = 0; VirtualQuery(at, &each, sizeof each); at = each.start + each.size)
        if (each.state == COMMITTED && each.rights == READ_WRITE && each.kind == PRIVATE &&
            each.base != stack.base && each.base != stack.start + stack.size &&
            memmem(each.start, each.size, pattern, 8))
            return 1;
    return 0;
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


class Wiping(WindowsTest):
    def test_no_piece_of_a_key_stays_behind(self):
        self.must("llvm-ar-22", "rcs", "search.lib", self.compile_c("search", SEARCH))
        text, count = re.subn(r"holds_key\(HEAP_START, .*",
                              "unsafe { memory_holds(PATTERN~>as_ptr()) }",
                              (TESTS / "secrets/lingering.cursive").read_text())
        self.assertEqual(count, 1)
        self.source(text + 'extern "C" { procedure memory_holds(pattern: *imm u8) -> bool }\n',
                    link='["search"]', link_paths='["."]')
        for mode in MODES:
            self.succeed("run", *FOR_TARGET, *mode)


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
