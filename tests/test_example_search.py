"""examples/search, held to `grep -rE` in the C locale on made-up and real files."""

import os
import random
import unittest

from examples_support import Example, real_files

ATOMS = ["a", "b", "ab", "B", " ", "_", ".", "[ab]", "[^a]", "[A-b]", r"\w", r"\W", r"\s", r"\."]
ANCHORS = ["^", "$", r"\b", r"\B", r"\<", r"\>"]
REPEATS = ["", "", "", "", "*", "+", "?", "{2}", "{1,2}", "{2,}"]


def pattern(chance: random.Random, depth: int = 0) -> str:
    def item() -> str:
        if depth == 0 and chance.random() < 0.15:
            return chance.choice(ANCHORS)
        is_group = depth < 2 and chance.random() < 0.2
        atom = f"({pattern(chance, depth + 1)})" if is_group else chance.choice(ATOMS)
        return atom + chance.choice(REPEATS)

    def branch() -> str:
        return "".join(item() for _ in range(chance.randint(1, 4)))

    return "|".join(branch() for _ in range(chance.choice([1, 1, 2])))


class Search(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_agrees_with_grep(self) -> None:
        self.example = Example(self, "search")
        self.chance = random.Random(1003)
        for part in (self.tree, self.patterns, self.large, self.real, self.order, self.trouble,
                     self.output):
            with self.subTest(part.__name__):
                part()

    def compare(self, *arguments: str, **options: object) -> None:
        """grep takes a folder's files in no fixed order, so the lines are sorted."""
        results = []
        for command in ([self.example.program], ["grep", "-r" if "-F" in arguments else "-rE"]):
            done = self.example.run(*command, *arguments, **options)
            notes = sorted(line.split(b": ")[1:2] for line in done.stderr.splitlines())
            notes = notes if done.returncode != 2 else [[b"some"]] if notes else []
            results.append((done.returncode, notes, sorted(done.stdout.split(b"\n"))))
        self.assertTrue(results[0] == results[1], f"{arguments}\n{str(results)[:1500]}")

    def tree(self) -> None:
        files = {
            "plain.c": b"one word\nwords\n\nWord_1 a.b\n",
            "crlf.h": b"word\r\nother\r\n",
            "unended": b"first\nlast word",
            "empty": b"",
            ".hidden/é.c": b"caf\xe9 word \xff\n" + "é\n".encode(),
            "deep/er/binary": b"word\0word\nother\n",
            "deep/long": b"x" * 250_000 + b" word\nshort\n",
        }
        for name, data in files.items():
            self.example.write(f"t/{name}", data)
        top = self.example.folder / "t"
        for name, target in (("loop", "."), ("self", "self"), ("link", "plain.c"), ("to", "deep")):
            (top / name).symlink_to(target)
        os.mkfifo(top / "pipe")
        for flags in "-n -i -vn -c -vc -l -L -lv -w -wi -x -F -h -q -an -cl".split():
            for text in ("word", "^$", "", "d$", "a.b", "é", "absent", "other\nfirst"):
                # Here grep sees that no line can be selected, and prints no counts at all.
                if (flags, text) != ("-vc", ""):
                    self.compare(flags, text, "t")
        for paths in ("t/", "./t", "t/link", "t/to", "t/plain.c t/empty", "t/deep/../crlf.h"):
            self.compare("word", *paths.split())
        self.compare("-n", "word", cwd=top)
        self.compare("-H", "-e", "a", "-e", "c", "-", input=b"a\nb\nc")
        for rules in ("include=*.[ch]", "exclude=*.c include=p*", "exclude-dir=e?"):
            self.compare(*(f"--{rule}" for rule in rules.split()), "word", "t")

    def patterns(self) -> None:
        lines = (self.chance.choices(b"aaabbAB _.", k=n % 10) for n in range(300))
        name = self.example.write("lines", b"\n".join(map(bytes, lines)))
        for _ in range(150):
            flags = self.chance.choice(["-n", "-n", "-nv", "-nx"])
            self.compare(flags, "-e", pattern(self.chance), name)
        for text in ("[^a]B", "[[:upper:]]{3}", "(a|B)b_", "a{", "a)", "()a", "[]a]", "a{,1}b$"):
            for flags in ("-n", "-ni", "-nw"):
                self.compare(flags, text, name)

    def large(self) -> None:
        lines = (bytes(self.chance.choices(b"ab", k=60)) for _ in range(4000))
        name = self.example.write("large", b"\n".join(lines))
        self.compare("-n", "a{12}", name)
        self.compare("-nv", "aaaa", name)
        # This needs more states than are kept at once, and takes grep itself many seconds.
        found = self.example.run(self.example.program, "a[ab]{15}$", name).stdout.split()
        every = (self.example.folder / name).read_bytes().split()
        self.assertTrue(found == [line for line in every if line[-16] == ord("a")])

    def real(self) -> None:
        paths = real_files("/usr/include", ".h", 100) + real_files("/usr/share", "", 100)
        for arguments in ("-n define", "-ciw the", r"-n ^#\s*(if|else)\b", "-l [0-9]{4}-[0-9]+"):
            self.compare(*arguments.split(), "-", *map(str, paths))

    def order(self) -> None:
        """Long files come before short ones that are done sooner, on one core and on all."""
        names = [self.example.write(f"o/{n:03}", b"word\n" * (1 if n % 50 else 150_000))
                 for n in range(200)]
        expected = self.example.run("grep", "-n", "word", *names).stdout
        for launcher in ([], ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]):
            found = self.example.run(*launcher, self.example.program, "-n", "word", "o")
            self.assertTrue(found.stdout == expected)
        # Nothing opens a pipe once the answer is known, which would wait for ever.
        quiet = self.example.run(self.example.program, "-q", "word", "o", "t/pipe")
        self.assertEqual(quiet.returncode, 0)

    def trouble(self) -> None:
        good = self.example.write("u/good", b"word\n")
        # Root can read these all the same, and then both programs do.
        for name in (self.example.write("u/secret", b"word\n"), "u/closed"):
            self.example.write("u/closed/file", b"word\n")
            (self.example.folder / name).chmod(0)
        (self.example.folder / "self").symlink_to("self")
        for arguments in ("word u", f"word none {good}", f"-q word none {good}", "-s a none"):
            self.compare(*arguments.split())
        for arguments in ("a self", "", "--nonsense a", "-e", "(a", "[a", "[b-a]", "a{2,1}", "a\\"):
            self.compare(*arguments.split())
        self.compare("word", "")

    def output(self) -> None:
        self.assertIn(b"usage: search", self.example.run(self.example.program, "--help").stdout)
        closed = self.example.run_into_closed_pipe("a", "-", input=b"a\n" * 100_000)
        self.assertEqual((closed.returncode, closed.stderr), (2, b""))
        with open("/dev/full", "wb") as disk:
            full = self.example.run(self.example.program, "a", "-", input=b"a\n", stdout=disk)
        self.assertEqual(full.returncode, 2)
        self.assertIn(b"standard output", full.stderr)


if __name__ == "__main__":
    unittest.main()
