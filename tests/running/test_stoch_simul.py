"""`steady`, `check`, `stoch_simul` and `forecast`, against closed forms."""

import math

import numpy as np
import pytest
from macroblocks.framework import ModelError, ModelWarning, run_mod
from pytest import approx
from scipy.integrate import quad

AR = """var y x; varexo u e; parameters rho; rho = 0.5;
model(linear); x = rho*x(-1) + e; y = 2 + 0.5*y(+1) + x + u; end;
shocks; var e; stderr 0.3; var u; stderr 0.4; end;
"""
SLOPE = 4 / 3  # of y on x
LOGS = """var y; varexo e; model; log(y/4) = 0.5*log(y(-1)/4) + e; end;
initval; y = 4; end; shocks; var e; stderr 0.1; end;
"""


def test_the_tables_follow_the_files_order(run):
    done = run(AR + "steady; check; stoch_simul(irf=3, ar=2);")
    assert [each.command for each in done.results] == ["steady", "check", "stoch_simul"]
    assert done["steady"]["steady_state"]["level"].to_dict() == approx({"y": 4, "x": 0})
    assert done["check"]["eigenvalues"]["modulus"].tolist() == approx([0.5, 2])
    result = done["stoch_simul"]
    assert list(result["policy"].index) == ["Constant", "x(-1)", "u", "e"]
    assert result["policy"]["y"].tolist() == approx([4, SLOPE / 2, 1, SLOPE])
    of_e = SLOPE**2 * 0.09 / 0.75
    assert result["moments"].loc["y"].tolist() == approx([4, (of_e + 0.16) ** 0.5, of_e + 0.16])
    assert result["variance_decomposition"].loc["y", "e"] == approx(100 * of_e / (of_e + 0.16))
    assert result["autocorrelation"].loc["x"].tolist() == approx([0.5, 0.25])
    assert result["irf"].loc["e", "x"].to_dict() == approx({1: 0.3, 2: 0.15, 3: 0.075})
    assert not result.notes and not done.skipped


def test_correlated_shocks_take_the_cholesky_factor_in_the_order_of_varexo(run):
    text = AR + "shocks; corr e, u = 0.6; end; stoch_simul(conditional_variance_decomposition=1) x;"
    result = run(text)["stoch_simul"]
    assert result["irf"].xs(1, level="period")["x"].to_dict() == approx({"u": 0.18, "e": 0.24})
    assert result["variance_decomposition"].loc["x"].tolist() == approx([36, 64])
    assert result["conditional_variance_decomposition"].loc[1, "x"].tolist() == approx([36, 64])
    assert "Cholesky" in result.notes[0]


def test_each_command_has_the_parameters_and_options_in_force(run):
    done = run(
        AR
        + """stoch_simul(irf=2, irf_shocks=(e), relative_irf) x;
        for r = [0.1 0.9]
        set_param_value('rho', r);
        stoch_simul x;
        end
        options_.irf = 3;
        rho = sqrt(oo_.var)/2;
        [info, oo_] = stoch_simul(M_, options_, oo_, var_list_);"""
    )
    last = 0.15 / 0.19**0.5
    paths = [[100, 50], [100, 10], [100, 90], [100, 100 * last, 100 * last**2]]
    assert [each["irf"].to_numpy().ravel().tolist() for each in done.results] == [
        *map(approx, paths)
    ]


def test_loglinear(run):
    result = run(LOGS + "stoch_simul(order=1, loglinear, irf=2);")["stoch_simul"]
    assert result["policy"]["y"].tolist() == approx([math.log(4), 0.5, 1])
    assert result["irf"]["y"].tolist() == approx([0.1, 0.05])
    assert result["moments"].loc["y", "variance"] == approx(0.01 / 0.75)
    with pytest.raises(ModelError, match="`x` lack"):
        run(AR + "stoch_simul(loglinear);")


def hp_gain(angle):
    weight = 6400 * (1 - math.cos(angle)) ** 2
    return weight / (1 + weight)


@pytest.mark.parametrize(
    ("option", "gain", "ends", "tolerance"),
    [
        ("hp_filter=1600", hp_gain, (0, math.pi), 1e-8),
        (
            "bandpass_filter=[4 16], filtered_theoretical_moments_grid=20000",
            lambda angle: 1,
            (math.pi / 8, math.pi / 2),
            1e-3,
        ),
    ],
)
def test_filtered_moments_are_integrals_of_the_spectrum(run, option, gain, ends, tolerance):
    def moment(lag):
        def density(angle):
            return gain(angle) ** 2 * 0.09 * math.cos(lag * angle) / (1.25 - math.cos(angle))

        return quad(density, *ends)[0] / math.pi

    result = run(AR + f"stoch_simul({option}, nodecomposition, ar=1);")["stoch_simul"]
    assert result["moments"].loc["x", "variance"] == approx(moment(0), rel=tolerance)
    assert result["autocorrelation"].loc["x", 1] == approx(moment(1) / moment(0), rel=tolerance)


def test_simulated_moments_come_near_the_theoretical_ones(run):
    result = run(AR + "histval; x(0) = 50; end; stoch_simul(periods=20000, irf=0);")["stoch_simul"]
    assert result["simulation"].loc[1, "x"] == approx(25, abs=1.5)
    assert result["moments"].loc["x", "variance"] == approx(0.12, rel=0.05)
    assert result["autocorrelation"].loc["x", 1] == approx(0.5, abs=0.03)
    assert "our own random draws" in result.notes[0]


def test_a_unit_root_has_no_moments(run):
    result = run(AR + "rho = 1; stoch_simul;")["stoch_simul"]
    assert result["moments"].isna().all(axis=None)
    assert result["irf"].loc[("e", 40), "x"] == approx(0.3)


def test_a_forecast_starts_from_histval_and_foresees_deterministic_shocks(run):
    done = run(
        """var y p; varexo e; varexo_det tax;
        model(linear); y = 1.2*y(-1) - 0.4*y(-2) + e; p = 0.5*p(+1) + tax; end;
        shocks; var e; stderr 2; var tax; periods 2:3; values (1 + 1); end;
        histval; y(0) = 1; end; forecast(periods=3, conf_sig=0.95);"""
    )
    table = done["forecast"]["forecast"]
    assert table.loc["y", "mean"].tolist() == approx([1.2, 1.04, 0.768])
    assert table.loc["p", "mean"].tolist() == approx([1.5, 3, 2])
    half = (table["upper"] - table["mean"])["y"]
    assert half.tolist() == approx(2 * 1.959964 * np.sqrt(np.cumsum([1, 1.44, 1.04**2])))
    assert "leaves out `y(-1)`" in done["forecast"].notes[0]


# The options of `stoch_simul` in Dynare's manual that change an answer, and one that it lacks.
CHANGING = [
    "order=2",
    "order=3",
    "hp_filter=1600",
    "one_sided_hp_filter=1600",
    "bandpass_filter",
    "loglinear",
    "relative_irf",
    "periods=200",
    "periods=200, drop=50",
    "simul_replic=3",
    "spectral_density",
    "partial_information",
    "qz_criterium=0.4",
    "schur_vec_tol=1e-3",
    "irf=7",
    "ar=2",
    "conditional_variance_decomposition=[1 4]",
    "made_up=1",
]


@pytest.mark.parametrize("option", CHANGING)
def test_an_option_is_applied_or_named(run, option):
    def tables(options):
        result = run(LOGS + f"stoch_simul(order=1, {options});")["stoch_simul"]
        return {name: table.to_csv() for name, table in result.tables.items()}, result.notes

    plain, _ = tables(option.rpartition(",")[0] or "nograph")
    changed, notes = tables(option)
    is_named = any(note.startswith(f"Not applied: `{option}`") for note in notes)
    assert is_named != (changed != plain)


def test_the_default_order_is_named_at_each_command(run):
    first, second = run(LOGS + "stoch_simul(order=1); stoch_simul;").results
    assert not first.notes and "`order=2`, Dynare's default" in second.notes[0]


def test_what_is_skipped_is_listed_and_the_run_goes_on(run, tmp_path):
    done = run(
        AR
        + """identification; rho = 2; stoch_simul; rho = 0.1;
        if rand > 0.5
        check;
        end
        steady; pac_model; steady;"""
    )
    told = [(each.command, each.failed) for each in done.skipped]
    assert told == [
        ("identification", False),
        ("stoch_simul", True),
        ("check", False),
        ("the rest", True),
    ]
    assert [each.command for each in done.results] == ["steady"]
    with pytest.warns(ModelWarning, match="(?s)`identification`.*No stable solution"):
        run_mod(tmp_path / "model.mod")


def test_supplied_numbers_and_macro_variables(run):
    text = AR + "stoch_simul(irf=@{n}) x;"
    done = run(text, parameters={"rho": 0.1, "rh": 1}, defines={"n": 2})
    assert done["stoch_simul"]["irf"].loc["e", "x"].tolist() == approx([0.3, 0.03])
    assert "but not used: `rh`" in done.notes[0]


def test_an_endless_loop_of_commands_ends(run):
    done = run("var y; model; y = 1; end;\nwhile 1\nsteady;\nend")
    assert 100 < len(done.results) < 400 and "cannot be followed" in done.skipped[0].reason


def test_copies_of_dynares_structures_keep_their_values(run):
    done = run(
        """var y; varexo e; parameters mu; mu = 2; model(linear); y = mu + 0.5*y(-1) + e; end;
        shocks; var e = 3; end; steady;
        base = oo_; old = options_;
        mu = 3; steady; mu = oo_.steady_state(1)/base.steady_state(1); steady;
        options_.hp_filter = 1600;
        stoch_simul(irf=8); mu = options_.irf;
        options_ = old;
        stoch_simul;
        other = M_;
        [info, result] = stoch_simul(other, options_, oo_, var_list_);"""
    )
    assert done.results[2]["steady_state"].loc["y", "level"] == approx(3)
    assert len(done.results) == 5 and len(done.results[4]["irf"]) == 40
    assert done.results[4]["moments"].loc["y"].tolist() == approx([16, 2, 4])


def test_a_forecast_follows_a_drift(run):
    text = "var y; varexo e; model; y = y(-1) + 0.01 + e; end; histval; y(0) = 1; end;"
    assert run(text + "forecast(periods=2);")["forecast"]["forecast"]["mean"].tolist() == approx(
        [1.01, 1.02]
    )
