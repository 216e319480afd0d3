#!/usr/bin/env python3
"""Generate a large Cursive program and its twin in C, line for line, from a seed.

The program is a series of units: an enum, a record with methods, and procedures that use them and
call earlier units. Both programs exit with the same status, which depends on every unit.
"""

import argparse
from pathlib import Path

from twins import Twin, Writer, same

NOUNS = ["Account", "Buffer", "Channel", "Engine", "Ledger", "Parcel", "Router", "Sensor", "Ticket"]
FIELDS = ["balance", "capacity", "count", "height", "level", "limit", "offset", "weight", "width"]
VARIANTS = ["Adjust", "Cancel", "Close", "Merge", "Open", "Refill", "Resize", "Split", "Update"]
VERBS = ["blend", "estimate", "measure", "rank", "score", "settle"]
HISTORY = 8
UNITS_IN_A_GROUP = 20
BLANK = same("")
TOTAL = same("total")


class Unit:
    """One family of declarations. `helpers` gains its procedure of two numbers."""

    def __init__(self, writer: Writer, number: int, helpers: list[str]) -> None:
        random = writer.random
        self.writer = writer
        self.helpers = helpers
        self.record = f"{random.choice(NOUNS)}{number}"
        self.event = f"{self.record}Event"
        self.prefix = self.record.lower()
        self.fields = random.sample(FIELDS, random.randint(3, 6))
        self.variants = random.sample(VARIANTS, random.randint(3, 6))
        self.carrying = self.variants[1:]

    def write(self) -> str:
        """Write the unit, and give the name of the procedure that exercises it."""
        for part in (self.helper, self.enum, self.record_and_methods, self.summary, self.driver):
            part()
            self.writer.line(BLANK)
        return f"run_{self.prefix}"

    def tag(self, variant: str) -> str:
        return f"{self.prefix}_{variant}".upper()

    def start_total(self, values: list[Twin]) -> None:
        value = self.writer.expression(values)
        self.writer.line(value.within("var total = #", "u64 total = #;"))

    def give(self, value: Twin) -> None:
        self.writer.line(value.within("#", "return #;"))

    def call_helper(self, values: list[Twin]) -> Twin:
        random = self.writer.random
        name = random.choice(self.helpers)
        first, second = random.choice(values), self.writer.expression(values, 0)
        return Twin(f"{name}({first.cursive}, {second.cursive})", f"{name}({first.c}, {second.c})")

    def helper(self) -> None:
        writer = self.writer
        name = f"{writer.random.choice(VERBS)}_{self.prefix}"
        writer.line(same(f"// Combines two readings of {self.record}."))
        head = Twin(
            f"procedure {name}(first: u64, second: u64) -> u64",
            f"static u64 {name}(u64 first, u64 second)",
        )
        with writer.block(head):
            writer.line(Twin("var total = first ^ second", "u64 total = first ^ second;"))
            values = [same("first"), same("second"), TOTAL]
            writer.statements(TOTAL, values, writer.random.randint(3, 7))
            self.give(TOTAL)
        self.helpers.append(name)

    def enum(self) -> None:
        writer = self.writer
        head = Twin(f"enum {self.event} <: Bitcopy", "typedef struct { enum")
        with writer.block(head, Twin("}", f"}} tag; u64 amount; }} {self.event};")):
            for variant in self.variants:
                payload = "(u64)" if variant in self.carrying else ""
                writer.line(Twin(variant + payload, f"{self.tag(variant)},"))

    def record_and_methods(self) -> None:
        """Cursive's record closes after its methods, and C's before them."""
        writer = self.writer
        writer.line(Twin(f"record {self.record} {{", "typedef struct {"))
        for field in self.fields:
            writer.line(Twin(f"    {field}: u64", f"    u64 {field};"))
        writer.line(Twin(f"    history: [u64; {HISTORY}]", f"    u64 history[{HISTORY}];"))
        writer.line(Twin("", f"}} {self.record};"))
        writer.depth += 1
        self.value_method()
        writer.line(BLANK)
        self.apply_method()
        writer.depth -= 1
        writer.line(Twin("}", ""))

    def own_fields(self) -> list[Twin]:
        return [Twin(f"self.{field}", f"self->{field}") for field in self.fields]

    def value_method(self) -> None:
        writer = self.writer
        head = Twin(
            "procedure value(~) -> u64",
            f"static u64 {self.prefix}_value(const {self.record} *self)",
        )
        with writer.block(head):
            values = self.own_fields()
            self.start_total(values)
            writer.statements(TOTAL, values, writer.random.randint(2, 5))
            writer.update(TOTAL, self.call_helper(values))
            self.give(TOTAL)

    def apply_method(self) -> None:
        writer = self.writer
        head = Twin(
            f"procedure apply(~!, event: {self.event})",
            f"static void {self.prefix}_apply({self.record} *self, {self.event} event)",
        )
        with writer.block(head):
            with writer.block(Twin("match event", "switch (event.tag)")):
                for variant in self.variants:
                    self.arm(variant)
            slot = writer.random.choice(self.own_fields()).within(
                f"self.history[(# % {HISTORY}) as usize]", f"self->history[# % {HISTORY}]"
            )
            writer.update(slot, Twin("self~>value()", f"{self.prefix}_value(self)"))

    def arm(self, variant: str) -> None:
        writer = self.writer
        values = self.own_fields()
        target = writer.random.choice(values)
        payload = "(amount)" if variant in self.carrying else ""
        head = Twin(f"{self.event}::{variant}{payload} =>", f"case {self.tag(variant)}:")
        with writer.block(head, Twin("}", "} break;")):
            if payload:
                values.append(Twin("amount", "event.amount"))
                writer.update(target, values[-1])
            writer.statements(target, values, writer.random.randint(1, 2), depth=1)

    def summary(self) -> None:
        writer = self.writer
        head = Twin(
            f"procedure summarise_{self.prefix}(items: [u64]) -> u64",
            f"static u64 summarise_{self.prefix}(const u64 *items, u64 length)",
        )
        with writer.block(head):
            writer.line(Twin("var total: u64 = 0", "u64 total = 0;"))
            loop = Twin("loop at in 0..items~>length()", "for (u64 at = 0; at < length; at++)")
            with writer.block(loop):
                values = [same("items[at]"), TOTAL]
                skip = writer.condition(values[:1])
                writer.line(skip.within("if # { continue }", "if (#) { continue; }"))
                writer.update(TOTAL, self.call_helper(values))
                writer.statements(TOTAL, values, writer.random.randint(1, 2), depth=1)
            self.give(TOTAL)

    def literal(self, values: list[Twin]) -> None:
        writer = self.writer
        head = Twin(f"var item = {self.record}", f"{self.record} item =")
        with writer.block(head, Twin("}", "};")):
            for field in self.fields:
                writer.line(writer.expression(values, 0).within(f"{field}: #", f".{field} = #,"))
            writer.line(Twin(f"history: [0; {HISTORY}]", ".history = {0},"))

    def send(self, variant: str, values: list[Twin]) -> None:
        carries = variant in self.carrying
        amount = self.writer.expression(values, 0) if carries else same("0")
        self.writer.line(amount.within(
            f"item~>apply({self.event}::{variant}{'(#)' if carries else ''})",
            f"{self.prefix}_apply(&item, ({self.event}){{{self.tag(variant)}, #}});",
        ))

    def driver(self) -> None:
        name = f"run_{self.prefix}"
        head = Twin(f"procedure {name}(seed: u64) -> u64", f"static u64 {name}(u64 seed)")
        with self.writer.block(head):
            self.literal([same("seed")])
            for variant in self.variants:
                self.send(variant, [same("seed"), *(same(f"item.{one}") for one in self.fields)])
            summarise = f"summarise_{self.prefix}"
            self.give(Twin(
                f"seed +% item~>value() +% {summarise}(item.history)",
                f"seed + {self.prefix}_value(&item) + {summarise}(item.history, {HISTORY})",
            ))


def write_chain(writer: Writer, name: str, steps: list[str]) -> str:
    """Write a procedure that passes a number through each of `steps`, and give its name."""
    head = Twin(f"procedure {name}(seed: u64) -> u64", f"static u64 {name}(u64 seed)")
    with writer.block(head):
        writer.line(Twin("var total = seed", "u64 total = seed;"))
        for step in steps:
            writer.line(same(f"total = {step}(total)").within("#", "#;"))
        writer.line(Twin("total", "return total;"))
    writer.line(BLANK)
    return name


def generate(lines: int, seed: int) -> Writer:
    writer = Writer(seed)
    writer.line(same(f"// Generated by bench/generate.py from seed {seed}."))
    writer.line(Twin("", "typedef unsigned long long u64;"))
    helpers: list[str] = []
    groups: list[str] = []
    while len(writer.cursive) < lines:
        units: list[str] = []
        while len(units) < UNITS_IN_A_GROUP and len(writer.cursive) < lines:
            units.append(Unit(writer, len(helpers), helpers).write())
        groups.append(write_chain(writer, f"run_group{len(groups)}", units))
    write_chain(writer, "run_all", groups)
    with writer.block(Twin("public procedure main(_ctx: Context) -> i32", "int main(void)")):
        writer.line(Twin("let status = run_all(1) % 251", "const u64 status = run_all(1) % 251;"))
        writer.line(Twin("status as i32", "return (int)status;"))
    return writer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stem", type=Path, help="writes STEM.cursive and STEM.c")
    parser.add_argument("--lines", type=int, default=100_000, help="the least number of lines")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    writer = generate(options.lines, options.seed)
    options.stem.with_suffix(".cursive").write_text("\n".join(writer.cursive) + "\n")
    options.stem.with_suffix(".c").write_text("\n".join(writer.c) + "\n")


if __name__ == "__main__":
    main()
