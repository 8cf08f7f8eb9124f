"""The experiments of the paper's section 3, and its rate cut with each alternative block."""

from types import MappingProxyType

from ...blocks import UIP, AdjustmentCostInvestment, FixedRate, HandToMouth, InfiniteMUIP
from ...framework import Hold, Scenario, Shock

_RATE_CUT = Shock("eps_i", -0.0025)

MNB_EXPERIMENTS = MappingProxyType(
    {
        "monetary": Scenario("A rate cut of one point a year", _RATE_CUT),
        "monetary_no_accelerator": Scenario(
            "The rate cut without the financial accelerator", _RATE_CUT, parameters={"kappa": 0}
        ),
        "monetary_equal_wealth": Scenario(
            "The rate cut when both groups are savers", _RATE_CUT, parameters={"a0_2": 3.6}
        ),
        "premium": Scenario(
            "The finance premium rises by one point a year", Shock("eps_s", 0.0025)
        ),
        "foreign_demand": Scenario("Foreign output falls by 1%", Shock("eps_y_star", -0.006)),
        "oil": Scenario("The oil price rises by 10% on impact", Shock("eps_oil", 0.1)),
        "depreciation": Scenario(
            "A 1% depreciation with the policy rate fixed",
            Shock("eps_de", 0.01),
            swap={"policy": FixedRate()},
        ),
        "consumption": Scenario(
            "Both groups consume 1% less", [Shock("eps_c_1", -0.01), Shock("eps_c_2", -0.01)]
        ),
        "core_inflation": Scenario(
            "Core inflation rises by one point a year", Shock("eps_core", 0.0025)
        ),
        "real_wage": Scenario(
            "The real wage is held 1% higher for a year", Hold("w", [0.01] * 4, by="eps_w")
        ),
        "uncertainty": Scenario(
            "The perceived risk of job loss rises by one point", Shock("eps_risk", 0.01)
        ),
        "monetary_as_printed": Scenario(
            "The rate cut with only the indebted corrected for wealth far from target",
            _RATE_CUT,
            parameters={"secant_1": 0},
        ),
        "monetary_uip": Scenario(
            "The rate cut under uncovered interest parity", _RATE_CUT, swap={"exchange_rate": UIP()}
        ),
        "monetary_infinite_muip": Scenario(
            "The rate cut when the currency market has no horizon",
            _RATE_CUT,
            swap={"exchange_rate": InfiniteMUIP()},
        ),
        "monetary_adjustment_costs": Scenario(
            "The rate cut with optimising capital producers",
            _RATE_CUT,
            swap={"investment": AdjustmentCostInvestment()},
        ),
        "monetary_hand_to_mouth": Scenario(
            "The rate cut when the indebted live hand to mouth",
            _RATE_CUT,
            swap={"household_2": HandToMouth()},
        ),
    }
)
