#!/usr/bin/env python3
"""Switch off each rule in a scratch build, and check that generated programs then leak."""

import argparse
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from label_program import Program, generate
from label_run import LEAK, judge

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Edit:
    path: str
    old: str
    new: str


def skip(path: str, start: str, result: str = "") -> Edit:
    """Makes the function that has `start` in its first line return at once."""
    text = (ROOT / path).read_text()
    first = text.index(start)
    head = text[first:text.index("{\n", first) + 2]
    return Edit(path, head, f"{head}return {result};\n")


def ignore(effect: str) -> Edit:
    old = "if ((!effect->type ||"
    return Edit("src/flow/effects.c", old, f"if (effect->kind == EFFECT_{effect}) continue;\n{old}")


REVEALS, BLOCKS = "src/flow/reveals.c", "src/sema/check_reveal.c"
NO_STATICS = "if (is_static(place)) return false;"
METERED = Edit("runtime/heap.c", " && !cursive_is_revealing()", "")

# The last two are the runtime's, and the others are named as attacks name them.
MUTANTS = {
    "capability": [ignore("CAPABILITY")],
    "cell": [ignore("CELL")],
    "count": [ignore("COUNT")],
    "flow": [skip("src/sema/levels.c", "bool level_flows(", "true")],
    # The runtime would hide this one.
    "heap": [ignore("HEAP"), METERED,
             Edit(REVEALS, "type->decl == found->checker->program->core.heap", "false")],
    "instance": [Edit("src/flow/loans.c", "round < 4", "round < 2")],
    "join": [Edit(BLOCKS, "block->level = join_levels",
                  "if (!block->level) block->level = join_levels")],
    "jump": [skip(BLOCKS, "bool refuse_leaving_reveal(", "false")],
    "level": [Edit(REVEALS, "level_flows(instance->decl->generics, level, level_of(type))",
                   "true")],
    "method": [ignore("UNKNOWN_METHOD")],
    "move": [skip(BLOCKS, "bool refuse_move_into_reveal(", "false")],
    "nested": [Edit(REVEALS, "while (around && around != block) around = around->outer;",
                    "if (around != block) continue;")],
    "payload": [skip(REVEALS, "void check_payload(")],
    "region": [ignore("REGION")],
    "static": [Edit(REVEALS, NO_STATICS, "if (is_static(place)) return true;"),
               skip(REVEALS, "static Effect find_lasting_write(", "(Effect){0}")],
    "unsafe": [ignore("UNSAFE"), skip(BLOCKS, "void refuse_unsafe_in_reveal(")],
    "value": [ignore("UNKNOWN_VALUE")],
    "write": [Edit(REVEALS, NO_STATICS, "return !is_static(place);")],
    "panic": [Edit("runtime/panic.c", " end_in_reveal();",
                   " report_panic(reason, length, location), end_in_reveal();")],
    "quota": [METERED],
}


def depends_on(program: Program, rule: str) -> bool:
    if rule == "panic":
        return program.rule is None and "& 7) as usize" in program.text
    return program.rule == (None if rule == "quota" else rule)


def count_leaks(scratch: Path, rule: str, count: int) -> int:
    for edit in MUTANTS[rule]:
        text = (scratch / edit.path).read_text()
        if text.count(edit.old) != 1:
            sys.exit(f"{edit.path} no longer has just one `{edit.old}`")
        (scratch / edit.path).write_text(text.replace(edit.old, edit.new))
    subprocess.run(["make", "-j2", "CFLAGS=-O1 -w"], cwd=scratch, check=True,
                   stdout=subprocess.DEVNULL)
    for edit in MUTANTS[rule]:
        shutil.copyfile(ROOT / edit.path, scratch / edit.path)
    programs = (each for each in map(generate, itertools.count()) if depends_on(each, rule))
    compiler = str(scratch / "build/bin/cursive")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = pool.map(lambda program: judge(program, compiler, False),
                            itertools.islice(programs, count))
        return sum(verdict.failure == LEAK for verdict in verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", help=f"any of {', '.join(MUTANTS)}; all by default")
    parser.add_argument("--count", type=int, default=20, help="programs for each rule")
    options = parser.parse_args()
    if unknown := set(options.rules) - set(MUTANTS):
        parser.error(f"there is no rule `{unknown.pop()}`")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "tree")
        shutil.copytree(ROOT, scratch, symlinks=True,
                        ignore=shutil.ignore_patterns(".git", "sanitize", "tests", "bench"))
        for rule in options.rules or MUTANTS:
            leaks = count_leaks(scratch, rule, options.count)
            print(f"{leaks:3} of {options.count} leak without the rule `{rule}`", flush=True)
            missed |= not leaks
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
