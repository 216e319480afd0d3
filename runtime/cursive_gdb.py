"""What gdb cannot learn from a Cursive program's debug information: how to show what lies behind
the pointers of the standard library's types.

Any value may have been moved from, or overwritten by `unsafe` code. So a printer checks its
fields before it trusts them, and gives elements one at a time, for gdb to stop at its own limit.
"""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gdb  # type: ignore[import]

Value = Any
Entries = Iterable[tuple[Value, Value]]

LIBRARY = os.path.join(os.path.dirname(os.path.abspath(__file__)), "std")
# As in std/prelude/table.cursive and std/collections/tree.cursive.
SLOT_VACANT = 0x80
NODE_SLOTS = 16
NO_NODE = 0xFFFF_FFFF
# No tree with nodes of at least 8 children is deeper.
DEEPEST_TREE = 16
CONTROLS_AT_ONCE = 4096


class Invalid(Exception):
    """The fields of a value contradict each other."""


def require(condition: object) -> None:
    if not condition:
        raise Invalid


@dataclass
class Plain:
    """Shows text, or another value in the place of this one."""

    shown: Value

    def to_string(self) -> Value:
        return self.shown


@dataclass
class Text(Plain):
    def display_hint(self) -> str:
        return "string"


@dataclass
class Parent(Plain):
    """Shows a heading, and then the parts that `parts` gives."""

    parts: Callable[[], Iterable[tuple[str, Value]]]
    hint: str | None = None

    def display_hint(self) -> str | None:
        return self.hint

    def children(self) -> Iterator[tuple[str, Value]]:
        try:
            yield from self.parts()
        except (Invalid, gdb.MemoryError):
            return


def sequence(heading: str, items: Callable[[], Iterable[Value]]) -> Parent:
    return Parent(heading, lambda: ((f"[{i}]", item) for i, item in enumerate(items())), "array")


def mapping(heading: str, entries: Callable[[], Entries]) -> Parent:
    parts = sequence(heading, lambda: (part for entry in entries() for part in entry)).parts
    return Parent(heading, parts, "map")


def read(address: Value, size: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(int(address), size))


def require_elements(pointer: Value, count: int) -> None:
    size = count * pointer.type.strip_typedefs().target().sizeof
    require(int(pointer) + size < 1 << 63)
    if size:
        read(pointer, 1)
        read(int(pointer) + size - 1, 1)


def element(pointer: Value, index: int) -> Value:
    # gdb refuses arithmetic on a pointer to what has no size.
    size = pointer.type.strip_typedefs().target().sizeof
    return (pointer + index if size else pointer).dereference()


def target(pointer: Value) -> Value:
    require_elements(pointer, 1)
    return pointer.dereference()


def has_field(value: Value, name: str) -> bool:
    return any(field.name == name for field in value.type.strip_typedefs().fields())


def heading(value: Value, length: Value) -> str:
    return f"{value.type.name} of length {int(length)}"


def checked_length(value: Value) -> int:
    length = int(value["length"])
    require_elements(value["data_ptr"], length)
    return length


def show_character(value: Value) -> Plain:
    require(int(value) <= sys.maxunicode)
    return Plain(f"{int(value)} {chr(int(value))!r}")


def show_string(value: Value) -> Plain:
    length = checked_length(value)
    return Text(value["data_ptr"].lazy_string("UTF-8", length) if length else "")


def show_elements(value: Value) -> Plain:
    length, first = checked_length(value), value["data_ptr"]
    return sequence(heading(value, length), lambda: (element(first, i) for i in range(length)))


def show_queue(value: Value) -> Plain:
    shown = show_elements(value["items"])
    shown.shown = heading(value, value["items"]["length"])
    return shown


def show_deque(value: Value) -> Plain:
    first, capacity = value["slots"]["items"], int(value["slots"]["capacity"])
    head, length = int(value["head"]), int(value["length"])
    require(length <= capacity)
    require_elements(first, capacity)
    return sequence(
        heading(value, length),
        lambda: (element(first, (head + i) % capacity) for i in range(length)),
    )


def table_entries(table: Value) -> tuple[int, Callable[[], Entries]]:
    controls, slots = table["controls"]["bytes"], int(table["controls"]["slots"])
    length = int(table["length"])
    require(length <= slots and slots & (slots - 1) == 0)
    require_elements(controls, slots)
    require_elements(table["entries"], slots)

    def entries() -> Entries:
        for start in range(0, slots, CONTROLS_AT_ONCE):
            some = read(int(controls) + start, min(CONTROLS_AT_ONCE, slots - start))
            for slot, control in enumerate(some, start):
                if not control & SLOT_VACANT:
                    entry = element(table["entries"], slot)
                    yield entry["key"], entry["value"]

    return length, lambda: (entry for _, entry in zip(range(length), entries()))


def tree_entries(tree: Value) -> tuple[int, Callable[[], Entries]]:
    length, node_count = int(tree["length"]), checked_length(tree["nodes"])
    require(length <= node_count * NODE_SLOTS)

    def below(number: int, depth: int) -> Entries:
        if number == NO_NODE:
            return
        require(number < node_count and depth < DEEPEST_TREE)
        node = element(tree["nodes"]["data_ptr"], number)
        count = int(node["length"])
        require(0 < count < NODE_SLOTS)
        for index in range(count):
            yield from below(int(node["children"][index]), depth + 1)
            slot = number * NODE_SLOTS + index
            yield element(tree["keys"]["items"], slot), element(tree["values"]["items"], slot)
        yield from below(int(node["children"][count]), depth + 1)

    return length, lambda: (entry for _, entry in zip(range(length), below(int(tree["root"]), 0)))


def entries_of(value: Value) -> tuple[int, Callable[[], Entries]]:
    is_hashed = has_field(value, "table")
    return table_entries(value["table"]) if is_hashed else tree_entries(value["tree"])


def show_map(value: Value) -> Plain:
    length, entries = entries_of(value)
    return mapping(heading(value, length), entries)


def show_set(value: Value) -> Plain:
    length, entries = entries_of(value["map"])
    return sequence(heading(value, length), lambda: (key for key, _ in entries()))


def holder(title: str, held: Value) -> Plain:
    return sequence(title, lambda: [held])


def show_counted(value: Value) -> Plain:
    if not int(value["block"]):
        return Plain(f"{value.type.name} to nothing")
    block = target(value["block"])
    strong = int(block["counts"]["strong"])
    weak = int(block["counts"]["weak"]) - (strong > 0)
    title = f"{value.type.name} (strong {strong}, weak {weak})"
    # A `Weak` is how a cycle is closed, so it is not followed.
    is_owner = strong and value.type.name.startswith("Rc<")
    return holder(title, block["value"]) if is_owner else Plain(title)


def show_object(value: Value) -> Plain:
    """The table of a `$Class` is described as a pointer to the type whose methods it has."""
    name = re.search(r"<(table_\d+)", gdb.format_address(int(value["table"])))
    table = gdb.lookup_static_symbol(name[1]) if name else None
    # The capabilities that the runtime implements keep their state in C.
    if not table or str(table.type.target().name).startswith("Host"):
        return Plain(str(value.type.name))
    return holder(value.type.name, target(value["object"].cast(table.type)))


# A name, a field that tells the library's type from a program's of that name, and its printer.
PRINTERS: list[tuple[str, str, Callable[[Value], Plain]]] = [
    (r"string@\w+", "data_ptr", show_string),
    (r"bytes@\w+|\[.*\]|Vec<.*>", "data_ptr", show_elements),
    (r"PriorityQueue<.*>", "is_least_first", show_queue),
    (r"Deque<.*>", "slots", show_deque),
    (r"Map<.*>", "table", show_map),
    (r"OrderedMap<.*>", "tree", show_map),
    (r"(Ordered)?Set<.*>", "map", show_set),
    (r"Box<.*>", "value", lambda value: holder("Box", target(value["value"]))),
    (r"(Rc|Weak)<.*>", "block", show_counted),
    (r"(Ref)?Cell<.*>", "contents", lambda v: holder(v.type.name, v["contents"]["value"])),
    (r"\$.*", "table", show_object),
    (r"result", "__0", lambda value: Plain(value["__0"])),
]


def choose_printer(value: Value) -> Callable[[Value], Plain] | None:
    name, code = value.type.name or "", value.type.strip_typedefs().code
    if code == gdb.TYPE_CODE_PTR and re.fullmatch(r"Ptr<.*>@Valid", name):
        return lambda pointer: holder(hex(int(pointer)), target(pointer))
    if name == "char" and value.type.sizeof == 4:
        return show_character
    if code != gdb.TYPE_CODE_STRUCT:
        return None
    for pattern, field, printer in PRINTERS:
        if re.fullmatch(pattern, name) and has_field(value, field):
            return printer
    return None


def lookup(value: Value) -> Plain | None:
    printer = choose_printer(value)
    try:
        return printer(value) if printer else None
    except (Invalid, gdb.MemoryError):
        return Plain(f"<invalid {value.type.name}>")
    except gdb.error:
        return None


def select_panicking_frame(event: Any) -> None:
    """At the start of a panic, goes up to the program's own line."""
    frame = gdb.newest_frame()
    if frame.name() != "cursive_panic" or not isinstance(event, gdb.BreakpointEvent):
        return
    while frame:
        source = frame.find_sal().symtab
        if source and source.filename.endswith(".cursive"):
            if not source.fullname().startswith(LIBRARY + os.sep):
                gdb.execute(f"frame {frame.level()}")
                return
        frame = frame.older()


def find_sources(program: str) -> None:
    """A program names its sources from its project's folder, and is usually somewhere in that."""
    for folder in Path(program).resolve().parents:
        if (folder / "Cursive.toml").is_file():
            quoted = re.sub(r'([\\"])', r"\\\1", str(folder))
            gdb.execute(f'directory "{quoted}"', to_string=True)
            return


if gdb.current_objfile():
    find_sources(gdb.current_objfile().filename)
if not any(getattr(known, "name", "") == "cursive" for known in gdb.pretty_printers):
    setattr(lookup, "name", "cursive")
    setattr(lookup, "enabled", True)
    gdb.pretty_printers.append(lookup)
    gdb.events.stop.connect(select_panicking_frame)
    gdb.execute("skip -rfunction ^(cursive_rt_|__mem)", to_string=True)
