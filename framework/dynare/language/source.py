"""A file's text, the places in it, and the errors and notices that name them."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ...support import Kind, ModelError, read_bounded
from .limits import MOST_BYTES

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_MOST_LISTED = 8


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, message: str, kind: Kind, hint: str) -> ModelError:
        return self.locate(ModelError(message, kind=kind, hint=hint))

    def locate(self, error: ModelError) -> ModelError:
        """`error` with this place, unless it has one."""
        if "line" in error.values:
            return error
        return error.about(f"in {self}", values={"file": self.file, "line": self.line})


class Line(NamedTuple):
    place: Place
    text: str


@contextmanager
def at(place: Place) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise place.locate(error) from None


def unsupported(what: str, hint: str) -> ModelError:
    return ModelError(f"{what} is not supported.", kind=Kind.UNSUPPORTED, hint=hint)


def read_lines(path: Path, shown: str) -> list[Line]:
    """`shown` is what messages call the file."""
    if not os.path.isfile(path):  # a file may name a pipe or a device, which would never end
        raise ModelError(
            f"there is no file `{path}`.", kind=Kind.MISSING_FILE, hint="check the path."
        )
    content = read_bounded(path, MOST_BYTES, absent=Kind.UNREADABLE_FILE)
    text = _decoded(content).replace("\r\n", "\n").replace("\r", "\n")
    lines = enumerate(text.replace("\ufeff", "").split("\n"), 1)
    return [Line(Place(shown, number), line) for number, line in lines]


def _decoded(content: bytes) -> str:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return content.decode(encoding, errors="replace")
    # Line by line, as a file that has been through several editors may hold both encodings.
    lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(map(_decoded_line, lines))


def _decoded_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("latin-1")


class Notices:
    """What was ignored or is worth knowing, under one heading for each kind."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._items: dict[str, dict[str, Place | None]] = {}

    def add(self, heading: str, item: str, place: Place | None = None) -> None:
        self._items.setdefault(heading, {}).setdefault(item, place)

    def __bool__(self) -> bool:
        return bool(self._items)

    def __str__(self) -> str:
        return "\n".join([f"reading {self._file}:", *(f"- {line}" for line in self.lines())])

    def lines(self) -> Iterator[str]:
        for heading, items in self._items.items():
            told = [f"`{item}`{self._where(place)}" for item, place in items.items()]
            more = f" and {len(told) - _MOST_LISTED} more" if len(told) > _MOST_LISTED else ""
            yield f"{heading}: {', '.join(told[:_MOST_LISTED])}{more}."

    def _where(self, place: Place | None) -> str:
        if place is None:
            return ""
        return f" (line {place.line})" if place.file == self._file else f" ({place})"
