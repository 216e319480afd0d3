"""A wrapper finds the libraries that it needs, and refuses a library that it is not for."""

import re
import shlex
import sys

from bindings_support import WrapperTest
from support import CURSIVE_1, assembly

SOURCE = """
[[layout(C)]] public enum Mode { Fast, Small = 4 }
[[layout(C)]] public record Far <: Bitcopy { public next: *mut Far, public weight: u16 }
[[layout(C)]] public record Point <: Bitcopy { public x: i32, public y: i32, public mode: Mode }
public record Handle { count: i32 }
[[export("C")]] public procedure size(
    data: [u8], text: string@View, point: Point, far: *imm Far, handle: *mut Handle,
    hook: Option<(i8) -> i8>
) -> u32 { 0 }
[[export("C")]] public procedure twice(n: i32) -> i32 { 2 * n }
"""
BREAKING = [
    ("data: [u8]", "data: unique [u8]"),
    ("data: [u8]", "data: [i8]"),
    ("data: [u8]", "data: [u8; 4]"),
    ("data: [u8]", "data: [u8; 5]"),
    ("string@View", "bytes@View"),
    ("point: Point", "point: Ptr<Point>@Valid"),
    ("-> u32", "-> u64"),
    ('")]] public procedure size', '"), unwind(catch)]] public procedure size'),
    ("Small = 4", "Small = 5"),
    ("Small = 4", "Small = 4, Large"),
    ("x: i32, public y", "y: i32, public x"),
    ("x: i32", "x: f32"),
    ("weight: u16", "weight: i16"),
    ("*imm Far", "*mut Far"),
    ("Handle", "Parser"),
    ("Option<(i8) -> i8>", "(i8) -> i8"),
    ("(i8) ->", "(u8) ->"),
]
HARMLESS = [
    ("{ 0 }", "{ 1 }"),
    ("[[export", "/// A comment.\n[[export"),
    ("data: [u8]", "heap: $HeapAllocator, bytes: [Secret<u8>]"),
    ("Point", "Place"),
    ("count: i32", "count: i64"),
    ("n: i32) -> i32", "n: i64) -> i64"),
]
ADDED = '[[export("C")]] public procedure another(mode: Mode) {}\n'
CHANGED = SOURCE.replace("n: i32) -> i32", "n: i64) -> i64")
NOT_FOUND = r"twice\.fingerprint\.[0-9a-f]{16}"
RUST = 'mod demo; fn main() { println!("{}", demo::twice(21)); }\n'
GO = 'package main\nimport ("fmt"; "user/build/go")\nfunc main() { fmt.Println(demo.Twice(21)) }\n'
NODE = ("node", "--print", "require('./build/typescript/demo').twice(21)")


class LinkingTest(WrapperTest):
    def library(self, source, **keys):
        self.project(CURSIVE_1 + assembly(name='"demo"', kind='"library"', **keys), source)

    def rebuild(self, source, *options):
        self.write("src/main.cursive", source)
        self.succeed("build", *options)

    def from_python(self):
        code = "import demo; print(demo.twice(21))"
        return self.tool(sys.executable, "-c", code, folder="build/python")

    def from_rust(self):
        self.write("build/rust/use.rs", RUST)
        module = (self.folder / "build/rust/demo.rs").read_text()
        options = shlex.split(re.search(r"^//! `(-L .*)`", module, re.M)[1])
        self.tool("rustc", "--edition", "2021", *options, "use.rs", folder="build/rust")
        return self.tool("build/rust/use")

    def from_go(self):
        self.start_go_module()
        self.write("use.go", GO)
        with open(self.folder / "build/go/demo.go", "a") as wrapper:
            wrapper.write("// Go builds a package again only if its text has changed.\n")
        return self.tool("go", "run", ".")

    def from_typescript(self):
        self.make_addon("demo")
        if not (self.folder / "build/typescript/demo.js").exists():
            self.compile_typescript("build/typescript/demo.ts")
        return self.tool(*NODE)


class Fingerprints(LinkingTest):
    def fingerprint(self, source):
        self.library(source)
        self.wrap("rust")
        module = (self.folder / "build/rust/demo.rs").read_text()
        return re.search(r'"size\.fingerprint\.(\w+)"', module)[1]

    def test_each_change_of_the_interface_has_its_own(self):
        sources = [SOURCE] + [SOURCE.replace(*change) for change in BREAKING]
        self.assertEqual(len(set(map(self.fingerprint, sources))), len(sources))

    def test_nothing_else_changes_it(self):
        """Nor may a new compiler, since released wrappers hold these."""
        for source in [SOURCE, ADDED + SOURCE] + [SOURCE.replace(*change) for change in HARMLESS]:
            self.assertEqual(self.fingerprint(source), "cd787bbd6b602da0", source)

    def check(self, language, call, complaint=NOT_FOUND):
        self.library(SOURCE)
        self.wrap(language)
        self.rebuild(ADDED + SOURCE, "--release")
        self.assertEqual(call(), "42\n")
        self.rebuild(CHANGED)
        self.assertRaisesRegex(AssertionError, complaint, call)

    def test_python(self):
        self.check("python", self.from_python, "ImportError: .* another version .* `twice` has")

    def test_rust(self):
        self.check("rust", self.from_rust)

    def test_go(self):
        self.check("go", self.from_go)

    def test_typescript(self):
        self.check("typescript", self.from_typescript)
        self.wrap("typescript")
        self.assertRaisesRegex(AssertionError, "demo.node is for another", self.from_typescript)


class LinkPaths(LinkingTest):
    def test_each_wrapper_links_and_loads_from_them(self):
        self.write("c libs/peer.c", "int peer_sum(int a, int b) { return a + b; }\n")
        self.tool("cc", "-shared", "-fPIC", "peer.c", "-o", "libpeer.so", folder="c libs")
        source = """extern "C" { procedure peer_sum(a: i32, b: i32) -> i32 }
            [[export("C")]] public procedure twice(n: i32) -> i32 { unsafe { peer_sum(n, n) } }"""
        self.library(source, link='["peer"]', link_paths='["c libs"]')
        self.succeed("build")
        for language in "python", "rust", "go", "typescript":
            with self.subTest(language):
                self.wrap(language)
                self.assertEqual(getattr(self, f"from_{language}")(), "42\n")

    def test_a_folder_that_an_option_cannot_hold(self):
        for folder in "a,b", "it's":
            self.write(f"{folder}/file")
            self.library(SOURCE, link_paths=f'["{folder}"]')
            self.wrap("python")
            for language in "rust", "go", "typescript":
                refusal = self.refused("E-OUT-9102", "bindings", "--to", language)
                self.assertIn("in `link_paths`", refusal)
