"""Blocks, and the statements that hold them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from . import effects, matches, places, statements, values
from .builder import Builder, Rejected
from .model import Hazard, Origin
from .types import INTEGER, Kind, Type

Step = Callable[[Builder], None]
DEEPEST = 3


def statement(builder: Builder) -> None:
    table = SIMPLE + NESTED if builder.context.depth < DEEPEST else SIMPLE
    favoured = FAVOURED.get(builder.hazard, ()) if builder.facts.risks == 0 else ()
    steps = [(weight * (5 if step in favoured else 1), partial(step, builder))
             for weight, step in table]
    with suppress(Rejected):
        builder.attempt(steps)
    use_what_has_ended(builder)


def use_what_has_ended(builder: Builder) -> None:
    """In a risky program, follow a hazard at once with the use that makes it matter."""
    hazard, facts = builder.hazard, builder.facts
    if hazard is None or not builder.dares(hazard) or facts.risks:
        return
    ended = [found for found in builder.scope if found.origin is not Origin.REGION
             and ((found, hazard) in facts.stale
                  or hazard is Hazard.USE_AFTER_MOVE and facts.is_moved(found, ""))]
    if ended:
        builder.risk(hazard)
        root = builder.choose(ended)
        path = builder.choose(places.paths(root.type)[:1 if builder.chance(0.6) else None])
        statements.log(builder, places.resolve(builder, root, path))


def body(builder: Builder, least: int = 1, most: int = 3) -> None:
    for _ in range(builder.random.randint(least, most)):
        statement(builder)


def scope(builder: Builder) -> None:
    with effects.block(builder, ""):
        statements.declare(builder)
        body(builder, 0, 2)
        if builder.chance(0.7):
            statements.redirect(builder)


def escape(builder: Builder) -> None:
    """Let a variable borrow from an inner block, by assignment or through a call."""
    statements.declare(builder, builder.choose(statements.referring_types(builder)))
    outer = builder.scope[-1]
    arena = builder.variable(INTEGER, Origin.REGION, True, "arena")
    head = builder.choose(["", "if roll() != 0", f"region as {arena.name}"])
    with effects.block(builder, head):
        if arena.name in head:
            builder.declare(arena)
        place = places.find(builder, lambda found: found.refers, writable=True, roots=[outer])
        with builder.within(replace(builder.context, borrows_afresh=True)):
            if builder.chance(0.25):
                statements.invoke(builder)
            else:
                statements.assign_to(builder, place)
        body(builder, 0, 1)


def branch(builder: Builder) -> None:
    head = f"if {values.condition(builder)}"
    before = builder.facts.copy()
    with effects.block(builder, head):
        body(builder)
    taken, builder.facts = builder.facts, before
    before.risks = taken.risks
    if builder.chance(0.4):
        builder.lines.pop()
        with effects.block(builder, "} else"):
            body(builder, 1, 2)
    builder.facts.merge(taken)


def repeat(builder: Builder) -> None:
    label = f"'lap{builder.number()}"
    context = replace(builder.context, labels=(*builder.context.labels, label),
                      barrier=builder.counter)
    before = builder.facts.copy()
    if builder.chance(0.5):
        with effects.block(builder, f"{label}: loop _ in 0..{builder.choose([2, 3])}", context):
            body(builder)
    else:
        items = places.find(builder, lambda found: found.kind in (Kind.ARRAY, Kind.SLICE))
        storage = items.storage if items.type.kind is Kind.ARRAY else items.loans
        item = matches.binding(builder, items.type.target)
        with effects.block(builder, f"{label}: loop {item.name} in {items.text}", context):
            matches.declare_borrowed(builder, item, storage)
            body(builder)
    builder.facts.merge(before)


def leave(builder: Builder) -> None:
    context = builder.context
    returns = not context.labels or builder.chance(0.25)
    if returns and context.in_defer:
        raise Rejected
    likely = returns and builder.dares(Hazard.RETURN)
    head = f"if {values.condition(builder, likely)}"
    moved, stale = builder.facts.moved, builder.facts.stale
    with effects.block(builder, head, replace(context, barrier=0) if returns else context):
        body(builder, 0, 1)
        if returns:
            builder.emit(f"return {result(builder)}")
        else:
            label = builder.choose(["", *context.labels])
            builder.emit(f"{builder.choose(['break', 'continue'])} {label}".rstrip())
    builder.facts.moved = moved
    if returns:
        builder.facts.stale = stale


def result(builder: Builder) -> str:
    of = builder.context.result
    if of is None:
        return "()"

    def give(of: Type) -> str:
        given = values.value(builder, of)
        effects.give_back(builder, given.loans)
        return given.text

    return builder.attempt([(1, partial(give, of))])


def defer(builder: Builder) -> None:
    context = replace(builder.context, in_defer=True, fallible=False, labels=(),
                      barrier=builder.number())
    before = builder.facts.copy()
    builder.facts.used = frozenset()
    with effects.block(builder, "defer", context):
        body(builder, 1, 2)
    builder.facts.deferred |= builder.facts.used
    builder.facts.merge(before)


def region(builder: Builder) -> None:
    arena = builder.variable(INTEGER, Origin.REGION, True, "arena")
    with effects.block(builder, f"region as {arena.name}"):
        builder.declare(arena)
        statements.borrow(builder)
        body(builder)


def match(builder: Builder) -> None:
    matches.match(builder, partial(body, builder, 0, 2))


SIMPLE: list[tuple[float, Step]] = [
    (3, statements.declare), (1.5, statements.borrow), (0.4, statements.alias),
    (2.5, statements.observe), (0.7, statements.compute), (2, statements.assign),
    (1.5, statements.redirect), (1.5, statements.revive), (0.7, statements.increase),
    (1, statements.append), (0.7, statements.bump), (1, statements.consume),
    (1.2, statements.disturb), (4, statements.invoke), (0.12, statements.may_panic),
    (0.4, matches.unpack), (0.5, statements.lend),
]
NESTED: list[tuple[float, Step]] = [
    (0.8, scope), (1.2, branch), (1.2, repeat), (0.9, leave), (0.6, defer), (0.4, region),
    (2.5, match), (0.5, escape),
]
FAVOURED: dict[Hazard | None, tuple[Step, ...]] = {
    Hazard.SCOPE_END: (scope, region, escape),
    Hazard.STORE_IN_PARAMETER: (statements.redirect,),
    Hazard.STORE_IN_STATIC: (statements.redirect,),
    Hazard.MOVE_UNDER_LOAN: (statements.borrow, statements.disturb, statements.lend),
    Hazard.WRITE_UNDER_LOAN: (statements.disturb, statements.lend, match),
    Hazard.OVERLAP: (statements.invoke,),
    Hazard.READ_ONLY: (statements.borrow, statements.assign),
}
