"""Each method of each integer type, held to Python's unbounded integers on edge and seeded inputs.

The program reads lines of `TYPE a b n`, and prints one line of results for each.
"""

import math
import os
import random
import subprocess
import unittest
from collections.abc import Iterator
from dataclasses import dataclass

from harness.compiler import SECONDS, scratch_project

TYPES = [sign + width for sign in "iu" for width in ("8", "16", "32", "64", "128", "size")]


@dataclass(frozen=True)
class Kind:
    name: str

    @property
    def bits(self) -> int:
        return int(self.name[1:].replace("size", "64"))

    @property
    def least(self) -> int:
        return -(1 << self.bits - 1) if self.name[0] == "i" else 0

    @property
    def most(self) -> int:
        return self.least + (1 << self.bits) - 1

    def fits(self, value: int) -> bool:
        return self.least <= value <= self.most

    def wrapping(self, value: int) -> int:
        return (value - self.least) % (1 << self.bits) + self.least

    def checked(self, value: int | None) -> str:
        return f"Some({value})" if value is not None and self.fits(value) else "None"

    def saturating(self, value: int) -> int:
        return max(self.least, min(value, self.most))


def model(kind: Kind, a: int, b: int, n: int) -> Iterator[tuple[str, str, object]]:
    """Gives an expression, the guard that keeps it from a panic, and its value under that guard."""
    for name, operand, exact in (
        ("add", "b", a + b), ("sub", "b", a - b), ("mul", "b", a * b), ("pow", "n", a**n)
    ):
        yield f"a~>checked_{name}({operand})", "", kind.checked(exact)
        yield f"a~>saturating_{name}({operand})", "", kind.saturating(exact)
        yield f"a~>wrapping_{name}({operand})", "", kind.wrapping(exact)
        yield f"a~>overflowing_{name}({operand}).0", "", kind.wrapping(exact)
        yield f"a~>overflowing_{name}({operand}).1", "", not kind.fits(exact)
    yield "a~>pow(n)", "a~>checked_pow(n)~>is_some()", a**n if kind.fits(a**n) else None
    yield "a~>checked_neg()", "", kind.checked(-a)
    yield "a~>wrapping_neg()", "", kind.wrapping(-a)
    yield "a~>abs_diff(b)", "", abs(a - b)
    yield "a~>min(b)", "", min(a, b)
    yield "a~>max(b)", "", max(a, b)
    yield "a~>clamp(b~>min(9), b~>max(9))", "", sorted([a, b, 9])[1]
    yield "a~>isqrt()", "a >= 0", math.isqrt(a) if a >= 0 else None
    yield "a~>ilog2()", "a > 0", a.bit_length() - 1 if a > 0 else None
    yield "a~>ilog10()", "a > 0", len(str(a)) - 1 if a > 0 else None
    for other in map(Kind, ("i8", "u32", "i64", "u128")):
        yield f"a~>checked_cast::<{other.name}>()", "", other.checked(a)
        yield f"a~>saturating_cast::<{other.name}>()", "", other.saturating(a)
    yield from division_model(kind, a, b)
    yield from bits_model(kind, a, n)


def division_model(kind: Kind, a: int, b: int) -> Iterator[tuple[str, str, object]]:
    d = b or 1
    quotient = abs(a) // abs(d) * (1 if (a < 0) == (d < 0) else -1)
    rest, works = a - quotient * d, b != 0 and kind.fits(quotient)
    yield "a~>checked_div(b)", "", kind.checked(quotient if works else None)
    yield "a~>checked_rem(b)", "", kind.checked(rest if works else None)
    for name, value in (
        ("wrapping_div", kind.wrapping(quotient)), ("wrapping_rem", rest),
        ("rem_euclid", a % abs(d)),
    ):
        yield f"a~>{name}(b)", "b != 0", value if b else None
    for name, value in (
        ("div_euclid", (a - a % abs(d)) // d), ("div_floor", a // d), ("div_ceil", -(-a // d))
    ):
        yield f"a~>{name}(b)", "a~>checked_div(b)~>is_some()", value if works else None


def bits_model(kind: Kind, a: int, n: int) -> Iterator[tuple[str, str, object]]:
    width, turn = kind.bits, n % kind.bits
    bits = format(a % (1 << width), f"0{width}b")
    swapped = int.from_bytes(int(bits, 2).to_bytes(width // 8, "little"), "big")
    power = 1 << (max(a, 1) - 1).bit_length()
    yield "a~>count_ones()", "", bits.count("1")
    yield "a~>count_zeros()", "", bits.count("0")
    yield "a~>leading_zeros()", "", width - len(bits.lstrip("0"))
    yield "a~>trailing_zeros()", "", width - len(bits.rstrip("0"))
    yield "a~>rotate_left(n)", "", kind.wrapping(int(bits[turn:] + bits[:turn], 2))
    yield "a~>rotate_right(n)", "", kind.wrapping(int(bits[-turn:] + bits[:-turn], 2))
    yield "a~>reverse_bits()", "", kind.wrapping(int(bits[::-1], 2))
    yield "a~>swap_bytes()", "", kind.wrapping(swapped)
    yield "a~>checked_shl(n)", "", kind.checked(kind.wrapping(a << n) if n < width else None)
    yield "a~>checked_shr(n)", "", kind.checked(a >> n if n < width else None)
    yield "a~>wrapping_shl(n)", "", kind.wrapping(a << turn)
    yield "a~>wrapping_shr(n)", "", a >> turn
    yield "a~>is_power_of_two()", "", a == power
    yield "a~>checked_next_power_of_two()", "", kind.checked(power)
    guard = "a~>checked_next_power_of_two()~>is_some()"
    yield "a~>next_power_of_two()", guard, power if kind.fits(power) else None
    yield "through_bytes(a)", "", kind.wrapping(swapped)


def signed_model(kind: Kind, a: int) -> list[object]:
    return [kind.checked(abs(a)), abs(a), (a > 0) - (a < 0), abs(a | 1)]


def program() -> str:
    shows = "\n".join(
        f'    if {guard or "true"} {{ show(io, {expression}) }} else {{ show(io, "None") }}'
        for expression, guard, _ in model(Kind("i8"), 1, 1, 1)
    )
    arms = "\n".join(
        f'"{name}" => {"signed" if name[0] == "i" else "all"}::<{name}>(ctx.io, a, b, n)'
        for name in TYPES
    )
    return """
procedure show<T <: Display>(io: $Console, value: T) { io~>print(f"{value} ") }

procedure through_bytes<T <: Integer>(a: T) -> T {
    var data = [0u8; 16]
    a~>write_be_bytes(data)
    T::from_le_bytes(data)
}

procedure all<T <: Integer>(io: $Console, first: string@View, second: string@View, n: u32) {
    let (a, b) = (first~>parse::<T>()~>unwrap(), second~>parse::<T>()~>unwrap())
    SHOWS
    io~>print(f"{a:x} {a:o} {a:b} ")
}

procedure signed<T <: Signed>(io: $Console, first: string@View, second: string@View, n: u32) {
    all::<T>(io, first, second, n)
    let a = first~>parse::<T>()~>unwrap()
    io~>print(f"{a~>checked_abs()} {a~>unsigned_abs()} {a~>signum()} {(a | 1)~>abs()}")
}

public procedure main(ctx: Context) -> () | IoError {
    loop let line: string@Managed = ctx.io~>read_line(ctx.heap)? {
        let words = line~>split(" ")~>collect(ctx.heap)
        let (a, b, n) = (words[1], words[2], words[3]~>parse::<u32>()~>unwrap())
        match words[0] {
            ARMS
            _ => panic("no such type")
        }
        ctx.io~>println("")
    }
}
""".replace("SHOWS", shows).replace("ARMS", arms)


def inputs(kind: Kind, chance: random.Random) -> Iterator[tuple[int, int, int]]:
    def any_size() -> int:
        return kind.wrapping(chance.choice([1, -1]) * chance.getrandbits(chance.randint(1, width)))

    width = kind.bits
    root = math.isqrt(kind.most)
    edges = [kind.least, kind.least + 1, -2, -1, 0, 1, 2, root, root + 1, kind.most - 1, kind.most]
    steps = [base**power for base in (2, 10) for power in range(width)] + [root * root]
    pairs = [(a, b) for a in edges for b in edges]
    pairs += [(step - less, any_size()) for step in steps for less in (0, 1)]
    pairs += [(any_size(), any_size()) for _ in range(100)]
    for a, b in pairs:
        if kind.fits(a) and kind.fits(b):
            yield a, b, chance.choice([0, 1, 2, 3, width - 1, width, chance.randrange(2 * width)])


class Integers(unittest.TestCase):
    def test_every_method_agrees_with_the_model(self) -> None:
        self.check(1)

    def test_the_interpreter_agrees_too(self) -> None:
        """It finds overflow by other means than compiled code does."""
        self.check(11, "--interpret")

    def check(self, stride: int, *options: str) -> None:
        chance = random.Random(1)
        cases = [(kind, *three) for kind in map(Kind, TYPES) for three in inputs(kind, chance)]
        cases = cases[::stride]
        with scratch_project({"main.cursive": program()}) as folder:
            finished = subprocess.run(
                [os.environ["CURSIVE"], "run", ".", *options],
                cwd=folder, capture_output=True, text=True, timeout=SECONDS,
                input="".join(f"{kind.name} {a} {b} {n}\n" for kind, a, b, n in cases),
            )
        self.assertEqual((finished.returncode, finished.stderr), (0, ""))
        for (kind, a, b, n), line in zip(cases, finished.stdout.splitlines(), strict=True):
            expected = [(expression, value) for expression, _, value in model(kind, a, b, n)]
            expected += [(notation, format(a, notation)) for notation in "xob"]
            if kind.least < 0:
                expected += [("a method of Signed", value) for value in signed_model(kind, a)]
            for (what, value), found in zip(expected, line.split(), strict=True):
                if found.lower() != str(value).lower():
                    self.fail(f"{what} is {found}, not {value}, for {kind.name} {a=} {b=} {n=}")
