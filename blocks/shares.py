"""Steady-state shares that several blocks of a small open economy rest on."""

from attrs import frozen

from ..framework import Block, derived, parameter

DISCOUNT_FACTOR = parameter(
    0.995, "discount factor", "(0, 1]", typical=(0.95, 0.999), quantity="discount_factor"
)
CORE_WEIGHT = parameter(0.68, "weight of core goods in consumption", "(0, 1)", typical=(0.6, 0.8))
FIXED_COST = parameter(
    0.2, "fixed cost over output; also the net markup", "[0, inf)", quantity="fixed_cost"
)
GENERAL_GOODS_WEIGHT = parameter(
    0.97, "weight of general goods, against oil, in foreign prices", "[0, 1]", typical=(0.9, 1)
)


@frozen(slots=False)
class SpendingShares(Block):
    """GDP and all goods prices are 1 in the steady state."""

    c_share: float = parameter(0.52, "consumption over GDP", "(0, inf)", typical=(0.5, 0.55))
    i_share: float = parameter(
        0.22, "investment over GDP", "[0, inf)", typical=(0.2, 0.24), quantity="investment_share"
    )
    g_share: float = parameter(
        0.2,
        "government spending over GDP",
        "[0, inf)",
        typical=(0.18, 0.22),
        quantity="government_share",
    )
    x_share: float = parameter(0.88, "exports over GDP", "[0, inf)", typical=(0.8, 0.95))
    chi_c: float = CORE_WEIGHT
    chi_i: float = parameter(0.95, "weight of core goods in investment", "[0, 1]", typical=(0.9, 1))
    chi_g: float = parameter(
        0.9, "weight of core goods in government spending", "[0, 1]", typical=(0.8, 1)
    )
    m_share_2: float = parameter(
        0.5, "import share of non-core output", "[0, 1]", typical=(0.4, 0.6)
    )

    y1_share = derived("chi_c*c_share + chi_i*i_share + chi_g*g_share", "core output over GDP")
    y2_share = derived("c_share + i_share + g_share - y1_share", "non-core output over GDP")
    m_share = derived(
        "y1_share + y2_share + x_share - 1 - m_share_2*y2_share",
        "imported inputs of core goods and exports, over GDP",
        "(0, inf)",
    )


@frozen(slots=False)
class CostShares(SpendingShares):
    """The markup just covers the fixed cost, so profits are the return to capital."""

    alpha: float = parameter(
        0.35,
        "capital share in the domestic composite input",
        "(0, 1)",
        typical=(0.3, 0.4),
        quantity="capital_share",
    )
    value_added = derived(
        "y1_share + x_share - m_share", "the composite input over GDP", "(0, inf)"
    )
