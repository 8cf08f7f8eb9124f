"""One writer at a time for a file that a long run keeps replacing."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import ModelError
from .kinds import Kind

_PAUSE = 0.05  # seconds


@contextmanager
def sole_writer(path: Path, patience: float = 0.0) -> Iterator[None]:
    """Refuse `path` if another run holds it for longer than `patience` seconds.

    The lock is on a file beside it, and the system frees it however its process ends.
    """
    target = Path(os.path.realpath(path))
    lock = target.parent / f".{target.name}.lock"
    is_device = os.path.exists(target) and not os.path.isfile(target)
    for pauses_left in range(round(patience / _PAUSE), -1, -1):
        try:
            descriptor = None if is_device else _acquired(lock)
            break
        except BlockingIOError:
            if not pauses_left:
                raise ModelError(
                    f"another run is writing `{path}`.",
                    kind=Kind.FILE_IN_USE,
                    hint="wait for it to end, stop it, or name another file.",
                ) from None
            time.sleep(_PAUSE)
    try:
        yield
    finally:
        if descriptor is not None:
            _release(lock, descriptor)


def _acquired(lock: Path) -> int | None:
    """None where there are no locks, as in a folder that may only be read."""
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return None
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise BlockingIOError from None
        # Its last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(lock: Path, descriptor: int) -> None:
    if sys.platform == "win32":  # which removes no open file
        os.close(descriptor)
    with suppress(OSError):
        lock.unlink()
    if sys.platform != "win32":
        os.close(descriptor)
