"""Procedures, plain or generic, that call earlier ones, themselves, and the closures they get."""

from dataclasses import replace
from functools import partial

from . import bodies, control, effects, generic_types, handles, statements
from .builder import Builder, Context
from .generic_types import PARAMETER, substitute, substitute_signature
from .model import NO_LOANS, Callback, Origin, Parameter, Procedure
from .types import HANDLE, Kind, Type


def head(name: str, parameters: list[Parameter], context: Context, more: list[str]) -> str:
    listed = [bodies.FORMS[found.mode].format(found.variable.name, found.type.name)
              for found in parameters]
    result = context.result.name if context.result else "()"
    errors = " | Fault" if context.fallible else ""
    return f"procedure {name}({', '.join(listed + more)}) -> {result}{errors}"


def instantiate(builder: Builder, generic: Procedure, argument: Type) -> Procedure:
    # With no type written, a value such as `None` would leave `T` unknown.
    infers = builder.chance(0.4) and not any(inner.kind is Kind.SUM for inner in argument.reached)
    return replace(
        generic, name=generic.name if infers else f"{generic.name}::<{argument.name}>",
        parameters=[replace(found, type=substitute(found.type, argument))
                    for found in generic.parameters],
        result=generic.result and substitute(generic.result, argument),
        callbacks=[replace(found, signature=substitute_signature(found.signature, argument))
                   for found in generic.callbacks])


def recurse(builder: Builder, itself: Procedure) -> None:
    """The summary is not known yet, so the result is taken to borrow from every argument."""
    summary = builder.facts.copy()
    if itself.result and itself.result.refers:
        summary.returned = bodies.anything_given(itself.parameters)
    with effects.block(builder, "if has_fuel()"):
        statements.invoke(builder, replace(itself, summary=summary))
        if itself.result and builder.chance(0.5):
            builder.emit(f"return {control.result(builder)}")


def receive(builder: Builder, callback: Callback) -> None:
    signature = callback.signature
    variable = builder.variable(HANDLE, Origin.BORROWED, signature.writes)
    variable.name = callback.name
    callee = bodies.unknown(callback.name, signature, bodies.parameters_of(builder, signature))
    handles.keep(builder, variable, NO_LOANS, partial(statements.invoke, builder, callee))


def write_body(builder: Builder, itself: Procedure) -> None:
    for callback in itself.callbacks:
        receive(builder, callback)
    control.body(builder, 1, 3)
    # A new closure on each recursive call would make instances without end.
    if itself.callbacks:
        builder.perhaps(0.9, partial(handles.use, builder))
    else:
        builder.perhaps(0.2, partial(recurse, builder, itself))
    builder.perhaps(0.3, partial(statements.redirect, builder))
    given = control.result(builder)
    builder.emit(given if builder.chance(0.5) else f"return {given}")


def write(builder: Builder, first: list[tuple[str, Type]]) -> Procedure:
    count = builder.random.randint(1, 3) - len(first)
    listed = first + bodies.any_parameters(builder, count, [of for _, of in first])
    near = [of for _, of in listed]
    parameters = [bodies.parameter(builder, mode, of) for mode, of in listed]
    result = bodies.any_result(builder, near)
    if result and builder.chance(0.15):
        result = generic_types.option(result)
    context = Context(result, builder.chance(0.25))
    callbacks = []
    if builder.chance(0.3):
        signature = replace(bodies.any_signature(builder, near), fallible=False)
        callbacks.append(Callback(f"given{builder.number()}", signature, builder.chance(0.3)))
    itself = Procedure(f"step{builder.number()}", parameters, result, context.fallible,
                       builder.facts, callbacks=callbacks)
    more = [f"{'move ' * found.moves}{found.name}: {found.signature.name}" for found in callbacks]
    name = itself.name + ("<T <: Weigh>" if first else "")
    with bodies.body(builder, head(name, parameters, context, more), parameters, context):
        write_body(builder, instantiate(builder, itself, PARAMETER) if first else itself)
    return replace(itself, summary=builder.facts)


def add_plain(builder: Builder) -> None:
    builder.procedures.append(write(builder, []))


def add_generic(builder: Builder) -> None:
    """Its body sees types made of `T`, and earlier generic procedures at those types."""
    pool, procedures = builder.declarations.pool, builder.procedures
    around = builder.random.sample(generic_types.around_parameter(), 3)
    builder.declarations.pool = [*pool[:4], PARAMETER, PARAMETER, *around]
    builder.procedures = procedures + [
        instantiate(builder, found, builder.choose([PARAMETER, *around]))
        for found in builder.generics]
    try:
        generic = write(builder, [(builder.choose(["read", "unique", "move"]), PARAMETER)])
    finally:
        builder.declarations.pool, builder.procedures = pool, procedures
    builder.generics.append(generic)
    for argument in builder.random.sample([found for found in pool if found.weighs], 2):
        procedures.append(instantiate(builder, generic, argument))
