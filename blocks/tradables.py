"""Tradable (T) and non-tradable (N) goods: their prices, the demand for them, and the totals."""

from typing import Any, ClassVar

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, quantities, reads
from .finance import DEPRECIATION
from .firm_pricing import CAPITAL_ELASTICITY
from .shares import DISCOUNT_FACTOR
from .units import RATE

EXPORT_SHARE = parameter(0.6, "exports over GDP, equal to imports", "(0, inf)", typical=(0.3, 0.7))
FOREIGN_INFLATION = reads("foreign inflation", RATE, quantity="foreign_inflation", optional=True)


@frozen(slots=False)
class TradableWeights(Block):
    """Consumption and investment use the same basket of the two goods."""

    linear = True

    a_T: float = parameter(0.5, "weight of tradables in the basket", "(0, 1)", typical=(0.3, 0.7))
    a_N = derived("1 - a_T", "weight of non-tradables in the basket")


@frozen
class TradablePrices(TradableWeights):
    """The CPI, and the real exchange rate with its external and its internal part.

    A rise in `q` or `q_T` is a depreciation.
    """

    q_T = provides("external real exchange rate")
    p_R = provides("non-tradable over tradable prices")
    q = provides("real exchange rate", quantity="real_exchange_rate")
    pi_c = provides("CPI inflation", RATE, quantity="inflation")
    rp_T = provides("tradable prices over the CPI")
    rp_N = provides("non-tradable prices over the CPI")
    de = reads("nominal depreciation", RATE, quantity="currency_depreciation")
    pi_T = reads("tradable inflation", RATE)
    pi_N = reads("non-tradable inflation", RATE)
    pi_star = FOREIGN_INFLATION

    external_rate = equation("q_T = q_T(-1) + de + pi_star - pi_T")
    internal_rate = equation("p_R = p_R(-1) + pi_N - pi_T")
    real_rate = equation("q = q_T - a_N*p_R")
    cpi = equation("pi_c = a_T*pi_T + a_N*pi_N")
    tradables = equation("rp_T = -a_N*p_R")
    non_tradables = equation("rp_N = a_T*p_R")

    purchasing_power = invariant(
        "q - q(-1) = de + pi_star - pi_c",
        "real depreciation is nominal depreciation minus the gap in inflation",
    )
    price_index = invariant(
        "a_T*rp_T + a_N*rp_N = 0; rp_N - rp_T = p_R", "the CPI is the average of the two prices"
    )


@frozen
class TradableDemand(TradableWeights):
    """Consumption and investment are split between the goods by prices and by a shift in taste."""

    beta: float = DISCOUNT_FACTOR
    delta: float = DEPRECIATION
    alpha: float = CAPITAL_ELASTICITY
    s_x: float = EXPORT_SHARE
    eta: float = parameter(
        1,
        "elasticity of substitution between tradables and non-tradables",
        "[0, inf)",
        typical=(0.3, 2),
    )
    rental_ss = derived("1/beta - 1 + delta", "steady-state rental rate")
    i_share = derived(
        "delta*alpha*(1 + s_x)/rental_ss", "investment over GDP", quantity="investment_share"
    )
    c_share = derived("1 - i_share", "consumption over GDP", "(0, 1)")

    d_T = provides("home demand for tradables")
    d_N = provides("home demand for non-tradables")
    c = reads("consumption", quantity="consumption")
    invest = reads("investment", quantity="investment")
    rp_T = reads("tradable prices over the CPI")
    rp_N = reads("non-tradable prices over the CPI")
    chi_N = reads("shift of demand towards non-tradables")
    meanings = quantities(domestic_demand="c_share*c + i_share*invest")

    tradables = equation("d_T = c_share*c + i_share*invest - eta*rp_T - a_N/a_T*chi_N")
    non_tradables = equation("d_N = c_share*c + i_share*invest - eta*rp_N + chi_N")

    only_a_shift = invariant(
        "a_T*impact(d_T, chi_N) + a_N*impact(d_N, chi_N) = 0",
        "a change of taste leaves total spending as it was",
    )
    homothetic = invariant(
        "impact(d_T, c) + impact(d_T, invest) = 1; impact(d_N, c) + impact(d_N, invest) = 1",
        "both demands grow in proportion to spending",
    )
    substitution = invariant(
        "impact(d_T, rp_T) = -eta; impact(d_N, rp_N) = -eta",
        "demand for each good falls with its relative price, by the same elasticity",
    )


@frozen(slots=False)
class SectorAccounts(TradableWeights):
    """Totals over the sectors. Trade balances in the steady state, which fixes labour's weights."""

    labour_weights: ClassVar[dict[str, str]]  # by sector

    alpha: float = CAPITAL_ELASTICITY
    s_x: float = EXPORT_SHARE
    v: float = parameter(
        1, "import intensity of non-tradables over that of tradables", "(0, inf)", typical=(0.5, 1)
    )
    n_T = derived(
        "1 - s_x/((1 - alpha)*(a_T + s_x + v*a_N))",
        "weight of labour, against imports, in tradables",
        "(0, 1)",
    )
    n_N = derived(
        "1 - v*(1 - n_T)", "weight of labour, against imports, in non-tradables", "(0, 1)"
    )
    n_sum = derived(
        "n_T*(a_T + s_x) + n_N*a_N",
        "weights of labour in the two sectors, summed by the sectors' sizes",
    )
    size_N = derived("a_N", "output of non-tradables over GDP")

    y_T = provides("output of tradables")
    y_N = provides("output of non-tradables")
    invest = provides("investment", quantity="investment")
    lab = provides("labour", quantity="hours")
    m = provides("imports", quantity="imports")
    d_T = reads("home demand for tradables")
    d_N = reads("home demand for non-tradables")
    x = reads("exports", quantity="exports")

    non_tradables = equation("y_N = d_N")

    balanced_trade = invariant(
        "(1 - alpha)*(1 + s_x - n_sum) = s_x", "steady-state imports equal exports"
    )

    def declare(self) -> dict[str, Any]:
        def total(term: str) -> str:
            return " + ".join(term.format(s=s, n=n) for s, n in self.labour_weights.items())

        inputs = {"invest": "investment", "lab": "labour", "m": "imports"}
        return {
            **{
                f"{name}_{sector}": reads(f"{meaning} of sector {sector}")
                for name, meaning in inputs.items()
                for sector in self.labour_weights
            },
            "investment": equation(f"(1 + s_x)*invest = {total('size_{s}*invest_{s}')}"),
            "labour": equation(f"n_sum*lab = {total('size_{s}*{n}*lab_{s}')}"),
            "imports": equation(f"(1 + s_x - n_sum)*m = {total('size_{s}*(1 - {n})*m_{s}')}"),
            "averages": invariant(
                "; ".join(f"{total(f'impact({name}, {name}_{{s}})')} = 1" for name in inputs),
                "each total is an average over the sectors",
            ),
            "all_is_sold": invariant(
                f"{total('size_{s}*y_{s}')} = a_T*d_T + a_N*d_N + s_x*x",
                "gross output is home demand plus exports",
            ),
        }


@frozen
class TwoSectorAccounts(SectorAccounts):
    """Markets clear and inputs add up, where the tradable sector also supplies the exports."""

    labour_weights: ClassVar[dict[str, str]] = {"T": "n_T", "N": "n_N"}

    size_T = derived("a_T + s_x", "output of tradables over GDP")

    tradables = equation("y_T = (a_T*d_T + s_x*x)/(a_T + s_x)")


@frozen
class ThreeSectorAccounts(SectorAccounts):
    """Markets clear and inputs add up, where a sector X with T's technology makes the exports."""

    labour_weights: ClassVar[dict[str, str]] = {"T": "n_T", "N": "n_N", "X": "n_T"}

    size_T = derived("a_T", "output of tradables over GDP")
    size_X = derived("s_x", "exports over GDP")

    y_X = provides("output of the export sector")

    tradables = equation("y_T = d_T")
    exports = equation("y_X = x")
