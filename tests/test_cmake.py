"""The CMake module, and the options that it relies on: `--out-dir` and `--emit=plan`."""

import json
import os
import subprocess

from support import BROKEN, CURSIVE_1, HELPER, SECONDS, ProjectTest, assembly, program

LISTS = """cmake_minimum_required(VERSION 3.21)
project(app C)
find_package(Cursive 0.1 REQUIRED)
cursive_add_library(numbers ${KIND} PATH "the library" ASSEMBLY sums)
add_executable(app app.c)
target_link_libraries(app PRIVATE numbers)
"""
APP = """#include <stdio.h>
#include "sums.h"
int main(void) { printf("%d\\n", total()); }
"""
LIBRARY = CURSIVE_1 + assembly(name='"sums"', kind='"library"')
CALLS_C = """extern "C" {
    procedure answer() -> i32
}

public procedure asked() -> i32 { unsafe { answer() } }
"""


def exporting(value, imports=""):
    return f'{imports}[[export("C")]]\npublic procedure total() -> i32 {{ {value} }}\n'


class CMakeTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.folder = self.scratch / "my projé"
        self.tree = self.scratch / "build tree"

    def start(self, *words):
        return subprocess.run(words, cwd=self.folder, env=self.environment, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=SECONDS)

    def tool(self, *words):
        result = self.start(*words)
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def lay_out(self):
        self.write("CMakeLists.txt", LISTS)
        self.write("app.c", APP)
        self.write("the library/Cursive.toml", LIBRARY)
        self.write("the library/src/lib.cursive", exporting(7))

    def configuration(self, *options):
        return ["cmake", "-S", self.folder, "-B", self.tree, "-Werror=dev",
                f"-DCMAKE_PREFIX_PATH={self.compiler.parents[1]}", *options]

    def configure(self, *options):
        self.tool(*self.configuration(*options))

    def builds(self, *options):
        return "Building Cursive" in self.tool("cmake", "--build", self.tree, *options)

    def wait_for_a_later_time(self):
        now = self.write("../clock", "tick").stat().st_mtime_ns
        while self.write("../clock", "tock").stat().st_mtime_ns <= now:
            pass

    def expect(self, printed):
        self.assertTrue(self.builds())
        self.assertEqual(self.tool(self.tree / "app"), f"{printed}\n")
        self.assertFalse(self.builds())
        self.wait_for_a_later_time()


class Module(CMakeTest):
    def follow_edits(self):
        self.expect(7)
        added = self.write("the library/src/more.cursive", HELPER)
        self.expect(7)
        added.unlink()
        self.write("the library/src/lib.cursive", exporting(8))
        self.expect(8)
        self.assertFalse((self.folder / "the library/build").exists())

    def test_make_and_a_shared_library(self):
        self.lay_out()
        # The build tree is among the sources.
        self.write("the library/Cursive.toml", LIBRARY.replace('"src"', '"."'))
        self.tree = self.folder / "the library/build tree"
        self.configure("-GUnix Makefiles", "-DKIND=SHARED")
        self.follow_edits()
        self.assertIn("[libsums.so]", self.tool("readelf", "--dynamic", self.tree / "app"))
        self.assertFalse(list(self.tree.rglob("release")))

    def test_ninja_and_an_archive_whose_package_needs_c(self):
        self.lay_out()
        self.configure("-GNinja", "-DCMAKE_BUILD_TYPE=Release")
        self.follow_edits()
        self.assertTrue(list(self.tree.rglob("release")))
        self.write("base/Cursive.toml", CURSIVE_1 + assembly(
            name='"base"', kind='"library"', link='["answer"]', link_paths='["c"]'))
        self.write("base/src/lib.cursive", CALLS_C)
        self.write("base/c/answer.c", "int answer(void) { return 42; }\n")
        self.tool("cc", "-shared", "-fPIC", "base/c/answer.c", "-o", "base/c/libanswer.so")
        self.write("the library/Cursive.toml",
                   LIBRARY + '[dependencies]\nbase = { path = "../base", allow = ["unsafe"] }\n')
        self.write("the library/src/lib.cursive", exporting("base::asked()"))
        self.expect(42)
        self.write("the library/src/lib.cursive", HELPER)
        self.assertIn("nothing for C to call", self.start("cmake", "--build", self.tree).stdout)

    def test_mistakes_are_named(self):
        self.lay_out()
        self.write("program/Cursive.toml", assembly())
        self.write("program/src/main.cursive", program())
        for words, options, complaint in [
            ("STATIC SHARED PATH program", [], "Usage: cursive_add_library"),
            ("PATH absent", [], "E-PRJ-0101"),
            ("PATH program", [], "is a program"),
            ("PATH program", ["-DCMAKE_SYSTEM_NAME=Darwin"], "no target"),
        ]:
            self.tree = self.scratch / complaint.replace(":", "")
            self.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\nproject(a NONE)\n"
                       f"find_package(Cursive REQUIRED)\ncursive_add_library(a {words})\n")
            result = self.start(*self.configuration(*options))
            self.assertNotEqual(result.returncode, 0)
            self.assertIn(complaint, " ".join(result.stdout.split()))


class Options(ProjectTest):
    def test_two_output_folders_keep_apart(self):
        self.project(CURSIVE_1 + assembly(), program(1))
        self.succeed("build", "--out-dir", "../one/deep")
        self.write("src/main.cursive", program(2))
        self.assertEqual(self.cursive("run", "--out-dir=two").returncode, 2)
        self.assertEqual(subprocess.run(self.scratch / "one/deep/bin/app").returncode, 1)
        self.write("two/mine")
        self.succeed("clean", "--out-dir=two")
        self.assertEqual(self.files(), ["Cursive.toml", "src/main.cursive", "two/mine"])
        self.refused("E-OUT-0401", "build", "--out-dir=two/mine/inside")

    def test_the_folder_of_a_single_file_is_not_trimmed_as_a_cache(self):
        self.write("a.cursive", program())
        os.utime(self.write("0123456789abcdef/mine").parent, (0, 0))
        self.environment["CURSIVE_CACHE_LIMIT"] = "1"
        self.succeed("run", "a.cursive", "--out-dir=out")
        self.assertEqual(sorted(os.listdir(self.folder)), ["0123456789abcdef", "a.cursive", "out"])

    def test_the_plan_needs_only_manifests(self):
        self.project(CURSIVE_1 + assembly(link='["z"]') + '[dependencies]\n'
                     'low = { path = "low" }\nhigh = { path = "high" }\n', BROKEN)
        for name, rest in [("low", ""), ("high", '[dependencies]\nlow = { path = "../low" }\n')]:
            self.write(f"{name}/src/lib.cursive", HELPER)
            self.write(f"{name}/Cursive.toml", CURSIVE_1 + assembly(
                name=f'"{name}"', kind='"library"', link=f'["{name}"]') + rest)
        plan = json.loads(self.succeed("build", "--emit=plan", "--release").stdout)
        self.assertEqual(plan["outputs"], {"executable": f"{self.folder}/build/release/bin/app"})
        self.assertEqual((plan["link"], len(plan["manifests"])), (["z", "high", "low"], 3))
        self.refused("E-OUT-0403", "build", "--emit=plan", "--out-dir", os.fsdecode(b"\xff"))
