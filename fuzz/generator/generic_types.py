"""Instances of the generic types in library.txt and `std`, and putting a type in place of `T`."""

from collections.abc import Callable
from dataclasses import replace

from .types import INTEGER, Kind, Part, Signature, Type, pointer, slice_of, tuple_of

PARAMETER = Type("T", Kind.PARAMETER, copies=False, has_destructor=True, weighs=True)
NOTHING = Type("Nothing", Kind.PRODUCT, build="Nothing {}", copies=False, weighs=True,
               derives=True, clones=True)
TOKEN = Type("Token", Kind.PRODUCT, build="Token {}", copies=False, has_destructor=True,
             weighs=True)

Maker = Callable[..., Type]


def instance(make: Maker, shape: Type, derives: bool, *arguments: Type) -> Type:
    """`shape`, with each class that all its arguments have."""
    return replace(shape, make=make, arguments=arguments,
                   weighs=all(found.weighs for found in arguments),
                   derives=derives and all(found.derives for found in arguments),
                   clones=derives and all(found.clones for found in arguments))


def pair(first: Type, second: Type) -> Type:
    parts = (Part(first, "#.first", "first: #"), Part(second, "#.second", "second: #"))
    shape = Type(f"Pair<{first.name}, {second.name}>", Kind.PRODUCT, parts, "Pair { # }", False)
    return instance(pair, shape, True, first, second)


def either(left: Type, right: Type) -> Type:
    forms = ("Either::Left(#)", "Either::Right { item: # }")
    cases = tuple(Part(member, form, form) for member, form in zip((left, right), forms))
    shape = Type(f"Either<{left.name}, {right.name}>", Kind.SUM, cases, copies=False)
    return instance(either, shape, True, left, right)


def option(item: Type) -> Type:
    cases = (Part(item, "Some(#)", "Some(#)"), Part(None, "None", "None"))
    shape = Type(f"Option<{item.name}>", Kind.SUM, cases, copies=item.copies)
    return instance(option, shape, True, item)


def guard(kept: Type) -> Type:
    """Its destructor weighs what it keeps, so a type that cannot be weighed gets a plain box."""
    if not kept.weighs:
        return box(kept)
    shape = Type(f"Guard<{kept.name}>", Kind.PRODUCT, (Part(kept, "(*#)", "kept: #"),),
                 "Guard { # }", copies=False, has_destructor=True)
    return instance(guard, shape, False, kept)


def row(item: Type) -> Type:
    parts = (Part(item, "#[0usize]"), Part(item, "#.items[1]"))
    shape = Type(f"Row<{item.name}, 2>", Kind.PRODUCT, parts, "Row { items: [#] }", copies=False,
                 is_sealed=True)
    return instance(row, shape, False, item)


def box(item: Type) -> Type:
    shape = Type(f"Box<{item.name}>", Kind.PRODUCT, (Part(item, "(*#)"),),
                 f"Box::<{item.name}>::new(heap(), #)", copies=False, owns_buffer=True)
    return instance(box, shape, True, item)


def vector(item: Type) -> Type:
    shape = Type(f"Vec<{item.name}>", Kind.VECTOR, (Part(item, "#[0]"), Part(item, "#[at(1)]")),
                 f"vector::<{item.name}>(#)", copies=False, owns_buffer=True)
    return instance(vector, shape, False, item)


def shared(item: Type) -> Type:
    shape = Type(f"Rc<{item.name}>", Kind.PRODUCT, (Part(item, "(*#)"),),
                 f"Rc::<{item.name}>::new(heap(), #)", copies=False, is_frozen=True,
                 owns_buffer=True)
    return replace(instance(shared, shape, True, item), clones=True)


def table(item: Type) -> Type:
    shape = Type(f"Map<i64, {item.name}>", Kind.PRODUCT, (Part(item, "#[0i64]"),),
                 f"table::<{item.name}>(#)", copies=False, owns_buffer=True)
    return instance(table, shape, False, item)


def callback(signature: Signature) -> Type:
    return Type(f"Box<{signature.name}>", Kind.CALLBACK, copies=False, has_destructor=True,
                signature=signature)


UNARY: list[Maker] = [option, option, guard, row, box, box, vector, vector, shared, table]
BINARY: list[Maker] = [pair, either]


def around_parameter() -> list[Type]:
    """Types that the body of a generic procedure can use."""
    inner = [PARAMETER, pointer(PARAMETER)]
    return [*inner, slice_of(PARAMETER), tuple_of(PARAMETER, INTEGER), pair(*inner), either(*inner),
            *(make(item) for make in UNARY for item in inner)]


def substitute(of: Type, argument: Type) -> Type:
    if of == PARAMETER:
        return argument
    if of.make is None or not of.is_generic:
        return of
    return of.make(*(substitute(found, argument) for found in of.arguments))


def substitute_signature(signature: Signature, argument: Type) -> Signature:
    parameters = tuple((mode, substitute(of, argument)) for mode, of in signature.parameters)
    result = signature.result and substitute(signature.result, argument)
    return replace(signature, parameters=parameters, result=result)
