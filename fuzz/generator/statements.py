"""Statements that hold no block."""

from dataclasses import replace

from . import calls, conduits, containers, effects, places, values
from .builder import Builder, Rejected
from .model import Hazard, Origin, Procedure, Variable, owners
from .places import Place
from .types import INTEGER, SHAPE, TEXT, VIEW, Kind, Type, pointer


def log(builder: Builder, place: Place) -> None:
    digest = builder.declarations.digest(place.type, place.text)
    builder.emit(f'log("{place.root.name} ", {digest})')


def observe(builder: Builder) -> None:
    log(builder, places.find(builder, lambda _: True))


def compute(builder: Builder) -> None:
    builder.emit(f'log("= ", {values.value(builder, INTEGER).text})')


def declare(builder: Builder, of: Type | None = None) -> None:
    of = of or builder.declarations.pick()
    values.bind(builder, of, values.value(builder, of), builder.chance(0.8))


def borrow(builder: Builder) -> None:
    """Keep a reference to something that is in scope."""
    target = places.find(builder, lambda _: True).type
    declare(builder, VIEW if target == TEXT and builder.chance(0.8) else pointer(target))


def alias(builder: Builder) -> None:
    place = places.find(builder, lambda found: not found.copies)
    variable = builder.variable(place.type, Origin.ALIAS, False)
    builder.emit(f"let {variable.name} = {place.text}")
    builder.declare(variable, place.storage)


def assign_to(builder: Builder, place: Place) -> None:
    new = values.value(builder, place.type)
    if builder.facts.is_moved(place.root, place.path) or builder.facts.is_stale(place.root):
        raise Rejected
    effects.overwrite(builder, place, new.loans)
    builder.emit(conduits.assignment(builder, place.type, place.text, new.text))


def assign(builder: Builder) -> None:
    assign_to(builder, places.find(builder, lambda _: True, writable=True))


def redirect(builder: Builder) -> None:
    """Store a reference in a place that was declared further out."""
    origin = {Hazard.STORE_IN_STATIC: Origin.STATIC, Hazard.STORE_IN_PARAMETER: Origin.BORROWED}
    roots = [found for found in builder.scope
             if builder.hazard and found.origin is origin.get(builder.hazard)]
    place = places.find(builder, lambda found: found.refers, True, roots=roots or None)
    with builder.within(replace(builder.context, borrows_afresh=builder.chance(0.5))):
        assign_to(builder, place)


def revive(builder: Builder) -> None:
    """Assign the whole of a variable that was moved, or whose references have ended."""
    facts = builder.facts
    variable = builder.choose([
        found for found in builder.scope if found.origin is Origin.LOCAL and found.writable
        and found.type.kind is not Kind.HANDLE and not facts.is_usable(found)
    ])
    new = values.value(builder, variable.type)
    effects.overwrite(builder, places.whole(builder, variable), new.loans)
    facts = builder.facts
    facts.moved = frozenset(entry for entry in facts.moved if entry[0] is not variable)
    facts.stale = frozenset(entry for entry in facts.stale if entry[0] is not variable)
    builder.emit(f"{variable.name} = {new.text}")


def increase(builder: Builder) -> None:
    place = places.of_type(builder, INTEGER, writable=True)
    effects.write(builder, place.storage, False)
    builder.emit(f"{place.text} +%= {values.value(builder, INTEGER, -1).text}")


def append_to(builder: Builder, place: Place) -> None:
    tail = values.value(builder, VIEW, -1)
    if owners(tail.loans) & owners(place.storage):
        builder.risk(Hazard.OVERLAP)
    effects.write(builder, place.storage, True, None if place.direct else place.root)
    builder.emit(f"grow({place.text}, {tail.text})")


def append(builder: Builder) -> None:
    append_to(builder, places.of_type(builder, TEXT, writable=True))


def bump(builder: Builder) -> None:
    place = places.receiver(builder, lambda found: found.is_shape or found == SHAPE)
    storage = place.loans if place.type.kind is Kind.CLASS else place.storage
    if not all(loan.owner.writable for loan in storage):
        builder.risk(Hazard.READ_ONLY)
    effects.write(builder, storage, True, place.root)
    builder.emit(f"{place.text}~>bump()")


def consume(builder: Builder, roots: list[Variable] | None = None) -> None:
    place = places.find(builder, lambda found: not found.copies, movable=True, roots=roots)
    effects.move(builder, place)
    builder.emit(f"{{ let _gone = move {place.text} }}")


def disturb(builder: Builder) -> None:
    """Write or move something that is borrowed."""
    facts = builder.facts
    loans = {loan for found in builder.scope for loan in facts.holds.get(found, ())}
    if builder.hazard is Hazard.MOVE_UNDER_LOAN or builder.chance(0.2):
        consume(builder, [found for found in builder.scope if found in owners(loans)])
        return
    lent = owners(loan for loan in loans if loan.interior)
    roots = [found for found in builder.scope
             if found in lent or owners(facts.holds.get(found, ())) & lent]
    if any(found.type.owns_buffer for found in roots) and builder.chance(0.5):
        containers.put_into(builder, places.receiver(builder, containers.is_holder, roots))
        return
    place = places.find(builder, lambda found: found.has_interior, writable=True, roots=roots)
    (append_to if place.type == TEXT and builder.chance(0.7) else assign_to)(builder, place)


def invoke(builder: Builder, callee: Procedure | None = None) -> None:
    callee = callee or builder.choose(builder.procedures)
    result = calls.call(builder, callee, 1)
    if callee.result and builder.chance(0.85):
        variable = values.bind(builder, callee.result, result, builder.chance(0.7))
        if builder.chance(0.4):
            log(builder, places.whole(builder, variable))
    else:
        builder.emit(f"{result.text};")


def lend(builder: Builder) -> None:
    """Borrow new variables, perhaps through a call, and then disturb an owner."""
    with builder.within(replace(builder.context, borrows_afresh=True)):
        declare(builder, builder.choose(referring_types(builder)))
    disturb(builder)


def referring_types(builder: Builder) -> list[Type]:
    results = [procedure.result for procedure in builder.procedures if procedure.result]
    return [found for found in builder.declarations.pool + results * 2 if found.refers]


def may_panic(builder: Builder) -> None:
    builder.emit(f"assert({values.condition(builder)})")
