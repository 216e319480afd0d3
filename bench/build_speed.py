"""Compare how fast programs are checked and built, with Clang and rustc on their twins."""

from functools import partial
from pathlib import Path

from edits import Editor
from measure import BenchmarkError, Run, exit_status, run, take_turns
from results import Row, timed
from run_speed import RUSTC
from workshop import Workshop, require_one_status, run_without_warnings

SYNTAX_ONLY = "`clang-22 -fsyntax-only`"
DEBUG_C = "`clang-22 -O0 -g`"
ALLOWED_GROWTH = 12
ALLOWED_MEGABYTES = 1000
GREETING = "Hello, world!"
HELLO = f'public procedure main(ctx: Context) {{\n    ctx.io~>println("{GREETING}")\n}}\n'
HELLO_IN_C = f'#include <stdio.h>\n\nint main(void) {{\n    puts("{GREETING}");\n}}\n'


def real_rustc() -> Path:
    """Where rustup is used, the `rustc` on the path is a launcher, whose time is not Rust's."""
    return Path(run(["rustc", "--print=sysroot"]).output.strip()) / "bin/rustc"


def check(shop: Workshop) -> list[Row]:
    program = shop.program(shop.lines)
    ours = partial(shop.cold, "check", program.project)
    with_c = take_turns({
        "project": ours,
        "file": partial(shop.cold, "check", program.one_file),
        "C": partial(run_without_warnings, ["clang-22", "-fsyntax-only", program.c]),
    }, shop.short_rounds)
    metadata = ["--edition=2021", "--emit=metadata", f"--out-dir={shop.scratch}"]
    with_rust = take_turns({
        "project": ours,
        "Rust": partial(run_without_warnings, [real_rustc(), *metadata, program.rust]),
    }, shop.long_rounds)
    measure = f"`check`, {shop.lines:,} lines, cold"
    return [
        timed(measure, SYNTAX_ONLY, 0.33, with_c["project"], with_c["C"]),
        timed(measure, "`rustc --emit=metadata`", 0.05, with_rust["project"], with_rust["Rust"]),
        timed("`check`, cold, as one file", SYNTAX_ONLY, None, with_c["file"], with_c["C"]),
    ]


def debug(shop: Workshop) -> list[Row]:
    program = shop.program(shop.lines)
    project, file, c = (shop.scratch / f"debug-{form}" for form in ("project", "file", "c"))
    editor = Editor(program, shop.scratch)
    rebuilds: list[Run] = []
    cold_statuses: set[int] = set()

    def build_and_rebuild() -> Run:
        cold = shop.cold("build", program.project, "-o", project)
        cold_statuses.add(exit_status([project]))
        with editor.edit() as wanted:
            rebuilds.append(shop.warm("build", program.project, "-o", project))
        if (status := exit_status([project])) != wanted:
            raise BenchmarkError(f"after an edit the program gives {status}, and its twin {wanted}")
        return cold

    runs = take_turns({
        "project": build_and_rebuild,
        "file": partial(shop.cold, "build", program.one_file, "-o", file),
        "C": partial(run_without_warnings, ["clang-22", "-O0", "-g", program.c, "-o", c]),
    }, (shop.rounds + 1) // 2)
    require_one_status(file, c)
    if cold_statuses != {exit_status([c])}:
        raise BenchmarkError("the exit statuses of the project and its twin in C do not agree")
    cold = runs["project"]
    return [
        timed(f"Debug build, {shop.lines:,} lines, cold", DEBUG_C, 0.6, cold, runs["C"]),
        timed("Debug rebuild after editing one body", "the cold build", 0.1, rebuilds, cold),
        timed("Debug build, cold, as one file", DEBUG_C, None, runs["file"], runs["C"]),
    ]


def hello(shop: Workshop) -> list[Row]:
    ours, theirs = shop.scratch / "hello-cursive", shop.scratch / "hello-c"
    source, twin = shop.scratch / "hello.cursive", shop.scratch / "hello.c"
    source.write_text(HELLO)
    twin.write_text(HELLO_IN_C)
    runs = take_turns({
        "Cursive": partial(shop.cold, "build", source, "-o", ours),
        "C": partial(run_without_warnings, ["clang-22", twin, "-o", theirs]),
    }, shop.short_rounds)
    for executable in (ours, theirs):
        if run([executable]).output != GREETING + "\n":
            raise BenchmarkError(f"{executable.name} does not print its greeting")
    return [timed("Building hello world, cold", "`clang-22`", 1.0, runs["Cursive"], runs["C"])]


def release(shop: Workshop) -> list[Row]:
    lines = max(shop.lines // 10, 1)
    program = shop.program(lines)
    ours, rust, c = (shop.scratch / f"release-{name}" for name in ("cursive", "rust", "c"))
    runs = take_turns({
        "Cursive": partial(shop.cold, "build", program.project, "--release", "-o", ours),
        "Rust": partial(run_without_warnings, [real_rustc(), *RUSTC[1:], program.rust, "-o", rust]),
    }, shop.long_rounds)
    run(["clang-22", program.c, "-o", c])
    require_one_status(ours, rust, c)
    measure = f"Release build, {lines:,} lines, cold"
    return [timed(measure, "`rustc -C opt-level=3`", 1.0, runs["Cursive"], runs["Rust"])]


def huge(shop: Workshop) -> list[Row]:
    lines = shop.lines * 10
    projects = {"huge": shop.program(lines).project, "large": shop.program(shop.lines).project}
    checks = take_turns({
        name: partial(shop.cold, "check", project) for name, project in projects.items()
    }, (shop.rounds + 1) // 2)
    builds = take_turns({
        name: partial(shop.cold, "build", project, "-o", shop.scratch / name)
        for name, project in projects.items()
    }, shop.long_rounds)
    exit_status([shop.scratch / "huge"])
    peak = max(one.peak_megabytes for one in checks["huge"])
    size, peer = f"{lines:,} lines", f"{shop.lines:,} lines"
    return [
        timed(f"`check`, {size}", peer, ALLOWED_GROWTH, checks["huge"], checks["large"]),
        timed(f"Debug build, {size}", peer, ALLOWED_GROWTH, builds["huge"], builds["large"]),
        Row(f"Peak memory of `check`, {size}", "1 GB", 1.0, peak / ALLOWED_MEGABYTES,
            f"{peak:.0f} MB"),
    ]
