"""Executables for Windows: their names and bytes, their debug information, and link errors."""

import shutil

from support import assembly, program
from targets.windows_support import FOR_TARGET, MODES, TARGET, WindowsTest

PANICS = """\
enum Shape { Dot, Line(i32) }

procedure inner(shape: Shape, zero: i32) -> i32 {
    match shape { Shape::Dot => 0, Shape::Line(length) => length / zero }
}

public procedure main(ctx: Context) -> i32 {
    inner(Shape::Line(3), ctx.sys~>args()~>count() as i32)
}
"""


class Outputs(WindowsTest):
    def test_cursive_0_has_the_names_of_its_specification(self):
        self.project(assembly(), program(7))
        self.build("--emit=depfile")
        self.assertEqual(self.files("build/bin"), ["app.d", "app.exe", "app.pdb"])
        self.assertIn("app.obj", self.files("build/obj"))
        self.assertRegex((self.folder / "build/bin/app.d").read_text(), r"^\S*bin/app\.exe:")
        self.assertEqual(self.tool("wine", "build/bin/app.exe").returncode, 7)
        headers = self.describe("build/bin/app.exe", "--file-headers")
        for word in ("WINDOWS_CUI", "DYNAMIC_BASE", "HIGH_ENTROPY_VA", "NX_COMPAT"):
            self.assertIn(word, headers)
        self.succeed("clean")
        self.assertFalse((self.folder / "build").exists())

    def test_a_build_is_the_same_each_time(self):
        self.source(PANICS)
        for mode in MODES:
            made = []
            for place in (self.folder, self.scratch):
                self.build(str(self.folder), *mode, "-o", str(self.folder / "out/made.exe"),
                           cwd=place)
                made.append({name: (self.folder / "out" / name).read_bytes()
                             for name in self.files("out")})
                self.succeed("clean")
                shutil.rmtree(self.folder / "out")
            self.assertEqual(list(made[0]), ["made.exe"] if mode else ["made.exe", "made.pdb"])
            self.assertTrue(made[0] == made[1])

    def test_backtraces_follow_an_edit_that_moves_lines(self):
        for added in (0, 3):
            self.source("\n" * added + PANICS)
            self.assertRegex(self.cursive("run", *FOR_TARGET).stderr,
                             rf"app::inner at src/main.cursive:{4 + added}:\d+\s+"
                             rf"app::main at src/main.cursive:{8 + added}:")

    def test_the_pdb_has_procedures_lines_variables_and_types(self):
        self.source(PANICS)
        self.build()
        self.assertIn("PDBFileName: app.pdb",
                      self.describe("build/bin/app.exe", "--coff-debug-directory"))
        dump = self.must("llvm-pdbutil-22", "dump", "--symbols", "--types", "-l",
                         "build/bin/app.pdb").stdout
        for expected in ("`app::inner`", "`zero`", "`Line`", "`tag`", "src/main.cursive"):
            self.assertIn(expected, dump)

    def test_a_large_frame_is_probed(self):
        self.source("""
            public procedure main(ctx: Context) -> i32 {
                var large = [5u8; 3000000]
                large[ctx.sys~>args()~>count() + 1] = 4
                large[ctx.sys~>args()~>count()] as i32
            }""")
        self.assertIn("__chkstk", self.build("--emit=asm").stdout)
        self.assertEqual(self.cursive("run", *FOR_TARGET).returncode, 5)

    def test_wide_and_narrow_numbers_reach_their_helpers(self):
        self.source("""
            public procedure main(ctx: Context) {
                let n = ctx.sys~>args()~>count() as i128 + 7
                let wide = 0 - (n << 90) - 5
                ctx.io~>println(f"{wide / n} {wide % n} {wide as u128 % 1000} {n as f16 / 2.0}")
                ctx.io~>println((wide as f64) as i128)
            }""")
        wide = -(7 << 90) - 5
        for mode in MODES:
            self.assertEqual(self.succeed("run", *FOR_TARGET, *mode).stdout,
                             f"{-1 << 90} -5 {wide % (1 << 128) % 1000} 3.5\n{-7 << 90}\n")


class Errors(WindowsTest):
    def test_an_undefined_extern_is_named(self):
        self.source('extern "C" { procedure nowhere() }\n'
                    "public procedure main(_ctx: Context) { unsafe { nowhere() } }\n")
        self.assertIn("`nowhere`", self.refused("E-OUT-9011", "build", *FOR_TARGET))
        self.assertEqual(self.files("build/bin"), [])

    def test_no_pdb_is_left_beside_an_executable_that_cannot_be_written(self):
        self.source(program())
        self.refused("E-OUT-0404", "build", *FOR_TARGET, "-o", "src")
        self.assertNotIn("src.pdb", self.files())

    def test_a_missing_library_is_named(self):
        self.source(program(), link='["nowhere"]')
        self.assertIn("`nowhere.lib`", self.refused("E-OUT-9010", "build", *FOR_TARGET, line=5))

    def test_only_the_chosen_folder_is_searched_for_the_linker(self):
        self.source(program())
        self.build()
        self.environment["C0_LLVM_BIN"] = str(self.scratch)
        self.assertIn("lld-22", self.refused("E-OUT-0405", "build", *FOR_TARGET))
        (self.scratch / "lld-link").symlink_to(shutil.which("lld-link-22"))
        self.build()

    def test_a_linker_in_the_project_is_not_run(self):
        self.source(program())
        for name in ("lld-link", "llvm/llvm-21.1.8-x86_64/bin/lld-link"):
            self.write(name, "#!/bin/sh\n: > ran\n").chmod(0o755)
        self.environment["PATH"] = ":."
        self.refused("E-OUT-0405", "build", *FOR_TARGET)
        self.assertNotIn("ran", self.files())

    def test_a_missing_runtime_says_how_to_get_it(self):
        installed = self.compiler.parents[1] / "lib/cursive"
        (self.scratch / "bin").mkdir()
        (self.scratch / "lib/cursive").mkdir(parents=True)
        self.compiler = shutil.copy(self.compiler, self.scratch / "bin")
        for part in installed.iterdir():
            if part.name != TARGET:
                (self.scratch / "lib/cursive" / part.name).symlink_to(part)
        self.source(program())
        self.assertIn("make targets", self.refused("E-OUT-0407", "build", *FOR_TARGET))
