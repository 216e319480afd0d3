"""Finding the places that are in scope: variables, their parts, and what they point to."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from .builder import Builder, Rejected
from .declarations import fill
from .model import NO_LOANS, Hazard, Loan, Loans, Origin, Variable, interior
from .types import Kind, Type

LONGEST_PATH = 3


@dataclass(frozen=True)
class Path:
    form: str
    type: Type
    hops: int  # How many references are followed.
    movable: bool
    in_buffer: bool = False  # It lies in a buffer that the last place pointed to owns.


@dataclass(frozen=True)
class Place:
    text: str
    type: Type
    root: Variable
    path: str
    direct: bool
    named: bool  # Reached by a name alone, which may be an alias.
    movable: bool
    storage: Loans  # What taking its address would borrow.
    loans: Loans  # What its value borrows.

    @property
    def writable(self) -> bool:
        if self.named and not self.root.writable:
            return False
        return bool(self.storage) and all(loan.owner.writable for loan in self.storage)


@lru_cache(maxsize=512)
def paths(of: Type, steps: int = LONGEST_PATH) -> list[Path]:
    found = [Path("#", of, 0, True)]
    if steps == 0 or of.kind is Kind.SUM or of.is_frozen:
        return found
    hop = of.kind in (Kind.POINTER, Kind.SLICE)
    fixed = hop or of.has_destructor or of.is_sealed or of.owns_buffer
    accesses = [(part.access, member, not fixed) for part, member in zip(of.parts, of.members)]
    if of.kind is Kind.ARRAY:
        accesses[-1] = (f"#[at({len(of.parts) - 1})]", of.target, False)
    for access, member, movable in accesses:
        found += [Path(fill(rest.form, access), rest.type, rest.hops + hop, movable & rest.movable,
                       rest.in_buffer or of.owns_buffer and not rest.hops)
                  for rest in paths(member, steps - 1)]
    return found


def resolve(builder: Builder, root: Variable, path: Path) -> Place:
    hops = path.hops + (root.origin is Origin.ALIAS)
    storage = frozenset([Loan(root)])
    for _ in range(hops):
        storage = builder.facts.follow(storage)
    if path.in_buffer:
        storage = interior(storage)
    loans = builder.facts.follow(storage) if path.type.refers else NO_LOANS
    movable = path.movable and root.origin is Origin.LOCAL
    return Place(fill(path.form, root.name), path.type, root, prefix_of(path), hops == 0,
                 path.hops == 0, movable, storage, loans)


def prefix_of(path: Path) -> str:
    """The part of the root that must be initialised for the path to be used."""
    return path.form.partition("#")[2].partition(")")[0].partition("[at")[0].partition("[0u")[0]


def whole(builder: Builder, root: Variable) -> Place:
    return resolve(builder, root, paths(root.type)[0])


def find(builder: Builder, wanted: Callable[[Type], bool], writable: bool = False,
         movable: bool = False, roots: list[Variable] | None = None) -> Place:
    """A usable place, more likely a recent one. The caller records what it does with it."""
    facts = builder.facts
    options = [(root, path) for root in (builder.scope if roots is None else roots)
               if root.origin is not Origin.REGION and root.type.kind is not Kind.HANDLE
               and not facts.is_stale(root)
               and (not movable or root.origin is Origin.LOCAL)
               for path in paths(root.type) if wanted(path.type) and (path.movable or not movable)]
    for _ in range(min(4, len(options))):
        index = max(builder.random.randrange(len(options)) for _ in range(2))
        place = resolve(builder, *options[index])
        if facts.is_moved(place.root, place.path):
            continue
        if writable and not place.writable:
            if place.named:
                continue
            builder.risk(Hazard.READ_ONLY)
        facts.used |= {place.root}
        return place
    raise Rejected


def receiver(builder: Builder, wanted: Callable[[Type], bool],
             roots: list[Variable] | None = None) -> Place:
    """A place on which to call a method that writes it."""
    place = find(builder, wanted, writable=True, roots=roots)
    if place.root.origin is not Origin.LOCAL and not place.root.writable:
        # Such a receiver is `const` by its type, so the call would be ill-typed (E-TYP-1605).
        raise Rejected
    return place


def of_type(builder: Builder, of: Type, writable: bool = False, movable: bool = False) -> Place:
    return find(builder, lambda found: found.name == of.name, writable, movable)
