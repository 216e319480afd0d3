"""Blocks, and the statements that hold them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from . import effects, iterators, matches, places, statements, values
from .builder import Builder, Rejected
from .model import Hazard, Origin
from .types import HANDLE, INTEGER, Type


def body(builder: Builder, least: int = 1, most: int = 3) -> None:
    for _ in range(builder.random.randint(least, most)):
        builder.statement(builder)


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


@contextmanager
def lap(builder: Builder, head: str) -> Iterator[None]:
    """The body of `loop head`."""
    label = f"'lap{builder.number()}"
    context = replace(builder.context, labels=(*builder.context.labels, label),
                      barrier=builder.counter)
    before = builder.facts.copy()
    with effects.block(builder, f"{label}: loop {head}", context):
        yield
    builder.facts.merge(before)


def repeat(builder: Builder) -> None:
    if builder.chance(0.4):
        with lap(builder, f"_ in 0..{builder.choose([2, 3])}"):
            body(builder)
        return
    items, storage = iterators.sequence(builder)
    item = matches.binding(builder, items.type.target)
    # The loop itself holds the elements, from one lap to the next.
    cursor = builder.declare(builder.variable(HANDLE, Origin.LOCAL, False), storage)
    with lap(builder, f"{item.name} in {items.text}"):
        item.order = builder.number()
        matches.declare_borrowed(builder, item, storage)
        body(builder)
    builder.scope.remove(cursor)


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


def result(builder: Builder, depth: int = 2) -> str:
    of = builder.context.result
    if of is None:
        return "()"

    def give(of: Type) -> str:
        given = values.value(builder, of, depth)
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
