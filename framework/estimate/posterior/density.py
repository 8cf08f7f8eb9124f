"""The log posterior of a model's parameters, as a function of a vector."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np
from attrs import evolve, frozen

from ...analyse.stationary import unconditional
from ...declare.intervals import Interval
from ...declare.priors import Prior
from ...solve.solved import Solved
from ...support import Array, Kind, ModelError
from ..gradient import Likelihood
from ..kalman.recursion import walk
from ..measurement import extend
from ..sample import Sample, sample_loglik

_REJECTED = (ModelError, ArithmeticError, np.linalg.LinAlgError)
T = TypeVar("T")
_AGREED = 1e-8  # between the two filters, relative to the log density


@frozen(eq=False, slots=False)
class Density:
    """Zero wherever the model is inadmissible or has no unique stable solution.

    It is also zero where the observed series have other unit roots than `trends`. The filter
    starts diffuse under a unit root, so likelihoods on the two sides cannot be compared.
    """

    solve: Callable[[dict[str, float]], Solved]
    sample: Sample
    priors: Mapping[str, Prior]
    low: Array
    high: Array
    trends: tuple[int, ...] = ()
    has_gradient: bool = False  # see `with_gradient`

    @cached_property
    def names(self) -> list[str]:
        return list(self.priors)

    def __call__(self, point: Array) -> float:
        log_prior = self.log_prior(point)
        if log_prior == -math.inf:
            return log_prior
        loglik = self._at(point, lambda solved: sample_loglik(solved, self.sample))
        total = math.nan if loglik is None else loglik + log_prior
        return total if math.isfinite(total) else -math.inf

    def with_gradient(self, point: Array) -> Density:
        """The density with its exact gradient in use, if that agrees with differences at `point`.

        There is none under a unit root in an observed series, where the filter starts diffuse.
        """
        found, height = None if self.trends else self.climbed(point), self(point)
        if found is None or not abs(found[0] - height) <= _AGREED * max(1.0, abs(height)):
            return self
        room = np.minimum(point - self.low, self.high - point)
        sizes = np.minimum(
            np.minimum(room, np.maximum(np.abs(point), 1e-3)), 1 / (np.abs(found[1]) + 1e-300)
        )
        for weights in np.random.default_rng(0).uniform(-1e-3, 1e-3, (2, len(point))):
            step = weights * sizes
            rise = (self(point + step) - self(point - step)) / 2
            allowed = 1e-3 * np.linalg.norm(step * found[1]) + 1e-11 * max(1.0, abs(height))
            if not abs(rise - step @ found[1]) <= allowed:
                return self
        return evolve(self, has_gradient=True)

    def climbed(self, point: Array) -> tuple[float, Array] | None:
        """The density with its gradient, or None where either is missing."""
        if (log_prior := self.log_prior(point)) == -math.inf:
            return None
        names = tuple(self.names)
        found = self._at(point, lambda solved: Likelihood(solved, self.sample).gradient(names))
        if found is None:
            return None
        loglik, slopes = found
        slopes += [*map(_prior_slope, self.priors.values(), point.tolist())]
        return (loglik + log_prior, slopes) if math.isfinite(loglik + slopes.sum()) else None

    def log_prior(self, point: Array) -> float:
        pairs = zip(self.priors.values(), point.tolist(), strict=True)
        return sum(prior.log_density(value) for prior, value in pairs)

    def named(self, point: Array) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def terms(self, point: Array) -> Array | None:
        """What the likelihood is a sum of: log determinants and squared standardised errors."""
        return self._at(point, self._terms)

    def quick_terms(self, point: Array) -> Array | None:
        """The same by the gradient's filter, which has fewer digits."""
        return self._at(point, self._quick_terms)

    def _terms(self, solved: Solved) -> Array:
        problem = self.sample.problem(extend(solved, self.sample.definitions))
        steps = [step for _, step, _ in walk(problem)][self.sample.options.presample :]
        steps = [step for step in steps if not step.pinning]
        errors = [(step.whitening @ step.errors) ** 2 / 2 for step in steps]
        return np.concatenate([[step.log_constant for step in steps], *errors])

    def _quick_terms(self, solved: Solved) -> Array:
        constants, errors = Likelihood(solved, self.sample).filtered.terms()
        kept = slice(self.sample.options.presample, None)
        return np.append(
            constants[kept], errors[kept][~np.isnan(self.sample.values[kept])] ** 2 / 2
        )

    def _at(self, point: Array, measure: Callable[[Solved], T]) -> T | None:
        """`measure` of the solution at `point`, or None where the density is zero."""
        with np.errstate(all="ignore"):
            try:
                solved = self.solve(self.named(point))
                return measure(solved) if trends_of(solved, self.sample) == self.trends else None
            except _REJECTED:
                return None


def _prior_slope(prior: Prior, value: float) -> float:
    low, high = prior.bounds
    room = min(value - low, high - value, max(abs(value), prior.std or 1.0))
    step = max(1e-5 * room, 4 * math.ulp(value)) if room else 1e-8
    down, up = max(value - step, low), min(value + step, high)
    return (prior.log_density(up) - prior.log_density(down)) / (up - down)


def trends_of(solved: Solved, sample: Sample) -> tuple[int, ...]:
    """The number of unit roots, then the series that load on them; nothing if no series does."""
    if sample.options.lik_init == 2:  # that start is never diffuse
        return ()
    states = solved.states
    roots = np.linalg.eigvals(solved.transition.take(states, 0).take(states, 1))
    if np.abs(roots).max(initial=0.0) < 0.999:
        return ()
    model = extend(solved, sample.definitions)
    start = unconditional(model.space)
    series = np.flatnonzero(start.nonstationary[[model.row(name) for name in sample.names]])
    return (len(start.unit_transition), *series.tolist()) if len(series) else ()


def box(priors: Mapping[str, Prior], within: Mapping[str, Interval]) -> tuple[Array, Array]:
    """Where each parameter is both admissible and allowed by its prior."""
    low = np.array([max(prior.bounds[0], within[name].low) for name, prior in priors.items()])
    high = np.array([min(prior.bounds[1], within[name].high) for name, prior in priors.items()])
    for name, has_room in zip(priors, low < high, strict=True):
        if not has_room:
            raise ModelError(
                f"`{name}` must be {within[name].in_words}, which its prior `{priors[name]}` "
                "rules out.",
                kind=Kind.INVALID_PRIOR,
                hint="move the prior into that range.",
                parameters=[name],
            )
    return low, high
