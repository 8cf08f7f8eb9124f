import numpy as np
import pytest
from estimate.kalman_cases import (
    condition_directly,
    dsge_like,
    in_units,
    log_likelihood,
    observe,
    run_filter,
    simulate,
    state_space,
)
from macroblocks.framework.estimate.kalman import likelihood


@pytest.fixture
def plain_steps(monkeypatch):
    """The rows that `log_likelihood` has taken one by one."""
    rows, advance, walk = [], likelihood.advance, likelihood.walk
    monkeypatch.setattr(likelihood, "advance", lambda *given: rows.append(1) or advance(*given))
    monkeypatch.setattr(
        likelihood, "walk", lambda problem: (rows.append(1) or each for each in walk(problem))
    )
    return rows


def draw(seed, unit_roots, gaps):
    rng = np.random.default_rng(seed)
    series = rng.integers(1, 8)
    system, variables = dsge_like(rng, series, rng.integers(1, 16), min(series, unit_roots))
    values = simulate(rng, system, variables, rng.integers(50, 100))
    if seed % 2:  # data that the model fits badly, as early in an estimation
        values += 0.3 * values.std(axis=0) * rng.normal(size=values.shape)
    if gaps:  # a late start, an empty row and a ragged end
        values[:20, 0] = values[35] = values[-2:, -1] = np.nan
    units = 10 ** rng.uniform(-4, 4, len(system.transition))
    return in_units(system, observe(values, variables), units)


@pytest.mark.parametrize(
    ("unit_roots", "gaps", "draws"), [(0, False, 160), (0, True, 60), (2, False, 40), (1, True, 40)]
)
def test_agrees_with_the_plain_filter(unit_roots, gaps, draws, plain_steps):
    shares = []
    for seed in range(draws):
        system, observations = draw(seed, unit_roots, gaps)
        plain_steps.clear()
        fast, plain = log_likelihood(system, observations), run_filter(system, observations).loglik
        assert abs(fast - plain) <= 1e-8 * (abs(plain) + observations.values.size), seed
        shares.append(len(plain_steps) / len(observations.values))
    assert np.median(shares) < (0.4 if gaps else 0.15)


@pytest.mark.parametrize("theta", [0.5, 1, -1, 2.5])
def test_a_moving_average_of_any_length_and_root(theta, plain_steps):
    system = state_space([[0, 0], [theta, 0]], [[1], [1]])
    values = simulate(np.random.default_rng(0), system, [1], 70)
    for periods in range(10, 70, 3):
        observations = observe(values[:periods], [1])
        plain_steps.clear()
        expected = condition_directly(system, observations)["loglik"]
        assert log_likelihood(system, observations) == pytest.approx(expected, rel=1e-11)
        assert len(plain_steps) == likelihood.WARM_UP + 1


@pytest.mark.parametrize("seed", range(20))
def test_states_that_are_zero_by_cancellation_change_nothing(seed):
    rng = np.random.default_rng(seed)
    ratio, (first, second) = rng.uniform(0.1, 3), rng.uniform(0.3, 0.95, 2)
    # gap = b(-1) - ratio*a(-1) with b = ratio*a, two lags of it, then c, and y = a + c + gap(-2)
    transition, impact = np.zeros((7, 7)), np.zeros((7, 2))
    transition[0, 0] = transition[1, 1] = transition[6, 0] = first
    transition[2, :2] = -ratio, 1
    transition[3, 2] = transition[4, 3] = transition[6, 4] = 1
    transition[5:, 5] = second
    impact[[0, 1, 6], 0], impact[5:, 1] = (1, ratio, 1), 1
    values = rng.normal(size=(40, 1))
    values[25] = np.nan
    without = state_space([[first, 0, 0], [0, second, 0], [first, second, 0]], impact[[0, 5, 6]])
    expected = condition_directly(without, observe(values, [2]))["loglik"]
    fast = log_likelihood(state_space(transition, impact), observe(values, [6]))
    assert fast == pytest.approx(expected, rel=1e-10)


def test_merging_is_refused_where_it_would_lose_digits(plain_steps):
    # Two series share a volatile state, and differ only by a tiny one.
    system = state_space(
        [[0.9, 0, 0, 0], [0, 0.5, 0, 0], [1, 0, 0, 0], [0.9, 0.5, 0.3, 0]],
        [[1, 0], [0, 1e-7], [0, 0], [1, 1e-7]],
    )
    observations = observe(simulate(np.random.default_rng(0), system, [0, 3], 100), [0, 3])
    assert log_likelihood(system, observations) == pytest.approx(
        run_filter(system, observations).loglik, rel=1e-8
    )
    assert len(plain_steps) >= 100
