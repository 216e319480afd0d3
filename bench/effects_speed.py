"""Compare handlers and generators with a plain loop and `swapcontext`, and two cores with one."""

import os
from pathlib import Path

from measure import BenchmarkError, Command, best_seconds, interleave, run
from results import Row, both_times, timed
from run_speed import CLANG, time_kernel
from workshop import Workshop

FOLDER = Path(__file__).resolve().parent / "effects"
STEPS = 400_000_000
SWITCHES = 4_000_000


def build(shop: Workshop, name: str) -> Path:
    program = shop.scratch / f"effects-{name}"
    shop.warm("build", FOLDER / f"{name}.cursive", "--release", "-o", program)
    return program


def time_steps(commands: dict[str, Command], count: int, rounds: int) -> dict[str, float]:
    counted: dict[str, Command] = {name: [*words, str(count)] for name, words in commands.items()}
    times = time_kernel(" and ".join(commands), counted, rounds)
    for name, seconds in times.items():
        print(f"{name:<14}{seconds / count * 1e9:9.2f}", flush=True)
    return times


def compare_handlers(shop: Workshop) -> list[Row]:
    kernels, twin = build(shop, "kernels"), shop.scratch / "effects-swapcontext"
    run([*CLANG, FOLDER / "swapcontext.c", "-o", twin])
    print(f"Effects: processor nanoseconds for each number, best of {shop.rounds}")
    loops: dict[str, Command] = {name: [kernels, name] for name in ("plain", "tail", "generator")}
    times = time_steps(loops, STEPS, shop.rounds)
    times |= time_steps({"general": [kernels, "general"], "swapcontext": [twin]}, SWITCHES,
                        shop.rounds)
    return [
        Row(measure, peer, target, times[ours] / times[theirs],
            both_times(times[ours], times[theirs]))
        for measure, peer, target, ours, theirs in [
            ("A tail-resumptive handler", "the plain loop", 1.5, "tail", "plain"),
            ("A generator", "the plain loop", 1.5, "generator", "plain"),
            ("A general resume", "glibc's `swapcontext`", 0.1, "general", "swapcontext"),
        ]
    ]


def compare_cores(shop: Workshop) -> list[Row]:
    cores = [str(core) for core in sorted(os.sched_getaffinity(0))]
    if len(cores) < 2:
        print("`dispatch` is not measured, as there is only one core.")
        return []
    program = build(shop, "dispatch")
    # Far apart, since neighbours may be two threads of one core.
    lists = {"one": cores[0], "two": f"{cores[0]},{cores[-1]}"}
    runs = interleave({name: ["taskset", "--cpu-list", lists[name], program] for name in lists},
                      shop.rounds)
    if len({one.output for each in runs.values() for one in each}) != 1:
        raise BenchmarkError("the sums of `dispatch` on one core and on two do not agree")
    one, two = best_seconds(runs["one"]), best_seconds(runs["two"])
    print(f"`dispatch` takes {one:.3f} s on one core, and is {one / two:.2f} times faster on two.")
    return [timed("`dispatch` on two cores", "one core", 0.555, runs["two"], runs["one"])]


def compare(shop: Workshop) -> list[Row]:
    rows = compare_handlers(shop) + compare_cores(shop)
    print("All sums agree.", end="\n\n")
    return rows
