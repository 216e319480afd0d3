"""Whole programs: low state, labelled inputs, blocks between observations, and perhaps an attack.

A program takes one number for each level. It prints what its observer may see, then `DIVIDER`, and
then the other labelled values.
"""

from dataclasses import dataclass
from pathlib import Path
from random import Random

from label_attacks import ATTACKS, RULES, Attack
from label_blocks import Blocks, Scope
from label_levels import LEVELS, flows

PRELUDE = (Path(__file__).parent / "prelude.cursive").read_text()
DIVIDER = "high\n"
ATTACKED_SHARE = 0.4

LOW_STATE = """\
defer { ctx.io~>println("end") }
let quota = ctx.heap~>with_quota(50000)
var (low0, low1) = (input(ctx, 0), 7)
var row = [1, 2, 3, 4]
var list = filled(ctx.heap, 1)
var aimed = 5
let pointer = &aimed
let raw = pointer as *mut i32
let cell = Cell::new(1)
let guarded = RefCell::new(2)
let counted = Rc::new(ctx.heap, 3)
let boxed = Box::new(quota, 4i64)
var held = label::<System>(Some(Box::new(quota, 5i64)))
var meter = Meter { io: ctx.io, heap: quota, uses: Cell::new(0), rate: 3, count: 0, best: label(0) }
let square = Square { io: ctx.io, side: 2 }
let shape = square as $Shape
let mixer: (i32) -> i32 = mixed"""

OBSERVE = """\
ctx.io~>println(f"{low0} {low1} {row[0]} {row[1]} {row[2]} {row[3]} {list~>length()} {aimed}")
ctx.io~>println(f"{cell~>get()} {guarded~>get()} {counted~>strong_count()} {room_in(quota)}")
ctx.io~>println(f"{calls} {meter.count} {meter.uses~>get()}")"""


@dataclass(frozen=True)
class Program:
    text: str
    rule: str | None  # That it tries to break.
    inputs: tuple[list[int], list[int]]  # They agree on all that the observer may see.


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.blocks = Blocks(self.random)
        self.observer = self.random.choice(LEVELS[:-1])
        self.scope = Scope({f"v{i}": level for i, level in enumerate(LEVELS)},
                           {f"list{i}": self.random.choice(LEVELS) for i in range(2)},
                           ["low0", "low1", "*pointer", "*counted", "cell~>get()", "calls"])

    def inputs(self) -> tuple[list[int], list[int]]:
        first = [self.random.randrange(-1000, 1000) for _ in LEVELS]
        return first, [value if flows(level, self.observer)
                       else value + 2 * self.random.randrange(500) + 1
                       for value, level in zip(first, LEVELS)]

    def declarations(self) -> list[str]:
        return [f"var {name} = label::<{level}>(input(ctx, {i}))"
                for i, (name, level) in enumerate(self.scope.labelled.items())] + [
            f"var {name} = label::<{level}>(filled(quota, input(ctx, 0)))"
            for name, level in self.scope.lists.items()]

    def show(self, visible: bool) -> list[str]:
        values = [(name if name in self.scope.labelled else f"reveal {name} {{ {name}[0] }}")
                  for name, level in (self.scope.labelled | self.scope.lists).items()
                  if flows(level, self.observer) == visible]
        return [f'ctx.io~>println(declassify({value}, "observed"))' for value in values]

    def statement(self) -> str:
        random, blocks, scope = self.random, self.blocks, self.scope
        target, level = random.choice(list(scope.labelled.items()))
        a, b = (random.choice([name for name, at in scope.labelled.items() if flows(at, level)])
                for _ in range(2))
        kind = random.randrange(11)
        if kind < 3:
            return f"{target} = {blocks.reveal(scope, blocks.some_names(scope, level))}"
        if kind < 6:
            return blocks.reveal(scope, blocks.some_names(scope))
        if kind == 6:
            return f"if {blocks.test(scope)} {{\n{self.statement()}\n}}"
        if kind == 7:
            return f"low{random.randrange(2)} = {blocks.number(scope)}"
        if kind == 10:
            allocation = blocks.allocation(blocks.opened(scope, [target]))
            return f"reveal {target} {{ if {target} & 1 == 0 {{ {allocation} }} }}\n{OBSERVE}"
        if kind == 8 and a != target:
            return f"copy({a}, {target})"
        return random.choice([f"{target} = {a}", f"{target} = sum({a}, {b})",
                              f"{target} = mapped({a}, |n| n ^ {blocks.number(scope)})"])

    def wrapped(self, deed: str) -> str:
        return self.random.choice([deed, deed, f"defer {{ {deed} }}", f"run(|| {{ {deed} }})",
                                   f"loop _once in 0..1 {{ {deed} }}"])

    def attack(self, attack: Attack) -> tuple[str, str]:
        """The statement, and the items that it needs."""
        labelled = self.scope.labelled
        secret = self.random.choice([name for name, at in labelled.items()
                                     if not flows(at, self.observer)])
        seen = next(name for name, at in labelled.items() if at == self.observer)
        inner = self.blocks.opened(self.scope, [secret])
        block = ""
        if attack.deed:
            deed = self.wrapped(attack.deed) if attack.wraps else attack.deed
            block = (f"reveal SECRET {{\n{self.blocks.statements(inner)}\n"
                     f"if SECRET & 1 == 0 {{ {deed} }}\n}}")
        texts = [f"{{\n{attack.before}\n{block}\n{attack.after}\n}}", attack.items]
        for word, text in {"SECRET": secret, "SEEN": seen, "HIGH": labelled[secret],
                           "VALUE": self.blocks.number(inner, 1)}.items():
            texts = [each.replace(word, text) for each in texts]
        return texts[0], texts[1]

    def program(self) -> Program:
        statements = [self.statement() for _ in range(self.random.randint(3, 8))]
        observation = "\n".join([OBSERVE, *self.show(True)])
        statements.insert(self.random.randrange(len(statements)), observation)
        items = ""
        rule = self.random.choice(RULES) if self.random.random() < ATTACKED_SHARE else None
        if rule:
            attack, items = self.attack(self.random.choice([a for a in ATTACKS if a.rule == rule]))
            statements.insert(self.random.randrange(len(statements)), f"{attack}\n{observation}")
        body = "\n".join([LOW_STATE, *self.declarations(), *statements, observation,
                          f'ctx.io~>println("{DIVIDER.strip()}")', *self.show(False)])
        return Program(f"{PRELUDE}\n{items}\npublic procedure main(ctx: Context) {{\n{body}\n}}\n",
                       rule, self.inputs())


def generate(seed: int) -> Program:
    return Writer(seed).program()
