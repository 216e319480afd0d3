"""Seeded structs and unions, bound by `--from-c` and held to what the C compiler makes of them."""

import random
import re

from from_c_support import BindingsTest, left_out

COUNT = 150
SCALARS = ["char", "short", "int", "long", "float", "double", "float", "void *", "unsigned char"]
RARE = ["long double", "__int128", "float _Complex", "_Atomic int", "Raised", "Lowered"]
PRELUDE = """
typedef int Raised __attribute__((aligned(8)));
typedef long Lowered __attribute__((aligned(2)));
"""
# It leaves no byte 0x7F or 0xFF, so no float is a NaN.
FILL = """
#include "records.h"
#include <string.h>
void fill(void *start, unsigned long size) {
    for (unsigned long i = 0; i < size; i++) ((char *)start)[i] = 1 + (i * 37 + size) % 120;
}
"""


class Record:
    def __init__(self, chance, earlier):
        self.name = f"R{len(earlier)}"
        self.keyword = chance.choice(["struct", "struct", "struct", "union"])
        self.fields = []  # Those that have an offset.
        self.comparisons = []
        self.is_plain = True
        members = [self.member(chance, f"f{i}", earlier) for i in range(chance.randint(1, 4))]
        attribute = ""
        if chance.random() < 0.15:
            kind = chance.choice(["packed", "aligned(16)", "aligned(32)", "packed, aligned(4)"])
            attribute, self.is_plain = f"__attribute__(({kind}))", False
        self.text = f"typedef {self.keyword} {attribute} {{ {' '.join(members)} }} {self.name};"
        if chance.random() < 0.06:
            self.text = f"#pragma pack(push, 2)\n{self.text}\n#pragma pack(pop)"
            self.is_plain = False

    def member(self, chance, name, earlier):
        roll = chance.random()
        if roll < 0.1:
            self.is_plain = False
            self.comparisons.append(f"a->{name} == b->{name}")
            kind = chance.choice(["unsigned char", "int", "long"])
            return f"{kind} {name} : {chance.randint(1, 8)};" + chance.choice(["", "", "int : 0;"])
        self.fields.append(name)
        if roll < 0.3 and earlier:
            inner = chance.choice(earlier)
            self.is_plain &= inner.is_plain
            self.comparisons.append(f"same_{inner.name}(&a->{name}, &b->{name})")
            return f"{inner.name} {name};"
        self.is_plain &= roll < 0.9
        if roll > 0.94:
            kind = chance.choice(RARE)
            size = 10 if kind == "long double" else f"sizeof a->{name}"
            self.comparisons.append(f"!memcmp(&a->{name}, &b->{name}, {size})")
            return f"{kind} {name};"
        self.comparisons.append(f"!memcmp(&a->{name}, &b->{name}, sizeof a->{name})")
        aligned = f" __attribute__((aligned({chance.choice([4, 8, 16])})))" if roll > 0.9 else ""
        length = chance.choice(["", "", "", "[1]", "[3]"])
        return f"{chance.choice(SCALARS)} {name}{length}{aligned};"

    def functions(self):
        name = self.name
        return {
            f"int same_{name}(const {name} *a, const {name} *b)": " && ".join(self.comparisons),
            f"int take_{name}({name} a, const {name} *b)": f"same_{name}(&a, b)",
            f"{name} give_{name}(const {name} *a)": "*a",
        }

    def c_report(self):
        numbers = [f"sizeof({self.name})", f"_Alignof({self.name})"]
        numbers += [f"__builtin_offsetof({self.name}, {field})" for field in self.fields]
        return f'printf("{self.name}{" %zu" * len(numbers)}\\n", {", ".join(numbers)});'

    def cursive_report(self, is_passed):
        name, kind = self.name, f"c::{self.name}"
        offsets = "".join(f" {{address(&value.{f}) - address(&value)}}" for f in self.fields)
        passing = f"""
            assert(c::take_{name}(value, start) == 1)
            let given = c::give_{name}(start)
            assert(c::same_{name}(&given as *imm {kind}, start) == 1)"""
        return f"""unsafe {{
            var value = zeroed::<{kind}>()
            let start = &value as *imm {kind}
            c::fill(&value as *mut {kind} as *mut (), size_of::<{kind}>() as u64)
            let copy = value
            assert(c::same_{name}(&copy as *imm {kind}, start) == 1){passing if is_passed else ""}
            ctx.io~>println(f"{name} {{size_of::<{kind}>()}} {{align_of::<{kind}>()}}{offsets}")
        }}"""


class Layout(BindingsTest):
    def test_records_agree_with_the_c_compiler(self):
        chance = random.Random(1989)
        records = []
        for _ in range(COUNT):
            records.append(Record(chance, records))
        functions = {head: body for each in records for head, body in each.functions().items()}
        lines = [PRELUDE, "void fill(void *start, unsigned long size);"]
        lines += [record.text for record in records] + [f"{head};" for head in functions]
        self.write("records.h", "\n".join(lines))
        self.build_c_library(
            FILL + "\n".join(f"{head} {{ return {body}; }}" for head, body in functions.items())
        )
        text = self.bind("records.h")

        opaque = re.findall(r"more than 16 bytes\.\n    public type (\w+)", text)
        sized = [record for record in records if record.name not in opaque]
        omitted = left_out(text)
        unpassed = [record for record in sized if f"take_{record.name}" in omitted]
        self.assertEqual([record.name for record in unpassed if record.is_plain], [])
        self.assertTrue(0 < len(opaque) < COUNT / 8 < len(unpassed) < COUNT * 2 / 3)

        reports = "\n".join(record.cursive_report(record not in unpassed) for record in sized)
        main = f"""
            import bound as c

            procedure address<T>(place: Ptr<T>@Valid) -> usize {{
                unsafe {{ transmute::<*imm T, usize>(place as *imm T) }}
            }}

            public procedure main(ctx: Context) {{ {reports} }}
        """
        expected = self.run_c('#include "records.h"', [record.c_report() for record in sized])
        self.assertEqual(self.run_cursive(main, "peer").splitlines(), expected.splitlines())
