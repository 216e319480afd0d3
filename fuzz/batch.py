"""Many programs as one project, because starting the compiler and linking cost more than they do.

Each program is a module, and the environment variable SEED chooses the one that runs.
"""

import re
from pathlib import Path

from generator.program import PRELUDE, Program

MANIFEST = """[language]
version = "1.0.0"

[assembly]
name = "batch"
kind = "executable"
root = "src"
"""
SHARED = re.findall(r"^public \w+ (\w+)", PRELUDE, re.MULTILINE)
MAIN = """public procedure main(ctx: Context) -> i32 {{
    start(ctx)
    let chosen: string = ctx.sys~>get_env("SEED") else {{ panic("SEED is not set") }}
    match string::view(chosen) {{
{arms}
        _ => panic("no such seed")
    }}
}}
"""


def lay_out(programs: list[Program], folder: Path) -> None:
    (folder / "src").mkdir(parents=True)
    (folder / "Cursive.toml").write_text(MANIFEST)
    arms = []
    for program in programs:
        module = folder / "src" / f"seed{program.seed}"
        module.mkdir()
        source = f"using batch::{{{', '.join(SHARED)}}}\n{program.items}"
        (module / "program.cursive").write_text(source)
        arms.append(f'        "{program.seed}" => finish({module.name}::run())')
    (folder / "src/main.cursive").write_text(MAIN.format(arms="\n".join(arms)) + PRELUDE)
