#!/usr/bin/env python3
"""Check that the key of a unit covers what the back end reads.

The inputs are the fields and functions that the front end and the plan declare. Each that the back
end names must be named in src/llvm/key*.c too, or be listed here with the reason why it need not.
"""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

HEADERS = ["llvm/backend.h", "mir/mir.h", "mir/instances.h", "sema/program.h", "sema/types.h",
           "sema/foreign.h", "diag/sources.h", "project/project.h"]
# The key has what these give, or they place an object after it has been kept, or
# generate nothing.
NOT_READERS = {"plan.c", "split.c", "symbols.c", "lines.c", "processor.c", "face.c"}
COVERED = {
    "it is fixed by the compiler's build, or by names in `std`, which the key has": """
        abi core types usize unit boolean string_view labeled string vec is_standard
        type_primitive type_raw_pointer instance_is_glue instance_is_standard""",
    "it is a function of types that the key describes whole": """
        type_is_signed type_plain type_is_unit type_bits type_maximum type_is_view type_is_text
        type_is_pair type_is_plain_enum type_is_small type_is_c_data type_nullable_function
        type_is_owning export_crossing is_called_as_c is_text""",
    "it is a function of the MIR or of a declaration, which the key has whole": """
        mir_place mir_copy mir_is_place mir_operand_type mir_root mir_operand_count mir_operand
        mir_names_place mir_writes_target mir_successors decl_name decl_symbol""",
    "it only sizes arrays, or finds an instance that is known already": "all",
    "it is a pool of what the options and the processor decide": "machines",
}


def code_of(paths: Iterable[Path]) -> str:
    text = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return re.sub(r'//.*|"(?:[^"\\\n]|\\.)*"', "", text)


def declared_functions(code: str) -> set[str]:
    return set(re.findall(r"(?m)^\w[^\n(=]*?\b([a-z]\w*)\(", code))


def declared_fields(code: str) -> set[str]:
    structures = re.findall(r"(?ms)^(?:typedef )?struct [^;\n]*\{$(.*?)^\}", code)
    return set(re.findall(r"(\w+)(?:\[\w*\]| : \d+)?[,;]", "".join(structures)))


def used_fields(code: str) -> set[str]:
    """A designator, such as `{.name =`, reads nothing."""
    return set(re.findall(r"(?:->|(?<=[\w\])])\.)(\w+)\b(?!\()", code))


def used_functions(code: str) -> set[str]:
    return set(re.findall(r"(\w+)\(", code))


def forgotten_names(root: Path) -> list[str]:
    files = [*root.glob("llvm/*.c"), *root.glob("llvm/*.cpp"), *root.glob("abi/*.c")]
    keys = [path for path in files if path.name.startswith("key")]
    readers = [path for path in files if path not in keys and path.name not in NOT_READERS]
    headers = [root / header for header in HEADERS]
    own_headers = [path for path in root.glob("llvm/*.h") if path not in headers]
    # Where the back end has a field of the same name, a use says nothing.
    fields = declared_fields(code_of(headers)) - declared_fields(code_of(readers + own_headers))
    functions = {name for name in declared_functions(code_of(headers)) if "backend_" not in name}
    read, keyed = code_of(readers), code_of(keys)
    forgotten = (fields & used_fields(read)) - used_fields(keyed)
    forgotten |= (functions & used_functions(read)) - used_functions(keyed)
    return sorted(forgotten - set(" ".join(COVERED.values()).split()))


def main() -> int:
    names = forgotten_names(Path(sys.argv[1] if len(sys.argv) > 1 else "src"))
    for name in names:
        print(f"the back end reads `{name}`, and src/llvm/key*.c does not", file=sys.stderr)
    return 1 if names else 0


if __name__ == "__main__":
    sys.exit(main())
