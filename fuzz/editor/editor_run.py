#!/usr/bin/env python3
"""Type into the language server, and check that it answers, and agrees with `cursive check`.

`prefixes` cuts each file at each character. `edits` changes files at random. See README.md.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path += [str(ROOT / "tests"), str(ROOT / "fuzz")]

from lsp_client import Client, Refusal  # noqa: E402
from options import Parser  # noqa: E402

TYPING = ["completion", "hover", "signatureHelp"]
BROWSING = ["definition", "typeDefinition", "implementation", "documentHighlight", "references",
            "documentSymbol", "formatting", "inlayHint", "prepareRename", "rename"]
TOKEN = re.compile(r"\w+|~>|::|->|=>|\S")
SCRAPS = ["{", "}", "(", ")", "[", "]", ".", "~>", "::", "@", ",", "|", '"', 'f"{', "<", "/*", "\n",
          "move ", "let ", "match ", "procedure ", "unsafe ", "&", "?", "=", "\u00e9", "\U0001f980"]
# A test case's wrong lines start out as comments, so that an edit can bring one error in alone.
WRONG_LINE, HIDDEN = re.compile(r"^(?=.*//~ E)", re.MULTILINE), "// wrong: "
Finding = tuple[str, str, int, str]


class Disagreement(Exception):
    pass


def ask_all(client: Client, uri: str, index: int, methods: list[str]) -> None:
    whole = {"start": client.position("", 0), "end": {"line": 10**6, "character": 0}}
    more = {"newName": "renamed", "range": whole, "context": {"includeDeclaration": True}}
    for number, method in [(client.send_at(name, uri, index, **more), name) for name in methods]:
        with suppress(*[Refusal] if "ename" in method else []):
            client.answer(number)


def type_prefixes(client: Client, path: Path, step: int, dice: random.Random) -> int:
    text, uri = path.read_text(), path.as_uri()
    client.open(uri, "")
    ends = range(dice.randrange(step), len(text) + 1, step)
    for end in ends:
        typed = len(client.texts[uri])
        client.edit(uri, typed, typed, text[typed:end])
        ask_all(client, uri, end, TYPING)
        client.diagnostics(uri)
    return len(ends)


def random_edit(text: str, dice: random.Random) -> tuple[int, int, str]:
    hidden = list(re.finditer(HIDDEN, text))
    if hidden and dice.random() < 0.5:
        return *dice.choice(hidden).span(), ""
    tokens = list(TOKEN.finditer(text))
    token, other = dice.choice(tokens), dice.choice(tokens)
    line_start = text.rfind("\n", 0, token.start()) + 1
    line_end = text.find("\n", token.end()) + 1 or len(text)
    return dice.choice([
        (*token.span(), ""),
        (*token.span(), other[0]),
        (token.end(), token.end(), dice.choice(SCRAPS)),
        (token.end(), line_end - 1, dice.choice(SCRAPS)),
        (line_start, line_end, ""),
        (line_start, line_start, text[line_start:line_end]),
    ])


def home_of(path: Path) -> Path:
    return next((folder for folder in path.parents if (folder / "Cursive.toml").exists()), path)


def checked(compiler: Path, path: Path) -> set[Finding] | None:
    """None if the project has several assemblies."""
    home = home_of(path)
    command = [str(compiler), "check", str(home), "--diagnostics=json"]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode not in (0, 1):
        raise Disagreement(result.stderr)
    found = set()
    for report in map(json.loads, result.stderr.splitlines()):
        if report["code"] == "E-PRJ-0205":
            return None
        place = next((span for span in report["spans"] if span["primary"]), None)
        uri = ((home / place["file"]) if place else path).as_uri()
        found.add((uri, report["code"], place["line"] if place else 1, report["message"]))
    return found


def compare(client: Client, compiler: Path, path: Path) -> None:
    uri = path.as_uri()
    client.diagnostics(uri)
    # Its answer follows all that the last check publishes.
    client.send_at("codeAction", uri, 0)
    client.answer(client.last_id)
    shown = {
        (file, item["code"], item["range"]["start"]["line"] + 1, item["message"].split("\n")[0])
        for file, report in client.published.items() for item in report["diagnostics"]
    }
    path.write_text(client.texts[uri])
    expected = checked(compiler, path)
    if expected is not None and shown != expected:
        raise Disagreement(f"only shown: {shown - expected}\nnot shown: {expected - shown}")


def edit_at_random(client: Client, compiler: Path, path: Path, count: int,
                   dice: random.Random) -> int:
    original, uri = path.read_text(), path.as_uri()
    client.open(uri, WRONG_LINE.sub(HIDDEN, original))
    undoing: list[tuple[int, int, str]] = []
    for _ in range(count):
        text = client.texts[uri]
        if undoing and (dice.random() < 0.6 or not TOKEN.search(text)):
            start, end, new = undoing.pop()
        else:
            start, end, new = random_edit(text, dice)
            undoing.append((start, start + len(new), text[start:end]))
        client.edit(uri, start, end, new)
        ask_all(client, uri, start + len(new), [*TYPING, dice.choice(BROWSING)])
        compare(client, compiler, path)
    path.write_text(original)
    return count


def copies(paths: list[Path], scratch: Path) -> Iterator[Path]:
    """Each source file under the paths, in a copy of its project."""
    for path in paths:
        for file in sorted(path.rglob("*.cursive")) if path.is_dir() else [path]:
            home, copy = home_of(file.resolve()), Path(tempfile.mkdtemp(dir=scratch))
            if home.is_dir():
                shutil.copytree(home, copy, dirs_exist_ok=True,
                                ignore=shutil.ignore_patterns("build"))
                yield copy / file.resolve().relative_to(home)
            else:
                yield Path(shutil.copy(file, copy))


def try_file(options: argparse.Namespace, path: Path) -> int | None:
    """Give the number of edits, or None after a failure."""
    client = Client(options.compiler)
    dice = random.Random(f"{options.seed} {path.name}")
    try:
        client.start()
        if options.mode == "prefixes":
            count = type_prefixes(client, path, options.step, dice)
        else:
            count = edit_at_random(client, options.compiler, path, options.count, dice)
        if client.stop() != 0:
            raise Disagreement("the server's status is not 0")
        return count
    except (Disagreement, Refusal, EOFError, OSError) as error:
        options.failures.mkdir(parents=True, exist_ok=True)
        kept = options.failures / f"{path.parent.name}-{path.name}"
        kept.write_text(client.texts.get(path.as_uri(), ""))
        print(f"FAIL {kept}: {error}", flush=True)
        return None
    finally:
        client.kill()


def main() -> int:
    parser = Parser(__doc__)
    parser.add_seeds("random edits of each file", 100, first=1)
    parser.add_failures()
    parser.add_argument("mode", choices=["prefixes", "edits"])
    parser.add_argument("paths", type=Path, nargs="+", help="source files, or folders of them")
    parser.add_argument("--step", type=int, default=1, help="characters from prefix to prefix")
    options = parser.parse()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        paths = copies(options.paths, Path(scratch).resolve())
        counts = [try_file(options, path) for path in paths]
    failed = counts.count(None)
    print(f"{len(counts)} files, {sum(filter(None, counts))} edits, {failed} failed")
    return 1 if failed or not counts else 0


if __name__ == "__main__":
    sys.exit(main())
