"""A title gives a shock's size in a unit only where that unit and the sign are certain."""

import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import gali, mnb
from macroblocks.framework import Block, Model, compare
from macroblocks.framework.api.model import calibrated_of
from macroblocks.framework.cli import main
from macroblocks.framework.present.titles import response_title


def title(shock, size, *models):
    responses = [(calibrated_of(m), m.solve().irf(shock, size, periods=1)) for m in models]
    return response_title(responses, shock, size)


def rule(equation="rate = 0.5*rate(-1) + e", measure="e/400", unit="percent a quarter"):
    block = Block.from_text("rule", equation, ["rate"], shocks={"e": 2})
    block = block.with_meanings(rate=("the rate", unit))
    return Model([block.with_quantities(policy_rate="rate/400", monetary_shock=measure)])


@pytest.mark.parametrize(
    ("shock", "size", "expected"),
    [
        ("eps_i", -0.0025, "Rate cut of 1 point a year"),
        ("monetary_shock", 0.005, "Rate rise of 2 points a year"),
        ("eps_i", None, "Rate rise of 0.72 points a year, one standard deviation"),
        ("eps_i", 0, "Monetary shock of 0 pp a quarter"),
        ("eps_g", -0.02, "Innovation to government spending: -2%"),
        ("eps_core", 0.01, "Cost-push shock of 1 pp a quarter"),
        ("eps_reg", 0.01, "Other regulated prices: size 0.01"),
        ("k", None, "Displacement of capital by 1%"),
    ],
)
def test_the_library(shock, size, expected):
    assert title(shock, size, mnb()) == f"{expected} ({shock})"


def test_the_size_and_sign_follow_the_models_own_measure():
    assert title("e", 1, rule()) == "Rate rise of 1 point a year (e)"
    inverted = rule("rate = -e", "-e/400")
    assert title("e", 1, inverted) == "Rate cut of 1 point a year (e)"
    assert title("monetary_shock", None, inverted).startswith("Rate rise of 2 points a year")


def test_a_shock_that_the_rule_outweighs_is_not_called_a_rise():
    model = gali().with_parameters(rho_nu=0.95)
    assert title("eps_nu", 0.0025, model).startswith("Innovation to policy disturbance: 0.25 pp")


def test_a_model_that_does_not_say_its_period_gets_the_plain_number():
    assert title("e", 1, rule(unit="")) == "Shock of size 1 (e)"


def test_variants_share_only_what_holds_for_all():
    both = rule(), rule("rate = -e", "-e/400")
    assert title("e", 1, *both) == "Shock of size 1 (e)"
    assert title("monetary_shock", 0.0025, *both).startswith("Rate rise of 1 point a year")


def test_commands_and_explanations_use_it():
    for command in ("irf gali", "compare gali bgg"):
        line = f"{command} --shock monetary_shock --size -0.0025 --periods 1"
        assert "Rate cut of 1 point a year" in CliRunner().invoke(main, line).output
    variants = compare([gali(), gali().with_parameters(rho_nu=0.2)])
    assert "Rate cut of 1 point a year" in repr(variants.explain("eps_nu", size=-0.0025))
