"""Világi's three models, against Dynare and against their equations written out in full."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import vilagi_a, vilagi_b, vilagi_c
from macroblocks.assembled_models.vilagi_2004.transition import catching_up, first_growth
from macroblocks.blocks import (
    CalvoPricing,
    FirmSpecificPricing,
    FixedCapital,
    FixedCapitalPricing,
    FlexiblePricing,
    FlexibleWages,
    ProducerCurrencyExports,
)
from macroblocks.framework import ModelError
from macroblocks.framework.testing import check
from references import reference
from vilagi_equations import defaults, transcribed

MODELS = {"a": vilagi_a, "b": vilagi_b, "c": vilagi_c}


def responses(model):
    solution = model.solve()
    return pd.concat({shock: solution.irf(shock, periods=12) for shock in sorted(model.shocks)})


def assert_same(model, other, tolerance=1e-8):
    found = responses(model)
    np.testing.assert_allclose(
        found, responses(other)[found.columns], rtol=tolerance, atol=tolerance
    )


@pytest.mark.parametrize("case", reference("vilagi"), ids=lambda case: case["model"])
def test_responses_are_dynares(case):
    solution = MODELS[case["model"][-1]](**case["set"]).solve()
    assert set(case["irf"]) == set(solution.model.shocks)
    for shock, paths in case["irf"].items():
        expected = pd.DataFrame(paths)
        error = (solution.irf(shock)[expected.columns] - expected).abs()
        assert (error <= case["tolerance"] * expected.abs().clip(lower=1)).all(axis=None)


@pytest.mark.parametrize("version", MODELS)
def test_the_settings_are_the_papers(version):
    model = MODELS[version]()
    sizes = {shock.replace("eps", "sigma"): 1 for shock in model.shocks}
    assert model._calibrated.settable == defaults(version) | sizes


@pytest.mark.parametrize("bracket_fix", [0, 1])
@pytest.mark.parametrize("version", MODELS)
def test_other_calibrations(version, bracket_fix):
    random = np.random.default_rng([ord(version), bracket_fix])
    settings = {name: x * random.uniform(0.75, 1) for name, x in defaults(version).items()}
    settings |= {"beta": 0.99, "rho_de": 0.3, "rho_chi_N": 1, "bracket_fix": bracket_fix}
    model, expected = MODELS[version](**settings), transcribed(version, **settings)
    assert set(model.variables) == set(expected.variables)
    assert_same(model, expected)


@pytest.mark.parametrize(
    ("bracket_fix", "expected"),
    [
        (0, [1.901452, 0.855885, 0.00519866, 0.00452180]),
        (1, [1.840903, 0.855885, 0.02867977, 0.02494572]),
    ],
)
def test_phillips_curve_coefficients(bracket_fix, expected):
    found = vilagi_b(bracket_fix=bracket_fix).parameters
    for s in "TNX":
        np.testing.assert_allclose(found[[f"psi1_{s}", f"psi2_{s}"]], expected[:2], atol=5e-7)
        np.testing.assert_allclose(found[[f"xi0_{s}", f"xi1_{s}"]], expected[2:], atol=5e-9)


def test_version_c_is_version_b_with_one_swap():
    assert_same(vilagi_b().swap("export_price", ProducerCurrencyExports()), vilagi_c())


@pytest.mark.parametrize(
    ("version", "settings"),
    [
        ("a", {"gamma_N": 0}),
        ("b", {"gamma_T": 0, "ind_T": 0.2, "policy_lag": 0}),
        ("c", {"gamma_T": 0, "gamma_N": 0, "gamma_w": 0, "policy_lag": 0}),
        ("a", {"adj_T": 0, "adj_N": 0, "eta": 0}),
    ],
)
def test_keywords_of_zero(version, settings):
    assert_same(MODELS[version](**settings), transcribed(version, **settings))


def test_flexible_prices_and_wages_are_swaps():
    model = vilagi_a(bracket_fix=1, policy_lag=0)
    swapped = model.swap("sector_N.pricing", FlexiblePricing()).swap("wages", FlexibleWages())
    assert "pibar_N" not in swapped.variables
    assert_same(swapped, transcribed("a", bracket_fix=1, policy_lag=0, gamma_N=0, gamma_w=0))


@pytest.mark.parametrize(
    ("name", "block"), [("gamma_T", "FlexiblePricing"), ("gamma_w", "FlexibleWages")]
)
def test_a_zero_set_afterwards_points_to_the_swap(name, block):
    with pytest.raises(ModelError, match=f"swap in `{block}`"):
        vilagi_b().with_parameters(**{name: 0})


@pytest.mark.parametrize("settings", [{"gamma_T": 0}, {"gamma_T": 0.01, "gamma_N": 0.01}])
def test_the_lagged_rule_explodes_under_flexible_prices(settings):
    with pytest.raises(ModelError) as caught:
        vilagi_a(**settings).solve()
    assert caught.value.kind == "no stable solution"


def test_a_rental_market_is_the_librarys_calvo_curve():
    model = vilagi_b().change(swap={f"sector_{s}.pricing": CalvoPricing() for s in "TNX"})
    assert model.shocks == vilagi_b().shocks
    assert_same(model, transcribed("b", pricing=dict.fromkeys("TNX", "rental")))
    assert first_growth(model).pi_R == pytest.approx(1.038, abs=5e-4)


def test_swapping_the_curve_back_restores_the_model():
    model = vilagi_a(gamma_N=0.6)
    rental = model.swap("sector_N.pricing", CalvoPricing())
    assert_same(rental.swap("sector_N.pricing", FirmSpecificPricing()), model)


def test_fixed_capital_is_the_limit_of_a_high_adjustment_cost():
    swaps = {"sector_N.capital": FixedCapital(), "sector_N.pricing": FixedCapitalPricing()}
    model = vilagi_a(bracket_fix=1).change(swap=swaps)
    assert_same(model, transcribed("a", bracket_fix=1, pricing={"N": "fixed"}, fixed_capital="N"))
    assert_same(model, vilagi_a(bracket_fix=1, adj_N=1e7), tolerance=1e-3)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"v": 5, "s_x": 2}, "n_N"),
        ({"alpha": 0.5, "s_x": 1.5}, "n_T"),
    ],
)
def test_impossible_shares_are_named(settings, named):
    with pytest.raises(ModelError, match=named):
        vilagi_a(**settings)


@pytest.mark.parametrize("version", MODELS)
def test_the_transition_has_no_transient(version):
    path = catching_up(MODELS[version](), 30)
    np.testing.assert_allclose(path, np.outer(0.95**path.index, path.loc[0]), atol=1e-10)
    np.testing.assert_allclose(400 * path[["A_T", "A_N"]].diff().loc[1], [2, 1])


def test_the_invariants_survive_the_swaps():
    swaps = {
        "sector_T.pricing": CalvoPricing(),
        "sector_N.pricing": FlexiblePricing(),
        "sector_X.pricing": FixedCapitalPricing(),
        "sector_X.capital": FixedCapital(),
    }
    check(vilagi_b(policy_lag=0).change(swap=swaps), draws=3)
