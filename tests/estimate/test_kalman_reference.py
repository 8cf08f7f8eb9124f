"""The array-level filter against Dynare's answers for An and Schorfheide's model."""

import numpy as np
import pandas as pd
import pytest
from estimate.kalman_cases import log_likelihood, run_filter, run_smoother, state_space
from macroblocks.framework.estimate.kalman import Observations
from references import FOLDER, reference

SERIES = ["YGR", "INFL", "INT"]
VARIABLES = ["c", "pi", "y", "R", "g", "z", *SERIES]
SHOCKS = {"eps_R": 0.002, "eps_g": 0.006, "eps_z": 0.003}
MEANS = np.array([0.55, 3.2, 6.4])


def solved():
    """The model by time iteration, so that these tests do not rest on our solver."""
    unit = np.eye(30)
    lag, now, lead = (dict(zip(VARIABLES, unit[first:], strict=False)) for first in (0, 9, 18))
    c, pi, y, R, g, z, growth, inflation, rate = now.values()
    eps_R, eps_g, eps_z = unit[27:]
    equations = [
        lead["c"] - (R - lead["pi"] - lead["z"]) / 2 - c,
        np.exp(-1 / 400) * lead["pi"] + 0.33 * c - pi,
        c + g - y,
        0.75 * lag["R"] + 0.25 * (1.5 * pi + 0.125 * (y - g)) + eps_R - R,
        0.95 * lag["g"] + eps_g - g,
        0.9 * lag["z"] + eps_z - z,
        100 * (y - lag["y"] + z) - growth,
        400 * pi - inflation,
        400 * R - rate,
    ]
    past, present, future, shocks = np.hsplit(np.array(equations), [9, 18, 27])
    transition = np.zeros((9, 9))
    for _ in range(500):
        transition = -np.linalg.solve(future @ transition + present, past)
    impact = -np.linalg.solve(future @ transition + present, shocks)
    return state_space(transition, impact, np.diag(list(SHOCKS.values())) ** 2)


@pytest.mark.parametrize("case", ["complete", "missing"])
def test_matches_dynare(case):
    expected = reference("analysis")["filter"][case]
    close = dict.fromkeys(["rel", "abs"], reference("analysis")["tolerance"])
    values = pd.read_csv(FOLDER / expected["data"])[SERIES].to_numpy()
    system, observations = solved(), Observations(values, np.arange(6, 9), SERIES, means=MEANS)

    filtered, smoothed = run_filter(system, observations), run_smoother(system, observations)

    assert log_likelihood(system, observations) == pytest.approx(expected["loglik"], **close)
    assert filtered.loglik == pytest.approx(expected["loglik"], **close)
    for name, path in zip(SHOCKS, smoothed.shocks.T, strict=True):
        assert path == pytest.approx(expected["smoothed_shocks"][name], **close)
    levels = smoothed.variables + np.append(np.zeros(6), MEANS)
    for name, path in zip(VARIABLES, levels.T, strict=True):
        assert path == pytest.approx(expected["smoothed_variables"][name], **close)
    ahead = system.transition @ filtered.final_covariance @ system.transition.T
    ahead += system.impact @ system.shock_covariance @ system.impact.T
    first_quarter = [expected["forecast"]["std"][name][0] for name in SERIES]
    assert np.sqrt(ahead.diagonal()[6:]) == pytest.approx(first_quarter, **close)
