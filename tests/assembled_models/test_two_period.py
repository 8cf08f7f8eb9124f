import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from macroblocks.assembled_models.mnb_2016.two_period import (
    two_period_consumption,
    two_period_figure,
)
from macroblocks.framework import ModelError

CASH = np.linspace(0.05, 3, 30)
calibrations = st.fixed_dictionaries(
    {
        "beta": st.floats(0.5, 1.1),
        "r": st.floats(-0.05, 0.3),
        "income": st.floats(0.7, 3),
        "p_loss": st.floats(0.01, 0.9),
        "benefit": st.floats(0.01, 0.7),
        "max_debt": st.floats(0, 1),
    }
)


@given(calibrations)
def test_the_first_order_condition_holds(values):
    consumption = two_period_consumption(CASH, **values)["consumption"]
    gross, p, income = 1 + values["r"], values["p_loss"], values["income"]
    for case, jobless in (("risk", 0), ("risk_with_benefit", values["benefit"])):
        c = consumption[case].to_numpy()
        saved = gross * (CASH - c)
        assert (jobless + saved > 0).all()
        expected = (1 - p) / (income + saved) + p / (jobless + saved)
        assert 1 / c == pytest.approx(values["beta"] * gross * expected, rel=1e-9)


@given(calibrations)
def test_closed_forms(values):
    c = two_period_consumption(CASH, **values)["consumption"]
    beta, gross, p, y = values["beta"], 1 + values["r"], values["p_loss"], values["income"]
    certain = (CASH + y / gross) / (1 + beta)
    saving = [
        np.roots([(1 + beta) * gross, y - beta * gross * n + p * beta * y, -p * beta * n * y]).max()
        for n in CASH
    ]
    assert c["certainty"].to_numpy() == pytest.approx(certain)
    assert c["debt_limit"].to_numpy() == pytest.approx(np.fmin(CASH + values["max_debt"], certain))
    assert c["risk"].to_numpy() == pytest.approx(CASH - saving)


def test_the_slope_is_the_derivative_and_never_rises():
    above, below = (two_period_consumption(CASH + h)["consumption"] for h in (1e-6, -1e-6))
    slope = two_period_consumption(CASH)["slope"].to_numpy()
    assert slope == pytest.approx((above.to_numpy() - below.to_numpy()) / 2e-6, rel=1e-6)
    assert (np.diff(slope, axis=0) <= 0).all()


def test_a_benefit_allows_some_borrowing():
    c = two_period_consumption(0.1)["consumption"].iloc[0]
    assert c["risk"] < 0.1 < c["risk_with_benefit"] < c["certainty"]


def test_a_case_is_missing_where_debt_leaves_nothing_to_consume():
    table = two_period_consumption([-2, -0.5, -0.2, -0.05, 0, 0.01])
    for quantity in ("consumption", "slope"):
        assert list(table[quantity].count(axis=1)) == [0, 1, 2, 3, 3, 4]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("beta", 0),
        ("r", -1),
        ("income", "1"),
        ("income", math.inf),
        ("p_loss", 1.5),
        ("benefit", 2),
        ("max_debt", math.nan),
        ("cash_on_hand", []),
        ("cash_on_hand", "some"),
        ("cash_on_hand", [[1, 2]]),
        ("cash_on_hand", [1, math.nan]),
    ],
)
def test_bad_input_is_named(name, value):
    with pytest.raises(ModelError, match=f"`{name}`"):
        two_period_consumption(**{name: value})


def test_the_figure_draws_the_table():
    table = two_period_consumption(CASH, p_loss=0.2)
    left, right = two_period_figure(CASH, p_loss=0.2).axes
    slopes = table["slope"][["risk", "risk_with_benefit"]]
    for axes, expected in ((left, table["consumption"]), (right, slopes)):
        assert np.array_equal([line.get_ydata() for line in axes.lines], expected.T)


def test_a_notebook_can_show_the_figure():
    assert two_period_figure([0, 1])._repr_png_().startswith(b"\x89PNG")
