"""A seed's signature, and the values that a call of it carries."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from random import Random

from abi_types import Kind, Type, TypeMaker

PLACES = 256  # The addresses and the functions that support.c has.
MARKS = 16
EXPONENT_BITS = {2: 5, 4: 8, 8: 11}


class Way(IntEnum):
    """In the first three Cursive calls C, and in the rest C calls Cursive."""

    DIRECT = 0
    POINTER = 1
    VARIADIC = 2
    CALLBACK = 3
    EXPORT = 4
    CATCH = 5


@dataclass(frozen=True)
class Value:
    type: Type
    # A scalar's bits, or which place or mark it points to. Mark 0 is null.
    number: int = 0
    # By the number of the field or element. A union has one.
    parts: tuple[tuple[int, "Value"], ...] = ()

    def leaves(self, path: str = "") -> list[tuple[str, "Value"]]:
        """Each scalar, with the path to it, which is spelled alike in both languages."""
        if self.type.kind is Kind.ARRAY:
            return [leaf for i, part in self.parts for leaf in part.leaves(f"{path}[{i}]")]
        if self.type.is_record:
            return [leaf for i, part in self.parts for leaf in part.leaves(f"{path}.m{i}")]
        return [(path, self)]

    @property
    def integer(self) -> int:
        top = 1 << 8 * self.type.size
        is_negative = self.type.kind is Kind.SIGNED and self.number >= top // 2
        return self.number - top if is_negative else self.number


@dataclass(frozen=True)
class Signature:
    seed: int
    arguments: list[Value]
    result: Value | None
    fixed: int  # How many arguments the variadic form names. With none, there is no such form.

    @property
    def values(self) -> list[Value]:
        return [*self.arguments, *([self.result] if self.result else [])]

    @property
    def ways(self) -> list[Way]:
        return [way for way in Way if self.fixed or way is not Way.VARIADIC]

    def declared_types(self) -> list[Type]:
        types = (inner for value in self.values for inner in value.type.within())
        return [each for each in types if each.is_record or each.values]

    @cached_property
    def leaf_names(self) -> list[str]:
        """In the order in which they are checked."""
        names = [*(f"a{i}" for i in range(len(self.arguments))), "answer"]
        return [path for name, value in zip(names, self.values) for path, _ in value.leaves(name)]


class ValueMaker:
    """No two leaves of a size are equal, unless their type has too few values for that."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.used: set[tuple[int, int]] = set()

    def any_number(self, type: Type) -> int:
        random, bits = self.random, 8 * type.size
        if type.values:
            return random.choice(type.values)
        if type.kind is Kind.FLOAT:
            # Between 1 and 4 in magnitude, with every bit of the fraction in use.
            fraction = bits - 1 - EXPONENT_BITS[type.size]
            one = (1 << EXPONENT_BITS[type.size] - 1) - 1 << fraction
            return random.getrandbits(1) << bits - 1 | one + random.getrandbits(fraction + 1)
        ranges = {Kind.BOOL: (0, 2), Kind.CHAR: (0xE000, 0x110000), Kind.POINTER: (0, PLACES),
                  Kind.FUNCTION: (1, MARKS + 1), Kind.OPTIONAL_FUNCTION: (0, MARKS + 1)}
        return random.randrange(*ranges.get(type.kind, (1, 1 << bits)))

    def value(self, type: Type) -> Value:
        members = list(enumerate(part for _, part in type.members()))
        if type.kind is Kind.UNION:
            members = self.random.choices(members, [1 + part.size**2 for _, part in members])
        if type.is_record or type.kind is Kind.ARRAY:
            return Value(type, parts=tuple((i, self.value(part)) for i, part in members))
        for _ in range(100):
            number = self.any_number(type)
            if (type.size, number) not in self.used:
                break
        self.used.add((type.size, number))
        return Value(type, number)


def generate(seed: int, has_empty_records: bool = True) -> Signature:
    random = Random(seed)
    types, values = TypeMaker(random, seed, has_empty_records), ValueMaker(random)
    count = random.randint(*random.choice([(0, 4), (3, 9), (7, 16)]))
    record_share = random.choice([0.2, 0.5, 0.8])
    arguments = [values.value(types.by_value(record_share)) for _ in range(count)]
    result = values.value(types.by_value(0.7)) if random.random() < 0.92 else None
    fixed = min(random.randint(1, count), random.randint(1, count)) if count else 0
    return Signature(seed, arguments, result, fixed)
