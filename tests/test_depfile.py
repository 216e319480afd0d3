"""`--emit=depfile`, as the real Make and Ninja read it."""

import os
import subprocess

from support import CURSIVE_1, HELPER, SECONDS, ProjectTest, assembly, program

AWKWARD = "my $ources #1"
MAKEFILE = """out/the\\ app:
\t"$$COMPILER" build --emit=depfile -o "$@" && echo BUILT
-include out/the\\ app.d
"""
NINJA = """rule cursive
  command = "$$COMPILER" build --emit=depfile -o $out && echo BUILT
  description = cursive
  depfile = out/the app.d
build out/the$ app: cursive
"""


class Depfile(ProjectTest):
    def builds(self, tool):
        environment = {name: value for name, value in self.environment.items()
                       if not name.startswith("MAKE")} | {"COMPILER": str(self.compiler)}
        result = subprocess.run(tool, cwd=self.folder, env=environment, capture_output=True,
                                text=True, timeout=SECONDS)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return "BUILT" in result.stdout.splitlines()

    def wait_for_a_later_time(self):
        built = (self.folder / "out/the app").stat().st_mtime_ns
        while self.write("../clock", "tick").stat().st_mtime_ns <= built:
            pass

    def follow(self, tool):
        self.write("Cursive.toml", CURSIVE_1 + assembly(root=f'"{AWKWARD}"'))
        self.write(f"{AWKWARD}/main.cursive", program(1))
        (self.folder / AWKWARD / "empty").mkdir()
        added = f"{AWKWARD}/empty/a $b #c.cursive"
        for change in [lambda: None,
                       lambda: self.write(added, HELPER),
                       lambda: os.utime(self.folder / added),
                       lambda: os.remove(self.folder / added),
                       lambda: os.utime(self.folder / "Cursive.toml")]:
            change()
            self.assertTrue(self.builds(tool))
            self.assertFalse(self.builds(tool))
            self.wait_for_a_later_time()

    def test_make(self):
        self.write("Makefile", MAKEFILE)
        self.follow("make")

    def test_ninja(self):
        self.write("build.ninja", NINJA)
        self.follow("ninja")

    def test_a_library_and_its_package(self):
        self.project(CURSIVE_1 + assembly(kind='"library"') + '[dependencies]\n'
                     'geo = { path = "geo" }\n', '[[export("C")]]\n' + HELPER)
        self.write("geo/Cursive.toml", CURSIVE_1 + assembly(name='"geo"', kind='"library"'))
        self.write("geo/src/a.cursive", HELPER)
        self.succeed("build", "--emit=depfile")
        words = (self.folder / "build/lib/libapp.d").read_text().split()
        self.assertEqual(words[0], "build/lib/libapp.a:")
        self.assertLessEqual({"geo/Cursive.toml", "geo/src/a.cursive", "geo/src",
                              str(self.compiler.resolve())}, set(words))
        self.succeed("clean")
        self.assertFalse((self.folder / "build").exists())

    def test_refusals(self):
        self.project()
        self.assertEqual(self.cursive("run", "--emit=depfile").returncode, 2)
        self.assertIn("`;`", self.refused("E-OUT-9004", "build", "--emit=depfile", "-o", "a;b"))
        self.write("app.d/in_the_way")
        self.refused("E-OUT-9004", "build", "--emit=depfile", "-o", "app")
