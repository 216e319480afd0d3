"""The types that twins use, their parts, and how each language spells them.

A type has one region for each lifetime that Rust writes in it, outermost first.
"""

from dataclasses import dataclass
from typing import Sequence


@dataclass(frozen=True)
class Type:
    rust: str
    cursive: str
    regions: int = 0
    copy: bool = False
    sized: bool = True
    target: "Type | None" = None
    mutable: bool = False

    def in_rust(self, lifetimes: Sequence[str]) -> str:
        if self.target:
            mutable = "mut " if self.mutable else ""
            return f"&{lifetimes[0]} {mutable}{self.target.in_rust(lifetimes[1:])}"
        return self.rust.format(*lifetimes)

    def annotation(self) -> str:
        """The Rust spelling with every lifetime left out."""
        return self.in_rust(["'_"] * self.regions).replace("&'_ ", "&")


def reference(target: Type, mutable: bool = False) -> Type:
    """Cursive's views, slices and class values are references already, and need no `Ptr`."""
    cursive = f"Ptr<{target.cursive}>@Valid" if target.sized else target.cursive
    return Type("", cursive, 1 + target.regions, not mutable, True, target, mutable)


INT = Type("i32", "i32", copy=True)
TEXT = Type("String", "string@Managed")
CELLS = Type("[i32; 4]", "[i32; 4]", copy=True)
NOTES = Type("[String; 2]", "[string@Managed; 2]")
STR = Type("str", "string@View", sized=False)
SLICE = Type("[i32]", "[i32]", sized=False)
SHAPE = Type("dyn Shape", "$Shape", sized=False)
ITEM = Type("Item", "Item")
SLOT = Type("Slot", "Slot")
SHELF = Type("Shelf", "Shelf")
HANDLE = Type("Handle", "Handle")
ENTRY = Type("Entry<{}, {}>", "Entry", 2, copy=True)
TOKEN = Type("Token<{}>", "Token", 1, copy=True)
READER = Type("Reader<{}>", "Reader", 1)
EDITOR = Type("Editor<{}>", "Editor", 1)
GUARD = Type("Guard<{}>", "Guard", 1)
PIPE = Type("Pipe<{}, {}>", "Pipe", 2)
WORDS = Type("[&{} str; 2]", "[string@View; 2]", 1, copy=True)
VIEW = reference(STR)

# Each field's name and type, and which of the record's regions is its first.
FIELDS: dict[Type, list[tuple[str, Type, int]]] = {
    ITEM: [("count", INT, 0), ("cells", CELLS, 0), ("name", TEXT, 0)],
    SHELF: [("item", ITEM, 0), ("slot", SLOT, 0), ("notes", NOTES, 0)],
    HANDLE: [("id", INT, 0), ("path", TEXT, 0)],
    ENTRY: [("key", VIEW, 0), ("value", reference(INT), 1)],
    READER: [("data", reference(SLICE), 0)],
    EDITOR: [("item", reference(ITEM, True), 0), ("edits", INT, 0)],
    PIPE: [("source", reference(ITEM), 0), ("sink", reference(ITEM, True), 1)],
    GUARD: [("depth", reference(INT, True), 0)],
}
VARIANTS: dict[Type, list[tuple[str, Type | None]]] = {
    SLOT: [("Empty", None), ("Number", INT), ("Full", ITEM)],
    TOKEN: [("End", None), ("Word", VIEW), ("Thing", reference(ITEM))],
}
ELEMENTS = {CELLS: INT, SLICE: INT, NOTES: TEXT, WORDS: VIEW}
DESTRUCTORS = (HANDLE, GUARD)

OWNERS = [INT, TEXT, TEXT, CELLS, ITEM, ITEM, SLOT, SLOT, SHELF, HANDLE]
HOLDERS = [ENTRY, ENTRY, TOKEN, TOKEN, READER, EDITOR, GUARD, PIPE, WORDS]
REFERENCES = [VIEW] * 4 + [
    reference(target, mutable)
    for target in (INT, TEXT, ITEM, ITEM, SLOT, SHELF, SLICE, SHAPE)
    for mutable in (False, True)
]
NESTED = [reference(ENTRY), reference(TOKEN), reference(EDITOR)] + [
    reference(target, True)
    for target in (VIEW, reference(INT), reference(ITEM), ENTRY, TOKEN, READER, EDITOR, PIPE, WORDS)
]
