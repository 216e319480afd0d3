"""examples/sqlite: its program, held to Python's `csv` and `sqlite3`, and its wrapper's loans."""

import csv
import io
import random
import shutil
import sqlite3
import unittest
from contextlib import closing

from examples_support import ROOT, Example
from support import ProjectTest

QUERIES = [
    "SELECT * FROM sales",
    "SELECT item, count(*), sum(amount), max(price) FROM sales GROUP BY item ORDER BY item",
    "SELECT typeof(item), typeof(amount), typeof(price) FROM sales",
    "SELECT sales.rowid, note FROM sales JOIN notes USING (item) WHERE amount > 50 ORDER BY 1, 2",
    "SELECT item FROM sales WHERE 0",
]
# Each has one use of what is gone.
MISUSES = [
    "let name = query~>text(0)?; query~>step()?; assert(name == name)",
    "let value = query~>column(0)?; query~>reset(); let _copy = value",
    "let name = query~>column_name(0)?; let _gone = move query; assert(name == name)",
    "let _gone = move database; query~>step()?",
]


def as_csv(rows):
    """Text is always quoted, so that it stays text. None is an empty field."""

    def field(value):
        if isinstance(value, str):
            return '"' + value.replace('"', '""') + '"'
        return "" if value is None else str(value)

    return "".join(",".join(map(field, row)) + "\r\n" for row in rows).encode()


class Program(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_agrees_with_python(self):
        self.example = Example(self, "sqlite")
        self.program = self.example.program.with_name("csvsql")
        for part in (self.queries, self.database_files, self.failures):
            with self.subTest(part.__name__):
                part()

    def rows(self, *arguments):
        done = self.example.run(self.program, *arguments)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return list(csv.reader(io.StringIO(done.stdout.decode(), newline="")))

    def queries(self):
        chance = random.Random(2000)
        items = ["".join(chance.choices('ab1,"\n\r é😀', k=chance.randrange(4))) for _ in range(40)]
        tables = {
            "sales": [("item", "amount", "price")] + [
                (chance.choice(items), chance.choice([None, chance.randint(-99, 999)]),
                 chance.randrange(1, 999, 2) / 8) for _ in range(500)
            ],
            "notes": [("item", "note")] + [(item, item * 3) for item in items],
        }
        files = [self.example.write(f"in/{name}.csv", as_csv(tables[name])) for name in tables]
        with closing(sqlite3.connect(":memory:")) as peer:
            for name, (columns, *rows) in tables.items():
                peer.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
                slots = ", ".join("?" * len(columns))
                peer.executemany(f"INSERT INTO {name} VALUES ({slots})", rows)
            for query in QUERIES:
                cursor = peer.execute(query)
                expected = [[column[0] for column in cursor.description]]
                expected += [["" if v is None else str(v) for v in row] for row in cursor]
                self.assertEqual(self.rows(query, *files), expected, query)

    def database_files(self):
        good = self.example.write("good.csv", b"n\n1\n2\n")
        bad = self.example.write("bad.csv", b"n\n1\n2,3\n")
        self.assertEqual(self.example.run(self.program, "-d", "kept", "", good, bad).returncode, 1)
        script = "INSERT INTO good VALUES (?); SELECT sum(n) + ? AS total, x'00ff' AS x FROM good"
        rows = self.rows("-d", "kept", "-p", "4", "-p", "0.5", script, good)
        self.assertEqual(rows, [["total", "x"], ["7.5", "00ff"]])
        with closing(sqlite3.connect(self.example.folder / "kept")) as peer:
            self.assertEqual(peer.execute("SELECT n FROM good").fetchall(), [(1,), (2,), (4,)])

    def failures(self):
        write = self.example.write
        for arguments, message in [
            ((), "missing SQL"),
            (("SELEC 1",), 'near "SELEC": syntax error'),
            (("SELECT ?",), "missing a parameter"),
            (("", "-p", "spare"), "'spare'"),
            (("SELECT abs(-9223372036854775808)",), "integer overflow"),
            (("-d", "no/folder", ""), "unable to open"),
            (("", "absent.csv"), "absent.csv: "),
            (("", write("empty.csv", b"")), "empty.csv:1: there is no line of names"),
            (("", write("open.csv", b'a\n"b\n')), "open.csv:2: a quote is not closed"),
            (("", write("twice.csv", b"a,a\n")), "duplicate column name: a"),
        ]:
            done = self.example.run(self.program, *arguments)
            self.assertEqual((done.returncode, done.stdout), (1, b""), arguments)
            self.assertIn(message, done.stderr.decode())


class Wrapper(ProjectTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "examples/sqlite/wrapper", self.folder, dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("build"))

    def test_passes_with_its_own_declarations_and_with_generated_ones(self):
        own = self.succeed("test")
        self.succeed("bindings", "--from-c", "sqlite3.h", "-o", "src/c.cursive")
        generated = self.succeed("test")
        self.assertEqual((own.stderr, generated.stderr), ("", ""))
        self.assertRegex(own.stdout, r"\b[1-9] passed, 0 failed")
        self.assertCountEqual(generated.stdout.splitlines(), own.stdout.splitlines())

    def test_what_sqlite_has_freed_cannot_be_used(self):
        for misuse in MISUSES:
            self.write("src/misuse.cursive", f"""
                procedure misuse(move database: Database) -> () | SqliteError {{
                    var query = database~>prepare("SELECT 'a'")?
                    {misuse}
                    return ()
                }}
            """)
            self.refused("E-MEM-3020")
