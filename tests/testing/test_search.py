"""What is drawn, what a failure says, and whole models."""

import subprocess
import sys

import pytest
from attrs import frozen
from click.testing import CliRunner
from hypothesis import given
from macroblocks import assembled_models
from macroblocks.blocks import MUIP, NonCorePrices
from macroblocks.framework import (
    Block,
    Model,
    ModelError,
    derived,
    equation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
)
from macroblocks.framework.cli import main
from macroblocks.framework.solve.calibrated import Calibrated
from macroblocks.framework.support import plugins
from macroblocks.framework.testing import calibrations, check


@frozen
class Plain(Block):
    linear = True

    a: float = parameter(0.5, "share", "(0, 1)")
    b: float = parameter(2, "weight", "[0, inf)", typical=(1, 3))
    c: float = parameter(-4, "slope", "(-inf, 0)")
    d: float = parameter(0.99, "has no range")
    e: float = parameter(None, "has no default", "[10, 20]")
    T: int = parameter(2, "horizon", "[1, 1000]", whole=True, typical=(1, 6))

    y = provides("output")
    x = reads("demand")

    law = equation("y = a*sum(x(-j) for j in 1..T)")


def claiming(claim, block=None, **options):
    return (block or Plain()).with_invariants(claim=invariant(claim, "its meaning", **options))


def failure(subject, **options):
    with pytest.raises(ModelError) as caught:
        check(subject, **options)
    return caught.value


def drawn(**options):
    seen = []
    check(claiming(lambda *values: not seen.append(values), given="a, b, c, d, e, T"), **options)
    return dict(zip("abcdeT", zip(*seen, strict=True), strict=True))


def test_draws_fill_the_ranges_and_stay_in_them():
    seen = drawn(draws=80)
    ends = {"a": (0.01, 0.99), "b": (1, 3), "c": (-16, -0.16), "d": (0.985, 0.995), "e": (10, 20)}
    for name, (low, high) in ends.items():
        assert low - 1e-12 <= min(seen[name]) < low + 0.2 * (high - low)
        assert high - 0.2 * (high - low) < max(seen[name]) <= high + 1e-12
    assert set(seen["T"]) == {1, 2, 3, 4, 5, 6}
    assert [values[0] for values in seen.values()] == [0.5, 2, -4, 0.99, 15, 2]


def test_the_seed_decides_the_draws():
    assert drawn(draws=5) == drawn(draws=5) != drawn(draws=5, seed=1)


def test_a_parameters_draws_do_not_depend_on_the_others():
    assert drawn(draws=10)["b"] == drawn(draws=10, parameters={"a": 0.3})["b"]


def test_the_usual_draws_reach_both_ends_of_each_range():
    seen = drawn()
    assert [(min(seen[name]), max(seen[name])) for name in "beT"] == [(1, 3), (10, 20), (1, 6)]


def test_parameters_can_be_held_or_given_other_ranges():
    seen = drawn(draws=10, parameters={"a": 0.3, "T": 1}, ranges={"b": (7, 8)})
    assert set(seen["a"]) == {0.3}
    assert all(7 <= b <= 8 for b in seen["b"] if b != 2) and len(set(seen["b"])) > 2


def test_a_parameter_of_another_block_can_be_given():
    block = Block.from_text("curve", "pi = beta*pi(+1) + y", ["pi"], linear=True)
    assert "give it in `parameters`" in failure(block).hint
    check(claiming("long_run(pi, y) = 10", block), parameters={"beta": 0.9})


def test_the_smallest_failing_calibration_is_reported():
    error = failure(claiming("a < 0.7"))
    assert list(error.values) == ["a"] and 0.7 <= error.values["a"] < 0.71
    assert "(from 0.5), and all else unchanged" in error.message
    assert error.__cause__ is None
    assert failure(claiming("impact(y, x(-4)) = 0")).values == {"T": 4}
    assert failure(claiming("a > 0.3")).values["a"] == pytest.approx(0.3, abs=0.01)
    assert list(failure(claiming("min(b - 2.5, 12 - e) < 0")).values) == ["b", "e"]


@pytest.mark.parametrize(
    "narrowing", [requires("abs(a - 0.5) < 1e-3", "a is a half"), derived("a", "", "[0.5, 0.501]")]
)
def test_a_check_with_hardly_any_admissible_draw_fails(narrowing):
    error = failure(frozen(type("Narrow", (Plain,), {"narrowing": narrowing})), draws=20)
    assert error.kind == "failed check" and "too few for a check" in error.message


def test_inadmissible_draws_are_left_out_and_counted():
    half = frozen(type("Half", (Plain,), {"low": requires("a <= 0.5", "a is small")}))
    checked = check(claiming("a <= 0.5", half()), draws=20)
    assert checked.refused > 0 and checked.admissible >= 20


@pytest.mark.parametrize(
    ("subject", "options", "told"),
    [
        ("Plain", {}, "neither a block nor a model"),
        (Plain, {"draws": 0}, "`draws` is 0"),
        (Plain, {"parameters": {"aa": 1}}, "no parameter `aa`"),
        (Plain, {"parameters": {"a": 2}}, "`a` (share)"),
        (Plain, {"ranges": {"aa": (0, 1)}}, "no parameter `aa`"),
        (Plain, {"ranges": {"a": (2, 3)}}, "cannot be drawn from"),
        (Plain, {"ranges": {"a": (0.6, 0.2)}}, "cannot be drawn from"),
        (Plain, {"ranges": {"a": 0.5}}, "cannot be drawn from"),
    ],
)
def test_bad_arguments(subject, options, told):
    assert told in failure(subject, **options).message


@given(calibrations(NonCorePrices, ranges=dict.fromkeys(["w_energy", "w_food"], (0, 0.6))))
def test_the_strategy_gives_admissible_calibrations(values):
    assert values["w_energy"] + values["w_food"] + values["w_reg_energy"] <= 1 + 1e-12
    NonCorePrices().with_parameters(**values)


def test_hypothesis_loads_only_when_used():
    script = "import sys, macroblocks.framework.testing; sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def growth(level="mu/(1 - rho)", spare="gap = y - mu/(1 - rho)"):
    process = Block.from_text(
        "process", "y = mu + rho*y(-1) + e", "y", {"mu": 1, "rho": 0.5}, {"e": 1}
    )
    gap = Block.from_text("gap", "gap = y - y_ss", "gap", spare=spare)
    return Model([process.with_steady_state(y=level), gap])


def test_a_model_is_checked_near_its_calibration():
    assert check(growth(), draws=10).admissible >= 10
    wrong_form = failure(growth(level="mu/rho"))
    assert wrong_form.parameters == ("rho",) and abs(wrong_form.values["rho"] - 0.5) < 0.01
    wrong_spare = failure(growth(spare="gap = y - 1/(1 - rho)"))
    assert wrong_spare.parameters == ("mu",) and "gap.gap#2" in wrong_spare.equations


def test_a_draw_without_a_solution_is_counted_but_the_models_own_calibration_needs_one():
    model = Model([Block.from_text("fisher", "phi*pi = pi(+1) + e", "pi", {"phi": 1.5}, {"e": 1})])
    checked = check(model, draws=20, ranges={"phi": (0.2, 2)})
    assert 0 < checked.unsolved["indeterminacy"] < checked.admissible
    assert "with indeterminacy" in str(checked)
    assert "at its own calibration" in failure(model, parameters={"phi": 0.5}).message


def test_a_wrong_solution_is_noticed(monkeypatch):
    solve = Calibrated.solve

    def inexact(model, **options):
        solved = solve(model, **options)
        solved.transition[:] *= 1.001
        return solved

    monkeypatch.setattr(Calibrated, "solve", inexact)
    assert "the solution misses equation" in failure(growth()).message


def test_a_models_blocks_are_checked_with_its_parameters_and_steady_state():
    def model(claim):
        return growth().add(claiming(claim, Block.from_text("cost", "c = rho*y^2", "c")))

    assert check(model("impact(c, y) = 2*rho*y_ss; y_ss > 1.5"), draws=5).invariants == 1
    error = failure(model("impact(c, y) = y_ss"))
    assert (error.blocks, error.parameters) == (("cost",), ("rho",))


def test_a_models_steady_state_follows_the_draw():
    scaled = Block.from_text("scaled", "c = y_ss*gap", "c", linear=True)
    assert check(
        growth().add(claiming("impact(c, gap) = mu/(1 - rho)", scaled)), draws=5
    ).invariants
    targeted = growth().add(claiming("mu = 3*(1 - rho)", scaled)).with_targets(mu="y = 3")
    assert check(targeted, draws=5).invariants


@pytest.mark.parametrize(
    "name", [n for n in assembled_models.__all__ if n in plugins.entries(plugins.MODELS)]
)
def test_assembled_models_pass(name):
    assert check(getattr(assembled_models, name)(), draws=2).invariants > 0


FILE = """
from macroblocks.framework import Block, Model, invariant

good = Block.from_text("process", "y = rho*y(-1) + e", ["y"], {"rho": 0.5}, {"e": 1})
bad = good.with_invariants(fast=invariant("long_run(y, e) < 2.1", "shocks fade quickly"))

def model():
    return Model([bad])
"""


@pytest.mark.parametrize(
    ("line", "code", "told"),
    [
        ("MUIP", 0, f"Block `{MUIP().name}` passes"),
        ("mine.py:good", 0, "No invariant is declared"),
        ("mine.py:bad", 1, "shocks fade quickly"),
        ("mine.py:bad --set rho=0.2", 0, "passes: 1 invariant"),
        ("mine.py:model", 1, "block `process` of model `model` fails with rho = 0.52"),
        ("mine.py:model --swap process=mine.py:good", 0, "Model `model` passes"),
        ("mine.py:Model", 1, "raised TypeError"),
        ("MUIPP", 1, "did you mean `MUIP`"),
    ],
)
def test_the_command(line, code, told, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(FILE)
    arguments = ["check", *line.split(), "--draws", "20"]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == code
    assert told in result.output
