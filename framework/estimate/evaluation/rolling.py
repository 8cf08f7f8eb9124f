"""A forecast from each origin, as the window of data grows."""

import numpy as np
import pandas as pd

from ...analyse.events import MOST_PLANNED_PERIODS
from ...data.sample_dates import SampleDate, read_sample_date
from ...solve.calibrated import Calibrated
from ...support import Kind, ModelError, whole_number
from ..forecast import look_ahead
from ..history import FilteredSample, data_table
from ..sample import Sample
from .cases import Record
from .reestimation import reestimated
from .result import METHODS, Evaluation
from .rivals import autoregression, random_walk

FEWEST_VALUES = 8  # of each series, before the first forecast


def evaluate(
    past: FilteredSample,
    periods: int,
    start: SampleDate,
    calibrated: Calibrated,
    estimate_every: int | None,
    priors: object,
) -> Evaluation:
    """Forecast from each period before `start` or a later one. `calibrated` is the past's model."""
    sample, names = past.sample, list(past.sample.names)
    periods = whole_number(periods, "periods", most=MOST_PLANNED_PERIODS)
    counts = range(_first_count(sample, start), len(sample.periods))
    windows, origins = [sample.until(n) for n in counts], sample.periods[counts.start - 1 : -1]
    if estimate_every is not None:
        models, estimates = reestimated(calibrated, windows, estimate_every, priors)
    elif priors is None:
        models, estimates = [past.model] * len(windows), pd.DataFrame(index=origins[:0])
    else:
        raise ModelError(
            "`priors` have no effect unless the model is estimated again.",
            hint="add `estimate_every`, such as 4 for once a year with quarters.",
        )
    outcomes = np.vstack([data_table(sample).to_numpy(), np.full((periods, len(names)), np.nan)])
    rounds = []
    for count, model, window in zip(counts, models, windows, strict=True):
        own = look_ahead(FilteredSample(model, window), (), periods).central[names].to_numpy()
        series = data_table(window).to_numpy().T
        walk = np.transpose([random_walk(values, periods) for values in series])
        fitted = np.transpose([autoregression(values, periods) for values in series])
        rounds.append([own, walk, fitted, outcomes[count : count + periods]])
    index = pd.MultiIndex.from_product(
        [names, range(1, periods + 1), origins], names=["series", "horizon", "origin"]
    )
    values = np.transpose(rounds, (3, 2, 0, 1)).reshape(len(index), -1)
    return Evaluation(
        pd.DataFrame(values, index, [*METHODS, "outcome"]),
        estimates.rename_axis("origin"),
        Record(past, tuple(zip(models, windows, strict=True)), periods),
    )


def _first_count(sample: Sample, start: SampleDate) -> int:
    """How many periods the first forecast knows; by default, half of them."""
    periods = sample.periods
    enough = np.isfinite(sample.values).cumsum(axis=0).min(axis=1) >= FEWEST_VALUES
    if not enough[:-1].any():
        raise ModelError(
            f"an evaluation needs {FEWEST_VALUES} values of each series before its first forecast.",
            kind=Kind.INVALID_SAMPLE,
            hint="use a longer sample, or leave the shortest series out.",
        )
    least = int(enough.argmax()) + 1
    if start is None:
        return max(least, len(periods) // 2)
    first = read_sample_date(start, periods, "start")
    if not periods[least] <= first <= periods[-1]:
        raise ModelError(
            f"the evaluation cannot start in {first}: it needs {FEWEST_VALUES} earlier values of "
            "each series, and an outcome.",
            kind=Kind.INVALID_SAMPLE,
            hint=f"choose a period from {periods[least]} to {periods[-1]}.",
        )
    return int(periods.get_loc(first))
