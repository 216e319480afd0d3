"""The types that programs use, each with what the generator must know to build and unpack one."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property


class Kind(Enum):
    INTEGER = auto()
    TEXT = auto()
    VIEW = auto()
    POINTER = auto()
    SLICE = auto()
    CLASS = auto()
    PRODUCT = auto()  # A record or a tuple.
    ARRAY = auto()
    SUM = auto()  # An enum, a union, or a pointer that may be null.


@dataclass(frozen=True)
class Part:
    """A field or a case. In each form, `#` stands for the whole, the payload or the binding."""

    type: "Type | None"
    access: str
    build: str = "#"


@dataclass(frozen=True)
class Type:
    name: str
    kind: Kind
    parts: tuple[Part, ...] = ()
    build: str = "#"
    copies: bool = True
    has_destructor: bool = False
    is_shape: bool = False

    def __hash__(self) -> int:
        return hash((self.name, self.kind))

    @cached_property
    def members(self) -> list["Type"]:
        return [part.type for part in self.parts if part.type]

    @property
    def target(self) -> "Type":
        """What a pointer points to, or the element of an array or a slice."""
        return self.members[0]

    @cached_property
    def contents(self) -> list["Type"]:
        """This type and all that is stored inside it."""
        if self.kind in (Kind.POINTER, Kind.SLICE):
            return [self]
        return [self, *(inner for member in self.members for inner in member.contents)]

    @cached_property
    def refers(self) -> bool:
        references = (Kind.VIEW, Kind.POINTER, Kind.SLICE, Kind.CLASS)
        return any(inner.kind in references for inner in self.contents)

    @cached_property
    def has_interior(self) -> bool:
        """Whether a write can free or retag storage that is inside."""
        return any(inner.kind in (Kind.TEXT, Kind.SUM) for inner in self.contents)

    @cached_property
    def reaches_class(self) -> bool:
        return self.kind is Kind.CLASS or any(member.reaches_class for member in self.members)

    @cached_property
    def drop_reads_references(self) -> bool:
        return any(inner.has_destructor and inner.refers for inner in self.contents)


INTEGER = Type("i64", Kind.INTEGER)
NARROW = Type("u8", Kind.INTEGER)
TEXT = Type("string@Managed", Kind.TEXT, copies=False)
VIEW = Type("string@View", Kind.VIEW)
SHAPE = Type("$Shape", Kind.CLASS)


def all_copy(members: list[Type]) -> bool:
    return all(member.copies for member in members)


def pointer(target: Type) -> Type:
    return Type(f"Ptr<{target.name}>@Valid", Kind.POINTER, (Part(target, "(*#)"),))


def nullable(target: Type) -> Type:
    valid = pointer(target)
    cases = (Part(valid, f"#: {valid.name}"), Part(None, "_", "Ptr::null()"))
    return Type(f"Ptr<{target.name}>", Kind.SUM, cases)


def slice_of(element: Type) -> Type:
    return Type(f"[{element.name}]", Kind.SLICE, (Part(element, "#[0]"),))


def array(element: Type, length: int) -> Type:
    parts = tuple(Part(element, f"#[{index}]") for index in range(length))
    return Type(f"[{element.name}; {length}]", Kind.ARRAY, parts, "[#]", element.copies)


def tuple_of(members: list[Type]) -> Type:
    parts = tuple(Part(member, f"#.{index}") for index, member in enumerate(members))
    name = ", ".join(member.name for member in members)
    return Type(f"({name})", Kind.PRODUCT, parts, "(#)", all_copy(members))


def union(members: list[Type], with_unit: bool) -> Type:
    ordered = sorted(members, key=lambda member: member.name)
    cases = [Part(member, f"#: {member.name}") for member in ordered]
    names = [member.name for member in ordered]
    if with_unit:
        cases.append(Part(None, "()", "()"))
        names.append("()")
    return Type(" | ".join(names), Kind.SUM, tuple(cases), copies=all_copy(members))
