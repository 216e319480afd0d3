"""A rough model of moves and loans, which steers the generator and judges nothing.

It is coarser than the compiler: it tracks whole variables, so what it calls a hazard may be safe.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from .types import Signature, Type


class Hazard(Enum):
    SCOPE_END = auto()
    RETURN = auto()
    STORE_IN_PARAMETER = auto()
    STORE_IN_STATIC = auto()
    USE_AFTER_MOVE = auto()
    MOVE_UNDER_LOAN = auto()
    WRITE_UNDER_LOAN = auto()
    OVERLAP = auto()
    READ_ONLY = auto()


class Origin(Enum):
    LOCAL = auto()
    ALIAS = auto()
    BORROWED = auto()  # A read-only or `unique` parameter.
    BEYOND = auto()  # All that a parameter's references reach.
    STATIC = auto()
    REGION = auto()


@dataclass(eq=False)
class Variable:
    name: str
    type: Type
    origin: Origin
    writable: bool
    order: int

    @property
    def outlives_call(self) -> bool:
        return self.origin in (Origin.BORROWED, Origin.BEYOND, Origin.STATIC)


class Loan(NamedTuple):
    owner: Variable
    interior: bool = False


Loans = frozenset[Loan]
NO_LOANS: Loans = frozenset()


def interior(loans: Iterable[Loan]) -> Loans:
    return frozenset(Loan(loan.owner, True) for loan in loans)


def owners(loans: Iterable[Loan]) -> frozenset[Variable]:
    return frozenset(loan.owner for loan in loans)


@dataclass
class Facts:
    """What is known at one point. At a procedure's end, it is also that procedure's summary."""

    holds: dict[Variable, Loans] = field(default_factory=dict)
    moved: frozenset[tuple[Variable, str]] = frozenset()
    stale: frozenset[tuple[Variable, Hazard]] = frozenset()
    deferred: frozenset[Variable] = frozenset()
    used: frozenset[Variable] = frozenset()
    written: frozenset[Variable] = frozenset()
    freed: frozenset[Variable] = frozenset()
    returned: Loans = NO_LOANS
    risks: int = 0

    def copy(self) -> "Facts":
        return replace(self, holds=dict(self.holds))

    def merge(self, other: "Facts") -> None:
        for variable, loans in other.holds.items():
            self.holds[variable] = self.holds.get(variable, NO_LOANS) | loans
        self.moved |= other.moved
        self.stale |= other.stale
        self.deferred |= other.deferred
        self.used |= other.used
        self.written |= other.written
        self.freed |= other.freed
        self.returned |= other.returned
        self.risks = max(self.risks, other.risks)

    def follow(self, loans: Loans) -> Loans:
        """The loans held by the places that `loans` point to."""
        return NO_LOANS.union(*(self.holds.get(loan.owner, NO_LOANS) for loan in loans))

    def reach(self, loans: Loans) -> Loans:
        while not (further := self.follow(loans)) <= loans:
            loans |= further
        return loans

    def is_moved(self, variable: Variable, path: str) -> bool:
        return any(root is variable and (gone.startswith(path) or path.startswith(gone))
                   for root, gone in self.moved)

    def is_stale(self, variable: Variable) -> bool:
        return any(holder is variable for holder, _ in self.stale)

    def is_usable(self, variable: Variable) -> bool:
        return not self.is_stale(variable) and not self.is_moved(variable, "")


@dataclass(frozen=True)
class Value:
    text: str
    loans: Loans = NO_LOANS


@dataclass(frozen=True)
class Parameter:
    mode: str  # "read", "unique" or "move"
    type: Type  # In an instance of a generic procedure, this differs from the variable's.
    variable: Variable
    beyond: Variable


@dataclass(frozen=True)
class Capture:
    parameter: Parameter  # How the closure's body sees it.
    storage: Loans


@dataclass(frozen=True)
class Callback:
    """A parameter that takes a closure."""

    name: str
    signature: Signature
    moves: bool


@dataclass(frozen=True)
class Procedure:
    name: str
    parameters: list[Parameter]
    result: Type | None
    fallible: bool
    summary: Facts
    captures: list[Capture] = field(default_factory=list)
    callbacks: list[Callback] = field(default_factory=list)
    is_known: bool = True  # If not, the compiler assumes that it may write any static.
    leading: tuple[str, ...] = ()  # Arguments that come before those for `parameters`.


@dataclass(frozen=True)
class Closure:
    text: str
    callee: Procedure
    holder: Variable  # Stands for the closure's own storage, wherever that is moved.
    loans: Loans
