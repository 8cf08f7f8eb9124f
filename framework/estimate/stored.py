"""What files that are read have in common: their path and, if we wrote them, their version."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from ..errors import ModelError

FilePath = str | os.PathLike[str]


def as_path(path: object, example: str) -> Path:
    """With `~` as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(
            f"`path` must be the name of a file, not {type(path).__name__}.",
            hint=f"write it as '{example}'.",
        )
    return Path(os.path.expanduser(path))


def check_header(header: Mapping[str, object], name: str, latest: int, path: FilePath) -> None:
    """Refuse a file that is not in the format `name`, or is in a later version of it."""
    version = header.get("version")
    if header.get("format") != name or type(version) is not int or version < 1:
        raise damaged(path, name, "it does not start with that format and a version")
    if version > latest:
        raise ModelError(
            f"`{path}` has version {version} of the format, and this release reads up to "
            f"version {latest}.",
            kind="newer file",
            hint="upgrade macroblocks.",
        )


def damaged(path: FilePath, name: str, cause: str) -> ModelError:
    return ModelError(
        f"`{path}` is damaged, or is not a stored {name} ({cause[:120].rstrip('.')}).",
        kind="damaged file",
        hint="restore it from a copy, or name another file. It was left as it is.",
    )
