"""The benchmark's own workings, at a tiny size. Nothing here judges a time."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from support import SECONDS, ProjectTest, Result

ROOT = Path(__file__).resolve().parent.parent


def script(name: str, *arguments: str | Path) -> Result:
    command = [sys.executable, ROOT / "bench" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=SECONDS)


class Bench(ProjectTest):
    def measure(self, compiler: Path, *arguments: str | Path) -> Result:
        return script("run.py", "--compiler", compiler, "--rounds=1", *arguments)

    def test_the_twins_agree_across_modules(self) -> None:
        self.assertEqual(script("generate.py", self.folder, "--lines=2600").returncode, 0)
        self.assertIn("using group000::", (self.folder / "project/src/main.cursive").read_text())
        self.assertTrue((self.folder / "project/src/group001").is_dir())
        self.assertEqual(self.succeed("build", "project", "-o", "ours").stderr, "")
        for command in (["clang-22", "-Werror", "whole.c", "-o", "c"],
                        ["rustc", "--edition=2021", "-Dwarnings", "crate/main.rs", "-o", "rust"]):
            subprocess.run(command, cwd=self.folder, check=True, timeout=SECONDS)
        statuses = {subprocess.run(self.folder / name).returncode for name in ("ours", "c", "rust")}
        self.assertEqual(len(statuses), 1, statuses)

    def test_a_rebuild_that_ignores_the_edit_is_caught(self) -> None:
        lazy = self.write("lazy", f'#!/bin/sh\n[ -d "$2/build" ] || exec "{self.compiler}" "$@"\n')
        lazy.chmod(0o755)
        result = self.measure(lazy, "--only", "debug", "--lines=100")
        self.assertEqual(result.returncode, 1)
        self.assertIn("after an edit the program gives", result.stderr)

    def test_only_a_full_run_rewrites_the_page(self) -> None:
        kept = self.folder / "bench.json"
        before = (ROOT / "docs/benchmarks.md").read_text()
        page = self.write("page.md", before)
        result = self.measure(self.compiler, "--only", "debug", "--lines=100", "--results", kept)
        self.assertEqual(result.returncode, 0, result.stderr)
        refusal = script("report.py", kept, "--page", page)
        self.assertEqual(refusal.returncode, 1)
        self.assertIn("debug", refusal.stderr)
        self.assertEqual(page.read_text(), before)

        debug = json.loads(kept.read_text())["debug"] | {"is_full": True}
        debug["rows"][0]["ratio"], debug["rows"][1]["ratio"] = 0.59, 0.11
        names = refusal.stderr.split("--only ")[1].strip("`\n").split()
        parts = {name: debug | {"rows": [], "printed": f"of {name}"} for name in names}
        kept.write_text(json.dumps(parts | {"debug": debug}))
        self.assertEqual(script("report.py", kept, "--page", page).returncode, 0)
        for expected in ("| 0.59 | 0.6 | yes |", "| 0.11 | 0.1 | NO |", "```text\nof editor\n```"):
            self.assertIn(expected, page.read_text())
        shapes = ElementTree.parse(self.folder / "page.svg").findall("{*}path")
        self.assertEqual([shape.get("class") for shape in shapes], ["met", "missed", "target"])

    def test_a_program_whose_output_differs_from_its_twins_is_caught(self) -> None:
        program = self.write("wrong", "#!/bin/sh\necho 1: nothing costs 0\n")
        liar = self.write("liar", f'#!/bin/sh\ncp "{program}" "$5"\n')
        for path in (program, liar):
            path.chmod(0o755)
        result = self.measure(liar, "--only", "kernels", "--kernels", "io_lines")
        self.assertEqual(result.returncode, 1)
        self.assertIn("the outputs of io_lines do not agree", result.stderr)
