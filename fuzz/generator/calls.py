"""Calls to the procedures written so far, with the callee's summary applied to the model."""

from dataclasses import dataclass

from . import closures, effects, values
from .builder import Builder, Rejected
from .model import (NO_LOANS, Callback, Hazard, Loan, Loans, Origin, Parameter, Procedure, Value,
                    Variable, interior, owners)
from .types import Type


@dataclass(frozen=True)
class Argument:
    text: str
    storage: Loans
    loans: Loans


class Bindings:
    """What the callee's parameters stand for in the caller."""

    def __init__(self, builder: Builder, callee: Procedure, arguments: list[Argument]) -> None:
        self.meanings: dict[Variable, Loans] = {}
        for parameter, argument in zip(callee.parameters, arguments):
            self.meanings[parameter.variable] = argument.storage
            self.meanings[parameter.beyond] = builder.facts.reach(argument.loans)
        for capture in callee.captures:
            held = builder.facts.follow(capture.storage)
            self.meanings[capture.parameter.variable] = capture.storage
            self.meanings[capture.parameter.beyond] = builder.facts.reach(held)

    def of(self, variable: Variable) -> Loans:
        if variable.origin is Origin.STATIC:
            return frozenset([Loan(variable)])
        return self.meanings.get(variable, NO_LOANS)

    def translate(self, loans: Loans) -> Loans:
        return NO_LOANS.union(*(interior(self.of(loan.owner)) if loan.interior
                                else self.of(loan.owner) for loan in loans))


def argument(builder: Builder, parameter: Parameter, depth: int) -> Argument:
    of = parameter.type
    if parameter.mode == "move":
        owned = values.value(builder, of, depth)
        return Argument(owned.text, NO_LOANS, owned.loans)
    if parameter.mode == "read" and builder.chance(0.6 if of.copies else 0.15):
        fresh = values.BUILDERS[of.kind](builder, of, depth)
        temporary = builder.variable(of, Origin.LOCAL, False)
        return Argument(builder.declarations.typed(of, fresh.text),
                        frozenset([Loan(temporary)]), fresh.loans)
    place = values.some_place(builder, of, parameter.mode == "unique")
    return Argument(place.text, place.storage, place.loans)


def check_exclusive(builder: Builder, callee: Procedure, bindings: Bindings) -> None:
    summary = callee.summary
    statics = [found for found in summary.used | summary.written if found.origin is Origin.STATIC]
    captured = [found for capture in callee.captures
                for found in (capture.parameter.variable, capture.parameter.beyond)]
    groups = [[parameter.variable, parameter.beyond] for parameter in callee.parameters]
    groups += [statics, captured]
    for group in groups:
        written = [loan for found in group if found in summary.written
                   or found.origin is Origin.BORROWED and found.writable and group is not captured
                   for loan in bindings.of(found)]
        reached = [loan for other in groups if other is not group
                   for found in other for loan in bindings.of(found)]
        if owners(written) & owners(reached):
            builder.risk(Hazard.OVERLAP)
            return


def apply_summary(builder: Builder, callee: Procedure, bindings: Bindings) -> None:
    summary = callee.summary
    builder.facts.used |= {found for found in summary.used if found.origin is Origin.STATIC}
    parameters = callee.parameters + [capture.parameter for capture in callee.captures]
    for variable in sorted(summary.written, key=lambda found: found.order):
        if not variable.outlives_call:
            continue
        storage = bindings.of(variable)
        if not all(loan.owner.writable for loan in storage):
            builder.risk(Hazard.READ_ONLY)
        effects.write(builder, storage, variable in summary.freed)
        held = summary.holds.get(variable, NO_LOANS)
        own = {parameter.beyond for parameter in parameters
               if variable in (parameter.variable, parameter.beyond)}
        gained = frozenset(loan for loan in held if loan.owner not in own)
        effects.store(builder, storage, bindings.translate(gained))


def apply(builder: Builder, callee: Procedure, arguments: list[Argument]) -> Loans:
    """Record a call, and give what its result holds."""
    for given in arguments:
        effects.check_intact(builder, given.storage | given.loans)
    bindings = Bindings(builder, callee, arguments)
    if callee.callbacks or not callee.is_known:
        reached = owners(loan for loans in bindings.meanings.values() for loan in loans)
        if any(found.origin is Origin.STATIC for found in reached):
            builder.risk(Hazard.OVERLAP)
    check_exclusive(builder, callee, bindings)
    apply_summary(builder, callee, bindings)
    return bindings.translate(callee.summary.returned)


def closure_argument(builder: Builder, callback: Callback, others: list[Argument]) -> Argument:
    """The callee is taken to call it once, with arguments that borrow nothing."""
    made = closures.literal(builder, callback.signature)
    reached = NO_LOANS.union(*(given.storage | given.loans for given in others))
    if owners(builder.facts.reach(made.loans)) & owners(builder.facts.reach(reached)):
        if callback.signature.writes or builder.chance(0.7):
            builder.risk(Hazard.OVERLAP)
    apply(builder, made.callee, [])
    return Argument(made.text, NO_LOANS, made.loans)


def call(builder: Builder, callee: Procedure, depth: int) -> Value:
    if callee.fallible and not builder.context.fallible:
        raise Rejected
    arguments = [argument(builder, parameter, depth) for parameter in callee.parameters]
    arguments += [closure_argument(builder, found, arguments) for found in callee.callbacks]
    loans = apply(builder, callee, arguments)
    if any(loan.owner.origin is Origin.LOCAL and loan.owner not in builder.scope for loan in loans):
        builder.risk(Hazard.SCOPE_END)
    listed = ", ".join([*callee.leading, *(given.text for given in arguments)])
    return Value(f"{callee.name}({listed}){'?' if callee.fallible else ''}", loans)


def giving(builder: Builder, of: Type, depth: int) -> Value:
    callee = builder.choose([found for found in builder.procedures if found.result == of])
    return call(builder, callee, depth - 1)
