"""Python's wrapper chooses registers itself, so random signatures must carry each value whole."""

import random
import sys

from bindings_support import LibraryTest
from support import CURSIVE_1, assembly

SCALARS = {
    "u8": lambda chance: chance.randrange(256),
    "i16": lambda chance: chance.randrange(-(2**15), 2**15),
    "i32": lambda chance: chance.randrange(-(2**31), 2**31),
    "u64": lambda chance: chance.randrange(2**64),
    "bool": lambda chance: chance.random() < 0.5,
    "f16": lambda chance: chance.randrange(1000) / 4,
    "f32": lambda chance: chance.randrange(10**6) / 4,
    "f64": lambda chance: chance.random(),
}


class Calls(LibraryTest):
    def value(self, kind):
        """As Python source. A kind is a name, or an array's item and length."""
        if isinstance(kind, tuple):
            return f"[{', '.join(self.value(kind[0]) for _ in range(kind[1]))}]"
        if kind in SCALARS:
            return repr(SCALARS[kind](self.chance))
        return f"{kind}({', '.join(self.value(field) for field in self.records[kind])})"

    def record(self, name):
        known = [*SCALARS] * 3 + [*self.records][:6]
        kinds = self.chance.choices(known, k=self.chance.randint(1, 3))
        fields = [(kind, self.chance.randint(1, 3)) if self.chance.random() < 0.3 else kind
                  for kind in kinds]
        self.records[name] = fields
        types = [f"[{f[0]}; {f[1]}]" if isinstance(f, tuple) else f for f in fields]
        body = ", ".join(f"public f{i}: {kind}" for i, kind in enumerate(types))
        return f"[[layout(C)]] public record {name} <: Bitcopy {{ {body} }}"

    def test_random_signatures(self):
        self.chance, self.records = random.Random(64), {}
        source = [self.record(f"R{i}") for i in range(40)]
        script = ["from calls import *"]
        for number in range(100):
            kinds = self.chance.choices([*SCALARS] * 3 + [*self.records], k=number % 12 + 1)
            parameters = ", ".join(f"_a{i}: {kind}" for i, kind in enumerate(kinds))
            script.append(f"given = [{', '.join(map(self.value, kinds))}]")
            catch = ", unwind(catch)" if number % 5 == 0 else ""
            for i, kind in enumerate(kinds):
                name = f"f{number}_{i}"
                source.append(f'[[export("C"){catch}]]')
                source.append(f"public procedure {name}({parameters}) -> {kind} {{ _a{i} }}")
                script.append(f"assert {name}(*given) == given[{i}]")
        self.project(CURSIVE_1 + assembly(name='"calls"', kind='"library"'), "\n".join(source))
        self.succeed("build")
        self.succeed("bindings", "--to", "python", "-o", "calls.py")
        self.write("use.py", "\n".join([*script, "print('done')"]))
        self.assertEqual(self.tool(sys.executable, "use.py"), "done\n")
