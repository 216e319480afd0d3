"""Cursive and C on Windows, each calling the other."""

import re
import shutil
import sys

from harness import ROOT
from targets.windows_support import FOR_TARGET, LINK, MINGW, MODES, TARGET, WindowsTest

LIBRARY = """
[[layout(C)]]
public record Nothing <: Bitcopy {}

[[layout(C)]]
public record Triple <: Bitcopy { public a: i32, public gap: Nothing, public b: i32, public c: i32 }

var calls: i32 = 0

[[export("C")]]
public procedure NAME_turn(_nothing: Nothing, given: Triple) -> Triple {
    calls += 1
    Triple { a: given.c, gap: given.gap, b: calls, c: given.a }
}

[[export("C"), unwind(catch)]]
public procedure NAME_share(text: string@View, among: usize, heap: $HeapAllocator) -> usize {
    var seen: Set<string@View> = Set::new(heap)
    loop word in text~>split(" ") { seen~>insert(word) }
    seen~>length() / among
}

[[export("C")]]
public procedure NAME_stop() -> ! { panic("stopped") }
"""
HOST = """
#include "one.h"
#include "two.h"
#define CHECK(holds) if (!(holds)) return __LINE__
int main(void) {
    Triple given = {1, 2, 3};
    Nothing nothing = {0};
    size_t count = 0;
    one_turn(nothing, given);
    CHECK(one_turn(nothing, given).b == 2 && two_turn(nothing, given).b == 1);
    CHECK(two_turn(nothing, given).a == 3);
    CHECK(one_share("a b a c d", 9, 2, &count) == CURSIVE_OK && count == 2);
    CHECK(two_share("a", 1, 0, &count) != CURSIVE_OK);
    CHECK(*two_last_error() && !(one_last_error() && *one_last_error()));
    return 100;
}
"""
PEER = """
__declspec(dllexport) int counter = 40;
__declspec(dllexport) long apply(long (*function)(long), long value) {
    return function(value) + counter;
}
"""
USER = """
extern "C" {
    var counter: i32
    procedure apply(function: (i32) -> i32, value: i32) -> i32
    procedure lstrlenA(text: *imm u8) -> i32
    procedure IsCharAlphaA(letter: u8) -> i32
    procedure printf(format: *imm u8, ...) -> i32
}

procedure double(value: i32) -> i32 { 2 * value }

public procedure main(_ctx: Context) {
    unsafe {
        counter += 1
        printf(c"%d %.1f %d %d\\n", apply(double, 3), 2.5, lstrlenA(c"four"), IsCharAlphaA(65))
    }
}
"""


class Libraries(WindowsTest):
    def make_library(self, name, *mode):
        self.source(LIBRARY.replace("NAME", name), "library", name)
        self.build(*mode)
        for made in ("lib", "include"):
            shutil.copytree(self.folder / "build" / made, self.folder, dirs_exist_ok=True)

    def test_two_share_a_c_program_whether_static_or_dlls(self):
        self.make_library("one")
        self.assertEqual(self.files("build/lib"), ["one.dll", "one.dll.lib", "one.lib", "one.pdb"])
        self.make_library("two", "--release")
        host = self.compile_c("host", HOST, "-std=c11", "-pedantic")
        # MinGW's start-up code would have this from libgcc. Its frames are too small to need it.
        probe = self.compile_c("probe", "void ___chkstk_ms(void) {}")
        for libraries in (["one.lib", "two.lib"], ["one.dll.lib", "two.dll.lib"]):
            self.must("ld.lld-22", "-m", "i386pep", "-o", "host.exe", f"{MINGW}/crt2.o", host,
                      *libraries, f"-L{MINGW}", "-lmingw32", "-lmingwex", "-lucrt", "-lkernel32",
                      probe)
            imports = self.describe("host.exe", "--coff-imports")
            self.assertEqual("one.dll" in imports, "one.dll.lib" in libraries)
            self.assertEqual(self.tool("wine", "host.exe").returncode, 100)

    def test_only_the_exports_are_seen_and_the_header_suits_mingw_too(self):
        self.make_library("one")
        names = re.findall(r"Name: (\w+)", self.describe("one.dll", "--coff-exports"))
        self.assertEqual(set(names), {"one_turn", "one_share", "one_stop", "one_last_error"})
        self.assertNotRegex((self.folder / "one.h").read_text(), "__extension__|__attribute__")
        for target, language in (("x86_64-w64-mingw32", "c"), (TARGET, "c++")):
            self.must("clang-22", f"--target={target}", f"-x{language}", "-fsyntax-only", "-Wall",
                      "-Werror", "-pedantic", "one.h")

    def test_no_export_may_stand_in_for_what_the_runtime_has_or_calls(self):
        runtime = self.compiler.parents[1] / "lib/cursive" / TARGET
        symbols = self.must("llvm-nm-22", "-gj", *runtime.glob("*.lib")).stdout.split()
        names = sorted({name for name in symbols if re.fullmatch(r"(?!cursive_|__)\w+", name)})
        self.assertIn("atexit", names)
        export = '[[export("C"), symbol("{1}")]]\npublic procedure p{0}() {{}}\n'
        self.source("".join(export.format(*each) for each in enumerate(names)), "library")
        errors = self.cursive("check", *FOR_TARGET, "--diagnostics=short").stderr
        self.assertEqual([name for name in names if f"`{name}`" not in errors], [])


class Calls(WindowsTest):
    def test_a_library_is_linked_as_a_dll_or_an_archive(self):
        peer = self.compile_c("peer", PEER)
        (self.folder / "shared").mkdir()
        (self.folder / "static").mkdir()
        self.must(*LINK, "/dll", "/noentry", peer, "/out:shared/peer.dll")
        self.must("llvm-ar-22", "rcs", "static/libpeer.a", peer)
        for folder, mode in zip(("shared", "shared", "static"), (*MODES, ())):
            self.source(USER, link='["peer", "user32", "m"]', link_paths=f'["{folder}"]')
            self.assertEqual(self.succeed("run", *FOR_TARGET, *mode).stdout, "47 2.5 4 1\n")

    def test_generated_signatures_agree_with_clang(self):
        result = self.must(sys.executable, ROOT / "fuzz/abi/abi_run.py", "--compiler",
                           self.compiler, *FOR_TARGET, "--count=25", "--quick", "--jobs=1")
        self.assertRegex(result.stdout, r"(?s)25 signatures.* 0 failed")

    def test_bindings_have_the_types_of_windows(self):
        self.write("api.h", "#include <stdlib.h>\nlong measure(const wchar_t *text);\n")
        text = self.succeed("bindings", "--from-c", "api.h", *FOR_TARGET).stdout
        self.assertIn("type wchar_t = u16", text)
        self.assertIn("measure(text: *imm wchar_t) -> i32", text)
