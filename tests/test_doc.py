"""`cursive doc`: what the pages say, where they lead, and which files are touched."""

import json
import posixpath
import re
import shutil

from doc_support import LIBRARY, MARKUP, ODD_FILE, SiteTest
from support import assembly, program


def snapshot(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


class Contents(SiteTest):
    """One site serves for all these checks, as each takes a check of `std`."""

    def test_a_library(self):
        self.result = self.write_site()
        self.assertEqual(self.result.stdout, "build/doc/index.html\n")
        self.written = snapshot(self.site)
        lines = self.written["search-index.js"].splitlines()[1:-1]
        self.rows = [json.loads(line.rstrip(b",")) for line in lines]
        for name in dir(self):
            if name.startswith("check_"):
                with self.subTest(name):
                    getattr(self, name)()

    def assert_says(self, path, anchor, *parts):
        text = self.page(path).texts[anchor]
        for part in parts:
            self.assertIn(part, text)

    def check_modules(self):
        home = self.page("index.html")
        self.assertIn("Shapes. Start with Circle, or read about text.", home.texts["main"])
        self.assertIn("A round shape.", home.texts["main"])
        self.assertIn("extend i32 <: Shape", home.texts["main"])
        for text, target in {
            "Circle": "geo/record.Circle.html",
            "text": "geo/text/index.html",
            "head": "geo/text/procedure.first_word.html",
            "read about text": "geo/text/procedure.first_word.html",
            "units": "units/index.html",
            "std": "std/index.html",
        }.items():
            self.assertEqual(home.targets(text), {target})

    def check_members(self):
        circle = "geo/record.Circle.html"
        self.assert_says(circle, "field.radius", "radius: units::Metre", "From the centre.")
        self.assert_says(circle, "main", "It has other fields")
        self.assert_says(circle, "method.area", "procedure area(~) -> f64", "In square")
        self.assert_says(circle, "constant.PER_PAGE", "let PER_PAGE: u32 = 12")
        self.assert_says(circle, "method.largest", "deprecated sort them <instead>",
                         "largest(_circles: Vec<Vec<Circle>>) -> Option<Ptr<Circle>@Valid>")
        self.assert_says(circle, "extend.Clone", "procedure clone(")
        self.assert_says("geo/enum.Stroke.html", "variant.Dashed", "Dashed(u32, u32)")
        self.assert_says("geo/enum.Stroke.html", "variant.Solid",
                         "Solid { width: f32, glossy: bool }", "In points.")
        self.assert_says("geo/modal.Pen.html", "state.Up", "no mark", "transition lower() -> @Down")
        self.assert_says("geo/type.Circles.html", "main", "type Circles = Vec<Circle>")
        self.assert_says("geo/constant.RIGHT.html", "main", "let RIGHT: i32")
        self.assert_says("std/type.i32.html", "extend.Shape", "procedure area")
        self.assert_says("geo/class.Shape.html", "main", "record Circle <: Shape", "extend i32")

    def check_links(self):
        circle = self.page("geo/record.Circle.html")
        for text, target in {
            "Metre": "../units/record.Metre.html",
            "Vec": "../std/prelude/record.Vec.html",
            "f64": "../std/type.f64.html",
            "Shape": "../geo/class.Shape.html",
            "doubled": "../geo/class.Shape.html#method.doubled",
        }.items():
            self.assertEqual(circle.targets(text), {target})
        shape, pen = self.page("geo/class.Shape.html"), self.page("geo/modal.Pen.html")
        self.assertEqual(shape.targets("Circle::area"), {"../geo/record.Circle.html#method.area"})
        self.assertEqual(shape.targets("area"), {"#method.area"})
        self.assertEqual(pen.targets("Pen@Up") | pen.targets("Down"), {"#state.Up", "#state.Down"})

    def check_only_what_is_public_is_described(self):
        for path, contents in self.written.items():
            if "source." not in path and not path.startswith("std/"):
                self.assertNotRegex(contents, rb"hidden_|HiddenRecord", path)
        self.assertNotIn("u64", self.page("geo/type.Ticket.html").texts["main"])

    def check_sources(self):
        source = self.page("geo/source.lib.html")
        lines = LIBRARY.split("\n")[:-1]
        shown = [source.texts[f"L{number + 1}"] for number in range(len(lines))]
        self.assertEqual(shown, [line + "\n" for line in lines])
        self.assertNotIn(f"L{len(lines) + 1}", source.texts)
        line = lines.index("public enum Stroke {") + 1
        self.assertIn(f"../geo/source.lib.html#L{line}",
                      self.page("geo/enum.Stroke.html").targets("source"))
        self.assertIn(b'<span class="keyword">enum</span>', self.written["geo/source.lib.html"])

    def check_loan_summaries(self):
        roster = "geo/text/record.Roster.html"
        for path, anchor, words in [
            (roster, "method.add", "Stores a view of name in self.items. Writes self.items."),
            (roster, "method.title_view", "The result views self.title."),
            (roster, "method.leader", "The result views what self.items refers to."),
            (roster, "method.count", "Reads the static calls."),
            ("geo/text/procedure.first_word.html", "main", "The result views text."),
            ("geo/text/procedure.note_call.html", "main", "Writes calls."),
            ("geo/text/procedure.pour.html", "main", "Writes what pipe.to refers to. "
             "These must be distinct: what pipe.to and pipe.from refer to."),
            ("geo/text/procedure.either.html", "main", "The result views what a refers to."),
            ("geo/text/procedure.stated.html", "main", "The result views a and _b."),
            ("units/procedure.unused.html", "main", "The result views text."),
            ("geo/record.Circle.html", "method.area",
             "Keeps no view of an argument, and writes none."),
            ("std/prelude/record.Vec.html", "method.push",
             "Stores in self a view of what item refers to. Writes self."),
            ("std/core/modal.string.html", "method.as_view", "The result views text."),
            ("std/prelude/class.Iterator.html", "method.next",
             "The result may view what self refers to. May write self."),
        ]:
            self.assert_says(path, anchor, f"Loans {words}\n")

    def check_names_do_not_clash(self):
        self.assertEqual(len({path.lower() for path in self.written}), len(self.written))
        self.assertRegex("".join(self.written), r"\A[-0-9A-Za-z_./~]+\Z")
        home = self.page("index.html")
        for name, words in {"Point": "first spelling", "POINT": "second spelling",
                            "größe": "an accent", "grüße": "With another"}.items():
            (target,) = home.targets(name)
            self.assert_says(target, "main", words)

    def check_text_stays_text(self):
        page = self.page("geo/procedure.marked_up.html")
        self.assertEqual(page.texts["main"].count(MARKUP), 3)
        self.assertEqual(page.targets("one") | page.targets("two"), set())
        self.assertEqual(page.targets("three"), {"https://example.org/a.png"})
        self.assertIn(ODD_FILE, self.page("geo/text/index.html").texts["main"])
        for path in self.written:
            if path.startswith("geo/") or path == "index.html":
                elements = self.page(path).elements
                self.assertEqual([tag for tag, _ in elements if tag in ("script", "img", "b", "i")],
                                 ["script", "script"], path)
                self.assertFalse([n for _, names in elements for n in names if n.startswith("on")])
        self.assertNotRegex(self.written["search-index.js"], rb"[<>]")

    def check_dead_links_are_warned_of(self):
        places = re.findall(r"\[W-OUT-9106\].*\n.*--> src/lib.cursive:(\d+)", self.result.stderr)
        line = LIBRARY[:LIBRARY.index("/// Inline")].count("\n") + 1
        self.assertEqual(len(places), self.result.stderr.count("warning["))
        self.assertEqual(sorted(map(int, places))[:3], [line, line, line + 1])

    def check_no_link_is_broken(self):
        pages = {path: text.decode() for path, text in self.written.items() if ".html" in path}
        ids = {path: set(re.findall(r' id="([^"]*)"', html)) for path, html in pages.items()}
        links = {("", row[3]) for row in self.rows}
        for path, html in pages.items():
            for url in set(re.findall(r' (?:href|src)="([^"]*)"', html)):
                if url.startswith("#"):
                    self.assertIn(url[1:], ids[path], path)
                elif not url.startswith(("https://example.org/", "data:,")):
                    links.add((posixpath.dirname(path), url))
        reached = set()
        for folder, url in links:
            target, _, anchor = posixpath.normpath(posixpath.join(folder, url)).partition("#")
            self.assertTrue(target in self.written and (not anchor or anchor in ids[target]), url)
            reached.add(target)
        self.assertEqual(set(pages) - reached, set())

    def check_all_of_std_has_comments(self):
        standard = [row for row in self.rows if row[3].startswith("std/") and row[0] != "area"]
        self.assertGreater(len(standard), 1000)
        self.assertEqual([row[:3] for row in standard if not row[4]], [])

    def check_it_is_reproducible(self):
        for contents in self.written.values():
            self.assertNotIn(bytes(self.scratch), contents)
            self.assertNotIn(bytes(self.compiler.resolve().parent.parent), contents)
        shutil.copytree(self.folder, self.scratch / "copy", ignore=shutil.ignore_patterns("build"))
        self.succeed("doc", "copy", "-j1", "-o", "other/", cwd=self.scratch)
        self.assertTrue(snapshot(self.scratch / "other") == self.written)


class Folders(SiteTest):
    def test_only_its_own_files_are_replaced_and_removed(self):
        self.project(main=program() + "record Old {}\n")
        self.write("build/doc/index.html", "mine")
        self.assertIn("did not write it", self.refused("E-OUT-9105", "doc"))
        self.assertEqual(snapshot(self.folder / "build"), {"doc/index.html": b"mine"})
        (self.folder / "build/doc/index.html").rename(self.folder / "build/doc/mine.html")
        self.succeed("doc")
        self.assertIn("app/record.Old.html", self.files("build/doc"))
        outside = self.write("build/outside.html")
        with open(self.folder / "build/doc/.cursive-doc", "a") as record:
            record.write(f"../outside.html\n{outside}\n")
        self.project()
        self.succeed("doc")
        self.assertNotIn("app/record.Old.html", self.files("build/doc"))
        self.succeed("clean")
        self.assertEqual(self.files("build"), ["doc/mine.html", "outside.html"])

    def test_a_program_with_errors_has_no_site(self):
        self.project(assembly(), "public procedure main(ctx: Context) -> i32 { return missing; }")
        self.refused("E-MOD-1301", "doc")
        self.assertFalse((self.folder / "build").exists())

    def test_a_single_file_shows_its_private_items_but_no_test(self):
        self.write("tool.cursive", program() + "/// Helps.\nprivate procedure helper() {}\n"
                   "[[test]]\nprocedure works() { helper() }\n")
        self.site = self.folder
        home = self.page(self.succeed("doc", "tool.cursive").stdout.strip())
        self.assertIn("helperHelps.", home.texts["main"])
        self.assertNotIn("works", home.texts["main"])
        self.assertEqual(self.files(), ["tool.cursive"])
