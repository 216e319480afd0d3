"""Every kind of statement, how often each is chosen, and the use that follows a hazard."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from . import containers, control, handles, iterators, matches, places, statements
from .builder import Builder, Rejected
from .model import Hazard, Origin
from .types import Kind

Step = Callable[[Builder], None]
DEEPEST = 3
SIMPLE: list[tuple[float, Step]] = [
    (3, statements.declare), (1.5, statements.borrow), (0.4, statements.alias),
    (2.5, statements.observe), (0.7, statements.compute), (2, statements.assign),
    (1.5, statements.redirect), (1.5, statements.revive), (0.7, statements.increase),
    (1, statements.append), (0.7, statements.bump), (1, statements.consume),
    (1.2, statements.disturb), (4, statements.invoke), (0.12, statements.may_panic),
    (0.4, matches.unpack), (0.5, statements.lend), (3, handles.use), (0.3, handles.discard),
    (0.4, handles.format_), (0.3, handles.opaque), (1.5, containers.put), (0.8, containers.take),
    (0.5, containers.rearrange), (1, containers.peek), (0.4, containers.use_derived),
    (0.4, containers.use_class), (1, containers.peek_shared),
]
NESTED: list[tuple[float, Step]] = [
    (0.8, control.scope), (1.2, control.branch), (1.2, control.repeat), (0.9, control.leave),
    (0.6, control.defer), (0.4, control.region), (2.5, control.match), (0.5, control.escape),
    (2.5, handles.closure), (0.3, handles.finally_), (1.5, handles.call_boxed),
    (1.5, iterators.iterate), (0.6, iterators.visit), (0.8, handles.smuggle),
]
FAVOURED: dict[Hazard | None, tuple[Step, ...]] = {
    Hazard.SCOPE_END: (control.scope, control.region, control.escape, handles.smuggle),
    Hazard.STORE_IN_PARAMETER: (statements.redirect,),
    Hazard.STORE_IN_STATIC: (statements.redirect,),
    Hazard.MOVE_UNDER_LOAN: (statements.borrow, statements.disturb, statements.lend),
    Hazard.WRITE_UNDER_LOAN: (statements.disturb, statements.lend, containers.peek,
                              control.match, handles.smuggle),
    Hazard.OVERLAP: (statements.invoke,),
    Hazard.READ_ONLY: (statements.borrow, statements.assign),
}


def statement(builder: Builder) -> None:
    table = SIMPLE + NESTED if builder.context.depth < DEEPEST else SIMPLE
    favoured = FAVOURED.get(builder.hazard, ()) if builder.facts.risks == 0 else ()
    steps = [(weight * (5 if step in favoured else 1), partial(step, builder))
             for weight, step in table]
    with suppress(Rejected):
        builder.attempt(steps)
    use_what_has_ended(builder)


def use_what_has_ended(builder: Builder) -> None:
    """In a risky program, follow a hazard at once with the use that makes it matter."""
    hazard, facts = builder.hazard, builder.facts
    if hazard is None or not builder.dares(hazard) or facts.risks:
        return
    ended = [found for found in builder.scope if found.origin is not Origin.REGION
             and ((found, hazard) in facts.stale
                  or hazard is Hazard.USE_AFTER_MOVE and facts.is_moved(found, ""))]
    if ended:
        builder.risk(hazard)
        root = builder.choose(ended)
        if root.type.kind is Kind.HANDLE:
            with suppress(Rejected):
                builder.attempt([(1, builder.uses.get(root, lambda: None))])
            return
        path = builder.choose(places.paths(root.type)[:1 if builder.chance(0.6) else None])
        statements.log(builder, places.resolve(builder, root, path))
