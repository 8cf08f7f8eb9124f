"""Random-walk Metropolis-Hastings.

Each batch of steps has random numbers of its own, which depend only on the seed, the chain and
the batch's number. A chain's future therefore follows from its stored past: it does not matter
where it runs, nor where it was cut.
"""

import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ...support import Array
from .surface import LogDensity

RANDOM_WALK, NUTS = METHODS = "random-walk", "nuts"
BATCH = 50
BEST_ACCEPTANCE = 0.28
_DISPERSION = 2.0  # of the starting points, in standard deviations
_TRIALS = 100_000  # which measure the share of a normal density that lies in a box


@frozen(eq=False)
class Sampler:
    """A proposal is the last draw plus ``scale * root @ normal``.

    Without a `scale`, each chain tunes its own during the burn-in and then keeps it.
    """

    mode: Array
    root: Array
    seed: int
    burn_in: int
    scale: float | None
    method: str = RANDOM_WALK  # under `NUTS`, the scale is the size of a leapfrog step


@frozen(eq=False)
class Steps:
    """Steps in the first axis; or chains in the first and steps in the second."""

    draws: Array
    log_posterior: Array
    accepted: NDArray[np.bool_]


@frozen(eq=False)
class Segment:
    """The work of taking one chain on to `stop` steps."""

    sampler: Sampler
    chain: int
    accepted: NDArray[np.bool_]  # of each step so far
    last: tuple[Array, float] | None  # the draw and its height
    stop: int


def run_segment(log_density: LogDensity, segment: Segment) -> Steps:
    sampler, first = segment.sampler, len(segment.accepted)
    point, height = segment.last or starting_point(log_density, sampler, segment.chain)
    draws, heights = np.empty((segment.stop - first, len(point))), np.empty(segment.stop - first)
    accepted = np.concatenate([segment.accepted, np.zeros(segment.stop - first, dtype=bool)])
    for batch in range(first // BATCH, math.ceil(segment.stop / BATCH)):
        random, begin = stream(sampler, segment.chain, batch + 1), batch * BATCH
        moves = _moves(sampler, random) * tuned_scale(sampler, accepted[:begin])
        thresholds = -random.standard_exponential(BATCH)
        for step in range(max(first, begin), min(segment.stop, begin + BATCH)):
            proposal = point + moves[step - begin]
            proposed = log_density(proposal)
            if proposed - height > thresholds[step - begin]:
                point, height, accepted[step] = proposal, proposed, True
            draws[step - first], heights[step - first] = point, height
    return Steps(draws, heights, accepted[first:])


def tuned_scale(sampler: Sampler, accepted: NDArray[np.bool_]) -> float:
    """The scale after these steps. Each whole batch of the burn-in corrects it, ever less."""
    if sampler.scale is not None:
        return sampler.scale
    scale = 2.38 / math.sqrt(len(sampler.mode))  # the best for a normal distribution
    batches = min(len(accepted), sampler.burn_in) // BATCH
    rates = accepted[: batches * BATCH].reshape(batches, BATCH).mean(axis=1)
    for number, rate in enumerate(rates.tolist()):
        scale *= 1 + 2 * (rate - BEST_ACCEPTANCE) / math.sqrt(1 + number)
    return scale


def stream(sampler: Sampler, chain: int, number: int) -> np.random.Generator:
    entropy = np.random.SeedSequence(sampler.seed, spawn_key=(chain, number))
    return np.random.Generator(np.random.PCG64(entropy))


def _moves(sampler: Sampler, random: np.random.Generator) -> Array:
    """Summed term by term, as a matrix product rounds differently from one processor to another."""
    normals = random.standard_normal((len(sampler.mode), BATCH, 1))
    moves = np.zeros((BATCH, len(sampler.mode)))
    for column, weights in zip(sampler.root.T, normals, strict=True):
        moves += weights * column
    return moves


def starting_point(
    log_density: LogDensity, sampler: Sampler, chain: int, otherwise: Array | None = None
) -> tuple[Array, float]:
    """Chains start apart, so that their agreement is evidence of convergence."""
    moves = _moves(sampler, stream(sampler, chain, 0))
    for number, move in enumerate(moves):
        point = sampler.mode + _DISPERSION * 0.9**number * move
        if (height := log_density(point)) > -math.inf:
            return point, height
    point = sampler.mode if otherwise is None else otherwise
    return point, log_density(point)


def harmonic_mean_density(draws: Array, log_posterior: Array) -> float:
    """The log marginal density by Geweke's modified harmonic mean, with draws in rows.

    The weight is the normal density with the draws' moments, cut to its central half, so that
    little of it lies where the posterior is thin. It is cut to the draws' range too, as the
    posterior may end at a bound.
    """
    from scipy.special import chdtri, logsumexp

    count, size = draws.shape
    centred = draws - draws.mean(axis=0)
    try:
        root = np.linalg.cholesky(centred.T @ centred / count)
    except np.linalg.LinAlgError:
        return math.nan
    distance = (np.linalg.solve(root, centred.T) ** 2).sum(axis=0)
    inside = distance <= chdtri(size, 0.5)
    if not inside.any():
        return math.nan
    trials = np.random.default_rng(0).standard_normal((_TRIALS, size))
    trials = trials[(trials**2).sum(axis=1) <= chdtri(size, 0.5)] @ root.T
    in_range = ((centred.min(axis=0) <= trials) & (trials <= centred.max(axis=0))).all(axis=1)
    weight = math.log(2 / in_range.mean()) - (size * math.log(2 * math.pi) + distance) / 2
    weight -= np.log(root.diagonal()).sum()
    return float(math.log(count) - logsumexp((weight - log_posterior)[inside]))
