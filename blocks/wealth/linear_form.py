"""From the parameters of the saving problem to the block's coefficients, with their checks."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from . import news
from .reduction import Reduced, reduce
from .saving import Problem, Stationary, calibrate

# Consumption follows from the budget. Reducing it instead would leave wealth the root `1 + r`.
_WEIGHTS, _REDUCED = np.array([0.2, 1.0, 0.2]), [0, 2]


@lru_cache(maxsize=32)
def stationary(*problem: float) -> Stationary:
    return calibrate(Problem(*problem))


def stationary_means(poor_share: float, *problem: float) -> tuple[float, ...]:
    """The discount factor, the consumption of the poor, and the mean propensity to consume."""
    economy = stationary(*problem)
    poor = economy.mean(economy.poorest(poor_share)[0] * economy.policy.consumption) / poor_share
    return economy.beta, poor, economy.mean(1 - economy.policy.slope)


@lru_cache(maxsize=2)
def full_news(poor_share: float, *problem: float) -> np.ndarray:
    """Of wealth, consumption and the consumption of the poor."""
    economy = stationary(*problem)
    poor = news.poor_consumption(economy, poor_share)
    return news.fake_news(economy, [news.wealth(economy), news.consumption(economy), poor])


@lru_cache(maxsize=32)
def reduced(n_v: float, n_d: float, *settings: float) -> Reduced:
    return reduce(full_news(*settings), _WEIGHTS, int(n_v), int(n_d)).of_outputs(_REDUCED)


def coefficients(n_v: float, n_d: float, *settings: float) -> tuple[np.ndarray | float, ...]:
    """The matrices, their largest root, and the largest relative error in a Jacobian."""
    small, economy = reduced(n_v, n_d, *settings), stationary(*settings[1:])
    full = news.jacobian(full_news(*settings))
    with np.errstate(all="ignore"):  # an unstable root may overflow
        wealth, poor = news.jacobian(small.fake_news(news.HORIZON, news.HORIZON)).swapaxes(0, 1)
        spending = from_budget(economy, wealth, np.eye(news.HORIZON)[..., None])
        misses = np.abs(np.stack([wealth, spending, poor], axis=1) - full).max(axis=0).max(axis=1)
    error = (misses / np.abs(full).max(axis=0).max(axis=1)).max()
    return *small, small.largest_root, float(np.nan_to_num(error, nan=1e300, posinf=1e300))


def from_budget(economy: Stationary, wealth: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    """Consumption, given the effects on wealth. The first axis is time, and the last the input."""
    problem = economy.problem
    spending = inputs * [problem.wealth, 1, 1] - wealth
    spending[1:] += (1 + problem.r) * wealth[:-1]
    return spending


def is_stationary(*problem: float) -> bool:
    economy = stationary(*problem)
    mass = economy.mass.ravel()
    moved = np.abs(economy.transition.T @ mass - mass).sum()
    return mass.min() >= 0 and abs(mass.sum() - 1) < 1e-12 and moved < 1e-9


def spends_its_income(poor_share: float, *problem: float) -> bool:
    """At every date of the income, with the wealth that is left after `HORIZON` counted in."""
    effects, given = news.jacobian(full_news(poor_share, *problem)), Problem(*problem)
    discount = (1 + given.r) ** -np.arange(news.HORIZON)
    spent = np.tensordot(discount, effects[:, 1], 1) + discount[-1] * effects[-1, 0]
    income = discount[:, None] * [given.wealth, 1, 1]
    # Households at the top of the grid, fewer than one in a million, lose what they save beyond it.
    return np.allclose(spent, income, 0, 1e-5 * np.abs(income).max())


def satisfies_euler_equation(*problem: float) -> bool:
    """With next quarter's consumption interpolated, which leaves an error on any grid."""
    economy, given = stationary(*problem), Problem(*problem)
    spent, saved = economy.policy.consumption, economy.policy.saving
    ahead = np.stack([np.interp(saved, given.grid, column) for column in spent.T], axis=-1)
    wanted = economy.beta * (1 + given.r) * (ahead**-given.sigma * given.chain).sum(axis=-1)
    error = wanted ** (-1 / given.sigma) / spent - 1
    return economy.mean(np.abs(np.where(saved > given.a_min, error, np.minimum(error, 0)))) < 2e-3
