"""The escapers against parsers that were written apart from them, and the quoter against `sh`."""

import json
import random
import re
import shlex
import sqlite3
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from support import ProjectTest

MODULE = Path(__file__).resolve().parent.parent / "std/taint"

# It reads a JSON array of words, and writes each as `%s` makes it, with a zero byte after it.
PROGRAM = """
using std::json::parse_tainted

public procedure main(ctx: Context) {
    let text = taint::<FileSystem>(ctx.fs~>read_file("words.json")~>unwrap())
    let words = parse_tainted(text, ctx.heap)~>unwrap()
    var index: usize = 0
    loop let Some(item) = words~>root()~>at(index) {
        let word = item~>as_text()~>unwrap()
        %s
        ctx.io~>write("\\0")
        index += 1
    }
}
"""

BODY = "procedure f() { let _it = %s }"
USES = {"procedure": BODY, "class": "procedure f<T <: %s>() {}"}
USES |= dict.fromkeys(["record", "enum"], BODY % "size_of::<%s>()")
# It comes by tainted bytes, and calls a method of them, without naming their type.
READER = """
procedure present<T>(move _read: T | ()) -> T { panic("it is not run") }
procedure f(it: %s, heap: $HeapAllocator) -> () | NetworkError {
    let _empty = present(%s~>read(1, heap)?)~>is_empty()
}
"""

PIECES = [
    *"'\"\\`$&<>;|#*?!~{}()[]=%+-/:. \t\n\r\x1b\x7f\x85\xa0\u2028\u202e\U0001f600aZ0",
    *["$(", "${", "&amp;", "&#39;", "</p>", "<!--", "-->", "%2F", "javascript", "https", "//"],
]


def words(count):
    """Every character to U+00FF but zero, text with every other byte of UTF-8, and random mixes."""
    chance = random.Random(6)
    points = [*range(0x100, 0x800, 0x40), 0x800, *range(0x1000, 0x110000, 0x1000)]
    mixes = ["".join(chance.choices(PIECES, k=chance.randint(1, 8))) for _ in range(count)]
    return ["", "".join(map(chr, points)), *map(chr, range(1, 0x100)), *mixes]


class Page(HTMLParser):
    """The tags of a page with their attributes, and all of its text."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(markup)
        self.close()

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, attrs))

    def handle_data(self, data):
        self.text += data


class TaintTest(ProjectTest):
    def outputs(self, statement, given):
        """Each word with what `statement` writes for it."""
        self.write("main.cursive", PROGRAM % statement)
        self.write("words.json", json.dumps(given))
        with open(self.folder / "output", "wb") as output:
            self.succeed("run", "main.cursive", stdout=output)
        written = (self.folder / "output").read_bytes().decode().split("\0")[:-1]
        return zip(given, written, strict=True)

    def sanitized(self, sanitizer, given):
        return self.outputs(f"ctx.io~>print(sanitize::<{sanitizer}>(word)~>unwrap())", given)

    def test_the_words_have_every_byte_that_text_can(self):
        missing = set(range(256)) - set("".join(words(0)).encode())
        self.assertEqual(missing, {0, 0xC0, 0xC1, *range(0xF5, 0x100)})

    def test_a_shell_sees_each_value_as_one_word(self):
        statement = """
            let script = f"set -- {word} x{word}{word}; printf '%s:%s:%s' $# \\"$1\\" \\"$2\\""
            ctx.io~>write_bytes(ctx.process~>shell(script, ctx.heap)~>unwrap().output~>as_slice())
        """
        for word, seen in self.outputs(statement, words(400)):
            self.assertEqual(seen, f"2:{word}:x{word}{word}")
        self.assertEqual(self.files(), ["main.cursive", "output", "words.json"])

    def test_a_shell_word_splits_back(self):
        for word, quoted in self.sanitized("ShellEscape", words(2000)):
            self.assertEqual(shlex.split(quoted), [word])

    def test_html_text_and_attributes_parse_back(self):
        statement = """
            ctx.io~>print(html(f"<p id='{word}' title=\\"{word}\\">{word}</p>"))
            ctx.io~>print(sanitize::<HtmlEscape>(word)~>unwrap())
        """
        for word, markup in self.outputs(statement, words(2000)):
            page = Page(markup)
            self.assertEqual(page.tags, [("p", [("id", word), ("title", word)])])
            self.assertEqual(page.text, word + word)

    def test_urls_in_html_keep_their_shape_and_run_no_code(self):
        statement = """ctx.io~>print(html(f"<a href='{word}'><img src='/a/{word}?q={word}'>"))"""
        schemes = set()
        given = words(2000) + [f"{start}:{end}" for start in PIECES for end in ["", "//a"]]
        for word, markup in self.outputs(statement, given):
            (_, [(_, link)]), (_, [(_, image)]) = Page(markup).tags
            self.assertRegex(link, r"\A[!-~]*\Z")
            self.assertEqual(unquote(link), unquote(word))
            schemes.update(re.findall(r"^([^/?#]*):", link))
            parts = urlsplit(image)
            self.assertEqual([unquote(each) for each in parts.path.split("/")], ["", "a", word])
            self.assertEqual(parse_qs(parts.query, keep_blank_values=True), {"q": [word]})
        self.assertEqual(schemes, {"https"})

    def test_a_url_part_decodes_back(self):
        given = [word for word in words(2000) if word not in (".", "..")] + ["\0"]
        for word, encoded in self.sanitized("UrlEncode", given):
            self.assertRegex(encoded, r"\A([A-Za-z0-9._~-]|%[0-9A-F]{2})*\Z")
            self.assertEqual(unquote(encoded), word)

    def test_a_json_string_parses_back(self):
        for word, quoted in self.sanitized("JsonEscape", words(2000) + ["\0"]):
            self.assertEqual(json.loads(quoted), word)
            self.assertNotRegex(quoted, "[<>&'\u2028]")

    def test_a_log_line_is_one_line_and_tells_words_apart(self):
        given = sorted(set(words(2000) + ["\0", "\\n"]))
        lines = [line for _, line in self.sanitized("LogLine", given)]
        self.assertEqual(len(set(lines)), len(given))
        for line in lines:
            self.assertEqual(f"[{line}]".splitlines(), [f"[{line}]"])
            self.assertNotRegex(line, "[\0-\x1f\x7f-\x9f\u202e]")

    def test_sqlite_gives_back_each_parameter(self):
        statement = """
            let query = sql(f"select '?', {word}, {word~>length()} -- it's\\n")
            let values = query~>parameters(ctx.heap)
            let SqlValue::Text(first) = values[0] else { panic("it is not text") }
            let SqlValue::Integer(size) = values[1] else { panic("it is not an integer") }
            ctx.io~>print(f"[{std::json::quoted(query~>to_string(ctx.heap))}, ")
            ctx.io~>print(f"{std::json::quoted(first)}, {size}]")
        """
        database = sqlite3.connect(":memory:")
        self.addCleanup(database.close)
        for word, written in self.outputs(statement, words(300)):
            query, *values = json.loads(written)
            rows = database.execute(query, values).fetchall()
            self.assertEqual(rows, [("?", word, len(word.encode()))])

    def test_the_module_is_read_for_each_name_that_needs_it(self):
        text = "".join(path.read_text() for path in MODULE.iterdir())
        names = re.findall(r"^public (procedure|record|enum|class) (\w+)", text, re.M)
        self.assertGreater(len(names), 10)
        uses = [USES[kind] % name for kind, name in names]
        uses += [BODY % 'b""~>as_blob()', BODY % 'taint::<UserInput>("")~>trim()']
        uses += [READER % ("Connection", "it"), READER % ("Listener", "it~>accept()?")]
        uses += [READER % ("$Network", 'it~>connect("127.0.0.1", 1)?')]
        uses += [READER % ("$Network", 'it~>connect_within("127.0.0.1", 1, 1)?')]
        for use in uses:
            self.write("main.cursive", use + "\npublic procedure main(_ctx: Context) {}\n")
            errors = self.cursive("check", "--diagnostics=short", "main.cursive").stderr
            # A generic procedure is found, though it cannot be a value with no arguments.
            self.assertNotRegex(errors, r"E-(?!TYP-9014)", use)
