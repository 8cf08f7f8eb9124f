"""What our stored formats have in common: a name and a version at the start."""

from collections.abc import Mapping

from .errors import ModelError
from .files import FilePath
from .kinds import Kind


def check_header(header: Mapping[str, object], name: str, latest: int, path: FilePath) -> None:
    """Refuse a file that is not in the format `name`, or is in a later version of it."""
    version = header.get("version")
    if header.get("format") != name or type(version) is not int or version < 1:
        raise damaged(path, name, "it does not start with that format and a version")
    if version > latest:
        raise ModelError(
            f"`{path}` has version {version} of the format, and this release reads up to "
            f"version {latest}.",
            kind=Kind.NEWER_FILE,
            hint="upgrade macroblocks.",
        )


def damaged(path: FilePath, name: str, cause: str) -> ModelError:
    return ModelError(
        f"`{path}` is damaged, or is not a stored {name} ({cause[:120].rstrip('.')}).",
        kind=Kind.DAMAGED_FILE,
        hint="restore it from a copy, or name another file. It was left as it is.",
    )
