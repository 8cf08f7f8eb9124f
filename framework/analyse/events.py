"""What can happen in a scenario: innovations, a variable held on a path, a bound."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from attrs import field, frozen

from ..support import ModelError, finite_number, shortened, whole_number

MOST_PLANNED_PERIODS = 1_000  # how far ahead an announcement, a hold or a bound may reach


def _listed(values: Any) -> list[object]:
    """A path is a list from `start` on, so labels that say otherwise must not be dropped."""
    labelled = isinstance(values, pd.Series) and [*values.index] != [*range(len(values))]
    if labelled or isinstance(values, dict | set):
        raise ModelError(
            "a path is read in order, not by its labels.",
            hint="give a list, such as `series.tolist()`, and the period of its first as `start`.",
        )
    if isinstance(values, np.ndarray):
        values = values.tolist()
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]


def _yes_or_no(announced: bool) -> bool:
    if not isinstance(announced, bool | np.bool_):
        raise ModelError(
            f"`announced` is {shortened(repr(announced), 40)}.", hint="give True or False."
        )
    return bool(announced)


def _sizes(size: float | Iterable[float] | None) -> tuple[float, ...] | None:
    return None if size is None else tuple(finite_number(value, "size") for value in _listed(size))


def _held_values(values: float | Iterable[float | None]) -> tuple[float | None, ...]:
    return tuple(
        None if value is None or value != value else finite_number(value, "values")
        for value in _listed(values)
    )


def _start(start: int) -> int:
    return whole_number(start, "start", least=0)


def _bound(bound: float) -> float:
    return finite_number(bound, "bound")


@frozen
class Shock:
    """An innovation of `size` in period `start`, or a list of sizes for the periods from there.

    `size` defaults to one standard deviation. Each value is unforeseen, unless `announced`: then
    all are known from period 0.
    """

    shock: str
    size: tuple[float, ...] | None = field(default=None, converter=_sizes)
    start: int = field(default=0, kw_only=True, converter=_start)
    announced: bool = field(default=False, kw_only=True, converter=_yes_or_no)


@frozen
class Hold:
    """`variable` held at `values` above its baseline in the periods from `start`; None is free.

    The innovation `by` takes whatever values this needs. Without one, the variable's own
    equation is set aside, or the one that `equation` names as `block.label`. Each period's hold is
    unforeseen, unless `announced`: then the whole path is known from period 0.
    """

    variable: str
    values: tuple[float | None, ...] = field(converter=_held_values)
    by: str | None = field(default=None, kw_only=True)
    start: int = field(default=0, kw_only=True, converter=_start)
    announced: bool = field(default=False, kw_only=True, converter=_yes_or_no)
    equation: str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.by is not None and self.equation is not None:
            raise ModelError("a hold has both `by` and `equation`.", hint="give one of them.")


@frozen
class LowerBound:
    """`variable = max(bound, what its equation says)`, with each spell foreseen, as in OccBin.

    `bound` is a deviation from the steady state. `equation`, as `block.label`, names the one that
    gives way, if it is not the one that determines the variable. That may be the equation which
    keeps a multiplier at zero: the spell then lasts while the multiplier pushes the variable up.
    """

    variable: str
    bound: float = field(converter=_bound)
    equation: str | None = field(default=None, kw_only=True)


@frozen
class UpperBound:
    """`variable = min(bound, what its equation says)`. In all else it is like `LowerBound`."""

    variable: str
    bound: float = field(converter=_bound)
    equation: str | None = field(default=None, kw_only=True)


Bound = LowerBound | UpperBound
Event = Shock | Hold | Bound
