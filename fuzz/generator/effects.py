"""What moves, writes, stores and the ends of scopes do to the model, and which are hazards."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from .builder import Builder, Context
from .model import NO_LOANS, Hazard, Loans, Origin, Variable, owners
from .places import Place


def is_used_later(builder: Builder, variable: Variable) -> bool:
    """Whether a use will come that the generator cannot leave out."""
    return (variable.outlives_call or variable.order < builder.context.barrier
            or variable in builder.facts.deferred or variable.type.drop_reads_references
            or variable.origin is Origin.REGION)


def holders(builder: Builder, ended: frozenset[Variable], only_interior: bool) -> list[Variable]:
    facts = builder.facts
    return [variable for variable in builder.scope
            if (held := facts.holds.get(variable)) and not facts.is_stale(variable)
            and any(loan.owner in ended and (loan.interior or not only_interior)
                    for loan in facts.reach(held))]


def make_stale(builder: Builder, variables: list[Variable], hazard: Hazard) -> None:
    if any(is_used_later(builder, variable) for variable in variables):
        builder.risk(hazard)
    builder.facts.stale |= {(variable, hazard) for variable in variables}


def move(builder: Builder, place: Place) -> None:
    root = place.root
    if root.order < builder.context.barrier or root in builder.facts.deferred:
        builder.risk(Hazard.USE_AFTER_MOVE)
    make_stale(builder, holders(builder, frozenset([root]), False), Hazard.MOVE_UNDER_LOAN)
    builder.facts.moved |= {(root, place.path)}


def write(builder: Builder, storage: Loans, frees: bool, through: Variable | None = None) -> None:
    builder.facts.written |= owners(storage)
    if frees:
        builder.facts.freed |= owners(storage)
        ended = [found for found in holders(builder, owners(storage), True) if found is not through]
        make_stale(builder, ended, Hazard.WRITE_UNDER_LOAN)


def store(builder: Builder, storage: Loans, loans: Loans) -> None:
    """Let each place in `storage` hold `loans` too."""
    if not loans:
        return
    reached = builder.facts.reach(loans)
    for target in sorted(owners(storage), key=lambda variable: variable.order):
        if target.origin is Origin.STATIC:
            if any(not loan.owner.outlives_call or loan.owner.origin is Origin.STATIC
                   and (loan.interior or not loan.owner.type.copies) for loan in reached):
                builder.risk(Hazard.STORE_IN_STATIC)
        elif target.outlives_call:
            if any(not loan.owner.outlives_call or loan.owner is target
                   and target.origin is Origin.BORROWED for loan in reached):
                builder.risk(Hazard.STORE_IN_PARAMETER)
        elif is_used_later(builder, target):
            if any(loan.owner.order >= target.order and not loan.owner.outlives_call
                   for loan in reached):
                builder.risk(Hazard.SCOPE_END)
        builder.facts.holds[target] = builder.facts.holds.get(target, NO_LOANS) | loans


def overwrite(builder: Builder, place: Place, loans: Loans) -> None:
    write(builder, place.storage, place.type.has_interior, None if place.direct else place.root)
    if place.direct and not place.path and place.root.origin is Origin.LOCAL:
        if place.type == place.root.type:
            builder.facts.holds[place.root] = NO_LOANS
    store(builder, place.storage, loans)


def give_back(builder: Builder, loans: Loans) -> None:
    if any(not loan.owner.outlives_call for loan in builder.facts.reach(loans)):
        builder.risk(Hazard.RETURN)
    builder.facts.returned |= loans


def check_intact(builder: Builder, loans: Loans) -> None:
    """Operands are used after the later ones, which may have moved their owners, are computed."""
    if owners(builder.facts.reach(loans)) & {root for root, _ in builder.facts.moved}:
        builder.risk(Hazard.MOVE_UNDER_LOAN)


@contextmanager
def block(builder: Builder, head: str, context: Context | None = None) -> Iterator[None]:
    builder.emit(f"{head} {{".lstrip())
    count = len(builder.scope)
    with builder.within(replace(context or builder.context, depth=builder.context.depth + 1)):
        yield
    ended = frozenset(builder.scope[count:])
    del builder.scope[count:]
    builder.facts.stale |= {(found, Hazard.SCOPE_END) for found in holders(builder, ended, False)}
    builder.emit("}")
