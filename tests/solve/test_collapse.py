"""The search must not take an economy of size zero for a steady state."""

import warnings

import numpy as np
import pytest
from macroblocks.framework import Block, Model, ModelError, ModelWarning, read_mod
from toys import refusal

RENT = 1 / 0.99 - 0.975
RATIO = 0.36 / RENT  # of capital to output
HOURS = 0.64 / (0.64 + 2 * (1 - 0.025 * RATIO))


def levels(hours, names):
    y = RATIO ** (0.36 / 0.64) * hours
    k = RATIO * y
    known = {"y": y, "k": k, "i": 0.025 * k, "c": y - 0.025 * k, "w": 0.64 * y / hours}
    return {name: (known | {"n": hours, "r": RENT})[name] for name in names}


FIRMS = "y = k(-1)^0.36*n^0.64; y = c + i; k = i + 0.975*k(-1)"
SOLOW = "y = k(-1)^0.36; c = 0.8*y; k = y - c + 0.95*k(-1)"
CAPITAL = 4 ** (1 / 0.64)
CALVO = """
    1/c = 0.99*R/(c(+1)*P(+1)); w = c*n; c*d = n; R = P^1.5/0.99
    x = w + 0.75*0.99*P(+1)^6*x(+1); f = 1 + 0.75*0.99*P(+1)^5*f(+1); s*f = 1.2*x
    1 = 0.75*P^5 + 0.25*s^(-5); d = 0.25*s^(-6) + 0.75*P^6*d(-1)
"""
DURATION = 1 / (1 - 0.75 * 0.99)
TEXTBOOK = {
    "Calvo": (
        CALVO,
        {"c": 1.2**-0.5, "n": 1.2**-0.5, "w": 1 / 1.2, "x": DURATION / 1.2, "f": DURATION}
        | {"R": 1 / 0.99, "P": 1, "d": 1, "s": 1},
    ),
    "Solow": (SOLOW, {"k": CAPITAL, "y": CAPITAL / 4, "c": CAPITAL / 5}),
    "Ramsey": (
        "c^(-2) = 0.99*c(+1)^(-2)*(0.36*y(+1)/k + 0.975); y = k(-1)^0.36; k = y - c + 0.975*k(-1)",
        levels(1, "cyk"),
    ),
    "RBC in ratios": (
        "1/c = 0.99/c(+1)*(r(+1) + 0.975); r = 0.36*y/k(-1); w = 0.64*y/n; 2*c/(1 - n) = w;"
        + FIRMS,
        levels(HOURS, "crwnyik"),
    ),
    "RBC in products": (
        "c(+1) = 0.99*c*(r(+1) + 0.975); r*k(-1) = 0.36*y; w*n = 0.64*y; 2*c = w*(1 - n);" + FIRMS,
        levels(HOURS, "crwnyik"),
    ),
}


def economy(text, **guesses):
    return Model([Block.from_text("economy", text, list(guesses)).with_guess(**guesses)])


@pytest.mark.parametrize("name", TEXTBOOK)
def test_guesses_within_a_factor_of_ten_give_the_true_steady_state_or_an_error(name):
    (text, true), random, found = TEXTBOOK[name], np.random.default_rng(0), 0
    for _ in range(40):
        guesses = {key: level * 10 ** random.uniform(-1, 1) for key, level in true.items()}
        try:
            steady = economy(text, **guesses).steady_state()
        except ModelError:
            continue
        assert steady.to_dict() == pytest.approx(true, rel=1e-8), guesses
        found += 1
    assert found >= 38


@pytest.mark.parametrize("guess", [0.5, 0.1, 1e-3, 1e-20])
@pytest.mark.parametrize("name", ["Solow", "Ramsey", "RBC in ratios", "RBC in products"])
def test_guesses_that_are_all_too_small(name, guess):
    text, true = TEXTBOOK[name]
    steady = economy(text, **dict.fromkeys(true, guess)).steady_state()
    assert steady.to_dict() == pytest.approx(true, rel=1e-8)


@pytest.mark.parametrize("productivity", [1e-4, 1e-8, 1e-12])
def test_an_economy_in_small_units_is_no_collapse(productivity):
    k = (4 * productivity) ** (1 / 0.64)
    text = SOLOW.replace("y = ", f"y = {productivity}*exp(z)*") + "; z = 0.9*z(-1); q = k^0.5"
    steady = economy(text, k=2 * k, y=k, c=k, z=0.1, q=1).steady_state()
    assert steady[["k", "q"]].tolist() == pytest.approx([k, k**0.5], rel=1e-6, abs=0)


@pytest.mark.parametrize("factor", [0.9, 1.02])
def test_a_level_that_can_only_be_zero_is_named_with_its_equation(factor):
    text = f"y = a^0.7*k(-1)^0.3; k = 0.9*k(-1) + 0.2*y; a = {factor}*a(-1)"
    model = economy(text, y=1.4, k=3, a=1)
    refusal(model.steady_state, "no steady state", "to zero", f"a = {factor}*a(-1)")


def test_zero_stands_where_it_is_the_only_root():
    model = economy("x = x(-1)*r/4; r = 2 + x^2 - x^2*r", x=0.3, r=1.5)
    assert model.steady_state().to_dict() == pytest.approx({"r": 2, "x": 0})


@pytest.mark.parametrize("rho", [-0.5, -1, -3])
@pytest.mark.parametrize("guess", [1e-3, 0.1, 1, 100])
def test_a_ces_economy_does_not_rest_at_zero(rho, guess):
    equations = "y = exp(e)*(0.4*k(-1)^rho + 0.6)^(1/rho); k = 0.9*k(-1) + 0.2*y"
    block = Block.from_text("solow", equations, "y k", {"rho": rho}, {"e": 1})
    capital = (0.6 / (0.5**rho - 0.4)) ** (1 / rho)
    found = Model([block.with_guess(k=guess, y=guess)]).steady_state()
    assert found["k"] == pytest.approx(capital)


def test_a_shrinking_level_is_named():
    block = Block.from_text("b", "P = P(-1)*pi; pi = 0.995 + e", "P pi", shocks={"e": 1})
    with pytest.warns(ModelWarning, match="took `P` to zero"):
        Model([block.with_guess(P=1, pi=1)]).steady_state()


@pytest.mark.parametrize("given", ["r = 1.03;", ""])
def test_dynares_tolerance_hides_no_error_in_small_terms(tmp_path, given):
    path = tmp_path / "large.mod"
    path.write_text(
        "var c r; varexo e; model; c^-2 = 0.99*r*c(+1)^-2; c = 1000 + e; end;"
        f"initval; r = 1.03; end; steady_state_model; c = 1000; {given} end;"
    )
    with warnings.catch_warnings(action="ignore"):
        model = read_mod(path)
    if given:
        refusal(model.steady_state, "wrong steady state")
    else:
        assert model.steady_state()["r"] == pytest.approx(1 / 0.99)


def test_a_power_of_zero_is_no_pole():
    text = "b = 0.9*b(-1) + y^2 - 2; y^2 = 2 + w; w = x*b^p; x = e"
    block = Block.from_text("b", text, "b y w x", {"p": 0}, {"e": 1})
    levels = Model([block.with_guess(b=3, y=1)]).steady_state()
    assert levels.to_dict() == pytest.approx({"b": 0, "y": 2**0.5, "w": 0, "x": 0}, abs=1e-9)
