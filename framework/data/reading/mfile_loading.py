"""MATLAB's `load`, for files within one folder."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ...support import Kind, read_bounded
from .grids import MOST_BYTES, Reading
from .matfile import Value, is_matfile, mat_variables
from .mfile_matrices import Arithmetic, Matrix, NotEvaluated
from .mfile_statements import plain_matrix

_MOST_LOADS = 20


class NotLoaded(Exception):
    """What is wrong with a `load`, in words that can follow `line 3`."""


class Loader:
    def __init__(self, folder: Path, arithmetic: Arithmetic) -> None:
        self._folder, self._arithmetic = folder, arithmetic
        self._read: dict[Path, bytes] = {}

    def variables(self, words: Sequence[str]) -> dict[str, Value]:
        """What `load` with these words defines. A struct's field is named `s.field`."""
        name, *wanted = [word for word in words if word not in ("-ascii", "-mat")] or [""]
        if not all(map(str.isidentifier, wanted)):
            raise NotLoaded("gives `load` something other than a file and names")
        path, content = self._file(name)
        if self.is_binary(name):
            found = mat_variables(content, Reading(source=f"`{path}`"))
            self._arithmetic.spend(sum(getattr(value, "size", 1) for value in found.values()))
            return {k: v for k, v in found.items() if not wanted or k.partition(".")[0] in wanted}
        try:  # under the name that MATLAB gives it
            return {re.sub(r"\W", "_", re.sub(r"^(?=[\d_])", "X", path.stem)): self.table(name)}
        except NotEvaluated:
            raise NotLoaded(f"loads `{path.name}`, which is not plain numbers") from None

    def is_binary(self, name: str) -> bool:
        _, content = self._file(name)
        return is_matfile(content) or b"\0" in content

    def table(self, name: str) -> Matrix:
        path, content = self._file(name)
        text = content.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n")
        if (matrix := plain_matrix(text, Reading(source=f"`{path}`"))) is None:
            raise NotEvaluated(f"`{path.name}` is not a table of plain numbers")
        self._arithmetic.spend(matrix.size)
        return matrix

    def _file(self, name: str) -> tuple[Path, bytes]:
        if not re.fullmatch(r"[\w ./-]{1,200}", name):
            raise NotLoaded("loads something other than a file in the same folder")
        path = self._folder / (name if Path(name).suffix else f"{name}.mat")
        if not (os.path.isfile(path) and path.resolve().is_relative_to(self._folder.resolve())):
            raise NotLoaded(f"loads `{name}`, which is not in the same folder")
        if path not in self._read:
            if len(self._read) == _MOST_LOADS:
                raise self._arithmetic.reading.too_large("loads too many files", str(_MOST_LOADS))
            self._read[path] = read_bounded(path, MOST_BYTES, large=Kind.DATA_TOO_LARGE)
        self._arithmetic.spend(len(self._read[path]) / 20)
        return path, self._read[path]
