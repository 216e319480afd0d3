"""The language server's definitions, references, symbols and renaming."""

import re
from pathlib import Path
from urllib.parse import unquote, urlparse

from lsp_client import Refusal
from lsp_support import MAIN, SHAPES, StartedTest, in_main
from support import CURSIVE_1, assembly

# Each name that ends in a digit is one thing, and each way to declare or use a name is here.
EVERYTHING = """\
using inner::{helper1, Far2 as Near3}

product Shop4
let LIMIT5: usize = 2
type Pair6 = (u8, [u8; LIMIT5])

class Source7 {
    type Item8
    size9: u8
    procedure take10(~) -> Self::Item8
    procedure twice11(~) -> u8 { self.size9 * 2 }
}

[[derive(Eq)]]
record Cell12 <: Source7 {
    size9: u8
    type Item8 = u8
    procedure take10(~) -> u8 { self.size9 }
}

extend Cell12 {
    let FIRST13: u8 = 1
    procedure make14(size15: u8) -> Self { Cell12 { size9: size15 } }
}

enum Step16 { Stay17, Jump18(u8), Turn19 { angle20: u8 } }

modal Door21 {
    @Open22 {
        transition shut23() -> @Shut24 { Door21@Shut24 {} }
    }
    @Shut24 {}
}

procedure drain25<S26 <: Source7<Item8 = u8>; const N27: usize>(
    from28: S26, _all: [u8; N27]
) -> u8 {
    from28~>take10() + Source7::twice11(from28) + from28.size9 + N27 as u8
}

[[borrows(text29)]]
procedure same30(text29: string@View) -> string@View { text29 }

procedure keep31<level L32>(value33: Labeled<u8, L32>) -> Labeled<u8, L32> {
    reveal value33 { value33 + 1 }
}

procedure sold34(_value: Labeled<u8, Product<Shop4>>, _pair: Pair6, _far: Near3) {}

public procedure main(ctx35: Context) {
    let cell36 = Cell12::make14(Cell12::FIRST13)
    let total37 = drain25(cell36, [1]) + inner::helper1() + helper1()
    let add38 = |more39: u8| more39 + total37
    'outer40: loop {
        match (Step16::Turn19 { angle20: add38(1) }) {
            Step16::Jump18(by41) | Step16::Turn19 { angle20: by41 } => ctx35.io~>println(f"{by41}")
            Step16::Stay17 => continue 'outer40
        }
        break 'outer40
    }
    let door42: Door21 = widen Door21@Open22 {}~>shut23()
    match door42 { @Open22 {} => (), @Shut24 {} => ctx35.io~>println(same30("shut")) }
    region as space43 { let _held = space43~>alloc(LIMIT5) }
}
"""
INNER = "public procedure helper1() -> u8 { 1 }\npublic record Far2 {}\n"


class NamesTest(StartedTest):
    def text_at(self, uri):
        return self.client.texts.get(uri) or Path(unquote(urlparse(uri).path)).read_text()

    def described(self, location):
        """The file's name, the line's number, and the text."""
        text, span = self.text_at(location["uri"]), location["range"]
        found = text[slice(*self.client.extent(text, span))]
        return location["uri"].rpartition("/")[2].split(".")[0], span["start"]["line"] + 1, found

    def places(self, method, text, **more):
        return [self.described(each) for each in self.ask(method, text, **more)]

    def renamed(self, text, name, uri=None):
        changes = self.ask("rename", text, uri, newName=name)["changes"]
        return {uri: self.client.edited(self.text_at(uri), edits) for uri, edits in changes.items()}


class Navigation(NamesTest):
    def test_definitions(self):
        for line, expected in [
            ("grö‸ße", ("main", 4, "größe")),
            ("circle.radius‸ +", ("shapes", 12, "radius")),
            ("circle~>‸area(", ("shapes", 18, "area")),
            ("Fill::Gr‸ey(1, 2)", ("shapes", 21, "Grey")),
            ("sha‸pes::Fill", ("shapes", 1, "")),
            ("shadow let größe = grö‸ße", ("main", 4, "größe")),
        ]:
            self.assertEqual(self.places("definition", in_main(line)), [expected])
        self.assertEqual(self.places("typeDefinition", in_main("cir‸cle")),
                         [("shapes", 10, "Circle")])
        self.assertEqual(self.places("implementation", in_main("shapes::Sh‸ape")),
                         [("shapes", 10, "Circle")])

    def test_a_definition_in_std_can_be_opened_and_followed_on(self):
        [found] = self.ask("definition", in_main("größe~>to_str‸ing(ctx.heap)"))
        self.assertIn("/lib/cursive/std/", found["uri"])
        self.assertEqual(self.described(found)[2], "to_string")
        text = self.text_at(found["uri"])
        self.client.open(found["uri"], text)
        index = text.index("HeapAllocator", self.client.index(text, found["range"]["start"]))
        [onward] = self.client.ask_at("definition", found["uri"], index)
        self.assertEqual(self.described(onward)[2], "HeapAllocator")

    def test_places_move_with_edits_of_the_bodies_above_them(self):
        text = "procedure a() {}\nprocedure b() {}\nprocedure c() { a(); b‸() }\n" + MAIN
        self.assertEqual(self.places("definition", text), [("main", 2, "b")])
        for line, (old, new) in enumerate([("c() { ", "c() {\n"), ("a() {", "a() {\n")], 2):
            text = text.replace(old, new)
            self.assertEqual(self.places("definition", text), [("main", line, "b")])

    def test_references_with_and_without_the_declaration(self):
        text = in_main("circle.rad‸ius = 2.0 // radius")
        uses = self.places("references", text, context={"includeDeclaration": False})
        self.assertEqual([place[:2] for place in uses],
                         [("main", 5), *[("shapes", line) for line in (15, 16, 18, 18)]])
        every = self.places("references", text, context={"includeDeclaration": True})
        self.assertEqual(set(every) - set(uses), {("shapes", 12, "radius")})
        self.assertEqual(len(self.ask("documentHighlight", in_main("cir‸cle; circle"))), 3)

    def test_symbols_of_a_broken_file_and_of_the_workspace(self):
        shapes = self.uri("src/shapes/shapes.cursive")
        self.show(SHAPES.replace("Grey(u8,", "Grey(,") + "procedure half(a:", shapes)
        found = self.client.ask("textDocument/documentSymbol", textDocument={"uri": shapes})
        tops = [item["name"] for item in found if "containerName" not in item]
        self.assertEqual(tops, ["Shape", "Circle", "Fill", "first_word", "half"])
        client = self.connect()
        client.start(rootUri=self.folder.as_uri())
        [found] = client.ask("workspace/symbol", query="FirWo")
        self.assertEqual(self.described(found["location"]), ("shapes", 24, "first_word"))
        self.assertEqual(client.stop(), 0)


class Renaming(NamesTest):
    def test_every_kind_of_name_from_its_last_use(self):
        inner = self.write("src/inner/inner.cursive", INNER).as_uri()
        self.succeed("check", self.write("src/main.cursive", EVERYTHING).parent.parent)
        for name in sorted(set(re.findall(r"\b[A-Za-z]+\d+\b", EVERYTHING)) - {"u8"}):
            with self.subTest(name):
                index = EVERYTHING.rindex(name)
                texts = {self.main: EVERYTHING, inner: INNER}
                expected = {
                    uri: text.replace(name, "Né") for uri, text in texts.items() if name in text
                }
                marked = EVERYTHING[:index] + "‸" + EVERYTHING[index:]
                self.assertEqual(self.renamed(marked, "Né"), expected)

    def test_shorthand_is_written_out(self):
        shapes = self.uri("src/shapes/shapes.cursive")
        for old, marked, expected in [
            ("public radius", "public ‸radius", "(radius: f64) -> Circle { Circle { r: radius }"),
            ("{ radius }", "{ ‸radius }", "new(r: f64) -> Circle { Circle { radius: r } }"),
        ]:
            self.assertIn(expected, self.renamed(SHAPES.replace(old, marked), "r", shapes)[shapes])

    def test_it_reaches_the_assemblies_that_use_a_library(self):
        library = assembly("[[assembly]]", name='"kit"', kind='"library"', root='"kit"')
        self.write("Cursive.toml", CURSIVE_1 + assembly("[[assembly]]") + library)
        self.write("src/main.cursive", MAIN.replace("{}", "{ kit::old() }"))
        kit = self.write("kit/kit.cursive", "").as_uri()
        self.assertEqual(self.renamed("public procedure ‸old() {}\n", "new", kit), {
            kit: "public procedure new() {}\n", self.main: MAIN.replace("{}", "{ kit::new() }")})

    def test_what_would_break_the_program_is_refused(self):
        hiding = "let A: u8 = 1\n" + MAIN.replace("{}", "{ let _b = 2u8; let _c = A }")
        for text, name, reason in [
            (in_main("grö‸ße"), "loop", "cannot be a name"),
            (in_main("grö‸ße"), "1st", "cannot be a name"),
            (in_main("grö‸ße"), "ctx", "would break"),
            (in_main("circle.rad‸ius = 1.0"), "serial", "would break"),
            (hiding.replace("= A", "= ‸A"), "_b", "would break"),
            (hiding.replace("_b", "‸_b"), "A", "would break"),
            (in_main("ctx.io~>prin‸tln(1)"), "say", "standard library"),
            (in_main("sha‸pes::first_word(größe)"), "forms", "folder"),
            (in_main("circle.rad‸ius = missing.radius"), "r", "main.cursive:5"),
            ('extern "C" { procedure ‸abs(n: i32) -> i32 }\n' + MAIN, "size", "symbol"),
        ]:
            with self.subTest(text), self.assertRaisesRegex(Refusal, reason):
                self.ask("rename", text, newName=name)
