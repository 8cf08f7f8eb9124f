"""The No-U-Turn sampler of the package mici, on the exact gradient.

It moves in coordinates that have no bounds, and in which the normal approximation at the mode is
standard. Each step has random numbers of its own, so a chain's future follows from its stored past.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support import Array, Kind, ModelError
from .chains import Sampler, Segment, Steps, starting_point, stream
from .density import Density
from .surface import Opening

BEST_ACCEPTANCE = 0.8
_MOST_DOUBLINGS = 7  # of a trajectory


def mici() -> Any:
    try:
        import mici
    except ImportError:
        raise ModelError(
            "the method `nuts` needs mici, which is not installed.",
            kind=Kind.MISSING_PACKAGE,
            hint="pip install 'macroblocks[nuts]'",
        ) from None
    return mici


class _Coordinates:
    def __init__(self, density: Density, sampler: Sampler) -> None:
        self._density, self._opening = density, Opening(density.low, density.high)
        margin = np.linalg.norm(sampler.root, axis=1) / 2  # the mode may lie on a bound
        margin = np.minimum(margin, (density.high - density.low) / 4)
        centre = np.clip(sampler.mode, density.low + margin, density.high - margin)
        self._origin = self._opening.opened(centre)
        self._basis = sampler.root / self._opening.stretch(centre)[:, None]

    def place(self, point: Array) -> Array:
        return np.asarray(np.linalg.solve(self._basis, self._opening.opened(point) - self._origin))

    def point(self, place: Array) -> Array:
        return self._opening.closed(self._origin + self._basis @ place)

    def energy(self, place: Array) -> tuple[Array, float]:
        """The gradient of minus the log density of `place`, and its value."""
        point = self.point(place)
        stretch = self._opening.stretch(point)
        if not (stretch > 0).all():
            return np.zeros(len(place)), math.inf
        # Where only the gradient is missing, any slope keeps the draws right.
        found = self._density.climbed(point) or (self._density(point), np.zeros(len(point)))
        slopes = found[1] * stretch + self._opening.log_stretch_slope(point)
        return -slopes @ self._basis, -found[0] - np.log(stretch).sum()


def run_segment(density: Density, segment: Segment) -> Steps:
    """A step counts as accepted with the mean acceptance probability along its trajectory."""
    library, sampler, first = mici(), segment.sampler, len(segment.accepted)
    coordinates = _Coordinates(density, sampler)
    system = library.systems.EuclideanMetricSystem(
        lambda place: coordinates.energy(place)[1], grad_neg_log_dens=coordinates.energy
    )
    integrator = library.integrators.LeapfrogIntegrator(system)
    transition = library.transitions.MultinomialDynamicIntegrationTransition(
        system, integrator, max_tree_depth=_MOST_DOUBLINGS
    )
    point, height = segment.last or starting_point(
        density, sampler, segment.chain, coordinates.point(0 * sampler.mode)
    )
    draws, heights = np.empty((segment.stop - first, len(point))), np.empty(segment.stop - first)
    accepted = np.concatenate([segment.accepted, np.zeros(segment.stop - first, dtype=bool)])
    size = step_size(sampler, segment.accepted)
    for step in range(first, segment.stop):
        random, place = stream(sampler, segment.chain, step + 1), coordinates.place(point)
        # A fixed size could fall into step with the period of some direction.
        integrator.step_size = size * random.uniform(0.8, 1.2)
        state = library.states.ChainState(pos=place, mom=random.standard_normal(len(place)), dir=1)
        system.grad_neg_log_dens(state)  # it gives the density too
        with np.errstate(all="ignore"):
            state, report = transition.sample(state, random)
        proposal = coordinates.point(state.pos)
        if (state.pos != place).any() and (proposed := density(proposal)) > -math.inf:
            point, height = proposal, proposed
        draws[step - first], heights[step - first] = point, height
        accepted[step] = random.uniform() < report["av_metrop_accept_prob"]
        if step < sampler.burn_in:
            size = step_size(sampler, accepted[: step + 1])
    return Steps(draws, heights, accepted[first:])


def step_size(sampler: Sampler, accepted: NDArray[np.bool_]) -> float:
    """After these steps. Each step of the burn-in corrects it, ever less."""
    if sampler.scale is not None:
        return sampler.scale
    misses = accepted[: sampler.burn_in] - BEST_ACCEPTANCE
    return len(sampler.mode) ** -0.25 * math.exp(
        math.fsum(misses * 2 / (10 + np.arange(len(misses))) ** 0.75)
    )
