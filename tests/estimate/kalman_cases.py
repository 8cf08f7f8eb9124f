"""Systems and data for the filter's tests, and answers found without a filter."""

import attrs
import numpy as np
from macroblocks.framework.analyse.stationary import StateSpace
from macroblocks.framework.estimate import kalman
from macroblocks.framework.estimate.kalman import Observations
from macroblocks.framework.estimate.kalman.problem import lay_out
from scipy.linalg import block_diag, solve_discrete_lyapunov


def log_likelihood(system, observations):
    return kalman.log_likelihood(lay_out(system, observations))


def run_filter(system, observations):
    return kalman.run_filter(lay_out(system, observations))


def run_smoother(system, observations):
    return kalman.run_smoother(lay_out(system, observations))


def state_space(transition, impact, covariance=None):
    transition, impact = np.array(transition, float), np.array(impact, float)
    covariance = np.eye(impact.shape[1]) if covariance is None else np.array(covariance, float)
    return StateSpace(transition, impact, covariance, np.flatnonzero(transition.any(axis=0)))


def observe(values, variables, **options):
    names = [f"s{variable}" for variable in variables]
    return Observations(np.array(values, float), np.array(variables), names, **options)


def simulate(rng, system, variables, periods):
    zero = np.zeros(len(system.shock_covariance))
    shocks = rng.multivariate_normal(zero, system.shock_covariance, periods + 50)
    state, rows = np.zeros(len(system.transition)), []
    for shock in shocks:
        state = system.transition @ state + system.impact @ shock
        rows.append(state[variables])
    return np.array(rows[50:])


def in_units(system, observations, units):
    """The same model and data, with each variable multiplied by its entry in `units`."""
    of_series = units[observations.variables]
    variances = observations.error_variances
    return (
        attrs.evolve(
            system,
            transition=system.transition * np.outer(units, 1 / units),
            impact=system.impact * units[:, None],
        ),
        attrs.evolve(
            observations,
            values=observations.values * of_series,
            error_variances=None if variances is None else variances * of_series**2,
        ),
    )


def dsge_like(rng, series, endogenous, unit_roots=0):
    """Persistent processes, one for each series, drive endogenous states; no measurement error.

    A series is a level, a growth rate (whose moving average has a unit root), last period's
    level (which responds to nothing on impact) or a moving average that is not invertible.
    """
    states = series + endogenous
    persistence = 1 - 10 ** rng.uniform(-4, 0, series)
    persistence[:unit_roots] = 1
    inner = rng.normal(size=(endogenous, endogenous))
    inner *= rng.uniform(0.5, 0.98) / np.abs(np.linalg.eigvals(inner)).max()
    drive = rng.normal(size=(endogenous, series))
    moves = np.block(
        [[np.diag(persistence), np.zeros((series, endogenous))], [drive * persistence, inner]]
    )
    hits = np.vstack([np.eye(series), drive])

    levels = rng.normal(size=(series, states))
    kinds = np.array([(1, 0), (1, -1), (0, 1), (1, 2.5)])
    today, yesterday = kinds[rng.choice(4, series, p=[0.4, 0.4, 0.1, 0.1])].T[:, :, None]
    lagged = np.vstack([moves, today * levels @ moves + yesterday * levels])
    system = state_space(
        np.hstack([lagged, np.zeros((states + series, series))]),
        np.vstack([hits, today * levels @ hits]),
        np.diag(10 ** rng.uniform(-1.5, 0, series)),
    )
    return system, np.arange(states, states + series)


def condition_directly(system, observations):
    """The joint normal of the first state and all innovations, conditioned on all the data."""
    transition, impact = system.transition, system.impact
    size, count = impact.shape
    periods = len(observations.values)
    start = solve_discrete_lyapunov(transition, impact @ system.shock_covariance @ impact.T)
    prior = block_diag(start, *[system.shock_covariance] * periods)
    maps = [np.eye(size, len(prior))]
    for period in range(periods):
        shock = np.eye(count, len(prior), size + period * count)
        maps.append(transition @ maps[-1] + impact @ shock)
    maps = np.array(maps[1:])

    values = observations.values - (0 if observations.means is None else observations.means)
    present = ~np.isnan(values)
    variances = 0 if observations.error_variances is None else observations.error_variances
    design, data = maps[:, observations.variables][present], values[present]
    joint = design @ prior @ design.T + np.diag(np.broadcast_to(variances, values.shape)[present])
    gain = np.linalg.solve(joint, design @ prior).T
    mean = gain @ data
    squares = data @ np.linalg.solve(joint, data)
    return {
        "loglik": -0.5 * (len(data) * np.log(2 * np.pi) + np.linalg.slogdet(joint)[1] + squares),
        "initial": mean[:size],
        "shocks": mean[size:].reshape(periods, count),
        "variables": maps @ mean,
        "final_covariance": maps[-1] @ (prior - gain @ design @ prior) @ maps[-1].T,
    }
