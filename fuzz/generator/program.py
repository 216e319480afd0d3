"""Whole programs: statics, procedures that call earlier ones or themselves, and `run`."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import control, effects, places, statements, types
from .builder import Builder, Context, Rejected
from .model import NO_LOANS, Facts, Hazard, Loan, Origin, Parameter, Procedure
from .types import INTEGER, TEXT, VIEW, Kind, Type

PRELUDE = Path(__file__).with_name("prelude.txt").read_text()
MAIN = "public procedure main(ctx: Context) -> i32 {\n    start(ctx)\n    finish(run())\n}\n"


@dataclass(frozen=True)
class Program:
    seed: int
    hazard: Hazard | None  # The kind that it takes, if it takes any.
    items: str

    @property
    def source(self) -> str:
        return f"{self.items}\n{MAIN}\n{PRELUDE}"


def add_statics(builder: Builder) -> None:
    """Each starts with a value whose drop prints nothing, so programs can share an executable."""
    options = [(INTEGER, "7"), (VIEW, '"static"'), (types.nullable(INTEGER), "Ptr::null()")]
    options += [(found, found.parts[-1].build) for found in builder.declarations.pool
                if found.kind is Kind.SUM and found.parts[-1].type is None
                and not found.drop_reads_references]
    count = 3 if builder.hazard is Hazard.STORE_IN_STATIC else builder.random.randint(0, 2)
    for of, initial in builder.random.sample(options, count):
        variable = builder.declare(builder.variable(of, Origin.STATIC, True, "STATIC"))
        builder.emit(f"var {variable.name}: {of.name} = {initial}")


def parameter(builder: Builder, earlier: list[Parameter]) -> Parameter:
    of = builder.declarations.pick()
    if earlier and builder.chance(0.5):
        # A type that an earlier parameter reaches lets arguments overlap and references be stored.
        of = builder.choose(places.paths(builder.choose(earlier).variable.type)).type
    mode = builder.choose(["read", "read", "unique", "unique", "move"])
    if not earlier and builder.chance(0.9 if builder.hazard is Hazard.STORE_IN_PARAMETER else 0.2):
        of, mode = builder.choose(statements.referring_types(builder)), "unique"
    origin = Origin.LOCAL if mode == "move" else Origin.BORROWED
    beyond = builder.variable(of, Origin.BEYOND, mode != "read")
    return Parameter(mode, builder.variable(of, origin, mode != "read", "p"), beyond)


def result_type(builder: Builder, parameters: list[Parameter]) -> Type | None:
    if builder.chance(0.2) and builder.hazard is not Hazard.RETURN:
        return None
    if builder.chance(0.3):
        return builder.declarations.pick()
    reached = builder.choose(places.paths(builder.choose(parameters).variable.type)).type
    if reached.refers and builder.chance(0.7):
        return reached
    return VIEW if reached == TEXT else types.pointer(reached)


def signature(name: str, parameters: list[Parameter], context: Context) -> str:
    forms = {"read": "{}: {}", "unique": "{}: unique {}", "move": "move {}: {}"}
    listed = ", ".join(forms[found.mode].format(found.variable.name, found.variable.type.name)
                       for found in parameters)
    result = context.result.name if context.result else "()"
    return f"procedure {name}({listed}) -> {result}{' | Fault' if context.fallible else ''}"


def recurse(builder: Builder, name: str, parameters: list[Parameter]) -> None:
    """The summary is not known yet, so the result is taken to borrow from every argument."""
    summary = builder.facts.copy()
    context = builder.context
    if context.result and context.result.refers:
        summary.returned = frozenset(Loan(variable) for found in parameters
                                     for variable in (found.variable, found.beyond))
    with effects.block(builder, "if has_fuel()"):
        itself = Procedure(name, parameters, context.result, context.fallible, summary)
        statements.invoke(builder, itself)
        if context.result and builder.chance(0.5):
            builder.emit(f"return {control.result(builder)}")


def add_procedure(builder: Builder) -> None:
    parameters: list[Parameter] = []
    for _ in range(builder.random.randint(1, 3)):
        parameters.append(parameter(builder, parameters))
    context = Context(result_type(builder, parameters), builder.chance(0.25))
    name = f"step{builder.number()}"
    builder.facts = Facts(risks=builder.facts.risks)
    with effects.block(builder, signature(name, parameters, context), context):
        for found in parameters:
            beyond = frozenset([Loan(found.beyond)]) if found.variable.type.refers else NO_LOANS
            builder.facts.holds[found.beyond] = beyond
            builder.declare(found.variable, beyond)
        control.body(builder, 1, 3)
        if builder.chance(0.2):
            with suppress(Rejected):
                builder.attempt([(1, partial(recurse, builder, name, parameters))], 2)
        if builder.chance(0.3):
            with suppress(Rejected):
                builder.attempt([(1, partial(statements.redirect, builder))])
        given = control.result(builder)
        builder.emit(given if builder.chance(0.5) else f"return {given}")
    builder.procedures.append(Procedure(name, parameters, context.result, context.fallible,
                                        builder.facts))


def add_entry(builder: Builder) -> None:
    context = Context(INTEGER, fallible=True)
    builder.facts = Facts(risks=builder.facts.risks)
    with effects.block(builder, f"public {signature('run', [], context)}", context):
        opening: list[control.Step] = [statements.declare, statements.declare, statements.invoke]
        for step in opening:
            with suppress(Rejected):
                builder.attempt([(1, partial(step, builder))])
        control.body(builder, 4, 7)
        for variable in builder.scope:
            telling = variable.outlives_call or variable.type.refers or builder.chance(0.3)
            if telling and builder.facts.is_usable(variable):
                statements.log(builder, places.whole(builder, variable))
        builder.emit(f"return {builder.random.randrange(100)}")


def generate(seed: int) -> Program:
    builder = Builder(seed)
    add_statics(builder)
    for _ in range(builder.random.randint(1, 3)):
        with suppress(Rejected):
            builder.attempt([(1, partial(add_procedure, builder))])
    add_entry(builder)
    items = "\n".join([*builder.declarations.items, *builder.lines, ""])
    return Program(seed, builder.hazard if builder.facts.risks else None, items)
