"""What builds write, what happens when they cannot, and what `clean` removes."""

import os
import resource
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import BROKEN, CURSIVE_1, HELPER, ProjectTest, assembly, program

# Shell text that leaves the linker's output path in $2.
FIND_OUTPUT = 'while [ "$1" != -o ]; do shift; done\n'


class Layout(ProjectTest):
    def test_debug_and_release_are_apart(self) -> None:
        self.project(main=program(4))
        self.write("src/net/http_2/a.cursive", HELPER)
        self.succeed("build")
        self.succeed("build", "--release")
        for name in ["obj/app.o", "obj/net_x3a_x3ahttp_x5f2.o", "release/obj/app.o"]:
            self.assertIn(name, self.files("build"))
        for name in ["build/bin/app", "build/release/bin/app"]:
            self.assertEqual(subprocess.run([self.folder / name]).returncode, 4)

    def test_out_dir_and_emit_ir(self) -> None:
        for form, mark in {"ll": b"define ", "bc": b"BC\xc0\xde"}.items():
            self.project(assembly(out_dir='"out/here"', emit_ir=f'"{form}"'))
            self.succeed("build")
            self.assertIn(mark, (self.folder / f"out/here/ir/app.{form}").read_bytes())
        self.assertFalse((self.folder / "build").exists())

    def test_a_library_gives_only_objects(self) -> None:
        self.project(assembly(kind='"library"'), HELPER)
        self.succeed("build")
        self.assertIn("app.o", self.files("build/obj"))
        self.assertFalse((self.folder / "build/bin").exists())
        self.refused("E-OUT-9002", "run", line=2)
        self.refused("E-OUT-9002", "build", "-o", "app", line=2)

    def test_long_module_names(self) -> None:
        self.project()
        for last in "ab":
            self.write(f"src/{'語' * 40}{last}/a.cursive", HELPER)
        self.succeed("run")
        self.assertEqual(len([name for name in self.files("build/obj") if "_xe8" in name]), 2)

    def test_checking_or_refusing_writes_nothing(self) -> None:
        self.project()
        self.succeed("check")
        self.project(main=BROKEN)
        self.assertEqual(self.cursive("build").returncode, 1)
        self.assertFalse((self.folder / "build").exists())

    def test_chosen_output(self) -> None:
        self.project(main=program(6))
        self.succeed("build", "-o", "dist/my app")
        self.assertEqual(subprocess.run([self.folder / "dist/my app"]).returncode, 6)
        self.assertFalse((self.folder / "build/bin").exists())

    def test_bytes_do_not_depend_on_threads(self) -> None:
        self.project(assembly(emit_ir='"ll"'))
        for number in range(12):
            self.write(f"src/m{number}/a.cursive", HELPER)
        builds, out = [], self.folder / "build"
        for jobs in ["1", "2", "16"]:
            self.succeed("build", "-j", jobs)
            self.succeed("build", "--release", "-j", jobs)
            shutil.rmtree(out / ".cursive-cache")
            builds.append({name: (out / name).read_bytes() for name in self.files("build")})
            shutil.rmtree(out)
        for other in builds[1:]:
            self.assertEqual([name for name in builds[0] if builds[0][name] != other[name]], [])

    def test_builds_at_once(self) -> None:
        self.write("one/a.cursive", program(11))
        self.write("two/a.cursive", program(12))
        with ThreadPoolExecutor(6) as pool:
            runs = pool.map(lambda n: self.cursive("run", f"{n}/a.cursive"), ["one", "two"] * 3)
            self.assertEqual([run.returncode for run in runs], [11, 12] * 3)


class Failures(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.project()

    def tearDown(self) -> None:
        self.assertEqual([name for name in self.files() if name.endswith(".tmp")], [])

    def use_linker(self, script: str) -> None:
        """Only a release build of this project runs `cc`."""
        linker = self.write("tools/cc", f"#!/bin/sh\n{script}\n")
        linker.chmod(0o755)
        self.environment["PATH"] = f"{linker.parent}:{os.environ['PATH']}"

    def install_copy(self) -> Path:
        """Switch to a copy of the compiler, and return its library folder."""
        prefix = self.scratch / "prefix"
        shutil.copytree(self.compiler.resolve().parent.parent / "lib", prefix / "lib")
        (prefix / "bin").mkdir()
        self.compiler = Path(shutil.copy(self.compiler, prefix / "bin"))
        return prefix / "lib/cursive"

    def test_a_file_where_a_folder_goes(self) -> None:
        for name in ["build", "build/obj", "build/bin"]:
            path = self.write(name)
            self.assertIn(f"`{name}`", self.refused("E-OUT-0401", "build"))
            path.unlink()

    def test_unusable_cache(self) -> None:
        self.cache.touch()
        self.assertIn("XDG_CACHE_HOME", self.refused("E-OUT-0401", "build", "src/main.cursive"))

    def test_object_cannot_be_written(self) -> None:
        self.write("build/obj/app.o/in_the_way")
        self.refused("E-OUT-0402", "build")

    def test_file_size_limit(self) -> None:
        self.succeed("build")
        before = (self.folder / "build/obj/app.o").read_bytes()
        self.project(main=program(1))
        limit = (len(before) // 2, len(before) // 2)
        self.refused(
            "E-OUT-0402", "run", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit)
        )
        self.assertEqual((self.folder / "build/obj/app.o").read_bytes(), before)

    def test_ir_cannot_be_written(self) -> None:
        self.project(assembly(emit_ir='"ll"'))
        self.write("build/ir/app.ll/in_the_way")
        self.refused("E-OUT-0403", "build")

    def test_closed_pipe(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.refused("E-OUT-0403", "build", "--emit=llvm", stdout=writer)

    def test_a_failed_link_keeps_the_old_executable(self) -> None:
        self.succeed("build", "--release")
        before = (self.folder / "build/release/bin/app").read_bytes()
        self.project(main=program(1))
        self.use_linker(FIND_OUTPUT + 'echo half > "$2"; echo "disk on fire" >&2; exit 3')
        self.assertIn("disk on fire", self.refused("E-OUT-0404", "build", "--release"))
        self.assertEqual((self.folder / "build/release/bin/app").read_bytes(), before)

    def test_the_linker_writes_nothing(self) -> None:
        self.use_linker("exit 0")
        self.refused("E-OUT-0404", "build", "--release")

    def test_interrupted_while_linking(self) -> None:
        self.use_linker("kill -TERM $PPID; exit 1")
        self.assertEqual(self.cursive("build", "--release").returncode, -signal.SIGTERM)

    def test_the_executable_cannot_start(self) -> None:
        self.use_linker(FIND_OUTPUT + 'echo nonsense > "$2"')
        self.refused("E-OUT-9002", "run", "--release")

    def test_no_linker(self) -> None:
        self.environment["PATH"] = str(self.scratch)
        self.assertIn("apt install gcc", self.refused("E-OUT-0405", "build", "--release"))
        self.succeed("check")

    def test_chosen_output_would_destroy_something(self) -> None:
        for name in ["src/main.cursive", "./Cursive.toml", "build/obj/app.o"]:
            self.refused("E-OUT-0406", "build", "-o", name)
        os.mkfifo(self.folder / "pipe")
        for name in ["pipe", "src"]:
            self.refused("E-OUT-0404", "build", "-o", name)
        self.assertTrue((self.folder / "pipe").is_fifo())
        self.succeed("run")

    def test_runtime_is_incomplete_or_missing(self) -> None:
        runtime = self.install_copy() / "libcursive_rt.a"
        self.succeed("run")
        runtime.write_text("!<arch>\n")
        self.refused("E-OUT-0408", "build")
        runtime.unlink()
        self.refused("E-OUT-0407", "build")

    def test_standard_library_is_missing(self) -> None:
        shutil.rmtree(self.install_copy() / "std")
        self.refused("E-OUT-9003")

    def test_started_through_a_link(self) -> None:
        (self.scratch / "cursive").symlink_to(self.compiler)
        self.compiler = self.scratch / "cursive"
        self.succeed("run")

    def test_targets(self) -> None:
        self.refused("E-OUT-9001", "build", "--target", "riscv64-unknown-none")
        self.succeed("check", "--target", f"{os.uname().machine}-unknown-linux-gnu")


class Cleaning(ProjectTest):
    def test_everything_built_is_removed(self) -> None:
        self.project(assembly(emit_ir='"bc"'))
        self.succeed("build")
        self.project(assembly(name='"renamed"'))
        self.succeed("build", "--release")
        for _ in range(2):
            self.succeed("clean")
            self.assertEqual(sorted(os.listdir(self.folder)), ["Cursive.toml", "src"])

    def test_nothing_else_is_removed(self) -> None:
        for out_dir in [".", "src", "build"]:
            self.project(assembly(out_dir=f'"{out_dir}"'))
            for name in ["obj/mine.o", "bin/script", "release/notes", "ir/mine.ll"]:
                self.write(f"{out_dir}/{name}")
            before = self.files()
            self.succeed("build")
            self.succeed("clean")
            self.assertEqual(self.files(), before)

    def test_a_damaged_record_removes_nothing_else(self) -> None:
        self.project()
        names = ["../Cursive.toml", "bin/../../Cursive.toml", "bin/notes", "obj/a.cursive"]
        self.write("build/.cursive-outputs", "\n".join(names))
        kept = [self.write(name) for name in ["docs/notes", "build/obj/a.cursive"]]
        (self.folder / "build/bin").symlink_to("../docs")
        self.succeed("clean")
        self.assertTrue(all(path.exists() for path in kept + [self.folder / "Cursive.toml"]))

    def test_unreadable_record(self) -> None:
        self.project()
        self.write("build/.cursive-outputs/in_the_way")
        self.refused("E-OUT-9002", "clean")

    def test_single_file(self) -> None:
        self.write("a.cursive", program())
        self.succeed("build", "a.cursive")
        self.succeed("clean", "a.cursive")
        self.assertEqual(os.listdir(self.cache / "cursive"), [])


class OtherTargets(ProjectTest):
    """What needs none of their tools."""

    def test_when_follows_the_target(self) -> None:
        self.project(CURSIVE_1 + assembly(), """
[[when(os = "windows")]] procedure only_windows() {}
[[when(arch = "aarch64")]] procedure only_arm() {}
public procedure main(_ctx: Context) { only_windows() }
""")
        self.succeed("check", "--target", "x86_64-pc-windows-msvc")
        self.refused("E-MOD-1301", "check", "--target", "aarch64-linux-gnu")

    def test_an_option_for_this_machine(self) -> None:
        self.project(assembly())
        self.refused("E-OUT-9001", "run", "--interpret", "--target", "x86_64-pc-windows-msvc")

    def test_a_missing_emulator(self) -> None:
        self.project(assembly())
        self.environment["PATH"] = str(self.scratch)
        result = self.cursive("run", "--target", "x86_64-pc-windows-msvc")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"E-OUT-9006.*\n.*apt-get install wine")
