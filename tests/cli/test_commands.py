import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.framework.cli import main
from macroblocks.framework.present.text.tables import write_csv
from references import reference

EXPERIMENTS = reference("mnb")["experiments"]
CUT = "irf mnb --shock eps_i --size -0.0025"
MODEL_FILE = """
from macroblocks.framework import Block, Model

process = Block.from_text("process", "y = rho*y(-1) + e", ["y"], {"rho": 0.5}, {"e": 2})
noise = Block.from_text("noise", "y = e", ["y"], shocks={"e": 1}).with_meanings(y="$5 \\\\or $6")
model = Model([process])
blocks = [process]

def build(twice=0):
    return model.with_parameters(sigma_e=4 if twice else 2)

def faulty():
    return 1 / 0

def lagged(lags):
    text = "y = " + " + ".join(f"e(-{lag})" for lag in range(lags + 1))
    return Block.from_text("process", text, ["y"], shocks={"e": 1})

def averaged(lags):
    return [lagged(lags)]

def mistaken():
    return model.parameters["nothing"]
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MODEL_FILE)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def assert_csv_matches(experiment):
    saved = pd.read_csv("out.csv", index_col="period")
    for variable, path in EXPERIMENTS[experiment]["response"].items():
        np.testing.assert_allclose(saved[variable], path, atol=2e-3 * np.abs(path).max() + 1e-9)


def test_rate_cut(run, tmp_path):
    result = run("irf mnb --shock eps_i --size -0.0025 --csv out.csv --plot out.png")
    assert result.exit_code == 0
    assert "4 0.333 0.137 0.810" in " ".join(result.stdout.split())
    assert "CPI inflation, year on year" in result.stdout
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert_csv_matches("monetary")


@pytest.mark.parametrize(
    ("line", "experiment"),
    [
        (f"{CUT} --set kappa=0", "monetary_no_accelerator"),
        ("irf mnb --shock eps_de --size 0.01 --swap policy=fixed_rate", "depreciation"),
        (
            f"{CUT} --swap household_1=BufferStockHousehold(secant=0)",
            "monetary_as_printed",
        ),
        (
            f"{CUT} --swap investment=AdjustmentCostInvestment(adj=1) --set adj=10/2",
            "monetary_adjustment_costs",
        ),
        ("scenario mnb real_wage", "real_wage"),
    ],
)
def test_variants(run, line, experiment):
    assert run(f"{line} --csv out.csv").exit_code == 0
    assert_csv_matches(experiment)


@pytest.mark.parametrize(
    ("source", "path"),
    [
        ("mine.py:model", [2, 1]),
        ("mine.py:blocks --set rho=0.25", [2, 0.5]),
        ("mine.py:build --set twice=1", [4, 2]),
        ("mine.py:averaged --set lags=1", [1, 1]),
        ("mine.py:model --swap process=mine.py:lagged(lags=1,sigma_e=max(1,(2+4)/2))", [3, 3]),
        ("mine.py:model --swap process=mine.py:noise --plot out.svg", [1, 0]),
    ],
)
def test_models_from_a_file(run, source, path):
    assert run(f"irf {source} --shock e --periods 2 --csv out.csv").exit_code == 0
    assert pd.read_csv("out.csv")["y"].tolist() == path


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("models", "Hungarian central bank"),
        ("blocks", "BufferStockHousehold"),
        ("describe mnb", "82 variables, 16 innovations"),
        ("describe mnb policy --set r_pi=2.25", "2.25"),
        ("describe TaylorRule", "interest-rate smoothing"),
        ("describe TaylorRule --set r_pi=2.25", "2.25"),
        ("describe mine.py:averaged --set lags=2", "1 block"),
        ("describe mine.py:process", "y = rho*y(-1) + e"),
        ("describe mine.py:model", "1 block, 1 variable"),
        ("scenario mnb", "uncertainty"),
        ("baseline mnb --variables a_2 --periods 2", "net wealth of the indebted"),
        ("graph mine.py:model --plot graph.png", "process"),
    ],
)
def test_listing_and_describing(run, line, shown):
    result = run(line)
    assert (result.exit_code, shown in result.stdout) == (0, True)


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("irf mbn --shock e", "`mnb`"),
        ("irf mnb --shock eps_ii", "`eps_i`"),
        ("irf mnb --shock eps_i --set kapa=0", "`kappa`"),
        ("irf mnb --shock eps_i --set kappa", "NAME=VALUE"),
        ("irf rbc --shock eps_A --swap FixedRate", "NAME=BLOCK"),
        ("irf rbc --shock eps_A --set beta=0.9,phi=1", "repeat `--set`"),
        ("irf rbc --shock eps_A --set euler=ISCurve", "--swap euler=BLOCK"),
        ("irf mine.py:averaged --shock e", "needs a value for `lags`"),
        ("irf mine.py:mistaken --shock e", "(mine.py, line 23)"),
        ("irf mine.py:xyz --shock e", "from `averaged`, `blocks`, `build`"),
        ("scenario rbc oil", "register some"),
        ("irf mnb --shock eps_i --set kappa=0,5", "decimal mark"),
        ("irf mnb --shock eps_i --set kappa=nan", "`kappa`"),
        ("irf mnb --shock eps_i --swap policy=FixRate", "`FixedRate`"),
        ("irf mine.py:model --shock e --variables yy", "`y`"),
        ("irf mine.py:model --shock e --periods -1", "periods"),
        ("irf mine.py:model --shock e --plot out.txt", ".png"),
        ("irf mine.py:model --shock e --plot nowhere/out.png", "nowhere"),
        ("irf mine.py:modl --shock e", "`model`"),
        ("irf mine.py:faulty --shock e", "ZeroDivisionError"),
        ("irf mine.py:process --shock e", "not a model"),
        ("irf mine.py --shock e", "mine.py:name"),
        ("irf other.py:model --shock e", "other.py"),
        ("scenario mnb oyl", "`oil`"),
    ],
)
def test_mistakes_give_a_message_and_write_nothing(run, tmp_path, line, named):
    (tmp_path / "out.csv").write_text("earlier work")
    result = run(f"{line} --csv out.csv")
    assert (result.exit_code, named in result.stderr, "Try:" in result.stderr) == (1, True, True)
    assert (tmp_path / "out.csv").read_text() == "earlier work"
    assert {path.name for path in tmp_path.iterdir() if path.is_file()} == {"mine.py", "out.csv"}


@pytest.mark.parametrize(
    "line",
    [
        "irf mine.py:model --shock e --csv mine.py",
        "irf mine.mod --shock e --csv out.png --plot ./out.png",
        "compare mine.mod mine.mod --shock e --csv mine.mod",
        "report mine.mod --html mine.mod",
        "export mine.mod mine.mod",
    ],
)
def test_no_output_overwrites_the_model_or_another_output(run, tmp_path, line):
    assert run("export mine.py:model mine.mod").stderr == "Wrote mine.mod\n"
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    result = run(line)
    assert (result.exit_code, "named twice" in result.stderr) == (1, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


def test_compare_takes_the_smoothing_that_moments_does(run):
    assert run("moments mine.py:model --smoothing 1600 --csv one.csv").exit_code == 0
    line = "compare mine.py:model --set rho=0.9 --moments --smoothing 1600 --csv two.csv"
    assert run(line).exit_code == 0
    cycle = pd.read_csv("one.csv")["std"][0]
    assert cycle < 2 / np.sqrt(1 - 0.5**2) - 0.1
    assert pd.read_csv("two.csv")["std"][0] == pytest.approx(cycle)
    assert run("compare mine.py:model --set rho=0.9 --smoothing 1600").exit_code == 2


def test_every_option_has_help():
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    options = [(c.name, p) for c in commands for p in c.params if p.param_type_name == "option"]
    sentence = re.compile(r"[A-Z].* .*\.")
    assert [(name, p.name) for name, p in options if not sentence.fullmatch(p.help or "")] == []


def test_text_in_a_csv_stays_text(tmp_path):
    write_csv(pd.DataFrame({"=cmd()": [-1.5], "note": ["@x"]}, ["+row"]), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == [",'=cmd(),note", "'+row,-1.5,'@x"]


def test_a_scenario_says_when_it_overrides_a_setting(run):
    line = "scenario mnb monetary_no_accelerator --periods 2 --set"
    assert "sets `kappa` itself" in run(f"{line} kappa=0.1").stderr
    assert not run(f"{line} r_pi=3").stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("scenario mnb --csv out.csv", "Name the scenario"),
        ("irf mine.py:model --shock e --csv out.xlsx", "`out.csv`"),
    ],
)
def test_an_output_that_cannot_be_what_its_name_says_is_refused(run, tmp_path, line, words):
    result = run(line)
    assert result.exit_code and words in result.stderr
    assert not list(tmp_path.glob("out.*"))
