"""`make install` and `make uninstall`, from the build that exists. packaging/test.sh has more."""

import os
import re
import shutil
import stat
import subprocess
from pathlib import Path

from support import SECONDS, ProjectTest

ROOT = Path(__file__).resolve().parent.parent


class Install(ProjectTest):
    def script(self, *words, prefix="/my prefix"):
        """The script behind the goals, since `make` might build while other tests run."""
        variables = {"DESTDIR": str(self.folder), "PREFIX": prefix}
        return subprocess.run([ROOT / "packaging/install.sh", *words], env=os.environ | variables,
                              umask=0o077, capture_output=True, text=True, timeout=SECONDS)

    def install(self, build):
        result = self.script("install", build)
        self.assertEqual(result.returncode, 0, result.stderr)
        return self.folder / "my prefix"

    def small_build(self, *names):
        build = self.scratch / "build"
        shutil.rmtree(build, ignore_errors=True)
        for name in ["bin/cursive", "lib/cmake/a", "share/a", *names]:
            (build / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy("/bin/true", build / name)
        return build

    def build_id(self):
        notes = subprocess.check_output(["readelf", "--notes", self.compiler], text=True)
        return re.search(r"Build ID: (\w+)", notes)[1]

    def test_a_moved_copy_works_in_an_awkward_folder(self):
        build_id = self.build_id()
        prefix = self.install(self.compiler.parents[1]).rename(self.scratch / "déplacé ici")
        self.compiler = prefix / "bin/cursive"
        self.assertEqual(self.build_id(), build_id)
        for path in [prefix, *prefix.rglob("*")]:
            is_open = path.is_dir() or path == self.compiler
            self.assertEqual(stat.S_IMODE(path.stat().st_mode), 0o755 if is_open else 0o644, path)
            self.assertFalse(path.is_file() and f"{ROOT}\0".encode() in path.read_bytes(), path)

        self.environment["LC_ALL"] = "C"
        self.assertIn("run 'café d'\\''été'", self.succeed("new", "café d'été").stderr)
        self.assertEqual(self.succeed("run", "café d'été").stdout, "Hello, world!\n")
        # As on a machine with another gcc.
        libraries = prefix / "lib/cursive/system_libraries.txt"
        libraries.write_text(libraries.read_text().replace("libgcc.a", "absent/libgcc.a"))
        self.assertEqual(self.succeed("run", "café d'été").stdout, "Hello, world!\n")

    def test_only_what_was_installed_is_removed(self):
        self.write("my prefix/bin/other")
        (self.folder / "my prefix/share").mkdir()
        self.write("my prefix/lib/cursive/std/by hand/stray.cursive")
        self.install(self.small_build("lib/cursive/std/old/a.cursive", "lib/cursive/target/a"))
        prefix = self.install(self.small_build("lib/cursive/std/new.cursive"))
        self.assertEqual(os.listdir(prefix / "lib/cursive/std"), ["new.cursive"])
        self.assertFalse((prefix / "lib/cursive/target").exists())
        self.write("my prefix/lib/cmake/other")
        self.assertEqual(self.script("uninstall").returncode, 0)
        self.assertEqual(self.files("my prefix"), ["bin/other", "lib/cmake/other"])
        self.assertEqual(os.listdir(prefix / "share"), [])
        self.assertIn("Nothing is installed", self.script("uninstall").stdout)

    def test_bad_prefixes_are_refused(self):
        self.write("file")
        for prefix, complaint in [("relative", "absolute"), ("/file", "cannot write")]:
            result = self.script("install", self.compiler.parents[1], prefix=prefix)
            self.assertEqual(result.returncode, 1)
            self.assertIn(complaint, result.stderr)
        self.assertEqual(self.files(), ["file"])
