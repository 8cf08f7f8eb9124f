"""Gaps in data that tell the states exactly, against the normal density of all the values."""

import numpy as np
import pytest
from estimate.estimation_cases import table
from scipy.stats import multivariate_normal
from toys import toy

PERIODS, PAST = 60, 400


@pytest.mark.parametrize("gap", [(59, 1), (30, 0), (30, 1)])
def test_the_likelihood_after_a_stretch_without_doubt(gap):
    text = "x = a*x(-1) + e; y = b*y(-3) + x; z = -x(-2) + u"
    model = toy(text, "x y z", {"a": 0.6, "b": 0.6}, "e u").with_parameters(sigma_e=1, sigma_u=1)
    data = table(**model.solve().simulate(PERIODS, seed=1)[["y", "z"]])
    data.iloc[gap] = np.nan
    values, size = data.to_numpy().T.ravel(), PERIODS + PAST
    one, seen = np.eye(size), ~np.isnan(values)
    for a, b in np.random.default_rng(0).uniform(0.3, 0.85, (12, 2)).round(2):
        x = np.linalg.inv(one - a * np.eye(size, k=-1))
        y, z = np.linalg.solve(one - b * np.eye(size, k=-3), x), -np.eye(size, k=-2) @ x
        weights = np.block([[y[PAST:], 0 * one[PAST:]], [z[PAST:], one[PAST:]]])[seen]
        wanted = multivariate_normal.logpdf(values[seen], cov=weights @ weights.T)
        found = model.with_parameters(a=a, b=b).solve().filter(data).loglik
        assert found == pytest.approx(wanted, abs=1e-7)
