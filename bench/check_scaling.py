"""Measure how the time to check grows with a procedure's length, and with a call cycle's.

Both programs are dense in references, so the loan checker has its full share of the work.
"""

from collections.abc import Callable
from functools import partial

from measure import Trial, best_seconds, take_turns, verdict
from workshop import Workshop

ALLOWED_GROWTH = 15

SHARED = """\
record Pair { left: Ptr<i64>@Valid, right: Ptr<i64>@Valid }
enum Slot { Empty, Full(string@Managed) }
var total: i64 = 0
procedure pick(pair: Pair, first: bool) -> Ptr<i64>@Valid {
    if first { pair.left } else { pair.right }
}
"""

# All its locals stay in scope to the end, and `best` may come to point to any `b`.
STANZA = """\
    var a# = total + #
    var b# = a# * 2
    let pair# = Pair { left: &a#, right: &b# }
    *pick(pair#, a# > 3) += 1
    if b# > *best { best = &b# }
    var text# = string::from("text", heap)~>unwrap()
    loop i in 0..a# { if i == 2 { string::append(text#, "!", heap)~>unwrap() } }
    let slot# = Slot::Full(move text#)
    match slot# { Slot::Full(t) => assert(string::as_view(t) != ""), _ => {} }
    total += *pair#.left
"""

LINK = """\
procedure link#(kept: unique Pair, other: Ptr<i64>@Valid, n: i64) -> Ptr<i64>@Valid {
    if n == # { return LAST }
    total += *kept.left
    linkNEXT(kept, other, n - 1)
}
"""


def long_procedure(lines: int) -> str:
    count = lines // STANZA.count("\n")
    stanzas = "".join(STANZA.replace("#", str(number)) for number in range(count))
    head = "public procedure main(ctx: Context) {\n    let heap = ctx.heap\n"
    return SHARED + head + "    let zero = 0i64\n    var best = &zero\n" + stanzas + "}\n"


def call_cycle(procedures: int) -> str:
    """Two links add to the summary, so each fact has to travel all the way round."""
    special = {0: "{ kept.right = other; other }", procedures // 2: "kept.right"}
    links = (
        LINK.replace("#", str(number))
        .replace("NEXT", str((number + 1) % procedures))
        .replace("LAST", special.get(number, "kept.left"))
        for number in range(procedures)
    )
    return SHARED + "".join(links) + "public procedure main(_ctx: Context) { }\n"


SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "lines in a procedure": (long_procedure, 20_000),
    "procedures in a cycle": (call_cycle, 5_000),
}


def compare(shop: Workshop) -> None:
    print(f"Checking against a program a tenth the size, best of {shop.rounds}")
    print(f"{'':<30}{'seconds':>9}{'a tenth':>9}{'growth':>9}")
    growths = []
    for label, (write, size) in SHAPES.items():
        trials: dict[str, Trial] = {}
        for name, count in (("large", size), ("small", size // 10)):
            source = shop.scratch / f"{name}.cursive"
            source.write_text(write(count), encoding="utf-8")
            trials[name] = partial(shop.cold, "check", source)
        runs = take_turns(trials, shop.rounds)
        large, small = best_seconds(runs["large"]), best_seconds(runs["small"])
        growths.append(large / small)
        print(f"{f'{size} {label}':<30}{large:9.3f}{small:9.3f}{growths[-1]:9.1f}", flush=True)
    is_linear = max(growths) <= ALLOWED_GROWTH
    print(verdict(f"Each takes at most {ALLOWED_GROWTH} x as long", is_linear))
