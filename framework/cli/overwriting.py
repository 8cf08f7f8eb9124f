"""No output of a command may take the place of another, or of a file that the command reads."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import click

from ..support import Kind, ModelError
from .loading import file_of

_opened: ContextVar[list[str] | None] = ContextVar("opened", default=None)


@contextmanager
def sparing_inputs(sources: Sequence[str]) -> Iterator[None]:
    """Load the models within this. What they include, import or read is only known afterwards."""
    given = click.get_current_context().params
    paths = [value for value in given.values() if isinstance(value, Path)]
    taken = set(map(_identity, filter(None, [*map(file_of, sources), given.get("data_file")])))
    for path in paths:
        if _identity(path) in taken and not _is_device(path):
            raise _refusal(f"`{path}` is named twice, and an output would overwrite it.")
        taken.add(_identity(path))
    existing = [path for path in paths if os.path.isfile(os.path.expanduser(path))]
    if not existing:
        yield
        return
    _listen()
    opened: list[str] = []
    token = _opened.set(opened)
    try:
        yield
    finally:
        _opened.reset(token)
    read = set(map(_identity, {*opened, *_imported()}))
    for path in existing:
        if _identity(path) in read:
            raise _refusal(f"the model is read from `{path}`, and an output would overwrite it.")


def spare_data(files: Iterable[Path]) -> None:
    """`files` are where a model looks for its own data."""
    taken = set(map(_identity, files))
    for path in click.get_current_context().params.values():
        if isinstance(path, Path) and _identity(path) in taken:
            raise _refusal(f"the model looks for its data in `{path}`, so no output may go there.")


@cache
def _listen() -> None:
    """The user's Python may read a file by any means, and Python reports them all here."""

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and (opened := _opened.get()) is not None:
            file, _, flags = arguments
            if not isinstance(file, int) and not flags & os.O_WRONLY:
                opened.append(os.path.abspath(os.fsdecode(file)))

    sys.addaudithook(note)


def _imported() -> Iterable[str]:
    """A module that was compiled before is imported without opening its source."""
    files = (getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()])
    return [file for file in files if isinstance(file, str)]


def _identity(path: str | Path) -> object:
    """The same for every name of a file, also where the case of letters does not count."""
    path = os.path.expanduser(path)
    try:
        status = os.stat(path)
        if status.st_ino:
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return os.path.normcase(os.path.realpath(path))


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _refusal(message: str) -> ModelError:
    return ModelError(
        message, kind=Kind.UNWRITABLE_FILE, hint="give each output a file of its own."
    )
