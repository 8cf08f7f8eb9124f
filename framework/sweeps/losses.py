"""The loss that a rule is judged by."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from ..api.model import Model
from ..api.solution import Solution
from ..support import (
    Kind,
    ModelError,
    as_number,
    finite_number,
    listing,
    raise_all,
    shortened,
    unknown,
)

Loss = Mapping[str, float] | Callable[[Solution], float]


def loss_function(loss: Loss, model: Model) -> Callable[[Solution], float]:
    """It gives a finite number, or raises a `ModelError`."""
    if callable(loss):
        return partial(_checked, loss)
    if not isinstance(loss, Mapping | pd.Series) or not len(loss):
        raise ModelError(
            "`loss` is neither weights nor a function.",
            hint="write weights on variances as {'pi': 1, 'y': 0.25}.",
        )
    weights = {name: finite_number(weight, f"loss[{name!r}]") for name, weight in loss.items()}
    known = model.variables
    raise_all([unknown("variable", name, known) for name in weights if name not in known])
    if min(weights.values()) < 0 or not any(weights.values()):
        raise ModelError(
            "the weights on variances must be positive or zero, and not all zero.",
            hint="for any other loss, give a function of the solution.",
        )
    return partial(_variances, {name: weight for name, weight in weights.items() if weight})


def _variances(weights: Mapping[str, float], solution: Solution) -> float:
    std = solution.moments().std
    if missing := [name for name in weights if math.isnan(std[name])]:
        raise ModelError(
            f"a unit root leaves {listing(missing)} without a variance.",
            kind=Kind.NO_LOSS,
            hint="put the weight on a growth rate, or on a cycle by a function.",
            variables=missing,
        )
    return float(sum(weight * std[name] ** 2 for name, weight in weights.items()))


def _checked(loss: Callable[[Solution], float], solution: Solution) -> float:
    result = loss(solution)
    if (number := as_number(result)) is None:
        raise ModelError(f"the loss is `{shortened(repr(result), 60)}`.", hint="return one number.")
    if not math.isfinite(number):
        raise ModelError(f"the loss is {number}.", kind=Kind.NO_LOSS, hint="check the function.")
    return number
