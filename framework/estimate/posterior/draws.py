"""The draws of a run of chains, as labelled tables."""

import math
import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from ...declare.priors import Prior
from ...support import Kind, ModelError, listing, warn
from .chains import NUTS, harmonic_mean_density, tuned_scale
from .hamiltonian import step_size
from .storage import Run

HIGHEST_R_HAT, FEWEST_EFFECTIVE_DRAWS = 1.05, 100


@frozen(eq=False, repr=False)
class DrawTables:
    """Everything leaves the burn-in out."""

    _run: Run

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The prior of each estimated parameter."""
        return MappingProxyType(self._run.priors)

    @property
    def draws(self) -> pd.DataFrame:
        """The draws, with a row for each chain and draw, and a column for each parameter."""
        values = self._run.kept.reshape(-1, len(self.priors))
        return pd.DataFrame(values, self._index, list(self.priors), copy=True)

    @property
    def log_posterior(self) -> pd.Series:
        """The log-likelihood plus the log prior of each draw."""
        values = self._run.after_burn_in(self._run.steps.log_posterior).ravel()
        return pd.Series(values, self._index, name="log_posterior", copy=True)

    @property
    def acceptance(self) -> pd.Series:
        """The acceptance rate of each chain, between 0 and 1."""
        rates = self._run.after_burn_in(self._run.steps.accepted).mean(axis=1)
        return pd.Series(rates, name="acceptance").rename_axis("chain")

    @property
    def scale(self) -> pd.Series:
        """The scale of each chain's proposals, or the size of its leapfrog steps, after tuning."""
        tuned = step_size if self._run.sampler.method == NUTS else tuned_scale
        scales = [tuned(self._run.sampler, chain) for chain in self._run.steps.accepted]
        return pd.Series(scales, name="scale").rename_axis("chain")

    @property
    def log_marginal_density(self) -> float:
        """The log marginal data density by the modified harmonic mean, or NaN with a flat prior."""
        if any(prior.distribution == "flat" for prior in self.priors.values()):
            return math.nan
        return harmonic_mean_density(self.draws.to_numpy(), self.log_posterior.to_numpy())

    def summary(self) -> pd.DataFrame:
        """Return each parameter's prior, mode, mean, `std`, and 5%, 50% and 95% quantiles."""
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
        """Return convergence diagnostics for each parameter. This needs the package arviz.

        They are the rank-normalised R-hat, the bulk and tail effective sample sizes, and the Monte
        Carlo error of the mean. A warning names the parameters that have not converged.
        """
        arviz, rows = _arviz(), []
        if self._run.kept.shape[1] < 8:
            raise ModelError("the chains are too short to judge.", hint="make more draws.")
        for chains in np.moveaxis(self._run.kept, 2, 0):
            # A single chain is judged by its two halves.
            compared = chains if len(chains) > 1 else chains[0, chains.size % 2 :].reshape(2, -1)
            with np.errstate(all="ignore"):
                sizes = arviz.ess(chains), arviz.ess(chains, method="tail", prob=(0.05, 0.95))
                rows.append([*map(float, (arviz.rhat(compared), *sizes, arviz.mcse(chains)))])
        columns = ["r_hat", "ess_bulk", "ess_tail", "mc_error"]
        table = pd.DataFrame(rows, list(self.priors), columns).rename_axis("parameter")
        sound = (table["r_hat"] <= HIGHEST_R_HAT) & (table["ess_bulk"] >= FEWEST_EFFECTIVE_DRAWS)
        if not sound.all():
            warn(
                f"The chains have not converged for {listing(table.index[~sound])}: R-hat is above "
                f"{HIGHEST_R_HAT}, or they are worth fewer than {FEWEST_EFFECTIVE_DRAWS} "
                "independent draws. Make more draws."
            )
        return table

    def to_arviz(self) -> Any:
        """Return the draws in the format of the package arviz, for its statistics and plots."""
        arviz = _arviz()
        groups = {
            "posterior": dict(
                zip(self.priors, np.moveaxis(self._run.kept, 2, 0).copy(), strict=True)
            ),
            "sample_stats": {"lp": self._run.after_burn_in(self._run.steps.log_posterior).copy()},
        }
        old = arviz.__version__.startswith("0.")
        return arviz.from_dict(**groups) if old else arviz.from_dict(groups)

    @property
    def _index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_product(
            map(range, self._run.kept.shape[:2]), names=["chain", "draw"]
        )


def _arviz() -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # its notice of a coming version
            import arviz
    except ImportError:
        raise ModelError(
            "convergence diagnostics need arviz, which is not installed.",
            kind=Kind.MISSING_PACKAGE,
            hint="pip install 'macroblocks[arviz]'",
        ) from None
    return arviz
