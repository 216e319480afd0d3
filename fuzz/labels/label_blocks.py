"""Expressions, and the legal statements of `reveal` blocks."""

from dataclasses import dataclass, field, replace
from random import Random

from label_levels import flows, join


@dataclass
class Scope:
    """What the code at one place may use. Each labelled variable is a name with its level."""

    labelled: dict[str, str]
    lists: dict[str, str]
    readable: list[str]
    writable: list[str] = field(default_factory=list)
    level: str = "Public"  # Of all the blocks around.
    depth: int = 0

    def inner(self) -> "Scope":
        return replace(self, readable=list(self.readable), writable=list(self.writable),
                       depth=self.depth + 1)


class Blocks:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.names = 0
        self.may_panic = random.random() < 0.1

    def fresh(self) -> str:
        self.names += 1
        return f"n{self.names}"

    def number(self, scope: Scope, depth: int = 2) -> str:
        choose = self.random.choice
        if depth == 0 or self.random.random() < 0.25:
            # What was revealed or declared last is the likeliest.
            return choose(scope.readable[-3:] if self.random.random() < 0.6 else scope.readable)
        a, b = self.number(scope, depth - 1), self.number(scope, depth - 1)
        return choose([
            f"({a} {choose(['+%', '-%', '*%', '^', '|'])} {b})",
            f"({a} +% {self.random.randrange(100)})",
            f"(if {a} < {b} {{ {a} }} else {{ {b} }})",
            f"mixed({a})", f"mixer({a})", f"shape~>area({a})", f"meter~>priced({a})",
            f"row[slot({a})]",
        ])

    def test(self, scope: Scope) -> str:
        return self.random.choice([f"{self.number(scope)} & {self.random.choice([1, 2, 4])} == 0",
                                   f"({self.number(scope, 1)}) > {self.number(scope, 1)}"])

    def opened(self, scope: Scope, names: list[str]) -> Scope:
        """The scope of a block that reveals `names`. It cannot write the plain values outside."""
        levels = scope.labelled | scope.lists
        values = [name if name in scope.labelled else f"{name}[0]" for name in names]
        return Scope({name: at for name, at in scope.labelled.items() if name not in names},
                     {name: at for name, at in scope.lists.items() if name not in names},
                     scope.readable + values, [],
                     join(scope.level, *(levels[name] for name in names)), scope.depth + 1)

    def reveal(self, scope: Scope, names: list[str]) -> str:
        inner = self.opened(scope, names)
        body = self.statements(inner)
        return f"reveal {', '.join(names)} {{\n{body}\n{self.number(inner)}\n}}"

    def some_names(self, scope: Scope, below: str = "System") -> list[str]:
        names = [name for name, at in (scope.labelled | scope.lists).items() if flows(at, below)]
        return self.random.sample(names, min(len(names), self.random.choice([1, 1, 2, 3])))

    def statements(self, scope: Scope) -> str:
        count = self.random.randint(1, 4 if scope.depth < 3 else 2)
        return ";\n".join(self.statement(scope) for _ in range(count)) + ";"

    def statement(self, scope: Scope) -> str:
        kinds = [self.declaration, self.assignment, self.labelled_write, self.labelled_write,
                 self.own_state, self.allocation]
        if scope.depth < 3:
            kinds += [self.branch, self.branch, self.repetition, self.nested, self.indirect]
        if self.may_panic and self.random.random() < 0.05:
            return f"let _{self.fresh()} = row[({self.number(scope)} & 7) as usize]"
        return self.random.choice(kinds)(scope)

    def declare(self, scope: Scope, value: str) -> str:
        name = self.fresh()
        scope.readable.append(name)
        scope.writable.append(name)
        return f"var {name}: i32 = {value}"

    def declaration(self, scope: Scope) -> str:
        return self.declare(scope, self.number(scope))

    def assignment(self, scope: Scope) -> str:
        if not scope.writable:
            return self.declaration(scope)
        name, value = self.random.choice(scope.writable), self.number(scope)
        return self.random.choice([f"{name} = {value}", f"{name} ^= {value}", f"bump({name})",
                                   f"{{ let _finger = Finger {{ place: &{name} }}; {name} ^= 1 }}"])

    def labelled_write(self, scope: Scope) -> str:
        names = [name for name, at in scope.labelled.items() if flows(scope.level, at)]
        value = self.number(scope)
        if not names or self.random.random() < 0.1:
            return f"meter~>offer({value})"
        name = self.random.choice(names)
        return self.random.choice([f"{name} = label({value})", f"overwrite({name}, {value})"])

    def own_state(self, scope: Scope) -> str:
        a, b = self.number(scope, 1), self.number(scope, 1)
        return self.declare(scope, self.random.choice([
            f"{{ let own = Cell::new({a} as i64); own~>set(own~>get() ^ 5); own~>get() as i32 }}",
            f"{{ let own = Rc::new(Heap::unmetered(), ({a}, 1)); own~>clone().0 }}",
            f"{{ var own = 0; region {{ own = *&^{a} }}; own }}",
            f"f\"{{{scope.readable[-1]}}}\"~>to_string(Heap::unmetered())~>length() as i32",
            f"{{ var own: Map<i32, i32> = Map::new(Heap::unmetered()); own~>insert({a}, 1); "
            f"own~>insert({b}, 2); own~>length() as i32 }}",
        ]))

    def allocation(self, scope: Scope) -> str:
        """Each of these would change a quota, if the block were metered."""
        names = [name for name, at in scope.lists.items() if flows(scope.level, at)]
        texts = ["held = label(Some(boxed~>clone()))", "held = label(None)"]
        texts += [f"{name} = label(filled(Heap::unmetered(), {self.number(scope)}))"
                  for name in names]
        return self.random.choice(texts)

    def branch(self, scope: Scope) -> str:
        then, otherwise = self.statements(scope.inner()), self.statements(scope.inner())
        if self.random.random() < 0.3:
            arms = f"0 => {{ {then} }}\n_ => {{ {otherwise} }}"
            return f"match {self.number(scope)} & 1 {{\n{arms}\n}}"
        return f"if {self.test(scope)} {{\n{then}\n}} else {{\n{otherwise}\n}}"

    def repetition(self, scope: Scope) -> str:
        jump = self.random.choice(["break", "continue"])
        return (f"loop _{self.fresh()} in 0..slot({self.number(scope)}) {{\n"
                f"if {self.test(scope)} {{ {jump} }}\n{self.statements(scope.inner())}\n}}")

    def nested(self, scope: Scope) -> str:
        names = self.some_names(scope)
        return self.reveal(scope, names) if names else self.declaration(scope)

    def indirect(self, scope: Scope) -> str:
        body = self.statements(scope.inner())
        return self.random.choice([f"{{ defer {{\n{body}\n}} }}", f"run(|| {{\n{body}\n}})"])
