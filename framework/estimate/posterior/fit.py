"""The mode with all that is said about it: standard errors, marginal density and doubts."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import frozen

from ...support import Array, listing
from .curvature import STEP, Mask, covariance_root
from .density import Density
from .identification import effects, ridges
from .mode import Peak, find_peak, on_bounds, take_as_peak
from .surface import LogDensity

Groups = tuple[tuple[str, ...], ...]


@frozen(eq=False)
class Fit:
    """`covariance` has NaN for a parameter that has no standard error. `root` is for proposals."""

    mode: Array
    log_posterior: float
    covariance: Array
    root: Array
    log_marginal_density: float
    converged: bool
    at_bound: tuple[str, ...]
    at_wall: tuple[str, ...]
    unidentified: Groups
    unpinned: tuple[str, ...]  # not identified, and no prior has a peak to hold them
    searched: bool = True


def starting_points(density: Density, values: Mapping[str, float]) -> tuple[Array, Array]:
    """The model's values, and the prior means. A prior's `start` takes the place of both."""
    own, means = [], []
    for (name, prior), low, high in zip(
        density.priors.items(), density.low, density.high, strict=True
    ):
        usable = [prior.start, values[name], prior.mean, float(np.clip(values[name], low, high))]
        usable = [value for value in usable if value is not None and low <= value <= high]
        has_density = [v for v in usable if v is not None and prior.log_density(v) > -math.inf]
        own.append((has_density or usable)[0])
        means.append(prior.mean if prior.start is None and prior.mean in usable else own[-1])
    return np.array(own), np.array(means)


def fit(density: Density, counted: LogDensity, starts: Sequence[Array], search: bool = True) -> Fit:
    """`counted` is `density`, as a caller who watches the progress has wrapped it."""
    if search:
        peak = find_peak(counted, density.low, density.high, starts)
    else:
        peak = take_as_peak(counted, density.low, density.high, starts[0])
    columns = effects(density.terms, peak.point, peak.axes)
    level = np.array(
        [prior.distribution in ("flat", "uniform") for prior in density.priors.values()]
    )
    hidden, unpinned = ridges(columns, np.ones_like(level)), ridges(columns, level)

    measured = peak.axes.free.copy()
    measured[list(unpinned.surplus)] = False
    root = _root(counted, peak, measured)
    known = measured & (root is not None)
    known[unpinned.members] = False
    covariance = np.where(np.outer(known, known), 0.0 if root is None else root @ root.T, np.nan)

    laplace = math.nan
    if root is not None and known.all() and peak.converged and is_proper(density):
        laplace = peak.height + len(root) / 2 * math.log(2 * math.pi) + np.linalg.slogdet(root)[1]
    names, bounded = np.array(density.names), on_bounds(peak, density.low, density.high)
    return Fit(
        mode=peak.point,
        log_posterior=peak.height,
        covariance=covariance,
        root=_proposal_root(density, peak, root, measured),
        log_marginal_density=float(laplace),
        converged=peak.converged and root is not None,
        at_bound=tuple(names[bounded].tolist()),
        at_wall=tuple(names[peak.axes.on_edge & ~bounded].tolist()),
        unidentified=tuple(tuple(names[list(group)].tolist()) for group in hidden.groups),
        unpinned=tuple(names[unpinned.members].tolist()),
        searched=search,
    )


def is_proper(density: Density) -> bool:
    return all(prior.distribution != "flat" for prior in density.priors.values())


def _root(log_density: LogDensity, peak: Peak, measured: Mask) -> Array | None:
    if peak.precision is None:
        return None
    kept = measured[peak.axes.free]
    precision = peak.precision[np.ix_(kept, kept)]
    return covariance_root(log_density, peak.point, peak.basis[:, kept], precision)


def _proposal_root(density: Density, peak: Peak, root: Array | None, measured: Mask) -> Array:
    """The inverse Hessian's root. Where there is none, a guess at each parameter's own spread."""
    # Beside a bound the density falls in a line, and so takes longer to fall as far.
    spread = peak.axes.steps / np.where(peak.axes.on_edge, 4 * STEP**2, STEP)
    priors = [prior.std or math.inf for prior in density.priors.values()]
    spread = np.minimum(spread, np.minimum(priors, (density.high - density.low) / math.sqrt(12)))
    if root is None:
        return np.diag(spread)
    # Cholesky's root is the one that rounding cannot rotate, so a seed means the same elsewhere.
    triangle = np.linalg.qr(np.hstack([root, np.diag(spread)[:, ~measured]]).T)[1].T
    return triangle * np.sign(triangle.diagonal())


def doubts(found: Fit, density: Density) -> Iterator[str]:
    """What the user must know before believing the numbers."""
    values = density.named(found.mode)
    if not found.converged and not found.searched:
        yield "The starting values are not at a maximum. Search from them for the mode."
    elif not found.converged:
        yield (
            "The search for the mode did not converge; the values are the best that it found. "
            "Start from other values, or estimate fewer parameters."
        )
    if found.at_bound:
        told = ", ".join(f"`{name}` = {values[name]:.6g}" for name in found.at_bound)
        yield (
            f"The mode lies on a bound: {told}. There is no standard error on a bound, and those "
            "of the other parameters take it as fixed."
        )
    if found.at_wall:
        yield (
            f"A small step in {listing(found.at_wall)} leaves the region in which the model is "
            "admissible, has a unique stable solution, and has the unit roots that it started "
            "with. The search stopped at that edge, where there are no standard errors."
        )
    if density.trends and found.searched and (found.at_wall or not found.converged):
        series = [density.sample.names[number] for number in density.trends[1:]]
        yield (
            f"The search started with a unit root in {listing(series)}, and had to keep it. To "
            "estimate a persistence, start it below 1."
        )
    for group in found.unidentified:
        what = (
            f"`{group[0]}`: the likelihood does not depend on it"
            if len(group) == 1
            else f"{listing(group)} apart: a joint change in them leaves the likelihood as it is"
        )
        settled = (
            "The values shown are arbitrary"
            if set(group) & set(found.unpinned)
            else "The prior alone settles that"
        )
        verb, remedy = ("identify", "it") if len(group) == 1 else ("tell", "one of them")
        yield f"The data cannot {verb} {what}. {settled}; fix {remedy}, or observe more series."
