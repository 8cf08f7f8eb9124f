"""`Estimate`: a thin front over the search for the mode, and the way into sampling."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING

import pandas as pd
from attrs import frozen

from ..analyse.kinks import has_branches
from ..data.reading import Data
from ..data.sample_dates import SampleDate
from ..declare.priors import Prior
from ..estimate.history import FilteredSample
from ..estimate.measurement import extend
from ..estimate.posterior.estimation import Estimated, find_mode
from ..estimate.posterior.sampling import new_run, posterior_differences, sample
from ..estimate.sample import Observables
from ..estimate.sample_options import sample_for
from ..present.text.tables import aligned, frame_text
from ..support import FilePath, Kind, ModelError, as_path, counted, warn
from ..support.workers import Workers
from .model import Model, calibrated_of, model_of
from .posterior import Posterior

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False, slots=False, repr=False)
class Estimate:
    """The posterior mode, or the maximum likelihood estimate, from `Model.estimate`.

    Attributes
    ----------
    model
        The model with the estimated parameter values.
    """

    model: Model
    _found: Estimated

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The prior of each estimated parameter. Under maximum likelihood they are flat."""
        return MappingProxyType(self._found.density.priors)

    @property
    def mode(self) -> pd.Series:
        """The estimated value of each parameter."""
        return pd.Series(self._found.fit.mode, self._found.density.names, name="mode", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates: the inverse of minus the Hessian of the log posterior.

        It refers to the parameters themselves, not to a transformation of them.
        """
        names = self._found.density.names
        return pd.DataFrame(self._found.fit.covariance, names, names, copy=True)

    @property
    def std(self) -> pd.Series:
        """The standard errors. One is NaN if its parameter is on a bound or is not identified."""
        return pd.Series(self._found.std, self._found.density.names, name="std")

    @property
    def loglik(self) -> float:
        """The log-likelihood at the mode."""
        return self._found.loglik

    @property
    def log_posterior(self) -> float:
        """The log-likelihood plus the log prior, at the mode."""
        return self._found.fit.log_posterior

    @property
    def log_marginal_density(self) -> float:
        """The log marginal data density, by the Laplace approximation.

        It is NaN if a prior is flat or a standard error is missing.
        """
        return self._found.fit.log_marginal_density

    @property
    def converged(self) -> bool:
        """Whether the search for the mode converged."""
        return self._found.fit.converged

    @property
    def at_bound(self) -> tuple[str, ...]:
        """The parameters on a bound, or on the edge of the region in which the model solves."""
        return self._found.fit.at_bound + self._found.fit.at_wall

    @property
    def unidentified(self) -> tuple[tuple[str, ...], ...]:
        """The parameters that the data do not identify, in groups.

        A parameter stands alone if it has no effect on the likelihood. The parameters in a larger
        group have effects that offset each other.
        """
        return self._found.fit.unidentified

    def summary(self) -> pd.DataFrame:
        """Return a row for each parameter, with its `prior`, `mode` and standard error `std`."""
        return self._found.summary()

    def plot(self) -> Figure:
        """Return a figure of each prior density and the normal approximation to the posterior."""
        from ..present.plots.posterior import plot_mode

        return plot_mode(self._found)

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
        method: str = "random-walk",
    ) -> Posterior:
        """Draw from the posterior by Markov chain Monte Carlo.

        Parameters
        ----------
        draws
            The number of draws to keep in each chain.
        chains
            The number of chains.
        seed
            The seed of the random draws.
        burn_in
            The number of additional steps at the start of each chain, which are discarded.
        scale
            The scale of the proposals, whose covariance is ``scale**2 * covariance``. By default
            each chain tunes its scale during the burn-in. For ``nuts``, it is the size of a step.
        workers
            The number of local processes, or a Dask client. The draws do not depend on it.
        path
            A file to which the chains are saved as they run. If it exists, they continue from it.
        progress
            Whether to show a progress bar.
        method
            ``"random-walk"`` for Metropolis-Hastings, or ``"nuts"`` for the No-U-Turn sampler,
            which needs the package mici. Its draws take longer but are nearly independent, so 500
            of them after a burn-in of 100 usually suffice.

        Returns
        -------
        Posterior
            The draws, with their summary and convergence diagnostics.
        """
        run = new_run(self._found, chains, seed, burn_in, scale, method)
        file = None if path is None else as_path(path, "run.npz")
        return Posterior(sample(self._found, draws, run, workers, file, progress))

    def report(self, path: FilePath, *, posterior: Posterior | None = None) -> None:
        """Write a report on the estimate to the file `path`, as one HTML page.

        It covers the draws too if `posterior`, the result of `sample`, is given.
        """
        from ..present.reports.estimation import report_estimate

        run = posterior._run if isinstance(posterior, Posterior) else None
        if posterior is not None and (run is None or posterior_differences(run, self._found)):
            raise ModelError(
                "`posterior` was not drawn with this model, these data and these priors.",
                kind=Kind.DIFFERENT_RUN,
                hint="give the result of this estimate's `sample`.",
            )
        report_estimate(self._found, run, as_path(path, "estimate.html"))

    def __str__(self) -> str:
        totals = [[label, f"{value:.4f}"] for label, value in self._found.totals.items()]
        totals += [["converged", "no"]] if not self.converged else []
        totals += [["on a bound", ", ".join(self.at_bound)]] if self.at_bound else []
        totals += [["not identified", ", ".join(group)] for group in self.unidentified]
        table = frame_text(self.summary(), special={"mode": "{:.6g}".format})
        return f"{self._found.title}\n\n{table}\n\n{aligned(totals)}"

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"<Estimate of {counted(len(self.priors), 'parameter')}, {self._found.title}{state}>"


def estimate_on(
    model: Model,
    data: Data | Sequence[Data] | None,
    priors: object,
    observables: Observables | None,
    start: SampleDate,
    end: SampleDate,
    options: Mapping[str, object],
    search: bool | None,
    progress: bool,
) -> Estimate:
    calibrated = calibrated_of(model)
    observed = sample_for(calibrated, data, observables, start, end, options)
    if search is None:
        given = (data, priors, observables, start, end, *options.values())
        search = calibrated.estimation.searches or any(each is not None for each in given)
        if not search:
            warn(
                "The file has `mode_compute=0`, so its starting values are taken as the mode. To "
                "search from them, use `search=True` or `--search`."
            )
    found = find_mode(calibrated, observed, priors, progress, search)
    if has_branches(solved := found.model.solve()):
        FilteredSample(extend(solved, observed.definitions), observed).warn_of_crossings()
    return Estimate(model_of(found.model), found)
