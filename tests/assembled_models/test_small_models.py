"""Horváth's and Mutschler's models, against Dynare and against their solution on paper."""

import numpy as np
import pytest
from hypothesis import Phase, given
from hypothesis import settings as drawing
from hypothesis import strategies as st
from macroblocks import assembled_models
from macroblocks.assembled_models import an_schorfheide, an_schorfheide_growth, rbc, sticky_price
from macroblocks.framework import ModelError
from references import reference
from small_equations import on_paper

CASES = reference("small_models")
each_case = pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['model']}{c['set'] or ''}")

TECHNOLOGY = {"phi": (0, 10), "alpha": (0.05, 0.8), "delta": (0.002, 1), "rho_A": (-0.9, 1)}
REAL = TECHNOLOGY | {"sigma": (0.1, 10), "beta": (0.8, 0.9995), "chi": (0.05, 100)}
MONEY = {"nu": (0.5, 20), "iota": (0, 1), "xi": (0.005, 5), "rho_M": (0, 1)}
NEW_KEYNESIAN = {
    "tau": (0.2, 10),
    "kappa": (0.01, 3),
    "psi1": (1.05, 5),
    "psi2": (0, 2),
    "rho_R": (0, 0.97),
    "rho_g": (0, 0.999),
    "rho_z": (0, 0.99),
    "r_A": (0, 10),
    "pi_A": (-2, 30),
    "gamma_Q": (-1, 3),
    "nu": (0.01, 0.6),
    "g_bar": (1, 3),
}
WIDE_RANGES = [
    ("rbc", {}, REAL),
    ("rbc_growth", {}, TECHNOLOGY | {"rho": (0.0005, 0.2), "g_trend": (0, 0.05)}),
    ("sticky_price", {}, REAL | MONEY),
    ("sticky_price", {"flexible": 1}, REAL | MONEY),
    ("an_schorfheide", {}, NEW_KEYNESIAN),
    ("an_schorfheide_growth", {}, NEW_KEYNESIAN),
]


def build(name, **settings):
    return getattr(assembled_models, name)(**settings)


def assert_close(found, expected, tolerance=1e-8):
    expected = np.asarray(expected, dtype=float)
    errors = np.abs(np.asarray(found) - expected) / np.maximum(1, np.abs(expected))
    assert errors.max() <= tolerance


def assert_as_on_paper(name, **settings):
    model = build(name, **settings)
    levels, linear = on_paper(name, **settings)
    found = model.steady_state()
    assert found.to_dict() == pytest.approx(levels, rel=1e-8, abs=1e-11 * ("INT" in levels))
    ours, theirs = model.solve(), linear.solve()
    for shock in linear.shocks:
        assert_close(ours.irf(shock, 1)[found.index], theirs.irf(shock, 1)[found.index])


@each_case
def test_steady_state_and_responses_are_dynares(case):
    model = build(case["model"], **case["set"])
    assert set(model.variables) == set(case["steady_state"])
    assert set(model.shocks) == set(case["irf"])
    levels, solution = case["steady_state"], model.solve()
    assert_close(model.steady_state()[list(levels)], list(levels.values()), case["tolerance"])
    for shock, paths in case["irf"].items():
        assert_close(solution.irf(shock, 1)[list(paths)].T, list(paths.values()), case["tolerance"])


@each_case
def test_the_search_alone_finds_the_steady_state(case):
    found = build(case["model"], **case["set"]).without_closed_forms().steady_state()
    assert_close(found[list(case["steady_state"])], list(case["steady_state"].values()))


@pytest.mark.parametrize(("name", "switches", "ranges"), WIDE_RANGES)
@drawing(phases=[Phase.generate])  # shrinking a failed search takes minutes
@given(data=st.data())
def test_any_calibration_is_as_on_paper(name, switches, ranges, data):
    # Four decimals, as nobody calibrates to 1e-300.
    values = {p: st.floats(*ends).map(lambda x: round(x, 4)) for p, ends in ranges.items()}
    assert_as_on_paper(name, **switches, **data.draw(st.fixed_dictionaries(values)))


@pytest.mark.parametrize(("name", "switches", "ranges"), WIDE_RANGES)
def test_the_search_alone_copes_with_other_calibrations(name, switches, ranges):
    searching = build(name, **switches).without_closed_forms()
    random = np.random.default_rng(0)
    for _ in range(8):
        values = {p: random.uniform(*ends) for p, ends in ranges.items()}
        known = {p: value for p, value in values.items() if p in searching.parameters}
        levels, _ = on_paper(name, **switches, **values)
        found = searching.with_parameters(**known).steady_state()
        assert found.to_dict() == pytest.approx(levels, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("rbc", {"A": 0.007}),
        ("rbc_growth", {"A": 0.007}),
        ("sticky_price", {"A": 0.007, "M": 0.005}),
        ("an_schorfheide", {"R": 0.002, "g": 0.006, "z": 0.003}),
        ("an_schorfheide_growth", {"R": 0.002, "g": 0.006, "z": 0.003}),
    ],
)
def test_innovations_have_their_sizes_and_take_others(name, sizes):
    for tag, size in sizes.items():
        unit = build(name).solve().irf(f"eps_{tag}", 1)
        assert_close(build(name).solve().irf(f"eps_{tag}"), size * unit)
        assert_close(build(name, **{f"sigma_{tag}": 0.5}).solve().irf(f"eps_{tag}"), 0.5 * unit)


def test_lasting_technology_moves_the_economy_to_its_new_steady_state():
    assert_as_on_paper("rbc", rho_A=1)
    end = rbc(rho_A=1).solve().irf("eps_A", 1, periods=800).iloc[-1]
    wage = 1 / (1 - 0.36)
    assert_close(end[["A", "r", "w", "l"]], [1, 0, wage, (1 - 0.8) / (0.8 + 1.5) * wage])


def test_lasting_money_ends_in_prices_alone():
    assert_as_on_paper("sticky_price", rho_M=1)
    paths = sticky_price(rho_M=1).solve().irf("eps_M", 1, periods=800)
    assert (paths["pi"][:100] > 0).all()
    assert_close(paths.iloc[-1][["M", "P", "m", "y", "R"]], [1, 1, 0, 0, 0])


@pytest.mark.parametrize("model", [an_schorfheide, an_schorfheide_growth])
@pytest.mark.parametrize(
    ("parameter", "value", "kind"),
    [("psi1", 0.9, "indeterminacy"), ("rho_g", 1.05, "no stable solution")],
)
def test_a_calibration_without_a_unique_solution_is_explained(model, parameter, value, kind):
    with pytest.raises(ModelError) as caught:
        model(**{parameter: value}).solve()
    assert caught.value.kind == kind
    assert parameter in caught.value.parameters


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        *(("sticky_price", "flexible", value) for value in (2, 0.5, "yes", None, np.nan)),
        ("sticky_price", "xi", 0),
        ("rbc", "alpha", 1),
        ("rbc_growth", "sigma", 2),
        ("an_schorfheide", "nu", 1),
    ],
)
def test_inadmissible_settings_are_refused(name, parameter, value):
    with pytest.raises(ModelError) as caught:
        build(name, **{parameter: value})
    assert (caught.value.kind, caught.value.parameters) == ("inadmissible parameter", (parameter,))


def test_the_priors_are_those_of_the_reference_estimation():
    expected = reference("analysis")["estimation"]["priors"]
    for model in (an_schorfheide(), an_schorfheide_growth()):
        assert model.observed == ("YGR", "INFL", "INT")
        assert {name: (p.distribution, p.mean, p.std) for name, p in model.priors.items()} == {
            name: (p["distribution"], p["mean"], p["std"]) for name, p in expected.items()
        }


def test_hours_are_calibrated_to_a_third_and_stay_there():
    targeted = rbc().with_targets(chi="l = 1/3")
    for settings in ({}, {"sigma": 2, "alpha": 0.3}):
        model, (levels, _) = targeted.with_parameters(**settings), on_paper("rbc", **settings)
        curvature = model.parameters["sigma"] + model.parameters["phi"]
        assert model.steady_state()["l"] == pytest.approx(1 / 3, rel=1e-8)
        assert model.parameters["chi"] == pytest.approx((3 * levels["l"]) ** curvature, rel=1e-8)
        assert_close(model.solve().irf("eps_A", 1), rbc(**settings).solve().irf("eps_A", 1))


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": 0.5, "delta": 0.25, "sigma": 0.25, "beta": 0.875, "chi": 0.0625},
        {"alpha": 0.7822, "delta": 0.002, "sigma": 10, "beta": 0.9883, "chi": 0.05},
    ],
)
def test_a_steady_state_far_from_the_guesses_is_found(settings):
    assert_as_on_paper("sticky_price", phi=0, nu=0.5, **settings)
