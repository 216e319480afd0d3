"""Expressions of a wanted type. One that needs a place to borrow may first declare a variable."""

from collections.abc import Callable
from functools import partial

from . import calls, closures, conduits, effects, generic_types, places
from .builder import Builder, Rejected
from .declarations import fill
from .model import NO_LOANS, Loan, Origin, Value, Variable, interior
from .places import Place
from .types import BOOLEAN, INTEGER, TEXT, VIEW, Kind, Type, array

WORDS = ["", "a", "pq", "word", "a rather longer line of text"]
DEPTH = 2


def value(builder: Builder, of: Type, depth: int = DEPTH) -> Value:
    """An owned value. Below depth 0 it moves nothing and calls nothing."""
    steps: list[tuple[float, Callable[[Builder, Type, int], Value]]] = [(4, BUILDERS[of.kind])]
    if of.copies:
        steps.append((0.5 if builder.context.borrows_afresh else 3, copied))
    elif depth >= 0:
        steps.append((2.5, moved))
    if depth > 0:
        steps += [(0.3, conditional), (0.25, replaced), (0.7, passed_on), (0.3, duplicated)]
        if returns_option(builder):
            steps.append((1, unwrapped))
        if any(procedure.result == of for procedure in builder.procedures):
            steps.append((3, calls.giving))
    return builder.attempt([(weight, partial(step, builder, of, depth)) for weight, step in steps])


def inner(depth: int) -> int:
    return depth - 1 if depth > 0 else depth


def bind(builder: Builder, of: Type, initial: Value, writable: bool) -> Variable:
    variable = builder.variable(of, Origin.LOCAL, writable)
    builder.emit(f"{'var' if writable else 'let'} {variable.name}: {of.name} = {initial.text}")
    return builder.declare(variable, initial.loans)


def some_place(builder: Builder, of: Type, writable: bool = False) -> Place:
    """A place in scope, or else a new variable."""
    if builder.chance(0.2 if builder.context.borrows_afresh else 0.85):
        try:
            return places.of_type(builder, of, writable)
        except Rejected:
            pass
    variable = bind(builder, of, value(builder, of, -1), writable or builder.chance(0.8))
    return places.whole(builder, variable)


def copied(builder: Builder, of: Type, _depth: int) -> Value:
    place = places.of_type(builder, of)
    return Value(place.text, place.loans)


def moved(builder: Builder, of: Type, _depth: int) -> Value:
    place = places.of_type(builder, of, movable=True)
    effects.move(builder, place)
    return Value(f"move {place.text}", place.loans)


def replaced(builder: Builder, of: Type, _depth: int) -> Value:
    new = value(builder, of, -1)
    place = places.of_type(builder, of, writable=True)
    effects.overwrite(builder, place, new.loans)
    return Value(f"replace({place.text}, {new.text})", place.loans)


def passed_on(builder: Builder, of: Type, depth: int) -> Value:
    given = value(builder, of, depth - 1)
    return Value(conduits.value(builder, of, given.text), given.loans)


def returns_option(builder: Builder) -> bool:
    context = builder.context
    return (context.result is not None and context.result.make is generic_types.option
            and not context.fallible and not context.in_defer)


def unwrapped(builder: Builder, of: Type, depth: int) -> Value:
    given = value(builder, generic_types.option(of), depth - 1)
    return Value(f"same::<Option<{of.name}>>({given.text})?", given.loans)


def duplicate(builder: Builder, place: Place) -> Value:
    """A new value made from `place`, by whichever class its type has."""
    forms = ["Weigh::twin(#)"] * place.type.weighs + ["Clone::clone(#)"] * place.type.clones
    if place.type.weighs and place.type.make is generic_types.pair:
        forms += ["(# + #)", "(-#)"]
    return Value(fill(builder.choose(forms), place.text), place.loans)


def duplicated(builder: Builder, of: Type, _depth: int) -> Value:
    return duplicate(builder, places.of_type(builder, of))


def conditional(builder: Builder, of: Type, depth: int) -> Value:
    test = condition(builder)
    first, second = value(builder, of, inner(depth)), value(builder, of, inner(depth))
    text = f"(if {test} {{ {first.text} }} else {{ {second.text} }})"
    return Value(text, first.loans | second.loans)


def condition(builder: Builder, likely: bool = True) -> str:
    """A test that holds about three times in four, or one time in four."""
    if builder.chance(0.6):
        return f"roll() {'!=' if likely else '=='} 0"
    return f"({value(builder, INTEGER, -1).text}) & 3 {'!=' if likely else '=='} 1"


def integer(builder: Builder, of: Type, depth: int) -> Value:
    if of == BOOLEAN:
        return Value(f"({condition(builder)})")
    if depth <= 0 or builder.chance(0.3):
        return Value(f"{builder.random.randrange(100)}{of.name}")
    if of != INTEGER:
        return Value(f"({value(builder, INTEGER, depth - 1).text} as {of.name})")
    if builder.chance(0.4):
        place = places.find(builder, lambda _: True)
        return Value(builder.declarations.digest(place.type, place.text))
    left = value(builder, of, depth - 1).text
    if builder.context.fallible and builder.chance(0.2):
        return Value(f"attempt({left})?")
    if builder.chance(0.06):
        return Value(f"({left} / roll())")
    operator = builder.choose(["+%", "-%", "*%", "&", "|", "+", "-", "*"])
    return Value(f"({left} {operator} {value(builder, of, depth - 1).text})")


def text(builder: Builder, _of: Type, depth: int) -> Value:
    source = value(builder, VIEW, -1) if depth > 0 else literal(builder)
    return Value(f"text({source.text})")


def literal(builder: Builder) -> Value:
    return Value(f'"{builder.choose(WORDS)}"')


def view(builder: Builder, _of: Type, _depth: int) -> Value:
    if builder.chance(0.25):
        return literal(builder)
    if builder.chance(0.2):
        place = places.find(builder, lambda found: found.is_shape or found.kind is Kind.CLASS)
        borrowed = place.loans if place.type.kind is Kind.CLASS else place.storage
        return Value(f"{place.text}~>label()", interior(builder.facts.reach(borrowed)))
    place = some_place(builder, TEXT)
    return Value(f"string::as_view({place.text})", interior(place.storage))


def pointer(builder: Builder, of: Type, depth: int) -> Value:
    regions = [variable for variable in builder.scope if variable.origin is Origin.REGION]
    if regions and builder.chance(0.5):
        region = builder.choose(regions)
        stored = value(builder, of.target, inner(depth))
        storage = frozenset([Loan(region)])
        effects.store(builder, storage, stored.loans)
        operand = builder.declarations.typed(of.target, stored.text)
        return Value(f"&({region.name} ^ {operand})", storage)
    place = some_place(builder, of.target)
    return Value(conduits.address(builder, of.target, place.text), place.storage)


def sliced(builder: Builder, of: Type, _depth: int) -> Value:
    if builder.chance(0.2):
        place = places.of_type(builder, of)
        return Value(f"{place.text}[{builder.choose(['..', '..1', '0..=0', '1..'])}]", place.loans)
    arrays = [found for found in builder.declarations.pool
              if found.kind in (Kind.ARRAY, Kind.VECTOR) and found.target == of.target]
    place = some_place(builder, builder.choose(arrays or [array(of.target, 2)]))
    storage = interior(place.storage) if place.type.owns_buffer else place.storage
    return Value(f"{place.text}[{builder.choose(['..', '1..', '..2'])}]", storage)


def class_value(builder: Builder, _of: Type, depth: int) -> Value:
    # A new object that needs another `$Shape` could go on for ever.
    shapes = [found for found in builder.declarations.pool
              if found.is_shape and (depth >= 0 or not found.reaches_class)]
    place = some_place(builder, builder.choose(shapes))
    return Value(f"({place.text} as $Shape)", place.storage)


def product(builder: Builder, of: Type, depth: int) -> Value:
    fields = [value(builder, member, inner(depth)) for member in of.members]
    loans = NO_LOANS.union(*(field.loans for field in fields))
    effects.check_intact(builder, loans)
    listed = ", ".join(fill(part.build, field.text) for part, field in zip(of.parts, fields))
    return Value(fill(of.build, listed), loans)


def variant(builder: Builder, of: Type, depth: int) -> Value:
    case = builder.random.choices(of.parts, [4 if part.type else 1 for part in of.parts])[0]
    if case.type is None:
        return Value(case.build)
    payload = value(builder, case.type, inner(depth))
    return Value(fill(case.build, payload.text), payload.loans)


def callback(builder: Builder, of: Type, depth: int) -> Value:
    return closures.boxed(builder, of, depth)


BUILDERS: dict[Kind, Callable[[Builder, Type, int], Value]] = {
    Kind.INTEGER: integer,
    Kind.TEXT: text,
    Kind.VIEW: view,
    Kind.POINTER: pointer,
    Kind.SLICE: sliced,
    Kind.CLASS: class_value,
    Kind.PRODUCT: product,
    Kind.ARRAY: product,
    Kind.SUM: variant,
    Kind.VECTOR: product,
    Kind.PARAMETER: duplicated,
    Kind.CALLBACK: callback,
}
