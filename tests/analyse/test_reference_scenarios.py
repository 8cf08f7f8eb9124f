"""News, a held rate and the lower bound in the An-Schorfheide model, against Dynare and OccBin."""

import numpy as np
import pytest
from macroblocks.assembled_models import an_schorfheide
from macroblocks.framework import Hold, LowerBound, Shock
from numpy.testing import assert_allclose
from references import reference


@pytest.fixture(scope="module")
def solution():
    return an_schorfheide().solve()


def assert_path(outcome, paths):
    assert set(outcome.path.columns) == set(paths)
    for name, path in paths.items():
        assert_allclose(outcome.path[name], path, rtol=1e-8, atol=1e-9, err_msg=name)


def test_an_announced_shock(solution):
    case = reference("analysis")["announced_shock"]
    news = Shock(case["shock"], case["size"], start=case["arrives_in_period"], announced=True)
    assert_path(solution.run(news), case["path"])


@pytest.mark.parametrize("mode", ["surprise", "announced"])
def test_a_rate_held_by_its_innovation(solution, mode):
    case = reference("analysis")["fixed_rate"]
    values, instrument = [case["value"]] * case["periods"], case["instrument"]
    hold = Hold(case["variable"], values, by=instrument, announced=mode == "announced")
    outcome = solution.run(Shock(case["shock"], case["size"]), hold)
    assert_path(outcome, case[mode]["path"])
    needed = np.pad(case[mode]["instrument_values"], (0, 20 - case["periods"]))
    assert_allclose(outcome.shocks[instrument], needed, atol=1e-12)


def test_the_lower_bound(solution):
    case = reference("analysis")["lower_bound"]
    bound = LowerBound(case["variable"], case["bound"])
    outcome = solution.run(Shock(case["shock"], case["size"]), bound)
    assert_path(outcome, case["path"])
    assert np.flatnonzero(outcome.binding[case["variable"]]).tolist() == case["binding_periods"]
    lowest = solution.model.steady_state()["INT"] + outcome.path["INT"].min()
    assert lowest == pytest.approx(0, abs=1e-9)
