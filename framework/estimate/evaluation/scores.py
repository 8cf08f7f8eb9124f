"""From forecasts and outcomes to errors, ratios, coverage and the Diebold-Mariano test."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...support import Array, listing

RIVALS = ("random walk", "AR(1)", "BVAR")
LOW, HIGH = "5%", "95%"
RATIOS = {rival: f"ratio to {rival}" for rival in RIVALS}
P_VALUES = {rival: f"p-value against {rival}" for rival in RIVALS}
ROWS = ["column", "measure", "horizon"]
_COLUMNS = ["rmse", "bias", "coverage", *RATIOS.values(), *P_VALUES.values(), "count"]
_ROUNDING = 1e-10  # an error below this share of the largest outcome is none


def scores(cases: pd.DataFrame) -> pd.DataFrame:
    rows = {key: _scored(case, key[-1]) for key, case in _groups(cases)}
    index = pd.MultiIndex.from_tuples(list(rows), names=ROWS)
    return pd.DataFrame(list(rows.values()), index, _COLUMNS)


def score_notes(cases: pd.DataFrame) -> Iterator[str]:
    """Why ratios are missing, or rest on fewer cases than the `count`."""
    exact: dict[str, set[str]] = {}
    absent: dict[str, set[str]] = {}
    for (column, *_), case in _groups(cases):
        scored = np.isfinite(case["outcome"] - case["model"])
        for rival in RIVALS:
            if _is_exact(case, rival):
                exact.setdefault(rival, set()).add(column)
            if np.isnan(case[rival][scored]).any():
                absent.setdefault(rival, set()).add(column)
    for rival, columns in exact.items():
        yield (
            f"The {rival} makes no error in {listing(sorted(columns))} at some or all horizons, so "
            "the model cannot beat it there. Those ratios and p-values are left empty."
        )
    for rival, columns in absent.items():
        yield (
            f"The {rival} has too few periods without missing values to forecast "
            f"{listing(sorted(columns))} from every origin. Its ratios and p-values use only the "
            "other origins, if there are any."
        )


def diebold_mariano(gaps: Array, horizon: int) -> float:
    """The two-sided p-value for a mean of zero in `gaps`, the differences in squared errors.

    They follow the origins, with NaN where there is none. The variance has the autocovariances up
    to ``horizon - 1``, and the statistic has the correction of Harvey, Leybourne and Newbold. The
    result is NaN if that variance is not positive, or the gaps are at most twice the horizon.
    """
    from scipy.special import stdtr

    count = int(np.isfinite(gaps).sum())
    if count <= 2 * horizon:
        return math.nan
    mean = np.nanmean(gaps)
    centred = np.nan_to_num(gaps - mean)
    products = centred @ centred + 2 * sum(centred[k:] @ centred[:-k] for k in range(1, horizon))
    if products <= 0:
        return math.nan
    statistic = mean * math.sqrt((count - horizon) * (count - horizon + 1) / products)
    return float(2 * stdtr(count - 1, -abs(statistic)))


def _groups(cases: pd.DataFrame) -> Iterator[tuple[tuple[str, str, int], dict[str, Array]]]:
    """Each row of the scores that has an error to score, with its cases by origin."""
    for key, table in cases.groupby(ROWS, sort=False):
        case = dict(zip(table.columns, table.to_numpy().T, strict=True))
        if np.isfinite(case["outcome"] - case["model"]).any():
            yield key, case


def _scored(case: dict[str, Array], horizon: int) -> dict[str, float]:
    outcome, errors = case["outcome"], case["outcome"] - case["model"]
    present = np.isfinite(errors)
    inside = (case[LOW] <= outcome) & (outcome <= case[HIGH])
    row = {
        "rmse": math.sqrt(np.nanmean(errors**2)),
        "bias": np.nanmean(errors),
        "coverage": inside[present].mean(),
        "count": int(present.sum()),
    }
    for rival in RIVALS:
        own, other = errors**2, (outcome - case[rival]) ** 2
        both = np.isfinite(own - other)
        if both.any() and not _is_exact(case, rival):
            row[RATIOS[rival]] = math.sqrt(own[both].sum() / other[both].sum())
            if not _is_rounding(case["model"] - case[rival], outcome):
                row[P_VALUES[rival]] = diebold_mariano(own - other, horizon)
    return row


def _is_exact(case: dict[str, Array], rival: str) -> bool:
    errors = case["outcome"] - case[rival]
    return _is_rounding(errors[np.isfinite(case["model"])], case["outcome"])


def _is_rounding(gaps: Array, outcome: Array) -> bool:
    sizes = np.abs(gaps[np.isfinite(gaps)])
    return bool(sizes.size and sizes.max() <= _ROUNDING * (np.nanmax(np.abs(outcome)) or 1.0))
