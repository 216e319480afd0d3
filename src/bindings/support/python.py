from __future__ import annotations

import ctypes as _ctypes
import dataclasses as _dataclasses
import enum as _enum
import operator as _operator
import os as _os
import struct as _struct
import threading as _threading
import typing as _typing
from collections.abc import Callable, Sequence
from typing import Any, Generic

_T = _typing.TypeVar("_T")
_E = _typing.TypeVar("_E", bound=_enum.IntEnum)
_P = _typing.TypeVar("_P", bound="Pointer")
_U = _typing.TypeVar("_U", bound="_Union")


class CursiveError(Exception):
    """The library caught a panic, or refused an argument. `status` is as in its C header."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.message = message
        self.status = status

    def __str__(self) -> str:
        return self.message


@_dataclasses.dataclass
class Ref(Generic[_T]):
    """Holds a value that a call may replace."""

    value: _T


@_dataclasses.dataclass(frozen=True)
class Pointer:
    """A raw pointer that is not null. Nothing checks that its target is still there."""

    address: int


def _expect(value: object, kind: Any, name: str, wanted: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


class _Codec(Generic[_T]):
    """Turns values of one type into the library's bytes, refusing what its guards would."""

    size: int
    ctype: Any = None  # If ctypes has the type.
    formats = ""  # Of buffers whose items need no check, if they have this size.

    def pack(self, value: Any, name: str) -> bytes:
        raise NotImplementedError

    def unpack(self, data: bytes) -> _T:
        raise NotImplementedError

    def fallback(self) -> bytes:
        """Any valid value, for a callback that has raised an exception."""
        return bytes(self.size)

    def updater(self, target: Any, name: str) -> Callable[[bytes], object]:
        """For a `unique` argument: what stores its new value."""
        return lambda data: vars(target).update(vars(self.unpack(data)))

    def pack_all(self, values: Any, name: str) -> bytes:
        if isinstance(values, str) or not hasattr(values, "__len__"):
            raise TypeError(f"{name} must be a sequence, not {type(values).__name__}")
        return b"".join([self.pack(item, f"{name}[{i}]") for i, item in enumerate(values)])

    def unpack_all(self, data: bytes, count: int) -> list[_T]:
        return [self.unpack(data[i * self.size:(i + 1) * self.size]) for i in range(count)]


class _Nothing(_Codec[None]):
    size = 0

    def pack(self, value: Any, name: str) -> bytes:
        return b""

    def unpack(self, data: bytes) -> None:
        return None


class _Integer(_Codec[int]):
    def __init__(self, bits: int, signed: bool) -> None:
        self.size, self.signed = bits // 8, signed
        self.ctype = getattr(_ctypes, f"c_{'int' if signed else 'uint'}{bits}", None)
        self.formats = "bhilqn" if signed else "BHILQN"
        self.least = -(1 << bits - 1) if signed else 0
        self.most = self.least + (1 << bits) - 1

    def pack(self, value: Any, name: str) -> bytes:
        if not hasattr(value, "__index__"):
            _expect(value, int, name, "an int")
        number = _operator.index(value)
        if not self.least <= number <= self.most:
            raise OverflowError(f"{name} must be from {self.least} to {self.most}")
        return number.to_bytes(self.size, "little", signed=self.signed)

    def unpack(self, data: bytes) -> int:
        return int.from_bytes(data, "little", signed=self.signed)


class _Float(_Codec[float]):
    def __init__(self, letter: str, ctype: Any) -> None:
        self.layout = _struct.Struct(f"<{letter}")
        self.size, self.ctype, self.formats = self.layout.size, ctype, letter

    def pack(self, value: Any, name: str) -> bytes:
        if not hasattr(value, "__float__"):
            _expect(value, float, name, "a float")
        try:
            return self.layout.pack(float(value))
        except OverflowError:
            raise OverflowError(f"{name} is too large for {self.size * 8} bits") from None

    def unpack(self, data: bytes) -> float:
        return float(self.layout.unpack(data)[0])


class _Bool(_Codec[bool]):
    size, ctype = 1, _ctypes.c_bool

    def pack(self, value: Any, name: str) -> bytes:
        _expect(value, bool, name, "a bool")
        return bytes([value])

    def unpack(self, data: bytes) -> bool:
        return data[0] != 0


class _Char(_Codec[str]):
    size, ctype = 4, _ctypes.c_uint32

    def pack(self, value: Any, name: str) -> bytes:
        _expect(value, str, name, "a str")
        if len(value) != 1 or "\ud800" <= value <= "\udfff":
            raise ValueError(f"{name} must be one character, and no surrogate")
        return str.encode(value, "utf-32-le")

    def unpack(self, data: bytes) -> str:
        return data.decode("utf-32-le")


_nothing, _bool, _char = _Nothing(), _Bool(), _Char()
_i8, _i16, _i32, _i64, _i128 = (_Integer(8 << step, True) for step in range(5))
_u8, _u16, _u32, _u64, _u128 = (_Integer(8 << step, False) for step in range(5))
_f16 = _Float("e", None)
_f32 = _Float("f", _ctypes.c_float)
_f64 = _Float("d", _ctypes.c_double)


class _Enum(_Codec[_E]):
    def __init__(self, kind: type[_E], tag: _Integer) -> None:
        self.kind, self.tag, self.size, self.ctype = kind, tag, tag.size, tag.ctype

    def pack(self, value: Any, name: str) -> bytes:
        if type(value) is not int:
            _expect(value, self.kind, name, f"a {self.kind.__name__}")
        elif value not in list(self.kind):
            raise ValueError(f"{name} is {value}, which is no {self.kind.__name__}")
        return self.tag.pack(value, name)

    def unpack(self, data: bytes) -> _E:
        return self.kind(self.tag.unpack(data))

    def fallback(self) -> bytes:
        return self.tag.pack(list(self.kind)[0], "")


class _Address(_Codec["_P | None"]):
    size, ctype = 8, _ctypes.c_uint64

    def __init__(self, kind: type[_P]) -> None:
        self.kind: type[_P] = kind

    def pack(self, value: Any, name: str) -> bytes:
        if value is None:
            return bytes(self.size)
        _expect(value, self.kind, name, f"a {self.kind.__name__} or None")
        return _u64.pack(value.address, name)

    def unpack(self, data: bytes) -> _P | None:
        address = _u64.unpack(data)
        return self.kind(address) if address else None


class _Array(_Codec["list[_T]"]):
    def __init__(self, item: _Codec[_T], count: int) -> None:
        self.item: _Codec[_T] = item
        self.count, self.size = count, item.size * count

    def pack(self, value: Any, name: str) -> bytes:
        data = self.item.pack_all(value, name)
        if len(data) != self.size:
            raise ValueError(f"{name} must have {self.count} items, not {len(value)}")
        return data

    def unpack(self, data: bytes) -> list[_T]:
        return self.item.unpack_all(data, self.count)

    def updater(self, target: Any, name: str) -> Callable[[bytes], object]:
        _expect(target, list, name, "a list")
        return lambda data: target.__setitem__(slice(None), self.unpack(data))


class _Record(_Codec[_T]):
    def __init__(self, kind: type[_T], size: int, *fields: tuple[str, _Codec[Any], int]) -> None:
        self.kind, self.size, self.fields = kind, size, fields

    def pack(self, value: Any, name: str) -> bytes:
        _expect(value, self.kind, name, f"a {self.kind.__name__}")
        data = b""
        for field, codec, offset in self.fields:
            data = data.ljust(offset, b"\0") + codec.pack(getattr(value, field), f"{name}.{field}")
        return data.ljust(self.size, b"\0")

    def unpack(self, data: bytes) -> _T:
        return self.kind(*[codec.unpack(data[at:at + codec.size]) for _, codec, at in self.fields])


class _Boxed(_Codec[Any]):
    """A `unique` argument of a type that Python cannot change in place."""

    def __init__(self, inner: _Codec[Any]) -> None:
        self.inner, self.size = inner, inner.size

    def pack(self, value: Any, name: str) -> bytes:
        _expect(value, Ref, name, "a Ref")
        return self.inner.pack(value.value, f"{name}.value")

    def unpack(self, data: bytes) -> Any:
        return Ref(self.inner.unpack(data))


class _Union:
    """Its fields share their bytes. Give it one by name, and the other bytes are zero."""

    _data = b""

    def __init__(self, **field: object) -> None:
        if len(field) > 1 or not all(name in vars(type(self)) for name in field):
            raise TypeError(f"{type(self).__name__} takes one of its fields")
        for name, value in field.items():
            setattr(self, name, value)


class _Overlay(Generic[_T]):
    def __init__(self, name: str, codec: _Codec[_T]) -> None:
        self.name, self.codec = name, codec

    def __get__(self, union: _Union, owner: object = None) -> _T:
        return self.codec.unpack(union._data.ljust(self.codec.size, b"\0")[:self.codec.size])

    def __set__(self, union: _Union, value: _T) -> None:
        union._data = self.codec.pack(value, self.name)


class _Overlaid(_Codec[_U]):
    def __init__(self, kind: type[_U], size: int) -> None:
        self.kind, self.size = kind, size

    def pack(self, value: Any, name: str) -> bytes:
        _expect(value, self.kind, name, f"a {self.kind.__name__}")
        return bytes(value._data).ljust(self.size, b"\0")

    def unpack(self, data: bytes) -> _U:
        union = self.kind()
        union._data = data
        return union


class _Thread(_threading.local):
    raised: BaseException | None = None  # By a callback, during the call that is under way.


_thread = _Thread()


class _Function(_Codec[Any]):
    """A pointer to a function of scalars. The library may keep one, so none is ever freed."""

    size, ctype = 8, _ctypes.c_uint64

    def __init__(self, nullable: bool, result: _Codec[Any], *parameters: _Codec[Any]) -> None:
        self.nullable, self.result, self.parameters = nullable, result, parameters
        self.prototype = _ctypes.CFUNCTYPE(result.ctype, *[codec.ctype for codec in parameters])
        self.made: dict[object, Any] = {}

    def answer(self, function: Any, words: Sequence[object]) -> object:
        data = self.result.fallback()
        try:
            if _thread.raised is None:
                pairs = zip(self.parameters, words)
                result = function(*[each.unpack(bytes(each.ctype(word))) for each, word in pairs])
                data = self.result.pack(result, "the result of a callback")
        except BaseException as error:
            _thread.raised = error
        return self.result.ctype.from_buffer_copy(data).value if data else None

    def pack(self, value: Any, name: str) -> bytes:
        if value is None and self.nullable:
            return bytes(self.size)
        _expect(value, Callable, name, "callable")
        key = value if value.__hash__ else id(value)
        if key not in self.made:
            self.made.setdefault(key, self.prototype(lambda *words: self.answer(value, words)))
        return bytes(self.made[key])

    def unpack(self, data: bytes) -> Any:
        address = _u64.unpack(data)
        if not address:
            return None
        parameters = [_Value(f"argument {i + 1}", each) for i, each in enumerate(self.parameters)]
        return _Export(self.prototype(address), _Returned(self.result), *parameters)


class _Call:
    def __init__(self) -> None:
        self.words: list[Any] = []  # As ctypes takes them.
        self.updates: list[Callable[[], object]] = []
        self.extents: list[tuple[str, int, int, bool]] = []

    def claim(self, name: str, start: int, size: int, writable: bool) -> None:
        for other, its_start, its_end, is_written in self.extents:
            if (writable or is_written) and max(start, its_start) < min(start + size, its_end):
                raise ValueError(f"{name} overlaps {other}, and one of them may be written")
        self.extents.append((name, start, start + size, writable))

    def lend(self, data: bytes) -> memoryview:
        """Passes the address of a copy that is aligned for any type, and returns the copy."""
        memory = (_ctypes.c_longdouble * (len(data) // 16 + 1))()
        _ctypes.memmove(memory, data, len(data))
        self.words.append(memory)
        return memoryview(memory).cast("B")[:len(data)]


# A record, a union or a number that ctypes lacks travels as words of eight bytes, each of which is
# for an integer register (i) or for one of floats (f). ctypes would choose wrongly for some.
_WORDS: dict[str, Any] = {"i": _ctypes.c_uint64, "f": _ctypes.c_double}


def _structure(kinds: Sequence[Any]) -> Any:
    fields = [(f"word{i}", kind) for i, kind in enumerate(kinds)]
    return type("Words", (_ctypes.Structure,), {"_fields_": fields})


class _Parameter:
    def give(self, value: Any, call: _Call) -> None:
        raise NotImplementedError


class _Value(_Parameter):
    def __init__(self, name: str, codec: _Codec[Any], words: str = "") -> None:
        self.name, self.codec = name, codec
        self.kinds = [codec.ctype] if codec.ctype else [_WORDS[word] for word in words]

    def give(self, value: Any, call: _Call) -> None:
        data = self.codec.pack(value, self.name) + bytes(8)
        call.words += [kind.from_buffer_copy(data, 8 * i) for i, kind in enumerate(self.kinds)]


class _Stacked(_Value):
    """A value that is too large for registers, or for those that are left."""

    def __init__(self, name: str, codec: _Codec[Any], words: str) -> None:
        super().__init__(name, codec, words)
        self.kinds = [_structure(self.kinds or [_ctypes.c_char * codec.size])]


class _Pointed(_Parameter):
    def __init__(self, name: str, codec: _Codec[Any], writable: bool) -> None:
        self.name, self.codec, self.writable = name, codec, writable

    def give(self, value: Any, call: _Call) -> None:
        copy = call.lend(self.codec.pack(value, self.name))
        call.claim(self.name, id(value), 1, self.writable)
        if self.writable:
            update = self.codec.updater(value, self.name)
            call.updates.append(lambda: update(bytes(copy)))


class _Items(_Pointed):
    def view(self, value: Any) -> memoryview | None:
        """Its buffer, if that has the library's own layout."""
        try:
            view = memoryview(value)
        except TypeError:
            return None
        letter = view.format.lstrip("@=<")
        fits = len(letter) == 1 and letter in self.codec.formats
        return view if fits and view.itemsize == self.codec.size else None

    def give_buffer(self, view: memoryview, call: _Call) -> None:
        if view.nbytes and view.c_contiguous and not view.readonly:
            memory = (_ctypes.c_char * view.nbytes).from_buffer(view)
            if _ctypes.addressof(memory) % self.codec.size == 0:
                call.claim(self.name, _ctypes.addressof(memory), view.nbytes, self.writable)
                call.words.append(memory)
                return
        if self.writable and (view.nbytes or view.readonly):
            raise TypeError(f"{self.name} must be writable, contiguous and aligned")
        call.lend(view.tobytes())

    def give(self, value: Any, call: _Call) -> None:
        if type(value) is bytes and self.codec is _u8 and not self.writable:
            call.words += [value, _ctypes.c_size_t(len(value))]
        elif (view := self.view(value)) is not None:
            self.give_buffer(view, call)
            call.words.append(_ctypes.c_size_t(view.nbytes // view.itemsize))
        else:
            if self.writable:
                _expect(value, list, self.name, "a list, or a buffer of the right items")
            _expect(value, Sequence, self.name, "a sequence")
            count = len(value)
            _Pointed(self.name, _Array(self.codec, count), self.writable).give(value, call)
            call.words.append(_ctypes.c_size_t(count))


class _Text(_Parameter):
    def __init__(self, name: str) -> None:
        self.name = name

    def give(self, value: Any, call: _Call) -> None:
        _expect(value, str, self.name, "a str")
        data = str.encode(value)
        call.words += [data, _ctypes.c_size_t(len(data))]


class _Returned(Generic[_T]):
    """A result that comes in registers."""

    def __init__(self, codec: _Codec[_T], words: str = "") -> None:
        self.codec = codec
        kinds = [codec.ctype] if codec.ctype else [_WORDS[word] for word in words]
        self.ctype = _structure(kinds) if kinds else None

    def obtain(self, function: Any, call: _Call) -> _T:
        result = function(*call.words)
        data = bytes(result) if self.ctype else b""
        return self.codec.unpack(data.ljust(self.codec.size, b"\0")[:self.codec.size])


class _Stored(_Returned[_T]):
    """One that comes through a hidden first parameter."""

    def obtain(self, function: Any, call: _Call) -> _T:
        result = call.lend(bytes(self.codec.size))
        function(call.words[-1], *call.words[:-1])
        return self.codec.unpack(bytes(result))


class _Caught(_Returned[_T]):
    """One that comes through a last parameter, if the status is 0."""

    def __init__(self, codec: _Codec[_T], last_error: Any) -> None:
        self.codec, self.ctype, self.last_error = codec, _ctypes.c_int32, last_error
        last_error.restype = _ctypes.c_char_p

    def obtain(self, function: Any, call: _Call) -> _T:
        result = b"" if isinstance(self.codec, _Nothing) else call.lend(bytes(self.codec.size))
        status = function(*call.words)
        if status:
            raise CursiveError(self.last_error().decode(errors="replace"), status)
        return self.codec.unpack(bytes(result))


class _Export(Generic[_T]):
    def __init__(self, function: Any, result: _Returned[_T], *parameters: _Parameter) -> None:
        self.function, self.result, self.parameters = function, result, parameters
        function.argtypes, function.restype = None, result.ctype

    def __call__(self, *values: object) -> _T:
        if len(values) != len(self.parameters):
            raise TypeError(f"expected {len(self.parameters)} arguments, not {len(values)}")
        call = _Call()
        for parameter, value in zip(self.parameters, values):
            parameter.give(value, call)
        try:
            return self.result.obtain(self.function, call)
        finally:
            raised, _thread.raised = _thread.raised, None
            for update in call.updates:
                update()
            if raised is not None:
                raise raised


def _load(name: str, built_in: str) -> _ctypes.CDLL:
    """The library beside this file, or where it is built, or else where the system looks."""
    here = _os.path.dirname(_os.path.realpath(__file__))
    paths = [_os.path.join(here, folder, name) for folder in (".", built_in)]
    try:
        return _ctypes.CDLL([*filter(_os.path.exists, paths), name][0])
    except OSError as error:
        raise ImportError(f"{error}; `cursive build` makes the library") from None


def _find(library: _ctypes.CDLL, symbol: str) -> Any:
    """An export's symbol ends in its fingerprint, so one that has changed is not found."""
    try:
        return library[symbol]
    except AttributeError:
        raise ImportError(
            f"this wrapper is for another version of {library._name}, in which "
            f"`{symbol.split('.')[0]}` has changed or gone; "
            "run `cursive build` and `cursive bindings --to python` again"
        ) from None
