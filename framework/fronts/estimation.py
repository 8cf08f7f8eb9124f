"""`Estimate`: a thin front over the search for the mode, and the way into sampling."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from ..analyse.events import whole_number
from ..analyse.workers import Workers, progress_bar
from ..arrays import Array
from ..assemble.estimable import checked_priors
from ..assemble.parameters import formula_text
from ..declare.fields import as_number
from ..declare.limits import past_limit
from ..declare.printing import to_text
from ..declare.priors import Prior
from ..errors import ModelError, ModelWarning, counted, listing, together
from ..estimate.measurement import extend
from ..estimate.posterior import runs, storage
from ..estimate.posterior.chains import Sampler
from ..estimate.posterior.density import Density, box, problem_of, trends_of
from ..estimate.posterior.fit import Fit, doubts, fit, starting_points
from ..estimate.sample import Sample, sample_loglik, warn_of_far_means
from ..files import FilePath, as_path
from ..present.tables import aligned
from ..solve.solved import Solved
from .posterior import Posterior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .model import Model

MOST_CHAINS = 256


@frozen(eq=False, slots=False, repr=False)
class Estimate:
    """The posterior mode or, without priors, the maximum of the likelihood.

    `Model.estimate` makes one. Its `model` has the estimated values.
    """

    model: Model
    _density: Density
    _fit: Fit

    @property
    def priors(self) -> Mapping[str, Prior]:
        return MappingProxyType(self._density.priors)

    @property
    def mode(self) -> pd.Series:
        return pd.Series(self._fit.mode, self._density.names, name="mode", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of minus the Hessian of the log posterior, in the parameters themselves."""
        names = self._density.names
        return pd.DataFrame(self._fit.covariance, names, names, copy=True)

    @property
    def std(self) -> pd.Series:
        """Standard errors. NaN on a bound, and for what neither data nor prior pin down."""
        return pd.Series(np.sqrt(self._fit.covariance.diagonal()), self._density.names, name="std")

    @property
    def loglik(self) -> float:
        return self._fit.log_posterior - self._density.log_prior(self._fit.mode)

    @property
    def log_posterior(self) -> float:
        """The log-likelihood plus the log prior, at the mode."""
        return self._fit.log_posterior

    @property
    def log_marginal_density(self) -> float:
        """By Laplace's approximation. NaN with a flat prior or a missing standard error."""
        return self._fit.log_marginal_density

    @property
    def converged(self) -> bool:
        return self._fit.converged

    @property
    def at_bound(self) -> tuple[str, ...]:
        """The parameters on a bound, or on the edge of the region where the model solves."""
        return self._fit.at_bound + self._fit.at_wall

    @property
    def unidentified(self) -> tuple[tuple[str, ...], ...]:
        """The parameters that the likelihood ignores: each alone, or as a group that offsets."""
        return self._fit.unidentified

    def summary(self) -> pd.DataFrame:
        priors = {"prior": [str(prior) for prior in self._stated_priors.values()]}
        table = pd.DataFrame(priors, self._density.names).assign(mode=self.mode, std=self.std)
        return table.rename_axis("parameter")

    def plot(self) -> Figure:
        """Each prior beside the normal approximation to the posterior."""
        from ..present.posterior_plots import plot_densities

        return plot_densities(self.priors, self._fit.mode, self._title, std=self.std.to_numpy())

    def sample(
        self,
        draws: int = 10_000,
        *,
        chains: int = 4,
        seed: int = 0,
        burn_in: int = 1_000,
        scale: float | None = None,
        workers: Workers = 1,
        path: FilePath | None = None,
        progress: bool = True,
    ) -> Posterior:
        """Draw from the posterior by random-walk Metropolis-Hastings.

        Parameters
        ----------
        draws, burn_in
            The steps of each chain that are kept, and those before them that are not.
        scale
            Proposals have the covariance ``scale**2 * covariance``. By default each chain tunes
            its scale during the burn-in.
        workers
            1, a number of local processes, or a Dask client. The draws do not depend on it.
        path
            A file that the run is saved to as it goes. A run that is there already is continued.
        """
        run = self._new_run(whole_number(chains, "chains", most=MOST_CHAINS), seed, burn_in, scale)
        length = run.sampler.burn_in + whole_number(draws, "draws", most=storage.MOST_VALUES)
        if (size := run.chains * length * (len(run.priors) + 1)) > storage.MOST_VALUES:
            raise past_limit(f"the run has {size:,} values", storage.MOST_VALUES, "draw fewer.")
        path = None if path is None else as_path(path, "run.npz")
        if path is not None and path.exists():
            stored = storage.read_run(path)
            runs.check_same(stored, run, self._density, path)
            run = stored
        done, total = run.chains * min(run.length, length), run.chains * length
        with progress_bar(total, "Sampling", shown=progress, done=done) as advance:
            run = runs.extended(
                run, self._density, length, workers=workers, path=path, advance=advance
            )
        return Posterior(run)._checked()

    def report(self, path: FilePath, *, posterior: Posterior | None = None) -> None:
        """Write one HTML page, with the draws too if their `posterior` is given."""
        from ..present.html import write_page
        from .estimation_report import parts

        if posterior is not None and not (
            isinstance(posterior, Posterior)
            and posterior._run.digests == _digests(self.model, self._density)
            and posterior.priors == self._stated_priors
        ):
            raise ModelError(
                "`posterior` was not drawn with this model, these data and these priors.",
                kind="different run",
                hint="give the result of this estimate's `sample`.",
            )
        write_page(as_path(path, "estimate.html"), self._title, parts(self, posterior))

    def __str__(self) -> str:
        rows = [
            [str(name), prior, f"{mode:.6g}", "" if math.isnan(std) else f"{std:.4g}"]
            for name, prior, mode, std in self.summary().itertuples()
        ]
        table = aligned([["parameter", "prior", "mode", "std"], *rows])
        totals = [[label, f"{value:.4f}"] for label, value in self._totals.items()]
        totals += [["converged", "no"]] if not self.converged else []
        totals += [["on a bound", ", ".join(self.at_bound)]] if self.at_bound else []
        totals += [["not identified", ", ".join(group)] for group in self.unidentified]
        return f"{self._title}\n\n{table}\n\n{aligned(totals)}"

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<Estimate of {counted(len(self.priors), 'parameter')}, {self._title}{state}>"

    @property
    def _stated_priors(self) -> dict[str, Prior]:
        """Without their starting values, which are no part of the posterior."""
        return {name: evolve(prior, start=None) for name, prior in self.priors.items()}

    @property
    def _has_priors(self) -> bool:
        return any(prior.distribution != "flat" for prior in self.priors.values())

    @property
    def _title(self) -> str:
        sample = self._density.sample
        what = "posterior mode" if self._has_priors else "maximum likelihood"
        return f"{self.model.name}: {what}, {sample.periods[0]} to {sample.periods[-1]}"

    @property
    def _totals(self) -> dict[str, float]:
        totals = {"log-likelihood": self.loglik}
        if self._has_priors:
            totals["log posterior"] = self.log_posterior
        if not math.isnan(self.log_marginal_density):
            totals["log marginal density (Laplace)"] = self.log_marginal_density
        return totals

    @cached_property
    def _doubts(self) -> list[str]:
        return list(doubts(self._fit, self._density))

    def _new_run(self, chains: int, seed: int, burn_in: int, scale: float | None) -> storage.Run:
        if scale is not None and not 0 < (scale := as_number(scale) or 0.0) < math.inf:
            raise ModelError("`scale` must be a positive number.", hint="leave it out to tune it.")
        widths = self._density.named(self._density.high - self._density.low)
        if loose := [name for name in self._fit.unpinned if widths[name] == math.inf]:
            raise ModelError(
                f"neither the data nor a prior confine {listing(loose)}, so there is no posterior.",
                kind="improper posterior",
                hint="give each a prior, or fix it.",
                parameters=loose,
            )
        seed = whole_number(seed, "seed", 0, 2**128)
        burn_in = whole_number(burn_in, "burn_in", 0, storage.MOST_VALUES)
        return storage.Run(
            model=self.model.name,
            digests=_digests(self.model, self._density),
            priors=self._stated_priors,
            sampler=Sampler(self._fit.mode, self._fit.root, seed, burn_in, scale),
            steps=runs.no_steps(chains, len(self.priors)),
        )


def estimate(model: Model, sample: Sample, priors: object, progress: bool) -> Estimate:
    chosen = checked_priors(model._system, model.priors if priors is None else priors)
    if not chosen:
        raise ModelError(
            "there is nothing to estimate.",
            kind="missing priors",
            hint="give `priors`, as in {'rho': Prior('beta', 0.5, 0.2)}, or a list of parameters "
            "for maximum likelihood.",
        )
    density = Density(
        partial(_solve, model), sample, chosen, *box(chosen, model._system.parameters.within)
    )
    own, means = starting_points(density, model._settable)
    density = evolve(density, trends=trends_of(_solved_start(model, density, own), sample))
    starts = [own, means] if (own != means).any() and density(means) > -math.inf else [own]
    with progress_bar(0, "Finding the mode", shown=progress) as advance:

        def watched(point: Array) -> float:
            advance(1)
            return density(point)

        found = fit(density, watched, starts)
    result = Estimate(model.with_parameters(**density.named(found.mode)), density, found)
    _warn_of_units(result.model._solve(), sample)
    for doubt in result._doubts:
        warnings.warn(doubt, ModelWarning, stacklevel=3)
    return result


def _solve(model: Model, values: dict[str, float]) -> Solved:
    return model.with_parameters(**values)._solve(explain=False)


def _solved_start(model: Model, density: Density, start: Array) -> Solved:
    """With the whole diagnosis if there is no solution, or no likelihood."""
    values = density.named(start)
    try:
        solved = model.with_parameters(**values)._solve()
        height = sample_loglik(solved, density.sample) + density.log_prior(start)
    except ModelError as error:
        moved = [f"`{n}` = {v:.6g}" for n, v in values.items() if v != model._settable[n]]
        if not moved or error.kind == "state-dependent model":
            raise
        heading = f"The search cannot start from {', '.join(moved)}, as the priors ask."
        raise together([error], heading) from None
    if not math.isfinite(height):
        raise ModelError(
            "the posterior has no density at the starting values.",
            kind="invalid start",
            hint="set the parameters nearer to their priors, and check the units of the data.",
        )
    return solved


def _warn_of_units(solved: Solved, sample: Sample) -> None:
    observations = sample.observations(extend(solved, sample.definitions))
    warn_of_far_means(problem_of(solved, sample), observations)


def _digests(model: Model, density: Density) -> dict[str, str]:
    """Where the search started is no part of the posterior, so estimated values are left out."""
    system, sample = model._system, density.sample
    fixed = {name: value for name, value in model._settable.items() if name not in density.priors}
    return {
        "model": storage.digest(
            sorted(
                f"{to_text(each.left)} = {to_text(each.right)}" for each in system.all_equations
            ),
            sorted((name, formula_text(each)) for name, each in system.parameters.formulas.items()),
            sorted(fixed.items()),
            density.trends,
        ),
        "data": storage.digest(
            sorted(
                (name, [f"{value:.12g}" for value in column], variance)
                for name, column, variance in zip(
                    sample.names, sample.values.T, sample.error_variances.tolist(), strict=True
                )
            ),
            sorted(sample.centred),
            sorted((each.name, each.text) for each in sample.definitions),
        ),
    }
