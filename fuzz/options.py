"""The options that the fuzzers share. One in a folder below first adds this one to `sys.path`."""

import argparse
import os
import shutil
from pathlib import Path

COMPILER = Path(__file__).resolve().parent.parent / "build/bin/cursive"


def natural(text: str) -> int:
    if int(text) < 0:
        raise argparse.ArgumentTypeError("must not be negative")
    return int(text)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


class Parser(argparse.ArgumentParser):
    """Starts with `--compiler`, which is given back as an absolute path."""

    def __init__(self, description: str | None) -> None:
        super().__init__(description=description)
        self.add_argument("--compiler", type=Path, default=COMPILER, help="the cursive executable")

    def add_seeds(self, counted: str, count: int, first: int = 0) -> None:
        self.add_argument("--seed", type=natural, default=first, help="the first seed")
        self.add_argument("--count", type=positive, default=count, help=f"how many {counted}")

    def add_jobs(self) -> None:
        self.add_argument("--jobs", type=positive, default=os.cpu_count() or 1)

    def add_failures(self) -> None:
        self.add_argument("--failures", type=Path, default=Path("build/fuzz"),
                          help="the folder where what fails is saved")

    def add_show(self) -> None:
        self.add_argument("--show", action="store_true", help="only print the first seed's code")

    def parse(self, *tools: str) -> argparse.Namespace:
        """Unless code is only to be shown, the compiler and the `tools` must be there."""
        options = self.parse_args()
        options.compiler = options.compiler.resolve()
        if not getattr(options, "show", None):
            for tool in (str(options.compiler), *tools):
                if not shutil.which(tool):
                    self.error(f"there is no program `{tool}`")
        return options
