"""Closure literals. In the model a closure is a procedure whose captures are further parameters."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from . import bodies, control, effects, places, statements, values
from .builder import Builder, Context, Rejected
from .model import (NO_LOANS, Capture, Closure, Hazard, Loan, Origin, Parameter, Procedure, Value,
                    Variable)
from .types import HANDLE, Kind, Signature, Type, parenthesised

DEEPEST = 3  # Deeper than this, a body has no statements.
LAST_DEPTH = 6


def capturable(builder: Builder, moves: bool) -> list[Variable]:
    """A few variables, more likely recent ones."""
    found = [variable for variable in builder.scope
             if variable.origin not in (Origin.STATIC, Origin.REGION)
             and variable.type.kind is not Kind.HANDLE and builder.facts.is_usable(variable)
             and (not moves or variable.origin is not Origin.ALIAS and variable.type.copies
                  or variable.origin is Origin.LOCAL and variable.order >= builder.context.barrier)]
    return [variable for variable in found[-6:] if builder.chance(0.6)]


def inside(builder: Builder, outer: Variable, writes: bool) -> Parameter:
    """How the body sees a captured variable."""
    reached = builder.facts.reach(places.whole(builder, outer).loans)
    variable = Variable(outer.name, outer.type, Origin.BORROWED, writes and outer.writable,
                        builder.number())
    writable = writes and all(loan.owner.writable for loan in reached)
    return Parameter("read", outer.type, variable,
                     builder.variable(outer.type, Origin.BEYOND, writable))


def head(signature: Signature, parameters: list[Parameter], typed: bool) -> str:
    if not typed:
        return f"|{', '.join(found.variable.name for found in parameters)}|"
    listed = (bodies.FORMS[found.mode].format(found.variable.name, parenthesised(found.type.name))
              for found in parameters)
    return f"|{', '.join(listed)}| -> {signature.outcome}"


def write_body(builder: Builder) -> None:
    if builder.context.depth <= DEEPEST:
        control.body(builder, 0, 2)
        builder.perhaps(0.4, partial(statements.redirect, builder))
    builder.perhaps(0.6, partial(statements.observe, builder))
    given = control.result(builder, values.DEPTH if builder.context.depth <= DEEPEST else -1)
    builder.emit(given if builder.chance(0.6) else f"return {given}")


def literal(builder: Builder, signature: Signature, typed: bool = True,
            captures: list[Variable] | None = None,
            write: Callable[[Builder], None] = write_body) -> Closure:
    """A closure that may use `captures`, or else a few variables of its own choice."""
    if builder.context.depth > LAST_DEPTH:
        raise Rejected
    moves = builder.chance(0.4)
    offered = {outer: inside(builder, outer, signature.writes)
               for outer in (capturable(builder, moves) if captures is None else captures)}
    parameters = bodies.parameters_of(builder, signature)
    context = Context(signature.result, signature.fallible, depth=builder.context.depth)
    facts, start = builder.facts, len(builder.lines)
    opening = f"{'move ' if moves else ''}{head(signature, parameters, typed)}"
    with bodies.body(builder, opening, [*offered.values(), *parameters], context):
        write(builder)
    summary, builder.facts = builder.facts, facts
    if summary.risks > facts.risks and builder.hazard is Hazard.READ_ONLY and not signature.writes:
        # A write to a capture would change the closure's type (E-TYP-9018).
        raise Rejected
    facts.risks = summary.risks
    text = "\n".join(builder.lines[start:]).strip()
    del builder.lines[start:]

    mentioned = set(re.findall(r"\w+", text))
    taken = {outer: inner for outer, inner in offered.items() if outer.name in mentioned}
    drops = moves and any(outer.type.drop_reads_references for outer in taken)
    holder = builder.variable(replace(HANDLE, has_destructor=drops), Origin.LOCAL, True, "call")
    loans, kept = NO_LOANS, []
    for outer, inner in taken.items():
        place = places.whole(builder, outer)
        facts.used |= {outer}
        if moves and not outer.type.copies:
            effects.move(builder, place)
        loans |= place.loans if moves else place.storage
        kept.append(Capture(inner, frozenset([Loan(holder)]) if moves else place.storage))
    facts.holds[holder] = loans
    callee = Procedure(holder.name, parameters, signature.result, signature.fallible, summary, kept)
    return Closure(text, callee, holder, loans)


def boxed(builder: Builder, of: Type, depth: int) -> Value:
    assert of.signature
    made = literal(builder, of.signature, captures=None if depth >= 0 else [])
    return Value(f"same::<{of.name}>(Box::new(heap(), {made.text}))", made.loans)
