"""The parts of an estimate's HTML report."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..assemble.estimable import estimable
from ..errors import ModelError, ModelWarning
from .posterior import Posterior

if TYPE_CHECKING:
    from ..present.html import Content
    from .estimation import Estimate


def parts(found: Estimate, posterior: Posterior | None) -> list[tuple[str, Content]]:
    sample, table = found._density.sample, found.model._system.parameters
    meanings = [table.meanings[name] for name in found.priors]
    series = {
        "values": np.isfinite(sample.values).sum(axis=0),
        "mean": np.nanmean(sample.values, axis=0),
        "std": np.nanstd(sample.values, axis=0),
        "measurement error": np.sqrt(sample.error_variances),
    }
    fixed = [name for name in estimable(found.model._system) if name not in found.priors]
    values = (
        found.model.parameters[fixed].to_frame().assign(meaning=[*map(table.meanings.get, fixed)])
    )
    estimates = [found.summary().assign(meaning=meanings), pd.Series(found._totals, name="value")]
    return [
        ("Cautions", found._doubts),
        ("Mode", estimates if posterior else [*estimates, found.plot()]),
        *(_sampled(posterior) if posterior else []),
        ("Data", pd.DataFrame(series, list(sample.names)).rename_axis("series")),
        ("Fixed parameters", [values.rename_axis("parameter")] if fixed else []),
    ]


def _sampled(posterior: Posterior) -> list[tuple[str, Content]]:
    sampler, density = posterior._run.sampler, posterior.log_marginal_density
    about = f"{posterior._title}, after a burn-in of {sampler.burn_in}, with seed {sampler.seed}."
    if np.isfinite(density):
        about += f" The log marginal density by the modified harmonic mean is {density:.2f}."
    chains = pd.concat([posterior.acceptance, posterior.scale], axis=1)
    return [
        ("Posterior", [about, posterior.summary(), posterior.plot()]),
        ("Convergence", [*_diagnostics(posterior), chains, posterior.plot_chains()]),
    ]


def _diagnostics(posterior: Posterior) -> list[Content]:
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ModelWarning)
        try:
            table = posterior.diagnostics()
        except ModelError as error:
            return [str(error)]
    return [*(str(each.message) for each in notices if each.category is ModelWarning), table]
