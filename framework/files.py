"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import ModelError


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft to write to, which takes the place of `path` only if all goes well."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(6)}{target.suffix}"
    try:
        if Path(path).exists() and not Path(path).is_file():
            yield Path(path)  # a pipe or a device must not be replaced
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
