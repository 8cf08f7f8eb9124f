"""The likelihood of many like rows at once, by merging neighbouring spans pairwise.

Take the filter's covariance P at the start of the rows as a reference. Given that the states
before a span of periods are ``N(x, P)``, the span's data have the log density::

    constant + score' x - x' J x / 2

and leave the states at ``N(L x + shift, P + C)``. Two neighbouring spans merge into one of the
same form. As the model does not change over time, spans of equal length share L, C and J, so
T rows take log2(T) small factorisations, and the data pass through matrix products.

The usual form of this scan has P = 0. That needs every series to respond to an innovation on
impact, and its L explodes when the innovations cannot be recovered from past data. Here L is the
closed loop of the true filter, which stays bounded.

Merging still subtracts covariances, and loses digits if P is far above what later rows leave of
it. So each merge measures its own amplification of rounding, and the caller gets an estimate.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ...support import Array
from .recursion import Belief, Step

EPSILON = float(np.finfo(float).eps)
# Beyond this a merge is given up at once; well below 1/EPSILON, so the measure itself is sound.
MOST_AMPLIFICATION = 1e7
FEWEST_PAIRED = 4


class Merged(NamedTuple):
    """The rows' log-likelihood, an estimate of its rounding error, and the states after them."""

    loglik: float
    rounding: float
    mean: Array
    covariance: Array


class IllConditioned(Exception):
    """Merging would lose too many digits."""


class _Spans(NamedTuple):
    """Spans of equal length, with one row of `shifts` and `scores` for each."""

    closed_loop: Array  # L
    change: Array  # C
    information: Array  # J
    shifts: Array
    scores: Array


class _Tally:
    """The sum of the spans' constants, and a first-order estimate of its rounding."""

    def __init__(self, states: int) -> None:
        self.identity = np.eye(states)
        self.total = 0.0
        self.magnitude = 0.0  # the sum of the terms' absolute values
        self.amplification = 1.0  # the most that a relative error in a covariance changes a term
        self.cancellation = 0.0  # what errors in the products C J do to the sums of squares

    def add(self, *terms: float) -> None:
        self.total += sum(terms)
        self.magnitude += sum(map(abs, terms))

    @property
    def rounding(self) -> float:
        return EPSILON * (self.amplification * self.magnitude + self.cancellation)


def merge_rows(before: Belief, step: Step, after: Belief, data: Array) -> Merged:
    """The rows `data`, of which `step` has taken the first from `before` to `after`.

    No row may pin a diffuse direction. Raises `IllConditioned` if merging does not apply.
    """
    present, states = data.shape[1], len(before.mean)
    # In units of the reference deviations, pivoting and the amplification are free of scale.
    scale = np.sqrt((before.root**2 + after.root**2).sum(axis=1)) + EPSILON**0.5 * after.sizes
    scale[scale == 0] = 1.0
    old, new = before.root / scale[:, None], after.root / scale[:, None]
    reference = old.dot(old.T)
    observation, transition = step.stretch.lagged[:present], step.stretch.lagged[present:]
    white_observation = step.whitening.dot(observation) * scale

    # Measuring x from today's mean keeps a series' level out of the sums of squares.
    errors = data - observation.dot(before.mean)
    drift = (transition.dot(before.mean) - before.mean) / scale
    white = errors.dot(step.whitening.T)
    spans = _Spans(
        closed_loop=(transition - step.gain.dot(observation)) * scale / scale[:, None],
        change=new.dot(new.T) - reference,
        information=white_observation.T.dot(white_observation),
        shifts=errors.dot(step.gain.T / scale) + drift,
        scores=white.dot(white_observation),
    )
    tally = _Tally(states)
    tally.add(len(data) * step.log_constant, -0.5 * _inner(white, white))

    # Where the spans are odd in number, the first is run through the filter instead. So are the
    # last few, which pairing would not make quicker.
    mean, change = np.zeros((1, states)), None
    while True:
        count = len(spans.shifts)
        for single in range(count if count < FEWEST_PAIRED else count % 2):
            if change is None:
                mean, change = spans.shifts[:1], spans.change
            else:
                passed = _pass_through(mean, change, spans, slice(single, single + 1), tally)
                mean, change = passed.shifts, passed.change
        if count < FEWEST_PAIRED:
            break
        spans = _pair_up(spans, tally)
    assert change is not None
    return Merged(
        loglik=tally.total,
        rounding=tally.rounding,
        mean=before.mean + mean[0] * scale,
        covariance=(reference + change) * scale * scale[:, None],
    )


def _pair_up(spans: _Spans, tally: _Tally) -> _Spans:
    """Merge each span with the next, leaving out the first if their number is odd."""
    odd = len(spans.shifts) % 2
    earlier, later = slice(odd, None, 2), slice(odd + 1, None, 2)
    passed = _pass_through(spans.shifts[earlier].copy(), spans.change, spans, later, tally)
    loop = spans.closed_loop
    return _Spans(
        closed_loop=passed.closed_loop.dot(loop),
        change=passed.change,
        information=_plus_symmetric(spans.information, loop.T.dot(passed.information).dot(loop)),
        shifts=passed.shifts,
        scores=spans.scores[earlier] + passed.scores.dot(loop),
    )


def _pass_through(
    means: Array, change: Array, spans: _Spans, which: slice, tally: _Tally
) -> _Spans:
    """The spans `which` as seen from the references ``N(means[i], P + change)``.

    So their `shifts` and `change` describe the states that the filter would leave after them.
    """
    loop, information = spans.closed_loop, spans.information
    factors, pivots, singular = lapack.dgetrf(change.dot(information) + tally.identity)
    if singular:
        raise IllConditioned
    inverse = lapack.dgetri(factors, pivots)[0]
    # An error in the covariance moves the log density by its product with this information.
    remaining = information.dot(inverse)
    amplification = sum(map(abs, remaining.diagonal().tolist()))
    if not amplification < MOST_AMPLIFICATION:
        raise IllConditioned

    scores = spans.scores[which].copy()  # contiguous rows are quicker in all that follows
    surprises = scores - means.dot(information)
    pulls = surprises.dot(inverse)
    revisions = pulls.dot(change)
    log_determinant = _log_determinant(factors)
    tally.add(
        -0.5 * len(means) * log_determinant,
        0.5 * _inner(scores + surprises, means),
        0.5 * _inner(surprises, revisions),
    )
    tally.amplification = max(tally.amplification, amplification)
    squares = _inner(pulls, pulls) * _inner(change, change) * _inner(information, information)
    tally.cancellation += math.sqrt(squares * _inner(revisions, revisions))

    damped = loop.dot(inverse)
    return _Spans(
        closed_loop=damped,
        change=_plus_symmetric(spans.change, damped.dot(change).dot(loop.T)),
        information=remaining,
        shifts=(means + revisions).dot(loop.T) + spans.shifts[which],
        scores=pulls,
    )


def _log_determinant(factors: Array) -> float:
    pivots = factors.diagonal().tolist()
    product = abs(math.prod(pivots))  # one logarithm serves, unless this nears the floats' limits
    return math.log(product) if 1e-100 < product < 1e100 else sum(map(math.log, map(abs, pivots)))


def _inner(left: Array, right: Array) -> float:
    return float(np.vdot(left, right))


def _plus_symmetric(base: Array, term: Array) -> Array:
    total = term.T.copy()
    total += term
    total *= 0.5
    total += base
    return total
