#!/usr/bin/env python3
"""Write docs/diagnostics.md and docs/diagnostics/ from the table of codes and their examples.

The pages' prose is here too, so each is rewritten whole.
"""

import argparse
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT / "src/diag/codes.def"
EXAMPLES = ROOT / "src/cli/examples"
DOCS = ROOT / "docs"

STRING = r'"((?:[^"\\]|\\.)*)"'
ROW = re.compile(rf"^CODE\((\w+),\s*\w+,((?:[\s,]*{STRING})+)\)", re.M)
NOTICE = (
    "<!-- Made by tools/codes_page.py from src/diag/codes.def and src/cli/examples. -->\n\n"
)
# The files of examples, each of which becomes a page.
AREAS = {
    "projects": "Projects and packages",
    "modules": "Modules and names",
    "output": "Output and linking",
    "syntax": "Source text and syntax",
    "versions": "Limits, reserved names and language versions",
    "cursive0": "Unsupported forms",
    "ownership": "Ownership and regions",
    "types": "Types",
    "modals": "Modals",
    "classes": "Classes and generics",
    "expressions": "Expressions, patterns and statements",
    "security": "Secrets, tainted values and labels",
    "effects": "Effects and generators",
    "tasks": "Tasks",
    "protocols": "Protocols",
}

KEY = """\
In each example, `-` marks the lines that cause [the diagnostic](../diagnostics.md) and `+` those
that mend it. `==` starts a file, and `$` a command. `cursive explain CODE` prints both versions.
"""

INTRODUCTION = """\
# Diagnostics

Every error and warning has a code, and `cursive explain CODE` gives its rule, with a wrong
and a right example. Codes that start with `E` are errors. Those that start with `W` are warnings,
which never stop a build. Numbers from 9000 are this compiler's own; the others come from the
language's specifications. A [panic](library.md#failures-and-limits) has a status and no code.

## Formats

Diagnostics go to standard error, in the format that `--diagnostics=human|short|json` selects. They
are ordered by the phase that finds them and then by place. Lines and columns start at 1, and a
column counts bytes.

### `human`

The default. It underlines the fault with `^` and other places involved with `-`. It is in colour on
a terminal unless `NO_COLOR` is set. Control and direction characters appear as `<U+202E>`, and
bytes that are not UTF-8 as `<0xFF>`. After 100 errors it only counts the rest.

```text
error[E-MOD-1301]: unknown name `totl`
 --> src/main.cursive:3:5
  |
3 |     totl
  |     ^^^^
  = help: did you mean `total`?
```

### `short`

One line each. A diagnostic with no place ends after its message.

```text
E-MOD-1301 (error): unknown name `totl` @src/main.cursive:3:5
```

### `json`

One object a line, in ASCII. Every field is always present. A byte of a path or a message that is
not UTF-8 becomes U+FFFD.

| Field | Value |
|---|---|
| `code` | Such as `"E-MOD-1301"` |
| `severity` | `"error"` or `"warning"` |
| `message` | A string |
| `spans` | Places, each with `label` (a string or `null`) and `primary`. The primary one is first |
| `notes` | An array of strings |
| `help` | A string or `null` |
| `edits` | Places, each with the `replacement` for its text. Together they make one suggested fix |

`spans` is empty for a diagnostic with no place. A place has these fields, and an edit whose place
is empty is an insertion.

| Field | Value |
|---|---|
| `file` | The path, as the other formats show it |
| `line`, `column` | Its first byte |
| `end_line`, `end_column` | Just after its last byte |
| `byte_start`, `byte_end` | The same two as offsets from 0 in the text as compiled |

In the text as compiled every line ends in a lone LF, so use lines and columns for a CRLF file.

## Codes
"""


@dataclass(frozen=True)
class Row:
    title: str
    explanation: str


def read_table() -> dict[str, Row]:
    rows = {}
    for match in ROW.finditer(TABLE.read_text(encoding="utf-8")):
        title, *parts = (re.sub(r"\\(.)", r"\1", text) for text in re.findall(STRING, match[2]))
        rows[match[1].replace("_", "-")] = Row(title, "".join(parts))
    return rows


def read_entries(area: str) -> dict[str, list[str]]:
    entries = re.split(r"^# ", (EXAMPLES / f"{area}.txt").read_text(encoding="utf-8"), flags=re.M)
    return {code: lines for code, *lines in (entry.rstrip().split("\n") for entry in entries[1:])}


def describe(code: str, row: Row, entry: list[str]) -> str:
    note = [line for line in entry if line[:1] not in " -+"]
    example = [line for line in entry if line[:1] in " -+"]
    rule = f"**{row.title[0].upper()}{row.title[1:]}.** {row.explanation}"
    parts = [f"## {code}", textwrap.fill(rule, 100, break_on_hyphens=False)]
    if example:
        parts.append("\n".join(["```diff", *example, "```"]))
    if note:
        parts.append("\n".join(note))
    return "\n\n".join(parts) + "\n"


def make_pages() -> dict[Path, str]:
    rows = read_table()
    pages = {}
    index = NOTICE + INTRODUCTION
    for area, heading in AREAS.items():
        page = f"{NOTICE}# Diagnostics: {heading.lower()}\n\n{KEY}"
        index += f"\n### {heading}\n\n| Code | Title |\n|---|---|\n"
        for code, entry in read_entries(area).items():
            if code not in rows:
                sys.exit(f"{area}.txt has an entry for {code}, which is not in codes.def")
            row = rows.pop(code)
            page += "\n" + describe(code, row, entry)
            title = row.title.replace("|", r"\|")
            index += f"| [`{code}`](diagnostics/{area}.md#{code.lower()}) | {title} |\n"
        pages[DOCS / f"diagnostics/{area}.md"] = page
    if rows:
        sys.exit(f"add an entry for {', '.join(rows)}, as src/cli/examples/README.md describes")
    return pages | {DOCS / "diagnostics.md": index}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if a page is out of date")
    arguments = parser.parse_args()
    for path, page in make_pages().items():
        if not arguments.check:
            path.parent.mkdir(exist_ok=True)
            path.write_text(page, encoding="utf-8")
        elif not path.is_file() or path.read_text(encoding="utf-8") != page:
            print(f"{path.name} is out of date: run tools/codes_page.py", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
