"""Write procedures that are one loop each, and inputs that take such loops to their limits."""

import random
from dataclasses import dataclass

TYPES = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64"]
COUNTERS = ["usize", "usize", "usize", "isize", "u8", "i8", "u32", "i32"]
LONGEST = 300
SHOW = "show(ctx, b, |item| item as u64)"

DRIVER = """
procedure input(ctx: Context, at: usize) -> u64 {
    match ctx.sys~>argument(at) {
        text: string@View => text~>parse::<u64>()~>unwrap()
        _ => panic("an input is missing")
    }
}

procedure datum(at: usize, mask: u64, bias: u64) -> u64 {
    let mixed = (at as u64 +% 1) *% 0x9E3779B97F4A7C15
    ((mixed ^ (mixed >> 29)) & mask) -% bias
}
"""


def limits(name: str) -> tuple[int, int]:
    bits = 64 if name.endswith("size") else int(name[1:])
    return (-2 ** (bits - 1), 2 ** (bits - 1) - 1) if name[0] == "i" else (0, 2 ** bits - 1)


@dataclass
class Loop:
    """`a`, `b` and each of `rows` are slices, and `p` and `q` never change."""

    seed: int

    def __post_init__(self) -> None:
        self.chance = random.Random(self.seed)
        self.total = self.chance.choice(TYPES)
        self.item = self.chance.choice([self.total, self.chance.choice(TYPES)])
        self.counter = self.chance.choice(COUNTERS)
        self.only_reads = self.chance.random() < 0.3
        # Such a loop walks its slices in order, and so may be run in vectors.
        self.is_plain = self.only_reads or self.chance.random() < 0.3

    def pick(self, *choices: str) -> str:
        return self.chance.choice(choices)

    def index(self) -> str:
        if self.chance.random() < (0.9 if self.is_plain else 0.3):
            return self.pick("i as usize", "i as usize", "(i + p) as usize")
        n = self.chance.randint(1, 3)
        form = self.pick(f"i + {n}", f"i - {n}", f"i * {n} + q", "i * p + q", "p + i", "high - i",
                         "high - 1 - i", f"i / {n}", "i * i", "i >> 1", "i +% q", "q", "i & 15")
        return self.pick(f"({form}) as usize", f"({form}) as usize", "count")

    def value(self, kind: str, depth: int = 0) -> str:
        if depth < 2 and self.chance.random() < 0.35:
            operator = self.pick("+", "+", "-", "*", "+%", "&", "^")
            return f"({self.value(kind, depth + 1)} {operator} {self.value(kind, 2)})"
        items = self.pick("a", "a", "rows[q as usize]", "a" if self.is_plain else "b")
        item = f"{items}[{self.index()}]"
        return f"({self.pick(item, item, item, 'i', 'p', 'count', '3u8')} as {kind})"

    def statement(self, depth: int = 0) -> str:
        if not depth and self.chance.random() < 0.3:
            test = self.pick(f"a[{self.index()}] > 5", "i > 0", "i < q", "total > 100")
            leave = "" if self.is_plain else self.pick("", "", " else { break }")
            return f"if {test} {{ {self.statement(1)} }}{leave}"
        if not self.only_reads and self.chance.random() < 0.5:
            return f"b[{self.index()}] {self.pick('=', '=', '+=')} {self.value(self.item)}"
        change = f"total {self.pick('+=', '+=', '+=', '-=', '+%=')} {self.value(self.total)}"
        return self.pick(change, change, change, "count += 1", "total += 1")

    def heading(self) -> tuple[str, str, str]:
        """What comes before the loop, its own line, and what ends its body."""
        step = self.chance.randint(1, 4)
        return self.chance.choice([
            *[("", "loop i in low..high", "")] * 4,
            ("", "loop i in low..=high", ""),
            ("var i = low", "loop i < high", f"i += {step}"),
            ("var i = low", "loop i <= high", "i += 1"),
            ("var i = high", "loop i > low", f"i -= {step}"),
        ])

    def source(self) -> str:
        before, heading, step = self.heading()
        body = [self.statement() for _ in range(self.chance.randint(1, 3))]
        item, total, counter = self.item, self.total, self.counter
        lines = "\n        ".join([*body, step])
        return f"""
procedure loop_{self.seed}(a: [{item}], b: unique [{item}], rows: [[{item}]], low: {counter},
    high: {counter}, p: {counter}, q: {counter}, start: {total}) -> ({total}, usize) {{
    var total = start
    var count: usize = 0
    {before}
    {heading} {{
        {lines}
    }}
    (total, count)
}}

procedure run_{self.seed}(ctx: Context, inputs: [u64; 10]) {{
    var a: [{item}; {LONGEST}] = [0; {LONGEST}]
    loop at in 0..a~>length() {{ a[at] = datum(at, inputs[1], inputs[2]) as {item} }}
    var b = a
    let rows = [a[..inputs[4] as usize], a[..], a[1..]]
    {"" if self.is_plain else f"defer {{ {SHOW} }}"}
    let (total, count) = loop_{self.seed}(a[..inputs[3] as usize], b[..inputs[4] as usize], rows,
        inputs[5] as {counter}, inputs[6] as {counter}, inputs[7] as {counter},
        inputs[8] as {counter}, inputs[9] as {total})
    ctx.io~>println(f"{{total}} {{count}}")
    {SHOW}
}}
"""

    def inputs(self) -> list[str]:
        """The arguments of one run. Most put some check within a step or two of failing."""
        chance = self.chance
        least, most = limits(self.total)
        first, last = limits(self.counter)
        low = chance.choice([0, 0, 0, 1, 3, max(first, -2), last - 20, first])
        high = min(low + chance.choice([0, 1, 2, 17, 20, 33, chance.randint(0, 99)]), last)
        p, q = (chance.choice([0, 1, 1, 2, 3, -1, last - high + chance.randint(0, 2)])
                for _ in "pq")
        reach = [high, high + p, high * p + q, high * 2 + q, LONGEST, LONGEST, LONGEST]
        lengths = [max(0, min(chance.choice(reach) + chance.randint(-2, 2), LONGEST)) for _ in "ab"]
        mask = 2 ** chance.choice([0, 1, 3, chance.randint(0, 64), most.bit_length() - 4]) - 1
        bias = chance.choice([0, 0, -1, mask // 2])
        room = (high - low) * chance.choice([1, 3, mask // 2, mask]) + chance.randint(-2, 2)
        start = chance.choice([0, 0, most - room, most - room, least + room])
        numbers = [self.seed, mask, bias, *lengths, low, high, p, q, start]
        return [str(number % 2 ** 64) for number in numbers]


def program(loops: list[Loop]) -> str:
    calls = "\n".join(f"    if inputs[0] == {loop.seed} {{ run_{loop.seed}(ctx, inputs) }}"
                      for loop in loops)
    return DRIVER + "".join(loop.source() for loop in loops) + f"""
procedure show<T <: Bitcopy; F <: |T| -> u64>(ctx: Context, items: [T], to_word: F) {{
    var digest: u64 = 0
    loop item in items {{ digest = digest *% 31 +% to_word(item) }}
    ctx.io~>println(f"{{digest}}")
}}

public procedure main(ctx: Context) {{
    var inputs = [0u64; 10]
    loop at in 0..inputs~>length() {{ inputs[at] = input(ctx, at) }}
{calls}
}}
"""
