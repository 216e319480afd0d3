"""Expressions and statements, each with both its Cursive text and its meaning in Python."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Type:
    """An integer type. `bool` is the one of a single bit."""

    bits: int
    signed: bool = False

    def __str__(self) -> str:
        return "bool" if self.bits == 1 else f"{'i' if self.signed else 'u'}{self.bits}"

    @property
    def top(self) -> int:
        return self.bits - 1

    @property
    def greatest(self) -> int:
        return (1 << self.bits - self.signed) - 1

    def wrap(self, number: int) -> int:
        number &= (1 << self.bits) - 1
        return number - (1 << self.bits) if self.signed and number >> self.top else number


BOOL, U8, U32, U64 = Type(1), Type(8), Type(32), Type(64)
INTEGERS = [Type(bits, signed) for bits in (8, 16, 32, 64, 128) for signed in (False, True)]
COMPARISONS: dict[str, Callable[[int, int], int]] = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt,
    "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}


def quotient(a: int, b: int) -> int:
    return a // b if a >= 0 else -(-a // b)


OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+%": operator.add, "-%": operator.sub, "*%": operator.mul, "&": operator.and_,
    "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "/": quotient, "%": lambda a, b: a - b * quotient(a, b), **COMPARISONS,
}


@dataclass
class State:
    numbers: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Expr:
    """Python's operators build Cursive's wrapping ones."""

    text: str
    type: Type
    value: Callable[[State], int]
    secret: bool = True

    def binary(self, symbol: str, other: Expr | int) -> Expr:
        right = other if isinstance(other, Expr) else literal(
            U32 if symbol in ("<<", ">>") else self.type, other)
        result = BOOL if symbol in COMPARISONS else self.type
        apply, a, b, wrap = OPERATORS[symbol], self.value, right.value, result.wrap
        return Expr(f"({self.text} {symbol} {right.text})", result,
                    lambda state: wrap(apply(a(state), b(state))), self.secret or right.secret)

    def __add__(self, other: Expr | int) -> Expr:
        return self.binary("+%", other)

    def __sub__(self, other: Expr | int) -> Expr:
        return self.binary("-%", other)

    def __mul__(self, other: Expr | int) -> Expr:
        return self.binary("*%", other)

    def __and__(self, other: Expr | int) -> Expr:
        return self.binary("&", other)

    def __or__(self, other: Expr | int) -> Expr:
        return self.binary("|", other)

    def __xor__(self, other: Expr | int) -> Expr:
        return self.binary("^", other)

    def __lshift__(self, other: Expr | int) -> Expr:
        return self.binary("<<", other)

    def __rshift__(self, other: Expr | int) -> Expr:
        return self.binary(">>", other)

    def __neg__(self) -> Expr:
        return literal(self.type, 0) - self

    def __invert__(self) -> Expr:
        return self.mapped(f"(!{self.text})", self.type, operator.invert)

    def mapped(self, text: str, result: Type, change: Callable[[int], int] = int) -> Expr:
        return Expr(text, result, lambda state: result.wrap(change(self.value(state))), self.secret)

    def to(self, result: Type) -> Expr:
        if result == self.type:
            return self
        name = f"Secret<{result}>" if self.secret else result
        return self.mapped(f"({self.text} as {name})", result, bool if result == BOOL else int)

    def with_sign(self, signed: bool) -> Expr:
        return self.to(Type(self.type.bits, signed))

    def rotated(self, direction: str, amount: Expr) -> Expr:
        kind = self.type

        def value(state: State) -> int:
            bits = self.value(state) % (1 << kind.bits)
            left = amount.value(state) * (1 if direction == "left" else -1) % kind.bits
            return kind.wrap(bits << left | bits >> kind.bits - left)
        return Expr(f"{self.text}~>rotate_{direction}({amount.text})", kind, value)

    def bytes_swapped(self) -> Expr:
        size, signed = self.type.bits // 8, self.type.signed
        return self.mapped(
            f"{self.text}~>swap_bytes()", self.type,
            lambda number: int.from_bytes(number.to_bytes(size, "big", signed=signed), "little"))


def literal(kind: Type, number: int) -> Expr:
    number = kind.wrap(number)
    text = f"{number}{kind}" if number >= 0 else f"(!{~number}{kind})"
    return Expr(text, kind, lambda _: number, secret=False)


def variable(name: str, kind: Type, secret: bool = True) -> Expr:
    return Expr(name, kind, lambda state: state.numbers[name], secret)


def position(number: int) -> Expr:
    return Expr(str(number), U64, lambda _: number, secret=False)


def element(array: str, kind: Type, index: Expr, secret: bool = True) -> Expr:
    return Expr(f"{array}[{index.text}]", kind,
                lambda state: state.arrays[array][index.value(state)], secret)


def choice(text: str, condition: Expr, a: Expr, b: Expr) -> Expr:
    return Expr(text, a.type, lambda state: (a if condition.value(state) else b).value(state))


@dataclass(frozen=True)
class Statement:
    text: str
    run: Callable[[State], None]


def run_all(statements: Sequence[Statement], state: State) -> None:
    for statement in statements:
        statement.run(state)


def block(statements: Sequence[Statement]) -> str:
    lines = (line for each in statements for line in each.text.splitlines())
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"


def assign(name: str, value: Expr, keyword: str = "") -> Statement:
    def run(state: State) -> None:
        state.numbers[name] = value.value(state)
    target = f"{keyword} {name}: Secret<{value.type}>" if keyword else name
    return Statement(f"{target} = {value.text}", run)


def store(array: str, index: Expr, value: Expr) -> Statement:
    def run(state: State) -> None:
        state.arrays[array][index.value(state)] = value.value(state)
    return Statement(f"{array}[{index.text}] = {value.text}", run)


def declare_array(name: str, items: Sequence[Expr]) -> Statement:
    def run(state: State) -> None:
        state.arrays[name] = [item.value(state) for item in items]
    texts = ", ".join(item.text for item in items)
    return Statement(f"var {name}: [Secret<{items[0].type}>; {len(items)}] = [{texts}]", run)


def swap(condition: Expr, a: str, b: str) -> Statement:
    """Of two variables, or of two arrays."""
    def run(state: State) -> None:
        if condition.value(state) and a in state.arrays:
            state.arrays[a], state.arrays[b] = state.arrays[b], state.arrays[a]
        elif condition.value(state):
            state.numbers[a], state.numbers[b] = state.numbers[b], state.numbers[a]
    return Statement(f"{condition.text}~>swap({a}, {b})", run)


def loop(index: str, end: Expr, body: Sequence[Statement]) -> Statement:
    def run(state: State) -> None:
        for state.numbers[index] in range(end.value(state)):
            run_all(body, state)
    return Statement(f"loop {index} in 0usize..{end.text} {block(body)}", run)


def branch(condition: Expr, yes: Sequence[Statement], no: Sequence[Statement]) -> Statement:
    return Statement(f"if {condition.text} {block(yes)} else {block(no)}",
                     lambda state: run_all(yes if condition.value(state) else no, state))
