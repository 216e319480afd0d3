"""Writes the Cursive side of each signature."""

import struct

from abi_signatures import MARKS, Signature, Value, Way
from abi_types import Kind, Type

MARK_DECLARATIONS = "".join(f"    procedure abi_mark{i + 1}() -> i32\n" for i in range(MARKS))
PRELUDE = f"""\
type Mark = () -> i32

extern "C" {{
    procedure abi_next() -> i64
    procedure abi_leaf(is_right: i32)
    procedure abi_place(index: i32) -> *mut u8
{MARK_DECLARATIONS}}}

procedure mark_of(mark: Option<Mark>) -> i32 {{
    match mark {{
        Option::Some(function) => function(),
        Option::None => 0,
    }}
}}
"""


def real(value: Value) -> float:
    format = {2: "<e", 4: "<f", 8: "<d"}[value.type.size]
    return float(struct.unpack(format, value.number.to_bytes(value.type.size, "little"))[0])


def literal(value: Value) -> str:
    type, number = value.type, value.number
    match type.kind:
        case Kind.SIGNED | Kind.UNSIGNED:
            return f"{value.integer}{type.name}"
        case Kind.FLOAT:
            return f"{real(value)!r}{type.name}"
        case Kind.BOOL:
            return "true" if number else "false"
        case Kind.CHAR:
            return f"'\\u{{{number:X}}}'"
        case Kind.POINTER:
            return f"abi_place({number})"
        case Kind.FUNCTION:
            return f"abi_mark{number}"
        case Kind.OPTIONAL_FUNCTION:
            return f"Option::Some(abi_mark{number})" if number else "Option::None"
        case Kind.C_ENUM | Kind.NARROW_ENUM:
            return f"{type.name}::V{number}"
        case Kind.ARRAY:
            return f"[{', '.join(literal(part) for _, part in value.parts)}]"
        case Kind.RECORD | Kind.UNION:
            fields = ", ".join(f"m{i}: {literal(part)}" for i, part in value.parts)
            return f"{type.name} {{ {fields} }}"


def is_right(place: str, leaf: Value) -> str:
    if leaf.type.kind is Kind.FUNCTION:
        return f"({place})() == {leaf.number}"
    if leaf.type.kind is Kind.OPTIONAL_FUNCTION:
        return f"mark_of({place}) == {leaf.number}"
    if leaf.type.values:
        return f"{place} as u32 == {leaf.number}"
    return f"{place} == {literal(leaf)}"


def checks(name: str, value: Value) -> list[str]:
    return [f"abi_leaf(({is_right(place, leaf)}) as i32)" for place, leaf in value.leaves(name)]


def declaration(type: Type) -> str:
    layout = "[[layout(C)]]\n" if type.kind in (Kind.RECORD, Kind.C_ENUM) else ""
    if type.values:
        return f"{layout}public enum {type.name} {{ " + ", ".join(
            f"V{number} = {number}" for number in type.values) + " }"
    fields = ", ".join(f"public m{i}: {part.name}" for i, part in enumerate(type.parts))
    return f"{layout}public {type.kind.name.lower()} {type.name} <: Bitcopy {{ {fields} }}"


def procedure(head: str, lines: list[str]) -> str:
    body = "".join(f"        {line}\n" for line in lines)
    return f"{head} {{\n    unsafe {{\n{body}    }}\n}}"


def caller(signature: Signature) -> str:
    """Makes the call in the way that it is told, or has C make it."""
    seed, result = signature.seed, signature.result
    names = ", ".join(f"a{i}" for i in range(len(signature.arguments)))
    of_c = {Way.CALLBACK: f"c_give{seed}(take{seed})", Way.EXPORT: f"c_export{seed}()",
            Way.CATCH: f"c_catch{seed}()"}
    variadic = f"if way == {Way.VARIADIC:d} {{ c_variadic{seed}({names}) }} else "
    return procedure(f"procedure run{seed}(way: i64)", [
        *(f"if way == {way:d} {{ {call}; return }}" for way, call in of_c.items()),
        *(f"let a{i}: {value.type.name} = {literal(value)}"
          for i, value in enumerate(signature.arguments)),
        f"let answer = if way == {Way.DIRECT:d} {{ c_take{seed}({names}) }} else "
        f"{variadic if signature.fixed else ''}{{ c_pointer{seed}()({names}) }}",
        *(checks("answer", result) if result else []),
    ])


def items(signature: Signature) -> str:
    seed, result = signature.seed, signature.result
    types = [value.type.name for value in signature.arguments]
    parameters = [f"a{i}: {name}" for i, name in enumerate(types)]
    arrow = f" -> {result.type.name}" if result else ""
    head = f"({', '.join(parameters)}){arrow}"
    function = f"({', '.join(types)}){arrow or ' -> ()'}"
    foreign = [f"c_take{seed}{head}", f"c_pointer{seed}() -> {function}",
               f"c_give{seed}(take: {function})", f"c_export{seed}()", f"c_catch{seed}()"]
    if signature.fixed:
        foreign.append(f"c_variadic{seed}({', '.join(parameters[:signature.fixed])}, ...){arrow}")
    received = [line for i, value in enumerate(signature.arguments)
                for line in checks(f"a{i}", value)]
    return "\n".join([
        *map(declaration, signature.declared_types()),
        'extern "C" {', *(f"    procedure {line}" for line in foreign), "}",
        '[[export("C")]]',
        procedure(f"public procedure take{seed}{head}",
                  [*received, *([literal(result)] if result else [])]),
        '[[export("C"), unwind(catch)]]',
        f"public procedure catch{seed}{head} {{",
        f"    take{seed}({', '.join(f'a{i}' for i in range(len(types)))})", "}",
        caller(signature), "",
    ])


def program(signatures: list[Signature]) -> str:
    main = procedure("public procedure main(_ctx: Context)", [
        "loop {", "    let step = abi_next()", f"    let way = step % {len(Way)}",
        f"    match step / {len(Way)} {{",
        *(f"        {each.seed} => run{each.seed}(way)," for each in signatures),
        "        _ => break,", "    }", "}",
    ])
    return "\n".join([PRELUDE, *map(items, signatures), main, ""])
