"""Formatting many texts at once, and judging the results by other means than the formatter's."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from format_text import substance

SECONDS = 300
PLACE = re.compile(r" @\d+:\d+$", re.MULTILINE)
FILE_HEADING = re.compile(r"^file src/(\d+)\.cursive\n", re.MULTILINE)
REFUSAL = re.compile(r"^E-[A-Z]+-\d+ \(error\).* @src/(\d+)\.cursive:", re.MULTILINE)
CURSIVE_1 = '[language]\nversion = "1.0.0"\n'
MANIFEST = '[assembly]\nname = "texts"\nkind = "library"\nroot = "src"\n'


@dataclass(frozen=True)
class Sample:
    name: str
    text: str
    version: int = 1
    twin: "Sample | None" = None  # One that differs only in its spaces, and must come out alike.


@dataclass(frozen=True)
class Verdict:
    sample: Sample
    parses: bool
    fault: str | None


def run(compiler: Path, project: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([str(compiler), *arguments, "--diagnostics=short"], cwd=project,
                          capture_output=True, text=True, timeout=SECONDS, check=False)
    if done.returncode not in (0, 1) or "Sanitizer" in done.stderr:
        raise RuntimeError(f"`cursive {arguments[0]}` crashed:\n{done.stderr[-3000:]}")
    return done


def trees(compiler: Path, project: Path) -> dict[int, str]:
    parts = FILE_HEADING.split(PLACE.sub("", run(compiler, project, "check", "--emit=ast").stdout))
    return dict(zip(map(int, parts[1::2]), parts[2::2]))


def layout_fault(before: str, after: str) -> str | None:
    if substance(before) != substance(after):
        return "the tokens or the comments differ"
    if "/*" not in after and re.search(r"[ \t]\n|\n\n\n|\n\t", after):
        return "there is stray white space"
    if after and (after[0].isspace() or not after.endswith("\n") or after.endswith("\n\n")):
        return "the file starts or ends untidily"
    return None


def judge_version(compiler: Path, samples: list[Sample], version: int) -> Iterator[Verdict]:
    with tempfile.TemporaryDirectory(prefix="cursive-format-") as scratch:
        project = Path(scratch)
        (project / "Cursive.toml").write_text(CURSIVE_1 * version + MANIFEST)
        (project / "src").mkdir()
        paths = [project / f"src/{index}.cursive" for index in range(len(samples))]
        # A file that does not parse keeps `check` from going on to the meaning of the rest.
        (project / f"src/{len(samples)}.cursive").write_text("?")
        for path, sample in zip(paths, samples):
            path.write_bytes(sample.text.encode())
        before = trees(compiler, project)
        errors = run(compiler, project, "fmt").stderr
        refused = set(map(int, REFUSAL.findall(errors)))
        unsettled = run(compiler, project, "fmt", "--check").stdout.split()
        after = trees(compiler, project)
        results = {sample: path.read_bytes().decode() for path, sample in zip(paths, samples)}
    for index, sample in enumerate(samples):
        result, name = results[sample], f"src/{index}.cursive"
        if index in refused:
            yield Verdict(sample, False, None if result == sample.text else "refused, but changed")
            continue
        faults = [
            "the formatter gave up" if f"`{name}`" in errors else None,
            "the tree differs" if before[index] != after[index] else None,
            "a second run would change it" if name in unsettled else None,
            "its spaces matter" if sample.twin and results[sample.twin] != result else None,
            layout_fault(sample.text, result),
        ]
        yield Verdict(sample, True, next(filter(None, faults), None))


def judge(compiler: Path, samples: list[Sample]) -> list[Verdict]:
    by_version = {version: [s for s in samples if s.version == version] for version in (0, 1)}
    return [verdict for version, chosen in by_version.items() if chosen
            for verdict in judge_version(compiler, chosen, version)]
