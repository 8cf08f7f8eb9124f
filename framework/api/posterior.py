"""`Posterior`: a thin front over a run of chains, whether just made or read from a file."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from attrs import frozen

from ..estimate.posterior.draws import DrawTables
from ..estimate.posterior.storage import read_run
from ..present.text.tables import aligned, frame_text
from ..support import FilePath, Kind, ModelError, as_path, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False, repr=False)
class Posterior(DrawTables):
    """Draws from a posterior distribution, from `Estimate.sample` or `read_posterior`.

    All tables, statistics and plots leave out the burn-in.
    """

    def plot(self) -> Figure:
        """Return a figure of each parameter's prior density and a histogram of its draws."""
        from ..present.plots.posterior import plot_draws

        return plot_draws(self._run)

    def plot_chains(self) -> Figure:
        """Return a figure of trace plots: each parameter's draws, with a line for each chain."""
        from ..present.plots.posterior import plot_chains

        return plot_chains(self._run)

    def __str__(self) -> str:
        totals = [["acceptance by chain", "  ".join(f"{rate:.3f}" for rate in self.acceptance)]]
        if not math.isnan(density := self.log_marginal_density):
            totals.append(["log marginal density (harmonic mean)", f"{density:.2f}"])
        return f"{self._run.title}\n\n{frame_text(self.summary())}\n\n{aligned(totals)}"

    def __repr__(self) -> str:
        return f"<Posterior of {counted(len(self.priors), 'parameter')}, {self._run.title}>"


def read_posterior(path: FilePath) -> Posterior:
    """Return the `Posterior` that `Estimate.sample` saved in the file `path`.

    The run may be unfinished. Neither the model nor the data are needed.
    """
    run = read_run(as_path(path, "run.npz"))
    if run.length <= run.sampler.burn_in:
        raise ModelError(
            f"the run in `{path}` stopped after {run.length:,} steps of its burn-in of "
            f"{run.sampler.burn_in:,}, so it has no draws yet.",
            kind=Kind.UNFINISHED_RUN,
            hint="continue it, by sampling again with the same `path`.",
        )
    return Posterior(run)
