"""Paths from users, reading a file up to a limit, and writing one whole or not at all."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import ModelError
from .kinds import Kind
from .wording import near_matches

FilePath = str | os.PathLike[str]


def as_path(path: object, example: str) -> Path:
    """With `~` as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(
            f"`path` must be the name of a file, not {type(path).__name__}.",
            hint=f"write it as '{example}'.",
        )
    return Path(os.path.expanduser(path))


def read_bounded(
    path: FilePath, most: int, *, absent: Kind = Kind.MISSING_FILE, large: Kind = Kind.PAST_A_LIMIT
) -> bytes:
    """The content of a file of at most `most` bytes. `absent` and `large` are kinds of error."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"cannot read `{path}`: {getattr(error, 'strerror', None) or error}.",
            kind=absent,
            hint=_hint_for_path(Path(path)),
        ) from None
    if len(content) > most:
        raise ModelError(
            f"`{path}` is past the limit of {most / 1e6:g} MB.",
            kind=large,
            hint="check that it is the right file, and keep only what the model needs.",
            values={"limit": most},
        )
    return content


def _hint_for_path(path: Path) -> str:
    try:
        near = near_matches(path.name, set(os.listdir(path.parent)) - {path.name})
    except (OSError, ValueError):
        near = []
    return f"did you mean `{near[0]}`?" if near else "give the path of a file on this computer."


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
            old = target.stat() if target.exists() else None
            if old:
                if not os.access(target, os.W_OK):
                    raise PermissionError(errno.EACCES, "it is read-only")
                draft.touch(0o600)  # so that a private file is at no time open to others
            yield draft
            if old:
                _hand_on(old, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(
            f"cannot write `{path}`: {error.strerror or error}.",
            kind=Kind.UNWRITABLE_FILE,
            hint=full_disk_hint(error)
            or "name a file that you may write to, in a folder that exists.",
        ) from error


def _hand_on(old: os.stat_result, draft: Path) -> None:
    """Give a draft the owners and the mode of the file that it replaces, as far as we may."""
    for owners in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, *owners)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


def full_disk_hint(error: OSError) -> str | None:
    if error.errno == errno.ENOSPC:
        return "the disk is full: free some space, or write to another disk."
    if error.errno == errno.EDQUOT:
        return "your quota of the disk is full: free some space, or write to another disk."
    return None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModelError(
            f"cannot make the folder `{folder}`: {error.strerror or error}.",
            kind=Kind.UNWRITABLE_FILE,
            hint=full_disk_hint(error) or "name a folder that you may write to.",
        ) from error
