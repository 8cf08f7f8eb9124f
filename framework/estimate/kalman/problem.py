"""A model and its data, laid out for the filter.

With x the states and z a vector of independent standard normals, each row of data follows::

    [y_t]   [H]           [G]
    [x_t] = [A] x_{t-1} + [B] z_t

So only the states are carried from period to period, however many variables the model has.
"""

from collections.abc import Sequence
from itertools import compress, pairwise

import attrs
import numpy as np

from ...analyse.stationary import StateSpace, Unconditional, unconditional
from ...support import Array, Indices, Kind, ModelError, listing
from .factors import square_root


@attrs.frozen(eq=False)
class Observations:
    """``values[t] = means + s_t[variables] + error_t``, for p series.

    Attributes
    ----------
    values
        Periods by p, with NaN where a value is missing.
    variables
        For each series, the position in s of the variable that it measures.
    names
        What errors call each series.
    means
        The known mean of each series; zero by default.
    error_variances
        The variance of each series' independent measurement error; none by default.
    periods
        What errors call each row; its number by default.
    """

    values: Array
    variables: Indices
    names: Sequence[str]
    means: Array | None = attrs.field(default=None, kw_only=True)
    error_variances: Array | None = attrs.field(default=None, kw_only=True)
    periods: Sequence[object] | None = attrs.field(default=None, kw_only=True)


@attrs.frozen(eq=False)
class Stretch:
    """Consecutive rows in which the same series are present."""

    start: int  # the first row
    series: Indices  # which columns of the data
    variables: Indices  # the variables that they measure
    data: Array  # rows by series, less the means
    lagged: Array  # [H; A]
    noise: Array  # [G; B]
    noise_size: Array  # the standard deviation of each row of [G; B] z


@attrs.frozen(eq=False)
class Problem:
    """All that the filter needs. The first entries of z make the innovations."""

    system: StateSpace
    start: Unconditional
    observations: Observations
    shock_root: Array  # eps = shock_root @ z
    error_variances: Array
    stretches: tuple[Stretch, ...]


def lay_out(system: StateSpace, observations: Observations) -> Problem:
    data, error_variances = _checked(observations)
    if not len(system.states):  # LAPACK refuses empty matrices; a state with no effect is harmless
        system = attrs.evolve(system, states=np.zeros(1, dtype=np.intp))
    variables = np.asarray(observations.variables, dtype=np.intp)
    rows = np.concatenate([variables, system.states])
    lagged = system.transition.take(rows, 0).take(system.states, 1)

    shock_root = square_root(system.shock_covariance)
    shocks, noisy = len(shock_root), error_variances.nonzero()[0]
    # At least a column for each series, so that every step's triangular factor is square.
    noise = np.zeros((len(rows), max(shocks + len(noisy), len(variables))))
    noise[:, :shocks] = system.impact.take(rows, 0).dot(shock_root)
    noise[noisy, shocks + np.arange(len(noisy))] = np.sqrt(error_variances[noisy])
    noise_size = np.sqrt((noise * noise).sum(axis=1))

    missing = np.isnan(data)
    changes = (missing[1:] != missing[:-1]).any(axis=1).nonzero()[0] + 1 if missing.any() else ()
    stretches = []
    for start, stop in pairwise([0, *changes, len(data)]):
        series = (~missing[start]).nonzero()[0]
        kept = np.concatenate([series, np.arange(len(variables), len(rows))])
        stretches.append(
            Stretch(
                start=int(start),
                series=series,
                variables=variables[series],
                data=data[start:stop].take(series, 1),
                lagged=lagged.take(kept, 0),
                noise=noise.take(kept, 0),
                noise_size=noise_size[kept],
            )
        )
    return Problem(
        system=system,
        start=unconditional(system),
        observations=observations,
        shock_root=shock_root,
        error_variances=error_variances,
        stretches=tuple(stretches),
    )


def _checked(observations: Observations) -> tuple[Array, Array]:
    """The data less their means, and the variances of the measurement errors."""
    count = len(observations.variables)
    values = np.asarray(observations.values, dtype=float)
    means, variances = (
        np.zeros(count) if given is None else np.asarray(given, dtype=float)
        for given in (observations.means, observations.error_variances)
    )
    shapes = [values.shape[1:], (len(observations.names),), means.shape, variances.shape]
    if any(shape != (count,) for shape in shapes):
        raise ValueError(
            f"{count} variables are observed, but a row of values, the names, the means and the "
            f"error variances have the shapes {shapes}"
        )
    if not values.size:
        raise ModelError(
            "there are no observations.", kind=Kind.INVALID_DATA, hint="check the sample's dates."
        )
    if np.isinf(values).any() or not np.isfinite(means).all():
        faulty = np.isinf(values).any(axis=0) | ~np.isfinite(means)
        names = list(compress(observations.names, faulty))
        raise ModelError(
            f"a value or the mean of {listing(names)} is not finite.",
            kind=Kind.INVALID_DATA,
            hint="look for a log of zero or a division by zero, and leave that value missing.",
            variables=names,
        )
    usable = (variances >= 0) & (variances < np.inf)
    if not usable.all():
        names = list(compress(observations.names, ~usable))
        raise ModelError(
            f"the measurement error of {listing(names)} has a negative or non-finite variance.",
            kind=Kind.INVALID_MEASUREMENT_ERROR,
            hint="give a finite variance, or zero for no error.",
            variables=names,
        )
    return values - means, variances
