"""Programs that are nearly right: each is a case with a token or a line changed at random.

A mutant may be accepted or refused. The compiler must not crash or hang on it, must say why when it
refuses, and must be able to build what it accepts. Set $MUTANTS to try more of them.
"""

import os
import random
import re
import unittest

from harness.case_format import Case, file_cases
from harness.compiler import Crash, run_short, scratch_project

SEED = 1
COUNT = int(os.environ.get("MUTANTS", 150))

COMMENT = re.compile(r"(?:^|(?<=\s))//.*")
TOKEN = re.compile(
    r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|\d+\.\d\w*|\w+"""
    r"|\.\.=?|::|[-=~]>|~!|<:|&&|\|\||(?:<<|>>|\*\*|[-+*/%&|^<>=!])=?|\S)"
)
KEYWORDS = set(
    "as break class const continue defer else enum frame if in let loop match modal move override "
    "private procedure public record region result return shadow transition type unique unsafe "
    "using var widen".split()
)
INSERTIONS = sorted(KEYWORDS) + "( ) [ ] { } , ; : . & * ^ ? ! | - _ () [0] .0 null self".split()


def kind_of(token: str) -> str:
    """A token that is replaced by one of its kind tends to get past the parser."""
    if token in KEYWORDS:
        return "keyword"
    if token[0].isdigit() or token[0] in "\"'" or token in ("true", "false"):
        return "literal"
    if token[0].isupper() or re.fullmatch(r"[iuf](\d+|size)|bool|char", token):
        return "type"
    if token[0].isalpha() or token[0] == "_":
        return "name"
    return "punctuation" if token in "()[]{},;::" else "operator"


def mutate_token(source: str, chance: random.Random) -> str:
    # Tokens are at the odd indices, and the spaces between them at the even ones.
    parts = TOKEN.split(source)
    places = range(1, len(parts), 2)
    at = chance.choice(places)
    token = parts[at]
    match chance.randrange(10):
        case 0:
            parts[at] = ""
        case 1:
            parts[at] = f"{token} {token}"
        case 2:
            other = min(at + 2, places[-1])
            parts[at], parts[other] = parts[other], token
        case 3:
            parts[at] = f"{chance.choice(INSERTIONS)} {token}"
        case _:
            kind = kind_of(token)
            parts[at] = chance.choice([other for other in parts[1::2] if kind_of(other) == kind])
    return "".join(parts)


def mutate_line(source: str, chance: random.Random) -> str:
    lines = source.split("\n")
    filled = [index for index, line in enumerate(lines) if line.strip()]
    at, other = chance.choice(filled), chance.choice(filled)
    match chance.randrange(5):
        case 0:
            del lines[at]
        case 1:
            lines.insert(at, lines[at])
        case 2:
            lines[at], lines[other] = lines[other], lines[at]
        case 3:
            lines.insert(at, lines[other])
        case _:
            lines[at:] = [lines[at][:chance.randrange(len(lines[at]))]]
    return "\n".join(lines)


def mutant_of(case: Case, chance: random.Random) -> dict[str, str]:
    files = {name: COMMENT.sub("", source) for name, source in case.files().items()}
    name = chance.choice([name for name, source in files.items() if source.strip()])
    mutate = mutate_token if chance.random() < 0.75 else mutate_line
    files[name] = mutate(files[name], chance)
    return files


def try_mutant(case: Case, files: dict[str, str]) -> bool:
    """Whether the mutant is accepted. It is never run, since it could do anything."""
    version = int(case.choice("version", "1", "0"))
    kind = case.choice("kind", "executable", "library", "tests").replace("tests", "library")
    with scratch_project(files, version, kind) as folder:
        checked = run_short(folder, "check")
        if checked.status != (1 if checked.errors() else 0):
            raise Crash(f"the status of `check` belies its reports:\n{checked.summary()}")
        if checked.status == 0 and (built := run_short(folder, "build")).status != 0:
            raise Crash(f"`check` accepts what `build` does not:\n{built.summary()}")
        return checked.status == 0


class Mutants(unittest.TestCase):
    def test_no_mutant_breaks_the_compiler(self) -> None:
        cases = file_cases()
        accepted = 0
        for number in range(COUNT):
            # A seed for each case keeps most mutants the same when a case is added.
            case = cases[number % len(cases)]
            chance = random.Random(f"{SEED} {case.name} {number // len(cases)}")
            files = mutant_of(case, chance)
            try:
                accepted += try_mutant(case, files)
            except Crash as crash:
                sources = "\n".join(f"// file: {name}\n{text}" for name, text in files.items())
                self.fail(f"{crash}\non this mutant of {case.name}:\n{sources}")
        self.assertTrue(0 < accepted < COUNT, f"{accepted} of {COUNT} mutants were accepted")
