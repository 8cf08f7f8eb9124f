import pytest
from macroblocks.framework import Model, compare
from toys import new_keynesian, refusal


@pytest.fixture(scope="module")
def model():
    return Model(new_keynesian().blocks.values(), headline=["x", "r"])


def titles(figure):
    return [panel.get_title() for panel in figure.axes]


def test_a_plot_shows_the_headline_variables_that_the_table_has(model):
    response = model.solve().irf("e")
    assert titles(model.plot(response.assign(note="text"))) == ["x", "r"]
    assert titles(model.plot(response[["r", "p"]])) == ["r"]
    assert titles(model.plot(response[["p"]].assign(gap=1.0))) == ["p", "gap"]


def test_tables_that_are_no_paths_are_refused(model):
    stacked = compare({"a": model, "b": model.with_parameters(phi=2)}).irf("e")
    refusal(lambda: model.plot(stacked), "invalid input", "`comparison.plot`")
    refusal(lambda: model.plot(stacked.loc["a"].iloc[:0]), "invalid input", "no table")
    refusal(lambda: model.plot({"a": stacked.loc["a"], "b": None}), "invalid input", "no table")
