"""The eight published models against Dynare's responses from their source files."""

import numpy as np
import pandas as pd
import pytest
from macroblocks import assembled_models
from macroblocks.assembled_models import gali, gali_levels, gali_monacelli, mnb, smets_wouters
from macroblocks.blocks import CalvoPricing, FlexiblePriceTwin, FlexiblePricing, Peg, TaylorRule
from references import reference

SOURCES = {**{name: name for name in reference("published_models")}, "gali_levels": "gali"}
OTHERS = reference("published_other_shocks")


def response(model, shock, size=1.0):
    return model.by_quantity(model.solve().irf(shock, size=size, periods=12))


@pytest.mark.parametrize("name", SOURCES)
def test_responses_by_quantity_are_dynares(name):
    model = getattr(assembled_models, name)()
    size = 0.25 if name == "imf_qpm" else 1.0  # its file's innovation is to a rate for a year
    for shock, paths in reference("published_models")[SOURCES[name]]["irf"].items():
        ours = response(model, shock, size)[list(paths)]
        np.testing.assert_allclose(ours, pd.DataFrame(paths), atol=1e-7)


@pytest.mark.parametrize("name", [name for name in SOURCES if SOURCES[name] in OTHERS])
def test_the_other_shocks_are_dynares_up_to_their_scale(name):
    model = getattr(assembled_models, name)()
    for shock, paths in OTHERS[SOURCES[name]].items():
        theirs, ours = (
            pd.DataFrame(paths).to_numpy(),
            response(model, shock)[list(paths)].to_numpy(),
        )
        scale = (theirs * ours).sum() / (ours * ours).sum()
        assert abs(scale) > 1e-3
        np.testing.assert_allclose(scale * ours, theirs, atol=1e-7)


def test_gali_in_levels_rests_where_the_textbook_says():
    hours = (0.75 * 8 / 9) ** (1 / 6)
    levels = gali_levels().steady_state()[["l", "y", "R", "l_flex"]]
    assert levels.tolist() == pytest.approx([hours, hours**0.75, 1 / 0.99, hours])


def test_the_twin_shares_parameters_and_follows_swaps():
    model = gali(sigma=2).swap("pricing", CalvoPricing()).swap("policy", TaylorRule())
    paths = response(model, "technology_shock")
    natural = (1 + 5) / (2 * 0.75 + 5 + 0.25) * 0.9 ** np.arange(12)
    np.testing.assert_allclose(paths["output"] - paths["output_gap"], natural, atol=1e-10)
    np.testing.assert_allclose(paths["natural_rate"], -2 * 0.1 * natural, atol=1e-10)
    assert set(smets_wouters().parameters.filter(like="flex").index) == set()


def test_the_twin_has_no_markup_shock_and_closes_the_gap_under_flexible_prices():
    pushed = response(gali().swap("pricing", CalvoPricing()).swap("policy", TaylorRule()), "eps_z")
    assert pushed["output"].tolist() == pytest.approx(pushed["output_gap"].tolist())
    flexible = response(gali().swap("pricing", FlexiblePricing()), "technology_shock")
    assert flexible["output_gap"].abs().max() < 1e-12 < flexible["output"].abs().min()


@pytest.mark.parametrize(
    "name", ["an_schorfheide", "sticky_price", "glsv", "bgg", "vilagi_b", "mnb"]
)
@pytest.mark.filterwarnings("ignore:Block .* goes on reading")
def test_any_model_with_sticky_prices_takes_the_twin(name):
    model = getattr(assembled_models, name)().frozen()
    with_twin = model.add(FlexiblePriceTwin())
    shock = "spending_shock" if name == "glsv" else "technology_shock"
    before, after = response(model, shock), response(with_twin, shock)
    np.testing.assert_allclose(after["output"], before["output"], atol=1e-8)
    assert (after["output_gap"] - after["output"]).abs().max() > 1e-3 or name == "an_schorfheide"


def test_the_derived_gap_of_an_and_schorfheide_is_the_one_in_their_paper():
    model = assembled_models.an_schorfheide()
    derived = response(model.add(FlexiblePriceTwin()), "spending_shock")["output_gap"]
    paths = model.solve().irf("eps_g", size=1, periods=12)
    np.testing.assert_allclose(derived, paths["y"] - paths["g"], atol=1e-10)


def test_a_peg_holds_the_currency_and_imports_the_foreign_rate():
    paths = response(gali_monacelli().swap("policy", Peg()), "eps_y_star")
    assert paths["currency_depreciation"].abs().max() < 1e-12
    np.testing.assert_allclose(paths["policy_rate"], paths["foreign_rate"], atol=1e-12)


def test_a_model_lists_its_quantities_and_roles():
    assert [mnb().quantities[q] for q in ("output_gap", "inflation", "discount_factor")] == [
        "gdp",
        "pi_c",
        "beta",
    ]
    assert mnb().roles["pricing"] == ("core_prices", "export_prices")
    assert "marginal_cost" not in mnb().quantities  # there is one for each sector
    assert assembled_models.vilagi_b().quantities["technology_shock"] == "eps_A_T"
    assert assembled_models.an_schorfheide().quantities["technology_shock"] == "eps_z"
