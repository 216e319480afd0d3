"""Writes the C side of each signature, and a twin in C of the Cursive side."""

from abi_cursive import real
from abi_model import stand_in
from abi_signatures import Signature, Value, Way
from abi_types import Kind, Type

PRELUDE = '#include "support.h"\n'


def declarator(type: Type, name: str) -> str:
    if type.kind is Kind.ARRAY:
        return declarator(type.parts[0], f"{name}[{len(type.offsets)}]")
    return f"{type.c_name} {name}"


def declaration(type: Type) -> str:
    name = type.c_name
    if type.kind is Kind.NARROW_ENUM:
        return f"typedef uint{8 * type.size}_t {name};"
    if type.kind is Kind.C_ENUM:
        return f"typedef enum {{ {', '.join(f'{name}v{n} = {n}' for n in type.values)} }} {name};"
    fields = "".join(f"{declarator(part, f'm{i}')}; " for i, part in enumerate(type.parts))
    return (f"typedef {'union' if type.kind is Kind.UNION else 'struct'} {{ {fields}}} {name};\n"
            f"LAYOUT({name}, {type.size}, {type.align});")


def passed(value: Value | None) -> str:
    """The type that a prototype has."""
    if not value:
        return "void"
    return f"Passed{value.type.c_name}" if value.type.is_record else value.type.c_name


def literal(leaf: Value) -> str:
    kind, number = leaf.type.kind, leaf.number
    if kind is Kind.FLOAT:
        return real(leaf).hex()
    if kind is Kind.POINTER:
        return f"abi_places + {number}"
    if kind in (Kind.FUNCTION, Kind.OPTIONAL_FUNCTION):
        return f"abi_mark{number}" if number else "0"
    high, low = divmod(number, 1 << 64)
    return f"(unsigned __int128){high:#x}u << 64 | {low:#x}u" if high else f"{low:#x}u"


def constant(name: str, value: Value) -> list[str]:
    """The value, and a table of where its leaves are."""
    type, leaves = value.type, value.leaves(".value")
    lines = [f"typedef CHOOSE({type.c_name}, {stand_in(type)}) {passed(value)};"] \
        if type.is_record else []
    fields = ", ".join(f"{path} = {literal(leaf)}" for path, leaf in leaves)
    table = "".join(f"LEAF({name}, {path[1:]}), " for path, _ in leaves)
    return [*lines, f"static const union {{ {type.c_name} value; {passed(value)} passed; }} "
                    f"{name} = {{{fields}}};",
            f"static const Leaf {name}_leaves[] = {{{table}{{0}}}};"]


def is_widened(type: Type) -> bool:
    return type.size < 4 and not type.is_record and type.kind is not Kind.FLOAT


def check(variable: str, name: str, value: Value) -> str:
    # Optimised code may take it that the sender has widened these.
    if is_widened(value.type):
        return f"abi_same_int({variable}, {value.integer});"
    return f"abi_same(&{variable}, &{name}, {name}_leaves);"


def function(head: str, lines: list[str]) -> str:
    return "".join([head, " {\n", *(f"    {line}\n" for line in lines), "}"])


class Writer:
    """The parts of one signature's C."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.seed = signature.seed
        self.result = passed(signature.result)
        self.names = [f"v{self.seed}x{i}" for i in range(len(signature.values))]
        self.parameters = [f"{passed(value)} a{i}" for i, value in enumerate(signature.arguments)]
        self.sent = [f"{name}.passed" for name in self.names[:len(self.parameters)]]

    def data(self) -> list[str]:
        lines = [declaration(type) for type in self.signature.declared_types()]
        for name, value in zip(self.names, self.signature.values):
            lines += constant(name, value)
        return [*lines, f"typedef {self.head(f'Take{self.seed}')};"]

    def head(self, name: str) -> str:
        return f"{self.result} {name}({', '.join(self.parameters) or 'void'})"

    def variadic_head(self) -> str:
        named = ", ".join(self.parameters[:self.signature.fixed])
        return f"{self.result} c_variadic{self.seed}({named}, ...)"

    def catch_head(self) -> str:
        result = self.signature.result
        last = [f"{result.type.c_name} *answer"] if result else []
        return f"int32_t catch{self.seed}({', '.join(self.parameters + last) or 'void'})"

    def argument_checks(self) -> list[str]:
        return [check(f"a{i}", self.names[i], value)
                for i, value in enumerate(self.signature.arguments)]

    def returning(self) -> list[str]:
        return [f"return {self.names[-1]}.passed;"] if self.signature.result else []

    def receiver(self, name: str) -> str:
        return function(self.head(name), self.argument_checks() + self.returning())

    def variadic_receiver(self) -> str:
        fixed = self.signature.fixed
        lines = ["va_list rest;", f"va_start(rest, a{fixed - 1});"]
        for i, value in list(enumerate(self.signature.arguments))[fixed:]:
            kept = "int" if is_widened(value.type) else passed(value)
            lines.append(f"{kept} a{i} = va_arg(rest, {'double' if kept == 'float' else kept});")
        return function(self.variadic_head(),
                        [*lines, "va_end(rest);", *self.argument_checks(), *self.returning()])

    def call(self, callee: str) -> list[str]:
        call, result = f"{callee}({', '.join(self.sent)});", self.signature.result
        if not result:
            return [call]
        return [f"{self.result} answer = {call}", check("answer", self.names[-1], result)]

    def catching_call(self) -> list[str]:
        result = self.signature.result
        if not result:
            return [f"abi_require(catch{self.seed}({', '.join(self.sent)}) == 0);"]
        arguments = ", ".join([*self.sent, "&out.answer"])
        return [f"struct {{ {result.type.c_name} answer; char after; }} out = {{.after = 'c'}};",
                f"abi_require(catch{self.seed}({arguments}) == 0 && out.after == 'c');",
                check("out.answer", self.names[-1], result)]

    def peer(self) -> list[str]:
        seed = self.seed
        return [
            *self.data(), f"WEAK Take{seed} take{seed};", f"WEAK {self.catch_head()};",
            self.receiver(f"c_take{seed}"),
            *([self.variadic_receiver()] if self.signature.fixed else []),
            f"Take{seed} *c_pointer{seed}(void) {{ return c_take{seed}; }}",
            function(f"void c_give{seed}(Take{seed} *take)", self.call("take")),
            f"void c_export{seed}(void) {{ c_give{seed}(take{seed}); }}",
            function(f"void c_catch{seed}(void)", self.catching_call()), "",
        ]

    def twin(self) -> list[str]:
        seed = self.seed
        stores = [f"*answer = {self.names[-1]}.value;"] if self.signature.result else []
        calls = {Way.DIRECT: self.call(f"c_take{seed}"), Way.POINTER: self.call(f"c_take{seed}"),
                 Way.VARIADIC: self.call(f"c_variadic{seed}"),
                 Way.CALLBACK: [f"c_export{seed}();"], Way.EXPORT: [f"c_export{seed}();"],
                 Way.CATCH: [f"c_catch{seed}();"]}
        return [
            *self.data(), f"Take{seed} c_take{seed};",
            f"void c_export{seed}(void), c_catch{seed}(void);",
            *([f"{self.variadic_head()};"] if self.signature.fixed else []),
            self.receiver(f"take{seed}"),
            function(self.catch_head(), [*self.argument_checks(), *stores, "return 0;"]),
            function(f"static void run{seed}(int way)",
                     [f"if (way == {way:d}) {{ {' '.join(calls[way])} }}"
                      for way in self.signature.ways]), "",
        ]


def peer(signatures: list[Signature]) -> str:
    return "\n".join([PRELUDE, *(line for each in signatures for line in Writer(each).peer())])


def absent(seed: int) -> str:
    """The symbols of a signature that is left out, so that the program still links."""
    names = ("take", "variadic", "pointer", "give", "export", "catch")
    return "".join(f"void c_{name}{seed}(void) {{ __builtin_trap(); }}\n" for name in names)


def twin(signatures: list[Signature]) -> str:
    main = function("int main(void)", [
        "for (int64_t step; (step = abi_next()) >= 0;) {",
        *(f"    if (step / {len(Way)} == {each.seed}) run{each.seed}(step % {len(Way)});"
          for each in signatures), "}"])
    lines = (line for each in signatures for line in Writer(each).twin())
    return "\n".join([PRELUDE, *lines, main, ""])
