"""The state of a program being written: its lines, its scopes, and the hazards that it may take.

Any step may raise Rejected. `attempt` then undoes the step and tries another.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from random import Random
from typing import TypeVar

from .declarations import Declarations
from .model import NO_LOANS, Facts, Hazard, Loans, Origin, Procedure, Variable
from .types import Type

T = TypeVar("T")
RISKY_SHARE = 0.35
MOST_RISKS = 2
PATIENCE = 30  # Rejections within one attempt. Nested attempts would otherwise multiply.


class Rejected(Exception):
    """The step cannot be built here, or would take a hazard that this program avoids."""


@dataclass(frozen=True)
class Context:
    """What encloses the statement being written."""

    result: Type | None = None
    fallible: bool = False
    in_defer: bool = False
    borrows_afresh: bool = False  # References go to new variables, which end with this block.
    depth: int = 0
    labels: tuple[str, ...] = ()
    # Variables declared before this may be used again by a later lap, or after a `defer`.
    barrier: int = 0


class Builder:
    def __init__(self, seed: int, statement: Callable[["Builder"], None]) -> None:
        self.statement = statement
        self.random = Random(seed)
        self.hazard = self.random.choice(list(Hazard)) if self.chance(RISKY_SHARE) else None
        self.declarations = Declarations(self.random)
        self.procedures: list[Procedure] = []
        self.generics: list[Procedure] = []
        self.uses: dict[Variable, Callable[[], None]] = {}
        self.lines: list[str] = []
        self.scope: list[Variable] = []
        self.facts = Facts()
        self.context = Context()
        self.counter = 0
        self.rejections = 0

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def choose(self, options: Sequence[T]) -> T:
        if not options:
            raise Rejected
        return self.random.choice(options)

    def number(self) -> int:
        self.counter += 1
        return self.counter

    def emit(self, line: str) -> None:
        self.lines.append("    " * self.context.depth + line)

    def variable(self, of: Type, origin: Origin, writable: bool, prefix: str = "v") -> Variable:
        order = self.number()
        return Variable(f"{prefix}{order}", of, origin, writable, order)

    def declare(self, variable: Variable, loans: Loans = NO_LOANS) -> Variable:
        self.scope.append(variable)
        self.facts.holds[variable] = loans
        return variable

    def dares(self, hazard: Hazard) -> bool:
        return hazard is self.hazard and self.facts.risks < MOST_RISKS

    def risk(self, hazard: Hazard) -> None:
        if not self.dares(hazard):
            raise Rejected
        self.facts.risks += 1

    def attempt(self, steps: Sequence[tuple[float, Callable[[], T]]], tries: int = 6) -> T:
        """Run one of the weighted steps, trying again while they are rejected."""
        weights = [weight for weight, _ in steps]
        limit = self.rejections + PATIENCE
        for _ in range(tries):
            facts, context = self.facts.copy(), self.context
            lines, scope = len(self.lines), list(self.scope)
            try:
                return self.random.choices(steps, weights)[0][1]()
            except Rejected:
                self.facts, self.context, self.scope = facts, context, scope
                del self.lines[lines:]
                self.rejections += 1
                if self.rejections > limit:
                    break
        raise Rejected

    def perhaps(self, share: float, step: Callable[[], None]) -> None:
        """Run `step` that share of the time, if it can be built here."""
        if self.chance(share):
            with suppress(Rejected):
                self.attempt([(1, step)], 3)

    @contextmanager
    def within(self, context: Context) -> Iterator[None]:
        outer, self.context = self.context, context
        yield
        self.context = outer
