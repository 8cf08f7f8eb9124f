"""Trends and price levels serve any model, and are checked against sums done by hand."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import an_schorfheide, gali, imf_qpm, smets_wouters
from macroblocks.blocks import AR1, PriceLevel, Trend
from macroblocks.framework import Model, ModelError
from macroblocks.framework.testing import check

BLOCKS = [
    Trend(of="output", momentum=True),
    Trend(of="inflation"),
    Trend(of="policy_rate", momentum=True),
    PriceLevel(seasonal=True),
]
pytestmark = pytest.mark.filterwarnings("error")
each_model = pytest.mark.parametrize("build", [gali, smets_wouters, imf_qpm, an_schorfheide])


@pytest.mark.parametrize("block", [*BLOCKS, Trend(), PriceLevel(of="wage_inflation")], ids=repr)
def test_no_planted_error_gets_past_the_invariants(block):
    result = check(block, draws=4, mutate=True)
    same = "wrong date, `output_drift(-1)` for `output_drift`"  # no error, as the drift is constant
    assert result.planted > 5 and [e for e in result.uncaught if not e.endswith(same)] == []


@each_model
def test_levels_follow_the_gaps_which_stay_as_they_were(build):
    before = build().solve().irf("monetary_shock")
    after = build().add(*BLOCKS).solve().irf("monetary_shock")
    gaps = build().by_quantity(before)
    np.testing.assert_allclose(after[before.columns], before, atol=1e-10)
    np.testing.assert_allclose(after["output_level"], gaps["output"], atol=1e-10)
    np.testing.assert_allclose(after["policy_rate_level"], gaps["policy_rate"], atol=1e-10)
    np.testing.assert_allclose(after["inflation_index"], gaps["inflation"].cumsum(), atol=1e-10)


@each_model
def test_each_innovation_moves_its_level_and_no_gap(build):
    solution = build().add(*BLOCKS).solve()
    t = np.arange(1, 9)
    for shock, variable, expected in [
        ("eps_output_trend", "output_level", np.ones(8)),
        ("eps_output_momentum", "output_level", (1 - 0.9**t) / 0.1),
        ("eps_policy_rate_trend", "policy_rate_level", np.ones(8)),
        ("eps_inflation_trend", "inflation_index", t),
        ("eps_inflation_season", "inflation_index", [1, 0, 0, 0] * 2),
    ]:
        response = solution.irf(shock, size=1, periods=8)
        np.testing.assert_allclose(response[variable], expected, atol=1e-9)
        np.testing.assert_allclose(response[list(build().variables)], 0, atol=1e-9)


def test_a_price_level_takes_up_a_trend_that_is_added_later():
    model = gali().add(PriceLevel()).add(Trend(of="inflation"))
    response = model.solve().irf("eps_inflation_trend", size=1, periods=3)
    np.testing.assert_allclose(response["inflation_index"], [1, 2, 3])


def test_without_a_gap_the_drift_is_average_growth():
    gap = AR1.of("gap", rho=0, std=0, quantity="output")
    level = 5 + np.random.default_rng(0).normal(0.007, 0.003, 30).cumsum()
    history = Model([gap, Trend()]).solve().filter(pd.DataFrame({"output_level": level}))
    expected = level[-1] + np.diff(level).mean() * np.arange(1, 5)
    np.testing.assert_allclose(history.forecast(periods=4).mean["output_level"], expected)


def test_a_fixed_seasonal_pattern_and_trend_are_carried_forward():
    level = 4 + np.tile([0.02, 0.005, -0.01, 0.015], 6).cumsum()
    solution = gali().add(Trend(of="inflation"), PriceLevel(seasonal=True)).solve()
    history = solution.filter(pd.DataFrame({"inflation_index": level[:-4]}))
    np.testing.assert_allclose(history.forecast(periods=4).mean["inflation_index"], level[-4:])
    np.testing.assert_allclose(history.smoothed["inflation_trend"], 0.0075)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gali().add(Trend(of="exports")), "no exports"),
        (lambda: gali().add(PriceLevel(of="currency_depreciation")), "no currency depreciation"),
        (lambda: PriceLevel(of="output"), "adds up a rate of change"),
        (lambda: Trend(of="policy rate"), "name"),
        (lambda: Trend(of=3), "name"),
    ],
)
def test_a_quantity_that_does_not_fit_is_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()
