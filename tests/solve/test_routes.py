"""The quick route to a solution against QZ, and the cases in which it must stand back."""

import os
import signal
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import mnb
from macroblocks.framework import ModelError, ModelWarning
from macroblocks.framework.assemble.partition import LAG, LEAD, NOW, Shape
from macroblocks.framework.solve.first_order import doubling, groups, qz, shifted, stability, uhlig
from toys import refusal, toy


def random_system(random):
    """Sparse coefficients that may have any number of stable roots, and N with complex ones."""
    endogenous, processes = random.integers(1, 9), random.integers(0, 4)
    lagged, plain = random.integers(0, endogenous + 1, 2)
    shape = Shape(lagged, endogenous, endogenous + processes, plain)
    parts = random.normal(size=(endogenous, 3, shape.size))
    parts *= random.random(parts.shape) < 0.6
    parts[:, NOW, :endogenous] += random.choice([0, 2, 4]) * np.eye(endogenous)
    parts[:plain, LEAD] = parts[:, LAG, lagged:] = 0
    persistence = random.normal(size=(processes, processes))
    radius = random.choice([0.5, 0.99, 1])
    if processes:
        persistence *= radius / np.abs(np.linalg.eigvals(persistence)).max()
    return parts, shape, persistence, radius


def outcome(route, *arguments):
    try:
        return route(*arguments)
    except ModelError as error:
        return error.kind


def test_both_routes_give_the_same_solution_or_the_same_refusal():
    random, seen = np.random.default_rng(0), []
    for _ in range(1500):
        parts, shape, persistence, radius = random_system(random)
        quick = outcome(shifted.policy, parts, shape, persistence) if shape.roots else None
        if quick is None:
            seen.append("declined")
            continue
        plain = outcome(qz.policy, parts, shape, persistence, radius)
        if isinstance(quick, str) or isinstance(plain, str):
            assert str(quick) == str(plain)
        else:
            size = np.abs(plain).max(initial=1)
            np.testing.assert_allclose(quick, plain, rtol=0, atol=1e-8 * size)
        seen.append(quick if isinstance(quick, str) else "solved")
    counts = pd.Series(seen).value_counts()
    assert counts[["solved", "indeterminacy", "no stable solution"]].min() > 100
    assert counts["declined"] < 300


def test_the_flagship_needs_no_qz(monkeypatch):
    monkeypatch.delattr(qz, "policy")
    assert mnb().solve().irf("eps_i", periods=1).loc[0, "i"] > 0


@pytest.mark.parametrize("gap", [-1e-3, -1e-7, 0, 9e-7, 1e-6 - 1e-12])
def test_a_root_at_the_shift_costs_no_digits(gap):
    root = -1 - gap
    model = toy("k = a*k(-1) + e; p = 0.5*p(+1) + k", "k p", {"a": root})
    as_state = toy("k = a*k(-1) + e + 0*p; p = 0.5*p(+1) + k", "k p", {"a": root})
    assert "k" in model.partition().z and "k" in as_state.partition().x
    for each in (model, as_state):
        expected = root ** np.arange(4) / (1 - 0.5 * root)
        np.testing.assert_allclose(each.solve().irf("e", periods=4)["p"], expected, rtol=1e-10)


@pytest.mark.parametrize("root", [1, -1, 1j])
def test_the_border_of_stability_is_the_same_all_round_the_circle(root):
    def model(modulus):
        terms = f"{-(modulus**2)}*k(-2)" if root == 1j else f"{root * modulus}*k(-1)"
        return toy(f"k = {terms} + p; p = 0.5*p(+1) + e", "k p")

    assert model(1 + 0.9e-6).solve().irf("e").loc[0, "k"] == pytest.approx(1)
    refusal(model(1 + 1.1e-6).solve, "no stable solution", "`k`")


def test_long_leads_and_lags_keep_their_digits():
    model = toy("x = 0.6*x(-1) + e + 0*y; y = x(-150) + x(+60)", "x y")
    periods = np.arange(160)
    expected = 0.6 ** (periods + 60) + np.where(periods >= 150, 0.6 ** (periods - 150.0), 0)
    np.testing.assert_allclose(model.solve().irf("e", periods=160)["y"], expected, atol=1e-11)


def test_large_models_have_the_roots_and_the_solution_that_qz_gives(monkeypatch):
    count = 70
    ring = [
        f"v{n} = a*v{n}(+1) + 0.3*v{n}(-1) + {0.1 + n / 700}*v{(n + 1) % count} + e(-{n % 2})"
        for n in range(count)
    ]
    model = toy(ring, [f"v{n}" for n in range(count)], {"a": 0.4})
    refusal(model.with_parameters(a=0.56).solve, "indeterminacy", "`a`")
    quick = model.solve()
    roots = quick.roots
    assert len(roots) > uhlig._MOST_ROOTS_BY_QZ
    monkeypatch.setattr(uhlig, "_LARGE_ROUTES", [])
    monkeypatch.setattr(shifted, "roots", lambda *_: None)
    pd.testing.assert_frame_equal(quick.irf("e"), model.solve().irf("e"), rtol=0, atol=1e-11)
    pd.testing.assert_series_equal(roots, model.solve().roots, rtol=1e-9)


def beside_a_unit_root(random, forward_root):
    """`(I - Q L^-1)(x - P x(-1)) + d z = 0` with a random walk z, and `I - Q`."""

    def with_roots(*roots):
        lower = np.tril(random.integers(-2, 3, (3, 3)), -1) + np.eye(3)
        basis = lower @ (np.triu(random.integers(-2, 3, (3, 3)), 1) + np.eye(3))
        return basis @ np.diag(roots) @ np.linalg.inv(basis).round()

    backward, forward = with_roots(1, 0.5, 0), with_roots(forward_root, 0.5, 0.25)
    parts = np.zeros((3, 3, 4))
    parts[:, LEAD, :3], parts[:, LAG, :3] = -forward, -backward
    parts[:, NOW, :3], parts[0, NOW, 3] = np.eye(3) + forward @ backward, 1
    return parts / np.abs(parts).max(axis=(1, 2), keepdims=True), np.eye(3) - forward


@pytest.mark.parametrize("gap", [2.0**-4, 2.0**-7, 2.0**-10, 2.0**-13, 2.0**-16])
def test_the_quick_route_is_accurate_beside_a_unit_root_or_declines(gap):
    random = np.random.default_rng(0)
    for _ in range(200):
        parts, operator = beside_a_unit_root(random, 1 - gap)
        quick = shifted.policy(parts, Shape(3, 3, 4, 0), np.eye(1))
        if quick is not None:
            exact = -np.linalg.inv(operator)
            assert np.abs(quick[:, 3] - exact[:, 0]).max() <= 1e-7 * np.abs(exact).max()


def test_the_quick_route_calls_no_model_unique_that_has_a_unit_root_too_many():
    random = np.random.default_rng(0)
    for _ in range(500):
        parts, _ = beside_a_unit_root(random, 1)
        quick = outcome(shifted.policy, parts, Shape(3, 3, 4, 0), np.eye(1))
        assert quick is None or quick == "indeterminacy"


@pytest.mark.parametrize("gap", [0, 1e-5])
def test_beside_a_unit_root_no_answer_is_wrong_in_silence(gap):
    """`(F - U)(1 - S L) x = e` has the impact `-inverse(U)`, unless U has a unit root too."""
    random, told = np.random.default_rng(0), 0
    for _ in range(60):
        left, right = (np.eye(3) + 30 * np.triu(random.random((3, 3)), 1) for _ in range(2))
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
        stable = turn @ left @ np.diag([1, 0.9, 0.5]) @ np.linalg.inv(turn @ left)
        unstable = turn @ right @ np.diag([2, 1.3, 1 + gap]) @ np.linalg.inv(turn @ right)
        parts = np.stack([np.eye(3), -stable - unstable, unstable @ stable], axis=1)
        matrix = parts.reshape(3, 9)
        try:
            with warnings.catch_warnings(action="error"):
                found = uhlig.solve_rule(matrix, Shape(3, 3, 3, 0)).transition
        except (ModelError, ModelWarning) as error:
            told += "rounding" in str(error)
            continue
        assert gap and np.abs(found - stable).max() < 2e-3 * np.abs(stable).max()
    assert told


def test_doubling_gives_what_qz_gives_or_declines():
    random, solved = np.random.default_rng(1), 0
    for _ in range(600):
        parts, shape, persistence, radius = random_system(random)
        found = doubling.policy(parts, shape, persistence) if shape.roots else None
        if found is not None and uhlig.satisfies(parts, shape, found, persistence, 1e-11):
            wanted = qz.policy(parts, shape, persistence, radius)
            np.testing.assert_allclose(
                found, wanted, atol=1e-7 * max(1, abs(wanted).max(initial=0))
            )
            solved += 1
    assert solved > 100


def chain(count=90):
    """Each link reads the one before it at three dates."""
    links = [
        f"v{n} = a*v{n}(+1) + 0.3*v{n}(-1) + 0.1*({v}(+1) + {v} + {v}(-1)) + {n}*z/90"
        for n in range(count)
        for v in [f"v{n - 1}" if n else "z"]
    ]
    names = [*(f"v{n}" for n in range(count)), "z"]
    return toy([*links, "z = 0.9*z(-1) + e"], names, {"a": 0.3})


def test_groups_that_do_not_feed_back_are_solved_one_by_one(monkeypatch):
    results, policy = [], groups.policy
    monkeypatch.setattr(groups, "policy", lambda *a: results.append(policy(*a)) or results[-1])
    monkeypatch.setattr(uhlig, "_LARGE_ROUTES", uhlig._LARGE_ROUTES[:1])
    with monkeypatch.context() as patch:
        patch.setattr(qz, "policy", None)
        found = chain().solve().irf("e")
    assert results[0] is not None
    refusal(chain().with_parameters(a=0.9).solve, "indeterminacy", "`a`")
    monkeypatch.setattr(uhlig, "_LARGE_ROUTES", [])
    pd.testing.assert_frame_equal(found, chain().solve().irf("e"), rtol=0, atol=1e-9)


def test_a_long_run_of_qz_is_announced_and_gives_the_same(monkeypatch):
    wanted = mnb().solve().irf("eps_i")
    monkeypatch.setattr(uhlig, "_SMALL_ROUTES", [])
    for module in (uhlig, stability):
        monkeypatch.setattr(module, "SLOW_SIZE", 10)
    with pytest.warns(ModelWarning, match="Only QZ can solve"):
        found = mnb().with_parameters(sigma_i=mnb().parameters["sigma_i"]).solve().irf("eps_i")
    pd.testing.assert_frame_equal(found, wanted, rtol=0, atol=1e-11)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_ends_a_call_that_does_not_listen():
    code = """
import itertools
from macroblocks.framework.support.workers import interruptibly
try:
    interruptibly(lambda: print("busy", flush=True) or sum(itertools.repeat(1)))
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "busy\n"
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "stopped\n"


@pytest.mark.filterwarnings("ignore:The coefficients differ so much in size")
@pytest.mark.parametrize("rounding", [1e-12, 0.1 + 0.2 - 0.3, 1e-18])
def test_a_coefficient_that_is_mere_rounding_changes_nothing(rounding):
    equations = []
    for n in range(10):
        trade = f"0.05*x{n - 1}(-1)" if n else "c*x9(-1) + e"
        equations += [
            f"p{n} = 0.6*p{n}(+1) + 0.39*p{n}(-1) + 0.1*x{n}",
            f"x{n} = 0.6*x{n}(+1) + 0.3*x{n}(-1) - r{n} + p{n}(+1) + {trade}",
            f"r{n} = 0.5*r{n}(-1) + 0.75*p{n}",
        ]
    ring = toy(equations, [f"{v}{n}" for v in "pxr" for n in range(10)], {"c": 0})
    found = ring.with_parameters(c=rounding).solve().irf("e", 1)
    pd.testing.assert_frame_equal(found, ring.solve().irf("e", 1), rtol=0, atol=1e-10)
