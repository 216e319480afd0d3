"""Variables whose types have no name: closures, however they are kept, formats and opaque values.

No expression finds one. Each comes with the step that uses it, which `use` runs later.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from . import bodies, calls, closures, effects, places, statements, values
from .builder import Builder, Rejected
from .model import (Capture, Closure, Hazard, Loans, Origin, Procedure, Value, Variable, interior,
                    owners)
from .types import HANDLE, TEXT, VIEW, Kind, Signature, Type, parenthesised, pointer


def keep(builder: Builder, variable: Variable, loans: Loans, step: Callable[[], None]) -> None:
    builder.declare(variable, loans)
    builder.uses[variable] = step


def use(builder: Builder) -> None:
    variable = builder.choose([found for found in builder.scope
                               if found in builder.uses and builder.facts.is_usable(found)])
    builder.facts.used |= {variable}
    builder.uses[variable]()


def discard(builder: Builder) -> None:
    variable = builder.choose([found for found in builder.scope if found in builder.uses
                               and found.origin is Origin.LOCAL and builder.facts.is_usable(found)])
    effects.move(builder, places.whole(builder, variable))
    builder.emit(f"{{ let _gone = move {variable.name} }}")


def nearby(builder: Builder) -> list[Type]:
    return [found.type for found in builder.scope[-5:]
            if found.type.kind is not Kind.HANDLE and found.origin is not Origin.REGION]


def helper(builder: Builder, prefix: str, signature: Signature, form: str) -> str:
    """Declare a procedure that forwards to a closure, and give its name."""
    name = f"{prefix}{builder.number()}"
    parameters = bodies.parameters_of(builder, signature)
    listed = ", ".join(bodies.FORMS[found.mode].format(found.variable.name,
                                                       parenthesised(found.type.name))
                       for found in parameters)
    passed = ", ".join(("move " if found.mode == "move" else "") + found.variable.name
                       for found in parameters)
    generics = "<T <: Weigh>" if signature.is_generic else ""
    builder.declarations.items.append(
        f"procedure {name}{generics}"
        + form.format(type=signature.name, outcome=signature.outcome, listed=listed, passed=passed))
    return name


def plain(builder: Builder, _signature: Signature, made: Closure) -> Procedure:
    builder.emit(f"var {made.holder.name} = {made.text}")
    return made.callee


def in_record(builder: Builder, _signature: Signature, made: Closure) -> Procedure:
    name = made.holder.name
    kept, callee = builder.choose([
        (f"Keeper {{ kept: {made.text} }}", f"{name}.kept"),
        (f"Pair {{ first: Token {{}}, second: {made.text} }}", f"{name}.second"),
        (f"Box::new(heap(), {made.text})", f"(*{name})"),
        (f"Some({made.text})~>unwrap()", name),
    ])
    builder.emit(f"var {name} = {kept}")
    return replace(made.callee, name=callee)


def erased(builder: Builder, signature: Signature, made: Closure) -> Procedure:
    builder.emit(f"var {made.holder.name}: Box<{signature.name}> = Box::new(heap(), {made.text})")
    made.holder.type = replace(HANDLE, has_destructor=True)
    return replace(made.callee, name=f"(*{made.holder.name})", is_known=False)


def behind_opaque(builder: Builder, signature: Signature, made: Closure) -> Procedure:
    if signature.is_generic:
        raise Rejected
    result = builder.choose(["move inner", "move |{listed}| -> {outcome} {{ inner({passed}) }}"])
    name = helper(builder, "wrap", signature,
                  f"(move inner: {{type}}) -> opaque {{type}} {{{{ {result} }}}}")
    builder.emit(f"var {made.holder.name} = {name}({made.text})")
    return made.callee


def through_parameter(builder: Builder, signature: Signature, made: Closure) -> Procedure:
    # A named closure that writes through any pointer may be taken to write its captures.
    name = helper(builder, "relay", replace(signature, writes=True),
                  "(inner: {type}, {listed}) -> {outcome} {{ inner({passed}) }}")
    plain(builder, signature, made)
    return replace(made.callee, name=name, is_known=False, leading=(made.holder.name,))


def through_closure(builder: Builder, signature: Signature, made: Closure) -> Procedure:
    """A second closure captures the first, and calls it."""
    parameters = bodies.parameters_of(builder, signature)
    passed = ", ".join(("move " if found.mode == "move" else "") + found.variable.name
                       for found in parameters)
    inner = f"inner{builder.number()}"
    builder.emit(f"var {inner} = {made.text}")
    builder.emit(f"var {made.holder.name} = {builder.choose(['', 'move '])}"
                 f"{closures.head(signature, parameters, True)} {{ {inner}({passed}) }}")
    return made.callee


CARRIERS = [plain, plain, in_record, erased, behind_opaque, through_parameter, through_closure]


def closure(builder: Builder) -> None:
    signature = bodies.any_signature(builder, nearby(builder))
    signature = replace(signature, fallible=signature.fallible and builder.context.fallible)
    if builder.chance(0.1):
        made = closures.literal(builder, signature, captures=[])
        builder.emit(f"let {made.holder.name}: {signature.function_name} = {made.text}")
        callee = made.callee
    else:
        made = closures.literal(builder, signature)
        callee = builder.choose(CARRIERS)(builder, signature, made)
    keep(builder, made.holder, made.loans, partial(statements.invoke, builder, callee))
    if builder.chance(0.6):
        statements.invoke(builder, callee)


def store_reference(of: Type, owner: Type, builder: Builder) -> None:
    source = places.of_type(builder, owner)
    if of == VIEW:
        new = Value(f"string::as_view({source.text})", interior(source.storage))
    else:
        new = Value(f"&{source.text}", source.storage)
    target = places.of_type(builder, of, writable=True)
    effects.overwrite(builder, target, new.loans)
    builder.emit(f"{target.text} = {new.text}")


def smuggle(builder: Builder) -> None:
    """A closure stores a reference to a brief owner. Each of the two is captured or passed."""
    owner = builder.choose([TEXT, TEXT, builder.declarations.pick()])
    reference = VIEW if owner == TEXT and builder.chance(0.7) else pointer(owner)
    target = values.bind(builder, reference, values.value(builder, reference, -1), True)
    with nullcontext() if builder.dares(Hazard.WRITE_UNDER_LOAN) else effects.block(builder, ""):
        source = values.bind(builder, owner, values.value(builder, owner, -1), True)
        passed = [(mode, variable) for mode, variable in (("unique", target), ("read", source))
                  if builder.chance(0.3)]
        captured = [found for found in (target, source) if found not in dict(passed).values()]
        signature = Signature(tuple((mode, found.type) for mode, found in passed), None, True)
        made = closures.literal(builder, signature, True, captured,
                                partial(store_reference, reference, owner))
        callee = builder.choose([erased] * 4 + CARRIERS)(builder, signature, made)
        keep(builder, made.holder, made.loans, partial(statements.invoke, builder, callee))
        statements.invoke(builder, callee)
        builder.perhaps(0.9 if builder.dares(Hazard.WRITE_UNDER_LOAN) else 0.2,
                        partial(statements.assign_to, builder, places.whole(builder, source)))


def finally_(builder: Builder) -> None:
    """A closure that a destructor calls."""
    made = closures.literal(builder, Signature((), None, True))
    made.holder.type = replace(HANDLE, has_destructor=True)
    builder.emit(f"let {made.holder.name} = Finally {{ action: {made.text} }}")
    keep(builder, made.holder, made.loans, lambda: None)
    calls.apply(builder, made.callee, [])
    builder.facts.deferred |= owners(made.loans)


def call_boxed(builder: Builder) -> None:
    place = places.find(builder, lambda found: found.kind is Kind.CALLBACK)
    signature = place.type.signature
    assert signature
    if signature.writes and not place.writable:
        raise Rejected
    reached = builder.facts.reach(place.loans)
    if signature.writes and not all(loan.owner.writable for loan in reached):
        builder.risk(Hazard.READ_ONLY)
    state = bodies.parameter(builder, "read", place.type)
    callee = bodies.unknown(f"(*{place.text})", signature, bodies.parameters_of(builder, signature))
    if signature.result and signature.result.refers:
        callee.summary.returned |= bodies.anything_given([state])
    with effects.block(builder, "if may_call()"):
        statements.invoke(builder, replace(callee, captures=[Capture(state, place.storage)]))


def format_(builder: Builder) -> None:
    shown = [places.find(builder, lambda found: found.derives) for _ in range(2)]
    variable = builder.variable(HANDLE, Origin.LOCAL, False, "format")
    style = builder.choose(["", ":>6", ":*<3"])
    builder.emit(f'let {variable.name} = f"<{{{shown[0].text}{style}}}|{{{shown[1].text}}}>"')
    keep(builder, variable, shown[0].storage | shown[1].storage,
         partial(builder.emit, f'log(" ", printed({variable.name}))'))


def opaque(builder: Builder) -> None:
    of = builder.choose([found for found in builder.declarations.pool if found.weighs])
    hidden = values.value(builder, of)
    variable = builder.variable(replace(HANDLE, has_destructor=of.drop_reads_references),
                                Origin.LOCAL, False, "hidden")
    builder.emit(f"let {variable.name} = disguised::<{of.name}>({hidden.text})")
    keep(builder, variable, hidden.loans, partial(builder.emit, f"{variable.name}~>report()"))
