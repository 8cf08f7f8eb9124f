"""Each kind of claim passes where it is true by hand, and fails where it is not."""

import pytest
from attrs import frozen
from macroblocks.blocks import CalvoPricing, CapitalAccumulation, TaylorRule
from macroblocks.framework import (
    Block,
    ModelError,
    closed_form,
    equation,
    invariant,
    parameter,
    provides,
    reads,
)
from macroblocks.framework.testing import check

ECONOMY = Block.from_text(
    "economy",
    "y = rho*y(-1) + b*x(+1) + e; c = 2*y - x; p = p(-1) + y; w = w(-1) + x - x(-1)",
    ["y", "c", "p", "w"],
    {"rho": 0.5, "b": 3, "slope": "b/(1 - rho)"},
    {"e": 1},
    linear=True,
)


def claiming(claim, block=ECONOMY, **options):
    return block.with_invariants(claim=invariant(claim, "its meaning", **options))


def failure(subject, **options):
    with pytest.raises(ModelError) as caught:
        check(subject, **{"draws": 10} | options)
    return caught.value


@pytest.mark.parametrize(
    "claim",
    [
        "impact(c, x(+1)) = 2*b; impact(c, x) = -1; impact(c, x(-3)) = 0; impact(p, y(-1)) = rho",
        "long_run(y, x) = slope; long_run(c, e) = 2/(1 - rho)",  # while `p` drifts
        "sum(impact(c, x(+j)) for j in 0..1) = 2*b - 1",
        "y = rho^3*y(-3) + sum(rho^j*(b*x(+1-j) + e(-j)) for j in 0..2)",
        "c + x = 2*(p - p(-1))",
        "slope > b; impact(y, x) >= 0",
    ],
)
def test_true_claims(claim):
    assert check(claiming(claim), draws=5).invariants == 1


@pytest.mark.parametrize(
    ("claim", "told"),
    [
        ("impact(c, x(+1)) = b", "the left side is 6 and the right side 3"),
        ("long_run(y, x) < 6", "the left side is 6 and the right side 6"),
        ("impact(y, x) > 0", "the left side is 0"),
        ("impact(y, x(+1)) = b*(1 + 1e-6)", "right side 3.000003"),
        ("y = rho*y(-1) + b*x + e", "does not follow"),
        ("y = 0", "does not follow"),
        ("c = 2*y - x + 1", "in the steady state"),
        ("b > 1/0", "is false"),
        ("long_run(p, x) > 0", "`p` then moves on without limit"),
        ("long_run(w, x) = 1", "the equations leave it free"),
    ],
)
def test_false_claims(claim, told):
    error = failure(claiming(claim))
    assert (error.kind, error.equations) == ("failed check", ("economy.claim",))
    assert told in error.message and "its meaning" in error.message


def test_an_effect_that_the_equations_contradict_is_not_determined():
    flexible = Block.from_text("flexible", "mc = 0", ["pi"], linear=True)
    assert check(claiming("mc(+1) = 0", flexible)).admissible == 1
    assert "cannot all hold" in failure(claiming("impact(pi, mc) = 0", flexible)).message


@pytest.mark.parametrize(
    ("claim", "options", "told"),
    [
        ("impact(y, z) = 0", {}, "no name `z`"),
        ("q = q", {}, "no name `q`"),
        ("b > 0", {"when": {"rh": 0}}, "no parameter `rh`"),
        ("b > 0", {"when": {"rho": "y"}}, "`when` reads `y`"),
        ("impact(x, e) = 0", {}, "`x` is not a variable that the block provides"),
        ("impact(y, b) = 0", {}, "`b` is not a variable or an innovation"),
        ("impact(c, y) = 2", {}, "itself determines `y`"),
        ("long_run(y, x(+1)) > 0", {}, "has no date"),
        ("y > 0", {}, "mixes variables"),
        ("y*x = 0", {}, "the block is linear"),
        (bool, {"given": "y"}, "is given `y`"),
    ],
)
def test_claims_without_a_meaning_are_refused(claim, options, told):
    message = failure(claiming(claim, **options)).message
    assert told in message and "invariant `claim` of block `economy`" in message


def test_limiting_cases():
    check(claiming("y = b*x(+1) + e", when={"rho": 0}), draws=5)
    check(claiming("long_run(y, x) = 1", when={"b": "1 - rho"}), draws=5)
    check(claiming("impact(pi, mc) = 2", CalvoPricing(), when={"slope": 2, "ind": 0}), draws=5)
    check(
        claiming("impact(i, pi_c(+2)) = 0", TaylorRule(), when={"T_pi": 1, "lead_pi": 1}), draws=5
    )
    assert "when rho = 0.1," in failure(claiming("y = b*x(+1) + e", when={"rho": 0.1})).message


def test_a_limiting_case_that_is_never_admissible_fails():
    message = failure(claiming("slope > 0", CalvoPricing(), when={"xi": 0})).message
    assert "limiting case of invariant `claim`" in message and "only 0 of" in message


def test_predicates():
    def is_steep(slope, b):
        return slope > 3 * b

    check(claiming(lambda slope, b: slope > b, given="slope, b"), draws=5)
    assert "`is_steep(slope=6, b=3)` gave False" in str(
        failure(claiming(is_steep, given="slope, b"))
    )
    assert "ZeroDivisionError" in str(failure(claiming(lambda b: b / 0, given="b")))


def test_a_spare_equation_must_follow_unless_it_needs_other_blocks():
    def accounts(spare):
        return Block.from_text("accounts", "c = 0.8*y; s = y - c", "c, s", spare=spare, linear=True)

    assert check(accounts("s = 0.2*y")).notes == ()
    assert "spare equation `s#3`" in failure(accounts("s = 0.3*y")).message
    assert "needs other blocks" in str(check(accounts("s = invest")))


def test_a_block_of_spare_equations_alone_claims_what_follows_from_them():
    budget = Block.from_text("budget", [], spare="c + s = w*l")
    check(claiming("s = w*l - c", budget))
    assert "in the steady state" in failure(claiming("s = w*l + c", budget)).message


@frozen
class Firm(Block):
    alpha: float = parameter(0.5, "capital share", "(0, 1)", typical=(0.2, 0.6))

    y = provides("output", log=True)
    k = provides("capital", log=True, guess=5)
    r = reads("rental rate", "pp", guess=0.04)
    l = reads("hours", guess=0.3)

    technology = equation("y = k^alpha*l^(1 - alpha)")
    demand = equation("r = alpha*y/k")
    at_rest = closed_form(k="l*(alpha/r)^(1/(1 - alpha))")

    scale = invariant("impact(y, l) = 1", "`l` counts in log deviations")
    rental = invariant("impact(k, r) = -1/((1 - alpha)*0.04)", "`r` counts in levels, at its guess")
    hours = invariant("steady_state(l) = 0.3; r*k = alpha*y", "capital earns its share")


def test_a_block_in_levels():
    assert check(Firm, draws=10).invariants == 3
    assert "in the steady state" in failure(claiming("r*k = y", Firm())).message
    assert "does not follow" in failure(claiming("l = l(-1)", Firm())).message


def test_a_closed_form_that_is_right_only_at_the_default():
    error = failure(Firm().with_steady_state(k="l*(alpha/r)^(1/alpha)"))
    assert "a closed form does not hold" in error.message
    assert error.parameters == ("alpha",)


def test_inputs_move_if_the_equations_cannot_rest_otherwise():
    saver = Block.from_text("saver", "1/c = beta*(1 + r)/c(+1)", ["c"], {"beta": 0.9})
    check(claiming("steady_state(r) = 1/beta - 1", saver), draws=5)
    check(saver.with_steady_state(r="1/beta - 1"), draws=5)
    assert "no steady state" in failure(saver.with_steady_state(r="1 - beta")).message


def test_equations_that_never_rest():
    drifting = Block.from_text("drifting", "k = k(-1) + 1 + x^2", ["k"])
    assert "no steady state of the equations" in failure(drifting).message


def test_the_scale_of_an_equation_does_not_matter():
    tiny = Block.from_text("tiny", "1e-12*y = 1e-12*(x + c); c = 0.5*y", "y, c", linear=True)
    check(claiming("impact(y, x) = 2; c = x", tiny))
    assert "does not follow" in failure(claiming("1e-12*c = 2e-12*x", tiny)).message


@pytest.mark.parametrize(
    ("block", "invariants"),
    [
        (CalvoPricing().rename(pi="mc", mc="pi", xi="theta"), 3),
        (TaylorRule().suffixed("home"), 3),
        (CalvoPricing().substitute(mc="w - a", eps_pi=0), 2),
        (CalvoPricing().with_parameters(ind="xi/2"), 3),
        (CalvoPricing().providing("mc", instead_of="pi"), 1),
        (Block.group("two", [CapitalAccumulation().suffixed(s) for s in "ab"]), 4),
    ],
    ids=["renamed", "suffixed", "substituted", "tied", "turned round", "group"],
)
def test_adapted_blocks(block, invariants):
    assert check(block, draws=5).invariants >= invariants


def test_a_part_takes_its_neighbours_as_given():
    spending = Block.from_text("spending", "c = 0.5*y", ["c"], linear=True)
    income = Block.from_text("income", "y = c + g", ["y"], linear=True)
    cross = Block.group("cross", [spending, claiming("impact(y, g) = 1", income)])
    assert check(claiming("impact(y, g) = 2", cross)).invariants == 2
    wrong = Block.group("cross", [spending, claiming("impact(y, g) = 2", income)])
    assert failure(wrong).blocks == ("cross.income",)


def test_only_invariants_can_be_added_as_such():
    with pytest.raises(ModelError, match="must be an invariant"):
        ECONOMY.with_invariants(sign="impact(y, e) > 0")
