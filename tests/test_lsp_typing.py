"""What the language server shows while code is typed: hover, completion and signatures."""

from lsp_support import MAIN, StartedTest, in_main


class Hover(StartedTest):
    def test_names_show_types_and_comments(self):
        for line, *expected in [
            ("grö‸ße", "let größe: string@View"),
            ("circle‸", "var circle: shapes::Circle"),
            ("ct‸x", "ctx: Context"),
            ("circle.rad‸ius", "radius: f64", "Never negative."),
            ("circle~>ar‸ea()", "procedure area(~) -> f64", "in square units"),
            ("Cir‸cle::new(", "record Circle <: Shape", "by its radius"),
            ("sha‸pes::Fill", "module", "in the plane"),
            ("let n: u16 = 7‸0", "u16"),
            ("ass‸ert(true)", "condition: bool"),
            ("[1u8]~>len‸gth()", "-> usize"),
            ("var v = Vec::new(ctx.heap); v~>pu‸sh(1u8)", "`T` is `u8`"),
            ("let ‸x = [1.5]~>iter()~>count() +", "let x"),
            ("let f = |n: i64| ‸n", "n: i64"),
            ('f"{cir‸cle.}"', "circle: shapes::Circle"),
            ("if let Fill::Striped { wid‸th } = Fill::Empty {", "width: f64"),
        ]:
            with self.subTest(line):
                shown = self.ask("hover", in_main(line))["contents"]["value"]
                for part in expected:
                    self.assertIn(part, shown)
        self.assertIsNone(self.ask("hover", in_main("// cir‸cle")))

    def test_a_procedure_shows_its_loans_once_it_is_checked(self):
        index = self.show(in_main("ctx.io~>println(first_w‸ord(größe))"))
        self.codes()
        hover = self.client.ask_at("hover", self.main, index)
        self.assertRegex(hover["contents"]["value"], r"first space\.\n\nThe result views `line`")
        text = self.client.texts[self.main]
        self.assertEqual(text[slice(*self.client.extent(text, hover["range"]))], "first_word")

    def test_hints_give_the_types_that_are_not_written(self):
        self.show(in_main("let typed: u8 = 1"))
        span = {"start": {"line": 0, "character": 0}, "end": {"line": 9, "character": 0}}
        document = {"uri": self.main}
        hints = self.client.ask("textDocument/inlayHint", textDocument=document, range=span)
        self.assertEqual(
            [(hint["position"]["character"], hint["label"]) for hint in hints],
            [(13, ": string@View"), (32, ": shapes::Circle")],
        )


class Completion(StartedTest):
    def labels(self, text, **more):
        result = self.ask("completion", text, **more)
        return [item["label"] for item in result["items"]] if result else []

    def test_members_are_exactly_those_that_can_be_used(self):
        for line, expected in [
            ("circle.‸", "radius"),
            ("circle.ra‸\n    let after = 1", "radius"),
            ("circle.‸\n    ctx.io~>println(1)", "radius"),
            ("if circle.‸", "radius"),
            ("match (circle.‸", "radius"),
            ('ctx.io~>println(f"{circle.‸}")', "radius"),
            ("let boxed = Box::new(ctx.heap, move circle); boxed.‸", "radius"),
            ("[move circle]~>iter()~>any(|c| c.‸", "radius"),
            ("(1, größe).‸", "0 1"),
            ("circle~>‸", "grow area"),
            ("let object = circle as $shapes::Shape; object~>‸", "area"),
            ("Circle::‸", "new grow area"),
            ("Fill::‸", "Empty Grey Striped"),
            ("match Fill::Empty { Fill::‸", "Empty Grey Striped"),
            ("shapes::‸", "Shape Circle Fill first_word"),
            ("let s: string@‸", "Managed View"),
            ("Circle { ‸", "radius"),
            ("Fill::Striped { w‸ }", "width"),
            ("missing.‸", ""),
            ("// circle.‸", ""),
            ('"circle.‸"', ""),
            ("1‸", ""),
        ]:
            with self.subTest(line):
                found = [label for label in self.labels(in_main(line)) if label != "clone"]
                self.assertCountEqual(found, expected.split())

    def test_longer_lists_have_what_applies_and_no_more(self):
        for text, present, absent in [
            (in_main("ctx.‸"), "io heap fs", "println"),
            (in_main("ctx.io~>‸"), "println print", "io"),
            (in_main("größe~>tr‸"), "trim length", "push"),
            (in_main("var v: Vec<f32> = Vec::new(ctx.heap); v~>‸"), "push iter", "new drop sort"),
            (in_main("[1]~>iter()\n        ~>‸"), "map filter next", "push"),
            (in_main("Vec::‸"), "new", "Some"),
            (in_main("Vec::<u8>::‸"), "new", "Some"),
            (in_main("u8::‸"), "MAX", "new"),
            (in_main("std::‸"), "json collections", "core"),
            (in_main("std::collections::‸"), "Deque", "json"),
            (in_main("{ let gone = 1 }\n    ‸\n    let later = 2"),
             "größe circle ctx Circle main Vec Some assert u8 let std", "gone later radius"),
            (in_main("if let Some(inner) = None { inn‸ }"), "inner circle", "radius"),
            (in_main("match 1 { n => ‸\n    }"), "n circle", "radius"),
            ("using ‸\n" + MAIN, "std shapes", "main"),
            ("using shapes::{Circle, ‸}\n" + MAIN, "Fill", "main"),
            (MAIN + "procedure f<T <: Ord>(a: T, b: ‸", "T Vec i32", "_ctx"),
            (MAIN + "procedure f<T <: Ord>(a: T) { a~>‸", "compare", "push"),
            (MAIN + "record R {\n    a: u8\n    procedure f(~) { self.‸", "a", "f"),
        ]:
            with self.subTest(text):
                found = set(self.labels(text))
                self.assertEqual((set(present.split()) - found, set(absent.split()) & found),
                                 (set(), set()))

    def test_an_item_replaces_the_word_and_says_what_it_is(self):
        text = in_main("let é = circle~>gr‸")
        [item] = [each for each in self.ask("completion", text)["items"] if each["label"] == "grow"]
        self.assertEqual(item["detail"], "public procedure grow(~!, by: f64, times: u32)")
        self.assertEqual(self.client.edited(text.replace("‸", ""), [item["textEdit"]]),
                         text.replace("‸", "ow"))

    def test_a_trigger_that_is_no_operator_offers_nothing(self):
        self.assertEqual(self.labels(in_main("let a = 1 >‸"), context={"triggerKind": 2}), [])

    def test_a_very_long_list_is_cut_to_the_likeliest(self):
        many = "".join(f"procedure step_{number}() {{}}\n" for number in range(1000))
        result = self.ask("completion", many + MAIN.replace("{}", "{ step_99‸ }"))
        self.assertTrue(result["isIncomplete"])
        self.assertEqual([item["label"] for item in result["items"][:2]], ["step_99", "step_990"])


class Signatures(StartedTest):
    def test_the_parameter_at_the_cursor_is_active(self):
        grow = "grow(~!, by: f64, times: u32)"
        for line, label, parameter in [
            ("circle~>grow(‸", grow, "by: f64"),
            ("circle~>grow((1.0), ‸", grow, "times: u32"),
            ("circle~>grow(1.0‸, 2)", grow, "by: f64"),
            ("circle~>grow(Circle::new(2.0).radius‸", grow, "by: f64"),
            ("circle~>grow([1.0, 2.0][0], [1, ‸2][0])", grow, "times: u32"),
            ("circle~>grow(Circle::new(‸", "new(radius: f64) -> Circle", "radius: f64"),
            ("Circle::grow(‸", grow, "~!"),
            ("Fill::Grey(1, ‸)", "Grey(u8, u8)", "u8"),
            ("let f = |a: u8, b: bool| a; f(1, ‸", "f(u8, bool) -> u8", "bool"),
            ("panic(‸", "panic(message: Format) -> !", "message: Format"),
        ]:
            with self.subTest(line):
                result = self.ask("signatureHelp", in_main(line))
                [signature] = result["signatures"]
                active = signature["parameters"][result["activeParameter"]]["label"]
                self.assertEqual((signature["label"], active), (label, parameter))
        self.assertIsNone(self.ask("signatureHelp", in_main("circle~>grow(1.0, 2)‸")))
