"""`cursive test`: what it runs, what it prints, and that one failure does not reach the others."""

from support import CURSIVE_1, ProjectTest, assembly

TESTS = """
var runs: i32 = 0
enum Trouble <: Error { Some }

[[test]]
procedure first() { runs += 1; assert(runs == 1) }

[[test]]
procedure unequal(ctx: Context) {
    ctx.io~>println("said before")
    assert(2 + runs == 3)
}

[[test]]
procedure gives_error() -> () | Trouble { Trouble::Some }

procedure deep(n: u64) -> u64 { if n == 0 { 0 } else { deep(n + 1) ^ n } }

[[test]]
procedure overflows_the_stack() { assert(deep(1) == 0) }

[[test(panics = "wanted")]]
procedure other_panic() { panic("another") }

[[test(panics)]]
procedure no_panic() {}

[[test(panics = "by zero")]]
procedure right_panic() { assert(1 / runs == 0) }

[[test]]
procedure second(ctx: Context) {
    runs += 1
    ctx.io~>println("not shown")
    assert(runs == 1)
}
"""
VERDICTS = ["ok", "FAIL", "FAIL", "FAIL", "FAIL", "FAIL", "ok", "ok"]


class Testing(ProjectTest):
    def test_failures_are_isolated(self) -> None:
        self.project(CURSIVE_1 + assembly(), TESTS)
        for mode in [[], ["--interpret"], ["-j1"]]:
            with self.subTest(mode):
                result = self.cursive("test", *mode)
                lines = result.stdout.splitlines()
                self.assertEqual((result.returncode, lines[-1]), (1, "3 passed, 5 failed"))
                self.assertEqual([x.split()[0] for x in lines[:-1] if x[0] != " "], VERDICTS)
                for text in ["said before", "left: 2", "right: 3", "Trouble", '"wanted"']:
                    self.assertIn(text, result.stdout)
                self.assertNotIn("not shown", result.stdout)

    def test_filter_and_module_names(self) -> None:
        self.project(CURSIVE_1 + assembly(kind='"library"'), TESTS)
        self.write("src/geo/shapes.cursive", "[[test]]\nprocedure area() {}\n")
        self.assertEqual(
            self.succeed("test", "--release", "--filter", "geo::").stdout,
            "ok   geo::area\n8 left out by the filter\n1 passed, 0 failed\n",
        )
        self.assertIn("--filter", self.cursive("test", ".", "area").stderr)

    def test_no_tests(self) -> None:
        self.project(CURSIVE_1 + assembly())
        self.assertEqual(self.succeed("test").stdout, "0 passed, 0 failed\n")

    def test_leaves_the_ordinary_build_alone(self) -> None:
        self.project(CURSIVE_1 + assembly())
        self.write("src/more.cursive", "[[test]]\nprocedure passes() {}\n")
        self.succeed("build")
        built = {path: path.read_bytes() for path in self.folder.glob("build/[!.]*/*")}
        self.succeed("test")
        self.assertEqual({path: path.read_bytes() for path in built}, built)
        self.succeed("clean")
        self.assertFalse((self.folder / "build").exists())

    def test_wrong_signatures(self) -> None:
        for test in ["procedure a(x: i32) {}", "procedure a() -> bool { true }"]:
            self.project(CURSIVE_1 + assembly(kind='"library"'), f"[[test]]\n{test}\n")
            self.refused("E-SRC-9003", "test")
