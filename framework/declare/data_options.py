"""How a model meets its data: the file, the part of it that is used, and the filter's start."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve, fields, frozen

from ..support import Kind, ModelError, shortened, whole_number


@frozen
class DataFile:
    """`path` may lack its extension. `sheet` is a name, or a position from 1."""

    path: Path
    sheet: str | int = 1
    cell_range: str | None = None


@frozen
class DataOptions:
    """Named as in Dynare. `Solution.filter` says what each means."""

    first_obs: int | None = None
    nobs: int | None = None
    presample: int = 0
    prefilter: bool = False
    lik_init: int = 1
    loglinear: bool = False
    logdata: bool = False

    def overridden(self, given: Mapping[str, Any]) -> DataOptions:
        """With the options that a user gave, checked. None stands for one that was not given."""
        changes = {name: _checked(name, v) for name, v in given.items() if v is not None}
        if changes.pop("diffuse_filter", False) and changes.setdefault("lik_init", 3) == 2:
            raise ModelError(
                "`diffuse_filter` and `lik_init=2` ask for different starts of the filter.",
                kind=Kind.INVALID_SAMPLE,
                hint="keep one.",
            )
        return evolve(self, **changes) if changes else self

    @property
    def stated(self) -> list[str]:
        """Those that differ from the defaults, as `name=value`."""
        values = ((each, getattr(self, each.name)) for each in fields(DataOptions))
        return [f"{each.name}={value}" for each, value in values if value != each.default]


def _checked(name: str, value: object) -> Any:
    if name in ("first_obs", "nobs", "presample"):
        return whole_number(value, name, least=int(name != "presample"))
    choices = (1, 2, 3) if name == "lik_init" else (False, True)
    if not isinstance(value, int | np.integer | np.bool_) or value not in choices:
        raise ModelError(
            f"`{name}` is {shortened(repr(value), 40)}.",
            hint=f"choose from {', '.join(map(str, choices))}.",
        )
    return int(value) if name == "lik_init" else bool(value)
