"""Count how often LLVM's fast instruction selector gives up on the code of a debug build."""

import os
import re
import subprocess
from collections import Counter
from pathlib import Path

from measure import BenchmarkError
from workshop import Workshop

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
CAUSES = {
    "128 bits": r"\bi128\b",
    "secrets": r"\basm\b|stack_mark",
    "parameters": "lower all arguments",
    "other": "",
}


def count(compiler: Path, source: Path) -> tuple[int, Counter[str]]:
    """The functions that are generated, and the misses by their causes."""
    ended = subprocess.run(
        [compiler, "build", source, "--emit=asm"], capture_output=True, errors="replace",
        env=dict(os.environ, CURSIVE_SHOW_MISSES="1"),
    )
    if ended.returncode != 0:
        raise BenchmarkError(f"cannot build {source}\n{ended.stderr[:4000]}")
    misses = Counter(
        next(cause for cause, pattern in CAUSES.items() if re.search(pattern, line))
        for line in ended.stderr.splitlines() if line.startswith("FastISel")
    )
    return ended.stdout.count(",@function\n"), misses


def compare(shop: Workshop) -> None:
    programs = {f"{shop.lines:,} lines": shop.program(shop.lines).project}
    programs |= {path.parent.name: path.parent for path in sorted(EXAMPLES.glob("*/Cursive.toml"))}
    print(f"{'':16}" + "".join(f"{title:>12}" for title in ["functions", "misses", *CAUSES]))
    for name, source in programs.items():
        functions, misses = count(shop.compiler, source)
        figures = [functions, misses.total(), *(misses[cause] for cause in CAUSES)]
        print(f"{name:16}" + "".join(f"{figure:12,}" for figure in figures))
