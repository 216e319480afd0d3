"""What the System V psABI says of a signature. It gives the counts of coverage, and the stand-ins
that settle a dispute between the C compilers."""

from abi_signatures import Signature
from abi_types import Kind, Type

INTEGER, SSE = "INTEGER", "SSE"
REGISTERS = {INTEGER: 6, SSE: 8}
LARGEST_IN_REGISTERS = 16


def byte_classes(type: Type, start: int = 0) -> set[tuple[int, str]]:
    if type.is_record or type.kind is Kind.ARRAY:
        return {each for at, part in type.members() for each in byte_classes(part, start + at)}
    return {(start + i, SSE if type.kind is Kind.FLOAT else INTEGER) for i in range(type.size)}


def eightbytes(type: Type) -> list[set[str]]:
    """The classes that meet in each eightbyte that is not all padding."""
    found = byte_classes(type)
    words = [{name for at, name in found if at // 8 == word} for word in (0, 1)]
    return [word for word in words if word]


def classes(type: Type) -> list[str] | None:
    """The registers that a value takes, or None for the class MEMORY."""
    if type.size > LARGEST_IN_REGISTERS:
        return None
    return [INTEGER if INTEGER in word else SSE for word in eightbytes(type)]


def stand_in(type: Type) -> str:
    """The plainest C record that the psABI passes as it does this one."""
    registers = classes(type)
    if registers is None:
        return f"struct {{ _Alignas({type.align}) char bytes[{type.size}]; }}"
    if not registers:
        return "struct {}"
    fields = (f"{'double' if name == SSE else 'long'} m{i};" for i, name in enumerate(registers))
    return f"struct {{ _Alignas({max(type.align, 8)}) {' '.join(fields)} }}"


def placement_features(signature: Signature) -> set[str]:
    found = set()
    left = dict(REGISTERS)
    if signature.result and classes(signature.result.type) is None:
        left[INTEGER] -= 1
    has_spilled_pair = False
    for index, argument in enumerate(signature.arguments):
        type = argument.type
        registers = classes(type)
        if registers is None:
            found.add("argument: over 16 bytes")
        elif all(registers.count(name) <= left[name] for name in left):
            for name in registers:
                left[name] -= 1
            if registers and has_spilled_pair:
                found.add("stack: a later argument takes a register that a pair left")
            if registers and type.is_record and index >= signature.fixed:
                found.add("variadic: a record in registers")
            continue
        else:
            found.add("stack: any argument that found no register")
            found.update(f"stack: out of {name} registers"
                         for name in left if registers.count(name) > left[name])
            if any(left[name] for name in registers):
                found.add("stack: a pair of which half would fit")
                has_spilled_pair = True
        if type.align == 16:
            found.add("stack: aligned to 16")
        if index >= signature.fixed:
            found.add("variadic: on the stack")
    return found


def type_features(type: Type) -> set[str]:
    registers = classes(type) if type.is_record else None
    inside = type.within()
    facts = {
        "record: both classes in one eightbyte":
            registers and any(len(word) > 1 for word in eightbytes(type)),
        "record: one eightbyte of each class": registers and len(set(registers)) > 1,
        "record: an eightbyte of padding": registers and type.size > 8 * len(registers),
        "record: odd size": type.is_record and type.size % 2,
        "record: nested": any(each.is_record for each in inside[:-1]),
        "record: of size 0": any(each.is_record and not each.size for each in inside),
        "type: array of length 0":
            any(each.kind is Kind.ARRAY and not each.offsets for each in inside),
        "type: f16": any(each.name == "f16" for each in inside),
        "type: 128 bits": any(each.name in ("i128", "u128") for each in inside),
    }
    kinds = {f"type: {each.kind.name.lower().replace('_', ' ')}" for each in inside}
    return kinds | {name for name, holds in facts.items() if holds}


def result_feature(signature: Signature) -> str:
    if not signature.result:
        return "result: none"
    registers = classes(signature.result.type)
    return "result: " + ("MEMORY" if registers is None else ", ".join(registers) or "of size 0")


def features(signature: Signature) -> set[str]:
    of_types = (type_features(value.type) for value in signature.values)
    return placement_features(signature).union(*of_types, [result_feature(signature)])
