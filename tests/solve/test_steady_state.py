import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from macroblocks.framework import Block, Model
from macroblocks.framework.solve.steady.newton import StepBudget
from toys import refusal, text_block, toy

GROWTH = """
    1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta)
    y = exp(z)*k(-1)^alpha*l^(1 - alpha)
    k = (1 - delta)*k(-1) + y - c
    chi*c/(1 - l) = (1 - alpha)*y/l
    z = 0.9*z(-1) + e
"""


def growth_model(**parameters):
    values = {"alpha": 0.36, "beta": 0.99, "delta": 0.025, "chi": 2} | parameters
    return text_block(GROWTH, "c y k l z", values, "e")


def exact_levels(alpha, beta, delta, chi):
    capital_output = alpha / (1 / beta - 1 + delta)
    consumed = 1 - delta * capital_output
    l = (1 - alpha) / (1 - alpha + chi * consumed)
    y = capital_output ** (alpha / (1 - alpha)) * l
    return {"c": consumed * y, "k": capital_output * y, "l": l, "y": y, "z": 0}


@given(st.floats(0.1, 0.6), st.floats(0.9, 0.998), st.floats(0.01, 1), st.floats(0.2, 5))
def test_search_needs_no_guess(alpha, beta, delta, chi):
    model = Model([growth_model(alpha=alpha, beta=beta, delta=delta, chi=chi)])
    assert model.steady_state().to_dict() == pytest.approx(
        exact_levels(alpha, beta, delta, chi), rel=1e-9
    )


def test_linearisation_is_exact_in_logs_and_in_levels():
    """With full depreciation the policy is `k = alpha*beta*y`, and hours are constant."""
    block = growth_model(delta=1)
    in_logs = Model([block.in_logs("c", "y", "k", "l")]).solve().irf("e", periods=2)
    assert in_logs["k"].tolist() == pytest.approx([1, 0.9 + 0.36], abs=1e-10)
    assert in_logs["l"].tolist() == pytest.approx([0, 0], abs=1e-10)
    in_levels = Model([block]).solve().irf("e", periods=2)
    assert (in_levels["k"] / in_logs["k"]).tolist() == pytest.approx(
        [exact_levels(0.36, 0.99, 1, 2)["k"]] * 2
    )


def test_linear_blocks_read_deviations_and_steady_states():
    report = text_block("gap = y - c_ss/y_ss*c", "gap", name="report", linear=True)
    model = Model([growth_model(delta=1).in_logs("c", "y"), report])
    assert model.steady_state()["gap"] == 0
    assert model.solve().irf("e").loc[0, "gap"] == pytest.approx(0.36 * 0.99)
    assert model.rename(y="output").solve().irf("e").loc[0, "gap"] == pytest.approx(0.36 * 0.99)


def test_some_closed_forms_and_a_search_for_the_rest():
    block = growth_model().with_steady_state(z=0, k="alpha*y/(1/beta - 1 + delta)")
    assert Model([block]).steady_state().to_dict() == pytest.approx(
        exact_levels(0.36, 0.99, 0.025, 2)
    )


def test_a_guess_chooses_among_steady_states():
    block = text_block("y^2 = 4*exp(e)", "y", shocks="e")
    assert Model([block.with_guess(y=-1)]).steady_state()["y"] == pytest.approx(-2)
    assert Model([block.with_guess(y=1)]).steady_state()["y"] == pytest.approx(2)


def test_a_unit_root_keeps_its_guess():
    block = text_block("log(a) = log(a(-1)) + e; y = exp(a)", "a y", shocks="e").with_guess(a=2)
    assert Model([block]).steady_state().tolist() == pytest.approx([2, math.exp(2)])


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_scale_of_an_equation_does_not_matter(scale):
    model = toy(f"{scale}*y = {scale}*(0.5*y(-1) + 1 + e); c = log(y)", "y c")
    assert model.steady_state().tolist() == pytest.approx([math.log(2), 2], rel=1e-12)
    wrong = Model([model.block("toy").with_steady_state(y=3, c="log(3)")])
    refusal(wrong.solve, "wrong steady state")


def test_calibration_to_targets():
    model = Model([growth_model()]).with_targets(chi="l = 1/3", beta="k/y = 10")
    for variant in (model, model.with_parameters(alpha=0.3)):
        values = variant.parameters[["alpha", "beta", "delta", "chi"]]
        levels = exact_levels(*values)
        assert (levels["l"], levels["k"] / levels["y"]) == pytest.approx((1 / 3, 10), rel=1e-9)
        assert variant.steady_state().to_dict() == pytest.approx(levels)
    refusal(lambda: model.with_parameters(chi=1), "derived parameter", "target")


def test_a_target_that_cannot_be_met():
    model = Model([growth_model()])
    refusal(model.with_targets(chi="k/y = 3").solve, "target missed", "`chi`", "k/y = 3")
    refusal(lambda: model.with_targets(psi="l = 1"), "unknown parameter", "`psi`")


def test_closed_forms_of_zero_are_checked_too():
    def model(equation):
        block = text_block(f"{equation}; y = 2 + x", "x y", {"c": 0}, "e")
        return Model([block.with_steady_state(x=0, y=2)])

    shifted = model("x = 0.5*x(-1) + c + e")
    assert shifted.steady_state().to_dict() == {"x": 0, "y": 2}
    refusal(shifted.with_parameters(c=1).steady_state, "wrong steady state", "`x`")
    refusal(model("x = 0.5*x(-1)*log(x) + c + e").steady_state, "wrong steady state", "`x`")


def growth(number):
    text = "c + k = k(-1)^0.3 + 0.9*k(-1); 1 = 0.96*c/c(+1)*(0.3*k^(-0.7) + 0.9)"
    return Block.from_text("growth", text, "c k").with_guess(c=1, k=2).suffixed(str(number))


def test_the_clock_decides_no_steady_state(monkeypatch):
    model, ticks = Model([growth(number) for number in range(20)]), itertools.count(step=1000)
    with monkeypatch.context() as patched:
        for clock in ("monotonic", "time", "perf_counter"):
            patched.setattr(f"time.{clock}", lambda: next(ticks))
        capital = model.steady_state().filter(like="k_")
    assert capital.tolist() == pytest.approx([((1 / 0.96 - 0.9) / 0.3) ** (-1 / 0.7)] * 20)


def test_a_search_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(StepBudget, "for_size", lambda size, least=0: StepBudget(2))
    error = refusal(Model([growth(1)]).steady_state, "no steady state", "limit of 2 Newton steps")
    assert error.values["out_of_steps"]


def test_a_target_beside_the_edge_of_the_steady_state_is_met():
    model = Model([Block.from_text("b", "x^2 = 1 - a", "x", {"a": 0.1}).with_guess(x=2)])
    assert model.with_targets(a="x = 0.01").parameters["a"] == pytest.approx(0.9999)


def test_many_drifting_variables_are_a_drift():
    walks = [Block.from_text("b", "x = x(-1) + 0.1", "x").suffixed(str(n)) for n in range(60)]
    refusal(Model(walks).steady_state, "drift")


def test_no_level_depends_on_what_was_solved_before():
    """Linear groups stand before and after one that needs a search, and each change skips some."""
    text = "u = a + 0.5*w; w = 0.25*u + 1; x^3 + x = u + b; y = c*x + 0.5*z; z = 0.5*y + w + e"

    def built():
        return toy(text, "u w x y z", {"a": 1.0, "b": 2.0, "c": 3.0}, linear=False)

    model, random = built(), np.random.default_rng(0)
    for name in random.choice([*"abc"], 12):
        model = model.with_parameters(**{name: random.choice([0.0, 1.0, 2.5])})
        a, b, c = model.parameters[[*"abc"]]
        u = (a + 0.5) / 0.875
        x = next(root.real for root in np.roots([1, 0, 1, -u - b]) if not root.imag)
        found = model.steady_state()
        assert found["y"] == pytest.approx((c * x + 0.5 * (0.25 * u + 1)) / 0.75, rel=1e-11)
        assert found.tolist() == built().with_parameters(a=a, b=b, c=c).steady_state().tolist()
