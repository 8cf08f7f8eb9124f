import numpy as np
import pandas as pd
import pytest
from macroblocks.framework.data.hp import hp_filter
from macroblocks.framework.support import ModelError


def walk(length=60):
    values = np.random.default_rng(0).normal(size=length).cumsum()
    return pd.Series(values, pd.period_range("2000Q1", periods=length, freq="Q"), name="y")


@pytest.mark.parametrize("length", [3, 4, 60])
@pytest.mark.parametrize("smoothing", [6.25, 1600, 129600])
def test_the_cycle_meets_the_first_order_condition(length, smoothing):
    data = walk(length)
    cycle = hp_filter(data, smoothing=smoothing)
    second = np.diff(np.eye(length), 2, axis=0)
    np.testing.assert_allclose(cycle, smoothing * second.T @ second @ (data - cycle), atol=1e-7)
    assert cycle.index.equals(data.index)
    assert cycle.name == "y"


def test_missing_values_have_no_weight_and_stay_missing():
    data = walk()
    data.iloc[[0, 1, 10, 11, 12, 30, 59]] = np.nan
    seen = data.notna().to_numpy()
    design = np.vstack([np.eye(60)[seen], 40 * np.diff(np.eye(60), 2, axis=0)])
    trend = np.linalg.lstsq(design, np.r_[data[seen], np.zeros(58)], rcond=None)[0]
    np.testing.assert_allclose(hp_filter(data), data - trend, atol=1e-9)
    np.testing.assert_allclose(
        hp_filter(data.dropna()[::-1])[::-1], (data - trend)[seen], atol=1e-9
    )


def test_a_large_line_changes_nothing():
    data = walk()
    np.testing.assert_allclose(
        hp_filter(data + 1e8 + 1e6 * np.arange(60)), hp_filter(data), atol=1e-6
    )


def test_columns_are_filtered_each_over_its_own_span():
    frame = pd.DataFrame({"a": walk(), "b": walk()[10:], "none": np.nan})
    cycles = hp_filter(frame)
    np.testing.assert_allclose(cycles["b"].dropna(), hp_filter(walk()[10:]))
    assert cycles.count().to_dict() == {"a": 60, "b": 50, "none": 0}


@pytest.mark.parametrize(
    ("data", "smoothing"),
    [
        (walk(), 0),
        (walk(), np.nan),
        (walk(), "1600"),
        ([1, 2, 3], 1600),
        (pd.Series([1, "a", 3]), 1600),
        (pd.Series([1, np.inf, 3]), 1600),
        (walk().iloc[[0, 0, 1]], 1600),
    ],
)
def test_refusals(data, smoothing):
    with pytest.raises(ModelError):
        hp_filter(data, smoothing=smoothing)
