"""`--static`: programs that need no shared library."""

import subprocess

from support import CURSIVE_1, HELPER, SECONDS, ProjectTest, assembly, program

LOOKUP = """public procedure main(ctx: Context) -> () | NetworkError {
    loop host in ["127.0.0.1", "localhost"] {
        let listener = ctx.net~>listen(host, 0)?
        let _client = ctx.net~>connect(host, listener~>local_address()?.port)?
        ctx.io~>println(host)
    }
    return ()
}
"""
CALLS_C = """extern "C" {
    procedure answer() -> i32
}

public procedure main(_ctx: Context) -> i32 { unsafe { answer() } }
"""
PANICS = """procedure third(items: [i32]) -> i32 { items[2] }

public procedure main(_ctx: Context) -> i32 { third([1, 2]) }
"""


class StaticTest(ProjectTest):
    def tool(self, *words):
        return subprocess.run(words, cwd=self.folder, check=True, capture_output=True, text=True,
                              timeout=SECONDS).stdout

    def is_static(self, name):
        """Either way, it must be position-independent."""
        headers = self.tool("readelf", "--program-headers", "--dynamic", name)
        self.assertIn("PIE", headers)
        self.assertEqual("INTERP" in headers, "NEEDED" in headers)
        return "NEEDED" not in headers

    def check_lookup(self, executable, *options):
        self.project(CURSIVE_1 + assembly(), LOOKUP)
        result = self.succeed("run", "--static", *options)
        self.assertEqual((result.stdout, result.stderr), ("127.0.0.1\nlocalhost\n", ""))
        self.assertTrue(self.is_static(executable))


class Static(StaticTest):
    def test_names_are_looked_up_with_no_warning(self):
        self.check_lookup("build/release/bin/app", "--release")

    def test_each_build_is_linked_as_asked_and_has_backtraces(self):
        self.project(CURSIVE_1 + assembly(), PANICS)
        for options in ([], ["--static"], []):
            self.assertRegex(self.cursive("run", *options).stderr, r"(?s)third.*main")
            self.assertEqual(self.is_static("build/bin/app"), bool(options))

    def test_a_c_library_needs_an_archive(self):
        self.project(CURSIVE_1 + assembly(link='["answer"]', link_paths='["c"]'), CALLS_C)
        self.write("c/answer.c", "int answer(void) { return 42; }\n")
        self.tool("cc", "-c", "-fPIC", "c/answer.c")
        self.tool("cc", "-shared", "answer.o", "-o", "c/libanswer.so")
        self.assertIn("libanswer.a", self.refused("E-OUT-9012", "build", "--static", line=7))
        self.tool("ar", "rc", "c/libanswer.a", "answer.o")
        self.environment["LD_RUN_PATH"] = str(self.folder)
        self.assertEqual(self.cursive("run", "--static").returncode, 42)
        self.assertTrue(self.is_static("build/bin/app"))

    def test_only_the_tests_of_a_library(self):
        self.project(CURSIVE_1 + assembly(kind='"library"'),
                     HELPER + "[[test]]\nprocedure is_seven() { assert(seven() == 7) }\n")
        self.assertIn("is a library", self.refused("E-OUT-9012", "build", "--static"))
        self.assertIn("1 passed, 0 failed", self.succeed("test", "--static").stdout)
        self.assertTrue(self.is_static("build/bin/app-test"))

    def test_options_that_cannot_go_with_it(self):
        self.project(main=program())
        for reason, *words in [("Windows", "build", "--target=x86_64-pc-windows-msvc"),
                               ("--interpret", "run", "--interpret"),
                               ("--constant-time", "test", "--constant-time")]:
            self.assertIn(reason, self.refused("E-OUT-9012", *words, "--static"))
