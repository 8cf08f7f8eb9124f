"""From a model, a sample and priors to the posterior mode."""

import math
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from ...assemble.estimable import checked_priors
from ...declare.priors import Prior
from ...edit.parameters import with_parameters
from ...expressions.tree import names_in
from ...solve.calibrated import Calibrated
from ...solve.compile.slots import Formulas
from ...solve.solved import Solved
from ...support import Array, Kind, ModelError, listing, together, warn
from ...support.workers import progress_bar
from ..covariances import with_covariances_held
from ..measurement import extend
from ..sample import Sample, sample_loglik, warn_of_far_means
from .density import Density, box, trends_of
from .fit import Fit, doubts, fit, starting_points
from .surface import off_bounds


@frozen(eq=False)
class Estimated:
    """`model` has the values at the mode."""

    model: Calibrated
    density: Density
    fit: Fit

    @property
    def std(self) -> Array:
        return np.sqrt(self.fit.covariance.diagonal())

    def summary(self) -> pd.DataFrame:
        priors = [str(prior) for prior in self.stated_priors.values()]
        columns = {"prior": priors, "mode": self.fit.mode, "std": self.std}
        return pd.DataFrame(columns, self.density.names).rename_axis("parameter")

    @property
    def loglik(self) -> float:
        return self.fit.log_posterior - self.density.log_prior(self.fit.mode)

    @property
    def stated_priors(self) -> dict[str, Prior]:
        """Without their starting values, which are no part of the posterior."""
        return {name: evolve(prior, start=None) for name, prior in self.density.priors.items()}

    @property
    def has_priors(self) -> bool:
        return any(prior.distribution != "flat" for prior in self.density.priors.values())

    @property
    def title(self) -> str:
        sample = self.density.sample
        what = "posterior mode" if self.has_priors else "maximum likelihood"
        what += "" if self.fit.searched else " as given"
        return f"{self.model.name}: {what}, {sample.periods[0]} to {sample.periods[-1]}"

    @property
    def totals(self) -> dict[str, float]:
        totals = {"log-likelihood": self.loglik}
        if self.has_priors:
            totals["log posterior"] = self.fit.log_posterior
        if not math.isnan(self.fit.log_marginal_density):
            totals["log marginal density (Laplace)"] = self.fit.log_marginal_density
        return totals


def find_mode(
    model: Calibrated, sample: Sample, priors: object, progress: bool, search: bool = True
) -> Estimated:
    priors = model.estimation.priors_in(model.system) if priors is None else priors
    chosen = checked_priors(model.system, priors)
    if not chosen:
        raise ModelError(
            "there is nothing to estimate.",
            kind=Kind.MISSING_PRIORS,
            hint="give `priors`, as in {'rho': Prior('beta', 0.5, 0.2)}, or a list of parameters "
            "for maximum likelihood.",
        )
    model = with_covariances_held(model, chosen)
    density = Density(
        partial(_solve, model), sample, chosen, *box(chosen, model.system.parameters.within)
    )
    own, means = starting_points(density, model.settable)
    if search:
        own, means = (off_bounds(start, density.low, density.high) for start in (own, means))
    density = evolve(density, trends=trends_of(_solved_start(model, density, own), sample))
    _require_smooth(with_parameters(model, density.named(own)), density)
    starts = [own, means] if (own != means).any() and density(means) > -math.inf else [own]
    with progress_bar(0, "Finding the mode", shown=progress) as advance:

        def watched(point: Array) -> float:
            advance(1)
            return density(point)

        found = fit(density, watched, starts, search)
    result = Estimated(with_parameters(model, density.named(found.mode)), density, found)
    at_mode = extend(result.model.solve(), sample.definitions)
    warn_of_far_means(sample.problem(at_mode))
    for doubt in doubts(found, density):
        warn(doubt)
    return result


def _require_smooth(model: Calibrated, density: Density) -> None:
    """Coefficients that jump make the likelihood a sawtooth, whose curvature means nothing."""
    table = model.system.parameters
    rough = [formula for formula in table.distinct() if not formula.is_smooth]
    if not rough:
        return
    arguments = [argument for formula in rough for argument in formula.arguments]
    slots, moving = model.compiled.slots, {*table.sources(names_in(*arguments))}
    read = Formulas([slots.at_rest(argument) for argument in arguments], slots)
    for name, value in model.settable.items():  # some act only through the steady state
        steps = (1e-4, -1e-4) if name in density.priors and name not in moving else ()
        for step in steps:
            with suppress(ModelError):
                moved = with_parameters(model, {name: value + step * max(abs(value), 0.01)})
                if not np.allclose(read(moved.point), read(model.point), 1e-11, 1e-14):
                    moving.add(name)
                break
    if names := [name for name in density.names if name in moving]:
        blocks = [table.owners[formula.names[0]][0] for formula in rough]
        raise ModelError(
            f"{listing(names)} cannot be estimated. Block {listing(blocks)} works out its "
            "coefficients on a grid, so they jump as these parameters move. The likelihood is then "
            "a sawtooth, and its standard errors would be far too small.",
            kind=Kind.NOT_SMOOTH,
            hint="estimate the others at a few fixed values of these, and compare the likelihoods.",
            blocks=blocks,
            parameters=names,
        )


def _solve(model: Calibrated, values: dict[str, float]) -> Solved:
    return with_parameters(model, values).solve(explain=False)


def _solved_start(model: Calibrated, density: Density, start: Array) -> Solved:
    """With the whole diagnosis if there is no solution, or no likelihood."""
    values = density.named(start)
    try:
        solved = with_parameters(model, values).solve()
        height = sample_loglik(solved, density.sample) + density.log_prior(start)
    except ModelError as error:
        moved = [f"`{n}` = {v:.6g}" for n, v in values.items() if v != model.settable[n]]
        if not moved or error.kind == Kind.STATE_DEPENDENT_MODEL:
            raise
        heading = f"The search cannot start from {', '.join(moved)}, as the priors ask."
        raise together([error], heading) from None
    if not math.isfinite(height):
        raise ModelError(
            "the posterior has no density at the starting values.",
            kind=Kind.INVALID_START,
            hint="set the parameters nearer to their priors, and check the units of the data.",
        )
    return solved
