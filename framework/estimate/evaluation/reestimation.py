"""The mode of the parameters, found again as the window of data grows."""

import warnings
from collections.abc import Sequence

import pandas as pd
from attrs import evolve

from ...solve.calibrated import Calibrated
from ...support import ModelError, ModelWarning, warn, whole_number
from ...support.workers import progress_bar
from ..measurement import ExtendedSolution, extend
from ..posterior.estimation import Estimated, find_mode
from ..sample import Sample


def reestimated(
    model: Calibrated, windows: Sequence[Sample], every: int, priors: object
) -> tuple[list[ExtendedSolution], pd.DataFrame]:
    """The model for each window, and the modes by origin. Each search starts at the last mode."""
    every = whole_number(every, "estimate_every")
    chosen, solutions, modes = windows[::every], [], []
    doubts: dict[str, list[str]] = {}
    with progress_bar(len(chosen), "Finding the modes", shown=True) as advance:
        for window in chosen:
            found = _mode(model, window, priors, doubts)
            modes.append(mode := found.density.named(found.fit.mode))
            priors = {n: evolve(prior, start=mode[n]) for n, prior in found.density.priors.items()}
            solutions.append(extend(found.model.solve(), window.definitions))
            advance(1)
    for doubt, origins in doubts.items():
        warn(f"In the estimation on the data to {', '.join(origins)}: {doubt}")
    models = [solutions[number // every] for number in range(len(windows))]
    return models, pd.DataFrame(modes, pd.Index([window.periods[-1] for window in chosen]))


def _mode(
    model: Calibrated, window: Sample, priors: object, doubts: dict[str, list[str]]
) -> Estimated:
    """Each warning is added to `doubts`, with the origin."""
    origin = str(window.periods[-1])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        try:
            found = find_mode(model, window, priors, progress=False)
        except ModelError as error:
            raise error.about(f"in the estimation on the data to {origin}") from None
    for doubt in dict.fromkeys(str(each.message) for each in caught):
        doubts.setdefault(doubt, []).append(origin)
    return found
