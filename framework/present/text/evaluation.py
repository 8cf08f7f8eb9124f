"""The scores of an evaluation, as a reader sees them."""

import math
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from ...estimate.evaluation import Evaluation
from ...estimate.evaluation.cases import GROWTH, Target
from ...estimate.evaluation.result import record_of
from ...estimate.evaluation.scores import P_VALUES, RATIOS
from ...support import listing


def main_horizons(evaluation: Evaluation) -> set[int]:
    """The first, the middle and the last."""
    last = int(evaluation.forecasts.index.get_level_values("horizon").max())
    return {1, (last + 1) // 2, last}


def scores_as_shown(evaluation: Evaluation, horizons: Iterable[int] | None = None) -> pd.DataFrame:
    """By series, measure and horizon. Cells are text, and empty where there is no figure."""
    scores = record_of(evaluation).scores
    if horizons is not None:
        scores = scores[scores.index.isin(list(horizons), level="horizon")]
    targets = {(each.column, each.measure): each for each in record_of(evaluation).targets}
    names = _names(targets.values())
    rows = [(names[c], _measure(targets[c, measure]), h) for c, measure, h in scores.index]
    sizes = scores["rmse"].groupby(["column", "measure"]).transform("max")
    places = [min(10, max(2, 1 - math.floor(math.log10(size or 1)))) for size in sizes]
    columns = {
        "RMSE": map(_rounded, scores["rmse"], places),
        "Bias": map(_rounded, scores["bias"], places),
        "In 90% band": (f"{share:.0%}" for share in scores["coverage"]),
        **{f"Ratio to {rival}": map(_rounded, scores[name]) for rival, name in RATIOS.items()},
        **{f"p, {rival}": map(_p_value, scores[name]) for rival, name in P_VALUES.items()},
        "Cases": map(str, scores["count"]),
    }
    index = pd.MultiIndex.from_tuples(rows, names=["Series", "Measure", "Horizon"])
    return pd.DataFrame({heading: list(cells) for heading, cells in columns.items()}, index)


def notes_on_scores(evaluation: Evaluation) -> list[str]:
    """How to read the table, what it assumes, and why any of it is missing."""
    notes = [
        "A ratio divides the model's root mean squared error (RMSE) by a benchmark's. Below 1 the "
        "model does better. Bias is the outcome minus the forecast. p is the Diebold-Mariano "
        "p-value for equal accuracy, and is empty where the cases are too few to give one."
    ]
    trends: dict[str, set[str]] = {}
    for target in record_of(evaluation).targets:
        if target.assumption:
            trends.setdefault(target.assumption, set()).add(target.column)
    notes += [f"The HP trend {does} for {listing(sorted(of))}." for does, of in trends.items()]
    if len(origins := evaluation.estimates.index):
        notes.append(f"The model was estimated on the data to {', '.join(map(str, origins))}.")
    else:
        notes.append(
            "The model's parameters are the same at every origin, and may have seen later data."
        )
    return [*notes, *record_of(evaluation).notes]


def _names(targets: Iterable[Target]) -> dict[str, str]:
    """By column. Its own name is added where several have one meaning."""
    meanings = {each.column: each.meaning or each.column for each in targets}
    uses = Counter(meanings.values())
    return {
        c: meaning if uses[meaning] == 1 else f"{meaning} ({c})" for c, meaning in meanings.items()
    }


def _measure(target: Target) -> str:
    if target.measure == GROWTH:
        return "growth, % year on year"
    unit = "%" if target.in_logs else target.unit
    return f"level, {unit}" if unit else "level"


def _rounded(value: float, places: int = 2) -> str:
    return "" if math.isnan(value) else f"{round(value, places) + 0.0:.{places}f}"


def _p_value(value: float) -> str:
    return "<0.01" if value < 0.01 else _rounded(value)
