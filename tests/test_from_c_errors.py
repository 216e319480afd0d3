"""`cursive bindings --from-c`: its arguments, its output file, and what it refuses."""

import os

from support import ProjectTest

SMALL = "int twice(int n);\n"
DECLARED = "public procedure twice(n: i32) -> i32"


class FromCCommand(ProjectTest):
    def refuse(self, code, header, *arguments, **options):
        """The one error, in the short format."""
        command = ("bindings", "--diagnostics=short", "--from-c", header, *arguments)
        result = self.cursive(*command, **options)
        self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
        self.assertEqual([line.split()[0] for line in result.stderr.splitlines()], [code])
        return result.stderr.strip()

    def test_a_file_gets_what_would_be_printed(self):
        header = self.write("include/small.h", SMALL)
        printed = self.succeed("bindings", "--from-c", "include/small.h").stdout
        self.assertIn(DECLARED, printed)
        self.write("src/small/small.cursive", "old")
        for name in ("src/small/small.cursive", "new/folder/small.cursive"):
            result = self.succeed("bindings", "--from-c", str(header), "-o", name)
            self.assertEqual((result.stdout, result.stderr), ("", ""))
            self.assertEqual((self.folder / name).read_text(), printed)
        self.assertEqual(self.files("src"), ["small/small.cursive"])

    def test_arguments_reach_clang(self):
        self.write("include/small.h", "#ifdef WANTED\n" + SMALL + "#endif\n")
        command = ("bindings", "--from-c", "small.h", "--", "-I", "include")
        self.assertNotIn(DECLARED, self.succeed(*command).stdout)
        self.assertIn(DECLARED, self.succeed(*command, "-DWANTED").stdout)

    def test_wrong_usage(self):
        for arguments, complaint in [
            ((), "needs `--from-c HEADER`"),
            (("--from-c",), "needs a value"),
            (("--from-c", "a.h", "b.h"), "unexpected argument `b.h`"),
            (("--from-c", "a.h", "-Iinclude"), "clang's arguments go after `--`"),
        ]:
            result = self.cursive("bindings", *arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn(complaint, result.stderr)

    def test_a_header_that_cannot_be_read(self):
        os.mkfifo(self.folder / "pipe.h")
        self.write('quote".h', SMALL)
        for header in ("absent.h", ".", "pipe.h", 'quote".h'):
            self.assertIn(f"`{header}`", self.refuse("E-SRC-9101", header))

    def test_a_broken_header_gets_clangs_error_in_its_place(self):
        self.write("outer.h", '#include "inner.h"\n')
        self.write("out.cursive", "old")
        for text, ending in [
            (b"// caf\xe9\r\n\r\nint f(wide n);\r\n", "unknown type name 'wide' @inner.h:3:7"),
            (b"\n#include <absent.h>\n", "'absent.h' file not found @inner.h:2:10"),
            (b"#error not here\n", "not here @inner.h:1:2"),
        ]:
            self.write("inner.h", text)
            error = self.refuse("E-SRC-9102", "outer.h", "-o", "out.cursive")
            self.assertTrue(error.endswith(ending), error)
            self.assertIn("inner.h:", self.cursive("bindings", "--from-c", "outer.h").stderr)
        self.assertEqual((self.folder / "out.cursive").read_text(), "old")

    def test_a_header_that_stops_short(self):
        self.write("cut.h", "int first;\nvoid f(void) {\n")
        self.assertIn("@cut.h:2:", self.refuse("E-SRC-9102", "cut.h"))

    def test_bad_arguments_for_clang(self):
        self.write("small.h", SMALL)
        self.assertIn("-fnonsense", self.refuse("E-SRC-9102", "small.h", "--", "-fnonsense"))
        self.assertIn("pointers", self.refuse("E-SRC-9102", "small.h", "--", "-m32"))

    def test_an_output_that_cannot_be_written(self):
        self.write("small.h", SMALL)
        self.write("outer.h", '#include "small.h"\n')
        self.refuse("E-OUT-0406", "outer.h", "-o", "small.h")
        self.refuse("E-OUT-9102", "outer.h", "-o", "small.h/out.cursive")
        self.assertEqual((self.folder / "small.h").read_text(), SMALL)

    def test_only_this_command_needs_libclang(self):
        self.write("small.h", SMALL)
        self.project()
        for library, reason in [("./absent.so", "absent.so"), ("libm.so.6", "clang_createIndex")]:
            self.environment["CURSIVE_LIBCLANG"] = library
            self.assertIn(reason, self.refuse("E-OUT-9101", "small.h"))
            self.succeed("check")
