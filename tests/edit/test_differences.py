"""`model.diff`."""

import math
import random

import attrs
import pytest
from macroblocks import blocks
from macroblocks.assembled_models import mnb
from macroblocks.framework import Block, Model, computed, equation, innovation, parameter, provides
from toys import new_keynesian, refusal, text_block, toy

FIELDS = ["blocks", "equations", "variables", "parameters", "derived", "other"]


def rows(table):
    return {name: tuple(row) for name, *row in table.itertuples()}


def filled(difference):
    return [name for name in FIELDS if len(getattr(difference, name))]


def test_equal_models_do_not_differ_in_any_order():
    model = mnb()
    shuffled = list(model.blocks.values())
    random.Random(0).shuffle(shuffled)
    there_and_back = model.swap("policy", blocks.FixedRate()).swap("policy", blocks.TaylorRule())
    for same in (Model(shuffled), there_and_back.with_parameters(kappa=0.05)):
        assert not model.diff(same)
        assert str(model.diff(same)) == "No difference."


def test_the_order_of_equations_and_their_wording_do_not_count():
    first = toy("x = 0.5*x(-1) + e; y = 2*x", "x y")
    block = text_block("y = 2*x; x = 0.5*x(-1) + e", "y x", shocks="e").with_meanings(x="output")
    assert not first.diff(Model([block]))


def test_a_swap_shows_its_block_equation_and_parameters():
    model = new_keynesian()
    rule = text_block("r = phi*p + psi*x + e", "r", {"phi": 2, "psi": 0.5}, "e")
    found = model.diff(model.swap("policy", rule))
    assert rows(found.blocks) == {"policy": ("replaced", "text", "text")}
    assert list(rows(found.equations).values()) == [
        ("changed", "r = rho*r(-1) + phi*p + e", "r = phi*p + psi*x + e")
    ]
    assert found.parameters["change"].to_dict() == {
        "phi": "changed",
        "rho": "removed",
        "psi": "added",
    }
    assert rows(found.parameters)["phi"] == ("changed", 1.5, 2)
    assert math.isnan(found.parameters.loc["psi", "old"])
    assert "phi  changed  1.5 -> 2" in str(found)
    assert "- r = rho*r(-1) + phi*p + e\n    + r = phi*p + psi*x + e" in str(found)


def test_added_removed_and_renamed_blocks():
    model = new_keynesian()
    extra = text_block("real = r - p(+1)", "real", name="extra")
    changed = model.change(add=[extra], rename={"policy": "bank"}).with_parameters(phi=2)
    found = model.diff(changed)
    assert rows(found.blocks) == {
        "policy": ("renamed", "policy", "bank"),
        "extra": ("added", "", "text"),
    }
    assert list(found.equations["new"]) == ["real = r - p(+1)"]
    assert rows(found.variables) == {"real": ("added", "", "variable of extra")}
    assert list(found.parameters.index) == ["phi"]
    assert changed.diff(model).blocks["change"].to_dict() == {"bank": "renamed", "extra": "removed"}


def test_a_part_of_a_group_goes_by_its_path():
    a, b = text_block("a = e", "a", shocks="e", name="a"), text_block("b = a", "b", name="b")
    model = Model([Block.group("both", [a, b])])
    found = model.diff(model.swap("b", text_block("b = 2*a", "b")))
    assert list(found.blocks.index) == ["both.b"]
    assert filled(model.diff(Model([a, b]))) == ["blocks"]


def test_derived_parameters_stand_apart():
    model = toy("x = b*x(-1) + c*e", "x", {"a": 0.2, "b": "2*a", "c": 1})
    found = model.diff(model.with_parameters(a=0.3))
    assert filled(found) == ["parameters", "derived"]
    assert rows(found.derived) == {"b": ("changed", 0.4, 0.6)}

    tied = model.diff(model.with_parameters(c="10*a"))
    assert rows(tied.parameters) == {"c": ("changed", 1, 2)}
    assert rows(tied.other) == {"formula of c": ("added", "", "10*a")}


def test_a_tiny_change_is_shown_with_enough_digits():
    model = new_keynesian()
    assert "1.5 -> 1.500000001" in str(model.diff(model.with_parameters(phi=1.500000001)))


@pytest.mark.parametrize(
    ("change", "what"),
    [
        (lambda model: model.with_correlation("e", "u", 0.5), "correlation of e and u"),
        (lambda model: model.with_targets(a="x = 4"), "target for a"),
        (lambda model: model.swap("toy", model.block("toy").in_logs()), "measure of x"),
    ],
)
def test_settings_are_differences_too(change, what):
    model = toy("x = a + 0.5*x(-1) + e + u", "x", {"a": 1}, "e u")
    assert what in model.diff(change(model)).other.index


def test_freezing_is_a_difference_only_if_coefficients_move():
    assert rows(mnb().diff(mnb().frozen()).other) == {
        "coefficients": ("changed", "state-dependent", "frozen")
    }
    assert not new_keynesian().diff(new_keynesian().frozen())


def test_a_function_made_for_each_declaration_is_the_same_if_it_holds_the_same():
    @attrs.frozen
    class Scaled(Block):
        linear = True
        factor: float = 1.0
        a: float = parameter(0.2, "persistence")
        x = provides("x")
        e = innovation(1, "e")
        law = equation("x = b*x(-1) + e")

        def declare(self):
            factor = self.factor
            return {"slope": computed(lambda a: factor * a, given="a", gives={"b": "slope"})}

    assert not Model([Scaled()]).diff(Model([Scaled()]))
    assert filled(Model([Scaled()]).diff(Model([Scaled(factor=2)]))) == ["blocks", "derived"]


def test_a_model_without_a_solution_can_be_compared():
    assert list(new_keynesian().diff(new_keynesian(phi=0.5)).parameters.index) == ["phi"]


def test_only_a_model_can_be_compared():
    refusal(lambda: new_keynesian().diff(new_keynesian().solve()), "invalid input", "not a model")
