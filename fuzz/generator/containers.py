"""Statements that call methods of collections, of `Option`, and of the generic classes."""

from . import effects, generic_types, places, statements, types, values
from .builder import Builder
from .model import Hazard, Value, interior, owners
from .places import Place
from .types import Kind, Type


def is_holder(of: Type) -> bool:
    return of.make in (generic_types.pair, generic_types.box, generic_types.vector,
                       generic_types.table)


def change(builder: Builder, place: Place, new: Value = Value("")) -> None:
    """Record a call that may free the buffers of `place`, and that stores `new` there."""
    if owners(builder.facts.reach(new.loans)) & owners(place.storage):
        builder.risk(Hazard.OVERLAP)
    effects.check_intact(builder, place.storage)
    effects.write(builder, place.storage, True, None if place.direct else place.root)
    effects.store(builder, place.storage, new.loans)


def put_into(builder: Builder, place: Place) -> None:
    of = place.type.target
    new = values.value(builder, of)
    change(builder, place, new)
    typed = builder.declarations.typed(of, new.text)
    if builder.chance(0.25):
        values.bind(builder, of, Value(f"{place.text}~>exchange({typed})", place.loans), True)
    elif place.type.kind is Kind.VECTOR and builder.chance(0.6):
        builder.emit(f"{place.text}~>push({new.text})")
    else:
        builder.emit(builder.choose([f"{place.text}~>put({typed})",
                                     f"put_in({place.text}, {typed})"]))


def put(builder: Builder) -> None:
    put_into(builder, places.receiver(builder, is_holder))


def rearrange(builder: Builder) -> None:
    place = places.receiver(builder, lambda found: found.kind is Kind.VECTOR)
    change(builder, place)
    methods = ["reverse()", "swap(0, 1)", "reserve(40)", "truncate(2)"]
    builder.emit(f"{place.text}~>{builder.choose(methods)}")


def take(builder: Builder) -> None:
    place = places.receiver(
        builder, lambda found: found.make in (generic_types.option, generic_types.vector))
    change(builder, place)
    taken = f"{place.text}~>take()"
    if place.type.kind is Kind.VECTOR:
        # Two elements stay, because places name them.
        taken = f"if {place.text}~>length() > 2 {{ {place.text}~>pop() }} else {{ None }}"
    values.bind(builder, generic_types.option(place.type.target), Value(taken, place.loans), True)


def peek(builder: Builder) -> None:
    """Keep a pointer that a method gives into its receiver."""
    place = places.find(builder, lambda found: is_holder(found) or found.kind is Kind.ARRAY
                        or found.make is generic_types.option)
    of = types.pointer(place.type.target)
    if place.type.kind is Kind.ARRAY:
        given = Value(f"last_of({place.text})", place.storage)
    elif is_holder(place.type):
        text = builder.choose([f"held_by({place.text})", f"{place.text}~>held()"])
        given = Value(text, interior(place.storage))
    else:
        of, given = generic_types.option(of), Value(f"{place.text}~>get()", interior(place.storage))
    values.bind(builder, of, given, builder.chance(0.7))


def peek_shared(builder: Builder) -> None:
    place = places.find(builder, lambda found: found.make is generic_types.shared)
    given = Value(f"&*{place.text}", interior(place.storage))
    values.bind(builder, types.const_pointer(place.type.target), given, True)


def use_derived(builder: Builder) -> None:
    place = places.find(builder, lambda found: found.derives)
    other = places.of_type(builder, place.type)
    operator = builder.choose(["==", "!=", "<", ">="])
    builder.emit('log("derived ", ' + builder.choose([
        f"if {place.text} {operator} {other.text} {{ 1 }} else {{ 0 }})",
        f"hashed({place.text}))", f"printed({place.text}))",
    ]))


def use_class(builder: Builder) -> None:
    place = places.find(builder, lambda found: found.weighs)
    if builder.chance(0.4):
        builder.emit(f"Weigh::report({place.text})")
        return
    copy = values.duplicate(builder, place)
    statements.log(builder, places.whole(builder, values.bind(builder, place.type, copy, True)))
