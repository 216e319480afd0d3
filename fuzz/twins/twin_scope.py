"""The variables in scope at a point of a generated procedure, and the choice of a place."""

from random import Random
from typing import Callable

from twin_model import NO_LOANS, Loan, Loans, Model, overlap
from twin_places import Place, reachable, variable
from twin_types import GUARD, Type

# The chance that one choice ignores the model, whose own gaps cause most of what rustc refuses.
RECKLESS = 0.005


class Stuck(Exception):
    """Nothing in scope fits the choice that was asked for."""


class Scope:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.model = Model()
        self.variables: list[Place] = []
        self.places: list[Place] = []
        self.outside_loop: set[str] = set()
        self.reserved = NO_LOANS  # What the arguments of the current statement borrow.
        self.names = 0

    def fresh(self, kind: Type, holds: tuple[Loans, ...], writable: bool) -> Place:
        self.names += 1
        name = f"v{self.names}"
        regions = tuple(f"{name}#{number}" for number in range(kind.regions))
        for region, loans in zip(regions, holds):
            self.model.store(region, loans, replaces=True)
        return variable(name, kind, regions, writable)

    def declare(self, place: Place) -> None:
        self.variables.append(place)
        self.places.extend(reachable(place, self.random.randrange(2)))

    def leave(self, keep: int) -> None:
        """Ends every variable but the first `keep`."""
        ended = {place.path[0] for place in self.variables[keep:]}
        for name in ended:
            self.model.end(name)
        del self.variables[keep:]
        self.places = [place for place in self.places if place.path[0] not in ended]

    def contents(self, place: Place) -> tuple[Loans, ...]:
        return tuple(self.model.held(region) for region in place.regions)

    def loans_of(self, place: Place, mutable: bool) -> Loans:
        """What a new reference to the place would hold."""
        loans = NO_LOANS.union(*(self.model.held(region) for region in place.through))
        return loans if place.frozen else loans | {Loan(place.path, mutable, not place.through)}

    def usable(self, place: Place, writes: bool) -> bool:
        model = self.model
        if any(overlap(path, place.path) for path in model.moved):
            return False
        if any(region in model.stale for region in place.regions + place.through):
            return False
        if any((writes or it.mutable) and overlap(it.path, place.path) for it in self.reserved):
            return False
        return not any(
            guard.type == GUARD and guard.path not in model.moved
            and model.conflicts(guard.regions[0], place.path, writes)
            for guard in self.variables
        )

    def pick(
        self, fits: Callable[[Place], bool], writes: bool = False,
        wise: Callable[[Place], bool] = lambda place: True,
    ) -> Place:
        """Picks and accesses a place that `fits`, and as a rule is also usable and `wise`."""
        found = [place for place in self.places if fits(place)]
        if self.random.random() >= RECKLESS:
            found = [place for place in found if wise(place) and self.usable(place, writes)]
        if not found:
            raise Stuck
        # Places behind references are favoured, because using one is what keeps a loan alive.
        weights = [3 if place.through or place.regions else 1 for place in found]
        place = self.random.choices(found, weights)[0]
        self.model.access(place.path, writes)
        return place
