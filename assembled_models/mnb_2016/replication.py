"""The paper's experiments, and what it says of them, beside our calibration's responses.

Where the paper gives no number, the check states our threshold.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING

import pandas as pd

from ...framework.replication import Claim, Claims, Illustration, Replication
from .experiments import MNB_EXPERIMENTS
from .model import mnb
from .two_period import two_period_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTES = (
    "The paper prints no parameter value. The calibration is ours, and was tuned towards these "
    "claims, so a claim that holds is a target met and no independent evidence.",
    "Figures are responses in percent, or points for rates. Year 1 is the mean of periods 0 to 3, "
    "and a peak is taken over 20 periods. `currency` cumulates depreciation, and `prices` CPI "
    "inflation. c_1 is the consumption of savers, and c_2 that of the indebted.",
)
_SHOWN = ["gdp", "c_1", "c_2", "invest", "x", "emp", "i", "pi_yoy", "de"]


def replication() -> Replication:
    """Békési and others (2016): the MNB model's experiments, 15 claims, the two-period figure."""
    claims = [*_rate_cut(), *_finance_and_abroad(), *_depreciation(), *_shocks_at_home()]
    figures = [
        Illustration(name, scenario.summary, partial(_figure, name))
        for name, scenario in MNB_EXPERIMENTS.items()
    ]
    return Replication(
        "Békési, Köber, Kucsera, Várnai and Világi (2016): the forecasting model of the MNB",
        [
            Claims("claims", "The paper's claims", claims),
            *figures,
            Illustration("two_period", "Precautionary saving in two periods", two_period_figure),
        ],
        notes=_NOTES,
    )


@cache
def _response(experiment: str) -> pd.DataFrame:
    return MNB_EXPERIMENTS[experiment].run(mnb(), periods=20).response


def _figure(experiment: str) -> Figure:
    """A variant of the rate cut is drawn over the rate cut itself."""
    paths: pd.DataFrame | dict[str, pd.DataFrame] = _response(experiment)
    if experiment.startswith("monetary_"):
        paths = {name: _response(name) for name in ("monetary", experiment)}
    return mnb().plot(paths, variables=_SHOWN, title=MNB_EXPERIMENTS[experiment].summary)


def _percent(experiment: str) -> pd.DataFrame:
    paths = 100 * _response(experiment)
    return paths.assign(currency=paths["de"].cumsum(), prices=paths["pi_c"].cumsum())


def _year(paths: pd.DataFrame, year: int = 1) -> pd.Series:
    return paths.iloc[4 * year - 4 : 4 * year].mean()


def _figures(values: pd.Series, when: str, names: str) -> dict[str, float]:
    return {f"{name} {when}": values[name] for name in names.split()}


def _moves(values: pd.Series, when: str, *, up: str = "", down: str = "") -> dict[str, bool]:
    return {
        **{f"{name} is up {when}": values[name] > 0 for name in up.split()},
        **{f"{name} is down {when}": values[name] < 0 for name in down.split()},
    }


def _first_year(
    label: int,
    statement: str,
    paths: pd.DataFrame,
    *,
    up: str = "",
    down: str = "",
    figures: dict[str, float] | None = None,
    checks: dict[str, bool] | None = None,
) -> Claim:
    """A claim about which variables go `up` and `down` in year 1, and any other `checks`."""
    first = _year(paths)
    return Claim(
        label,
        statement,
        _figures(first, "in year 1", f"{up} {down}") | (figures or {}),
        _moves(first, "in year 1", up=up, down=down) | (checks or {}),
    )


def _rate_cut() -> Iterator[Claim]:
    cut = _percent("monetary")
    peak, first = cut.max(), _year(cut)
    yield Claim(
        1,
        "A rate cut weakens the currency, and raises demand, inflation, exports and investment.",
        {"currency after a year": cut.currency[3]}
        | _figures(peak, "at peak", "gdp invest x pi_yoy"),
        _moves(first, "in year 1", up="currency gdp c pi_yoy x invest"),
    )
    below = cut.index[cut.c_1 < 0]
    yield _first_year(
        2,
        "The indebted then consume more. Savers do so at first, but cut back from the end of "
        "year 2.",
        cut,
        up="c_1 c_2",
        figures={"first period with c_1 down": below.min(), "last": below.max()},
        checks={
            "c_2 stays up": (cut.c_2 > 0).all(),
            "c_1 is down in periods 7 to 11": (cut.c_1.loc[7:11] < 0).all(),
        },
    )
    without = _percent("monetary_no_accelerator").max()
    yield _first_year(
        3,
        "The financial accelerator lowers the premium, and amplifies investment and output.",
        cut,
        down="s",
        figures=_figures(peak, "at peak", "invest gdp")
        | _figures(without, "without", "invest gdp"),
        checks={f"{name} peaks higher": peak[name] > without[name] for name in ("invest", "gdp")},
    )
    equal = _percent("monetary_equal_wealth")
    ratio = peak.c / equal.c.max()
    yield Claim(
        4,
        "Unequal wealth nearly doubles the peak of consumption.",
        {"c at peak": peak.c, "with equal wealth": equal.c.max(), "ratio": ratio},
        {"the ratio is between 1.7 and 2": 1.7 <= ratio <= 2},
    )
    gap = 100 * (cut.pi_yoy - equal.pi_yoy).abs().max()
    yield Claim(
        5,
        "It also changes inflation by about 5 basis points.",
        {"largest change in pi_yoy, in basis points": gap},
        {"the change is between 2.5 and 10 basis points": 2.5 <= gap <= 10},
    )


def _finance_and_abroad() -> Iterator[Claim]:
    premium = _percent("premium")
    yield _first_year(
        6,
        "A higher finance premium lowers investment, and consumption a little. The bank eases, "
        "the currency weakens, and prices rise slightly.",
        premium,
        up="currency prices",
        down="invest c i",
        checks={"c falls less than invest": premium.c.min() > premium.invest.min()},
    )
    slump = _percent("foreign_demand")
    yield _first_year(
        7,
        "Weaker foreign demand lowers exports, output, investment, wages and consumption, that of "
        "the indebted most. Easing and depreciation make up for the disinflation.",
        slump,
        up="currency",
        down="x gdp invest w c_1 c_2 i",
        figures={"prices after two years": slump.prices[7]},
        checks={
            "c_2 falls more than c_1": _year(slump).c_2 < _year(slump).c_1,
            "prices are within 0.05 of the baseline after two years": abs(slump.prices[7]) < 0.05,
        },
    )
    oil = _percent("oil")
    peaks_in, troughs_in = oil.idxmax(), oil.idxmin()
    yield _first_year(
        8,
        "Dearer oil raises prices, core prices later. The bank tightens, the currency strengthens, "
        "and consumption declines slowly.",
        oil,
        up="pi_c pi_1 i",
        down="currency c",
        figures=_figures(peaks_in, "peaks in period", "pi_c pi_1")
        | _figures(troughs_in, "is lowest in period", "c"),
        checks={
            "core inflation peaks later": peaks_in.pi_1 > peaks_in.pi_c,
            "c is lowest after year 1": troughs_in.c > 3,
        },
    )
    yield _first_year(
        9,
        "It also lowers profits, the demand for labour and output.",
        oil,
        down="pro emp gdp",
        figures=_figures(_year(oil, 2), "in year 2", "emp gdp"),
        checks=_moves(_year(oil, 2), "in year 2", down="emp gdp"),
    )


def _depreciation() -> Iterator[Claim]:
    weak = _percent("depreciation")
    yield _first_year(
        10,
        "With the rate fixed, a depreciation of 1% adds less than 0.2% to prices in two years, "
        "and raises output, exports, investment and employment.",
        weak,
        up="gdp x invest emp",
        figures={"prices after two years": weak.prices[7]},
        checks={"prices are up by less than 0.2": 0 < weak.prices[7] < 0.2},
    )
    yield _first_year(
        11,
        "It raises exporters' profits, and consumption for good, that of the indebted most. The "
        "model has only total profits, `pro`.",
        weak,
        up="pro c_1 c_2",
        figures={"pro on impact": weak.pro[0], "c in year 5": _year(weak, 5).c},
        checks={
            "c stays up after year 1": (weak.c.loc[4:] > 0).all(),
            "c_2 rises more than c_1": (weak.c_2 > weak.c_1).all(),
        },
    )


def _shocks_at_home() -> Iterator[Claim]:
    yield _first_year(
        12,
        "Lower consumption lowers output and investment. The bank eases and the currency weakens, "
        "so that inflation rises on balance.",
        _percent("consumption"),
        up="currency pi_c",
        down="gdp invest i",
    )
    core, shares = _percent("core_inflation"), mnb().parameters
    yield _first_year(
        13,
        "Higher core inflation brings tightening and appreciation, and lowers domestic demand "
        "(consumption and investment together, over GDP), exports and output.",
        core.assign(demand=shares.c_share * core.c + shares.i_share * core.invest),
        up="i",
        down="currency demand x gdp",
        figures=_figures(_year(core), "in year 1", "invest"),
    )
    wages = _percent("real_wage")
    yield _first_year(
        14,
        "Higher real wages raise core and CPI inflation, and consumption, that of the indebted "
        "most. The bank tightens and the currency strengthens.",
        wages,
        up="pi_1 pi_c c_1 c_2 i",
        down="currency",
        checks={"c_2 rises more than c_1": _year(wages).c_2 > _year(wages).c_1},
    )
    fear = _percent("uncertainty").loc[0]
    yield Claim(
        15,
        "Fear of unemployment makes households save more.",
        _figures(fear, "on impact", "c_1 c_2 a_1 a_2"),
        _moves(fear, "on impact", down="c_1 c_2", up="a_1 a_2"),
    )
