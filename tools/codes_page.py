#!/usr/bin/env python3
"""Write docs/diagnostics.md from the table of codes in src/diag/codes.def.

The page's prose is here too, so the whole page is rewritten each time.
"""

import argparse
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TABLE = ROOT / "src/diag/codes.def"
PAGE = ROOT / "docs/diagnostics.md"

# A comment that follows a blank line heads a group of rows.
HEADING_OR_ROW = re.compile(r'\n\n// (.+)\.$|^CODE\((\w+),\s*\w+,\s*"((?:[^"\\]|\\.)*)"', re.M)

INTRODUCTION = """\
<!-- Made by tools/codes_page.py from src/diag/codes.def. Edit those, not this page. -->

# Diagnostics

Every error and warning has a code, and `cursive explain CODE` gives the rule behind it. Codes that
start with `E` are errors. Those that start with `W` are warnings, which never stop a build. Numbers
from 9000 are this compiler's own; the others come from the language's specifications.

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


def make_page(table: str) -> str:
    lines = []
    for heading, name, title in HEADING_OR_ROW.findall(table):
        if heading:
            lines += ["", f"### {heading}", "", "| Code | Title |", "|---|---|"]
        else:
            cell = re.sub(r"\\(.)", r"\1", title).replace("|", r"\|")
            lines.append(f"| `{name.replace('_', '-')}` | {cell} |")
    return INTRODUCTION + "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the page is out of date")
    arguments = parser.parse_args()
    page = make_page(TABLE.read_text(encoding="utf-8"))
    if not arguments.check:
        PAGE.write_text(page, encoding="utf-8")
    elif not PAGE.is_file() or PAGE.read_text(encoding="utf-8") != page:
        print("docs/diagnostics.md is out of date: run tools/codes_page.py", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
