"""Statements with patterns: `match` with each kind of head, and `let` that takes a tuple apart."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from . import effects, places, statements, values
from .builder import Builder, Rejected
from .declarations import fill
from .model import NO_LOANS, Hazard, Loans, Origin, Variable, interior
from .types import Kind, Part, Type


def binding(builder: Builder, of: Type) -> Variable:
    """What a read-only pattern binds: a copy where the type allows one, or else an alias."""
    return builder.variable(of, Origin.LOCAL if of.copies else Origin.ALIAS, False)


def declare_borrowed(builder: Builder, variable: Variable, storage: Loans) -> None:
    if variable.origin is Origin.ALIAS:
        builder.declare(variable, storage)
    else:
        held = builder.facts.follow(storage)
        builder.declare(variable, held if variable.type.refers else NO_LOANS)


def match(builder: Builder, body: Callable[[], None]) -> None:
    mode = builder.choose(["", "", "unique ", "move "])
    place = places.find(builder, lambda found: found.kind is Kind.SUM
                        and not (mode == "unique " and found.name.startswith("Ptr<")),
                        writable=mode == "unique ", movable=mode == "move ")
    if mode == "move ":
        effects.move(builder, place)
    cases = [(case, "") for case in place.type.parts]
    if builder.chance(0.25):
        cases.insert(0, (builder.choose(place.type.parts[:-1]), " if roll() > 1"))
    builder.emit(f"match {mode}{place.text} {{")
    before, after = builder.facts, builder.facts.copy()
    with builder.within(replace(builder.context, depth=builder.context.depth + 1)):
        for case, guard in cases:
            builder.facts = replace(before.copy(), risks=after.risks)
            arm(builder, mode, place, case, guard, body)
            after.merge(builder.facts)
    builder.facts = after
    builder.emit("}")


def arm(builder: Builder, mode: str, place: places.Place, case: Part, guard: str,
        body: Callable[[], None]) -> None:
    if case.type is None or builder.chance(0.1):
        builder.emit(f"{fill(case.access, '_')}{guard} => {{}}")
        return
    if mode:
        origin = Origin.LOCAL if mode == "move " else Origin.ALIAS
        bound = builder.variable(case.type, origin, mode == "unique ")
    else:
        bound = binding(builder, case.type)
    with effects.block(builder, f"{fill(case.access, bound.name)}{guard} =>"):
        if mode == "move ":
            builder.declare(bound, place.loans if case.type.refers else NO_LOANS)
        else:
            declare_borrowed(builder, bound, interior(place.storage))
        body()
        retags = builder.chance(0.6 if builder.dares(Hazard.WRITE_UNDER_LOAN) else 0.15)
        if retags and place.writable:
            with suppress(Rejected):
                builder.attempt([(1, lambda: statements.assign_to(builder, place))], 2)
        if builder.facts.is_stale(bound) and builder.dares(Hazard.WRITE_UNDER_LOAN):
            builder.risk(Hazard.WRITE_UNDER_LOAN)
            statements.log(builder, places.whole(builder, bound))
        elif builder.facts.is_usable(bound):
            statements.log(builder, places.whole(builder, bound))


def unpack(builder: Builder) -> None:
    of = builder.choose([found for found in builder.declarations.pool if found.build == "(#)"])
    whole = values.value(builder, of)
    bound = [builder.variable(member, Origin.LOCAL, False) for member in of.members]
    names = ", ".join(variable.name for variable in bound)
    builder.emit(f"let ({names}): {of.name} = {whole.text}")
    for variable in bound:
        builder.declare(variable, whole.loans if variable.type.refers else NO_LOANS)
