"""A project whose text is made from choices, so that an edit is one choice made again.

Most choices are in a module's `items` file and change the code of its `uses` file, whose text stays
the same. Those are what a key can miss.
"""

import random
from dataclasses import dataclass, field
from string import Template

from edited_bodies import BODY_CHOICES, FIRST_BODIES, REMOTE_ERRORS, SOUND, body_files

DIGITS = list("123456789")
GAPS = ["", "\n", "// A remark.\n" * 3, "\n" * 300]

# The first of each is where a module starts.
CHOICES: dict[str, list[str]] = {
    "body": DIGITS,
    "constant": DIGITS,
    "real": ["0.5", "1.5", "2.5"],
    "text": ["one", "two", "three"],
    "table": DIGITS,
    "default": DIGITS,
    "padding": ["1", "9", "17"],
    "field_type": ["i32", "u32", "i16", "i64"],
    "field_name": ["spare", "extra"],
    "field_order": ["left: i64\n    public right: i64", "right: i64\n    public left: i64"],
    "variants": ["Low, High", "High, Low", "Low = 3, High = 7", "Low = 3, High = 8"],
    "payload": ["u8", "i64", "u16"],
    "destructor": ["", " <: Drop"],
    "parameter": ["i32", "i64", "u8"],
    "result": ["i32", "u32", "i64"],
    "alias": ["i32", "u32", "i64"],
    "hidden": ["i32", "u32", "i64"],
    "generic": ["a + b", "a * b", "a + a + b", "b  + a"],
    "method": ["", "procedure aside(~) -> i64 { 0 }"],
    "summary": ["&first", "&second"],
    "writes": ["", "total[0] += 1"],
    "attribute": ["", "[[inline]]", "[[cold]]", "[[scrub]]"],
    "derived": ["Eq", "Eq, Ord", "Ord, Eq, Hash"],
    "secret": ["", "procedure _hide(a: Secret<u8>) -> Secret<u8> { a ^ a }"],
    "foreign": ["", 'extern "C" { procedure abs(x: i32) -> i32 }'],
    "fillers": ["2", "0", "30", "31"],
    "gap_above_items": GAPS,
    "gap_in_generic": GAPS,
    "gap_above_uses": GAPS,
    "gap_in_uses": GAPS,
    "indent": ["", " ", "    "],
    "panic": ["1", "0"],
    "warning": ["", "let unused = 1"],
    "file_name": ["uses", "a_uses", "users"],
    "other_file": ["", "public procedure spare() -> i32 { 1 }\n"],
}
ERRORS = ["missing()", "let _wrong: bool = 1", "let = (",
          "var kept = &total\n    { let brief = total\n kept = &brief }\n    total += *kept"]

ITEMS = Template("""$gap_above_items
public let LIMIT: i64 = $constant
public let RATE: f64 = $real
public let WORD: string@View = "$text"
public let TABLE: [u8; 3] = [1, 2, $table]
internal var COUNT: i64 = $constant
public type Amount = $alias
public opaque type Token <: Bitcopy = $hidden

public record Shape {
    public unread: [u8; $padding] = [0; $padding]
    public small: $field_type = $default
    public $field_order
}

public record Inner { $field_name: $field_type }
public record Outer { public inner: Option<Box<Inner>> }

[[derive($derived)]]
public enum Level <: Bitcopy { $variants }
public enum Event { Idle, Sized($payload) }

public record Guard$destructor {
    public number: i64
    $drop
}

public record Note <: Drop {
    public number: i64
    procedure drop(~!) { COUNT = (COUNT * 3 + self.number) % 1000 }
}

public class Sized {
    $method
    procedure size(~) -> i64
}

extend Shape <: Sized {
    procedure size(~) -> i64 { self.left - self.right }
}

public procedure combine<T <: Integer>(a: T, b: T) -> T {$gap_in_generic
    $generic
}

public procedure pick(first: Note, second: Note) -> Ptr<Note>@Valid {
    let _both = (first.number, second.number)
    $summary
}

public procedure touch(total: unique [i64; 4]) -> i64 {
    $writes
    total[0]
}

public procedure token() -> Token { 5 }
$attribute
public procedure enlarge(x: $parameter) -> $result { x as $result + $body }
public procedure apply(f: (i32) -> i32) -> i32 { f(2) }
$secret
$foreign
""")

USES = Template("""$gap_above_uses
procedure square(x: i32) -> i32 { x * x }
$filling
public procedure run(ctx: Context) -> i64 {
    let shape = Shape { left: 7, right: 2 }
    let _outer = Outer { inner: None }
    let _guard = Guard { number: 4 }
    let _token = token()
    let amount: Amount = 6
    var total = LIMIT + shape.small as i64 + (shape as $$Sized)~>size() + amount as i64
    $warning
    $error
    let chosen = pick(Note { number: 1 }, Note { number: 2 })
    total += COUNT + (*chosen).number$gap_in_uses
    var row = [total, 0, 0, 0]
    total += touch(row) + enlarge(3) as i64 + apply(square) as i64 + $earlier
    total += match Event::Sized(5) { Event::Idle => 0, Event::Sized(n) => n as i64 }
    let step = |x: i64| combine(x, 2)
    ctx.io~>println(f"{WORD} {RATE} {TABLE[2]} {Level::High == Level::Low} {step(total)}")
    ${indent}total / combine($panic, 0 * total + $panic)
}
""")

MANIFEST = """[language]
version = "1.0.0"

[assembly]
name = "app"
kind = "executable"
root = "src"
"""


def first_choices() -> dict[str, str]:
    return {name: values[0] for name, values in CHOICES.items()} | {"error": ""}


@dataclass
class Project:
    modules: dict[str, dict[str, str]] = field(default_factory=lambda: {"m0": first_choices()})
    bodies: dict[str, str] = field(default_factory=FIRST_BODIES.copy)

    def is_wrong(self) -> bool:
        return (any(choices["error"] for choices in self.modules.values())
                or self.bodies != self.bodies | SOUND)

    def files(self) -> dict[str, str]:
        files = {"Cursive.toml": MANIFEST} | body_files(self.bodies)
        earlier, calls = "0", "    ctx.io~>println(taker::run(ctx))\n"
        for name, choices in self.modules.items():
            numbers = range(int(choices["fillers"]))
            values = choices | {
                "earlier": earlier,
                "drop": "procedure drop(~!) { COUNT += self.number }" * bool(choices["destructor"]),
                "filling": "".join(f"public procedure p{n}(x: i64) -> i64 {{ x + LIMIT * {n} }}\n"
                                   for n in numbers),
            }
            files[f"src/{name}/items.cursive"] = ITEMS.substitute(values)
            files[f"src/{name}/{choices['file_name']}.cursive"] = USES.substitute(values)
            if choices["other_file"]:
                files[f"src/{name}/other.cursive"] = choices["other_file"]
            earlier = f"{name}::combine({name}::LIMIT, 2) + {name}::combine(1u8, 2) as i64"
            calls += f"    ctx.io~>println({name}::run(ctx))\n"
        files["src/main.cursive"] = f"public procedure main(ctx: Context) {{\n{calls}}}\n"
        return files

    def repair(self) -> None:
        """Secrets and C keep every check whole, so they too last for only one step."""
        self.bodies |= SOUND
        for choices in self.modules.values():
            choices["error"] = choices["secret"] = choices["foreign"] = ""

    def edit(self, kind: str, choose: random.Random) -> None:
        name = choose.choice(list(self.modules))
        choices = self.modules[name]
        fresh = next(f"m{n}" for n in range(len(self.modules) + 1) if f"m{n}" not in self.modules)
        if kind == "error":
            choices["error"] = choose.choice(ERRORS)
        elif kind == "remote_error":
            self.bodies |= choose.choice(REMOTE_ERRORS)
        elif kind.startswith("body_"):
            name = kind.removeprefix("body_")
            self.bodies[name] = choose.choice([new for new in BODY_CHOICES[name]
                                               if new != self.bodies[name]])
        elif kind == "rename_module":
            self.modules = {fresh if old == name else old: kept
                            for old, kept in self.modules.items()}
        elif kind == "add_or_remove_module" and choose.randrange(1, 3) < len(self.modules):
            del self.modules[name]
        elif kind == "add_or_remove_module":
            self.modules[fresh] = first_choices()
        else:
            choices[kind] = choose.choice([new for new in CHOICES[kind] if new != choices[kind]])


EDITS = [*CHOICES, *(f"body_{name}" for name in BODY_CHOICES), "error", "rename_module",
         "add_or_remove_module", *["remote_error"] * 3]
