"""One twin from one seed: a few procedures that call each other, and one that owns their data."""

from dataclasses import replace
from random import Random

from twin_blocks import Blocks, braces
from twin_places import Code, both, joined, variable
from twin_scope import Scope, Stuck
from twin_signatures import Signature, Typed, by_move, by_place, heading
from twin_types import HOLDERS, INT, NESTED, OWNERS, REFERENCES, TEXT

LIFETIMES = ["'a", "'a", "'b", "'c"]
RECURSIVE_SHARE = 0.3


def scope_of(random: Random, signature: Signature) -> Scope:
    scope = Scope(random)
    for number, (kind, lifetimes) in enumerate(signature.parameters):
        place = variable(f"p{number}", kind, lifetimes, by_move(kind))
        scope.declare(replace(place, alias=by_place(kind)))
    return scope


def make_signature(random: Random, name: str) -> Signature:
    parameters = []
    for number in range(random.randint(1, 3)):
        kind = random.choice(REFERENCES * 2 + NESTED * 2 + HOLDERS + OWNERS[:7])
        lifetimes = [random.choice(LIFETIMES) for _ in range(kind.regions)]
        if kind.target and kind.target.regions:
            lifetimes[0] = f"'r{number}"  # `&'a mut T<'a>` would stay borrowed for good.
        parameters.append(Typed(kind, tuple(lifetimes)))
    signature = Signature(name, tuple(parameters))
    names = [name for typed in parameters for name in typed.lifetimes] or ["'static"]
    while random.random() < 0.92:
        kind = random.choice(REFERENCES * 2 + HOLDERS + [INT, TEXT])
        result = Typed(kind, tuple(random.choice(names) for _ in range(kind.regions)))
        try:
            Blocks(scope_of(random, signature), [], result).value(*result)
            return replace(signature, result=result)
        except Stuck:
            pass
    return signature


def make_procedure(random: Random, signature: Signature, callees: list[Signature]) -> Code:
    while True:
        blocks = Blocks(scope_of(random, signature), callees, signature.result)
        if signature.parameters:
            lines = blocks.statements(random.randint(0, 4))
        else:
            lines = blocks.statements(random.randint(3, 5), blocks.bind_owner)
            lines += blocks.statements(random.randint(1, 3), blocks.bind_reference)
            lines += blocks.statements(1, blocks.invoke)
            lines += blocks.statements(random.randint(2, 5))
            lines += blocks.statements(random.randint(1, 3), blocks.read)
        try:
            if signature.result:
                last = blocks.value(*signature.result).code
                lines.append(last)
        except Stuck:
            continue
        return both("{} {}", heading(signature), braces(lines))


def generate(seed: int) -> Code:
    """The twin's procedures, without the prelude."""
    random = Random(seed)
    helpers = [make_signature(random, f"f{number}") for number in range(random.randint(1, 3))]
    recursive = random.random() < RECURSIVE_SHARE
    procedures = [
        make_procedure(random, signature, helpers if recursive else helpers[:number])
        for number, signature in enumerate(helpers)
    ]
    procedures.append(make_procedure(random, Signature("run", ()), helpers))
    return joined("\n\n", procedures)
