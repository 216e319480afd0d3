"""Print unicode_tables.h from the Unicode Character Database that Python carries.

Run: python3 runtime/unicode_tables.py > runtime/unicode_tables.h
"""

import sys
import textwrap
import unicodedata

Row = tuple[int, ...]

HEADER = """\
// Case folding and canonical composition, from the Unicode Character Database {version}.
// Made by unicode_tables.py; do not edit. Each table is sorted, and only unicode.c includes this.
#pragma once

#include <stdint.h>

// `count` scalars, `step` apart from `first` on, that fold to those as far apart from `folded` on.
typedef struct {{
    uint32_t first, folded;
    uint16_t count, step;
}} FoldRun;

// A scalar that folds to two or three.
typedef struct {{
    uint16_t scalar, folded[3];
}} LongFold;

typedef struct {{
    uint16_t first, second, composed;
}} Composition;

// clang-format off"""


def folds() -> list[Row]:
    """Each scalar that folding changes, followed by what it becomes."""
    pairs = ((scalar, chr(scalar).casefold()) for scalar in range(sys.maxunicode + 1))
    return [(scalar, *map(ord, text)) for scalar, text in pairs if text != chr(scalar)]


def fold_runs(single: list[Row]) -> list[Row]:
    runs: list[Row] = []
    for scalar, folded in single:
        if runs:
            first, first_folded, count, step = runs[-1]
            step = scalar - first if count == 1 else step
            same_shift = folded - scalar == first_folded - first
            if same_shift and step <= 2 and scalar == first + count * step:
                runs[-1] = (first, first_folded, count + 1, step)
                continue
        runs.append((scalar, folded, 1, 1))
    return runs


def compositions() -> list[Row]:
    """The pairs that NFC joins within the Basic Multilingual Plane, apart from Hangul."""
    rows: list[Row] = []
    for scalar in range(0x10000):
        parts = unicodedata.decomposition(chr(scalar)).split()
        canonical_pair = len(parts) == 2 and not parts[0].startswith("<")
        if canonical_pair and unicodedata.is_normalized("NFC", chr(scalar)):
            rows.append((int(parts[0], 16), int(parts[1], 16), scalar))
    return sorted(rows)


def numbers(row: Row) -> str:
    return ",".join(f"0x{number:X}" if number > 9 else str(number) for number in row)


def print_table(declaration: str, items: list[str]) -> None:
    lines = textwrap.wrap(" ".join(f"{{{item}}}," for item in items), width=96)
    print(f"static const {declaration}[] = {{", *lines, sep="\n    ")
    print("};")


def main() -> None:
    changed = folds()
    runs = fold_runs([row for row in changed if len(row) == 2])
    print(HEADER.format(version=unicodedata.unidata_version))
    print_table("FoldRun FOLD_RUNS", [numbers(run) for run in runs])
    print_table(
        "LongFold LONG_FOLDS",
        [f"{numbers(row[:1])},{{{numbers(row[1:])}}}" for row in changed if len(row) > 2],
    )
    print_table("Composition COMPOSITIONS", [numbers(row) for row in compositions()])
    print("// clang-format on")


if __name__ == "__main__":
    main()
