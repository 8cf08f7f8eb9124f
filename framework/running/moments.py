"""The moments that `stoch_simul` reports: theoretical ones, or those of a simulation."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from ..analyse.cycles import BandMoments, CycleMoments, checked_smoothing
from ..analyse.moment_tables import MOST_LAGS
from ..analyse.moments import SecondMoments, state_space_of
from ..analyse.plans import Plan
from ..analyse.responses import checked_periods, watched_path
from ..analyse.stationary import StateSpace
from ..analyse.variance import LONGEST_HORIZON, forecast_errors
from ..data.hp import hp_filter
from ..support import Array, listing, whole_number
from .measures import Measures
from .tasks import Task

_MOST_FREQUENCIES = 2**16


def theoretical_moments(task: Task, measures: Measures) -> None:
    moments_of, subtitle = _filter(task)
    second, rows = moments_of(state_space_of(measures.solved)), measures.rows
    std = measures.of(second.std)
    exists, divisor = np.sign(std), np.where(std > 0, second.std[rows], np.nan)
    covariance = second.covariance[np.ix_(rows, rows)] / np.outer(measures.units, measures.units)
    mean = np.where(np.isnan(std), np.nan, measures.means)
    summary = pd.DataFrame({"mean": mean, "std": std, "variance": std**2}, task.variables)
    task.add("moments", f"THEORETICAL MOMENTS{subtitle}", summary)
    if wandering := summary.index[np.isnan(std)].tolist():
        task.notes.append(f"A unit root leaves {listing(wandering)} without moments.")
    _decompositions(task, measures, moments_of, subtitle)
    lagged = [each.diagonal()[rows] / divisor**2 for each in second.autocovariances(_lags(task))]
    _correlations(task, covariance * np.outer(exists, exists), lagged, subtitle)


def simulated_moments(task: Task, measures: Measures) -> None:
    options, solved = task.lasting, measures.solved
    periods, drop = checked_periods(solved, options.count("periods", 0)), options.count("drop", 100)
    draws = np.random.default_rng(0).standard_normal((periods, len(measures.columns)))
    plan = Plan.of_surprises(draws @ measures.impulses.T)
    states = watched_path(solved, plan, periods, measures.start()).states
    levels, matlab = measures.levels(states), task.memory.reader.matlab
    matlab.series = {str(name): path.to_numpy()[:, None] for name, path in levels.items()}
    matlab.results["endo_simul"], table = levels.to_numpy().T, levels[task.variables]
    task.add("simulation", "SIMULATION", table, printed=False)
    task.notes.append("The simulation uses our own random draws, so it differs from Dynare's.")
    if options.is_on("nomoments"):
        return
    if periods <= drop + _lags(task) + 2:
        task.notes.append(f"There are no moments, as `drop={drop}` leaves too few periods.")
        return
    kept, subtitle = table.iloc[drop:], ""
    cycle = kept - kept.mean()
    if smoothing := options.number("hp_filter", 0):
        cycle, subtitle = hp_filter(kept, smoothing=smoothing), _filter(task)[1]
    task.name_options({k: v for k, v in options.options.items() if k == "bandpass_filter"}, ())
    cycle = cycle * (cycle.abs().max() > 1e-13 * kept.abs().max())
    variance = (cycle**2).mean()
    standard = cycle / np.sqrt(variance.where(variance > 0))
    summary = pd.DataFrame({"mean": kept.mean(), "std": np.sqrt(variance), "variance": variance})
    summary = summary.assign(skewness=(standard**3).mean(), kurtosis=(standard**4).mean() - 3)
    task.add("moments", f"MOMENTS OF SIMULATED VARIABLES{subtitle}", summary)
    moments_of, theoretical = _filter(task)
    _decompositions(task, measures, moments_of, f"{theoretical}, theoretical")
    with np.errstate(all="ignore"):
        lagged = [standard.corrwith(standard.shift(n + 1)).to_numpy() for n in range(_lags(task))]
    _correlations(task, (cycle.T @ cycle).to_numpy() / len(cycle), lagged, subtitle)


def _lags(task: Task) -> int:
    return whole_number(task.lasting.count("ar", 5), "ar", least=0, most=MOST_LAGS)


def _filter(task: Task) -> tuple[Callable[[StateSpace], SecondMoments], str]:
    options = task.lasting
    if "bandpass_filter" in options.options:
        ends = options.numbers("bandpass_filter") or [6.0, 32.0]
        if len(ends) != 2 or not 0 < ends[0] < ends[1]:
            raise options.faulty("bandpass_filter", "two numbers in rising order")
        points = options.count("filtered_theoretical_moments_grid", 512)
        points = whole_number(points, "filtered_theoretical_moments_grid", 2, _MOST_FREQUENCIES)
        subtitle = f" (band-pass filter, {ends[0]:g} to {ends[1]:g} periods, {points} frequencies)"
        return lambda space: BandMoments(space, ends[0], ends[1], points), subtitle
    if options.number("hp_filter", 0):
        smoothing = checked_smoothing(options.number("hp_filter", 0))
        return lambda space: CycleMoments(space, smoothing), f" (HP filter, lambda = {smoothing:g})"
    return SecondMoments, ""


def _decompositions(
    task: Task, measures: Measures, moments_of: Callable[[StateSpace], SecondMoments], subtitle: str
) -> None:
    space, shocks = state_space_of(measures.solved), task.file.random_shocks

    def shares(parts: Array) -> pd.DataFrame:
        table = pd.DataFrame(parts[measures.rows], task.variables, shocks)
        total = table.sum(axis=1, skipna=False)
        return 100 * table.div(total.where(total > 0), axis=0)

    if len(shocks) > 1 and not task.lasting.is_on("nodecomposition"):
        alone = (evolve(space, shock_covariance=np.outer(c, c)) for c in measures.impulses.T)
        none = np.zeros(len(space.transition))
        parts = [moments_of(s).std ** 2 if s.shock_covariance.any() else none for s in alone]
        title = f"VARIANCE DECOMPOSITION, in percent{subtitle}"
        task.add("variance_decomposition", title, shares(np.column_stack(parts)))
    impact, by_horizon = space.impact @ measures.impulses, {}
    for horizon in task.lasting.counts("conditional_variance_decomposition")[:MOST_LAGS]:
        periods = whole_number(horizon, "conditional_variance_decomposition", most=LONGEST_HORIZON)
        parts_there = forecast_errors(space, impact, periods)
        is_moved = parts_there.sum(axis=1, keepdims=True) > 1e-24 * parts_there.max(initial=0.0)
        by_horizon[periods] = shares(parts_there * is_moved)
    if by_horizon:
        table = pd.concat(by_horizon, names=["period", "variable"])
        title = "CONDITIONAL VARIANCE DECOMPOSITION, in percent"
        task.add("conditional_variance_decomposition", title, table)


def _correlations(task: Task, covariance: Array, lagged: Sequence[Array], subtitle: str) -> None:
    names = task.variables
    covariance = (covariance + covariance.T) / 2 + 0.0
    task.add("covariance", f"COVARIANCE{subtitle}", pd.DataFrame(covariance, names, names), False)
    moving = covariance.diagonal() > 0
    names = [name for name, moves in zip(names, moving, strict=True) if moves]
    if names and not task.lasting.is_on("nocorr"):
        std = np.sqrt(covariance.diagonal()[moving])
        values = (covariance[np.ix_(moving, moving)] / np.outer(std, std)).clip(-1, 1)
        title = f"MATRIX OF CORRELATIONS{subtitle}"
        task.add("correlation", title, pd.DataFrame(values, names, names), len(names) <= 40)
    if names and lagged:
        table = pd.DataFrame(np.transpose(lagged)[moving], names, range(1, len(lagged) + 1))
        task.add("autocorrelation", f"COEFFICIENTS OF AUTOCORRELATION{subtitle}", table)
