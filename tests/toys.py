"""Small models for tests."""

import pytest
from macroblocks.framework import Block, Model, ModelError


def text_block(equations, provides, parameters=None, shocks="", name="toy", **options):
    return Block.from_text(
        name, equations, provides, parameters, dict.fromkeys(shocks.split(), 1), **options
    )


def toy(equations, provides, parameters=None, shocks="e", **options):
    return Model([text_block(equations, provides, parameters, shocks, **options)])


def new_keynesian(**parameters):
    return Model(
        [
            text_block("x = x(+1) - r + p(+1) + d", "x", name="demand"),
            text_block("p = 0.99*p(+1) + kappa*x", "p", {"kappa": 0.1}, name="prices"),
            text_block(
                "r = rho*r(-1) + phi*p + e", "r", {"phi": 1.5, "rho": 0}, "e", name="policy"
            ),
            text_block("d = 0.8*d(-1) + u", "d", shocks="u", name="process"),
        ],
        parameters=parameters,
    )


def refusal(action, kind, *named):
    """The `ModelError` of `action`, which must be of `kind`, have a hint and mention `named`."""
    with pytest.raises(ModelError) as caught:
        action()
    error = caught.value
    assert kind in [problem.kind for problem in error.problems], str(error)
    assert all(problem.hint for problem in error.problems)
    assert [name for name in named if name not in str(error)] == [], str(error)
    return error
