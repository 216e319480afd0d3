"""What procedures and closures share: their signatures, their parameters, and a model of a body."""

from collections.abc import Iterator
from contextlib import contextmanager

from . import effects, places, statements, types
from .builder import Builder, Context
from .model import NO_LOANS, Facts, Hazard, Loan, Origin, Parameter, Procedure, Variable
from .types import TEXT, VIEW, Signature, Type

FORMS = {"read": "{}: {}", "unique": "{}: unique {}", "move": "move {}: {}"}


def any_parameters(builder: Builder, count: int, near: list[Type]) -> list[tuple[str, Type]]:
    """A type that `near` or an earlier parameter reaches lets references overlap and be stored."""
    chosen: list[tuple[str, Type]] = []
    for _ in range(count):
        of, related = builder.declarations.pick(), near + [of for _, of in chosen]
        if related and builder.chance(0.5):
            of = reached_from(builder, related)
        mode = builder.choose(["read", "read", "unique", "unique", "move"])
        stores = builder.chance(0.9 if builder.hazard is Hazard.STORE_IN_PARAMETER else 0.2)
        if stores and not chosen:
            of, mode = builder.choose(statements.referring_types(builder)), "unique"
        chosen.append((mode, of))
    return chosen


def reached_from(builder: Builder, roots: list[Type]) -> Type:
    return builder.choose(places.paths(builder.choose(roots))).type


def any_result(builder: Builder, near: list[Type]) -> Type | None:
    if builder.chance(0.2) and builder.hazard is not Hazard.RETURN:
        return None
    if not near or builder.chance(0.3):
        return builder.declarations.pick()
    reached = reached_from(builder, near)
    if reached.refers and builder.chance(0.7):
        return reached
    return VIEW if reached == TEXT else types.pointer(reached)


def any_signature(builder: Builder, near: list[Type]) -> Signature:
    """A closure's, whose types are related to those in `near`."""
    parameters = any_parameters(builder, builder.random.randint(0, 2), near)
    result = any_result(builder, near + [of for _, of in parameters])
    return Signature(tuple(parameters), result, builder.chance(0.65), builder.chance(0.1))


def parameter(builder: Builder, mode: str, of: Type) -> Parameter:
    origin = Origin.LOCAL if mode == "move" else Origin.BORROWED
    beyond = builder.variable(of, Origin.BEYOND, mode != "read")
    return Parameter(mode, of, builder.variable(of, origin, mode != "read", "p"), beyond)


def parameters_of(builder: Builder, signature: Signature) -> list[Parameter]:
    return [parameter(builder, mode, of) for mode, of in signature.parameters]


def anything_given(parameters: list[Parameter]) -> frozenset[Loan]:
    return frozenset(Loan(variable) for found in parameters
                     for variable in (found.variable, found.beyond))


def unknown(name: str, signature: Signature, parameters: list[Parameter]) -> Procedure:
    """A callee whose body is not known. It writes what it may, and may return any of it."""
    written = frozenset[Variable](found.variable for found in parameters if found.mode == "unique")
    summary = Facts(written=written, freed=written)
    if signature.result and signature.result.refers:
        summary.returned = anything_given([found for found in parameters if found.mode != "move"])
        summary.returned |= {Loan(found.beyond) for found in parameters}
    return Procedure(name, parameters, signature.result, signature.fallible, summary,
                     is_known=False)


@contextmanager
def body(builder: Builder, head: str, parameters: list[Parameter],
         context: Context) -> Iterator[None]:
    """Start with the statics and `parameters` alone. The facts at the end are the summary."""
    outer = builder.scope
    builder.scope = [found for found in outer if found.origin is Origin.STATIC]
    builder.facts = Facts(risks=builder.facts.risks)
    with effects.block(builder, head, context):
        for found in parameters:
            beyond = frozenset([Loan(found.beyond)]) if found.type.refers else NO_LOANS
            builder.facts.holds[found.beyond] = beyond
            builder.declare(found.variable, beyond)
        yield
    builder.scope = outer
