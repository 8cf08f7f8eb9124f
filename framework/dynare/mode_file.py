"""The estimates in a `mode_file`, which Dynare saved in an earlier run."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..support import Kind, ModelError, read_bounded


def read_mode(path: Path, in_order: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], float]:
    """By parameter, shock, variable or pair. A file without names follows `in_order`."""
    from ..data.reading.grids import MOST_BYTES, Reading
    from ..data.reading.matfile import mat_variables

    file = next(filter(os.path.isfile, [Path(f"{path}.mat"), path]), None)
    if file is None:
        raise ModelError("there is no such file.", kind=Kind.MISSING_FILE)
    stored = mat_variables(read_bounded(file, MOST_BYTES), Reading(source=f"`{file.name}`"))
    values, names = stored.get("xparam1"), stored.get("parameter_names")
    if not isinstance(values, np.ndarray):
        raise ModelError("it holds no `xparam1`.", kind=Kind.UNREADABLE_FILE)
    subjects = [_subject(name) for name in names] if isinstance(names, tuple) else in_order
    if len(subjects) != values.size:
        raise ModelError("its values cannot be matched to parameters.", kind=Kind.UNREADABLE_FILE)
    pairs = zip(subjects, values.astype(float).ravel().tolist(), strict=True)
    return {subject: value for subject, value in pairs if math.isfinite(value)}


def _subject(name: str) -> tuple[str, ...]:
    pair = re.fullmatch(r"corr (\w+), ?(\w+)", name)
    return tuple(sorted(pair.groups())) if pair else (name,)
