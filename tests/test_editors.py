"""The support for editors in editors/, run by Neovim itself and by VS Code's own grammar engine.

Set $NVIM_PROGRAM to try another Neovim.
"""

import json
import os
import re
import shutil
import subprocess
import unittest

from harness import ROOT, TESTS
from lsp_support import SHAPES, in_main
from support import BROKEN, CURSIVE_1, HELPER, SECONDS, ProjectTest, assembly, program

NEOVIM = ROOT / "editors/neovim"
VSCODE = ROOT / "editors/vscode"
GRAMMAR = VSCODE / "syntaxes/cursive.tmLanguage.json"
ENGINE = ["vscode-textmate@9.4.0", "vscode-oniguruma@2.0.1"]

# A line, the last place in it of some text, and that text's TextMate scope and Vim group.
SAMPLES = [
    ("procedure área(side: u32)", "área", "entity.name.function", "Function"),
    ("record Point <: Bitcopy {}", "Point", "entity.name.type", "Type"),
    ("let a: string@View = b", "@View", "entity.name.type.state", "State"),
    ("let io: $Console = b", "$Console", "entity.name.type.class", "Type"),
    ("let a = MOST_ITEMS", "MOST_ITEMS", "variable.other.constant", "Constant"),
    ("text~>parse::<u8>()", "parse", "entity.name.function", "Call"),
    ("let bytes = 1", "bytes", "variable.other", ""),
    ("loop item in items {}", "in", "keyword.control", "Repeat"),
    ("extend<T> Vec<T> {}", "extend", "storage.type", "Structure"),
    ("reveal age { age }", "reveal", "keyword.other", "Keyword"),
    ("remote protocol Ping(A, B) {}", "protocol", "storage.type", "Structure"),
    ("remote protocol Ping(A, B) {}", "remote", "storage.modifier", "Modifier"),
    ("choice Buyer {} or {}", "choice", "keyword.other", "Keyword"),
    ("choice Buyer {} or {}", "or", "keyword.other", "Keyword"),
    ("let choice = 1", "choice", "variable.other", ""),
    ("let level = reveal + 1", "level", "variable.other", ""),
    ("let a = reveal + 1", "reveal", "variable.other", ""),
    ("    result total;", "result", "keyword.control", "Statement"),
    ("    result = total;", "result", "variable.other", ""),
    ("let a = 0xFF_FFu16", "0xFF_FFu16", "constant.numeric.integer", "Number"),
    ("let a = 1.5e-3f32", "1.5e-3f32", "constant.numeric.float", "Float"),
    ("let a = 7..10", "7", "constant.numeric.integer", "Number"),
    ("let a = pair.0.1", "0", "constant.numeric.integer", "Number"),
    ("'rows: loop { break 'rows }", "'rows", "entity.name.label", "Label"),
    ("let a = '\"' + after", "after", "variable.other", ""),
    (r"let a = '\'' + after", "after", "variable.other", ""),
    (r'let a = "\\" + after', "after", "variable.other", ""),
    (r'let a = r"\" + after', "after", "variable.other", ""),
    (r'let a = "\u{E9}"', r"\u{E9}", "constant.character.escape", "Escape"),
    (r'let a = "\q"', r"\q", "invalid.illegal.escape", "BadEscape"),
    ('let a = "// {text}"', "// {text}", "string.quoted.double", "String"),
    ('let a = f"{n + 42:>8}"', "42", "constant.numeric.integer", "Number"),
    ('let a = f"{n:>8}"', ":>8", "constant.other.placeholder", "Special"),
    ('let a = f"{{{n}}}"', "}}", "constant.character.escape", "Brace"),
    ('let a = f"{if b { "}" } else { c }}tail"', "tail", "string.quoted.double.format", "String"),
    ("/* a /* b */ let*/ c", " let", "comment.block", "BlockComment"),
    ("/* a /* b */ c */ let", "let", "storage.type", "Keyword"),
    ("/// Says why.", "/// Says why.", "comment.line.documentation", "DocComment"),
    ("[[derive(Eq)]]", "derive", "entity.other.attribute-name", "Attribute"),
    ("let a = [[one], [2]]", "2", "constant.numeric.integer", "Number"),
    ('let a = "half-typed', "half-typed", "string.quoted.double", "String"),
    ("let after = 1", "let", "storage.type", "Keyword"),
]

INDENTED = """\
record Point {
    x: i32 // Not a bracket: {

    procedure show(
        ~,
        io: $Console,
    ) {
        io~>println("{")
        let total = self.x +
            1
        let words = text
            ~>split(" ")
            ~>count()
        if total > 1
            && words > 2 {
            each(items, |item| {
                io~>println('}')
            })
        } else {
            return
        }
    }
}
"""


def words_of(header: str, macro: str) -> set[str]:
    table = re.search(rf"#define {macro}\(X\)(.*\\\n)*.*", (ROOT / "src" / header).read_text())
    assert table
    return set(re.findall(r'"(\w+)"', table[0]))


class WordLists(unittest.TestCase):
    def setUp(self) -> None:
        # `result` is reserved only in Cursive 0, so the samples cover it.
        self.reserved = words_of("base/reserved.h", "RESERVED_WORDS") - {"result"}
        self.primitive = words_of("syntax/token.h", "PRIMITIVE_WORDS")
        known = (ROOT / "src/sema/attributes.c").read_text().split("KNOWN[] = {")[1].split("};")[0]
        self.attributes = set(re.findall(r'\{"(\w+)"', known))

    def test_the_grammar_has_the_compilers_words(self) -> None:
        rules = json.loads(GRAMMAR.read_text())["repository"]

        def words(*patterns: str) -> set[str]:
            return set(re.findall(r"(?<=[:|])\w+(?=[|)])", " ".join(patterns)))

        keywords = words(*(rule["match"] for rule in rules["keywords"]["patterns"]))
        self.assertEqual(keywords, self.reserved)
        self.assertEqual(words(rules["types"]["patterns"][0]["match"]), self.primitive)
        self.assertEqual(words(rules["attributes"]["patterns"][0]["begin"]), self.attributes)

    def test_the_syntax_file_has_the_compilers_words(self) -> None:
        syntax = (NEOVIM / "syntax/cursive.vim").read_text()
        lists = re.findall(r"syntax keyword cursive(?!Todo|Self)\w+((?: \w+\b(?!=))+)", syntax)
        self.assertEqual(set("".join(lists).split()), self.reserved | self.primitive)
        starts = "".join(re.findall(r'start="\\\[\\\[.*', syntax))
        self.assertEqual(set(re.findall(r"[(|](\w+)", starts)), self.attributes)


class Neovim(ProjectTest):
    def answer(self, file: str, lua: str, serves: bool = False) -> object:
        """Opens the file with the plugin, and gives what the Lua returns."""
        script = self.write("script.lua", lua)
        show = f"lua io.stdout:write(vim.fn.json_encode(dofile('{script}')))"
        done = subprocess.run(
            [os.environ.get("NVIM_PROGRAM", "nvim"), "--headless", "-n", "-u", "NORC", "-i", "NONE"]
            + ["--cmd", f"set runtimepath^={NEOVIM}"]
            + ["--cmd", f"let [g:cursive_path, g:cursive_lsp] = ['{self.compiler}', {serves:d}]"]
            + [file, "-c", show, "-c", "qall!"],
            cwd=self.folder, env={"PATH": os.environ["PATH"], "HOME": str(self.scratch)},
            stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=SECONDS,
        )
        self.assertNotIn("Error", done.stderr)
        return json.loads(done.stdout)

    def test_highlighting(self) -> None:
        self.write("a.cursive", "\n".join(line for line, *_ in SAMPLES))
        groups = self.answer("a.cursive", """
            local lines = {}
            for line = 1, vim.fn.line('$') do
              lines[line] = vim.tbl_map(function(column)
                return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
              end, vim.fn.range(1, #vim.fn.getline(line)))
            end
            return lines""")
        for (line, text, _scope, group), found in zip(SAMPLES, groups, strict=True):
            with self.subTest(line):
                start = line.encode().rindex(text.encode())
                names = found[start:start + len(text.encode())]
                self.assertEqual({name.removeprefix("cursive") for name in names}, {group})

    def test_indentation_and_comments(self) -> None:
        self.write("a.cursive", re.sub(r"(?m)^ +", "", INDENTED))
        lua = "vim.cmd('silent normal gg=G') return {vim.bo.commentstring, vim.fn.getline(1, '$')}"
        self.assertEqual(self.answer("a.cursive", lua), ["// %s", INDENTED.splitlines()])

    def test_make_fills_the_quickfix_list(self) -> None:
        self.write("a.cursive", "public procedure main(_ctx: Context) {\n    missing\n}\n")
        found = self.answer("a.cursive", """
            vim.cmd('set shellpipe=>%s\\\\ 2>&1 | silent make %')
            local first = vim.fn.getqflist()[1]
            return {vim.fn.bufname(first.bufnr), first.lnum, first.col, first.type}""")
        self.assertEqual(found, ["a.cursive", 2, 5, "E"])

    def test_one_server_for_each_project_and_one_for_lone_files(self) -> None:
        for project in ["one", "one/inner"]:
            self.write(f"{project}/Cursive.toml", CURSIVE_1 + assembly())
            self.write(f"{project}/src/main.cursive", program())
        self.write("one/src/deep/more.cursive", HELPER)
        self.write("a.cursive", program())
        self.write("b.cursive", BROKEN)
        found = self.answer("one/src/main.cursive", """
            local found = {}
            for _, name in ipairs({'one/src/deep/more', 'one/src/main', 'one/inner/src/main',
                                   'a', 'b'}) do
              vim.cmd('hide edit ' .. name .. '.cursive')
              local function attached()
                local clients = vim.lsp.get_clients and vim.lsp.get_clients({bufnr = 0})
                return select(2, next(clients or vim.lsp.buf_get_clients(0)))
              end
              vim.wait(30000, attached, 5)
              table.insert(found, {attached().id, attached().config.root_dir or ''})
            end
            vim.wait(30000, function() return #vim.diagnostic.get(0, {severity = 1}) > 0 end, 5)
            return {found, vim.diagnostic.get(0, {severity = 1})[1].code}""", serves=True)
        outer, inner = str(self.folder / "one"), str(self.folder / "one/inner")
        servers = [[1, outer], [1, outer], [2, inner], [3, ""], [3, ""]]
        self.assertEqual(found, [servers, "E-MOD-1301"])

    def test_a_session_with_the_server(self) -> None:
        self.project(CURSIVE_1 + assembly(), in_main('let _s = "🦀é"; ctx.io~>println(größa)'))
        self.write("src/shapes/shapes.cursive", SHAPES)
        script = (ROOT / "tests/editors/session.lua").read_text()
        seen = self.answer("src/main.cursive", script, serves=True)
        self.assertEqual(seen, {
            "underlined": "größa",
            "hover": "```cursive\nlet größe: string@View\n```",
            "methods": ["grow", "area"],
            "signature": ["grow(~!, by: f64, times: u32)", 1],
            "definition": 15,
            "references": 2,
            "symbols": ["main"],
        })
        self.assertIn("println(maß)\n", (self.folder / "src/main.cursive").read_text())
        self.succeed("fmt", "--check", "src/main.cursive")
        self.succeed("check")


class VsCode(unittest.TestCase):
    def tokenise(self, texts: list[str]) -> list[dict]:
        folder = ROOT / "build/npm-textmate"
        if not (folder / "node_modules/.package-lock.json").is_file():
            if not shutil.which("npm"):
                self.skipTest("npm is not installed")
            install = ["npm", "install", "--prefix", str(folder), "--ignore-scripts", "--no-audit"]
            subprocess.run(install + ENGINE, capture_output=True, check=True, timeout=SECONDS)
        done = subprocess.run(
            ["node", str(TESTS / "editors/scopes.js"), str(GRAMMAR)],
            env=os.environ | {"NODE_PATH": str(folder / "node_modules")},
            input=json.dumps(texts), capture_output=True, encoding="utf-8", timeout=SECONDS,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_the_grammar(self) -> None:
        paths = sorted(ROOT.glob("examples/*/src/main.cursive"))
        texts = ["\n".join(line for line, *_ in SAMPLES), *(path.read_text() for path in paths)]
        samples, *programs = self.tokenise(texts)
        for (line, text, scope, _group), tokens in zip(SAMPLES, samples["lines"], strict=True):
            with self.subTest(line):
                self.assertIn([text, f"{scope}.cursive"], tokens)
        self.assertTrue(programs)
        for path, result in zip(paths, programs, strict=True):
            with self.subTest(str(path)):
                self.assertTrue(result["is_closed"])
                tokens = [token for line in result["lines"] for token in line]
                self.assertFalse([text for text, scope in tokens if scope.startswith("invalid")])
                unscoped = "".join(text for text, scope in tokens if scope == "source.cursive")
                self.assertLessEqual(set(unscoped), set(" ()[]{}"))

    def test_the_manifest_names_files_that_exist(self) -> None:
        manifest = (VSCODE / "package.json").read_text()
        names = re.findall(r'"\./(.+?)"', manifest)
        self.assertEqual(len(names), 3)
        self.assertFalse([name for name in names if not (VSCODE / name).is_file()])
        version = re.search(r'CURSIVE_VERSION "(.+)"', (ROOT / "src/base/base.h").read_text())
        self.assertEqual(json.loads(manifest)["version"], version and version[1])
