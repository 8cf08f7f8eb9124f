"""One period of the filter, in square-root form.

Carrying a factor of the covariance keeps it positive, and doubles the digits with which a small
forecast variance can be told from none. Both matter, as most models have no measurement error.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ...support import Array
from .diffuse import Diffuse, Pinning
from .factors import square_root, term_sizes, triangular
from .problem import Problem, Stretch
from .singularity import Singular, singularity_error

LOG_2PI = math.log(2 * math.pi)
# A forecast error below this share of the terms that it is computed from is no error at all.
SINGULAR_SHARE = 1e-10
# A series this small, beside 1 and beside the rest of the model, is the solver's rounding.
NEGLIGIBLE_SHARE = 1e-14


class Belief(NamedTuple):
    """The states given the data so far: ``N(mean, root root')``, plus any diffuse part."""

    mean: Array
    root: Array
    sizes: Array  # the largest standard deviations that went into `root`, which set its rounding
    diffuse: Diffuse | None


class Step(NamedTuple):
    """What one row did to the belief. With F the variance of the forecast errors v::

    F^-1 = whitening' whitening,    E[x_t | rows to t] = A E[x_{t-1} | rows to t-1] + gain v
    """

    stretch: Stretch
    errors: Array
    error_sizes: Array  # the size of the terms in each forecast error
    whitening: Array
    gain: Array
    pinning: Pinning | None
    log_constant: float  # the log density at v = 0
    loglik: float


def first_belief(problem: Problem) -> Belief:
    system, states = problem.system, problem.system.states
    if problem.first is not None:  # the first row does not depend on what came before
        zeros = np.zeros(len(states))
        return Belief(zeros, np.diag(zeros), zeros, None)
    covariance = problem.start.covariance.take(states, 0).take(states, 1)
    shock_sizes = np.sqrt(np.abs(system.shock_covariance.diagonal()))
    deviations = np.maximum(
        np.sqrt(np.abs(covariance.diagonal())), np.abs(system.impact[states]).dot(shock_sizes)
    )
    weights = np.abs(problem.stretches[0].lagged[-len(states) :])
    return Belief(
        mean=np.zeros(len(states)),
        root=square_root(covariance, term_sizes(deviations, weights)),
        sizes=deviations,
        diffuse=Diffuse.before_data(problem),
    )


def walk(problem: Problem) -> Iterator[tuple[Belief, Step, Belief]]:
    """Each row's step, between the beliefs before and after it."""
    belief = first_belief(problem)
    steps: list[Step] = []
    for stretch in problem.stretches:
        for row in stretch.data:
            try:
                step, after = advance(belief, stretch, row)
            except Singular as singular:
                history = [(past.stretch, past.gain, past.error_sizes) for past in steps]
                raise singularity_error(singular, stretch, history, problem) from None
            steps.append(step)
            yield belief, step, after
            belief = after


def advance(belief: Belief, stretch: Stretch, row: Array) -> tuple[Step, Belief]:
    """Move one period on and condition on `row`. Raises `Singular` if it has no density."""
    present = len(row)
    forecast = stretch.lagged.dot(belief.mean)
    errors = row - forecast[:present]
    factor = np.concatenate([stretch.lagged.dot(belief.root), stretch.noise], axis=1)
    terms = np.abs(stretch.lagged).dot(belief.sizes) + stretch.noise_size
    floor = np.maximum(SINGULAR_SHARE * terms[:present], NEGLIGIBLE_SHARE * min(1.0, terms.max()))

    pinning = diffuse = None
    if belief.diffuse:
        moved = belief.diffuse.later()
        pinning, diffuse = moved.observe(stretch.variables)
    if pinning:
        pinning_gain = moved.loadings(moved.start.stationary.states) @ pinning.revision
        of_series, of_states = factor[:present], factor[present:]
        factor = np.vstack([pinning.remainder @ of_series, of_states - pinning_gain @ of_series])
        floor = np.abs(pinning.remainder) @ floor

    regular = len(floor)
    state_sizes = np.sqrt((factor[regular:] ** 2).sum(axis=1))
    triangle = triangular(factor)
    deviations = np.abs(triangle.diagonal()[:regular])
    if np.count_nonzero(deviations <= floor):
        weights = _vanishing_combination(triangle[:regular], floor)
        raise Singular(weights @ pinning.remainder if pinning else weights, terms[:present])

    whitening = triangle[:regular, :regular]
    if regular:
        whitening = lapack.dtrtri(whitening, lower=1)[0]
    log_constant = -0.5 * present * LOG_2PI - math.fsum(map(math.log, deviations.tolist()))
    if pinning:
        whitening = whitening @ pinning.remainder
        log_constant -= 0.5 * pinning.log_variance
    gain = triangle[regular:, :regular].dot(whitening)
    if pinning:
        gain += pinning_gain

    white = whitening.dot(errors)
    loglik = log_constant - 0.5 * float(white.dot(white))
    step = Step(stretch, errors, terms[:present], whitening, gain, pinning, log_constant, loglik)
    mean = forecast[present:] + gain.dot(errors)
    root = triangle[regular:, regular:]
    return step, Belief(mean, root, np.maximum(belief.sizes, state_sizes), diffuse)


def _vanishing_combination(triangle: Array, floor: Array) -> Array:
    """The first row that the rows above it explain, less that explanation, as weights on rows."""
    first = int((np.abs(triangle.diagonal()) <= floor).argmax())
    weights = np.zeros(len(triangle))
    weights[first] = 1.0
    if np.linalg.norm(triangle[first]) > floor[first]:  # else there is nothing to explain
        leading = triangle[:first, :first]
        weights[:first] = -lapack.dtrtrs(leading, triangle[first, :first], lower=1, trans=1)[0]
    return weights
