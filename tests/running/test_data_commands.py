"""`estimation`, the smoother, `osr` and OccBin, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.framework.cli import main
from pytest import approx

Y = np.array([0.5, 1.5, 2.5, 1.0, 3.0, 0.2, 1.8, 1.5])
MEAN = """var y; varexo e; parameters mu; mu = 0;
model(linear); y = mu + e; end; shocks; var e = 1; end; varobs y;
"""
AR = """var y x; varexo e u; model(linear); x = 0.5*x(-1) + e; y = x + u; end;
shocks; var e = 1; var u = 1; end; varobs y x;
"""


@pytest.fixture(autouse=True)
def data(tmp_path):
    pd.DataFrame({"y": Y, "x": Y[::-1]}).to_csv(tmp_path / "series.csv", index=False)


def test_later_commands_use_the_estimates(run):
    done = run(
        MEAN
        + """estimated_params; mu, 1; stderr e, 1; end;
        estimation(datafile=series, first_obs=2, forecast=2); stoch_simul(irf=1);"""
    )
    mean, std = Y[1:].mean(), Y[1:].std()
    assert done["estimation"]["mode"]["mode"].tolist() == approx([mean, std], rel=1e-4)
    assert done["estimation"]["shocks"]["e"].tolist() == approx(Y[1:] - mean, abs=1e-5)
    assert done["estimation"]["forecast"]["mean"].tolist() == approx([mean] * 2, rel=1e-5)
    assert done["stoch_simul"]["moments"].loc["y"].tolist() == approx([mean, std, std**2], rel=1e-4)


def test_after_sampling_they_use_the_posterior_mean(run):
    text = (
        MEAN + "estimated_params; mu, normal_pdf, 0, 1; end; estimation(datafile=series); steady;"
    )
    done = run(text, draws=3000)
    summary = done["estimation"]["posterior"].loc["mu"]
    assert summary[["mean", "std"]].tolist() == approx([Y.sum() / 9, 1 / 3], abs=0.04)
    assert len(done["estimation"]["draws"]) == 3000
    assert done["steady"]["steady_state"].loc["y", "level"] == summary["mean"]
    assert "not the file's 20,000" in done["estimation"].notes[0]


@pytest.mark.parametrize(
    "between",
    [
        "estimation(datafile=absent);",
        "method_of_moments;",
        "csvwrite('series.csv', 1)\nestimation(datafile=series);",
        "save series y\nestimation(datafile=series);",
    ],
)
def test_what_a_skipped_estimation_would_set_is_not_known(run, between):
    done = run(f"{MEAN}steady; estimated_params; mu, 1; end;\n{between}\nstoch_simul;")
    assert [each.command for each in done.results] == ["steady"]
    assert "`mu` is set by" in done.skipped[-1].reason


@pytest.mark.parametrize(
    "option", ["dsge_var=1.5", "endogenous_prior", "bayesian_irf", "order=2", "new"]
)
def test_an_option_of_estimation_that_is_not_applied_is_named(run, option):
    text = MEAN + f"estimated_params; mu, 1; end; estimation(datafile=series, {option});"
    assert run(text)["estimation"].notes[0] == f"Not applied: `{option}`."


def test_the_smoother_and_the_decomposition(run):
    done = run(
        AR
        + """calib_smoother(datafile=series);
        shock_groups; 'All of them' = e, u; end;
        shock_decomposition(parameter_set=calibration) y;
        shock_decomposition(parameter_set=calibration, use_shock_groups) y;"""
    )
    x, (smoother, by_shock, by_group) = Y[::-1], done.results
    assert smoother["shocks"]["e"].tolist()[1:] == approx(x[1:] - x[:-1] / 2)
    assert by_shock["decomposition"]["u"].tolist() == approx(Y - x)
    assert by_group["decomposition"].sum(axis=1).tolist() == approx(Y)
    assert by_group["decomposition"].columns[0] == "All of them"


def test_the_optimal_simple_rule(run):
    text = """var y r; varexo e; parameters phi; phi = 0;
    model(linear); y = e - r; r = phi*e; end; shocks; var e = 1; end;
    osr_params phi; optim_weights; y 1; r (1 + 2); y, r 1; end;"""
    done = run(text + "osr; stoch_simul;")
    assert done["osr"]["rule"].loc["phi", "value"] == approx(1 / 6, abs=1e-5)
    assert done["osr"]["loss"].iloc[0, 0] == approx(11 / 12)
    assert done["stoch_simul"]["policy"].loc["e", "y"] == approx(5 / 6, abs=1e-5)
    bounded = run(text + "osr_params_bounds; phi, 0.5, 2; end; osr;")["osr"]
    assert bounded["rule"].loc["phi", "value"] == 0.5 and "on a bound" in bounded.notes[0]


def test_occbin(run):
    result = run(
        """var x r; varexo e; model; x = 0.5*x(-1) + e;
        [name='rule', relax='floor'] r = 1 + x; [name='rule', bind='floor'] r = 0; end;
        occbin_constraints; name 'floor'; bind r < 0; relax 1 + x > 0; end;
        shocks(surprise); var e; periods 2; values -3; end;
        options_.occbin.simul.endo_init = [1; 1];
        occbin_setup; occbin_solver(simul_periods=4); occbin_graph;"""
    )["occbin_solver"]
    assert result["piecewise"]["r"].tolist() == approx([1, 0, 0, 0.25])
    assert result["linear"]["r"].tolist() == approx([1, -2, -0.5, 0.25])
    assert result["regimes"].loc["floor"].tolist() == [2, 2, 3]
    assert result.notes == ("Not applied: `occbin.simul.endo_init=[1 1]`.",)


def test_the_command_prints_and_writes(tmp_path):
    path, out = tmp_path / "model.mod", tmp_path / "out"
    text = AR.replace("var y x", "var y (long_name='<b>') x")
    path.write_text(
        text + "resid; stoch_simul(irf=4, irf_shocks=(u)); calib_smoother(datafile=series);"
    )
    done = CliRunner().invoke(main, ["run", str(path), "--out", str(out)], catch_exceptions=False)
    assert done.exit_code == 0 and "THEORETICAL MOMENTS" in done.stdout
    assert "`resid`" in done.stdout.rpartition("===")[2]
    assert pd.read_csv(out / "1_stoch_simul_irf.csv")["y"].tolist() == [1, 0, 0, 0]
    assert (out / "1_stoch_simul_irf_u.png").stat().st_size
    page = (out / "index.html").read_text()
    assert page.count("<img") == 3 and "<b>" not in page
    path.write_text(text + "steady; calib_smoother(datafile=absent);")
    assert CliRunner().invoke(main, ["run", str(path)], catch_exceptions=False).exit_code == 1


def test_irf_without_a_shock_shows_each(tmp_path):
    (tmp_path / "model.mod").write_text(AR)
    arguments = [
        "irf",
        str(tmp_path / "model.mod"),
        "--periods",
        "2",
        "--csv",
        str(tmp_path / "o.csv"),
    ]
    assert (
        CliRunner()
        .invoke(main, arguments, catch_exceptions=False)
        .stdout.count("one standard deviation")
        == 2
    )
    assert pd.read_csv(tmp_path / "o.csv")["y"].tolist() == [1, 0.5, 1, 0]


def test_a_later_estimation_starts_from_the_mode_that_an_earlier_one_found(run):
    done = run(
        MEAN.replace("mu;", "mu twice b;", 1)
        + """steady_state_model; twice = 2*mu; y = mu; end; estimated_params; mu, 1; end;
        estimation(datafile=series); b = twice;
        estimation(mode_file='model/Output/model_mode', mode_compute=0);"""
    )
    assert done["estimation"].model.parameters[["mu", "b"]].tolist() == approx([1.5, 3], rel=1e-5)


def test_osr_under_loglinear_weighs_the_variances_of_logs(run):
    done = run(
        """var y r; varexo e; parameters phi; phi = 0;
        model; y = 2 + e - (r - 1); r = 1 + phi*e; end;
        shocks; var e = 1; end; osr_params phi; optim_weights; y 1; r 1; end; osr(loglinear);"""
    )
    assert done["osr"]["rule"].loc["phi", "value"] == approx(0.2, abs=1e-5)


@pytest.mark.parametrize("saving", ["save series y", "datatomfile('series', {'y'})"])
def test_a_file_may_estimate_on_its_own_simulation(run, saving):
    done = run(
        f"{MEAN}mu = 7; stoch_simul(periods=150);\n{saving}\n"
        "estimated_params; mu, 1; end; estimation(datafile=series, nobs=100);"
    )
    mean = done["stoch_simul"]["simulation"]["y"][:100].mean()
    assert done["estimation"]["mode"].loc["mu", "mode"] == approx(mean, rel=1e-5)


def test_a_forecast_from_the_smoothed_history(run):
    text = AR + "calib_smoother(datafile=series); {}; forecast(periods=2) x;"
    table = run(text.format("smoother2histval(period=4)"))["forecast"]["forecast"]
    assert table["mean"].tolist() == approx([1.5, 0.75])
    skipped = run(text.format("histval_file(datafile=series)")).skipped
    assert "set by `histval_file`" in skipped[1].reason
