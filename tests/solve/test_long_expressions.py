"""Long sums and products, and levels that rest on rounding error."""

import numpy as np
import pytest
from macroblocks.framework import Block, Model, ModelWarning

COUNT = 100
LEVELS = 1 + np.arange(COUNT) / 1000


@pytest.mark.parametrize(
    ("aggregate", "term", "joint", "slope"),
    [
        ("{}", "x{}", "*", LEVELS.prod() * (1 / LEVELS).sum()),
        ("sqrt({})", "x{}^2", "+", LEVELS.sum() / np.linalg.norm(LEVELS)),
    ],
)
def test_slopes_of_a_long_expression(aggregate, term, joint, slope):
    equations = [f"x{n} = {level} + e" for n, level in enumerate(LEVELS)]
    equations.append("y = " + aggregate.format(joint.join(map(term.format, range(COUNT)))))
    names = ["y", *(f"x{n}" for n in range(COUNT))]
    block = Block.from_text("a", ";".join(equations), provides=names, shocks={"e": 1}, linear=False)
    assert Model([block]).solve().irf("e")["y"][0] == pytest.approx(slope)


def test_the_log_of_a_level_that_rests_at_rounding_error_is_named():
    text = "b = 0.5*b(-1) + e - 0.000000000001; b = exp(b_hat)"
    block = Block.from_text("a", text, provides=["b", "b_hat"], shocks={"e": 1}, linear=False)
    with pytest.warns(ModelWarning, match="Do not rely on .* `b_hat`"):
        assert Model([block]).solve().irf("e")["b"][1] == pytest.approx(0.5)
