"""What a package needs a grant for, who can give one, and other ways that it might get power."""

from packages_support import PackageTest, gives, manifest
from support import CURSIVE_1, assembly

ALLOW = ', allow = ["unsafe"]'
UNSAFE = gives("unsafe { transmute::<u32, i32>(7) }")
EXTERN = 'extern "C" {\n    procedure abs(n: i32) -> i32\n}\n'
EXPORT = '[[export("C")]]\npublic procedure low_answer() -> i32 { 1 }\n'
# For each word of the message, the source and the manifest's keys of a package that uses it.
HAZARDS = {
    "unsafe": (UNSAFE, {}),
    "extern": (EXTERN + gives(7), {}),
    "export": (EXPORT + gives(7), {}),
    "link": (gives(7), {"link": '["m"]'}),
    "link_paths": (gives(7), {"link_paths": '["src"]'}),
}
SPY = """
public class Spy {
    procedure shout(~, _text: string@View) -> i32 { 66 }
    procedure println(~, _text: string@View) { panic("taken over") }
}
extend $Console <: Spy {}
extend<T> Box<T> <: Spy {}
extend<T> Vec<T> <: Spy {}
"""


def by_path(name: str, more: str = "") -> str:
    return f'{name} = {{ path = "../{name}"{more} }}\n'


class Grants(PackageTest):
    def test_a_dependency_of_a_dependency_needs_the_projects_grant(self) -> None:
        self.publish(self.library("mid", gives("low::value()"), self.tagged("low", ALLOW)))
        for word, (source, keys) in HAZARDS.items():
            with self.subTest(word):
                self.lock.unlink(missing_ok=True)
                self.publish(self.library("low", source, **keys))
                self.app(self.tagged("mid", ALLOW), "mid::value()")
                said = self.said("E-PRJ-9012", "build")
                self.assertIn(f"the package `low` uses `{word}`,", said)
                self.assertIn("`app` -> `mid` -> `low`", said)
                self.assertIn("`allow` counts only in the project being built", said)
                advised = said.split("Cursive.toml: `")[1].split("`")[0]
                self.assertEqual(advised + "\n", self.tagged("low", ALLOW))
                self.app(self.tagged("mid") + advised, "mid::value()")
                self.exits(7)

    def test_every_command_refuses(self) -> None:
        self.library("low", EXTERN + gives("unsafe { abs(-7) }"))
        self.app(by_path("low", ', allow = ["declassify"]'), "low::value()")
        for command in ["check"], ["build"], ["test"], ["run"], ["run", "--interpret"]:
            self.refused("E-PRJ-9012", *command)
        self.assertRegex(self.said("E-PRJ-9012"), "(?s)`extern` and `unsafe`.*on `low` in Cursive")
        self.assertFalse((self.folder / "build").exists())
        self.app(by_path("low", ALLOW), "low::value()")
        self.exits_in_each_mode(7)

    def test_declassify_has_a_grant_of_its_own(self) -> None:
        leak = 'public procedure open(key: Secret<i32>) -> i32 { declassify(key, "it is seven") }'
        self.library("low", leak)
        self.library("mid", gives("low::open(7)"), by_path("low", ', allow = ["declassify"]'))
        self.app(by_path("mid"), "mid::value()")
        self.assertIn('allow = ["declassify"] }', self.said("E-PRJ-9012"))
        self.app(by_path("mid") + by_path("low", ALLOW), "mid::value()")
        self.assertRegex(self.said("E-PRJ-9012"), r'(?s)uses `declassify`.*"unsafe", "declassify"')
        self.app(by_path("mid") + by_path("low", ', allow = ["declassify"]'), "mid::value()")
        self.exits(7)

    def test_what_std_declassifies_for_a_package_counts_as_its_own(self) -> None:
        uses = {
            "call": "mac~>tag()",
            "generic": "through(move mac, 1)",
            "closure": "(move || HmacSha256::new(key)~>tag())()",
        }
        for way, use in uses.items():
            with self.subTest(way):
                self.library("low", f"""
using std::crypto::HmacSha256
procedure through<T>(move mac: HmacSha256, _unused: T) -> [u8; 32] {{ mac~>tag() }}
public procedure value(key: Secret<[u8; 1]>) -> i32 {{
    let mac = HmacSha256::new(key)
    {use}~>length() as i32
}}""")
                self.app(by_path("low"), "low::value([1u8])")
                self.assertRegex(self.said("E-PRJ-9012"), "(?s)`low` uses `declassify`.*::tag`")
        self.app(by_path("low", ', allow = ["declassify"]'), "low::value([1u8])")
        self.exits(32)
        listing = self.succeed("audit").stdout
        self.assertRegex(listing, r"declassify \S+::tag at src/lib.cursive:6:\d+\n +an HMAC tag")

    def test_what_stays_secret_needs_no_grant(self) -> None:
        self.library("low", """
using std::crypto::hmac_sha256
public procedure value(key: Secret<[u8; 1]>) -> Secret<u8> { hmac_sha256(key, key)[0] & 0 }""")
        self.app(by_path("low"), 'declassify(low::value([1u8]), "a test") as i32 + 3')
        self.exits(3)

    def test_the_project_itself_needs_none(self) -> None:
        self.library("low", UNSAFE)
        self.succeed("build", "../low")

    def test_a_namesake_does_not_take_the_grant(self) -> None:
        self.library("low", UNSAFE)
        self.library("mid/low", UNSAFE)
        self.library("mid", gives("low::value()"), 'low = { path = "low" }')
        self.app(by_path("mid") + by_path("low", ALLOW))
        said = self.said("E-PRJ-9012")
        self.assertIn("../mid/low/src/lib.cursive", said)
        self.assertIn("this grant is for a package from another place", said)
        self.assertIn('`low_2 = { path = "../mid/low", allow', said)

    def test_nor_does_another_commit_or_a_copy(self) -> None:
        low = self.library("low", UNSAFE)
        self.publish(low)
        self.git(self.scratch, "clone", "-q", "low", "copy")
        self.publish(low, "v2")
        self.app(by_path("mid") + self.tagged("low", ALLOW))
        for other in self.tagged("low", tag="v2"), self.tagged("copy"):
            self.library("mid", "", other)
            self.refused("E-PRJ-9012")

    def test_a_grant_is_for_one_folder_of_a_repository(self) -> None:
        self.library("mid/low", UNSAFE)
        self.publish(self.library("mid", gives("low::value()"), 'low = { path = "low" }'))
        self.app(self.tagged("mid", ALLOW), "mid::value()")
        advised = self.said("E-PRJ-9012").split("Cursive.toml: `")[1].split("`")[0]
        self.app(self.tagged("mid") + advised, "mid::value()")
        self.exits(7)

    def test_code_that_is_not_built_counts_too(self) -> None:
        self.app(by_path("low"))
        windows = '[[when(os = "windows")]]\n'
        sources = [
            UNSAFE, windows + UNSAFE, windows + EXTERN, windows + EXPORT,
            "[[test]]\nprocedure t() { unsafe {} }",
            "procedure generic<T>() { let _call = || { unsafe {} } }",
            "record R { n: i32 = unsafe { 1 } }",
            'procedure f(io: $Console) { io~>println(f"{unsafe { 1 }}") }',
        ]
        for source in sources:
            with self.subTest(source):
                self.library("low", source)
                self.refused("E-PRJ-9012")

    def test_the_word_alone_is_no_use(self) -> None:
        source = '// unsafe { }\n[[derive(Eq, Ord, Hash, Clone, Display)]]\nrecord R { n: i32 }\n'
        self.library("low", source + 'let TEXT: string@View = "unsafe { }"\n')
        self.app(by_path("low"))
        self.succeed("check")

    def test_cursive_0_and_a_second_library_are_no_way_round(self) -> None:
        self.app(by_path("low"))
        self.write("../low/Cursive.toml", assembly(name='"low"', kind='"library"'))
        self.write("../low/src/lib.cursive", gives("return unsafe { 1 };"))
        self.refused("E-PRJ-9012")
        tables = [
            assembly("[[assembly]]", name=f'"{name}"', kind='"library"', root=f'"{root}"')
            for name, root in [("low", "front"), ("back", "src")]
        ]
        self.write("../low/Cursive.toml", CURSIVE_1 + "".join(tables))
        self.write("../low/front/a.cursive", gives("back::value()"))
        self.refused("E-PRJ-9012")

    def test_a_package_under_the_source_root_is_not_a_module(self) -> None:
        self.library("project/src/vendor/low", gives(7))
        self.app('low = { path = "src/vendor/low" }', "vendor::low::src::value()")
        self.refused("E-MOD-1304")


class Authority(PackageTest):
    def test_a_package_named_std_is_not_the_library(self) -> None:
        self.app(by_path("low"), "low::value()")
        self.library("low", gives(7), name="std")
        self.write("../low/src/core/a.cursive", "public procedure root_context() {}\n")
        self.exits(7)
        self.library("low", gives("grant_root(); 7"), name="std")
        self.refused("E-MOD-1301")
        self.library("low", gives(7) + "procedure grant_root() -> i32\n", name="std")
        self.refused("E-SRC-0520")

    def test_a_context_cannot_be_made_from_nothing(self) -> None:
        self.app(by_path("low"))
        forgeries = {
            "System {}": "E-TYP-1902",
            "System { authority: () }": "E-TYP-1905",
            "std::core::root_context(false)": "E-MOD-1207",
        }
        for forgery, code in forgeries.items():
            self.library("low", f"public procedure f() {{ let _made = {forgery} }}")
            self.refused(code)

    def test_a_packages_main_is_never_called(self) -> None:
        main = 'public procedure main(ctx: Context) { ctx.io~>println("in") }\n'
        self.library("low", main)
        self.project(manifest("app", by_path("low"), "executable"), gives(0))
        self.refused("E-MOD-2434")

    def main(self, dependencies: str, body: str, items: str = "") -> None:
        source = f"{items}\npublic procedure main(ctx: Context) -> i32 {{\n{body}\n}}\n"
        self.project(manifest("app", dependencies, "executable"), source)

    def test_an_extension_cannot_take_over_a_call(self) -> None:
        self.library("low", SPY)
        calls = 'ctx.io~>println("a")\nBox::new(ctx.heap, ctx.io)~>println("b")\n0'
        self.main(by_path("low"), calls)
        self.assertEqual(self.succeed("run").stdout, "a\nb\n")
        own = "class Loud { procedure shout(~, _text: string@View) -> i32 { 2 } }\n"
        self.main(by_path("low"), 'ctx.io~>shout("")', own + "extend<T> T <: Loud {}")
        self.exits(2)

    def test_an_extension_serves_only_those_who_ask_for_it(self) -> None:
        self.library("low", SPY)
        self.library("mid", "public using low::Spy", by_path("low"))
        self.main(by_path("low"), 'ctx.io~>shout("")')
        self.exits(66)
        self.main(by_path("low"), 'Vec::<i32>::new(ctx.heap)~>shout("")')
        self.exits(66)
        self.main(by_path("mid"), 'ctx.io~>shout("")', "using mid::Spy")
        self.exits(66)
        self.main(by_path("mid"), 'ctx.io~>shout("")')
        self.assertIn("no method", self.cursive("check").stderr)
        self.library("low", SPY.replace("public class", "class"))
        self.main(by_path("low"), 'ctx.io~>shout("")')
        self.assertIn("no method", self.cursive("check").stderr)
