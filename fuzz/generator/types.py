"""The types that programs use, each with what the generator must know to build and unpack one."""

from collections.abc import Callable
from dataclasses import dataclass, field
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
    VECTOR = auto()
    PARAMETER = auto()  # The `T` of a generic procedure.
    CALLBACK = auto()  # A closure in a `Box`, known by its signature alone.
    HANDLE = auto()  # A type that has no name.


@dataclass(frozen=True)
class Part:
    """A field or a case. In each form, `#` stands for the whole, the payload or the binding."""

    type: "Type | None"
    access: str
    build: str = "#"


def parenthesised(name: str) -> str:
    return f"({name})" if " | " in name else name


@dataclass(frozen=True)
class Signature:
    """A closure's type. Each parameter has a mode: "read", "unique" or "move"."""

    parameters: tuple[tuple[str, "Type"], ...]
    result: "Type | None"
    writes: bool
    fallible: bool = False

    @property
    def listed(self) -> str:
        return ", ".join(f"{mode} ".removeprefix("read ") + parenthesised(of.name)
                         for mode, of in self.parameters)

    @property
    def outcome(self) -> str:
        return parenthesised((self.result.name if self.result else "()")
                             + (" | Fault" if self.fallible else ""))

    @property
    def name(self) -> str:
        return f"{'unique ' if self.writes else ''}|{self.listed}| -> {self.outcome}"

    @property
    def function_name(self) -> str:
        return f"({self.listed}) -> {self.outcome}"

    @property
    def is_generic(self) -> bool:
        return any(of and of.is_generic for _, of in (*self.parameters, ("", self.result)))


@dataclass(frozen=True)
class Type:
    name: str
    kind: Kind
    parts: tuple[Part, ...] = ()
    build: str = "#"
    copies: bool = True
    has_destructor: bool = False
    is_shape: bool = False
    is_sealed: bool = False  # No part can be moved out.
    is_frozen: bool = False  # Its parts are `const`, so they are only read whole.
    owns_buffer: bool = False  # Its parts are on the heap.
    weighs: bool = False  # It implements `Weigh`.
    derives: bool = False  # It implements `Eq`, `Ord`, `Hash` and `Display`.
    clones: bool = False
    signature: Signature | None = None
    # `make(*arguments)` gives this type again.
    make: Callable[..., "Type"] | None = field(default=None, compare=False)
    arguments: tuple["Type", ...] = ()

    def __hash__(self) -> int:
        return hash(self.name)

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
    def reached(self) -> list["Type"]:
        """The same as `contents`, but also through pointers and slices."""
        return [self, *(inner for member in self.members for inner in member.reached)]

    @cached_property
    def is_generic(self) -> bool:
        return any(inner.kind is Kind.PARAMETER for inner in self.reached)

    @cached_property
    def refers(self) -> bool:
        references = (Kind.VIEW, Kind.POINTER, Kind.SLICE, Kind.CLASS, Kind.PARAMETER,
                      Kind.CALLBACK, Kind.HANDLE)
        return any(inner.kind in references for inner in self.contents)

    @cached_property
    def has_interior(self) -> bool:
        """Whether a write can free or retag storage that is inside."""
        return any(inner.kind in (Kind.TEXT, Kind.SUM, Kind.PARAMETER, Kind.CALLBACK)
                   or inner.owns_buffer for inner in self.contents)

    @cached_property
    def reaches_class(self) -> bool:
        return any(inner.kind is Kind.CLASS for inner in self.reached)

    @cached_property
    def drop_reads_references(self) -> bool:
        return any(inner.has_destructor and inner.refers for inner in self.contents)


INTEGER = Type("i64", Kind.INTEGER, weighs=True, derives=True, clones=True)
NARROW = Type("u8", Kind.INTEGER, weighs=True, derives=True, clones=True)
BOOLEAN = Type("bool", Kind.INTEGER)
TEXT = Type("string@Managed", Kind.TEXT, copies=False, weighs=True, derives=True)
VIEW = Type("string@View", Kind.VIEW, weighs=True, derives=True, clones=True)
SHAPE = Type("$Shape", Kind.CLASS)
HANDLE = Type("_", Kind.HANDLE, copies=False)


def all_copy(members: list[Type]) -> bool:
    return all(member.copies for member in members)


def pointer(target: Type) -> Type:
    return Type(f"Ptr<{target.name}>@Valid", Kind.POINTER, (Part(target, "(*#)"),),
                weighs=target.weighs, make=pointer, arguments=(target,))


def const_pointer(target: Type) -> Type:
    return Type(f"Ptr<const {target.name}>@Valid", Kind.POINTER, (Part(target, "(*#)"),),
                is_frozen=True, make=const_pointer, arguments=(target,))


def nullable(target: Type) -> Type:
    valid = pointer(target)
    cases = (Part(valid, f"#: {valid.name}"), Part(None, "_", "Ptr::null()"))
    return Type(f"Ptr<{target.name}>", Kind.SUM, cases)


def slice_of(element: Type) -> Type:
    return Type(f"[{element.name}]", Kind.SLICE, (Part(element, "#[0]"),),
                weighs=element.weighs, make=slice_of, arguments=(element,))


def array(element: Type, length: int) -> Type:
    parts = tuple(Part(element, f"#[{index}]") for index in range(length))
    return Type(f"[{element.name}; {length}]", Kind.ARRAY, parts, "[#]", element.copies,
                make=lambda other: array(other, length), arguments=(element,))


def tuple_of(*members: Type) -> Type:
    parts = tuple(Part(member, f"#.{index}") for index, member in enumerate(members))
    name = ", ".join(member.name for member in members)
    return Type(f"({name})", Kind.PRODUCT, parts, "(#)", all_copy(list(members)),
                weighs=all(member.weighs for member in members), make=tuple_of, arguments=members)


def union(members: list[Type], with_unit: bool) -> Type:
    ordered = sorted(members, key=lambda member: member.name)
    cases = [Part(member, f"#: {member.name}") for member in ordered]
    names = [member.name for member in ordered]
    if with_unit:
        cases.append(Part(None, "()", "()"))
        names.append("()")
    return Type(" | ".join(names), Kind.SUM, tuple(cases), copies=all_copy(members))
