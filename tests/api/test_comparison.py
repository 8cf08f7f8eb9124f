"""`compare`, in Python and on the command line."""

import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import mnb
from macroblocks.blocks import AR1, FixedRate, HandToMouth
from macroblocks.framework import (
    Hold,
    LowerBound,
    Model,
    ModelError,
    ModelWarning,
    Scenario,
    Shock,
    compare,
)
from macroblocks.framework.cli import main
from numpy.testing import assert_allclose
from toys import new_keynesian, refusal, text_block, toy

T = np.arange(5)


def autoregression(rho):
    return toy("x = rho*x(-1) + e", "x", {"rho": rho})


@pytest.fixture(scope="module")
def three():
    wider = autoregression(0.9).add(text_block("y = 2*x + u", "y", shocks="u", name="more"))
    return compare({"slow": autoregression(0.8), "fast": autoregression(0.5), "wider": wider})


def test_responses_by_variant_and_period(three):
    paths = three.irf("e", size=2, periods=5)
    beside = paths["x"].unstack("variant")
    assert list(beside) == ["slow", "fast", "wider"]
    assert_allclose(beside, 2 * np.array([0.8, 0.5, 0.9]) ** T[:, None])
    assert_allclose(paths.loc["wider"]["y"], 4 * 0.9**T)
    assert paths.loc["slow"]["y"].isna().all()


def test_the_plot_has_a_line_for_each_variant_that_has_the_variable(three):
    figure = three.plot(three.irf("e", periods=5))
    x, y = (panel.lines[1:] for panel in figure.axes)
    assert_allclose([line.get_ydata()[1] for line in x], [0.8, 0.5, 0.9])
    assert [line.get_color() for line in y] == [x[2].get_color()]
    assert [text.get_text().strip() for text in figure.legends[0].texts] == list(three.models)
    refusal(lambda: three.plot(three.steady_state()), "invalid input", "irf")


def test_a_shock_that_some_variants_lack(three):
    with pytest.warns(ModelWarning, match="`slow` and `fast` cannot respond"):
        assert list(three.irf("u").index.unique("variant")) == ["wider"]
    refusal(lambda: three.irf("v"), "unknown innovation", "`v`")


def test_events_and_scenarios(three):
    outcome = three.run(Hold("x", [1, 1], by="e"), periods=3)
    assert_allclose(outcome.shocks["e"].unstack("variant").loc[1], [0.2, 0.5, 0.1])
    bounded = three.run(Shock("e", -1), LowerBound("x", -0.5), periods=2)
    assert bounded.binding["x"].xs(0, level="period").all()
    scenario = Scenario("", Shock("e", 3), parameters={"rho": 0.1})
    with pytest.warns(ModelWarning, match="The scenario sets `rho` itself"):
        assert_allclose(three.run(scenario).response["x"].xs(1, level="period"), 0.3)


def test_moments_side_by_side(three):
    moments, rho = three.moments(), np.array([0.8, 0.5, 0.9])
    assert_allclose(moments["std"].loc["x"], (1 - rho**2) ** -0.5)
    assert_allclose(moments["autocorrelation"].loc["x"], rho)
    assert_allclose(moments["std"].loc["y"], [np.nan, np.nan, (4 / 0.19 + 1) ** 0.5])
    assert_allclose(three.moments(shocks=["u"])["std"].loc[:, "wider"], [0, 1], atol=1e-12)
    assert_allclose(three.moments(shocks=["u"])["std"].loc["x"], 0, atol=1e-12)
    refusal(lambda: three.moments(shocks=["v"]), "unknown innovation")


def test_state_dependent_variants_are_frozen_for_moments():
    comparison = compare({"moving": mnb(), "fixed": mnb().frozen()})
    with pytest.warns(ModelWarning, match="moments of `moving` are those with coefficients frozen"):
        std = comparison.moments()["std"]
    assert_allclose(std["moving"], std["fixed"])


def test_what_differs(three):
    assert three.parameters.loc["rho"].tolist() == [0.8, 0.5, 0.9]
    assert list(three.parameters.index) == ["rho", "sigma_u"]
    assert list(three.diff()["wider"].blocks.index) == ["more"]
    assert "From slow to fast\n=================\nParameters\n  rho  changed  0.8 -> 0.5" in str(
        three
    )
    assert list(pickle.loads(pickle.dumps(three)).models) == list(three.models)


def test_a_list_is_labelled_by_names_and_changes():
    base = mnb()
    variants = [
        base,
        mnb(kappa=0).swap("policy", FixedRate()),
        base.frozen(),
        base.named("b"),
        base,
    ]
    assert list(compare(variants).models) == [
        "mnb",
        "policy=FixedRate, kappa=0",
        "frozen",
        "b",
        "mnb (2)",
    ]


def test_every_variant_without_a_solution_is_named():
    variants = {"fine": new_keynesian(), "timid": new_keynesian(phi=0.5), "wild": autoregression(2)}
    error = refusal(lambda: compare(variants).irf("e"), "indeterminacy", "`timid`", "`wild`")
    assert [problem.values["variants"] for problem in error.problems] == [("timid",), ("wild",)]


def test_logs_beside_levels_are_pointed_out():
    block = text_block("x = 2 + 0.5*x(-1) + e", "x", shocks="e")
    with pytest.warns(ModelWarning, match="`x` in logs"):
        compare([Model([block]), Model([block.in_logs()])]).irf("e")


@pytest.mark.parametrize("models", [[], None, "mnb", [autoregression(0)], {"a": 1, "b": 2}])
def test_bad_variants(models):
    refusal(lambda: compare(models), "invalid input")


MODELS = """
from macroblocks.framework import Block, Model
process = Block.from_text("process", "x = rho*x(-1) + e", ["x"], {"rho": 0.5}, {"e": 1})
double = Block.from_text("output", "y = 2*x", ["y"])
triple = Block.from_text("output", "y = 3*x", ["y"])
small, large = Model([process, double]), Model([process, triple])
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text(MODELS)

    def run(line, *more, code=0):
        result = CliRunner().invoke(main, ["compare", *line.split(), *more], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result.output

    return run


def test_command_with_models_changes_and_labelled_variants(command, tmp_path):
    printed = command(
        "m.py:small m.py:large --set rho=0.9 --shock e --periods 2 --csv a.csv --plot a.png",
        *["--variant", "=both", "output=m.py:triple; rho=0.1"],
    )
    table = pd.read_csv("a.csv", index_col=["variant", "period"])
    assert table["y"].xs(1, level="period").to_dict() == pytest.approx(
        {"small": 1, "large": 1.5, "'=both": 0.3, "rho=0.9": 1.8}
    )
    assert "1 1.000 1.500 0.300 1.800" in " ".join(printed.split())
    assert (tmp_path / "a.png").stat().st_size > 5_000


def test_command_explains(command):
    line = "m.py:small --swap output=m.py:triple --set rho=0.9 --shock e --explain --csv a.csv"
    assert "whole gap" in command(line)
    table = pd.read_csv("a.csv", index_col=["change", "period"])
    assert table["y"].xs(1, level="period").to_dict() == pytest.approx({"output": 0.7, "rho": 1})
    command(f"{line} --group all=output,rho")
    assert set(pd.read_csv("a.csv")["change"]) == {"all"}


def test_command_shows_differences_and_moments(command):
    assert "+ y = 3*x" in command("m.py:small m.py:large")
    assert "3.464" in command("m.py:small m.py:large --moments --csv a.csv")
    table = pd.read_csv("a.csv", index_col=["variable", "variant"])
    assert table.loc[("y", "large"), "std"] == pytest.approx(3 / 0.75**0.5)


def test_command_runs_a_registered_scenario(command):
    command("mnb --swap household_2=HandToMouth --scenario monetary --periods 2 --csv a.csv")
    table = pd.read_csv("a.csv", index_col=["variant", "period"])
    expected = mnb().swap("household_2", HandToMouth()).solve().irf("eps_i", -0.0025, 2)
    assert_allclose(table.loc["household_2=HandToMouth"][list(expected)], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("m.py:small --shock e", 1, "only one model"),
        ("m.py:small --variant a rh=1", 1, "in variant `a`"),
        ("m.py:small --variant small rho=0", 1, "label `small`"),
        ("m.py:small --variant wild rho=2 --shock e --csv a.csv", 1, "in variant `wild`"),
        ("m.py:small m.py:large --set rho=0 --shock e --explain", 1, "there are 3"),
        ("m.py:small m.py:large --shock e --variables z --csv a.csv", 1, "no variable `z`"),
        ("m.py:small m.py:large --scenario boom", 1, "no scenario `boom`"),
        ("m.py:small m.py:large --explain", 2, "--explain needs --shock"),
        ("m.py:small m.py:large --size 0", 2, "--size needs --shock"),
        ("m.py:small m.py:large --shock e --moments", 2, "only one of"),
    ],
)
def test_command_refuses(command, tmp_path, line, code, said):
    assert said in command(line, code=code)
    assert not (tmp_path / "a.csv").exists()


def processes():
    base = Model([AR1.of("x"), AR1.of("y")])
    return base, base.with_parameters(rho_y=0.5)


def test_slips_with_scenarios_and_explanations():
    base, variant = processes()
    scenario = Scenario("a shock", Shock("eps_y", 1))
    for slip, told in [
        (lambda: scenario.run(base.solve()), "`.model`"),
        (lambda: scenario.run(processes), "call it first"),
        (lambda: Scenario([Shock("eps_y", 1)], "a shock"), "not a list of events"),
        (lambda: compare([base, variant]).explain("eps_y", 0.01), "`size=`"),
    ]:
        with pytest.raises(ModelError, match=told):
            slip()


def test_a_correlation_is_no_added_block():
    base, _ = processes()
    correlated = base.with_correlation("eps_x", "eps_y", 0.5)
    assert base.diff(correlated).blocks.empty
    assert list(compare([base, correlated]).models)[1] == "correlation of eps_x and eps_y"


def test_a_variant_without_its_label_is_refused():
    result = CliRunner().invoke(main, ["compare", "rbc", "--variant", "phi=2", "--shock", "eps_A"])
    assert result.exit_code == 2 and "give a label" in result.output
