"""How prices add up to indices."""

from __future__ import annotations

from attrs import frozen

from ..framework import Block, equation, innovation, invariant, parameter, provides, reads, requires
from .shares import CORE_WEIGHT, GENERAL_GOODS_WEIGHT
from .units import RATE


@frozen
class NonCorePrices(Block):
    """Energy and food follow world prices, regulated prices follow shocks; with core, the CPI."""

    linear = True

    chi_c: float = CORE_WEIGHT
    w_energy: float = parameter(
        0.25, "weight of market energy in non-core prices", "[0, 1]", typical=(0.1, 0.3)
    )
    w_food: float = parameter(
        0.2, "weight of unprocessed food in non-core prices", "[0, 1]", typical=(0.1, 0.3)
    )
    w_reg_energy: float = parameter(
        0.2, "weight of regulated energy in non-core prices", "[0, 1]", typical=(0.1, 0.3)
    )
    pass_energy: float = parameter(0.35, "pass-through to market energy prices", "[0, 1]")
    pass_food: float = parameter(0.2, "pass-through to unprocessed food", "[0, 1]")
    room = requires(
        "w_energy + w_food + w_reg_energy <= 1 + 1e-12", "the weights add up to at most 1"
    )

    pi_energy = provides("market energy inflation", RATE)
    pi_food = provides("unprocessed food inflation", RATE)
    pi_2 = provides("non-core inflation", RATE)
    pi_c = provides("CPI inflation", RATE, quantity="inflation")
    pi_1 = reads("core inflation", RATE)
    de = reads("nominal depreciation", RATE, quantity="currency_depreciation")
    pi_oil = reads("oil inflation, in foreign currency", RATE)
    pi_agri = reads("farm-goods inflation, in foreign currency", RATE)
    eps_reg_energy = innovation(0.02, "regulated energy prices")
    eps_reg = innovation(0.045, "other regulated prices")

    energy = equation("pi_energy = pass_energy*(de + pi_oil)")
    food = equation("pi_food = pass_food*(de + pi_agri)")
    non_core = equation(
        "pi_2 = w_energy*pi_energy + w_food*pi_food + w_reg_energy*eps_reg_energy"
        " + (1 - w_energy - w_food - w_reg_energy)*eps_reg"
    )
    cpi = equation("pi_c = chi_c*pi_1 + (1 - chi_c)*pi_2")

    homogeneity = invariant(
        "impact(pi_c, pi_1) + impact(pi_c, de) + impact(pi_c, eps_reg_energy)"
        " + impact(pi_c, eps_reg) = 1",
        "if every price rises by 1%, so does the CPI",
        when={"pass_energy": 1, "pass_food": 1},
    )
    one_price = invariant(
        "impact(pi_c, de) = impact(pi_c, pi_oil) + impact(pi_c, pi_agri)",
        "only world prices in home currency matter",
    )


@frozen
class RelativePrices(Block):
    """Relative prices and real exchange rates cumulate differences in inflation."""

    linear = True

    b_core: float = parameter(
        0.94, "weight of general goods, against oil, in imported inputs", "[0, 1]"
    )
    b_star: float = GENERAL_GOODS_WEIGHT

    p21 = provides("non-core over core prices")
    p1x = provides("core over export prices")
    q1 = provides("real exchange rate for imported inputs")
    qx = provides("real exchange rate for exports", quantity="terms_of_trade")
    pi_1 = reads("core inflation", RATE)
    pi_2 = reads("non-core inflation", RATE)
    pi_x = reads("export-price inflation, in home currency", RATE)
    de = reads("nominal depreciation", RATE, quantity="currency_depreciation")
    pi_u = reads("foreign core inflation", RATE, quantity="foreign_core_inflation")
    pi_oil = reads("oil inflation, in foreign currency", RATE)
    oil = reads("real oil price", quantity="oil_price")

    non_core = equation("p21 = p21(-1) + pi_2 - pi_1")
    exports = equation("p1x = p1x(-1) + pi_1 - pi_x")
    import_competitiveness = equation("q1 = q1(-1) + de + b_core*pi_u + (1 - b_core)*pi_oil - pi_1")
    export_competitiveness = equation("qx = q1 + p1x - (b_star - b_core)*oil")

    neutrality = invariant(
        "impact(p21, pi_1) + impact(p21, pi_2) = 0; impact(qx, de) + impact(qx, pi_x) = 0;"
        "impact(q1, de) + impact(q1, pi_1) = 0; impact(qx, pi_1) = 0",
        "home inflation matched by depreciation moves no relative price",
    )
    levels = invariant(
        "impact(p21, p21(-1)) = 1; impact(p1x, p1x(-1)) = 1; impact(q1, q1(-1)) = 1",
        "a relative price stays where inflation has left it",
    )
    competitiveness = invariant(
        "impact(qx, de) = 1; impact(qx, oil) + impact(qx, pi_oil) = 1 - b_star",
        "exporters gain from depreciation, and from dearer oil by its weight in foreign prices",
    )
    foreign_neutrality = invariant(
        "impact(q1, pi_u) + impact(q1, pi_oil) = impact(q1, de)",
        "foreign inflation acts as depreciation does",
    )


@frozen
class YearOnYear(Block):
    """Inflation over the last four quarters."""

    linear = True

    pi_yoy = provides("CPI inflation, year on year", "pp")
    pi_c = reads("CPI inflation", RATE, own=True, quantity="inflation")

    four_quarters = equation("pi_yoy = pi_c + pi_c(-1) + pi_c(-2) + pi_c(-3)")

    base_effect = invariant(
        "pi_yoy - pi_yoy(-1) = pi_c - pi_c(-4); long_run(pi_yoy, pi_c) = 4",
        "a quarter drops out after a year",
    )
