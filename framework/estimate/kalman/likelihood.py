"""The log-likelihood alone, as fast as it can be had: the entry for estimation."""

from contextlib import suppress

import numpy as np

from .factors import square_root, term_sizes
from .merging import IllConditioned, Merged, merge_rows
from .problem import Problem, Stretch
from .recursion import Belief, Step, advance, first_belief, walk
from .singularity import Singular

# The plain steps before the first try at merging, which let the large initial variances collapse.
WARM_UP = 2
# Fewer rows than this are quicker one by one.
FEWEST_MERGED = 8
# The rounding allowed in merged rows, relative to their log-likelihood plus their count of values.
TOLERANCE = 2e-9
# A merged covariance has half the digits of a factor, so later steps must allow for more rounding.
COARSER_AFTER_MERGING = 1e7
_REBUILT = 1e-9


def log_likelihood(problem: Problem) -> float:
    """The `loglik` of `run_filter`, to about eight digits or better, with the same errors.

    Each long stretch of rows with the same series present is merged pairwise. The first rows,
    the diffuse ones, short stretches and whatever is too ill-conditioned take plain steps.
    """
    presample = problem.observations.presample
    with suppress(Singular):
        belief, total = first_belief(problem), 0.0
        for stretch in problem.stretches:
            loglik, belief = _cross(stretch, belief, last=stretch is problem.stretches[-1])
            total += loglik if stretch.start >= presample else 0.0
        return total
    # Only the plain filter has the digits to confirm a singularity, and the history to name it.
    return sum(step.loglik for _, step, _ in walk(problem) if step.stretch.start >= presample)


def _cross(stretch: Stretch, belief: Belief, last: bool) -> tuple[float, Belief]:
    """The log-likelihood of a stretch, and the belief after it unless it is the `last`."""
    total, next_try, unpinned = 0.0, WARM_UP, 0
    for done, row in enumerate(stretch.data):
        step, after = advance(belief, stretch, row)
        # If d rows in turn pin none of d free directions, no later row of these series will.
        unpinned = 0 if step.pinning else unpinned + 1
        settled = unpinned >= (belief.diffuse.free.shape[1] if belief.diffuse else 0)
        if settled and done >= next_try and len(stretch.data) - done >= FEWEST_MERGED:
            rest = stretch.data[done:]
            with suppress(IllConditioned):
                merged = merge_rows(belief, step, after, rest)
                if merged.rounding <= TOLERANCE * (abs(merged.loglik) + rest.size):
                    belief = belief if last else _belief_after(merged, belief, step, len(rest))
                    return total + merged.loglik, belief
            next_try = 2 * done + 2
        total += step.loglik
        belief = after
    return total, belief


def _belief_after(merged: Merged, before: Belief, step: Step, periods: int) -> Belief:
    variances = np.maximum((before.root**2).sum(axis=1), merged.covariance.diagonal())
    deviations = np.sqrt(variances)
    observation, transition = np.split(np.abs(step.stretch.lagged), [len(step.errors)])
    sizes = term_sizes(deviations, transition + np.abs(step.gain) @ observation)
    root = square_root(merged.covariance, sizes)
    # Where the data tell the states exactly, the covariance is mere rounding, and has no root.
    if not (
        np.abs(root.dot(root.T) - merged.covariance) <= _REBUILT * np.outer(sizes, sizes)
    ).all():
        raise IllConditioned
    return Belief(
        mean=merged.mean,
        root=root,
        sizes=np.maximum(before.sizes, COARSER_AFTER_MERGING * deviations),
        diffuse=before.diffuse.later(periods) if before.diffuse else None,
    )
