"""Dependencies by path: what a package can name, and how a manifest can be wrong."""

from packages_support import FIRST_DEPENDENCY, PackageTest, gives, manifest
from support import CURSIVE_1, HELPER, assembly, program

GEO = 'geo = { path = "../geo" }\n'
MID = 'mid = { path = "../mid" }\n'
COUNTER = """
public record Point { public x: i32 }
var COUNT: i32 = 0
public procedure next() -> i32 {
    COUNT += 1
    COUNT
}
"""


class Using(PackageTest):
    def test_a_dependency_of_a_dependency(self) -> None:
        self.library("geo", "public let BASE: i32 = shapes::sides() * 10\n")
        self.write("../geo/src/shapes/a.cursive", "public procedure sides() -> i32 { 4 }\n")
        self.library("mid", "using geo::shapes::sides\n" + gives("geo::BASE + sides()"), GEO)
        self.app(MID, "mid::value()")
        self.exits_in_each_mode(44)
        self.assertFalse(self.lock.exists())
        self.assertEqual(self.files("../geo"), sorted(["Cursive.toml", "src/lib.cursive",
                                                       "src/shapes/a.cursive"]))

    def test_a_package_reached_twice_is_one(self) -> None:
        self.library("geo", COUNTER)
        (self.scratch / "alias").symlink_to("geo")
        make = "public procedure make() -> shapes::Point { shapes::Point { x: shapes::next() } }"
        self.library("mid", make, 'shapes = { path = "../alias/" }')
        self.app(MID + GEO, "let p: geo::Point = mid::make(); p.x * 10 + geo::next()")
        self.exits_in_each_mode(12)

    def test_packages_and_a_module_of_one_name_stay_apart(self) -> None:
        self.library("one/geo", COUNTER)
        self.library("two/geo", COUNTER.replace("= 0", "= 20"))
        self.library("a", gives("geo::next()"), 'geo = { path = "../one/geo" }')
        self.library("b", gives("geo::next()"), 'geo = { path = "../two/geo" }')
        self.write("src/geo/own.cursive", COUNTER.replace("= 0", "= 100"))
        both = 'a = { path = "../a" }\nb = { path = "../b" }'
        self.app(both, "a::value() + b::value() + geo::next()")
        self.exits_in_each_mode(123)

    def test_types_of_namesakes_differ_in_messages(self) -> None:
        self.library("geo", COUNTER)
        self.library("old/geo", COUNTER)
        make = "public procedure make() -> geo::Point { geo::Point { x: 1 } }"
        self.library("mid", make, 'geo = { path = "../old/geo" }')
        self.app(MID + GEO, "let p: geo::Point = mid::make(); p.x")
        self.assertRegex(self.cursive("check").stderr, "`geo::Point`.*`geo#2::Point`")

    def test_the_key_renames(self) -> None:
        self.library("geo", gives("geo::inner()") + "procedure inner() -> i32 { 5 }\n")
        self.app('plane = { path = "../geo" }', "plane::value()")
        self.exits(5)
        self.app('plane = { path = "../geo" }', "geo::value()")
        self.assertIn("which is `plane`", self.said("E-MOD-1304"))
        self.app('plane = { path = "../geo" }', "value()")
        self.assertIn("`using plane::value`", self.said("E-MOD-1301"))

    def test_either_separator_and_a_table_of_its_own(self) -> None:
        self.library("geo", HELPER)
        self.app("[dependencies.geo]\npath = '..\\geo\\'", "geo::seven()")
        self.exits(7, "--interpret")

    def test_a_packages_loans_are_checked(self) -> None:
        dangling = "procedure lost() -> Ptr<const i32>@Valid {\n    let n = 1\n    &n\n}\n"
        self.library("geo", dangling + gives("*lost()"))
        self.app(GEO, "geo::value()")
        self.assertIn("../geo/src/lib.cursive:", self.said("E-MEM-3020"))

    def test_only_direct_dependencies_can_be_named(self) -> None:
        self.library("geo", HELPER)
        self.library("mid", gives("geo::seven()"), GEO)
        self.app(MID, "geo::seven()")
        self.assertIn("`geo` is a dependency of `mid`", self.said("E-MOD-1304"))
        self.app(MID, items="using geo::seven")
        self.assertIn("add it to `[dependencies]`", self.said("E-MOD-1204"))
        self.app(MID, "seven()")
        self.assertNotIn("using", self.said("E-MOD-1301"))

    def test_a_package_cannot_name_its_user_or_its_neighbours(self) -> None:
        self.library("geo", HELPER)
        self.app(MID + GEO, items=HELPER)
        for other in ["app", "geo"]:
            self.library("mid", gives(f"{other}::seven()"))
            self.assertIn("../mid/src/lib.cursive:1:", self.said("E-MOD-1304"))

    def test_internal_ends_at_the_assembly(self) -> None:
        self.library("geo", "procedure hidden() -> i32 { 1 }\n")
        self.app(GEO, "geo::hidden()")
        self.assertIn("outside its assembly", self.said("E-MOD-1207"))

    def test_a_library_in_cursive_0(self) -> None:
        self.write("../geo/Cursive.toml", assembly(name='"geo"', kind='"library"'))
        self.write("../geo/src/lib.cursive", gives("return (-8 >> 28);"))
        self.app(GEO, "geo::value()")
        self.exits_in_each_mode(15)

    def test_only_the_projects_own_tests_run(self) -> None:
        self.library("geo", HELPER + "[[test]]\nprocedure theirs() { assert(false) }\n")
        self.app(GEO, items="[[test]]\nprocedure ours() { assert(geo::seven() == 7) }")
        for options in [], ["--interpret"]:
            output = self.succeed("test", *options).stdout
            self.assertEqual(output, "ok   ours\n1 passed, 0 failed\n")

    def test_warnings_are_for_the_author(self) -> None:
        old = '[[deprecated("use another")]]\n' + HELPER
        self.library("geo", "using std::json\n" + old + gives("seven()"))
        self.assertIn("W-MOD-9001", self.succeed("check", "../geo").stderr)
        self.app(GEO, "geo::value()")
        self.exits(7)
        self.app(GEO, "geo::seven()")
        self.assertEqual(self.succeed("check").stderr.count("warning["), 1)

    def test_a_panic_names_the_packages_file(self) -> None:
        self.library("geo", gives('panic("no")'))
        self.app(GEO, "geo::value()")
        self.assertIn(" at ../geo/src/lib.cursive:1:", self.cursive("run").stderr)

    def test_choosing_among_libraries(self) -> None:
        tables = [
            assembly("[[assembly]]", name=f'"{name}"', kind='"library"', root=f'"{name}"')
            for name in ["plane", "solid"]
        ]
        tool = assembly("[[assembly]]", name='"tool"', root='"absent"')
        self.write("../geo/Cursive.toml", CURSIVE_1 + "".join(tables) + tool)
        self.write("../geo/plane/a.cursive", gives(2))
        self.write("../geo/solid/a.cursive", gives("plane::value() + 1"))
        self.app(GEO)
        self.assertIn("`plane`, `solid`", self.said("E-PRJ-9005", line=FIRST_DEPENDENCY))
        self.app('geo = { path = "../geo", assembly = "tool" }')
        self.refused("E-PRJ-9005")
        both = 'geo = { path = "../geo", assembly = "solid" }\nplane = { path = "../geo" }'
        self.app(both, "geo::value() * 10 + plane::value()")
        self.exits(32)

    def test_each_assembly_of_the_project_has_the_dependencies(self) -> None:
        self.library("geo", HELPER)
        shared = assembly("[[assembly]]", name='"shared_part"', kind='"library"', root='"lib"')
        text = CURSIVE_1 + assembly("[[assembly]]") + shared + "[dependencies]\n" + GEO
        self.project(text, program().replace("return 0", "return shared_part::value()"))
        self.write("lib/a.cursive", gives("geo::seven()"))
        self.exits(7, "--assembly", "app")


class Refusals(PackageTest):
    def test_cycles(self) -> None:
        self.library("geo", "", MID)
        self.library("mid", "", GEO)
        self.app(MID)
        said = self.said("E-PRJ-9006")
        self.assertIn("`mid` -> `geo` -> `mid`", said)
        self.assertIn(f"../geo/Cursive.toml:{FIRST_DEPENDENCY}:1", said)
        self.library("mid", "", 'back = { path = "../project" }')
        self.assertIn("`app` -> `mid` -> `app`", self.said("E-PRJ-9006"))
        self.app('me = { path = "." }')
        self.refused("E-PRJ-9006", line=FIRST_DEPENDENCY)

    def test_no_package_is_there(self) -> None:
        self.app(GEO)
        self.assertIn("the package `geo`", self.said("E-PRJ-9005", line=FIRST_DEPENDENCY))
        self.write("../geo/src/lib.cursive")
        self.assertIn("no `../geo/Cursive.toml`", self.said("E-PRJ-9005"))
        self.write("../geo/Cursive.toml", manifest("geo", kind="executable"))
        self.assertIn("it has no library", self.said("E-PRJ-9005"))

    def test_a_fault_in_a_packages_manifest_is_shown_there(self) -> None:
        self.library("geo", "", kind="libary")
        self.app(GEO)
        said = self.said("E-PRJ-0201")
        self.assertIn("../geo/Cursive.toml:5:", said)
        self.assertIn("in this package", said)

    def test_a_key_may_not_be_hidden(self) -> None:
        self.library("geo", "")
        self.app('app = { path = "../geo" }')
        self.assertIn("an assembly", self.said("E-PRJ-9005", line=FIRST_DEPENDENCY))
        self.app(GEO)
        self.write("src/geo/inner/a.cursive")
        self.assertIn("a module", self.said("E-PRJ-9005", line=FIRST_DEPENDENCY))

    def test_malformed_entries(self) -> None:
        keys = ["std", "cursive", "gen_a", "record", "my-geo", '""', r'"a\u0000"']
        values = [
            '"1.0"', "{}", '{ path = "" }', "{ path = 1 }", r'{ path = "a\u0000" }',
            '{ path = "../geo", tag = "v1" }', '{ git = "../geo", tag = "v1", branch = "b" }',
            '{ path = "../geo", allow = "unsafe" }', '{ path = "../geo", allow = ["extern"] }',
        ]
        entries = [f'{key} = {{ path = "../geo" }}' for key in keys]
        for entry in entries + [f"geo = {value}" for value in values]:
            with self.subTest(entry):
                self.app(entry)
                self.refused("E-PRJ-9004", line=FIRST_DEPENDENCY)

    def test_keys_that_differ_only_in_composition(self) -> None:
        self.app('"\u00e9" = { path = "../a" }\n"e\u0301" = { path = "../b" }')
        self.assertIn("two dependencies", self.said("E-PRJ-9004"))

    def test_a_misspelt_key(self) -> None:
        self.app('geo = { path = "../geo", alow = ["unsafe"] }')
        self.assertIn("did you mean `allow`", self.said("E-PRJ-0104"))

    def test_cursive_0_has_no_packages(self) -> None:
        for language in ["", '[language]\nversion = "0.0.0"\n']:
            self.project(language + assembly() + "[dependencies]\n" + GEO)
            self.assertIn("needs Cursive 1", self.said("E-PRJ-0104"))


class Confinement(PackageTest):
    def setUp(self) -> None:
        super().setUp()
        self.outside = self.write("../outside/secret.cursive", "the secret\n")
        self.geo = self.library("geo", HELPER)
        self.app('geo = { path = "../geo", allow = ["unsafe"] }', "geo::seven()")

    def refused_unread(self, code: str = "E-PRJ-9011") -> None:
        self.assertNotIn("the secret", self.said(code, "build"))

    def test_links_that_lead_out(self) -> None:
        links = {"src/a.cursive": self.outside, "src/a": "../../outside", "src/b.cursive": "/none"}
        for name, target in links.items():
            with self.subTest(name):
                (self.geo / name).symlink_to(target)
                self.refused_unread()
                (self.geo / name).unlink()

    def test_the_root_or_the_manifest_is_such_a_link(self) -> None:
        (self.geo / "out").symlink_to(self.outside.parent)
        self.library("geo", HELPER, root='"out"')
        self.refused_unread()
        (self.geo / "Cursive.toml").unlink()
        (self.geo / "Cursive.toml").symlink_to(self.outside)
        self.refused_unread()

    def test_links_that_stay_inside_are_followed(self) -> None:
        (self.geo / "src/lib.cursive").rename(self.geo / "real")
        (self.geo / "src/lib.cursive").symlink_to("../real")
        self.exits(7)

    def test_folders_of_the_manifest(self) -> None:
        for key in ["root", "out_dir"]:
            for path in ["../outside", self.outside.parent]:
                self.library("geo", HELPER, **{key: f'"{path}"'})
                self.refused_unread("E-PRJ-0301")

    def test_link_paths(self) -> None:
        (self.geo / "out").symlink_to(self.outside.parent)
        (self.geo / "lib").mkdir()
        (self.geo / "lib/libx.so").symlink_to(self.outside)
        for path in ["../outside", self.outside.parent, "out", "out/absent", "lib"]:
            with self.subTest(path):
                self.library("geo", HELPER, link_paths=f'["{path}"]')
                self.refused_unread()

    def test_nothing_is_written_in_a_package(self) -> None:
        (self.geo / "out").symlink_to(self.outside.parent)
        self.library("geo", HELPER, out_dir='"out"', emit_ir='"ll"')
        self.exits(7)
        self.succeed("clean")
        self.assertEqual(self.files("../outside"), ["secret.cursive"])
