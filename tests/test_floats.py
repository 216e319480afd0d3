"""Printing and parsing `f64` and `f32`, held to the C library on edge and seeded inputs."""

import ctypes
import math
import random
import struct
import subprocess
import unittest
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from harness.compiler import SECONDS, run_compiler, scratch_project

LIBC = ctypes.CDLL(None)
LIBC.strtod.restype = ctypes.c_double
LIBC.strtof.restype = ctypes.c_float

# Each line of input is a number's bits to print, or text to parse.
PROGRAM = """
procedure answer<T <: Float>(io: $Console, job: string@View, text: string@View) {
    if job == "parse" {
        return match text~>parse::<T>() {
            value: T => io~>println(value~>to_bits())
            error: ParseError => io~>println(error)
        }
    }
    let x = T::from_bits(text~>parse::<T::Bits>()~>unwrap())
    io~>println(f"{x} {x:e} {x:.0} {x:.2} {x:.19} {x:.60} {x:.0e} {x:.5e} {x:.30e}")
}

public procedure main(ctx: Context) -> () | IoError {
    let args = ctx.sys~>args()~>collect(ctx.heap)
    assert(args~>length() == 2)
    loop let line: string@Managed = ctx.io~>read_line(ctx.heap)? {
        match args[1] {
            "64" => answer::<f64>(ctx.io, args[0], line)
            _ => answer::<f32>(ctx.io, args[0], line)
        }
    }
}
"""
ROUNDED = ["%.0f", "%.2f", "%.19f", "%.60f", "%.0e", "%.5e", "%.30e"]
FRACTION_BITS = {32: 23, 64: 52}


def value_of(bits: int, width: int) -> float:
    return struct.unpack("<d" if width == 64 else "<f", bits.to_bytes(width // 8, "little"))[0]


def bits_of(value: float, width: int) -> int:
    return int.from_bytes(struct.pack("<d" if width == 64 else "<f", value), "little")


def c_read(text: str, width: int) -> float:
    return (LIBC.strtod if width == 64 else LIBC.strtof)(text.encode(), None)


def c_print(pattern: str, value: float) -> str:
    """With the exponent as Cursive writes it, which is with no `+` and no leading zero."""
    out = ctypes.create_string_buffer(512)
    LIBC.snprintf(out, ctypes.c_size_t(len(out)), pattern.encode(), ctypes.c_double(value))
    digits, mark, exponent = out.value.decode().partition("e")
    return f"{digits}e{int(exponent)}" if mark else digits


def shortest(value: float, width: int) -> Decimal:
    """The nearest of the numbers with the fewest digits that read back as `value`."""
    for places in range(17):
        nearest = Decimal(c_print(f"%.{places}e", value))
        # Above a power of two floats are further apart, so the nearest may fail and the next serve.
        step = Decimal(1).scaleb(nearest.adjusted() - places).copy_sign(nearest)
        for candidate in (nearest, nearest + step):
            if c_read(str(candidate), width) == value:
                return candidate
    raise AssertionError(f"nothing reads back as {value}")


def finite_samples(width: int, chance: random.Random) -> Iterator[int]:
    unit, infinity = 1 << FRACTION_BITS[width], bits_of(math.inf, width)
    yield from (0, 1, 2, unit - 1, infinity - 1, 1 << width - 1)
    yield from range(unit, infinity, unit)
    for power in range(-30, 31):
        yield from (bits_of(10.0**power, width) + step for step in (-1, 0, 1))
    for _ in range(500):
        yield chance.randrange(infinity) | chance.getrandbits(1) << width - 1
        yield bits_of(chance.random() * 10.0 ** chance.randint(-12, 20), width)
        yield bits_of(chance.randrange(10**5) / chance.choice([8, 100, 1000]), width)


def texts(width: int, chance: random.Random) -> Iterator[str]:
    yield from ("0", "-0.0", "+.5", "5.", "1E+2", "1e99999999999999999999", "1e-99999999999999999")
    yield from ("0e999", "0." + "0" * 900 + "1e901", "1" + "0" * 900 + "e-900")
    reach = 330 if width == 64 else 50
    for _ in range(1000):
        digits = str(chance.randrange(10 ** chance.randint(1, 25)))
        point = chance.randint(0, len(digits))
        exponent = chance.choice([0, chance.randint(-25, 25), chance.randint(-reach, reach)])
        yield f"{chance.choice(['', '-'])}{digits[:point]}.{digits[point:]}e{exponent}"
    # Exactly between two floats, and then the least bit to either side, however far out that is.
    for bits in [0, *(chance.randrange(bits_of(math.inf, width) - 1) for _ in range(200))]:
        ratios = [value_of(bits + step, width).as_integer_ratio() for step in (0, 1)]
        middle = sum(top * 10**1100 // bottom for top, bottom in ratios) // 2
        yield from (f"{middle + nudge}e-1100" for nudge in (-1, 0, 1))
        # As near to there as a word's digits can come, where an estimate must know its error.
        for kept in (17, 19, 21):
            cut = len(str(middle)) - kept
            yield from (f"{middle // 10**cut + nudge}e{cut - 1100}" for nudge in (0, 1))
    yield from (f"{chance.randrange(10**18)}e{power}" for power in range(-reach - 20, reach))


class Floats(unittest.TestCase):
    program: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = cls.enterClassContext(scratch_project({"main.cursive": PROGRAM}))
        built = run_compiler(folder, "build", ".", "-o", "program")
        assert built.status == 0, built.stderr
        cls.program = folder / "program"

    def answers(self, job: str, width: int, lines: list[str]) -> Iterator[tuple[str, str]]:
        finished = subprocess.run(
            [self.program, job, str(width)], input="\n".join(lines),
            capture_output=True, text=True, timeout=SECONDS,
        )
        self.assertEqual((finished.returncode, finished.stderr), (0, ""))
        return zip(lines, finished.stdout.splitlines(), strict=True)

    def test_printing_is_shortest_or_else_correctly_rounded(self) -> None:
        for width in FRACTION_BITS:
            samples = [str(bits) for bits in finite_samples(width, random.Random(width))]
            for bits, line in self.answers("print", width, samples):
                value = value_of(int(bits), width)
                plain, scientific, *rounded = line.split()
                expected = shortest(value, width)
                self.assertEqual((Decimal(plain), Decimal(scientific)), (expected, expected))
                self.assertRegex(scientific, r"^-?\d(\.\d*[1-9])?e-?\d+$")
                self.assertEqual("e" in plain, not -6 <= expected.adjusted() <= 20, plain)
                self.assertEqual(bits_of(c_read(plain, width), width), int(bits), plain)
                self.assertEqual(rounded, [c_print(pattern, value) for pattern in ROUNDED])

    def test_parsing_gives_the_nearest_float(self) -> None:
        for width in FRACTION_BITS:
            samples = list(texts(width, random.Random(width)))
            for text, line in self.answers("parse", width, samples):
                value = c_read(text, width)
                too_large = "the number is out of range"
                expected = too_large if math.isinf(value) else str(bits_of(value, width))
                self.assertEqual(line, expected, f"{text} as f{width}")
