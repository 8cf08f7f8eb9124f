"""`Posterior`: a thin front over a run of chains, whether just made or read from a file."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from attrs import frozen

from ..arrays import Array
from ..declare.priors import Prior
from ..errors import ModelError, ModelWarning, counted, listing
from ..estimate.posterior.chains import harmonic_mean_density, tuned_scale
from ..estimate.posterior.storage import Run, read_run
from ..files import FilePath, as_path
from ..present.tables import aligned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HIGHEST_R_HAT, FEWEST_EFFECTIVE_DRAWS = 1.05, 100


@frozen(eq=False, repr=False)
class Posterior:
    """Draws from a posterior. `Estimate.sample` and `read_posterior` make one.

    Everything leaves the burn-in out.
    """

    _run: Run

    @property
    def priors(self) -> Mapping[str, Prior]:
        return MappingProxyType(self._run.priors)

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each chain and draw, and a column for each parameter."""
        values = self._kept.reshape(-1, len(self.priors))
        return pd.DataFrame(values, self._index, list(self.priors), copy=True)

    @property
    def log_posterior(self) -> pd.Series:
        """Of each draw."""
        values = self._after_burn_in(self._run.steps.log_posterior).ravel()
        return pd.Series(values, self._index, name="log_posterior", copy=True)

    @property
    def acceptance(self) -> pd.Series:
        """The share of its proposals that each chain accepted."""
        rates = self._after_burn_in(self._run.steps.accepted).mean(axis=1)
        return pd.Series(rates, name="acceptance").rename_axis("chain")

    @property
    def scale(self) -> pd.Series:
        """Of each chain's proposals."""
        scales = [tuned_scale(self._run.sampler, chain) for chain in self._run.steps.accepted]
        return pd.Series(scales, name="scale").rename_axis("chain")

    @property
    def log_marginal_density(self) -> float:
        """By the modified harmonic mean. NaN with a flat prior."""
        if any(prior.distribution == "flat" for prior in self.priors.values()):
            return math.nan
        return harmonic_mean_density(self.draws.to_numpy(), self.log_posterior.to_numpy())

    def summary(self) -> pd.DataFrame:
        """Each parameter's prior, mode, mean, standard deviation and quantiles."""
        draws = self.draws
        columns = {
            "prior": [str(prior) for prior in self.priors.values()],
            "mode": self._run.sampler.mode,
            "mean": draws.mean(),
            "std": draws.std(),
            **{f"{share:.0%}": draws.quantile(share) for share in (0.05, 0.5, 0.95)},
        }
        return pd.DataFrame(columns, draws.columns).rename_axis("parameter")

    def diagnostics(self) -> pd.DataFrame:
        """Rank-normalised R-hat, effective sample sizes and the mean's Monte Carlo error.

        They come from arviz. A warning names the parameters whose chains have not converged.
        """
        arviz, rows = _arviz(), []
        if self._kept.shape[1] < 8:
            raise ModelError("the chains are too short to judge.", hint="make more draws.")
        for chains in np.moveaxis(self._kept, 2, 0):
            # A single chain is judged by its two halves.
            compared = chains if len(chains) > 1 else chains[0, chains.size % 2 :].reshape(2, -1)
            with np.errstate(all="ignore"):
                sizes = arviz.ess(chains), arviz.ess(chains, method="tail", prob=(0.05, 0.95))
                rows.append([*map(float, (arviz.rhat(compared), *sizes, arviz.mcse(chains)))])
        columns = ["r_hat", "ess_bulk", "ess_tail", "mc_error"]
        table = pd.DataFrame(rows, list(self.priors), columns).rename_axis("parameter")
        sound = (table["r_hat"] <= HIGHEST_R_HAT) & (table["ess_bulk"] >= FEWEST_EFFECTIVE_DRAWS)
        if not sound.all():
            warnings.warn(
                f"The chains have not converged for {listing(table.index[~sound])}: R-hat is above "
                f"{HIGHEST_R_HAT}, or they are worth fewer than {FEWEST_EFFECTIVE_DRAWS} "
                "independent draws. Make more draws.",
                ModelWarning,
                stacklevel=2,
            )
        return table

    def to_arviz(self) -> Any:
        """The draws in arviz's own form, for its other statistics and plots."""
        arviz = _arviz()
        groups = {
            "posterior": dict(zip(self.priors, np.moveaxis(self._kept, 2, 0).copy(), strict=True)),
            "sample_stats": {"lp": self._after_burn_in(self._run.steps.log_posterior).copy()},
        }
        old = arviz.__version__.startswith("0.")
        return arviz.from_dict(**groups) if old else arviz.from_dict(groups)

    def plot(self) -> Figure:
        """Each prior beside a histogram of the draws."""
        from ..present.posterior_plots import plot_densities

        title = f"{self._run.model}: priors and posteriors"
        return plot_densities(self.priors, self._run.sampler.mode, title, draws=self._kept)

    def plot_chains(self) -> Figure:
        """Each parameter's draws in their order, with a line for each chain."""
        from ..present.posterior_plots import plot_chains

        return plot_chains(list(self.priors), self._kept, self._title)

    def __str__(self) -> str:
        totals = [["acceptance by chain", "  ".join(f"{rate:.3f}" for rate in self.acceptance)]]
        if not math.isnan(density := self.log_marginal_density):
            totals.append(["log marginal density (harmonic mean)", f"{density:.2f}"])
        return f"{self._title}\n\n{text_table(self.summary())}\n\n{aligned(totals)}"

    def __repr__(self) -> str:
        return f"<Posterior of {counted(len(self.priors), 'parameter')}, {self._title}>"

    @property
    def _title(self) -> str:
        chains, draws, _ = self._kept.shape
        return f"{self._run.model}: {counted(chains, 'chain')} of {counted(draws, 'draw')}"

    @property
    def _kept(self) -> Array:
        return self._after_burn_in(self._run.steps.draws)

    @property
    def _index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_product(map(range, self._kept.shape[:2]), names=["chain", "draw"])

    def _after_burn_in(self, array: Any) -> Any:
        return array[:, self._run.sampler.burn_in :]

    def _checked(self) -> Posterior:
        rates = self.acceptance
        if self._kept.shape[1] >= 200 and not rates.between(0.1, 0.6).all():
            warnings.warn(
                f"The chains accepted {', '.join(f'{rate:.0%}' for rate in rates)} of their "
                "proposals, where 20% to 40% is efficient. Leave out `scale`, or lengthen the "
                "burn-in in which it is tuned.",
                ModelWarning,
                stacklevel=3,
            )
        return self


def read_posterior(path: FilePath) -> Posterior:
    """Open a run that `Estimate.sample` saved, finished or not. It needs no model and no data."""
    run = read_run(as_path(path, "run.npz"))
    if run.length <= run.sampler.burn_in:
        raise ModelError(
            f"the run in `{path}` stopped after {run.length:,} steps of its burn-in of "
            f"{run.sampler.burn_in:,}, so it has no draws yet.",
            kind="unfinished run",
            hint="continue it, by sampling again with the same `path`.",
        )
    return Posterior(run)


def text_table(table: pd.DataFrame) -> str:
    def text(cell: Any) -> str:
        if isinstance(cell, str):
            return cell
        return (
            "" if math.isnan(cell) else f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"
        )

    rows = ([*map(text, row)] for row in table.itertuples())
    return aligned([[str(table.index.name), *table.columns], *rows])


def _arviz() -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # its notice of a coming version
            import arviz
    except ImportError:
        raise ModelError(
            "convergence diagnostics need arviz, which is not installed.",
            kind="missing package",
            hint="pip install 'macroblocks[arviz]'",
        ) from None
    return arviz
