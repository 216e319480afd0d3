"""Prints each row of the CSV on standard input as a JSON array."""

import json
import sys
from array import array
from collections.abc import Iterator

from csv_reader import Outcome, csv_guess_delimiter, csv_read_row

PROBLEMS = {
    Outcome.TEXT_AFTER_QUOTE: "a field goes on after its closing quote",
    Outcome.UNCLOSED_QUOTE: "a quote is never closed",
}


def rows(data: bytearray, delimiter: int) -> Iterator[list[str]]:
    # The library reads and writes these three buffers where they are.
    rest, text, ends = memoryview(data), bytearray(256), array("Q", [0] * 16)
    while True:
        row = csv_read_row(rest, True, delimiter, text, ends)
        if row.outcome is Outcome.END:
            return
        if row.outcome is Outcome.NEEDS_ROOM:
            text, ends = text * 2, ends * 2
        elif row.outcome is Outcome.COMPLETE:
            stops = ends[:row.fields]
            yield [text[start:stop].decode() for start, stop in zip([0, *stops], stops)]
            rest = rest[row.length:]
        else:
            offset = len(data) - len(rest) + row.length
            raise ValueError(f"{PROBLEMS[row.outcome]}, at byte {offset}")


def main() -> None:
    data = bytearray(sys.stdin.buffer.read())
    try:
        for row in rows(data, csv_guess_delimiter(data[:4096])):
            print(json.dumps(row))
    except ValueError as error:
        sys.exit(f"csv_to_json: {error}")


if __name__ == "__main__":
    main()
