"""Monetary policy."""

from typing import Any

from attrs import frozen

from ..framework import (
    Block,
    closed_form,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    reads,
)
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen
class TaylorRule(Block):
    """The central bank moves its rate gradually against inflation and the output gap.

    Inflation is summed over `T_pi` periods that start `lead_pi` periods ahead, and the responses
    are those of the rate over that same span. The defaults target inflation over the coming year;
    `T_pi=1, lead_pi=0` targets today's.
    """

    linear = True
    role = "policy"

    rho_i: float = parameter(
        0.84, "interest-rate smoothing", "[0, 1)", own=True, quantity="rate_smoothing"
    )
    r_pi: float = parameter(
        3,
        "response to inflation",
        "[0, inf)",
        typical=(1.2, 4),
        own=True,
        quantity="inflation_response",
    )
    r_gdp: float = parameter(
        0.6, "response to the output gap", typical=(0, 1), own=True, quantity="output_response"
    )
    r_growth: float = parameter(
        0, "response to the change in the output gap", typical=(0, 0.5), optional=True
    )
    T_pi: int = parameter(
        4,
        "number of periods over which the policy rule sums inflation",
        "[1, 100]",
        whole=True,
        typical=(1, 8),
    )
    lead_pi: int = parameter(
        1,
        "lead of the first inflation rate in the policy rule, in periods",
        "[-100, 100]",
        whole=True,
        typical=(0, 2),
    )

    i = provides("policy rate", RATE, quantity="policy_rate")
    pi_c = reads("CPI inflation", RATE, own=True, quantity="inflation")
    gdp = reads("output gap", own=True, quantity="output_gap")
    r_neutral = reads("neutral real rate", RATE, quantity="neutral_rate", optional=True)
    eps_i = innovation(0.0018, "monetary policy shock", quantity="monetary_shock")

    rule = equation(
        "i = rho_i*i(-1) + (1 - rho_i)/T_pi"
        "*(r_pi*sum(pi_c(+j) for j in lead_pi..lead_pi + T_pi - 1) + r_gdp*gdp)"
        " + (1 - rho_i)*r_neutral + r_growth*(gdp - gdp(-1)) + eps_i"
    )

    taylor_principle = invariant(
        "long_run(i, pi_c) = r_pi", "lasting inflation raises the rate `r_pi` times as much"
    )
    leaning = invariant("T_pi*long_run(i, gdp) = r_gdp", "a lasting boom raises it by `r_gdp`")
    gradual = invariant(
        "impact(i, i(-1)) = rho_i; impact(i, eps_i) = 1",
        "a shock moves the rate at once, and fades",
    )
    current_inflation = invariant(
        "impact(i, pi_c) = (1 - rho_i)*r_pi",
        "a rule on today's inflation makes the share `1 - rho_i` of its response at once",
        when={"T_pi": 1, "lead_pi": 0},
    )
    neutral = invariant(
        "long_run(i, r_neutral) = 1; impact(i, r_neutral) = 1 - rho_i",
        "the rate follows the neutral rate in full, at its usual pace",
    )
    speed_limit = invariant(
        "impact(i, gdp(-1)) = -r_growth; impact(i, gdp(+1)) = 0",
        "the bank answers to the gap's growth up to today, and not to its forecast",
        when={"r_growth": 0.5},
    )


@frozen
class FixedRate(Block):
    """The policy rate responds to nothing. Something else must then anchor inflation."""

    linear = True
    role = "policy"

    i = provides("policy rate", RATE, quantity="policy_rate")
    eps_i = innovation(0.0018, "monetary policy shock", quantity="monetary_shock")

    rule = equation("i = eps_i")

    no_memory = invariant(
        "impact(i, eps_i) = 1; long_run(i, eps_i) = 1", "a shock lasts one period"
    )


@frozen
class TaylorRuleInLevels(Block):
    """The gross rate responds to current inflation and output, relative to their steady states."""

    role = "policy"

    beta: float = DISCOUNT_FACTOR
    r_pi: float = parameter(
        1.5,
        "response to inflation",
        "[0, inf)",
        typical=(1.2, 4),
        own=True,
        quantity="inflation_response",
    )
    r_gdp: float = parameter(
        0.125, "response to output", typical=(0, 1), own=True, quantity="output_response"
    )
    G: float = parameter(
        1,
        "gross growth of the trend",
        "(0, inf)",
        typical=(1, 1.02),
        quantity="trend_growth",
        optional=True,
    )
    pi_ss: float = parameter(
        1,
        "gross inflation target",
        "(0, inf)",
        typical=(1, 1.02),
        quantity="trend_inflation",
        optional=True,
    )
    smoothing: float = parameter(
        0,
        "interest-rate smoothing",
        "[0, 1)",
        typical=(0, 0.9),
        own=True,
        quantity="rate_smoothing",
        optional=True,
    )

    R = provides("gross nominal rate", RATE, log=True, guess="G*pi_ss/beta", quantity="policy_rate")
    pi = reads("gross inflation", guess="pi_ss", quantity="inflation")
    y = reads("output", guess=1, quantity="output")
    eps_i = innovation(0.0025, "monetary policy shock", quantity="monetary_shock")

    rule = equation(
        "R = R(-1)^smoothing"
        "*(G*pi_ss/beta*(pi/pi_ss)^r_pi*(y/steady_state(y))^r_gdp)^(1 - smoothing)*exp(eps_i)"
    )
    at_rest = closed_form(R="G*pi_ss/beta*(pi/pi_ss)^r_pi")

    responses = invariant(
        "impact(R, pi) = (1 - smoothing)*r_pi; impact(R, y) = (1 - smoothing)*r_gdp;"
        "impact(R, eps_i) = 1",
        "the responses are elasticities",
    )
    gradual = invariant(
        "impact(R, R(-1)) = smoothing; long_run(R, pi) = r_pi",
        "smoothing delays the response to inflation, but does not change its size",
        when={"smoothing": 0.5},
    )


@frozen
class StrictTarget(Block):
    """The central bank sets whatever rate keeps the quantity `target` at its steady state."""

    linear = True
    role = "policy"

    target: str = "inflation"

    i = provides("policy rate", RATE, quantity="policy_rate")

    held = equation("goal = 0")

    no_trade_off = invariant("goal(+1) = goal", "no shock moves the target")

    def declare(self) -> dict[str, Any]:
        return {"goal": reads("what the central bank targets", quantity=self.target)}


@frozen
class Peg(StrictTarget):
    """The central bank sets whatever rate keeps the currency where it is."""

    target: str = "currency_depreciation"
