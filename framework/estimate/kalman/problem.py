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
        The known mean of each series, in one row or in a row for each period; zero by default.
    error_variances, error_correlations
        Of the series' measurement errors; by default there are none, or they are independent.
    periods
        What errors call each row; its number by default.
    presample
        How many rows are filtered but left out of the log-likelihood.
    first_variance
        If given, the states and the measured variables of the first row are independent with this
        variance, whatever the model says. The other variables are zero there.
    """

    values: Array
    variables: Indices
    names: Sequence[str]
    means: Array | None = attrs.field(default=None, kw_only=True)
    error_variances: Array | None = attrs.field(default=None, kw_only=True)
    periods: Sequence[object] | None = attrs.field(default=None, kw_only=True)
    error_correlations: Array | None = attrs.field(default=None, kw_only=True)
    presample: int = attrs.field(default=0, kw_only=True)
    first_variance: float | None = attrs.field(default=None, kw_only=True)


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
    error_root: Array  # the measurement errors are this times the next entries of z
    first: Array | None  # under a `first_variance`, the first row's variables are this times z

    def first_shocks(self, variables: Array) -> Array:
        """Under a `first_variance`, the innovations that go with the first row's `variables`."""
        assert self.observations.first_variance
        weights = variables @ self.system.impact / self.observations.first_variance
        return self.system.shock_covariance @ weights


def lay_out(system: StateSpace, observations: Observations) -> Problem:
    data, error_variances = _checked(observations)
    if not len(system.states):  # LAPACK refuses empty matrices; a state with no effect is harmless
        system = attrs.evolve(system, states=np.zeros(1, dtype=np.intp))
    variables = np.asarray(observations.variables, dtype=np.intp)
    rows = np.concatenate([variables, system.states])
    lagged = system.transition.take(rows, 0).take(system.states, 1)

    shock_root = square_root(system.shock_covariance)
    error_root = _error_root(observations, error_variances)
    shocks, errors = len(shock_root), len(shock_root) + error_root.shape[1]
    # At least a column for each series, so that every step's triangular factor is square.
    noise = np.zeros((len(rows), max(errors, len(variables))))
    noise[:, :shocks] = system.impact.take(rows, 0).dot(shock_root)
    noise[: len(variables), shocks:errors] = error_root
    laws = [(lagged, noise)] * 2  # of the first stretch, and of the later ones

    missing = np.isnan(data)
    changes = (missing[1:] != missing[:-1]).any(axis=1).nonzero()[0] + 1 if missing.any() else ()
    bounds, first = {0, *changes, min(observations.presample, len(data)), len(data)}, None
    if observations.first_variance is not None:
        drawn = np.unique(rows)
        first = np.zeros((len(system.transition), errors + len(drawn)))
        first[drawn, errors + np.arange(len(drawn))] = observations.first_variance**0.5
        laws[0] = np.zeros(lagged.shape), first[rows]
        laws[0][1][: len(variables), shocks:errors] = error_root
        bounds.add(1)

    stretches = []
    for start, stop in pairwise(sorted(bounds)):
        lagged, noise = laws[bool(start)]
        series = (~missing[start]).nonzero()[0]
        kept = np.concatenate([series, np.arange(len(variables), len(rows))])
        noise = noise.take(kept, 0)
        stretches.append(
            Stretch(
                start=int(start),
                series=series,
                variables=variables[series],
                data=data[start:stop].take(series, 1),
                lagged=lagged.take(kept, 0),
                noise=noise,
                noise_size=np.sqrt((noise * noise).sum(axis=1)),
            )
        )
    return Problem(
        system=system,
        start=unconditional(system),
        observations=observations,
        shock_root=shock_root,
        error_variances=error_variances,
        stretches=tuple(stretches),
        error_root=error_root,
        first=first,
    )


def _error_root(observations: Observations, variances: Array) -> Array:
    """A row for each series, and a column for each that has a measurement error."""
    noisy, correlations = variances.nonzero()[0], observations.error_correlations
    root = np.zeros((len(variances), len(noisy)))
    if not len(noisy):
        return root
    if correlations is None:
        root[noisy, np.arange(len(noisy))] = np.sqrt(variances[noisy])
        return root
    among = correlations[np.ix_(noisy, noisy)]
    if not np.isfinite(among).all() or np.linalg.eigvalsh(among)[0] < -1e-12:
        names = [observations.names[series] for series in noisy.tolist()]
        raise ModelError(
            f"the measurement errors of {listing(names)} cannot have these correlations.",
            kind=Kind.INADMISSIBLE_PARAMETER,
            hint="make their correlations or covariances smaller.",
            variables=names,
        )
    root[noisy] = np.sqrt(variances[noisy])[:, None] * square_root(among)
    return root


def _checked(observations: Observations) -> tuple[Array, Array]:
    """The data less their means, and the variances of the measurement errors."""
    count = len(observations.variables)
    values = np.asarray(observations.values, dtype=float)
    means, variances = (
        np.zeros(count) if given is None else np.asarray(given, dtype=float)
        for given in (observations.means, observations.error_variances)
    )
    shapes = [values.shape[1:], (len(observations.names),), means.shape[-1:], variances.shape]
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
        faulty = np.isinf(values).any(axis=0) | ~np.isfinite(np.atleast_2d(means)).all(axis=0)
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
