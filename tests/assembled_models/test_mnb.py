import numpy as np
import pytest
from macroblocks.assembled_models import MNB_EXPERIMENTS, mnb
from macroblocks.blocks import (
    MUIP,
    ExogenousPremium,
    FixedRate,
    ForeignVAR,
    HandToMouth,
    InfiniteMUIP,
    TaylorRule,
)
from macroblocks.framework import Block, Model, ModelError
from references import reference

REFERENCE = reference("mnb")


def assert_paths_match(computed, expected):
    for variable, path in expected.items():
        allowed = 2e-3 * np.abs(path).max() + 1e-9
        np.testing.assert_allclose(computed[variable], path, rtol=0, atol=allowed, err_msg=variable)


def largest_gap(first, second, shocks=None, size=1.0):
    """Between the responses of two models, over the variables that both have."""
    solutions = first.solve(), second.solve()
    gaps = [
        solutions[0].irf(shock, size) - solutions[1].irf(shock, size)
        for shock in shocks or first.shocks
    ]
    return max(gap.abs().max().max() for gap in gaps)


def test_size():
    assert (len(mnb().variables), len(mnb().shocks)) == (82, 16)
    assert not mnb().steady_state().any()


def test_shock_sizes():
    sizes = {"i": 0.0018, "de": 0.03, "core": 0.004, "reg": 0.045, "c_1": 0.025, "c_2": 0.025}
    sizes |= {"y_star": 0.003, "oil": 0.05, "food": 0.04, "reg_energy": 0.02, "g": 0.01}
    sizes |= {"tfp": 0.005, "w": 0.003, "s": 0.001, "prem": 0.001, "risk": 0.001}
    assert {name: mnb().parameters[f"sigma_{name}"] for name in sizes} == sizes
    solution = mnb().frozen().solve()
    assert solution.irf("eps_g").loc[0, "g"] == pytest.approx(0.01)


def test_target_wealth():
    assert mnb().parameters["a_star"] == pytest.approx(REFERENCE["household"]["a_star"], rel=1e-3)


@pytest.mark.parametrize("shock", REFERENCE["frozen_irf"])
def test_frozen_responses(shock):
    response = mnb().frozen().solve().irf(shock, size=1, periods=20)
    assert_paths_match(response, REFERENCE["frozen_irf"][shock])


def test_baseline():
    assert_paths_match(mnb().solve().baseline(periods=40), REFERENCE["baseline"])


@pytest.mark.parametrize("name", REFERENCE["experiments"])
def test_experiments(name):
    response = MNB_EXPERIMENTS[name].run(mnb(), periods=20).response
    assert_paths_match(response, REFERENCE["experiments"][name]["response"])


def test_irf_is_the_monetary_experiment():
    response = mnb().solve().irf("eps_i", size=-0.0025, periods=20)
    assert_paths_match(response, REFERENCE["experiments"]["monetary"]["response"])


@pytest.mark.parametrize(
    "parameters",
    [{}, {"phi_2": 0.02, "phi_6": 2, "b_star": 0.9, "rho_oil": 0.3, "rho_oil_level": 1}],
)
def test_foreign_economy_is_its_own_var(parameters):
    model = mnb(**parameters)
    assert largest_gap(model.frozen(), model.frozen().swap("foreign", ForeignVAR())) < 1e-9
    # The VAR follows parameters that are set after the swap too.
    swapped = mnb().swap("foreign", ForeignVAR()).with_parameters(**parameters)
    assert largest_gap(model, swapped, ["eps_oil", "eps_y_star"], size=0.01) < 1e-9


def test_foreign_var_coefficients():
    names = ["pi_u", "y_star", "i_star"]
    values = mnb().swap("foreign", ForeignVAR()).parameters
    lags = [[values[f"A1_{row}_{column}"] for column in names] for row in names]
    expected = [
        (0.780207, 0.012632, -0.478803),
        (0.972204, 0.743338, -7.089310),
        (0.061540, 0.006340, 0.716339),
    ]
    np.testing.assert_allclose(lags, expected, atol=1e-6)
    loadings = [values[f"C_{row}_eps_y_star"] for row in names]
    np.testing.assert_allclose(loadings, [0.028071, 1.651862, 0.014090], atol=1e-6)


def test_no_accelerator_is_kappa_zero():
    swapped = mnb().swap("accelerator", ExogenousPremium())
    assert set(mnb().variables) - set(swapped.variables) == {"nw"}
    assert largest_gap(mnb(kappa=0), swapped, ["eps_i", "eps_s"], size=0.0025) < 1e-10


def test_infinite_muip_is_the_limit_of_a_long_horizon():
    model = mnb(eta=0.3).frozen()
    endless = model.swap("exchange_rate", InfiniteMUIP())
    assert largest_gap(model, endless, ["eps_i"]) > 1e-3
    assert largest_gap(model.with_parameters(T_e=30), endless, ["eps_i"]) < 1e-8
    assert largest_gap(model, endless.swap("exchange_rate", MUIP()), ["eps_i"]) < 1e-10


def test_fixed_rate_leaves_a_unit_root():
    roots = mnb().swap("policy", FixedRate()).solve().roots
    assert np.abs(roots - 1).min() < 1e-8


def test_a_rule_from_text_equals_the_library_rule():
    rule = Block.from_text(
        "mine",
        "i = rho_i*i(-1) + (1 - rho_i)/4*(r_pi*sum(pi_c(+j) for j in 1..4) + r_gdp*gdp) + eps_i",
        provides=["i"],
        parameters={"rho_i": 0.7, "r_pi": 2, "r_gdp": 0.6},
        shocks={"eps_i": 0.0018},
    )
    library = mnb().swap("policy", TaylorRule(rho_i=0.7, r_pi=2))
    assert largest_gap(mnb().swap("policy", rule), library, ["eps_i"], size=0.0025) < 1e-12
    assert largest_gap(mnb(rho_i=0.7, r_pi=2), library, ["eps_i"], size=0.0025) < 1e-12


def test_both_households_can_be_swapped():
    model = mnb().change(swap={"household_1": HandToMouth(), "household_2": HandToMouth()})
    response = model.solve().irf("eps_g")
    np.testing.assert_allclose(response["c_1"], response["inc_1"], atol=1e-12)
    assert model.parameters["weight_1"] == mnb().parameters["weight_1"]


def test_the_blocks_rebuild_the_model():
    model = mnb(beta=0.99, a0_2=-1, T_e=3)
    rebuilt = Model(reversed(list(model.blocks.values())))
    assert largest_gap(model, rebuilt, ["eps_i"], size=0.0025) == 0


def test_responses_depend_on_size_and_wealth():
    solution = mnb().solve()
    small, large = solution.irf("eps_i", -0.0025)["c_2"], solution.irf("eps_i", -0.025)["c_2"]
    assert (10 * small - large).abs().max() > 1e-5
    at_target = mnb(a0_1=mnb().parameters["a_star"], a0_2=mnb().parameters["a_star"])
    assert largest_gap(at_target, at_target.frozen(), ["eps_i"], size=1e-7) < 1e-10


def test_rich_households_have_no_stable_solution():
    with pytest.raises(ModelError, match=r"period \d+.*exposure_1.*mpc_2") as caught:
        mnb(a0_1=30, a0_2=30).solve().baseline(40)
    assert caught.value.kind == "no stable solution"
    assert abs(caught.value.values["root"]) > 1
    assert {"period", "mpc_1", "exposure_2"} <= caught.value.values.keys()


def test_wealth_at_the_debt_limit_is_an_error():
    with pytest.raises(ModelError, match=r"period \d+.*household_2") as caught:
        mnb().solve().irf("eps_c_2", size=3)
    assert caught.value.kind == "debt limit"


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"a0_2": -7}, ["a0_2", "household_2"]),
        ({"beta_h": 0.995}, ["beta_h", "r_h"]),
        ({"a_x": 0.95}, ["a_core", "a_x", "production"]),
        ({"c_share": 0.3, "i_share": 0.44}, ["home_share", "incomes"]),
        ({"T_e": 2.5}, ["T_e", "exchange_rate"]),
        ({"xi_1": 1.2}, ["xi_1", "core_prices"]),
        ({"kapa": 0}, ["kapa", "kappa", "accelerator"]),
        ({"slope_1": 0.1}, ["slope_1", "xi_1"]),
        ({"rho_g": 1.05}, ["rho_g", "`g`"]),
        ({"r_gdp": -3}, ["r_gdp", "policy"]),
        ({"phi_6": 0.5}, ["phi_6", "foreign"]),
    ],
)
def test_bad_calibrations_are_named(parameters, named):
    with pytest.raises(ModelError) as caught:
        mnb(**parameters).solve()
    assert [name for name in named if name not in str(caught.value)] == []
