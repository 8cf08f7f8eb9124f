"""Stochastic singularity: finding which series the model relates exactly."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...support import Array, Kind, ModelError, listing
from .problem import Problem, Stretch

# A series is named if its term in the relation is at least this share of the largest.
NAMED_SHARE = 1e-6


class Singular(Exception):
    """The combination `weights` of a row's forecast errors, of sizes `sizes`, has no variance."""

    def __init__(self, weights: Array, sizes: Array) -> None:
        super().__init__(weights, sizes)
        self.weights = weights
        self.sizes = sizes


def singularity_error(
    singular: Singular,
    stretch: Stretch,
    history: Sequence[tuple[Stretch, Array, Array]],
    problem: Problem,
) -> ModelError:
    """The error for `singular`, given each earlier row's stretch, gain and error sizes.

    The forecasts are linear in the earlier rows, so following the weights back through the gains
    spells out the whole relation, including series that enter it only with a lag.
    """
    names, periods, row = problem.observations.names, problem.observations.periods, len(history) + 1
    terms = np.zeros((len(history) + 1, len(names)))  # by lag and series
    terms[0, stretch.series] = np.abs(singular.weights) * singular.sizes
    on_states = -singular.weights @ stretch.lagged[: len(stretch.series)]
    for lag, (past, gain, sizes) in enumerate(reversed(history), start=1):
        weights = on_states @ gain
        terms[lag, past.series] = np.abs(weights) * sizes
        on_states = np.concatenate([-weights, on_states]) @ past.lagged
    involved = terms > NAMED_SHARE * terms.max()
    involved[0, stretch.series[singular.weights.nonzero()[0][-1]]] |= not involved.any()

    related = list(compress(names, involved.any(axis=0)))
    lags = int(involved.any(axis=1).nonzero()[0][-1])
    if len(related) > 1:
        across = " across periods" if lags else ""
        fact = f"{listing(related)} are exactly related{across} in the model"
        hint = "drop one of these series, or declare a measurement error for it."
    else:
        what = "follows exactly from its own past" if lags else "never moves"
        fact = f"{listing(related)} {what} in the model"
        hint = "drop this series, or declare a measurement error for it."
    period = None if periods is None else periods[row - 1]
    place = f"row {row}" if period is None else f"period {period}"
    return ModelError(
        f"{fact}, so the data have no likelihood. This shows in {place}.",
        kind=Kind.STOCHASTIC_SINGULARITY,
        hint=hint,
        variables=related,
        values={"row": row} | ({} if period is None else {"period": period}),
    )
