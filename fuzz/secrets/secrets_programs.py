"""A seed's program: one procedure over slices of one type, with helpers of its own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from random import Random
from typing import TypeVar

import secrets_idioms as idioms
from secrets_model import (BOOL, COMPARISONS, INTEGERS, U8, U32, U64, Expr, State, Statement, Type,
                           assign, block, branch, choice, declare_array, element, literal, loop,
                           position, run_all, store, swap, variable)

Item = TypeVar("Item")
SHORTEST = 8  # No slice that a program is given is shorter.
LENGTH = Expr("out~>length()", U64, lambda state: len(state.arrays["out"]), secret=False)


@dataclass(frozen=True)
class Program:
    seed: int
    type: Type
    text: str
    run: Callable[[State], int]
    features: frozenset[str]


def parameters(kind: Type) -> dict[str, str]:
    return {"out": f"unique [Secret<{kind}>]", "keys": f"[Secret<{kind}>]",
            "octets": "[Secret<u8>]", "table": f"[{kind}]", "amount": "u32"}


@dataclass(frozen=True)
class Scope:
    values: tuple[Expr, ...] = ()
    masks: tuple[Expr, ...] = ()
    variables: tuple[Expr, ...] = ()  # Those that may be assigned.
    indexes: tuple[Expr, ...] = ()


class Builder:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.prefix = f"p{seed}"
        self.type = self.random.choice([*INTEGERS, U32, U64, U64])
        self.names = 0
        self.scope = Scope()
        self.statements: list[Statement] = []
        self.helpers: list[str] = []
        self.features = {f"type: {self.type}"}

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def pick(self, group: str, options: Mapping[str, Item]) -> Item:
        name = self.random.choice(list(options))
        self.features.add(f"{group}: {name}")
        return options[name]

    def build(self, group: str, options: Mapping[str, Callable[[], Item]]) -> Item:
        return self.pick(group, options)()

    def name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def some_type(self) -> Type:
        return self.type if self.chance(0.75) else self.random.choice(INTEGERS)

    def bind(self, value: Expr, keyword: str = "let") -> Expr:
        if keyword == "let" and value.text.isalnum() and value.text[0] == "x":
            return value
        name = self.name("x" if keyword == "let" else "v")
        self.statements.append(assign(name, value, keyword))
        return variable(name, value.type)

    @contextmanager
    def nested(self, *indexes: Expr) -> Iterator[list[Statement]]:
        scope, statements = self.scope, self.statements
        self.scope, self.statements = replace(scope, indexes=scope.indexes + indexes), []
        yield self.statements
        self.scope, self.statements = scope, statements

    @contextmanager
    def looping(self, end: Expr | None = None) -> Iterator[Expr]:
        end = end or (LENGTH if self.chance(0.75) else position(self.random.randint(2, SHORTEST)))
        index = variable(self.name("i"), U64, secret=False)
        with self.nested(index) as body:
            yield index
        self.statements.append(loop(index.text, end, body))

    # Expressions. Each may first add statements that name its parts.

    def index(self) -> Expr:
        if self.scope.indexes and self.chance(0.85):
            return self.random.choice(self.scope.indexes)
        return position(self.random.randrange(SHORTEST))

    def counter(self, kind: Type, index: Expr) -> Expr:
        return index.mapped(f"({index.text} as {kind})", kind)

    def public(self, kind: Type) -> Expr:
        if self.chance(0.4):
            return element("table", self.type, self.index(), secret=False).to(kind)
        if self.scope.indexes and self.chance(0.3):
            return self.counter(kind, self.random.choice(self.scope.indexes))
        power = 1 << self.random.randrange(kind.bits)
        return literal(kind, self.random.choice(
            [1, 3329, 1665, power, power - 1, -power, self.random.getrandbits(kind.bits)]))

    def amount(self, kind: Type) -> Expr:
        if self.chance(0.2):
            return variable("amount", U32, secret=False) & kind.top
        return literal(U32, self.random.choice([1, kind.top, self.random.randrange(kind.bits)]))

    def leaf(self, kind: Type) -> Expr:
        named = self.scope.values + self.scope.variables
        if named and self.chance(0.45):
            return self.random.choice(named).to(kind)
        array = self.random.choice(["out", "keys", "keys", "octets"])
        return element(array, U8 if array == "octets" else self.type, self.index()).to(kind)

    def operand(self, kind: Type, depth: int) -> Expr:
        return self.public(kind) if self.chance(0.35) else self.value(kind, depth)

    def pair(self, kind: Type, depth: int) -> tuple[Expr, Expr]:
        """Two secrets that are cheap to mention again."""
        return self.bind(self.value(kind, depth)), self.bind(self.value(kind, 0))

    def arithmetic(self, kind: Type, depth: int) -> Expr:
        symbol = self.random.choice(["+%", "-%", "*%", "&", "|", "^"])
        return self.value(kind, depth).binary(symbol, self.operand(kind, depth))

    def division(self, kind: Type, depth: int) -> Expr:
        divisor = self.random.choice([1, 2, 3, 7, 10, 3329, 8380417, kind.greatest,
                                      self.random.getrandbits(self.random.randint(1, kind.bits))])
        return self.value(kind, depth).binary(self.random.choice("/%"),
                                              divisor & kind.greatest or 5)

    def blend(self, kind: Type, depth: int) -> Expr:
        mask = self.bind(self.mask(kind, depth))
        x = self.public(kind) if self.chance(0.3) else self.leaf(kind)
        return self.pick("blend", idioms.BLENDS)(mask, x, self.bind(self.value(kind, depth)))

    def select(self, kind: Type, depth: int) -> Expr:
        c, x, y = self.condition(depth), self.value(kind, depth), self.leaf(kind)
        public = self.public(kind)
        return self.pick("method", {
            "select": choice(f"{c.text}~>select({x.text}, {y.text})", c, x, y),
            "select of a public": choice(
                f"{c.text}~>select({public.text}, {x.text})", c, public, x),
            "ct_select": choice(f"{x.text}~>ct_select({y.text}, {c.text})", c, x, y),
            "select of pairs": choice(
                f"{c.text}~>select(({x.text}, {y.text}), ({y.text}, {y.text})).0", c, x, y),
        })

    def value(self, kind: Type, depth: int) -> Expr:
        if depth <= 0:
            return self.leaf(kind)
        less, either = depth - 1, self.random.choice
        if self.chance(0.3):
            return self.blend(kind, less)
        return self.build("value", {
            "arithmetic": lambda: self.arithmetic(kind, less),
            "shift": lambda: self.value(kind, less).binary(either(["<<", ">>"]), self.amount(kind)),
            "rotation": lambda: self.value(kind, less).rotated(
                either(["left", "right"]), self.amount(kind)),
            "swap_bytes": lambda: self.value(kind, less).bytes_swapped(),
            "cast": lambda: self.value(either(INTEGERS), less).to(kind),
            "division": lambda: self.division(kind, less),
            "select": lambda: self.select(kind, less),
            "idiom": lambda: self.pick("idiom", idioms.IDIOMS)(*self.pair(kind, less)),
            "times a bit": lambda: self.bit(kind, less) * self.operand(kind, less),
        })

    def slices_equal(self) -> Expr:
        end = self.random.choice([1, 2, SHORTEST, None])
        return Expr(f"out[..{end or ''}]~>ct_eq(keys[..{end or ''}])", BOOL,
                    lambda state: state.arrays["out"][:end] == state.arrays["keys"][:end])

    def condition(self, depth: int) -> Expr:
        kind = self.some_type()
        if self.chance(0.15):
            return self.carried(self.bind(self.condition(depth)))
        if self.chance(0.6):
            symbol = self.random.choice(list(COMPARISONS))
            return self.value(kind, depth).binary(symbol, self.operand(kind, 0))
        x, y = self.leaf(kind), self.leaf(kind)
        return self.build("condition", {
            "ct_eq": lambda: replace(x.binary("==", y), text=f"{x.text}~>ct_eq({y.text})"),
            "ct_eq of slices": self.slices_equal,
            "a bit": lambda: self.bit(kind, depth).to(BOOL),
            "negated": lambda: ~x.binary("<", y),
            "combined": lambda: x.binary(">", y).binary(self.random.choice(["&", "|", "^", "=="]),
                                                        self.condition(0)),
        })

    def bit(self, kind: Type, depth: int) -> Expr:
        if self.chance(0.25):
            return self.condition(depth).to(kind)
        source = kind if self.chance(0.8) else self.random.choice(INTEGERS)
        return self.pick("bit", idioms.BITS)(*self.pair(source, depth)).to(kind)

    def mask(self, kind: Type, depth: int) -> Expr:
        if self.scope.masks and self.chance(0.6):
            return self.random.choice(self.scope.masks).with_sign(True).to(kind)
        if self.chance(0.3):
            mask = self.pick("mask", idioms.MASKS)(*self.pair(kind, depth))
        else:
            mask = self.pick("mask", idioms.MASKS_OF_BITS)(self.bit(kind, depth))
        return self.carried(self.bind(mask)) if self.chance(0.3) else mask

    def carried(self, mask: Expr) -> Expr:
        """The same value, after a journey."""
        name, secret = self.name(f"{self.prefix}_"), f"Secret<{mask.type}>"
        record, x, nothing = name.upper(), mask.text, "false" if mask.type == BOOL else "0"
        head = self.random.choice(["", "", "[[inline]]\n", "[[cold]]\n"]) + f"procedure {name}"
        helper, text = self.pick("through", {
            "a procedure": (f"{head}(x: {secret}) -> {secret} {{ x }}", f"{name}({x})"),
            "a generic procedure": (f"{head}<T <: Bitcopy>(x: T) -> T {{ x }}", f"{name}({x})"),
            "a class": (f"{head}<T <: ConstantTime>(x: T) -> T {{ x~>ct_select(x, x~>ct_eq(x)) }}",
                        f"{name}({x})"),
            "a record": (f"record {record} {{ tag: u8, x: {secret} }}\n"
                         f"{head}(x: {secret}) -> {record} {{ {record} {{ tag: 1, x: x }} }}",
                         f"{name}({x}).x"),
            "an enum": (f"{head}(x: Option<{secret}>) -> {secret} {{\n"
                        f"    match x {{ Option::Some(y) => y, Option::None => {nothing} }}\n}}",
                        f"{name}(Option::Some({x}))"),
            "an array": (f"{head}(x: [{secret}], at: u32) -> {secret} {{ x[at as usize & 3] }}",
                         f"{name}([{x}; 4], amount)"),
            "a tuple": ("", f"(amount, {x}).1"),
        })
        self.helpers.append(helper)
        return mask.mapped(text, mask.type)

    # Statements.

    def new_variable(self, kind: Type, start: Expr | None = None) -> Expr:
        named = self.bind(start or self.leaf(kind), "var")
        self.scope = replace(self.scope, variables=(*self.scope.variables, named))
        return named

    def new_mask(self) -> Expr:
        named = self.bind(self.mask(self.some_type(), self.random.randint(0, 1)))
        self.scope = replace(self.scope, masks=(*self.scope.masks, named))
        return named

    def set(self, target: Expr, value: Expr) -> None:
        self.statements.append(assign(target.text, value))

    def put(self, index: Expr, value: Expr) -> None:
        self.statements.append(store("out", index, value))

    def at(self, array: str, index: Expr) -> Expr:
        return element(array, self.type, index, secret=array != "table")

    def step(self) -> None:
        if self.chance(0.5):
            self.put(self.index(), self.value(self.type, self.random.randint(1, 2)))
        else:
            target = self.random.choice(self.scope.variables)
            value = self.value(target.type, self.random.randint(1, 2))
            self.set(target, target.binary(self.random.choice(["+%", "^"]), value))

    def straight_code(self) -> None:
        named = self.bind(self.value(self.some_type(), 3))
        self.scope = replace(self.scope, values=(*self.scope.values, named))
        self.set(self.scope.variables[0], self.scope.variables[0] ^ named.to(self.type))

    def random_loop(self) -> None:
        if self.chance(0.6):
            self.new_mask()
        with self.looping():
            for _ in range(self.random.randint(1, 2)):
                self.step()

    def nested_loops(self) -> None:
        with self.looping(position(self.random.randint(2, 3))):
            self.new_mask()
            with self.looping():
                self.step()

    def masked_copy(self) -> None:
        mask = self.bind(self.new_mask().with_sign(True).to(self.type))
        with self.looping() as i:
            source = self.at(self.random.choice(["keys", "table"]), i)
            self.put(i, self.pick("blend", idioms.BLENDS)(mask, source, self.at("out", i)))

    def table_scan(self) -> None:
        kind = self.some_type()
        wanted = self.bind(self.leaf(kind) & 7 if self.chance(0.5) else self.leaf(kind))
        found = self.new_variable(self.type, literal(self.type, 0))
        with self.looping() as i:
            equal = self.pick("scan", idioms.EQUALITIES)(wanted, self.counter(kind, i))
            source = self.at(self.random.choice(["keys", "table"]), i)
            self.set(found, found | (source & -equal.to(self.type)))

    def borrow_chain(self) -> None:
        owed = self.new_variable(self.type, literal(self.type, 0))
        borrow = self.random.choice(idioms.BORROWS)
        with self.looping() as i:
            x, y = self.bind(self.at("out", i)), self.bind(self.at("keys", i))
            self.put(i, x - y - owed)
            self.set(owed, borrow(x, y) | borrow(x - y, owed))
        mask = self.bind(-owed)
        with self.looping() as i:
            self.put(i, self.at("out", i) + (self.at("table", i) & mask))

    def running_mask(self) -> None:
        mask = self.new_variable(self.type, literal(self.type, self.random.choice([0, -1])))
        with self.looping() as i:
            self.put(i, self.pick("blend", idioms.BLENDS)(
                mask, self.at("keys", i), self.at("out", i)))
            self.set(mask, mask.binary(self.random.choice("&|^"), self.mask(self.type, 0)))

    def secret_counter(self) -> None:
        """LLVM likes to count a loop's rounds with any value that rises in step."""
        # It is kept out of the result, since a use after the loop can stop vectorising.
        counter = self.bind(self.leaf(self.some_type()), "var")
        total = self.new_variable(counter.type)
        part = Type(max(8, counter.type.bits // self.random.choice([2, 4])), self.chance(0.5))
        stride = (self.bind(self.leaf(counter.type)) if self.chance(0.2) else
                  literal(counter.type, self.random.choice([1, 1, 1, -1, 2, 8])))
        with self.looping() as i:
            self.build("counter", {
                "stored": lambda: self.put(i, self.leaf(self.type) ^ counter.to(self.type)),
                "added": lambda: self.put(i, self.at("out", i) + (counter + total).to(self.type)),
                "alone": lambda: self.set(total, (total * 5) ^ counter),
                "from the index": lambda: self.set(
                    total, (total * 5) ^ (counter - self.counter(counter.type, i))),
                "beside a slice": lambda: self.set(
                    total, (total + self.at("keys", i).to(counter.type)) ^ counter),
            })
            if self.chance(0.2):
                self.set(total, counter.to(part).to(counter.type))
            self.set(counter, self.pick("count", {
                "whole": counter + stride,
                "cut, then stepped": counter.to(part).to(counter.type) + stride,
                "masked, then stepped": (counter & (1 << part.bits) - 1) + stride,
                "stepped, then cut": (counter + stride).to(part).to(counter.type),
            }))

    def bit_by_bit(self) -> None:
        """Multiplication, a checksum, and counts of bits, which LLVM knows as loops."""
        kind = self.some_type()
        rest, total = self.new_variable(kind), self.new_variable(kind)
        factor = self.public(kind)
        with self.looping(position(self.random.choice([8, min(kind.bits, 32)]))):
            change, remains = self.pick("bit by bit", {
                "product": ((total << 1) + (factor & idioms.sign_mask(rest)), rest << 1),
                "checksum": ((total >> 1) ^ (factor & -((total ^ rest) & 1)), rest >> 1),
                "ones": (total + rest.to(BOOL).to(kind), rest & (rest - 1)),
                "length": (total + idioms.top_bit(rest | -rest), rest >> 1),
                "doubling": (total + (factor & idioms.sign_mask(rest)), rest + rest),
            })
            self.set(total, change)
            self.set(rest, remains)

    def population_count(self) -> None:
        kind = Type(self.some_type().bits)
        ones = (1 << kind.bits) - 1
        x = self.bind(self.leaf(kind))
        x = self.bind(idioms.population(self.bind(~x & (x - 1)) if self.chance(0.5) else x))
        self.new_variable(kind, (((x + (x >> 4)) & ones // 17) * (ones // 255)) >> kind.bits - 8)

    def add_rotate_xor(self) -> None:
        with self.looping() as i:
            x = self.at("out", i)
            for _ in range(self.random.randint(1, 3)):
                x = self.bind((x + self.at("keys", i)).rotated("left", self.amount(self.type)) ^ x)
            self.put(i, x)

    def swaps(self) -> None:
        kind, size = self.some_type(), self.random.randint(1, 5)
        left, right = self.name("a"), self.name("a")
        for name in (left, right):
            self.statements.append(declare_array(name, [self.leaf(kind) for _ in range(size)]))
        x, y = self.new_variable(kind), self.new_variable(kind)
        with self.looping():
            condition = self.bind(self.condition(0))
            self.statements += [swap(condition, left, right), swap(condition, x.text, y.text)]
            self.set(x, x + element(left, kind, position(self.random.randrange(size))))

    def stored_masks(self) -> None:
        name, size = self.name("a"), self.random.randint(2, 4)
        self.statements.append(declare_array(name, [self.mask(self.type, 0) for _ in range(size)]))
        with self.looping(position(size)) as which, self.looping() as i:
            self.put(i, self.pick("blend", idioms.BLENDS)(
                element(name, self.type, which), self.at("keys", i), self.at("out", i)))

    def public_branch(self) -> None:
        mask = self.new_variable(self.type)
        with self.nested() as yes:
            self.set(mask, self.mask(self.type, 0))
        with self.nested() as no:
            self.set(mask, self.mask(self.type, 0) if self.chance(0.5) else self.leaf(self.type))
        odd = (variable("amount", U32, secret=False) & 1).binary("==", 1)
        self.statements.append(branch(odd, yes, no))
        with self.looping() as i:
            self.put(i, self.at("out", i) + (self.at("keys", i) & mask))

    def program(self, seed: int) -> Program:
        result = self.new_variable(self.type)
        shapes = [self.straight_code, self.random_loop, self.nested_loops, self.masked_copy,
                  self.table_scan, self.borrow_chain, self.running_mask, self.secret_counter,
                  self.bit_by_bit, self.population_count, self.add_rotate_xor, self.swaps,
                  self.stored_masks, self.public_branch]
        for _ in range(self.random.randint(1, 3)):
            shape = self.random.choice(shapes + 2 * shapes[:2] + [self.secret_counter])
            self.features.add(f"shape: {shape.__name__.replace('_', ' ')}")
            shape()
        for each in self.scope.variables[1:]:
            result = result * 3 + each.to(self.type)
        declared = ", ".join(f"{name}: {kind}" for name, kind in parameters(self.type).items())
        body = block([*self.statements, Statement(f"return {result.text}", lambda _: None)])
        cold = "[[cold]]\n" * self.chance(0.15)
        main = f"{cold}procedure {self.prefix}({declared}) -> Secret<{self.type}> {body}\n"

        def run(state: State) -> int:
            run_all(self.statements, state)
            return result.value(state)
        return Program(seed, self.type, "\n".join([*filter(None, self.helpers), main]), run,
                       frozenset(self.features))


def generate(seed: int) -> Program:
    return Builder(seed).program(seed)
