"""Write one unit of the generated program: an enum, a record with methods, and procedures that use
them and call earlier units.
"""

from twins import Twin, Writer, joined, same

NOUNS = ["Account", "Buffer", "Channel", "Engine", "Ledger", "Parcel", "Router", "Sensor", "Ticket"]
FIELDS = ["balance", "capacity", "count", "height", "level", "limit", "offset", "weight", "width"]
VARIANTS = ["Adjust", "Cancel", "Close", "Merge", "Open", "Refill", "Resize", "Split", "Update"]
VERBS = ["blend", "estimate", "measure", "rank", "score", "settle"]
HISTORY = 8
BLANK = same("")
TOTAL = same("total")


def step_head(name: str) -> Twin:
    """The head of a procedure from one number to another."""
    return Twin(
        f"procedure {name}(seed: u64) -> u64",
        f"static u64 {name}(u64 seed)",
        f"pub fn {name}(seed: u64) -> u64",
    )


class Unit:
    """One family of declarations. `helpers` gains its procedure of two numbers."""

    def __init__(self, writer: Writer, number: int, helpers: list[str]) -> None:
        random = writer.random
        self.writer = writer
        self.helpers = helpers
        self.called: set[str] = set()
        self.start = len(writer.lines)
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

    def start_total(self, value: Twin) -> None:
        self.writer.line(value.within("var total = #", "u64 total = #;", "let mut total = #;"))

    def give(self, value: Twin) -> None:
        self.writer.line(value.within("#", "return #;"))

    def call_helper(self, values: list[Twin]) -> Twin:
        random = self.writer.random
        name = random.choice(self.helpers)
        first, second = random.choice(values), self.writer.expression(values, 0)
        self.called.add(name)
        return Twin(
            f"{name}({first.cursive}, {second.cursive})",
            f"{name}({first.c}, {second.c})",
            f"{name}({first.rust}, {second.rust})",
        )

    def helper(self) -> None:
        writer = self.writer
        name = f"{writer.random.choice(VERBS)}_{self.prefix}"
        writer.line(same(f"// Combines two readings of {self.record}."))
        head = Twin(
            f"procedure {name}(first: u64, second: u64) -> u64",
            f"static u64 {name}(u64 first, u64 second)",
            f"pub fn {name}(first: u64, second: u64) -> u64",
        )
        with writer.block(head):
            self.start_total(same("first ^ second"))
            values = [same("first"), same("second"), TOTAL]
            writer.statements(TOTAL, values, writer.random.randint(3, 7))
            self.give(TOTAL)
        self.helpers.append(name)

    def enum(self) -> None:
        writer = self.writer
        head = same(self.event).within("enum # <: Bitcopy", "typedef struct { enum", "enum #")
        tail = Twin("}", f"}} tag; u64 amount; }} {self.event};", "}")
        with writer.block(head, tail):
            for variant in self.variants:
                whole = f"{variant}(u64)" if variant in self.carrying else variant
                writer.line(Twin(whole, f"{self.tag(variant)},", f"{whole},"))

    def record_and_methods(self) -> None:
        """Cursive's record closes after its methods, and the others' before them."""
        writer = self.writer
        writer.line(same(self.record).within("record # {", "typedef struct {", "struct # {"))
        for field in self.fields:
            writer.line(Twin(f"    {field}: u64", f"    u64 {field};", f"    {field}: u64,"))
        history = f"    history: [u64; {HISTORY}]"
        writer.line(Twin(history, f"    u64 history[{HISTORY}];", f"{history},"))
        writer.line(Twin("", f"}} {self.record};", f"}}\nimpl {self.record} {{"))
        writer.depth += 1
        self.value_method()
        writer.line(BLANK)
        self.apply_method()
        writer.depth -= 1
        writer.line(Twin("}", "", "}"))

    def own_fields(self) -> list[Twin]:
        return [same(field).within("self.#", "self->#") for field in self.fields]

    def value_method(self) -> None:
        writer = self.writer
        head = Twin(
            "procedure value(~) -> u64",
            f"static u64 {self.prefix}_value(const {self.record} *self)",
            "fn value(&self) -> u64",
        )
        with writer.block(head):
            values = self.own_fields()
            self.start_total(writer.expression(values))
            writer.statements(TOTAL, values, writer.random.randint(2, 5))
            writer.update(TOTAL, self.call_helper(values))
            self.give(TOTAL)

    def apply_method(self) -> None:
        writer = self.writer
        head = Twin(
            f"procedure apply(~!, event: {self.event})",
            f"static void {self.prefix}_apply({self.record} *self, {self.event} event)",
            f"fn apply(&mut self, event: {self.event})",
        )
        with writer.block(head):
            with writer.block(Twin("match event", "switch (event.tag)", "match event")):
                for variant in self.variants:
                    self.arm(variant)
            slot = writer.random.choice(self.own_fields()).within(
                f"self.history[(# % {HISTORY}) as usize]", f"self->history[# % {HISTORY}]"
            )
            writer.update(slot, Twin("self~>value()", f"{self.prefix}_value(self)", "self.value()"))

    def arm(self, variant: str) -> None:
        writer = self.writer
        values = self.own_fields()
        target = writer.random.choice(values)
        payload = "(amount)" if variant in self.carrying else ""
        pattern = f"{self.event}::{variant}{payload} =>"
        head = Twin(pattern, f"case {self.tag(variant)}:", pattern)
        with writer.block(head, Twin("}", "} break;", "}")):
            if payload:
                values.append(Twin("amount", "event.amount", "amount"))
                writer.update(target, values[-1])
            writer.statements(target, values, writer.random.randint(1, 2), depth=1)

    def summary(self) -> None:
        writer = self.writer
        head = Twin(
            f"procedure summarise_{self.prefix}(items: [u64]) -> u64",
            f"static u64 summarise_{self.prefix}(const u64 *items, u64 length)",
            f"fn summarise_{self.prefix}(items: &[u64]) -> u64",
        )
        with writer.block(head):
            writer.line(Twin("var total: u64 = 0", "u64 total = 0;", "let mut total: u64 = 0;"))
            loop = Twin(
                "loop at in 0..items~>length()",
                "for (u64 at = 0; at < length; at++)",
                "for at in 0..items.len()",
            )
            with writer.block(loop):
                values = [same("items[at]"), TOTAL]
                skip = writer.condition(values[:1])
                writer.line(skip.within("if # { continue }", "if (#) { continue; }"))
                writer.update(TOTAL, self.call_helper(values))
                writer.statements(TOTAL, values, writer.random.randint(1, 2), depth=1)
            self.give(TOTAL)

    def literal(self, values: list[Twin]) -> None:
        writer = self.writer
        head = same(self.record).within("var item = #", "# item =", "let mut item = #")
        with writer.block(head, Twin("}", "};", "};")):
            for field in self.fields:
                value = writer.expression(values, 0)
                writer.line(value.within(f"{field}: #", f".{field} = #,", f"{field}: #,"))
            history = f"history: [0; {HISTORY}]"
            writer.line(Twin(history, ".history = {0},", f"{history},"))

    def send(self, variant: str, values: list[Twin]) -> None:
        carries = variant in self.carrying
        amount = self.writer.expression(values, 0) if carries else same("0")
        event = f"{self.event}::{variant}{'(#)' if carries else ''}"
        self.writer.line(amount.within(
            f"item~>apply({event})",
            f"{self.prefix}_apply(&item, ({self.event}){{{self.tag(variant)}, #}});",
            f"item.apply({event});",
        ))

    def unread_fields(self) -> list[Twin]:
        text = "".join(line.cursive for line in self.writer.lines[self.start:])
        return [same(f"item.{field}") for field in self.fields if f".{field}" not in text]

    def driver(self) -> None:
        """Its result uses all that the unit declares, so no compiler can skip a part as dead."""
        with self.writer.block(step_head(f"run_{self.prefix}")):
            self.literal([same("seed")])
            for variant in self.variants:
                self.send(variant, [same("seed"), *(same(f"item.{one}") for one in self.fields)])
            value = Twin("item~>value()", f"{self.prefix}_value(&item)", "item.value()")
            summary = same(f"summarise_{self.prefix}").within(
                "#(item.history)", f"#(item.history, {HISTORY})", "#(&item.history)"
            )
            helper = value.within(f"{self.helpers[-1]}(seed, #)")
            total = same("seed")
            for term in (helper, summary, *self.unread_fields()):
                total = joined(total, "+", term)
            self.give(total)
