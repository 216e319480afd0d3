"""Write the same code in Cursive, C and Rust at once, and make up expressions and statements.

Every number is an unsigned 64-bit one that wraps, so all three programs compute the same values.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

WRAPPING = {"+": "wrapping_add", "-": "wrapping_sub", "*": "wrapping_mul"}
LOCALS = ["base", "delta", "extra", "margin", "portion", "scaled", "share", "spare", "step"]


class Twin(NamedTuple):
    """One piece of code in each language."""

    cursive: str
    c: str
    rust: str
    # Rust warns of needless parentheses, so it gets them only where this is used as an operand.
    is_infix_in_rust: bool = False

    def within(self, cursive: str, c: str | None = None, rust: str | None = None) -> "Twin":
        """Put this code in place of the `#` in a template for each language."""
        return Twin(
            cursive.replace("#", self.cursive),
            (c or cursive).replace("#", self.c),
            (rust or cursive).replace("#", self.rust),
        )

    def grouped(self) -> "Twin":
        return Twin(f"({self.cursive})", f"({self.c})", self.rust, self.is_infix_in_rust)

    def rust_operand(self) -> str:
        return f"({self.rust})" if self.is_infix_in_rust else self.rust


def same(text: str) -> Twin:
    return Twin(text, text, text)


def joined(left: Twin, operator: str, right: Twin) -> Twin:
    c = f"{left.c} {operator} {right.c}"
    if operator in WRAPPING:
        call = f"{left.rust_operand()}.{WRAPPING[operator]}({right.rust})"
        return Twin(f"{left.cursive} {operator}% {right.cursive}", c, call)
    rust = f"{left.rust_operand()} {operator} {right.rust_operand()}"
    return Twin(f"{left.cursive} {operator} {right.cursive}", c, rust, is_infix_in_rust=True)


def updated(target: Twin, operator: str, value: Twin) -> Twin:
    c = f"{target.c} {operator}= {value.c};"
    if operator in WRAPPING:
        rust = f"{target.rust} = {joined(target, operator, value).rust};"
        return Twin(f"{target.cursive} {operator}%= {value.cursive}", c, rust)
    rust = f"{target.rust} {operator}= {value.rust};"
    return Twin(f"{target.cursive} {operator}= {value.cursive}", c, rust)


class Writer:
    """Collects lines of code."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.lines: list[Twin] = []
        self.depth = 0

    def line(self, code: Twin) -> None:
        indent = "    " * self.depth
        cursive, c, rust, _ = code
        self.lines.append(
            Twin(cursive and indent + cursive, c and indent + c, rust and indent + rust)
        )

    @contextmanager
    def block(self, head: Twin, tail: Twin = same("}")) -> Iterator[None]:
        self.line(head.within("# {"))
        self.depth += 1
        yield
        self.depth -= 1
        self.line(tail)

    def constant(self) -> int:
        return self.random.randint(2, 999)

    def operand(self, values: Sequence[Twin], depth: int) -> Twin:
        if depth > 0 and self.random.random() < 0.4:
            return self.expression(values, depth - 1).grouped()
        return self.random.choice(values)

    def expression(self, values: Sequence[Twin], depth: int = 1) -> Twin:
        left = self.operand(values, depth)
        roll = self.random.random()
        if roll < 0.1:
            return joined(left, ">>", same(str(self.random.randint(1, 31))))
        if roll < 0.25:
            return joined(left, self.random.choice("/%"), same(str(self.constant())))
        right = same(str(self.constant())) if roll < 0.5 else self.operand(values, depth)
        return joined(left, self.random.choice("+++--**^^|&"), right)

    def comparison(self, values: Sequence[Twin]) -> Twin:
        operator = self.random.choice(["<", ">", "<=", ">=", "==", "!="])
        modulus = self.random.randint(5, 40)
        return self.random.choice(values).within(f"# % {modulus} {operator} {modulus // 2}")

    def condition(self, values: Sequence[Twin]) -> Twin:
        if self.random.random() < 0.7:
            return self.comparison(values)
        operator = self.random.choice(["&&", "||"])
        return joined(self.comparison(values), operator, self.comparison(values))

    def update(self, target: Twin, value: Twin) -> None:
        self.line(updated(target, self.random.choice("++-^"), value))

    def statements(self, target: Twin, values: Sequence[Twin], count: int, depth: int = 2) -> None:
        """Write statements that fold `values` into `target`. Every local that they bind is used."""
        known = list(values)
        for _ in range(count):
            roll = self.random.random()
            if roll < 0.3:
                known.append(self.binding(target, known))
            elif roll < 0.5 and depth > 0:
                self.branch(target, known, depth - 1)
            elif roll < 0.62 and depth > 0:
                self.counted_loop(target, known, depth - 1)
            else:
                self.update(target, self.expression(known))

    def fresh_name(self, names: Sequence[str], values: Sequence[Twin]) -> str:
        free = [name for name in names if same(name) not in values]
        return self.random.choice(free) if free else f"{names[0]}{len(values)}"

    def binding(self, target: Twin, values: Sequence[Twin]) -> Twin:
        name = self.fresh_name(LOCALS, values)
        value = self.expression(values)
        self.line(value.within(f"let {name} = #", f"const u64 {name} = #;", f"let {name} = #;"))
        self.update(target, joined(same(name), "*", self.operand(values, 1)))
        return same(name)

    def branch(self, target: Twin, values: Sequence[Twin], depth: int) -> None:
        with self.block(self.condition(values).within("if #", "if (#)")):
            self.statements(target, values, self.random.randint(1, 2), depth)
            if self.random.random() < 0.5:
                self.depth -= 1
                self.line(same("} else {"))
                self.depth += 1
                self.statements(target, values, self.random.randint(1, 2), depth)

    def counted_loop(self, target: Twin, values: Sequence[Twin], depth: int) -> None:
        name = self.fresh_name(["lap", "round", "turn"], values)
        limit = self.random.randint(2, 6)
        head = Twin(
            f"loop {name} in 0..{limit}u64",
            f"for (u64 {name} = 0; {name} < {limit}; {name}++)",
            f"for {name} in 0..{limit}u64",
        )
        with self.block(head):
            self.update(target, joined(same(name), "+", self.operand(values, 1)))
            self.statements(target, [*values, same(name)], self.random.randint(1, 2), depth)
