"""Whole programs: statics, procedures, and `run`."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import bodies, control, places, procedures, repertoire, statements, types
from .builder import Builder, Context, Rejected
from .model import Hazard, Origin
from .types import INTEGER, VIEW, Kind

PRELUDE = "\n".join(Path(__file__).with_name(name).read_text()
                    for name in ("prelude.txt", "library.txt"))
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


def add_entry(builder: Builder) -> None:
    context = Context(INTEGER, fallible=True)
    with bodies.body(builder, f"public {procedures.head('run', [], context, [])}", [], context):
        opening: list[repertoire.Step] = [statements.declare, statements.declare, statements.invoke]
        for step in opening:
            with suppress(Rejected):
                builder.attempt([(1, partial(step, builder))])
        control.body(builder, 4, 7)
        for variable in list(builder.scope):
            telling = variable.outlives_call or variable.type.refers or builder.chance(0.3)
            if not telling or not builder.facts.is_usable(variable):
                continue
            if variable in builder.uses:
                with suppress(Rejected):
                    builder.attempt([(1, builder.uses[variable])], 2)
            else:
                statements.log(builder, places.whole(builder, variable))
        builder.emit(f"return {builder.random.randrange(100)}")


def generate(seed: int) -> Program:
    builder = Builder(seed, repertoire.statement)
    add_statics(builder)
    for _ in range(builder.random.randint(1, 3)):
        with suppress(Rejected):
            builder.attempt([(3, partial(procedures.add_plain, builder)),
                             (2, partial(procedures.add_generic, builder))])
    add_entry(builder)
    items = "\n".join([*builder.declarations.items, *builder.lines, ""])
    return Program(seed, builder.hazard if builder.facts.risks else None, items)
