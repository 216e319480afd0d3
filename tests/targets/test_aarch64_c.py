"""Calls between C and Cursive on AArch64, and what linking for it needs."""

import os
import shutil
import signal
import sys

from harness import ROOT, TESTS
from support import CURSIVE_1, assembly, program
from targets.aarch64_support import FOR_TARGET, MODES, QEMU, TARGET, Aarch64Test
from test_c_library import ABORTS, FIXTURES, QUIET_SCENARIOS

GCC = f"{TARGET}-gcc"


class Signatures(Aarch64Test):
    def test_random_ones_are_passed_as_clang_passes_them(self):
        counts = self.must(sys.executable, ROOT / "fuzz/abi/abi_run.py", *FOR_TARGET, "--jobs=1",
                           f"--compiler={self.compiler}", "--count=40").stdout
        self.assertRegex(counts, r"(?s) 40 signatures.* [1-9]\d+ calls.* 0 failed")


class Libraries(Aarch64Test):
    def library(self, name, source, *options):
        self.write(f"{name}/Cursive.toml", assembly(name=f'"{name}"', kind='"library"') + CURSIVE_1)
        self.write(f"{name}/src/main.cursive", source)
        self.succeed("build", name, *FOR_TARGET, *options)
        (archive,) = (self.folder / name).glob(f"build/{TARGET}/**/lib{name}.a")
        return archive

    def check_mode(self, *options):
        source = (FIXTURES / "library.cursive").read_text()
        archives = [self.library(name, source.replace("first_", f"{name}_"), *options)
                    for name in ("first", "second")]
        self.must(GCC, "-Wall", "-Werror", "-c", FIXTURES / "host.c")
        paths = [f"-Wl,-rpath,{archive.parent}" for archive in archives]
        for suffix in (".a", ".so"):
            files = [archive.with_suffix(suffix) for archive in archives]
            self.must(GCC, "host.o", *files, *paths, "-lm", "-pthread", "-o", "host")
            with self.subTest(suffix):
                self.check_scenarios()

    def check_scenarios(self):
        for scenario in QUIET_SCENARIOS:
            self.assertEqual(self.must(*QEMU, "./host", scenario).stderr, "")
        self.assertEqual(self.must(*QEMU, "./host", "output").stdout, "one\nhello, two\nthree\n")
        for scenario, (output, complaints) in ABORTS.items():
            result = self.tool(*QEMU, "./host", scenario)
            self.assertEqual((result.returncode, result.stdout), (-signal.SIGABRT, output))
            for complaint in complaints:
                self.assertIn(complaint, result.stderr)

    def test_debug(self):
        self.check_mode()

    def test_release(self):
        self.check_mode("--release")

    def test_the_header_serves_for_every_kind_of_parameter(self):
        archive = self.library("kinds", (TESTS / "bindings/kinds.cursive").read_text())
        self.must(GCC, "-Wall", "-Wextra", "-Werror", f"-I{archive.parents[1]}/include",
                  TESTS / "bindings/use_kinds.c", archive, "-lm", "-o", "use")
        self.assertEqual(self.must(*QEMU, "./use").stdout, "done\n")

    def test_no_export_can_replace_what_the_runtime_calls(self):
        runtime = self.compiler.parents[1] / "lib/cursive" / TARGET / "libcursive_rt_library.a"
        listed = self.must(f"{TARGET}-nm", "-uj", runtime).stdout.split()
        names = {name for name in listed if name[0].isalpha() and not name.endswith(":")}
        self.assertIn("memchr", names)
        self.source("".join(
            f'[[export("C"), symbol("{name}")]] public procedure p{number}() {{ }}\n'
            for number, name in enumerate(names)), "library")
        refusals = self.cursive("check", *FOR_TARGET, "--diagnostics=short").stderr
        self.assertEqual([name for name in names if f"`{name}`, which" not in refusals], [])

    def test_a_program_finds_a_shared_library_by_its_folder(self):
        self.write("c/twice.c", "int once(void); int twice(void) { return 2 * once(); }")
        self.must(GCC, "-shared", "-fPIC", "c/twice.c", "-o", "c/libtwice.so")
        self.source("""extern "C" { procedure twice() -> i32 }
            [[export("C")]] public procedure once() -> i32 { 21 }
            public procedure main(_ctx: Context) -> i32 { unsafe { twice() } }""",
                    link='["twice"]', link_paths='["c"]')
        for mode in MODES:
            self.assertEqual(self.emulate(*mode).returncode, 42)


class Bindings(Aarch64Test):
    def test_a_header_is_read_as_the_target_has_it(self):
        self.write("a.h", "#include <sys/stat.h>\nchar first(long count);\n"
                          "#define LINKS_SIZE sizeof(nlink_t)\n")
        text = self.succeed("bindings", "--from-c", "a.h", *FOR_TARGET).stdout
        self.assertIn("procedure first(count: i64) -> u8", text)
        self.assertRegex(text, r"LINKS_SIZE: \w+ = 4\n")

    def test_a_wrapper_is_only_for_this_machine(self):
        self.source('[[export("C")]] public procedure one() -> i32 { 1 }', "library")
        self.refused("E-OUT-9001", "bindings", "--to", "python", *FOR_TARGET)


class MissingTools(Aarch64Test):
    def test_a_missing_linker_names_its_package(self):
        self.source(program())
        self.environment["PATH"] = str(self.scratch)
        self.assertIn("apt-get install gcc-aarch64-linux-gnu",
                      self.refused("E-OUT-9006", "build", *FOR_TARGET))

    def test_a_missing_c_library_names_its_package(self):
        self.source(program())
        self.write(GCC, "#!/bin/sh\necho 'ld: cannot find crti.o: No such file'\nexit 1\n")
        (self.folder / GCC).chmod(0o755)
        self.environment["PATH"] = f"{self.folder}:{os.environ['PATH']}"
        self.assertIn("libc6-dev-arm64-cross", self.refused("E-OUT-9006", "build", *FOR_TARGET))

    def test_a_missing_runtime_says_how_to_build_it(self):
        self.source(program())
        prefix, library = self.scratch / "prefix", self.compiler.parents[1] / "lib/cursive"
        (prefix / "bin").mkdir(parents=True)
        (prefix / "lib/cursive").mkdir(parents=True)
        shutil.copytree(library / "std", prefix / "lib/cursive/std")
        self.compiler = shutil.copy(self.compiler, prefix / "bin")
        self.assertIn("make targets", self.refused("E-OUT-9006", "build", *FOR_TARGET))
