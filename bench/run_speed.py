"""Compare how fast compiled programs run, in Cursive and in its rivals.

The headline set has twins in both C and Rust: the folders of kernels/, some programs of library/,
and the projects that examples/ has twins for. The rest of library/ has twins in Rust alone. All
versions of a program must give the same output.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import workloads
from measure import BenchmarkError, Command, best_cpu_seconds, interleave, run, verdict

KERNELS = Path(__file__).resolve().parent / "kernels"
LIBRARY = KERNELS.with_name("library")
EXAMPLE_TWINS = KERNELS.with_name("examples")
CLANG = ["clang-22", "-O3"]
RUSTC = ["rustc", "--edition=2021", "-C", "opt-level=3", "-C", "overflow-checks=on"]
# Like the other two, C is not to set `errno` in `sqrt`, which would slow it.
RIVALS = {"C": ([*CLANG, "-fno-math-errno", "-lm"], ".c"), "Rust": (RUSTC, ".rs")}
OLDEST_RUST = (1, 95)

Times = dict[str, float]


@dataclass(frozen=True)
class Group:
    title: str
    # The Rust twin of each program, which gives it its name. The other versions are found from it.
    sources: Sequence[Path]
    # For each rival, the most that the geometric mean of Cursive's time over its time may be.
    allowed_means: Mapping[str, float]
    # The most that any one program may take, over Rust's time.
    allowed_worst: float = 1.25


@dataclass(frozen=True)
class Ratios:
    """Cursive's time over each rival's."""

    programs: Mapping[str, Mapping[str, float]]

    def mean(self, rival: str) -> float:
        return geometric_mean(ratios[rival] for ratios in self.programs.values())

    def worst(self, rival: str) -> tuple[str, float]:
        name = max(self.programs, key=lambda name: self.programs[name][rival])
        return name, self.programs[name][rival]


def library_sources(has_c_twin: bool) -> list[Path]:
    sources = (source for source in sorted(LIBRARY.glob("*.rs")) if source.stem != "support")
    return [source for source in sources if source.with_suffix(".c").exists() == has_c_twin]


GROUPS = {
    "kernels": Group(
        "Run time",
        [
            *sorted(KERNELS.glob("*/*.rs")),
            *library_sources(has_c_twin=True),
            *sorted(EXAMPLE_TWINS.glob("*.rs")),
        ],
        {"C": 1.10, "Rust": 0.95},
    ),
    "library": Group(
        "More of the standard library", library_sources(has_c_twin=False), {"Rust": 0.95}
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


def cursive_source(source: Path, scratch: Path) -> Path:
    """The example's own project, or else the kernel with its support appended."""
    if source.parent == EXAMPLE_TWINS:
        return workloads.EXAMPLES / source.stem
    parts = [source.with_suffix(".cursive"), KERNELS / "support.cursive"]
    if source.parent == LIBRARY:
        parts.append(LIBRARY / "support.cursive")
    whole = scratch / parts[0].name
    whole.write_bytes(b"\n".join(part.read_bytes() for part in parts))
    return whole


def build(source: Path, group: Group, compiler: Path, scratch: Path) -> dict[str, Path]:
    """Build each version of a program."""
    builders: dict[str, Command] = {
        "Cursive": [compiler, "build", cursive_source(source, scratch), "--release"]
    }
    for rival in group.allowed_means:
        (tool, *flags), suffix = RIVALS[rival]
        builders[rival] = [tool, source.with_suffix(suffix), *flags]
    programs = {language: scratch / f"{source.stem}-{language.lower()}" for language in builders}
    for language, builder in builders.items():
        run([*builder, "-o", programs[language]])
    return programs


def time_kernel(name: str, programs: dict[str, Command], rounds: int) -> Times:
    """Time commands that each print one checksum."""
    runs = interleave(programs, rounds)
    checksums = {language: {one.output.strip() for one in runs[language]} for language in runs}
    distinct = {checksum for found in checksums.values() for checksum in found}
    if len(distinct) != 1 or not distinct.pop().isdigit():
        raise BenchmarkError(f"the checksums of {name} do not agree: {checksums}")
    return {language: best_cpu_seconds(runs[language]) for language in runs}


def take_digest(name: str, path: Path) -> str:
    """Removes the file, so that the next run does not pay for that."""
    if not path.exists() or path.stat().st_size == 0:
        raise BenchmarkError(f"{name} gave no output")
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    path.unlink()
    return digest


def time_workload(name: str, programs: Mapping[str, Path], folder: Path, rounds: int) -> Times:
    """Time programs whose output may be too large to hold, so it goes to a file."""
    (folder / "input").mkdir()
    workload, printed = workloads.make(name, folder / "input"), folder / "output"
    settings = [f"{variable}={value}" for variable, value in workload.environment.items()]
    # The twins use one core, so an example that would use all of them gets one too.
    one_core = ["taskset", "--cpu-list", str(max(os.sched_getaffinity(0)))]
    launcher: Command = [*one_core, "env", *settings, "sh", "-c", 'exec "$@" > "$0"', printed]
    languages = list(programs)
    seconds: dict[str, list[float]] = {language: [] for language in languages}
    digests: dict[str, set[str]] = {language: set() for language in languages}
    for round_number in range(rounds):
        first = round_number % len(languages)
        for language in languages[first:] + languages[:first]:
            timed = run([*launcher, programs[language], *workload.arguments])
            seconds[language].append(timed.cpu_seconds)
            digests[language].add(take_digest(name, workload.result or printed))
    if len(set().union(*digests.values())) != 1:
        raise BenchmarkError(f"the outputs of {name} do not agree: {digests}")
    return {language: min(seconds[language]) for language in languages}


def time_program(name: str, programs: Mapping[str, Path], scratch: Path, rounds: int) -> Times:
    if name not in workloads.MAKERS:
        return time_kernel(name, {language: [programs[language]] for language in programs}, rounds)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return time_workload(name, programs, Path(folder), rounds)


def ratios_of(times: Times) -> dict[str, float]:
    return {rival: times["Cursive"] / times[rival] for rival in times if rival != "Cursive"}


def print_row(label: str, times: Times) -> None:
    seconds = "".join(f"{time:9.3f}" for time in times.values())
    ratios = "".join(f"{ratio:9.2f}" for ratio in ratios_of(times).values())
    print(f"{label:<20}{seconds}{ratios}", flush=True)


def print_mean(label: str, rows: Sequence[Times]) -> None:
    print_row(label, {name: geometric_mean(row[name] for row in rows) for name in rows[0]})


def print_verdicts(group: Group, ratios: Ratios) -> None:
    for rival, allowed in group.allowed_means.items():
        mean = ratios.mean(rival)
        print(verdict(f"The mean, {mean:.3f} x {rival}, is at most {allowed:.2f}", mean <= allowed))
    name, worst = ratios.worst("Rust")
    target = f"The worst, {name} at {worst:.3f} x Rust, is at most {group.allowed_worst:.2f}"
    print(verdict(target, worst <= group.allowed_worst), end="\n\n")


def compare(
    group: Group, names: Sequence[str], compiler: Path, scratch: Path, rounds: int
) -> Ratios | None:
    """Run those of the named programs that are in the group, if there are any."""
    sources = [source for source in group.sources if source.stem in names]
    if not sources:
        return None
    print(f"{group.title}: processor seconds, best of {rounds}; {rust_version()}")
    titles = ["Cursive", *group.allowed_means, *(f"x {rival}" for rival in group.allowed_means)]
    print(f"{'program':<20}{''.join(f'{title:>9}' for title in titles)}", flush=True)
    rows: dict[str, Times] = {}
    for source in sources:
        name = source.stem
        rows[name] = time_program(name, build(source, group, compiler, scratch), scratch, rounds)
        print_row(name, rows[name])
    print_mean("geometric mean", list(rows.values()))
    # Rust's default hasher gives up speed for strength, so its maps flatter the mean.
    others = [times for name, times in rows.items() if not name.startswith("map_")]
    if 0 < len(others) < len(rows):
        print_mean("without maps", others)
    print("All outputs agree.")
    ratios = Ratios({name: ratios_of(times) for name, times in rows.items()})
    print_verdicts(group, ratios)
    return ratios
