"""The same sources give the same bytes in any folder, and can still be found from there."""

import shutil
import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly, program

PROGRAM = """extern "C" { procedure answer() -> i32 }
public procedure main(ctx: Context) -> i32 {
    ctx.io~>println(geo::double(2))
    unsafe { answer() }
}
"""
EXPORT = '[[export("C")]]\npublic procedure double(x: i32) -> i32 { x * 2 }\n'


class Reproducible(ProjectTest):
    def products(self, project, *options):
        self.succeed("build", project, *options, cwd=project.parent)
        paths = (project / "build").rglob("*")
        return {str(path.relative_to(project)): path.read_bytes() for path in paths
                if path.is_file() and path.parent.name != ".cursive-cache"}

    def test_any_folder_and_any_number_of_threads(self):
        links = assembly(link='["answer"]', link_paths='["../c"]')
        self.write("app/Cursive.toml", CURSIVE_1 + links + '[dependencies]\n'
                   'geo = { path = "../geo", allow = ["unsafe"] }\n')
        self.write("app/src/main.cursive", PROGRAM)
        self.write("geo/Cursive.toml", CURSIVE_1 + assembly(name='"geo"', kind='"library"'))
        self.write("geo/src/a.cursive", EXPORT.replace("double", "twice") + EXPORT.split("\n")[1])
        self.write("c/a.c", "int answer(void) { return 9; }")
        subprocess.run(["cc", "-shared", "-o", "libanswer.so", "a.c"], cwd=self.folder / "c",
                       check=True)
        other = shutil.copytree(self.folder, self.scratch / "some other/deeper place")
        for name, mode, product in [("app", [], "build/bin/app"),
                                    ("app", ["--release"], "build/release/bin/app"),
                                    ("geo", [], "build/lib/libgeo.so")]:
            here = self.products(self.folder / name, "-j1", *mode)
            there = self.products(other / name, "-j7", *mode)
            self.assertLessEqual({product, "build/dossier.json"}, set(here))
            self.assertEqual([path for path in here | there if here[path] != there[path]], [])
        shutil.rmtree(self.folder)
        moved = subprocess.run([other / "app/build/bin/app"], capture_output=True)
        self.assertEqual((moved.returncode, moved.stdout), (9, b"4\n"))

    def test_gdb_finds_the_sources_from_another_folder(self):
        self.folder = self.scratch / "my 'own' project"
        self.project(CURSIVE_1 + assembly(), program(41))
        self.write("alone.cursive", program(42))
        for path, text in [(self.folder, "return 41"), ("alone.cursive", "return 42")]:
            shown = self.succeed("debug", path, stdin=None, input="list main\n",
                                 cwd=self.scratch if path == self.folder else self.folder)
            self.assertIn(text, shown.stdout, shown.stderr)
        words = ["gdb", "-nx", "-batch", "-iex", "set auto-load safe-path /", "-ex", "list main"]
        plain = subprocess.run([*words, self.folder / "build/bin/app"], cwd=self.scratch,
                               capture_output=True, text=True, timeout=SECONDS)
        self.assertIn("return 41", plain.stdout, plain.stderr)
