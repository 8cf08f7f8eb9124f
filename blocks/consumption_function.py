"""The consumption function of a buffer-stock household, by endogenous grid points.

Count cash on hand ``x`` and savings ``b = x - c`` from the natural debt limit, in units of what a
job pays beyond the benefit. Next quarter's cash is then ``R*b + 1`` in work and ``R*b`` out of it,
and the Euler equation gives consumption at each point of a grid of savings::

    c^-sigma = beta*R*E[c'^-sigma]

Newton's method finds the fixed point of that step, so a patient household costs no more than an
impatient one, and the grid is refined wherever the equation fails between its points. The
derivatives come from the differentiated equation, stepped back along the expected path.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv, dgetrs

from ..framework import ModelError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

EMPLOYED, UNEMPLOYED = 0, 1

MOST_SAVINGS = 1e7
MOST_POINTS = 600
MOST_REFINEMENTS = 12
MOST_NEWTON_STEPS = 60
GRID_TOLERANCE = 1e-7  # of log consumption, midway between points
NEWTON_TOLERANCE = 1e-6  # of the last step, which leaves a far smaller error
SMALL_STEP = 1e-2

STENCIL = 6  # log consumption is a quintic in log cash, through the nearest points
OTHERS = np.array([[j for j in range(STENCIL) if j != k] for k in range(STENCIL)])
TINY = 1e-300


@attrs.frozen
class SavingProblem:
    """A household's preferences, its risk of unemployment, and how long it expects gaps to last."""

    beta_h: float
    sigma_h: float
    r_h: float
    p_loss: float
    p_find: float
    benefit: float
    T_r: int
    T_d: int
    T_p: int


class Derivatives(NamedTuple):
    """Consumption, and its derivatives in cash on hand, the rate, income and job risk."""

    f: float
    f_n: float
    f_r: float
    f_d: float
    f_p: float


@lru_cache(maxsize=32)
def consumption_function(problem: SavingProblem) -> ConsumptionFunction:
    """Solve `problem`, or raise a `ModelError` that names the parameters at fault."""
    _check_ranges(problem)
    if problem.beta_h * (1 + problem.r_h) >= 1:
        raise _too_patient(problem)
    with np.errstate(all="ignore"):  # a wild trial step is caught by its result
        return ConsumptionFunction(problem, _solve(problem))


class ConsumptionFunction:
    """What an employed household consumes with cash on hand `n`, in quarters of its income.

    `a_star` is its target wealth and `n_star` the cash on hand that goes with it. `debt_limit` is
    the (negative) wealth on which the benefit just pays the interest.
    """

    def __init__(self, problem: SavingProblem, policy: _Policy) -> None:
        self._problem, self._policy = problem, policy
        self._unit = 1 - problem.benefit
        self.debt_limit = -problem.benefit / problem.r_h
        # A higher rate tightens the limit, which is like losing cash.
        ahead = np.arange(problem.T_r)
        discounted_gaps = (1 - ahead / problem.T_r) / (1.0 + problem.r_h) ** (ahead + 1)
        self._limit_r = -self.debt_limit * float(discounted_gaps.sum())
        self._log_cash: list[float] = policy.log_cash[EMPLOYED].tolist()
        self._pieces = _polynomials(policy.log_cash[EMPLOYED], _table(problem, policy)).tolist()
        self.a_star = self._target()
        self.n_star = (1 + problem.r_h) * self.a_star + 1

    def consumption(self, n: float) -> float:
        """``f(n)``, with the rate, income and job risk at their steady state."""
        piece, t, below = self._locate(n)
        return self._unit * math.exp(_horner(piece[0], t) + below)

    def derivatives(self, n: float) -> Derivatives:
        """``f(n)``, and its derivatives in `n` and in three gaps that fade linearly."""
        piece, t, below = self._locate(n)
        log_c, log_odds, rate, log_wage, log_risk = [_horner(row, t) for row in piece]
        c = math.exp(log_c + below)
        f = self._unit * c
        f_n = 1 / (1 + math.exp(-log_odds))
        f_r = f * (1 - f_n) * rate - f_n * self._limit_r
        f_d = c * (1 - f_n) * math.exp(log_wage + self._problem.sigma_h * below)
        f_p = -f * (1 - f_n) * math.exp(log_risk)
        # With T_d = 1 an income gap is over before the next wage is paid.
        return Derivatives(f, f_n, f_r, f_d if self._problem.T_d > 1 else 0.0, f_p)

    def euler_error(self, n: float) -> float:
        """The relative gap between ``f(n)`` and the consumption that the Euler equation asks.

        It overstates the error in `f` by ``1/(1 - f_n)``, which is large where nothing is saved.
        """
        f = self.consumption(n)
        savings = max((n - self.debt_limit - f) / self._unit, TINY)
        step = _euler_step(self._problem, self._policy, np.array([savings]))
        return abs(self._unit * math.exp(step.log_c[EMPLOYED, 0]) / f - 1)

    def _locate(self, n: float) -> tuple[list[list[float]], float, float]:
        """The polynomials around `n`, the place within them, and the log distance below the grid.

        Below the grid, a hair above the limit, consumption is proportional to cash.
        """
        if not n > self.debt_limit:
            raise _at_debt_limit(n, self.debt_limit)
        nodes = self._log_cash
        log_cash = math.log((n - self.debt_limit) / self._unit)
        if log_cash >= nodes[-1]:
            raise _too_rich(n, self.debt_limit + self._unit * math.exp(nodes[-1]))
        if log_cash < nodes[0]:
            return self._pieces[0], 0.0, log_cash - nodes[0]
        i = bisect_right(nodes, log_cash) - 1
        return self._pieces[i], (log_cash - nodes[i]) / (nodes[i + 1] - nodes[i]), 0.0

    def _target(self) -> float:
        """The wealth at which the household consumes its wage and interest, by bisection."""
        r = self._problem.r_h

        def saves(a: float) -> bool:
            return self.consumption((1 + r) * a + 1) < 1 + r * a

        low, high = self.debt_limit, self.debt_limit + self._unit * MOST_SAVINGS / 10
        if saves(high):
            raise _too_patient(self._problem)
        for _ in range(80):
            middle = (low + high) / 2
            low, high = (middle, high) if saves(middle) else (low, middle)
        return high


@attrs.frozen(eq=False)
class _Policy:
    """Log consumption in and out of work (rows) at each point of a grid of savings."""

    savings: Array
    log_c: Array
    log_cash: Array = attrs.field(init=False)

    @log_cash.default
    def _log_cash(self) -> Array:
        return np.log(self.savings + np.exp(self.log_c))


class _Step(NamedTuple):
    """One step of the Euler equation. The last axis runs over savings."""

    log_c: Array  # by state today
    marginal: Array  # next quarter's marginal utility by state, over what the employed expect
    share: Array  # each state's share of expected marginal utility, by state today and then
    growth: Array  # d log c'/d cash, by state next quarter
    points: Indices  # the entries of the flattened policy that c' is interpolated from
    weights: Array  # and their weights
    kept: Array  # the share of extra cash that is saved next quarter


def _euler_step(problem: SavingProblem, policy: _Policy, savings: Array) -> _Step:
    """Today's consumption at `savings`, if `policy` is followed from next quarter on."""
    gross, sigma = 1 + problem.r_h, problem.sigma_h
    cash = gross * savings + np.array([[1.0], [0.0]])
    log_cash = np.log(cash)
    inside = np.clip(log_cash, policy.log_cash[:, :1], policy.log_cash[:, -1:])
    points, weights, slopes = _interpolation(policy.log_cash, inside)
    values = policy.log_c.ravel()[points]
    log_next = (weights * values).sum(axis=0) + log_cash - inside
    elasticity = np.where(log_cash == inside, (slopes * (values - values[0])).sum(axis=0), 1.0)
    mpc = np.clip(elasticity * np.exp(log_next) / cash, 1e-9, 1 - 1e-9)

    chances = np.array([[1 - problem.p_loss, problem.p_loss], [problem.p_find, 1 - problem.p_find]])
    log_terms = np.log(chances + TINY)[:, :, None] - sigma * log_next
    log_mean = np.logaddexp(log_terms[:, EMPLOYED], log_terms[:, UNEMPLOYED])
    return _Step(
        log_c=-(math.log(problem.beta_h * gross) + log_mean) / sigma,
        marginal=np.exp(-sigma * log_next - log_mean[EMPLOYED]),
        share=np.exp(log_terms - log_mean[:, None]),
        growth=mpc / np.exp(log_next),
        points=points,
        weights=weights,
        kept=1 - mpc,
    )


def _stencils(cells: Indices, size: int) -> Indices:
    """The points around each of `cells`, along a new first axis."""
    return np.add.outer(np.arange(STENCIL), np.clip(cells + 1 - STENCIL // 2, 0, size - STENCIL))


def _interpolation(nodes: Array, at: Array) -> tuple[Indices, Array, Array]:
    """Lagrange's points and weights, for the value and for the slope, in each row of `nodes`."""
    size = nodes.shape[1]
    cells = np.array([np.searchsorted(*row) - 1 for row in zip(nodes, at, strict=True)])
    points = _stencils(cells, size) + np.array([[0], [size]])
    near = nodes.ravel()[points]
    scale = (near[:, None] - near[OTHERS]).prod(axis=1)
    product, slope = np.ones_like(near), np.zeros_like(near)
    for factor in (at - near)[OTHERS.T]:
        product, slope = product * factor, slope * factor + product
    return points, product / scale, slope / scale


def _solve(problem: SavingProblem) -> _Policy:
    """The stationary policy, on a grid that is fine where consumption bends."""
    policy = _newton(problem, _first_guess(problem))
    for _ in range(MOST_REFINEMENTS):
        savings = _finer_grid(problem, policy)
        if len(savings) == len(policy.savings):
            break
        policy = _newton(problem, _Policy(savings, _euler_step(problem, policy, savings).log_c))
    return policy


def _first_guess(problem: SavingProblem) -> _Policy:
    """A few steps back from a household that expects never to work again."""
    thrift = problem.p_loss ** (1 / problem.sigma_h)  # about the share saved near the limit
    least = max(1e-7 * thrift, 1e-11)
    spacing = min(0.6, 4 / problem.sigma_h)  # in logs; risk aversion sharpens the bends
    size = math.ceil(math.log(MOST_SAVINGS / least) / spacing)
    savings = np.geomspace(least, MOST_SAVINGS, size)
    gross = 1 + problem.r_h
    kept = (problem.beta_h * gross) ** (1 / problem.sigma_h) / gross
    policy = _Policy(savings, np.tile(np.log(savings * (1 - kept) / kept), (2, 1)))
    for _ in range(4):
        policy = _Policy(savings, _euler_step(problem, policy, savings).log_c)
    return policy


def _newton(problem: SavingProblem, policy: _Policy) -> _Policy:
    """The policy that the Euler equation maps to itself, on the grid of `policy`."""
    savings, size = policy.savings, policy.log_c.size
    rows = np.arange(size).reshape(2, 1, 1, -1)
    largest, factors = math.inf, list[Array]()
    for _ in range(MOST_NEWTON_STEPS):
        step = _euler_step(problem, policy, savings)
        residual = (step.log_c - policy.log_c).ravel()
        change = dgetrs(*factors, residual)[0] if largest < SMALL_STEP else None
        # A last step, far smaller than the one before, can do with that one's Jacobian.
        if change is None or not np.abs(change).max() < min(NEWTON_TOLERANCE, SMALL_STEP * largest):
            jacobian = np.eye(size, order="F")
            jacobian[rows, step.points] -= (step.share * step.kept)[:, None] * step.weights
            *factors, change, singular = dgesv(jacobian, residual, overwrite_a=True)
            if singular:
                break
        change = change.reshape(2, -1)
        largest = np.abs(change).max()
        policy = _Policy(savings, policy.log_c + change / max(1.0, largest))
        if not (np.diff(policy.log_cash) > 0).all():
            policy = _Policy(savings, step.log_c)  # the plain step is slow but safe
        elif largest < NEWTON_TOLERANCE:
            return policy
    raise _not_converged(problem)


def _finer_grid(problem: SavingProblem, policy: _Policy) -> Array:
    """The grid with those cells halved where the Euler equation fails most, midway."""
    savings = policy.savings
    middles = np.sqrt(savings[:-1] * savings[1:])
    exact = _Policy(middles, _euler_step(problem, policy, middles).log_c)
    points, weights, _ = _interpolation(policy.log_cash, exact.log_cash)
    errors = np.abs((weights * policy.log_c.ravel()[points]).sum(axis=0) - exact.log_c).max(axis=0)
    # Neighbours are halved too: interpolation needs cells that change their width gradually.
    errors = np.lib.stride_tricks.sliding_window_view(np.pad(errors, 1), 3).max(axis=1)
    room = (MOST_POINTS - len(savings)) // 2
    worst = np.argsort(-errors, kind="stable")[:room]
    return np.sort(np.concatenate([savings, middles[worst[errors[worst] > GRID_TOLERANCE]]]))


def _table(problem: SavingProblem, policy: _Policy) -> Array:
    """What `derivatives` interpolates, at the grid points of the employed.

    The rows are log consumption, the log odds of the propensity to consume, and the change in log
    consumption, at given savings, with the rate, the wage and minus job risk. The last two keep
    their sign and span many orders of magnitude, so they are in logs.
    """
    gross, sigma = 1 + problem.r_h, problem.sigma_h
    step = _euler_step(problem, policy, policy.savings)
    growth = (step.share * step.growth).sum(axis=1)
    direct = np.zeros((3, *policy.log_c.shape))
    direct[0] = growth * policy.savings - 1 / (sigma * gross)
    direct[1] = step.share[:, EMPLOYED] * step.growth[EMPLOYED]
    direct[2, EMPLOYED] = (step.marginal[UNEMPLOYED] - step.marginal[EMPLOYED]) / sigma

    horizons = np.array([problem.T_r, problem.T_d, problem.T_p])
    # Today's wage is in cash on hand already, so its gap counts from next quarter.
    left = np.maximum(0.0, 1 - np.add.outer(np.arange(horizons.max()), [0, 1, 0]) / horizons)
    passed_back = step.share * step.kept
    effects = np.zeros_like(direct)
    effects[1:] = math.log(TINY)
    for gaps in left[::-1]:
        later = (effects.reshape(3, -1)[:, step.points] * step.weights).sum(axis=1)
        later[1:] = np.exp(later[1:])
        effects = gaps[:, None, None] * direct + (passed_back * later[:, None]).sum(axis=2)
        effects[1:] = np.log(np.maximum(effects[1:], TINY))
    log_c = policy.log_c[EMPLOYED]
    table = np.vstack([log_c, log_c + np.log(gross * growth[EMPLOYED]), effects[:, EMPLOYED]])
    if not np.isfinite(table).all():
        raise _not_converged(problem)
    return table


def _polynomials(nodes: Array, table: Array) -> Array:
    """Coefficients by cell, row of `table` and falling power, for a place from 0 to 1 in a cell."""
    points = _stencils(np.arange(len(nodes) - 1), len(nodes)).T
    places = (nodes[points] - nodes[:-1, None]) / np.diff(nodes)[:, None]
    powers = np.vander(places.ravel(), STENCIL).reshape(-1, STENCIL, STENCIL)
    return np.asarray(np.linalg.solve(powers, table.T[points]), dtype=float).transpose(0, 2, 1)


def _horner(coefficients: list[float], t: float) -> float:
    a, b, c, d, e, f = coefficients
    return ((((a * t + b) * t + c) * t + d) * t + e) * t + f


def _check_ranges(problem: SavingProblem) -> None:
    horizon = ("a whole number from 1 to 400", lambda x: 1 <= x <= 400 and x == int(x))
    ranges = {
        "beta_h": ("at least 0.5 and below 1", lambda x: 0.5 <= x < 1),
        "sigma_h": ("from 0.25 to 20", lambda x: 0.25 <= x <= 20),
        "r_h": ("from 0.00001 to 0.5", lambda x: 1e-5 <= x <= 0.5),
        "p_loss": ("at least 0.00001 and below 1", lambda x: 1e-5 <= x < 1),
        "p_find": ("from 0 to 1", lambda x: 0 <= x <= 1),
        "benefit": ("at least 0 and below 1", lambda x: 0 <= x < 1),
        **dict.fromkeys(("T_r", "T_d", "T_p"), horizon),
    }
    problems = []
    for name, (wanted, admits) in ranges.items():
        value = getattr(problem, name)
        if not (isinstance(value, Real) and admits(value)):
            message, hint = f"`{name}` is {value}.", f"make it {wanted}."
            problems.append(
                ModelError(message, kind="inadmissible parameter", hint=hint, parameters=[name])
            )
    if problems:
        raise ModelError.of_all(problems)


def _too_patient(problem: SavingProblem) -> ModelError:
    return ModelError(
        f"with `beta_h` = {problem.beta_h:g} and `r_h` = {problem.r_h:g} the household is so "
        "patient that it has no target for its wealth.",
        kind="no target wealth",
        hint=f"set `beta_h` clearly below {1 / (1 + problem.r_h):.6g}, or lower `r_h`.",
        parameters=["beta_h", "r_h"],
        values={"beta_h": problem.beta_h, "r_h": problem.r_h},
    )


def _not_converged(problem: SavingProblem) -> ModelError:
    return ModelError(
        f"the consumption function was not found in {MOST_NEWTON_STEPS} Newton steps.",
        kind="no convergence",
        hint="move `beta_h`, `sigma_h`, `r_h`, `p_loss` or `p_find` away from its extreme.",
        parameters=["beta_h", "sigma_h", "r_h", "p_loss", "p_find"],
        values=attrs.asdict(problem),
    )


def _at_debt_limit(n: float, limit: float) -> ModelError:
    return ModelError(
        f"cash on hand of {n:.6g} is not above the limit -`benefit`/`r_h` = {limit + 0.0:.6g}.",
        kind="debt limit",
        hint="start with less debt, use a smaller shock, or raise `benefit`.",
        parameters=["benefit", "r_h"],
        values={"cash_on_hand": n, "debt_limit": limit},
    )


def _too_rich(n: float, most: float) -> ModelError:
    return ModelError(
        f"cash on hand of {n:.6g} is past the {most:.3g} quarters of income that are solved for.",
        kind="out of range",
        hint="start with less wealth, or use a smaller shock.",
        values={"cash_on_hand": n, "most": most},
    )
