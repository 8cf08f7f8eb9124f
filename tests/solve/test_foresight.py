"""Nonlinear paths, against Dynare, closed forms and the linear solution."""

import numpy as np
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import gali_levels, mnb, rbc
from macroblocks.framework import Block, Model, ModelError, ModelWarning, Shock, run_mod
from macroblocks.framework.cli import main
from numpy.testing import assert_allclose
from pytest import approx
from references import FOLDER, assert_levels, beyond_linear, model_in, read_quietly

GROWTH = FOLDER / "models" / "growth.mod"


def toy(text, variables, parameters=None):
    return Model([Block.from_text("toy", text, variables, parameters, {"e": 1})])


@pytest.mark.parametrize("case", beyond_linear("paths"))
def test_reference_paths(case):
    asked = {key: case[key] for key in ("periods", "shocks", "initial", "permanent") if key in case}
    path = model_in(case).perfect_foresight(**asked)
    assert_levels(path, case["levels"])
    assert_levels(path.iloc[-1], case["last"])


@pytest.mark.parametrize("model", [rbc, gali_levels])
@pytest.mark.parametrize("seed", range(3))
def test_a_path_tends_to_the_linear_one(model, seed):
    model, random = model(), np.random.default_rng(seed)
    shocks = {name: random.normal(size=4) for name in model.shocks}

    def gap(size):
        events = [Shock(name, size * values, announced=True) for name, values in shocks.items()]
        path = model.perfect_foresight(periods=500, shocks={e.shock: e.size for e in events})
        return (path.head(20) - model.solve().run(*events).levels).abs().max(axis=None)

    assert gap(1e-4) / gap(1e-5) == approx(100, rel=0.05)


def test_the_transition_to_a_variant_is_that_after_a_reform():
    model = read_quietly(GROWTH)
    reform = model.perfect_foresight(permanent={"tax": 0.4})
    assert_allclose(model.with_parameters(tax=0.4).perfect_foresight(initial=model), reform, 1e-10)


def test_a_reform_does_not_calibrate_targets_anew():
    model = toy("x = 0.5*x(-1) + a + b + e", "x", {"a": 1, "b": 1}).with_targets(a="x = 6")
    assert model.perfect_foresight(permanent={"b": 2})["x"].iloc[-1] == approx(8)


@pytest.mark.parametrize(("tag", "sign"), [("x > -1", -1), ("x<1", 1)])
def test_an_mcp_tag_holds_and_follows_a_renaming(tmp_path, tag, sign):
    text = f"var x; varexo e; model; [mcp='{tag}'] x = 0.5*x(-1) + e; end;"
    (tmp_path / "bound.mod").write_text(text)
    model = read_quietly(tmp_path / "bound.mod").rename(x="z")
    path = model.perfect_foresight(periods=3, shocks={"e": 4 * sign})
    assert_allclose(path["z"], sign * np.array([1, 0.5, 0.25]))


def test_a_failure_names_the_period_and_the_equation():
    with pytest.raises(ModelError, match=r"(?s)sqrt.*in period 3") as caught:
        toy("x = sqrt(1 + e)", "x").perfect_foresight(periods=6, shocks={"e": [0, 0, 0, -2]})
    assert caught.value.values["share"] == approx(0.5, abs=0.01)


def test_what_is_in_doubt_is_said():
    with pytest.warns(ModelWarning, match="more `periods`"):
        rbc().perfect_foresight(periods=10, shocks={"eps_A": 0.01})
    with pytest.warns(ModelWarning, match="one of many"):
        toy("x = 2*x(+1) + e", "x").perfect_foresight(shocks={"e": 1})
    with pytest.warns(ModelWarning, match="past value of `w`"):
        rbc().perfect_foresight(initial={"w": 1})


@pytest.mark.parametrize(
    ("model", "asked", "told"),
    [
        (rbc, {"shocks": {"nothing": 1}}, "no innovation"),
        (rbc, {"shocks": {"eps_A": [1, 1]}, "periods": 1}, "only 1 period"),
        (rbc, {"initial": {"k": -1}}, "in logs"),
        (rbc, {"permanent": {"nothing": 1}}, "nothing"),
        (rbc, {"periods": 10**9}, "limit"),
        (mnb, {}, "frozen"),
        (lambda: toy("x = x(-1) + e", "x"), {"permanent": {"e": 1}}, "permanent shock"),
    ],
)
def test_refusals(model, asked, told):
    with pytest.raises(ModelError, match=told):
        model().perfect_foresight(**asked)


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("initval; e = 1; end; steady; endval; e = 2; end; steady;", [2, 2.5, 3, 3.25]),
        ("histval; x(0) = 1; x(-1) = 4; end;", [1, 2, 0.5, 1]),
        ("initval; e = 1; end; steady; histval; x(0) = 1; end;", [1, 0.5, 1.5, 1.25]),
        ("initval; e = 1; end; steady; shocks; var e; periods 2; values 3; end;", [2, 2, 4, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore::macroblocks.framework.ModelWarning")
def test_the_path_of_a_file(tmp_path, commands, expected):
    lagged = "0.5*e + 0.5*e(-1)" if "endval" in commands or "steady; hist" in commands else "e"
    (tmp_path / "path.mod").write_text(
        f"var x; varexo e; model; x = 0.5*x(-2) + {lagged}; end; {commands}"
        "perfect_foresight_setup(periods=30); perfect_foresight_solver;"
    )
    path = run_mod(tmp_path / "path.mod")["perfect_foresight_solver"]["path"]
    assert_allclose(path["x"].head(4), expected)


def test_the_command(tmp_path):
    words = ["foresight", str(GROWTH), "--permanent", "tax=0.4", "--periods", "400"]
    assert not CliRunner().invoke(main, [*words, "--csv", str(tmp_path / "p.csv")]).exit_code
    capital = (0.33 / ((1 / 0.96 - 1) / 0.6 + 0.08)) ** (1 / 0.67)
    assert np.loadtxt(tmp_path / "p.csv", delimiter=",", skiprows=1)[-1, 2] == approx(capital)


def test_a_column_without_a_finite_share_does_not_flatten_the_figure():
    model = gali_levels()
    change = model.perfect_foresight(permanent={"eps_a": 0.001}) / model.steady_state() - 1
    assert np.isinf(change).any(axis=None)
    line = model.plot(change, variables=["y"]).axes[0].lines[-1]
    assert line.get_ydata()[-1] == approx(100 * np.expm1(0.01))


def test_a_bound_that_binds_at_rest_is_kept_also_in_a_written_file(tmp_path):
    (tmp_path / "bound.mod").write_text(
        "var i q; varexo e; parameters r; r = 0;"
        "model; [mcp='i > -1'] i = r + e; q = 0.5*q(+1) + 0.25*q(-1) + i; end;"
    )
    read_quietly(tmp_path / "bound.mod").write_mod(tmp_path / "again.mod")
    model = read_quietly(tmp_path / "again.mod")
    assert model.perfect_foresight(permanent={"r": -3})["q"].iloc[-1] == approx(-4)
    assert_allclose(model.with_parameters(r=-3).perfect_foresight()["q"], -4)


def test_a_path_that_matlab_edits_is_refused(tmp_path):
    (tmp_path / "path.mod").write_text(
        "var x; varexo e; model; x = 0.5*x(-1) + e; end; perfect_foresight_setup(periods=9);\n"
        "oo_.endo_simul(1,1) = 1;\nperfect_foresight_solver;"
    )
    with pytest.raises(ModelError, match="writes into the path"):
        run_mod(tmp_path / "path.mod")
