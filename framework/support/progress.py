"""A progress bar for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    total: int, description: str, *, shown: bool, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts finished work.

    Work that ends within a second shows no bar, and nor does work whose messages go to a file.
    """
    if not shown or not _is_watched():
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, desc=description, delay=1, leave=False) as bar:
        yield bar.update


def _is_watched() -> bool:
    """Whether stderr is a terminal or a notebook."""
    return "ipykernel" in sys.modules or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
