"""Tests of the runtime and the examples that need set-up: links, pipes, limits and variables.

Each builds a program with the compiler that CURSIVE names, and runs it in a scratch folder.
"""

import os
import shutil
import signal
import subprocess
import tempfile
import unittest
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SECONDS = 60

Finished = subprocess.CompletedProcess[str]

HELPERS = """
procedure reading(fs: $FileSystem, path: string@View) -> () | IoError {
    let _text = fs~>read_file(path)?
    return ()
}

procedure fails(outcome: () | IoError, expected: IoError) -> bool {
    match outcome {
        error: IoError => error == expected
        _ => false
    }
}
"""

# The array is indexed by the recursive result, so the optimiser must keep every frame.
RECURSION = """
procedure descend(depth: usize) -> usize {
    if depth == 0 { return 0 }
    var cells = [depth; CELLS]
    cells[depth % CELLS] = 1
    cells[descend(depth - 1) % CELLS]
}
"""


def main_of(body: str) -> str:
    return f"public procedure main(ctx: Context) -> () | IoError {{{body}\nreturn ()\n}}\n{HELPERS}"


class ProgramTest(unittest.TestCase):
    """Gives each test an empty folder, `self.folder`, for its program to run in."""

    mode: tuple[str, ...] = ()

    def setUp(self) -> None:
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.program = self.scratch / "program"
        self.folder = self.scratch / "folder"
        self.folder.mkdir()

    def build_path(self, path: Path) -> None:
        compiler = os.environ.get("CURSIVE", ROOT / "build/bin/cursive")
        built = subprocess.run(
            [compiler, "build", path, *self.mode, "-o", self.program],
            env={**os.environ, "XDG_CACHE_HOME": str(self.scratch / "cache")},
            capture_output=True, text=True, timeout=SECONDS,
        )
        self.assertEqual(built.returncode, 0, built.stderr)

    def build(self, source: str) -> None:
        path = self.scratch / "main.cursive"
        path.write_text(source, encoding="utf-8")
        self.build_path(path)

    def launch(
        self, shell: str = ":", env: Mapping[str, str] | None = None, stdout: int = subprocess.PIPE
    ) -> Finished:
        """Run the program after `shell`, which may set limits or redirect its streams."""
        return subprocess.run(
            ["/bin/sh", "-ec", f'ulimit -c 0; {shell}; exec "$0"', self.program],
            cwd=self.folder, env=env or {}, stdin=subprocess.DEVNULL, stdout=stdout,
            stderr=subprocess.PIPE, encoding="utf-8", timeout=SECONDS,
        )

    def assert_succeeds(self, finished: Finished, output: str = "") -> None:
        self.assertEqual((finished.returncode, finished.stderr, finished.stdout), (0, "", output))

    def assert_aborts(self, finished: Finished, message: str) -> None:
        self.assertEqual(finished.returncode, -signal.SIGABRT, finished.stderr)
        self.assertIn(message, finished.stderr)


class Links(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        box = self.folder / "box"
        (box / "sub").mkdir(parents=True)
        (box / "note").write_text("inside")
        (self.folder / "secret").write_text("outside")
        links = {
            "absolute": str(self.folder / "secret"), "door": "..", "knot": "knot",
            "out": "../secret", "planted": "../made", "sub/up": "../note", "way": "./sub/",
        }
        for name, target in links.items():
            (box / name).symlink_to(target)

    def test_links_out_of_a_restricted_folder_are_refused(self) -> None:
        self.build(main_of("""
            let fs = ctx.fs~>restrict("box")
            let data = bytes::view_string("x")
            let paths = ["out", "absolute", "door/secret", "knot", "planted"]
            loop path in paths {
                assert(fails(reading(fs, path), IoError::InvalidPath), path)
                assert(fails(fs~>write_file(path, data), IoError::InvalidPath), path)
                assert(!fs~>exists(path), path)
            }
            assert(fails(fs~>remove("door/secret"), IoError::InvalidPath))
            assert(fails(fs~>ensure_dir("door/made"), IoError::InvalidPath))
            assert(fails(reading(fs~>restrict("door"), "secret"), IoError::InvalidPath))
            assert(fails(reading(fs~>restrict("sub"), "up"), IoError::InvalidPath))
            fs~>remove("out")?"""))
        self.assert_succeeds(self.launch())
        self.assertEqual(sorted(os.listdir(self.folder)), ["box", "secret"])
        self.assertEqual((self.folder / "secret").read_text(), "outside")
        self.assertFalse((self.folder / "box/out").is_symlink())

    def test_links_that_stay_within_reach_are_followed(self) -> None:
        self.build(main_of("""
            let near = ctx.fs~>restrict("box")~>read_file("way/up")?
            let far = ctx.fs~>read_file("box/out")?
            ctx.fs~>write_stdout(string::as_view(near))?
            ctx.fs~>write_stdout(string::as_view(far))?"""))
        self.assert_succeeds(self.launch(), "insideoutside")


class Files(ProgramTest):
    def test_a_listing_goes_on_past_a_name_that_is_not_text(self) -> None:
        for name in (b"a", b"b\xff", b"c"):
            (self.folder / os.fsdecode(name)).touch()
        self.build(main_of("""
            let listing = ctx.fs~>open_dir(".")?
            loop {
                match listing~>next() {
                    entry: DirEntry => ctx.fs~>write_stdout(string::as_view(entry.path))?
                    _error: IoError => ctx.fs~>write_stdout(" failed ")?
                    _ => break
                }
            }"""))
        self.assert_succeeds(self.launch(), "./a failed ./c")

    def test_dropping_a_file_closes_it(self) -> None:
        (self.folder / "note").touch()
        self.build(main_of("""
            loop _round in 0..200 { let _file = ctx.fs~>restrict(".")~>open_read("note")? }"""))
        self.assert_succeeds(self.launch("ulimit -n 32"))

    def test_a_pipe_is_read_and_written_whole(self) -> None:
        text = "".join(f"line {number}\n" for number in range(100_000))
        (self.folder / "source").write_text(text)
        os.mkfifo(self.folder / "pipe")
        self.build(main_of("""
            let text = ctx.fs~>read_file("pipe")?
            ctx.fs~>write_stdout(string::as_view(text))?"""))
        feed = f"(timeout {SECONDS} cp source pipe >/dev/null 2>&1 &)"
        self.assert_succeeds(self.launch(feed), text)

    def test_a_closed_pipe_is_an_error_and_not_a_signal(self) -> None:
        self.build(main_of('ctx.fs~>write_stdout("lost")?'))
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        finished = self.launch(stdout=writer)
        self.assertEqual(finished.returncode, 1)
        self.assertEqual(finished.stderr, "error: input or output failed\n")

    def test_a_file_never_stands_in_for_a_closed_stream(self) -> None:
        self.build(main_of("""
            let _file = ctx.fs~>create_write("note")?
            assert(fails(ctx.fs~>write_stdout("astray"), IoError::IoFailure))"""))
        self.assert_succeeds(self.launch("exec >&-"))
        self.assertEqual((self.folder / "note").read_text(), "")


class Process(ProgramTest):
    def test_the_environment_gives_only_valid_text(self) -> None:
        self.build(main_of("""
            let keys = ["WORD", "EMPTY", "WOR", "BROKEN", "PAIR=a", "WORD\\0", ""]
            loop key in keys {
                match ctx.sys~>get_env(key) {
                    value: string => ctx.fs~>write_stdout(string::view(value))?
                    _ => ctx.fs~>write_stdout("-")?
                }
                ctx.fs~>write_stdout(",")?
            }"""))
        env = {"WORD": "café", "EMPTY": "", "BROKEN": os.fsdecode(b"\xff"), "PAIR": "a=b"}
        self.assert_succeeds(self.launch(env=env), "café,,-,-,-,-,-,")

    def build_recursion(self, cells: int, depth: int) -> None:
        call = f'if descend({depth}) > 0 {{ ctx.fs~>write_stdout("back")? }}'
        self.build(f"let CELLS: usize = {cells}\n{RECURSION}{main_of(call)}")

    def test_the_stack_is_large_whatever_the_limit(self) -> None:
        self.build_recursion(cells=1024, depth=1000)
        self.assert_succeeds(self.launch("ulimit -s 256"), "back")

    def test_a_stack_overflow_is_reported(self) -> None:
        self.build_recursion(cells=16, depth=100_000_000)
        self.assert_aborts(self.launch(), "stack overflow")

    def test_a_frame_larger_than_the_guard_cannot_jump_it(self) -> None:
        self.build_recursion(cells=1_500_000, depth=1000)
        self.assert_aborts(self.launch(), "stack overflow")

    def test_a_second_panic_aborts(self) -> None:
        self.build("""
            record Fragile <: Drop {
                reason: string@View
                procedure drop(~!) { panic(self.reason) }
            }
            public procedure main(ctx: Context) {
                let _fragile = Fragile { reason: "second" }
                panic("first")
            }""")
        finished = self.launch()
        self.assert_aborts(finished, "while unwinding")
        backtrace = r"(backtrace.*\n(  .*\n)+)?"
        self.assertRegex(
            finished.stderr, rf"^panic: first at .*:8:\d+\n{backtrace}panic: second at .*:4:\d+\n"
        )

    def test_a_region_that_cannot_get_memory_aborts(self) -> None:
        self.build(main_of("region (RegionOptions { stack_size: 0xFFFF_FFFF_FFFF_FFFF }) {}"))
        self.assert_aborts(self.launch(), "out of memory")


class OptimisedProcess(Process):
    mode = ("--release",)


class Examples(ProgramTest):
    def build_example(self, name: str) -> None:
        ignored = shutil.ignore_patterns("build")
        shutil.copytree(ROOT / "examples" / name, self.scratch / name, ignore=ignored)
        self.build_path(self.scratch / name)

    def test_sudoku_solves_its_own_puzzles(self) -> None:
        self.build_example("sudoku")
        finished = self.launch()
        self.assertEqual((finished.returncode, finished.stdout.count("solved")), (0, 3))
        self.assertIn("│ 5 3 · │ · 7 · │ · · · │     │ 5 3 4 │ 6 7 8 │ 9 1 2 │", finished.stdout)

    def test_sudoku_explains_each_bad_line_of_a_file(self) -> None:
        self.build_example("sudoku")
        starts = ["x", "11", "12345678.........9", ""]
        lines = ["123", *(start.ljust(81, ".") for start in starts)]
        (self.folder / "puzzles").write_text("\r\n".join(lines))
        finished = self.launch(env={"SUDOKU_FILE": "puzzles"})
        self.assertEqual(finished.returncode, 1)
        self.assertRegex(
            finished.stdout,
            r"(?s)1: .*81 cells.*2: .*neither.*3: .*repeats.*4: .*no solution.*5: solved",
        )

    def test_wordcount_counts_only_the_files_in_its_folder(self) -> None:
        self.build_example("wordcount")
        texts = self.folder / "texts"
        (texts / "sub").mkdir(parents=True)
        (texts / "a").write_text("one two\n  three\n")
        (texts / "B").write_text("four")
        (self.folder / "secret").write_text("not counted")
        (texts / "out").symlink_to("../secret")
        self.assert_succeeds(
            self.launch(env={"WORDCOUNT_FOLDER": "texts"}),
            "    lines     words     bytes name\n"
            "        2         3        16 a\n"
            "        0         1         4 B\n"
            "        2         4        20 total\n",
        )


if __name__ == "__main__":
    unittest.main()
