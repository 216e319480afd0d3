"""The manifest, the `[language]` table, module discovery and the choice of an assembly."""

import os

from support import BROKEN, CURSIVE_1, HELPER, ProjectTest, assembly, program

TWO = assembly("[[assembly]]") + assembly("[[assembly]]", name='"tool"', root='"tool"')
# Only Cursive 1 lets a newline end a statement.
NEEDS_CURSIVE_1 = "public procedure main(_ctx: Context) -> i32 {\n    let a = 1\n    a\n}\n"


class FindingTheProject(ProjectTest):
    def test_no_manifest(self) -> None:
        self.assertIn("cursive new", self.refused("E-PRJ-0101"))
        self.refused("E-PRJ-0101", "check", "absent")

    def test_the_nearest_project_above_is_used_only_without_a_path(self) -> None:
        self.project(main=program(5))
        self.assertEqual(self.cursive("run", cwd=self.folder / "src").returncode, 5)
        self.assertIn("the project is", self.refused("E-PRJ-0101", "check", "src"))

    def test_lower_case_manifest(self) -> None:
        self.write("cursive.toml", assembly())
        self.assertIn("capital", self.refused("E-PRJ-0101"))

    def test_path_is_some_other_file(self) -> None:
        self.project()
        self.assertIn("name the folder", self.refused("E-PRJ-9001", "check", "Cursive.toml"))

    def test_working_folder_is_gone(self) -> None:
        def enter_and_remove() -> None:
            doomed = self.scratch / "doomed"
            doomed.mkdir()
            os.chdir(doomed)
            doomed.rmdir()

        self.refused("E-PRJ-0304", preexec_fn=enter_and_remove)


class ManifestText(ProjectTest):
    def test_invalid_toml(self) -> None:
        for text in ["x = ", 'name = "again"', "x = é", "é = 1", "[.", "[=", "x = [}", "x = 1\r2"]:
            with self.subTest(text):
                self.project(assembly() + text + "\n")
                self.refused("E-PRJ-0102", line=5)

    def test_missing_quotes(self) -> None:
        self.project(assembly(kind="executable"))
        self.assertIn("between quotes", self.refused("E-PRJ-0102", line=3))

    def test_byte_order_mark_and_crlf(self) -> None:
        self.project("\ufeff" + assembly().replace("\n", "\r\n"))
        self.succeed("check")
        self.project("\ufeff" + assembly(kind='"x"').replace("\n", "\r\n"))
        self.refused("E-PRJ-0201", line=3)

    def test_other_encodings_are_named(self) -> None:
        for encoding in ["utf-16", "utf-16-le", "utf-16-be"]:
            self.project(assembly().encode(encoding))
            self.assertIn("UTF-16", self.refused("E-PRJ-0102"))
        self.project((assembly() + "# café\n").encode("latin-1"))
        self.assertIn("Latin-1", self.refused("E-PRJ-0102", line=5))

    def test_columns_count_bytes(self) -> None:
        self.project('assembly = { name = "é", kind = "x", root = "src" }\n')
        self.assertIn("@Cursive.toml:1:34", self.cursive("check", "--diagnostics=short").stderr)

    def test_deep_and_huge_documents(self) -> None:
        texts = ["a = " + "[" * 100_000, "a = " + "{b=" * 100_000, "a." * 200_000 + "a = 1"]
        for text in texts + ["#" * 5_000_000]:
            self.project(text)
            self.refused("E-PRJ-0102")
        for text in ["a." * 29_000 + "a = 1", "[" + "a." * 29_000 + "a]"]:
            self.project(text)
            self.refused("E-PRJ-0104", line=1)

    def test_manifest_is_a_pipe(self) -> None:
        os.mkfifo(self.folder / "Cursive.toml")
        self.assertIn("not a regular file", self.refused("E-PRJ-0102"))


class ManifestRules(ProjectTest):
    def check_all(self, code: str, cases: dict[str, int]) -> None:
        for manifest, line in cases.items():
            with self.subTest(manifest):
                self.project(manifest)
                self.refused(code, line=line)

    def test_missing_or_mistyped_parts(self) -> None:
        cases = {"": 1, "\nassembly = []": 2, "\nassembly = 1": 2, "assembly = [\n1]": 2}
        cases |= {"\n" + assembly(root=None): 2, assembly(name="1"): 2, assembly(kind="[]"): 3}
        self.check_all("E-PRJ-0103", cases | {assembly(root="true"): 4})

    def test_unknown_keys(self) -> None:
        self.check_all("E-PRJ-0104", {assembly() + "[package]": 5, assembly(zeta="1", a="1"): 5})
        self.project(assembly(outdir='"x"'))
        self.assertIn("did you mean `out_dir`", self.refused("E-PRJ-0104", line=5))

    def test_kind(self) -> None:
        self.project(assembly(kind='"lib"'))
        self.assertIn('did you mean `"library"`', self.refused("E-PRJ-0201", line=3))

    def test_duplicate_names(self) -> None:
        self.check_all("E-PRJ-0202", {assembly("[[assembly]]") * 2: 6})

    def test_names(self) -> None:
        names = ["", "9lives", "my-app", "loop", "result", "a\\u0000b", "a\\nb"]
        self.check_all("E-PRJ-0203", {assembly(name=f'"{name}"'): 2 for name in names})
        self.project(CURSIVE_1 + assembly(name='"result"'))
        self.succeed("check")

    def test_emit_ir(self) -> None:
        self.check_all("E-PRJ-0204", {assembly(emit_ir='"asm"'): 5, assembly(emit_ir="true"): 5})

    def test_paths_stay_inside(self) -> None:
        paths = ["'/src'", "'C:\\src'", "'\\\\host\\a'", "'../a'", "'a/../src'", '"src\\u0000"']
        self.check_all("E-PRJ-0301", {assembly(root=path): 4 for path in paths})
        self.check_all("E-PRJ-0301", {assembly(out_dir=path): 5 for path in ["'..'", "'/a'", "1"]})

    def test_either_separator(self) -> None:
        self.write("Cursive.toml", assembly(root="'.\\a\\b//'"))
        self.write("a/b/main.cursive", program(3))
        self.assertEqual(self.cursive("run").returncode, 3)

    def test_root_is_not_a_folder(self) -> None:
        self.check_all("E-PRJ-0302", {assembly(root='"a"'): 4, assembly(root='"Cursive.toml"'): 4})

    def test_only_the_first_fault_in_the_fixed_order_is_reported(self) -> None:
        self.check_all("E-PRJ-0104", {assembly(name="1", extra="1"): 5})
        self.check_all("E-PRJ-0301", {assembly(name='"9"', out_dir="1"): 5})
        self.check_all("E-PRJ-0204", {assembly(root='"/"', emit_ir='"x"'): 5})
        self.check_all("E-PRJ-0202", {assembly("[[assembly]]", kind='"x"') * 2: 6})

    def test_selection(self) -> None:
        self.project(TWO)
        self.write("tool/main.cursive", program(9))
        self.assertIn("--assembly", self.refused("E-PRJ-0205"))
        self.assertIn("mean `tool`", self.refused("E-PRJ-0205", "check", "--assembly", "toll"))
        self.assertEqual(self.cursive("run", "--assembly", "tool").returncode, 9)
        self.succeed("run", "--assembly=app")

    def test_every_assembly_needs_its_root(self) -> None:
        self.project(TWO)
        self.refused("E-PRJ-0302", "check", "--assembly", "app", line=8)


class LanguageTable(ProjectTest):
    def language(self, body: str) -> None:
        self.project(f"[language]\n{body}\n" + assembly())

    def test_supported_versions(self) -> None:
        for version in ["0.0.0", "0.9.1", "1.0.0", "1.12.3", "01.0.0"]:
            self.language(f'version = "{version}"\nedition = "e2026"\nfeatures = []')
            self.succeed("check")

    def test_unsupported_versions(self) -> None:
        for version in ["2.0.0", "10.0.0", "18446744073709551617.0.0"]:
            self.language(f'version = "{version}"\nlater_key = 1')
            self.refused("E-CNF-0601", line=2)

    def test_unknown_feature(self) -> None:
        self.language('version = "1.0.0"\nfeatures = [\n"com.example.x"]')
        self.refused("E-CNF-0602", line=4)

    def test_malformed_values(self) -> None:
        for version in ["1", "1.0", '"1.0"', '"1.0.0-beta"', '"+1.0.0"', '"1..0"', '""']:
            self.language(f"version = {version}")
            self.refused("E-PRJ-9002", line=2)
        for extra in ["edition = 2026", 'edition = "2026"', 'features = "a"', "features = [1]"]:
            self.language(f'version = "1.0.0"\n{extra}')
            self.refused("E-PRJ-9002", line=3)
        self.language("")
        self.refused("E-PRJ-9002", line=1)

    def test_misspelt_key(self) -> None:
        self.language('verison = "1.0.0"')
        self.assertIn("did you mean `version`", self.refused("E-PRJ-0104", line=2))

    def test_the_version_chooses_the_language(self) -> None:
        own = assembly() + '[assembly.language]\nversion = "{}.0.0"\n'
        statuses = {assembly(): 1, CURSIVE_1 + assembly(): 0, own.format(1): 0}
        for manifest, status in (statuses | {CURSIVE_1 + own.format(0): 1}).items():
            with self.subTest(manifest):
                self.project(manifest, NEEDS_CURSIVE_1)
                self.assertEqual(self.cursive("check").returncode, status)


class Discovery(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        self.project()

    def test_keyword(self) -> None:
        self.write("src/net/loop/a.cursive", HELPER)
        self.assertIn("src/net/loop", self.refused("E-MOD-1105"))

    def test_result_is_a_keyword_only_in_cursive_0(self) -> None:
        self.write("src/result/a.cursive", HELPER)
        self.refused("E-MOD-1105")
        self.project(CURSIVE_1 + assembly())
        self.succeed("check")

    def test_not_an_identifier(self) -> None:
        for name in ["my-module", "9", "a\nb", ".hidden", os.fsdecode(b"caf\xe9")]:
            path = self.write(f"src/{name}/a.cursive", HELPER)
            self.refused("E-MOD-1106")
            path.unlink()
        self.succeed("check")

    def test_collision_by_case_or_composition(self) -> None:
        for names in [("net", "Net"), ("caf\u00e9", "cafe\u0301"), ("stra\u00dfe", "STRASSE")]:
            paths = [self.write(f"src/{name}/a.cursive", HELPER) for name in names]
            self.assertIn("W-MOD-1101", self.refused("E-MOD-1104"))
            for path in paths:
                path.unlink()

    def test_collision_with_the_root_module(self) -> None:
        self.write("src/app/a.cursive", HELPER)
        self.assertIn("root module", self.refused("E-MOD-1104"))

    def test_files_and_modules_are_ordered_without_case(self) -> None:
        names = ["src/a/a.cursive", "src/a/B.cursive", "src/a/c.cursive", "src/Ab/a.cursive"]
        for number, name in enumerate(reversed(names)):
            self.write(name, f"procedure p{number}() -> i32 {{ return missing; }}\n")
        lines = self.cursive("check", "--diagnostics=short").stderr.splitlines()
        self.assertEqual([line.rpartition("@")[2].split(":")[0] for line in lines], names)

    def test_links_are_followed_but_not_round_loops(self) -> None:
        self.write("elsewhere/a.cursive", HELPER)
        for name, target in {"linked": "../elsewhere", "again": ".", "up": "..", "x": "x"}.items():
            (self.folder / "src" / name).symlink_to(target)
        self.succeed("build")
        self.assertIn("linked.o", self.files("build/obj"))
        self.assertEqual([name for name in self.files("build/obj") if "again" in name], [])

    def test_a_web_of_links(self) -> None:
        for here in range(10):
            (self.folder / f"src/d{here}").mkdir()
            for there in range(10):
                (self.folder / f"src/d{here}/to{there}").symlink_to(f"../d{there}")
        self.assertIn("too many symbolic links", self.refused("E-PRJ-0305", line=4))

    def test_a_folder_too_deep_to_open(self) -> None:
        folder = os.open(self.folder / "src", os.O_RDONLY)
        for _ in range(20):
            os.mkdir("d" * 250, dir_fd=folder)
            parent, folder = folder, os.open("d" * 250, os.O_RDONLY, dir_fd=folder)
            os.close(parent)
        os.close(folder)
        self.refused("E-PRJ-0305", line=4)

    def test_what_editors_leave_is_ignored(self) -> None:
        (self.folder / "src/.#main.cursive").symlink_to("user@host.1234")
        for name in ["main.cursive~", "#main.cursive#", ".main.cursive.swp", "._main.cursive"]:
            self.write(f"src/{name}", BROKEN)
        self.succeed("check")

    def test_root_at_the_top_skips_outputs_and_version_control(self) -> None:
        self.write("Cursive.toml", assembly(root='"."'))
        (self.folder / "src/main.cursive").rename(self.folder / "main.cursive")
        self.write(".git/refs/heads/fix.cursive", BROKEN)
        self.write("build/old-copy/main.cursive", BROKEN)
        self.succeed("run")

    def test_unreadable_sources(self) -> None:
        path = self.folder / "src/other.cursive"
        for make in [lambda: path.symlink_to("nowhere"), lambda: os.mkfifo(path)]:
            make()
            self.assertIn("src/other.cursive", self.refused("E-SRC-0102"))
            path.unlink()
        self.refused("E-SRC-0102", "check", "absent.cursive")


class Links(ProjectTest):
    def test_names_and_folders(self) -> None:
        keys = {"link": '["m", "stdc++", "gtk-3.0"]', "link_paths": '["lib", "../lib", "/opt"]'}
        self.project(assembly(**keys) + CURSIVE_1)
        self.succeed("check")

    def test_a_name_is_never_an_option_or_a_path(self) -> None:
        names = ["", "-static", ":x", "../z", "/usr/z", "@list", "a b", "libz.a", r"z\u0000", ".z"]
        for value in [f'["{name}"]' for name in names] + ['"z"', "[1]"]:
            with self.subTest(value):
                self.project(assembly(link=value) + CURSIVE_1)
                self.refused("E-PRJ-9003", line=5)

    def test_malformed_folders(self) -> None:
        for value in ['[""]', r'["a\u0000"]', '"lib"']:
            with self.subTest(value):
                self.project(assembly(link_paths=value) + CURSIVE_1)
                self.refused("E-PRJ-9003", line=5)

    def test_cursive_0_has_neither_key(self) -> None:
        for key in ["link", "link_paths"]:
            self.project(assembly(**{key: '["m"]'}))
            self.assertIn("Cursive 1", self.refused("E-PRJ-0104", line=5))
