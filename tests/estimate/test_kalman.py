import attrs
import numpy as np
import pytest
from estimate.kalman_cases import (
    condition_directly,
    in_units,
    log_likelihood,
    observe,
    run_filter,
    run_smoother,
    simulate,
    state_space,
)
from macroblocks.framework.support import ModelError
from numpy.testing import assert_allclose

ENTRIES = [log_likelihood, run_filter, run_smoother]


def small_case(seed):
    """Correlated innovations of deficient rank, gaps, empty rows and a ragged end."""
    rng = np.random.default_rng(seed)
    transition = rng.normal(size=(8, 8)) * (rng.permutation(8) < 5)
    transition *= 0.9 / np.abs(np.linalg.eigvals(transition)).max()
    root = rng.normal(size=(4, 3))
    system = state_space(transition, rng.normal(size=(8, 4)), root @ root.T)
    variables, means = rng.permutation(8)[:3], rng.normal(size=3)
    values = simulate(rng, system, variables, 14) + means
    values[rng.random(values.shape) < 0.15] = np.nan
    values[[0, 6, -1][seed % 3]] = values[-2:, 0] = np.nan
    variances = np.array([0.3, 0, 2]) if seed % 2 else None
    return system, observe(values, variables, means=means, error_variances=variances)


@pytest.mark.parametrize("seed", range(12))
def test_the_smoother_is_gaussian_conditioning(seed):
    system, observations = small_case(seed)
    expected = condition_directly(system, observations)
    filtered, smoothed = run_filter(system, observations), run_smoother(system, observations)
    for name in ("initial", "shocks", "variables"):
        assert_allclose(getattr(smoothed, name), expected[name], atol=1e-8)
    assert_allclose(filtered.final_covariance, expected["final_covariance"], atol=1e-8)
    assert_allclose(filtered.final_mean, expected["variables"][-1], atol=1e-8)
    assert filtered.loglik == pytest.approx(expected["loglik"], rel=1e-9)
    assert log_likelihood(system, observations) == pytest.approx(expected["loglik"], rel=1e-9)
    assert not filtered.undetermined.any()
    assert filtered.diffuse is None


@pytest.mark.parametrize("seed", range(3))
def test_the_filter_conditions_on_the_rows_so_far(seed):
    system, observations = small_case(seed)
    filtered = run_filter(system, observations)
    for rows in range(1, 15):
        so_far = attrs.evolve(observations, values=observations.values[:rows])
        expected = condition_directly(system, so_far)
        assert_allclose(filtered.variables[rows - 1], expected["variables"][-1], atol=1e-8)
        assert filtered.contributions[:rows].sum() == pytest.approx(expected["loglik"], rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_units_change_only_the_jacobian(seed):
    system, observations = small_case(seed)
    observations = attrs.evolve(observations, means=None)
    units = 10 ** np.random.default_rng(seed).uniform(-8, 8, 8)
    plain = run_smoother(system, observations)
    scaled = run_smoother(*in_units(system, observations, units))
    jacobian = np.isfinite(observations.values).sum(axis=0) @ np.log(units[observations.variables])
    loglik = run_filter(*in_units(system, observations, units)).loglik
    assert loglik + jacobian == pytest.approx(run_filter(system, observations).loglik, rel=1e-9)
    assert_allclose(scaled.variables / units, plain.variables, atol=1e-8)
    assert_allclose(scaled.shocks, plain.shocks, atol=1e-8)


def test_a_model_without_lags():
    system, observations = state_space([[0]], [[2]]), observe(np.ones((30, 1)), [0])
    expected = -15 * (np.log(2 * np.pi * 4) + 1 / 4)
    assert log_likelihood(system, observations) == pytest.approx(expected)
    assert_allclose(run_smoother(system, observations).shocks, 0.5)


def lag_chain(length):
    """An autoregression, its lags up to `length`, and an unrelated one."""
    transition = np.eye(length + 2, k=-1)
    transition[0, 0] = transition[-1, -1] = 0.5
    transition[-1, -2] = 0
    return state_space(transition, np.eye(length + 2)[:, [0, -1]])


SINGULAR = {
    "a multiple, with as many shocks as series": (
        state_space([[0.5, 0], [0.4, 0]], [[1, 1], [0.8, 0.8]]), [0, 1], [0, 1], 1,
    ),
    "an identity beside an unrelated series": (
        state_space(
            [[0.5, 0, 0, 0], [0, 0.9, 0, 0], [0, 0, 0.7, 0], [0.5, 0, 0.7, 0]],
            [[1, 0, 0], [0.3, 1, 0], [0, 0, 1], [1, 0, 1]],
        ), [3, 0, 2, 1], [3, 0, 2], 1,
    ),
    "more series than shocks": (state_space(np.diag([0.5, 0.9]), [[1], [1]]), [0, 1], [0, 1], 2),
    "a lag": (lag_chain(1), [2, 0, 1], [0, 1], 2),
    "a long lag": (lag_chain(20), [20, 21, 0], [20, 0], 21),
    "a shock of size zero": (
        state_space(np.diag([0.5, 0.9]), np.eye(2), np.diag([1, 0])), [0, 1], [1], 1,
    ),
    "a level and its growth": (state_space([[1, 0], [0, 0]], [[1], [1]]), [0, 1], [0, 1], 2),
    "two levels of one trend": (state_space([[1, 0], [3, 0]], [[1], [3]]), [0, 1], [0, 1], 1),
    "a constant": (state_space(np.diag([1, 0.5]), [[0], [1]]), [0, 1], [0], 2),
}  # fmt: skip


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("spread", [0, 5])
@pytest.mark.parametrize("case", SINGULAR)
def test_singularity_names_the_related_series(case, spread, entry):
    system, variables, related, row = SINGULAR[case]
    rng = np.random.default_rng(0)
    observations = observe(rng.normal(size=(60, len(variables))), variables)
    units = 10 ** rng.uniform(-spread, spread, len(system.transition))
    with pytest.raises(ModelError, match="measurement error") as caught:
        entry(*in_units(system, observations, units))
    assert caught.value.kind == "stochastic singularity"
    assert caught.value.variables == tuple(f"s{variable}" for variable in related)
    assert caught.value.values["row"] == row


@pytest.mark.parametrize("seed", range(20))
def test_one_series_too_many_is_found_however_late_it_shows(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(5, 30)
    transition = rng.normal(size=(size, size))
    transition *= 0.95 / np.abs(np.linalg.eigvals(transition)).max()
    system = state_space(transition, rng.normal(size=(size, 3)))
    observations = observe(simulate(rng, system, range(4), 80), range(4))
    with pytest.raises(ModelError, match="`s0`, `s1`, `s2` and `s3` are exactly related"):
        log_likelihood(system, observations)


def test_a_singularity_that_shows_only_after_a_merged_stretch():
    values = np.random.default_rng(0).normal(size=(41, 2))
    values[:40, 1] = values[40, 0] = np.nan
    with pytest.raises(ModelError, match="row 41"):
        log_likelihood(lag_chain(2), observe(values, [0, 2]))


def test_a_series_that_is_only_rounding_never_moves():
    system = state_space([[0.5, 0], [1e-16, 0]], [[1, 0], [0, 2e-16]])
    with pytest.raises(ModelError, match="`s1` never moves"):
        run_filter(system, observe(np.ones((5, 2)), [0, 1]))


def test_measurement_error_cures_singularity():
    system, variables, _, _ = SINGULAR["more series than shocks"]
    values = np.random.default_rng(0).normal(size=(40, 2))
    observations = observe(values, variables, error_variances=np.array([0, 0.01]))
    expected = condition_directly(system, observations)["loglik"]
    assert log_likelihood(system, observations) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([[1, np.inf]], {}, "`s1` is not finite"),
        ([[1, 1]], {"means": np.array([np.nan, 0])}, "`s0` is not finite"),
        ([[1, 1]], {"error_variances": np.array([0, -1])}, "`s1` has a negative"),
        (np.zeros((0, 2)), {}, "no observations"),
    ],
)
def test_unusable_data_are_refused(entry, values, options, message):
    with pytest.raises(ModelError, match=message):
        entry(state_space(np.eye(2) / 2, np.eye(2)), observe(values, [0, 1], **options))
