"""What a policy is worth to the household."""

from attrs import frozen

from ..framework import Block, derived, equation, invariant, provides, reads, requires
from .optimising_households import CURVATURE, HABIT, INVERSE_FRISCH, WORK_WEIGHT, beyond_habit
from .shares import DISCOUNT_FACTOR

_C = beyond_habit()
_UTILITY = (
    f"taste*(is_log*log({_C}) + (1 - is_log)*({_C}^(1 - sigma) - 1)/(1 - sigma + is_log)"
    " - chi*effort*l^(1 + phi)/(1 + phi))"
)


@frozen
class Welfare(Block):
    """The expected discounted utility of the household that saves and supplies labour.

    Its parameters and shifts are the model's own. Two spare equations check each solution, so a
    household with other preferences is refused.
    """

    sigma: float = CURVATURE
    beta: float = DISCOUNT_FACTOR
    habit: float = HABIT
    phi: float = INVERSE_FRISCH
    chi: float = WORK_WEIGHT
    is_log = derived("sigma == 1", "1 if the utility of consumption is its log, and otherwise 0")
    patient = requires("beta < 1", "welfare is a finite sum")

    utility = provides("utility in the period", "fraction", guess=0)
    welfare = provides("discounted utility", "fraction", guess=0, quantity="welfare")
    welfare_slope = provides(
        "its slope in the log of all consumption", "fraction", guess=100, quantity="welfare_slope"
    )
    c = reads("consumption", guess=2.5, quantity="consumption")
    l = reads("hours", guess=1, quantity="hours")
    taste = reads("weight on today's utility", guess=1, quantity="impatience", optional=True)
    effort = reads(
        "shift in the disutility of work", guess=1, quantity="work_disutility", optional=True
    )
    w = reads("real wage", guess="chi*2.5^sigma", quantity="real_wage")
    marginal = reads("marginal utility", guess="2.5^(-sigma)", quantity="marginal_utility")

    preferences = equation(f"utility = {_UTILITY}")
    value = equation("welfare = utility + beta*welfare(+1)")
    slope = equation(f"welfare_slope = taste*{_C}^(1 - sigma) + beta*welfare_slope(+1)")
    same_consumer = equation(f"marginal = {_C}^(-sigma)", spare=True)
    same_worker = equation("w*marginal = chi*effort*l^phi", spare=True)

    patience = invariant(
        "impact(welfare, welfare(+1)) = beta; impact(welfare_slope, welfare_slope(+1)) = beta",
        "tomorrow counts by the discount factor",
    )
    trade_off = invariant(
        "impact(welfare, c) > 0; impact(welfare, l) < 0", "the household likes goods and leisure"
    )
