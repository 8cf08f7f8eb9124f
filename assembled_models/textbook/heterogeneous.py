"""Two economies whose households differ in wealth: one real, and one with sticky wages.

Steady-state output is 1, and no variable is in logs.
"""

from functools import cache

from ...blocks import (
    AR1,
    AssetMarket,
    CalvoPricing,
    FixedLabourFirms,
    HeterogeneousHouseholds,
    LabourIncome,
    NominalDebt,
    TaylorRule,
)
from ...blocks.units import RATE
from ...framework import Block, Model


def krusell_smith(**parameters: float) -> Model:
    """Krusell and Smith's real economy (1998), in which households hold the capital.

    Keywords set parameters.
    """
    return _krusell_smith().with_parameters(**parameters)


@cache
def _krusell_smith() -> Model:
    blocks = [
        HeterogeneousHouseholds(name="household").with_parameters(a_ss="k_ss"),
        FixedLabourFirms(name="firms"),
        LabourIncome(name="income", alpha=0.11),
        AssetMarket().providing("k", instead_of="y"),
        AR1.of("tfp", "productivity", rho=0.9, std=0.01, quantity="technology"),
        _around("tr", "lump-sum transfer", 0, rho=0.5, quantity="transfers"),
    ]
    return Model(
        blocks,
        parameters={"delta": 0.025},
        name="krusell_smith",
        summary="Krusell and Smith's real economy (1998), in which households hold the capital.",
        headline=["y", "c", "c_poor", "invest", "k", "r"],
    )


def hank(**parameters: float) -> Model:
    """A New Keynesian economy with heterogeneous households, sticky wages and nominal debt.

    Keywords set parameters.
    """
    return _hank().with_parameters(**parameters)


@cache
def _hank() -> Model:
    households = HeterogeneousHouseholds(name="household", sigma_h=2, sd_e=0.7, a_min=-0.5)
    # Prices follow wages, and unions raise wages when hours, and so output, are high.
    phillips_curve = (
        CalvoPricing(name="pricing", ind=0)
        .with_parameters(slope=0.05, beta="1/(1 + r_ss)")
        .rename(slope="kappa")
        .substitute(mc="y", ind=0)
    )
    rule = TaylorRule(name="policy", rho_i=0.8, r_pi=1.5, r_gdp=0.125, T_pi=1, lead_pi=0)
    blocks = [
        households.with_parameters(a_ss="b_ss"),
        phillips_curve,
        rule.rename(r_pi="phi_pi", r_gdp="phi_y").with_steady_state(i="r_ss"),
        NominalDebt(name="fiscal"),
        LabourIncome(name="income"),
        AssetMarket().with_steady_state(y=1),
        _around("g", "government spending", 0.2, rho=0.8, quantity="spending_to_output"),
        _around("tr", "lump-sum transfer", 0.05, rho=0.5, quantity="transfers"),
        AR1.of("u", "cost push", RATE, rho=0.5, std=0.001, quantity="cost_push"),
    ]
    return Model(
        blocks,
        parameters={"r_ss": 0.005, "sigma_i": 0.0025},
        name="hank",
        summary="A New Keynesian economy with heterogeneous households and nominal debt.",
        headline=["y", "c", "c_poor", "pi", "i", "r", "b"],
    )


def _around(name: str, meaning: str, level: float, rho: float, quantity: str) -> Block:
    """A process whose steady state is the parameter `<name>_ss`."""
    process = AR1.of(name, meaning, "% of GDP", rho=rho, std=0.01, quantity=quantity)
    rest = Block.from_text("level", [], parameters={f"{name}_ss": level})
    rest = rest.with_meanings(**{f"{name}_ss": f"steady-state {meaning}"})
    return Block.group(name, [process.with_steady_state(**{name: f"{name}_ss"}), rest])
