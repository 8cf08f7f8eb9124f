"""Paths from users, and writing a file whole or not at all."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import ModelError

FilePath = str | os.PathLike[str]


def as_path(path: object, example: str) -> Path:
    """With `~` as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(
            f"`path` must be the name of a file, not {type(path).__name__}.",
            hint=f"write it as '{example}'.",
        )
    return Path(os.path.expanduser(path))


@contextmanager
def whole_file(path: FilePath) -> Iterator[Path]:
    """Yield a draft to write to, which takes the place of `path` only if all goes well."""
    path = as_path(path, "folder/name")
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        if path.exists() and not path.is_file():
            yield path  # a pipe or a device must not be replaced
            return
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(
            f"cannot write `{path}`: {error.strerror or error}.",
            kind="unwritable file",
            hint="name a file in a folder that exists and that you may write to.",
        ) from error
