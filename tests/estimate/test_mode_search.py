"""The search for a peak, on functions whose peaks are known."""

import math

import numpy as np
import pytest
from macroblocks.framework.estimate.posterior.curvature import covariance_root
from macroblocks.framework.estimate.posterior.mode import find_peak, on_bounds
from macroblocks.framework.estimate.posterior.surface import Surface


def root_at(function, peak):
    surface = Surface(function, peak.point - math.inf, peak.point + math.inf, peak.point)
    return covariance_root(surface, peak.point, peak.basis, peak.precision)


def peak_of(function, start, low=-math.inf, high=math.inf):
    start = np.array(start, dtype=float)
    return find_peak([Surface(function, low + 0 * start, high + 0 * start, start)])


@pytest.mark.parametrize("seed", range(4))
def test_a_correlated_peak_in_wildly_different_units_has_its_covariance(seed):
    random = np.random.default_rng(seed)
    units = 10.0 ** random.uniform(-6, 6, 6)
    root = np.linalg.qr(random.normal(size=(6, 6)))[0] * np.logspace(0, -2, 6) * units[:, None]
    centre, whitening = random.normal(size=6) * units, np.linalg.inv(root)

    def function(x):  # its Hessian at the centre is that of the normal, but it is not quadratic
        return -10 * math.log1p(((whitening @ (x - centre)) ** 2).sum() / 20)

    peak = peak_of(function, centre + 3 * units)
    assert peak.converged
    assert np.abs(whitening @ (peak.point - centre)).max() < 5e-3
    found = whitening @ root_at(function, peak)
    assert found @ found.T == pytest.approx(np.eye(6), abs=1e-3)


def test_a_curved_valley_is_followed():
    peak = peak_of(lambda x: -100 * (100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2), [-1.2, 1])
    assert peak.converged
    assert peak.point == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("start", [1e-7, 1e5])
def test_a_standard_deviation_is_found_from_orders_of_magnitude_away(start):
    def function(x):
        return -100 * math.log(x[0]) - 50 * (0.01 / x[0]) ** 2 if x[0] else -math.inf

    assert peak_of(function, [start], low=0).point == pytest.approx([0.01], rel=2e-4)


def test_the_search_goes_round_a_wall_that_blocks_the_straight_way():
    def function(x):
        blocked = x[0] + x[1] < 1
        return -math.inf if blocked else -((x[0] - 3) ** 2) - 400 * (x[1] + 1.9) ** 2

    peak = peak_of(function, [-4, 5.001])
    assert peak.converged
    assert not peak.axes.on_edge.any()
    assert peak.point == pytest.approx([3, -1.9], abs=2e-3)


def test_a_peak_just_inside_a_wall_is_measured():
    def function(x):
        return -math.inf if x[0] + x[1] < -0.01 else -(x @ x) / 2

    peak = peak_of(function, [2, 3])
    root = root_at(function, peak)
    assert root @ root.T == pytest.approx(np.eye(2), abs=1e-5)


def test_the_highest_point_on_a_wall_is_found_and_marked():
    def function(x):
        return -math.inf if x[0] + 2 * x[1] < 5 else -10 * (x @ x)

    peak = peak_of(function, [9, -1, 1])
    assert peak.point == pytest.approx([1, 2, 0], abs=0.01)
    assert peak.axes.on_edge.tolist() == [True, True, False]


def test_a_bound_holds_one_coordinate_and_leaves_the_other_free():
    peak = peak_of(
        lambda x: -20 * (x[0] + 1) ** 2 - 20 * (x[1] - x[0] - 0.5) ** 2, [0.9, 0.9], 0, 1
    )
    assert peak.converged
    assert peak.point == pytest.approx([0, 0.5], abs=3e-4)
    assert on_bounds(peak, np.zeros(2), np.ones(2)).tolist() == [True, False]


def test_a_saddle_is_left():
    peak = peak_of(lambda x: 4 * x[0] * x[1] - x[0] ** 4 - x[1] ** 4 - x @ x, [0, 0])
    assert peak.converged
    assert np.abs(peak.point) == pytest.approx([0.5**0.5] * 2, abs=2e-3)


def test_the_higher_of_two_starts_wins():
    def function(x):
        return -50 * (x[0] ** 2 - 1) ** 2 + x[0]

    bound = np.full(1, math.inf)
    for starts in ([-1.1, 1.1], [1.1, -1.1]):
        assert (
            find_peak([Surface(function, -bound, bound, np.array([x])) for x in starts]).point[0]
            > 1
        )


def test_a_rough_function_is_not_called_converged():
    assert not peak_of(lambda x: -(x @ x) + 0.05 * (1e13 * x.sum() % 1), [2, 3]).converged
