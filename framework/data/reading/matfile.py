"""The variables of a MATLAB `.mat` file, of versions 4 to 7.

Versions 5 to 7 are unpacked here. `scipy.io.loadmat` allocates whatever a header declares, and
one wrong byte can make it crash the interpreter.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

import numpy as np

from ...support import Array, FilePath, Kind, ModelError, read_bounded
from .grids import MEGABYTE, MOST_BYTES, MOST_UNPACKED_BYTES, Reading

Value: TypeAlias = np.ndarray | tuple[str, ...] | None
"""A matrix of floats, integers or truth values, one or more texts, or None for anything else."""

_HEADER = 128
_UNREAD = (b"MATLAB 7.3 MAT-file", b"\x89HDF", b"# Created by Octave", b"Octave-1-")
_BYTE_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}
_MOST_ARRAYS = 100_000
_MOST_DEPTH = 20
# The format's codes for what an element holds, and for the class of an array.
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBERS |= {12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _UTF8, _UTF16, _UTF32 = 14, 15, 16, 17, 18
_CELL, _STRUCT, _CHAR, _NUMERIC, _OBJECT = 1, 2, 4, range(6, 16), 17
_FLOATING = (6, 7)
_LOGICAL, _COMPLEX = 0x200, 0x800

_Element: TypeAlias = tuple[int, memoryview]


def read_arrays(path: FilePath) -> dict[str, Array]:
    """The real matrices of a file, as 2-D floats by name. A struct's field is named `s.field`."""
    variables = mat_variables(read_bounded(path, MOST_BYTES), Reading(source=f"`{path}`"))
    return {name: v.astype(float) for name, v in variables.items() if isinstance(v, np.ndarray)}


def is_matfile(content: bytes) -> bool:
    """Whether the content says so itself. Version 4 has no such mark."""
    return content.startswith((b"MATLAB 5.0 MAT-file", *_UNREAD))


def mat_variables(content: bytes, reading: Reading) -> dict[str, Value]:
    remedy = "load it in MATLAB or Octave, and save it again with `save('-v7', 'data.mat')`."
    if content.startswith(_UNREAD) or content[_HEADER - 4 : _HEADER] == b"\0\2IM":
        what = "Octave's own format" if b"Octave" in content[:20] else "HDF5 (MATLAB 7.3)"
        message = f"the variables are stored in {what}, which cannot be read."
        raise reading.error(Kind.UNREADABLE_FILE, message, remedy)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # numpy's and scipy's, on damaged numbers
            if b"\0" in content[:4]:
                return _version_4(content, reading)
            unpacker = _Unpacker(_BYTE_ORDERS[content[_HEADER - 4 : _HEADER]], reading)
            return dict(unpacker.variables(memoryview(content)[_HEADER:]))
    except ModelError:
        raise
    except Exception as error:  # damage surfaces as any error of struct, zlib, numpy or scipy
        raise reading.error(
            Kind.UNREADABLE_FILE,
            "the content is not a sound MATLAB file.",
            "copy the file again, or save it again from MATLAB or Octave.",
        ) from error


def _version_4(content: bytes, reading: Reading) -> dict[str, Value]:
    """scipy reads this version in Python, and takes no more memory than the file does."""
    from scipy.io import loadmat

    variables: dict[str, Value] = {}
    cells = 0
    for name, value in loadmat(io.BytesIO(content)).items():
        kind = value.dtype.kind if isinstance(value, np.ndarray) else "sparse"
        reading.check_cells(cells := cells + value.size)
        if kind == "U":
            variables[name] = tuple(text.strip() for text in value.tolist())
        else:
            variables[name] = value.astype(float) if kind in ("f", "i", "u") else None
    return variables


class _Unpacker:
    """Walks the elements of one file, and counts what they take."""

    def __init__(self, order: str, reading: Reading) -> None:
        self.order = order
        self.reading = reading
        self.unpacked = self.cells = self.arrays = 0

    def variables(self, content: memoryview) -> Iterator[tuple[str, Value]]:
        for kind, body in self._elements(content):
            if kind == _COMPRESSED:
                kind, body = next(self._elements(self._inflated(body)))
            if kind != _MATRIX:
                raise ValueError("a variable is not an array")
            # MATLAB keeps the insides of objects in a variable without a name.
            yield from ((name, value) for name, value in self._array(body, "", 0) if name)

    def _elements(self, content: memoryview) -> Iterator[_Element]:
        position = 0
        while position < len(content):
            kind, size = struct.unpack_from(f"{self.order}II", content, position)
            start, after = position + 8, position + 8 + size
            if kind >> 16:  # up to four bytes share eight with their tag
                kind, size, start, after = kind & 0xFFFF, kind >> 16, position + 4, position + 8
            if start + size > min(after, len(content)):
                raise ValueError("an element is cut short")
            yield kind, content[start : start + size]
            position = after if kind == _COMPRESSED else after + -size % 8 * (after > position + 8)

    def _inflated(self, body: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        content = stream.decompress(body, MOST_UNPACKED_BYTES - self.unpacked + 1)
        self.unpacked += len(content)
        if self.unpacked > MOST_UNPACKED_BYTES:
            limit = f"{MOST_UNPACKED_BYTES // MEGABYTE} MB"
            raise self.reading.too_large("unpacks to more than can be read", limit)
        if not stream.eof:
            raise ValueError("the checksum is missing")
        return memoryview(content)

    def _array(self, body: memoryview, name: str, depth: int) -> Iterator[tuple[str, Value]]:
        """The array under `name`, or else its own name. A struct gives each of its fields."""
        self.arrays += 1
        if self.arrays > _MOST_ARRAYS:
            raise self.reading.too_large("holds too many arrays", f"{_MOST_ARRAYS:,}")
        if not body:
            yield name, np.empty((0, 0))
            return
        parts = self._elements(body)
        flags = int(self._numbers(next(parts))[0])
        kind = flags & 0xFF
        shape = [] if kind == _OBJECT else self._numbers(next(parts))[:3].tolist()
        own_name = bytes(next(parts)[1]).decode("latin-1")
        name = name or own_name
        if len(shape) != 2 or flags & _COMPLEX or depth > _MOST_DEPTH:
            yield name, None
        elif min(shape) < 0:
            raise ValueError("a size is negative")
        elif kind in _NUMERIC:
            numbers = self._numbers(next(parts))
            self._count(numbers.size)
            held = bool if flags & _LOGICAL else float if kind in _FLOATING else numbers.dtype
            yield name, numbers.astype(held).reshape(shape, order="F")
        elif kind == _CHAR:
            self._count(max(math.prod(shape), shape[0]))
            text = self._text(*next(parts)) if min(shape) else ""
            yield name, tuple(text[row :: shape[0]].strip() for row in range(shape[0]))
        elif kind == _CELL:
            cells = islice(parts, math.prod(shape))
            yield name, self._texts(cells, depth) if min(shape) == 1 else None
        elif kind == _STRUCT and shape == [1, 1]:
            width, fields = int(self._numbers(next(parts))[0]), next(parts)[1]
            for start in range(0, len(fields), width):
                field = bytes(fields[start : start + width]).partition(b"\0")[0].decode("latin-1")
                yield from self._array(next(parts)[1], f"{name[:500]}.{field}", depth + 1)
        else:
            yield name, None

    def _count(self, cells: int) -> None:
        self.cells += cells
        self.reading.check_cells(self.cells)

    def _numbers(self, element: _Element) -> np.ndarray:
        kind, body = element
        return np.frombuffer(body, self.order + _NUMBERS[kind])

    def _text(self, kind: int, body: memoryview) -> str:
        end = "le" if self.order == "<" else "be"
        wide = {4: f"utf-16-{end}", _UTF16: f"utf-16-{end}", _UTF32: f"utf-32-{end}"}
        encoding = "utf-8" if kind == _UTF8 else wide.get(kind, "latin-1")
        return bytes(body).decode(encoding, errors="replace")

    def _texts(self, cells: Iterator[_Element], depth: int) -> tuple[str, ...] | None:
        texts: list[str] = []
        for _, body in cells:
            name, value = next(self._array(body, "cell", depth + 1), ("", None))
            if name != "cell" or not isinstance(value, tuple) or len(value) > 1:
                return None
            texts.append("".join(value))
        return tuple(texts)
