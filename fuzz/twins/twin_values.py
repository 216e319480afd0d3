"""Expressions of a given type, spelled in both languages.

`wants` names, for each region of the type, the region that the value will be stored in.
"""

from typing import Callable, NamedTuple

from twin_model import NO_LOANS, Loans, outlives
from twin_places import Code, Place, both, each, joined
from twin_scope import Scope, Stuck
from twin_signatures import METHODS, Signature, by_place
from twin_types import (
    CELLS, ELEMENTS, ENTRY, FIELDS, INT, ITEM, READER, SHAPE, SLICE, STR, TEXT, VARIANTS, VIEW,
    Type, reference,
)

Wants = tuple[str, ...]
MAX_DEPTH = 2
ATTEMPTS = 5
SOURCES = {STR: (STR, TEXT), SLICE: (SLICE, CELLS), SHAPE: (SHAPE, ITEM, ENTRY)}
LASTING = {
    VIEW: both('"word"'),
    reference(INT): both("&LIMIT"),
    reference(SLICE): each("&TABLE[..]", "TABLE[..]"),
}


class Value(NamedTuple):
    code: Code
    holds: tuple[Loans, ...] = ()
    place: Place | None = None  # What it borrows or moves, if that is a place of the same type.


Form = Callable[[Type, Wants, int], Value]


def anywhere(kind: Type) -> Wants:
    return ("",) * kind.regions


def lasts(holds: tuple[Loans, ...], wants: Wants) -> bool:
    return all(outlives(loans, want) for loans, want in zip(holds, wants))


def merged(first: Value, second: Value) -> tuple[Loans, ...]:
    return tuple(a | b for a, b in zip(first.holds, second.holds))


class Values:
    def __init__(self, scope: Scope, callees: list[Signature]) -> None:
        self.scope = scope
        self.random = scope.random
        self.callees = callees

    def value(self, kind: Type, wants: Wants, depth: int = 0) -> Value:
        main: Form = self.construct
        if kind.target:
            main = self.borrow
        forms: list[Form] = [main] * 6 + [self.take] * (1 if kind.target else 3)
        if depth < MAX_DEPTH:
            forms += [self.result] * 5 + [self.choice]
        for _ in range(ATTEMPTS):
            before = self.scope.model.copy()
            try:
                return self.random.choice(forms)(kind, wants, depth)
            except Stuck:
                self.scope.model = before
        if kind in LASTING:
            return Value(LASTING[kind], (NO_LOANS,))
        return main(kind, wants, depth)

    def take(self, kind: Type, wants: Wants, depth: int) -> Value:
        """Copies or moves a place."""
        scope = self.scope
        place = scope.pick(
            lambda p: p.type == kind and (kind.copy or p.movable), not kind.copy,
            lambda p: lasts(scope.contents(p), wants)
            and (kind.copy or p.path[0] not in scope.outside_loop),
        )
        if not kind.copy:
            scope.model.moved.add(place.path)
        if kind.copy or kind.target:
            return Value(place.code, scope.contents(place))
        return Value(each("{}", "move {}", place.code), scope.contents(place), place)

    def borrow(self, kind: Type, wants: Wants, depth: int, exact: bool = False) -> Value:
        scope, target, mutable = self.scope, kind.target, kind.mutable
        assert target
        sources = (target,) if exact else SOURCES.get(target, (target,))

        def holds(place: Place) -> tuple[Loans, ...]:
            own, inner = scope.loans_of(place, mutable), scope.contents(place)
            return (own, *inner) if place.type == target else (own.union(*inner),)

        place = scope.pick(
            lambda p: p.type in sources and (p.writable or not mutable), mutable,
            lambda p: lasts(holds(p), wants),
        )
        same = place if place.type == target else None
        return Value(self.address(place, target, mutable), holds(place), same)

    def address(self, place: Place, target: Type, mutable: bool) -> Code:
        sign = "&mut " if mutable else "&"
        if target == SLICE:
            part = self.random.choice(["[..]", "[1..]", "[..2]"])
            return each(sign + "{}" + part, "{}" + part, place.base)
        if target == STR and place.type == TEXT:
            return Code(f"{place.base.rust}.as_str()", f"string::as_view({place.code.cursive})")
        if target == SHAPE and place.type != SHAPE:
            return each(f"{sign}{{}} as {sign}dyn Shape", "{} as $Shape", place.code)
        cursive = place.code.cursive
        if target.sized:
            cursive = cursive[1:] if cursive.startswith("*") else "&" + cursive
        return Code(sign + place.code.rust, cursive)

    def construct(self, kind: Type, wants: Wants, depth: int) -> Value:
        if kind == INT:
            return Value(both(str(self.random.randrange(9))))
        if kind == TEXT:
            view = self.value(VIEW, ("",), depth + 1).code
            return Value(each("String::from({})", "string::from({}, heap)~>unwrap()", view))
        if kind == ITEM and self.random.random() < 0.8:
            count = self.value(INT, (), depth + 1).code
            return Value(each("Item::new({})", "Item::new({}, heap)", count))
        if kind == CELLS:
            return Value(both("[{}; 4]", self.value(INT, (), depth + 1).code))
        if kind in ELEMENTS:
            first, second = (self.value(ELEMENTS[kind], wants, depth + 1) for _ in "ab")
            return Value(both("[{}, {}]", first.code, second.code), merged(first, second))
        if kind in VARIANTS:
            return self.variant(kind, wants, depth)
        return self.record(kind, wants, depth)

    def variant(self, kind: Type, wants: Wants, depth: int) -> Value:
        name, payload = self.random.choices(VARIANTS[kind], [1, 2, 3])[0]
        if not payload:
            return Value(both(f"{kind.cursive}::{name}"), (NO_LOANS,) * kind.regions)
        inner = self.value(payload, wants, depth + 1)
        return Value(both(f"{kind.cursive}::{name}({{}})", inner.code), inner.holds)

    def record(self, kind: Type, wants: Wants, depth: int) -> Value:
        fields: list[Code] = []
        holds: tuple[Loans, ...] = ()
        for name, part, first in FIELDS[kind]:
            inner = self.value(part, wants[first:first + part.regions], depth + 1)
            fields.append(both(name + ": {}", inner.code))
            holds += inner.holds
            self.reserve(inner)
        if kind == READER:
            fields.append(both("at: 0"))
        return Value(both(kind.cursive + " {{ {} }}", joined(", ", fields)), holds)

    def condition(self) -> Code:
        number = self.take(INT, (), MAX_DEPTH).code
        return both(f"{{}} > {self.random.randrange(9)}", number)

    def choice(self, kind: Type, wants: Wants, depth: int) -> Value:
        test = self.condition()
        first, second = (self.value(kind, wants, depth + 1) for _ in "ab")
        code = both("if {} {{ {} }} else {{ {} }}", test, first.code, second.code)
        return Value(code, merged(first, second))

    def result(self, kind: Type, wants: Wants, depth: int) -> Value:
        found = [s for s in self.callees * 3 + METHODS if s.result and s.result.type == kind]
        if not found:
            raise Stuck
        return self.call(self.random.choice(found), wants, depth)

    def call(self, callee: Signature, wants: Wants, depth: int) -> Value:
        results = callee.result.lifetimes if callee.result else ()
        bounds = dict(zip(results, wants))
        flows: dict[str, Loans] = {}
        sinks: list[tuple[str, str]] = []
        arguments: list[Code] = []
        for kind, lifetimes in callee.parameters:
            needs = tuple(bounds.get(name, "") for name in lifetimes)
            receiver = callee.method and not arguments
            code, value = self.argument(kind, needs, depth, receiver)
            arguments.append(code)
            for name, loans in zip(lifetimes, value.holds):
                flows[name] = flows.get(name, NO_LOANS) | loans
            if kind.mutable and value.place:
                sinks += zip(lifetimes[1:], value.place.regions)
                bounds.update(zip(lifetimes[1:], value.place.regions))
            self.reserve(value)
        for name, region in sinks:
            self.scope.model.store(region, flows[name])
        holds = tuple(flows.get(name, NO_LOANS) for name in results)
        return Value(spell_call(callee, arguments), holds)

    def reserve(self, operand: Value) -> None:
        """Keeps the later operands of this statement away from what this one borrows."""
        self.scope.reserved = self.scope.reserved.union(*operand.holds[:1])

    def argument(self, kind: Type, wants: Wants, depth: int, receiver: bool) -> tuple[Code, Value]:
        if receiver:
            value = self.borrow(kind, wants, depth, True) if kind.target else self.take(kind, (), 0)
            assert value.place
            return value.place.base, value
        value = self.value(kind, wants, depth + 1)
        if not by_place(kind):
            return value.code, value
        cursive = value.code.cursive
        if cursive.startswith("&"):
            return Code(value.code.rust, cursive[1:]), value
        return Code(value.code.rust, "*" + cursive), value


def spell_call(callee: Signature, arguments: list[Code]) -> Code:
    rest = joined(", ", arguments[1:] if callee.method else arguments)
    if callee.heap:
        rest = Code(rest.rust, rest.cursive + ", heap" if rest.cursive else "heap")
    if callee.method:
        name = callee.name
        return each(f"{{}}.{name}({{}})", f"{{}}~>{name}({{}})", arguments[0], rest)
    return both(callee.name + "({})", rest)
