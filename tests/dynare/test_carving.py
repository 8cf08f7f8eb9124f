import pandas as pd
import pytest
from macroblocks.assembled_models import mnb, rbc
from macroblocks.blocks import TaylorRule
from macroblocks.framework import Block, Model, ModelError
from pytest import approx

# Flexible prices: with the rule R/R_ss = Pi^phi*exp(e), inflation moves by -e/phi.
FISHER = """var R Pi real; varexo e u; parameters beta phi scale; beta = 0.8; phi = 2; scale = 1;
model;
[name='Fisher'] R = real*Pi(+1);
[name='saving'] real = exp(scale*u)/beta;
[name='Taylor rule', sector='bank'] R = Pi^phi*exp(e)/beta;
end;
shocks; var e; stderr 0.5; end;
"""
GIVEN = "steady_state_model; real = 1/beta; Pi = 1; R = real; end;"
SEARCHED = "initval; real = 1.2; Pi = 1.1; R = 1.3; end;"


def assert_same_responses(first, second):
    one, other = first.frozen().solve(), second.frozen().solve()
    for shock in first.shocks:
        pd.testing.assert_frame_equal(one.irf(shock, 0.01), other.irf(shock, 0.01), atol=1e-9)


@pytest.mark.parametrize("tags", ["Taylor rule", "sector=bank", ["bank"]])
def test_a_block_takes_what_only_it_uses(files, tags):
    model = files.read(FISHER + GIVEN)
    carved = model.carve("policy", tags=tags)
    block = carved.block("policy")._declaration()
    assert (block.provides, set(block.parameters)) == (("R",), {"phi", "sigma_e"})
    assert_same_responses(model, carved)


@pytest.mark.parametrize("steady", [GIVEN, SEARCHED])
def test_a_linear_rule_keeps_the_steady_state_of_a_nonlinear_model(files, steady):
    rule = TaylorRule(rho_i=0, r_pi=4, r_gdp=0, T_pi=1, lead_pi=0)
    rule = rule.substitute(i="R/R_ss", pi_c="Pi", gdp=0)
    model = files.read(FISHER + steady).carve("policy", tags="Taylor rule").swap("policy", rule)
    assert model.steady_state()["R"] == approx(1.25)
    assert model.with_parameters(beta=0.5).steady_state()["R"] == approx(2)
    assert model.solve().irf("eps_i", size=1)["Pi"][0] == approx(-1 / 4)
    assert "e" not in model.shocks


def test_a_rule_in_levels_swaps_in(files):
    rule = Block.from_text("rule", "R = Pi^5*exp(v)/beta", ["R"], shocks={"v": 1})
    model = files.read(FISHER + GIVEN).carve("policy", tags="Taylor rule").swap("policy", rule)
    assert model.solve().irf("v")["Pi"][0] == approx(-1 / 5)


def test_a_variable_names_the_equation_with_it_on_the_left(files):
    model = files.read(
        """var x p i; varexo e; model;
        i - p(+1) = x(+1) - x; p = p(+1)/2 + x; [name='rule'] i = 2*p + e; end;"""
    )
    assert "i = 2*p + e" in str(model.carve("policy", variables="i").block("policy"))


def test_two_equally_good_equations_are_not_chosen_between():
    text = "first: x = y + e; second: x = 2*y"
    model = Model([Block.from_text("all", text, ["x", "y"], shocks={"e": 1})])
    with pytest.raises(ModelError, match="each of these") as caught:
        model.carve("new", variables=["x"])
    assert caught.value.equations == ("all.first", "all.second")
    assert "x = 2*y" in str(model.carve("new", variables="x", tags="second").block("new"))


def test_nor_are_two_with_the_variable_alone_on_the_left(files):
    with pytest.raises(ModelError) as caught:
        files.read(FISHER + GIVEN).carve("policy", variables="R")
    assert caught.value.equations == ("equations.Fisher", "equations.Taylor rule")


def test_a_static_form_goes_with_its_dynamic_one(files):
    model = files.read(
        """var x y; varexo e; model;
        [static] x = 1; [dynamic] x = x(-1) + e; [static] y = 2; [dynamic] y = y(-1) + e; end;"""
    )
    text = str(model.carve("new", variables="y").block("new"))
    assert "y = 2" in text and "x = 1" not in text


@pytest.mark.parametrize(("make", "variables"), [(rbc, "c l w"), (mnb, "i invest pi_c")])
def test_library_models_are_carved_across_blocks(make, variables):
    model = make()
    carved = model.carve("new", variables=variables)
    assert set(carved.block("new")._declaration().provides) == set(variables.split())
    assert carved.parameters.to_dict() == approx(model.parameters.to_dict())
    assert_same_responses(model, carved)


@pytest.mark.parametrize(
    ("name", "options", "kind"),
    [
        ("new", {}, "invalid input"),
        ("new", {"tags": "Tailor rule"}, "unknown equation"),
        ("new", {"variables": "r"}, "unknown variable"),
        ("new", {"tags": "Fisher", "variables": "R Pi"}, "unequal counts"),
        ("equations", {"tags": "Fisher"}, "two blocks of one name"),
    ],
)
def test_refusals(files, name, options, kind):
    with pytest.raises(ModelError) as caught:
        files.read(FISHER + GIVEN).carve(name, **options)
    assert caught.value.kind == kind
