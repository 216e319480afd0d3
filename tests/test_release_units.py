"""A release build that is large enough to be divided into units."""

import ctypes
import subprocess
import unittest

from harness.compiler import run_compiler, scratch_project
from support import SECONDS

STAGES = 24
# These make a procedure large, and cost the optimiser little.
PADDING = "    total +%= 3\n" * 700

SHARED = """
let STEP: u64 = 7
let NAME: string@View = "stage"
var VISITS: u64 = first_visit()

procedure first_visit() -> u64 { 100 }

record Loud <: Drop {
    io: $Console
    number: u64

    procedure drop(~!) { self.io~>println(f"dropped {self.number}") }
}

class Shape {
    procedure area(~) -> u64
}

record Square <: Shape {
    side: u64

    procedure area(~) -> u64 { self.side * self.side }
}

record Line <: Shape {
    length: u64

    procedure area(~) -> u64 { self.length % 2 }
}

procedure twice<T>(value: T, change: (T) -> u64) -> u64 { change(value) * 2 }

procedure next(value: u64) -> u64 { value + STEP }
"""
# Each stage measures a shape whose table came from the one before, which may be in another unit.
STAGE = """
procedure stage{number}(ctx: Context, shape: $Shape, change: (u64) -> u64, divisor: u64) -> u64 {{
    let loud = Loud {{ io: ctx.io, number: {number} }}
    var total = shape~>area() + twice(loud.number, change)
{padding}
    VISITS += 1
    ctx.io~>println(f"{{NAME}} {number}: {{total}} {{VISITS}}")
    let own = {shape}
    total + {onward}
}}
"""
MAIN = """
public procedure main(ctx: Context) {
    let square = Square { side: 9 }
    let divisor = 1 - ctx.sys~>argument_count() as u64
    ctx.io~>println(f"{stage0(ctx, square as $Shape, next, divisor)} {VISITS}")
}
"""
EXPORT = """
[[export("C")]]
public procedure add{number}(start: u64) -> u64 {{
    var total = start + {number}
{padding}
    total
}}
"""


def stage(number):
    shape = f"Square {{ side: {number} }}" if number % 2 else f"Line {{ length: {number} }}"
    change = "next" if number % 3 else "change"
    onward = f"stage{number + 1}(ctx, own as $Shape, {change}, divisor)"
    if number + 1 == STAGES:
        onward = "(own as $Shape)~>area() / divisor"
    return STAGE.format(number=number, padding=PADDING, shape=shape, onward=onward)


def behaviour(program, *arguments):
    result = subprocess.run([program, *arguments], capture_output=True, text=True, timeout=SECONDS)
    return result.returncode, result.stdout, result.stderr.partition("\n")[0]


class Divided(unittest.TestCase):
    def build(self, folder, name, *options):
        outcome = run_compiler(folder, "build", ".", "-o", name, *options)
        self.assertEqual(outcome.status, 0, outcome.stderr)
        return folder / name

    def test_a_program_behaves_as_in_debug_with_any_number_of_threads(self):
        files = {"main.cursive": SHARED + "".join(map(stage, range(STAGES))) + MAIN}
        with scratch_project(files) as folder, scratch_project(files) as other:
            debug = self.build(folder, "debug")
            release = self.build(folder, "release", "--release", "-j1")
            self.assertGreater(len(list(folder.glob("build/release/obj/*.o"))), 2)
            parallel = self.build(other, "release", "--release", "-j4")
            self.assertEqual(release.read_bytes(), parallel.read_bytes())
            self.assertEqual(behaviour(release), behaviour(debug))
            self.assertEqual(behaviour(release)[0], 0)
            # With an argument, the last stage divides by zero.
            _, output, error = panic = behaviour(release, "panic")
            self.assertEqual(panic, behaviour(debug, "panic"))
            self.assertIn("division by zero", error)
            self.assertEqual(output.count("dropped"), STAGES)

            # Several units have a copy of this procedure, so they may not come from the cache.
            source = folder / "src/main.cursive"
            source.write_text(source.read_text().replace("change(value) * 2", "change(value) * 3"))
            edited = behaviour(self.build(folder, "release", "--release"))
            self.assertNotEqual(edited, behaviour(debug))
            self.assertEqual(edited, behaviour(self.build(folder, "debug")))

            # Only one has this.
            source.write_text(source.read_text().replace("number: 3 }", "number: 4 }"))
            outcome = run_compiler(folder, "build", ".", "-o", "release", "--release", "--timings")
            self.assertIn("units: 1 generated", outcome.stderr)
            self.assertEqual(behaviour(release), behaviour(self.build(folder, "debug")))

    def test_a_library_has_its_exports_and_no_other_symbol(self):
        source = "".join(EXPORT.format(number=i, padding=PADDING) for i in range(STAGES))
        with scratch_project({"main.cursive": source}, kind="library") as folder:
            outcome = run_compiler(folder, "build", ".", "--release")
            self.assertEqual(outcome.status, 0, outcome.stderr)
            self.assertGreater(len(list(folder.glob("build/release/obj/*.o"))), 3)
            path = folder / "build/lib/libcase.so"
            library = ctypes.CDLL(path)
            sums = [library[f"add{i}"](ctypes.c_uint64(1)) for i in range(STAGES)]
            self.assertEqual(sums, [2101 + i for i in range(STAGES)])
            symbols = subprocess.check_output(["nm", "-Dj", "--defined-only", path], text=True)
            self.assertEqual([name for name in symbols.split() if not name.startswith("add")], [])
