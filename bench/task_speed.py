"""Spawning and channels against Go, and the memory of idle tasks.

Each program of tasks/ that has a twin in Go is timed by the clock, with every core free to both.
"""

from pathlib import Path

from measure import BenchmarkError, interleave, run
from results import Row, plain_table, rounded, timed
from workshop import Workshop

FOLDER = Path(__file__).resolve().parent / "tasks"
GROUPS = {
    "Spawning": ["spawn", "spawn_tree"],
    "Channels": ["ping_pong", "stream", "crowd", "select"],
}
IDLE_TASKS = 10_000
IDLE_MEGABYTES = 200


def build(shop: Workshop, name: str) -> Path:
    executable = shop.scratch / f"{name}-cursive"
    shop.warm("build", FOLDER / f"{name}.cursive", "--release", "-o", executable)
    return executable


def against_go(shop: Workshop, name: str, peer: str) -> Row:
    twin = shop.scratch / f"{name}-go"
    run(["go", "build", "-o", twin, FOLDER / f"{name}.go"])
    runs = interleave({"Cursive": [build(shop, name)], "Go": [twin]}, shop.rounds)
    outputs = {one.output for each in runs.values() for one in each}
    if len(outputs) != 1:
        raise BenchmarkError(f"the outputs of {name} do not agree: {sorted(outputs)}")
    return timed(f"`{name}`", peer, 1, runs["Cursive"], runs["Go"])


def idle_memory(shop: Workshop) -> Row:
    runs = interleave({"idle": [build(shop, "idle")]}, shop.rounds)["idle"]
    if any(one.output != f"{IDLE_TASKS}\n" for one in runs):
        raise BenchmarkError(f"`idle` did not start {IDLE_TASKS:,} tasks")
    peak = max(one.peak_megabytes for one in runs)
    measure = f"Peak memory of {IDLE_TASKS:,} idle tasks"
    return Row(measure, f"{IDLE_MEGABYTES} MB", 1, peak / IDLE_MEGABYTES, f"{rounded(peak)} MB")


def compare(shop: Workshop) -> list[Row]:
    """Print every program's row, and give the worst of each group."""
    peer = "Go " + run(["go", "env", "GOVERSION"]).output.strip().removeprefix("go")
    groups = {
        title: [against_go(shop, name, peer) for name in names] for title, names in GROUPS.items()
    }
    print(plain_table(row for rows in groups.values() for row in rows))
    summary = []
    for title, rows in groups.items():
        worst = max(rows, key=lambda row: row.ratio)
        measure = f"{title}, worst of {len(rows)} programs"
        summary.append(Row(measure, peer, 1, worst.ratio, worst.measure, worst.cpu_ratio))
    return [*summary, idle_memory(shop)]
