"""Five more published models against Dynare's responses to every shock of their source files."""

import numpy as np
import pandas as pd
import pytest
from macroblocks import assembled_models
from macroblocks.assembled_models import ascari_sbordone, gali_monacelli_2016, mccandless_money
from macroblocks.blocks import FlexibleWages, Peg, TaylorRule
from macroblocks.framework import ModelError, compare
from references import reference

DYNARE = reference("further_models")
VARIANTS = {
    "ascari_sbordone with a trend": lambda: ascari_sbordone(pi_A=4),
    "gali_monacelli_2016 with a peg": lambda: gali_monacelli_2016().swap("policy", Peg()),
}
MODELS = [name for name in DYNARE if name not in VARIANTS]
# The file's innovation in units of ours, where the two differ.
SCALES = {
    "eps_b": "-sigma*(1 + h_bar)/(1 - h_bar)",
    "eps_tau_w": "(1 + beta)/xi_w",
    "eps_cstar": "-1",
    "eps_tax": "-1",
    "eps_e": "phi",
}


def built(name):
    return (VARIANTS.get(name) or getattr(assembled_models, name))()


@pytest.mark.parametrize("name", DYNARE)
def test_every_shock_moves_the_model_as_in_dynare(name):
    model = built(name)
    solution = model.solve()
    for shock, paths in DYNARE[name]["irf"].items():
        size = pd.eval(SCALES.get(shock, "1"), local_dict=model.parameters.to_dict())
        ours = solution.irf(shock, size=float(size), periods=12)
        ours = model.by_quantity(ours).join(ours.filter(["YGR", "INFL", "INT"]))
        np.testing.assert_allclose(ours[list(paths)], pd.DataFrame(paths), atol=1e-7)


@pytest.mark.parametrize("name", [name for name in DYNARE if "steady_state" in DYNARE[name]])
def test_the_steady_state_is_dynares(name):
    model, theirs = built(name), DYNARE[name]["steady_state"]
    ours = model.steady_state()[[model.quantities[quantity] for quantity in theirs]]
    assert ours.tolist() == pytest.approx(list(theirs.values()), rel=1e-8)


def test_one_rule_fits_them_all_and_they_compare():
    rule = TaylorRule(rho_i=0.8, r_pi=1.5, r_gdp=0.125, T_pi=1, lead_pi=0)
    models = compare([built(name).swap("policy", rule) for name in MODELS])
    impact = models.irf("monetary_shock", size=0.0025).xs(0, level="period")
    assert list(impact.index) == MODELS and (impact["inflation"] < 0).all()
    assert (impact["output"].drop("mccandless_money") < -1e-3).all()
    assert impact.loc["mccandless_money", "output"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("name", [name for name in MODELS if name != "mccandless_money"])
def test_the_default_rule_fits_where_prices_are_sticky(name):
    model = built(name).swap("policy", TaylorRule())
    assert model.by_quantity(model.solve().irf("monetary_shock")).loc[0, "output"] < 0


def test_a_rule_on_forecasts_alone_cannot_pin_down_flexible_prices():
    with pytest.raises(ModelError, match="Rank failure"):
        mccandless_money().swap("policy", TaylorRule()).solve()


@pytest.mark.parametrize(
    ("name", "shock"), [("ascari_sbordone", "eps_zeta"), ("ireland_technology", "eps_a")]
)
def test_unions_share_the_households_dislike_of_work(name, shock):
    models = built(name), built(name).swap("wages", FlexibleWages())
    paths = [model.solve().irf(shock, size=1)[["y", "pi"]] for model in models]
    np.testing.assert_allclose(*paths, atol=1e-10)


def test_irelands_phillips_curve_keeps_its_slope_at_any_target():
    paths = [
        assembled_models.ireland_technology(pi_ss=target).solve().irf("eps_R")[["y", "pi"]]
        for target in (1, 1.01)
    ]
    np.testing.assert_allclose(*paths, atol=1e-12)
