"""The values of a rule's parameters that make a loss least."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from attrs import frozen

from ..api.model import Model, calibrated_of
from ..present.text.tables import frame_text
from ..support import Array, Kind, ModelError, finite_number, listing, warn, whole_number
from ..support.workers import Workers, completed, started
from .losses import Loss, loss_function
from .points import MOST_POINTS, design
from .results import SOLVED, VALUE, Evaluator
from .running import INTERRUPTED, REASON, STATUS, run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWS_PER_PARAMETER, STARTS = 64, 3
_MOST_RESTARTS = 6
_NEAR = 1e-4  # of a parameter's range: so close to a bound or an edge counts as on it


class _Found(NamedTuple):
    loss: float
    shares: Array
    settled: bool  # a fresh search from there found no better


@frozen(eq=False)
class _Surface:
    """The loss over a box of parameters. It is infinite where there is no solution."""

    evaluator: Evaluator
    names: tuple[str, ...]
    low: Array
    high: Array

    def values(self, shares: Array) -> Array:
        """The point that lies at `shares` of each range."""
        return (self.low * (1 - shares) + self.high * shares).clip(self.low, self.high)

    def shares(self, values: Array) -> Array:
        return (values - self.low) / (self.high - self.low)

    def loss(self, shares: Array) -> float:
        point = dict(zip(self.names, self.values(shares).tolist(), strict=True))
        return float(self.evaluator.outcome((0, point)).rows[0].get(VALUE, math.inf))  # type: ignore[arg-type]


@frozen(eq=False, repr=False)
class OptimalRule:
    """The optimal simple rule, from `optimal_rule`.

    Attributes
    ----------
    model
        The model with the optimal parameter values.
    parameters
        The optimal value of each parameter.
    loss
        The loss under the optimal rule.
    initial_loss
        The loss of the model as it was given, or NaN if that model has no solution or no loss.
    at_bound
        The parameters that ended on a bound of their range.
    converged
        False if the search was interrupted, or ended while the loss was still falling.
    table
        The first sweep over the ranges. The search started from its best points.
    """

    model: Model
    parameters: pd.Series
    loss: float
    initial_loss: float
    at_bound: tuple[str, ...]
    converged: bool
    table: pd.DataFrame
    _initial: pd.Series
    _surface: _Surface

    def plot(self) -> Figure:
        """Return a figure of the loss over each parameter's range, with the others optimal."""
        from ..present.plots.sweeps import plot_profiles

        surface, profiles = self._surface, {}
        best = surface.shares(self.parameters.to_numpy())
        for number, name in enumerate(surface.names):
            line = np.tile(best, (62, 1))
            line[:, number] = np.sort([*np.linspace(0, 1, 61), best[number]])
            losses = [surface.loss(shares) for shares in line]
            profiles[name] = pd.Series(losses, surface.values(line)[:, number])
        title = f"{self.model.name}: the loss around the best rule"
        return plot_profiles(profiles, self.parameters, self.loss, title)

    def __repr__(self) -> str:
        columns = {"best": self.parameters, "initial": self._initial}
        table = pd.DataFrame(columns).assign(low=self._surface.low, high=self._surface.high)
        before = "" if math.isnan(self.initial_loss) else f", against {self.initial_loss:.6g}"
        heading = f"{self.model.name}: the best rule has a loss of {self.loss:.6g}{before}"
        bound = f"On a bound: {listing(self.at_bound)}." if self.at_bound else ""
        doubt = "" if self.converged else "The search did not converge."
        parts = [heading, frame_text(table, "{:.6g}".format), bound, doubt]
        return "\n\n".join(filter(None, parts))


def optimal_rule(
    model: Model,
    parameters: Mapping[str, tuple[float, float]],
    loss: Loss,
    *,
    draws: int | None = None,
    seed: int = 0,
    workers: Workers = 1,
    progress: bool = True,
) -> OptimalRule:
    """Find the optimal simple rule: the parameter values that minimise a loss.

    Only values that give a unique stable solution are considered. Ctrl-C returns the best rule so
    far, with a warning.

    Parameters
    ----------
    model
        The model that contains the rule.
    parameters
        The lowest and the highest value of each parameter to choose.
    loss
        Weights on the unconditional variances of variables, in the model's own units, such as
        ``{"pi": 1, "y": 0.25}``. It may also be a function from a `Solution` to a number.
    draws
        The number of evenly spread points to try, before the best three are refined by the
        Nelder-Mead method. The default is 64 for each parameter.
    seed
        The seed from which those points are drawn.
    workers
        The number of local processes, or a Dask client.
    progress
        Whether to show a progress bar.

    Returns
    -------
    OptimalRule
        The optimal values, their loss, and the model with these values.
    """
    surface = _surface(model, parameters, loss)
    names = list(surface.names)
    initial = model.parameters.reindex(names)
    sample = _sample(surface, initial.to_numpy(), draws, seed)
    with started(workers) as pool:
        table = run(surface.evaluator.function, design(model, sample), pool, progress)
        (least, shares, settled), stopped = _search(surface, table, pool, progress)
    if stopped:
        warn("The search was stopped. This is the best rule so far, and may not be the optimum.")
    else:
        _warn_of_limits(surface, shares, settled)
    best = pd.Series(surface.values(shares), names, name="value")
    return OptimalRule(
        model=model.with_parameters(**best.to_dict()),
        parameters=best,
        loss=least,
        initial_loss=float(surface.evaluator.outcome((0, {})).rows[0].get(VALUE, math.nan)),  # type: ignore[arg-type]
        at_bound=tuple(name for name, share in zip(names, shares, strict=True) if share in (0, 1)),
        converged=settled and not stopped,
        table=table,
        initial=initial,
        surface=surface,
    )


def _surface(model: Model, ranges: Mapping[str, Any], loss: Loss) -> _Surface:
    table = calibrated_of(model).system.parameters
    if not isinstance(ranges, Mapping) or not ranges:
        raise ModelError(
            "`parameters` gives no range to search.", hint="write it as {'phi_pi': (1, 5)}."
        )
    for name in ranges:
        if (within := table.within.get(name)) and within.whole:
            raise ModelError(
                f"`{name}` takes only whole numbers.", hint="`sweep` over it.", parameters=[name]
            )
    low, high = np.array([_range(name, ends) for name, ends in ranges.items()]).T
    return _Surface(Evaluator(loss_function(loss, model), [model]), tuple(ranges), low, high)


def _range(name: str, ends: Any) -> list[float]:
    numbers = [finite_number(end, name) for end in ends] if isinstance(ends, Iterable) else []
    if len(numbers) != 2 or not numbers[0] < numbers[1]:
        raise ModelError(
            f"the range of `{name}` is not two numbers in rising order.",
            hint="write it as (low, high).",
            parameters=[name],
        )
    return numbers


def _sample(surface: _Surface, initial: Array, draws: int | None, seed: int) -> pd.DataFrame:
    """A Latin hypercube, and the model's own rule if it lies within the ranges."""
    count = DRAWS_PER_PARAMETER * len(initial) if draws is None else draws
    count = whole_number(count, "draws", most=MOST_POINTS - 1)
    random = np.random.default_rng(whole_number(seed, "seed", least=0, most=2**128))
    strata = random.permuted(np.tile(np.arange(count), (len(initial), 1)), axis=1).T
    points = surface.values((strata + random.random(strata.shape)) / count)
    if ((surface.low <= initial) & (initial <= surface.high)).all():
        points = np.vstack([initial, points])
    return pd.DataFrame(points, columns=list(surface.names))


def _search(
    surface: _Surface, table: pd.DataFrame, pool: Workers, progress: bool
) -> tuple[_Found, bool]:
    """The best that came of refining the best of `table`, and whether Ctrl-C cut that short."""
    stopped = bool((table[STATUS] == INTERRUPTED).any())
    best = _best(table, stopped)
    starts = surface.shares(best[list(surface.names)].to_numpy())
    found = [_Found(loss, start, False) for loss, start in zip(best[VALUE], starts, strict=True)]
    refine, due = partial(_refined, surface), () if stopped else starts
    searches = completed(refine, due, workers=pool, progress=progress, description="Search")
    try:
        with closing(searches):
            for number, refined in searches:
                found[number] = refined
    except KeyboardInterrupt:
        stopped = True
    return min(found, key=lambda each: each.loss), stopped


def _best(table: pd.DataFrame, stopped: bool) -> pd.DataFrame:
    solved = table[table[STATUS] == SOLVED]
    if solved.empty and stopped:
        raise KeyboardInterrupt
    if solved.empty:
        usual = table[table[STATUS] == table[STATUS].mode()[0]]
        raise ModelError(
            f"none of the {len(table)} rules tried has a loss. {len(usual)} of them met "
            f"`{usual[STATUS].iloc[0]}`, as in: {usual[REASON].iloc[0]}",
            kind=Kind.NO_ADMISSIBLE_RULE,
            hint="change the ranges; `determinacy_map` shows where solutions exist.",
        )
    return solved.nsmallest(STARTS, VALUE)


def _refined(surface: _Surface, start: Array) -> _Found:
    """It runs in angles, `share = sin(angle)^2`, so that no bound can flatten the simplex."""
    from scipy.optimize import minimize

    angles, least = np.arcsin(np.sqrt(start.clip(0, 1))), surface.loss(start)
    steps = 0.05 * np.eye(len(start) + 1, len(start), -1)
    for _ in range(_MOST_RESTARTS):
        options = {"initial_simplex": angles + steps, "xatol": 1e-7, "fatol": math.inf}
        with np.errstate(invalid="ignore"):  # it subtracts infinite losses
            result = minimize(
                lambda at: surface.loss(np.sin(at) ** 2),
                angles,
                method="Nelder-Mead",
                options=options,
            )
        settled = not result.fun < least - 1e-9 * abs(least)
        angles, least = result.x, float(result.fun)
        if settled:
            break
    return _Found(*_onto_bounds(surface, np.sin(angles) ** 2, least), settled)


def _onto_bounds(surface: _Surface, shares: Array, least: float) -> tuple[float, Array]:
    for number in np.flatnonzero(np.minimum(shares, 1 - shares) < _NEAR):
        moved = shares.copy()
        moved[number] = round(shares[number])
        if (loss := surface.loss(moved)) <= least + 1e-10 * abs(least):
            shares, least = moved, loss
    return least, shares


def _warn_of_limits(surface: _Surface, shares: Array, settled: bool) -> None:
    on_edge = [
        name
        for name, step in zip(surface.names, _NEAR * np.eye(len(shares)), strict=True)
        if math.inf in (surface.loss(shares + step), surface.loss(shares - step))
    ]
    if on_edge:
        message = f"The best rule lies on a boundary: a small change in {listing(on_edge)} leaves"
        warn(f"{message} no unique solution, or no loss.")
    if not settled:
        warn("The loss was still falling when the search ended. Narrow the ranges.")
