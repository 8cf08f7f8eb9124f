"""Balanced paths, against their closed forms."""

import pytest
from macroblocks.framework import Block, Model, ModelWarning, read_mod
from toys import refusal, text_block, toy


def path_of(model):
    solved = model.solve()._solved
    levels, rates = (
        dict(zip(solved.variables, v, strict=True)) for v in (solved.steady_state, solved.drift)
    )
    return levels, rates


@pytest.mark.parametrize("guess", [0, 1e3, 1e6])
def test_a_level_drifts_from_any_start(guess):
    block = text_block("y = y(-1) + 0.005 + e; z = 2*y(-2); dy = y - y(-1)", "y z dy", shocks="e")
    model = Model([block.with_guess(y=guess)])
    levels, rates = path_of(model)
    assert rates == pytest.approx({"y": 0.005, "z": 0.01, "dy": 0})
    assert levels["dy"] == pytest.approx(0.005)
    assert levels["z"] - 2 * levels["y"] == pytest.approx(-0.02, abs=1e-8)
    assert model.solve().irf("e", periods=3)["z"].tolist() == pytest.approx([0, 0, 2])
    refusal(model.steady_state, "drift", "`y`", "0.005")


def test_the_rest_of_the_model_is_linearised_at_the_growth_rate():
    model = toy("y = y(-1) + g; g = 0.5*g(-1) + 0.1 + e; dy = y - y(-1); c = exp(dy)", "y g dy c")
    assert path_of(model)[1] == pytest.approx({"y": 0.2, "g": 0, "dy": 0, "c": 0})
    assert model.solve().irf("e", periods=1)["c"][0] == pytest.approx(1.2214027581601699)


def test_cointegrated_levels_drift_together():
    levels, rates = path_of(toy("x = (x(-1) + y(-1))/2 + 0.3 + e; y = (x(-1) + y(-1))/2", "x y"))
    assert rates == pytest.approx({"x": 0.15, "y": 0.15})
    assert levels["x"] - levels["y"] == pytest.approx(0.3)


def test_a_gap_in_deviations_takes_none_of_the_drift():
    gap = text_block("gap = 0.5*gap(-1) + u", "gap", shocks="u", name="cycle", linear=True)
    trend = text_block("pot = pot(-1) + 0.01 + e; y = pot + gap", "pot y", shocks="e")
    assert path_of(Model([gap, trend]))[1] == pytest.approx({"gap": 0, "pot": 0.01, "y": 0.01})


def test_a_steady_state_comes_before_a_drift():
    block = Block.from_text(
        "b", "y = y(-1) + g; g = g(-1) + e", "y g", shocks={"e": 1}, linear=False
    )
    assert not any(path_of(Model([block.with_guess(g=0.1)]))[1].values())


@pytest.mark.parametrize(
    "equations",
    [
        "y = y(-1) + g; g = g(-1) + 0.1 + e",
        "y = y(-1) + 0.1 + e; g = exp(y)",
        "y = y(-1) + 0.1; g = y*exp(e)",
    ],
)
def test_other_growth_is_refused(equations):
    refusal(toy(equations, "y g").solve, "drift")


def unchecked(tmp_path, equations):
    path = tmp_path / "trend.mod"
    path.write_text(
        f"var y dy; varexo e; model; {equations} dy = y - y(-1); end;"
        "steady_state_model; y = 100; dy = 0; end; steady(nocheck);"
    )
    with pytest.warns(ModelWarning):
        return read_mod(path)


def test_an_unchecked_steady_state_keeps_its_drift(tmp_path):
    levels, rates = path_of(unchecked(tmp_path, "y = y(-1) + 0.5 + e;"))
    assert (levels, rates) == (
        pytest.approx({"y": 100, "dy": 0.5}),
        pytest.approx({"y": 0.5, "dy": 0}),
    )
    with pytest.warns(ModelWarning, match="`y` has a drift .* drops"):
        unchecked(tmp_path, "log(y) = log(y(-1)) + 0.01 + e;").solve()
