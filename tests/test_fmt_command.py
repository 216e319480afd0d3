"""`cursive fmt`: which files it takes, in which language, and how it writes them."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness.compiler import run_compiler

UNTIDY = "procedure f( ){g( );h( ) }"
TIDY = "procedure f() {\n    g()\n    h()\n}\n"
TIDY_0 = "procedure f() {\n    g();\n    h()\n}\n"
BROKEN = "procedure f( {\n"


def assembly(name, root, version=None):
    language = f'language = {{ version = "{version}" }}\n' if version else ""
    return f'[[assembly]]\nname = "{name}"\nkind = "library"\nroot = "{root}"\n{language}'


class FormatCommand(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, files):
        for name, content in files.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)

    def assert_files(self, files):
        found = {name: (self.folder / name).read_bytes().decode() for name in files}
        self.assertEqual(found, files)

    def fmt(self, *arguments, status=0, at="."):
        outcome = run_compiler(self.folder / at, "fmt", "--diagnostics=short", *arguments)
        self.assertEqual(outcome.status, status, outcome.stderr)
        return outcome

    def piped(self, text, *arguments, **options):
        done = subprocess.run([os.environ["CURSIVE"], "fmt", *arguments], cwd=self.folder,
                              input=text, capture_output=True, text=True, **options)
        return done.returncode, done.stdout, done.stderr

    def test_each_assembly_has_its_own_language(self):
        self.write({"Cursive.toml": assembly("old", "old") + assembly("new", "new", "1.0.0"),
                    "old/deep/a.cursive": UNTIDY, "new/a.cursive": UNTIDY})
        for arguments, at in [([], "."), ([], "old/deep"), (["."], "."), (["old", "new/"], "."),
                              (["deep/a.cursive", "../new/a.cursive"], "old")]:
            self.write({"old/deep/a.cursive": UNTIDY, "new/a.cursive": UNTIDY})
            outcome = self.fmt(*arguments, at=at)
            self.assertEqual(outcome.stdout + outcome.stderr, "")
            self.assert_files({"old/deep/a.cursive": TIDY_0, "new/a.cursive": TIDY})

    def test_dependencies_and_outputs_are_left_alone(self):
        self.write({
            "Cursive.toml": assembly("top", ".", "1.0.0") + '[dependencies]\nd = { path = "d" }\n',
            "d/Cursive.toml": assembly("dep", "src", "1.0.0"),
            "a.cursive": UNTIDY, "d/src/a.cursive": UNTIDY, "build/a.cursive": UNTIDY})
        self.fmt()
        self.assert_files({"a.cursive": TIDY, "d/src/a.cursive": UNTIDY, "build/a.cursive": UNTIDY})

    def test_a_folder_is_searched(self):
        left = ["x/.hidden/a.cursive", "x/build/a.cursive", "x/a.txt", "x/p/other/a.cursive"]
        self.write({name: UNTIDY for name in [*left, "x/y/a.cursive", "x/p/src/a.cursive"]})
        self.write({"x/p/Cursive.toml": assembly("p", "src"), "x/p/q/src/a.cursive": UNTIDY,
                    "x/p/q/Cursive.toml": assembly("q", "src", "1.0.0")})
        (self.folder / "x/y/round").symlink_to("..")
        self.fmt("x")
        self.assert_files({"x/y/a.cursive": TIDY, "x/p/src/a.cursive": TIDY_0,
                           "x/p/q/src/a.cursive": TIDY})
        self.assert_files({name: UNTIDY for name in left})

    def test_only_the_standard_library_has_its_syntax(self):
        bodiless = "procedure  f(p: *own u8)"
        self.write({name: bodiless for name in
                    ["lib/core/a.cursive", "lib/prelude/a.cursive", "a.cursive"]})
        outcome = self.fmt("lib/core/a.cursive", "a.cursive", status=1)
        self.assertEqual({error.file for error in outcome.errors()}, {"a.cursive"})
        self.assert_files({"lib/core/a.cursive": "procedure f(p: *own u8)\n"})

    def test_what_does_not_parse_is_untouched_and_the_rest_is_formatted(self):
        refused = {"a.cursive": BROKEN, "b.cursive": 'let  X = "open\n', "c.cursive": "/* open"}
        self.write({**refused, "d.cursive": b"let  X = 1 // \xff", "e.cursive": UNTIDY})
        errors = self.fmt(".", status=1).errors()
        self.assertEqual({error.file for error in errors}, {*refused, "d.cursive"})
        self.assert_files({**refused, "e.cursive": TIDY})
        self.assertEqual((self.folder / "d.cursive").read_bytes(), b"let  X = 1 // \xff")

    def test_cursive_1_syntax_does_not_parse_in_cursive_0(self):
        self.write({"Cursive.toml": assembly("old", "src"), "src/a.cursive": " " + TIDY})
        self.assertEqual(self.fmt(status=1).errors()[0].code, "E-SRC-0510")
        self.assert_files({"src/a.cursive": " " + TIDY})

    def test_check_names_each_file_once_and_writes_nothing(self):
        files = {"x/a.cursive": UNTIDY, "x/b.cursive": TIDY, "x/c.cursive": TIDY + "\n"}
        self.write(files)
        outcome = self.fmt("--check", "x", "x/a.cursive", status=1)
        self.assertEqual((outcome.stdout, outcome.stderr), ("x/a.cursive\nx/c.cursive\n", ""))
        self.assert_files(files)
        self.assertEqual(self.fmt("--check", "x/b.cursive").stdout, "")

    def test_a_tidy_file_is_not_rewritten(self):
        self.write({"a.cursive": TIDY})
        os.utime(self.folder / "a.cursive", (1, 1))
        self.fmt("a.cursive")
        self.assertEqual((self.folder / "a.cursive").stat().st_mtime, 1)

    def test_links_and_modes_are_kept(self):
        self.write({"real/a.cursive": UNTIDY})
        (self.folder / "real/a.cursive").chmod(0o750)
        (self.folder / "link.cursive").symlink_to("real/a.cursive")
        self.fmt("link.cursive")
        self.assertTrue((self.folder / "link.cursive").is_symlink())
        self.assertEqual((self.folder / "real/a.cursive").stat().st_mode & 0o777, 0o750)
        self.assert_files({"real/a.cursive": TIDY})

    def test_a_link_at_either_end_of_a_cursive_0_project_is_cursive_0(self):
        self.write({"p/Cursive.toml": assembly("old", "src"), "p/src/a.cursive": UNTIDY,
                    "shared/b.cursive": UNTIDY})
        (self.folder / "a.cursive").symlink_to("p/src/a.cursive")
        (self.folder / "p/src/linked").symlink_to("../../shared")
        self.fmt("a.cursive", "p/src/linked/b.cursive")
        self.assert_files({"p/src/a.cursive": TIDY_0, "shared/b.cursive": TIDY_0})

    def test_a_failed_write_leaves_the_file_whole(self):
        self.write({"a.cursive": UNTIDY})
        status, _, errors = self.piped(
            "", "a.cursive", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8)))
        self.assertEqual(status, 1)
        self.assertIn("E-OUT-9301", errors)
        self.assertEqual(os.listdir(self.folder), ["a.cursive"])
        self.assert_files({"a.cursive": UNTIDY})

    def test_text_as_other_editors_save_it(self):
        source = "// é\n" + TIDY
        self.write({"mark.cursive": "\ufeff" + source, "crlf.cursive": source.replace("\n", "\r\n"),
                    "cr.cursive": source.replace("\n", "\r"), "end.cursive": source.rstrip(),
                    "tabs.cursive": source.replace("    ", "\t").replace("\n", " \t\n")})
        self.assertEqual(self.fmt(".").stderr, "")
        self.assert_files({name: source for name in os.listdir(self.folder)})

    def test_standard_input(self):
        self.assertEqual(self.piped(UNTIDY, "-"), (0, TIDY, ""))
        self.assertEqual(self.piped(" \n", "-"), (0, "", ""))
        self.assertEqual(self.piped(TIDY, "-", "--check"), (0, "", ""))
        self.assertEqual(self.piped(UNTIDY, "-", "--check"), (1, "<stdin>\n", ""))
        status, output, errors = self.piped(BROKEN, "-")
        self.assertEqual((status, output), (1, ""))
        self.assertIn("<stdin>:1:", errors)
        self.write({"Cursive.toml": assembly("old", "src")})
        self.assertEqual(self.piped(UNTIDY, "-"), (0, TIDY_0, ""))

    def test_paths_that_name_nothing_to_format(self):
        self.write({"notes.txt": UNTIDY, "p/Cursive.toml": "[assembly", "p/a.cursive": UNTIDY})
        os.mkfifo(self.folder / "pipe.cursive")
        for arguments, code in [([], "E-PRJ-0101"), (["absent"], "E-PRJ-0101"),
                                (["absent.cursive"], "E-SRC-0102"), (["notes.txt"], "E-PRJ-9001"),
                                (["pipe.cursive"], "E-SRC-0102"), (["p/a.cursive"], "E-PRJ-0102")]:
            self.assertEqual([error.code for error in self.fmt(*arguments, status=1).errors()],
                             [code])
        self.fmt("-", "p", status=2)
        self.assert_files({"notes.txt": UNTIDY, "p/a.cursive": UNTIDY})

    def test_a_new_project_is_formatted(self):
        for arguments in [["program"], ["library", "--lib"]]:
            self.assertEqual(run_compiler(self.folder, "new", *arguments).status, 0)
            self.fmt("--check", arguments[0])
