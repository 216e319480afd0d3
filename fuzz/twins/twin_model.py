"""A rough estimate of what rustc's borrow checker knows, which steers the generator.

It only keeps the share of refused programs moderate. It knows nothing of Cursive's rules, ignores
the back edges of loops, and decides no verdict.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

Path = tuple[str, ...]


class Loan(NamedTuple):
    """A borrowed path. `direct` is false for a reborrow, which may outlive the path's root."""

    path: Path
    mutable: bool
    direct: bool


Loans = frozenset[Loan]
NO_LOANS: Loans = frozenset()


def overlap(first: Path, second: Path) -> bool:
    return first[:len(second)] == second[:len(first)]


def outlives(loans: Loans, region: str) -> bool:
    """A region that starts with `'` is a lifetime of the signature, which no local outlives."""
    return region[:1] != "'" or all(loan.path == (region,) for loan in loans if loan.direct)


@dataclass
class Model:
    loans: dict[str, Loans] = field(default_factory=dict)
    stale: set[str] = field(default_factory=set)
    moved: set[Path] = field(default_factory=set)

    def held(self, region: str) -> Loans:
        if region.startswith("'"):
            return frozenset([Loan((region,), False, True)])
        return self.loans.get(region, NO_LOANS)

    def conflicts(self, region: str, path: Path, writes: bool) -> bool:
        return any(
            (writes or loan.mutable) and overlap(loan.path, path) for loan in self.held(region)
        )

    def access(self, path: Path, writes: bool) -> None:
        self.stale.update(name for name in self.loans if self.conflicts(name, path, writes))

    def store(self, region: str, loans: Loans, replaces: bool = False) -> None:
        if replaces:
            self.stale.discard(region)
        if not region.startswith("'"):
            self.loans[region] = loans if replaces else loans | self.held(region)

    def end(self, name: str) -> None:
        for region, loans in self.loans.items():
            if any(loan.direct and loan.path[0] == name for loan in loans):
                self.stale.add(region)

    def copy(self) -> "Model":
        return Model(dict(self.loans), set(self.stale), set(self.moved))

    def join(self, other: "Model") -> None:
        for region, loans in other.loans.items():
            self.store(region, loans)
        self.stale |= other.stale
        self.moved |= other.moved
