"""Data may take a model across a kink that its solution has only one side of."""

import warnings

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import Block, Hold, Model, ModelWarning, Shock


def model(kinked="max(-1, x)", rho=0.5):
    equations = f"x = rho*x(-1) + e; y = {kinked}"
    block = Block.from_text("b", equations, ["x", "y"], {"rho": rho}, {"e": 1}, linear=False)
    return Model([block])


def data(*values):
    return pd.DataFrame({"x": values}, pd.period_range("2020Q1", periods=len(values), freq="Q"))


def crossings(call):
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        call()
    return [str(r.message).split(" crosses")[0] for r in remarks if "kink" in str(r.message)]


def quiet_history(model, *values):
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return model.solve().filter(data(*values))


@pytest.mark.parametrize(
    ("kinked", "values", "when"),
    [
        ("max(-1, x)", (0.1, -0.9, 0.3), None),
        ("max(-1, x)", (0.1, -1.2, 0.3), "2020Q2"),
        ("max(-1, x(-1))", (0.1, -1.2, 0.3), "2020Q3"),
        ("max(-1, x(-1))", (-2.5, 0, 0.3), "2020Q1"),  # from a smoothed start of -1.25
        ("max(-1, x(+1))", (0.1, -1.2, 0.3), None),  # -0.6 is expected
        ("max(-1, x(+1))", (0.1, 0.3, -2.2), "2020Q3"),
        ("max(-1, x(+2))", (0.1, -3.9, -4.1), "2020Q3"),
    ],
)
def test_a_history_names_the_first_period_across_a_kink(kinked, values, when):
    told = crossings(lambda: model(kinked).solve().filter(data(*values)).smoothed)
    assert told == ([f"In period {when} the smoothed history"] if when else [])


@pytest.mark.parametrize(
    ("kinked", "last", "events", "when"),
    [
        ("max(-1, x)", -0.9, [], None),
        ("max(-1, x)", -0.9, [Shock("e", -1, start=2)], "2021Q1"),
        ("max(-1, x)", -3, [], "2020Q3"),
        ("max(-1, x)", -3, [Hold("x", [0], by="e")], None),
        ("max(-1, x(-1))", -1.2, [], "2020Q3"),
        ("max(-1, x - x(-1))", 1.5, [Hold("x", [0], by="e")], "2020Q3"),
        ("max(-1, x - x(-2))", 1.5, [], "2020Q4"),
    ],
)
def test_a_forecast_is_watched_from_the_end_of_the_sample(kinked, last, events, when):
    history = quiet_history(model(kinked), 0.1, last)
    told = crossings(lambda: history.forecast(*events))
    assert told == ([f"In period {when} the forecast"] if when else [])


def test_a_counterfactual_is_watched_in_the_other_model():
    history = quiet_history(model(), 0, -0.9, -0.9, -0.9)
    assert not crossings(lambda: history.counterfactual(model(rho=0.2)))
    told = crossings(lambda: history.counterfactual(model(rho=0.9)))
    assert told == ["In period 2020Q3 the counterfactual history"]


def test_an_estimate_is_watched_at_its_mode():
    sample = data(*np.sin(np.arange(20)) * 1.2)
    told = crossings(lambda: model().estimate(sample, priors=["rho"], progress=False))
    assert told == ["In period 2021Q2 the smoothed history"]


def test_a_transition_is_watched_from_its_start():
    solution = model("max(-1, x(-1))").solve()
    assert crossings(lambda: solution.transition({"x": -1.5})) == ["In period 0 the path"]
