"""The likelihood and the smoother under unit roots, and roots close to one."""

import numpy as np
import pandas as pd
import pytest
from toys import toy

REPORTS = {
    "": "",
    "dy": "dy = y - y(-1)",
    "annual": "annual = y - y(-4)",
    "total": "total = total(-1) + y",
    "smooth": "smooth = 0.5*smooth(-1) + 0.2*smooth(+1) + y(-1)",
    "other": "other = other(-1) + 5*e",
}


@pytest.mark.parametrize("scale", [0.1, 3])
@pytest.mark.parametrize("report", REPORTS)
def test_an_unobserved_report_leaves_the_diffuse_likelihood_alone(report, scale):
    text = f"trend = trend(-1) + e; y = {scale}*trend; {REPORTS[report]}"
    values = np.random.default_rng(0).normal(size=30).cumsum()
    found = toy(text, f"trend y {report}").solve().filter(pd.DataFrame({"y": values})).loglik
    squares = (np.diff(values) ** 2).sum() / scale**2
    assert found == pytest.approx(-0.5 * (30 * np.log(2 * np.pi * scale**2) + squares), rel=1e-9)


@pytest.mark.parametrize("rho", [0.99, 0.999, 0.9999])
def test_the_smoother_recovers_a_chain_of_persistent_states(rho):
    """Three values of y give a, b and, with a fourth, the innovation."""
    text = f"a = {rho}*a(-1) + e; b = {rho}*b(-1) + a; y = {rho}*y(-1) + b"
    solution = toy(text, "a b y").solve()
    path = solution.simulate(80, seed=1)
    sample = path[["y"]].copy()
    sample.iloc[40] = np.nan
    smoothed = solution.filter(sample).smoothed
    for name, first in {"y": 0, "b": 1, "a": 2}.items():
        for rows in (slice(first, 40), slice(44, None)):
            np.testing.assert_allclose(smoothed[name].iloc[rows], path[name].iloc[rows], atol=1e-7)
