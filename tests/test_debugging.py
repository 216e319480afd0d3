"""Drives gdb over the programs in debugging/, with the printers and without them."""

import re
import shutil
import subprocess
from pathlib import Path

from support import SECONDS, ProjectTest

PROGRAMS = Path(__file__).parent / "debugging"
MARK = "@@"

# What gdb shows from the debug information alone.
PLAIN = {
    "byte": "200",
    "small": "-5",
    "huge": "-170141183460469231731687303715884105727",
    "half": "1.5",
    "truth": "true",
    "nothing": "()",
    "point": "Point {x: 3, y: 0.5}",
    "pair": '(7, "seven")',
    "array": "[1, 2, 3, 4]",
    "slice": "[i32] [2, 3]",
    "colour": "Colour::Green",
    "shapes": "[Shape::Empty, Shape::Circle(2.5), Shape::Rectangle{width: 2, height: 9}]",
    "some": "Option::Some(5)",
    "none": "Option::None",
    "absent": "Option::None",
    "found": "Option::Some(ADDRESS)",
    "number": "i32 (12)",
    "word": 'string@View ("twelve")',
    "unit": "()",
    "open": "Door@Open {angle: 90}",
    "door": "Door@Shut{locked: true}",
    "view": '"naïve\\n"',
    "managed": '"owned"',
    "either": 'string@View ("either")',
    "empty": '""',
    "raw": "[u8] [65, 66]",
    "buffer": "bytes@Managed [67]",
    "numbers": "Vec<i32> [0, 10, 20]",
    "words": 'Vec<string@Managed> ["one"]',
    "outcomes": "Vec<Option<bool | Shape>> [Option::Some(bool (true)), Option::None, "
                "Option::Some(Shape (Shape::Rectangle{width: 1, height: 2}))]",
    "key": "17",
    "numbers[2] + pair.0 + pointer.x + some.0": "35",
    "shapes[2].height": "9",
    "LIMIT": "40",
    "program::COUNTER": "-2",
}

WITH_PRINTERS = {
    "letter": "233 'é'",
    "view": '"naïve\\n"',
    "managed": '"owned"',
    "empty": '""',
    "slice": "[i32] of length 2 = {2, 3}",
    "found": "Option::Some(ADDRESS = {Point {x: 3, y: 0.5}})",
    "words": 'Vec<string@Managed> of length 1 = {"one"}',
    "ages": 'Map<string@View, u32> of length 1 = {["ada"] = 36}',
    "seen": "Set<u8> of length 1 = {9}",
    "squares": "OrderedMap<i32, i32> of length 40 = {%s}"
               % ", ".join(f"[{i}] = {i * i}" for i in range(40)),
    "sorted": "OrderedSet<char> of length 2 = {97 'a', 98 'b'}",
    "ring": "Deque<i32> of length 2 = {1, 2}",
    "queue": "PriorityQueue<i32> of length 1 = {8}",
    "list": "Link {value: 1, next: Option::Some(Box = {Link {value: 2, next: Option::None}})}",
    "counted": "Rc<RefCell<i32>> (strong 1, weak 1) = {RefCell<i32> = {6}}",
    "weak": "Weak<RefCell<i32>> (strong 1, weak 1)",
    "named": "$Named = {Point {x: 3, y: 0.5}}",
    "large": "Vec<u64> of length 20000 = {%s...}" % ", ".join(map(str, range(200))),
}


class Debugging(ProjectTest):
    def build(self, name):
        self.source = f"{name}.cursive"
        self.lines = self.write(self.source, (PROGRAMS / self.source).read_bytes()).read_text(
            encoding="utf-8").splitlines()
        self.succeed("build", self.source, "-o", "program")

    def at(self, comment):
        """The line that ends in this comment, as gdb names it."""
        [index] = [i for i, line in enumerate(self.lines) if line.endswith(f"// {comment}")]
        return f"{self.source}:{index + 1}"

    def gdb(self, *commands, printers=False):
        """What each command printed."""
        words = ["gdb", "-nx", "-batch"]
        if printers:
            library = self.compiler.resolve().parent.parent / "lib/cursive"
            words += ["-iex", f"add-auto-load-safe-path {library}"]
        for command in commands:
            words += ["-ex", f"echo {MARK}", "-ex", command]
        output = subprocess.run(
            [*words, "program"], cwd=self.folder, env=self.environment | {"LC_ALL": "C.UTF-8"},
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            encoding="utf-8", errors="replace", timeout=SECONDS,
        ).stdout
        answers = re.sub(r"0x[0-9a-f]+", "ADDRESS", output).split(MARK)[1:]
        self.assertEqual(len(answers), len(commands), output)
        return [re.sub(r"^\$\d+ = ", "", answer.strip()) for answer in answers]

    def comments(self, answers):
        """The comment of the line at which each command stopped, or else that line."""
        return [answer.splitlines()[-1].split("\t")[-1].split("// ")[-1] for answer in answers]

    def test_values(self):
        self.build("values")
        self.maxDiff = None
        for expected, printers in ((PLAIN, False), (WITH_PRINTERS, True)):
            prints = [f"print {name}" for name in expected]
            answers = self.gdb(f"break {self.at('stop')}", "run", *prints, printers=printers)
            self.assertEqual(dict(zip(expected, answers[2:])), expected)

    def test_garbage_is_shown_briefly(self):
        self.build("values")
        names = ["numbers", "view", "ages", "squares", "ring", "counted"]
        spoil = [
            f"python v = gdb.parse_and_eval('{name}'); "
            "gdb.selected_inferior().write_memory(v.address, b'Z' * v.type.sizeof)"
            for name in names
        ]
        *_, listing = self.gdb(f"break {self.at('stop')}", "run", *spoil, "info locals",
                               printers=True)
        shown = dict(line.split(" = ", 1) for line in listing.splitlines())
        for name in names:
            self.assertRegex(shown[name], r"^<invalid .*>$")
        self.assertIn("moved", shown)
        self.assertNotIn("later", shown)
        self.assertLess(len(listing), 8000)

    def test_stepping_follows_the_source(self):
        self.build("steps")
        expected = [
            "call bump", "bump", "bump end", "call larger", "larger", "}", "larger", "}",
            "call classify", "guard", "match", "big", "small", "classify end", "new", "call sum",
            "total", "loop", "if one", "if two", "add", "loop", "if one", "continue", "loop",
            "if one", "if two", "return", "sum end", "each", "each body", "each", "scale", "box",
            "call closure", "closure", "closure end", "first shadow",
        ]
        answers = self.gdb("break main", "run", *["step"] * len(expected), "finish", *["next"] * 4)
        self.assertEqual(self.comments(answers[1:-5]), ["start", *expected])
        self.assertIn("Value returned is $1 = result (23)", answers[-5])
        self.assertEqual(self.comments(answers[-4:]), ["call boxed", "sum up", "print", "main end"])

    def test_copies_and_drop_flags_are_no_steps(self):
        self.build("steps")
        answers = self.gdb("break copies", "run", *["step"] * 4)
        self.assertEqual(self.comments(answers[1:]), ["fill", "copy", "own", "keep", "take"])

    def test_breakpoints(self):
        self.build("steps")
        names = ["Counter::bump", "larger", "drop"]
        lines = [self.at(comment) for comment in ("none", "continue", "boxed", "deferred")]
        answers = self.gdb(*(f"break {place}" for place in names + lines), "run", *["continue"] * 8)
        stops = [re.search(r"Breakpoint [\d.]+, (.*) at ", answer) for answer in answers[7:]]
        self.assertEqual([stop and stop[1] for stop in stops], [
            "program::Counter::bump (self=..., amount=3)",
            "program::larger<i32> (a=4, b=9)",
            "program::larger<u8> (a=1, b=2)",
            "program::Guard::drop (self=...)",
            "program::sum (limit=5)",
            "program::main::{closure} (n=1)",
            "program::deferring (early=true)",
            "program::deferring (early=false)",
            None,
        ])

    def test_scopes_captures_and_frames(self):
        self.build("steps")
        comments = ("closure", "second shadow", "inner", "outer", "deferred")
        places = [self.at(comment) for comment in comments]
        answers = self.gdb(
            *(f"break {place}" for place in places), "run", "info locals", "backtrace",
            *["continue", "print x"] * 3, *["continue", "print last"] * 2,
        )[len(places) + 1:]
        self.assertEqual(sorted(answers[0].splitlines()), ["count = 11", "most = 11"])
        self.assertEqual(answers[1].splitlines(), [
            f"#0  program::main::{{closure}} (n=1) at {self.at('closure')}",
            f"#1  ADDRESS in program::main (ctx=...) at {self.at('call closure')}",
        ])
        self.assertEqual(answers[3::2], ["2", "20", "2", "101", "102"])

    def test_the_library_has_lines_when_asked(self):
        self.environment["CURSIVE_DEBUG_STD"] = "1"
        self.build("steps")
        *_, answer = self.gdb(f"break {self.at('new')}", "run", "step")
        self.assertRegex(answer, r"^std::prelude::Vec::new<i32> .*\n\d+\t +let ")

    def test_the_command_passes_arguments_and_stops_at_a_panic(self):
        self.write("p.cursive", (
            "public procedure main(ctx: Context) -> i32 {\n"
            "    var seen: Set<usize> = Set::new(ctx.heap)\n"
            "    seen~>insert(7)\n"
            "    let none: Option<i32> = None\n"
            "    none~>unwrap()\n"
            "}\n"
        ))
        session = self.succeed("debug", "p.cursive", "--", "one", "two", stdin=None,
                               input="run\nprint seen\nshow args\n").stdout
        self.assertIn("$1 = Set<usize> of length 1 = {7}", session)
        self.assertIn('is "one two"', session)

    def test_the_command_without_gdb(self):
        self.write("p.cursive", "public procedure main(_ctx: Context) {}\n")
        tools = self.scratch / "tools"
        tools.mkdir()
        for name in ("cc", "ld"):
            (tools / name).symlink_to(shutil.which(name))
        self.environment["PATH"] = str(tools)
        self.assertIn("cannot run `gdb`", self.refused("E-OUT-9002", "debug", "p.cursive"))
