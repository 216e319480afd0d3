"""The runtime's pool of small blocks, driven from C."""

import subprocess
from pathlib import Path

from support import SECONDS, ProjectTest

TESTS = Path(__file__).resolve().parent


class Pool(ProjectTest):
    def test_blocks_never_overlap_and_freed_pages_serve_any_size(self) -> None:
        runtime = self.compiler.parent.parent / "lib/cursive/libcursive_rt.a"
        program = self.folder / "check"
        build = ["clang-22", "-D_GNU_SOURCE", "-I", TESTS.parent / "runtime", "-o", program,
                 TESTS / "pool/pool_check.c", runtime, "-Wl,--gc-sections"]
        subprocess.run(build, check=True, timeout=SECONDS)
        for check in ("overlap", "reuse", "threads"):
            with self.subTest(check):
                subprocess.run([program, check], check=True, timeout=SECONDS)
