"""The state space and the first-order form, against responses that satisfy them."""

import numpy as np
import pandas as pd
import pytest
from macroblocks import assembled_models
from numpy.testing import assert_allclose
from references import reference
from toys import toy

CASES = [c for c in reference("small_models") if c["model"].startswith("an_schorfheide")]


def with_auxiliaries(paths, names, shock):
    """The response to a unit `shock` from period -1, with a column for each of `names`."""
    paths = paths.reindex(range(-1, len(paths)), fill_value=0.0)
    columns = {}
    for name in names:
        held, _, date = name.rstrip(")").partition("(")
        series = paths.get(held, pd.Series((paths.index == 0) * float(held == shock), paths.index))
        columns[name] = series.shift(-int(date or 0), fill_value=0.0)
    return pd.DataFrame(columns)


def assert_satisfies(form, paths, shock, periods):
    x = with_auxiliaries(paths, form.gamma_0.columns, shock)
    residuals = x.shift(-1) @ form.gamma_1.T - x @ form.gamma_0.T
    assert_allclose(residuals.loc[0:periods], 0, atol=1e-8)
    laws = list(form.realised)
    assert_allclose(residuals.loc[-1, laws], form.gamma_eps.loc[laws, shock], atol=1e-8)
    assert not form.gamma_eps.drop(index=laws).any(axis=None)
    assert np.linalg.matrix_rank(form.gamma_1 - 0.37 * form.gamma_0) == x.shape[1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["model"])
def test_reference_responses_satisfy_the_first_order_form(case):
    form = getattr(assembled_models, case["model"])(**case["set"]).first_order_form()
    for shock, responses in case["irf"].items():
        assert_satisfies(form, pd.DataFrame(responses), shock, 18)


def test_long_leads_and_lags_have_their_place():
    text = "k = 0.3*k(-1) + 0.2*k(-3) + 0.1*k(+2) + z(-1) + e(-2); z = 0.5*z(-2) + e"
    model = toy(text, "k z")
    assert_satisfies(model.first_order_form(), model.solve().irf("e"), "e", 15)


def test_the_first_order_form_needs_no_solution():
    form = toy("p = 2*p(+1) + z; z = 0.5*z(-1) + e", "p z").first_order_form()
    assert form.gamma_1.to_dict("list") == {"p": [-2, 0], "z": [0, 1]}
    assert form.gamma_0.to_dict("list") == {"p": [-1, 0], "z": [1, 0.5]}
    assert form.gamma_eps.to_dict("list") == {"e": [0, 1]}


def test_the_state_space_gives_the_reference_responses():
    case = CASES[0]
    space = getattr(assembled_models, case["model"])(**case["set"]).solve().state_space()
    for shock, responses in case["irf"].items():
        state = space.impact[shock]
        for _, expected in pd.DataFrame(responses).iterrows():
            assert_allclose(state[expected.index], expected, rtol=1e-8, atol=1e-8)
            state = space.transition[list(space.states)] @ state[list(space.states)]
