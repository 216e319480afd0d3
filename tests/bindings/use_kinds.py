"""Calls the library through its wrapper. It is typed, so that mypy checks the wrapper's types."""

import array
import ctypes
import threading
from collections.abc import Callable
from typing import Any

import kinds
from kinds import CursiveError, Mode, Point, Ref

unchecked: Any = kinds


def refused(kind: type[Exception], words: str, function: Callable[..., object], *given: Any) -> Any:
    try:
        function(*given)
    except kind as error:
        assert words in str(error), error
        return error
    raise AssertionError(f"{given} was accepted")


def shape(**changes: Any) -> kinds.Shape:
    made = kinds.Shape(False, [Point(1, 2), Point(3, 4)], Mode.FAST, "é", [[1, 2], [3, -4]], 9)
    vars(made).update(changes)
    return made


def values() -> None:
    assert kinds.add_all(-128, 255, -3, 4, -5, 6, -7, 8) == 130 and kinds.negate(5) == -5
    assert kinds.complement(1) == 2**64 - 2 and kinds.kinds_version() == 7
    assert kinds.scale(1.5, 2, True) == -3 and kinds.later("a", "😀") == "😀"
    assert kinds.other_mode(Mode.FAST) is Mode.VERY_SMALL
    assert kinds.reach(kinds.Suit.HEARTS) is kinds.Distance.FAR
    assert kinds.midpoint(Point(1, 2), Point(3, 6)) == Point(2, 4)
    assert kinds.next_shape(shape()) == shape(
        is_closed=True, corners=[Point(3, 4), Point(1, 2)], grid=[[1, 2], [4, -4]], serial=10
    )
    mixed = kinds.Mixed([[1, 2], [3, 4]], 0.25)
    assert kinds.weigh(100, 1, 2, 3, 4, 5, mixed) == 119.25
    assert kinds.heavier(mixed) == kinds.Mixed(mixed.counts, 0.5)
    assert kinds.spill(1, 2, 3, 4, 5, 6, mixed, 0.5) == 25.75
    assert kinds.double_wide(-(2**100)) == -(2**101) and kinds.double_half(1.25) == 2.5
    assert kinds.whole_of(kinds.Number(whole=-5)) == -5
    assert kinds.dot((1, 2, 3), [4, 5, 6]) == 32 and kinds.text_length("é\0") == 3
    assert kinds.checksum.__doc__ and "It wraps around." in kinds.checksum.__doc__
    assert Point.__doc__ == "A place in the plane."


def buffers() -> None:
    for data in b"\1\2\3", bytearray([1, 2, 3]), memoryview(b"\1_\2_\3")[::2], [1, 2, 3]:
        assert kinds.checksum(data) == 6
    assert kinds.checksum(b"") == kinds.checksum([]) == kinds.checksum(bytearray()) == 0
    target = bytearray(b"abcd")
    assert kinds.copy_bytes(memoryview(target)[2:], memoryview(target)[:2]) == 2
    assert target == b"abab"
    totals, more = array.array("i", [1, 2]), [10, 20]
    kinds.accumulate(totals, more)
    kinds.accumulate(more, array.array("b", [-1, 1]))
    assert (list(totals), more) == ([11, 22], [9, 21])
    points = [Point(1, 2), Point(3, 4)]
    kinds.flip_all(points)
    kinds.shift(points[0], 0.5)
    assert points == [Point(2.5, 1), Point(4, 3)]
    assert kinds.count_fast([Mode.FAST, Mode.VERY_SMALL, Mode.FAST]) == 2


def unique() -> None:
    a, b, items = Ref(1), Ref(2), [0, 0, 0]
    kinds.swap(a, b)
    kinds.count_up(items)
    assert (a.value, b.value, items) == (2, 1, [1, 2, 3])
    number, wide = kinds.Number(), kinds.Wide(1, -(2**60))
    kinds.store_real(number, 1.0)
    assert (number.real, number.whole) == (1.0, 0x3FF << 52)
    assert kinds.square_wide(wide) == wide.value == 2**120


def pointers() -> None:
    counter = kinds.counter_new(41)
    assert kinds.counter_next(counter) == 42 and kinds.counter_next(None) == -1
    assert counter and kinds.same_address(counter) == kinds.Pointer(counter.address)
    kinds.counter_free(counter)
    last = (ctypes.c_int64 * 2)(5, 0)
    assert kinds.sum_links(kinds.Link(2, kinds.Pointer(ctypes.addressof(last)))) == 7


def callbacks() -> None:
    assert kinds.apply(lambda n: n + 1, None, 1) == 2 and kinds.tripler()(5) == 15
    assert kinds.apply(kinds.halve, kinds.tripler(), 4) == 6
    assert kinds.run_hook(kinds.Hook(abs), -3) == 3
    refused(ZeroDivisionError, "", kinds.apply, lambda n: 1 // n, abs, 0)
    refused(OverflowError, "result of a callback", kinds.apply, lambda n: 2**31, None, 0)
    refused(CursiveError, "3 is odd", kinds.apply, kinds.halve, None, 3)
    refused(TypeError, "step must be callable", kinds.apply, None, None, 0)


def guards() -> None:
    refused(OverflowError, "value must be from -128 to 127", kinds.negate, 128)
    refused(OverflowError, "bits must be", kinds.complement, -1)
    refused(OverflowError, "data[1]", kinds.checksum, [1, 256])
    refused(OverflowError, "a is too large", kinds.scale, 1e300, 1, True)
    refused(TypeError, "an int, not float", kinds.negate, 1.0)
    refused(TypeError, "a bool", kinds.scale, 1, 1, 2)
    refused(TypeError, "a sequence", kinds.checksum, "text")
    refused(TypeError, "a str", kinds.text_length, b"\xff")
    refused(ValueError, "no Mode", kinds.other_mode, 1)
    refused(TypeError, "a Mode, not Suit", kinds.other_mode, kinds.Suit.CLUBS)
    refused(ValueError, "modes[1]", kinds.count_fast, array.array("I", [0, 3]))
    refused(ValueError, "shape.mode", kinds.next_shape, shape(mode=9))
    refused(ValueError, "shape.letter", kinds.next_shape, shape(letter="\ud800"))
    refused(ValueError, "shape.grid[1] must have 2", kinds.next_shape, shape(grid=[[1, 2], [3]]))
    refused(ValueError, "must have 3 items", kinds.dot, [1, 2], [1, 2, 3])
    refused(UnicodeEncodeError, "surrogate", kinds.text_length, "\udc80")
    refused(TypeError, "a Counter or None", kinds.counter_next, kinds.Pointer(8))
    refused(TypeError, "a Point", kinds.shift, None, 1)
    refused(TypeError, "a Ref", kinds.swap, 1, 2)
    refused(TypeError, "a list", kinds.count_up, (1, 2, 3))
    refused(TypeError, "writable", kinds.copy_bytes, b"ab", b"cd")
    refused(TypeError, "aligned", kinds.accumulate, memoryview(bytearray(5))[1:].cast("i"), [1])
    refused(TypeError, "one of its fields", lambda: kinds.Number(whole=1, real=1))
    data, items, ref = memoryview(bytearray(4)), [1], Ref(1)
    refused(ValueError, "source overlaps target", kinds.copy_bytes, data[1:], data[:2])
    refused(ValueError, "overlaps", kinds.accumulate, items, items)
    refused(ValueError, "overlaps", kinds.swap, ref, ref)


def panics() -> None:
    assert kinds.count_words("a b a") == 2 and unchecked.require(True) is None
    assert refused(CursiveError, "assert", kinds.require, False).status == 1
    done = []

    def fail(odd: int) -> None:
        for _ in range(200):
            refused(CursiveError, f"{odd} is odd", kinds.halve, odd)
        done.append(odd)

    threads = [threading.Thread(target=fail, args=[odd]) for odd in (1, 3, 5, 7)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(done) == 4


for part in values, buffers, unique, pointers, callbacks, guards, panics:
    part()
print("done")
