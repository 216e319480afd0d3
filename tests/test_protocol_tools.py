"""Protocols in the formatter, the documentation and the language server."""

import re

from lsp_client import Refusal
from lsp_support import StartedTest
from support import CURSIVE_1, ProjectTest, assembly

PROTOCOL = """\
public record Price { public cents: u32 }

/// Haggling over one item.
public protocol Sale(Buyer, Seller) {
    @Start {
        Buyer -> Seller: offer(price: Price, note: Option<u8>)
        choice Seller {
            Seller -> Buyer: refuse()
            -> @Start
        } or {
            // The end.
            Seller -> Buyer: agree()
        }
    }
}
"""
PROGRAM = PROTOCOL + """
procedure bid(move buyer: Sale::Buyer@Start) {
    buyer~>send_offer(Price { cents: 1 }, None)~>unwrap()~>abandon()
}

public procedure main(_ctx: Context) {}
"""


class Formatter(ProjectTest):
    def test_a_protocol_has_one_layout(self):
        spoilt = (PROGRAM.replace("    ", "").replace(" -> ", "->").replace("Sale(", "Sale ( ")
                  .replace("} or {", "}\nor{").replace("offer(p", "offer (p"))
        self.project(CURSIVE_1 + assembly(), spoilt)
        self.succeed("fmt")
        self.assertEqual((self.folder / "src/main.cursive").read_text(), PROGRAM)


class Site(ProjectTest):
    def test_a_protocol_is_one_page_with_its_steps(self):
        self.project(CURSIVE_1 + assembly(), PROGRAM)
        self.succeed("doc")
        pages = [page for page in (self.folder / "build/doc").rglob("*.html")
                 if "std" not in page.parts]
        self.assertEqual([page.name for page in pages if "Sale" in page.name],
                         ["protocol.Sale.html"])
        texts = [re.sub("<[^>]*>", "", page.read_text("utf-8")) for page in pages]
        self.assertFalse([text for text in texts if re.search(r"gen_|\{(link|payload)", text)])
        self.assertTrue([text for text in texts if "refuse()\n            -&gt; @Start\n" in text
                         and "procedure open(" in text])


class Editor(StartedTest):
    def at(self, method, before, **more):
        return self.ask(method, PROGRAM.replace(before, before + "‸"), **more)

    def test_hover_shows_the_protocol_and_readable_methods(self):
        shown = self.at("hover", "buyer: Sa")["contents"]["value"]
        self.assertIn("    @Start {\n        Buyer -> Seller: offer(price: Price, ", shown)
        self.assertIn("Haggling over one item.", shown)
        shown = self.at("hover", "~>send_of")["contents"]["value"]
        self.assertIn("send_offer(move ~, move price: Price, move note: Option<u8>) -> "
                      "ProtocolError | Sale::Buyer@BeforeRefuse", shown)

    def test_a_method_is_defined_at_its_line(self):
        self.assertEqual(self.at("definition", "~>send_of")[0]["range"]["start"]["line"], 5)

    def test_completion_offers_only_what_is_next(self):
        offered = [item["label"] for item in self.at("completion", "buyer~>")["items"]]
        self.assertEqual(sorted(offered), ["abandon", "send_offer"])
        offered = [item["label"] for item in self.at("completion", "    buy")["items"]]
        self.assertEqual([name for name in offered if "Sale" in name or "{" in name], ["Sale"])

    def test_renaming(self):
        def lines(before):
            changes = self.at("rename", before, newName="Other")["changes"]
            return sorted(edit["range"]["start"]["line"]
                          for edits in changes.values() for edit in edits)

        self.assertEqual(lines("record Pri"), [0, 5, 17])
        self.assertEqual(lines("protocol Sa"), [3, 16])
        for before in ("~>send_of", "Sale::Buy", "Buyer@Sta"):
            with self.subTest(before), self.assertRaises(Refusal):
                lines(before)
