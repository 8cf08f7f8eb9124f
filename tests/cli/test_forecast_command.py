"""`macroblocks forecast`, as a user runs it."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import scipy.io
from click.testing import CliRunner
from macroblocks.assembled_models import MNB_OBSERVABLES, MNB_SIMULATED_DATA, mnb
from macroblocks.framework import read_data
from macroblocks.framework.cli import main
from references import FOLDER, reference


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FOLDER / "an_schorfheide_data_missing.csv", "data.csv")
    return tmp_path


def run(line):
    return CliRunner().invoke(main, ["forecast", *line.split()], catch_exceptions=False)


def test_tables_match_dynare():
    expected = reference("analysis")["filter"]["missing"]
    result = run("an_schorfheide data.csv --csv forecast.csv --history history.csv")
    assert f"{expected['loglik']:.5f}" in result.stdout
    assert f"{expected['forecast']['mean']['INT'][-1]:.3f}" in result.stdout
    table = pd.read_csv("forecast.csv", index_col=["variable", "period"]).loc["INFL"]
    for column in ("mean", "std"):
        np.testing.assert_allclose(table[column], expected["forecast"][column]["INFL"], atol=1e-6)
    shocks = read_data("history.csv")["eps_g"]
    np.testing.assert_allclose(shocks, expected["smoothed_shocks"]["eps_g"], atol=1e-6)


@pytest.mark.parametrize("name", ["undated.csv", "undated.mat", "undated.m"])
def test_data_without_dates(folder, name):
    data = read_data("data.csv")
    data.to_csv("undated.csv", index=False)
    scipy.io.savemat("undated.mat", data.to_dict("list"))
    (folder / "undated.m").write_text("".join(f"{n} = {data[n].tolist()};\n" for n in data))
    result = run(f"an_schorfheide {name} --csv forecast.csv --plot fan.png")
    assert f"{reference('analysis')['filter']['missing']['loglik']:.5f}" in result.stdout
    assert result.stderr.count("no dates were found") == 1
    assert pd.read_csv("forecast.csv")["period"][0] == len(data) + 1
    part = run(f"an_schorfheide {name} --start 5 --end 20").stdout
    dated = run(f"an_schorfheide data.csv --start {data.index[4]} --end {data.index[19]}").stdout
    loglik = re.compile(r"likelihood\D*([\d.]+)")
    assert loglik.findall(part) == loglik.findall(dated) != []


def test_a_held_rate_in_figures_and_a_page(folder):
    result = run(
        "an_schorfheide data.csv --hold INT=6,,6.5:eps_R --shock eps_g=0.01 --announced "
        "--variables INT --evaluate-from 2019 --csv forecast.csv --plot fan.png "
        "--decomposition parts.svg --html report.html"
    )
    assert result.exit_code == 0
    table = pd.read_csv("forecast.csv")
    np.testing.assert_allclose(table.loc[[0, 2], ["5%", "95%"]], [[6, 6], [6.5, 6.5]])
    assert table["std"][1] > 0
    assert (folder / "fan.png").read_bytes().startswith(b"\x89PNG")
    assert "initial state" in (folder / "parts.svg").read_text(encoding="utf-8")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/") == 4
    assert "INT is held at 6, free, 6.5 by eps_R from 2020Q1, announced." in result.stdout
    assert "is held at 6, free, 6.5 by " in page and "eps_" not in page
    assert "random walk" in page and "random walk" in result.stdout


def test_the_mnb_model_reads_a_file_as_published():
    data = read_data(MNB_SIMULATED_DATA)
    data.rename(columns={"hicp": "árindex"}).to_csv("own.csv", sep=";", decimal=",")
    solution = mnb().frozen().solve()
    result = run("mnb own.csv --rename árindex=hicp --start 2002")
    assert "is frozen" in result.stderr
    loglik = solution.filter(data, observables=MNB_OBSERVABLES, start=2002).loglik
    assert f"{loglik:.5f}" in result.stdout

    core = "core=hicp_core:log,yoy,demean,equals=pi_1+pi_1(-1)+pi_1(-2)+pi_1(-3)"
    some = {name: MNB_OBSERVABLES[name] for name in ("i", "core_yoy")}
    loglik = solution.filter(data, observables=some).loglik
    assert f"{loglik:.5f}" in run(f"mnb own.csv --observe i --observe {core}").stdout
    assert "no column `hicp`" in run("mnb own.csv").stderr


def test_the_readers_keywords_are_options(folder):
    (folder / "mine.csv").write_text("date;INT;other\n01/04/2020;6;1\n01/07/2020;7;tba\n")
    assert "use `--day-first`" in run("an_schorfheide mine.csv").stderr
    assert "use `--missing`" in run("an_schorfheide mine.csv --day-first yes").stderr
    result = run("an_schorfheide mine.csv --day-first yes --columns INT")
    assert "1 series from 2020Q2 to 2020Q3" in result.stdout


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--hold INT", "VARIABLE=VALUES"),
        ("--hold INT=high", "VARIABLE=VALUES"),
        ("--hold int=5", "`INT`"),
        ("--hold INT=5:eps_r", "`eps_R`"),
        ("--lower-bound INT=0,1", "VARIABLE=VALUE"),
        ("--announced", "--hold"),
        ("--rename INT=Int", "`INT`"),
        ("--rename INT", "OLD=NEW"),
        ("--observe INT=rate", "`rate` in `data.csv`"),
        ("--variables gdp", "`gdp`"),
        ("--end 1980", "1980Q4"),
        ("--evaluate-from 1990", "1990Q1"),
        ("--history data.csv", "overwrite"),
        ("--history out.csv", "overwrite"),
    ],
)
def test_mistakes_leave_a_message_and_no_file(options, named, folder):
    result = run(f"an_schorfheide data.csv --csv out.csv {options}")
    assert (result.exit_code, result.stdout) == (1, "")
    assert named in result.stderr
    assert [file.name for file in folder.iterdir()] == ["data.csv"]
