"""Effects, generators and tasks in the formatter, the documentation and the language server."""

import re

from lsp_support import StartedTest
from support import CURSIVE_1, ProjectTest, assembly

PROGRAM = """\
/// Wants a number.
public effect Ask {
    procedure ask(limit: i32) -> i32
}

public procedure twice() -> i32 performs Ask { perform Ask::ask(1) + perform Ask::ask(2) }

public procedure counting(last: i32) -> Sequence<i32> {
    loop n in 0..last { yield n }
    yield from counting(last - 1)
}

public procedure main(ctx: Context) -> i32 {
    var asked = 0
    let answer = handle { twice() } with Ask {
        ask(limit) => {
            asked += limit
            resume(asked) + 1
        }
        return value => value
    }
    parallel ctx.cpu {
        let task = spawn { answer + asked }
        wait task
    }
}
"""


class Formatter(ProjectTest):
    def test_there_is_one_layout(self):
        spoilt = PROGRAM.replace("    ", "").replace(" => ", "=>").replace("} with", "}with ")
        self.project(CURSIVE_1 + assembly(), spoilt)
        self.succeed("fmt")
        self.assertEqual((self.folder / "src/main.cursive").read_text(), PROGRAM)


class Site(ProjectTest):
    def test_an_effect_has_a_page_and_handlers_are_hidden(self):
        self.project(CURSIVE_1 + assembly(), PROGRAM)
        self.succeed("doc")
        texts = {page.name: re.sub("<[^>]*>", "", page.read_text("utf-8"))
                 for page in (self.folder / "build/doc").rglob("*.html") if "std" not in page.parts}
        self.assertIn("procedure ask(limit: i32) -&gt; i32", texts["effect.Ask.html"])
        self.assertIn("twice() -&gt; i32 performs Ask", texts["procedure.twice.html"])
        self.assertNotIn("Handler", "".join(texts.values()))


class Editor(StartedTest):
    def at(self, method, before, **more):
        return self.ask(method, PROGRAM.replace(before, before + "‸", 1), **more)

    def test_hover_shows_what_was_written(self):
        for before, text in (("handle { twi", "procedure twice() -> i32 performs Ask"),
                             ("with As", "effect Ask"), ("+= lim", "limit: i32"),
                             ("in 0..la", "last: i32"), ("wait ta", "Task<i32>")):
            shown = self.at("hover", before)["contents"]["value"]
            self.assertIn(text, shown)
            self.assertNotIn("Handler", shown)

    def test_signature_help_has_no_hidden_parameter(self):
        [signature] = self.at("signatureHelp", "handle { twice(")["signatures"]
        self.assertEqual(signature["parameters"], [])

    def test_renaming_reaches_clauses_generators_and_tasks(self):
        for before, lines in (("procedure as", [2, 5, 5, 15]), ("effect As", [1, 5, 5, 5, 14]),
                              ("var ask", [13, 16, 17, 22]), ("counting(la", [7, 8, 9])):
            changes = self.at("rename", before, newName="other")["changes"]
            self.assertEqual(sorted(edit["range"]["start"]["line"] for edit in changes[self.main]),
                             lines)

    def test_completion_in_a_clause_offers_no_hidden_local(self):
        offered = [item["label"] for item in self.at("completion", "+= li")["items"]]
        self.assertIn("limit", offered)
        self.assertNotIn("", offered)
