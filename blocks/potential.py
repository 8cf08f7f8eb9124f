"""What the economy would do if prices and wages were flexible."""

from __future__ import annotations

from attrs import frozen

from ..framework import Block, equation, invariant, provides, reads, twin
from .policy import StrictTarget
from .price_adjustment import FlexiblePricing
from .units import RATE


@frozen
class FlexiblePriceTwin(Block):
    """The output gap and the natural rate, from a copy of the model with flexible prices and wages.

    The copy has no markup shocks and no policy rule, and its variables end in ``_flex``. It shares
    the model's parameters and processes, and follows every later swap.
    """

    linear = True

    # With inflation held at zero, the copy's policy rate is the real rate that clears its markets.
    flexible = twin(
        "flex",
        swap={"pricing": FlexiblePricing(), "policy": StrictTarget()},
        at_once={"wages": "real_wage"},
        without=["cost_push", "cost_push_shock", "wage_markup", "wage_shock"],
    )

    y_gap = provides("output gap", quantity="output_gap")
    r_nat = provides("natural real rate", RATE, quantity="natural_rate")
    y = reads("output", quantity="output")
    y_potential = reads("output with flexible prices", quantity="twin.output")
    i_potential = reads("policy rate with flexible prices", RATE, quantity="twin.policy_rate")

    gap = equation("y_gap = y - y_potential")
    natural_rate = equation("r_nat = i_potential")

    against_potential = invariant(
        "impact(y_gap, y) = 1; impact(y_gap, y_potential) = -1; impact(r_nat, i_potential) = 1",
        "the gap is output minus what flexible prices would give",
    )
