"""A program pays only for the parts of `std` and of the runtime that it uses."""

import re
import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly

HELLO = """
public procedure main(ctx: Context) {
    ctx.io~>println("Hello, world!")
}
"""

PARTS_USED = """
using std::json::{JsonError, parse}

procedure use_parts(ctx: Context) -> () | JsonError {
    var numbers = Vec::new(ctx.heap)
    var squares = Map::new(ctx.heap)
    loop number in 0..50 {
        numbers~>push(number * 37 % 50)
        squares~>insert(number, number * number)
    }
    numbers~>sort()
    let list = parse("[1, 2.5]", ctx.heap)?
    ctx.io~>println(f"{numbers[49]} {squares~>length()} {list}")
}
"""
USER = PARTS_USED + "public procedure main(ctx: Context) -> () | JsonError { use_parts(ctx) }\n"

PARTS = {
    "Map": r"std::prelude::(Map|Table)\b",
    "sort": r"std::prelude::\S*sort",
    "JSON": r"std::json::",
}


class Footprint(ProjectTest):
    def output_of(self, *command: str) -> str:
        return subprocess.check_output(command, cwd=self.folder, text=True, timeout=SECONDS)

    def parts_in(self, text: str) -> list[str]:
        return [name for name, pattern in PARTS.items() if re.search(pattern, text)]

    def test_hello_world_is_under_100_kb(self) -> None:
        self.project(CURSIVE_1 + assembly(), HELLO)
        self.succeed("build", "--release", "-o", "app")
        self.output_of("strip", "app")
        self.assertEqual(self.output_of("./app"), "Hello, world!\n")
        self.assertLess((self.folder / "app").stat().st_size, 100_000)

    def test_only_the_parts_that_are_used_are_compiled(self) -> None:
        # A debug build inlines nothing. The IR shows what the linker would later throw away.
        for source, parts in [(HELLO, []), (USER, list(PARTS))]:
            with self.subTest(parts=parts):
                self.project(CURSIVE_1 + assembly(), source)
                self.assertEqual(self.parts_in(self.succeed("build", "--emit=llvm").stdout), parts)
                self.succeed("build", "-o", "app")
                symbols = self.output_of("nm", "app")
                self.assertEqual(self.parts_in(symbols), parts)
                self.assertEqual("cursive_rt_float_parse" in symbols, bool(parts))
        self.assertEqual(self.output_of("./app"), "49 50 [1,2.5]\n")

    def test_release_leaves_out_what_is_never_called(self) -> None:
        for source, is_called in [(PARTS_USED + HELLO, False), (USER, True)]:
            self.project(CURSIVE_1 + assembly(), source)
            self.succeed("build", "--release", "-o", "app")
            self.assertEqual("JSON" in self.parts_in(self.output_of("nm", "app")), is_called)
