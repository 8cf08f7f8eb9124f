"""The report of an estimate."""

import warnings

import numpy as np
import pandas as pd

from ...assemble.estimable import estimable
from ...estimate.posterior.draws import DrawTables
from ...estimate.posterior.estimation import Estimated
from ...estimate.posterior.fit import doubts
from ...estimate.posterior.storage import Run
from ...support import FilePath, ModelError, ModelWarning
from ..html.page import Content, write_page
from ..plots.posterior import plot_chains, plot_draws, plot_mode


def report_estimate(found: Estimated, run: Run | None, path: FilePath) -> None:
    sample, table = found.density.sample, found.model.system.parameters
    meanings = [table.meanings[name] for name in found.density.priors]
    series = {
        "values": np.isfinite(sample.values).sum(axis=0),
        "mean": np.nanmean(sample.values, axis=0),
        "std": np.nanstd(sample.values, axis=0),
        "measurement error": sample.error_sizes(found.model.solve()),
    }
    fixed = [name for name in estimable(found.model.system) if name not in found.density.priors]
    values = (
        pd.Series(found.model.parameters, name="value")[fixed]
        .to_frame()
        .assign(meaning=[*map(table.meanings.get, fixed)])
    )
    estimates = [found.summary().assign(meaning=meanings), pd.Series(found.totals, name="value")]
    parts: list[tuple[str, Content]] = [
        ("Cautions", list(doubts(found.fit, found.density))),
        ("Mode", estimates if run else [*estimates, plot_mode(found)]),
        *(_sampled(run) if run else []),
        ("Data", pd.DataFrame(series, list(sample.names)).rename_axis("series")),
        ("Fixed parameters", [values.rename_axis("parameter")] if fixed else []),
    ]
    write_page(path, found.title, parts)


def _sampled(run: Run) -> list[tuple[str, Content]]:
    posterior = DrawTables(run)
    sampler, density = run.sampler, posterior.log_marginal_density
    about = f"{run.title}, after a burn-in of {sampler.burn_in}, with seed {sampler.seed}."
    if np.isfinite(density):
        about += f" The log marginal density by the modified harmonic mean is {density:.2f}."
    chains = pd.concat([posterior.acceptance, posterior.scale], axis=1)
    return [
        ("Posterior", [about, posterior.summary(), plot_draws(run)]),
        ("Convergence", [*_diagnostics(posterior), chains, plot_chains(run)]),
    ]


def _diagnostics(posterior: DrawTables) -> list[Content]:
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ModelWarning)
        try:
            table = posterior.diagnostics()
        except ModelError as error:
            return [str(error)]
    return [*(str(each.message) for each in notices if each.category is ModelWarning), table]
