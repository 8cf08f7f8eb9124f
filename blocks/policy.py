"""Monetary policy."""

from attrs import frozen

from ..framework import Block, equation, innovation, invariant, parameter, provides, reads
from .units import RATE


@frozen
class TaylorRule(Block):
    """The central bank moves its rate gradually against inflation and the output gap.

    Inflation is summed over `T_pi` periods that start `lead_pi` periods ahead, and the responses
    are those of the rate over that same span. The defaults target inflation over the coming year;
    `T_pi=1, lead_pi=0` targets today's.
    """

    linear = True

    rho_i: float = parameter(0.84, "interest-rate smoothing", "[0, 1)", own=True)
    r_pi: float = parameter(3, "response to inflation", "[0, inf)", typical=(1.2, 4), own=True)
    r_gdp: float = parameter(0.6, "response to the output gap", typical=(0, 1), own=True)
    T_pi: int = parameter(
        4, "periods over which inflation is summed", "[1, 100]", whole=True, typical=(1, 8)
    )
    lead_pi: int = parameter(
        1, "periods ahead that the sum starts", "[-100, 100]", whole=True, typical=(0, 2)
    )

    i = provides("policy rate", RATE)
    pi_c = reads("CPI inflation", RATE, own=True)
    gdp = reads("output gap", own=True)
    eps_i = innovation(0.0018, "monetary policy shock")

    rule = equation(
        "i = rho_i*i(-1) + (1 - rho_i)/T_pi"
        "*(r_pi*sum(pi_c(+j) for j in lead_pi..lead_pi + T_pi - 1) + r_gdp*gdp) + eps_i"
    )

    taylor_principle = invariant(
        "long_run(i, pi_c) = r_pi", "lasting inflation raises the rate `r_pi` times as much"
    )
    leaning = invariant("T_pi*long_run(i, gdp) = r_gdp", "a lasting boom raises it by `r_gdp`")
    gradual = invariant(
        "impact(i, i(-1)) = rho_i; impact(i, eps_i) = 1",
        "a shock moves the rate at once, and fades",
    )


@frozen
class FixedRate(Block):
    """The policy rate answers to nothing. Something else must then anchor inflation."""

    linear = True

    i = provides("policy rate", RATE)
    eps_i = innovation(0.0018, "monetary policy shock")

    rule = equation("i = eps_i")

    no_memory = invariant(
        "impact(i, eps_i) = 1; long_run(i, eps_i) = 1", "a shock lasts one period"
    )
