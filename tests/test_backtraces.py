"""What a panic prints after its message, in a debug build and in the interpreter."""

from support import ProjectTest

HEADING = "backtrace, innermost call first:"
MODES = ((), ("--interpret",))

CALLS = """class Divider { procedure divide(~, by: i32) -> i32 }
record Ten <: Divider {
    procedure divide(~, by: i32) -> i32 { 10 / by }
}
procedure apply<T>(value: T, action: |T| -> i32) -> i32 { action(value) }
procedure through(divider: $Divider) -> i32 {
    apply(0, |by| divider~>divide(by))
}
public procedure main(ctx: Context) -> i32 {
    let boxed: Box<|Ten| -> i32> = Box::new(ctx.heap, |ten: Ten| through(ten as $Divider))
    boxed(Ten {})
}
"""

LIBRARY = """procedure first(items: [i32]) -> i32 {
    *items~>first()~>unwrap()
}
public procedure main(_ctx: Context) -> i32 {
    let items = [1]
    first(items[1..])
}
"""

RECURSION = """procedure down(n: i32) -> i32 { if n == 0 { panic("bottom") } else { down(n - 1) } }
procedure ping(n: i32) -> i32 { if n == 0 { down(20000) } else { pong(n - 1) } }
procedure pong(n: i32) -> i32 { ping(n) }
public procedure main(_ctx: Context) -> i32 { ping(DEPTH) }
"""

DESTRUCTOR = """record Bomb <: Drop {
    procedure drop(~!) { panic("second") }
}
record Crate { bomb: Bomb }
procedure fail() { panic("first") }
public procedure main(_ctx: Context) {
    let _crate = Crate { bomb: Bomb {} }
    fail()
}
"""

TESTS = """procedure overdrawn() { panic("no funds") }
[[test(panics = "no funds")]]
procedure expected() { overdrawn() }
[[test(panics = "overdrawn")]]
procedure named_only_in_the_backtrace() { overdrawn() }
"""


class Backtraces(ProjectTest):
    def errors(self, source, status):
        """The lines of standard error, which the two modes must agree on."""
        self.write("p.cursive", source)
        built, interpreted = (self.cursive("run", "p.cursive", *mode) for mode in MODES)
        self.assertEqual((built.returncode, interpreted.returncode), (status, status), built.stderr)
        self.assertEqual(built.stderr, interpreted.stderr)
        return built.stderr.splitlines()

    def test_each_kind_of_call_is_a_frame_except_in_release(self):
        message = "panic: division by zero at p.cursive:3:43"
        self.assertEqual(self.errors(CALLS, 3), [
            message,
            HEADING,
            "  program::Ten::divide at p.cursive:3:43",
            "  program::through::{closure} at p.cursive:7:19",
            "  program::apply<i32, {closure} |i32| -> i32> at p.cursive:5:59",
            "  program::through at p.cursive:7:5",
            "  program::main::{closure} at p.cursive:10:66",
            "  program::main at p.cursive:11:5",
        ])
        self.assertEqual(self.cursive("run", "p.cursive", "--release").stderr, message + "\n")

    def test_a_panic_in_the_library_has_the_programs_line_first(self):
        message, heading, _, inner, *outer = self.errors(LIBRARY, 255)
        self.assertRegex(message, r"^panic: .* at p.cursive:2:6$")
        self.assertEqual(heading, HEADING)
        self.assertRegex(inner, r"^  std::prelude::Option::unwrap<.* at std/prelude/option")
        self.assertEqual(
            outer, ["  program::first at p.cursive:2:6", "  program::main at p.cursive:6:5"]
        )

    def test_recursion_is_bounded(self):
        self.assertEqual(self.errors(RECURSION.replace("DEPTH", "0"), 255)[2:], [
            "  program::down at p.cursive:1:45",
            "  program::down at p.cursive:1:70",
            "  ... the same call 19999 more times",
            "  program::ping at p.cursive:2:45",
            "  program::main at p.cursive:4:47",
        ])
        lines = self.errors(RECURSION.replace("DEPTH", "5000"), 255)
        self.assertEqual((len(lines), lines[-1]), (52, "  ... and more calls"))

    def test_a_second_panic_has_its_own_frames(self):
        self.assertEqual(self.errors(DESTRUCTOR, -6)[:-1], [
            "panic: first at p.cursive:5:20",
            HEADING,
            "  program::fail at p.cursive:5:20",
            "  program::main at p.cursive:8:5",
            "panic: second at p.cursive:2:26",
            HEADING,
            "  program::Bomb::drop at p.cursive:2:26",
            "  program::main at p.cursive:9:1",
        ])

    def test_only_a_failed_test_shows_it_and_it_is_no_part_of_the_message(self):
        self.write("p.cursive", TESTS)
        for mode in MODES:
            self.assertEqual(self.cursive("test", "p.cursive", *mode).stdout.splitlines(), [
                "ok   expected",
                'FAIL named_only_in_the_backtrace (it should panic with "overdrawn")',
                "     panic: no funds at p.cursive:1:25",
                "     " + HEADING,
                "       program::overdrawn at p.cursive:1:25",
                "       program::named_only_in_the_backtrace at p.cursive:5:43",
                "1 passed, 1 failed",
            ])
