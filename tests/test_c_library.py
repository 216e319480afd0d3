"""Libraries that C calls, static and shared, and programs that link C's libraries."""

import signal
import subprocess
from pathlib import Path

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

FIXTURES = Path(__file__).parent / "c_library"
QUIET_SCENARIOS = ["scalars", "records", "text", "drops", "two_libraries", "threads"]
ABORTS = {
    "guard_aborts": ("", ["the argument `text` of `first_strict` is not UTF-8"]),
    "panic_aborts": ("dropped\n", ["division by zero at src/main.cursive:", "`first_strict`"]),
    "second_panic": ("", ["panic: at first", "panic: in a drop", "a second panic"]),
}


class CTest(ProjectTest):
    def tool(self, *command):
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=SECONDS
        )

    def must(self, *command):
        result = self.tool(*command)
        self.assertEqual(result.returncode, 0, f"{command}: {result.stderr}")
        return result

    def library(self, name, source, *options):
        self.write(f"{name}/Cursive.toml", assembly(name=f'"{name}"', kind='"library"') + CURSIVE_1)
        self.write(f"{name}/src/main.cursive", source)
        self.must(self.compiler, "build", name, *options)
        return self.folder / name / "build/lib"


class Libraries(CTest):
    def check_mode(self, *options):
        source = (FIXTURES / "library.cursive").read_text()
        folders = {
            name: self.library(name, source.replace("first_", f"{name}_"), *options)
            for name in ("first", "second")
        }
        self.must("cc", "-Wall", "-Werror", "-c", FIXTURES / "host.c")
        for extension in ("a", "so"):
            files = [folder / f"lib{name}.{extension}" for name, folder in folders.items()]
            paths = [f"-Wl,-rpath,{folder}" for folder in folders.values()]
            self.must("cc", "host.o", *files, *paths, "-lm", "-pthread", "-o", "host")
            listed = self.must("nm", "-gj", "--defined-only", files[0]).stdout.split()
            self.assertEqual([n for n in listed if not n.startswith("first")], [])
            with self.subTest(extension):
                self.check_scenarios()

    def check_scenarios(self):
        for scenario in QUIET_SCENARIOS:
            self.assertEqual(self.must("./host", scenario).stderr, "")
        self.assertEqual(self.must("./host", "output").stdout, "one\nhello, two\nthree\n")
        for scenario, (output, complaints) in ABORTS.items():
            result = self.tool("./host", scenario)
            self.assertEqual((result.returncode, result.stdout), (-signal.SIGABRT, output))
            for complaint in complaints:
                self.assertIn(complaint, result.stderr)

    def test_debug(self):
        self.check_mode()

    def test_release(self):
        self.check_mode("--release")

    def test_a_failed_initialiser_fails_each_call_that_needs_it(self):
        source = """
            let LIMIT: i32 = broken(0)
            procedure broken(n: i32) -> i32 { 1 / n }
            [[export("C"), unwind(catch)]] public procedure limit() -> i32 { LIMIT }
            [[export("C"), symbol("plain_seven")]] public procedure seven() -> i32 { 7 }
        """
        folder = self.library("late", source)
        self.write(
            "host.c",
            """#include <stdio.h>
            int limit(int *), plain_seven(void); const char *late_last_error(void);
            int main(void) {
                for (int i = 0; i < 2; i++) if (limit(&i) == 1) puts(late_last_error());
                return plain_seven() - 7;
            }""",
        )
        self.must("cc", "host.c", folder / "liblate.a", "-o", "host")
        first, second = self.must("./host").stdout.splitlines()
        self.assertIn("division by zero", first)
        self.assertIn("an initialiser of the library has panicked", second)

        self.must(self.compiler, "clean", "late")
        self.assertFalse(folder.parent.exists())

    def test_no_export_can_replace_what_the_runtime_calls(self):
        runtime = self.compiler.parent.parent / "lib/cursive/libcursive_rt_library.a"
        listed = self.must("nm", "-uj", runtime).stdout.split()
        names = {name for name in listed if name[0].isalpha() and not name.endswith(":")}
        self.assertIn("memchr", names)
        exports = (
            f'[[export("C"), symbol("{name}")]] public procedure p{number}() {{ }}\n'
            for number, name in enumerate(names)
        )
        self.project(assembly(kind='"library"') + CURSIVE_1, "".join(exports))
        refusals = self.tool(self.compiler, "check", "--diagnostics=short").stderr
        self.assertEqual([name for name in names if f"`{name}`, which" not in refusals], [])

    def test_no_exports_make_no_library(self):
        self.assertFalse(self.library("plain", "public procedure nothing() { }").exists())


class Linking(CTest):
    MAIN = """extern "C" { procedure twice() -> i32 }
        [[export("C")]] public procedure once() -> i32 { 21 }
        public procedure main(_ctx: Context) -> i32 { unsafe { twice() } }"""

    def build_with(self, **keys):
        self.project(assembly(**keys) + CURSIVE_1, self.MAIN)
        return self.tool(self.compiler, "run", "--diagnostics=short")

    def test_a_library_is_found_by_its_folder_and_calls_back(self):
        self.write("c, folder/twice.c", "int once(void); int twice(void) { return 2 * once(); }")
        self.must("cc", "-shared", "-fPIC", "c, folder/twice.c", "-o", "c, folder/libtwice.so")
        result = self.build_with(link='["twice"]', link_paths='["c, folder"]')
        self.assertEqual(result.returncode, 42, result.stderr)

    def test_a_missing_library_is_named(self):
        result = self.build_with(link='["m", "absent"]')
        self.assertRegex(result.stderr, r"^E-OUT-9010 .*`app` needs .*`absent`.* @Cursive.toml:5:")
        self.assertEqual((result.returncode, result.stderr.count("\n")), (1, 1))

    def test_a_missing_symbol_is_named(self):
        result = self.build_with()
        self.assertRegex(result.stderr, r"^E-OUT-9011 .*`app` needs `twice`.* @src/main.cursive:1:")
