"""Planted errors get past weak invariants, and not past strong ones."""

import pytest
from attrs import frozen
from click.testing import CliRunner
from macroblocks.assembled_models import rbc
from macroblocks.framework import Block, ModelError, equation, invariant, parameter, provides, reads
from macroblocks.framework.cli.check import check as command
from macroblocks.framework.testing import check


@frozen
class Taxes(Block):
    linear = True

    on_debt: float = parameter(0.3, "response to debt", "(0, 1)")
    on_spending: float = parameter(0, "response to spending", "[0, 1]")

    t = provides("taxes")
    debt = reads("debt")
    g = reads("spending")

    rule = equation("t = on_debt*debt(-1) + on_spending*g")


def claiming(claim, block=None):
    return (block or Taxes()).with_invariants(claim=invariant(claim, "its meaning"))


def mutated(block, **options):
    return check(block, draws=10, mutate=True, **options)


SIGNS = "long_run(t, debt) > 0; long_run(t, g) >= 0"
SIZES = "long_run(t, debt) = on_debt; long_run(t, g) = on_spending"
STRONG = "impact(t, debt(-1)) = on_debt; impact(t, g) = on_spending"


@pytest.mark.parametrize(
    ("claim", "missed"),
    [
        ("on_debt > 0", ["date", "sign", "weight"]),
        (SIGNS, ["date", "weight"]),
        (SIZES, ["date"]),
        (STRONG, []),
    ],
)
def test_each_kind_of_claim_catches_its_kind_of_error(claim, missed):
    result = mutated(claiming(claim))
    assert result.planted == 9  # also on the term that is zero at the defaults
    kinds = [line.split("wrong ")[1].split(",")[0] for line in result.uncaught]
    assert sorted(kinds) == sorted(3 * missed)


def test_the_result_shows_each_error():
    result = mutated(claiming(SIZES))
    line = "`taxes.rule`: wrong date, `on_debt*debt` for `on_debt*debt(-1)`"
    assert line in result.uncaught and line in str(result)
    assert "Planted 9 errors, 3 not caught" in str(result)
    assert result == mutated(claiming(SIZES))


def test_nothing_is_planted_unless_asked():
    result = check(claiming(SIGNS), draws=2)
    assert (result.planted, result.uncaught) == (None, ()) and "Planted" not in str(result)


def test_errors_that_change_nothing_are_left_out():
    assert mutated(claiming(STRONG), parameters={"on_spending": 0}).planted == 6
    balanced = Block.from_text("balanced", "deficit = 0", ["deficit"], linear=True)
    assert mutated(balanced).planted == 1  # its date


def test_parts_brackets_and_sums_get_errors():
    text = "t = (1 - a)*sum(g(-j) for j in 1..2)"
    part = Block.from_text("rule", text, ["t"], {"a": 0.4}, linear=True)
    lines = "\n".join(mutated(Block.group("fiscal", [part])).uncaught)
    assert "`fiscal.rule.t`" in lines and "`(1 + a)*sum(" in lines and "g(-j-1)" in lines


def test_a_spare_equation_catches_errors():
    budget = Block.from_text("budget", "b = g - t", ["b"], spare="b + t = g", linear=True)
    assert (mutated(budget).planted, mutated(budget).uncaught) == (9, ())


def test_a_closed_form_catches_errors_in_levels():
    debt = Block.from_text("debt", "b = a*b(-1) + g", ["b"], {"a": 0.5}, linear=False)
    with_form = mutated(debt.with_steady_state(b="g/(1 - a)")).uncaught
    assert all("date" in line for line in with_form)
    assert any("weight" in line for line in mutated(debt).uncaught)


def test_a_block_must_pass_first():
    with pytest.raises(ModelError, match="is false"):
        mutated(claiming("long_run(t, debt) < 0"))


def test_a_model_is_refused():
    with pytest.raises(ModelError, match="not in a whole model"):
        mutated(rbc())


def test_the_command():
    result = CliRunner().invoke(command, ["CalvoPricing", "--mutate", "--draws", "5"])
    assert result.exit_code == 0 and "none uncaught" in result.output
