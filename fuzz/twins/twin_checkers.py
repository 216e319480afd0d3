"""Asks rustc and Cursive for their verdicts. A verdict is the first error, or None."""

import json
import re
import subprocess
from bisect import bisect_right
from pathlib import Path

# Moves, loans and lifetimes. Any other error from rustc is a fault in the twin.
BORROW_CODES = {
    "E0381", "E0382", "E0499", "E0502", "E0503", "E0505", "E0506", "E0510", "E0515", "E0521",
    "E0597", "E0621", "E0713", "E0716",
}
LIFETIME_MESSAGE = "lifetime may not live long enough"
CRASH = "crash"
TIMEOUT_SECONDS = 30


class BadTwin(Exception):
    """rustc failed for a reason other than borrowing."""


def check_rust(prelude: str, programs: list[str], folder: Path) -> list[str | None]:
    """Checks the programs as the modules of one crate, since starting rustc is most of its cost."""
    parts = ["#![allow(warnings)]\n" + prelude]
    starts = []
    line = 1 + parts[0].count("\n")
    for number, program in enumerate(programs):
        starts.append(line)
        parts.append(f"mod twin{number} {{ use super::*;\n{program}\n}}\n")
        line += parts[-1].count("\n")
    source = folder / "twins.rs"
    source.write_text("".join(parts))
    done = subprocess.run(
        ["rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata", "--error-format=json",
         "--out-dir", str(folder), str(source)],
        capture_output=True, text=True, check=False,
    )
    verdicts: list[str | None] = [None] * len(programs)
    for text in done.stderr.splitlines():
        error = json.loads(text)
        if error["level"] != "error" or not error["spans"]:
            continue
        code = error["code"]["code"] if error["code"] else error["message"]
        number = bisect_right(starts, error["spans"][0]["line_start"]) - 1
        if number < 0 or (code not in BORROW_CODES and code != LIFETIME_MESSAGE):
            raise BadTwin(error["rendered"])
        verdicts[number] = verdicts[number] or code
    if done.returncode != 0 and not any(verdicts):
        raise BadTwin(done.stderr)
    return verdicts


def check_cursive(compiler: str, program: str, folder: Path) -> str | None:
    """Quoted code is blanked in the message, so that like refusals compare equal."""
    source = folder / "twin.cursive"
    source.write_text(program)
    try:
        done = subprocess.run(
            [compiler, "check", "--diagnostics=short", "-j1", str(source)],
            capture_output=True, text=True, check=False, timeout=TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return f"{CRASH}: no answer in {TIMEOUT_SECONDS} s"
    if done.returncode == 0:
        return None
    error = re.search(r"^(\S+) \(error\): (.*) @", done.stderr, re.MULTILINE)
    if done.returncode != 1 or not error:
        return f"{CRASH}: status {done.returncode}"
    return f"{error[1]} {re.sub('`[^`]*`', '`_`', error[2])}"
