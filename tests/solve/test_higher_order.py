"""Second and third order, against Dynare and closed forms."""

import pickle
from itertools import product

import numpy as np
import pytest
from macroblocks.assembled_models import gali_levels, rbc, sticky_price
from macroblocks.blocks import Welfare
from macroblocks.framework import Block, Hold, Model, ModelError, ModelWarning, Shock, compare
from numpy.testing import assert_allclose
from pytest import approx
from references import assert_levels, beyond_linear, model_in


def toy(text, variables, std=0.1):
    return Model([Block.from_text("toy", text, variables, shocks={"e": std})])


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("case", beyond_linear("orders"))
def test_reference_solutions(case, order):
    solution = model_in(case).solve(order=order)
    events = [Shock(name, values) for name, values in case["shocks"].items()]
    assert_levels(solution.run(*events, periods=12).levels, case["levels"][str(order)])
    assert_levels(solution.run(periods=1).levels, case["at_rest"])
    assert_levels(solution.moments().mean, case["mean"])
    if order == 2:
        assert_levels(solution.moments().std, case["std"])


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_higher_orders_tend_to_the_first(order, seed):
    def gap(size):
        model = rbc(sigma_A=size)
        paths = (model.solve(order=each).simulate(30, seed=seed) for each in (1, order))
        return np.subtract(*paths).abs().max(axis=None)

    assert gap(1e-3) / gap(1e-4) == approx(100, rel=0.05)


def test_the_generalised_response_is_a_difference_of_means():
    """`y` is cubic in normal variables, so the third order is exact, and so is quadrature."""
    text = "x = 0.5*x(-1) + e; z = 0.6*z(-1) + x^2; y = x*z(-1) + x^3"
    found = toy(text, "x z y", 0.3).solve(order=3).irf("e", size=0.4, periods=5)["y"]
    variance, moved = 0.09 / 0.75, 0.4 * 0.5 ** np.arange(5)

    def mean(t, shift):
        def at(period):
            return shift[period] if period >= 0 else 0.0

        lags = range(1, 80)
        pairs = (
            at(t) * (variance + at(t - j) ** 2) + 2 * at(t - j) * variance / 2**j for j in lags
        )
        cross = sum(0.6 ** (j - 1) * pair for j, pair in zip(lags, pairs, strict=True))
        return cross + at(t) ** 3 + 3 * at(t) * variance

    assert_allclose(found, [mean(t, moved) - mean(t, 0 * moved) for t in range(5)], 1e-9)


def test_without_states_and_under_a_unit_root():
    assert toy("y = exp(e)", "y").solve(order=3).moments().mean["y"] == approx(1.005)
    moments = toy("y = exp(e); p = p(-1) + y - 1", "y p").solve(order=2).moments()
    assert moments.std["y"] == approx((0.01 + 0.01**2 / 2) ** 0.5) and np.isnan(moments.mean["p"])


def test_what_works_only_at_first_order_is_refused_by_name():
    solution = pickle.loads(pickle.dumps(rbc().solve(order=2)))
    asked = {
        "`filter`": lambda: solution.filter,
        "`P`": lambda: solution.P,
        "`correlation`": lambda: solution.moments().correlation,
        "smoothing": lambda: solution.moments(smoothing=1600),
        "`Hold`": lambda: solution.run(Hold("y", 0.1)),
        "announced": lambda: solution.run(Shock("eps_A", start=2, announced=True)),
    }
    for name, call in asked.items():
        with pytest.raises(ModelError, match=f"{name}.* only at first order"):
            call()
    with pytest.warns(ModelWarning, match="keeps the branch"):
        toy("y = max(e, -1)", "y").solve(order=2)


def test_a_model_too_large_for_its_order_is_refused_with_its_memory():
    names = [f"x{n}" for n in range(120)]
    with pytest.raises(ModelError, match=r"needs about [\d,]+ MB"):
        toy([f"{x} = 0.5*{x}(-1) + e" for x in names], names).solve(order=3)


def test_the_welfare_cost_of_a_rule_is_galis():
    """Table 4.1 of Galí (2015): the loss is a weighted sum of two variances."""
    model = gali_levels(sigma_z=0, sigma_nu=0).add(Welfare())
    variants = {"rule": model, "hawk": model.with_parameters(r_pi=5, r_gdp=0)}
    # A constant markup distorts the steady state, so the gap's mean counts too, but only a little.
    slope = 0.25 * (1 - 0.99 * 0.75) / 0.75 * 0.75 / (0.75 + 0.25 * 9)
    variances = {label: each.solve().moments().std ** 2 for label, each in variants.items()}
    losses = {v: (8 * x["y_gap"] + 9 / slope * x["pi"]) / 2 for v, x in variances.items()}
    table = compare(variants).welfare(conditional=False)
    assert list(table.index) == ["hawk", "rule"]
    gain = table["consumption_equivalent"]["hawk"]
    assert gain == approx(losses["rule"] - losses["hawk"], rel=0.1)


@pytest.mark.parametrize("sigma", [1, 2.5])
def test_the_consumption_equivalent_is_a_share_of_consumption(sigma):
    text = "c = level*exp(e); l = 1; w = c^sigma"
    parameters = {"level": 1, "sigma": sigma}
    economy = Block.from_text("economy", text, "c l w", parameters, {"e": 0}).in_logs()
    said = {"consumption": "c", "hours": "l", "real_wage": "w", "risk_aversion": "sigma"}
    said["marginal_utility"] = "log(c^(-sigma))"
    model = Model([economy.with_quantities(**said), Welfare()])
    with pytest.warns(ModelWarning, match="without the transition"):
        table = compare({"poor": model, "rich": model.with_parameters(level=1.1)}).welfare()
    assert table["consumption_equivalent"]["rich"] == approx(0.1)


def test_rankings_that_mean_nothing_are_refused():
    model = gali_levels().add(Welfare())
    with pytest.raises(ModelError, match="other preferences"):
        compare([model, model.with_parameters(phi=2)]).welfare()
    with pytest.raises(ModelError, match="written in deviations"):
        compare([sticky_price().add(Welfare())] * 2).welfare()
    with pytest.raises(ModelError, match="add the block"):
        compare([gali_levels()] * 2).welfare()


@pytest.mark.parametrize("order", [2, 3])
def test_standard_deviations_are_those_of_the_paths(order):
    """Nothing lasts beyond four periods, so quadrature over their innovations is exact."""
    text = (
        "a = e + e^2 + 0.5*e^3; b = 0.6*a(-1) + exp(e + a(-1)) - 1 + e(+1)^2*a;"
        "c = 0.4*b(-1) + b(-1)*a(-1) + e*b(-1) + a(-1)^3 - 0.7*a + b(-1)^2;"
        "y = exp(c(-1) + 0.5*b(-1) - a(-1) + e)"
    )
    solution = toy(text, "a b c y", 0.5).solve(order=order)
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    grid = np.array(list(product(range(4), repeat=4)))
    paths = (solution.run(Shock("e", 0.5 * nodes[point]), periods=4).path for point in grid)
    last, shares = np.array([p.iloc[-1] for p in paths]), (weights / weights.sum())[grid].prod(1)
    assert_allclose(solution.moments().std, np.sqrt(shares @ (last - shares @ last) ** 2), 1e-10)
