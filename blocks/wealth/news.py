"""How means over households respond to news: Auclert, Bardóczy, Rognlie and Straub (2021).

Their fake-news matrix F holds the effect in quarter t of learning in quarter 0 that an input will
be higher in quarter s, if the news is taken back in quarter 1. Its axes are t, output, s and input.
The inputs are the real rate, labour income and the transfer.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .saving import Stationary, foresight

HORIZON = 300
_NOBODY = 1e-18


class Output(NamedTuple):
    """A mean over households."""

    of_consumption: np.ndarray | float  # the weight of each household's consumption in it
    of_saving: float
    level: np.ndarray  # what it gains when one more household stands at each point


def wealth(economy: Stationary) -> Output:
    return Output(0.0, 1.0, economy.policy.saving)


def consumption(economy: Stationary) -> Output:
    return Output(1.0, 0.0, economy.policy.consumption)


def poor_consumption(economy: Stationary, share: float) -> Output:
    """The group keeps its size, so whoever enters it displaces a household at its edge."""
    weights, at_edge = economy.poorest(share)
    return Output(weights / share, 0.0, weights * (economy.policy.consumption - at_edge) / share)


def fake_news(economy: Stationary, outputs: Sequence[Output], periods: int = HORIZON) -> np.ndarray:
    """For `periods` values of t, and `HORIZON` values of s."""
    spent, cash = _policy_changes(economy)
    expected = np.empty((periods - 1, len(outputs), economy.mass.size))
    level = np.transpose([output.level.ravel() for output in outputs])
    for row in expected:
        row[:], level = level.T, economy.transition @ level

    # Each row weighs the households' saving, which is their cash on hand minus their spending.
    of_saving = np.empty((periods, len(outputs), economy.mass.size))
    of_saving[0] = np.outer([output.of_saving for output in outputs], economy.mass)
    of_saving[1:] = (expected.reshape(-1, economy.mass.size) @ economy.shift).reshape(
        expected.shape
    )
    on_cash = of_saving @ cash
    of_saving[0] -= [(economy.mass * output.of_consumption).ravel() for output in outputs]
    held = slice(np.flatnonzero(economy.mass > _NOBODY)[-1] + 1)  # the top of the grid is empty
    news = -(of_saving.reshape(-1, economy.mass.size)[:, held] @ spent[:, held].T)
    news = news.reshape(periods, len(outputs), -1)
    news[..., : cash.shape[1]] += on_cash
    return news.reshape(periods, len(outputs), HORIZON, -1)


def _policy_changes(economy: Stationary) -> tuple[np.ndarray, np.ndarray]:
    """Of each household's consumption, in a row for each s and input, and of its cash at s = 0."""
    problem, policy = economy.problem, economy.policy
    inputs = np.broadcast_arrays(problem.grid[:, None], problem.productivity, 1.0)
    cash = np.transpose([each.ravel() for each in inputs])
    ahead = foresight(problem, economy.beta, policy, policy.consumption)

    spent = np.empty((HORIZON, len(inputs), len(cash)))
    change = (1 - policy.slope).reshape(-1, 1) * cash
    spent[0] = change.T
    # In the Euler equation, a higher return acts as a fall in next quarter's consumption does.
    change[:, 0] -= policy.consumption.ravel() / (problem.sigma * (1 + problem.r))
    for horizon in range(1, HORIZON):
        change = ahead @ change
        spent[horizon] = change.T
    return spent.reshape(-1, len(cash)), cash


def jacobian(news: np.ndarray) -> np.ndarray:
    """The effect in quarter t of an input in quarter s that is known from quarter 0 on."""
    effects = news.copy()
    for period in range(1, len(effects)):
        effects[period, :, 1:] += effects[period - 1, :, :-1]
    return effects


def response(news: np.ndarray, inputs: np.ndarray, attention: float) -> np.ndarray:
    """By quarter, output and input, when the paths `inputs` are learnt in quarter 0.

    `inputs` has a row for each of the quarters of `news`, and `HORIZON` more.
    """
    periods, heeded = len(news), news * attention ** np.arange(HORIZON)[:, None]
    effects = np.zeros((periods, news.shape[1], news.shape[3]))
    for period in range(periods):
        outlook = inputs[period : period + HORIZON]
        effects[period:] += np.einsum("tosi,si->toi", heeded[: periods - period], outlook)
    return effects
