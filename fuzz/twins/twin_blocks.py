"""Blocks, branches, loops, matches and early exits, spelled in both languages."""

from dataclasses import replace
from textwrap import indent
from typing import Callable

from twin_model import NO_LOANS
from twin_places import Code, Place, both, each, joined
from twin_scope import Scope, Stuck
from twin_signatures import Signature, Typed
from twin_statements import Statements
from twin_types import CELLS, ELEMENTS, SLICE, VARIANTS, Type, reference

MAX_NESTING = 2
ATTEMPTS = 8


def braces(lines: list[Code]) -> Code:
    return Code(*("{\n" + indent(text, "    ") + "\n}" for text in joined("\n", lines)))


class Blocks(Statements):
    def __init__(self, scope: Scope, callees: list[Signature], result: Typed | None) -> None:
        super().__init__(scope, callees)
        self.returns = result
        self.nesting = 0
        self.loops = 0

    def statements(self, count: int, only: Callable[[], Code] | None = None) -> list[Code]:
        forms = (
            [self.bind_owner, self.revive, self.increment, self.append, self.exchange]
            + [self.assign, self.read] * 3 + [self.bind_reference, self.invoke] * 4
        )
        if self.nesting < MAX_NESTING:
            forms += [self.block, self.branch, self.leave, self.repeat, self.visit]
            forms += [self.match] * 2
        lines: list[Code] = []
        for _ in range(count * ATTEMPTS):
            if len(lines) == count:
                break
            before = self.scope.model.copy()
            try:
                lines.append((only or self.random.choice(forms))())
            except Stuck:
                self.scope.model = before
            self.scope.reserved = NO_LOANS
        return lines

    def block(self, binding: Place | None = None) -> Code:
        keep = len(self.scope.variables)
        if binding:
            self.scope.declare(binding)
        self.nesting += 1
        lines = self.statements(self.random.randint(1, 3))
        if binding and self.returns and self.random.random() < 0.3:
            lines += self.statements(1, self.leave)
        self.nesting -= 1
        self.scope.leave(keep)
        return braces(lines)

    def alternatives(self, bindings: list[Place | None]) -> list[Code]:
        start = self.scope.model
        blocks, ends = [], []
        for binding in bindings:
            self.scope.model = start.copy()
            blocks.append(self.block(binding))
            ends.append(self.scope.model)
        for end in ends[:-1]:
            self.scope.model.join(end)
        return blocks

    def branch(self) -> Code:
        test = self.condition()
        return both("if {} {} else {}", test, *self.alternatives([None, None]))

    def leave(self) -> Code:
        test = self.condition()
        before = self.scope.model.copy()
        if self.loops and self.random.random() < 0.5:
            jump = both(self.random.choice(["break", "continue"]))
        elif self.returns:
            jump = both("return {}", self.value(*self.returns).code)
        else:
            jump = both("return")
        self.scope.model = before
        return each("if {} {{ {}; }}", "if {} {{ {} }}", test, jump)

    def loop_body(self, binding: Place | None) -> Code:
        outer = self.scope.outside_loop
        self.scope.outside_loop = {place.path[0] for place in self.scope.variables}
        before = self.scope.model.copy()
        self.loops += 1
        body = self.block(binding)
        self.loops -= 1
        self.scope.model.join(before)
        self.scope.outside_loop = outer
        return body

    def repeat(self) -> Code:
        if self.random.random() < 0.5:
            return each("for _ in 0..3 {}", "loop _ in 0..3 {}", self.loop_body(None))
        return each("while {} {}", "loop {} {}", self.condition(), self.loop_body(None))

    def visit(self) -> Code:
        place = self.scope.pick(lambda p: p.type in ELEMENTS)
        binding = self.alias(place, ELEMENTS[place.type], False)
        if place.type in (CELLS, SLICE) and self.random.random() < 0.5:
            binding = self.scope.fresh(ELEMENTS[place.type], (), False)
            head = Code(f"&{binding.code.rust}", binding.code.cursive)
        else:
            head = binding.code
        source = Code(place.base.rust, place.code.cursive)
        return each("for {} in {}.iter() {}", "loop {} in {} {}", head, source,
                    self.loop_body(binding))

    def alias(self, owner: Place, part: Type, mutable: bool) -> Place:
        """A binding that Rust makes a reference to the part, and Cursive the part itself."""
        holds = (self.scope.loans_of(owner, mutable), *self.scope.contents(owner))
        place = self.scope.fresh(reference(part, mutable), holds, False)
        return replace(place, alias=True, regions=place.regions[:1] + owner.regions)

    def match(self) -> Code:
        mode = self.random.choice(["read", "read", "write", "write", "own"])
        place = self.scope.pick(
            lambda p: p.type in VARIANTS
            and (mode == "read" or (p.writable if mode == "write" else p.movable or p.type.copy)),
            mode != "read",
            lambda p: mode != "own" or p.type.copy or p.path[0] not in self.scope.outside_loop,
        )
        if mode == "own" and not place.type.copy:
            self.scope.model.moved.add(place.path)
        patterns: list[Code] = []
        bindings: list[Place | None] = []
        for name, payload in VARIANTS[place.type]:
            binding = self.payload(place, payload, mode) if payload else None
            bindings.append(binding)
            inside = f"({binding.code.rust})" if binding else ""
            patterns.append(both(f"{place.type.cursive}::{name}{inside}"))
        head = {
            "read": each("&{}", "{}", place.code),
            "write": each("&mut {}", "unique {}", place.code),
            "own": each("{}", "{}" if place.type.copy else "move {}", place.code),
        }[mode]
        if self.random.random() < 0.4:
            chosen = self.random.choice([1, 2, 2])
            blocks = self.alternatives([bindings[chosen], None])
            code = both("if let {} = {} {} else {}", patterns[chosen], head, *blocks)
            if mode != "write":
                return code
            # `unique` may head a `match`, but not an `if let`.
            arms = [both("{} => {}", patterns[chosen], blocks[0]), both("_ => {}", blocks[1])]
            return Code(code.rust, both("match {} {}", head, braces(arms)).cursive)
        arms = [both("{} => {}", *arm) for arm in zip(patterns, self.alternatives(bindings))]
        return both("match {} {}", head, braces(arms))

    def payload(self, owner: Place, part: Type, mode: str) -> Place:
        if mode == "own":
            return self.scope.fresh(part, self.scope.contents(owner), False)
        return self.alias(owner, part, mode == "write")
