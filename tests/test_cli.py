"""The commands and their options, as a user at a shell meets them."""

import fcntl
import os
import pty
import select
import subprocess
from pathlib import Path

from support import BROKEN, SECONDS, ProjectTest, program

COMMANDS = ["new", "check", "build", "run", "test", "fmt", "clean", "explain"]


class Usage(ProjectTest):
    def test_help(self) -> None:
        general = self.succeed("--help").stdout
        for command in COMMANDS:
            self.assertIn(f"\n  {command} ", general)
            text = self.succeed(command, "--help").stdout
            self.assertIn(f"Usage: cursive {command}", text)
            self.assertEqual(self.succeed("help", command).stdout, text)
            self.assertEqual("--release" in text, command in ["check", "build", "run", "test"])

    def test_version(self) -> None:
        self.assertRegex(self.succeed("--version").stdout, r"^cursive \d+\.\d+\.\d+")

    def test_wrong_usage(self) -> None:
        complaints = {
            "": "Usage:",
            "biuld": "did you mean `build`",
            "a.cursive": "did you mean `cursive run a.cursive`",
            "build --relase": "did you mean `--release`",
            "build -release": "did you mean `--release`",
            "build --release=yes": "takes no value",
            "--release build": "after a command",
            "check -o a": "`check` has no option `-o`",
            "build -o": "needs a value",
            "build -o dist/": "not of a folder",
            "build --assembly --release": "needs a value",
            "build --emit=lvm": "did you mean `llvm`",
            "build --emit=asm -o a": "standard output",
            "check --diagnostics=xml": "human, short or json",
            "check -j0": "number of threads",
            "check -j 2x": "number of threads",
            "run . extra": "after `--`",
            "new": "needs a name",
        }
        for line, complaint in complaints.items():
            with self.subTest(line):
                result = self.cursive(*line.split())
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                self.assertIn(complaint, result.stderr)

    def test_spellings_of_values(self) -> None:
        self.project()
        for line in ["-j2", "-j 2", "--jobs=2", "-j 99999999999999999999", ". --diagnostics json"]:
            self.succeed("check", *line.split())


class Explain(ProjectTest):
    def test_spellings(self) -> None:
        text = self.succeed("explain", "E-PRJ-0101").stdout
        self.assertRegex(text, r"^E-PRJ-0101 \(error\): .+\n\n.+")
        for spelling in ["e-prj-0101", "E_PRJ_0101", "[E-PRJ-0101]", "prj0101"]:
            self.assertEqual(self.succeed("explain", spelling).stdout, text)

    def test_near_codes_are_offered(self) -> None:
        for spelling in ["E-PRJ-0109", "E-PJR-0101", "prj", "W-PRJ-0101"]:
            result = self.cursive("explain", spelling)
            self.assertEqual(result.returncode, 2)
            self.assertIn("E-PRJ-0101", result.stderr)


class New(ProjectTest):
    def test_a_new_program_runs(self) -> None:
        self.succeed("new", "apps/my-app/")
        self.assertIn('name = "my_app"', (self.folder / "apps/my-app/Cursive.toml").read_text())
        for mode in [[], ["--release"]]:
            result = self.succeed("run", "apps/my-app", *mode)
            self.assertEqual((result.stdout, result.stderr), ("Hello, world!\n", ""))

    def test_a_new_library_builds_in_an_empty_folder(self) -> None:
        self.succeed("new", "--lib", ".")
        self.assertEqual(self.files(), [".gitignore", "Cursive.toml", "src/lib.cursive"])
        self.assertEqual(self.succeed("build").stderr, "")

    def test_refusals_change_nothing(self) -> None:
        self.write("taken/notes")
        for name in ["taken", "taken/notes", "taken/notes/a", "9lives", "a+b", "loop", "std", "/"]:
            self.refused("E-PRJ-9001", "new", name)
        self.assertEqual((os.listdir(self.folder), self.files()), (["taken"], ["taken/notes"]))


class Running(ProjectTest):
    def test_status_and_silence(self) -> None:
        self.project(main=program(42))
        result = self.cursive("run", "--", "--help", "-j0", "")
        self.assertEqual((result.returncode, result.stdout, result.stderr), (42, "", ""))

    def test_the_program_gets_the_arguments_and_the_callers_folder(self) -> None:
        # A stand-in linker makes the program a script that reports them.
        script = self.write("script", "#!/bin/sh\npwd; printf '<%s>' \"$@\"\n")
        link = f'while [ "$1" != -o ]; do shift; done; cp "{script}" "$2"; chmod +x "$2"'
        self.write("tools/cc", f"#!/bin/sh\n{link}\n").chmod(0o755)
        self.environment["PATH"] = f"{self.folder}/tools:{os.environ['PATH']}"
        self.project()
        words = ["--release", "project", "--", "a b", "--", ""]
        result = self.succeed("run", *words, cwd=self.scratch)
        self.assertEqual(result.stdout, f"{self.scratch}\n<a b><--><>")

    def test_a_single_file_of_any_name_builds_in_the_cache(self) -> None:
        names = ["a", "loop", "std", "9 lives-$x", "", "n" * 240, os.fsdecode(b"\xff\n")]
        self.write("Cursive.toml", "not used")
        for name in names:
            self.write(f"{name}.cursive", program(8))
            self.assertEqual(self.cursive("run", f"{name}.cursive").returncode, 8)
        self.assertEqual(len(self.files()), len(names) + 1)
        built = self.succeed("build", "a.cursive").stderr.removeprefix("Built ").strip()
        self.assertTrue(Path(built).is_relative_to(self.cache), built)
        self.assertEqual(subprocess.run([built]).returncode, 8)

    def test_the_cache_defaults_to_the_home_folder(self) -> None:
        self.write("a.cursive", program())
        self.environment |= {"XDG_CACHE_HOME": "relative", "HOME": str(self.scratch)}
        self.succeed("run", "a.cursive")
        self.assertTrue((self.scratch / ".cache/cursive").is_dir())

    def test_a_single_file_is_shown_as_it_was_typed(self) -> None:
        self.write("a/b.cursive", BROKEN)
        result = self.cursive("run", "a/b.cursive", "--diagnostics=short")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("@a/b.cursive:2:12", result.stderr)

    def test_emit_prints_and_stops(self) -> None:
        self.project(main=program(3))
        stages = ["tokens", "ast", "mir", "llvm", "asm"]
        texts = [self.succeed("run", f"--emit={stage}").stdout for stage in stages]
        self.assertEqual(len({text for text in texts if "main" in text}), len(stages))
        self.assertFalse((self.folder / "build").exists())

    def test_early_stages_of_a_refused_program(self) -> None:
        self.project(main=BROKEN)
        for stage, printed in {"tokens": True, "ast": True, "mir": False, "asm": False}.items():
            result = self.cursive("check", f"--emit={stage}")
            self.assertEqual((result.returncode, bool(result.stdout)), (1, printed))


class Terminal(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.environment |= {"TERM": "xterm", "NO_COLOR": ""}
        self.screen, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.screen)
        self.addCleanup(os.close, self.terminal)

    def read_until(self, end: str) -> str:
        seen = b""
        while end.encode() not in seen:
            self.assertTrue(select.select([self.screen], [], [], SECONDS)[0], seen)
            seen += os.read(self.screen, 4096)
        return seen.decode()

    def test_colour(self) -> None:
        for no_colour, coloured in {"": True, "1": False}.items():
            self.environment["NO_COLOR"] = no_colour
            self.cursive("check", stderr=self.terminal)
            os.write(self.terminal, b"THE END")
            self.assertEqual("\x1b[" in self.read_until("THE END"), coloured)
        self.environment["NO_COLOR"] = ""
        self.assertNotIn("\x1b", self.cursive("check").stderr)

    def test_progress_shows_during_a_long_build_and_is_cleared(self) -> None:
        self.project()
        (self.folder / "build").mkdir()
        lock = os.open(self.folder / "build", os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_EX)
        command = [self.compiler, "build", self.folder]
        with subprocess.Popen(command, env=self.environment, stderr=self.terminal) as build:
            try:
                self.read_until("Waiting for another build")
            finally:
                os.close(lock)
            self.assertIn("\r\x1b[KBuilt build/bin/app", self.read_until("bin/app"))
        self.assertEqual(build.returncode, 0)
