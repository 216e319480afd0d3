"""Programs of handlers, generators and tasks. Each piece is made as text and as its own model."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import indent

from effect_model import (
    Abandoned, Action, Frame, Panic, Request, Resume, Returned, Running, abandon, done, handle,
    in_scope, mix, run_tasks,
)

SUPPORT = Path(__file__).with_name("support.cursive")
EFFECTS = ["Ask", "Give", "Take"]
DEEPEST = 5


@dataclass(frozen=True)
class Piece:
    text: str
    run: Action


@dataclass(frozen=True)
class Site:
    """What code may do at one place."""

    variables: tuple[str, ...] = ()
    effects: frozenset[str] = frozenset()
    depth: int = 0
    may_panic: bool = True
    may_sleep: bool = False
    may_yield: bool = False
    may_return: bool = False

    def inner(self) -> "Site":
        """For a body or a clause of a handler, which no jump leaves."""
        return replace(self, may_yield=False, may_return=False)

    def apart(self) -> "Site":
        """For a task or a generator, which no effect leaves."""
        return replace(self.inner(), variables=(), effects=frozenset())


def braces(*lines: str) -> str:
    return "{\n" + indent("\n".join(line for line in lines if line), "    ") + "\n}"


class Program:
    def __init__(self, seed: int) -> None:
        self.seed, self.chance = seed, random.Random(seed)
        self.procedures: list[str] = []
        self.count = 0
        self.budget = self.chance.randint(20, 90)
        self.has_tasks = self.chance.random() < 0.5
        self.entry = self.call(Site(may_panic=self.chance.random() < 0.5), "1", lambda _: 1)

    def number(self) -> int:
        self.count += 1
        return self.count

    def atom(self, site: Site) -> tuple[str, Callable[[Frame], int]]:
        name, number = self.chance.choice(site.variables), self.chance.randrange(100)
        return f"mix({name}, {number})", lambda frame: mix(frame.get(name), number)

    def condition(self, site: Site, odds: int) -> tuple[str, Callable[[Frame], bool]]:
        text, value = self.atom(site)
        return f"{text} % {odds} == 0", lambda frame: value(frame) % odds == 0

    def statements(self, site: Site) -> Piece:
        """They declare their tokens in the scope that they are run in."""
        count = self.chance.randint(1, 4) if site.depth else 6
        pieces = [self.statement(replace(site, depth=site.depth + 1)) for _ in range(count)]

        def run(frame: Frame) -> Running:
            for piece in pieces:
                yield from piece.run(frame)
            return 0

        return Piece("\n".join(piece.text for piece in pieces), run)

    def statement(self, site: Site) -> Piece:
        self.budget -= 1
        nests = self.budget > 0 and site.depth < DEEPEST
        weights: dict[Callable[[Site], Piece], float] = {
            self.token: 4, self.defer: 1, self.note: 1,
            self.perform: 9 * bool(site.effects), self.yield_one: 6 * site.may_yield,
            self.panic: 0.7 * site.may_panic * (site.depth > 1),
            self.sleep: 2 * site.may_sleep, self.leave: 0.5 * site.may_return * (site.depth > 1),
        }
        if nests:
            weights |= {
                self.repeat: 1.5, self.branch: 1, self.use_call: 3, self.handler: 6,
                self.consume: 2, self.yield_from: 2 * site.may_yield,
                self.spawn: 1.5 * self.has_tasks, self.dispatch: self.has_tasks,
                self.cancel: self.has_tasks,
            }
        return self.chance.choices(list(weights), list(weights.values()))[0](site)

    def use(self, site: Site, value: Piece, before: str = "") -> Piece:
        name, result = self.chance.choice(site.variables), f"r{self.number()}"

        def run(frame: Frame) -> Running:
            frame.mix_into(name, (yield from value.run(frame)))
            return 0

        lines = [before, f"let {result}: i64 = {value.text}", f"{name} = mix({name}, {result})"]
        return Piece("\n".join(line for line in lines if line), run)

    def body(self, site: Site, start: str) -> tuple[str, Callable[[Frame, int], Running]]:
        """A block with a variable of its own, which is its value."""
        name = f"v{self.number()}"
        inner = self.statements(replace(site, variables=(name, *site.variables)))

        def run(frame: Frame, first: int) -> Running:
            frame = frame.declare(name, first)
            try:
                yield from in_scope(frame, inner.run)
            except Returned as returned:
                return int(returned.args[0])
            return frame.get(name)

        return f"var {name}: i64 = {start}\n{inner.text}\n{name}", run

    def token(self, _: Site) -> Piece:
        number = self.number()

        def run(frame: Frame) -> Running:
            frame.own(number)
            return done(0)

        return Piece(f"let _t{number} = log~>token({number})", run)

    def defer(self, _: Site) -> Piece:
        number = self.number()

        def run(frame: Frame) -> Running:
            frame.cleanups.callback(frame.log, "=", number)
            return done(0)

        return Piece(f"defer {{ log~>note({number}) }}", run)

    def note(self, site: Site) -> Piece:
        text, value = self.atom(site)
        return Piece(f"log~>note({text})", lambda frame: done(frame.log("=", value(frame))))

    def jump(self, site: Site, odds: int, text: str, make: Callable[[Frame], Exception]) -> Piece:
        test, holds = self.condition(site, odds)

        def run(frame: Frame) -> Running:
            if holds(frame):
                raise make(frame)
            return done(0)

        return Piece(f"if {test} {{ {text} }}", run)

    def panic(self, site: Site) -> Piece:
        return self.jump(site, 2, "fail([0])", lambda _: Panic())

    def sleep(self, site: Site) -> Piece:
        return self.jump(site, 1, "log.ctx.clock~>sleep(HOUR)", lambda _: Abandoned())

    def leave(self, site: Site) -> Piece:
        text, value = self.atom(site)
        return self.jump(site, 2, f"return {text}", lambda frame: Returned(value(frame)))

    def repeat(self, site: Site) -> Piece:
        turns, inner = self.chance.randint(2, 3), self.statements(site)

        def run(frame: Frame) -> Running:
            for _ in range(turns):
                yield from in_scope(frame, inner.run)
            return 0

        return Piece(f"loop _i{self.number()} in 0..{turns} {braces(inner.text)}", run)

    def branch(self, site: Site) -> Piece:
        (test, holds), inner = self.condition(site, 2), self.statements(site)
        return Piece(f"if {test} {braces(inner.text)}",
                     lambda frame: in_scope(frame, inner.run) if holds(frame) else done(0))

    def call(self, site: Site, argument: str, value: Callable[[Frame], int]) -> Piece:
        name = f"p{self.seed}_{self.number()}"
        text, run = self.body(replace(site.inner(), variables=(), may_return=True), "first")
        row = f" performs {', '.join(sorted(site.effects))}" if site.effects else ""
        self.procedures.append(f"procedure {name}(log: Log, first: i64) -> i64{row} {braces(text)}")
        return Piece(f"{name}(log, {argument})", lambda frame: run(frame, value(frame)))

    def use_call(self, site: Site) -> Piece:
        return self.use(site, self.call(site, *self.atom(site)))

    def perform(self, site: Site) -> Piece:
        effect, (text, value) = self.chance.choice(sorted(site.effects)), self.atom(site)

        def run(frame: Frame) -> Running:
            number = frame.log("+", value(frame)) if effect == "Give" else value(frame)
            answer = yield Request(effect, number, frame.strand)
            return frame.log("-", answer) if effect == "Take" else answer

        forms = {
            "Ask": f"perform Ask::ask({text})",
            "Give": f"perform Give::give(log~>token({text}))",
            "Take": f"(perform Take::take({text}))~>spend()",
        }
        return self.use(site, Piece(forms[effect], run))

    def clause(
        self, site: Site, effect: str
    ) -> tuple[str, Callable[[Frame, Request, Resume], Running]]:
        """It resumes last, or first, or never, or only sometimes."""
        kind = self.chance.choice(["tail", "tail", "general", "general", "abort", "either"])
        name, given = f"v{self.number()}", f"g{self.number()}"
        site = replace(site, variables=(name, *site.variables))
        before, (test, holds) = self.statements(site), self.condition(site, 3)
        after = self.statements(site) if kind == "general" else None
        # Unless they have a scope of their own, its tokens outlast a `resume` that is not last.
        is_scoped = self.chance.random() < 0.7
        answer = f"resume(log~>token({name}))" if effect == "Take" else f"resume({name})"
        endings = {"tail": answer, "abort": name,
                   "either": f"if {test} {{ {name} }} else {{ {answer} }}"}
        resumed = f"let r{name} = {answer}\n{name} = mix({name}, r{name})"
        ending = f"{resumed}\n{after.text}\n{name}" if after else endings[kind]

        def run(outer: Frame, request: Request, resume: Resume) -> Running:
            def steps(frame: Frame) -> Running:
                yield from in_scope(frame, before.run) if is_scoped else before.run(frame)
                number = frame.get(name)
                if kind == "abort" or (kind == "either" and holds(frame)):
                    return number
                if effect == "Take":
                    frame.log("+", number)
                if not after:
                    frame.cleanups.close()
                rest = yield from resume(number)
                if not after:
                    return rest
                frame.mix_into(name, rest)
                yield from after.run(frame)
                return frame.get(name)

            if effect == "Give":
                outer.log("-", request.number)
            return in_scope(outer.declare(name, request.number), steps)

        start = f"var {name}: i64 = {given}{'~>spend()' * (effect == 'Give')}"
        first = f"if true {braces(before.text)}" if is_scoped else before.text
        return f"{effect.lower()}({given}) => {braces(start, first, ending)}", run

    def handler(self, site: Site) -> Piece:
        effect, (start, value) = self.chance.choice(EFFECTS), self.atom(site)
        text, body = self.body(replace(site.inner(), effects=site.effects | {effect}), start)
        clause_text, clause = self.clause(site.inner(), effect)
        given = f"g{self.number()}"
        mapping = self.body(site.inner(), given) if self.chance.random() < 0.4 else None
        clauses = braces(clause_text, f"return {given} => {braces(mapping[0])}" if mapping else "")

        def run(frame: Frame) -> Running:
            return handle(body(frame, value(frame)), effect,
                          lambda request, resume: clause(frame, request, resume),
                          lambda result: mapping[1](frame, result) if mapping else done(result))

        return self.use(site, Piece(f"handle {braces(text)} with {effect} {clauses}", run))

    def yield_one(self, site: Site) -> Piece:
        text, value = self.atom(site)

        def run(frame: Frame) -> Running:
            return (yield Request("yield", frame.log("+", value(frame)), frame.strand))

        return Piece(f"yield log~>token({text})", run)

    def generator(self, site: Site) -> Piece:
        """Its argument has a strand to itself, which must only balance."""
        number, (argument, value) = self.number(), self.atom(site)
        text, body = self.body(replace(site.apart(), may_yield=True), "first")
        name, (lines, _, last) = f"s{self.seed}_{number}", text.rpartition("\n")
        self.procedures.append(
            f"procedure {name}(log: Log, first: i64, move _kept: Token) -> "
            f"Sequence<Token> {braces(lines, f'let _last = {last}')}")

        def run(frame: Frame) -> Running:
            frame.trace.unsure.add(frame.branch(number).strand)
            return body(frame, value(frame))

        return Piece(f"{name}(log, {argument}, log~>branch({number})~>token({number}))", run)

    def yield_from(self, site: Site) -> Piece:
        source = self.generator(site)
        return Piece(f"yield from {source.text}", source.run)

    def consume(self, site: Site) -> Piece:
        """It may stop early, and then the generator is dropped with the scope."""
        source, inner, number = self.generator(site), self.statements(site), self.number()
        name, most = self.chance.choice(site.variables), self.chance.choice([0, 1, 2, 3, 9])

        def run(frame: Frame) -> Running:
            items = source.run(frame)
            frame.cleanups.callback(abandon, items)
            for _ in range(most):
                request = next(items, None)
                if not request:
                    break
                frame.mix_into(name, frame.log("-", request.number))
                yield from in_scope(frame, inner.run)
            return 0

        turn = braces(f"let Some(y{number}) = s{number}~>next() else {{ break }}",
                      f"{name} = mix({name}, y{number}~>spend())", inner.text)
        return Piece(f"var s{number} = {source.text}\nloop _i{number} in 0..{most} {turn}", run)

    def task(self, site: Site, ending: str = "") -> tuple[str, Piece]:
        """What goes before the block, and the task, which takes a token that was made there."""
        number, own, (start, value) = self.number(), self.number(), self.atom(site)
        inner = self.call(site.apart(), f"n{number}", value)
        before = (f"let n{number} = {start}\nlet l{number} = log~>branch({number})\n"
                  f"let t{number} = log~>branch({own})~>token({own})")
        call = inner.text.replace("(log,", f"(l{number},")

        def run(frame: Frame) -> Running:
            frame.branch(own).log("-", frame.branch(own).log("+", own))
            result = yield from inner.run(frame.branch(number))
            if ending.startswith("fail"):
                raise Panic
            return result

        lines = [f"let _own{number} = move t{number}", f"let r{number} = {call}", ending]
        return before, Piece(f"spawn {braces(*lines, f'r{number}')}", run)

    def spawn(self, site: Site) -> Piece:
        """If one task is sure to panic, another may sleep until that cancels it."""
        awake = replace(site, may_sleep=False)
        tasks = [self.task(awake) for _ in range(self.chance.randint(1, 3))]
        if site.may_panic and self.chance.random() < 0.2:
            tasks += [self.task(replace(site, may_sleep=True)), self.task(awake, "fail([0])")]
            self.chance.shuffle(tasks)
        number = self.number()
        waited = [index for index in range(len(tasks)) if self.chance.random() < 0.7]
        lines = [f"let {'_' * (index not in waited)}h{number}_{index} = {task.text}"
                 for index, (_, task) in enumerate(tasks)]
        total = " + ".join(["0", *(f"(wait h{number}_{index})" for index in waited)])

        def run(frame: Frame) -> Running:
            results = run_tasks(frame.trace, [task.run(frame) for _, task in tasks], False)
            return done(sum(results[index] for index in waited))

        block = Piece(f"parallel log.ctx.cpu {braces(*lines, total)}", run)
        return self.use(site, block, "\n".join(before for before, _ in tasks))

    def cancel(self, site: Site) -> Piece:
        number, calm = self.number(), replace(site, may_panic=False)
        tasks = [self.task(replace(calm, may_sleep=True)),
                 self.task(replace(calm, may_sleep=False), f"c{number}~>cancel()")]
        self.chance.shuffle(tasks)
        spawns = braces(*(f"let _h{self.number()} = {task.text}" for _, task in tasks))

        def run(frame: Frame) -> Running:
            run_tasks(frame.trace, [task.run(frame) for _, task in tasks], True)
            return done(0)

        lines = [*(before for before, _ in tasks), f"let c{number} = CancelToken::new()",
                 f"let _r{number} = parallel log.ctx.cpu [cancel: c{number}] {spawns}"]
        return Piece("\n".join(lines), run)

    def dispatch(self, site: Site) -> Piece:
        """Its results are either reduced, or stored and then added up."""
        count, (start, value) = self.chance.randint(0, 4), self.atom(site)
        first = self.count + 1
        self.count += count + 1
        inner = self.call(replace(site.apart(), may_sleep=False), f"n{first} + i{first} as i64",
                          lambda frame: frame.get("index"))
        call = inner.text.replace("(log,", f"(log~>branch({first} + i{first} as u64),")
        head, before = f"dispatch i{first} in 0..{count}usize", f"let n{first} = {start}"
        if self.chance.random() < 0.5:
            text = f"parallel log.ctx.cpu {braces(f'{head} [reduce: +] {braces(call)}')}"
        else:
            stores = braces(f"{head} {braces(f'o{first}[i{first}] = {call}')}")
            before += f"\nvar o{first} = [0i64; 4]\nparallel log.ctx.cpu {stores}"
            text = " + ".join(f"o{first}[{index}]" for index in range(4))

        def run(frame: Frame) -> Running:
            bodies = [inner.run(frame.branch(first + index).declare("index", value(frame) + index))
                      for index in range(count)]
            return done(sum(run_tasks(frame.trace, bodies, False)))

        return self.use(site, Piece(text, run), before)


def source(programs: list[Program]) -> str:
    """One project's worth of text. Its argument is the seed of the program to run."""
    arms = [f'"{program.seed}" => {program.entry.text}' for program in programs]
    choice = braces(*arms, '_ => panic("there is no such seed")')
    main = braces("let log = Log { ctx, strand: 1 }",
                  f"log~>note(match ctx.sys~>args()~>last()~>unwrap() {choice})")
    procedures = [text for program in programs for text in program.procedures]
    parts = [SUPPORT.read_text(), *procedures, f"public procedure main(ctx: Context) {main}\n"]
    return "\n\n".join(parts)
