"""What all the scopes of one reading share: the folder, the limits and the global variables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

from ...data.reading.mfile_loading import Loader, NotLoaded
from ...data.reading.mfile_matrices import NotEvaluated
from ...support import ModelError
from ..language.limits import MOST_MATLAB_STEPS
from ..language.values import Unknown
from .evaluating import Struct, Thing, settled
from .programs import Folder, Instruction
from .tracing import Trace, TracingArithmetic

STRUCTURES = ("M_", "oo_", "options_")  # in which Dynare keeps the model and its results


class Variables(Protocol):
    def get(self, name: str, /) -> Thing | None: ...

    def __setitem__(self, name: str, value: Thing, /) -> None: ...

    def keys(self) -> Iterable[str]: ...


class Unfollowed(Exception):
    """A statement that cannot be followed, and that could change any variable of its scope."""

    def __init__(self, instruction: Instruction, why: str = "") -> None:
        self.place = instruction.place
        self.reason = f"`{instruction}`, which {why or 'is not run'}"


class Session:
    """`base` are the variables of the .mod file. `ignored` hears of what has no effect here."""

    def __init__(
        self, folder: Folder, base: Variables, trace: Trace, ignored: Callable[[Instruction], None]
    ) -> None:
        self.folder, self.base, self.ignored = folder, base, ignored
        self.arithmetic = TracingArithmetic(trace)
        self.shared = set(STRUCTURES)  # the names that are global in the .mod file
        self.globals: dict[str, Thing] = {}  # those that only functions share
        self.steps_left, self.depth = MOST_MATLAB_STEPS, 0
        self.saved: dict[str, dict[str, Thing] | None] = {}  # None if the content is not known
        self.may_have_saved = False
        self.undefined: Callable[[str], Unknown | None] = lambda name: None  # why, if it is known
        self._loader = Loader(folder.path, self.arithmetic)

    @property
    def steps_taken(self) -> int:
        return MOST_MATLAB_STEPS - self.steps_left

    def save(self, words: Sequence[str], variables: Variables) -> None:
        """Nothing is written. A later `load` must not find an older file in its place."""
        file, *names = [word for word in words if not word.startswith("-")] or ["matlab"]
        is_plain = all(map(str.isidentifier, names)) and not {"-append", "-struct"} & set(words)
        kept = {name: settled(variables.get(name)) for name in names or variables.keys()}
        self.saved[_stem(file)] = kept if is_plain else None

    def may_write(self, file: str) -> bool:
        """Whether the file on the disk may be older than the one that Dynare would read."""
        return self.may_have_saved or _stem(file) in self.saved

    def saved_in(self, file: str) -> dict[str, Thing] | None:
        return None if self.may_have_saved else self.saved.get(_stem(file))

    def load(self, words: Sequence[str]) -> dict[str, Thing]:
        file, *names = [word for word in words if not word.startswith("-")] or [""]
        if (kept := self.saved_in(file)) is not None:
            return {name: x for name, x in kept.items() if name in names or not names}
        if self.may_write(file):
            raise NotEvaluated("it loads a file that an earlier line may have written")
        try:
            return _nested(self._loader.variables(words))
        except NotLoaded as fault:
            raise NotEvaluated(f"it {fault}") from None
        except ModelError as error:
            raise NotEvaluated(error.message.rstrip(".")) from None

    def loaded(self, words: Sequence[str]) -> Thing:
        """What `x = load(...)` gives: a struct, or the numbers of a text file."""
        variables = self.load(words)
        is_text = _stem(words[0]) not in self.saved and not self._loader.is_binary(words[0])
        return next(iter(variables.values())) if is_text else variables


def _stem(file: str) -> str:
    return Path(file.replace("\0", "")).stem.lower()


def _nested(flat: Mapping[str, Thing]) -> dict[str, Thing]:
    """None stands for what is not read. MATLAB rounds all arithmetic on integer types."""
    whole: dict[str, Thing] = Struct()
    for key, value in flat.items():
        *path, last = key.split(".")
        struct = whole
        for name in path:
            if not isinstance(struct.get(name), dict):
                struct[name] = Struct()
            struct = struct[name]
        if isinstance(value, np.ndarray) and value.dtype.kind in "iu":
            value = None
        struct.setdefault(last, value[0] if type(value) is tuple and len(value) == 1 else value)
    return whole
