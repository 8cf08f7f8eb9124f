"""The size of one innovation says nothing about the rounding of another's effects."""

import numpy as np
import pytest
from macroblocks.framework import Block, Model

EQUATIONS = """
    gdp = 0.9*gdp(-1) + e
    r = 0.8*r(-1) + u
    price = 0.5*price(+1) + r
    third = gdp/3
    nothing = gdp - 3*third
"""


def solution(large):
    names = "gdp r price third nothing"
    return Model([Block.from_text("b", EQUATIONS, names, shocks={"e": large, "u": 0.002})]).solve()


@pytest.mark.parametrize("large", [1e3, 1e11, 1e18])
def test_a_small_variance_stands_beside_a_shock_in_large_units(large):
    std = solution(large).moments().std
    expected = {"gdp": large / 0.19**0.5, "r": 0.002 / 0.6, "price": 0.002 / 0.36}
    assert std[list(expected)].to_dict() == pytest.approx(expected)
    assert std["nothing"] == 0
    cycles = [solution(size).moments(smoothing=1600).std["r"] for size in (large, 0)]
    assert cycles[0] == pytest.approx(cycles[1])


@pytest.mark.parametrize("horizon", [None, 4])
def test_its_shares_do_too(horizon):
    shares = solution(1e14).variance_decomposition(horizon=horizon)
    assert shares.loc[["gdp", "r", "price"], "u"].tolist() == [0, 1, 1]
    assert np.isnan(shares.loc["nothing"]).all()
