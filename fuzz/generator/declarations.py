"""The records, enums and other types of one program, and the code that reads each of them in full.

A destructor logs all that its value reaches, so a wrong drop or a dangling one shows in the output.
"""

from dataclasses import replace
from random import Random

from . import generic_types, types
from .types import INTEGER, NARROW, SHAPE, TEXT, VIEW, Kind, Part, Signature, Type

LARGEST_TYPE = 9


def fill(form: str, text: str) -> str:
    return form.replace("#", text)


class Declarations:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.items: list[str] = []
        self.digests: dict[Type, str] = {}
        self.pool = [INTEGER, TEXT, VIEW]
        self.pool.append(self.record("Res", [INTEGER], has_destructor=True, is_shape=True))
        makers = [self.any_record, self.any_enum, self.any_pointer]
        others = [*makers, self.any_pointer, self.any_union, self.any_tuple, self.any_sequence,
                  self.any_sequence, self.any_nullable, self.class_value]
        generic = [self.any_instance] * 3 + [self.any_callback]
        chosen = makers + random.sample(others, 3) + random.sample(generic, 3)
        random.shuffle(chosen)
        for make in chosen:
            made = make()
            if made not in self.pool:
                self.pool.append(made)

    def pick(self) -> Type:
        return self.random.choice(self.pool)

    def member(self) -> Type:
        if self.random.random() < 0.12:
            return self.random.choice([NARROW, generic_types.NOTHING, generic_types.TOKEN])
        small = [found for found in self.pool if len(found.contents) < LARGEST_TYPE]
        chosen = self.random.choice(small)
        return types.pointer(chosen) if self.random.random() < 0.15 else chosen

    def some_members(self, least: int, most: int) -> list[Type]:
        return [self.member() for _ in range(self.random.randint(least, most))]

    def any_pointer(self) -> Type:
        return types.pointer(self.pick())

    def any_nullable(self) -> Type:
        return types.nullable(self.pick())

    def any_tuple(self) -> Type:
        return types.tuple_of(*self.some_members(2, 2))

    def any_instance(self) -> Type:
        if self.random.random() < 0.25:
            return self.random.choice(generic_types.BINARY)(*self.some_members(2, 2))
        return self.random.choice(generic_types.UNARY)(self.member())

    def any_callback(self) -> Type:
        writes = self.random.random() < 0.5
        mode = self.random.choice(["read", "unique", "move"])
        parameter = (mode, self.member()) if writes else ("read", INTEGER)
        return generic_types.callback(Signature((parameter,), self.member(), writes))

    def class_value(self) -> Type:
        return SHAPE

    def any_sequence(self) -> Type:
        element = self.member()
        self.pool.append(types.array(element, self.random.randint(2, 3)))
        return types.slice_of(element)

    def any_union(self) -> Type:
        # Unions flatten, and a pointer that may be null overlaps one that may not.
        members = [found for found in dict.fromkeys(self.some_members(2, 3))
                   if found.kind is not Kind.SUM or found.name.startswith("Enum")]
        return types.union(members or [TEXT], len(members) < 2 or self.random.random() < 0.4)

    def any_record(self) -> Type:
        return self.record(f"Record{len(self.pool)}", self.some_members(2, 3),
                           self.random.random() < 0.35, self.random.random() < 0.5)

    def any_enum(self) -> Type:
        name = f"Enum{len(self.pool)}"
        members = self.some_members(1, 2)
        cases, variants = [], []
        for index, member in enumerate(members):
            payload = self.random.choice(["(#)", " { item: # }"])
            form = f"{name}::Case{index}{payload}"
            cases.append(Part(member, form, form))
            variants.append(f"Case{index}{fill(payload, member.name)}")
        cases.append(Part(None, f"{name}::Empty", f"{name}::Empty"))
        copies = types.all_copy(members) and self.random.random() < 0.5
        classes = " <: Bitcopy" if copies else ""
        made, attribute = self.derive(Type(name, Kind.SUM, tuple(cases), copies=copies))
        self.items.append(f"{attribute}enum {name}{classes} {{ {', '.join(variants)}, Empty }}")
        arms = [f"{fill(case.access, 'part')} => {fill(case.build, 'Weigh::twin(part)')}"
                for case in cases]
        self.extend(made, f"match self {{ {', '.join(arms)} }}")
        return made

    def derive(self, plain: Type) -> tuple[Type, str]:
        """The type with each class that its members allow, and the attribute that gives them."""
        derives = all(member.derives for member in plain.members)
        clones = derives and not plain.copies and all(member.clones for member in plain.members)
        made = replace(plain, derives=derives, clones=clones,
                       weighs=all(member.weighs for member in plain.members))
        attribute = f"[[derive(Eq, Ord, Hash, Display{', Clone' if clones else ''})]]\n"
        return made, attribute if derives else ""

    def extend(self, of: Type, twin: str) -> None:
        if of.weighs:
            self.items.append("\n    ".join([
                f"extend {of.name} <: Weigh {{",
                f"procedure weigh(~) -> i64 {{ {self.digest(of, 'self')} }}",
                f"procedure twin(~) -> Self {{ {twin} }}",
            ]) + "\n}")

    def record(self, name: str, members: list[Type], has_destructor: bool, is_shape: bool) -> Type:
        parts = tuple(Part(member, f"#.f{index}", f"f{index}: #")
                      for index, member in enumerate(members))
        copies = not has_destructor and types.all_copy(members) and self.random.random() < 0.5
        made = Type(name, Kind.PRODUCT, parts, f"{name} {{ # }}", copies, has_destructor, is_shape)
        made, attribute = self.derive(made)
        flags = {"Bitcopy": copies, "Drop": has_destructor, "Shape": is_shape}
        classes = ", ".join(word for word, wanted in flags.items() if wanted)
        lines = [f"{attribute}record {name}{' <: ' if classes else ''}{classes} {{"]
        lines += [f"    {fill(part.build, member.name)}" for part, member in zip(parts, members)]
        if has_destructor:
            lines.append(f'    procedure drop(~!) {{ log("drop ", {self.digest(made, "self")}) }}')
        if is_shape:
            lines += self.shape_methods(made)
        self.items.append("\n".join([*lines, "}"]))
        twins = (fill(part.build, f"Weigh::twin({fill(part.access, 'self')})") for part in parts)
        self.extend(made, fill(made.build, ", ".join(twins)))
        return made

    def shape_methods(self, record: Type) -> list[str]:
        label, changes = '"shape"', []
        for part in record.parts:
            field = fill(part.access, "self")
            if part.type == TEXT:
                label = f"string::as_view({field})"
                changes.append(f'grow({field}, "+")')
            elif part.type == VIEW:
                label = field
            elif part.type == INTEGER:
                changes.append(f"{field} +%= 1")
        size = self.digest(record, "self")
        if record.reaches_class:
            # The object may come to point to itself.
            size = f"if has_fuel() {{ {size} }} else {{ 0 }}"
        return [
            f"    procedure size(~) -> i64 {{ {size} }}",
            f"    procedure label(~) -> string@View {{ {label} }}",
            f"    procedure bump(~!) {{ {'; '.join(changes)} }}",
        ]

    def typed(self, of: Type, value: str) -> str:
        """`value` with exactly the type `of`, for where the context would not convert it."""
        if all(inner.kind is not Kind.SUM for inner in of.contents):
            return f"({value})"
        return f"same::<{of.name}>({value})"

    def digest(self, of: Type, place: str) -> str:
        """An `i64` expression that reads everything that `place` reaches."""
        match of.kind:
            case Kind.INTEGER:
                return place if of == INTEGER else f"({place} as i64)"
            case Kind.TEXT:
                return f"show(string::as_view({place}))"
            case Kind.VIEW:
                return f"show({place})"
            case Kind.CLASS:
                return f"{place}~>size()"
            case Kind.POINTER | Kind.PRODUCT:
                terms = [self.digest(member, fill(part.access, place))
                         for part, member in zip(of.parts, of.members)]
                return terms[0] if len(terms) == 1 else f"({' *% 3 +% '.join(terms) or '0i64'})"
            case Kind.PARAMETER | Kind.HANDLE:
                return f"Weigh::weigh({place})"
            case Kind.ARRAY | Kind.SLICE | Kind.SUM | Kind.VECTOR | Kind.CALLBACK:
                return f"{self.digest_procedure(of)}({place})"

    def digest_procedure(self, of: Type) -> str:
        if of not in self.digests:
            name = self.digests[of] = f"digest{len(self.digests)}"
            if of.kind is Kind.SUM:
                body = ["match whole {", *self.digest_arms(of), "}"]
            elif of.signature:
                body = self.digest_call(of.signature)
            else:
                step = f"sum = sum *% 5 +% {self.digest(of.target, 'item')}"
                body = ["var sum = 0i64", f"loop item in whole {{ {step} }}", "sum"]
            generics = "<T <: Weigh>" if of.is_generic else ""
            head = f"procedure {name}{generics}(whole: {of.name}) -> i64 {{"
            self.items.append("\n    ".join([head, *body]) + "\n}")
        return self.digests[of]

    def digest_call(self, signature: Signature) -> list[str]:
        if signature.writes or signature.result is None:
            return ["0"]
        return ["if !may_call() { return 0 }", "let given = (*whole)(3)",
                self.digest(signature.result, "given")]

    def digest_arms(self, of: Type) -> list[str]:
        return [
            f"    {fill(case.access, 'part')} => {index}"
            + (f" +% {self.digest(case.type, 'part')}" if case.type else "")
            for index, case in enumerate(of.parts)
        ]
