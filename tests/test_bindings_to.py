"""`cursive bindings --to`: each wrapper under its language's own tools, and the command itself."""

import ast
import builtins
import re
import shutil
import sys

from bindings_support import FIXTURES, WrapperTest
from support import CURSIVE_1, assembly

FUNCTIONS = {"apply", "tripler", "run_hook"}


class Languages(WrapperTest):
    def wrap_both(self, language, extension):
        """Builds and wraps both libraries, and gives what is left out of each."""
        left_out = []
        for name in "names", "kinds":
            shutil.rmtree(self.folder / "src", ignore_errors=True)
            self.build(name)
            left_out.append(self.wrap(language))
            if name == "names" and language == "go":
                (self.folder / "build/go").rename(self.folder / "build/names")
        shutil.copy(FIXTURES / f"use_kinds{extension}", self.folder)
        return left_out

    def test_python(self):
        self.assertEqual(self.wrap_both("python", ".py"), [{"callbacks"}, {"low_of"}])
        self.environment |= {"PYTHONPATH": "build/python", "MYPYPATH": "build/python"}
        self.assertEqual(self.tool(sys.executable, "use_kinds.py"), "done\n")
        self.write(
            "use_names.py",
            "import names\n"
            "error = names.Error(1, 2, [3, 4], 5, 6, [7, 8], 9, 10)\n"
            "print(names.range_(1, 10, [100], 0, 0, error), names.sumUp(1), names.sum_up(1))\n"
            "print(names.clashes(b'ab', 10, 20, names.Point(300), 40))\n"
            "names.nothing(names.Empty(), names.Tail(1, []), [], [[1, 2]])\n"
            "print(names.clashes.__doc__)\n",
        )
        shown = self.tool(sys.executable, "-Werror", "use_names.py")
        self.assertRegex(shown, r'^113 2 1\n372\nEnds \*/ .* """quotes""", a \\N')
        self.tool("mypy", "--strict", "use_kinds.py", "use_names.py")

    def test_no_export_hides_what_pythons_wrapper_uses(self):
        self.lay_out("kinds")
        self.wrap("python")
        path = self.folder / "build/python/kinds.py"
        support = path.read_text().split("_library =")[0]
        used = {node.id for node in ast.walk(ast.parse(support)) if isinstance(node, ast.Name)}
        names = sorted(used & set(dir(builtins)) - {"bool", "float", "int"})  # C has these.
        self.assertIn("isinstance", names)
        template = '[[export("C"), symbol("{}")]] public procedure f{}() {{}}\n'
        self.write("src/main.cursive", "".join(template.format(name, name) for name in names))
        self.wrap("python")
        defined = re.findall(r"^def (\w+)", path.read_text(), re.M)
        self.assertIn("len_", defined)
        self.assertEqual(set(names) & set(defined), set())

    def test_rust(self):
        self.assertEqual(self.wrap_both("rust", ".rs"), [set(), {"double_half"}])
        for name in "kinds", "names":
            shutil.copy(self.folder / f"build/rust/{name}.rs", self.folder)
        self.write(
            "use_names.rs",
            "mod names;\nfn main() {\n"
            '    println!("{:?}", names::clashes(b"ab", 10, 20, names::Point { x: 300 }, 40));\n'
            "}\n",
        )
        for name, edition, output in ("kinds", "2021", "done\n"), ("names", "2024", "Ok(372)\n"):
            self.tool("rustc", "--edition", edition, "-L", "build/lib", f"use_{name}.rs")
            self.assertEqual(self.tool(f"./use_{name}"), output)

    def test_go(self):
        self.assertEqual(
            self.wrap_both("go", ".go"),
            [
                {"nothing", "callbacks", "tables"},
                FUNCTIONS | {"double_half", "double_wide", "square_wide", "low_of"},
            ],
        )
        self.start_go_module()
        self.assertEqual(self.tool("gofmt", "-d", "."), "")
        self.assertEqual(self.tool("go", "run", "."), "done\n")
        self.tool("go", "vet", "./...")

    def test_typescript(self):
        self.assertEqual(
            self.wrap_both("typescript", ".ts"),
            [{"callbacks", "tables"}, FUNCTIONS | {"double_half", "whole_of", "store_real"}],
        )
        for name in "kinds", "names":
            self.make_addon(name)
        self.compile_typescript("use_kinds.ts", "build/typescript/names.ts")
        self.assertEqual(self.tool("node", "use_kinds.js"), "done\n")
        call = "require('./build/typescript/names').clashes([1, 2], 10, 20, { x: 300 }, 40)"
        self.assertEqual(self.tool("node", "--print", call), "372\n")


class Command(WrapperTest):
    def test_files_are_named_and_cleaned(self):
        self.lay_out("kinds")
        before = self.files()
        self.assertEqual(
            self.succeed("bindings", "--to=typescript").stdout,
            "build/typescript/kinds.ts\nbuild/typescript/kinds.addon.c\n",
        )
        self.wrap("go")
        self.assertIn("// `tripler` is left out: ", (self.folder / "build/go/kinds.go").read_text())
        self.succeed("clean")
        self.assertEqual(self.files(), before)
        self.assertFalse((self.folder / "build").exists())

    def test_a_wrapper_elsewhere_finds_the_library(self):
        self.lay_out("kinds")
        self.succeed("bindings", "--to=python", "project", "-o", "a b/c/mine.py", cwd=self.scratch)
        use = (sys.executable, "-c", "import mine; print(mine.kinds_version())")
        with self.assertRaisesRegex(AssertionError, "ImportError: .*`cursive build`"):
            self.tool(*use, folder="../a b/c")
        self.succeed("build")
        self.assertEqual(self.tool(*use, folder="../a b/c"), "7\n")
        (self.folder / "build/lib/libkinds.so").rename(self.scratch / "a b/c/libkinds.so")
        self.assertEqual(self.tool(*use, folder="../a b/c"), "7\n")

    def test_only_a_sound_library_with_exports_is_wrapped(self):
        self.project(CURSIVE_1 + assembly())
        self.assertIn("not a library", self.refused("E-OUT-9103", "bindings", "--to", "go"))
        self.project(CURSIVE_1 + assembly(kind='"library"'), "public procedure f() {}\n")
        self.assertIn("exports no", self.refused("E-OUT-9103", "bindings", "--to", "go"))
        self.write("src/main.cursive", '[[export("C")]] public procedure f() { missing }\n')
        self.refused("E-MOD-1301", "bindings", "--to", "go")
        self.assertEqual(self.files(), ["Cursive.toml", "src/main.cursive"])

    def test_a_file_that_cannot_be_written(self):
        self.lay_out("kinds")
        self.write("taken.py/file")
        for path in "Cursive.toml/a.py", "taken.py", 'quo"te.py':
            self.refused("E-OUT-9102", "bindings", "--to", "python", "-o", path)

    def test_usage(self):
        for words, complaint in (
            (["--to", "pyton"], "python"),
            (["--to", "go", "--from-c", "a.h"], "cannot go together"),
            (["--to", "go", "-o", "src/main.cursive"], "ends in `.go`"),
            (["--to", "go", "--", "-I."], "no arguments after"),
            (["--from-c", "a.h", "--assembly", "a"], "goes with `--to`"),
        ):
            done = self.cursive("bindings", *words)
            self.assertEqual(done.returncode, 2, words)
            self.assertIn(complaint, done.stderr)
