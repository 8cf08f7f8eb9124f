"""The saving problem on a grid, and the distribution of wealth that it leads to.

Each array over households has a row for each point of last quarter's wealth, and a column for each
level of income. In that order, the sparse matrices are close to banded.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen
from scipy import sparse
from scipy.sparse.linalg import splu

from ...framework import ModelError

Solver = Callable[[np.ndarray], np.ndarray]
_PLAIN_STEPS, _MOST_STEPS, _MOST_TRIALS = 30, 400, 60
_POLICY_TOLERANCE, _WEALTH_TOLERANCE, _GOOD_PROGRESS = 1e-12, 1e-9, 0.2
_MOST_AT_TOP = 1e-6
_LEAST_IMPATIENCE, _MOST_IMPATIENCE = math.log(1e-7), math.log(0.9)


def inadmissible(message: str, hint: str) -> ModelError:
    return ModelError(message, kind="inadmissible parameter", hint=hint)


@frozen(slots=False)
class Problem:
    """The parameters of `HeterogeneousHouseholds` that its steady state rests on."""

    r: float
    inc: float
    tr: float
    wealth: float
    sigma: float
    rho_e: float
    sd_e: float
    n_e: float
    n_a: float
    a_min: float
    a_max: float

    @cached_property
    def chain(self) -> np.ndarray:
        """Rouwenhorst's: the number of switches that are on, of which each flips by itself."""
        flip, last = (1 - self.rho_e) / 2, int(self.n_e) - 1
        rows = (
            np.convolve(_binomial(on, 1 - flip), _binomial(last - on, flip))
            for on in range(last + 1)
        )
        return np.array([*rows])

    @cached_property
    def productivity(self) -> np.ndarray:
        last = int(self.n_e) - 1
        levels = np.exp(self.sd_e * math.sqrt(last) * np.linspace(-1, 1, last + 1))
        return levels / (_binomial(last, 0.5) @ levels)

    @cached_property
    def grid(self) -> np.ndarray:
        """It is densest at the borrowing limit, where the policy bends most."""
        top = math.log1p(math.log1p(self.a_max - self.a_min))
        return self.a_min + np.expm1(np.expm1(np.linspace(0, top, int(self.n_a))))

    @cached_property
    def cash(self) -> np.ndarray:
        return (1 + self.r) * self.grid[:, None] + self.inc * self.productivity + self.tr


def _binomial(trials: int, chance: float) -> np.ndarray:
    counts = range(trials + 1)
    return np.array(
        [math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in counts]
    )


class Step(NamedTuple):
    """Today's policy, given next quarter's consumption, by endogenous grid points."""

    consumption: np.ndarray
    saving: np.ndarray
    chosen: np.ndarray  # the consumption of those who choose to save each point of the grid
    lower: np.ndarray  # the point below each household's saving
    share: np.ndarray  # how far its saving is from there to the next point
    slope: np.ndarray  # of saving in cash on hand; zero at the borrowing limit


def step(problem: Problem, beta: float, ahead: np.ndarray) -> Step:
    grid, cash = problem.grid, problem.cash
    wanted = beta * (1 + problem.r) * ahead**-problem.sigma @ problem.chain.T
    chosen = wanted ** (-1 / problem.sigma)
    needed = chosen + grid[:, None]
    places = [np.searchsorted(*pair) for pair in zip(needed.T, cash.T, strict=True)]
    lower, income = np.clip(np.transpose(places) - 1, 0, len(grid) - 2), np.arange(cash.shape[1])
    width, rise = needed[lower + 1, income] - needed[lower, income], np.diff(grid)[lower]
    share = np.maximum((cash - needed[lower, income]) / width, 0.0)
    saving = grid[lower] + share * rise
    return Step(cash - saving, saving, chosen, lower, share, (share > 0) * rise / width)


def _to_neighbours(policy: Step, weights: np.ndarray) -> sparse.csr_array:
    """A row for each household, with `weights` on the two points around its saving.

    `weights` are indexed by household, neighbour and next quarter's income.
    """
    size, incomes = policy.lower.size, policy.lower.shape[1]
    columns = incomes * policy.lower.reshape(-1, 1) + np.arange(2 * incomes)
    starts = 2 * incomes * np.arange(size + 1)
    return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(size, size))


def foresight(problem: Problem, beta: float, policy: Step, ahead: np.ndarray) -> sparse.csr_array:
    """The derivative of today's consumption in next quarter's."""
    power, income = 1 + problem.sigma, np.arange(ahead.shape[1])
    points = policy.lower[..., None] + [0, 1]
    nearness = np.stack([1 - policy.share, policy.share], axis=-1) * policy.slope[..., None]
    ratios = policy.chosen[points, income[:, None]][..., None] / ahead[points]
    euler = beta * (1 + problem.r) * problem.chain[:, None] * ratios**power
    return _to_neighbours(policy, nearness[..., None] * euler)


def _factorise(matrix: sparse.csr_array, diagonal: float = 1.0, transposed: bool = False) -> Solver:
    """A solver for `diagonal` minus a matrix of weights, which needs no pivoting.

    Eliminating the richest households first leaves the fewest entries in the factors. The rows,
    read backward, are the columns of the transpose in that order.
    """
    size = matrix.shape[0]
    system = diagonal * sparse.eye_array(size, format="csr") - matrix
    parts = system.data[::-1], size - 1 - system.indices[::-1], system.nnz - system.indptr[::-1]
    backward = sparse.csc_array(parts, shape=system.shape, copy=True)
    factors = splu(backward, permc_spec="NATURAL", diag_pivot_thresh=0.0, relax=4)
    return lambda right: factors.solve(right[::-1], "N" if transposed else "T")[::-1]


def solve_policy(
    problem: Problem, beta: float, start: np.ndarray | None, newton: Solver | None = None
) -> tuple[Step, Solver | None]:
    """Plain steps lead near the fixed point, and Newton's method finishes.

    `newton` has the slopes of a nearby problem. The last slopes are returned too.
    """
    consumption = problem.cash - problem.a_min if start is None else start
    last = math.inf
    for number in range(_MOST_STEPS):
        policy = step(problem, beta, consumption)
        change = policy.consumption - consumption
        size = np.abs(change / consumption).max()
        if number and size < _POLICY_TOLERANCE:
            return policy, newton
        trial = policy.consumption
        if start is not None or number >= _PLAIN_STEPS:
            if newton is None or size > _GOOD_PROGRESS * last:  # else the old slopes still serve
                newton = _factorise(foresight(problem, beta, policy, consumption))
            trial, last = consumption + newton(change.ravel()).reshape(change.shape), size
        is_sound = trial.min() > 0 and np.diff(trial, axis=0).min() > 0
        consumption = trial if is_sound else policy.consumption
    raise inadmissible(
        f"the saving policy did not converge at the discount factor {beta:.6g}.",
        "lower the target for wealth, or use more grid points.",
    )


@frozen(slots=False, eq=False)
class Stationary:
    """The policy at one discount factor, and the distribution that it keeps unchanged."""

    problem: Problem
    beta: float
    policy: Step

    @cached_property
    def transition(self) -> sparse.csr_array:
        """Saving is split between two points so as to keep its mean, and then income is drawn."""
        share = np.minimum(self.policy.share, 1.0)
        return self._moving(np.stack([1 - share, share], axis=-1))

    @cached_property
    def shift(self) -> sparse.csr_array:
        """How next quarter's distribution moves when a household saves one unit more."""
        moved = self.mass / np.diff(self.problem.grid)[self.policy.lower]
        return self._moving(np.stack([-moved, moved], axis=-1)).T.tocsr()

    @cached_property
    def mass(self) -> np.ndarray:
        """By inverse iteration, which needs no guess of where there is any mass."""
        solve, mass = (
            _factorise(self.transition, 1 + 1e-11, transposed=True),
            np.ones(self.policy.lower.size),
        )
        for _ in range(3):
            mass = np.maximum(solve(mass), 0.0)
            mass /= mass.sum()
        return mass.reshape(self.policy.lower.shape)

    def mean(self, values: np.ndarray) -> float:
        return float(np.sum(self.mass * values))

    def poorest(self, share: float) -> tuple[np.ndarray, float]:
        """The weights that pick the poorest `share`, and mean consumption at their upper edge."""
        by_wealth = self.mass.sum(axis=1)
        below = np.cumsum(by_wealth) - by_wealth
        edge = int(np.flatnonzero((below < share) & (by_wealth > 0))[-1])
        weights = (np.arange(len(below)) < edge).astype(float)
        weights[edge] = min(1.0, (share - below[edge]) / by_wealth[edge])
        at_edge = self.mass[edge] @ self.policy.consumption[edge] / by_wealth[edge]
        return weights[:, None], float(at_edge)

    def _moving(self, weights: np.ndarray) -> sparse.csr_array:
        return _to_neighbours(self.policy, weights[..., None] * self.problem.chain[:, None])


def calibrate(problem: Problem) -> Stationary:
    """At the discount factor that makes mean wealth meet its target."""
    _check(problem)
    low, high = _LEAST_IMPATIENCE, _MOST_IMPATIENCE  # in the log of `1 - beta*(1 + r)`
    tried: list[tuple[float, float]] = []
    impatience, policies = math.log(0.02), dict[float, np.ndarray]()
    newton = None
    for _ in range(_MOST_TRIALS):
        beta = -math.expm1(impatience) / (1 + problem.r)
        policy, newton = solve_policy(problem, beta, _start(policies, beta), newton)
        found = Stationary(problem, beta, policy)
        wealth, policies[beta] = found.mean(problem.grid[:, None]), found.policy.consumption
        if abs(wealth - problem.wealth) < _WEALTH_TOLERANCE * problem.inc:
            return _within_grid(found)
        low, high = (impatience, high) if wealth > problem.wealth else (low, impatience)
        if high - low < 1e-13 or high - _LEAST_IMPATIENCE < 0.01 or _MOST_IMPATIENCE - low < 0.01:
            break
        # In logs, wealth above the limit is nearly linear in impatience.
        above = max(wealth - problem.a_min, 1e-300) / (problem.wealth - problem.a_min)
        tried.append((impatience, math.log(above)))
        impatience = _next_trial(tried, low, high)
    raise inadmissible(
        f"no discount factor gives a mean wealth of {problem.wealth:.6g}. The nearest is "
        f"{wealth:.6g}, at {beta:.6g}.",
        "change `a_ss`, or give income more risk with `sd_e`.",
    )


def _start(policies: dict[float, np.ndarray], beta: float) -> np.ndarray | None:
    """On the line through the last two policies, if `beta` is near them."""
    if len(policies) < 2:
        return next(iter(policies.values()), None)
    (earlier, before), (last, policy) = [*policies.items()][-2:]
    start = policy + (share := (beta - last) / (last - earlier)) * (policy - before)
    is_sound = abs(share) < 1 and start.min() > 0 and np.diff(start, axis=0).min() > 0
    return start if is_sound else policy


def _next_trial(tried: list[tuple[float, float]], low: float, high: float) -> float:
    """A secant step of limited length, or the middle of the bracket if that step leaves it."""
    (earlier, earlier_miss), (last, miss) = tried[-2:] if len(tried) > 1 else [tried[0]] * 2
    slope = (miss - earlier_miss) / (last - earlier) if last != earlier else -1.0
    trial = last + float(np.clip(-miss / min(slope, -1e-3), -1.5, 1.5))
    is_stalled = len(tried) > 4 and abs(miss) > 0.5 * abs(tried[-3][1])
    return trial if low < trial < high and not is_stalled else (low + high) / 2


def _check(problem: Problem) -> None:
    if not problem.a_min < problem.wealth < problem.a_max:
        raise inadmissible(
            f"a mean wealth of {problem.wealth:.6g} is not between the borrowing limit "
            f"{problem.a_min:.6g} and the top of the grid, {problem.a_max:.6g}.",
            "keep `a_ss` between `a_min` and `a_max`.",
        )
    if (least := problem.cash[0, 0] - problem.a_min) <= 0:
        raise inadmissible(
            "at the borrowing limit, the lowest income leaves nothing to consume: "
            f"`r_ss*a_min + inc_ss*min(e) + tr_ss` is {least:.6g}.",
            "raise `a_min`, or lower `sd_e`.",
        )


def _within_grid(found: Stationary) -> Stationary:
    if (at_top := found.mass[-1].sum()) > _MOST_AT_TOP:
        raise inadmissible(
            f"the share {at_top:.2g} of households is at the top of the grid for wealth, "
            f"{found.problem.a_max:.6g}, and would save more.",
            "raise `a_max`.",
        )
    return found
