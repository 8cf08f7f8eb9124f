"""Világi's small open economy with tradables (T) and non-tradables (N), in three versions.

They differ in who makes the exports, and in which currency their price is sticky. The defaults
give the published results, and so keep the paper's misplaced bracket; `bracket_fix=1` corrects it.
"""

from functools import cache

import numpy as np

from ...blocks import (
    AR1,
    CalvoWages,
    ExchangeRateRule,
    ExportDemand,
    ExternalIndicators,
    FlexiblePricing,
    FlexibleWages,
    LocalCurrencyExports,
    OnePriceExports,
    ProducerCurrencyExports,
    RiskSharingHousehold,
    Sector,
    ThreeSectorAccounts,
    TradableDemand,
    TradablePrices,
    TwoSectorAccounts,
)
from ...blocks.units import RATE
from ...framework import Block, Model

_GOODS = {"T": "tradables", "N": "non-tradables", "X": "exports"}
_FLEXIBLE: dict[str, dict[str, Block]] = {
    "gamma_T": {"sector_T.pricing": FlexiblePricing(), "sector_X.pricing": FlexiblePricing()},
    "gamma_N": {"sector_N.pricing": FlexiblePricing()},
    "gamma_w": {"wages": FlexibleWages()},
}


def vilagi_a(**parameters: float) -> Model:
    """Világi (2004), version A: exports are the tradable good, at its home price.

    Keywords set parameters. A `gamma_T`, `gamma_N` or `gamma_w` of 0 swaps in flexible prices or
    wages.
    """
    return with_settings(_version_a(), **parameters)


def vilagi_b(**parameters: float) -> Model:
    """Világi (2004), version B: an export sector, with prices sticky in foreign currency.

    Keywords are those of `vilagi_a`. The export sector shares the parameters of tradables.
    """
    return with_settings(_version_b(), **parameters)


def vilagi_c(**parameters: float) -> Model:
    """Világi (2004), version C: an export sector, with prices sticky in home currency.

    Keywords are those of `vilagi_a`. The export sector shares the parameters of tradables.
    """
    return with_settings(_version_c(), **parameters)


@cache
def _version_a() -> Model:
    trade = [TwoSectorAccounts(name="accounts"), OnePriceExports(name="export_price")]
    return _economy("a", "exports are the tradable good, at its home price", trade, eta_star=10)


@cache
def _version_b() -> Model:
    trade = [*_export_sector(), LocalCurrencyExports(name="export_price")]
    return _economy("b", "export prices are sticky in foreign currency", trade, eta_star=30)


@cache
def _version_c() -> Model:
    trade = [*_export_sector(), ProducerCurrencyExports(name="export_price")]
    return _economy("c", "export prices are sticky in home currency", trade, eta_star=30)


def _economy(version: str, exports: str, trade: list[Block], eta_star: float) -> Model:
    blocks = [
        RiskSharingHousehold(name="household"),
        CalvoWages(name="wages"),
        _sector("T").substitute(tau_T=0),
        _sector("N"),
        TradablePrices(name="prices"),
        ExchangeRateRule(name="policy"),
        TradableDemand(name="demand").rename(rental_ss="r_ss"),
        _exports(),
        *trade,
        _processes(),
        ExternalIndicators(name="reporting"),
    ]
    return Model(
        blocks,
        parameters={"beta": 0.984, "bracket_fix": 0, "eta_star": eta_star},
        name=f"vilagi_{version}",
        summary=f"Világi's dual-inflation economy (2004), version {version.upper()}: {exports}.",
        headline=["q", "q_T", "p_R", "de", "pi_T", "pi_N", "c", "invest", "x"],
    )


def _sector(letter: str) -> Block:
    goods = _GOODS[letter]
    return (
        Sector()
        .with_meanings(
            wz=f"real price of the input bundle for {goods}",
            z=f"input bundle for {goods}",
            lab=f"labour in {goods}",
            m=f"imports for {goods}",
            mc=f"real marginal cost of {goods}",
            rk=f"shadow rental in {goods}",
            k=f"capital in {goods}",
            invest=f"investment in {goods}",
            pi=f"inflation of {goods}",
            pibar=f"inflation of {goods} beyond indexation",
        )
        .suffixed(letter)
    )


def _export_sector() -> list[Block]:
    like_tradables = {
        f"{name}_X": f"{name}_T" for name in ("n", "subs", "adj", "gamma", "ind", "A")
    }
    sector = _sector("X").substitute(tau_X=0).rename(**like_tradables)
    return [sector, ThreeSectorAccounts(name="accounts")]


def _exports() -> Block:
    return (
        ExportDemand(name="exports")
        .with_meanings(theta_3="price elasticity of exports", y_star="export demand")
        .rename(theta_3="eta_star", y_star="xstar")
        .substitute(theta_1=0, theta_2=1, qx="-px")
    )


def _processes() -> Block:
    lasting = {
        "cstar": ("foreign cycle", "foreign_consumption"),
        "pm": ("import price in foreign currency", "import_price"),
        "tau_w": ("wage markup", "wage_markup"),
        "tau_N": ("markup of non-tradables", ""),
        "A_T": ("productivity of tradables", "technology"),
        "A_N": ("productivity of non-tradables", ""),
        "xstar": ("export demand", "foreign_output"),
        "chi_N": ("shift of demand towards non-tradables", ""),
    }
    processes = {
        name: AR1.of(name, meaning, rho=0.95, std=1, quantity=quantity)
        for name, (meaning, quantity) in lasting.items()
    }
    processes["xstar"] = processes["xstar"].with_role("foreign")
    depreciation = AR1.of(
        "s_de",
        "depreciation shock",
        RATE,
        rho=0,
        std=1,
        tag="de",
        quantity="exchange_rate_disturbance",
    )
    return Block.group("processes", [depreciation, *processes.values()])


def with_settings(model: Model, /, **parameters: float) -> Model:
    """Set parameters. The Phillips curves divide by `gamma`, so a zero calls for other blocks."""
    zeros = [name for name in _FLEXIBLE if np.array_equal(parameters.get(name, 1), 0)]
    model = model.with_parameters(**{k: v for k, v in parameters.items() if k not in zeros})
    swaps = {
        path: block
        for name in zeros
        for path, block in _FLEXIBLE[name].items()
        if path.partition(".")[0] in model.blocks
    }
    return model.change(swap=swaps) if swaps else model
