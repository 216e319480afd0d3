"""The language server's diagnostics and fixes, as documents and files change."""

from lsp_support import MAIN, SHAPES, StartedTest, in_main
from support import CURSIVE_1, assembly

LOANS = """\
procedure pick(a: string@View, _b: string@View) -> string@View { a }

public procedure main(ctx: Context) {
    var text = "x"~>to_string(ctx.heap)
    let view = pick("y", text)
    text~>push('!')
    ctx.io~>println(view)
}
"""


class Diagnostics(StartedTest):
    def test_a_change_in_one_body_reaches_the_loans_of_its_callers(self):
        for text, expected in [
            (LOANS, []),
            (LOANS.replace("{ a }", "{\n\n let _a = a; _b }"), ["E-MEM-3020"]),
            (LOANS.replace("{ a }", "{ a + }"), ["E-SRC-0520"]),
            (LOANS.replace("{ a }", '{ "" }'), ["W-SEM-9001"]),
            (LOANS, []),
        ]:
            self.show(text)
            self.assertEqual(self.codes(), expected)
            if expected == ["E-MEM-3020"]:
                [error] = self.client.diagnostics(self.main)
        self.assertEqual(error["range"]["start"]["line"], 7)
        places = [item["location"] for item in error["relatedInformation"]]
        lines = [place["range"]["start"]["line"] for place in places if place["uri"] == self.main]
        self.assertEqual(sorted(lines), [6, 8])
        self.assertIn("help:", error["message"])

    def test_a_body_may_start_or_stop_using_a_module_or_an_import(self):
        used = "using shapes::Circle\n" + MAIN.replace("{}", "{ let _c = Circle::new(1.0) }")
        for text, expected in [
            (used, []),
            (used.replace("Circle::new(1.0)", "1"), ["W-MOD-9001"]),
            (used, []),
            (used.replace("1.0)", '1.0); let _p = std::path::extension("a.b")'), []),
        ]:
            self.show(text)
            self.assertEqual(self.codes(), expected)

    def test_other_files_hear_of_an_edit_and_of_its_end(self):
        client, shapes = self.client, self.uri("src/shapes/shapes.cursive")
        self.write("src/main.cursive", in_main("ctx.io~>println(first_word(größe))"))
        self.show(SHAPES.replace("first_word", "last_word"), shapes)
        client.wait_until(lambda: self.main in client.published)
        self.assertEqual(client.published[self.main]["diagnostics"][0]["code"], "E-MOD-1204")
        client.close(shapes)
        client.wait_until(lambda: not client.published[self.main]["diagnostics"])

    def test_a_change_on_disk_is_seen_at_the_next_edit_or_notice(self):
        text = MAIN.replace("{}", "{ helper() }")
        self.show(text)
        self.assertEqual(self.codes(), ["E-MOD-1301"])
        helper = self.write("src/helper.cursive", "procedure helper() {}\n")
        self.show(text.replace("() }", "(); }"))
        self.assertEqual(self.codes(), [])
        helper.unlink()
        self.client.tell("workspace/didChangeWatchedFiles", changes=[])
        self.client.wait_until(lambda: self.client.published[self.main]["diagnostics"])

    def test_a_broken_manifest_is_reported_and_names_still_resolve(self):
        self.write("Cursive.toml", CURSIVE_1 + assembly(kind='"program"'))
        self.assertIn("Context", str(self.ask("hover", MAIN.replace("Context", "Con‸text"))))
        manifest = self.uri("Cursive.toml")
        self.client.wait_until(lambda: manifest in self.client.published)
        [error] = self.client.published[manifest]["diagnostics"]
        self.assertEqual((error["code"], error["range"]["start"]["line"]), ("E-PRJ-0201", 4))

    def test_a_broken_assertion_is_reported_and_hover_shows_it(self):
        text = MAIN + "[[no_panic, pure]]\nprocedure step(n: u8) -> u8 { n +% 1 }\n"
        for source, expected in [(text, []), (text.replace("+%", "+"), ["E-EFF-9003"]), (text, [])]:
            self.show(source)
            self.assertEqual([code for code in self.codes() if code[0] == "E"], expected)
        hover = self.ask("hover", text.replace("step", "st‸ep"))
        self.assertIn("[[pure, no_panic]]\\nprocedure step", str(hover))

    def test_nothing_is_fetched_or_written(self):
        dependency = '[dependencies]\nfar = { git = "../far", tag = "v1" }\n'
        self.write("Cursive.toml", CURSIVE_1 + assembly() + dependency)
        before = self.files()
        self.show(MAIN)
        manifest = self.uri("Cursive.toml")
        self.client.wait_until(lambda: manifest in self.client.published)
        self.assertIn("not been fetched", str(self.client.published[manifest]))
        self.assertEqual((self.files(), self.cache.exists()), (before, False))

    def test_cursive_0_is_checked_as_cursive_0(self):
        self.write("Cursive.toml", assembly())
        (self.folder / "src/shapes/shapes.cursive").unlink()
        self.show("public procedure main(ctx: Context) -> i32 {\n    let a = 1\n    return a;\n}\n")
        self.assertEqual(self.codes(), ["E-SRC-0510"])

    def test_a_file_of_std_is_checked_as_a_part_of_it(self):
        path = self.compiler.resolve().parent.parent / "lib/cursive/std/json"
        file = min(path.glob("*.cursive"))
        self.client.open(file.as_uri(), file.read_text())
        self.assertEqual(self.codes(file.as_uri()), [])
        self.show(file.read_text() + "procedure extra() { missing }\n", file.as_uri())
        self.assertEqual(self.codes(file.as_uri()), ["E-MOD-1301"])


class Fixes(StartedTest):
    def actions(self, line, **context):
        span = {"start": {"line": line, "character": 0}, "end": {"line": line, "character": 0}}
        return self.client.ask("textDocument/codeAction", textDocument={"uri": self.main},
                               range=span, context={"diagnostics": [], **context})

    def test_each_fix_mends_its_error(self):
        for line, title in [
            ("ctx.io~>println(größa)", "Change to `größe`"),
            ("circle.grow(1.0, 2)", "Change to `~>`"),
            ("let mut _count = 1", "Change to `var`"),
            ("let _word = first_word(move größe)", "Remove `move`"),
        ]:
            text = in_main(line)
            self.show(text)
            self.assertEqual((self.actions(2), self.actions(4, only=["refactor"])), ([], []))
            [action] = self.actions(4)
            self.assertEqual((action["title"], action["kind"]), (title, "quickfix"))
            self.show(self.client.edited(text, action["edit"]["changes"][self.main]))
            self.assertEqual([code for code in self.codes() if code[0] == "E"], [])

    def test_formatting_gives_what_fmt_does_and_leaves_broken_text(self):
        def edits():
            return self.client.ask("textDocument/formatting", textDocument={"uri": self.main})

        text = "// é 🦀\n" + MAIN.replace("{}", '{\nlet   _é="🦀" // kept\n  let _b=1}')
        self.show(text)
        formatted = self.client.edited(text, edits())
        self.assertEqual(formatted, self.succeed("fmt", "-", stdin=None, input=text).stdout)
        self.assertNotEqual(formatted, text)
        self.show(formatted)
        self.assertEqual(edits(), [])
        self.show(text + "procedure (")
        self.assertIsNone(edits())
