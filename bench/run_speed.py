"""Compare how fast compiled programs run: each kernel in Cursive, C and Rust.

A kernel is a folder of kernels/ with one source for each language. All three print one checksum.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from measure import BenchmarkError, Command, best_seconds, interleave, run, verdict

KERNELS = Path(__file__).resolve().parent / "kernels"
CLANG = ["clang-22", "-O3"]
RUSTC = ["rustc", "--edition=2021", "-C", "opt-level=3", "-C", "overflow-checks=on"]
OLDEST_RUST = (1, 95)
ALLOWED_RATIO = 1.10

Times = dict[str, float]


def kernel_names() -> list[str]:
    return sorted(source.stem for source in KERNELS.glob("*/*.cursive"))


def rust_version() -> str:
    version = run(["rustc", "--version"]).output.strip()
    found = re.search(r"rustc (\d+)\.(\d+)", version)
    if not found or (int(found[1]), int(found[2])) < OLDEST_RUST:
        wanted = ".".join(map(str, OLDEST_RUST))
        raise BenchmarkError(f"Rust {wanted} or later is needed (rustc-web), not {version}")
    return version


def build(name: str, compiler: Path, scratch: Path) -> dict[str, Command]:
    """Build the three versions of a kernel, and give the command that runs each."""
    source = KERNELS / name / name
    whole = scratch / f"{name}.cursive"
    parts = [source.with_suffix(".cursive"), KERNELS / "support.cursive"]
    whole.write_bytes(b"\n".join(part.read_bytes() for part in parts))
    builders: dict[str, Command] = {
        "Cursive": [compiler, "build", whole, "--release"],
        "C": [*CLANG, source.with_suffix(".c")],
        "Rust": [*RUSTC, source.with_suffix(".rs")],
    }
    programs: dict[str, Command] = {}
    for language, builder in builders.items():
        program = scratch / f"{name}-{language.lower()}"
        run([*builder, "-o", program])
        programs[language] = [program]
    return programs


def time_kernel(name: str, programs: dict[str, Command], rounds: int) -> Times:
    runs = interleave(programs, rounds)
    checksums = {language: {one.output.strip() for one in runs[language]} for language in runs}
    distinct = {checksum for found in checksums.values() for checksum in found}
    if len(distinct) != 1 or not distinct.pop().isdigit():
        raise BenchmarkError(f"the checksums of {name} do not agree: {checksums}")
    return {language: best_seconds(runs[language]) for language in runs}


def print_row(label: str, times: Times) -> None:
    seconds = "".join(f"{times[language]:9.3f}" for language in ("Cursive", "C", "Rust"))
    ratios = "".join(f"{times['Cursive'] / times[rival]:9.2f}" for rival in ("C", "Rust"))
    print(f"{label:<16}{seconds}{ratios}", flush=True)


def compare(names: Sequence[str], compiler: Path, scratch: Path, rounds: int) -> None:
    print(f"Run time in seconds, best of {rounds}; {' '.join(CLANG)}; {rust_version()}")
    titles = "".join(f"{title:>9}" for title in ("Cursive", "C", "Rust", "x C", "x Rust"))
    print(f"{'kernel':<16}{titles}", flush=True)
    rows: list[Times] = []
    for name in names:
        rows.append(time_kernel(name, build(name, compiler, scratch), rounds))
        print_row(name, rows[-1])
    means = {language: geometric_mean(row[language] for row in rows) for language in rows[0]}
    print_row("geometric mean", means)
    met = means["Cursive"] <= ALLOWED_RATIO * means["Rust"]
    print("All checksums agree.")
    print(verdict(f"Cursive takes at most {ALLOWED_RATIO:.2f} x Rust's time", met))
