"""A reading of Cursive text that owes nothing to the compiler, and ways to spoil its layout."""

import re
from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple

TOKEN = re.compile(
    r"""r"[^"\n]*"|[bc]?"(?:\\.|[^"\\\n])*"|b?'(?:\\[^\n][^'\n]*|[^'\\\n])'|'\w+"""
    r"|(?<=[^.]\.)\d+|0[xob]\w+|\d[\d_]*(?:\.(?!\.)[\d_]*)?(?:[eE][-+]?\d+)?\w*"
    r"|[\w\x80-\U0010ffff]+"
    r"|\.\.[.=]?|:[:=]|[-=~|]>|~!|<:|&&|\|\||\*\*|[-+*]%=?|(?:<<|>>|[-+*/%<>&|^!=])=?|\S"
)
SPACE = re.compile(r"[ \t\f\n]*")
COMMENT_MARK = re.compile(r"/\*|\*/")
# A line break after one of these never ends a statement.
CONTINUING = {*"( [ { , ; = => + - / % && || == != <= >= -> . ~> : if else match let var".split()}


class Word(NamedTuple):
    """A token or a comment."""

    space: str  # What precedes it.
    text: str

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(("//", "/*"))


def end_of_comment(text: str, at: int) -> int:
    depth = 0
    for mark in COMMENT_MARK.finditer(text, at):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return len(text)


def end_of_format(text: str, at: int) -> int:
    depth, at = 0, at + 2
    while at < len(text) and text[at] != "\n" and (depth or text[at] != '"'):
        if not depth and (text[at] == "\\" or text[at:at + 2] in ("{{", "}}")):
            at += 2
        elif depth and text.startswith(('"', "'", 'f"'), at):
            at = end_of_word(text, at)
        else:
            depth = max(0, depth + (text[at] == "{") - (text[at] == "}"))
            at += 1
    return at + 1


def end_of_word(text: str, at: int) -> int:
    if text.startswith("//", at):
        end = text.find("\n", at)
        return end if end >= 0 else len(text)
    if text.startswith("/*", at):
        return end_of_comment(text, at)
    if text.startswith('f"', at):
        return end_of_format(text, at)
    match = TOKEN.match(text, at)
    return match.end() if match else at + 1


def words_of(text: str) -> list[Word]:
    words, at = [], 0
    while (space := SPACE.match(text, at)) and space.end() < len(text):
        at = end_of_word(text, space.end())
        words.append(Word(space[0], text[space.end():at]))
    return words


def substance(text: str) -> list[str]:
    """The comments, and between them the other words run together without separators."""
    parts: list[list[str]] = [[]]
    for word in words_of(text):
        if word.is_comment:
            parts += [[word.text.rstrip(" \t\f")], []]
        elif word.text not in (",", ";"):
            parts[-1].append(word.text)
    return ["".join(part) for part in parts]


def joined(words: list[Word]) -> str:
    return "".join(word.space + word.text for word in words)


def where_lines_may_end(words: list[Word], version: int) -> Iterator[bool]:
    """For each word, whether a line break before it is sure to mean nothing."""
    brackets, previous = ["top"], ""
    for word in words:
        inside = brackets[-1]
        is_free = inside in "([" or (inside == "{" and not version)
        yield is_free or previous in CONTINUING or word.text in ("}", "~>", "&&", "else")
        if word.text in ("(", "[", "{"):
            brackets.append(word.text)
        elif word.text in (")", "]", "}") and len(brackets) > 1:
            brackets.pop()
        previous = previous if word.is_comment else word.text


def respaced(random: Random, words: list[Word], _version: int) -> str:
    """The same lines, with other spaces. After `as`, a `<` must go on touching its type."""
    def space(word: Word) -> str:
        if not word.space and word.text == "<":
            return ""
        return "\n" * word.space.count("\n") + random.choice([" ", "  ", "\t", "     "])
    return "".join(space(word) + word.text for word in words)


def rebroken(random: Random, words: list[Word], version: int) -> str:
    """Lines are joined and broken wherever that means nothing."""
    share, result = random.choice([0, 0, 0.05, 0.5]), []
    for index, (word, is_free) in enumerate(zip(words, where_lines_may_end(words, version))):
        if is_free and not words[index - 1].is_comment and (word.space or word.text != "<"):
            space = random.choice(["\n", "\n\n\n"]) if random.random() < share else " "
            word = Word(space, word.text)
        result.append(word)
    return joined(result)


def commented(random: Random, words: list[Word], version: int) -> str:
    """Comments go between any two tokens."""
    share, parts = random.choice([0.02, 0.2, 1]), []
    for index, (word, is_free) in enumerate(zip(words, where_lines_may_end(words, version))):
        forms = [" /* {} */ ", " /*{}*//* /* é */ */"]
        if is_free or "\n" in word.space:
            forms += [" // {} >\n", "\n/// {}\n", "\n\n// {}  \n\n", " /* {}\n  */ ", "\n/* {} */ "]
        may_follow = not words[index - 1].is_comment and (word.space or word.text != "<")
        if may_follow and random.random() < share:
            parts.append(random.choice(forms).format(index))
        parts.append(word.space + word.text)
    return "".join(parts)


def lengthened(random: Random, words: list[Word], version: int) -> str:
    """Short names grow, so that little fits on its line."""
    fixed = {"as", "if", "in", "let", "var", "imm", "mut", "Ptr", "_"}
    tail = "_" + "x" * random.choice([4, 12, 30, 90])
    grown = [Word(word.space, word.text + tail)
             if len(word.text) < 4 and word.text.isidentifier() and word.text not in fixed else word
             for word in words]
    return rebroken(random, grown, version)


def mangled(random: Random, words: list[Word], _version: int) -> str:
    """A few breaks, separators and parentheses anywhere. The result may mean something else."""
    words = list(words)
    for _ in range(min(len(words), random.randint(1, 3))):
        index = random.randrange(len(words))
        space, text = words[index]
        words[index] = random.choice([
            Word("\n", text), Word(" // c\n", text), Word(space, f"({text})"),
            Word(space, f"({text})"), Word(random.choice(",;") + space, text),
            Word(random.choice([" ", "; ", ", "]) if "\n" in space else "", text)])
    return joined(words)


SPOILERS: list[Callable[[Random, list[Word], int], str]] = [
    respaced, rebroken, commented, lengthened, mangled
]
