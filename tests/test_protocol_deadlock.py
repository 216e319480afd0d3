"""Random protocols: no run of one that the compiler accepts can get stuck.

The model has no merge. Each role does anything that fits what it has seen, and every order of their
steps is tried, with room for one message between each pair of roles.
"""

import random
import re

from support import CURSIVE_1, ProjectTest, assembly

ROLES = "ABC"
DONE = "done"


def random_steps(chance, depth):
    """A step is a list of branches, each a message and what follows it, or None to start again."""
    steps = []
    for _ in range(chance.randint(0 if depth else 1, 2)):
        sender = chance.choice(ROLES)
        others = ROLES.replace(sender, "")
        count = chance.choice([1, 2]) if depth < 2 else 1
        branches = []
        for label in chance.sample("xyz", count):
            first, second = chance.sample(others, 2)
            rest = [[((sender, second, label), [])]] if count > 1 and chance.random() < 0.8 else []
            if count > 1:
                rest += random_steps(chance, depth + 1)
                rest += [None] * (bool(branches) and chance.random() < 0.4)
            branches.append(((sender, first, label), rest))
        steps.append(branches)
    return steps


def text_of(steps):
    lines = []
    for step in steps:
        bodies = ["%s -> %s: %s()\n" % message + text_of(rest) for message, rest in step or []]
        if len(bodies) > 1:
            lines.append(f"choice {step[0][0][0]} {{\n" + "} or {\n".join(bodies) + "}\n")
        else:
            lines.append(bodies[0] if step else "-> @Start\n")
    return "".join(lines)


class Model:
    def __init__(self, steps):
        self.turns = [None]
        self.turns[0] = self.turns[self.link(steps, DONE)]

    def link(self, steps, after):
        for step in reversed(steps):
            if step:
                self.turns.append([(message, self.link(rest, after)) for message, rest in step])
            after = len(self.turns) - 1 if step else 0
        return after

    def options(self, role, turns):
        """For each thing that the role may do next, the turns that could follow."""
        found, seen, pending = {}, set(), list(turns)
        while pending:
            turn = pending.pop()
            if turn == DONE:
                found[DONE] = set()
            elif turn not in seen:
                seen.add(turn)
                for message, after in self.turns[turn]:
                    if role in message[:2]:
                        found.setdefault(message, set()).add(after)
                    else:
                        pending.append(after)
        return found

    def moves(self, places, queued):
        for index, role in enumerate(ROLES):
            for action, after in self.options(role, places[index]).items():
                moved = places[:index] + (frozenset(after),) + places[index + 1:]
                if action == DONE:
                    yield moved, queued
                elif action[1] == role and action in queued:
                    yield moved, queued - {action}
                elif action[0] == role and all(other[:2] != action[:2] for other in queued):
                    yield moved, queued | {action}

    def can_stick(self):
        pending = [((frozenset([0]),) * len(ROLES), frozenset())]
        seen = set(pending)
        while pending:
            places, queued = pending.pop()
            following = set(self.moves(places, queued))
            if not following and (any(places) or queued):
                return True
            pending += following - seen
            seen |= following
        return False


class Deadlock(ProjectTest):
    def test_an_accepted_protocol_never_sticks(self):
        chance = random.Random(1)
        protocols = [random_steps(chance, 0) for _ in range(200)]
        self.project(CURSIVE_1 + assembly(), "public procedure main(_ctx: Context) {}\n")
        for number, steps in enumerate(protocols):
            self.write(f"src/p{number}.cursive",
                       f"protocol P{number}(A, B, C) {{\n@Start {{\n{text_of(steps)}}}\n}}\n")
        report = self.cursive("check", "--diagnostics=short").stderr
        errors = re.findall(r"(E-\w+-\d+).*/p(\d+)\.cursive", report)
        self.assertEqual({code for code, _ in errors}, {"E-PAR-9030", "E-PAR-9031"})
        refused = {int(number) for _, number in errors}
        stuck = {number for number, steps in enumerate(protocols) if Model(steps).can_stick()}
        self.assertEqual(stuck - refused, set())
        self.assertGreater(len(stuck), 30)
        self.assertGreater(len(protocols) - len(refused), 30)
