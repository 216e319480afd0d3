"""Time the language server after an edit in a large project, against a cold `cursive check`.

Hover and completion are sent right behind the edit, so they race with its diagnostics.
"""

import statistics
import sys
import time
from pathlib import Path

from measure import BenchmarkError, verdict
from results import Row, both_times
from workshop import Workshop

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from lsp_client import Client  # noqa: E402

ALLOWED_RATIO = 0.25
MARK = "var total = self."
# Each is put before the mark, or before its record, and says whether it is an error.
EDITS = {
    "In a body": ("let _new{} = 1; ", False),
    "In a body, with an error": ("missing{}; ", True),
    "A new declaration": ("procedure added{}() {{}}\n", False),
}
Times = dict[str, list[float]]


def time_edit(client: Client, uri: str, addition: str, is_wrong: bool, times: Times) -> None:
    text = client.texts[uri]
    mark = text.index(MARK)
    place = text.rindex("record ", 0, mark) if addition.endswith("\n") else mark
    cursor = mark + len(addition) + len(MARK)
    started = time.perf_counter()
    client.edit(uri, place, place, addition)
    asked = {method: client.send_at(method, uri, cursor) for method in ("hover", "completion")}
    client.wait_until(lambda: all(number in client.answers for number in asked.values()))
    if bool(client.diagnostics(uri)) != is_wrong:
        raise BenchmarkError(f"wrong diagnostics after adding {addition!r}")
    times.setdefault("diagnostics", []).append(client.published[uri]["time"] - started)
    for method, number in asked.items():
        times.setdefault(method, []).append(client.answers[number]["time"] - started)
        if "u64" not in str(client.answer(number)):
            raise BenchmarkError(f"a wrong answer to {method} after adding {addition!r}")
    client.edit(uri, place, place + len(addition), "")
    client.ask_at("hover", uri, mark)
    client.diagnostics(uri)


def report(cold: float, medians: dict[str, dict[str, float]]) -> None:
    print(f"{'Milliseconds':<26}{'diagnostics':>12}{'x check':>9}{'hover':>9}{'completion':>12}")
    for name, row in medians.items():
        print(f"{name:<26}{row['diagnostics'] * 1000:12.1f}{row['diagnostics'] / cold:9.2f}"
              f"{row['hover'] * 1000:9.1f}{row['completion'] * 1000:12.1f}")
    print(f"{'A cold cursive check':<26}{cold * 1000:12.1f}")
    rows = medians.values()
    print(verdict("Diagnostics come no later than a cold check ends",
                  all(row["diagnostics"] <= cold for row in rows)))
    print(verdict("Hover and completion do not wait for a check",
                  all(max(row["hover"], row["completion"]) < cold / 2 for row in rows)))


def compare(shop: Workshop) -> list[Row]:
    rounds = shop.short_rounds
    print(f"The language server on {shop.lines:,} lines, median of {rounds}", flush=True)
    program = shop.program(shop.lines)
    file = program.middle_file()
    client, uri = Client(shop.compiler), file.as_uri()
    checks: list[float] = []
    times: dict[str, Times] = {name: {} for name in EDITS}
    try:
        client.start()
        client.open(uri, file.read_text())
        client.ask_at("hover", uri, 0)
        client.diagnostics(uri)
        for number in range(rounds):
            checks.append(shop.cold("check", program.project).seconds)
            for name, (addition, is_wrong) in EDITS.items():
                time_edit(client, uri, addition.format(number), is_wrong, times[name])
    finally:
        client.kill()
    medians = {
        name: {what: statistics.median(seconds) for what, seconds in row.items()}
        for name, row in times.items()
    }
    cold = statistics.median(checks)
    report(cold, medians)
    edited = medians["In a body"]["diagnostics"]
    return [Row("Editor diagnostics after editing one body", "the cold `check`", ALLOWED_RATIO,
                edited / cold, both_times(edited, cold))]
