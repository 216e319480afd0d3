"""Roundabout ways to pass on a value, take an address and assign, through generics and closures.

Each means the same as the plain way, so the model ignores them and the compiler must see through.
In a form, `#` is the operand, `TYPE` its type, and `NAME` a fresh name.
"""

from .builder import Builder
from .declarations import fill
from .types import Type

VALUES = [
    "Box::<TYPE>::new(heap(), #)~>into_inner()",
    "same::<Option<TYPE>>(Some(#))~>map(|NAME| move NAME)~>unwrap()",
    "same::<Option<TYPE>>(Some(#))~>filter(|_NAME| roll() < 9)~>unwrap()",
    "vector::<Option<TYPE>>(None, Some(#))~>pop()~>unwrap()~>unwrap()",
    "hidden::<TYPE>(#)~>next()~>unwrap()",
    "once::<TYPE>(#)~>enumerate()~>map(|NAME| move NAME.1)~>next()~>unwrap()",
    "once::<TYPE>(#)~>take(1)~>collect(heap())~>pop()~>unwrap()",
    "once::<TYPE>(#)~>fold(same::<Option<TYPE>>(None), |_NAME, NAME| Some(move NAME))~>unwrap()",
    "drawn::<TYPE, Pair<Token, TYPE>>(Pair { first: Token {}, second: # })",
    "passed::<TYPE, TYPE>(#, |NAME| move NAME)",
    "same(|move NAME: (TYPE)| move NAME)(#)",
]
# Its result is taken to borrow from the box too, so only a type with no references goes this way.
ERASED = "(*same::<Box<|move (TYPE)| -> (TYPE)>>(Box::new(heap(), same::<TYPE>)))(#)"
ADDRESSES = ["address::<TYPE>(#)", "same(|| &#)()", "same(|| address::<TYPE>(#))()"]
# In these `@@` is the place.
ASSIGNMENTS = [
    "assign::<TYPE>(@@, #)",
    "assign_through::<TYPE>(&@@, #)",
    "passed::<TYPE, ()>(#, |NAME| { @@ = move NAME })",
    "once::<TYPE>(#)~>map(|NAME| { @@ = move NAME })~>count();",
]


def form(builder: Builder, forms: list[str], of: Type) -> str:
    chosen = builder.choose(forms).replace("NAME", f"it{builder.number()}")
    return chosen.replace("TYPE", of.name)


def value(builder: Builder, of: Type, text: str) -> str:
    return fill(form(builder, VALUES if of.refers else [*VALUES, ERASED], of), text)


def address(builder: Builder, of: Type, place: str) -> str:
    return fill(form(builder, ADDRESSES, of), place) if builder.chance(0.15) else f"&{place}"


def assignment(builder: Builder, of: Type, place: str, text: str) -> str:
    if builder.chance(0.8):
        return f"{place} = {text}"
    return fill(form(builder, ASSIGNMENTS, of).replace("@@", place), text)
