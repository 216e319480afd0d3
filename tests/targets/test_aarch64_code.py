"""What the cases cannot show of code for AArch64: faults, backtraces, rebuilds and exact floats."""

import shutil
import signal

from targets.aarch64_support import FOR_TARGET, MODES, TARGET, Aarch64Test

PANICS = """procedure share(total: i32, count: i32) -> i32 {
    total / count
}

public procedure main(ctx: Context) -> i32 {
    share(7, ctx.sys~>args()~>count() as i32)
}
"""
ENDLESS = """
procedure deeper(depth: usize) -> usize {
    var room = [0u8; SIZE]
    room[depth % SIZE] = 1
    if depth == usize::MAX { 0 } else { deeper(depth + 1) + room[depth * 7 % SIZE] as usize }
}

public procedure main(ctx: Context) { ctx.io~>println(deeper(ctx.sys~>args()~>count())) }
"""
# Fusing any of these multiplications with its sum would change the bits.
ARITHMETIC = """
public procedure main(ctx: Context) {
    var state = ctx.sys~>args()~>count() as u64 + 1
    loop _round in 0..200 {
        state = state *% 6364136223846793005 +% 1442695040888963407
        let wide = (state as u128 *% state as u128) >> (state >> 57) as u32
        let (x, y) = (state as f64 / 3.0e18, (state >> 33) as f64 / 7.0e8)
        let (a, b) = (x as f32, y as f32)
        let (p, q) = (x as f16, b as f16)
        ctx.io~>println(f"{x * y - x} {a * b + a} {p * q - p / (q + 1.0)}")
        ctx.io~>println(f"{x~>sqrt()} {x % (y + 0.5)} {a % (b + 0.5)}")
        ctx.io~>println(f"{wide as f64} {(wide >> 1) as f32} {(wide % 60000) as f16}")
        ctx.io~>println(f"{(x * 1.0e30) as u128} {(-y * 1.0e25) as i128} {p as i128} {wide / 77}")
    }
}
"""


class Code(Aarch64Test):
    def test_a_backtrace_has_the_lines_of_code_that_was_moved_and_not_rebuilt(self):
        for blanks in (0, 300):
            self.source("\n" * blanks + PANICS)
            self.assertRegex(self.emulate().stderr,
                             rf"app::share at src/main.cursive:{blanks + 2}:5\n"
                             rf" +app::main at src/main.cursive:{blanks + 6}:5\n")
        table = self.must(f"{TARGET}-objdump", "--dwarf=decodedline", "program").stdout
        self.assertRegex(table, r"main.cursive +302 ")
        moved = (self.folder / "program").read_bytes()
        shutil.rmtree(self.folder / "build")
        shutil.rmtree(self.cache, ignore_errors=True)
        self.succeed("build", *FOR_TARGET, "-o", "program")
        self.assertTrue(moved == (self.folder / "program").read_bytes())

    def test_a_stack_overflow_is_reported_even_if_a_frame_could_jump_the_guard(self):
        for size in (64, 5 << 20):
            self.source(ENDLESS.replace("SIZE", str(size)))
            for mode in MODES:
                result = self.emulate(*mode)
                self.assertEqual(result.returncode, -signal.SIGABRT, (size, mode))
                self.assertIn("stack overflow", result.stderr)

    def test_floats_have_the_same_bits_as_on_this_machine(self):
        self.source(ARITHMETIC)
        expected = self.succeed("run").stdout
        self.assertEqual(expected.count("\n"), 800)
        for mode in MODES:
            self.assertEqual(self.emulate(*mode).stdout, expected)
