"""The completions that `make` writes, in the real shells, and the manual page, through `man`.

Bash and zsh are typed at on a terminal, so their own splitting of words is tested too.
"""

import os
import pty
import re
import select
import shlex
import subprocess

from harness import ROOT
from support import SECONDS, ProjectTest, compiler

SHARE = compiler().resolve().parents[1] / "share"
# What is typed before a tab, and the line after it. Each has at most one completion.
LINES = {
    "cursive bu": "cursive build",
    "cursive help bu": "cursive help build",
    "cursive --ver": "cursive --version",
    "cursive build --rel": "cursive build --release",
    "cursive clean --rel": "cursive clean --rel",
    "cursive build --emit ll": "cursive build --emit llvm",
    "cursive build --emit=ll": "cursive build --emit=llvm",
    "cursive check --release --diagnostics j": "cursive check --release --diagnostics json",
    "cursive bindings --to py": "cursive bindings --to python",
    "cursive completions z": "cursive completions zsh",
    "cursive explain E-MOD-14": "cursive explain E-MOD-1401",
    "cursive run ma": "cursive run main.cursive",
    "cursive run --release two": r"cursive run --release two\ words.cursive",
    "cursive run pro": "cursive run project/",
    "cursive run project/": "cursive run project/tool.cursive",
    "cursive run not": "cursive run not",
    "cursive run -- not": "cursive run -- notes.txt",
    "cursive build -o not": "cursive build -o notes.txt",
    "cursive doc -o pro": "cursive doc -o project/",
    "cursive doc -o not": "cursive doc -o not",
    "cursive fmt project ma": "cursive fmt project main.cursive",
    "cursive test --filter ma": "cursive test --filter ma",
}


class Completions(ProjectTest):
    def setUp(self) -> None:
        super().setUp()
        for name in ["main.cursive", "manual.txt", "notes.txt", "two words.cursive"]:
            self.write(name)
        self.write("project/tool.cursive")
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(self.scratch), "TERM": "dumb"}

    def type_lines(self, shell: list[str], set_up: str) -> list[str]:
        """Types each line and a tab, and then the key that `set_up` binds to show the line."""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        script = self.scratch / "set_up"
        script.write_text(set_up + "\nPS1='<ready>'\n")
        streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
        process = subprocess.Popen(
            ["setsid", "--ctty", *shell], cwd=self.folder, env=self.environment, **streams
        )
        os.close(theirs)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)

        def answer_to(keys: str, pattern: str) -> str:
            os.write(ours, keys.encode())
            seen = ""
            while not (match := re.search(pattern, seen, re.S)):
                self.assertTrue(select.select([ours], [], [], SECONDS)[0], seen)
                seen += os.read(ours, 4096).decode()
            return match[1].strip()

        answer_to(f"source {script}\n", "(<ready>)")
        return [answer_to(f"{line}\t\x14", "<<(.*?)>>.*<ready>") for line in LINES]

    def test_bash(self) -> None:
        set_up = f"""source {shlex.quote(str(SHARE))}/bash-completion/completions/cursive
            show() {{ echo "<<$READLINE_LINE>>"; READLINE_LINE=; }}
            bind -x '"\\C-t": show'"""
        self.assertEqual(self.type_lines(["bash", "--norc"], set_up), list(LINES.values()))

    def test_zsh(self) -> None:
        # Without the style, zsh offers every file when none matches.
        set_up = f"""fpath=({shlex.quote(str(SHARE))}/zsh/site-functions $fpath)
            autoload -U compinit && compinit -u -D
            zstyle ':completion:*' file-patterns '%p:globbed-files *(-/):directories'
            show() {{ print -r "<<$BUFFER>>"; BUFFER=; zle accept-line }}
            zle -N show && bindkey -e '^T' show"""
        self.assertEqual(self.type_lines(["zsh", "-f"], set_up), list(LINES.values()))

    def test_fish(self) -> None:
        script = f"source {shlex.quote(str(SHARE))}/fish/vendor_completions.d/cursive.fish\n"
        script += "".join(f"complete -C '{line}'; echo '<<>>'\n" for line in LINES)
        done = subprocess.run(
            ["fish", "--no-config", "-c", script],
            cwd=self.folder, env=self.environment, capture_output=True, text=True, timeout=SECONDS,
        )
        self.assertEqual(done.stderr, "")
        for (line, expected), answer in zip(LINES.items(), done.stdout.split("<<>>\n")):
            offers = [offer.split("\t")[0] for offer in answer.splitlines()]
            wanted = [] if line == expected else shlex.split(expected)[-1:]
            self.assertEqual(offers, wanted, line)

    def test_the_shell_must_be_known(self) -> None:
        for words, complaint in [([], "needs a shell"), (["bsah"], "bash, zsh or fish")]:
            done = self.cursive("completions", *words)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(complaint, done.stderr)


class Manual(ProjectTest):
    def test_it_renders_cleanly_with_all_that_the_help_has(self) -> None:
        done = subprocess.run(
            ["man", "--warnings=w", "--local-file", str(SHARE / "man/man1/cursive.1")],
            env={"PATH": os.environ["PATH"], "MANWIDTH": "80", "LC_ALL": "C.UTF-8"},
            capture_output=True, encoding="utf-8", timeout=SECONDS,
        )
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        parts = re.split(r"^   (\w+)\n", done.stdout, flags=re.M)
        sections = dict(zip(parts[1::2], parts[2::2]))
        listed = self.succeed("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        self.assertEqual(list(sections), [line.split()[0] for line in listed.splitlines()])
        for command, section in sections.items():
            options = self.succeed(command, "--help").stdout.split("Options:\n")[1]
            for option in options.splitlines():
                if "--help" not in option:
                    self.assertIn(" ".join(option.split()), " ".join(section.split()))

    def test_it_has_the_variables_of_the_docs(self) -> None:
        table = (ROOT / "docs/command-line.md").read_text().split("| Variable |")[1]
        section = self.succeed("manual").stdout.split(".SH ENVIRONMENT")[1].split(".SH")[0]
        self.assertEqual(
            re.findall(r"\.TP\n\\fB(\w+)", section), re.findall(r"^\| `([A-Z_]+)` ", table, re.M)
        )
