"""Statements without blocks of their own, spelled in both languages."""

from twin_places import Code, Place, each
from twin_signatures import METHODS
from twin_types import HOLDERS, INT, NESTED, OWNERS, REFERENCES, SLICE, STR, TEXT, VIEW, Type
from twin_values import Values, anywhere


class Statements(Values):
    def bind(self, kinds: list[Type]) -> Code:
        kind = self.random.choice(kinds)
        value = self.value(kind, anywhere(kind))
        writable = self.random.random() < (0.5 if kind.target else 0.85)
        place = self.scope.fresh(kind, value.holds, writable)
        self.scope.declare(place)
        rust, cursive = ("let mut", "var") if writable else ("let", "let")
        if self.random.random() < 0.3:
            name = Code(
                f"{place.code.rust}: {kind.annotation()}", f"{place.code.cursive}: {kind.cursive}"
            )
        else:
            name = place.code
        return each(rust + " {} = {};", cursive + " {} = {}", name, value.code)

    def bind_owner(self) -> Code:
        return self.bind(OWNERS)

    def bind_reference(self) -> Code:
        return self.bind(REFERENCES * 2 + HOLDERS * 2 + NESTED)

    def assign(self) -> Code:
        holds_references = self.random.random() < 0.6
        scope = self.scope
        before = scope.model.copy()
        place = scope.pick(
            lambda p: p.writable and p.type.sized and bool(p.regions) == holds_references, True
        )
        scope.model = before
        return self.store(place)

    def revive(self) -> Code:
        """Assigns a whole variable, even one that was moved or whose loan has ended."""
        before = self.scope.model.copy()
        self.scope.model.moved.clear()
        self.scope.model.stale.clear()
        place = self.scope.pick(lambda p: p.writable and len(p.path) == 1, True)
        self.scope.model = before
        return self.store(place)

    def store(self, place: Place) -> Code:
        value = self.value(place.type, place.regions)
        model = self.scope.model
        model.access(place.path, True)
        model.moved = {path for path in model.moved if path[:len(place.path)] != place.path}
        for region, loans in zip(place.regions, value.holds):
            model.store(region, loans, replaces=len(place.path) == 1)
        return each("{} = {};", "{} = {}", place.code, value.code)

    def increment(self) -> Code:
        amount = self.value(INT, (), 1)
        place = self.scope.pick(lambda p: p.type == INT and p.writable, True)
        return each("{} += {};", "{} += {}", place.code, amount.code)

    def append(self) -> Code:
        place = self.scope.pick(lambda p: p.type == TEXT and p.writable, True)
        self.scope.reserved |= self.scope.loans_of(place, True)
        tail = self.value(VIEW, ("",), 1).code
        return Code(
            f"{place.base.rust}.push_str({tail.rust});",
            f"string::append({place.code.cursive}, {tail.cursive}, heap)~>unwrap()",
        )

    def read(self) -> Code:
        place = self.scope.pick(lambda p: p.type in (INT, STR, TEXT, SLICE) and bool(p.through))
        if place.type == INT:
            return each("assert!({} < 99);", "assert({} < 99)", place.code)
        cursive = {
            STR: f"string::length({place.code.cursive})",
            TEXT: f"string::length(string::as_view({place.code.cursive}))",
            SLICE: f"{place.base.cursive}~>length()",
        }[place.type]
        return Code(f"assert!({place.base.rust}.len() < 99);", f"assert({cursive} < 99)")

    def exchange(self) -> Code:
        place = self.scope.pick(lambda p: p.writable and p.type.sized, True)
        old = self.scope.fresh(place.type, self.scope.contents(place), True)
        self.scope.reserved |= self.scope.loans_of(place, True)
        value = self.value(place.type, place.regions, 1)
        for region, loans in zip(place.regions, value.holds):
            self.scope.model.store(region, loans)
        self.scope.declare(old)
        return each(
            "let mut {} = std::mem::replace(&mut {}, {});", "var {} = replace({}, {})",
            old.code, place.code, value.code,
        )

    def invoke(self) -> Code:
        callee = self.random.choice(self.callees * 6 + METHODS)
        if not callee.result:
            return each("{};", "{}", self.call(callee, (), 0).code)
        value = self.call(callee, anywhere(callee.result.type), 0)
        place = self.scope.fresh(callee.result.type, value.holds, True)
        self.scope.declare(place)
        return each("let mut {} = {};", "var {} = {}", place.code, value.code)
