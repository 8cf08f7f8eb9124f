import numpy as np
import pytest
from macroblocks.framework.analyse.stationary import StateSpace, unconditional
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_discrete_lyapunov


def state_space(transition, impact, covariance=None, units=None):
    transition, impact = np.array(transition, float), np.array(impact, float)
    if units is not None:
        transition, impact = transition * np.outer(units, 1 / units), impact * units[:, None]
    covariance = np.eye(impact.shape[1]) if covariance is None else np.array(covariance, float)
    return StateSpace(transition, impact, covariance, np.flatnonzero(transition.any(axis=0)))


def companion(roots):
    matrix = np.eye(len(roots), k=-1)
    matrix[0] = -np.poly(roots)[1:].real
    return matrix


# d = 0.5*d(-1) + e; p = p(-1) + d; g = p - p(-1)
PRICE_LEVEL = np.array([[0.5, 0, 0], [0.5, 1, 0], [0.5, 0, 0]]), np.ones((3, 1))


@pytest.mark.parametrize("seed", range(10))
def test_stable_covariance_solves_the_lyapunov_equation_in_any_units(seed):
    rng = np.random.default_rng(seed)
    transition = rng.normal(size=(9, 9)) * (rng.permutation(9) < 5)
    transition *= (1 - 10 ** rng.uniform(-5.5, 0)) / np.abs(np.linalg.eigvals(transition)).max()
    impact, root = rng.normal(size=(9, 3)), rng.normal(size=(3, 2))
    units = 10 ** rng.uniform(-8, 8, 9)
    system = state_space(transition, impact, root @ root.T, units)
    result = unconditional(system)
    expected = solve_discrete_lyapunov(transition, impact @ root @ root.T @ impact.T)
    assert_allclose(result.covariance / np.outer(units, units), expected, rtol=1e-7)
    assert not result.nonstationary.any()
    assert result.stationary is system


@pytest.mark.parametrize("units", [(1, 1, 1), (1e8, 1e-8, 1), (1e-8, 1e8, 1e-8), (1, 1e-9, 1e9)])
def test_only_the_price_level_has_no_moments(units):
    units = np.array(units, float)
    transition = PRICE_LEVEL[0] + [[0, 1e-16, 0], [0, 0, 0], [0, -2e-16, 0]]  # a solver's rounding
    result = unconditional(state_space(transition, PRICE_LEVEL[1], units=units))
    assert result.nonstationary.tolist() == [False, True, False]
    assert_allclose((result.covariance.diagonal() / units**2)[[0, 2]], 4 / 3)
    first_lag = result.stationary.transition @ result.covariance
    assert_allclose((first_lag.diagonal() / units**2)[[0, 2]], 2 / 3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "roots",
    [[1], [-1], [1, 1], [1, 1, 1], [1, 1, 1, 1], [1j, -1j], [1, 1, -1, 1j, -1j], [1j, -1j] * 2],
)
def test_unit_roots_hidden_by_a_change_of_basis(roots, seed):
    rng = np.random.default_rng(seed)
    count = len(roots)
    size = count + 2
    core = block_diag(companion(roots), np.diag([0.5, -0.8]))
    core[:count, count:] = rng.normal(size=(count, 2))
    mix = np.linalg.qr(rng.normal(size=(size, size)))[0]
    # The states mix everything; two more variables recover the autoregressions.
    reading = np.vstack([mix, np.eye(size)[count:]])
    transition = np.hstack([reading @ core @ mix.T, np.zeros((size + 2, 2))])
    units = 10 ** rng.uniform(-6, 6, size + 2)
    system = state_space(transition, reading, units=units)

    result = unconditional(system)

    assert result.nonstationary.tolist() == [True] * size + [False] * 2
    covariance = result.covariance / np.outer(units, units)
    assert_allclose(covariance[size:, size:], np.diag([1 / 0.75, 1 / 0.36]), atol=1e-9)
    basis = result.unit_basis / units[:, None]
    assert np.linalg.matrix_rank(basis) == count
    assert_allclose(transition @ basis, basis @ result.unit_transition, atol=1e-9)
    stable = result.stationary.transition * np.outer(1 / units, units)
    impact = result.stationary.impact / units[:, None]
    assert np.abs(np.linalg.eigvals(stable)).max() == pytest.approx(0.8)
    assert_allclose(stable @ covariance @ stable.T + impact @ impact.T, covariance, atol=1e-8)


@pytest.mark.parametrize(("root", "unit"), [(1 - 2e-6, False), (1 - 5e-7, True), (1 + 5e-7, True)])
def test_the_edge_of_the_unit_root_band(root, unit):
    result = unconditional(state_space([[root]], [[1]]))
    assert result.nonstationary.tolist() == [unit]
    assert_allclose(result.covariance, 0 if unit else 1 / (1 - root**2), rtol=1e-9)


def test_a_persistent_root_beside_a_unit_root_stays_stationary():
    result = unconditional(state_space([[0.9999, 0], [0.9999, 1]], [[1], [1]]))
    assert result.nonstationary.tolist() == [False, True]
    assert_allclose(result.covariance[0, 0], 1 / (1 - 0.9999**2))


@pytest.mark.parametrize("root", [0.9, 0.99, 0.999, 0.9999])
def test_a_double_root_near_one_matches_its_closed_form(root):
    result = unconditional(state_space(companion([root, root]), [[1], [0]]))
    assert_allclose(result.covariance[0, 0], (1 + root**2) / (1 - root**2) ** 3, rtol=1e-7)


def test_a_unit_root_that_no_innovation_moves_is_still_one():
    result = unconditional(state_space([[1, 0], [0, 0.5]], [[0], [1]]))
    assert result.nonstationary.tolist() == [True, False]
    assert_allclose(result.covariance[1, 1], 4 / 3)


def test_a_variable_that_is_zero_but_for_rounding_has_moments():
    result = unconditional(state_space([[1, 0], [2e-16, 0]], [[1], [-1e-16]]))
    assert result.nonstationary.tolist() == [True, False]


def test_a_model_without_lags():
    result = unconditional(state_space(np.zeros((2, 2)), [[1], [2]], [[4]]))
    assert_allclose(result.covariance, [[4, 8], [8, 16]])


@pytest.mark.parametrize("root", [1 - 9e-7, 1 - 1e-7, 1 + 5e-7])
def test_growth_keeps_its_moments_when_the_root_is_only_nearly_one(root):
    result = unconditional(state_space([[root, 0], [root - 1, 0]], [[1], [1]]))
    assert result.nonstationary.tolist() == [True, False]
    assert_allclose(result.covariance[1, 1], 1, rtol=1e-5)
