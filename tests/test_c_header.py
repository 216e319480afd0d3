"""The header of a library, under each C and C++ compiler."""

from bindings_support import FIXTURES, LibraryTest
from support import CURSIVE_1, assembly

STRICT = ["-Wall", "-Wextra", "-Werror", "-Ibuild/include"]
DIALECTS = [
    [compiler, "-x", language, f"-std={standard}"]
    for compiler in ("gcc", "clang-22")
    for language, standard in (("c", "c99"), ("c", "c11"), ("c++", "c++11"), ("c++", "c++20"))
]


class Header(LibraryTest):
    def header(self, name):
        return (self.folder / f"build/include/{name}.h").read_text()

    def test_every_kind_of_parameter_in_every_dialect(self):
        self.build("kinds")
        for dialect in DIALECTS:
            with self.subTest(dialect):
                self.tool(*dialect, *STRICT, "-c", FIXTURES / "use_kinds.c")
                self.tool("gcc", "use_kinds.o", "build/lib/libkinds.a", "-lm", "-o", "use")
                self.assertEqual(self.tool("./use"), "done\n")

    def test_comments_and_names_are_kept(self):
        self.build("kinds")
        for text in (
            "/** How hard to try. */\ntypedef uint32_t Mode;\n",
            "    /** As little as will do. */\n    Mode_Fast = 0,\n    Mode_VerySmall = 4,\n",
            "struct Point {\n    /** Grows to the right. */\n    float x;\n    float y;\n};",
            "/** Counts upwards. */\ntypedef struct Counter Counter;\n",
            " * The sum of the bytes.\n *\n * It wraps around.\n */\n"
            "uint32_t checksum(const uint8_t *data, size_t data_length);\n",
            "int32_t count_words(const char *text, size_t text_length, size_t *result);\n",
        ):
            self.assertIn(text, self.header("kinds"))

    def test_awkward_names_beside_another_library(self):
        self.build("names")
        for text in ("struct Point {", "struct geo_Point {", "struct geo_flat_Point {"):
            self.assertIn(text, self.header("names"))
        self.write("names.h", self.header("names"))
        self.write("Cursive.toml", (self.folder / "Cursive.toml").read_text().replace("names", "b"))
        self.write(
            "src/main.cursive", '[[export("C"), unwind(catch)]] public procedure second() {}\n'
        )
        self.succeed("build")
        includes = ("<stdio.h>", '"names.h"', '"b.h"', '"names.h"')
        self.write("both.c", "".join(f"#include {name}\n" for name in includes))
        for dialect in DIALECTS:
            self.tool(*dialect, *STRICT, "-fsyntax-only", "both.c")

    def test_two_headers_share_a_type_only_if_it_is_the_same(self):
        source = """[[layout(C)]] public enum Mode { Fast }
            [[layout(C)]] public record Point <: Bitcopy { public x: i32, public mode: Mode }
            [[export("C")]] public procedure NAME_move(point: Point) -> Point { point }"""
        for name, text in ("a", source), ("b", source), ("c", source.replace("i32", "f32")):
            manifest = CURSIVE_1 + assembly(name=f'"{name}"', kind='"library"')
            self.project(manifest, text.replace("NAME", name))
            self.succeed("build")
            self.write(f"{name}.h", self.header(name))
        self.write(
            "same.c",
            '#include "a.h"\n#include "b.h"\nPoint f(Point p) { return a_move(b_move(p)); }\n',
        )
        self.write("clash.c", '#include "a.h"\n#include "c.h"\n')
        self.write(
            "renamed.c",
            '#include "a.h"\n#define Point c_Point\n#include "c.h"\n#undef Point\n'
            "float f(Point p, c_Point q) { return a_move(p).x + c_move(q).x; }\n",
        )
        for dialect in DIALECTS:
            if "-std=c99" not in dialect:
                self.tool(*dialect, *STRICT, "-fsyntax-only", "same.c", "renamed.c")
        with self.assertRaisesRegex(AssertionError, "redefinition of .struct Point"):
            self.tool("gcc", "-fsyntax-only", "clash.c")

    def test_a_different_layout_is_refused(self):
        self.build("kinds")
        with self.assertRaisesRegex(AssertionError, "the size of Shape"):
            self.tool("gcc", "-fpack-struct", "-fsyntax-only", "build/include/kinds.h")

    def test_it_changes_only_with_the_interface_and_is_cleaned(self):
        self.build("kinds")
        path = self.folder / "build/include/kinds.h"
        before = path.stat().st_mtime_ns
        self.succeed("build", "--release")
        self.assertEqual(path.stat().st_mtime_ns, before)
        self.write("src/more.cursive", '[[export("C")]] public procedure more() {}\n')
        self.succeed("build")
        self.assertIn("void more(void);", path.read_text())
        self.succeed("clean")
        self.assertFalse(path.exists())
