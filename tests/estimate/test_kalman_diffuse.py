import numpy as np
import pytest
from estimate.kalman_cases import (
    in_units,
    log_likelihood,
    observe,
    run_filter,
    run_smoother,
    simulate,
    state_space,
)
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_discrete_lyapunov
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

TRENDS = {
    "level": [[1]],
    "two levels": np.eye(2),
    "level and slope": [[1, 1], [0, 1]],
    "twice integrated": [[2, -1], [1, 0]],
    "thrice integrated": [[3, -3, 1], [1, 0, 0], [0, 1, 0]],
    "alternating": [[-1]],
    "level and seasons": block_diag(1, [[-1, -1, -1], [1, 0, 0], [0, 1, 0]]),
}
CYCLE = np.array([[0.6, 0.3], [-0.4, 0.8]])


def trend_and_cycle(trend, seed):
    """The states are trends, then a cycle that feeds them; the last two variables mix them all."""
    rng = np.random.default_rng(seed)
    count = len(trend)
    moves = block_diag(trend, CYCLE)
    moves[:count, count:] = rng.normal(size=(count, 2))
    reading = np.vstack([np.eye(count + 2), rng.normal(size=(2, count + 2))])
    system = state_space(
        np.hstack([reading @ moves, np.zeros((count + 4, 2))]),
        reading @ rng.normal(size=(count + 2, 3)),
        np.diag([0.5, 1, 2]),
    )
    variables = [count, count + 2, count + 3]  # the first series is stationary
    values = simulate(rng, system, variables, 40)
    if seed % 2:
        values[0, 1] = values[1] = values[20, 0] = values[-2:, 2] = np.nan
    variances = np.array([0.2, 0.5, 0.0]) * (seed > 1)
    return system, observe(values, variables, error_variances=variances)


def by_statsmodels(system, observations, trends):
    """Its first period is an empty row, which stands for the period before our first."""
    size, count = system.impact.shape
    smoother = KalmanSmoother(3, size, count, tolerance=0)
    smoother.bind(np.vstack([np.full(3, np.nan), observations.values]))
    smoother["design"] = np.eye(size)[observations.variables]
    smoother["obs_cov"] = np.diag(observations.error_variances)
    smoother["transition"], smoother["selection"] = system.transition, system.impact
    smoother["state_cov"] = system.shock_covariance
    hits = system.impact[trends : trends + 2]
    cycle = solve_discrete_lyapunov(CYCLE, hits @ system.shock_covariance @ hits.T)
    start = Initialization(size)
    start.set((0, trends), "diffuse")
    start.set((trends, size), "known", stationary_cov=block_diag(cycle, np.zeros((2, 2))))
    smoother.initialize(start)
    smoother.filter_univariate = True
    return smoother.smooth()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", TRENDS)
def test_agrees_with_the_exact_diffuse_filter_of_statsmodels(name, seed):
    trends = len(TRENDS[name])
    system, observations = trend_and_cycle(TRENDS[name], seed)
    expected = by_statsmodels(system, observations, trends)
    smoothed = run_smoother(system, observations)
    filtered = run_filter(system, observations)

    close = {"rtol": 1e-6, "atol": 1e-6}
    assert_allclose(filtered.contributions, expected.llf_obs[1:], **close)
    assert log_likelihood(system, observations) == pytest.approx(filtered.loglik, rel=1e-8)
    known = ~filtered.undetermined
    assert known.all(axis=1).argmax() == expected.nobs_diffuse - 2
    assert_allclose(filtered.variables[known], expected.filtered_state.T[1:][known], **close)
    assert_allclose(filtered.final_covariance, expected.filtered_state_cov[:, :, -1], **close)
    assert_allclose(smoothed.variables, expected.smoothed_state.T[1:], **close)
    assert_allclose(smoothed.initial[:-2], expected.smoothed_state[:-2, 0], **close)
    assert_allclose(smoothed.shocks, expected.smoothed_state_disturbance.T[:-1], **close)


@pytest.mark.parametrize("name", TRENDS)
def test_units_change_no_smoothed_value(name):
    system, observations = trend_and_cycle(TRENDS[name], 3)
    units = 10 ** np.random.default_rng(1).uniform(-7, 7, len(system.transition))
    plain = run_smoother(system, observations)
    scaled = run_smoother(*in_units(system, observations, units))
    assert_allclose(scaled.variables / units, plain.variables, rtol=1e-7, atol=1e-7)
    assert_allclose(scaled.shocks, plain.shocks, atol=1e-7)
    # The flat prior has density one in the trends' new units.
    counts = np.isfinite(observations.values).sum(axis=0)
    jacobian = counts @ np.log(units[observations.variables])
    jacobian -= np.log(units[: len(TRENDS[name])]).sum()
    loglik = run_filter(*in_units(system, observations, units)).loglik
    assert loglik + jacobian == pytest.approx(run_filter(system, observations).loglik, rel=1e-7)


def test_a_random_walk_has_the_likelihood_of_its_changes():
    values = 900 + np.random.default_rng(0).normal(size=(50, 1)).cumsum(axis=0)
    system, observations = state_space([[1]], [[1]], [[4]]), observe(values, [0])
    expected = -0.5 * (50 * np.log(2 * np.pi) + (np.log(4) + np.diff(values.T) ** 2 / 4).sum())
    assert log_likelihood(system, observations) == pytest.approx(expected, rel=1e-12)
    after_one_row = run_filter(system, observe(values[:1], [0]))
    assert_allclose(after_one_row.final_mean, values[0])
    assert_allclose(after_one_row.final_covariance, 0, atol=1e-12)


def test_a_price_level_that_is_never_observed_stays_diffuse():
    # d = 0.5*d(-1) + e; p = p(-1) + d; g = p - p(-1), observing g
    system = state_space([[0.5, 0, 0], [0.5, 1, 0], [0.5, 1e-16, 0]], np.ones((3, 1)))
    values = np.random.default_rng(0).normal(size=(40, 1))
    filtered = run_filter(system, observe(values, [2]))
    smoothed = run_smoother(system, observe(values, [2]))
    errors = np.append(values[0] * 0.75**0.5, values[1:] - 0.5 * values[:-1])
    expected = -0.5 * (40 * np.log(2 * np.pi) + np.log(4 / 3) + errors @ errors)
    assert filtered.loglik == pytest.approx(expected)
    assert log_likelihood(system, observe(values, [2])) == pytest.approx(expected)
    assert (filtered.undetermined == [False, True, False]).all()
    assert filtered.diffuse.free_loadings().any(axis=1).tolist() == [False, True, False]
    assert_allclose(smoothed.variables[:, 1], values.cumsum(), atol=1e-12)


def test_a_trend_first_observed_after_a_long_stretch():
    system, observations = trend_and_cycle(TRENDS["level and slope"], 0)
    observations.values[:25, 1:] = np.nan
    expected = by_statsmodels(system, observations, 2)
    assert log_likelihood(system, observations) == pytest.approx(expected.llf, rel=1e-7)
    smoothed = run_smoother(system, observations)
    assert_allclose(smoothed.variables, expected.smoothed_state.T[1:], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("root", [1 - 2e-6, 1 - 9e-7, 1 - 1e-7, 1 - 1e-9, 1])
def test_the_likelihood_of_growth_does_not_jump_as_a_root_reaches_one(root):
    system = state_space([[root, 0], [root - 1, 0]], [[1], [1]])
    values = np.random.default_rng(0).normal(size=(40, 1))
    white_noise = -0.5 * (40 * np.log(2 * np.pi) + (values**2).sum())
    assert log_likelihood(system, observe(values, [1])) == pytest.approx(white_noise, abs=1e-3)
