"""Write the same code in Cursive and in C at once, and make up expressions and statements.

Every number is an unsigned 64-bit one that wraps, so both programs compute the same values.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random

WRAPPING = {"+": "+%", "-": "-%", "*": "*%", "^": "^", "|": "|", "&": "&"}
LOCALS = ["base", "delta", "extra", "margin", "portion", "scaled", "share", "spare", "step"]


@dataclass(frozen=True)
class Twin:
    """One piece of code in both languages."""

    cursive: str
    c: str

    def within(self, cursive: str, c: str | None = None) -> "Twin":
        """Put this code in place of the `#` in a template for each language."""
        return Twin(cursive.replace("#", self.cursive), (c or cursive).replace("#", self.c))


def same(text: str) -> Twin:
    return Twin(text, text)


def joined(left: Twin, cursive: str, c: str, right: Twin) -> Twin:
    return Twin(f"{left.cursive} {cursive} {right.cursive}", f"{left.c} {c} {right.c}")


class Writer:
    """Collects the lines of both programs."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.cursive: list[str] = []
        self.c: list[str] = []
        self.depth = 0

    def line(self, code: Twin) -> None:
        indent = "    " * self.depth
        self.cursive.append((indent + code.cursive).rstrip())
        self.c.append((indent + code.c).rstrip())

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
            return self.expression(values, depth - 1).within("(#)")
        return self.random.choice(values)

    def expression(self, values: Sequence[Twin], depth: int = 1) -> Twin:
        left = self.operand(values, depth)
        roll = self.random.random()
        if roll < 0.1:
            return left.within(f"# >> {self.random.randint(1, 31)}")
        if roll < 0.25:
            return left.within(f"# {self.random.choice('/%')} {self.constant()}")
        right = same(str(self.constant())) if roll < 0.5 else self.operand(values, depth)
        operator = self.random.choice("+++--**^^|&")
        return joined(left, WRAPPING[operator], operator, right)

    def comparison(self, values: Sequence[Twin]) -> Twin:
        operator = self.random.choice(["<", ">", "<=", ">=", "==", "!="])
        modulus = self.random.randint(5, 40)
        return self.random.choice(values).within(f"# % {modulus} {operator} {modulus // 2}")

    def condition(self, values: Sequence[Twin]) -> Twin:
        if self.random.random() < 0.7:
            return self.comparison(values)
        operator = self.random.choice(["&&", "||"])
        return joined(self.comparison(values), operator, operator, self.comparison(values))

    def update(self, target: Twin, value: Twin) -> None:
        operator = self.random.choice("++-^")
        self.line(joined(target, f"{WRAPPING[operator]}=", f"{operator}=", value).within("#", "#;"))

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
        self.line(self.expression(values).within(f"let {name} = #", f"const u64 {name} = #;"))
        self.update(target, joined(same(name), "*%", "*", self.operand(values, 1)))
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
            f"loop {name} in 0..{limit}u64", f"for (u64 {name} = 0; {name} < {limit}; {name}++)"
        )
        with self.block(head):
            self.update(target, joined(same(name), "+%", "+", self.operand(values, 1)))
            self.statements(target, [*values, same(name)], self.random.randint(1, 2), depth)
