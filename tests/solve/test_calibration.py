"""A change of parameters works out only what follows from it, and misses nothing."""

import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st
from macroblocks.assembled_models import mnb
from macroblocks.framework import Model
from toys import refusal, toy

CHAIN = {"a": 1, "b": 2, "lambda": 3, "c": "a + b", "d": "c*lambda", "f": "log(d) - a", "g": "b/4"}


def chained():
    return toy("x = g*x(-1) + A*f*e", "x", CHAIN | {"A": 1})


@given(st.lists(st.dictionaries(st.sampled_from(["A", "a", "b", "lambda_"]), st.floats(0.5, 3))))
@example([{"A": 2, "lambda_": 1}])
def test_derived_parameters_follow_any_series_of_changes(changes):
    model, given_values = chained(), {"a": 1, "b": 2, "lambda_": 3}
    for change in changes:
        model = model.with_parameters(**change)
        given_values |= change
    a, b, weight = (given_values[name] for name in ("a", "b", "lambda_"))
    found = model.parameters
    assert (found["c"], found["d"], found["g"]) == (a + b, (a + b) * weight, b / 4)
    pd.testing.assert_series_equal(found, Model(model.blocks.values()).parameters)


def test_a_derived_parameter_far_down_the_chain_is_still_checked():
    refusal(lambda: chained().with_parameters(a=-5), "inadmissible parameter", "`f`", "`a`")


def test_each_parameter_of_the_flagship_moves_what_it_would_in_a_new_model():
    model = mnb()
    table = model._calibrated.system.parameters
    sources = [name for name in table.sources(table.formulas) if not table.within[name].whole]
    assert len(sources) > 10
    for name in sources:
        changed = model.with_parameters(**{name: model.parameters[name] * 0.999})
        afresh = changed._calibrated.values.copy()
        changed._calibrated.compiled.calibration.complete(afresh)
        assert afresh.tolist() == changed._calibrated.values.tolist(), name
