#!/usr/bin/env python3
"""Check that data flows one way through the compiler's source folders.

A folder may include only itself and the folders before it, and only `llvm` may include LLVM.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = (
    "base diag project syntax format sema abi mir flow interp llvm "
    "from_c bindings elf coff cache driver doc tools lsp cli"
).split()
HASH_HEADER = "llvm-c/blake3.h"  # It has nothing to do with generating code.
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)')


def include_fault(root: Path, layer: str, header: str, quoted: bool) -> str | None:
    folder = header.split("/")[0]
    ours = quoted and (root / header).is_file()
    if folder in ("llvm", "llvm-c") and not ours:
        allowed = layer == "llvm" or header == HASH_HEADER
        return None if allowed else "only the folder llvm may include LLVM"
    if not quoted:
        return None
    if folder not in LAYERS or ".." in header:
        return f'"{header}" does not start with the name of a source folder'
    if LAYERS.index(folder) > LAYERS.index(layer):
        return f"{layer} may not include {folder}, which comes after it"
    return None


def faults(root: Path) -> Iterator[str]:
    for path in sorted(root.rglob("*")):
        if path.suffix not in (".c", ".h", ".cpp", ".def"):
            continue
        layer = path.relative_to(root).parts[0]
        if layer not in LAYERS:
            yield f"{path}: is in none of the folders {', '.join(LAYERS)}"
            continue
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            match = INCLUDE.match(line)
            if match and (fault := include_fault(root, layer, match[2], match[1] == '"')):
                yield f"{path}:{number}: {fault}"


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "src")))
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
