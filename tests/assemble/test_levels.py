"""The system in levels has one lead and one lag, and says what the model says."""

import math
import re

import numpy as np
import pytest
from macroblocks import assembled_models
from macroblocks.framework import Block, Model
from macroblocks.framework.api.model import calibrated_of
from macroblocks.framework.assemble.levels import level_system
from macroblocks.framework.expressions.printing import to_text
from macroblocks.framework.expressions.rewriting import substitute
from macroblocks.framework.expressions.symbolic import evaluate
from macroblocks.framework.expressions.tree import Name, dated_names
from toys import toy


def written(model):
    levels = level_system(calibrated_of(model).system)
    return [f"{to_text(e.left)} = {to_text(e.right)}" for e in levels.equations]


def as_model(model):
    """The system in levels, as a model of its own."""
    system = calibrated_of(model).system
    levels = level_system(system)
    names = {name: re.sub(r"^\[.*", f"aux{n}", name) for n, name in enumerate(levels.variables)}
    plain = {old: Name(new) for old, new in names.items()}
    sides = [[substitute(side, plain) for side in (e.left, e.right)] for e in levels.equations]
    for term in dated_names(*(side for pair in sides for side in pair)):
        assert abs(term.shift) <= (term.name not in model.shocks)
    rest = {
        n: math.log(x) if system.variables[n].log else x for n, x in model.steady_state().items()
    }
    values = model.parameters.to_dict()
    known = rest | values | dict.fromkeys(model.shocks, 0)
    rest |= {names[name]: evaluate(held, known) for name, held in levels.holds.items()}
    equations = [" = ".join(map(to_text, pair)) for pair in sides]
    block = Block.from_text(
        "all", equations, names.values(), values, dict.fromkeys(model.shocks, 1)
    )
    return Model([block.with_steady_state(**rest)])


AWKWARD = "x = 0.5*x(-3) + e(-2) + u; y = y(-1)^0.2*exp(0.3*x(+3))*y(+2)^0.1*exp(e(+1) + u(+2))"


@pytest.mark.parametrize("name", ["mnb", "sticky_price", "an_schorfheide", "vilagi_b", "awkward"])
def test_it_has_the_models_responses(name):
    if name == "awkward":
        model = toy(AWKWARD, "x y", shocks="e u")
        model = Model([model.block("toy").with_guess(y=1).in_logs("y")])
    else:
        model = getattr(assembled_models, name)().frozen()
    ours, theirs = model.solve(), as_model(model).solve()
    for shock in model.shocks:
        expected = ours.irf(shock, 1, 12)
        np.testing.assert_allclose(theirs.irf(shock, 1, 12)[list(expected)], expected, atol=1e-7)


def test_an_expectation_stays_outside_of_a_nonlinear_term():
    assert written(toy("x = e; y = x(+1)*exp(x(+2))*x(+2) + 2*x(+2)", "x y"))[1:] == [
        "y = x(+1)*[exp(x(+1))*x(+1)](+1) + 2*[x(+1)](+1)",
        "[exp(x(+1))*x(+1)] = exp(x(+1))*x(+1)",
        "[x(+1)] = x(+1)",
    ]


def test_a_future_innovation_is_kept():
    assert written(toy("y = exp(e(+1))", "y")) == ["y = exp([e](+1))", "[e] = e"]
