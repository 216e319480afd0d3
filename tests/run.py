#!/usr/bin/env python3
"""Run the tests on every core, print the failures, and end with `N passed, N failed`.

tests/README.md says what is run and how a case is written.
"""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path

from harness import brief, targets
from harness.jobs import Job, all_jobs, perform

# By default a sanitizer exits with 1 or carries on, and either could pass for a refusal.
HALT = "halt_on_error=1:exitcode=70"
# ASan holds back freed blocks and the frames of finished calls. Its default amounts are so large
# that a short process reuses nothing, and spends a third of its time on fresh pages.
HOLD_LESS = "quarantine_size_mb=16:max_uar_stack_size_log=16"
SANITIZER_OPTIONS = {"ASAN_OPTIONS": f"{HALT}:{HOLD_LESS}", "UBSAN_OPTIONS": HALT}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", type=Path, required=True, metavar="PATH")
    parser.add_argument(
        "--slowest", type=int, default=0, metavar="N", help="list the N tests that cost most"
    )
    parser.add_argument(
        "--brief", action="store_true", help="leave out what shows a sanitizer nothing new"
    )
    parser.add_argument("--target", choices=targets.WORDS, help="run the programs for this machine")
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="with --target, only one program in N"
    )
    parser.add_argument("filters", nargs="*", help="run only tests whose names hold one of these")
    arguments = parser.parse_args()
    if not arguments.compiler.is_file():
        parser.error(f"no compiler at {arguments.compiler}")
    return arguments


def set_environment(compiler: Path, cache: str) -> None:
    os.environ["CURSIVE"] = str(compiler.resolve())
    os.environ["XDG_CACHE_HOME"] = cache
    # Under `make`, rustc and CMake would warn that they cannot reach its job server.
    for name in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL"):
        os.environ.pop(name, None)
    for name, options in SANITIZER_OPTIONS.items():
        os.environ[name] = f"{options}:{os.environ.get(name, '')}"


def print_slowest(seconds: dict[str, float], count: int) -> None:
    for name in sorted(seconds, key=seconds.__getitem__, reverse=True)[:count]:
        print(f"{seconds[name]:7.2f} s  {name}")
    print(f"{sum(seconds.values()):7.2f} s  of processor time in all")


def run_jobs(jobs: list[Job], slowest: int) -> tuple[int, int]:
    passed = failed = 0
    seconds = {}
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for job, verdict in zip(jobs, pool.map(perform, jobs)):
            seconds[job.name] = verdict.seconds
            if verdict.faults:
                failed += 1
                print(f"FAIL {job.name}")
                for fault in verdict.faults:
                    print("  " + fault.rstrip().replace("\n", "\n    "), flush=True)
            elif verdict.skipped is not None:
                print(f"SKIP {job.name}: {verdict.skipped}", flush=True)
            else:
                passed += 1
    if slowest:
        print_slowest(seconds, slowest)
    return passed, failed


def main() -> int:
    arguments = parse_arguments()
    filters = arguments.filters or [""]
    with tempfile.TemporaryDirectory(prefix="cursive-cache-") as cache:
        set_environment(arguments.compiler, cache)
        target = arguments.target
        jobs = list(targets.all_jobs(target, arguments.every) if target
                    else all_jobs(arguments.brief))
        if arguments.brief and not target:
            left_out = brief.left_out([job.name for job in jobs])
            jobs = [job for job in jobs if job.name not in left_out]
        jobs = [job for job in jobs if any(word in job.name for word in filters)]
        with targets.emulator(target) if target else nullcontext():
            passed, failed = run_jobs(jobs, arguments.slowest)
    if not jobs:
        print("no test matches the filters")
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
