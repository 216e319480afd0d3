"""Which features a program's own text uses, so that a run can show what it has covered."""

import re

PATTERNS = {
    "a generic procedure": r"procedure step\d+<T",
    "a generic record": r"\b(Pair|Guard|Row|Keeper) \{",
    "a generic enum": r"Either::\w+",
    "a const parameter": r"\bRow \{|last_of\(",
    "a zero-sized type": r"\b(Nothing|Token) \{\}",
    "an associated type": r"held_by\(|put_in\(|~>(held|exchange|put)\(",
    "a default method": r"report\(|~>put\(",
    "a generic class": r"drawn::",
    "an operator class": r"\[0usize\]|\(-[(a-z]",
    "a derived class": r'log\("derived|Clone::clone',
    "an opaque result": r"disguised::|hidden::",
    "a closure that borrows": r"(?<!move )\|[^|\n]*\| -> .* \{\n",
    "a `move` closure": r"move \|",
    "a closure parameter": r"given\d+\(|relay\d+\(|each::",
    "a closure in a record": r"(kept|second|action): (move )?\|",
    "an opaque closure": r"= wrap\d+\(",
    "a boxed closure": r"Box::new\(heap\(\), (move )?\|",
    "a closure as a function value": r"let call\d+: \(",
    "`?` on an `Option`": r"same::<Option<.*\)\?",
    "a `Box`": r"Box::<",
    "a `Vec`": r"vector::<",
    "a `Map`": r"table::<",
    "an `Rc`": r"Rc::<",
    "an adapter with a closure": r"~>(map|filter)\((move )?\|[^|]*\| ->",
    "a format string": r'f"<',
}
COMPILED = {name: re.compile(pattern) for name, pattern in PATTERNS.items()}


def used_by(text: str) -> list[str]:
    return [name for name, pattern in COMPILED.items() if pattern.search(text)]
