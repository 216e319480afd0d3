#!/usr/bin/env python3
"""Check that no line of the Cursive files in the given folders is over 100 columns.

`cursive fmt` sees to code, but leaves a long comment or string as it is.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

MOST_COLUMNS = 100


def faults(folder: Path) -> Iterator[str]:
    paths = sorted(folder.rglob("*.cursive"))
    if not paths:
        yield f"{folder}: has no Cursive files"
    for path in paths:
        if "build" in path.relative_to(folder).parts:
            continue
        for number, line in enumerate(path.read_text(encoding="utf-8").split("\n"), 1):
            if len(line) > MOST_COLUMNS:
                yield f"{path}:{number}: has {len(line)} columns, and the limit is {MOST_COLUMNS}"


def main() -> int:
    if len(sys.argv) < 2:
        print(f"usage: {sys.argv[0]} FOLDER...", file=sys.stderr)
        return 2
    found = [fault for name in sys.argv[1:] for fault in faults(Path(name))]
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
