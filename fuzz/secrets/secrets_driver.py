"""The test that feeds a batch of programs and checks their results, and the same in Python.

Inputs come from a generator whose start is unknown while compiling, and a program is called through
a function value, so the optimiser knows nothing of its arguments.
"""

from collections.abc import Sequence

from secrets_model import INTEGERS, U8, U32, U64, State, Type
from secrets_programs import SHORTEST, Program, parameters

LENGTHS = [45, SHORTEST, 11]  # The first fills vector loops and leaves a remainder.
MULTIPLIER = 6364136223846793005

SHARED = f"""
procedure mixed(state: u64, word: u64) -> u64 {{
    let product = (state ^ word) *% {MULTIPLIER} +% 1
    product ^ (product >> 29)
}}

[[cold]]
procedure draw(state: u64, top: u32) -> u128 {{
    let edge = (1u128 << top) -% (state >> 8 & 1) as u128
    let small = (state >> 8 & 7) as u128 -% 2
    let any = state as u128 << 64 | mixed(state, 1) as u128
    match state & 7 {{ 0 => edge, 1 => small, 2 => small, _ => any }}
}}
"""


def mixed(state: int, word: int) -> int:
    product = U64.wrap((state ^ word) * MULTIPLIER + 1)
    return product ^ product >> 29


def draw(state: int, top: int) -> int:
    edge, small = (1 << top) - (state >> 8 & 1), (state >> 8 & 7) - 2
    return {0: edge, 1: small, 2: small}.get(state & 7, state << 64 | mixed(state, 1))


def feeder(kind: Type) -> str:
    signature = f"({', '.join(parameters(kind).values())}) -> Secret<{kind}>"
    declared = ", ".join(f"_{name}: {each}" for name, each in parameters(kind).items())
    most = max(LENGTHS)
    return f"""
procedure idle_{kind}({declared}) -> Secret<{kind}> {{ 0 }}

[[cold]]
procedure feed_{kind}(given: {signature}, seed: u64, zero: usize) -> u64 {{
    let programs: [{signature}; 3] = [given, idle_{kind}, idle_{kind}]
    let program = programs[zero]
    var state = seed + zero as u64
    var out: [Secret<{kind}>; {most}] = [0; {most}]
    var keys = out
    var octets: [Secret<u8>; {most}] = [0; {most}]
    var table = [0{kind}; {most}]
    let lengths: [usize; {len(LENGTHS)}] = {LENGTHS}
    loop round in 0..{len(LENGTHS)} + zero {{
        let length = lengths[round]
        loop i in 0..length {{
            state = mixed(state, 2)
            out[i] = draw(state, {kind.top}) as {kind}
            keys[i] = draw(mixed(state, 3), {kind.top}) as {kind}
            if state >> 20 & 3 == 0 {{ keys[i] = out[i] }}
            octets[i] = (state >> 32) as u8
            table[i] = draw(mixed(state, 4), {kind.top}) as {kind}
        }}
        let result = program(out[..length], keys[..length], octets[..length], table[..length],
                             state as u32)
        loop i in 0..=length {{
            let word = declassify(if i < length {{ out[i] }} else {{ result }}, "a test") as u128
            state = mixed(mixed(state, word as u64), (word >> 64) as u64)
        }}
    }}
    state
}}
"""


def expected(program: Program) -> int:
    kind, state = program.type, program.seed
    for length in LENGTHS:
        arrays: dict[str, list[int]] = {"out": [], "keys": [], "octets": [], "table": []}
        for _ in range(length):
            state = mixed(state, 2)
            first, key, known = (kind.wrap(draw(each, kind.top))
                                 for each in (state, mixed(state, 3), mixed(state, 4)))
            arrays["out"].append(first)
            arrays["keys"].append(key if state >> 20 & 3 else first)
            arrays["octets"].append(U8.wrap(state >> 32))
            arrays["table"].append(known)
        result = program.run(State({"amount": U32.wrap(state)}, arrays))
        for word in [*arrays["out"], result]:
            state = mixed(mixed(state, U64.wrap(word)), U64.wrap(word >> 64))
    return state


def source(programs: Sequence[Program]) -> str:
    kinds = {program.type for program in programs}
    checks = "".join(
        f"    right += check(ctx, {each.seed}, feed_{each.type}(p{each.seed}, {each.seed}, zero), "
        f"{expected(each)})\n" for each in programs)
    return "\n".join([
        *(program.text for program in programs), SHARED,
        *(feeder(kind) for kind in INTEGERS if kind in kinds), f"""
[[cold]]
procedure check(ctx: Context, seed: u64, found: u64, wanted: u64) -> usize {{
    if found != wanted {{ ctx.io~>println(f"wrong result from p{{seed}}") }}
    (found == wanted) as usize
}}

[[test]]
procedure batch(ctx: Context) {{
    let zero = ctx.sys~>args()~>count()
    var right: usize = 0
{checks}    assert(right == {len(programs)})
}}
"""])
