"""What a build reuses, what makes it work again, and what the cache survives."""

import os
import random
import re
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import CURSIVE_1, SECONDS, ProjectTest, assembly, program

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "fuzz/incremental"))
from edited_bodies import FIRST_BODIES, REMOTE_ERRORS, body_files  # noqa: E402

MAIN = "public procedure main(_ctx: Context) -> i32 { parts::first() + parts::last() }\n"
FILLER = "".join(f"public procedure p{n}(x: i32) -> i32 {{\n    x * {n}\n}}\n" for n in range(90))
LINKS = assembly(link='["answer"]', link_paths='["c"]')
CALLS_C = """extern "C" { procedure answer() -> i32 }
public procedure main(_ctx: Context) -> i32 { unsafe { answer() } }
"""


class CacheTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.store = self.folder / "build/.cursive-cache"

    def parts(self, first="1", last="2"):
        self.write("src/parts/all.cursive", f"public procedure first() -> i32 {{ {first} }}\n"
                   f"{FILLER}public procedure last() -> i32 {{ {last} }}\n")

    def large_project(self):
        self.project(CURSIVE_1 + assembly(), MAIN)
        self.parts()

    def generated(self, status, *arguments):
        """Runs the program. Gives how many units that generated, or None if it did nothing."""
        result = self.cursive("run", "--timings", *arguments)
        self.assertEqual(result.returncode, status, result.stderr)
        self.report = result.stderr
        if "nothing has changed" in result.stderr:
            return None
        return int(re.search(r"units: (\d+) generated", result.stderr)[1])

    def stamps(self):
        paths = (self.folder / "build/obj").iterdir()
        return {(path.name, path.stat().st_ino, path.stat().st_ctime_ns) for path in paths}


class Reuse(CacheTest):
    def test_an_edit_costs_one_unit(self):
        self.large_project()
        self.assertGreater(self.generated(3), 3)
        self.assertRegex(self.report, r"(?m)^stage +clock ms +processor ms$(\n.*)+\ntotal +\d")
        before = self.stamps()
        self.assertIsNone(self.generated(3))
        self.parts(first="5")
        self.assertEqual(self.generated(7), 1)
        self.assertEqual(len(self.stamps() - before), 1)
        self.parts()
        self.assertEqual(self.generated(3), 0)
        self.write("src/main.cursive", MAIN + "// The end.\n")
        self.assertEqual(self.generated(3), 0)
        self.assertRegex(self.report, r"link .* not needed")

    def lines_in(self, executable):
        """Each line that the debug information, or a panic's message, has."""
        path = self.folder / executable
        listing = subprocess.check_output(["readelf", "-W", "-wi", "-wL", path], text=True)
        units = [unit for unit in listing.split("Compilation Unit @") if ": cursive 0." in unit]
        declared = re.findall(r"DW_AT_decl_line *:.* (\w+)\n", "".join(units))
        rows = re.findall(r"(?m)^\S*all\.cursive +(\d+) ", listing)
        places = re.findall(rb"all\.cursive:\d+:\d+\0", path.read_bytes())
        return sorted(int(line, 0) for line in declared), sorted(rows), set(places)

    def test_code_that_only_moves_is_not_generated(self):
        self.large_project()
        self.parts(last="p89(1_000_000_000)")
        self.generated(4)
        self.parts(first="\n" * 900 + "1", last="p89(1_000_000_000)")
        self.assertEqual(self.generated(4), 1)
        self.assertIn("all.cursive:1170:5", self.report)
        self.assertRegex(self.report, r"last.*all\.cursive:1172:34|all\.cursive:1172:34.*last")
        moved = self.lines_in("build/bin/app")
        self.assertTrue(all(len(kind) > 80 for kind in moved))
        # With this, each unit is generated at its real lines.
        self.write("Cursive.toml", CURSIVE_1 + assembly(emit_ir='"bc"'))
        self.succeed("build", "-o", "direct")
        self.assertEqual(moved, self.lines_in("direct"))

    def test_release_and_a_moved_project(self):
        self.project()
        self.assertEqual(self.generated(0, "--release"), 1)
        self.folder = shutil.copytree(self.folder, self.scratch / "copy")
        self.assertEqual(self.generated(0, "--release"), 0)

    def test_warnings_are_shown_again(self):
        self.project(CURSIVE_1 + assembly(), "public procedure main(_ctx: Context) { let a = 1 }")
        for form in ["human", "json"]:
            first = self.succeed("build", "--diagnostics", form).stderr
            self.assertIn("W-", first)
            again = self.succeed("build", "--diagnostics", form, "--timings").stderr
            self.assertIn("nothing has changed", again)
            self.assertEqual(again[:again.index("stage ")], first)

    def test_outputs_are_put_back(self):
        self.project(CURSIVE_1 + assembly(), program(4))
        self.generated(4)
        for name in ["bin/app", "obj/app.o", "dossier.json"]:
            path = self.folder / "build" / name
            whole, status = path.read_bytes(), path.stat()
            path.write_bytes(bytes(len(whole)))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            self.assertEqual(self.generated(4), 0)
            self.assertEqual(path.read_bytes(), whole)

    def test_a_c_library_changes(self):
        self.project(CURSIVE_1 + LINKS, CALLS_C)
        for answer in [5, 6]:
            self.write("c/a.c", f"int answer(void) {{ return {answer}; }}")
            subprocess.run("cc -c a.c && ar rc libanswer.a a.o", shell=True, check=True,
                           cwd=self.folder / "c")
            self.assertIsNotNone(self.generated(answer))
            self.assertIsNone(self.generated(answer))

    def test_another_compiler_or_library(self):
        prefix = self.scratch / "prefix"
        shutil.copytree(self.compiler.resolve().parent.parent / "lib", prefix / "lib")
        (prefix / "bin").mkdir()
        self.compiler = shutil.copy(self.compiler, prefix / "bin")
        self.project(CURSIVE_1 + assembly(), "public procedure main(_: Context) -> i32 { extra() }")
        for value in [3, 4]:
            (prefix / "lib/cursive/std/prelude/extra.cursive").write_text(
                f"public procedure extra() -> i32 {{ {value} }}\n")
            self.assertTrue(self.generated(value))
        notes = subprocess.check_output(["readelf", "-n", self.compiler], text=True)
        identity = bytes.fromhex(re.search(r"Build ID: (\w+)", notes)[1])
        with open(self.compiler, "r+b") as file:
            file.seek(file.read(1 << 16).index(identity))
            file.write(identity[::-1])
        self.generated(4)
        self.assertIn(" 0 reused", self.report)


class PartialChecks(CacheTest):
    """A body is edited in one module, and another module is left as it was."""

    def build(self, choices):
        for name, text in body_files(FIRST_BODIES | choices).items():
            self.write(name, text)
        result = self.cursive("build", "--timings")
        return result.returncode, "need no check" in result.stderr, result.stderr

    def setUp(self):
        super().setUp()
        self.project(CURSIVE_1 + assembly(), "public procedure main(ctx: Context) "
                     "{ ctx.io~>println(taker::run(ctx)) }\n")
        self.assertEqual(self.build({})[:2], (0, False))

    def test_errors_elsewhere_are_found(self):
        for choices in REMOTE_ERRORS:
            status, is_partial, report = self.build(choices)
            self.assertEqual((status, is_partial), (1, False), choices)
            self.assertIn("--> src/taker/", report)

    def test_warnings_elsewhere_stay(self):
        self.assertEqual(self.build({"unused": "let idle = 1"})[:2], (0, True))
        status, is_partial, report = self.build({"unused": "let idle = 1", "taken": "2"})
        self.assertEqual((status, is_partial), (0, True))
        self.assertIn("`idle`", report)

    def test_a_unit_that_was_passed_over_is_lost(self):
        before = int(self.cursive("run").stdout.split()[-1])
        for path in [*self.folder.glob("build/obj/taker*"), *self.store.iterdir()]:
            if not path.name.startswith("baseline"):
                path.unlink()
        self.assertEqual(self.build({"arithmetic": "x - 3"})[0], 0)
        self.assertEqual(int(self.cursive("run").stdout.split()[-1]), before - 4)


class Keys(CacheTest):
    def tool(self, name, *arguments):
        return subprocess.run([sys.executable, ROOT / name, *arguments], capture_output=True,
                              text=True, timeout=SECONDS)

    def test_random_edits_give_what_a_clean_build_does(self):
        result = self.tool("fuzz/incremental/incremental_run.py", f"--compiler={self.compiler}",
                           "--count=1", "--steps=12")
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertRegex(result.stdout, r"(?m)^ *[1-9]\d* units reused$")

    def test_the_back_end_reads_nothing_else(self):
        self.assertEqual(self.tool("tools/check_key.py", ROOT / "src").stderr, "")
        copy = shutil.copytree(ROOT / "src", self.scratch / "src")
        (copy / "llvm/more.c").write_text("bool f(Local *local) { return local->is_arena; }")
        self.assertIn("`is_arena`", self.tool("tools/check_key.py", copy).stderr)


class Damage(CacheTest):
    def test_any_file_is_damaged(self):
        self.project(CURSIVE_1 + assembly(), program(4))
        self.generated(4)
        whole = (self.folder / "build/bin/app").read_bytes()
        choose = random.Random(1)

        def flip(old):
            at = choose.randrange(len(old))
            return old[:at] + bytes([old[at] ^ 1]) + old[at + 1:]

        def swap(old):
            return choose.choice([other for other in contents if other != old])

        for spoil in [flip, lambda old: old[:len(old) // 2], lambda old: b"", swap]:
            contents = [path.read_bytes() for path in sorted(self.store.iterdir())]
            for path, old in zip(sorted(self.store.iterdir()), contents):
                path.write_bytes(spoil(old))
            self.generated(4)
            self.assertIn(" 0 reused", self.report)
            self.assertEqual((self.folder / "build/bin/app").read_bytes(), whole)

    def test_it_cannot_be_written(self):
        self.project(main=program(4))
        self.write("build/.cursive-cache")
        self.assertEqual([self.generated(4), self.generated(4)], [1, 1])

    def test_a_link_in_its_place_is_not_followed(self):
        self.project()
        self.write(f"mine/{'0' * 64}")
        self.store.parent.mkdir()
        self.store.symlink_to("../mine")
        self.succeed("build")
        self.succeed("clean")
        self.assertEqual(self.files("mine"), ["0" * 64])

    def test_killed_before_the_index_is_saved(self):
        self.project(CURSIVE_1 + assembly(link='["m"]'), program(4))
        self.generated(4)
        self.write("src/main.cursive", program(5))
        self.write("tools/cc", "#!/bin/sh\nkill -KILL $PPID\n").chmod(0o755)
        killing = self.environment | {"PATH": f"{self.folder}/tools:{os.environ['PATH']}"}
        self.assertEqual(self.cursive("build", env=killing).returncode, -signal.SIGKILL)
        self.assertTrue([name for name in self.files() if name.endswith(".tmp")])
        self.write("src/main.cursive", program(4))
        self.assertEqual(self.generated(4), 0)
        self.assertFalse([name for name in self.files() if name.endswith(".tmp")])

    def test_builds_at_once_share_the_work(self):
        self.large_project()
        with ThreadPoolExecutor(3) as pool:
            runs = list(pool.map(lambda _: self.cursive("run", "--timings"), range(3)))
        self.assertEqual([run.returncode for run in runs], [3, 3, 3])
        self.assertEqual(sum(bool(re.search(r"units: [1-9]", run.stderr)) for run in runs), 1)


class Size(CacheTest):
    def test_the_least_recently_used_goes(self):
        self.project(main=program(1))
        self.generated(1)
        blocks = (self.folder / "build/obj/app.o").stat().st_size // 4096 + 1
        self.environment["CURSIVE_CACHE_LIMIT"] = f"{2 * 4 * blocks}K"
        for status, count in [(2, 1), (3, 1), (1, 0), (4, 1), (1, 0), (3, 0), (2, 1)]:
            self.write("src/main.cursive", program(status))
            self.assertEqual(self.generated(status), count)
        self.assertEqual(len(list(self.store.glob("?" * 64))), 3)

    def test_objects_of_removed_files_go(self):
        self.project()
        for loses_index in [False, True]:
            extra = self.write("src/extra/a.cursive", "public procedure f() -> i32 { return 1; }")
            self.succeed("build")
            extra.unlink()
            if loses_index:
                (self.store / "index").unlink()
            self.succeed("build")
            self.assertEqual(self.files("build/obj"), ["app.o"])

    def test_single_files_share_one_limit(self):
        folders = {}
        for age, name in enumerate(["c", "b", "a"], 1):
            self.write(f"{name}.cursive", program())
            built = self.succeed("build", f"{name}.cursive").stderr
            folders[name] = self.cache / "cursive" / re.search(r"/(\w{16})/bin", built)[1]
            (folders[name] / "ballast").write_bytes(bytes(3 << 20))
            os.utime(folders[name], (time.time() - 100 * age,) * 2)
        self.assertIsNone(self.generated(0, "a.cursive"))
        (self.cache / "cursive/tally").write_text("damaged")
        self.environment["CURSIVE_CACHE_LIMIT"] = "11M"
        self.write("d.cursive", program())
        self.succeed("build", "d.cursive")
        self.assertEqual([name for name in folders if folders[name].exists()], ["c", "a"])

    def test_an_invalid_limit(self):
        self.project()
        for limit in ["-1", "1.5G", "5MB", "K"]:
            self.refused("E-OUT-9005", "build",
                         env=self.environment | {"CURSIVE_CACHE_LIMIT": limit})
