"""Calls to the procedures written so far, with the callee's summary applied to the model."""

from dataclasses import dataclass

from . import effects, values
from .builder import Builder, Rejected
from .model import (NO_LOANS, Hazard, Loan, Loans, Origin, Parameter, Procedure, Value, Variable,
                    interior, owners)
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

    def of(self, variable: Variable) -> Loans:
        if variable.origin is Origin.STATIC:
            return frozenset([Loan(variable)])
        return self.meanings.get(variable, NO_LOANS)

    def translate(self, loans: Loans) -> Loans:
        return NO_LOANS.union(*(interior(self.of(loan.owner)) if loan.interior
                                else self.of(loan.owner) for loan in loans))


def argument(builder: Builder, parameter: Parameter, depth: int) -> Argument:
    of = parameter.variable.type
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
    groups = [[parameter.variable, parameter.beyond] for parameter in callee.parameters] + [statics]
    for group in groups:
        written = [loan for found in group if found in summary.written
                   or found.origin is Origin.BORROWED and found.writable
                   for loan in bindings.of(found)]
        reached = [loan for other in groups if other is not group
                   for found in other for loan in bindings.of(found)]
        if owners(written) & owners(reached):
            builder.risk(Hazard.OVERLAP)
            return


def apply_summary(builder: Builder, callee: Procedure, bindings: Bindings) -> None:
    summary = callee.summary
    builder.facts.used |= {found for found in summary.used if found.origin is Origin.STATIC}
    for variable in sorted(summary.written, key=lambda found: found.order):
        if not variable.outlives_call:
            continue
        storage = bindings.of(variable)
        if not all(loan.owner.writable for loan in storage):
            builder.risk(Hazard.READ_ONLY)
        effects.write(builder, storage, variable in summary.freed)
        held = summary.holds.get(variable, NO_LOANS)
        own = {parameter.beyond for parameter in callee.parameters
               if variable in (parameter.variable, parameter.beyond)}
        gained = frozenset(loan for loan in held if loan.owner not in own)
        effects.store(builder, storage, bindings.translate(gained))


def call(builder: Builder, callee: Procedure, depth: int) -> Value:
    if callee.fallible and not builder.context.fallible:
        raise Rejected
    arguments = [argument(builder, parameter, depth) for parameter in callee.parameters]
    for given in arguments:
        effects.check_intact(builder, given.storage | given.loans)
    bindings = Bindings(builder, callee, arguments)
    check_exclusive(builder, callee, bindings)
    apply_summary(builder, callee, bindings)
    loans = bindings.translate(callee.summary.returned)
    if any(loan.owner.origin is Origin.LOCAL and loan.owner not in builder.scope for loan in loans):
        builder.risk(Hazard.SCOPE_END)
    listed = ", ".join(given.text for given in arguments)
    return Value(f"{callee.name}({listed}){'?' if callee.fallible else ''}", loans)


def giving(builder: Builder, of: Type, depth: int) -> Value:
    callee = builder.choose([found for found in builder.procedures if found.result == of])
    return call(builder, callee, depth - 1)
