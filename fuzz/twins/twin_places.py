"""Places, spelled in both languages, and the places that can be reached from one."""

from dataclasses import dataclass, replace
from typing import Iterator, NamedTuple

from twin_model import Path
from twin_types import DESTRUCTORS, ELEMENTS, FIELDS, Type


class Code(NamedTuple):
    rust: str
    cursive: str


def both(template: str, *parts: Code) -> Code:
    """Fills in a template that the two languages share."""
    return each(template, template, *parts)


def each(rust: str, cursive: str, *parts: Code) -> Code:
    return Code(
        rust.format(*(part.rust for part in parts)),
        cursive.format(*(part.cursive for part in parts)),
    )


def joined(separator: str, parts: list[Code]) -> Code:
    return Code(separator.join(p.rust for p in parts), separator.join(p.cursive for p in parts))


def atom(code: Code) -> Code:
    """Parenthesises what a postfix operator would otherwise split."""
    return Code(*(f"({text})" if text[0] in "*&" or " as " in text else text for text in code))


@dataclass(frozen=True)
class Place:
    code: Code
    base: Code  # What precedes a field or a method, where both languages follow a pointer.
    type: Type
    path: Path
    regions: tuple[str, ...]
    writable: bool
    movable: bool
    through: tuple[str, ...] = ()  # The regions that a borrow of this place cannot outlive.
    frozen: bool = False  # Reached through a shared reference.
    alias: bool = False  # A reference in Rust, but the place itself in Cursive.


def variable(name: str, kind: Type, regions: tuple[str, ...], writable: bool) -> Place:
    return Place(both(name), both(name), kind, (name,), regions, writable, True)


def follow(place: Place) -> Place:
    target = place.type.target
    assert target
    star = "*" if target.sized and not place.alias else ""
    frozen = place.frozen or not place.type.mutable
    through = (place.through if place.type.mutable else ()) + place.regions[:1]
    return Place(
        each("*{}", star + "{}", place.code), atom(place.code), target, place.path + ("*",),
        place.regions[1:], not frozen, False, through, frozen,
    )


def children(place: Place, index: int) -> Iterator[Place]:
    if place.type.target:
        yield follow(place)
    for name, kind, first in FIELDS.get(place.type, []):
        code = both("{}." + name, place.base)
        yield replace(
            place, code=code, base=code, type=kind, path=place.path + (name,),
            regions=place.regions[first:first + kind.regions],
            movable=place.movable and place.type not in DESTRUCTORS,
        )
    if place.type in ELEMENTS:
        code = both(f"{{}}[{index}]", place.base)
        yield replace(
            place, code=code, base=code, type=ELEMENTS[place.type], path=place.path + ("[]",),
            movable=False,
        )


def reachable(place: Place, index: int) -> Iterator[Place]:
    """The place and all that it leads to. `index` is the element to take from each array."""
    if not place.alias:
        yield place
    for child in children(place, index):
        yield from reachable(child, 1 - index)
