"""Signatures: those of the prelude's methods, and how one is spelled in each language."""

from dataclasses import dataclass
from typing import NamedTuple

from twin_places import Code
from twin_types import (
    EDITOR, ENTRY, INT, ITEM, READER, SHAPE, STR, TEXT, VIEW, Type, reference,
)


class Typed(NamedTuple):
    type: Type
    lifetimes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Signature:
    name: str
    parameters: tuple[Typed, ...]
    result: Typed | None = None
    method: bool = False
    heap: bool = True  # Cursive passes the heap, where Rust has a global allocator.


def by_place(kind: Type) -> bool:
    """Whether a Rust reference parameter is, in Cursive, a borrowed parameter of its target."""
    return kind.target is not None and kind.target.sized


def by_move(kind: Type) -> bool:
    return not kind.target and not kind.copy


def cursive_parameter(name: str, kind: Type) -> str:
    if kind.target:
        return f"{name}: {'unique ' if kind.mutable else ''}{kind.target.cursive}"
    return f"{'move ' if by_move(kind) else ''}{name}: {kind.cursive}"


def heading(signature: Signature) -> Code:
    rust, cursive = [], []
    for number, (kind, lifetimes) in enumerate(signature.parameters):
        rust.append(f"{'mut ' if by_move(kind) else ''}p{number}: {kind.in_rust(lifetimes)}")
        cursive.append(cursive_parameter(f"p{number}", kind))
    names = sorted({name for typed in signature.parameters for name in typed.lifetimes})
    generics = f"<{', '.join(names)}>" if names else ""
    result = signature.result
    return Code(
        f"fn {signature.name}{generics}({', '.join(rust)})"
        + (f" -> {result.type.in_rust(result.lifetimes)}" if result else ""),
        f"procedure {signature.name}({', '.join(cursive + ['heap: $HeapAllocator'])})"
        + (f" -> {result.type.cursive}" if result else ""),
    )


def borrowed(target: Type, mutable: bool, *lifetimes: str) -> Typed:
    return Typed(reference(target, mutable), lifetimes)


def method(name: str, result: Typed | None, *parameters: Typed, heap: bool = False) -> Signature:
    return Signature(name, parameters, result, True, heap)


METHODS = [
    method("counter", borrowed(INT, True, "'a"), borrowed(ITEM, True, "'a")),
    method("rename", None, borrowed(ITEM, True, "'a"), borrowed(STR, False, "'b"), heap=True),
    method("into_name", Typed(TEXT), Typed(ITEM)),
    method(
        "rekey", Typed(VIEW, ("'b",)), borrowed(ENTRY, True, "'a", "'b", "'c"), Typed(VIEW, ("'b",))
    ),
    method("next", borrowed(INT, False, "'b"), borrowed(READER, True, "'a", "'b")),
    method("edit", borrowed(TEXT, True, "'a"), borrowed(EDITOR, True, "'a", "'b")),
] + [
    signature
    for owner in (ITEM, SHAPE)
    for signature in (
        method("size", Typed(INT), borrowed(owner, False, "'a")),
        method("label", Typed(VIEW, ("'a",)), borrowed(owner, False, "'a")),
        method("grow", None, borrowed(owner, True, "'a"), Typed(INT)),
    )
]
