"""examples/csv_reader, from C through CMake and from Python, held to Python's `csv` module."""

import csv
import io
import json
import os
import random
import sys
import unittest

from examples_support import Example
from support import compiler

ESCAPES = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\"})
# Reads many small inputs in one process. Each gives its rows, and then null if it has an error.
READ_EACH = """
import json, sys
from csv_to_json import rows
for text in json.load(sys.stdin):
    found = []
    try:
        found.extend(rows(bytearray(text.encode()), ord(",")))
    except ValueError:
        found.append(None)
    print(json.dumps(found))
"""


def expected(text):
    found = []
    try:
        found.extend(csv.reader(io.StringIO(text, newline=""), strict=True))
    except csv.Error:
        found.append(None)
    return found


class CsvReader(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_agrees_with_python(self):
        self.example = Example(self, "csv_reader")
        self.chance = random.Random(4180)
        project = self.example.project
        folders = f"{project}/build/python:{project}/python"
        self.environment = os.environ | {"PYTHONPATH": folders, "MYPYPATH": folders}
        self.script = project / "python/csv_to_json.py"
        # CMake must make the library itself.
        self.succeed(compiler(), "clean", project)
        self.succeed("cmake", "-S", project / "cmake", "-B", ".",
                     f"-DCursive_ROOT={compiler().parents[1]}")
        self.succeed("cmake", "--build", ".")
        self.succeed(compiler(), "build", "--release", project)
        self.succeed(compiler(), "bindings", "--to", "python", project)
        self.succeed("mypy", "--strict", self.script)
        for part in (self.tables, self.scraps, self.errors):
            with self.subTest(part.__name__):
                part()

    def succeed(self, *command, data=""):
        done = self.example.run(*command, input=data.encode(), env=self.environment)
        self.assertEqual((done.returncode, done.stderr), (0, b""), done.stdout)
        return done.stdout.decode()

    def field(self):
        length = self.chance.choices([0, 3, 12, 9000], [50, 200, 50, 1])[0]
        return "".join(self.chance.choices('abcé "\n\r\t,;|\\', k=length))

    def tables(self):
        for delimiter, ending in (",", "\r\n"), (";", "\n"), ("\t", "\r"), ("|", "\r\n"):
            rows = [list("abcdefghijklmnopqrst")]
            rows += [[self.field() for _ in rows[0]] for _ in range(200)]
            file = io.StringIO()
            quoting = csv.QUOTE_MINIMAL if ending == "\r\n" else csv.QUOTE_ALL
            csv.writer(file, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(
                rows
            )
            lines = ["\t".join(field.translate(ESCAPES) for field in row) + "\n" for row in rows]
            self.assertTrue(self.succeed("./csv_to_tsv", data=file.getvalue()) == "".join(lines))
            shown = self.succeed(sys.executable, self.script, data=file.getvalue())
            self.assertTrue([json.loads(line) for line in shown.splitlines()] == rows)

    def scraps(self):
        texts = ["".join(self.chance.choices('ab"",,\r\n', k=i % 12)) for i in range(3000)]
        shown = self.succeed(sys.executable, "-c", READ_EACH, data=json.dumps(texts))
        for text, line in zip(texts, shown.splitlines(), strict=True):
            self.assertEqual(json.loads(line), expected(text), repr(text))

    def errors(self):
        for data, problem in (b'a\n"b"c', b"after its closing quote"), (b'"a', b"never closed"):
            for command in ["./csv_to_tsv"], [sys.executable, self.script]:
                done = self.example.run(*command, input=data, env=self.environment)
                self.assertEqual(done.returncode, 1)
                self.assertIn(problem, done.stderr)
