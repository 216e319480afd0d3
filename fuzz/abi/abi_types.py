"""The types that C and Cursive share, with their layouts, and random ones."""

from dataclasses import dataclass
from enum import Enum, auto
from random import Random


class Kind(Enum):
    SIGNED = auto()
    UNSIGNED = auto()
    FLOAT = auto()
    BOOL = auto()
    CHAR = auto()
    POINTER = auto()
    FUNCTION = auto()
    OPTIONAL_FUNCTION = auto()
    C_ENUM = auto()
    NARROW_ENUM = auto()
    ARRAY = auto()
    RECORD = auto()
    UNION = auto()


@dataclass(frozen=True)
class Type:
    kind: Kind
    name: str
    c_name: str
    size: int
    align: int
    parts: tuple["Type", ...] = ()  # Fields, or an array's one element.
    offsets: tuple[int, ...] = ()  # Of each field, or of each element.
    values: tuple[int, ...] = ()  # An enum's.

    @property
    def is_record(self) -> bool:
        return self.kind in (Kind.RECORD, Kind.UNION)

    def members(self) -> list[tuple[int, "Type"]]:
        parts = self.parts * len(self.offsets) if self.kind is Kind.ARRAY else self.parts
        return list(zip(self.offsets, parts))

    def within(self) -> list["Type"]:
        """Every type that this is made of, each after its own parts, and then itself."""
        return [*(inner for part in self.parts for inner in part.within()), self]


def scalar(kind: Kind, name: str, c_name: str, size: int) -> Type:
    return Type(kind, name, c_name, size, size)


INTEGERS = [
    *(scalar(Kind.SIGNED, f"i{8 * size}", f"int{8 * size}_t", size) for size in (1, 2, 4, 8)),
    *(scalar(Kind.UNSIGNED, f"u{8 * size}", f"uint{8 * size}_t", size) for size in (1, 2, 4, 8)),
    scalar(Kind.SIGNED, "isize", "ptrdiff_t", 8),
    scalar(Kind.UNSIGNED, "usize", "size_t", 8),
    scalar(Kind.SIGNED, "i128", "__int128", 16),
    scalar(Kind.UNSIGNED, "u128", "unsigned __int128", 16),
    scalar(Kind.BOOL, "bool", "_Bool", 1),
    scalar(Kind.CHAR, "char", "uint32_t", 4),
    scalar(Kind.POINTER, "*mut u8", "uint8_t *", 8),
    scalar(Kind.FUNCTION, "Mark", "Mark", 8),
    scalar(Kind.OPTIONAL_FUNCTION, "Option<Mark>", "Mark", 8),
]
FLOATS = [
    scalar(Kind.FLOAT, "f16", "_Float16", 2),
    scalar(Kind.FLOAT, "f32", "float", 4),
    scalar(Kind.FLOAT, "f64", "double", 8),
]
DEEPEST = 3


def round_up(size: int, align: int) -> int:
    return -(-size // align) * align


class TypeMaker:
    """Makes one signature's types. Their names hold the seed, so that many share a program."""

    def __init__(self, random: Random, seed: int, has_empty_records: bool) -> None:
        self.random = random
        self.seed = seed
        self.has_empty_records = has_empty_records
        self.count = 0
        # A signature that leans one way runs out of that kind of register.
        self.float_share = random.choice([0.1, 0.4, 0.5, 0.6, 0.9])

    def new_name(self) -> str:
        self.count += 1
        return f"T{self.seed}x{self.count}"

    def enum(self, room: int) -> Type:
        size = self.random.choice([size for size in (1, 2, 4) if size <= room])
        is_c = size == 4 and self.random.random() < 0.7
        top = self.random.choice([200, 2**31]) if is_c else 256**size
        values = {self.random.randrange(top) for _ in range(self.random.randrange(4))}
        values.add(self.random.randrange(top // 2, top))
        name = self.new_name()
        return Type(Kind.C_ENUM if is_c else Kind.NARROW_ENUM, name, name, size, size,
                    values=tuple(sorted(values)))

    def scalar(self, room: int = 16) -> Type:
        if room > 1 and self.random.random() < self.float_share:
            return self.random.choice([each for each in FLOATS if each.size <= room])
        if self.random.random() < 0.12:
            return self.enum(room)
        return self.random.choice([each for each in INTEGERS if each.size <= room])

    def array(self, room: int, depth: int) -> Type:
        length = self.random.choice([0, 1, 2, 2, 2, 3, 3, 3, 4, 5, 7])
        length = min(length, room)
        element = self.field(room // length if length else 16, depth + 1)
        return Type(Kind.ARRAY, f"[{element.name}; {length}]", "", element.size * length,
                    element.align, (element,), tuple(i * element.size for i in range(length)))

    def field(self, room: int, depth: int) -> Type:
        choice = self.random.random() if depth < DEEPEST else 1
        if choice < 0.18:
            return self.array(room, depth)
        return self.record(room, depth + 1) if choice < 0.38 else self.scalar(room)

    def record(self, room: int, depth: int = 0) -> Type:
        """A record or a union of about `room` bytes at most: padding may take it past that."""
        is_union = self.random.random() < 0.2
        wanted = self.random.choice([1, 2, 2, 3, 3, 4, 6])
        if not is_union and self.random.random() < 0.04:
            wanted = 0
        parts: list[Type] = []
        offsets: list[int] = []
        end = 0
        while len(parts) < wanted and (is_union or end < room):
            part = self.field(room if is_union else room - end, depth)
            parts.append(part)
            offsets.append(0 if is_union else round_up(end, part.align))
            end = max(end, offsets[-1] + part.size)
        if not end and not self.has_empty_records:
            return self.record(room, depth)
        align = max((part.align for part in parts), default=1)
        name = self.new_name()
        return Type(Kind.UNION if is_union else Kind.RECORD, name, name, round_up(end, align),
                    align, tuple(parts), tuple(offsets))

    def by_value(self, record_share: float) -> Type:
        if self.random.random() >= record_share:
            return self.scalar()
        return self.record(self.random.choice([3, 7, 8, 12, 15, 16, 16, 16, 16, 24, 48]))
