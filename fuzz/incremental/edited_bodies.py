"""Two modules, where edits within the bodies of `maker` can change what `taker` means.

Those are what a check of only the edited modules can miss.
"""

from string import Template

# The first of each is where a project starts.
BODY_CHOICES: dict[str, list[str]] = {
    "arithmetic": ["x + 1", "x * 2", "x - 3", "helper(x)", "taker::plain(x)"],
    "lines": ["", "\n", "\n" * 40],
    "lender": ["&first", "&second", "if first.number > 0 { &first } else { &second }"],
    "writer": ["", "row[0] += 1", "row[1] += 1"],
    "twice": ["a + a", "a * a", "a"],
    "capture": ["x + small as i64", "x + large", "x + large + small as i64", "x"],
    "instance": ["0", "taker::same(1u8) as i64", "taker::same(1u16) as i64"],
    "table": ["0", "(Item { number: 2 } as $Sized)~>size()",
              "(Item { number: 2 } as $Sized)~>rank()"],
    "value": ["0", "taker::apply(helper)", "taker::apply(taker::plain)"],
    "drop": ["", "let _note = taker::Note { number: 1 }"],
    "static": ["1", "taker::SEED", "EARLY"],
    "import": ["plain(1)", "1"],
    "unused": ["", "let idle = 1"],
    "format": ['"plain"', 'f"{1.5}"', 'f"{2u8}"'],
    "taken": ["1", "2", "maker::twice(2u32) as i64"],
}
# Each is a valid body, and makes an error of one in the other module.
REMOTE_ERRORS = [{"pure": "COUNT += 1"}, {"keeper": "&brief"}, {"late": "taker::LATER"},
                 {"reader": "row~>push(0)"}]
SOUND = {"pure": "", "keeper": "&kept", "late": "1", "reader": ""}
FIRST_BODIES = {name: values[0] for name, values in BODY_CHOICES.items()} | SOUND

MAKER = Template("""using taker::plain

internal var COUNT: i64 = 0
public let EARLY: i64 = helper(1)
public record Item <: Sized {
    public number: i64
    procedure size(~) -> i64 { self.number }
    procedure rank(~) -> i64 { 1 }
}
public class Sized {
    procedure size(~) -> i64
    procedure rank(~) -> i64
}

procedure helper(x: i64) -> i64 { x + 7 }
public procedure compute(x: i64) -> i64 {$lines
    $unused
    $drop
    $arithmetic + $instance + $table + $value + $import
}
public procedure twice<T <: Integer>(a: T) -> T { $twice }
public procedure lend(first: Item, second: Item) -> Ptr<Item>@Valid {
    let _both = (&first, &second)
    $lender
}
public procedure keep(kept: Item, brief: Item) -> Ptr<Item>@Valid {
    let _both = (&kept, &brief)
    $keeper
}
public procedure write(row: unique [i64; 4]) -> i64 {
    $writer
    row[0]
}
public procedure read(row: unique Vec<i64>) -> usize {
    $reader
    row~>length()
}
public procedure capture(small: u8, large: i64) -> i64 {
    let _both = (small, large)
    taker::call(|x: i64| $capture)
}
public procedure calm() -> i64 {
    $pure
    1
}
public procedure start() -> i64 { $static + $late }
public procedure show(ctx: Context) { ctx.io~>println($format) }
""")

TAKER = Template("""public let SEED: i64 = plain(2)
let FIRST: i64 = maker::start()
public let LATER: i64 = plain(3)

public record Note <: Drop {
    public number: i64
    procedure drop(~!) { maker::COUNT += self.number }
}

public procedure plain(x: i64) -> i64 { x + $taken }
public procedure same<T>(move x: T) -> T { x }
public procedure apply(f: (i64) -> i64) -> i64 { f(2) }
public procedure call(f: |i64| -> i64) -> i64 { f(2) }
[[pure]]
procedure judged() -> i64 { maker::calm() }

public procedure run(ctx: Context) -> i64 {
    let one = maker::Item { number: 1 }
    let two = maker::Item { number: 2 }
    var kept = maker::lend(one, two)
    {
        let brief = maker::Item { number: 3 }
        if (*kept).number > 1 { kept = maker::keep(one, brief) }
    }
    var row = [1i64, 2, 3, 4]
    var list = Vec::<i64>::new(ctx.heap)
    list~>push(5)
    let held = &list[0]
    maker::show(ctx)
    let total = maker::read(list) as i64 + *held + maker::write(row) + maker::twice(3i64)
    total + (*kept).number + maker::compute(4) + maker::capture(1, 2) + judged() + FIRST
}
""")


def body_files(choices: dict[str, str]) -> dict[str, str]:
    return {"src/maker/maker.cursive": MAKER.substitute(choices),
            "src/taker/taker.cursive": TAKER.substitute(choices)}
