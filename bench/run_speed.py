"""Compare how fast compiled programs run: each kernel in Cursive and in its rivals.

A kernel of the language is a folder of kernels/, in Cursive, C and Rust. One of the standard
library is a pair of files in library/, in Cursive and Rust. Each version prints the same checksum.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from measure import BenchmarkError, Command, best_cpu_seconds, interleave, run, verdict

KERNELS = Path(__file__).resolve().parent / "kernels"
LIBRARY = KERNELS.with_name("library")
CLANG = ["clang-22", "-O3"]
RUSTC = ["rustc", "--edition=2021", "-C", "opt-level=3", "-C", "overflow-checks=on"]
RIVALS = {"C": (CLANG, ".c"), "Rust": (RUSTC, ".rs")}
OLDEST_RUST = (1, 95)
ALLOWED_RATIO = 1.10

Times = dict[str, float]


@dataclass(frozen=True)
class Group:
    title: str
    sources: Sequence[Path]
    # These are appended to each Cursive source.
    support: Sequence[Path]
    rivals: Sequence[str]


GROUPS = {
    "kernels": Group(
        "The language",
        sorted(KERNELS.glob("*/*.cursive")),
        [KERNELS / "support.cursive"],
        ["C", "Rust"],
    ),
    "library": Group(
        "The standard library",
        sorted(source for source in LIBRARY.glob("*.cursive") if source.stem != "support"),
        [KERNELS / "support.cursive", LIBRARY / "support.cursive"],
        ["Rust"],
    ),
}


def kernel_names() -> list[str]:
    return [source.stem for group in GROUPS.values() for source in group.sources]


def rust_version() -> str:
    version = run(["rustc", "--version"]).output.strip()
    found = re.search(r"rustc (\d+)\.(\d+)", version)
    if not found or (int(found[1]), int(found[2])) < OLDEST_RUST:
        wanted = ".".join(map(str, OLDEST_RUST))
        raise BenchmarkError(f"Rust {wanted} or later is needed (rustc-web), not {version}")
    return version


def build(source: Path, group: Group, compiler: Path, scratch: Path) -> dict[str, Command]:
    """Build each version of a kernel, and give the command that runs it."""
    whole = scratch / source.name
    whole.write_bytes(b"\n".join(part.read_bytes() for part in [source, *group.support]))
    builders: dict[str, Command] = {"Cursive": [compiler, "build", whole, "--release"]}
    for rival in group.rivals:
        command, suffix = RIVALS[rival]
        builders[rival] = [*command, source.with_suffix(suffix)]
    programs: dict[str, Command] = {}
    for language, builder in builders.items():
        program = scratch / f"{source.stem}-{language.lower()}"
        run([*builder, "-o", program])
        programs[language] = [program]
    return programs


def time_kernel(name: str, programs: dict[str, Command], rounds: int) -> Times:
    runs = interleave(programs, rounds)
    checksums = {language: {one.output.strip() for one in runs[language]} for language in runs}
    distinct = {checksum for found in checksums.values() for checksum in found}
    if len(distinct) != 1 or not distinct.pop().isdigit():
        raise BenchmarkError(f"the checksums of {name} do not agree: {checksums}")
    return {language: best_cpu_seconds(runs[language]) for language in runs}


def print_row(label: str, times: Times) -> None:
    seconds = "".join(f"{time:9.3f}" for time in times.values())
    ratios = "".join(f"{times['Cursive'] / times[rival]:9.2f}" for rival in list(times)[1:])
    print(f"{label:<20}{seconds}{ratios}", flush=True)


def print_mean(label: str, rows: Sequence[Times]) -> bool:
    """Gives whether the mean meets the target."""
    means = {language: geometric_mean(row[language] for row in rows) for language in rows[0]}
    print_row(label, means)
    return means["Cursive"] <= ALLOWED_RATIO * means["Rust"]


def compare(group: Group, names: Sequence[str], compiler: Path, scratch: Path, rounds: int) -> None:
    """Run those of the named kernels that are in the group."""
    sources = [source for source in group.sources if source.stem in names]
    if not sources:
        return
    print(f"{group.title}: processor seconds, best of {rounds}; {rust_version()}")
    titles = ["Cursive", *group.rivals, *(f"x {rival}" for rival in group.rivals)]
    print(f"{'kernel':<20}{''.join(f'{title:>9}' for title in titles)}", flush=True)
    rows: dict[str, Times] = {}
    for source in sources:
        name = source.stem
        rows[name] = time_kernel(name, build(source, group, compiler, scratch), rounds)
        print_row(name, rows[name])
    met = print_mean("geometric mean", list(rows.values()))
    # Rust's default hasher gives up speed for strength, so its maps flatter the mean.
    others = [times for name, times in rows.items() if not name.startswith("map_")]
    if 0 < len(others) < len(rows):
        met &= print_mean("without maps", others)
    print("All checksums agree.")
    print(verdict(f"Cursive takes at most {ALLOWED_RATIO:.2f} x Rust's time", met), end="\n\n")
