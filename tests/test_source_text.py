"""Source text at the level of bytes: encodings, line ends, and characters that cannot be seen.

These are written in Python because an editor or Git could silently mend them in a case file.
"""

import unittest

from harness.compiler import compile_source

BOM = b"\xef\xbb\xbf"
SENSITIVE = "\u202a\u202e\u2066\u2069\u200c\u200d"


def program(statement: str | bytes, line_end: bytes = b"\n") -> bytes:
    """A Cursive 0 program with `statement` at the start of line 2."""
    middle = statement.encode() if isinstance(statement, str) else statement
    head = b"public procedure main(ctx: Context) -> i32 {"
    return line_end.join([head, middle, b"return 0;", b"}", b""])


class SourceText(unittest.TestCase):
    def expect(self, source: bytes, *wanted: tuple[str, int, int]) -> None:
        """Check the code, line and column of every diagnostic about the source text."""
        with self.subTest(source=source):
            outcome = compile_source(source, version=0)
            reports = outcome.reports("W-SRC") + outcome.errors()
            self.assertEqual([(r.code, r.line, r.column) for r in reports], list(wanted))
            refused = any(code.startswith("E") for code, _, _ in wanted)
            self.assertEqual(outcome.status, int(refused))

    def test_invalid_utf8(self) -> None:
        stray, overlong = [b"\xff", b"\x80", b"\xe2\x82"], [b"\xc0\xaf", b"\xe0\x80\xaf"]
        surrogate, too_large = b"\xed\xa0\x80", b"\xf4\x90\x80\x80"
        for broken in [*stray, *overlong, surrogate, too_large]:
            self.expect(program(b"// " + broken), ("E-SRC-0101", 2, 4))
        self.expect(program(b'let a = "\xe9";'), ("E-SRC-0101", 2, 10))

    def test_file_ends_inside_a_scalar(self) -> None:
        self.expect(program("") + b"// \xf0\x9f", ("E-SRC-0101", 5, 4))

    def test_utf16_is_refused(self) -> None:
        outcome = compile_source(program("").decode().encode("utf-16"), version=0)
        self.assertEqual([error.code for error in outcome.errors()], ["E-SRC-0101"])

    def test_leading_byte_order_mark_is_a_warning(self) -> None:
        self.expect(BOM + program(""), ("W-SRC-0101", 1, 1))

    def test_later_byte_order_mark_is_an_error(self) -> None:
        self.expect(program(BOM), ("E-SRC-0103", 2, 1))
        self.expect(program(b"// " + BOM), ("E-SRC-0103", 2, 4))

    def test_control_characters(self) -> None:
        for control in "\x00\x01\x0b\x1b\x7f\x85":
            self.expect(program(f"let a = 1; {control}"), ("E-SRC-0104", 2, 12))
        self.expect(program("// \x00"), ("E-SRC-0104", 2, 4))

    def test_control_characters_that_are_allowed(self) -> None:
        self.expect(program("\tlet a =\x0c1;"))
        self.expect(program("let a = \"\x01\x1b\"; let b = '\x07';"))

    def test_each_kind_of_line_end_counts_as_one_line(self) -> None:
        for line_end in (b"\n", b"\r\n", b"\r"):
            self.expect(program("// a comment", line_end))
            self.expect(program("let a = missing;", line_end), ("E-MOD-1301", 2, 9))

    def test_last_line_needs_no_line_end(self) -> None:
        self.expect(program("").rstrip())
        self.expect(program("") + b"// the end")

    def test_columns_count_bytes(self) -> None:
        self.expect(program("let \u540d = missing;"), ("E-MOD-1301", 2, 11))

    def test_sensitive_characters_in_code(self) -> None:
        for character in SENSITIVE:
            self.expect(program(f"let a = {character} 1;"), ("E-SRC-0308", 2, 9))

    def test_sensitive_characters_in_unsafe_are_a_warning(self) -> None:
        self.expect(program("unsafe { \u202e let a = 1; }"), ("W-SRC-0308", 2, 10))

    def test_sensitive_characters_in_literals_and_comments(self) -> None:
        self.expect(program(f'let a = "{SENSITIVE}"; /* {SENSITIVE} */ // {SENSITIVE}'))

    def test_non_character_in_a_name(self) -> None:
        for character in "\ufdd0\uffff\U0001fffe":
            self.expect(program(f"let a{character} = 1;"), ("E-SRC-0307", 2, 6))

    def test_names_are_unicode_15_0(self) -> None:
        self.expect(program("let \U00011f04 = 1;"))
        outcome = compile_source(program("let \U0002ebf0 = 1;"), version=0)
        self.assertEqual([(e.code, e.line) for e in outcome.errors()], [("E-SRC-0309", 2)])

    def test_empty_file_lacks_only_main(self) -> None:
        outcome = compile_source(b"", version=0)
        self.assertEqual([error.code for error in outcome.errors()], ["E-MOD-2434"])
