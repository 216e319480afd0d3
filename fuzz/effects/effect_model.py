"""What the generated programs mean: scopes, unwinding, handlers and the lines that are printed.

Running code is a Python generator. It yields a `Request` for each `perform` and `yield`, and is
sent the answer. To abandon it is to raise `Abandoned` in it.
"""

from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace

PANIC_STATUS = 6


class Panic(Exception):
    pass


class Abandoned(Exception):
    pass


class Returned(Exception):
    pass


@dataclass(frozen=True)
class Request:
    effect: str
    number: int
    strand: int


Running = Generator[Request, int, int]


@dataclass
class Trace:
    lines: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    cancellations: int = 0
    # The strands of which only the balance is known, as when a cancellation may cut one short.
    unsure: set[int] = field(default_factory=set)
    # The strand of each line, in order.
    used: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Frame:
    trace: Trace
    strand: int
    variables: dict[str, list[int]]
    cleanups: ExitStack

    def log(self, sign: str, number: int) -> int:
        self.trace.lines[self.strand].append(f"{sign} {number}")
        self.trace.used.append(self.strand)
        return number

    def own(self, number: int) -> None:
        """Makes a token that lasts until the scope ends."""
        self.cleanups.callback(self.log, "-", self.log("+", number))

    def branch(self, number: int) -> "Frame":
        return replace(self, strand=(self.strand * 1009 + number) % 2**64)

    def declare(self, name: str, number: int) -> "Frame":
        return replace(self, variables=self.variables | {name: [number]})

    def get(self, name: str) -> int:
        return self.variables[name][0]

    def mix_into(self, name: str, number: int) -> None:
        self.variables[name][0] = mix(self.get(name), number)


Action = Callable[[Frame], Running]
Resume = Callable[[int], Running]


def mix(a: int, b: int) -> int:
    return (a * 31 + b) % 10007


def done(number: int) -> Running:
    yield from ()
    return number


def in_scope(frame: Frame, action: Action) -> Running:
    with ExitStack() as cleanups:
        result = yield from action(replace(frame, cleanups=cleanups))
    return result


def abandon(body: Running) -> None:
    with suppress(Abandoned):
        body.throw(Abandoned())


def finish(body: Running) -> int:
    """Runs code that lets no effect out."""
    try:
        request = next(body)
    except StopIteration as end:
        return int(end.value)
    raise AssertionError(f"{request} has no handler")


def handle(
    body: Running, effect: str, clause: Callable[[Request, Resume], Running], on_return: Resume
) -> Running:
    """A deep handler. A clause that ends before it has resumed abandons the body."""

    def resume(answer: int | None) -> Running:
        try:
            while True:
                try:
                    request = next(body) if answer is None else body.send(answer)
                except StopIteration as end:
                    result: int = end.value
                    break
                if request.effect == effect:
                    return (yield from clause(request, resume))
                answer = yield request
        finally:
            abandon(body)
        return (yield from on_return(result))

    return resume(None)


def run_tasks(trace: Trace, tasks: list[Running], is_cancelled: bool) -> list[int]:
    """Runs each to its end, or to the sleep that is cancelled, and then raises any panic."""
    results, first, has_panicked = [], len(trace.used), False
    for task in tasks:
        try:
            with suppress(Abandoned):
                results.append(finish(task))
        except Panic:
            has_panicked = True
    if has_panicked or is_cancelled:
        trace.cancellations += 1
        trace.unsure.update(trace.used[first:])
    if has_panicked:
        raise Panic
    return results


def predict(action: Action) -> tuple[int, Trace]:
    """The exit status, and what is printed."""
    frame = Frame(Trace(), 1, {}, ExitStack())
    try:
        frame.log("=", finish(action(frame)))
    except Panic:
        return PANIC_STATUS, frame.trace
    return 0, frame.trace
