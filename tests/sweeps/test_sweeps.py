"""Sweeps, maps and optimal rules, against the closed forms of the New Keynesian model."""

import json
import threading

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import an_schorfheide, mnb
from macroblocks.framework import Model, ModelWarning, determinacy_map, optimal_rule, sweep
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from toys import refusal, text_block, toy

BETA, KAPPA, SIGMA, RHO = 0.99, 0.15, 2.0, 0.5
RULE = "i = phi_pi*pi + phi_x*x"
MODEL = Model(
    [
        text_block(f"x = x(+1) - (i - pi(+1))/{SIGMA}", "x", name="demand"),
        text_block(f"pi = {BETA}*pi(+1) + {KAPPA}*x + u", "pi", name="prices"),
        text_block(RULE, "i", {"phi_pi": 1.5, "phi_x": 0.0}, name="policy"),
        text_block("u = rho*u(-1) + e", "u", {"rho": RHO}, "e", name="cost"),
    ]
)
PEG = text_block("i = 0", "i", name="peg")
TARGET = text_block("i = i + pi", "i", name="target")


def inflation_std(phi_pi, phi_x=0.0, rho=RHO):
    slope = (phi_pi - rho) / (SIGMA * (1 - rho) + phi_x)
    return 1 / (1 - BETA * rho + KAPPA * slope) / np.sqrt(1 - rho**2)


def std(solution):
    return solution.moments().std["pi"]


def test_a_grid_gives_a_tidy_table_with_reasons():
    table = sweep(std, MODEL, {"phi_pi": [0.5, 2, 3], "rho": [0.2, 1.1]})
    assert list(table) == ["phi_pi", "rho", "value", "status", "reason"]
    explosive = "no stable solution"
    assert table["status"].to_list() == ["indeterminacy", explosive, *["solved", explosive] * 2]
    solved = table["status"] == "solved"
    assert_allclose(table["value"][solved], inflation_std(np.array([2, 3]), rho=0.2))
    assert table["value"][~solved].isna().all()
    assert ((table["reason"] == "") == solved).all()


def test_a_sample_and_each_shape_of_result():
    points = pd.DataFrame({"phi_pi": [2, 0.5, 4], "phi_x": [0.5, 0, 0.1]}, ["a", "b", "c"])
    wide = sweep(lambda solution: solution.moments().std, MODEL, points)
    assert_allclose(wide["pi"], [inflation_std(2, 0.5), np.nan, inflation_std(4, 0.1)])
    long = sweep(lambda solution: solution.irf("e", periods=2), MODEL, points)
    assert long["phi_pi"].to_list() == [2, 2, 0.5, 4, 4]
    assert_allclose(long["period"], [0, 1, np.nan, 0, 1])
    assert_allclose(long["u"], [1, RHO, np.nan, 1, RHO])


def test_inadmissible_values_are_rows():
    table = sweep(std, an_schorfheide(), {"tau": [-1, 2, np.nan]})
    assert table["status"].to_list() == [
        "inadmissible parameter",
        "solved",
        "inadmissible parameter",
    ]
    assert "`tau`" in table["reason"][0]


def test_variants_take_the_parameters_that_they_have():
    misfit = text_block("i = nothing", "i", name="misfit")
    table = sweep(std, MODEL, {"policy": [None, PEG, TARGET, misfit], "phi_pi": [2, 3]})
    assert table["policy"].to_list()[::2] == ["unchanged", "peg", "target", "misfit"]
    assert_allclose(table["value"][:6], [*inflation_std(np.array([2, 3])), np.nan, np.nan, 0, 0])
    assert table["status"][2] == "indeterminacy"
    assert "nothing" in table["reason"][7]
    models = {"low": MODEL.with_parameters(rho=0.1), "high": MODEL}
    table = sweep(std, models, {"policy": {"rule": None}, "phi_pi": 2})
    assert table["variant"].to_list() == ["low", "high"]
    assert_allclose(table["value"], [inflation_std(2, rho=0.1), inflation_std(2)])


@pytest.mark.parametrize(
    ("function", "points", "kind", "named"),
    [
        (std, {"phi_p": [1]}, "unknown parameter", "phi_pi"),
        (std, {"polcy": [PEG]}, "unknown block", "policy"),
        (std, {"phi_pi": []}, "invalid input", "no points"),
        (std, {"phi_pi": [[1, 2]]}, "invalid input", "not a number"),
        (std, [1, 2], "invalid input", "points"),
        (std, {"policy": [PEG, TARGET.named("peg")]}, "duplicate label", "peg"),
        (std, {"phi_pi": range(2000), "phi_x": range(2000)}, "past a limit", "4,000,000"),
        (MODEL, {"rho": [0]}, "invalid input", "function"),
        (lambda solution: solution, {"rho": [0]}, "invalid input", "cell"),
        (lambda solution: {"rho": 1}, {"rho": [0]}, "duplicate column", "rho"),
        (lambda solution: solution.irf("ee"), {"rho": [0]}, "unknown innovation", "ee"),
        (lambda solution: solution.model.block("rule"), {"rho": [0]}, "unknown block", "rule"),
        (lambda solution: solution.filter("no.csv"), {"rho": [0]}, "unreadable file", "no.csv"),
        (lambda s: s.filter(pd.DataFrame({"p": [1.0]})), {"rho": [0]}, "unknown column", "`p`"),
    ],
)
def test_mistakes_are_refused_and_not_tabulated(function, points, kind, named):
    refusal(lambda: sweep(function, MODEL, points), kind, named)


def test_an_error_that_depends_on_the_point_is_a_row():
    data = pd.DataFrame({"pi": [1.0, 2.0]})
    table = sweep(lambda solution: solution.filter(data).loglik, MODEL, {"sigma_e": [0, 1]})
    assert table["status"].to_list() == ["stochastic singularity", "solved"]


def test_axes_of_one_value():
    table = sweep(std, MODEL, {"policy": [None], "phi_pi": np.array(2.0)})
    assert_allclose(table["value"], [inflation_std(2)])


class Tally:
    """`std`, which counts its calls and can fail at one of them."""

    def __init__(self, fails_at=None, error=KeyboardInterrupt):
        self.calls, self.fails_at, self.error = 0, fails_at, error

    def __fingerprint__(self):
        return ()

    def __call__(self, solution):
        self.calls += 1
        if self.calls == self.fails_at:
            raise self.error
        return std(solution)


GRID = {"phi_pi": [0.5, 2, 3, 4, 5]}


def test_an_interrupted_sweep_keeps_its_work_and_resumes(tmp_path):
    path, whole = tmp_path / "sweep.jsonl", sweep(std, MODEL, GRID)
    with pytest.warns(ModelWarning, match="3 of 5"):
        part = sweep(Tally(fails_at=3), MODEL, GRID, path=path)
    assert_frame_equal(part[:3], whole[:3])
    assert part["status"][3:].to_list() == ["interrupted"] * 2
    path.write_bytes(path.read_bytes()[:-9])  # as if the machine had stopped in mid-line
    for calls in (3, 0):
        assert_frame_equal(sweep(tally := Tally(), MODEL, GRID, path=path), whole, check_exact=True)
        assert tally.calls == calls


def test_a_fault_in_the_function_names_its_point_and_keeps_the_work():
    with pytest.raises(ZeroDivisionError) as caught:
        sweep(Tally(2, ZeroDivisionError), MODEL, GRID)
    assert "'phi_pi': 3" in caught.value.__notes__[0]
    assert caught.value.finished["value"][1] == pytest.approx(inflation_std(2))


def test_a_file_never_answers_for_another_model_or_function(tmp_path):
    def scaled(factor):
        return lambda solution: factor * std(solution)

    path, point = tmp_path / "sweep.jsonl", {"phi_pi": 2}
    sweep(scaled(1), MODEL, point, path=path)
    for function, model, expected in [
        (scaled(3), MODEL, 3 * inflation_std(2)),
        (scaled(1), MODEL.with_parameters(rho=0.1), inflation_std(2, rho=0.1)),
    ]:
        with pytest.warns(ModelWarning, match="another model or function"):
            assert sweep(function, model, point, path=path)["value"][0] == pytest.approx(expected)


def test_a_file_notices_another_date(tmp_path):
    def quarter(period):
        return lambda solution: period.quarter

    path, point = tmp_path / "sweep.jsonl", {"phi_pi": 2}
    sweep(quarter(pd.Period("2020Q1")), MODEL, point, path=path)
    with pytest.warns(ModelWarning, match="another model or function"):
        assert sweep(quarter(pd.Period("2020Q3")), MODEL, point, path=path)["value"][0] == 3


def test_the_file_is_written_as_version_1_says(tmp_path):
    sweep(lambda solution: 7, MODEL, {"phi_pi": 2}, path=(path := tmp_path / "sweep.jsonl"))
    header, entry = map(json.loads, path.read_text().splitlines())
    assert header == {"format": "macroblocks sweep", "version": 1}
    assert isinstance(entry.pop("study"), str)
    rows = [{"value": 7}]
    assert entry == {"point": {"phi_pi": 2}, "status": "solved", "reason": "", "rows": rows}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("my,data\n", "damaged file"),
        ('{"format": "macroblocks sweep"}', "damaged file"),
        ('{"format": "macroblocks sweep", "version": 2}', "newer file"),
    ],
)
def test_another_file_is_left_alone(tmp_path, text, kind):
    (path := tmp_path / "file").write_text(text)
    refusal(lambda: sweep(std, MODEL, GRID, path=path), kind)
    assert path.read_text() == text
    refusal(lambda: sweep(std, MODEL, GRID, path=tmp_path / "no" / "file"), "unwritable file")


def test_bad_workers_are_refused():
    for workers in (0, -1, 1.5, "all"):
        refusal(lambda w=workers: sweep(std, MODEL, GRID, workers=w), "invalid input", "workers")
    lock = threading.Lock()
    refusal(lambda: sweep(lambda _: lock.locked(), MODEL, GRID, workers=2), "unsendable function")


def test_the_map_is_the_taylor_principle():
    found = determinacy_map(
        MODEL, {"phi_pi": np.linspace(0.711, 1.101, 14), "phi_x": np.linspace(0, 4, 9)}
    )
    table = found.table
    margin = KAPPA * (table["phi_pi"] - 1) + (1 - BETA) * table["phi_x"]
    assert margin.abs().min() > 1e-5  # on the line itself, rounding would decide the closed form
    principle = margin > 0
    assert (found.determinate == principle).all()
    assert set(table["status"][~principle]) == {"indeterminacy"}
    assert f"{principle.sum()}  solved" in repr(found)
    cells = found.plot().axes[0].collections[0].get_array()
    assert ((cells == 0) == principle.to_numpy().reshape(14, 9).T).all()


def test_maps_of_other_shapes():
    by_variant = determinacy_map(MODEL, {"policy": [None, PEG], "phi_pi": [0.5, 2]})
    titles = [panel.get_title() for panel in by_variant.plot().axes]
    assert titles == ["policy = unchanged", "policy = peg"]
    sample = pd.DataFrame(np.random.default_rng(0).random((9, 3)), None, ["phi_pi", "phi_x", "rho"])
    (panel,) = determinacy_map(MODEL, sample).plot().axes
    assert_allclose(panel.collections[0].get_offsets(), sample[["phi_pi", "phi_x"]])


def best_phi(weight):
    return RHO + SIGMA * KAPPA * (1 - RHO) / (weight * (1 - BETA * RHO))


def test_the_optimal_rule_has_its_closed_form():
    best = optimal_rule(MODEL, {"phi_pi": (0, 10)}, {"pi": 1, "x": 0.1})
    phi = best_phi(0.1)
    assert best.parameters["phi_pi"] == pytest.approx(phi, rel=1e-5)
    for loss, at in ((best.loss, phi), (best.initial_loss, 1.5)):
        gap = (at - RHO) / (SIGMA * (1 - RHO))
        assert loss == pytest.approx(inflation_std(at) ** 2 * (1 + 0.1 * gap**2), rel=1e-10)
    assert best.model.parameters["phi_pi"] == best.parameters["phi_pi"]
    assert best.at_bound == () and best.converged
    assert np.nanmin(best.plot().axes[0].lines[0].get_ydata()) == pytest.approx(best.loss)


def test_a_loss_function_and_an_optimum_on_a_bound():
    def loss(solution):
        variance = solution.moments().std ** 2
        return variance["pi"] + 0.1 * variance["x"] + solution.model.parameters["phi_x"]

    best = optimal_rule(MODEL, {"phi_pi": (1.1, 6), "phi_x": (0, 1)}, loss, draws=8)
    assert best.parameters.to_list() == pytest.approx([best_phi(0.1), 0], rel=1e-5)
    assert best.at_bound == ("phi_x",)


def test_an_optimum_beyond_determinacy_stops_at_the_edge():
    assert best_phi(2) < 1
    with pytest.warns(ModelWarning, match="lies on a boundary"):
        best = optimal_rule(MODEL, {"phi_pi": (0, 3)}, {"pi": 1, "x": 2})
    assert best.parameters["phi_pi"] == pytest.approx(1, abs=1e-4)
    best.model.solve()


@pytest.mark.parametrize(("stopped_at", "refined"), [(4, False), (12, False), (170, True)])
def test_a_stopped_search_gives_the_best_rule_so_far(stopped_at, refined):
    tally = Tally(stopped_at)
    with pytest.warns(ModelWarning) as caught:
        best = optimal_rule(MODEL, {"phi_pi": (1.1, 6)}, lambda s: (tally(s) - 1.5) ** 2, draws=8)
    assert "best rule so far" in str(caught[-1].message)
    assert not best.converged and "did not converge" in repr(best)
    assert best.loss == pytest.approx((inflation_std(best.parameters["phi_pi"]) - 1.5) ** 2)
    assert best.loss < 1e-12 if refined else best.loss == best.table["value"].min()


def test_bad_searches_are_refused():
    def search(ranges, loss, model=MODEL):
        return lambda: optimal_rule(model, ranges, loss, draws=4)

    refusal(search({"phi_pi": (0, 0.9)}, {"pi": 1}), "no admissible rule", "indeterminacy")
    refusal(search({"phi_pi": (3, 1)}, {"pi": 1}), "invalid input", "phi_pi")
    refusal(search({"phi": (1, 3)}, {"pi": 1}), "unknown parameter", "phi")
    refusal(search({"phi_pi": (1, 3)}, {"p": 1}), "unknown variable", "pi")
    refusal(search({"phi_pi": (1, 3)}, {"pi": -1}), "invalid input", "weights")
    refusal(search({"phi_pi": (1, 3)}, lambda solution: "low"), "invalid input", "low")
    refusal(search({"r_pi": (1.2, 3)}, {"c": 1}, mnb()), "state-dependent model", "frozen")
    walk = toy("p = p(-1) + a*e", "p", {"a": 1})
    refusal(search({"a": (1, 2)}, {"p": 1}, walk), "no admissible rule", "unit root")
