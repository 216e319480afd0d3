"""Chains of iterator adapters with closures, and the ways to consume them."""

from dataclasses import dataclass, field, replace
from functools import partial

from . import (bodies, calls, closures, control, effects, generic_types, handles, places,
               statements, types, values)
from .builder import Builder
from .model import NO_LOANS, Hazard, Loans, Origin, Procedure, Value, interior, owners
from .types import BOOLEAN, HANDLE, INTEGER, Kind, Signature, Type


@dataclass
class Chain:
    text: str
    item: Type
    source: Loans  # What the first items hold.
    loans: Loans  # What the whole iterator holds.
    drops: bool = False
    stages: list[Procedure] = field(default_factory=list)


def sequence(builder: Builder) -> tuple[places.Place, Loans]:
    """An array, a slice or a `Vec`, and what the addresses of its elements borrow."""
    kinds = (Kind.ARRAY, Kind.SLICE, Kind.VECTOR)
    items = places.find(builder, lambda found: found.kind in kinds)
    if items.type.kind is Kind.SLICE:
        return items, items.loans
    return items, items.storage if items.type.kind is Kind.ARRAY else interior(items.storage)


def source(builder: Builder) -> Chain:
    if builder.chance(0.25):
        of = builder.declarations.pick()
        given = values.value(builder, of)
        text = f"{builder.choose(['once', 'hidden'])}::<{of.name}>({given.text})"
        return Chain(text, of, given.loans, given.loans, of.drop_reads_references)
    items, storage = sequence(builder)
    return Chain(f"{items.text}~>iter()", types.pointer(items.type.target), storage, storage)


def adapt(builder: Builder, chain: Chain) -> None:
    adapter = builder.choose(["map", "map", "filter", "take", "zip"])
    if adapter == "take":
        chain.text += f"~>take({builder.choose([1, 2, 5])})"
    elif adapter == "zip":
        chain.text += "~>zip(once(7i64))"
        chain.item = types.tuple_of(chain.item, INTEGER)
    else:
        result = BOOLEAN
        if adapter == "map":
            result = bodies.any_result(builder, [chain.item]) or INTEGER
        mode = "move" if adapter == "map" else "read"
        made = closures.literal(builder, Signature(((mode, chain.item),), result, True))
        chain.text += f"~>{adapter}({made.text})"
        chain.loans |= made.loans
        chain.drops |= made.holder.type.has_destructor
        chain.stages.append(made.callee)
        chain.item = result if adapter == "map" else chain.item


def advance(builder: Builder, chain: Chain) -> Loans:
    """Record what asking for an item does, and give what the item holds."""
    loans = chain.source
    for stage in chain.stages:
        given = calls.apply(builder, stage, [calls.Argument("", NO_LOANS, loans)])
        loans = loans if stage.result == BOOLEAN else given
    return loans if chain.item.refers else NO_LOANS


def next_item(builder: Builder, chain: Chain, name: str) -> None:
    item = Value(f"{name}~>next()", advance(builder, chain))
    variable = values.bind(builder, generic_types.option(chain.item), item, True)
    statements.log(builder, places.whole(builder, variable))


def loop_over(builder: Builder, chain: Chain) -> None:
    state = builder.variable(replace(HANDLE, has_destructor=True), Origin.LOCAL, False)
    item = builder.variable(chain.item, Origin.LOCAL, False)
    name = f"items{builder.number()}"
    builder.emit(f"let {name} = {chain.text}")
    builder.declare(state, chain.loans)
    loans = advance(builder, chain)
    with control.lap(builder, f"{item.name} in move {name}"):
        builder.declare(item, loans)
        statements.log(builder, places.whole(builder, item))
        control.body(builder, 0, 2)
    builder.scope.remove(state)


def iterate(builder: Builder) -> None:
    chain = source(builder)
    for _ in range(builder.random.randint(0, 2)):
        adapt(builder, chain)
    effects.check_intact(builder, chain.loans)
    ending = builder.choose(["keep", "keep", "loop", "loop", "collect", "count"])
    if ending == "keep":
        variable = builder.variable(replace(HANDLE, has_destructor=chain.drops), Origin.LOCAL,
                                    True, "items")
        builder.emit(f"var {variable.name} = {chain.text}")
        handles.keep(builder, variable, chain.loans,
                     partial(next_item, builder, chain, variable.name))
    elif ending == "loop":
        loop_over(builder, chain)
    elif ending == "collect":
        last = Value(f"{chain.text}~>collect(heap())~>pop()", advance(builder, chain))
        values.bind(builder, generic_types.option(chain.item), last, True)
    else:
        advance(builder, chain)
        builder.emit(f'log("count ", {chain.text}~>count() as i64)')


def visit(builder: Builder) -> None:
    """Pass a closure, with no types written, to a procedure that holds the elements meanwhile."""
    items, storage = sequence(builder)
    of = items.type.target
    made = closures.literal(builder, Signature((("read", of),), None, True), typed=False)
    if owners(made.loans) & owners(storage) and made.callee.summary.written:
        builder.risk(Hazard.OVERLAP)
    effects.check_intact(builder, storage)
    calls.apply(builder, made.callee, [calls.Argument("", storage, builder.facts.follow(storage))])
    builder.emit(f"each::<{of.name}>({items.text}, {made.text})")
