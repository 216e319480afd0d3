#!/usr/bin/env python3
"""Edit a project at random, and compare each incremental build with a clean one elsewhere."""

import copy
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from edited_project import EDITS, Project

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402

SECONDS = 120
CACHE = ".cursive-cache"
MISHAPS = ["nothing", "undo", "damage", "kill", "two_at_once", "release"]


class Difference(Exception):
    pass


def write_files(folder: Path, files: dict[str, str], keeps_times: bool) -> None:
    for path in folder.glob("src/**/*.cursive"):
        if str(path.relative_to(folder)) not in files:
            path.unlink()
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        before = path.stat() if path.exists() else None
        if not before or path.read_text() != text:
            path.write_text(text)
        if before and keeps_times:
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


class Trial:
    """One seed: a folder that is built again and again, and another that is made new each time."""

    def __init__(self, compiler: Path, scratch: Path, seed: int, counts: Counter[str]) -> None:
        self.compiler, self.counts = compiler, counts
        self.kept, self.clean = scratch / "kept", scratch / "some other/place"
        self.choose = random.Random(seed)
        self.project = Project()
        self.history: list[Project] = []
        self.release = False

    def kinds(self) -> Iterator[str]:
        """Every kind comes once before any comes again."""
        while True:
            yield from self.choose.sample(EDITS + MISHAPS, len(EDITS + MISHAPS))

    def start(self, folder: Path) -> subprocess.Popen[str]:
        words = ["build", "--timings", f"-j{self.choose.randint(1, 4)}"]
        return subprocess.Popen([str(self.compiler), *words, *["--release"] * self.release],
                                cwd=folder, stderr=subprocess.PIPE, text=True)

    def outcome(self, folder: Path, build: subprocess.Popen[str]) -> dict[str, object]:
        messages, _, table = build.communicate(timeout=SECONDS)[1].rpartition("stage  ")
        if build.returncode not in (0, 1):
            raise Difference(f"the compiler exits with {build.returncode}: {messages}{table}")
        outcome: dict[str, object] = {"status": build.returncode, "diagnostics": messages}
        if folder == self.kept:
            self.count(build.returncode, table)
        if build.returncode:
            return outcome
        outputs = folder / ("build/release" if self.release else "build")
        ran = subprocess.run([outputs / "bin/app"], capture_output=True, timeout=SECONDS)
        if re.search(rb"cursive:\d{5}", ran.stderr):
            raise Difference(f"a panic names a line that no file has: {ran.stderr!r}")
        outcome["behaviour"] = (ran.returncode, ran.stdout, ran.stderr)
        for path in [*outputs.glob("obj/*"), outputs / "bin/app", folder / "build/dossier.json"]:
            outcome[str(path.relative_to(folder))] = path.read_bytes()
        return outcome

    def count(self, status: int, table: str) -> None:
        self.counts["builds"] += 1
        self.counts["builds refused"] += status
        self.counts["builds that did nothing"] += "nothing has changed" in table
        self.counts["builds that checked only a part"] += "need no check" in table
        for number, what in re.findall(r"(\d+) (generated|reused)", table):
            self.counts[f"units {what}"] += int(number)

    def damage(self) -> None:
        paths = sorted(path for path in self.kept.glob("build/**/*") if path.is_file())
        cached = [path for path in paths if path.parent.name in (CACHE, "obj", "bin")]
        for path in self.choose.sample(cached, min(len(cached), self.choose.choice([1, 5, 500]))):
            old, status = path.read_bytes(), path.stat()
            at = self.choose.randrange(len(old) + 1)
            path.write_bytes(self.choose.choice([old[:at], old[:at] + b"?" + old[at + 1:]]))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def write(self) -> None:
        write_files(self.kept, self.project.files(), keeps_times=self.choose.random() < 0.5)

    def kill(self) -> None:
        """Stop a build of some other state at any moment, and come back to this one."""
        other = copy.deepcopy(self.project)
        other.edit(self.choose.choice(["gap_above_uses", "rename_module"]), self.choose)
        write_files(self.kept, other.files(), keeps_times=True)
        with self.start(self.kept) as build:
            time.sleep(self.choose.uniform(0, 0.15))
            build.kill()

    def change(self, kind: str) -> None:
        self.history.append(copy.deepcopy(self.project))
        self.project.repair()
        if kind == "undo":
            self.project = copy.deepcopy(self.choose.choice(self.history))
        elif kind == "damage":
            self.damage()
        elif kind == "kill":
            self.kill()
        elif kind == "two_at_once":
            self.project.edit("constant", self.choose)
        elif kind in EDITS:
            self.project.edit(kind, self.choose)
        self.write()

    def compare(self, builds: int) -> None:
        shutil.rmtree(self.clean, ignore_errors=True)
        write_files(self.clean, self.project.files(), keeps_times=False)
        expected = self.outcome(self.clean, self.start(self.clean))
        if expected["status"] != self.project.is_wrong():
            raise Difference(f"the clean build is not as intended:\n{expected['diagnostics']}")
        for build in [self.start(self.kept) for _ in range(builds)]:
            found = self.outcome(self.kept, build)
            names = [name for name in expected | found if expected.get(name) != found.get(name)]
            if names:
                raise Difference(f"these differ from a clean build: {', '.join(names)}")

    def run(self, steps: int) -> None:
        self.write()
        self.compare(1)
        release_steps = 0
        for step, kind in zip(range(1, steps + 1), self.kinds()):
            release_steps = 3 if kind == "release" else release_steps - 1
            self.release = release_steps > 0
            self.change(kind)
            try:
                self.compare(2 if kind == "two_at_once" else 1)
            except Difference as difference:
                raise Difference(f"step {step}, `{kind}`: {difference}") from None


def main() -> int:
    parser = Parser(__doc__)
    parser.add_seeds("seeds", 1)
    parser.add_argument("--steps", type=int, default=2 * len(EDITS + MISHAPS), help="for each seed")
    options = parser.parse()
    counts: Counter[str] = Counter({"seeds failed": 0})
    for seed in range(options.seed, options.seed + options.count):
        scratch = Path(tempfile.mkdtemp(prefix="cursive-incremental-"))
        try:
            Trial(options.compiler, scratch, seed, counts).run(options.steps)
            shutil.rmtree(scratch)
        except Difference as difference:
            print(f"seed {seed}, {difference}\n  Both folders are in {scratch}", flush=True)
            counts["seeds failed"] += 1
    for name, number in sorted(counts.items()):
        print(f"{number:7} {name}")
    return 1 if counts["seeds failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
