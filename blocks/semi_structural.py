"""The gap equations of central banks' projection models, which are fitted rather than derived."""

from __future__ import annotations

from attrs import frozen

from ..framework import Block, equation, innovation, invariant, parameter, provides, reads
from .units import RATE

_GAP = reads("output gap", quantity="output_gap")


@frozen
class GapDemand(Block):
    """The output gap follows its past and its future, last quarter's real rate gap, and lending."""

    linear = True
    role = "household"

    gap_lag: float = parameter(
        0.68, "weight of the lagged output gap in demand", "[0, 1)", typical=(0.4, 0.8)
    )
    gap_lead: float = parameter(
        0.05, "weight of the expected output gap in demand", "[0, 1)", typical=(0, 0.15)
    )
    gap_rate: float = parameter(
        0.14,
        "response of the output gap to the annualised real rate gap",
        "[0, inf)",
        typical=(0.05, 0.3),
    )

    gap = provides("output gap", quantity="output_gap")
    r = reads("real rate", RATE, quantity="real_rate")
    r_neutral = reads("neutral real rate", RATE, quantity="neutral_rate", optional=True)
    tight = reads("drag from tight lending", quantity="lending_drag", optional=True)
    eps_gap = innovation(0.0035, "demand shock", quantity="demand_shock")

    demand = equation(
        "gap = gap_lag*gap(-1) + gap_lead*gap(+1) - 4*gap_rate*(r(-1) - r_neutral(-1))"
        " - tight + eps_gap"
    )

    delay = invariant(
        "impact(gap, r) = 0; impact(gap, r(-1)) = -4*gap_rate",
        "a real rate above neutral lowers demand a quarter later",
    )
    momentum = invariant(
        "impact(gap, gap(-1)) = gap_lag; impact(gap, gap(+1)) = gap_lead",
        "a gap lasts, and is anticipated",
    )
    shocks = invariant("impact(gap, eps_gap) = 1", "a shock counts in full")
    neutral = invariant(
        "impact(gap, r_neutral(-1)) = 4*gap_rate",
        "only the gap between the real rate and the neutral rate counts",
    )
    lending = invariant("impact(gap, tight) = -1", "tight lending counts in full")


@frozen
class GapPhillipsCurve(Block):
    """Inflation follows that of the past and of the coming year, and last quarter's output gap."""

    linear = True
    role = "pricing"

    pi_lead: float = parameter(
        0.7,
        "weight of the coming year's inflation in the Phillips curve",
        "[0, 1]",
        typical=(0.5, 0.9),
    )
    pi_gap: float = parameter(
        0.22, "response of annualised inflation to the output gap", "[0, inf)", typical=(0.05, 0.4)
    )

    pi = provides("inflation", RATE, quantity="producer_inflation")
    gap = _GAP
    eps_pi = innovation(0.003, "cost-push shock", quantity="cost_push_shock")

    phillips_curve = equation(
        "4*pi = sum(pi_lead*pi(+j) + (1 - pi_lead)*pi(-j) for j in 1..4)"
        " + pi_gap*gap(-1) + 4*eps_pi"
    )

    vertical = invariant(
        "sum(impact(pi, pi(+j)) for j in 1..4) = pi_lead;"
        "sum(impact(pi, pi(-j)) for j in 1..4) = 1 - pi_lead",
        "steady inflation needs no gap",
    )
    delay = invariant(
        "impact(pi, gap) = 0; 4*impact(pi, gap(-1)) = pi_gap; impact(pi, eps_pi) = 1",
        "a gap moves prices a quarter later, and a shock at once",
    )


@frozen
class OkunsLaw(Block):
    """Unemployment falls below its natural rate, gradually, when output is above potential."""

    linear = True

    okun_lag: float = parameter(0.87, "persistence of the unemployment gap", "[0, 1)")
    okun: float = parameter(
        0.17, "response of the unemployment gap to the output gap", "[0, inf)", typical=(0.1, 0.4)
    )

    u_gap = provides("natural minus actual unemployment", "pp", quantity="unemployment_gap")
    gap = _GAP
    eps_u = innovation(0.001, "unemployment shock")

    law = equation("u_gap = okun_lag*u_gap(-1) + okun*gap + eps_u")

    gradual = invariant(
        "impact(u_gap, gap) = okun; (1 - okun_lag)*long_run(u_gap, gap) = okun;"
        "impact(u_gap, eps_u) = 1",
        "the effect of a gap builds up",
    )
