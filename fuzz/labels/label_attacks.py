"""Illegal flows. Each would show the observer something of a high input, if it were accepted.

In the text, `SECRET` is a labelled variable that the observer may not see and `HIGH` is its level.
`SEEN` is one at the observer's own level, and `VALUE` is a plain number.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Attack:
    rule: str
    deed: str = ""  # A statement that a block runs depending on the secret.
    before: str = ""  # Low statements around the block, in a scope of their own.
    after: str = ""
    items: str = ""
    wraps: bool = True  # The deed may be put in a closure, a `defer` or a loop.


def deeds(rule: str, *texts: str) -> list[Attack]:
    return [Attack(rule, text) for text in texts]


def leaving(body: str, result: str = "i32", shown: str = "") -> Attack:
    return Attack("jump", before=f"ctx.io~>println(leave(SECRET){shown})",
                  items=f"procedure leave(s: Labeled<i32, HIGH>) -> {result} {{\n{body}\n}}")


ATTACKS = [
    *deeds("write", "low0 = VALUE", "*pointer +%= 1", "row[slot(VALUE)] +%= 1", "bump(low1)",
           "row~>reverse()", "list~>push(VALUE)", "meter~>tick()", "replace(low1, VALUE)",
           "loop item in row~>iter() { *item +%= 1 }",
           "var own = 0; let aim = if VALUE == 0 { &own } else { pointer }; *aim +%= 1",
           "let aims = Box::new(Heap::unmetered(), &low1); **aims +%= 1"),
    Attack("write", "let _finger = Finger { place: &low0 }", wraps=False),
    *deeds("level", "SEEN = label(VALUE)", "overwrite(SEEN, VALUE)"),
    Attack("nested", "let inner = label::<Public>(VALUE); reveal inner { SEEN = label(inner) }"),
    *deeds("static", "calls +%= 1", "count()", "let _counted = Counted {}",
           "region { let _counted = &^Counted {} }"),
    *deeds("cell", "cell~>set(VALUE)", "meter~>touch()", "let near = &cell; near~>set(VALUE)",
           "var guard = guarded~>borrow_mut(); *guard +%= 1"),
    *deeds("count", "let _raw = Box::new(Heap::unmetered(), counted~>clone())~>into_raw()"),
    *deeds("capability", "ctx.io~>println(VALUE)", "meter~>say(VALUE)", "greet(ctx)"),
    *deeds("heap", "held = label(Some(Box::new(quota, 0)))",
           "held = label(Some(meter~>reserve()))"),
    *deeds("unsafe", "poke(raw)", "unsafe { *raw +%= 1 }"),
    *deeds("method", "shape~>announce()"),
    Attack("value", "noisy(ctx)", before="let noisy: (Context) -> () = greet"),
    Attack("value", "noisy(1)", before="let noisy: Box<|u8| -> ()> = "
           "Box::new(ctx.heap, |n| ctx.io~>println(n))"),
    Attack("move", "consume(move token)", before="let token = Box::new(quota, 1)", wraps=False),
    Attack("region", "let _kept = &(arena ^ Finger { place: &low0 })",
           before="region as arena {", after="}", wraps=False),
    Attack("payload", "parked = label(None)", after="ctx.io~>println(calls)",
           before="var parked = label::<System>(Some(Echo { io: ctx.io }))"),
    Attack("instance", before="mapped(SECRET, |n| { ctx.io~>println(n); n })"),
    Attack("join", before="SEEN = reveal SEEN, SECRET { SEEN +% SECRET }"),
    Attack("flow", before="SEEN = SECRET"),
    Attack("flow", before="copy(SECRET, SEEN)"),
    Attack("flow", before="SEEN = sum(SEEN, SECRET)"),
    leaving("reveal s { if s & 1 == 0 { return 1 } }\n0"),
    leaving("reveal s { (if s & 1 == 0 { Some(1) } else { None })? }\nSome(0)", "Option<i32>",
            "~>is_some()"),
    leaving("loop _turn in 0..1 { reveal s { if s & 1 == 0 { break } }; return 1 }\n0"),
    leaving("loop _turn in 0..1 { reveal s { if s & 1 == 0 { continue } }; return 1 }\n0"),
]

RULES = sorted({attack.rule for attack in ATTACKS})
