"""The examples in documentation comments, under `cursive test`."""

from packages_support import PackageTest, gives, manifest
from support import assembly, program

EXAMPLES = """//! ```
//! assert(double(SECRET) == 14)
//! ```

private let SECRET: i32 = 7

/// ```cursive
/// using std::path::extension
/// let number = "21"~>parse::<i32>()?
/// [[derive(Eq)]]
/// record Pair {
///     left: i32
/// }
/// let pair = Pair { left: double(number) }
/// assert(pair.left == 42 && extension("a.b") == Some("b"))
/// ctx.io~>println("not shown")
/// ```
///
/// - In a list:
///
///   ~~~
///   assert(double(2) == 5)
///   ~~~
///
/// ```
/// using geo::double
/// record Pair {}
/// let BASE: i32 = 2
/// public procedure main(_ctx: Context) -> i32 { double(BASE) - 4 }
/// ```
///
/// ```cursive panics
/// double(i32::MAX)
/// ```
///
/// ```no_run
/// panic("run")
/// ```
///
/// ```cursive,ignore
/// nothing(
/// ```
///
/// ```text
/// Words.
/// ```
///
///     Indented words.
public procedure double(n: i32) -> i32 { n * 2 }

public record Counter {
    /// ```
    /// "x"~>parse::<i32>()?
    /// ```
    procedure new() {}

    /// ```panics
    /// ```
    count: i32
}

// ```
// No documentation.
// ```
[[test]]
procedure plain() {}
"""

REPORT = """ok   plain
ok   geo (src/main.cursive:1)
ok   double (src/main.cursive:7)
FAIL double (src/main.cursive:21) (exit status 255)
ok   double (src/main.cursive:25)
ok   double (src/main.cursive:32)
FAIL Counter::new (src/main.cursive:52) (exit status 255)
FAIL Counter::count (src/main.cursive:57) (it should panic)
5 passed, 3 failed"""


class Examples(PackageTest):
    def test_each_kind_in_each_mode(self):
        self.project(manifest("geo"), EXAMPLES)
        for options in [], ["--release"], ["--interpret"]:
            result = self.cursive("test", *options)
            self.assertEqual((result.returncode, result.stderr), (1, ""))
            lines = [line for line in result.stdout.splitlines() if not line.startswith(" ")]
            self.assertEqual(lines, REPORT.splitlines())
            self.assertRegex(result.stdout, r"right: 5\n +at src/main.cursive:22:7\n")
            self.assertIn("at src/main.cursive:53:9\n", result.stdout)
        self.assertEqual(
            self.succeed("test", "--interpret", "--filter", "main.cursive:25").stdout,
            "ok   double (src/main.cursive:25)\n7 left out by the filter\n1 passed, 0 failed\n",
        )

    def test_an_error_is_shown_in_the_comment_and_only_by_test(self):
        for example, code, place in [
            ("```no_run\n/// let a = 1\n/// a = 2\n/// ```", "E-MOD-2401", "4:5"),
            ("```\n/// let a = missing\n/// ```", "E-MOD-1301", "3:13"),
            ("```\n/// if true {", "E-SRC", ""),
            ("```cursive ignor\n/// ```", "E-SRC-9003", "2:5"),
            ("```\n/// procedure main() {}\n/// ```", "E-MOD-2431", "3:15"),
        ]:
            with self.subTest(example):
                self.app("", items=f"\n/// {example}")
                result = self.cursive("test")
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, rf"error\[{code}.*\n *--> src/main.cursive:{place}")
                self.assertEqual(self.succeed("check").stderr, "")
                self.assertIn("| /// ", result.stderr)

    def test_a_program_with_modules_and_a_dependency(self):
        self.library("dep", "/// ```\n/// not tested\n/// ```\n" + gives(3))
        self.app('dep = { path = "../dep" }')
        self.write("src/net/a.cursive", "/// ```\n/// assert(value() == dep::value())\n/// ```\n"
                   + gives(3))
        self.assertEqual(self.succeed("test").stdout,
                         "ok   net::value (src/net/a.cursive:1)\n1 passed, 0 failed\n")

    def test_cursive_0(self):
        example = "/// ```\n/// let n: i32 = three();\n/// if n != 3 { return 1; };\n/// ```\n"
        for value, status in (3, 0), (4, 1):
            self.project(assembly(), f"{example}procedure three() -> i32 {{ return {value}; }}\n"
                         + program())
            result = self.cursive("test", "--interpret")
            self.assertEqual((result.returncode, result.stderr), (status, ""))
            self.assertIn("three (src/main.cursive:1)", result.stdout)
